//! The envelopes of SS7: MTP, its adaptations to SCTP, and SCCP.

pub(crate) mod sccp;
pub(crate) mod sigtran;

/// The point codes of a routing label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub origin: u32,
    pub destination: u32,
}
