//! Messages of the core network.

/// One MAP, Diameter or GSUP message.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CoreMessage<'a> {
    pub octets: &'a [u8],
}
