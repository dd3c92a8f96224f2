//! One short message while more can still join it: its parts, and how far each got.

use std::mem::take;

use smallvec::SmallVec;

use super::context::Context;
use super::leg::direction;
use super::transmission::Transmission;
use super::verdict::{Failure, Verdict};
use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::{Conversation, PathId};
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, codes::status_words};
use crate::track::cause::Remark;
use crate::track::record::Leg;
use crate::track::tpdu_summary::{Purpose, TpduSummary, party_of};
use crate::track::transfer::{Kind, Outcome, Stamp};

/// TP-ST from here on means that the service centre has given up (TS 23.040 9.2.3.15).
const FIRST_FINAL_FAILURE: u8 = 0x40;
/// What a message takes beside its own fields: its keys, its deadline and its place in the table.
const INDEX_OCTETS: usize = 280;
/// A failure with its sentences.
const FAILURE_OCTETS: usize = 400;

pub(super) struct Part {
    pub number: u8,
    pub data: u64,
    direction: Direction,
    tpdu: Box<[u8]>,
    pub submit: Option<Verdict>,
    pub deliver: Option<Verdict>,
    awaits_report: bool,
}

impl Part {
    pub fn stage(&self, kind: Kind) -> Option<&Verdict> {
        if kind == Kind::Mt {
            &self.deliver
        } else {
            &self.submit
        }
        .as_ref()
    }

    pub fn is_delivered(&self) -> bool {
        self.deliver.as_ref().is_some_and(Verdict::is_acked)
    }

    pub fn take_tpdu(&mut self) -> (Direction, Box<[u8]>) {
        (self.direction, take(&mut self.tpdu))
    }
}

/// Where to report the missing parts of a concatenated message.
pub(super) struct FirstPart {
    pub conversation: Conversation,
    pub transfer: u64,
    pub at: Stamp,
}

/// When, on the steady clock, and on which path a submit began that was then accepted.
#[derive(Clone, Copy)]
pub(super) struct Accepted {
    pub time: Time,
    pub path: PathId,
}

/// A routing result that no delivery has used yet.
pub(super) struct Route {
    pub leg: Leg,
    pub time: Time,
    /// What the HLR said beside it.
    pub hint: Option<String>,
}

/// Its arrays have the sender first, then the recipient.
#[derive(Default)]
pub(super) struct OpenMessage {
    pub legs: SmallVec<[Leg; 1]>,
    pub parts: SmallVec<[Part; 1]>,
    pub total: u8,
    /// As [`TpduSummary::party`] gives them.
    pub parties: [Option<u64>; 2],
    /// Where a leg gave them outside the TPDU.
    pub numbers: [Option<Digits>; 2],
    pub imsis: [Option<Digits>; 2],
    pub expires: Time,
    pub first_part: Option<Box<FirstPart>>,
    /// Until a delivery joins it.
    pub accepted: Option<Accepted>,
    pub route: Option<Box<Route>>,
    /// TP-ST of its status report.
    pub status: Option<u8>,
    /// What a routing query or a status report says against it.
    pub failure: Option<Box<Failure>>,
    pub remarks: Vec<Remark>,
}

impl OpenMessage {
    pub fn part(&self, number: u8) -> Option<&Part> {
        self.parts.iter().find(|part| part.number == number)
    }

    /// The number of the sender (0) or the recipient (1).
    pub fn number(&self, side: usize) -> Option<Digits> {
        let mut naming = self
            .parts
            .iter()
            .filter(|part| part.direction.index() != side);
        self.numbers[side].or_else(|| naming.find_map(|part| number_in(&part.tpdu, part.direction)))
    }

    /// A submit or a delivery of one of its parts.
    pub fn add(&mut self, sent: &mut Transmission, cx: &mut Context) {
        let (summary, is_mt) = (sent.summary, sent.kind == Kind::Mt);
        let concatenation = summary.and_then(|summary| summary.concatenation);
        let number = concatenation.map_or(1, |parts| parts.part);
        if self.parts.is_empty() {
            self.total = concatenation.map_or(1, |parts| parts.total);
            let (conversation, transfer) = (sent.conversation, sent.legs[0].id);
            let at = sent.request.filter(|_| self.total > 1);
            self.first_part = at.map(|at| {
                Box::new(FirstPart {
                    conversation,
                    transfer,
                    at,
                })
            });
        }
        self.add_parties(sent, cx);
        let index = self.parts.partition_point(|part| part.number < number);
        if self
            .parts
            .get(index)
            .is_none_or(|part| part.number != number)
        {
            let part = Part {
                number,
                data: summary.map_or(0, |summary| summary.data),
                direction: direction(sent.kind),
                tpdu: take(&mut sent.tpdu),
                submit: None,
                deliver: None,
                awaits_report: false,
            };
            self.parts.insert(index, part);
        }
        let part = &mut self.parts[index];
        part.awaits_report |= summary.is_some_and(|summary| summary.wants_report);
        match if is_mt {
            &mut part.deliver
        } else {
            &mut part.submit
        } {
            Some(earlier) => {
                // A try whose end was not seen may have been this one, on another interface.
                let is_overcome = sent.verdict.is_acked() && earlier.outcome != Outcome::Incomplete;
                let failure = earlier.failure.as_ref().filter(|_| is_overcome);
                sent.remarks
                    .extend(failure.map(|failure| failure.overcome()));
                earlier.follow_with(sent.verdict.take());
            }
            stage => *stage = Some(sent.verdict.take()),
        }
        self.add_legs(sent);
        if is_mt {
            (self.accepted, self.route) = (None, None);
            self.failure.take_if(|_| self.status.is_none());
        } else if sent.verdict.is_acked()
            && summary.is_some_and(|summary| summary.purpose == Purpose::Submit)
            && self.parts.iter().all(|part| part.deliver.is_none())
        {
            let (time, path) = (cx.recorder.steady(sent.start), sent.conversation.path);
            self.accepted.get_or_insert(Accepted { time, path });
        }
    }

    fn add_parties(&mut self, sent: &Transmission, cx: &mut Context) {
        let own = usize::from(sent.kind == Kind::Mt);
        self.numbers[own] = self.numbers[own].or(sent.number());
        self.imsis[own] = self.imsis[own].or(sent.conversation.imsi);
        self.parties[own] = self.parties[own].or(sent.number().map(party_of));
        self.parties[1 - own] = self.parties[1 - own].or(sent.summary.map(|summary| summary.party));
        // A submit and its delivery each give the number of the other's phone.
        if own == 1
            && self
                .parts
                .iter()
                .any(|part| part.direction == Direction::Up)
        {
            for side in [0, 1] {
                if self.numbers[side].is_none() {
                    self.numbers[side] = self
                        .number(side)
                        .or_else(|| number_in(&sent.tpdu, Direction::Down).filter(|_| side == 0));
                    if let (Some(imsi), Some(number)) = (self.imsis[side], self.numbers[side]) {
                        cx.directory.learn(imsi, number, cx.recorder.now);
                    }
                }
            }
        }
    }

    pub fn add_legs(&mut self, sent: &mut Transmission) {
        sent.legs.iter().for_each(|&leg| self.legs.push(leg));
        for remark in sent.remarks.drain(..) {
            if !self.remarks.iter().any(|known| known.name == remark.name) {
                self.remarks.push(remark);
            }
        }
    }

    pub fn add_status_report(&mut self, sent: &mut Transmission, summary: &TpduSummary) {
        // Of several parts, the one that failed counts.
        if self
            .status
            .is_none_or(|status| status < FIRST_FINAL_FAILURE)
        {
            let (status, leg) = (summary.status, sent.legs[0]);
            self.status = Some(status);
            if status < 0x20 {
                self.failure = None;
            } else if status >= FIRST_FINAL_FAILURE && self.failure.is_none() {
                let words = status_words(status);
                let reason = format!(
                    "the status report says that it was not delivered: {words} (TP-ST {status:#04x})"
                );
                let name = format!("tp-st-{status}");
                self.failure = Some(Failure::new(
                    (Outcome::Rejected, leg.id),
                    name,
                    (leg.frame, None),
                    reason,
                ));
            }
        }
        self.add_legs(sent);
    }

    /// A routing query for its recipient that failed, or was answered too late to be used.
    pub fn add_failed_routing(&mut self, sent: &mut Transmission) {
        self.numbers[1] = self.numbers[1].or(sent.number());
        self.parties[1] = self.parties[1].or(sent.number().map(party_of));
        self.failure = match self.failure.take() {
            None => sent.verdict.failure.take(),
            Some(first) => {
                let mut verdict = Verdict {
                    outcome: first.outcome,
                    failure: Some(first),
                    ..sent.verdict
                };
                verdict.follow_with(sent.verdict.take());
                verdict.failure
            }
        };
        self.add_legs(sent);
    }

    /// Whether nothing more can join it.
    pub fn is_done(&self) -> bool {
        let is_done = |part: &Part| {
            let is_confirmed = |verdict: &Verdict| verdict.is_acked() && !verdict.is_unconfirmed;
            !part.awaits_report && part.deliver.as_ref().is_some_and(is_confirmed)
        };
        self.parts.len() >= self.total.max(1).into() && self.parts.iter().all(is_done)
    }

    /// Whether more than a delivery is due: a part, a status report, another submit, or the use of a
    /// route.
    pub fn expects_more(&self) -> bool {
        let is_due = |part: &Part| {
            part.awaits_report
                || part
                    .submit
                    .as_ref()
                    .is_some_and(|submit| !submit.is_acked() || submit.is_unconfirmed)
        };
        self.parts.len() < self.total.into()
            || self.route.is_some()
            || self.parts.iter().any(is_due)
    }

    /// About how much memory it takes.
    pub fn octets(&self) -> usize {
        let part = |part: &Part| {
            let failures = [&part.submit, &part.deliver]
                .into_iter()
                .flatten()
                .filter(|stage| !stage.is_acked());
            size_of::<Part>() + part.tpdu.len() + failures.count() * FAILURE_OCTETS
        };
        let spilled = if self.legs.spilled() {
            self.legs.capacity()
        } else {
            0
        };
        size_of::<Self>()
            + INDEX_OCTETS
            + spilled * size_of::<Leg>()
            + self.parts.iter().map(part).sum::<usize>()
            + self
                .first_part
                .as_ref()
                .map_or(0, |_| size_of::<FirstPart>())
            + self.route.as_ref().map_or(0, |_| size_of::<Route>())
            + self.failure.as_ref().map_or(0, |_| FAILURE_OCTETS)
    }
}

/// The other party that a TPDU names, if it is a number.
fn number_in(tpdu: &[u8], direction: Direction) -> Option<Digits> {
    let address = tp::parse(tpdu, direction, tp::Container::RpData, &mut Silent)
        .ok()?
        .address()?;
    Digits::from_ascii(address.to_string().as_bytes())
}
