//! NAS between a base station and the core network: what S1 and N2 have in common.

mod causes;
mod phones;
mod protocol;
mod write;

use std::marker::PhantomData;

use self::phones::{CoreKey, HandoverKey, Phone, Phones, RadioKey};
pub(crate) use self::protocol::{ElementIds, Procedures, Protocol, RadioCauses};
use self::protocol::{Elements, cause, is_handover};
pub(crate) use self::write::Writer;
use crate::Direction::{self, Down, Up};
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::context::ends;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Ciphered, Domain, KeyOwner, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas::{Identity, Message};
use crate::framing::per::{self, Kind};

pub(crate) struct Reader<P> {
    phones: Phones,
    mobility: Mobility,
    ciphered: u64,
    protocol: PhantomData<P>,
}

impl<P: Protocol> Reader<P> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            phones: Phones::new(budget, P::TABLE),
            mobility: Mobility::new(budget),
            ciphered: 0,
            protocol: PhantomData,
        }
    }
}

/// A message about one phone.
struct Seen<'a> {
    origin: &'a Origin<'a>,
    message: per::Message<'a>,
    elements: Elements<'a>,
}

impl Seen<'_> {
    fn notice<P: Protocol>(&self, name: &'static str) -> Notice {
        Notice::new(name, cause::<P>(&self.message))
    }

    fn radio_key(&self) -> Option<RadioKey> {
        Some((self.origin.path, self.elements.radio_id?))
    }

    fn core_key<P: Protocol>(&self, direction: Direction) -> Option<CoreKey> {
        let [_, core] = ends(self.origin, direction, P::CARRIER.descriptor().ends);
        Some((core.address, self.elements.core_id?))
    }
}

impl<P: Protocol> CarrierReader for Reader<P> {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        let is_labelled = match payload.via {
            // Some stacks send the identifier in their own byte order.
            Via::Sctp { ppid } => ppid == P::PPID || ppid == P::PPID.swap_bytes(),
            Via::Link(link) if link == P::SRSRAN_LINK => true,
            _ => return false,
        };
        per::Message::parse(payload.octets).is_some_and(|message| {
            let procedures = P::PROCEDURES;
            let transports = [
                procedures.initial_message,
                procedures.uplink_transport,
                procedures.downlink_transport,
            ];
            let has_nas = |it: Elements<'_>| it.radio_id.is_some() && it.nas.is_some();
            message.is_whole()
                && (is_labelled
                    || transports.contains(&message.procedure)
                        && has_nas(Elements::find::<P>(&message)))
        })
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        let Some(message) = per::Message::parse(payload.octets) else {
            return;
        };
        cx.holds(P::NAME);
        let seen = Seen {
            origin: payload.origin,
            message,
            elements: Elements::find::<P>(&message),
        };
        match message.kind {
            Kind::Initiating => self.initiating(cx, &seen),
            Kind::Successful if message.procedure == P::PROCEDURES.release => {
                self.release_complete(cx, &seen)
            }
            Kind::Unsuccessful if message.procedure == P::PROCEDURES.context_setup => {
                let notice = seen.notice::<P>("INITIAL CONTEXT SETUP FAILURE");
                self.phone(cx, &seen).map(|phone| {
                    phone
                        .session
                        .refuse(cx, seen.origin, Subject::Link, notice, Up)
                })
            }
            _ => None,
        };
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        cx.sink.unreadable(P::CIPHERED, self.ciphered);
    }
}

/// Each of these gives up, with `None`, on a message that lacks an element or names no known phone.
impl<P: Protocol> Reader<P> {
    fn initiating(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let (procedures, nas) = (P::PROCEDURES, seen.elements.nas);
        match seen.message.procedure {
            it if it == procedures.uplink_transport => self.transport(cx, seen, Up, nas?),
            it if it == procedures.downlink_transport => self.transport(cx, seen, Down, nas?),
            it if it == procedures.initial_message => self.initial_message(cx, seen, nas?),
            it if it == procedures.context_setup => {
                let nas = nas.or_else(|| P::nested_nas(&seen.message));
                self.transport(cx, seen, Down, nas.unwrap_or_default())
            }
            it if it == procedures.non_delivery => self.non_delivery(cx, seen, nas?),
            it if it == procedures.release_request => self.release(cx, seen, Up),
            it if it == procedures.release => self.release(cx, seen, Down),
            it if it == procedures.handover_preparation => {
                self.phone(cx, seen)?;
                let (key, source) = (container::<P>(seen)?, seen.radio_key()?);
                self.phones.handovers.insert(key, seen.origin.time, source);
                Some(())
            }
            it if it == procedures.handover_allocation => self.handover_request(cx, seen),
            it if it == procedures.handover_notification || it == procedures.path_switch => {
                self.arrival(cx, seen)
            }
            it if it == procedures.paging => self.paging(cx, seen),
            it if it == procedures.error_indication => self.error_indication(cx, seen),
            // It ends any number of connections, with no release for each.
            it if it == procedures.reset => {
                cx.refuse_path(
                    seen.origin,
                    P::CARRIER,
                    Subject::Transport,
                    seen.notice::<P>("RESET"),
                );
                cx.gap(seen.origin.path);
                Some(())
            }
            _ => None,
        }
    }

    fn phone(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<&mut Phone> {
        let phone = (self.phones.connected).get(&seen.radio_key()?, seen.origin.time)?;
        cx.needs(seen.origin, phone.session.conversation.id);
        Some(phone)
    }

    fn paging(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let identity = P::paged(&seen.message)?;
        let mut conversation = cx.between_hosts(seen.origin, P::CARRIER, Down);
        (conversation.imsi, conversation.domain) = (identity.imsi(), Some(Domain::Packet));
        self.mobility
            .page(cx, seen.origin, conversation, identity.temporary(), None);
        Some(())
    }

    /// Either end may send it, with both ids, one or none.
    fn error_indication(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let (origin, notice) = (seen.origin, seen.notice::<P>("ERROR INDICATION"));
        let mut by_core_id = |by| self.phones.find(seen.core_key::<P>(by)?, origin.time);
        let key = seen
            .radio_key()
            .or_else(|| by_core_id(Down))
            .or_else(|| by_core_id(Up));
        match key.and_then(|key| self.phones.connected.get(&key, origin.time)) {
            Some(Phone { session, .. }) => {
                let by = session.direction_of(origin);
                session.saw(cx, origin, by);
                session.refuse(cx, origin, Subject::Signalling, notice, by);
            }
            None if key.is_none() => cx.refuse_path(origin, P::CARRIER, Subject::Peer, notice),
            None => {}
        }
        Some(())
    }

    fn initial_message(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, nas: &[u8]) -> Option<()> {
        let (origin, key) = (seen.origin, seen.radio_key()?);
        self.forget(cx, origin, key);
        let mut phone = new_phone::<P>(cx, origin, Up);
        phone.session.conversation.from_start = true;
        let tmsi =
            (seen.message.element(P::IDS.temporary_identity)).and_then(P::temporary_identity);
        if let Some(identity) = tmsi.map(Identity::Temporary) {
            (self.mobility).identify(cx, origin, &mut phone.session, identity);
        }
        self.phones.connected.insert(key, origin.time, phone);
        self.transport(cx, seen, Up, nas)
    }

    fn transport(
        &mut self,
        cx: &mut Context<'_>,
        seen: &Seen<'_>,
        direction: Direction,
        nas: &[u8],
    ) -> Option<()> {
        let (origin, key, core_id) = (seen.origin, seen.radio_key()?, seen.elements.core_id);
        // Only the base station opens a connection, so the core network may be ahead of it.
        let is_known = |phone: &mut Phone| phone.core_id.is_none_or(|known| Some(known) == core_id);
        if direction == Down
            && !(self.phones.connected.get(&key, origin.time)).is_some_and(is_known)
            && cx.defer()
        {
            return None;
        }
        let phone = (self.phones.connected)
            .get_or_insert_with(key, origin.time, || new_phone::<P>(cx, origin, direction));
        if core_id.is_some() && phone.core_id != core_id {
            if phone.core_id.is_some() {
                // The base station has given its id to another phone, and the capture missed that.
                phone.session.lose_track(cx, origin);
                *phone = new_phone::<P>(cx, origin, direction);
            }
            phone.core_id = core_id;
            (self.phones.by_core_id).insert(phone.core_key()?, origin.time, key);
        }
        phone.session.saw(cx, origin, direction);

        let plmn = || P::plmn(&seen.message);
        let reading =
            (phone.session).open_nas(cx, origin, &mut phone.security, (nas, direction), &plmn);
        let message = reading.message(nas, P::parse_nas);
        if matches!(message, Message::Ciphered | Message::Cut) {
            if message == Message::Cut || phone.security.is_null_ciphered() {
                cx.sink.unreadable(P::CUT, 1);
            } else {
                self.ciphered += 1;
                let owner = phone.session.conversation.imsi.map(KeyOwner::Subscriber);
                cx.keys()
                    .report
                    .failed(Ciphered::Nas, phone.security.problem(), owner, 1);
            }
            if phone.session.has_sms() {
                phone.session.gap(cx, origin);
            }
            return None;
        }
        if let Message::SecurityMode { .. } = message {
            cx.needs(origin, phone.session.conversation.id);
        }
        (self.mobility).read(
            cx,
            origin,
            &mut phone.session,
            message,
            Some(direction),
            None,
        );
        Some(())
    }

    fn non_delivery(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, nas: &[u8]) -> Option<()> {
        let Phone {
            session, security, ..
        } = self.phone(cx, seen)?;
        let reading = session.open_nas(cx, seen.origin, security, (nas, Down), &|| None);
        matches!(reading.message(nas, P::parse_nas), Message::Sms { .. }).then_some(())?;
        let cause = seen.notice::<P>("NAS NON DELIVERY INDICATION");
        let what = match is_handover::<P>(cause.cause) {
            // The core network is to send it again when the phone has arrived.
            true => What::Moved { followed: true },
            false => What::NotDelivered { cause },
        };
        session.tell(cx, seen.origin, what);
        Some(())
    }

    /// The connection stays in the table until the release is complete, for messages that cross it.
    fn release(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, by: Direction) -> Option<()> {
        let (origin, now) = (seen.origin, seen.origin.time);
        let by_core_id = |phones: &mut Phones| phones.find(seen.core_key::<P>(by)?, now);
        let key = seen.radio_key().or_else(|| by_core_id(&mut self.phones))?;
        let phone = self.phones.connected.get(&key, now)?;
        if key.0 != origin.path
            || phone
                .core_id
                .is_some_and(|id| Some(id) != seen.elements.core_id)
        {
            return None;
        }
        let notice = seen.notice::<P>(if by == Up {
            "UE CONTEXT RELEASE REQUEST"
        } else {
            "UE CONTEXT RELEASE COMMAND"
        });
        match is_handover::<P>(notice.cause) {
            true => self.forget(cx, origin, key),
            false => phone.session.release(cx, origin, Some(by), Some(notice)),
        }
        Some(())
    }

    fn release_complete(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let (key, now) = (seen.radio_key()?, seen.origin.time);
        if !self.phones.connected.get(&key, now)?.session.is_released() && cx.defer() {
            return None;
        }
        let mut phone = self.phones.remove(key, now)?;
        phone.session.release(cx, seen.origin, None, None);
        Some(())
    }

    fn handover_request(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let (phones, now) = (&mut self.phones, seen.origin.time);
        let source = phones.handovers.remove(&container::<P>(seen)?, now)?;
        let conversation = phones.connected.get(&source, now)?.session.conversation.id;
        cx.needs(seen.origin, conversation);
        let target = HandoverKey::Target(seen.core_key::<P>(Down)?);
        phones.handovers.insert(target, now, source);
        Some(())
    }

    /// A phone has come from another base station. After a path switch the core network may give it
    /// another id, which the next NAS transport then shows.
    fn arrival(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>) -> Option<()> {
        let (origin, now) = (seen.origin, seen.origin.time);
        let (key, core_key) = (seen.radio_key()?, seen.core_key::<P>(Up)?);
        let prepared = self
            .phones
            .handovers
            .remove(&HandoverKey::Target(core_key), now);
        let source = prepared.or_else(|| self.phones.find(core_key, now));
        let phone = source.and_then(|source| self.phones.remove(source, now));
        self.forget(cx, origin, key);
        let mut phone = phone?;
        phone.core_id = None;
        phone.session.conversation.ends = ends(origin, Up, P::CARRIER.descriptor().ends);
        cx.needs(origin, phone.session.conversation.id);
        (phone.session).tell(cx, origin, What::Moved { followed: true });
        self.phones.connected.insert(key, now, phone);
        self.phones.by_core_id.insert(core_key, now, key);
        Some(())
    }

    /// Drops a connection whose end is no release that could be held against anybody.
    fn forget(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, key: RadioKey) {
        if let Some(mut phone) = self.phones.remove(key, origin.time) {
            phone.session.lose_track(cx, origin);
        }
    }
}

fn new_phone<P: Protocol>(
    cx: &mut Context<'_>,
    origin: &Origin<'_>,
    direction: Direction,
) -> Phone {
    let mut conversation = cx.between_hosts(origin, P::CARRIER, direction);
    conversation.domain = Some(Domain::Packet);
    conversation.two_way = origin.two_way;
    Phone::new(Session::new(conversation))
}

fn container<P: Protocol>(seen: &Seen<'_>) -> Option<HandoverKey> {
    let container = seen.message.element(P::IDS.container)?;
    Some(HandoverKey::Container(digest(container)))
}
