//! The tables of causes.

use serde_json::json;

use super::Entry;
use crate::pdu::cause::{self, Code, RpTable};
use crate::pdu::tp::codes;
use crate::rules::causes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CodeTable {
    CpCause,
    RpCause,
    FailureCause,
    Status,
}

impl CodeTable {
    pub const ALL: [Self; 4] = [
        Self::CpCause,
        Self::RpCause,
        Self::FailureCause,
        Self::Status,
    ];

    pub const fn name(self) -> &'static str {
        match self {
            Self::CpCause => "cp-cause",
            Self::RpCause => "rp-cause",
            Self::FailureCause => "tp-fcs",
            Self::Status => "tp-st",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|table| table.name() == name)
    }

    /// From a number, in hex with `0x`, or a name.
    pub fn code(self, text: &str) -> Option<u8> {
        let text = text.trim().trim_start_matches('#').to_ascii_lowercase();
        let number = match text.strip_prefix("0x") {
            Some(hex) => u8::from_str_radix(hex, 16),
            None => text.parse(),
        };
        let name = cause::name_of(&text);
        let named = self.codes().iter().find(|code| code.name() == name);
        (number.ok().or(named.map(|code| code.value))).filter(|&value| value <= self.largest())
    }

    pub const fn codes(self) -> &'static [Code] {
        match self {
            Self::CpCause => cause::CP_CAUSES,
            Self::RpCause => cause::RP_CAUSES,
            Self::FailureCause => codes::FAILURE_CAUSES,
            Self::Status => codes::STATUSES,
        }
    }

    /// A CP or RP cause has seven bits.
    pub const fn largest(self) -> u8 {
        match self {
            Self::CpCause | Self::RpCause => 127,
            Self::FailureCause | Self::Status => 255,
        }
    }

    pub fn entry(self, value: u8) -> Entry {
        let (label, clause, words, reasons) = match self {
            Self::CpCause => (
                "CP-Cause",
                "TS 24.011 8.1.4.2",
                cause::cp_words(value),
                causes::of_cp(value),
            ),
            Self::RpCause => (
                "RP-Cause",
                "TS 24.011 8.2.5.4, annex E",
                cause::rp_words(value),
                causes::of_rp(value),
            ),
            Self::FailureCause => (
                "TP-FCS",
                "TS 23.040 9.2.3.22",
                codes::failure_words(value),
                causes::of_failure(value),
            ),
            Self::Status => (
                "TP-ST",
                "TS 23.040 9.2.3.15",
                codes::status_words(value),
                causes::of_status(value),
            ),
        };
        let (allowed, lasting) = (self.allowed(value), self.lasting(value));
        Entry {
            row: vec![
                format!("{value:3}"),
                format!("{value:#04x}"),
                words.to_owned(),
            ],
            title: format!("{label} {value} ({value:#04x}): {words}"),
            json: json!({
                "table": self.name(),
                "value": value,
                "meaning": words,
                "clause": clause,
                "allowed": allowed,
                "lasting": lasting,
                "reasons": reasons,
            }),
            facts: vec![
                ("Clause", clause.to_owned()),
                ("Allowed", allowed),
                ("Lasting", lasting),
                ("Usual reasons", reasons.to_owned()),
            ],
            example: None,
        }
    }

    fn allowed(self, value: u8) -> String {
        match self {
            Self::CpCause if cause::words_in(self.codes(), value).is_some() => {
                "In a CP-ERROR from either side.".to_owned()
            }
            Self::CpCause => format!("Nowhere. It is read as {}.", cause::CP_DEFAULT),
            Self::RpCause => {
                let answers = [
                    (RpTable::Mo, "the network's answer to an MO message"),
                    (RpTable::Mt, "the phone's answer to an MT message"),
                    (RpTable::Smma, "the network's answer to RP-SMMA"),
                ];
                let sentence = |(table, answer): (RpTable, &str)| match table.lists(value) {
                    true => format!("In {answer}."),
                    false => format!(
                        "Not in {answer}, where it is read as {}.",
                        table.read_as(value)
                    ),
                };
                answers.map(sentence).join(" ")
            }
            Self::FailureCause => match value {
                0x00..=0x7f => "Nowhere: values below 0x80 are reserved.",
                0x80 | 0xa0..=0xaf | 0xc0..=0xcf => {
                    "In the service centre's report in an RP-ERROR."
                }
                0x91 | 0xd0..=0xdf => "In the phone's report in an RP-ERROR.",
                _ => "In the report in an RP-ERROR from either side.",
            }
            .to_owned(),
            Self::Status => "In an SMS-STATUS-REPORT.".to_owned(),
        }
    }

    fn lasting(self, value: u8) -> String {
        let text = match (self, value) {
            (Self::CpCause, _) => {
                "Neither temporary nor permanent: it ends this transaction. The phone may submit again, but does not repeat an RP-SMMA."
            }
            (Self::RpCause, 22) => "Temporary: until the phone sends RP-SMMA.",
            (Self::RpCause, 41) => {
                "Temporary. The phone may try again at once, and repeats an RP-SMMA once."
            }
            (Self::RpCause, 38) => {
                "Temporary for RP-SMMA, which is repeated once. For a message it is likely to last a while."
            }
            (Self::RpCause, 42 | 47) => {
                "Temporary. The phone may try again later, and repeats an RP-SMMA once."
            }
            (Self::RpCause, _) if RpTable::Smma.lists(value) => {
                "Permanent for RP-SMMA, which is not repeated. For a message, a repeat is unlikely to help."
            }
            (Self::RpCause, _) if RpTable::Mo.lists(value) => {
                "Permanent in practice; the specification says so only of the causes for RP-SMMA."
            }
            (Self::RpCause, _) => "Temporary from the network, since it is read as 41.",
            (Self::FailureCause, 0xc0 | 0xc2 | 0xd0 | 0xd3 | 0xd4) => {
                "Temporary in practice; the specification does not say."
            }
            (Self::FailureCause, _) => "Permanent in practice; the specification does not say.",
            (Self::Status, _) => match codes::status_words(value)
                .split_once(':')
                .map(|(group, _)| group)
            {
                Some("still trying") => "Temporary, and the service centre goes on trying.",
                Some("failed") => "Permanent, and the service centre has given up.",
                None | Some("completed") => "Final: the transfer is complete.",
                Some(_) => "Temporary, but the service centre has given up.",
            },
        };
        text.to_owned()
    }
}
