//! One SCCP connection, as its carrier sees it.

use crate::Direction;
use crate::capture::Side;
use crate::carrier::common::session::Session;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Connection {
    /// The carrier sets the roles of the ends, the domain and `shows_service_requests`. The SS7
    /// layer sets their addresses, `two_way` and `from_start`.
    pub session: Session,
    /// The end that sent the message being read.
    pub(super) sender: Side,
    /// The end nearer to the phone. Until it is known, the conversation has the first end first.
    pub(super) near_end: Option<Side>,
}

impl Connection {
    /// The direction of the message being read, once any message has shown which end is which.
    #[inline]
    pub fn direction(&self) -> Option<Direction> {
        self.near_end.map(|near_end| match near_end == self.sender {
            true => Direction::Up,
            false => Direction::Down,
        })
    }

    /// Says that the message being read can only travel in this direction. What is learnt here
    /// holds for later connections between the same two nodes too.
    #[inline]
    pub fn travels(&mut self, direction: Direction) {
        if self.near_end.is_some() {
            return;
        }
        let near_end = match direction {
            Direction::Up => self.sender,
            Direction::Down => self.sender.other(),
        };
        self.near_end = Some(near_end);
        if near_end == Side::Second {
            let [first, second] = &mut self.session.conversation.ends;
            std::mem::swap(&mut first.address, &mut second.address);
        }
    }
}
