//! One CP transaction (TS 24.011 5.3): it feeds the SMC machines of both ends with messages, timers
//! and releases, and passes RPDUs up to the relay layer.

use super::findings::{self, CpFindings};
use super::judgement::Judgement;
use super::message::{Cp, CpBody, Heard, Key};
use super::smc::{Input, Message, Smc, Violation};
use crate::base::time::{Span, Time};
use crate::event::{Conversation, Domain};
use crate::track::context::{Context, SHORTEST_REUSE};
use crate::track::recorder::Claim;
use crate::track::rp::causes::request_name;
use crate::track::rp::duty::Stimulus;
use crate::track::rp::exchange::{Carried, Exchange};
use crate::track::rp::findings::party;
use crate::track::rp::interruption::Interruption;
use crate::track::rp::legs::TrackedLeg;
use crate::track::rp::message::{Defect, RpKind};
use crate::track::rp::smma::{CONNECTION_SET_UP, Ending};
use crate::track::rp::smr;
use crate::track::state::EndState;
use crate::track::timers::{Moment, Timer};
use crate::track::transfer::{Kind, Stamp, Step, StepKind};
use crate::{Direction, Rule};

const SIDES: [Direction; 2] = [Direction::Up, Direction::Down];

/// What the transaction before it on the same TI leaves to a new one.
#[derive(Clone, Copy, Default)]
pub(super) struct Predecessor {
    pub reference: Option<u8>,
    pub is_still_open: bool,
}

pub(in crate::track) struct Transaction {
    key: Key,
    exchange: Exchange,
    /// Of the phone, then of the network.
    smc: [Smc; 2],
    /// Of each side's latest CP-DATA, to know its repeats.
    digests: [Option<u64>; 2],
    /// The reference of the transaction that had this TI before.
    earlier_reference: Option<u8>,
    /// The opener's next request.
    successor: Option<Moment>,
    /// Another open transaction has the same TI, so CP-ACKs cannot be counted.
    shares_ti: bool,
    /// After a wrong TI flag, messages under either flag belong here.
    takes_either_flag: bool,
    /// When the connection last changed its channel.
    moved: Time,
    /// A handover took it to a connection that the carrier cannot follow.
    has_moved_away: bool,
}

impl Transaction {
    pub(super) fn new(
        conversation: &Conversation,
        key: Key,
        before: Predecessor,
        when: Moment,
        cx: &mut Context,
    ) -> Self {
        Self {
            key,
            exchange: Exchange::new(conversation, key.opener, Some(key.ti), when, cx),
            smc: SIDES.map(Smc::new),
            digests: [None; 2],
            earlier_reference: before.reference,
            successor: None,
            shares_ti: before.is_still_open,
            takes_either_flag: false,
            moved: Time::MIN,
            has_moved_away: false,
        }
    }

    pub fn key(&self) -> Key {
        self.key
    }

    pub(super) fn shares_ti(&self) -> bool {
        self.shares_ti
    }

    pub(super) fn takes_either_flag(&self) -> bool {
        self.takes_either_flag
    }

    fn smc(&self, side: Direction) -> &Smc {
        &self.smc[side.index()]
    }

    fn responder(&self) -> Direction {
        self.key.opener.reverse()
    }

    fn awaits_final_ack(&self) -> bool {
        self.exchange.answered().is_some() && self.smc(self.responder()).awaits_ack()
    }

    /// Whether the responder has sent anything.
    fn has_reply(&self) -> bool {
        self.smc(self.key.opener).acks_received() > 0 || self.smc(self.responder()).data_sent() > 0
    }

    /// How many CP-DATA that side has received and not acknowledged.
    pub(super) fn acks_owed_by(&self, side: Direction) -> u32 {
        let peer = self.smc(side.reverse());
        peer.data_sent().saturating_sub(peer.acks_received())
    }

    pub(super) fn is_repeat(&self, message: &Cp, from: Direction) -> bool {
        message.is_data() && self.digests[from.index()] == Some(message.digest)
    }

    /// Whether the message has this transfer's reference, or none.
    pub(super) fn has_reference_of(&self, message: &Cp) -> bool {
        let own = self.exchange.transfer.rp_ref;
        message.reference().is_none_or(|given| own == Some(given))
    }

    /// Whether an answer on its TI is more likely to a later request that the capture has missed.
    pub(super) fn may_have_successor(&self, answer: &Heard, cx: &Context) -> bool {
        let is_taken = self.exchange.answered().is_some()
            || self.exchange.asked().is_some() && !self.has_reference_of(answer.message);
        let conversation = &self.exchange.transfer.conversation;
        is_taken
            && !self.is_repeat(answer.message, answer.from)
            && !cx.sees_all(conversation, self.exchange.began().at.frame)
    }

    /// Whether a request on this transaction's TI belongs to it.
    pub(super) fn continues_with(
        &self,
        request: &Heard,
        has_new_connection: bool,
        cx: &Context,
    ) -> bool {
        let (exchange, transfer) = (&self.exchange, &self.exchange.transfer);
        exchange.is_request(request.message.digest)
            && match self.smc(self.key.opener).abort() {
                Some(abort) => {
                    abort.by != self.key.opener
                        && request.when.since(abort.when) <= cx.limits.crossing
                }
                None if self.is_open() => true,
                // A phone that does not enforce TR1M.
                None => {
                    exchange.answered().is_none()
                        && transfer.kind == Kind::Mo
                        && !has_new_connection
                }
            }
    }

    /// Whether it is open, has lost its connection, and may go on over another.
    pub fn is_detached(&self) -> bool {
        let interruption = self.exchange.interruption();
        interruption.map_or(self.has_moved_away, |end| end.can_be_outlived) && self.is_open()
    }

    /// Whether a message on another connection continues it.
    pub fn goes_on_with(&self, message: &Cp, from: Direction, is_same_phone: bool) -> bool {
        let is_connected = self.exchange.interruption().is_none() && self.is_open();
        self.key == message.key(from)
            && if message.is_request() {
                self.is_detached() && self.is_repeat(message, from)
            } else {
                (self.is_detached() || is_same_phone && is_connected)
                    && self.has_reference_of(message)
            }
    }

    fn findings(&self, side: Direction, at: Stamp) -> CpFindings {
        let ti = self.key.ti;
        CpFindings { side, at, ti }
    }

    fn judgement<'a>(&'a mut self, heard: &'a Heard) -> Judgement<'a> {
        Judgement {
            heard,
            sender: &self.smc[heard.from.index()],
            receiver: &self.smc[heard.from.reverse().index()],
            exchange: &mut self.exchange,
            successor: self.successor,
        }
    }

    #[must_use]
    #[inline(always)]
    fn step(
        &mut self,
        side: Direction,
        input: Input,
        now: Moment,
        cx: &Context,
    ) -> Option<Violation> {
        let (_, action, violation) = self.smc[side.index()].step(input, now, cx.limits);
        let tc1 = [Timer::PhoneTc1, Timer::NetworkTc1][side.index()];
        self.exchange.timers.apply(tc1, action);
        violation
    }

    /// Takes a message, and returns what its receiver must do about it if it is out of place.
    pub(super) fn hear(&mut self, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        let (peer, input) = (from.reverse(), self.classify(heard));
        let is_repeat = matches!(input, Message::Repeat { .. });
        let step = Step {
            code: message.code(),
            is_repeat,
            ..Step::new(when.at, StepKind::Cp, Some(from), message.label())
        };
        let whole = message.octets;
        let kept = self.exchange.add_message(step, whole, &message.flaws, cx);
        let carried = message.rpdu().map(|rpdu| Carried {
            rpdu,
            from,
            when,
            whole,
            kept,
        });
        self.takes_either_flag |= message.key(from) != self.key;

        let (was_open, was_aborted) = (self.is_open(), self.smc(from).abort().is_some());
        let was_acknowledged = self.smc(peer).is_acknowledged();
        let sent = self.step(from, Input::Send(input), when, cx);
        let mut received = self.step(peer, Input::Receive(input), when, cx);
        if was_aborted {
            // That the message came at all weighs more than what it holds, so it is raised first.
            self.judgement(heard).violation(received.take(), cx);
        }
        let mut stimulus = None;
        match input {
            _ if message.is_data() && !is_repeat => stimulus = self.pass_up(heard, carried, cx),
            Message::Error(cause) if !was_aborted => {
                if heard.is_provoked && matches!(cause, Some(81 | 98)) && !self.has_moved_away {
                    // The phone had nothing for that CP-ACK, so the capture missed nothing.
                    self.exchange.missed_something = false;
                }
                let reused_ti = self.earlier_reference.is_some();
                self.judgement(heard).error(cause, was_open, reused_ti, cx);
            }
            // These cannot be counted against the CP-DATA of this transaction.
            Message::Ack if self.shares_ti || heard.is_provoked => received = None,
            _ => {}
        }
        self.judgement(heard).violation(sent, cx);
        stimulus = self.judgement(heard).violation(received, cx).or(stimulus);
        if is_repeat {
            self.hear_repeat(heard, cx);
        } else if input == Message::Ack && !was_acknowledged && self.smc(peer).is_acknowledged() {
            self.hear_first_ack(heard, cx);
        }
        if from == Direction::Up || is_repeat {
            self.exchange.outlive_interruption();
        }
        self.note_states();
        stimulus
    }

    fn classify(&self, &Heard { message, from, .. }: &Heard) -> Message {
        match message.body {
            CpBody::Data(_) if self.is_repeat(message, from) => {
                let [own, peer] = [from, from.reverse()].map(|side| self.smc(side).latest());
                let is_excused = own.is_some_and(|own| {
                    self.moved >= own.last.clock
                        || peer.is_some_and(|peer| peer.last.at.frame > own.last.at.frame)
                }) || self.exchange.interruption().is_some()
                    || self.exchange.has_raised(Rule::CP_RETRANSMISSION_TOO_FAST);
                Message::Repeat { is_excused }
            }
            CpBody::Data(None) => Message::BrokenData,
            CpBody::Data(_) if self.is_first_request(message, from) => Message::Request,
            CpBody::Data(_) => Message::Data,
            CpBody::Ack => Message::Ack,
            CpBody::Error(cause) => Message::Error(cause),
            CpBody::TooShort | CpBody::UnknownType => Message::Unreadable,
        }
    }

    fn is_first_request(&self, message: &Cp, from: Direction) -> bool {
        from == self.key.opener && self.exchange.asked().is_none() && message.is_request()
    }

    /// Gives the RPDU of a new CP-DATA to the relay layer.
    fn pass_up(
        &mut self,
        heard: &Heard,
        carried: Option<Carried>,
        cx: &mut Context,
    ) -> Option<Stimulus> {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        self.digests[from.index()] = Some(message.digest);
        if self.is_first_request(message, from) {
            self.exchange
                .hear_request(carried, message.digest, when, cx);

            return None;
        }
        let carried @ Carried { rpdu, .. } = carried?;
        let is_answer = rpdu.is_answer() && from != self.key.opener;
        let is_ignored = matches!(rpdu.defect, Some(Defect::TooShort | Defect::ReservedType))
            || message.key(from) != self.key && self.exchange.asked().is_some();
        // 9.3.2: the opener refuses a second answer with an RP-ERROR.
        let is_refusal = rpdu.kind == RpKind::Error && self.smc(self.responder()).data_sent() > 1;
        let is_explained = if is_answer {
            self.exchange.is_answer(rpdu.digest)
        } else {
            heard.is_provoked || is_refusal
        };
        if is_ignored || is_explained {
            return None;
        }
        let is_sure = self.is_surely_answered_by(rpdu.reference);
        self.exchange.hear(carried, is_sure, cx)
    }

    /// Whether an answer with this reference cannot be to a later request that the capture missed.
    fn is_surely_answered_by(&self, reference: Option<u8>) -> bool {
        let (opener, exchange) = (self.smc(self.key.opener), &self.exchange);
        // A later request would have drawn a CP-ACK of its own.
        (opener.acks_received() == 1 || opener.acks_received() == 0 && exchange.is_waiting())
            && exchange.asked().is_some()
            && opener.abort().is_none()
            && !(self.shares_ti || exchange.missed_something)
            && (self.earlier_reference != reference || exchange.transfer.rp_ref == reference)
    }

    fn hear_repeat(&mut self, heard: &Heard, cx: &mut Context) {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        let (say, smc) = (self.findings(from, when.at), &self.smc[from.index()]);
        let exchange = &mut self.exchange;
        let transfer = &mut exchange.transfer;
        transfer.retransmissions = transfer.retransmissions.saturating_add(1);
        if !exchange.is_request(message.digest) {
            return;
        }
        exchange.count_repeat(!smc.is_acknowledged(), when);
        if smc.abort().is_some() {
            return;
        }
        if let Some(next) = self.successor.filter(|_| exchange.is_waiting()) {
            let mut findings = exchange.transfer.findings.iter();
            if !findings
                .any(|old| old.rule == Rule::CP_PARALLEL_TRANSFER && old.at.frame >= next.at.frame)
            {
                exchange.raise(say.parallel_transfer_proved(next.at.frame), cx);
            }
        }
        exchange.feed(smr::Input::Retransmission, when, cx);
    }

    /// Tells the relay layer that its message has arrived.
    fn hear_first_ack(&mut self, heard: &Heard, cx: &mut Context) {
        let input = match self.smc(self.key.opener).acks_received() {
            _ if self.shares_ti || heard.is_provoked => return,
            _ if heard.from == self.key.opener => smr::Input::AnswerAcknowledged,
            1 => smr::Input::RequestAcknowledged,
            _ => return,
        };
        self.exchange.feed(input, heard.when, cx);
    }

    /// The responder's CP-ACK for a request that the capture has missed.
    pub(super) fn take_first_ack(&mut self, when: Moment, cx: &Context) {
        let step = Step::new(when.at, StepKind::Cp, Some(self.responder()), "CP-ACK");
        self.exchange
            .transfer
            .add_step(step, &[0x89 | self.key.ti << 4, 0x04]);
        // It is no excess, since the CP-DATA was there.
        _ = self.step(self.key.opener, Input::Receive(Message::Ack), when, cx);
    }

    /// The opener sends its next request (3.2, 5.4). Returns the finding against that, if any.
    pub(super) fn meet_successor(&mut self, next: &Heard, cx: &mut Context) -> Option<Claim> {
        let say = self.findings(next.from, next.when.at);
        let is_same_ti = next.message.ti == self.key.ti;
        let is_first = self.successor.is_none();
        self.successor.get_or_insert(next.when);
        let Some(answer) = self.exchange.answered() else {
            return self.meet_successor_unanswered(next, is_first, cx);
        };
        let implied = self.step(self.responder(), Input::NextTransfer, next.when, cx);
        if implied.is_none() {
            return (is_same_ti && is_first && next.from == Direction::Up)
                .then(|| say.ti_reused_after_ack());
        }
        if self.exchange.has_expired() || !self.exchange.can_blame_silence(cx) {
            return None;
        }
        if is_same_ti {
            let frame = self.exchange.began().at.frame;
            return Some(say.ti_reused(frame, "whose last CP-ACK it had not sent"));
        }
        let say = self.findings(next.from, answer.at);
        let claim = say.final_ack_implied(next.message.ti, next.when.at.frame);
        self.exchange.raise(claim, cx);
        None
    }

    fn meet_successor_unanswered(
        &mut self,
        next: &Heard,
        is_first: bool,
        cx: &mut Context,
    ) -> Option<Claim> {
        let (message, from, when) = (next.message, next.from, next.when);
        let (say, began) = (self.findings(from, when.at), self.exchange.began());
        let is_alive = self.is_surely_alive(when, cx);
        if message.ti != self.key.ti {
            return (is_alive && is_first)
                .then(|| say.parallel_transfer(message.ti, began.at.frame));
        }
        if !is_alive {
            let is_waiting = self.exchange.is_waiting() && self.exchange.interruption().is_none();
            if is_waiting && !self.fail_if_unacknowledged(cx) {
                let waited = when.since(began);
                self.exchange
                    .give_up(&format!("in the {waited} until the next request"), cx);
            }
            return None;
        }
        let claim = if self.has_reply() {
            say.ti_reused(began.at.frame, "that had no answer yet")
        } else {
            say.retransmission_changed(began.at.frame)
        };
        // 9.3.2: a busy phone refuses the new request and goes on with the old one.
        let phone_is_busy = from == Direction::Down
            && self.has_reply()
            && when.clock - self.exchange.received() <= cx.limits.tr2m_max;
        if phone_is_busy && message.reference() != self.exchange.transfer.rp_ref {
            self.shares_ti = true;
            self.exchange.note_fault(from, claim.rule(), when.at.frame);
        } else {
            let reason = format!(
                "{} abandoned it for another request on the same TI",
                party(from)
            );
            self.exchange.abort(Ending::Abandoned, Some(reason), cx);
        }
        Some(claim)
    }

    /// Whether the opener cannot have given up in silence, on TC1* or on TR1* (5.3.2, 5.3.4).
    pub(super) fn is_surely_alive(&self, when: Moment, cx: &mut Context) -> bool {
        let exchange = &self.exchange;
        let head_start = match exchange.transfer.kind {
            Kind::Smma => CONNECTION_SET_UP,
            _ => Span::ZERO,
        };
        let is_young = |asked| when.since(asked) + head_start < cx.limits.tr1m_min;
        exchange.is_waiting()
            && exchange.asked().is_some_and(is_young)
            && exchange.interruption().is_none()
            && (self.has_reply() || exchange.request_repeats() == 0)
            && exchange.can_blame_silence(cx)
    }

    /// An assignment or a handover.
    pub(super) fn hear_move(&mut self, is_followed: bool, now: Time) {
        self.moved = now;
        if is_followed {
            self.exchange.outlive_interruption();
        } else if self.is_open() {
            self.has_moved_away = true;
            // A request that nobody has replied to may be the first of the connection's next user.
            let is_fresh = !self.has_reply() && now - self.exchange.began().clock < SHORTEST_REUSE;
            self.exchange
                .transfer
                .conversation
                .imsi
                .take_if(|_| is_fresh);
            self.exchange.missed_something = true;
        }
    }

    fn tc1_expired(&mut self, side: Direction, due: Time, cx: &mut Context) {
        let Some(sent) = self.smc(side).latest() else {
            return;
        };
        let now = sent.last.delayed_to(due);
        // Only the request and the answer count, and the opener must ignore a late answer (9.2.2).
        let is_answer = side != self.key.opener && self.awaits_final_ack();
        let was_owed = if is_answer {
            !self.exchange.has_expired()
        } else {
            side == self.key.opener && !self.awaits_final_ack()
        };
        if self.step(side, Input::Tc1Expired, now, cx) == Some(Violation::NoRetransmission)
            && was_owed
            && self.exchange.interruption().is_none()
            && !self.exchange.has_raised(Rule::CP_NO_RETRANSMISSION)
            && self.exchange.can_blame_silence(cx)
        {
            let claim = self.findings(side, now.at).no_retransmission(cx.limits);
            self.exchange.raise(claim, cx);
        }
        if is_answer {
            self.release(cx);
        }
    }

    /// Ends the wait of both SMC entities, and reports an answer that was never acknowledged.
    fn release(&mut self, cx: &mut Context) {
        let (opener, responder) = (self.key.opener, self.responder());
        let now = self.exchange.began().delayed_to(cx.recorder.now);
        // A request without a CP-ACK is reported when its answer is overdue.
        _ = self.step(opener, Input::Release, now, cx);
        let violation = self.step(responder, Input::Release, now, cx);
        let exchange = &self.exchange;
        let was_owed =
            exchange.asked().and(exchange.answered()).is_some() && !exchange.has_expired();
        if violation == Some(Violation::AckMissing)
            && let Some(answer) = self.smc(responder).latest()
            && was_owed
            && !self.shares_ti
            && exchange.can_blame_silence(cx)
        {
            let say = self.findings(opener, answer.first.at);
            let claim = say.final_ack_missing(exchange.interruption(), answer.last, cx.limits);
            self.exchange.raise(claim, cx);
        }
    }

    /// Ends the wait for the answer if the responder has never replied, and returns whether it did.
    fn fail_if_unacknowledged(&mut self, cx: &mut Context) -> bool {
        let is_silent = !self.has_reply() && self.exchange.can_blame_silence(cx);
        let Some(asked) = self.exchange.asked().filter(|_| is_silent) else {
            return false;
        };
        let say = self.findings(self.responder(), asked.at);
        let (claim, reason) = say.ack_missing(self.exchange.request_repeats());
        self.exchange.raise(claim, cx);
        self.exchange.abort(Ending::Other, Some(reason), cx);
        true
    }

    /// Nothing has outlived the interruption, if there was one.
    fn judge_interruption(&mut self, cx: &mut Context) {
        let is_aborted = self.smc(self.key.opener).abort().is_some();
        let Some(&end) = self.exchange.interruption().filter(|_| !is_aborted) else {
            return;
        };
        let gave_up_on_tc1 = self.exchange.request_repeats() > 0 && end.kind == StepKind::Release;
        if self.exchange.is_waiting() && !(gave_up_on_tc1 && self.fail_if_unacknowledged(cx)) {
            self.fail_by(&end, cx);
        }
        self.release(cx);
        self.note_states();
    }

    fn fail_by(&mut self, end: &Interruption, cx: &mut Context) {
        let was_never_reached =
            end.kind == StepKind::NotDelivered && !self.has_reply() && !self.has_moved_away;
        let (responder, exchange) = (party(self.responder()), &mut self.exchange);
        // Otherwise the answer may have come unseen.
        let Some(asked) = exchange
            .asked()
            .filter(|_| exchange.sees_all(cx) || was_never_reached)
        else {
            return exchange.abort(Ending::Other, None, cx);
        };
        let (waited, kind) = (end.when.since(asked), exchange.transfer.kind);
        // 6.3.3.1.2: when TR1M expires for an RP-SMMA, the phone releases without a CP-ERROR.
        if kind == Kind::Smma && waited + CONNECTION_SET_UP > cx.limits.tr1m_min {
            return exchange.give_up(&format!("in the {waited} until the release"), cx);
        }
        let request = request_name(kind);
        let reason = match (end.kind, end.by, kind) {
            (StepKind::Release, Some(Direction::Down), Kind::Mo | Kind::Smma) => {
                format!("{end} {waited} after the {request}, without having answered it")
            }
            _ => format!("{end} {waited} after the {request}, with no answer from {responder}"),
        };
        if exchange.can_blame_silence(cx) {
            exchange.raise(findings::released_early(end, &reason), cx);
        }
        exchange.abort(Ending::Other, Some(reason), cx);
    }

    #[inline]
    fn note_states(&mut self) {
        let is_packet = self.exchange.transfer.conversation.domain == Some(Domain::Packet);
        let states = SIDES.map(|side| {
            let rp = self.exchange.state_of(side);
            let cp = Some(self.smc(side).name(rp, is_packet));
            EndState { cp, rp }
        });
        if let Some(step) = self.exchange.transfer.steps.last_mut() {
            step.states = Some(states);
        }
    }
}

impl TrackedLeg for Transaction {
    fn exchange(&self) -> &Exchange {
        &self.exchange
    }

    fn exchange_mut(&mut self) -> &mut Exchange {
        &mut self.exchange
    }

    fn is_open(&self) -> bool {
        self.exchange.is_waiting() || self.awaits_final_ack()
    }

    fn expire(&mut self, timer: Timer, due: Time, cx: &mut Context) {
        let is_interrupted = self.exchange.interruption().is_some();
        match timer {
            Timer::PhoneTc1 => self.tc1_expired(Direction::Up, due, cx),
            Timer::NetworkTc1 => self.tc1_expired(Direction::Down, due, cx),
            // The phone needs a working connection for its CP-ERROR.
            Timer::PhoneAbort
                if is_interrupted || self.successor.is_some() || !self.has_reply() => {}
            // This layer may know why no answer has come.
            Timer::Tr1 if self.exchange.is_waiting() => {
                if is_interrupted {
                    self.judge_interruption(cx);
                } else {
                    self.fail_if_unacknowledged(cx);
                }
                if !self.exchange.has_expired() {
                    self.exchange.expire(timer, due, cx);
                }
            }
            _ => self.exchange.expire(timer, due, cx),
        }
    }

    fn finish(mut self: Box<Self>, cut_short: &str, cx: &mut Context) {
        self.exchange.raise_held(cx);
        self.judge_interruption(cx);
        if cx.recorder.now - self.exchange.last_heard() > cx.limits.cp_ack + cx.limits.slack {
            self.release(cx);
        }
        self.exchange.finish(cut_short, cx);
    }
}
