//! One CP transaction: both SMC entities, and what each message means to them (TS 24.011 5.3).

use super::context::{Context, Moment};
use super::exchange::{Carried, Exchange};
use super::reaction::{Key, Stimulus};
use super::reading::{Cp, CpBody};
use super::silence::{Interruption, Judged};
use super::smc::{self, Fit, Input};
use crate::Direction;
use crate::base::time::Time;
use crate::event::{Conversation, Domain};
use crate::track::recorder::Claim;
use crate::track::{CpState, EndState, Kept, RpState, Step, StepKind};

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
    pub abort: Option<Box<Abort>>,
    pub interruption: Option<Box<Interruption>>,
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

    pub fn suspect(&mut self, claim: Claim, from: Direction, cx: &mut Context) {
        self.raise_suspicion(cx);
        self.suspicion = Some(Box::new(Suspicion {
            claim,
            from,
            due: cx.recorder.now + cx.limits.crossing,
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
            .is_some_and(|suspicion| suspicion.due < cx.recorder.now)
        {
            self.raise_suspicion(cx);
        }
    }
}
