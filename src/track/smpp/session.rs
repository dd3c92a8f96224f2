//! The state of one session (SMPP 3.4 2.3; 5.0 2.4).

use std::collections::VecDeque;

use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::pdu::smpp::Command;
use crate::track::recorder::Recorder;
use crate::track::transfer::Stamp;
use crate::track::trust::Order;

/// How long a request may wait for its answer. No version gives a figure.
pub(super) const ANSWER_WAIT: Span = Span::seconds(60);
/// The rate that a centre allows is given for each second.
const RATE_SPAN: Span = Span::seconds(1);
const MAX_RATE: usize = 10_000;
const MAX_GIVEN_UP: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum State {
    /// The trace has not shown it.
    Unknown,
    Open,
    Binding,
    /// By this command.
    Bound(Command),
    /// The side that sends in this direction has asked to unbind. What the other sends may cross that.
    Unbinding(Direction),
    Unbound,
}

pub(super) enum Input {
    Request(Command, Direction),
    Accepted(Command),
    Refused(Command),
}

/// The next state, and why the input is not allowed in this one.
pub(super) fn step(state: State, input: Input) -> (State, Option<&'static str>) {
    use State::*;
    let (command, direction) = match (state, input) {
        (_, Input::Request(command, direction)) => (command, direction),
        (_, Input::Accepted(bind)) if bind.is_bind() => return (Bound(bind), None),
        (_, Input::Accepted(Command::UNBIND)) => return (Unbound, None),
        (Binding, Input::Refused(bind)) if bind.is_bind() => return (Open, None),
        (Unbinding(_), Input::Refused(Command::UNBIND)) => return (Unknown, None),
        _ => return (state, None),
    };
    let from_application = direction == Direction::Down;
    let violation = match (state, command) {
        // Version 5.0 allows enquire_link at any time, and centres alert on any bind.
        (_, Command::ENQUIRE_LINK | Command::ALERT) => None,
        _ if command.body().is_none() => None,
        (Unknown | Open | Unbound, _) if command.is_bind() && from_application => {
            return (Binding, None);
        }
        (Unknown | Bound(_), Command::UNBIND) => return (Unbinding(direction), None),
        (Unknown, _) | (_, Command::UNBIND) => None,
        _ if command.is_from_application() == Some(!from_application) => {
            Some("although only the other side may send it")
        }
        (Open | Binding, Command::OUTBIND) => None,
        (Open, _) => Some("before any bind was accepted"),
        (Binding, _) => Some("before the bind was answered"),
        (Bound(_), _) if command.is_bind() => Some("on a session that is already bound"),
        (Bound(Command::BIND_RECEIVER), _) if from_application => {
            Some("on a session that is bound as a receiver")
        }
        (Bound(Command::BIND_TRANSMITTER), _) if !from_application => {
            Some("on a session that is bound as a transmitter")
        }
        (Bound(_), _) => None,
        (Unbinding(by), _) => (by == direction).then_some("after its own unbind"),
        (Unbound, _) => Some("after the session was unbound"),
    };
    (state, violation)
}

pub(super) struct Session {
    pub conversation: Conversation,
    pub state: State,
    first_heard: Time,
    /// The lower of the two sides' versions, where a bind has shown any.
    pub version: Option<u8>,
    /// The first FIN: its direction and its place.
    pub closed: Option<(Direction, Stamp)>,
    /// An answer has come before its request.
    pub is_skewed: bool,
    /// It can take receipts.
    pub is_receiver: bool,
    /// Messages without an answer, by their direction.
    pub open: [u32; 2],
    recent: [VecDeque<Time>; 2],
    /// The requests whose answer is no longer awaited.
    given_up: VecDeque<(Direction, u32)>,
}

impl Session {
    pub fn new(conversation: &Conversation, now: Time) -> Self {
        Self {
            conversation: *conversation,
            state: if conversation.from_start {
                State::Open
            } else {
                State::Unknown
            },
            first_heard: now,
            version: None,
            closed: None,
            is_skewed: false,
            is_receiver: false,
            open: [0; 2],
            recent: Default::default(),
            given_up: VecDeque::new(),
        }
    }

    /// Whether the order between its two directions can be trusted.
    pub fn has_one_clock(&self, recorder: &Recorder) -> bool {
        !self.is_skewed
            && recorder.trust.order(self.conversation.path, Span::ZERO) == Order::Certain
    }

    /// Whether every PDU since that frame is in the trace.
    pub fn is_whole_since(&self, frame: u64, recorder: &mut Recorder) -> bool {
        self.conversation.two_way && !recorder.gap_after(self.conversation.path, frame)
    }

    /// Whether the request of an answer that comes now would be in the trace.
    pub fn shows_requests(&self, recorder: &mut Recorder) -> bool {
        self.conversation.two_way
            && (self.conversation.from_start || recorder.now - self.first_heard > ANSWER_WAIT)
            && !recorder.gap_within(self.conversation.path, ANSWER_WAIT)
    }

    /// Counts a message, and returns how many its sender has sent within a second.
    pub fn count(&mut self, direction: Direction, now: Time) -> usize {
        self.open[direction.index()] += 1;
        let recent = &mut self.recent[direction.index()];
        while recent.len() >= MAX_RATE
            || recent.front().is_some_and(|&time| now - time >= RATE_SPAN)
        {
            recent.pop_front();
        }
        recent.push_back(now);
        recent.len()
    }

    pub fn give_up(&mut self, direction: Direction, sequence: u32) {
        if self.given_up.len() == MAX_GIVEN_UP {
            self.given_up.pop_front();
        }
        self.given_up.push_back((direction, sequence));
    }

    /// Whether this may be a request that was given up. After a stall, there are too many to tell.
    pub fn has_given_up(&self, direction: Direction, sequence: u32) -> bool {
        self.given_up.len() == MAX_GIVEN_UP || self.given_up.contains(&(direction, sequence))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use Direction::{Down, Up};

    #[test]
    fn each_bind_allows_only_its_own_messages() {
        let allows = |bind, command, direction| {
            step(State::Bound(bind), Input::Request(command, direction))
                .1
                .is_none()
        };
        for (bind, submits, receives) in [
            (Command::BIND_TRANSMITTER, true, false),
            (Command::BIND_RECEIVER, false, true),
            (Command::BIND_TRANSCEIVER, true, true),
        ] {
            assert_eq!(allows(bind, Command::SUBMIT, Down), submits);
            assert_eq!(allows(bind, Command::DELIVER, Up), receives);
            assert!(allows(bind, Command::ALERT, Up) && allows(bind, Command::ENQUIRE_LINK, Down));
            assert!(!allows(bind, bind, Down) && !allows(bind, Command::SUBMIT, Up));
        }
    }

    #[test]
    fn a_delivery_may_cross_the_applications_unbind() {
        let (state, _) = step(
            State::Bound(Command::BIND_TRANSCEIVER),
            Input::Request(Command::UNBIND, Down),
        );
        assert_eq!(step(state, Input::Request(Command::DELIVER, Up)).1, None);
        assert!(
            step(state, Input::Request(Command::SUBMIT, Down))
                .1
                .is_some()
        );
    }
}
