//! One SCCP connection, as its carrier sees it.

use crate::Direction;
use crate::capture::{Origin, Side};
use crate::carrier::{Context, Session};

#[derive(Clone, Copy, Debug)]
pub(in crate::carrier) struct Connection {
    /// The carrier sets the roles of the ends, the domain and `shows_service_requests`. The SS7
    /// layer sets their addresses, `two_way` and `from_start`.
    pub session: Session,
    /// The end that sent the message being read.
    pub(super) sender: Side,
    /// The end nearer to the phone.
    pub(super) near_end: Option<Side>,
}

impl Connection {
    /// The direction of the message being read, once any message has shown which end is which.
    pub fn direction(&self) -> Option<Direction> {
        self.near_end.map(|near_end| match near_end == self.sender {
            true => Direction::Up,
            false => Direction::Down,
        })
    }

    /// Says that the message being read can only travel in this direction. What is learnt here
    /// holds for later connections between the same two nodes too.
    pub fn travels(&mut self, direction: Direction) {
        self.near_end.get_or_insert(match direction {
            Direction::Up => self.sender,
            Direction::Down => self.sender.other(),
        });
    }

    pub(super) fn release(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        let by = self.direction();
        self.session.release(cx, origin, by, None);
    }
}
