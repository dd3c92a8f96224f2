//! One request while it waits for its answer, and the ways in which it can end.

use std::fmt::Write;

use super::leg::{address, string};
use super::session::{ANSWER_WAIT, Session};
use crate::base::terms::{Blame, Kind, Outcome};
use crate::base::time::Span;
use crate::event::{Conversation, ConversationId};
use crate::pdu::smpp::codes::{QUEUE_FULL, THROTTLED};
use crate::pdu::smpp::{Command, Pdu, Status};
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Stamp, Step, StepKind, Transfer};
use crate::{Direction, Rule};

/// A session, the direction of a request in it, its sequence number, and a count for its age.
pub(super) type Key = (ConversationId, usize, u32, u64);

/// The side that sends in a direction.
pub(super) const fn sender(direction: Direction) -> Blame {
    match direction {
        Direction::Up => Blame::ServiceCentre,
        Direction::Down => Blame::Application,
    }
}

pub(super) struct Request {
    pub conversation: Conversation,
    pub command: Command,
    pub direction: Direction,
    pub at: Stamp,
    /// Of its octets.
    pub digest: u64,
    pub size: usize,
    /// For a message or a receipt.
    pub transfer: Option<Box<Transfer>>,
    /// The system_id of a bind.
    pub account: Option<String>,
    /// The sender's messages within a second, and those without an answer, this one included.
    pub load: (usize, u32),
    /// Its receiver may be unable to read even its sequence number.
    pub is_broken: bool,
    /// The finding on an unknown command, which waits to name the answer.
    pub unknown: Option<Claim>,
}

impl Request {
    pub fn raise(&mut self, claim: Claim, session: &Session, recorder: &mut Recorder) {
        match &mut self.transfer {
            Some(transfer) => recorder.raise(transfer, claim),
            None => recorder.raise_apart(&session.conversation, None, claim),
        }
    }

    /// Takes its response, or a generic_nack.
    pub fn answer(
        &mut self,
        pdu: &Pdu<'_>,
        octets: &[u8],
        at: Stamp,
        session: &Session,
        recorder: &mut Recorder,
    ) {
        let is_refused = pdu.status != 0 || pdu.command == Command::NACK;
        let refusal = is_refused.then(|| self.refusal(pdu));
        if let Some(transfer) = &mut self.transfer {
            let mut step = Step::new(
                at,
                StepKind::Smpp,
                Some(self.direction.reverse()),
                pdu.command.name(),
            );
            step.code = u16::try_from(pdu.status).ok().filter(|_| is_refused);
            transfer.add_step(step, octets);
            transfer.answer = Some(at);
            transfer.outcome = if is_refused {
                Outcome::Rejected
            } else {
                Outcome::Acked
            };
            transfer.reason.clone_from(&refusal);
            let is_submit = transfer.kind == Kind::Submit;
            let leg = transfer.smpp.get_or_insert_default();
            leg.status = is_refused.then_some(pdu.status);
            if is_submit && !is_refused {
                leg.ids[0] = string(pdu.message_id);
            }
        }
        let claim = match (self.unknown.take(), refusal) {
            (Some(unknown), Some(_)) => {
                let (name, status) = (pdu.command.name(), Status::of(pdu.status));
                Some(unknown.extended(format_args!(
                    "; {name} in frame {} refuses it with {status}",
                    at.frame
                )))
            }
            (_, Some(text)) if self.command.is_bind() => {
                let blame = Status::of(pdu.status)
                    .faults_the_bind()
                    .then_some(Blame::Application);
                Some(Claim::new(Rule::SMPP_BIND_REFUSED, at, text).blame(blame))
            }
            (None, refusal) => (refusal.or_else(|| refused_destinations(pdu)))
                .map(|text| Claim::new(Rule::SMPP_REFUSED, at, text)),
            (unknown, None) => unknown,
        };
        if let Some(claim) = claim {
            self.raise(claim, session, recorder);
        }
    }

    fn refusal(&self, answer: &Pdu<'_>) -> String {
        let (asker, refuser) = (
            sender(self.direction).party(),
            sender(self.direction.reverse()).party(),
        );
        let mut text = format!("{refuser} refused {}", self.command.name());
        // Writing to a `String` cannot fail.
        if let Some(account) = &self.account {
            _ = write!(text, " for the system_id \"{account}\"");
        }
        if answer.command == Command::NACK {
            text += " in a generic_nack";
        }
        if answer.status != 0 {
            _ = write!(text, " with {}", Status::of(answer.status));
        }
        if let (THROTTLED | QUEUE_FULL, (rate @ 1.., open)) = (answer.status, self.load) {
            _ = write!(
                text,
                "; {asker} had sent {rate} within a second on this connection, with {open} unanswered"
            );
        }
        text
    }

    /// No answer has come in time, or can still come. `closed` is the end of the connection.
    pub fn fail(
        &mut self,
        closed: Option<(Direction, Stamp)>,
        session: &Session,
        recorder: &mut Recorder,
    ) {
        let (name, receiver) = (self.command.name(), sender(self.direction.reverse()));
        let (text, rule, at, blame, expected) = match closed {
            Some(_) if self.transfer.is_none() && !self.command.is_bind() => return,
            Some((by, at)) => {
                let (closer, waited) = (sender(by), (at.time - self.at.time).max(Span::ZERO));
                let text = format!(
                    "{} closed the connection while {name} of frame {} had waited {waited} for its answer",
                    closer.party(),
                    self.at.frame
                );
                (
                    text,
                    Rule::SMPP_CLOSED_EARLY,
                    at,
                    closer,
                    "all answers, then unbind",
                )
            }
            None if self.command.body().is_none() => return,
            None => {
                let text = format!(
                    "{} did not answer {name} within {ANSWER_WAIT}",
                    receiver.party()
                );
                (
                    text,
                    Rule::SMPP_NO_ANSWER,
                    self.at,
                    receiver,
                    "a response to every request",
                )
            }
        };
        if let Some(transfer) = &mut self.transfer {
            (transfer.outcome, transfer.reason) = (Outcome::Failed, Some(text.clone()));
            if let Some((by, at)) = closed {
                transfer.add_step(
                    Step::new(at, StepKind::Release, Some(by), "connection closed"),
                    &[],
                );
            }
        }
        self.raise(
            Claim::new(rule, at, text).blame(blame).expected(expected),
            session,
            recorder,
        );
    }
}

/// submit_multi_resp can have status 0 and still refuse some (4.5.2).
fn refused_destinations(answer: &Pdu<'_>) -> Option<String> {
    let &(first, status) = answer.destinations.first()?;
    let (first, status) = (address(first).unwrap_or_default(), Status::of(status));
    Some(match answer.destinations.len() {
        1 => format!("the service centre refused the destination \"{first}\" with {status}"),
        count => format!(
            "the service centre refused {count} destinations, among them \"{first}\" with {status}"
        ),
    })
}
