//! The header fields that matter, from a connection whose start may have been missed (RFC 7541).

use std::borrow::Cow;

use loona_hpack::Decoder;

use super::service::Route;

/// The largest dynamic table that a peer may ask for, in octets.
const MAX_TABLE: usize = 65_536;
/// As many as the default table of 4,096 octets can hold.
const UNKNOWN_ENTRIES: usize = 128;
/// A literal field to be indexed, with an empty name and an empty value.
const UNKNOWN_ENTRY: [u8; 3] = [0x40, 0, 0];

#[derive(Debug, Default)]
pub(super) struct Fields {
    /// `None` if no path was seen, or it lies in a part of the table that was missed.
    pub route: Option<Route>,
    pub status: Option<u16>,
    /// The path or the content type came from the dynamic table, so it takes earlier frames too.
    pub used_table: bool,
}

/// The decoder of one direction.
pub(super) struct Decompressor(Decoder<'static>);

impl Decompressor {
    pub fn from_start() -> Self {
        let mut decoder = Decoder::new();
        decoder.set_max_allowed_table_size(MAX_TABLE);
        Self(decoder)
    }

    /// Indices count back from the newest entry, so whatever is added from now on is found for
    /// certain. Empty entries stand for the older ones.
    pub fn joined_late() -> Self {
        let mut late = Self::from_start();
        late.0.set_max_table_size(MAX_TABLE);
        // These are well formed, so decoding them cannot fail.
        _ = late
            .0
            .decode_with_cb(&UNKNOWN_ENTRY.repeat(UNKNOWN_ENTRIES), |_, _| {});
        late
    }

    /// After a block that cannot be decoded, the table counts as missed.
    pub fn decode(&mut self, block: &[u8]) -> Fields {
        let mut fields = Fields::default();
        let decoded = self.0.decode_with_cb(block, |name, value| {
            let is_from_table = matches!(value, Cow::Borrowed(text) if !block.as_ptr_range().contains(&text.as_ptr()));
            match &*name {
                b":status" => fields.status = str::from_utf8(&value).ok().and_then(|code| code.parse().ok()),
                b":path" => fields.route = Some(Route::of(&value)),
                // The name lies in the part of the table that was missed.
                b"" if value.starts_with(b"/") => fields.route = Some(Route::of(&value)),
                b"content-type" => {}
                _ => return,
            }
            fields.used_table |= is_from_table;
        });
        if decoded.is_err() {
            *self = Self::joined_late();
        }
        fields
    }
}
