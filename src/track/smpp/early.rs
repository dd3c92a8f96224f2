//! What seems to come before its cause. Where the two directions were captured with different
//! clocks, the cause follows in a moment.

use std::collections::{BTreeMap, VecDeque};

use super::request::Key;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::event::ConversationId;
use crate::track::recorder::Claim;
use crate::track::transfer::Stamp;

const LARGEST_SKEW: Span = Span::seconds(2);
const MAX_HELD: usize = 16_384;
/// An answer that is longer is judged at once.
pub(super) const MAX_ANSWER: usize = 512;

pub(super) struct Answer {
    pub octets: Box<[u8]>,
    pub direction: Direction,
    pub at: Stamp,
}

pub(super) enum Held {
    /// It fits no open request.
    Answer(Answer),
    /// On a request that came before its session was bound, with its transfer.
    Finding(Claim, Option<u64>),
}

/// Each under the key of the request that it is about.
#[derive(Default)]
pub(super) struct Early {
    held: BTreeMap<Key, Held>,
    order: VecDeque<(Time, Key)>,
}

impl Early {
    pub fn hold(&mut self, key: Key, held: Held, now: Time) {
        self.held.insert(key, held);
        self.order.push_back((now + LARGEST_SKEW, key));
    }

    /// The oldest answer for this request that `fits` accepts.
    pub fn take_answer(
        &mut self,
        (id, side, sequence, _): Key,
        fits: impl Fn(&Answer) -> bool,
    ) -> Option<Answer> {
        let mut all = self
            .held
            .range((id, side, sequence, 0)..=(id, side, sequence, u64::MAX));
        let key = *all
            .find(|(_, held)| matches!(held, Held::Answer(answer) if fits(answer)))?
            .0;
        match self.held.remove(&key)? {
            Held::Answer(answer) => Some(answer),
            Held::Finding(..) => None,
        }
    }

    /// The next that has waited long enough.
    #[inline]
    pub fn pop_due(&mut self, now: Time) -> Option<(ConversationId, Held)> {
        while let Some(&(due, key)) = self.order.front()
            && (due < now || self.order.len() > MAX_HELD)
        {
            self.order.pop_front();
            if let Some(held) = self.held.remove(&key) {
                return Some((key.0, held));
            }
        }
        None
    }
}
