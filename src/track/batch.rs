//! What the machines hand to the joining of legs, which may run on another thread.

use super::clock::Clock;
use super::recorder::Outlet;
use super::{Finding, Summary, Transfer};
use crate::base::time::Time;
use crate::event::{Carrier, PathId};

/// A batch is full with this many entries, or with transfers of this many octets.
const BATCH_ENTRIES: usize = 640;
const BATCH_OCTETS: usize = 32 << 10;
/// Reported transfers that go back with one batch.
pub(super) const MAX_SPARE: usize = 224;

/// A transfer is large and changes hands often, so it stays in one box for life.
pub(super) type Transfers = Vec<Box<Transfer>>;

pub(super) enum Entry {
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
    Gap(PathId, u64),
    OverloadedUntil(Time),
    /// With the transfer as it stood, if that was open.
    Finding(Box<Finding>, Option<Box<Transfer>>),
    Finished(Box<Transfer>),
    End(Box<Summary>),
}

#[derive(Default)]
pub(super) struct Batch {
    pub entries: Vec<Entry>,
    octets: usize,
    /// Reported transfers on their way back, whose memory the next ones take over.
    pub spare: Transfers,
}

impl Batch {
    #[inline]
    pub fn is_full(&self) -> bool {
        self.entries.len() >= BATCH_ENTRIES || self.octets >= BATCH_OCTETS
    }

    pub fn add_finished(&mut self, transfer: Box<Transfer>) {
        self.octets += transfer.octets_kept();
        self.entries.push(Entry::Finished(transfer));
    }

    pub fn drain(&mut self) -> impl Iterator<Item = Entry> {
        self.octets = 0;
        self.entries.drain(..)
    }
}

impl Outlet for Batch {
    fn finding(&mut self, finding: &Finding, open: Option<&Transfer>) {
        self.octets += open.map_or(0, Transfer::octets_kept);
        let open = open.cloned().map(Box::new);
        self.entries
            .push(Entry::Finding(Box::new(finding.clone()), open));
    }
}
