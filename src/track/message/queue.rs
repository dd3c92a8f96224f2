//! The legs that wait, in the order in which they started.

use std::collections::VecDeque;

use super::sighting::Sighting;

/// A leg seldom finishes after more than this many that started later.
const USUALLY_OVERTAKEN: usize = 32;

/// Legs finish nearly in the order of their ids, so a sorted list beats a tree.
#[derive(Default)]
pub(super) struct Queue(VecDeque<(u64, Box<Sighting>)>);

impl Queue {
    pub fn insert(&mut self, sighting: Box<Sighting>) {
        let id = sighting.leg.id;
        let mut latest = self.0.iter().rev().take(USUALLY_OVERTAKEN);
        let place = match latest.position(|&(other, _)| other < id) {
            Some(later) => self.0.len() - later,
            None => self.0.partition_point(|&(other, _)| other < id),
        };
        self.0.insert(place, (id, sighting));
    }

    pub fn first(&self) -> Option<(u64, &Sighting)> {
        self.0.front().map(|(id, first)| (*id, &**first))
    }

    pub fn pop_first(&mut self) -> Option<(u64, Box<Sighting>)> {
        self.0.pop_front()
    }

    pub fn get(&self, id: u64) -> Option<&Sighting> {
        Some(&self.0.get(self.search(id).ok()?)?.1)
    }

    pub fn get_mut(&mut self, id: u64) -> Option<&mut Sighting> {
        let place = self.search(id).ok()?;
        Some(&mut self.0.get_mut(place)?.1)
    }

    pub fn remove(&mut self, id: u64) -> Option<Box<Sighting>> {
        Some(self.0.remove(self.search(id).ok()?)?.1)
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    fn search(&self, id: u64) -> Result<usize, usize> {
        self.0.binary_search_by_key(&id, |&(id, _)| id)
    }
}
