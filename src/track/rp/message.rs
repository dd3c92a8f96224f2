//! An RPDU as the tracker sees it: whatever could be read, and what is wrong with it.

use std::fmt;

use super::causes;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::pdu::observer::{Fault, Observer, Silent};
use crate::pdu::tp::{self, Container};
use crate::pdu::{cp, rp};
use crate::track::tpdu_summary::TpduSummary;
use crate::{Direction, Rule, Severity};

/// A fault that one message shows by itself.
pub(in crate::track) struct Flaw {
    pub rule: Rule,
    pub severity: Severity,
    pub message: String,
}

impl Flaw {
    pub fn new(rule: Rule, message: String) -> Self {
        let severity = rule.severity();
        Self {
            rule,
            severity,
            message,
        }
    }
}

/// Collects what a parser finds.
pub(in crate::track) struct Flaws<'f>(pub &'f mut Vec<Flaw>);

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

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::track) enum RpKind {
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
pub(in crate::track) enum Defect {
    TooShort,
    ReservedType,
    BadElement,
    Senseless,
}

pub(in crate::track) struct Rpdu<'a> {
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
        let message = format!("the application/vnd.3gpp.sms body is {what}, not an RPDU");
        *flaws = vec![Flaw::new(Rule::SIP_BODY_NOT_RP, message)];
        None
    }

    pub fn is_answer(&self) -> bool {
        matches!(self.kind, RpKind::Ack | RpKind::Error)
    }
}

/// For a sentence: `an RP-ACK`, `RP-ERROR 22 (memory capacity exceeded)`.
impl fmt::Display for Rpdu<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.cause.filter(|_| self.kind == RpKind::Error) {
            Some(cause) => f.write_str(&causes::rp_error(cause, self.failure_cause)),
            None => write!(f, "an {}", self.kind.name()),
        }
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
