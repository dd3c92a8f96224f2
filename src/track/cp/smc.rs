//! The SMC machine of one end (TS 24.011 5.2, 5.3).

use self::Input::*;
use self::Message::*;
use self::State::*;
use self::Violation::*;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::track::settings::Limits;
use crate::track::state::{CpState, RpState};
use crate::track::timers::Action::{self, Keep, Start, Stop};
use crate::track::timers::{Moment, SHORTEST_REAL_INTERVAL};

/// The first transmission and the most retransmissions that 5.3.2 allows.
const MAX_TRANSMISSIONS: u32 = 4;

/// The states of 5.2, split by what became of the entity's latest CP-DATA: a watcher needs that to
/// judge late and repeated messages. [`Smc::name`] gives the state of the specification.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Idle,
    /// It has received a CP-DATA, and sent none.
    Established,
    WaitForCpAck,
    Acknowledged(Time),
    /// A CP-DATA has stood for the CP-ACK (5.3.4, 5.4).
    AckImplied,
    Released,
    Aborted(Abort),
}

/// The first CP-ERROR of a transaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Abort {
    pub by: Direction,
    pub when: Moment,
    /// No other message has followed it.
    pub is_last: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Message {
    /// The CP-DATA that opens the transaction.
    Request,
    /// Any other new CP-DATA.
    Data,
    /// A new CP-DATA that its receiver cannot take.
    BrokenData,
    /// The latest CP-DATA again. A change of channel, for one, excuses an early repeat (5.3.2).
    Repeat {
        is_excused: bool,
    },
    Ack,
    Error(Option<u8>),
    Unreadable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Input {
    Send(Message),
    Receive(Message),
    /// The peer opens its next transaction.
    NextTransfer,
    Tc1Expired,
    /// The connection is lost, or the entity has given up.
    Release,
}

/// A fault, or a legal detour that deserves a note.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Violation {
    Retransmission {
        interval: Span,
    },
    RetransmissionTooFast {
        interval: Span,
    },
    RetransmissionAfterAck {
        since_ack: Span,
    },
    TooManyRetransmissions {
        interval: Span,
        series: Span,
    },
    NoRetransmission,
    ImplicitAck,
    AckLate(Span),
    /// The CP-ACK comes after the CP-DATA that stood for it.
    AckOutOfOrder {
        late_by: Option<Span>,
    },
    ExcessAck {
        acks: u32,
        data: u32,
    },

    AckMissing,
    AfterError(Abort),
    ErrorAnswered(Abort),
}

/// The next state, what to do with TC1*, and the violation if there is one.
pub(super) type Transition = (State, Action, Option<Violation>);

/// The transmissions of one CP-DATA.
#[derive(Clone, Copy)]
pub(super) struct Sent {
    pub first: Moment,
    pub last: Moment,
    count: u32,
}

pub(super) struct Smc {
    side: Direction,
    state: State,
    latest: Option<Sent>,
    /// Each transmission of a CP-DATA may draw one CP-ACK.
    data_sent: u32,
    acks_received: u32,
}

impl Smc {
    pub fn new(side: Direction) -> Self {
        Self {
            side,
            state: Idle,
            latest: None,
            data_sent: 0,
            acks_received: 0,
        }
    }

    #[inline(always)]
    fn decide(&self, input: Input, now: Moment, limits: &Limits) -> Transition {
        let stay = |violation| (self.state, Keep, violation);
        let tc1 = Start(now.clock + limits.tc1_max + limits.slack);
        let acknowledged = Acknowledged(now.clock);
        let aborted = |by, when, is_last| Aborted(Abort { by, when, is_last });
        match (self.state, input) {
            // 5.3.4, 9.2: a CP-ERROR ends the transaction for both sides.
            (Aborted(abort), Send(message) | Receive(message)) => {
                let violation = match input {
                    Send(Repeat { is_excused }) => self.judge_repeat(is_excused, now, limits),
                    Receive(_) => self.judge_after(abort, message, now, limits),
                    _ => None,
                };
                (aborted(abort.by, abort.when, false), Keep, violation)
            }
            (Aborted(_), _) => stay(None),
            (_, Send(Error(_))) => (aborted(self.side, now, true), Stop, None),
            (_, Receive(Error(_))) => (aborted(self.side.reverse(), now, true), Stop, None),

            // 5.3.2
            (_, Send(Request | Data | BrokenData)) => (WaitForCpAck, tc1, None),
            (WaitForCpAck, Send(Repeat { is_excused })) => (
                WaitForCpAck,
                tc1,
                self.judge_repeat(is_excused, now, limits),
            ),
            (_, Send(Repeat { is_excused })) => stay(self.judge_repeat(is_excused, now, limits)),

            // 5.3.2, 9.2.3
            (_, Receive(Ack)) if self.acks_received >= self.data_sent => {
                let (acks, data) = (self.acks_received.saturating_add(1), self.data_sent);
                stay(Some(ExcessAck { acks, data }))
            }
            // After a retransmission, the CP-ACK may be in order for the later copy.
            (AckImplied, Receive(Ack)) if self.data_sent == 1 => {
                let late_by = self.ack_delay(now, limits);
                (acknowledged, Stop, Some(AckOutOfOrder { late_by }))
            }
            (WaitForCpAck | AckImplied | Released, Receive(Ack)) => {
                (acknowledged, Stop, self.ack_delay(now, limits).map(AckLate))
            }

            // 5.3.1, 5.3.4, 5.4
            (Idle, Receive(Request | Data)) => (Established, Keep, None),
            (WaitForCpAck, Receive(Data) | NextTransfer) => (AckImplied, Stop, Some(ImplicitAck)),

            // 5.3.2: one retransmission is the minimum.
            (WaitForCpAck, Tc1Expired) => {
                let was_sent_once = self.latest.is_some_and(|sent| sent.count == 1);
                stay(was_sent_once.then_some(NoRetransmission))
            }
            (WaitForCpAck, Release) => (Released, Stop, Some(AckMissing)),
            _ => stay(None),
        }
    }

    /// Takes an input, and returns what the machine has decided.
    #[inline(always)]
    pub fn step(&mut self, input: Input, now: Moment, limits: &Limits) -> Transition {
        let transition = self.decide(input, now, limits);
        match input {
            Send(Request | Data | BrokenData) => self.count_data(now, now, 1),
            Send(Repeat { .. }) => {
                let (first, count) = self
                    .latest
                    .map_or((now, 0), |sent| (sent.first, sent.count));
                self.count_data(first, now, count.saturating_add(1));
            }
            Receive(Ack) if self.abort().is_none() => {
                self.acks_received = self.acks_received.saturating_add(1);
            }
            _ => {}
        }
        self.state = transition.0;
        transition
    }

    fn count_data(&mut self, first: Moment, last: Moment, count: u32) {
        self.latest = Some(Sent { first, last, count });
        self.data_sent = self.data_sent.saturating_add(1);
    }

    #[cold]
    fn judge_repeat(&self, is_excused: bool, now: Moment, limits: &Limits) -> Option<Violation> {
        let sent = self.latest?;
        let (interval, series) = (now.since(sent.last), now.since(sent.first));
        Some(match self.state {
            _ if sent.count == MAX_TRANSMISSIONS => TooManyRetransmissions { interval, series },
            _ if (SHORTEST_REAL_INTERVAL..limits.tc1_min).contains(&interval) && !is_excused => {
                RetransmissionTooFast { interval }
            }
            Acknowledged(at) if now.clock - at > limits.crossing => {
                let since_ack = now.clock - at;
                RetransmissionAfterAck { since_ack }
            }
            _ => Retransmission { interval },
        })
    }

    /// If it is past the limit, which TS 34.123-1 sets only for the phone.
    fn ack_delay(&self, now: Moment, limits: &Limits) -> Option<Span> {
        let delay = now.since(self.latest?.last);
        (self.side == Direction::Down && delay > limits.cp_ack + limits.slack).then_some(delay)
    }

    /// For a message from the peer after a CP-ERROR.
    #[cold]
    fn judge_after(
        &self,
        abort: Abort,
        message: Message,
        now: Moment,
        limits: &Limits,
    ) -> Option<Violation> {
        let is_own = abort.by == self.side;
        match message {
            _ if is_own && now.since(abort.when) <= limits.crossing => None,
            // 9.2.2: the refusal of a late message.
            Error(Some(81)) if !abort.is_last => None,
            // Clause 9 binds only the phone.
            Error(_) if is_own && self.side == Direction::Down => Some(ErrorAnswered(abort)),
            Error(_) | Unreadable => None,
            _ => Some(AfterError(abort)),
        }
    }

    pub fn awaits_ack(&self) -> bool {
        self.state == WaitForCpAck
    }

    pub fn is_acknowledged(&self) -> bool {
        matches!(self.state, Acknowledged(_))
    }

    pub fn abort(&self) -> Option<Abort> {
        match self.state {
            Aborted(abort) => Some(abort),
            _ => None,
        }
    }

    /// The latest CP-DATA.
    pub fn latest(&self) -> Option<Sent> {
        self.latest
    }

    pub fn data_sent(&self) -> u32 {
        self.data_sent
    }

    pub fn acks_received(&self) -> u32 {
        self.acks_received
    }

    /// The state of 5.2. An entity that awaits no CP-ACK is idle once its SMR is (5.3.3).
    pub fn name(&self, smr: RpState, is_packet: bool) -> CpState {
        match (self.state, smr) {
            (WaitForCpAck, _) => CpState::WaitForCpAck,
            (Idle | Released | Aborted(_), _) => CpState::Idle,
            (_, RpState::Idle | RpState::WaitForRetransTimer) => CpState::Idle,
            (_, RpState::WaitForRpAck) if is_packet => CpState::WaitForCpData,
            (_, RpState::WaitToSendRpAck) if is_packet => CpState::WaitForRpAck,
            _ => CpState::MmConnectionEstablished,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::track::settings::TimerSet;
    use crate::track::timers::second;

    const AGAIN: Input = Send(Repeat { is_excused: false });

    /// The last transition of the network's entity, which sends its request at second 0.
    fn after(inputs: &[(i64, Input)]) -> Transition {
        let (mut smc, limits) = (Smc::new(Direction::Down), Limits::of(TimerSet::Normal));
        let first = smc.step(Send(Request), second(0), &limits);
        inputs.iter().fold(first, |_, &(at, input)| {
            smc.step(input, second(at), &limits)
        })
    }

    #[test]
    fn tc1_runs_from_each_transmission_until_the_wait_ends() {
        assert_eq!(after(&[]).1, Start(second(61).clock));
        assert_eq!(after(&[(8, AGAIN)]).1, Start(second(69).clock));
        assert_eq!(after(&[(1, Receive(Ack)), (8, AGAIN)]).1, Keep);
        for end in [Receive(Ack), Receive(Data), Receive(Error(None)), Release] {
            assert_eq!(after(&[(1, end)]).1, Stop, "{end:?}");
        }
    }

    #[test]
    fn each_input_is_judged_by_the_state_that_it_meets() {
        let (span, ack, error) = (Span::seconds, Receive(Ack), Send(Error(Some(111))));
        let abort = Abort {
            by: Direction::Down,
            when: second(1),
            is_last: true,
        };
        #[rustfmt::skip]
        let charts: [(&[_], _); 12] = [
            (&[(1, ack)], None),
            (&[(27, ack)], Some(AckLate(span(27)))),
            (&[(1, ack), (2, ack)], Some(ExcessAck { acks: 2, data: 1 })),
            (&[(8, AGAIN), (9, ack), (9, ack)], None),
            (&[(1, Receive(Data))], Some(ImplicitAck)),
            (&[(1, Receive(Data)), (2, ack)], Some(AckOutOfOrder { late_by: None })),
            (&[(1, ack), (8, AGAIN)], Some(RetransmissionAfterAck { since_ack: span(7) })),
            (&[(5, AGAIN), (10, AGAIN), (15, AGAIN), (20, AGAIN)], Some(TooManyRetransmissions { interval: span(5), series: span(20) })),
            (&[(61, Tc1Expired)], Some(NoRetransmission)),
            (&[(8, AGAIN), (69, Tc1Expired)], None),
            (&[(1, error), (2, ack)], None),
            (&[(1, error), (9, ack)], Some(AfterError(abort))),
        ];
        for (inputs, violation) in charts {
            assert_eq!(after(inputs).2, violation, "{inputs:?}");
        }
    }
}
