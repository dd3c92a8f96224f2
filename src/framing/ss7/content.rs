//! What MTP and its adaptations carry.

use super::label::Label;
use super::sccp;
use crate::framing::cause::{Notice, Subject};

/// What is inside the lower envelopes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content<'a> {
    /// Without a label where there is no MTP3, as in SUA.
    Sccp(Option<Label>, sccp::Message<'a>),
    /// A protocol that carries no SMS.
    Other(&'static str),
    /// Management that says that messages cannot pass.
    Refusal(Subject, Notice),
    Broken,
}

impl<'a> Content<'a> {
    pub fn of_sccp(label: Option<Label>, octets: &'a [u8]) -> Self {
        match sccp::parse(octets, label) {
            Some(message) => Self::Sccp(label, message),
            None => Self::Broken,
        }
    }

    /// TCAP as Wireshark exports it, without the SCCP around it.
    pub fn of_bare_unitdata(data: &'a [u8]) -> Self {
        let unitdata = sccp::Unitdata {
            data,
            ..sccp::Unitdata::default()
        };
        Self::Sccp(None, sccp::Message::Unitdata(unitdata))
    }

    /// Whether it is SCCP of a type that other octets would hardly pass for.
    pub fn is_sure_sccp(&self) -> bool {
        matches!(self, Self::Sccp(_, message) if !message.is_vague())
    }

    /// By the service indicator of MTP3 (Q.704 14.2.1).
    pub(super) fn of_other_user(indicator: u8) -> Self {
        Self::Other(match indicator {
            0..=2 => "SS7 management",
            5 => "ISUP",
            13 => "BICC",
            14 => "H.248",
            _ => "other SS7",
        })
    }
}
