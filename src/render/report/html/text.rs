//! Text from a trace, as markup.

use crate::render::escape;

/// Maud escapes markup; this disarms control characters too, and
/// `bdi` keeps right-to-left text from moving its neighbours.
pub(super) fn untrusted(text: &str) -> maud::Markup {
    maud::html! { bdi { (escape::terminal(text)) } }
}
