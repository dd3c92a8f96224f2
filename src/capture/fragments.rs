//! Joining the pieces of IP datagrams, SCTP messages and SCCP messages, in whatever order they come.

use std::hash::Hash;

use super::Origin;
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};

const MAX_PIECES: usize = 512;
const PATIENCE: Span = Span::seconds(30);

#[derive(Clone, Copy)]
pub(crate) struct Piece<'a> {
    /// An offset or a sequence number, which may wrap.
    pub position: u32,
    /// How far on the next piece is: the length where positions are offsets, else 1.
    pub extent: u32,
    pub is_first: bool,
    pub is_last: bool,
    pub octets: &'a [u8],
}

struct Kept {
    /// Counted from the position of the piece that came first.
    start: i64,
    end: i64,
    is_first: bool,
    is_last: bool,
    octets: Box<[u8]>,
    frames: Box<[u64]>,
}

#[derive(Default)]
struct Pending {
    base: u32,
    /// In the order of their positions.
    pieces: Vec<Kept>,
    size: usize,
}

pub(crate) struct Whole {
    pub octets: Vec<u8>,
    /// The frames that hold it, apart from the one that completed it.
    pub earlier_frames: Vec<u64>,
}

pub(crate) struct Fragments<K> {
    pending: Table<K, Pending>,
    max_size: usize,
    oversized: u64,
    unfinished: u64,
}

impl<K: Hash + Eq + Copy> Fragments<K> {
    /// For `cap` messages at once, each of up to `max_size` octets.
    pub fn new(cap: usize, max_size: usize) -> Self {
        Self {
            pending: Table::new(cap, PATIENCE),
            max_size,
            oversized: 0,
            unfinished: 0,
        }
    }

    /// Takes a piece that came in `frame` and `earlier_frames`, and gives the message it completes.
    pub fn add(
        &mut self,
        key: K,
        piece: Piece<'_>,
        (frame, earlier_frames): (u64, &[u64]),
        now: Time,
    ) -> Option<Whole> {
        let pending = self.pending.get_or_insert_with(key, now, || Pending {
            base: piece.position,
            ..Pending::default()
        });
        let start = i64::from(piece.position.wrapping_sub(pending.base) as i32);
        let kept = Kept {
            start,
            end: start + i64::from(piece.extent),
            is_first: piece.is_first,
            is_last: piece.is_last,
            octets: piece.octets.into(),
            frames: earlier_frames.iter().copied().chain([frame]).collect(),
        };
        pending.size += kept.size();
        match pending
            .pieces
            .binary_search_by_key(&start, |kept| kept.start)
        {
            Ok(index) => pending.size -= std::mem::replace(&mut pending.pieces[index], kept).size(),
            Err(index) => {
                self.unfinished += u64::from(piece.is_first);
                pending.pieces.insert(index, kept);
            }
        }
        let whole = pending.take_whole(frame);
        let is_oversized = pending.size > self.max_size || pending.pieces.len() > MAX_PIECES;
        if is_oversized || pending.pieces.is_empty() {
            self.pending.remove(&key, now);
        }
        self.oversized += u64::from(is_oversized);
        self.unfinished = self.unfinished.saturating_sub(whole.is_some().into());
        whole
    }

    /// How many messages were given up for a cap.
    pub fn evicted(&self) -> u64 {
        self.pending.evicted() + self.oversized
    }

    /// How many messages began and were never completed.
    pub fn unfinished(&self) -> u64 {
        self.unfinished
    }
}

impl Whole {
    /// From the origin of the piece that completed it.
    pub fn origin<'a>(&'a self, last: &Origin<'a>) -> Origin<'a> {
        Origin {
            earlier_frames: &self.earlier_frames,
            ..*last
        }
    }
}

impl Kept {
    fn size(&self) -> usize {
        self.octets.len() + size_of_val(&*self.frames) + size_of::<Self>()
    }
}

impl Pending {
    /// Takes out the first unbroken run from a first piece to a last.
    fn take_whole(&mut self, frame: u64) -> Option<Whole> {
        let mut run = None;
        let range = self.pieces.iter().enumerate().find_map(|(index, kept)| {
            run = match run {
                _ if kept.is_first => Some((index, kept.end)),
                Some((first, end)) if kept.start <= end => Some((first, kept.end.max(end))),
                _ => None,
            };
            run.filter(|_| kept.is_last).map(|(first, _)| first..=index)
        })?;
        let (mut octets, mut earlier_frames) = (Vec::new(), Vec::new());
        let mut end = i64::MIN;
        for kept in self.pieces.drain(range) {
            let overlap = end.max(kept.start) - kept.start;
            octets.extend(kept.octets.get(overlap as usize..).unwrap_or_default());
            earlier_frames.extend(kept.frames.iter().filter(|&&earlier| earlier != frame));
            end = end.max(kept.end);
            self.size -= kept.size();
        }
        Some(Whole {
            octets,
            earlier_frames,
        })
    }
}
