//! One short message while more can still join it: its parts, and how far each got.

use std::mem::take;

use smallvec::SmallVec;

use super::context::Context;
use super::leg::direction;
use super::transmission::{Transmission, Verdict};
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::Conversation;
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, codes::status_words};
use crate::track::record::{Leg, Message, Record};
use crate::track::recorder::Claim;
use crate::track::tpdu_summary::{TpduSummary, party_of};
use crate::track::transfer::{Kind, Outcome, Stamp};
use crate::{Direction, Rule};

/// TP-ST from here on means that the service centre has given up (TS 23.040 9.2.3.15).
const FIRST_FINAL_FAILURE: u8 = 0x40;

pub(super) struct Part {
    pub number: u8,
    pub data: u64,
    direction: Direction,
    tpdu: Box<[u8]>,
    /// The latest transmission to submit it, and to deliver it.
    pub submit: Option<Verdict>,
    pub deliver: Option<Verdict>,
    pub awaits_report: bool,
}

impl Part {
    pub fn stage(&self, kind: Kind) -> Option<&Verdict> {
        if kind == Kind::Mt {
            self.deliver.as_ref()
        } else {
            self.submit.as_ref()
        }
    }

    pub fn is_delivered(&self) -> bool {
        self.deliver.as_ref().is_some_and(Verdict::is_acked)
    }

    fn take_tpdu(&mut self) -> (Direction, Box<[u8]>) {
        (self.direction, take(&mut self.tpdu))
    }

    fn verdict(&self) -> Option<&Verdict> {
        self.deliver.as_ref().or(self.submit.as_ref())
    }
}

/// Where to report the missing parts of a concatenated message.
struct FirstPart {
    conversation: Conversation,
    transfer: u64,
    at: Stamp,
}

#[derive(Default)]
pub(super) struct OpenMessage {
    pub legs: SmallVec<[Leg; 1]>,
    pub parts: SmallVec<[Part; 1]>,
    pub total: u8,
    /// The sender and the recipient, as [`TpduSummary::party`] gives them.
    pub parties: [Option<u64>; 2],
    pub expires: Time,
    numbers: [Option<Digits>; 2],
    first_part: Option<Box<FirstPart>>,
    /// TP-ST, and the transfer that brought it.
    status: Option<(u8, u64)>,
    /// A routing query that failed.
    unrouted: Option<Box<Verdict>>,
}

impl OpenMessage {
    pub fn part(&self, number: u8) -> Option<&Part> {
        self.parts.iter().find(|part| part.number == number)
    }

    /// A submit or a delivery of one of its parts.
    pub fn add(&mut self, sent: &mut Transmission) {
        let (summary, is_mt) = (sent.summary, sent.kind == Kind::Mt);
        let concatenation = summary.and_then(|summary| summary.concatenation);
        let number = concatenation.map_or(1, |parts| parts.part);
        if self.parts.is_empty() {
            self.total = concatenation.map_or(1, |parts| parts.total);
            let (conversation, transfer) = (sent.conversation, sent.legs[0].id);
            self.first_part = sent.request.filter(|_| self.total > 1).map(|at| {
                Box::new(FirstPart {
                    conversation,
                    transfer,
                    at,
                })
            });
        }
        let (own, other) = if is_mt { (1, 0) } else { (0, 1) };
        self.numbers[own] = self.numbers[own].or(sent.number());
        self.parties[own] = self.parties[own].or(sent.number().map(party_of));
        self.parties[other] = self.parties[other].or(summary.map(|summary| summary.party));
        if is_mt
            && self.numbers[0].is_none()
            && self
                .parts
                .iter()
                .any(|part| part.direction == Direction::Up)
        {
            self.numbers[0] = sender_of(&sent.tpdu);
        }
        self.add_legs(sent);
        let index = self.parts.partition_point(|part| part.number < number);
        if self
            .parts
            .get(index)
            .is_none_or(|part| part.number != number)
        {
            let data = summary.map_or(0, |summary| summary.data);
            let part = Part {
                number,
                data,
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
        let stage = if is_mt {
            &mut part.deliver
        } else {
            &mut part.submit
        };
        if !stage.as_ref().is_some_and(Verdict::is_acked) {
            *stage = Some(sent.verdict.take());
        }
        if is_mt {
            self.unrouted = None;
        }
    }

    pub fn add_legs(&mut self, sent: &Transmission) {
        sent.legs.iter().for_each(|&leg| self.legs.push(leg));
    }

    pub fn add_status_report(&mut self, sent: &mut Transmission, summary: &TpduSummary) {
        // Of several parts, the one that failed counts.
        if self
            .status
            .is_none_or(|(status, _)| status < FIRST_FINAL_FAILURE)
        {
            self.status = Some((summary.status, sent.verdict.id));
        }
        self.add_legs(sent);
    }

    pub fn add_failed_routing(&mut self, sent: &mut Transmission) {
        self.unrouted = Some(Box::new(sent.verdict.take()));
        self.add_legs(sent);
    }

    /// It is closed before its time, so a part that it lacks is no finding.
    pub fn stop_expecting_parts(&mut self) {
        self.first_part = None;
    }

    pub fn is_delivered(&self) -> bool {
        let is_done = |part: &Part| !part.awaits_report && part.is_delivered();
        self.parts.len() >= self.total.into() && self.parts.iter().all(is_done)
    }

    /// Where and why it stopped, unless it is acked.
    fn stop(&mut self) -> Option<(Outcome, u64, Option<String>)> {
        let is_worse = |verdict: &&Verdict| verdict.outcome != Outcome::Acked;
        let failed = self
            .parts
            .iter()
            .filter_map(|part| Some((part.number, part.verdict().filter(is_worse)?)));
        if let Some((number, verdict)) = failed.min_by_key(|(_, verdict)| verdict.outcome) {
            let total = self.total;
            let reason = verdict.reason.clone().map(|reason| {
                if total > 1 {
                    format!("part {number} of {total}: {reason}")
                } else {
                    reason
                }
            });
            return Some((verdict.outcome, verdict.id, reason));
        }
        if let Some((status, id)) = self
            .status
            .filter(|&(status, _)| status >= FIRST_FINAL_FAILURE)
        {
            let reason = format!(
                "the status report says that it was not delivered: {} (TP-ST {status:#04x})",
                status_words(status)
            );
            return Some((Outcome::Rejected, id, Some(reason)));
        }
        if let Some(verdict) = self.unrouted.take() {
            return Some((verdict.outcome, verdict.id, verdict.reason));
        }
        Some((
            Outcome::Incomplete,
            self.legs.last()?.id,
            Some(self.missing_parts()?),
        ))
    }

    fn missing_parts(&self) -> Option<String> {
        let missing = usize::from(self.total)
            .checked_sub(self.parts.len())
            .filter(|&missing| missing > 0)?;
        let first = (1..=self.total).find(|&number| self.part(number).is_none())?;
        Some(match missing {
            1 => format!("the trace lacks part {first} of {}", self.total),
            _ => format!(
                "the trace lacks {missing} of its {} parts, among them part {first}",
                self.total
            ),
        })
    }

    /// Leaves it empty.
    pub fn report(&mut self, cx: &mut Context) {
        if let Some(first_part) = self.first_part.take()
            && let Some(missing) = self.missing_parts()
            && !cx
                .recorder
                .gap_after(first_part.conversation.path, first_part.at.frame)
        {
            let claim = Claim::new(
                Rule::TP_PARTS_MISSING,
                first_part.at,
                format!("this is a part of a concatenated message, and {missing}"),
            );
            cx.recorder
                .raise_apart(&first_part.conversation, Some(first_part.transfer), claim);
        }
        self.legs.sort_by_key(|leg| leg.id);
        let (outcome, stopped_at, reason) = match self.stop() {
            Some((outcome, id, reason)) => (outcome, Some(id), reason),
            None => (Outcome::Acked, None, None),
        };
        cx.report(Record::Message(&Message {
            legs: take(&mut self.legs),
            outcome,
            stopped_at,
            reason,
            status: self.status.map(|(status, _)| status),
            numbers: self.numbers,
            parts: self.parts.iter_mut().map(Part::take_tpdu).collect(),
        }));
    }
}

/// TP-OA of an SMS-DELIVER, if it is a number.
fn sender_of(tpdu: &[u8]) -> Option<Digits> {
    let address = tp::parse(tpdu, Direction::Down, tp::Container::RpData, &mut Silent)
        .ok()?
        .address()?;
    Digits::from_ascii(address.to_string().as_bytes())
}
