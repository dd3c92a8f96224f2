//! One transfer of RP without CP, as over SIP (TS 24.341 5.3).

use super::duty::{Force, Stimulus};
use super::exchange::{Carried, Exchange};
use super::hops;
use super::legs::TrackedLeg;
use super::message::{Defect, Flaw, Rpdu};
use super::sip::Calls;
use crate::base::time::Time;
use crate::event::{CallId, Refusal, Role, SipHop, SipRequest, SipResponse};
use crate::track::context::Context;
use crate::track::obstacle::Obstacle;
use crate::track::rp::smma::Ending;
use crate::track::state::EndState;
use crate::track::timers::{Action, Moment, Timer};
use crate::track::transfer::Kept;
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
    /// Who refused the MESSAGE with the answer, and in what words.
    answer_refusal: Option<Box<Refusal>>,
}

impl Relay {
    pub(super) fn new(exchange: Exchange) -> Self {
        let calls = Calls::default();
        Self {
            exchange,
            calls,
            answer_refusal: None,
        }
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
                    let lead = request.when.at.time - exchange.began().at.time;
                    let is_earlier =
                        lead <= cx.recorder.trust.skew(exchange.transfer.conversation.path);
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
        if let Some(hop) = relayed.sip.and_then(|sip| sip.hop) {
            self.hear_hop(hop, when, cx);
        }
        let whole = rpdu.octets;
        let kept = self.exchange.add_message(step, whole, relayed.flaws, cx);
        if let Some(sip) = relayed.sip.filter(|_| from == self.exchange.opener())
            && self.exchange.transfer.call_id == Kept::default()
        {
            self.exchange.transfer.call_id = self.exchange.transfer.keep(sip.call_id_text);
        }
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

    pub(super) fn hear_hop(&mut self, hop: &SipHop, when: Moment, cx: &Context) {
        let transfer = &mut self.exchange.transfer;
        if let Some(call) = self.calls.get(hop.call_id) {
            let first = (call.sent.at, transfer.conversation.ends[call.from.index()]);
            hops::add(&mut transfer.hops, *hop, when.at, first);
        }
        self.set_timers(cx);
    }

    /// Whom a refusal of this call is owed to. A proxy that gives up on the next hop is not at
    /// fault, and one whose far side the trace lacks may only pass a response on.
    fn trace_back(&self, call_id: CallId, status: u16, refusal: &Refusal) -> Refusal {
        let mut refusal = refusal.clone();
        let last = hops::last(&self.exchange.transfer.hops, call_id).map(|hop| hop.way);
        let more = match last.filter(|_| refusal.sender.role == Role::Proxy) {
            Some(last) if last.to != refusal.sender && status == 408 => {
                format!("after the {} had not answered it", last.to)
            }
            Some(last) if last.to == refusal.sender && last.is_watched => return refusal,
            Some(last) if last.to == refusal.sender => {
                "(or passed that on from beyond the trace)".to_owned()
            }
            _ => return refusal,
        };
        refusal.detail = Some(
            format!("{} {more}", refusal.detail.unwrap_or_default())
                .trim_start()
                .into(),
        );
        refusal
    }

    pub(super) fn hear_response(&mut self, response: SipResponse, when: Moment, cx: &mut Context) {
        let SipResponse {
            call_id,
            status,
            refusal,
        } = response;
        let refusal = refusal.map(|refusal| self.trace_back(call_id, status, refusal));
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
                let (claim, reason) = say.request_refused(status, refusal.as_ref());
                self.exchange.raise(claim, cx);
                if is_latest && self.is_open() {
                    let hops = &self.exchange.transfer.hops;
                    let silent = hops::last(hops, call_id)
                        .filter(|_| status == 408)
                        .map(|hop| hop.way.to);
                    let (frame, time) = (when.at.frame, when.at.time);
                    self.exchange.transfer.obstacle = silent
                        .or(refusal.map(|refusal| refusal.sender))
                        .map(|node| {
                            Box::new(Obstacle {
                                name: Obstacle::SIP_REFUSED,
                                frame,
                                time,
                                node,
                                sentence: reason.clone(),
                            })
                        });
                    self.exchange.abort(Ending::Other, Some(reason), cx);
                }
            } else if self.is_refused() {
                self.exchange.restart(when, cx);
            }
        } else if let Some(refusal) = refusal {
            self.answer_refusal.get_or_insert(Box::new(refusal));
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
        let relayed_answer = self
            .calls
            .unanswered(exchange.responder())
            .filter(|_| !exchange.transfer.hops.is_empty())
            .map(|call| call.sent);
        for (timer, start) in [
            (
                Timer::SipResponse,
                unanswered
                    .filter(|_| exchange.is_waiting())
                    .map(|call| call.sent),
            ),
            (
                Timer::SipRefusal,
                refusal.map(|(_, when)| when).or(relayed_answer),
            ),
        ] {
            let action = start.map_or(Action::Stop, |start| Action::Start(start.clock + limit));
            exchange.timers.apply(timer, action);
        }
    }

    fn judge_silence(&mut self, cx: &mut Context) {
        let exchange = &mut self.exchange;
        let unanswered = self.calls.unanswered(exchange.opener());
        let reason = unanswered.filter(|_| exchange.sees_all(cx)).map(|call| {
            let (say, hops) = (
                exchange.findings(exchange.responder(), call.sent.at),
                &exchange.transfer.hops,
            );
            let obstacle = hops::swallowed(hops, call.id, say.request());
            let (claim, reason) = match &obstacle {
                Some(obstacle) => (say.not_forwarded(obstacle), obstacle.sentence.clone()),
                None => {
                    say.no_sip_response(cx.limits, hops::last(hops, call.id).map(|hop| hop.way.to))
                }
            };
            exchange.transfer.obstacle = obstacle.map(Box::new);
            exchange.raise(claim, cx);
            reason
        });
        exchange.abort(Ending::Other, reason, cx);
    }

    fn judge_lost_answer(&mut self, cx: &mut Context) {
        let exchange = &mut self.exchange;
        let Some(call) = self.calls.unanswered(exchange.responder()) else {
            return;
        };
        self.calls.forget(exchange.responder());
        let obstacle = hops::swallowed(&exchange.transfer.hops, call.id, "answer");
        if let Some(obstacle) = obstacle.filter(|_| exchange.sees_all(cx)) {
            let say = exchange.findings(exchange.opener(), call.sent.at);
            exchange.raise(say.not_forwarded(&obstacle), cx);
        }
    }

    /// A relay may accept a request itself, and then drop it.
    fn explain_by_hops(&mut self, cx: &mut Context) {
        let exchange = &mut self.exchange;
        if exchange.transfer.outcome != Outcome::Failed || !exchange.has_expired() {
            // A refusal that was made good explains nothing.
            exchange
                .transfer
                .obstacle
                .take_if(|_| exchange.transfer.outcome != Outcome::Failed);
            return;
        }
        let Some(call) = self
            .calls
            .of(exchange.opener())
            .last()
            .filter(|call| call.is_accepted && exchange.sees_all(cx))
        else {
            return;
        };
        let request = exchange.findings(call.from, call.sent.at).request();
        let transfer = &mut exchange.transfer;
        transfer.obstacle = hops::swallowed(&transfer.hops, call.id, request).map(Box::new);
        if let Some((obstacle, reason)) = transfer.obstacle.as_ref().zip(transfer.reason.as_mut()) {
            *reason = format!("{}; then {reason}", obstacle.sentence);
        }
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
        exchange.raise(
            say.answer_refused(status, self.answer_refusal.take().as_deref())
                .severity(severity),
            cx,
        );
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
            Timer::SipRefusal => {
                self.judge_refused_answer(cx);
                self.judge_lost_answer(cx);
            }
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
        self.explain_by_hops(cx);
        self.exchange.finish(cut_short, cx);
    }
}
