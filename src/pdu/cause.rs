//! The cause tables of the CP and RP layers (TS 24.011 tables 8.2 and 8.4).

/// One row of a table of codes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Code {
    pub value: u8,
    /// In words, such as `memory capacity exceeded`.
    pub words: &'static str,
}

impl Code {
    pub const fn new(value: u8, words: &'static str) -> Self {
        Self { value, words }
    }

    /// The name that a flag takes, such as `memory-capacity-exceeded`.
    pub fn name(&self) -> String {
        name_of(self.words)
    }
}

/// Words in lower case with hyphens between them.
pub(crate) fn name_of(words: &str) -> String {
    let parts = words.split(|c: char| !c.is_ascii_alphanumeric());
    let parts: Vec<_> = parts.filter(|part| !part.is_empty()).collect();
    parts.join("-").to_ascii_lowercase()
}

pub(crate) fn words_in(table: &[Code], value: u8) -> Option<&'static str> {
    table
        .iter()
        .find(|code| code.value == value)
        .map(|code| code.words)
}

/// Protocol error, unspecified: how a CP cause outside the table is read.
pub(crate) const CP_DEFAULT: u8 = 111;

pub(crate) const CP_CAUSES: &[Code] = &[
    Code::new(17, "network failure"),
    Code::new(22, "congestion"),
    Code::new(81, "invalid transaction identifier value"),
    Code::new(95, "semantically incorrect message"),
    Code::new(96, "invalid mandatory information"),
    Code::new(97, "message type non-existent or not implemented"),
    Code::new(98, "message not compatible with the protocol state"),
    Code::new(99, "information element non-existent or not implemented"),
    Code::new(111, "protocol error, unspecified"),
];

/// Every RP cause. [`RpTable`] says where each may be sent.
pub(crate) const RP_CAUSES: &[Code] = &[
    Code::new(1, "unassigned number"),
    Code::new(8, "operator determined barring"),
    Code::new(10, "call barred"),
    Code::new(11, "reserved"),
    Code::new(21, "short message transfer rejected"),
    Code::new(22, "memory capacity exceeded"),
    Code::new(27, "destination out of order"),
    Code::new(28, "unidentified subscriber"),
    Code::new(29, "facility rejected"),
    Code::new(30, "unknown subscriber"),
    Code::new(38, "network out of order"),
    Code::new(41, "temporary failure"),
    Code::new(42, "congestion"),
    Code::new(47, "resources unavailable, unspecified"),
    Code::new(50, "requested facility not subscribed"),
    Code::new(69, "requested facility not implemented"),
    Code::new(81, "invalid short message transfer reference value"),
    Code::new(95, "semantically incorrect message"),
    Code::new(96, "invalid mandatory information"),
    Code::new(97, "message type non-existent or not implemented"),
    Code::new(98, "message not compatible with the protocol state"),
    Code::new(99, "information element non-existent or not implemented"),
    Code::new(111, "protocol error, unspecified"),
    Code::new(127, "interworking, unspecified"),
];

/// The words for a CP cause, listed or not.
pub(crate) fn cp_words(cause: u8) -> &'static str {
    words_in(CP_CAUSES, cause).unwrap_or("unknown cause")
}

/// The words for an RP cause, listed or not.
pub(crate) fn rp_words(cause: u8) -> &'static str {
    words_in(RP_CAUSES, cause).unwrap_or("unknown cause")
}

/// The three parts of table 8.4, by the request that the RP-ERROR answers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RpTable {
    Mo,
    Mt,
    Smma,
}

impl RpTable {
    /// Whether the cause may be sent here. 11 is in the table only as "reserved", so it may not.
    pub fn lists(self, cause: u8) -> bool {
        match self {
            Self::Mo => !matches!(cause, 11 | 22) && words_in(RP_CAUSES, cause).is_some(),
            Self::Mt => matches!(cause, 22 | 81 | 95..=99 | 111),
            Self::Smma => matches!(cause, 30 | 38 | 41 | 42 | 47 | 69 | 95..=99 | 111 | 127),
        }
    }

    /// The cause that the receiver acts on.
    pub fn read_as(self, cause: u8) -> u8 {
        match self {
            _ if self.lists(cause) => cause,
            Self::Mt => 111,
            Self::Mo | Self::Smma => 41,
        }
    }
}

/// Whether an RP-SMMA that was refused with this cause may be repeated.
pub(crate) fn is_temporary_for_smma(cause: u8) -> bool {
    matches!(RpTable::Smma.read_as(cause), 38 | 41 | 42 | 47)
}
