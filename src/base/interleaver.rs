//! Messages of two directions that wait for each other. Each direction keeps its order; only the
//! order between the two is in doubt, as when two clocks have stamped them.

use std::collections::VecDeque;

pub(crate) struct Interleaver<T> {
    /// Each with its number in the order of arrival.
    queues: [VecDeque<(u64, T)>; 2],
    arrived: u64,
}

impl<T> Default for Interleaver<T> {
    fn default() -> Self {
        Self {
            queues: Default::default(),
            arrived: 0,
        }
    }
}

impl<T> Interleaver<T> {
    pub fn push(&mut self, side: usize, message: T) {
        self.arrived += 1;
        self.queues[side].push_back((self.arrived, message));
    }

    pub fn pop(&mut self, side: usize) -> Option<T> {
        self.queues[side].pop_front().map(|(_, message)| message)
    }

    /// The next message of each side with that side, the one that arrived first at the front.
    pub fn heads(&self) -> impl Iterator<Item = (usize, &T)> {
        let number = |side: usize| self.queues[side].front().map_or(u64::MAX, |head| head.0);
        let first = usize::from(number(1) < number(0));
        let sides = [first, 1 - first].into_iter();
        sides.filter_map(|side| Some((side, &self.queues[side].front()?.1)))
    }

    pub fn has(&self, side: usize) -> bool {
        !self.queues[side].is_empty()
    }

    pub fn len(&self) -> usize {
        self.queues[0].len() + self.queues[1].len()
    }
}
