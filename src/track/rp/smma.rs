//! The part of the phone's SMR machine that lasts from one transfer to the next: the one repeat of
//! an RP-SMMA (TS 24.011 6.3.3.1).

use self::Input::*;
use self::State::*;
use self::Violation::*;
use crate::Rule;
use crate::base::time::{Span, Time};
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::settings::Limits;
use crate::track::timers::Action::{self, Keep, Start, Stop};
use crate::track::timers::{Moment, SHORTEST_REAL_INTERVAL};
use crate::track::transfer::Stamp;

/// The phone's timers start before its connection is up, which takes up to this long.
pub(in crate::track) const CONNECTION_SET_UP: Span = Span::seconds(5);
/// An RP-SMMA that comes this long after a repeat was due is taken for a fresh one.
const LATEST_REPEAT: Span = Span::seconds(60);

/// How a request ended, as far as the rules on repeating it tell the ways apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::track) enum Ending {
    TemporaryFailure,
    PermanentFailure,
    CpError,
    /// TR1M expired.
    Silence,
    /// Its opener put another request in its place, which is a finding of its own.
    Abandoned,
    /// Success, or an end that says nothing about a repeat.
    Other,
}

/// The latest RP-SMMA.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::track) struct Sent {
    reference: Option<u8>,
    at: Time,
    /// The RETRANS flag.
    is_repeat: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::track) enum State {
    Idle(Sent),
    WaitForRpAck(Sent),
    WaitForRetransTimer(Sent, Ending, Moment),
    /// Idle after a failure that allows no repeat.
    Failed(Sent, Ending, Moment),
}

impl Default for State {
    fn default() -> Self {
        Idle(Sent::default())
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::track) enum Input {
    /// With its reference.
    Request(Option<u8>),
    /// It comes a second time if an answer follows the silence.
    Ended(Ending),
    TramExpired,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::track) enum Violation {
    RepeatNotAllowed(Pause),
    SameReference(Pause, u8),
    RepeatMistimed(Pause),
    /// With the failure that called for it.
    NoRepeat(Stamp),
}

/// The next state, what to do with TRAM, and the violation if there is one.
pub(in crate::track) fn step(
    state: State,
    input: Input,
    now: Moment,
    limits: &Limits,
) -> (State, Action, Option<Violation>) {
    let (Idle(sent) | WaitForRpAck(sent) | WaitForRetransTimer(sent, ..) | Failed(sent, ..)) =
        state;
    let request = |reference, is_repeat, violation| {
        let sent = Sent {
            reference,
            at: now.clock,
            is_repeat,
        };
        (WaitForRpAck(sent), Stop, violation)
    };
    let pause = |ending, ended| Pause::new(sent, ending, ended, now, limits);
    match (state, input) {
        // 6.3.3.1.3
        (WaitForRetransTimer(_, ending, ended), Request(reference)) => {
            let pause = pause(ending, ended);
            let same = reference.filter(|_| reference == sent.reference);
            let violation = pause.and_then(|pause| match same {
                Some(same) => Some(SameReference(pause, same)),
                None => (!pause.is_on_time).then_some(RepeatMistimed(pause)),
            });
            request(reference, pause.is_some(), violation)
        }
        // Only its timing tells a forbidden repeat from a fresh request.
        (Failed(_, ending, ended), Request(reference)) => {
            let pause = pause(ending, ended).filter(|pause| pause.is_on_time);
            request(reference, pause.is_some(), pause.map(RepeatNotAllowed))
        }
        (_, Request(reference)) => request(reference, false, None),

        // 6.3.3.1.2
        (_, Ended(Ending::Abandoned | Ending::Other)) => (Idle(sent), Stop, None),
        (_, Ended(ending @ Ending::TemporaryFailure)) if !sent.is_repeat => {
            let due = now.clock + limits.tram_max + CONNECTION_SET_UP + limits.slack;
            (WaitForRetransTimer(sent, ending, now), Start(due), None)
        }
        // The capture may have missed the answer, so no repeat is insisted on.
        (_, Ended(ending @ Ending::Silence)) if !sent.is_repeat => {
            (WaitForRetransTimer(sent, ending, now), Stop, None)
        }
        (_, Ended(ending)) => (Failed(sent, ending, now), Stop, None),
        (WaitForRetransTimer(_, _, ended), TramExpired) => (state, Stop, Some(NoRepeat(ended.at))),
        (_, TramExpired) => (state, Keep, None),
    }
}

/// The time from an RP-SMMA that failed to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::track) struct Pause {
    after: Ending,
    is_after_repeat: bool,
    length: Span,
    /// The shortest and the longest that the timers allow.
    allowed: [Span; 2],
    is_on_time: bool,
}

impl Pause {
    /// `None` if no timer can have caused it.
    fn new(sent: Sent, after: Ending, ended: Moment, now: Moment, limits: &Limits) -> Option<Self> {
        let (mut shortest, mut longest) = (limits.tram_min, limits.tram_max);
        let (mut length, mut earliest) = (now.since(ended), shortest);
        if after == Ending::Silence {
            (shortest, longest) = (shortest + limits.tr1m_min, longest + limits.tr1m_max);
            (length, earliest) = (now.clock - sent.at, shortest - CONNECTION_SET_UP);
        }
        let on_time = earliest - limits.slack..=longest + CONNECTION_SET_UP + limits.slack;
        let possible = SHORTEST_REAL_INTERVAL..=longest + LATEST_REPEAT;
        possible.contains(&length).then(|| Self {
            after,
            is_after_repeat: sent.is_repeat,
            length,
            allowed: [shortest, longest],
            is_on_time: on_time.contains(&length),
        })
    }
}

impl std::fmt::Display for Pause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let after = match self.after {
            _ if self.is_after_repeat => "the failure of its one repeat",
            Ending::Silence => "an unanswered one",
            Ending::TemporaryFailure => "a temporary failure",
            Ending::CpError => "a CP-ERROR",
            _ => "a permanent failure",
        };
        write!(f, "{} after {after}", self.length)
    }
}

impl Violation {
    pub fn claim(self, at: Stamp, limits: &Limits) -> Claim {
        match self {
            RepeatNotAllowed(pause) => {
                let deed = format!("sent RP-SMMA again {pause}");
                blame_phone(Rule::SMMA_RETRY_NOT_ALLOWED, at, &deed)
                    .expected("one repeat at most, and only after a temporary failure or silence")
            }
            SameReference(pause, reference) => {
                let deed = format!("repeated RP-SMMA {pause}, with the same reference {reference}");
                blame_phone(Rule::SMMA_SAME_REFERENCE, at, &deed)
                    .expected("another reference in the repeat")
                    // Silence may be an answer that the capture missed.
                    .doubtful_if(!pause.is_on_time || pause.after == Ending::Silence)
            }
            RepeatMistimed(pause) => {
                let (deed, [shortest, longest]) =
                    (format!("repeated RP-SMMA {pause}"), pause.allowed);
                blame_phone(Rule::SMMA_RETRY_TIMING, at, &deed)
                    .expected(format!("the repeat after {shortest} to {longest}"))
            }
            NoRepeat(failure) => {
                let tram = limits.tram_max;
                let deed =
                    format!("did not repeat its RP-SMMA within {tram} of the temporary failure");
                blame_phone(Rule::SMMA_NO_RETRY, failure, &deed)
                    .expected("one repeat when TRAM expires")
            }
        }
    }
}

/// `deed` follows "the phone".
pub(in crate::track) fn blame_phone(rule: Rule, at: Stamp, deed: &str) -> Claim {
    Claim::new(rule, at, format!("the phone {deed}")).blame(Blame::Ms)
}
