//! One transfer of RP without CP, as over SIP (TS 24.341 5.3).

use super::duty::{Force, Stimulus};
use super::exchange::{Carried, Exchange};
use super::legs::TrackedLeg;
use super::message::{Defect, Flaw, Rpdu};
use super::sip::Calls;
use crate::base::time::Time;
use crate::event::{CallId, SipRequest, SipResponse};
use crate::track::context::Context;
use crate::track::history::smma::Ending;
use crate::track::state::EndState;
use crate::track::timers::{Action, Moment, Timer};
use crate::track::transfer::{Outcome, Step, StepKind};
use crate::{Direction, Severity};

/// An RPDU with the MESSAGE around it.
#[derive(Clone, Copy)]
pub(in crate::track) struct Relayed<'a> {
    pub rpdu: &'a Rpdu<'a>,
    pub flaws: &'a [Flaw],
    pub from: Direction,
    pub sip: Option<SipRequest<'a>>,
    pub when: Moment,
}

pub(in crate::track) struct Relay {
    exchange: Exchange,
    calls: Calls,
}

impl Relay {
    pub(super) fn new(exchange: Exchange) -> Self {
        let calls = Calls::default();
        Self { exchange, calls }
    }

    pub(super) fn has_call(&self, id: CallId) -> bool {
        self.calls.has(id)
    }

    pub(super) fn is_named_by(&self, sip: Option<SipRequest>) -> bool {
        sip.is_some_and(|sip| self.calls.is_named(self.exchange.opener(), sip))
    }

    /// SIP refused the request, so no RP answer is due.
    fn is_refused(&self) -> bool {
        self.exchange.transfer.outcome == Outcome::Failed && !self.exchange.has_expired()
    }

    /// Whether a request belongs here: as a back-to-back agent's copy, as the repeat after a
    /// challenge, redirect or failover, or because its answer was captured just before it.
    pub(super) fn continues_with(&self, request: &Relayed, cx: &Context) -> bool {
        let (exchange, limits) = (&self.exchange, cx.limits);
        let age = request.when.since(exchange.began());
        exchange.opener() == request.from
            && match exchange.asked() {
                None => {
                    let is_earlier = request.when.at.time <= exchange.began().at.time;
                    exchange.transfer.rp_ref == request.rpdu.reference
                        && age <= limits.crossing
                        && self.calls.len() < 2
                        && (exchange.held().is_some() || is_earlier)
                }
                Some(_) if !exchange.is_request(request.rpdu.digest) => false,
                Some(_) if self.is_refused() => age <= limits.sip_response + limits.crossing,
                Some(_) => exchange.answered().is_none() && age <= limits.tr1m_max,
            }
    }

    /// Records an RPDU without judging it.
    pub(super) fn add<'a>(
        &mut self,
        relayed: &Relayed<'a>,
        is_repeat: bool,
        cx: &mut Context,
    ) -> Carried<'a> {
        let (rpdu, from, when) = (relayed.rpdu, relayed.from, relayed.when);
        let call_id = relayed.sip.map(|sip| sip.call_id);
        let step = Step {
            code: rpdu.cause.map(u16::from),
            is_repeat,
            call_id,
            ..Step::new(when.at, StepKind::Rp, Some(from), rpdu.kind.name())
        };
        if let Some(id) = call_id {
            self.calls.add(id, from, when);
        }
        let whole = rpdu.octets;
        let kept = self.exchange.add_message(step, whole, relayed.flaws, cx);
        Carried {
            rpdu,
            from,
            when,
            whole,
            kept,
        }
    }

    pub(super) fn hear_request(&mut self, relayed: &Relayed, cx: &mut Context) {
        let (is_repeat, when) = (self.exchange.asked().is_some(), relayed.when);
        let request = self.add(relayed, is_repeat, cx);
        if is_repeat {
            self.exchange.count_repeat(true, when);
            self.exchange.transfer.retransmissions = self.exchange.request_repeats();
            if self.is_open() || self.is_refused() {
                self.exchange.restart(when, cx);
            }
        } else {
            let digest = relayed.rpdu.digest;
            self.exchange.hear_request(Some(request), digest, when, cx);
        }
        self.note_states();
        self.set_timers(cx);
    }

    pub(super) fn hear_answer(&mut self, relayed: &Relayed, cx: &mut Context) -> Option<Stimulus> {
        let is_repeat = self.exchange.is_answer(relayed.rpdu.digest);
        let answer = self.add(relayed, is_repeat, cx);
        let mut stimulus = None;
        if !is_repeat && answer.rpdu.defect != Some(Defect::ReservedType) {
            let is_named = self.is_named_by(relayed.sip);
            if let Some(sip) = relayed.sip.filter(|_| !is_named) {
                self.judge_in_reply_to(sip, answer, cx);
            }
            stimulus = self.exchange.hear(answer, is_named, cx);
        }
        self.note_states();
        self.set_timers(cx);
        stimulus.map(|stimulus| stimulus.at_most(Force::Optional))
    }

    /// For an answer whose In-Reply-To does not name the request.
    fn judge_in_reply_to(&mut self, sip: SipRequest, answer: Carried, cx: &mut Context) {
        let exchange = &mut self.exchange;
        let say = exchange.findings(answer.from, answer.when.at);
        if sip.in_reply_to.is_empty() {
            exchange.raise(say.in_reply_to_missing(answer.rpdu), cx);
        } else if let Some(request) = self.calls.of(exchange.opener()).next()
            && exchange.sees_all(cx)
        {
            let frame = request.sent.at.frame;
            exchange.raise(say.in_reply_to_unknown(answer.rpdu, frame), cx);
        }
    }

    pub(super) fn hear_response(&mut self, response: SipResponse, when: Moment, cx: &mut Context) {
        let SipResponse { call_id, status } = response;
        let Some((call, is_latest)) = self.calls.respond(call_id, status, when) else {
            return;
        };
        let from = call.from.reverse();
        let step = Step {
            code: Some(status),
            call_id: Some(call_id),
            ..Step::new(when.at, StepKind::SipResponse, Some(from), "SIP")
        };
        self.exchange.add_message(step, &[], &[], cx);
        if call.from == self.exchange.opener() && !call.is_accepted {
            if is_latest {
                self.exchange.transfer.sip_status = Some(status);
            }
            if status >= 300 {
                let say = self.exchange.findings(from, when.at);
                let (claim, reason) = say.request_refused(status);
                self.exchange.raise(claim, cx);
                if is_latest && self.is_open() {
                    self.exchange.abort(Ending::Other, Some(reason), cx);
                }
            } else if self.is_refused() {
                self.exchange.restart(when, cx);
            }
        }
        self.set_timers(cx);
    }

    fn note_states(&mut self) {
        let states = [Direction::Up, Direction::Down].map(|side| EndState {
            cp: None,
            rp: self.exchange.state_of(side),
        });
        if let Some(step) = self.exchange.transfer.steps.last_mut() {
            step.states = Some(states);
        }
    }

    /// The two timers of SIP run for as long as a call is unanswered, or refused.
    fn set_timers(&mut self, cx: &Context) {
        let (exchange, limit) = (&mut self.exchange, cx.limits.sip_response + cx.limits.slack);
        let unanswered = self.calls.unanswered(exchange.opener());
        let refusal = self.calls.refusal(exchange.responder());
        for (timer, start) in [
            (
                Timer::SipResponse,
                unanswered.filter(|_| exchange.is_waiting()),
            ),
            (Timer::SipRefusal, refusal.map(|(_, when)| when)),
        ] {
            let action = start.map_or(Action::Stop, |start| Action::Start(start.clock + limit));
            exchange.timers.apply(timer, action);
        }
    }

    fn judge_silence(&mut self, cx: &mut Context) {
        let exchange = &mut self.exchange;
        let unanswered = self.calls.unanswered(exchange.opener());
        let reason = unanswered.filter(|_| exchange.sees_all(cx)).map(|sent| {
            let say = exchange.findings(exchange.responder(), sent.at);
            let (claim, reason) = say.no_sip_response(cx.limits);
            exchange.raise(claim, cx);
            reason
        });
        exchange.abort(Ending::Other, reason, cx);
    }

    fn judge_refused_answer(&mut self, cx: &mut Context) {
        let exchange = &mut self.exchange;
        let Some((status, when)) = self.calls.refusal(exchange.responder()) else {
            return;
        };
        self.calls.forget(exchange.responder());
        // A forked report also reaches devices that sent nothing, and a faulty one deserves its 488.
        let mut findings = exchange.transfer.findings.iter();
        let is_explained = exchange.asked().is_none()
            || findings.any(|finding| finding.severity > Severity::Note)
            || !exchange.sees_all(cx);
        let severity = if is_explained {
            Severity::Note
        } else {
            Severity::Warning
        };
        exchange.transfer.sip_status = Some(status);
        let say = exchange.findings(exchange.opener(), when.at);
        exchange.raise(say.answer_refused(status).severity(severity), cx);
    }
}

impl TrackedLeg for Relay {
    fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    fn exchange_mut(&mut self) -> &mut Exchange {
        &mut self.exchange
    }

    fn is_open(&self) -> bool {
        self.exchange.is_waiting()
    }

    fn expire(&mut self, timer: Timer, due: Time, cx: &mut Context) {
        match timer {
            Timer::SipResponse => self.judge_silence(cx),
            Timer::SipRefusal => self.judge_refused_answer(cx),
            _ => self.exchange.expire(timer, due, cx),
        }
        self.set_timers(cx);
    }

    fn finish(mut self: Box<Self>, cut_short: &str, cx: &mut Context) {
        self.exchange.raise_held(cx);
        self.judge_refused_answer(cx);
        if let Some(interruption) = self.exchange.interruption()
            && self.is_open()
            && self.exchange.sees_all(cx)
        {
            let reason = format!("{interruption} before the answer");
            self.exchange.abort(Ending::Other, Some(reason), cx);
        }
        self.exchange.finish(cut_short, cx);
    }
}
