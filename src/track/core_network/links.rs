//! Whether the trace would show an answer. In SS7 it need not come back on the request's link.

use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::event::Link;

const MAX_LINKS: usize = 8192;
const MEMORY: Span = Span::seconds(3600);
/// Answers without a request are normal for this long after a link is first heard.
const SETTLING: Span = Span::seconds(60);
/// A link that keeps bringing such answers shares its load with one that is not captured.
const STRAYS_OF_A_SHARED_LINK: u8 = 3;

struct Heard {
    since: Time,
    strays: u8,
}

pub(super) struct Links(Table<Link, Heard>);

impl Default for Links {
    fn default() -> Self {
        Self(Table::new(MAX_LINKS, MEMORY))
    }
}

impl Links {
    pub fn hear(&mut self, link: Link, now: Time) {
        self.0.get_or_insert_with(link, now, || Heard {
            since: now,
            strays: 0,
        });
    }

    /// An answer came on this link whose request was not seen.
    pub fn hear_stray(&mut self, link: Link, now: Time) {
        if let Some(heard) = self
            .0
            .get(&link, now)
            .filter(|heard| now - heard.since > SETTLING)
        {
            heard.strays = heard.strays.saturating_add(1);
        }
    }

    pub fn is_heard(&mut self, link: Link, now: Time) -> bool {
        self.0.get(&link, now).is_some()
    }

    pub fn is_shared(&mut self, link: Link, now: Time) -> bool {
        (self.0.get(&link, now)).is_some_and(|heard| heard.strays >= STRAYS_OF_A_SHARED_LINK)
    }
}
