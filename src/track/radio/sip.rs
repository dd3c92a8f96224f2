//! What SIP adds to a transfer: In-Reply-To, and the responses to each MESSAGE (TS 24.341 5.3).

use super::context::{Context, Moment, sender};
use super::relay::{Relay, Relayed};
use super::smma::Ending;
use super::words;
use crate::event::{CallId, SipRequest};
use crate::track::recorder::Claim;
use crate::track::{Blame, Step, StepKind};
use crate::{Direction, Rule, Severity};

/// One MESSAGE transaction.
pub(super) struct Call {
    pub id: CallId,
    pub from: Direction,
    pub when: Moment,
    pub is_accepted: bool,
    pub refusal: Option<(u16, Moment)>,
}

impl Relay {
    fn calls_from(&self, side: Direction) -> impl Iterator<Item = &Call> + Clone {
        self.calls.iter().filter(move |call| call.from == side)
    }

    pub fn is_named_by(&self, sip: Option<SipRequest>) -> bool {
        sip.is_some_and(|sip| {
            self.calls_from(self.exchange.opener)
                .any(|call| sip.in_reply_to.contains(&call.id))
        })
    }

    pub fn judge_in_reply_to(
        &self,
        sip: SipRequest,
        answer: &Relayed,
        cx: &mut Context,
    ) -> Option<Claim> {
        let (who, name) = (sender(answer.from), answer.rpdu.kind.name());
        let claim = if sip.in_reply_to.is_empty() {
            Claim::new(
                Rule::SIP_IN_REPLY_TO_MISSING,
                answer.when.at,
                format!("{who} sent its {name} in a MESSAGE without In-Reply-To"),
            )
        } else {
            let frame = self.calls_from(self.exchange.opener).next()?.when.at.frame;
            if !self.exchange.sees_all(cx) {
                return None;
            }
            let message = format!(
                "the In-Reply-To of the {name} from {who} does not name the MESSAGE in frame {frame}, whose reference it has"
            );
            Claim::new(Rule::SIP_IN_REPLY_TO_UNKNOWN, answer.when.at, message)
        };
        Some(claim.expected("In-Reply-To with the Call-ID of the MESSAGE that carried the request"))
    }

    pub fn hear_response(&mut self, index: usize, status: u16, when: Moment, cx: &mut Context) {
        let Some(call) = self.calls.get_mut(index) else {
            return;
        };
        let (from, is_success) = (call.from, status < 300);
        let step = Step::new(when.at, StepKind::SipResponse, Some(from.reverse()), "SIP");
        self.exchange.transfer.add_step(
            Step {
                code: Some(status),
                call_id: Some(call.id),
                ..step
            },
            &[],
        );
        let was_accepted = call.is_accepted;
        call.is_accepted |= is_success;
        if !is_success {
            call.refusal.get_or_insert((status, when));
            self.has_refusal = true;
        }
        self.last_heard = when.clock;
        if from != self.exchange.opener || was_accepted {
            return;
        }
        let is_latest = self.calls.iter().rposition(|call| call.from == from) == Some(index);
        if is_latest {
            self.exchange.transfer.sip_status = Some(status);
        }
        if is_success {
            if self.is_refused() {
                self.exchange.resume();
            }
            return;
        }
        let request = words::request(self.exchange.transfer.kind);
        let message = format!(
            "the MESSAGE with the {request} was refused with SIP status {}",
            words::sip_status(status)
        );
        self.exchange
            .raise(Claim::new(Rule::SIP_REJECTED, when.at, message.clone()), cx);
        if is_latest && self.exchange.is_waiting() {
            self.exchange.fail(Ending::Other, |_| message, cx);
        }
    }

    /// The latest MESSAGE with the request, if none has had a final response.
    pub fn unresponded(&self) -> Option<Moment> {
        let mut requests = self.calls_from(self.exchange.opener);
        let latest = requests
            .clone()
            .last()
            .filter(|call| call.refusal.is_none())?;
        (self.exchange.is_waiting() && !requests.any(|call| call.is_accepted))
            .then_some(latest.when)
    }

    /// The refusal of the answer, if no branch and no second try was accepted.
    pub fn refused_report(&self) -> Option<(u16, Moment)> {
        let mut reports = self.calls_from(self.exchange.responder());
        let refusal = reports.clone().last()?.refusal?;
        (!reports.any(|call| call.is_accepted)).then_some(refusal)
    }

    pub fn no_response(&mut self, cx: &mut Context) {
        let Some(sent) = self.unresponded().filter(|_| self.exchange.sees_all(cx)) else {
            return self.exchange.stop_waiting(Ending::Other, cx);
        };
        let request = words::request(self.exchange.transfer.kind);
        let message = format!(
            "the MESSAGE with the {request} got no final response within {}, and no RP answer",
            cx.limits.sip_response
        );
        let claim = Claim::new(Rule::SIP_NO_RESPONSE, sent.at, message.clone())
            .expected("a final response from the next hop");
        self.exchange
            .raise(claim.blame(Blame::sender(self.exchange.responder())), cx);
        self.exchange.fail(Ending::Other, |_| message, cx);
    }

    pub fn report_refused(&mut self, cx: &mut Context) {
        let Some((status, when)) = self.refused_report() else {
            return;
        };
        let responder = self.exchange.responder();
        self.calls.retain(|call| call.from != responder);
        // A forked report also reaches devices that sent nothing, and a 488 is what a report that
        // names no request has coming.
        let is_explained = self.exchange.asked.is_none()
            || self
                .exchange
                .transfer
                .findings
                .iter()
                .any(|finding| finding.severity > Severity::Note)
            || !self.exchange.sees_all(cx);
        let message = format!(
            "the MESSAGE with the answer was refused with SIP status {}, so {} never took it",
            words::sip_status(status),
            sender(self.exchange.opener)
        );
        let severity = if is_explained {
            Severity::Note
        } else {
            Severity::Warning
        };
        self.exchange.transfer.sip_status = Some(status);
        self.exchange.raise(
            Claim::new(Rule::SIP_REJECTED, when.at, message).severity(severity),
            cx,
        );
    }
}
