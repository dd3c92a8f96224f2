//! RP without CP, as over SIP (TS 24.341): pairing answers with requests, and SIP's own responses.

use smallvec::SmallVec;

use super::context::{Context, Moment, earliest, sender};
use super::exchange::{Answered, Carried, Exchange};
use super::link::Link;
use super::reaction::{Reaction, Stimulus};
use super::reading::{Defect, Flaw, RpKind, Rpdu};
use super::silence::Interruption;
use super::smma::SmmaEnd;
use super::words;
use crate::event::{CallId, SipRequest, SipResponse};
use crate::time::Time;
use crate::track::ledger::Claim;
use crate::track::{Blame, EndState, Kept, Outcome, Step, StepKind};
use crate::{Direction, Rule, Severity};

/// One for each reference in each direction.
const MAX_RELAYS: usize = 512;
/// Answered transfers that one subscriber keeps for stragglers.
const MAX_LINGERING: usize = 16;
const MAX_CALLS: usize = 8;

/// One MESSAGE transaction.
struct Call {
    id: CallId,
    from: Direction,
    when: Moment,
    is_accepted: bool,
    refusal: Option<(u16, Moment)>,
}

pub(super) struct Relay {
    pub exchange: Exchange,
    calls: SmallVec<[Call; 2]>,
    /// Held back for a moment, since merged files can show an answer just before its request.
    suspicion: Option<Box<Claim>>,
    interruption: Option<Interruption>,
    pub last_heard: Time,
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
    fn new(exchange: Exchange) -> Box<Self> {
        let last_heard = exchange.began.clock;
        Box::new(Self {
            exchange,
            calls: SmallVec::new(),
            suspicion: None,
            interruption: None,
            last_heard,
        })
    }

    fn calls_from(&self, side: Direction) -> impl Iterator<Item = &Call> + Clone {
        self.calls.iter().filter(move |call| call.from == side)
    }

    fn is_named_by(&self, sip: Option<SipRequest>) -> bool {
        sip.is_some_and(|sip| {
            self.calls_from(self.exchange.opener)
                .any(|call| sip.in_reply_to.contains(&call.id))
        })
    }

    /// SIP refused the request, so no RP answer is due.
    fn is_refused(&self) -> bool {
        self.exchange.transfer.outcome == Outcome::Failed && self.exchange.overdue.is_none()
    }

    /// A back-to-back agent's copy, or the request again after a challenge, redirect or failover.
    fn continues_with(&self, request: &Relayed, cx: &Context) -> bool {
        let exchange = &self.exchange;
        let age = request.when.since(exchange.began);
        exchange.opener == request.from
            && match exchange.asked {
                None => {
                    exchange.transfer.rp_ref == request.rpdu.reference
                        && age <= cx.limits.crossing
                        && self.calls.len() < 2
                        && self.could_precede(request)
                }
                Some(_) if exchange.request_digest != request.rpdu.digest => false,
                Some(_) if self.is_refused() => age <= cx.limits.sip_response + cx.limits.crossing,
                Some(_) => exchange.answered.is_none() && age <= cx.limits.tr1m_max,
            }
    }

    /// Whether the lone answer that it holds may be to this request.
    fn could_precede(&self, request: &Relayed) -> bool {
        self.suspicion.is_some() || request.when.at.time <= self.exchange.began.at.time
    }

    fn add(&mut self, relayed: &Relayed, is_repeat: bool, cx: &mut Context) -> Kept {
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

    fn hear_request(&mut self, relayed: &Relayed, cx: &mut Context) {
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

    fn hear_answer(&mut self, relayed: &Relayed, cx: &mut Context) -> Option<Stimulus> {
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

    fn judge_in_reply_to(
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

    fn hear_response(&mut self, index: usize, status: u16, when: Moment, cx: &mut Context) {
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
            self.exchange.fail(SmmaEnd::Other, |_| message, cx);
        }
    }

    pub fn interrupt(&mut self, interruption: Interruption) {
        if self.exchange.is_waiting() {
            self.exchange.transfer.add_step(interruption.step(), &[]);
            self.interruption.get_or_insert(interruption);
        }
    }

    /// The latest MESSAGE with the request, if none has had a final response.
    fn unresponded(&self) -> Option<Moment> {
        let mut requests = self.calls_from(self.exchange.opener);
        let latest = requests
            .clone()
            .last()
            .filter(|call| call.refusal.is_none())?;
        (self.exchange.is_waiting() && !requests.any(|call| call.is_accepted))
            .then_some(latest.when)
    }

    /// The refusal of the answer, if no branch and no second try was accepted.
    fn refused_report(&self) -> Option<(u16, Moment)> {
        let mut reports = self.calls_from(self.exchange.responder());
        let refusal = reports.clone().last()?.refusal?;
        (!reports.any(|call| call.is_accepted)).then_some(refusal)
    }

    fn next_timer(&self, cx: &Context) -> Option<(Time, Timer)> {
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

    pub fn due(&self, cx: &Context) -> Time {
        let forgotten = || {
            self.last_heard
                .max(self.exchange.overdue.unwrap_or(Time::MIN))
                + cx.linger()
        };
        self.next_timer(cx).map_or_else(forgotten, |(due, _)| due)
    }

    /// Fires the timers that the trace has passed, and returns whether to keep the transfer.
    pub fn tick(&mut self, cx: &mut Context) -> bool {
        while let Some((due, timer)) = self.next_timer(cx).filter(|&(due, _)| due < cx.ledger.now) {
            match timer {
                Timer::Suspicion => self.raise_suspicion(cx),
                Timer::ResponseDue => self.no_response(cx),
                Timer::AnswerDue => self.exchange.expire(due, cx),
                Timer::ReportAbsence => self.exchange.report_absence(cx),
                Timer::ReportRefused => self.report_refused(cx),
            }
        }
        self.due(cx) >= cx.ledger.now
    }

    fn raise_suspicion(&mut self, cx: &mut Context) {
        if let Some(claim) = self.suspicion.take() {
            self.exchange.raise(*claim, cx);
        }
    }

    fn no_response(&mut self, cx: &mut Context) {
        let Some(sent) = self.unresponded().filter(|_| self.exchange.sees_all(cx)) else {
            return self.exchange.stop_waiting(SmmaEnd::Other, cx);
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
        self.exchange.fail(SmmaEnd::Other, |_| message, cx);
    }

    fn report_refused(&mut self, cx: &mut Context) {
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

    pub fn finish(mut self: Box<Self>, cut_short: &str, cx: &mut Context) {
        self.raise_suspicion(cx);
        self.report_refused(cx);
        if let Some(interruption) = self
            .interruption
            .filter(|_| self.exchange.is_waiting() && self.exchange.sees_all(cx))
        {
            self.exchange.fail(
                SmmaEnd::Other,
                |_| format!("{} before the answer", interruption.words()),
                cx,
            );
        }
        self.exchange.finish(cut_short, cx);
    }
}

impl Link {
    pub fn hear_rp(&mut self, relayed: &Relayed, cx: &mut Context) {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let reaction = if from == Direction::Up {
            self.reactions.hear_rp(rpdu, when)
        } else {
            Reaction::default()
        };
        let (index, stimulus) = match rpdu.kind {
            RpKind::Data | RpKind::Smma => (Some(self.relay_request(relayed, cx)), None),
            RpKind::Ack | RpKind::Error => self.relay_answer(relayed, &reaction, cx),
            RpKind::Unknown => (None, None),
        };
        if index.is_none() {
            for flaw in relayed.flaws {
                self.raise_on(None, flaw.claim(Some(from), when), cx);
            }
        }
        if let Some(claim) = reaction.wrong {
            self.raise_on(reaction.transfer, claim, cx);
        }
        let transfer = index
            .and_then(|index| self.relays.get(index))
            .map(|relay| relay.exchange.transfer.id);
        if let Some(stimulus) = Stimulus::of_rp(rpdu)
            .or(stimulus)
            .filter(|_| from == Direction::Down)
        {
            // Over SIP the phone may refuse the MESSAGE instead.
            self.reactions.owe(
                if sip.is_some() {
                    stimulus.optional()
                } else {
                    stimulus
                },
                when,
                None,
                transfer,
            );
        }
    }

    fn relay_request(&mut self, relayed: &Relayed, cx: &mut Context) -> usize {
        let Relayed {
            rpdu, from, when, ..
        } = *relayed;
        if let Some(index) = self
            .relays
            .iter()
            .rposition(|relay| relay.continues_with(relayed, cx))
        {
            self.relays[index].hear_request(relayed, cx);
            return index;
        }
        let holder = self
            .relays
            .iter()
            .map(|relay| &relay.exchange)
            .rfind(|exchange| {
                exchange.opener == from
                    && exchange.transfer.rp_ref == rpdu.reference
                    && exchange.is_waiting()
            });
        let holder = holder.filter(|holder| {
            when.since(holder.began) < cx.limits.tr1m_min && holder.can_blame_silence(cx)
        });
        let claim = holder.zip(rpdu.reference).map(|(holder, reference)| {
            let message = format!("{} gave reference {reference} to a new request while its request in frame {} had it and was unanswered", sender(from), holder.began.at.frame);
            Claim::new(Rule::RP_REFERENCE_IN_USE, when.at, message).blame(Blame::sender(from)).expected("a reference that tells the answers apart")
        });
        let index = self.add_relay(from, when, cx);
        self.has_opened[from.index()] = true;
        self.relays[index].hear_request(relayed, cx);
        if let Some(claim) = claim {
            self.relays[index].exchange.raise(claim, cx);
        }
        index
    }

    fn relay_answer(
        &mut self,
        relayed: &Relayed,
        reaction: &Reaction,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Relayed {
            rpdu,
            from,
            sip,
            when,
            ..
        } = *relayed;
        let fits = |relay: &Relay| {
            relay.exchange.responder() == from && relay.exchange.transfer.rp_ref == rpdu.reference
        };
        let relays = || self.relays.iter();
        let paired = relays()
            .rposition(|relay| relay.is_named_by(sip) && fits(relay))
            .or_else(|| {
                relays()
                    .rposition(|relay| relay.is_named_by(sip) && relay.exchange.responder() == from)
            })
            .or_else(|| relays().position(|relay| fits(relay) && relay.exchange.is_waiting()))
            .or_else(|| relays().rposition(|relay| fits(relay)));
        if let Some(index) = paired {
            self.has_newly_closed = true;
            return (Some(index), self.relays[index].hear_answer(relayed, cx));
        }
        if reaction.is_provoked {
            let index =
                relays().position(|relay| Some(relay.exchange.transfer.id) == reaction.transfer);
            return (
                index.inspect(|&index| _ = self.relays[index].add(relayed, false, cx)),
                None,
            );
        }
        // With a request open, an answer for another reference is suspect even early in a trace.
        let waiting = self
            .relays
            .iter_mut()
            .map(|relay| &mut relay.exchange)
            .rfind(|exchange| exchange.responder() == from && exchange.is_waiting());
        let hint = waiting.map(|exchange| {
            exchange.faults[from.index()]
                .get_or_insert((Rule::RP_UNSOLICITED_ANSWER, when.at.frame));
            format!(
                "; the request in frame {} has reference {}",
                exchange.began.at.frame,
                exchange.transfer.rp_ref.unwrap_or_default()
            )
        });
        let is_suspect =
            self.knows_all_of(from.reverse(), cx) && rpdu.defect != Some(Defect::ReservedType);
        let index = self.add_relay(from.reverse(), when, cx);
        let relay = &mut self.relays[index];
        relay.hear_answer(relayed, cx);
        self.has_newly_closed = true;
        if !is_suspect {
            return (Some(index), None);
        }
        let reference = rpdu.reference.unwrap_or_default();
        let message = format!(
            "{} sent an {} for reference {reference}, which no open request has{}",
            sender(from),
            rpdu.kind.name(),
            hint.unwrap_or_default()
        );
        let claim = Claim::new(Rule::RP_UNSOLICITED_ANSWER, when.at, message)
            .expected("an answer with the reference of its request");
        relay.suspicion = Some(Box::new(claim.blame(Blame::sender(from))));
        (
            Some(index),
            Some(Stimulus::of_unknown_reference(rpdu).optional()),
        )
    }

    fn add_relay(&mut self, opener: Direction, when: Moment, cx: &mut Context) -> usize {
        if self.relays.len() > MAX_LINGERING {
            let mut closed = self
                .relays
                .iter()
                .enumerate()
                .filter(|(_, relay)| !relay.exchange.is_waiting());
            let oldest = closed
                .next()
                .map(|(index, _)| index)
                .filter(|_| closed.count() >= MAX_LINGERING);
            if let Some(index) = oldest.or((self.relays.len() >= MAX_RELAYS).then_some(0)) {
                let relay = self.relays.remove(index);
                cx.ledger
                    .evicted(super::OPEN_TRANSFERS, relay.exchange.is_waiting().into());
                relay.finish(super::EVICTED, cx);
                cx.forgetful_until = when.clock + cx.linger();
            }
        }
        self.relays.push(Relay::new(Exchange::new(
            &self.conversation,
            opener,
            when,
            cx,
        )));
        self.relays.len() - 1
    }

    pub fn hear_sip_response(&mut self, response: SipResponse, when: Moment, cx: &mut Context) {
        for relay in self.relays.iter_mut().rev() {
            if let Some(index) = relay
                .calls
                .iter()
                .position(|call| call.id == response.call_id)
            {
                return relay.hear_response(index, response.status, when, cx);
            }
        }
    }
}
