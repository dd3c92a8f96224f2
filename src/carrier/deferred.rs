//! Payloads that a reader has put off because they seem to have overtaken their cause, such as the
//! confirmation of a connection that nobody has asked for. All that follows in the same direction
//! waits behind them, until the other direction has caught up or clock skew can explain it no more.

use std::cell::Cell;
use std::collections::VecDeque;

use foldhash::HashMap;

use super::reader::Via;
use crate::base::interleaver::Interleaver;
use crate::base::time::{Span, Time};
use crate::capture::{Origin, OwnedOrigin};
use crate::event::{Carrier, PathId};

const MAX_DEFERRED: usize = 4096;
const LONGEST_WAIT: Span = Span::seconds(60);

/// Who reads a payload.
#[derive(Clone, Copy)]
pub(super) enum Target {
    Sigtran,
    Mtp3,
    Sccp,
    Carrier(Carrier, Via<'static>),
}

pub(super) struct Waiting {
    pub target: Target,
    pub origin: OwnedOrigin,
    pub octets: Box<[u8]>,
    pub until: Time,
    /// Whether its reader has seen it, and so has counted it.
    pub was_offered: Cell<bool>,
}

#[derive(Default)]
pub(super) struct Deferred {
    paths: HashMap<PathId, Interleaver<Waiting>>,
    /// One for each payload that has waited, oldest first.
    deadlines: VecDeque<(Time, PathId)>,
}

impl Deferred {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.paths.is_empty()
    }

    /// Whether earlier payloads of the same sender are waiting.
    pub fn is_blocked(&self, origin: &Origin<'_>) -> bool {
        (self.paths.get(&origin.path)).is_some_and(|path| path.has(origin.sender.index()))
    }

    #[cold]
    pub fn add(
        &mut self,
        target: Target,
        origin: &Origin<'_>,
        octets: &[u8],
        until: Time,
        was_offered: bool,
    ) {
        let waiting = Waiting {
            target,
            origin: origin.into(),
            octets: octets.into(),
            until,
            was_offered: was_offered.into(),
        };
        let path = self.paths.entry(origin.path).or_default();
        path.push(origin.sender.index(), waiting);
        self.deadlines.push_back((until, origin.path));
    }

    /// A path on which payloads can wait no longer, and the latest deadline among them.
    #[inline]
    pub fn next_overdue(&mut self, now: Time) -> Option<(Time, PathId)> {
        let is_full = self.deadlines.len() > MAX_DEFERRED;
        let (until, _) = self.deadlines.front()?;
        // A clock that is set back would keep them waiting for as long.
        let is_over = *until <= now || *until - now > LONGEST_WAIT;
        (is_over || is_full).then(|| self.deadlines.pop_front())?
    }

    pub fn take(&mut self, path: PathId) -> Option<Interleaver<Waiting>> {
        self.paths.remove(&path)
    }

    pub fn put_back(&mut self, path: PathId, waiting: Interleaver<Waiting>) {
        if waiting.len() > 0 {
            self.paths.insert(path, waiting);
        }
    }
}
