//! One TCP connection: segments into order, whether they were repeated, swapped or missed.

use std::collections::VecDeque;

use super::stream::Stream;
use super::tls::{self, Plain, Tls};
use crate::base::time::Time;
use crate::capture::transport::sequence::distance;
use crate::capture::transport::{Arrival, FlowKey, Paths, names};
use crate::capture::{Origin, Side, Upper};
use crate::event::{Holes, KeyProblem, PathId};

/// How many segments wait for one before them.
const MAX_EARLY: usize = 256;
/// A sequence number farther off than this belongs to another connection on the same ports.
const REACH: i32 = 64 << 20;
/// How much of a stranger is searched for a known protocol, from its handshake or without one.
const SEARCH_FROM_START: usize = 2 << 10;
const SEARCH: usize = 16 << 10;
/// After that, one segment in this many is.
const SEARCH_AGAIN: u32 = 64;

/// A segment that has come before its turn.
pub(super) struct Early {
    sequence: u32,
    /// It acknowledges the peer's data up to here, which has not been seen: two clocks may have put
    /// the reply before its cause.
    pub cause: Option<u32>,
    octets: Box<[u8]>,
    missing: usize,
    frame: u64,
    earlier_frames: Box<[u64]>,
    pub time: Time,
}

#[derive(Default)]
struct End {
    /// The sequence number that is due. `None` until this end is seen.
    next: Option<u32>,
    /// That of its SYN.
    initial: Option<u32>,
    /// The peer has acknowledged up to here, which is more than was seen.
    missed: Option<u32>,

    /// In the order of their sequence numbers.
    early: VecDeque<Early>,
    stream: Stream,
}

pub(super) struct Connection<C> {
    key: FlowKey,
    pub path: PathId,
    ends: [End; 2],
    from_start: bool,
    holes: Holes,
    pub is_recognised: bool,
    pub is_closed: bool,
    /// For a stranger: the octets still to search, its protocol, and a count of its segments.
    to_search: usize,
    pub name: Option<&'static str>,
    segments: u32,
    pub too_long: u64,
    tls: Option<Box<Tls>>,
    pub protocols: C,
}

impl End {
    fn has_sent(&self, up_to: u32) -> bool {
        // One number may be that of a FIN.
        (self.next).is_some_and(|next| !(2..REACH).contains(&distance(next, up_to)))
    }

    fn keeps_something(&self) -> bool {
        self.stream.size() > 0 || !self.early.is_empty()
    }

    fn size(&self) -> usize {
        let early = |early: &Early| early.octets.len() + size_of_val(&*early.earlier_frames);
        self.stream.size()
            + self.early.capacity() * size_of::<Early>()
            + self.early.iter().map(early).sum::<usize>()
    }
}

impl<C: Default> Connection<C> {
    pub fn new(key: FlowKey, path: PathId) -> Self {
        Self {
            key,
            path,
            ends: Default::default(),
            from_start: false,
            holes: Holes::default(),
            is_recognised: false,
            is_closed: false,
            to_search: SEARCH,
            name: None,
            segments: 0,
            too_long: 0,
            tls: None,
            protocols: C::default(),
        }
    }

    pub fn keeps_something(&self, sender: Side) -> bool {
        self.ends[sender.index()].keeps_something()
            || self.tls.as_ref().is_some_and(|tls| tls.size() > 0)
    }

    /// Of what it keeps.
    pub fn size(&self) -> usize {
        self.ends.iter().map(End::size).sum::<usize>()
            + self.tls.as_ref().map_or(0, |tls| tls.size())
    }

    pub fn drop_what_is_kept(&mut self, upper: &mut impl Upper) {
        for side in [Side::First, Side::Second] {
            if self.keeps_something(side) {
                self.ends[side.index()].early = VecDeque::new();
                self.lose(side, upper);
            }
        }
    }

    pub fn synchronise(&mut self, sender: Side, sequence: u32, is_answer: bool, paths: &mut Paths) {
        let end = &self.ends[sender.index()];
        if end.initial == Some(sequence) && !self.is_closed {
            return;
        }
        // With two clocks, the answer to a SYN can be stamped before it.
        let is_answered = self.ends[sender.other().index()].initial.is_some();
        if end.next.is_some() || !is_answer && !is_answered {
            *self = Self::new(self.key, paths.next());
        }
        (self.from_start, self.to_search) = (true, SEARCH_FROM_START);
        self.ends[sender.index()] = End {
            next: Some(sequence.wrapping_add(1)),
            initial: Some(sequence),
            stream: Stream::opened(),
            ..End::default()
        };
    }

    /// A FIN takes up this sequence number. `None` for a reset.
    pub fn finished(
        &mut self,
        sender: Side,
        fin: Option<u32>,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let next = &mut self.ends[sender.index()].next;
        match fin {
            Some(_) if *next != fin => return,
            Some(sequence) => *next = Some(sequence.wrapping_add(1)),
            None => {}
        }
        if self.is_recognised {
            let two_way = self.ends[sender.other().index()].next.is_some();
            let origin = Origin {
                two_way,
                ..arrival.origin(self.path, sender)
            };
            upper.stream_ends(&mut self.protocols, &origin, fin.is_none());
        }
    }

    /// What the peer has acknowledged will not be sent again, so a hole before it stays. Says
    /// whether that is more than was seen.
    pub fn acknowledged(
        &mut self,
        sender: Side,
        up_to: u32,
        upper: &mut impl Upper<Protocols = C>,
    ) -> bool {
        // The cause that a segment waits for acknowledges all up to that segment, and must go first.
        self.give_up(sender, upper, |early| {
            distance(early.sequence, up_to) >= i32::from(early.cause.is_some())
        });
        // One number may be that of a FIN. The segment itself may yet follow in a merged file.
        let next = self.ends[sender.index()].next;
        let is_missed = next.is_some_and(|next| (2..REACH).contains(&distance(next, up_to)));
        is_missed
            && self.is_recognised
            && self.ends[sender.index()].missed.replace(up_to) != Some(up_to)
    }

    /// The stream goes on at this number, after a hole.
    fn skip_to(&mut self, sender: Side, sequence: u32, upper: &mut impl Upper) {
        self.ends[sender.index()].next = Some(sequence);
        self.lose(sender, upper);
        if self.is_recognised
            && let Some(evidence) = self.holes.count_hole()
        {
            upper.evidence(self.path, evidence);
        }
    }

    /// Says whether the segment has to wait.
    pub fn data(
        &mut self,
        sender: Side,
        (sequence, acknowledged): (u32, Option<u32>),
        octets: &[u8],
        missing: usize,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) -> bool {
        let (own, peer) = (
            &self.ends[sender.index()],
            &self.ends[sender.other().index()],
        );
        let note = arrival.frame.note();
        // A peer that is never seen is waited for only at the start.
        let is_start = own
            .initial
            .is_some_and(|initial| own.next == Some(initial.wrapping_add(1)));
        let is_expected = peer.next.is_some() || is_start;
        let is_read = self.is_recognised || self.to_search > 0;
        let cause = acknowledged
            .filter(|&up_to| is_expected && is_read && note.is_none() && !peer.has_sent(up_to));
        let end = &mut self.ends[sender.index()];
        // In an excerpt, the segment that an early one has overtaken may be the first.
        let is_first_but_early =
            end.next.is_none() && note.as_ref().is_some_and(|note| note.marks.is_early);
        let next = match is_first_but_early {
            true => sequence.wrapping_sub(1),
            false => *end.next.get_or_insert(sequence),
        };
        if octets.is_empty() && missing == 0 {
            return false;
        }
        self.holes.count_number();
        let ahead = distance(next, sequence);
        // A hole that is acknowledged stays. But if this segment was acknowledged too, the capture
        // is out of order, and the rest may follow as well.
        let is_hopeless = note.is_some_and(|note| !note.marks.is_early)
            || !self.is_recognised && self.to_search == 0
            || end.missed == Some(sequence);
        if (1..REACH).contains(&ahead) && !is_hopeless || ahead == 0 && cause.is_some() {
            let place =
                (end.early).partition_point(|early| distance(early.sequence, sequence) >= 0);
            let early = Early {
                sequence,
                cause,
                octets: octets.into(),
                missing,
                frame: arrival.number,
                earlier_frames: arrival.earlier_frames.into(),
                time: arrival.frame.time,
            };
            end.early.insert(place, early);
            if end.early.len() > MAX_EARLY {
                self.give_up(sender, upper, |_| true);
            }
            return true;
        }
        if !(-REACH..=0).contains(&ahead) {
            self.give_up(sender, upper, |early| {
                distance(early.sequence, sequence) > 0 || ahead < 0
            });
            self.skip_to(sender, sequence, upper);
        }
        self.deliver(
            sequence,
            octets,
            missing,
            arrival.origin(self.path, sender),
            upper,
        );
        self.give_up(sender, upper, |_| false);
        false
    }

    /// Delivers the early segments whose turn has come, and those that are `overdue` across the
    /// holes before them.
    pub fn give_up(
        &mut self,
        sender: Side,
        upper: &mut impl Upper<Protocols = C>,
        overdue: impl Fn(&Early) -> bool,
    ) {
        let mut forced = (self.ends[sender.index()].early.iter())
            .rposition(overdue)
            .map_or(0, |last| last + 1);
        loop {
            let Some(first) = self.ends[sender.index()].early.front() else {
                return;
            };
            let peer = &self.ends[sender.other().index()];
            if forced == 0 && first.cause.is_some_and(|up_to| !peer.has_sent(up_to)) {
                return;
            }
            let (sequence, end) = (first.sequence, &mut self.ends[sender.index()]);
            let is_due = end.next.is_some_and(|next| distance(next, sequence) <= 0);
            let Some(early) = (is_due || forced > 0)
                .then(|| end.early.pop_front())
                .flatten()
            else {
                return;
            };
            forced = forced.saturating_sub(1);
            if !is_due {
                self.skip_to(sender, early.sequence, upper);
            }
            let origin = Origin {
                frame: early.frame,
                time: early.time,
                earlier_frames: &early.earlier_frames,
                path: self.path,
                sender,
                ends: None,
                two_way: false,
                from_start: false,
            };
            self.deliver(early.sequence, &early.octets, early.missing, origin, upper);
        }
    }

    /// Takes a segment that starts at or before the number that is due.
    fn deliver(
        &mut self,
        sequence: u32,
        octets: &[u8],
        missing: usize,
        origin: Origin<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let sender = origin.sender;
        let end = &mut self.ends[sender.index()];
        let repeated = end
            .next
            .map_or(0, |next| next.wrapping_sub(sequence) as usize);
        if repeated >= octets.len() + missing {
            return;
        }
        end.next = Some(sequence.wrapping_add((octets.len() + missing) as u32));
        let octets = octets.get(repeated..).unwrap_or_default();
        let key = self.key.seen_from(sender);
        let origin = Origin {
            ends: Some((&key.hosts, key.ports)),
            two_way: self.ends[sender.other().index()].next.is_some(),
            from_start: self.from_start,
            ..origin
        };
        if !self.is_recognised && self.name.is_none() {
            self.recognise(octets, &origin, upper);
        }
        match &mut self.tls {
            None => self.read(octets, &origin, upper),
            Some(tls) => {
                let records = tls.push(octets, &origin, upper);
                upper.deciphered_with(&tls.key_frames);
                for record in records {
                    match record {
                        Plain::Data(octets, frames) => {
                            let origin = Origin {
                                earlier_frames: &frames,
                                ..origin
                            };
                            self.read(&octets, &origin, upper);
                        }
                        Plain::Lost => self.lose_plain(sender, upper),
                    }
                }
            }
        }
        if missing > 0 {
            self.lose(sender, upper);
        }
    }

    fn recognise(&mut self, octets: &[u8], origin: &Origin<'_>, upper: &mut impl Upper) {
        self.name = names::of_segment(octets);
        if self.name != Some(names::TLS) {
            return;
        }
        if upper.keys().has_tls_secrets() {
            self.tls = Some(Box::default());
        } else {
            self.to_search = 0;
            tls::count_unreadable(KeyProblem::NoKey, origin, upper);
        }
    }

    /// Takes the next plain octets of one side.
    fn read(&mut self, octets: &[u8], origin: &Origin<'_>, upper: &mut impl Upper<Protocols = C>) {
        if self.is_recognised || self.is_worth_searching(octets) {
            let stream = &mut self.ends[origin.sender.index()].stream;
            let outcome = stream.push(octets, origin, &mut self.protocols, upper);
            self.is_recognised |= outcome.found_message;
            if outcome.was_too_long {
                self.too_long += 1;
                self.lose_plain(origin.sender, upper);
            }
        }
        if !self.is_recognised && self.to_search == 0 {
            self.ends
                .iter_mut()
                .for_each(|end| end.stream = Stream::default());
        }
    }

    fn is_worth_searching(&mut self, octets: &[u8]) -> bool {
        self.segments = self.segments.wrapping_add(1);
        let is_fresh = self.to_search > 0;
        self.to_search = self.to_search.saturating_sub(octets.len());
        is_fresh || self.segments.is_multiple_of(SEARCH_AGAIN)
    }

    /// Octets are missing from here on.
    fn lose(&mut self, sender: Side, upper: &mut impl Upper) {
        if let Some(tls) = &mut self.tls {
            tls.lose(sender);
        }
        self.lose_plain(sender, upper);
    }

    fn lose_plain(&mut self, sender: Side, upper: &mut impl Upper) {
        self.ends[sender.index()].stream = Stream::default();
        self.from_start = false;
        if self.is_recognised {
            upper.gap(self.path);
        }
    }
}
