//! A CP message as the tracker sees it: whatever could be read, and what is wrong with it.

use std::fmt;

use crate::base::digest::digest;
use crate::event::Sapi;
use crate::pdu::{cause, cp};
use crate::track::rp::duty::Stimulus;
use crate::track::rp::message::{Flaw, Flaws, RpKind, Rpdu};
use crate::track::timers::Moment;
use crate::{Direction, Rule};

/// A transaction within a connection: who opened it, and its TI value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::track) struct Key {
    pub opener: Direction,
    pub ti: u8,
}

/// A message with what its connection knows about it.
#[derive(Clone, Copy)]
pub(in crate::track) struct Heard<'a> {
    pub message: &'a Cp<'a>,
    pub from: Direction,
    pub when: Moment,
    /// It is the phone's reaction to a faulty message.
    pub is_provoked: bool,
}

pub(in crate::track) struct Cp<'a> {
    pub octets: &'a [u8],
    /// Of a CP-DATA, to know its repeats.
    pub digest: u64,
    pub ti: u8,
    /// The TI flag.
    pub from_responder: bool,
    pub body: CpBody<'a>,
    /// Of all its layers.
    pub flaws: Vec<Flaw>,
}

pub(in crate::track) enum CpBody<'a> {
    TooShort,
    UnknownType,
    /// `None` if its length is wrong.
    Data(Option<Rpdu<'a>>),
    Ack,
    Error(Option<u8>),
}

impl<'a> Cp<'a> {
    pub fn read(octets: &'a [u8], direction: Option<Direction>, sapi: Option<Sapi>) -> Self {
        let mut flaws = Vec::new();
        let parsed = cp::parse(octets, &mut Flaws(&mut flaws));
        let partial = parsed.map_or_else(|partial| partial, cp::Partial::from);
        let mut message = Self {
            octets,
            digest: 0,
            ti: partial.ti,
            from_responder: partial.ti_flag,
            body: CpBody::Ack,
            flaws,
        };
        message.body = match partial.message_type() {
            None if partial.code.is_none() => CpBody::TooShort,
            None => CpBody::UnknownType,
            Some(cp::Type::Ack) => CpBody::Ack,
            Some(cp::Type::Error) => CpBody::Error(partial.cause),
            Some(cp::Type::Data) => {
                let rpdu = partial
                    .user_data
                    .filter(|_| parsed.is_ok() && !message.has_reserved_ti());
                let rpdu = rpdu.map(|rpdu| Rpdu::read(rpdu, direction, &mut message.flaws));
                message.digest = rpdu
                    .as_ref()
                    .map_or_else(|| digest(octets), |rpdu| rpdu.digest);
                CpBody::Data(rpdu)
            }
        };
        let wrong_sapi = match sapi {
            Some(Sapi::Link(sapi)) if sapi != 3 => Some(("link", sapi, 3)),
            Some(Sapi::Llc(sapi)) if sapi != 7 => Some(("LLC", sapi, 7)),
            _ => None,
        };
        if let Some((layer, sapi, proper)) = wrong_sapi {
            let text = format!("the {layer} SAPI is {sapi}; SMS belongs on SAPI {proper}");
            message
                .flaws
                .insert(0, Flaw::new(Rule::CP_WRONG_SAPI, text));
        }
        message
    }

    pub fn has_reserved_ti(&self) -> bool {
        self.ti == 7
    }

    pub fn is_data(&self) -> bool {
        matches!(self.body, CpBody::Data(_))
    }

    pub fn rpdu(&self) -> Option<&Rpdu<'a>> {
        match &self.body {
            CpBody::Data(rpdu) => rpdu.as_ref(),
            _ => None,
        }
    }

    pub fn reference(&self) -> Option<u8> {
        self.rpdu()?.reference
    }

    /// Where the RPDU does not tell, the TI flag does.
    pub fn is_request(&self) -> bool {
        let CpBody::Data(rpdu) = &self.body else {
            return false;
        };
        match rpdu.as_ref().map_or(RpKind::Unknown, |rpdu| rpdu.kind) {
            RpKind::Data | RpKind::Smma => true,
            RpKind::Ack | RpKind::Error => false,
            RpKind::Unknown => !self.from_responder,
        }
    }

    pub fn label(&self) -> &'static str {
        match &self.body {
            CpBody::TooShort => "CP (no type)",
            CpBody::UnknownType => "CP (unknown type)",
            CpBody::Ack => "CP-ACK",
            CpBody::Error(_) => "CP-ERROR",
            CpBody::Data(rpdu) => match rpdu.as_ref().map_or(RpKind::Unknown, |rpdu| rpdu.kind) {
                RpKind::Data => "CP-DATA RP-DATA",
                RpKind::Smma => "CP-DATA RP-SMMA",
                RpKind::Ack => "CP-DATA RP-ACK",
                RpKind::Error => "CP-DATA RP-ERROR",
                RpKind::Unknown => "CP-DATA (broken)",
            },
        }
    }

    /// What a phone must do about it, if it is faulty whatever the state.
    pub fn stimulus(&self) -> Option<Stimulus> {
        match &self.body {
            _ if self.has_reserved_ti() => Some(Stimulus::RESERVED_TI),
            CpBody::TooShort => Some(Stimulus::NO_CP_TYPE),
            CpBody::UnknownType => Some(Stimulus::UNKNOWN_CP_TYPE),
            CpBody::Data(None) => Some(Stimulus::BROKEN_CP_DATA),
            CpBody::Data(Some(rpdu)) => Stimulus::of_defect(rpdu),
            CpBody::Ack | CpBody::Error(_) => None,
        }
    }

    /// The transaction that its TI names.
    pub fn key(&self, from: Direction) -> Key {
        let opener = if self.from_responder {
            from.reverse()
        } else {
            from
        };
        Key {
            opener,
            ti: self.ti,
        }
    }

    /// The cause that follows the label.
    pub fn code(&self) -> Option<u16> {
        match self.body {
            CpBody::Error(cause) => cause,
            _ => self.rpdu()?.cause,
        }
        .map(u16::from)
    }
}

/// For a sentence: `a CP-ACK`, `CP-ERROR 22 (congestion)`. A CP-DATA is named by its RPDU.
impl fmt::Display for Cp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.body {
            CpBody::Data(Some(ref rpdu)) => rpdu.fmt(f),
            CpBody::Data(None) => f.write_str("a broken CP-DATA"),
            CpBody::Ack => f.write_str("a CP-ACK"),
            CpBody::Error(Some(code)) => write!(f, "CP-ERROR {code} ({})", cause::cp_words(code)),
            CpBody::Error(None) => f.write_str("a CP-ERROR without a cause"),
            CpBody::TooShort | CpBody::UnknownType => f.write_str("a broken CP message"),
        }
    }
}
