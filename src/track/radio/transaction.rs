//! One CP transaction: both SMC entities, and what each message means to them (TS 24.011 5.3).

use super::context::{Context, Moment, SHORTEST_REAL_INTERVAL, sender};
use super::exchange::{Answered, Carried, Exchange};
use super::reaction::{Duty, Key, Stimulus};
use super::reading::{Cp, CpBody, Defect, RpKind, Rpdu};
use super::silence::{Interruption, Judged};
use super::smc::{self, Fit, Input};
use super::smma::SmmaEnd;
use super::words;
use crate::event::{Carrier, Conversation, Domain};
use crate::time::Time;
use crate::track::ledger::Claim;
use crate::track::{Blame, CpState, EndState, Kept, Kind, RpState, Step, StepKind};
use crate::{Direction, Rule, Severity};

/// The first transmission and the most retransmissions that 5.3.2 allows.
const MAX_TRANSMISSIONS: u32 = 4;

/// A CP message with what its connection knows about it.
pub(super) struct Heard<'a> {
    pub message: &'a Cp<'a>,
    pub from: Direction,
    pub when: Moment,
    /// It is the phone's reaction to a faulty message.
    pub is_provoked: bool,
    /// When the connection last changed its channel.
    pub moved: Time,
}

/// The latest CP-DATA of one side.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub digest: u64,
    pub first: Moment,
    pub last: Moment,
    pub count: u32,
    pub acked: Option<Time>,
}

/// The phone or the network.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub smc: CpState,
    pub sent: Option<Sent>,
    pub data_count: u32,
    pub ack_count: u32,
}

/// The first CP-ERROR.
#[derive(Clone, Copy)]
pub(super) struct Abort {
    pub from: Direction,
    pub when: Moment,
    pub messages_since: u32,
}

/// A finding that the next moments can still explain away.
pub(super) struct Suspicion {
    pub claim: Claim,
    pub from: Direction,
    pub due: Time,
}

pub(super) struct Transaction {
    pub key: Key,
    pub exchange: Exchange,
    /// The phone, then the network.
    pub ends: [End; 2],
    pub abort: Option<Abort>,
    pub interruption: Option<Interruption>,
    pub suspicion: Option<Box<Suspicion>>,
    pub judged: Judged,
    pub last_heard: Time,
    /// A handover took it to a connection that the carrier cannot follow.
    pub has_moved_away: bool,
    /// After a wrong TI flag, messages under either flag belong here.
    pub takes_either_flag: bool,
    /// It shares its TI with another transaction, so CP-ACKs cannot be counted.
    pub shares_ti: bool,
    /// The reference of the transaction that had this TI before.
    pub earlier_reference: Option<u8>,
    /// The opener's next request, if it came while this transaction was open.
    pub overtaken_by: Option<Moment>,
}

impl Transaction {
    pub fn new(conversation: &Conversation, key: Key, when: Moment, cx: &mut Context) -> Box<Self> {
        let mut exchange = Exchange::new(conversation, key.opener, when, cx);
        exchange.transfer.ti = Some(key.ti);
        Box::new(Self {
            key,
            exchange,
            ends: [End {
                smc: CpState::Idle,
                sent: None,
                data_count: 0,
                ack_count: 0,
            }; 2],
            abort: None,
            interruption: None,
            suspicion: None,
            judged: Judged::default(),
            last_heard: when.clock,
            has_moved_away: false,
            takes_either_flag: false,
            shares_ti: false,
            earlier_reference: None,
            overtaken_by: None,
        })
    }

    pub fn end(&self, side: Direction) -> &End {
        &self.ends[side.index()]
    }

    pub fn awaits_ack(&self, side: Direction) -> bool {
        self.end(side).smc == CpState::WaitForCpAck
    }

    pub fn awaits_final_ack(&self) -> bool {
        self.exchange.answered.is_some() && self.awaits_ack(self.exchange.responder())
    }

    pub fn is_closed(&self) -> bool {
        !self.exchange.is_waiting() && !self.awaits_final_ack()
    }

    /// Whether the responder has sent anything.
    pub fn has_reply(&self) -> bool {
        let responder = self.end(self.exchange.responder());
        responder.ack_count + responder.data_count > 0
    }

    pub fn is_repeat(&self, message: &Cp, from: Direction) -> bool {
        matches!(message.body, CpBody::Data(_))
            && self
                .end(from)
                .sent
                .is_some_and(|sent| sent.digest == message.digest)
    }

    /// Takes a message, and returns what the phone must do about it if it is out of place.
    pub fn hear(&mut self, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let is_repeat = self.is_repeat(message, from);
        let step = Step {
            code: message.code(),
            is_repeat,
            ..Step::new(when.at, StepKind::Cp, Some(from), message.label())
        };
        let kept = self.exchange.transfer.add_step(step, message.octets);
        if !is_repeat {
            self.exchange.raise_flaws(&message.flaws, from, when, cx);
        }
        let was_aborted = self.abort.is_some();
        if was_aborted {
            self.after_abort(heard, cx);
        }
        let mut stimulus = None;
        match &message.body {
            CpBody::TooShort | CpBody::UnknownType => {}
            CpBody::Data(_) if is_repeat => self.retransmission(heard, cx),
            CpBody::Data(rpdu) => {
                let carried = rpdu.as_ref().map(|rpdu| Carried {
                    rpdu,
                    when,
                    whole: message.octets,
                    kept,
                });
                stimulus = self.data(heard, carried, cx);
            }
            CpBody::Ack if was_aborted => {}
            CpBody::Ack => stimulus = self.ack(heard, cx),
            CpBody::Error(cause) => self.error(heard, *cause, cx),
        }
        if from == Direction::Up || is_repeat {
            self.interruption
                .take_if(|interruption| interruption.can_be_outlived);
        }
        self.last_heard = when.clock;
        self.note_states();
        stimulus
    }

    /// The responder's CP-ACK that came before anything else of this transaction.
    pub fn take_early_ack(&mut self, when: Moment) {
        let from = self.exchange.responder();
        let octets = [0x89 | self.key.ti << 4, 0x04];
        self.exchange.transfer.add_step(
            Step::new(when.at, StepKind::Cp, Some(from), "CP-ACK"),
            &octets,
        );
        self.ends[from.index()].ack_count += 1;
    }

    pub fn add_step(&mut self, step: Step) -> Kept {
        self.exchange.transfer.add_step(step, &[])
    }

    pub fn note_states(&mut self) {
        let states = [0, 1].map(|side| EndState {
            cp: Some(self.ends[side].smc),
            rp: self.exchange.smr[side],
        });
        if let Some(step) = self.exchange.transfer.steps.last_mut() {
            step.states = Some(states);
        }
    }

    pub fn feed(&mut self, side: Direction, input: Input) -> Fit {
        let is_packet = self.exchange.transfer.conversation.domain == Some(Domain::Packet);
        let at_rest = match self.exchange.smr[side.index()] {
            RpState::Idle | RpState::WaitForRetransTimer => CpState::Idle,
            RpState::WaitForRpAck if is_packet => CpState::WaitForCpData,
            RpState::WaitToSendRpAck if is_packet => CpState::WaitForRpAck,
            RpState::WaitForRpAck | RpState::WaitToSendRpAck => CpState::MmConnectionEstablished,
        };
        let end = &mut self.ends[side.index()];
        let (next, fit) = smc::step(end.smc, input, at_rest);
        end.smc = next;
        fit
    }

    pub fn feed_both(&mut self, input: Input) {
        self.feed(Direction::Up, input);
        self.feed(Direction::Down, input);
    }

    fn data(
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

    fn retransmission(
        &mut self,
        &Heard {
            from, when, moved, ..
        }: &Heard,
        cx: &mut Context,
    ) {
        let peer = self.end(from.reverse()).sent;
        let end = &mut self.ends[from.index()];
        let Some(before) = end.sent else { return };
        let count = before.count.saturating_add(1);
        end.sent = Some(Sent {
            last: when,
            count,
            ..before
        });
        end.data_count = end.data_count.saturating_add(1);
        let is_request = before.digest == self.exchange.request_digest;
        let exchange = &mut self.exchange;
        exchange.transfer.retransmissions = exchange.transfer.retransmissions.saturating_add(1);
        if is_request {
            exchange.requests_sent = count;
            if before.acked.is_none() {
                exchange.received = when.clock;
            }
        }

        let Context { limits, .. } = *cx;
        let (who, interval, series) = (
            sender(from),
            when.since(before.last),
            when.since(before.first),
        );
        let is_prompted = moved >= before.last.clock
            || self.interruption.is_some()
            || peer.is_some_and(|peer| peer.last.at.frame > before.last.at.frame);
        let since_ack = before
            .acked
            .map(|acked| when.clock - acked)
            .filter(|&span| span > limits.crossing);
        let claim = if count == MAX_TRANSMISSIONS + 1 {
            let message = format!("{who} sent the same CP-DATA for the fifth time in {series}");
            let may_be_other = series > limits.tr1m_min
                || interval < SHORTEST_REAL_INTERVAL
                || self.judged.disturbed;
            Claim::new(Rule::CP_TOO_MANY_RETRANSMISSIONS, when.at, message)
                .blame(Blame::sender(from))
                .expected("at most three retransmissions")
                .doubtful_if(may_be_other)
        } else if (SHORTEST_REAL_INTERVAL..limits.tc1_min).contains(&interval)
            && !is_prompted
            && !self.judged.too_fast
        {
            self.judged.too_fast = true;
            Claim::new(
                Rule::CP_RETRANSMISSION_TOO_FAST,
                when.at,
                format!("{who} repeated its CP-DATA after only {interval}"),
            )
            .blame(Blame::sender(from))
            .expected(format!(
                "a TC1* that leaves time for the CP-ACK, at least {}",
                limits.tc1_min
            ))
        } else if let Some(since_ack) = since_ack {
            let message = format!("{who} repeated its CP-DATA {since_ack} after the CP-ACK for it");
            let claim = Claim::new(Rule::CP_RETRANSMISSION_AFTER_ACK, when.at, message);
            // A handset's own log proves that the CP-ACK reached it.
            if from == Direction::Up
                && self.exchange.transfer.conversation.carrier == Carrier::Gsmtap
            {
                claim
                    .severity(Severity::Warning)
                    .blame(Blame::Ms)
                    .expected("the CP-ACK stops TC1*")
            } else {
                claim
            }
        } else {
            Claim::new(
                Rule::CP_RETRANSMISSION,
                when.at,
                format!("{who} repeated its CP-DATA after {interval}, which is its TC1*"),
            )
        };
        self.exchange.raise(claim, cx);

        if is_request && self.abort.is_none() {
            if let Some(next) = self
                .overtaken_by
                .filter(|_| self.exchange.is_waiting() && !self.judged.parallel)
            {
                self.judged.parallel = true;
                let message = format!(
                    "{who} repeated the CP-DATA on TI {} after it had opened another transaction in frame {}, so both were alive",
                    self.key.ti, next.at.frame
                );
                let claim = Claim::new(Rule::CP_PARALLEL_TRANSFER, when.at, message)
                    .expected("one transfer at a time in each direction");
                self.exchange.raise(
                    claim.severity(Severity::Error).blame(Blame::sender(from)),
                    cx,
                );
            }
            self.judge_tr1m(from, when, "still repeated its CP-DATA", cx);
        }
    }

    fn judge_tr1m(&mut self, from: Direction, when: Moment, deed: &str, cx: &mut Context) {
        let Some(asked) = self
            .exchange
            .asked
            .filter(|_| from == Direction::Up && self.key.opener == from)
        else {
            return;
        };
        let limit = cx.limits.tr1m_max + cx.limits.slack;
        let is_unanswered_in_time = self
            .exchange
            .answered
            .is_none_or(|answered| answered.since(asked) > limit);
        if when.since(asked) > limit
            && is_unanswered_in_time
            && !self.judged.tr1m
            && self.exchange.can_blame_silence(cx)
        {
            self.judged.tr1m = true;
            let message = format!(
                "the phone {deed} {} after its {}",
                when.since(asked),
                words::request(self.exchange.transfer.kind)
            );
            let claim = Claim::new(Rule::RP_TR1M_NOT_ENFORCED, when.at, message).expected(format!(
                "the phone gives up when TR1M expires, after at most {}",
                cx.limits.tr1m_max
            ));
            self.exchange.raise(claim.blame(Blame::Ms), cx);
        }
    }

    fn ack(&mut self, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let Heard { from, when, .. } = *heard;
        let peer = from.reverse();
        let end = &mut self.ends[from.index()];
        end.ack_count = end.ack_count.saturating_add(1);
        let (own, other) = (*self.end(from), *self.end(peer));
        let fit = self.feed(peer, Input::ReceiveAck);
        if self.shares_ti || heard.is_provoked {
            return None;
        }
        if own.ack_count > other.data_count {
            return self.excess_ack(heard, cx);
        }
        let sent = self.ends[peer.index()]
            .sent
            .as_mut()
            .filter(|sent| sent.acked.is_none())?;
        sent.acked = Some(when.clock);
        let sent = *sent;
        if peer == self.key.opener && own.ack_count == 1 {
            self.exchange.received = when.clock;
        }
        let delay = when.since(sent.last);
        if from == Direction::Up
            && delay > cx.limits.cp_ack + cx.limits.slack
            && !self.judged.ack
            && self.exchange.sees_all(cx)
        {
            let claim = Claim::new(
                Rule::CP_ACK_LATE,
                when.at,
                format!("the phone sent its CP-ACK {delay} after the CP-DATA"),
            )
            .expected(format!("a CP-ACK within {}", cx.limits.cp_ack));
            self.exchange.raise(claim.blame(Blame::Ms), cx);
        }
        if self.exchange.answered.is_some() {
            self.judge_tr1m(from, when, "accepted the answer", cx);
        }
        if fit == Fit::NothingToAcknowledge && self.exchange.can_blame_silence(cx) {
            self.ack_out_of_order(heard, own, other, cx);
        }
        None
    }

    /// The CP-ACK for a CP-DATA that a later message has already stood in for.
    fn ack_out_of_order(
        &mut self,
        &Heard { from, when, .. }: &Heard,
        own: End,
        other: End,
        cx: &mut Context,
    ) {
        if other.data_count != 1 {
            return;
        }
        if from == self.key.opener {
            if let Some(next) = self.overtaken_by.filter(|_| from == Direction::Up) {
                let message = format!(
                    "the phone sent the last CP-ACK on TI {} after the CP-DATA of its next transfer (frame {})",
                    self.key.ti, next.at.frame
                );
                let claim = Claim::new(Rule::CP_FINAL_ACK_AFTER_NEXT, when.at, message)
                    .expected("that CP-ACK before the next CP-DATA, or not at all");
                self.exchange.raise(claim.blame(Blame::Ms), cx);
            }
        } else if let Some(answer) = own
            .sent
            .filter(|answer| answer.first.at.time < when.at.time)
        {
            let message = format!(
                "{} sent its CP-ACK after its answer (frame {})",
                sender(from),
                answer.first.at.frame
            );
            let claim = Claim::new(Rule::CP_ACK_AFTER_ANSWER, when.at, message)
                .expected("the CP-ACK first, then the CP-DATA with the answer");
            self.suspect(claim.blame(Blame::sender(from)), from, cx);
        }
    }

    fn excess_ack(
        &mut self,
        &Heard { from, when, .. }: &Heard,
        cx: &mut Context,
    ) -> Option<Stimulus> {
        if self.exchange.asked.is_none() || !self.exchange.can_blame_silence(cx) {
            return None;
        }
        let (acks, data) = (
            self.end(from).ack_count,
            self.end(from.reverse()).data_count,
        );
        let message = format!(
            "{} sent {} on TI {} for {} from {}",
            sender(from),
            words::count(acks, "CP-ACK"),
            self.key.ti,
            words::count(data, "CP-DATA"),
            sender(from.reverse())
        );
        let claim = Claim::new(Rule::CP_UNEXPECTED_ACK, when.at, message)
            .expected("one CP-ACK for each CP-DATA received");
        self.suspect(claim.blame(Blame::sender(from)), from, cx);
        // Or the capture missed the CP-DATA that it acknowledges.
        self.exchange.missed_something = true;
        let stimulus = Stimulus::new(
            "a CP-ACK that it did not await",
            "9.2.2, 9.2.3",
            Duty::CpError(&[81, 98]),
        );
        Some(if self.is_closed() {
            stimulus.optional()
        } else {
            stimulus.doubtful()
        })
    }

    pub fn suspect(&mut self, claim: Claim, from: Direction, cx: &mut Context) {
        self.raise_suspicion(cx);
        self.suspicion = Some(Box::new(Suspicion {
            claim,
            from,
            due: cx.ledger.now + cx.limits.crossing,
        }));
    }

    pub fn raise_suspicion(&mut self, cx: &mut Context) {
        if let Some(suspicion) = self.suspicion.take() {
            self.exchange.raise(suspicion.claim, cx);
        }
    }

    pub fn raise_suspicion_if_due(&mut self, cx: &mut Context) {
        if self
            .suspicion
            .as_ref()
            .is_some_and(|suspicion| suspicion.due < cx.ledger.now)
        {
            self.raise_suspicion(cx);
        }
    }

    fn error(&mut self, heard: &Heard, cause: Option<u8>, cx: &mut Context) {
        let Heard { from, when, .. } = *heard;
        if self.abort.is_some() {
            return;
        }
        let (peer, was_closed) = (from.reverse(), self.is_closed());
        let suspects_peer = self
            .suspicion
            .as_ref()
            .is_some_and(|suspicion| suspicion.from == peer);
        if suspects_peer && was_closed && cause == Some(81) {
            // 9.2.2: a late CP-ACK and its refusal do not spoil a finished transfer.
            self.suspicion = None;
        }
        self.raise_suspicion(cx);
        let other = *self.end(peer);
        let skipped_ack = other.data_count > 0 && other.ack_count == 0 && peer != self.key.opener;
        let is_provoked = heard.is_provoked
            || suspects_peer
            || self.exchange.faults[peer.index()].is_some()
            || self.overtaken_by.is_some()
            || self.earlier_reference.is_some() && cause == Some(98)
            || matches!(cause, Some(81 | 97 | 98))
                && (was_closed || skipped_ack || self.exchange.transfer.retransmissions > 0);
        let claims_a_fault = matches!(cause, Some(81 | 95..=99));
        let named = words::cp_error(cause);
        let message = format!(
            "{} ended the transaction on TI {} with {named}",
            sender(from),
            self.key.ti
        );
        let claim = if claims_a_fault
            && !is_provoked
            && self.exchange.asked.is_some()
            && self.exchange.sees_all(cx)
        {
            Claim::new(
                Rule::CP_ERROR,
                when.at,
                message + ", and nothing in the trace explains that cause",
            )
            .severity(Severity::Warning)
            .blame(Blame::sender(from))
        } else {
            Claim::new(Rule::CP_ERROR, when.at, message)
        };
        self.exchange.raise(claim, cx);
        if from == Direction::Up && !is_provoked && !claims_a_fault {
            self.judge_early_abort(when, cx);
        }

        self.abort = Some(Abort {
            from,
            when,
            messages_since: 0,
        });
        self.exchange.transfer.cp_cause = cause;
        let waited = self
            .exchange
            .asked
            .map(|asked| when.since(asked))
            .filter(|&waited| waited > cx.limits.crossing);
        let reason = |exchange: &Exchange| match waited {
            Some(waited) if from == exchange.opener && !claims_a_fault => {
                format!(
                    "{} gave up with {named} after {waited} without an answer",
                    sender(from)
                )
            }
            _ => format!("{} aborted the transfer with {named}", sender(from)),
        };
        // Where the answer would not be seen, it may have come before this.
        if self.exchange.sees_all(cx) || from != self.key.opener && !self.exchange.missed_something
        {
            self.exchange.fail(SmmaEnd::CpError, reason, cx);
        } else {
            self.exchange.stop_waiting(SmmaEnd::Other, cx);
        }
        self.interruption = None;
        self.feed_both(Input::Abort);
    }

    fn judge_early_abort(&mut self, when: Moment, cx: &mut Context) {
        let Some(asked) = self.exchange.asked.filter(|_| self.exchange.is_waiting()) else {
            return;
        };
        let (timer, shortest) = match self.exchange.transfer.kind {
            Kind::Mt if self.end(Direction::Up).ack_count == 0 => return,
            Kind::Mt => ("TR2M", cx.limits.tr2m_min),
            _ => ("TR1M", cx.limits.tr1m_min),
        };
        if when.since(asked) + cx.limits.slack < shortest {
            let message = format!(
                "the phone aborted after {}, before {timer} can have expired ({shortest})",
                when.since(asked)
            );
            self.exchange.raise(
                Claim::new(Rule::RP_ABORTED_EARLY, when.at, message).blame(Blame::Ms),
                cx,
            );
        }
    }

    fn after_abort(&mut self, heard: &Heard, cx: &mut Context) {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let Some(abort) = self.abort else { return };
        self.abort = Some(Abort {
            messages_since: abort.messages_since.saturating_add(1),
            ..abort
        });
        let had_time = when.since(abort.when) > cx.limits.crossing;
        if self.judged.after_abort || heard.is_provoked || !(from == abort.from || had_time) {
            return;
        }
        let (who, frame) = (sender(from), abort.when.at.frame);
        let claim = match message.body {
            CpBody::Error(Some(81)) if abort.messages_since > 0 => return,
            CpBody::Error(cause) if from == Direction::Up && abort.from != from => {
                let message = format!(
                    "the phone replied with {} to the CP-ERROR in frame {frame}",
                    words::cp_error(cause)
                );
                Claim::new(Rule::CP_ERROR_ANSWERED, when.at, message)
                    .expected("no reply: the receiver of a CP-ERROR goes idle")
            }
            CpBody::Data(_) | CpBody::Ack => {
                let whose = if from == abort.from { "its own" } else { "the" };
                let text = format!(
                    "{who} went on with {} on TI {} after {whose} CP-ERROR in frame {frame}",
                    words::cp_message(message),
                    self.key.ti
                );
                // Anything else could belong to a new transaction whose first message was missed.
                let is_responders_data =
                    matches!(message.body, CpBody::Data(_)) && self.end(from).ack_count > 0;
                let is_proof = from == abort.from
                    && abort.messages_since == 0
                    && (from == self.key.opener || is_responders_data);
                Claim::new(Rule::CP_AFTER_ERROR, when.at, text)
                    .expected("nothing more in this transaction: a CP-ERROR ends it for both sides")
                    .doubtful_if(!is_proof)
            }
            _ => return,
        };
        self.judged.after_abort = true;
        if !cx
            .ledger
            .gap_after(self.exchange.transfer.conversation.path, frame)
        {
            self.exchange.raise(claim.blame(Blame::sender(from)), cx);
        }
    }
}
