//! The routing label of MTP3 (Q.704 2.2).

/// The point codes of a routing label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Label {
    pub origin: u32,
    pub destination: u32,
}
