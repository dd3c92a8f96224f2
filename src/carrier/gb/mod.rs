//! Gb: CP messages in LLC frames, in BSSGP over NS, on UDP or frame relay.

mod bssgp;
mod causes;
mod write;

use self::bssgp::{FOREIGN, LOCAL, Pdu, Unitdata};
pub(super) use self::write::Writer;
use crate::base::budget::Budget;
use crate::framing::cause::{Notice, Subject};

use crate::Direction::{Down, Up};
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Carrier, ConversationId, Domain, Sapi, Unreadable, What};
use crate::framing::llc::{self, GMM_SAPI, SMS_SAPI, Unconfirmed};
use crate::framing::nas::{self, Identity, Message, Tmsi};

const IDLE: Span = Span::seconds(3600);

/// The pcap link type of frame relay, whose frames start with an address of two octets.
const FRAME_RELAY: u16 = 107;
/// The protocol discriminator of GMM, and the message type (TS 24.008 10.4).
const DETACH_ACCEPT: [u8; 2] = [0x08, 0x06];
const CIPHERED: Unreadable = Unreadable {
    name: "ciphered-llc-gb",
    what: "ciphered SMS frames on Gb",
    cure: "use GEA0, or capture between the SGSN and the service centre",
};

/// The last UI frames of one direction that held SMS.
#[derive(Default)]
struct Received {
    /// The low octet of N(U) and the check sequence of each, the newest first.
    recent: [Option<[u8; 4]>; 3],
    /// N(U) of the newest on the SAPI of SMS.
    last_number: Option<u16>,
}

impl Received {
    fn is_copy(&mut self, frame: &Unconfirmed<'_>) -> bool {
        let [a, b, c] = frame.check_sequence;
        let mark = Some([frame.number as u8, a, b, c]);
        if self.recent.contains(&mark) {
            return true;
        }
        self.recent.rotate_right(1);
        self.recent[0] = mark;
        false
    }

    /// Whether the numbering has started again, which takes an attach or an XID frame.
    fn restarts_at(&self, number: u16) -> bool {
        self.last_number
            .is_some_and(|last| number == 0 && last < 512 - 32)
    }

    fn skips_frames(&mut self, number: u16) -> bool {
        let step = |last| (number + 512 - last) % 512;
        matches!(self.last_number.replace(number).map(step), Some(2..32))
    }
}

struct Phone {
    session: Session,
    received: [Received; 2],
}

/// Uplink and downlink may take different virtual circuits, so only the TLLI names a phone. It has
/// several TLLIs while it changes from one to the next.
pub(super) struct Reader {
    phones: Table<ConversationId, Phone>,
    tllis: Table<u32, ConversationId>,
    /// For the pagings, which it knows by the local TLLI.
    mobility: Mobility,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        network_service(payload).is_some_and(|ns| match payload.via {
            _ if bssgp::paged(ns).is_some() => true,
            Via::Udp => Pdu::is_unmistakable(ns),
            _ => Pdu::parse(ns).is_some(),
        })
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        cx.holds("Gb");
        let origin = payload.origin;
        let (tlli, what) = match network_service(payload).and_then(Pdu::parse) {
            Some(Pdu::Unitdata(unitdata)) => return self.unitdata(cx, origin, &unitdata),
            Some(Pdu::CellChanged { tlli }) => (tlli, What::Moved { followed: true }),
            Some(Pdu::ContactLost { tlli, cause }) => {
                let cause = Notice::new("RADIO-STATUS", Some(causes::RADIO.of(cause)));
                (tlli, What::NotDelivered { cause })
            }
            Some(Pdu::Discarded { tlli }) => {
                if let Some(phone) = self
                    .phone(tlli, origin.time)
                    .filter(|it| it.session.has_sms())
                {
                    phone.session.refuse(
                        cx,
                        origin,
                        Subject::Link,
                        Notice::new("LLC-DISCARDED", None),
                        Up,
                    );
                }
                return;
            }
            Some(Pdu::Status { cause }) => {
                let notice = Notice::new("BSSGP STATUS", Some(causes::BSSGP.of(cause)));
                return cx.refuse_path(origin, Carrier::Gb, Subject::Peer, notice);
            }
            None => return self.page(cx, payload),
        };
        if let Some(phone) = self.phone(tlli, origin.time) {
            phone.session.tell(cx, origin, what);
        }
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            phones: Table::within(budget, "gb-phones", IDLE),
            tllis: Table::within(budget, "gb-phones", IDLE),
            mobility: Mobility::new(budget),
        }
    }

    fn phone(&mut self, tlli: u32, now: Time) -> Option<&mut Phone> {
        self.phones.get(self.tllis.get(&tlli, now)?, now)
    }

    fn page(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        if let Some((imsi, p_tmsi)) = network_service(payload).and_then(bssgp::paged) {
            let mut conversation = cx.between_hosts(payload.origin, Carrier::Gb, Down);
            (conversation.imsi, conversation.domain) = (Some(imsi), Some(Domain::Packet));
            let tlli = Some(Tmsi::Packet(p_tmsi | LOCAL));
            self.mobility
                .page(cx, payload.origin, conversation, tlli, None);
        }
    }

    /// Any frame from the phone answers a paging (TS 24.008 4.7.9.1.2).
    fn answer_paging(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        unitdata: &Unitdata<'_>,
    ) -> Option<()> {
        let identity = Identity::Temporary(Tmsi::Packet(unitdata.tlli | LOCAL));
        let imsi = self.mobility.awaits(identity)?;
        let id = self.conversation(cx, origin, unitdata, Some(imsi), false);
        let session = &mut self.phones.get(&id, origin.time)?.session;
        self.mobility.identify(cx, origin, session, identity);
        Some(())
    }

    fn unitdata(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, unitdata: &Unitdata<'_>) {
        let (now, direction) = (origin.time, unitdata.direction);
        if direction == Up && unitdata.tlli & FOREIGN != 0 {
            self.answer_paging(cx, origin, unitdata);
        }
        let Some(frame) = llc::Frame::parse(unitdata.llc) else {
            return;
        };
        let information = frame.unconfirmed.and_then(|it| it.information);
        let message = match (frame.sapi, information) {
            (SMS_SAPI, Some(cp @ [_, ..])) => Message::Sms {
                cp,
                direction: None,
            },
            (GMM_SAPI, Some(information)) => nas::gsm::parse(information),
            (SMS_SAPI | GMM_SAPI, _) => Message::Other,
            // User data can start with any octet.
            (_, Some(cp)) if nas::is_exact_cp(cp) => Message::Sms {
                cp,
                direction: None,
            },
            _ => return,
        };
        // A late one would revive the TLLI that the request has freed.
        if frame.sapi == GMM_SAPI && information.is_some_and(|it| it.starts_with(&DETACH_ACCEPT)) {
            return;
        }
        let attaches = direction == Up && information.is_some_and(nas::gsm::is_attach_request);
        let imsi = message
            .identity()
            .and_then(Identity::imsi)
            .or(unitdata.imsi());
        let id = self.conversation(cx, origin, unitdata, imsi, attaches);
        let Some(phone) = self.phones.get(&id, now) else {
            return;
        };
        let session = &mut phone.session;
        session.saw(cx, origin, direction);
        if let Some(imsi) = imsi {
            session.identify(cx, origin, imsi);
        }
        let Some(unconfirmed) = frame.unconfirmed else {
            // An XID frame can reset N(U).
            phone
                .received
                .iter_mut()
                .for_each(|it| it.last_number = None);
            return;
        };
        let received = &mut phone.received[direction.index()];
        if frame.sapi == SMS_SAPI || matches!(message, Message::Sms { .. }) {
            if received.is_copy(&unconfirmed) {
                return;
            }
            if frame.sapi == SMS_SAPI
                && imsi.is_none()
                && direction == Up
                && received.restarts_at(unconfirmed.number)
            {
                // The TLLI may be another phone's by now.
                session.change_hands(cx, origin);
                phone.received = Default::default();
            }
            let received = &mut phone.received[direction.index()];
            let is_ciphered = information.is_none();
            if is_ciphered {
                cx.sink.unreadable(CIPHERED, 1);
            }
            let skips = frame.sapi == SMS_SAPI && received.skips_frames(unconfirmed.number);
            if (is_ciphered || skips) && session.has_sms() {
                session.gap(cx, origin);
            }
        }
        session.follow(cx, origin, message, Some(direction));
        match message {
            Message::Sms { cp, .. } => {
                session.cp(cx, origin, cp, Some(direction), Some(Sapi::Llc(frame.sapi)));
            }
            Message::Detach(notice) => {
                session.release(cx, origin, Some(direction), Some(notice));
            }
            Message::Allocation(p_tmsi)
            | Message::Accept {
                tmsi: Some(p_tmsi), ..
            } => {
                cx.needs(origin, session.conversation.id);
                self.tllis.insert(p_tmsi.value() | LOCAL, now, id);
            }
            // With no new P-TMSI, a phone from another area goes on with the local form of its own.
            _ if direction == Down
                && unitdata.tlli & LOCAL == FOREIGN
                && information.is_some_and(nas::gsm::is_packet_accept) =>
            {
                cx.needs(origin, session.conversation.id);
                self.tllis.insert(unitdata.tlli | LOCAL, now, id);
            }
            _ => {}
        }
    }

    /// Finds or begins the conversation of a frame.
    fn conversation(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        unitdata: &Unitdata<'_>,
        imsi: Option<Digits>,
        attaches: bool,
    ) -> ConversationId {
        let (now, tlli) = (origin.time, unitdata.tlli);
        // In a new routing area of the same SGSN, a phone uses the foreign form of its TLLI.
        let local = (tlli & LOCAL == FOREIGN && !attaches).then_some(tlli | LOCAL);
        for name in [Some(tlli), unitdata.old_tlli, local].into_iter().flatten() {
            let Some(&mut id) = self.tllis.get(&name, now) else {
                continue;
            };
            let Some(Phone { session, .. }) = self.phones.get(&id, now) else {
                continue;
            };
            let is_another = session
                .conversation
                .imsi
                .zip(imsi)
                .is_some_and(|(a, b)| a != b);
            if !is_another && !attaches && !session.has_ended(now) {
                if name != tlli {
                    cx.needs(origin, session.conversation.id);
                    self.tllis.insert(tlli, now, id);
                }
                return id;
            }
            if name == tlli {
                session.lose_track(cx, origin);
                self.phones.remove(&id, now);
            }
        }
        let mut conversation = cx.between_hosts(origin, Carrier::Gb, unitdata.direction);
        conversation.domain = Some(Domain::Packet);
        conversation.from_start = attaches;
        let phone = Phone {
            session: Session::new(conversation),
            received: Default::default(),
        };
        self.phones.insert(conversation.id, now, phone);
        self.tllis.insert(tlli, now, conversation.id);
        conversation.id
    }
}

fn network_service<'a>(payload: &Payload<'a>) -> Option<&'a [u8]> {
    match payload.via {
        Via::Udp | Via::Exported("gprs_ns") => Some(payload.octets),
        Via::Link(FRAME_RELAY) => payload.octets.get(2..),
        _ => None,
    }
}
