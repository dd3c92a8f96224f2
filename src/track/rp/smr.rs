//! The SMR machine (TS 24.011 6.2, 6.3).
//!
//! A watcher sees each RPDU leave one SMR entity and reach the other at the same instant, so one
//! state stands for both. The repeat of an RP-SMMA is a new transfer: see `smma.rs`.

use self::Input::*;
use self::State::*;
use self::Violation::*;
use crate::base::time::{Span, Time};
use crate::track::settings::Limits;
use crate::track::timers::Action::{self, Keep, Start, Stop};
use crate::track::timers::Moment;
use crate::track::transfer::Kind;

/// The absence of an answer is reported this long after TR1* has expired, so that a late answer
/// gives one finding and not two.
const WAIT_FOR_LATE_ANSWER: Span = Span::seconds(30);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    Idle,
    /// The responder is in "Wait to send RP-ACK".
    WaitForRpAck,
    /// Idle again, as in the two states below.
    Answered {
        at: Moment,
        after_tr1: bool,
    },
    Aborted,
    /// TR1* ran out at that time.
    Expired(Time),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::track) enum Input {
    /// The opener sends RP-DATA or RP-SMMA, whether the trace shows it or not.
    Request,
    /// CP sends the request again.
    Retransmission,
    /// The responder's CP-ACK shows that the request has arrived.
    RequestAcknowledged,
    /// RP-ACK or RP-ERROR from the responder, with the reference of the request.
    Answer,
    AnswerWithOtherReference,
    /// The opener's CP-ACK shows that it has taken the answer.
    AnswerAcknowledged,
    ErrorFromOpener,
    /// RP-ACK from the opener, or a request from the responder.
    MessageOfOtherRole,
    /// An error indication from below.
    Abort,
    /// The same by a CP-ERROR for which the phone has no reason but a timer.
    PhoneAborts,
    /// The opener shows that it waits no longer, as if TR1* had expired.
    GiveUp,
    PhoneAbortExpired,
    Tr1Expired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Violation {
    ReferenceMismatch,
    SecondAnswer {
        first: Moment,
    },
    UnsolicitedError,
    UnexpectedMessage,
    Tr2mExceeded(Span),
    AnswerAfterTr1m(Span),
    Tr1mNotEnforced(Span),
    AbortedEarly(Span),
    AbortMissing,
    /// The transfer has failed, unless the answer is only late.
    AnswerOverdue,
    NoAnswer,
}

/// What the timers of a transfer depend on.
#[derive(Clone, Copy)]
pub(super) struct Timing {
    pub kind: Kind,
    /// The first message of the transfer that was seen.
    pub began: Moment,
    /// The first transmission of the request, if it was seen.
    pub sent: Option<Moment>,
    /// The latest time at which the responder's TR2* can have started.
    pub received: Time,
    /// In the circuit domain the phone sends CP-ERROR when TR1M or TR2M expires (5.3.4).
    pub phone_must_abort: bool,
}

/// The next state, what to do with TR1* and with the phone's abort timer, and the violation if there
/// is one.
pub(super) type Transition = (State, Action, Action, Option<Violation>);

pub(super) fn step(
    state: State,
    input: Input,
    now: Moment,
    timing: &Timing,
    limits: &Limits,
) -> Transition {
    let stay = |violation| (state, Keep, Keep, violation);
    let tr1 = || Start(timing.tr1_expiry(limits));
    let wait_for_late_answer = Start(now.clock + WAIT_FOR_LATE_ANSWER);
    match (state, input) {
        // 6.3.1, 6.3.3.1.1. Over SIP, a request that was refused may be sent again.
        (Idle | WaitForRpAck | Aborted, Request) => {
            (WaitForRpAck, tr1(), timing.tr1m(limits), None)
        }
        (WaitForRpAck, RequestAcknowledged) => (state, tr1(), timing.tr2m(limits), None),
        (WaitForRpAck, Retransmission) => (state, tr1(), Keep, timing.outlived_tr1m(now, limits)),
        // 6.3.1: the phone does nothing more for its request once TR1M has expired.
        (Aborted | Expired(_), Retransmission) => stay(timing.outlived_tr1m(now, limits)),
        (Answered { at, .. }, Retransmission | AnswerAcknowledged) => {
            let was_late = timing.outlived_tr1m(at, limits);
            stay(was_late.and(timing.outlived_tr1m(now, limits)))
        }

        // 6.3.1, 8.2.3. An answer gives the outcome even after an abort, which it may have crossed.
        (_, AnswerWithOtherReference) => stay(Some(ReferenceMismatch)),
        (Answered { at, .. }, Answer) => stay(Some(SecondAnswer { first: at })),
        (_, Answer) => {
            let (at, after_tr1) = (now, matches!(state, Expired(_)));
            let violation = timing.answered_late(now, limits);
            (Answered { at, after_tr1 }, Stop, Stop, violation)
        }
        // 9.3.2, 9.3.3
        (_, ErrorFromOpener) => stay(Some(UnsolicitedError)),
        (_, MessageOfOtherRole) => stay(Some(UnexpectedMessage)),

        // 6.3.1, 6.3.3.1.2, 6.3.4
        (WaitForRpAck, Abort) => (Aborted, Stop, Stop, None),
        (WaitForRpAck, PhoneAborts) => (Aborted, Stop, Stop, timing.aborted_early(now, limits)),
        (WaitForRpAck, PhoneAbortExpired) => stay(Some(AbortMissing)),
        (WaitForRpAck, Tr1Expired | GiveUp) => {
            let violation = Some(AnswerOverdue);
            (Expired(now.clock), wait_for_late_answer, Stop, violation)
        }
        // A lower layer has just accounted for the silence.
        (Aborted, Tr1Expired) => (Expired(now.clock), Stop, Stop, None),
        (Expired(_), Tr1Expired) => (state, Stop, Stop, Some(NoAnswer)),
        _ => stay(None),
    }
}

impl Timing {
    /// How long the opener waits for the answer at most.
    pub fn tr1(&self, limits: &Limits) -> Span {
        match self.kind {
            Kind::Mt => limits.mt_answer,
            _ => limits.tr1m_max,
        }
    }

    fn tr1_expiry(&self, limits: &Limits) -> Time {
        let start = match self.kind {
            Kind::Mt => self.received,
            _ => self.began.clock,
        };
        start + self.tr1(limits) + limits.slack
    }

    /// 6.3.3.1.2: an RP-SMMA ends without an abort.
    fn tr1m(&self, limits: &Limits) -> Action {
        match self.kind {
            Kind::Mo if self.phone_must_abort => Start(self.tr1_expiry(limits)),
            _ => Stop,
        }
    }

    fn tr2m(&self, limits: &Limits) -> Action {
        match self.kind {
            Kind::Mt if self.phone_must_abort => {
                Start(self.received + limits.tr2m_max + limits.slack)
            }
            _ => Keep,
        }
    }

    fn outlived_tr1m(&self, now: Moment, limits: &Limits) -> Option<Violation> {
        let age = now.since(self.sent?);
        (self.kind != Kind::Mt && age > limits.tr1m_max + limits.slack)
            .then_some(Tr1mNotEnforced(age))
    }

    fn answered_late(&self, now: Moment, limits: &Limits) -> Option<Violation> {
        let (age, held) = (now.since(self.sent?), now.clock - self.received);
        match self.kind {
            Kind::Mt => (held > limits.tr2m_max + limits.slack).then_some(Tr2mExceeded(held)),
            _ => (age > limits.tr1m_min).then_some(AnswerAfterTr1m(age)),
        }
    }

    fn aborted_early(&self, now: Moment, limits: &Limits) -> Option<Violation> {
        let age = now.since(self.sent?);
        let shortest = match self.kind {
            Kind::Mt => limits.tr2m_min,
            _ => limits.tr1m_min,
        };
        (age + limits.slack < shortest).then_some(AbortedEarly(age))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::track::settings::TimerSet;
    use crate::track::timers::second;

    /// The last transition of a transfer in the circuit domain whose request is sent at second 0.
    fn after(kind: Kind, inputs: &[(i64, Input)]) -> Transition {
        let timing = Timing {
            kind,
            began: second(0),
            sent: Some(second(0)),
            received: Time(0),
            phone_must_abort: true,
        };
        let limits = Limits::of(TimerSet::Normal);
        let first = step(Idle, Request, second(0), &timing, &limits);
        inputs.iter().fold(first, |before, &(at, input)| {
            step(before.0, input, second(at), &timing, &limits)
        })
    }

    #[test]
    fn a_request_starts_the_timers_of_its_kind_and_the_answer_stops_them() {
        let timers = |transition: Transition| (transition.1, transition.2);
        let at = |at| Start(second(at).clock);
        assert_eq!(timers(after(Kind::Mo, &[])), (at(46), at(46)));
        assert_eq!(timers(after(Kind::Smma, &[])), (at(46), Stop));
        let acknowledged = [(0, RequestAcknowledged)];
        assert_eq!(timers(after(Kind::Mt, &acknowledged)), (at(61), at(21)));
        assert_eq!(timers(after(Kind::Mt, &[(1, Answer)])), (Stop, Stop));
    }

    #[test]
    fn each_input_is_judged_by_the_state_that_it_meets() {
        use Kind::*;
        let span = Span::seconds;
        #[rustfmt::skip]
        let charts: [(_, &[_], _); 11] = [
            (Mo, &[(1, Answer)], None),
            (Mo, &[(1, Abort), (2, Answer)], None),
            (Mo, &[(1, AnswerWithOtherReference), (2, Answer)], None),
            (Mo, &[(1, Answer), (2, Answer)], Some(SecondAnswer { first: second(1) })),
            (Mo, &[(1, Answer), (50, AnswerAcknowledged)], None),
            (Mo, &[(46, Tr1Expired), (50, Answer)], Some(AnswerAfterTr1m(span(50)))),
            (Mo, &[(49, Answer), (50, AnswerAcknowledged)], Some(Tr1mNotEnforced(span(50)))),
            (Mo, &[(46, Tr1Expired), (76, Tr1Expired)], Some(NoAnswer)),
            (Mo, &[(20, PhoneAborts)], Some(AbortedEarly(span(20)))),
            (Mt, &[(20, PhoneAborts)], None),
            (Mt, &[(22, Answer)], Some(Tr2mExceeded(span(22)))),
        ];
        for (kind, inputs, violation) in charts {
            assert_eq!(after(kind, inputs).3, violation, "{inputs:?}");
        }
    }
}
