//! Um, the GSM radio interface: LAPDm frames behind GSMTAP headers.

mod channel;
mod lapdm;
mod write;

use std::collections::VecDeque;

use self::channel::{Cell, Channel, SeenFrame};
use self::lapdm::{Control, Frame};
pub(super) use self::write::Writer;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::session::Session;
use crate::event::{Carrier, Domain, Node, PathId, Role, Unreadable, What};
use crate::framing::gsmtap::Header;
use crate::framing::nas;
use crate::framing::nas::rr::{Slot, Target};

const MAX_MOVES: usize = 256;
const IDLE: Span = Span::seconds(900);
/// How long a phone repeats its SABM, and how long it takes to show up on another channel.
const ESTABLISHMENT: Span = Span::seconds(5);
/// The power control and timing advance octets in front of every SACCH frame.
const SACCH_HEADER_LEN: usize = 2;

/// CCCH and PCH, as GSMTAP numbers them.
const PAGING_CHANNELS: [u16; 2] = [2, 5];

const PARTIAL: Unreadable = Unreadable {
    name: "partial-lapdm-um",
    what: "messages on Um with LAPDm segments missing",
    cure: "capture on Abis or A, where messages are whole",
};
const CIPHERED: Unreadable = Unreadable {
    name: "ciphered-um",
    what: "connections on Um that went on ciphered",
    cure: "use A5/0, decipher the capture first, or capture on Abis or A",
};

/// An ARFCN and a channel on it.
type Key = (u16, Slot);

/// A phone on its way to another channel.
struct Move {
    from: Key,
    to: Target,
    ordered_at: Time,
}

pub(super) struct Reader {
    channels: Table<Key, Box<Channel>>,
    cell: Cell,
    moves: VecDeque<Move>,
    marks_uplink: bool,
    /// It is the log of a base station, and so would show any phone's answer to a paging.
    hears_phones: bool,
    /// The flow of an osmocom-bb phone, which logs its uplink with no ARFCN and its downlink with
    /// that of each hop.
    phone_log: Option<PathId>,
    /// The ARFCN on which a link was last established, by timeslot and sub-slot.
    last_arfcns: [[u16; 8]; 8],
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            channels: Table::within(budget, "um-channels", IDLE).with_heap(size_of::<Channel>()),
            cell: Cell::new(budget),
            moves: VecDeque::new(),
            marks_uplink: false,
            hears_phones: false,
            phone_log: None,
            last_arfcns: Default::default(),
        }
    }

    /// Returns the contents of a UI frame, in which handset logs wrap layer 3 messages.
    pub fn read<'a>(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        header: &Header,
        block: &'a [u8],
    ) -> Option<&'a [u8]> {
        self.give_up_late_moves(cx, origin);
        if PAGING_CHANNELS.contains(&header.sub_type) && self.hears_phones {
            self.page(cx, origin, block);
        }
        let (slot, on_sacch) = slot(header)?;
        let frame = Frame::parse(block.get(usize::from(on_sacch) * SACCH_HEADER_LEN..)?)?;
        self.marks_uplink |= header.uplink;
        let direction = match (header.uplink, self.marks_uplink) {
            (true, _) => Direction::Up,
            (false, false) if frame.control != Control::Ui => frame.direction()?,
            (false, _) => Direction::Down,
        };
        let seen = SeenFrame {
            origin,
            frame,
            direction,
            on_sacch,
        };
        let key = self.key(&seen, header, slot);
        self.hears_phones |=
            header.uplink && frame.control == Control::Sabm && self.phone_log.is_none();
        let establishes = matches!(frame.control, Control::Sabm | Control::Ua);
        if establishes && frame.sapi == 0 && !frame.information.is_empty() {
            self.open(cx, &seen, key);
        } else if establishes && frame.sapi == 0 {
            self.arrive(cx, &seen, key);
        }
        self.pass_on(cx, &seen, key);
        (frame.control == Control::Ui && !frame.information.is_empty()).then_some(frame.information)
    }

    pub fn finish(&self, cx: &mut Context<'_>) {
        cx.sink.unreadable(PARTIAL, self.cell.partial_messages);
        cx.sink.unreadable(CIPHERED, self.cell.ciphered_connections);
    }

    fn page(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, block: &[u8]) {
        for (identity, is_for_a_call) in nas::rr::paged(block) {
            let mut conversation = session(cx, origin).conversation;
            (conversation.imsi, conversation.two_way) = (identity.imsi(), true);
            let (tmsi, is_for_sms) = (identity.temporary(), is_for_a_call.then_some(false));
            (self.cell.mobility).page(cx, origin, conversation, tmsi, is_for_sms);
        }
    }

    fn key(&mut self, seen: &SeenFrame<'_>, header: &Header, slot: Slot) -> Key {
        let is_sabm = seen.frame.control == Control::Sabm;
        if is_sabm && header.uplink && header.arfcn == 0 && header.frame_number == 0 {
            self.phone_log = Some(seen.origin.path);
        }
        let last = &mut self.last_arfcns[usize::from(slot.timeslot % 8)];
        let last = &mut last[usize::from(slot.sub_slot % 8)];
        if self.phone_log == Some(seen.origin.path) {
            return (*last, slot);
        }
        if is_sabm || seen.frame.control == Control::Ua {
            *last = header.arfcn;
        }
        (header.arfcn, slot)
    }

    /// A phone takes a channel with its first layer 3 message in the SABM (TS 44.006 5.4.1.4).
    fn open(&mut self, cx: &mut Context<'_>, seen: &SeenFrame<'_>, key: Key) {
        let (origin, information) = (seen.origin, seen.frame.information);
        let digest = digest(information);
        if let Some(old) = self.channels.get(&key, origin.time) {
            let repeats = |(old, at)| old == digest && origin.time - at < ESTABLISHMENT;
            if old.opening.is_some_and(repeats) && !old.is_released {
                return;
            }
            old.session.lose_track(cx, origin);
        }
        let mut channel = Box::new(Channel::new(session(cx, origin)));
        channel.opening = Some((digest, origin.time));
        let session = &mut channel.session;
        session.conversation.from_start = true;
        let message = nas::gsm::parse(information);
        if !matches!(message, nas::Message::Sms { .. }) {
            (self.cell.mobility).read(cx, origin, session, message, None, None);
        }
        self.channels.insert(key, origin.time, channel);
    }

    /// A SABM without a message is a phone that comes from another channel, or comes back.
    fn arrive(&mut self, cx: &mut Context<'_>, seen: &SeenFrame<'_>, key: Key) {
        let (origin, (arfcn, slot)) = (seen.origin, key);
        let any_arfcn = self.phone_log == Some(origin.path);
        let leads_here = |candidate: &Move| {
            let Target {
                slot: to,
                arfcn: on,
            } = candidate.to;
            // Some logs name neither the timeslot nor the sub-slot.
            let is_vague = |slot: Slot| (slot.timeslot, slot.sub_slot) == (0, 0);
            let vaguely = is_vague(candidate.from.1) && is_vague(slot) && candidate.from != key;
            to == slot && (any_arfcn || on.is_none_or(|on| on == arfcn))
                || vaguely && to.is_traffic == slot.is_traffic
        };
        let found = self.moves.iter().position(leads_here);
        let from = found.and_then(|index| self.moves.remove(index));
        let moved = from.and_then(|from| self.take_moving(&from, origin.time));
        let old = self.channels.get(&key, origin.time);
        let session = match (moved, old) {
            (Some(session), old) => {
                if let Some(old) = old {
                    old.session.lose_track(cx, origin);
                }
                session.tell(cx, origin, What::Moved { followed: true });
                session
            }
            (None, Some(old)) if old.is_released && seen.frame.control == Control::Sabm => {
                session(cx, origin)
            }
            (None, _) => return,
        };
        (self.channels).insert(key, origin.time, Box::new(Channel::new(session)));
    }

    fn pass_on(&mut self, cx: &mut Context<'_>, seen: &SeenFrame<'_>, key: Key) {
        let origin = seen.origin;
        let channel = match seen.frame.control {
            Control::Sabm | Control::Ua | Control::Information { .. } => {
                let new = || Box::new(Channel::new(session(cx, origin)));
                let channel = self.channels.get_or_insert_with(key, origin.time, new);
                // The set-up of the next phone was missed.
                let is_sms_link = seen.frame.sapi == channel::SMS_SAPI;
                if channel.is_released && is_sms_link && seen.frame.control == Control::Sabm {
                    **channel = Channel::new(session(cx, origin));
                }
                channel
            }
            _ => match self.channels.get(&key, origin.time) {
                Some(channel) => channel,
                None => return,
            },
        };
        let old_target = channel.target;
        channel.read(cx, &mut self.cell, seen);
        if let Some(to) = channel.target.filter(|&to| Some(to) != old_target) {
            self.moves.push_back(Move {
                from: key,
                to,
                ordered_at: origin.time,
            });
        }
    }

    /// Takes a connection off the channel that it was told to leave, unless it has come back.
    fn take_moving(&mut self, moving: &Move, now: Time) -> Option<Session> {
        let channel = self.channels.get(&moving.from, now)?;
        channel.target.filter(|&target| target == moving.to)?;
        Some(self.channels.remove(&moving.from, now)?.session)
    }

    fn give_up_late_moves(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        let is_late = |oldest: &Move| origin.time - oldest.ordered_at > ESTABLISHMENT;
        while self.moves.len() > MAX_MOVES || self.moves.front().is_some_and(is_late) {
            let oldest = self.moves.pop_front();
            if let Some(mut session) = oldest.and_then(|it| self.take_moving(&it, origin.time)) {
                session.lose_track(cx, origin);
            }
        }
    }
}

/// The channel of a frame if it is a dedicated one, and whether the frame is on its SACCH.
fn slot(header: &Header) -> Option<(Slot, bool)> {
    // Version 2 has the lower of these bits, and version 3 the higher.
    const SACCH: u16 = 0x180;
    let is_traffic = match header.sub_type & !SACCH {
        6..=8 => false,
        9 | 10 => true,
        _ => return None,
    };
    let slot = Slot {
        is_traffic,
        timeslot: header.timeslot,
        sub_slot: header.sub_slot,
    };
    Some((slot, header.sub_type & SACCH != 0))
}

/// The addresses of GSMTAP datagrams are those of a tool, so they name neither end.
fn session(cx: &mut Context<'_>, origin: &Origin<'_>) -> Session {
    let ends = [Role::Phone, Role::Bts].map(Node::unnamed);
    let mut conversation = cx.conversation(origin.path, Carrier::Um, ends);
    conversation.domain = Some(Domain::Circuit);
    Session::new(conversation)
}
