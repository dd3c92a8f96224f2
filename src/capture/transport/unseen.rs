//! Data that was acknowledged before the capture showed it. Either the capture has missed it, or
//! it follows in a moment, and then the clocks of the two directions differ.

use std::collections::VecDeque;

use super::sequence::distance;
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::capture::{Side, Upper};
use crate::event::{Evidence, PathId, USUAL_SKEW};

const MAX_FLOWS: usize = 16_384;
const MEMORY: Span = Span::seconds(3600);
/// Data that comes later than this after its acknowledgement is a needless retransmission.
const LARGEST_SKEW: Span = Span::seconds(2);

/// A path, and the end that has sent the data.
pub(super) type Sender = (PathId, Side);

struct Ahead {
    /// The first sequence number that was acknowledged too early, and when.
    first: (u32, Time),
    latest: u32,
    /// When it becomes a gap.
    due: Option<Time>,
    gaps: u32,
}

pub(in crate::capture) struct Unseen {
    senders: Table<Sender, Ahead>,
    waiting: VecDeque<(Time, Sender)>,
    skew: Span,
}

impl Default for Unseen {
    fn default() -> Self {
        Self {
            senders: Table::new(MAX_FLOWS, MEMORY),
            waiting: VecDeque::new(),
            skew: Span::ZERO,
        }
    }
}

impl Unseen {
    /// All up to `number` has been acknowledged, which is more than was seen.
    #[cold]
    pub fn acknowledged(&mut self, sender: Sender, number: u32, now: Time) {
        let ahead = self.senders.get_or_insert_with(sender, now, || Ahead {
            first: (number, now),
            latest: number.wrapping_sub(1),
            due: None,
            gaps: 0,
        });
        if ahead.due.is_none() && std::mem::replace(&mut ahead.latest, number) != number {
            let due = *ahead.due.insert(now + self.skew + USUAL_SKEW);
            self.waiting.push_back((due, sender));
        }
    }

    /// The numbers after the first of these two, up to the second, have now been seen.
    #[inline]
    pub fn seen(&mut self, sender: Sender, numbers: [u32; 2], now: Time, upper: &mut impl Upper) {
        if self.senders.len() > 0 {
            self.catch_up(sender, numbers, now, upper);
        }
    }

    #[cold]
    fn catch_up(
        &mut self,
        sender: Sender,
        [after, number]: [u32; 2],
        now: Time,
        upper: &mut impl Upper,
    ) {
        if (self.senders.peek(&sender)).is_some_and(|ahead| distance(ahead.first.0, number) >= 0)
            && let Some(Ahead { first, gaps, .. }) = self.senders.remove(&sender, now)
            && distance(after, first.0) > 0
            && now - first.1 <= LARGEST_SKEW
        {
            let skew = now - first.1;
            (0..gaps).for_each(|_| upper.evidence(sender.0, Evidence::GapFilled));
            self.skew = self.skew.max(skew);
            upper.evidence(sender.0, Evidence::Skew(skew));
        }
    }

    /// A hole in the data shows that it was missed. `None` if nothing had been acknowledged too
    /// early, else whether the gap has been reported.
    pub fn missed(&mut self, sender: Sender, now: Time) -> Option<bool> {
        let ahead = self.senders.remove(&sender, now)?;
        Some(ahead.gaps > 0 && ahead.due.is_none())
    }

    #[inline]
    pub fn advance(&mut self, now: Time, upper: &mut impl Upper) {
        while let Some(&(due, sender)) = self.waiting.front()
            && (due <= now || self.waiting.len() > MAX_FLOWS)
        {
            self.waiting.pop_front();
            if let Some(ahead) = self.senders.get(&sender, due)
                && ahead.due.take_if(|own| *own == due).is_some()
            {
                ahead.gaps += 1;
                upper.gap(sender.0);
            }
        }
    }
}
