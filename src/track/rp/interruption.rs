//! A release of the connection, or a lower layer's word that the phone was not reached.

use std::fmt;

use crate::Direction;
use crate::framing::cause::Notice;
use crate::track::timers::Moment;
use crate::track::transfer::{Step, StepKind};

#[derive(Clone, Copy)]
pub(in crate::track) struct Interruption {
    pub when: Moment,
    /// `Release` or `NotDelivered`.
    pub kind: StepKind,
    pub by: Option<Direction>,
    pub cause: Option<Notice>,
    /// The transfer may go on over another cell or connection.
    pub can_be_outlived: bool,
}

impl Interruption {
    pub fn step(&self) -> Step {
        let label = match self.kind {
            StepKind::NotDelivered => self.cause.map_or("not delivered", |notice| notice.message),
            _ => "release",
        };
        Step::new(self.when.at, self.kind, self.by, label)
    }
}

impl fmt::Display for Interruption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match (self.kind, self.by) {
            (StepKind::NotDelivered, _) => "the phone was reported out of reach",
            (_, Some(Direction::Down)) => "the network released the connection",
            (_, Some(Direction::Up)) => "the connection was released from the radio side",
            (_, None) => "the connection was released",
        })?;
        self.cause.map_or(Ok(()), |cause| write!(f, " by {cause}"))
    }
}
