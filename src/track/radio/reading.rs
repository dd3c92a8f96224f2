//! CP and RP messages as the tracker sees them: whatever could be read, and what is wrong with it.

use std::fmt;

use super::context::{Moment, sender};
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::event::Sapi;
use crate::pdu::observer::{Fault, Observer, Silent};
use crate::pdu::tp::{self, Container};
use crate::pdu::{cp, rp};
use crate::track::Blame;
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::TpduSummary;
use crate::{Direction, Rule, Severity};

/// A fault that one message shows by itself.
pub(super) struct Flaw {
    pub rule: Rule,
    pub severity: Severity,
    message: String,
}

impl Flaw {
    fn new(rule: Rule, message: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            message: message.into(),
        }
    }

    pub fn claim(&self, from: Option<Direction>, when: Moment) -> Claim {
        let message = match from {
            Some(from) => format!("in a message from {}, {}", sender(from), self.message),
            None => self.message.clone(),
        };
        Claim::new(self.rule, when.at, message)
            .severity(self.severity)
            .blame(from.map(Blame::sender))
    }
}

struct Flaws<'f>(&'f mut Vec<Flaw>);

impl<'a> Observer<'a> for Flaws<'_> {
    #[cold]
    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>) {
        self.0.push(Flaw {
            rule: fault.rule,
            severity: fault.severity,
            message: message.to_string(),
        });
    }
}

pub(super) struct Cp<'a> {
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

pub(super) enum CpBody<'a> {
    TooShort,
    UnknownType,
    /// `None` if its length is wrong.
    Data(Option<Rpdu<'a>>),
    Ack,
    Error(Option<u8>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RpKind {
    Data,
    Smma,
    Ack,
    Error,
    Unknown,
}

impl RpKind {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Data => "RP-DATA",
            Self::Smma => "RP-SMMA",
            Self::Ack => "RP-ACK",
            Self::Error => "RP-ERROR",
            Self::Unknown => "RP message",
        }
    }
}

/// Why the receiver cannot take an RPDU as it is, by the subclauses of 9.3.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Defect {
    TooShort,
    ReservedType,
    BadElement,
    Senseless,
}

pub(super) struct Rpdu<'a> {
    pub octets: &'a [u8],
    pub digest: u64,
    pub kind: RpKind,
    /// What its message type indicator says.
    pub direction: Option<Direction>,
    pub reference: Option<u8>,
    pub cause: Option<u8>,
    pub has_unlisted_cause: bool,
    /// TP-FCS.
    pub failure_cause: Option<u8>,
    pub service_centre: Option<Digits>,
    pub tpdu: &'a [u8],
    pub tpdu_summary: Option<TpduSummary>,
    pub defect: Option<Defect>,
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

    /// The cause that follows the label.
    pub fn code(&self) -> Option<u16> {
        match self.body {
            CpBody::Error(cause) => cause,
            _ => self.rpdu()?.cause,
        }
        .map(u16::from)
    }
}

impl<'a> Rpdu<'a> {
    pub fn read(octets: &'a [u8], seen: Option<Direction>, flaws: &mut Vec<Flaw>) -> Self {
        let before = flaws.len();
        let parsed = rp::parse(octets, seen, &mut Flaws(flaws));
        let partial = parsed.map_or_else(|partial| partial, rp::Partial::from);
        let message_type = partial
            .message_type()
            .filter(|_| partial.reference.is_some());
        let has = |rule: Rule| flaws[before..].iter().any(|flaw| flaw.rule == rule);
        let defects = [
            (Rule::RP_TOO_SHORT, Defect::TooShort),
            (Rule::RP_RESERVED_MTI, Defect::ReservedType),
            (Rule::RP_BAD_MANDATORY_IE, Defect::BadElement),
            (Rule::RP_SC_ADDRESS_MISSING, Defect::Senseless),
        ];
        let mut rpdu = Self {
            octets,
            digest: digest(octets),
            kind: match message_type {
                Some((rp::Type::Data, _)) => RpKind::Data,
                Some((rp::Type::Smma, _)) => RpKind::Smma,
                Some((rp::Type::Ack, _)) => RpKind::Ack,
                Some((rp::Type::Error, _)) => RpKind::Error,
                None => RpKind::Unknown,
            },
            direction: message_type.map(|(_, direction)| direction),
            reference: partial.reference,
            cause: partial.cause,
            has_unlisted_cause: has(Rule::RP_CAUSE_NOT_LISTED),
            failure_cause: None,
            service_centre: partial
                .service_centre
                .and_then(|centre| Digits::from_tbcd(centre.value)),
            tpdu: partial.user_data.unwrap_or_default(),
            tpdu_summary: None,
            defect: defects
                .into_iter()
                .find(|&(rule, _)| has(rule))
                .map(|(_, defect)| defect),
        };
        if rpdu.defect == Some(Defect::ReservedType) {
            // Under the wrong type, the rest cannot be judged.
            flaws.truncate(before + 1);
        } else if let Some((message_type, direction)) =
            message_type.filter(|_| parsed.is_ok() && !rpdu.tpdu.is_empty())
            && let Ok(tpdu) = tp::parse(
                rpdu.tpdu,
                direction,
                message_type.container(),
                &mut Flaws(flaws),
            )
        {
            (rpdu.tpdu_summary, rpdu.failure_cause) =
                (TpduSummary::of(&tpdu), tpdu.failure_cause());
        }
        rpdu
    }

    /// The body of a SIP MESSAGE, which is `None` if it is something else than an RPDU.
    pub fn read_body(
        octets: &'a [u8],
        seen: Option<Direction>,
        flaws: &mut Vec<Flaw>,
    ) -> Option<Self> {
        let rpdu = Self::read(octets, seen, flaws);
        let is_doubtful = flaws.iter().any(|flaw| flaw.severity > Severity::Note);
        let Some(what) = is_doubtful
            .then(|| other_than_rpdu(octets, seen, flaws))
            .flatten()
        else {
            return Some(rpdu);
        };
        *flaws = vec![Flaw::new(
            Rule::SIP_BODY_NOT_RP,
            format!("the application/vnd.3gpp.sms body is {what}, not an RPDU"),
        )];
        None
    }
}

fn other_than_rpdu(octets: &[u8], seen: Option<Direction>, flaws: &[Flaw]) -> Option<&'static str> {
    if octets.is_empty() {
        return Some("empty");
    }
    if cp::parse(octets, &mut Silent).is_ok_and(|message| message.trailing.is_empty()) {
        return Some("a CP message");
    }
    let is_tpdu = |direction| {
        let mut flaws = Vec::new();
        let parsed = tp::parse(octets, direction, Container::RpData, &mut Flaws(&mut flaws));
        parsed.is_ok()
            && seen.is_none_or(|seen| seen == direction)
            && flaws.iter().all(|flaw| flaw.severity == Severity::Note)
    };
    let is_tp_flaw = |flaw: &Flaw| flaw.rule.name().starts_with("tp-");
    (!flaws.iter().all(is_tp_flaw) && (is_tpdu(Direction::Up) || is_tpdu(Direction::Down)))
        .then_some("a bare TPDU")
}
