//! Where the open messages are kept: side by side, so that one is found without a search.

use super::thread::Thread;

/// Names one message, and no later one that takes its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
// Leaves room for a flag beside it in eight octets.
#[repr(Rust, packed(2))]
pub(super) struct ThreadId {
    place: u16,
    generation: u32,
}

/// Holds at most 65,536.
#[derive(Default)]
pub(super) struct Open {
    threads: Vec<Thread>,
    /// How many messages have left each place.
    generations: Vec<u32>,
    free: Vec<u16>,
}

impl Open {
    /// Opens an empty message.
    pub fn add(&mut self) -> ThreadId {
        let place = self.free.pop().unwrap_or_else(|| {
            self.threads.push(Thread::default());
            self.generations.push(0);
            (self.threads.len() - 1) as u16
        });
        let generation = self.generations[usize::from(place)];
        ThreadId { place, generation }
    }

    pub fn contains(&self, id: ThreadId) -> bool {
        self.generations.get(usize::from(id.place)) == Some(&{ id.generation })
    }

    pub fn get(&self, id: ThreadId) -> Option<&Thread> {
        let is_open = self.contains(id);
        self.threads.get(usize::from(id.place)).filter(|_| is_open)
    }

    pub fn get_mut(&mut self, id: ThreadId) -> Option<&mut Thread> {
        let is_open = self.contains(id);
        (self.threads.get_mut(usize::from(id.place))).filter(|_| is_open)
    }

    /// Gives the message to `last_use`, if it is still open.
    pub fn remove(&mut self, id: ThreadId, last_use: impl FnOnce(&mut Thread)) {
        let Some(thread) = self.get_mut(id) else {
            return;
        };
        last_use(thread);
        *thread = Thread::default();
        self.generations[usize::from(id.place)] = id.generation.wrapping_add(1);
        self.free.push(id.place);
    }

    pub fn len(&self) -> usize {
        self.threads.len() - self.free.len()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_message_is_not_mistaken_for_the_next_in_its_place() {
        let mut open = Open::default();
        let first = open.add();
        open.remove(first, |thread| thread.total = 3);
        let second = open.add();
        open.remove(first, |_| panic!("it is closed"));
        assert!(open.get(first).is_none());
        assert_eq!(open.get(second).map(|thread| thread.total), Some(0));
        assert_eq!((open.len(), open.threads.len()), (1, 1));
    }
}
