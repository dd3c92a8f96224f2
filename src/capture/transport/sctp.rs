//! SCTP (RFC 9260, RFC 8260): chunks to whole user messages.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use super::sequence::distance;
use super::tsn::{Numbering, Verdict};
use super::{Arrival, FlowKey, IDLE, Paths};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::capture::packet::{Datagram, be16, be32};
use crate::capture::{Fragments, Origin, OwnedOrigin, Piece, Side, Transport, Upper};
use crate::event::{Evidence, Holes, PathId, Sink, USUAL_SKEW};
use crate::framing::cause::{Causes, Notice};

const DATA: u8 = 0;
const INIT: u8 = 1;
const INIT_ACK: u8 = 2;
const SACK: u8 = 3;
const ABORT: u8 = 6;
const SHUTDOWN: u8 = 7;
const INTERLEAVED_DATA: u8 = 64;

const LAST: u8 = 1;
const FIRST: u8 = 2;
const UNORDERED: u8 = 4;

/// Chunks that wait in one direction, and directions that wait.
const MAX_EARLY: usize = 64;
const MAX_WAITING: usize = 256;
/// For this long after a loss, a hole is taken for another loss at once.
const AFTER_LOSS: Span = Span::seconds(3);
const MAX_FRAGMENTED: usize = 512;
const MAX_MESSAGE: usize = 72 << 10;

/// RFC 9260 3.3.10.
#[rustfmt::skip]
static ERRORS: Causes = Causes {
    kind: "cause",
    usual: &[],
    names: &[
        (1, "invalid stream identifier"), (2, "missing mandatory parameter"), (3, "stale cookie"),
        (4, "out of resource"), (5, "unresolvable address"), (6, "unrecognized chunk type"),
        (7, "invalid mandatory parameter"), (8, "unrecognized parameters"), (9, "no user data"),
        (10, "cookie received while shutting down"), (11, "restart with new addresses"),
        (12, "user-initiated abort"), (13, "protocol violation"),
    ],
};

#[derive(Default)]
struct End {
    is_seen: bool,
    numbering: Option<Numbering>,
    /// Chunks that wait for those before them, in order.
    early: Vec<Early>,
    /// How many holes they wait for.
    holes: u32,
    /// Of the message in fragments: with interleaving, only the first has it.
    ppid: u32,
}

/// A chunk that has come before its turn.
struct Early {
    tsn: u32,
    octets: Box<[u8]>,
    origin: OwnedOrigin,
}

struct Association<C> {
    holes: Holes,
    /// Frames of it were cut short, which leaves holes too.
    has_cut_frames: bool,
    /// When it last had a hole that was not filled.
    lost_at: Option<Time>,
    /// What followed the last chunk was missed. That is a gap before the next packet.
    is_before_gap: bool,
    path: PathId,
    ends: [End; 2],
    from_start: bool,
    protocols: C,
}

type Shared<C> = Rc<RefCell<Association<C>>>;

/// One pair of addresses of an association, which may have several.
struct Route<C> {
    association: Shared<C>,
    /// The first end of this pair is the association's second.
    is_reversed: bool,
}

struct Chunk<'a> {
    flags: u8,
    tsn: u32,
    /// The stream, and the message's number in it.
    message: (u16, u32),
    /// Orders the fragments of a message.
    position: u32,
    ppid: Option<u32>,
    data: &'a [u8],
}

type Pending = Fragments<(PathId, Side, (u16, u32))>;

pub(in crate::capture) struct Sctp<C> {
    routes: Table<FlowKey, Route<C>>,
    /// By the ports and the verification tag, which stay the same on every route.
    senders: Table<([u16; 2], u32), (Shared<C>, Side)>,
    fragments: Pending,
    /// When each end that has early chunks stops waiting.
    waiting: VecDeque<(Time, Shared<C>, Side)>,
}

impl<C: Default> Sctp<C> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            routes: Table::within(budget, "sctp-associations", IDLE)
                .with_heap(size_of::<Association<C>>()),
            senders: Table::within(budget, "sctp-associations", IDLE + IDLE + IDLE),
            fragments: Fragments::new(MAX_FRAGMENTED, MAX_MESSAGE),
            waiting: VecDeque::new(),
        }
    }

    #[inline]
    pub fn packet(
        &mut self,
        datagram: &Datagram<'_>,
        arrival: &Arrival<'_>,
        paths: &mut Paths,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let Some((&[a, b, c, d, e, f, g, h, ..], chunks)) =
            datagram.payload.split_first_chunk::<12>()
        else {
            return;
        };
        let ports = [u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d])];
        let tag = u32::from_be_bytes([e, f, g, h]);
        let (key, side) = FlowKey::of(datagram.hosts, ports);
        let now = arrival.frame.time;
        let route = match self.routes.get(&key, now) {
            Some(route) => route,
            None => (self.routes).get_or_insert_with(key, now, || Route::new(paths.next())),
        };
        let sender = |route: &Route<C>| [side, side.other()][usize::from(route.is_reversed)];
        let is_known = route.association.borrow().ends[sender(route).index()].has_tag(tag);
        if !is_known && let Some(first) = Chunks(chunks).find_map(|chunk| Chunk::parse(chunk.ok()?))
        {
            match self.senders.get(&(ports, tag), now) {
                // Made-up headers share their tags, but then hardly their numbers too.
                Some((known, end))
                    if tag != 0
                        && known.borrow().ends[end.index()].is_near(first.tsn)
                        && !route.has_data(known) =>
                {
                    route.association = known.clone();
                    route.is_reversed = *end != side;
                }
                _ => drop(self.senders.insert(
                    (ports, tag),
                    now,
                    (route.association.clone(), sender(route)),
                )),
            }
        }
        let sender = sender(route);
        let association = &mut *route.association.borrow_mut();
        association.ends[sender.index()].is_seen = true;
        if std::mem::take(&mut association.is_before_gap) {
            upper.gap(association.path);
        }
        let mut origin = Origin {
            ends: Some((&datagram.hosts, ports)),
            two_way: association.ends[sender.other().index()].is_seen,
            ..arrival.origin(association.path, sender)
        };
        let mut has_data = false;
        for octets in Chunks(chunks) {
            let octets = match octets {
                Ok(octets) => octets,
                Err(start) => return association.broken(sender, start, upper),
            };
            if let [kind @ (ABORT | SHUTDOWN), ..] = *octets {
                let notice = match kind {
                    ABORT => {
                        Notice::new("SCTP ABORT", be16(octets, 4).map(|cause| ERRORS.of(cause)))
                    }
                    _ => Notice::new("SCTP SHUTDOWN", None),
                };
                upper.broken_off(&association.protocols, &origin, notice, datagram.hosts);
            }
            if let Some(chunk) = Chunk::parse(octets) {
                has_data = true;
                let verdict = association.number(sender, tag, &chunk);
                let is_in_turn = association.ends[sender.index()].early.is_empty();
                origin.from_start = association.from_start;
                match verdict {
                    Verdict::Repeated => continue,
                    Verdict::New if is_in_turn => {
                        let numbers = [chunk.tsn.wrapping_sub(1), chunk.tsn];
                        paths
                            .unseen
                            .seen((origin.path, sender), numbers, now, upper);
                    }
                    Verdict::BeforeHole if is_in_turn => association.is_before_gap = true,
                    Verdict::FillsHole if is_in_turn => {
                        upper.evidence(origin.path, Evidence::GapFilled)
                    }
                    _ => {
                        let missed = paths.unseen.missed((origin.path, sender), now);
                        let may_wait = missed.is_none() && arrival.frame.note().is_none();
                        let (tsn, octets, origin) = (chunk.tsn, octets.into(), (&origin).into());
                        if !association.hold(
                            Early {
                                tsn,
                                octets,
                                origin,
                            },
                            verdict,
                            may_wait,
                        ) {
                            association.give_up(
                                sender,
                                missed == Some(true),
                                &mut self.fragments,
                                upper,
                            );
                            continue;
                        }
                        if is_in_turn {
                            self.waiting
                                .push_back((now, route.association.clone(), sender));
                        }
                        upper.inconclusive();
                        continue;
                    }
                }
                association.deliver(&chunk, &origin, &mut self.fragments, upper);
            } else if let Some(tsn) = association.control(sender, octets)
                && arrival.frame.note().is_none()
            {
                paths
                    .unseen
                    .acknowledged((origin.path, sender.other()), tsn, now);
            }
        }
        if !has_data {
            upper.holds("SCTP without data");
        }
    }

    /// Hands over the chunks that have waited too long for those before them.
    #[inline]
    pub fn advance(&mut self, now: Time, upper: &mut impl Upper<Protocols = C>) {
        while let Some(&(since, ..)) = self.waiting.front()
            && ((now - since).abs() > USUAL_SKEW || self.waiting.len() > MAX_WAITING)
            && let Some((_, association, sender)) = self.waiting.pop_front()
        {
            let association = &mut *association.borrow_mut();
            let mut early = association.ends[sender.index()].early.iter();
            if early.any(|early| early.origin.get().time <= since) {
                association.give_up(sender, false, &mut self.fragments, upper);
            }
        }
    }

    pub fn finish(&self, sink: &mut dyn Sink) {
        sink.evicted("sctp-fragments", self.fragments.evicted());
    }
}

impl<C: Default> Route<C> {
    fn new(path: PathId) -> Self {
        let association = Association {
            path,
            ends: Default::default(),
            holes: Holes::default(),
            has_cut_frames: false,
            lost_at: None,
            is_before_gap: false,
            from_start: false,
            protocols: C::default(),
        };
        Self {
            association: Rc::new(RefCell::new(association)),
            is_reversed: false,
        }
    }

    /// Whether it has carried data already, or is a route of `other` anyway.
    fn has_data(&self, other: &Shared<C>) -> bool {
        let ends = &self.association.borrow().ends;
        Rc::ptr_eq(&self.association, other) || ends.iter().any(|end| end.numbering.is_some())
    }
}

impl End {
    #[inline]
    fn has_tag(&self, tag: u32) -> bool {
        self.numbering
            .as_ref()
            .is_some_and(|numbering| numbering.tag == tag)
    }

    fn is_near(&self, tsn: u32) -> bool {
        self.numbering
            .as_ref()
            .is_some_and(|numbering| numbering.is_near(tsn))
    }
}

impl<C> Association<C> {
    #[inline]
    fn number(&mut self, sender: Side, tag: u32, chunk: &Chunk<'_>) -> Verdict {
        self.holes.count_number();
        let verdict = match &mut self.ends[sender.index()].numbering {
            Some(numbering) if numbering.tag == tag => numbering.chunk(chunk.tsn, chunk.data),
            restarted => {
                *restarted = Some(Numbering::new(tag, chunk.tsn, chunk.data));
                Verdict::New
            }
        };
        // text2pcap counts both directions together.
        let peer = &self.ends[sender.other().index()].numbering;
        match verdict {
            Verdict::AfterHole if peer.as_ref().is_some_and(|peer| peer.is_next(chunk.tsn)) => {
                Verdict::New
            }
            verdict => verdict,
        }
    }

    /// Returns the TSN that a SACK acknowledges, if the capture has not shown that chunk.
    #[inline]
    fn control(&mut self, sender: Side, chunk: &[u8]) -> Option<u32> {
        match (chunk[0], &self.ends[sender.other().index()].numbering) {
            (SACK, Some(peer)) => return be32(chunk, 4).filter(|&tsn| peer.is_ahead(tsn)),
            (INIT | INIT_ACK, _) => self.from_start = true,
            _ => {}
        }
        None
    }

    /// Keeps a chunk that follows a hole or falls into one. Says whether to go on waiting.
    #[cold]
    fn hold(&mut self, chunk: Early, verdict: Verdict, may_wait: bool) -> bool {
        let Origin { sender, time, .. } = chunk.origin.get();
        let end = &mut self.ends[sender.index()];
        match verdict {
            Verdict::AfterHole => end.holes += 1,
            Verdict::FillsHole => end.holes = end.holes.saturating_sub(1),
            _ => {}
        }
        let place = end
            .early
            .partition_point(|early| distance(early.tsn, chunk.tsn) > 0);
        end.early.insert(place, chunk);
        let is_lossy = self.lost_at.is_some_and(|lost| time - lost < AFTER_LOSS);
        may_wait && !is_lossy && end.holes > 0 && end.early.len() < MAX_EARLY
    }

    /// Delivers the chunks that have waited. Holes among them are a gap, which may be `is_known`.
    #[cold]
    fn give_up(
        &mut self,
        sender: Side,
        is_known: bool,
        fragments: &mut Pending,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let end = &mut self.ends[sender.index()];
        let (early, holes) = (
            std::mem::take(&mut end.early),
            std::mem::take(&mut end.holes),
        );
        if holes > 0 {
            self.from_start = false;
            self.lost_at = early.last().map(|early| early.origin.get().time);
        }
        for _ in 0..holes {
            if !is_known {
                upper.gap(self.path);
            }
            if !self.has_cut_frames
                && let Some(evidence) = self.holes.count_hole()
            {
                upper.evidence(self.path, evidence);
            }
        }
        for Early { octets, origin, .. } in early {
            let origin = Origin {
                from_start: self.from_start,
                ..origin.get()
            };
            if let Some(chunk) = Chunk::parse(&octets) {
                self.deliver(&chunk, &origin, fragments, upper);
            }
        }
    }

    /// The hole that a cut chunk leaves is the same gap, and not one more.
    #[cold]
    fn broken(&mut self, sender: Side, start: &[u8], upper: &mut impl Upper) {
        self.has_cut_frames = true;
        let numbering = self.ends[sender.index()].numbering.as_mut();
        let tsn = be32(start, 4).filter(|_| start[0] == DATA);
        if (numbering.zip(tsn)).is_none_or(|(numbering, tsn)| numbering.was_sent(tsn)) {
            self.from_start = false;
            upper.gap(self.path);
        }
    }

    #[inline]
    fn deliver(
        &mut self,
        chunk: &Chunk<'_>,
        origin: &Origin<'_>,
        fragments: &mut Pending,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let end = &mut self.ends[origin.sender.index()];
        end.ppid = chunk.ppid.unwrap_or(end.ppid);
        let via = Transport::Sctp { ppid: end.ppid };
        if chunk.flags & (FIRST | LAST) == FIRST | LAST {
            return upper.message(&mut self.protocols, origin, via, chunk.data);
        }
        let piece = Piece {
            position: chunk.position,
            extent: 1,
            is_first: chunk.flags & FIRST != 0,
            is_last: chunk.flags & LAST != 0,
            octets: chunk.data,
        };
        let key = (self.path, origin.sender, chunk.message);
        if let Some(whole) = fragments.add(key, piece, origin.frames(), origin.time) {
            upper.message(
                &mut self.protocols,
                &whole.origin(origin),
                via,
                &whole.octets,
            );
        }
    }
}

impl<'a> Chunk<'a> {
    /// `None` for a chunk without user data.
    #[inline]
    fn parse(octets: &'a [u8]) -> Option<Self> {
        let (kind, flags) = (octets[0], octets[1]);
        if kind != DATA && kind != INTERLEAVED_DATA {
            return None;
        }
        let (tsn, stream) = (be32(octets, 4)?, be16(octets, 8)?);
        let (number, position, ppid, start) = match kind {
            DATA if flags & UNORDERED != 0 => (u32::MAX, tsn, be32(octets, 12), 16),
            DATA => (be16(octets, 10)?.into(), tsn, be32(octets, 12), 16),
            _ if flags & FIRST != 0 => (be32(octets, 12)?, 0, be32(octets, 16), 20),
            _ => (be32(octets, 12)?, be32(octets, 16)?, None, 20),
        };
        Some(Self {
            flags,
            tsn,
            message: (stream, number),
            position,
            ppid,
            data: octets.get(start..)?,
        })
    }
}

/// Each chunk with its header of four octets, or the start of one that is cut or broken.
struct Chunks<'a>(&'a [u8]);

impl<'a> Iterator for Chunks<'a> {
    type Item = Result<&'a [u8], &'a [u8]>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let len = usize::from(be16(self.0, 2)?);
        let chunk = self.0.get(..len).filter(|_| len >= 4).ok_or(self.0);
        let rest = chunk
            .ok()
            .and_then(|_| self.0.get(len.next_multiple_of(4)..));
        self.0 = rest.unwrap_or_default();
        Some(chunk)
    }
}
