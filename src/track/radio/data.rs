//! A CP-DATA that is no repeat, and the RPDU in it (TS 24.011 5.3.2, 6.3.1).

use super::context::{Context, sender};
use super::exchange::{Answered, Carried};
use super::reaction::{Duty, Stimulus};
use super::reading::{Defect, RpKind, Rpdu};
use super::smc::{Fit, Input};
use super::transaction::{Heard, Sent, Transaction};
use super::words;
use crate::Rule;
use crate::track::recorder::Claim;

impl Transaction {
    pub fn data(
        &mut self,
        heard: &Heard,
        carried: Option<Carried>,
        cx: &mut Context,
    ) -> Option<Stimulus> {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let is_request =
            from == self.key.opener && self.exchange.asked.is_none() && message.is_request();
        let mut stimulus = None;
        if is_request {
            self.exchange
                .take_request(carried, message.digest, when, cx);
            // Merged files can show an answer just before its request.
            self.suspicion = None;
            self.exchange.missed_something |= self.exchange.answered.is_some();
        } else if let Some(carried) = carried {
            stimulus = self.relay(heard, carried, cx);
        }
        let (own, peer) = (*self.end(from), *self.end(from.reverse()));
        let came_early = peer.ack_count > own.data_count || (is_request && peer.data_count > 0);
        let acked = came_early.then_some(when.clock);
        let end = &mut self.ends[from.index()];
        end.data_count += 1;
        end.sent = Some(Sent {
            digest: message.digest,
            first: when,
            last: when,
            count: 1,
            acked,
        });
        if self.abort.is_some() {
            return None;
        }
        self.feed(from, Input::SendData);
        if came_early {
            self.feed(from, Input::ReceiveAck);
            if self
                .suspicion
                .take_if(|suspicion| suspicion.claim.rule() == Rule::CP_UNEXPECTED_ACK)
                .is_some()
            {
                self.exchange.missed_something = false;
            }
        } else if carried.is_some()
            && self.feed(from.reverse(), Input::ReceiveData) == Fit::ImplicitAck
        {
            self.implicit_ack(heard, cx);
        }
        stimulus
    }

    fn implicit_ack(&mut self, &Heard { from, when, .. }: &Heard, cx: &mut Context) {
        if from != self.key.opener
            && self.end(from).ack_count == 0
            && self.exchange.can_blame_silence(cx)
        {
            let message = format!(
                "{} answered without a CP-ACK first; the answer stands for it",
                sender(from)
            );
            self.exchange
                .raise(Claim::new(Rule::CP_IMPLICIT_ACK, when.at, message), cx);
        }
    }

    /// An RPDU other than the request.
    fn relay(&mut self, heard: &Heard, carried: Carried, cx: &mut Context) -> Option<Stimulus> {
        let (from, rpdu) = (heard.from, carried.rpdu);
        let has_wrong_flag = heard.message.from_responder == (from == self.key.opener);
        let is_known = self.exchange.asked.is_some();
        if matches!(rpdu.defect, Some(Defect::TooShort | Defect::ReservedType))
            || (has_wrong_flag && is_known)
        {
            return None;
        }
        match rpdu.kind {
            RpKind::Ack | RpKind::Error if from != self.key.opener => {
                if self.exchange.is_repeat_of_answer(rpdu) {
                    return None;
                }
                let sure = self.is_surely_the_same(rpdu);
                let answered = self.exchange.take_answer(carried, sure, cx);
                let stimulus = Stimulus::of_unknown_reference(rpdu);
                match answered {
                    Answered::Taken => None,
                    Answered::OtherReference if sure => Some(stimulus),
                    Answered::OtherReference => Some(stimulus.doubtful()),
                    Answered::Again => None,
                }
            }
            RpKind::Error => {
                let responder = self.end(from.reverse());
                let is_explained = heard.is_provoked
                    || self.exchange.faults[from.reverse().index()].is_some()
                    || responder.data_count > 1;
                if is_known && !is_explained && self.exchange.sees_all(cx) {
                    let message = format!(
                        "{} sent {} in the transaction that it had opened, and nothing seen calls for it",
                        sender(from),
                        words::answer(rpdu)
                    );
                    self.exchange.raise_fault(
                        from,
                        Claim::new(Rule::RP_UNSOLICITED_ANSWER, heard.when.at, message),
                        cx,
                    );
                }
                None
            }
            RpKind::Data | RpKind::Smma if from == self.key.opener => None,
            _ if heard.is_provoked => None,
            _ => {
                let (role, expected) = if from == self.key.opener {
                    (
                        "had opened",
                        "only the request from the side that opens a transaction",
                    )
                } else {
                    (
                        "was to answer",
                        "an RP-ACK or RP-ERROR; a new request needs a transaction of its own",
                    )
                };
                let message = format!(
                    "{} sent an {} in the transaction on TI {} that it {role}",
                    sender(from),
                    rpdu.kind.name(),
                    self.key.ti
                );
                let claim = Claim::new(Rule::RP_UNEXPECTED_MESSAGE, heard.when.at, message)
                    .expected(expected);
                self.exchange
                    .raise_fault(from, claim.doubtful_if(!is_known), cx);
                let duty = Duty::RpError(&[81, 98], rpdu.reference.unwrap_or_default());
                Some(
                    Stimulus::new(
                        "an RP message that does not fit its state",
                        "9.3.2, 9.3.3",
                        duty,
                    )
                    .doubtful(),
                )
            }
        }
    }

    /// Whether an answer cannot be to a later request on this TI that the capture missed.
    fn is_surely_the_same(&self, answer: &Rpdu) -> bool {
        let (opener, responder) = (
            self.end(self.key.opener),
            self.end(self.exchange.responder()),
        );
        let would_show_next = responder.ack_count > 0 || self.exchange.is_waiting();
        would_show_next
            && self.exchange.asked.is_some()
            && responder.ack_count <= opener.data_count.min(1)
            && self.abort.is_none()
            && !(self.shares_ti || self.exchange.missed_something)
            && (self.earlier_reference != answer.reference
                || self.exchange.transfer.rp_ref == answer.reference)
    }
}
