//! A finished transfer while it waits for the other legs of its transmission.

use std::ops::Deref;

use super::context::Context;
use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Node, Role, Segment};
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, Body, Container, Timestamp};
use crate::track::record::{Leg, Record};
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Kind, Outcome, Stamp, Step, StepKind, Transfer};

/// For paging, and for a store-and-forward node or two capture clocks between the legs.
pub(super) const LEEWAY: Span = Span::seconds(10);

/// From the start of a leg until all that ran beside it have finished.
pub(super) fn longest_leg(recorder: &Recorder) -> Span {
    let limits = &recorder.settings.limits;
    limits.mt_answer + limits.tc1_max + LEEWAY + LEEWAY
}

/// What a waiting leg takes beside its transfer: itself, in a half-empty tree, and its keys.
const WAITING_OCTETS: usize = 240;

pub(super) struct FinishedLeg {
    transfer: Box<Transfer>,
    /// When the machines finished it, on the steady clock.
    pub finished: Time,
    /// How many legs had finished before it.
    pub arrival: u64,
    /// Its [`Self::payload`], if the trace could show another leg with the same.
    pub key: Option<u64>,
    /// An answer would have been seen.
    pub is_watched: bool,
    /// How much too early its messages may be stamped.
    pub skew: Span,
    /// Two phones sent or received this TPDU at once, and nothing tells their legs apart.
    pub is_ambiguous: bool,
    /// It is among the waiting legs under [`Self::named_key`] too.
    pub is_listed_by_name: bool,
    /// The node that took this delivery had already acknowledged it.
    pub is_duplicate: bool,
    is_reported: bool,
}

impl Deref for FinishedLeg {
    type Target = Transfer;

    fn deref(&self) -> &Transfer {
        &self.transfer
    }
}

impl Transfer {
    /// What its message keeps of it.
    pub(super) fn brief(&self) -> Leg {
        Leg {
            id: self.id,
            kind: self.kind,
            carrier: self.conversation.carrier,
            imsi: self.conversation.imsi,
            outcome: self.outcome,
            start: self.start,
            end: self.end,
            frame: (self
                .answer
                .or(self.request)
                .or(self.steps.first().map(|step| step.at)))
            .map_or(0, |at| at.frame),
            ends: self.conversation.ends,
            service_centre: self.service_centre,
            answer_time: self.answer_time(),
        }
    }
}

impl FinishedLeg {
    pub fn new(mut transfer: Box<Transfer>, cx: &mut Context) -> Self {
        let (conversation, now) = (&mut transfer.conversation, cx.recorder.now);
        cx.directory.complete(conversation, now);
        let first_frame = transfer.steps.first().map_or(0, |step| step.at.frame);
        Self {
            finished: now,
            arrival: 0,
            key: None,
            is_watched: cx.recorder.doubt(conversation, first_frame).is_none(),
            skew: cx.recorder.trust.skew(conversation.path),
            is_ambiguous: false,
            is_listed_by_name: false,
            is_duplicate: false,
            is_reported: false,
            transfer,
        }
    }

    pub fn into_transfer(self) -> Box<Transfer> {
        self.transfer
    }

    /// About how much memory it takes while it waits.
    pub fn size(&self) -> usize {
        WAITING_OCTETS + self.transfer.size()
    }

    pub fn carrier(&self) -> Carrier {
        self.conversation.carrier
    }

    /// How far from the phone its interface lies.
    pub fn segment(&self) -> Segment {
        self.carrier().descriptor().segment
    }

    pub fn is_core(&self) -> bool {
        self.carrier().is_core()
    }

    /// Empty unless it carries a short message or a status report.
    pub fn tpdu(&self) -> &[u8] {
        match self.kind {
            Kind::Mo | Kind::Mt => self.octets(self.tpdu),
            _ => &[],
        }
    }

    /// The report TPDU of its answer.
    pub fn report_tpdu(&self) -> Option<&[u8]> {
        Some(self.octets(self.report)).filter(|report| !report.is_empty())
    }

    /// Its request, or else the first that was seen of it.
    pub fn asked(&self) -> Stamp {
        let first = self.request.or(self.steps.first().map(|step| step.at));
        first.unwrap_or(Stamp {
            frame: 0,
            time: self.start,
        })
    }

    pub fn request_step(&self) -> Option<&Step> {
        let request = self.request?;
        self.steps
            .iter()
            .find(|step| step.kind.is_sms_message() && step.at == request)
    }

    pub fn request_direction(&self) -> Direction {
        let seen = self.request_step().and_then(|step| step.direction);
        seen.unwrap_or(if self.kind == Kind::Alert {
            Direction::Down
        } else {
            direction(self.kind)
        })
    }

    /// The node that its SMS messages in this direction come from, as far as the interface shows.
    /// Base stations and their controllers only pass CP messages on.
    pub fn sender(&self, from: Direction) -> Node {
        let end = self.conversation.ends[from.index()];
        match (from, end.role) {
            _ if self.is_core() => end,
            (Direction::Up, role) if role != Role::Phone => Node::unnamed(Role::Phone),
            (Direction::Down, Role::Bts | Role::Bsc) => Node::unnamed(Role::Network),
            _ => end,
        }
    }

    /// The node that owes the answer.
    pub fn receiver(&self) -> Node {
        self.sender(self.request_direction().reverse())
    }

    /// TI and reference, which stay the same from the radio to the serving node.
    pub fn transaction(&self) -> Option<(u8, Option<u8>)> {
        Some((self.ti?, self.rp_ref))
    }

    /// When a release or an abort ended it.
    pub fn cut_off(&self) -> Option<Time> {
        let last = self.steps.last()?;
        let is_cut_off = self.cp_cause.is_some()
            || self.core.aborted
            || matches!(last.kind, StepKind::Release | StepKind::NotDelivered);
        is_cut_off.then_some(last.at.time)
    }

    /// The time stamp that the service centre gave a submit.
    pub fn accepted_at(&self) -> Option<Timestamp> {
        let is_accepted = self.kind == Kind::Mo && self.outcome == Outcome::Acked;
        let report = self.report_tpdu().filter(|_| is_accepted)?;
        match tp::parse(report, Direction::Down, Container::RpAck, &mut Silent)
            .ok()?
            .body
        {
            Body::SubmitReport(report) => report.timestamp,
            _ => None,
        }
    }

    /// A digest of what all legs of one transmission have in common, if there is anything.
    pub fn payload(&self) -> Option<u64> {
        match (self.kind, self.tpdu()) {
            (Kind::Smma, _) => Some(digest(Kind::Smma)),
            (Kind::Ready, _) if self.core.memory_available => Some(digest(Kind::Smma)),
            (_, []) => None,
            both => Some(digest(both)),
        }
    }

    /// Its payload together with its IMSI.
    pub fn named_key(&self) -> Option<u64> {
        Some(digest((self.key?, self.conversation.imsi?)))
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.start <= other.end && other.start <= self.end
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

    pub fn raise(&mut self, claim: Claim, recorder: &mut Recorder) {
        if self.is_reported {
            recorder.raise_apart(&self.conversation, Some(self.id), claim);
        } else {
            recorder.raise(&mut self.transfer, claim);
        }
    }

    /// Reports its transfer, once, with the number that is known by now.
    pub fn report(&mut self, cx: &mut Context) {
        if !std::mem::replace(&mut self.is_reported, true) {
            if self.conversation.msisdn.is_none() {
                cx.directory
                    .complete(&mut self.transfer.conversation, cx.recorder.now);
            }
            cx.report(Record::Transfer(&self.transfer));
        }
    }
}

/// The way that the TPDU of such a request travels.
pub(super) fn direction(kind: Kind) -> Direction {
    match kind {
        Kind::Mt => Direction::Down,
        _ => Direction::Up,
    }
}
