//! What the machines pass on to the joining of legs.

use super::clock::Clock;
use super::obstacle::Attempt;
use super::record::{Finding, Summary};
use super::transfer::Transfer;
use crate::base::time::Time;
use crate::event::{Carrier, Conversation, Evidence, PathId};

/// It owns what it holds, so it can cross to another thread.
pub(crate) enum Output {
    /// The time of the first frame.
    Begins(Time),
    /// The time has moved on. Not every frame says so.
    Now(Clock),
    /// The machines have fired all deadlines up to now.
    Settled,
    /// The capture's clock has changed at this frame.
    ClockChange(u64),
    /// The first SMS message on this carrier.
    FirstOn(Carrier),
    /// With the frame that showed it.
    Evidence(PathId, Evidence, u64),
    OverloadedUntil(Time),
    /// With the transfer as it stood, if that was open.
    Finding(Box<Finding>, Option<Box<Transfer>>),
    Finished(Box<Transfer>),
    /// An SMPP session can take receipts from now on, or no longer.
    SmppReceiver(Box<Conversation>, bool),
    Attempt(Box<Attempt>),
    End(Box<Summary>),
}
