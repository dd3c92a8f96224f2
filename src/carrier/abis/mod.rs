//! Abis, between a BTS and a BSC: RSL over IPA or LAPD.

mod causes;
mod write;

pub(super) use self::write::Writer;

use crate::Direction::{self, Down, Up};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Carrier, Domain, PathId, Sapi, Unreadable, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas::Identity;
use crate::framing::nas::gsm::{self, RR};
use crate::framing::nas::rr::{
    ASSIGNMENT_COMMAND, ASSIGNMENT_COMPLETE, Change, HANDOVER_COMMAND, HANDOVER_COMPLETE,
};
use crate::framing::{ipa, rsl};

const IDLE: Span = Span::seconds(20 * 60);
/// How long a phone may take to appear on the channel that it was sent to.
const MOVE_TIME: Span = Span::seconds(5);
const MALFORMED: Unreadable = Unreadable {
    name: "malformed-rsl",
    what: "RSL messages that do not parse",
    cure: "look at them in Wireshark",
};

/// The link, the transceiver on it, and the channel number.
type Key = (PathId, u8, u8);

struct Channel {
    session: Session,
    /// A phone has established its main link here.
    is_taken: bool,
    /// The phone has been sent to another channel.
    is_leaving: bool,
}

pub(super) struct Reader {
    channels: Table<Key, Channel>,
    /// By the number of the new channel and the message that completes the move: the old channel,
    /// or `None` if several phones are on their way to channels of that number.
    moves: Table<(u8, u8), Option<Key>>,
    mobility: Mobility,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        transceiver(payload.via).is_some() && rsl::is_unmistakable(payload.octets)
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        cx.holds("Abis RSL");
        let Some((transceiver, message)) =
            transceiver(payload.via).zip(rsl::Message::parse(payload.octets))
        else {
            return;
        };
        let origin = payload.origin;
        if let Some(is_from_bts) = message.is_from_bts() {
            let key = (origin.path, transceiver, message.channel);
            self.message(
                cx,
                origin,
                key,
                &message,
                if is_from_bts { Up } else { Down },
            );
        } else if let Some((identity, is_for_a_call)) = message.paged()
            && let Some(identity) = Identity::parse(identity)
        {
            let mut conversation = Channel::new(cx, origin, Down).session.conversation;
            conversation.imsi = identity.imsi();
            let (tmsi, is_for_sms) = (identity.temporary(), is_for_a_call.then_some(false));
            self.mobility
                .page(cx, origin, conversation, tmsi, is_for_sms);
        }
    }
}

fn notice(name: &'static str, message: &rsl::Message<'_>) -> Notice {
    let cause = match *message.elements {
        [rsl::RLM_CAUSE, _, cause, ..] => Some(causes::LINK.of(cause & 0x7f)),
        [rsl::CAUSE, _, cause, ..] => Some(causes::RSL.of(cause & 0x7f)),
        _ => None,
    };
    Notice::new(name, cause)
}

fn transceiver(via: Via<'_>) -> Option<u8> {
    match via {
        Via::Ipa {
            stream: id @ ..=ipa::LAST_RSL,
        }
        | Via::Lapd { sapi: 0, tei: id } => Some(id),
        _ => None,
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            channels: Table::within(budget, "abis-channels", IDLE),
            moves: Table::new(2 * 256, MOVE_TIME),
            mobility: Mobility::new(budget),
        }
    }

    fn message(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        key: Key,
        message: &rsl::Message<'_>,
        direction: Direction,
    ) {
        let (now, layer_3) = (origin.time, message.layer_3());
        let is_arrival = message.kind == rsl::ESTABLISH_INDICATION
            && message.sapi == Some(0)
            && layer_3.is_some();
        // The BSC activates a channel before a phone can arrive on it.
        if is_arrival
            && self
                .channels
                .get(&key, now)
                .is_none_or(|channel| channel.is_taken)
            && cx.defer()
        {
            return;
        }
        let is_new_use = message.kind == rsl::CHANNEL_ACTIVATION
            || is_arrival
                && self
                    .channels
                    .get(&key, now)
                    .is_some_and(|channel| channel.is_taken);
        if is_new_use && let Some(mut old) = self.channels.remove(&key, now) {
            old.session.lose_track(cx, origin);
        }
        if message.kind == rsl::RF_CHANNEL_RELEASE {
            // It stays for messages that cross the release.
            if let Some(channel) = self.channels.get(&key, now) {
                channel.release(cx, origin, Down, None);
            }
            return;
        }
        let arrived = layer_3.and_then(|octets| self.follow(cx, origin, key, octets));
        let channel = self
            .channels
            .get_or_insert_with(key, now, || Channel::new(cx, origin, direction));
        if let Some(mut session) = arrived {
            cx.continues(session.conversation.id, channel.session.conversation.id);
            session.conversation.ends = channel.session.conversation.ends;
            session.tell(cx, origin, What::Moved { followed: true });
            channel.session = session;
        }
        channel.session.saw(cx, origin, direction);
        channel.is_taken |= message.sapi.is_some();
        channel.session.conversation.from_start |= is_arrival;
        let is_sms_link = message.sapi == Some(rsl::SMS_SAPI);
        match (message.kind, layer_3) {
            (_, Some(octets)) => match Change::parse(octets) {
                Some(Change::Release(cause)) => channel.release(cx, origin, Down, Some(cause)),
                Some(change) => {
                    channel.is_leaving = change != Change::MoveFailed;
                    cx.needs(origin, channel.session.conversation.id);
                    channel
                        .session
                        .tell(cx, origin, What::Moved { followed: true });
                }
                None => {
                    let (nas, sapi) = (gsm::parse(octets), message.sapi.map(Sapi::Link));
                    self.mobility.read(
                        cx,
                        origin,
                        &mut channel.session,
                        nas,
                        Some(direction),
                        sapi,
                    );
                }
            },
            (rsl::DATA_REQUEST | rsl::DATA_INDICATION, None) => {
                cx.sink.unreadable(MALFORMED, 1);
                channel.session.gap(cx, origin);
            }
            // The old channel falls silent when the phone moves, which is no failure.
            _ if channel.is_leaving => {}
            (rsl::CONNECTION_FAILURE, _) => channel.release(
                cx,
                origin,
                Up,
                Some(notice("CONNECTION FAILURE INDICATION", message)),
            ),
            (rsl::RELEASE_INDICATION, _) if message.sapi == Some(0) => {
                channel.release(cx, origin, Up, None)
            }
            (rsl::ERROR_INDICATION, _) => {
                let cause = notice("RSL ERROR INDICATION", message);
                let is_silent = message.elements == [rsl::RLM_CAUSE, 1, rsl::T200_EXPIRED];
                if is_sms_link && is_silent {
                    channel
                        .session
                        .tell(cx, origin, What::NotDelivered { cause });
                } else if is_silent || is_sms_link {
                    let subject = if is_silent {
                        Subject::Link
                    } else {
                        Subject::Signalling
                    };
                    channel.session.refuse(cx, origin, subject, cause, Up);
                }
            }
            (rsl::ACTIVATION_NACK, _) => {
                let notice = notice("CHANNEL ACTIVATION NACK", message);
                channel
                    .session
                    .refuse(cx, origin, Subject::Link, notice, Up);
            }
            (rsl::ESTABLISH_REQUEST, _) if is_sms_link => {
                channel
                    .session
                    .sms_link(cx, origin, Some(("ESTABLISH REQUEST on SAPI 3", Down)));
            }
            (rsl::ESTABLISH_CONFIRM, _) if is_sms_link => {
                channel.session.sms_link(cx, origin, None)
            }
            _ => {}
        }
    }

    /// Notes where a phone is sent, and gives the session of one that has arrived. A command names
    /// no transceiver, so only the channel's number and the time can join the two.
    fn follow(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        key: Key,
        layer_3: &[u8],
    ) -> Option<Session> {
        let now = origin.time;
        let target = match *layer_3 {
            [RR, ASSIGNMENT_COMMAND, channel, ..] => (channel, ASSIGNMENT_COMPLETE),
            [RR, HANDOVER_COMMAND, _, _, channel, ..] => (channel, HANDOVER_COMPLETE),
            [RR, kind @ (ASSIGNMENT_COMPLETE | HANDOVER_COMPLETE), ..] => {
                let old_key = (*self.moves.get(&(key.2, kind), now)?)?;
                self.moves.remove(&(key.2, kind), now);
                self.channels
                    .get(&old_key, now)
                    .filter(|old| old.is_leaving)?;
                let old = self.channels.remove(&old_key, now)?;
                cx.needs(origin, old.session.conversation.id);
                return Some(old.session);
            }
            _ => return None,
        };
        let is_contested = self
            .moves
            .get(&target, now)
            .is_some_and(|old| *old != Some(key));
        self.moves
            .insert(target, now, Some(key).filter(|_| !is_contested));
        None
    }
}

impl Channel {
    fn new(cx: &mut Context<'_>, origin: &Origin<'_>, direction: Direction) -> Self {
        let mut conversation = cx.between_hosts(origin, Carrier::Abis, direction);
        conversation.domain = Some(Domain::Circuit);
        Self {
            session: Session::new(conversation),
            is_taken: false,
            is_leaving: false,
        }
    }

    fn release(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        by: Direction,
        cause: Option<Notice>,
    ) {
        match self.is_leaving {
            true => self.session.lose_track(cx, origin),
            false => self.session.release(cx, origin, Some(by), cause),
        }
    }
}
