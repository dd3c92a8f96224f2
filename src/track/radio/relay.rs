//! One transfer of RP without CP, as over SIP (TS 24.341).

use smallvec::SmallVec;

use super::context::{Context, Moment, earliest};
use super::exchange::{Answered, Carried, Exchange};
use super::reaction::Stimulus;
use super::reading::{Defect, Flaw, Rpdu};
use super::silence::Interruption;
use super::sip::Call;
use super::smma::Ending;
use crate::Direction;
use crate::base::time::Time;
use crate::event::SipRequest;
use crate::track::recorder::Claim;
use crate::track::{Blame, EndState, Kept, Outcome, Step, StepKind};

const MAX_CALLS: usize = 8;

pub(super) struct Relay {
    /// Held back for a moment, since merged files can show an answer just before its request.
    pub suspicion: Option<Box<Claim>>,
    pub has_refusal: bool,
    pub last_heard: Time,
    pub exchange: Exchange,
    pub calls: SmallVec<[Call; 2]>,
    interruption: Option<Interruption>,
}

#[derive(Clone, Copy)]
enum Timer {
    Suspicion,
    ResponseDue,
    AnswerDue,
    ReportAbsence,
    ReportRefused,
}

/// An RPDU with the MESSAGE around it.
#[derive(Clone, Copy)]
pub(super) struct Relayed<'a> {
    pub rpdu: &'a Rpdu<'a>,
    pub flaws: &'a [Flaw],
    pub from: Direction,
    pub sip: Option<SipRequest<'a>>,
    pub when: Moment,
}

impl Relay {
    pub fn new(exchange: Exchange) -> Box<Self> {
        let last_heard = exchange.began.clock;
        Box::new(Self {
            exchange,
            calls: SmallVec::new(),
            suspicion: None,
            has_refusal: false,
            interruption: None,
            last_heard,
        })
    }

    /// SIP refused the request, so no RP answer is due.
    pub fn is_refused(&self) -> bool {
        self.exchange.transfer.outcome == Outcome::Failed && self.exchange.overdue.is_none()
    }

    /// A back-to-back agent's copy, or the request again after a challenge, redirect or failover.
    pub fn continues_with(&self, request: &Relayed, cx: &Context) -> bool {
        let exchange = &self.exchange;
        let age = || request.when.since(exchange.began);
        exchange.opener == request.from
            && match exchange.asked {
                None => {
                    exchange.transfer.rp_ref == request.rpdu.reference
                        && age() <= cx.limits.crossing
                        && self.calls.len() < 2
                        && self.could_precede(request)
                }
                Some(_) if exchange.request_digest != request.rpdu.digest => false,
                Some(_) if self.is_refused() => {
                    age() <= cx.limits.sip_response + cx.limits.crossing
                }
                Some(_) => exchange.answered.is_none() && age() <= cx.limits.tr1m_max,
            }
    }

    /// Whether the lone answer that it holds may be to this request.
    fn could_precede(&self, request: &Relayed) -> bool {
        self.suspicion.is_some() || request.when.at.time <= self.exchange.began.at.time
    }

    pub fn add(&mut self, relayed: &Relayed, is_repeat: bool, cx: &mut Context) -> Kept {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let step = Step::new(when.at, StepKind::Rp, Some(from), rpdu.kind.name());
        let call_id = sip.map(|sip| sip.call_id);
        let kept = self.exchange.transfer.add_step(
            Step {
                code: rpdu.cause.map(u16::from),
                is_repeat,
                call_id,
                ..step
            },
            rpdu.octets,
        );
        if let Some(id) = call_id.filter(|&id| {
            self.calls.len() < MAX_CALLS && self.calls.iter().all(|call| call.id != id)
        }) {
            self.calls.push(Call {
                id,
                from,
                when,
                is_accepted: false,
                refusal: None,
            });
        }
        if !is_repeat {
            self.exchange.raise_flaws(relayed.flaws, from, when, cx);
        }
        self.last_heard = when.clock;
        kept
    }

    fn note_states(&mut self) {
        let states = self.exchange.smr.map(|rp| EndState { cp: None, rp });
        if let Some(step) = self.exchange.transfer.steps.last_mut() {
            step.states = Some(states);
        }
    }

    pub fn hear_request(&mut self, relayed: &Relayed, cx: &mut Context) {
        let Relayed { rpdu, when, .. } = *relayed;
        let is_repeat = self.exchange.asked.is_some();
        let kept = self.add(relayed, is_repeat, cx);
        if is_repeat {
            if self.is_refused() {
                self.exchange.resume();
            }
            let exchange = &mut self.exchange;
            exchange.requests_sent = exchange.requests_sent.saturating_add(1);
            exchange.transfer.retransmissions = exchange.requests_sent - 1;
            exchange.received = when.clock;
        } else {
            self.suspicion = None;
            self.exchange.take_request(
                Some(Carried {
                    rpdu,
                    when,
                    whole: rpdu.octets,
                    kept,
                }),
                rpdu.digest,
                when,
                cx,
            );
        }
        self.note_states();
    }

    pub fn hear_answer(&mut self, relayed: &Relayed, cx: &mut Context) -> Option<Stimulus> {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let is_repeat = self.exchange.is_repeat_of_answer(rpdu);
        let kept = self.add(relayed, is_repeat, cx);
        let mut stimulus = None;
        if !is_repeat && rpdu.defect != Some(Defect::ReservedType) {
            let is_named = self.is_named_by(sip);
            if let Some(claim) = sip
                .filter(|_| !is_named)
                .and_then(|sip| self.judge_in_reply_to(sip, relayed, cx))
            {
                self.exchange.raise(claim.blame(Blame::sender(from)), cx);
            }
            let answer = Carried {
                rpdu,
                when,
                whole: rpdu.octets,
                kept,
            };
            if self.exchange.take_answer(answer, is_named, cx) == Answered::OtherReference {
                stimulus = Some(Stimulus::of_unknown_reference(rpdu).optional());
            }
        }
        self.note_states();
        stimulus
    }

    pub fn interrupt(&mut self, interruption: Interruption) {
        if self.exchange.is_waiting() {
            self.exchange.transfer.add_step(interruption.step(), &[]);
            self.interruption.get_or_insert(interruption);
        }
    }

    #[inline]
    fn next_timer(&self, cx: &Context) -> Option<(Time, Timer)> {
        // Most relays of a link only linger, and are asked after each of its messages.
        let is_settled =
            self.exchange.answered.is_some() && self.suspicion.is_none() && !self.has_refusal;
        if is_settled {
            None
        } else {
            self.next_running_timer(cx)
        }
    }

    #[inline(never)]
    fn next_running_timer(&self, cx: &Context) -> Option<(Time, Timer)> {
        let (exchange, limits) = (&self.exchange, cx.limits);

        let response_due = |sent: Moment| sent.clock + limits.sip_response + limits.slack;
        earliest([
            (
                self.suspicion
                    .as_ref()
                    .map(|_| exchange.began.clock + limits.crossing),
                Timer::Suspicion,
            ),
            (self.unresponded().map(response_due), Timer::ResponseDue),
            (exchange.answer_due(cx), Timer::AnswerDue),
            (exchange.absence_report_due(), Timer::ReportAbsence),
            (
                self.refused_report().map(|(_, when)| response_due(when)),
                Timer::ReportRefused,
            ),
        ])
    }

    #[inline]
    pub fn due(&self, cx: &Context) -> Time {
        let forgotten = || self.exchange.forgotten_at(self.last_heard, cx);
        self.next_timer(cx).map_or_else(forgotten, |(due, _)| due)
    }

    /// Fires the timers that the trace has passed, and returns whether to keep the transfer.
    pub fn tick(&mut self, cx: &mut Context) -> bool {
        while let Some((due, timer)) = self
            .next_timer(cx)
            .filter(|&(due, _)| due < cx.recorder.now)
        {
            match timer {
                Timer::Suspicion => self.raise_suspicion(cx),
                Timer::ResponseDue => self.no_response(cx),
                Timer::AnswerDue => self.exchange.expire(due, cx),
                Timer::ReportAbsence => self.exchange.report_absence(cx),
                Timer::ReportRefused => self.report_refused(cx),
            }
        }
        self.due(cx) >= cx.recorder.now
    }

    fn raise_suspicion(&mut self, cx: &mut Context) {
        if let Some(claim) = self.suspicion.take() {
            self.exchange.raise(*claim, cx);
        }
    }

    pub fn finish(mut self: Box<Self>, cut_short: &str, cx: &mut Context) {
        self.raise_suspicion(cx);
        self.report_refused(cx);
        if let Some(interruption) = self
            .interruption
            .filter(|_| self.exchange.is_waiting() && self.exchange.sees_all(cx))
        {
            self.exchange.fail(
                Ending::Other,
                |_| format!("{} before the answer", interruption.words()),
                cx,
            );
        }
        self.exchange.conclude(cut_short, cx);
        cx.recorder.finish(self.exchange.transfer);
    }
}
