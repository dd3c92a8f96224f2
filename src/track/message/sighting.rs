//! What is kept of a finished transfer while it waits for its other legs.

use super::Recorder;
use super::hops::longest_leg;
use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::{Carrier, Conversation};
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, Body, Container, Timestamp};
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::TpduSummary;
use crate::track::{CoreFacts, Kind, Leg, Outcome, Stamp, StepKind, Transfer};

pub(super) struct Sighting {
    pub leg: Leg,
    /// When all that ran beside it have finished.
    pub due: Time,
    pub conversation: Conversation,
    pub tpdu: Box<[u8]>,
    pub tpdu_summary: Option<TpduSummary>,
    pub reason: Option<String>,
    /// TI and reference, which stay the same from the radio to the serving node.
    pub transaction: Option<(u8, Option<u8>)>,
    pub request: Option<Stamp>,
    pub answer: Option<Stamp>,
    /// When a release or an abort ended it.
    pub cut_off: Option<Time>,
    /// An answer would have been seen.
    pub is_watched: bool,
    pub was_repeated: bool,
    pub rp_cause: Option<u8>,
    pub cp_cause: Option<u8>,
    pub sip_status: Option<u16>,
    pub core: CoreFacts,
    pub service_centre: Option<Digits>,
    /// A digest of the answer's report TPDU.
    pub report: Option<u64>,
    /// The time stamp that the service centre gave a submit.
    pub accepted_at: Option<Timestamp>,
    /// Two phones sent or received this TPDU at once, and nothing tells their legs apart.
    pub is_ambiguous: bool,
    /// Its payload, if another leg could have the same.
    pub key: Option<u64>,
    /// Another has, so it is in the index of waiting legs.
    pub is_listed: bool,
    /// It is there under [`Self::named_key`] too.
    pub is_listed_by_name: bool,
    /// The transfer, if it has not been reported yet.
    pub held: Option<Box<Transfer>>,
}

impl Sighting {
    #[inline(always)]
    pub fn of(transfer: &Transfer, recorder: &mut Recorder) -> Self {
        let conversation = transfer.conversation;
        let (tpdu, report) = (
            transfer.octets(transfer.tpdu),
            transfer.octets(transfer.report),
        );
        let direction = if transfer.kind == Kind::Mt {
            Direction::Down
        } else {
            Direction::Up
        };
        let has_tpdu = matches!(transfer.kind, Kind::Mo | Kind::Mt) && !tpdu.is_empty();
        let last = transfer.steps.last();
        let is_cut_off = |kind| {
            transfer.cp_cause.is_some()
                || transfer.core.aborted
                || matches!(kind, StepKind::Release | StepKind::NotDelivered)
        };
        let first_frame = transfer.steps.first().map_or(0, |step| step.at.frame);
        let is_submit_report =
            transfer.kind == Kind::Mo && transfer.outcome == Outcome::Acked && !report.is_empty();
        Self {
            leg: Leg {
                id: transfer.id,
                kind: transfer.kind,
                carrier: conversation.carrier,
                imsi: conversation.imsi,
                outcome: transfer.outcome,
                start: transfer.start,
                end: transfer.end,
            },
            due: recorder.steady(transfer.start) + longest_leg(recorder),
            conversation,
            tpdu: if has_tpdu {
                tpdu.into()
            } else {
                Box::default()
            },
            tpdu_summary: transfer.tpdu_summary.or_else(|| {
                has_tpdu
                    .then(|| TpduSummary::read(tpdu, direction))
                    .flatten()
            }),
            reason: transfer.reason.clone(),
            transaction: transfer.ti.map(|ti| (ti, transfer.rp_ref)),
            request: transfer.request,
            answer: transfer.answer,
            cut_off: last
                .filter(|step| is_cut_off(step.kind))
                .map(|step| step.at.time),
            is_watched: conversation.two_way && !recorder.gap_after(conversation.path, first_frame),
            was_repeated: transfer.retransmissions > 0,
            rp_cause: transfer.rp_cause,
            cp_cause: transfer.cp_cause,
            sip_status: transfer.sip_status,
            core: transfer.core,
            service_centre: transfer.service_centre,
            report: (!report.is_empty()).then(|| digest(report)),
            accepted_at: is_submit_report.then(|| accepted_at(report)).flatten(),
            is_ambiguous: false,
            key: None,
            is_listed: false,
            is_listed_by_name: false,
            held: None,
        }
    }

    pub fn is_core(&self) -> bool {
        self.leg.carrier.is_core()
    }

    /// What all legs of one transmission have in common, if there is anything.
    pub fn payload(&self) -> Option<u64> {
        match self.leg.kind {
            Kind::Mo | Kind::Mt if !self.tpdu.is_empty() => {
                Some(digest((self.leg.kind, &self.tpdu)))
            }
            Kind::Smma => Some(digest(Kind::Smma)),
            Kind::Ready if self.core.memory_available => Some(digest(Kind::Smma)),
            _ => None,
        }
    }

    /// Its payload together with its IMSI.
    pub fn named_key(&self) -> Option<u64> {
        Some(digest((self.key?, self.leg.imsi?)))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.leg.start <= other.leg.end && other.leg.start <= self.leg.end
    }

    /// `None` unless both name their subscriber in the same way.
    pub fn is_same_subscriber(&self, other: &Self) -> Option<bool> {
        let (own, other) = (&self.conversation, &other.conversation);
        let same = |one: Option<Digits>, other| Some(one? == other?);
        // An SMS router hands out a correlation id in place of the IMSI.
        match (same(own.imsi, other.imsi), same(own.msisdn, other.msisdn)) {
            (_, Some(true)) => Some(true),
            (by_imsi, _) => by_imsi.or((own.id == other.id).then_some(true)),
        }
    }

    /// How far from the phone its interface lies.
    pub fn depth(&self) -> u8 {
        match self.leg.carrier {
            Carrier::Um | Carrier::Gsmtap => 0,
            Carrier::Abis | Carrier::S1 | Carrier::N2 => 1,
            Carrier::Gsup | Carrier::Map | Carrier::Diameter => 3,
            _ => 2,
        }
    }

    pub fn raise(&mut self, claim: Claim, recorder: &mut Recorder) {
        match &mut self.held {
            Some(transfer) => recorder.raise(transfer, claim),
            None => recorder.raise_apart(&self.conversation, Some(self.leg.id), claim),
        }
    }
}

fn accepted_at(report: &[u8]) -> Option<Timestamp> {
    match tp::parse(report, Direction::Down, Container::RpAck, &mut Silent)
        .ok()?
        .body
    {
        Body::SubmitReport(report) => report.timestamp,
        _ => None,
    }
}
