//! The log of one phone, which may show each message at several layers and mark no direction.

use arrayvec::ArrayVec;

use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::capture::Origin;
use crate::carrier::common::context::{Context, Need};
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::event::{Carrier, Domain, KeyOwner, KeyProblem, Node, Role, Sapi, What};
use crate::framing::cause::Notice;
use crate::framing::nas::rr::Change;
use crate::framing::nas::{self, Identity, Message};
use crate::keys::{NasReading, NasSecurity, NasSetting};

/// How far apart the copies of a message can be. QCSuper's time stamps are a second off at times.
const COPY_WINDOW: Span = Span::seconds(3);
const RECENT_MESSAGES: usize = 12;

/// Where in the phone a message was logged. No layer logs one message twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layer {
    /// Layer 3 by itself.
    Bare,
    /// Layer 3 as radio resource control saw it, with the kind of its channel.
    BareOnChannel,
    /// The same, wrapped in a made-up LAPDm UI frame.
    Lapdm,
    Llc,
    Rrc,
    PlainNas,
    ProtectedNas,
}

impl Layer {
    fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// The part of the network that a phone has a connection with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum System {
    Circuit,
    Gprs,
    Eps,
    FiveGs,
}

pub(super) struct Logged<'a> {
    pub layer: Layer,
    pub octets: &'a [u8],
    pub message: Message<'a>,
    /// `None` for a bare message of GSM or UMTS.
    pub system: Option<System>,
    /// Downlink is believed only of RRC and LLC, and of a layer that has marked an uplink.
    pub marked: Direction,
    pub sapi: Option<Sapi>,
}

struct Recent {
    digest: u32,
    direction: Option<Direction>,
    layers: u8,
    time: Time,
}

struct Connection {
    session: Session,
    is_released: bool,
    /// When a message last came after the release.
    trailed_at: Option<Time>,
}

#[derive(Default)]
pub(super) struct Handset {
    connections: [Option<Connection>; 4],
    /// With the frame that gave it.
    imsi: Option<(Digits, u64)>,
    /// Of EPS, then of 5GS.
    security: [NasSecurity; 2],
    layers_with_uplink: u8,
    recent: ArrayVec<Recent, RECENT_MESSAGES>,
}

impl Handset {
    pub fn read(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        mobility: &mut Mobility,
        logged: &Logged<'_>,
    ) {
        let (message, direction) = (logged.message, self.direction(logged));
        let is_copy = match message {
            Message::Sms { cp, .. } => self.is_copy(cp, direction, logged.layer, origin.time),
            // Its copies differ in the send sequence number.
            Message::SmsServiceRequest(_) => self.is_copy(&[], None, logged.layer, origin.time),
            Message::Refusal(_, notice, _) => {
                self.is_copy(notice.message.as_bytes(), None, logged.layer, origin.time)
            }
            _ => false,
        };
        if is_copy {
            return cx.note_sms_frame();
        }
        let system = self.system(logged);
        let given = message.identity().and_then(Identity::imsi);
        self.imsi = given.map(|imsi| (imsi, origin.frame)).or(self.imsi);
        let imsi = self.imsi;
        let Some(session) = self.session(cx, origin, system, logged) else {
            return;
        };
        if let Some((imsi, frame)) = imsi
            && session.conversation.imsi != Some(imsi)
        {
            cx.need(|| Need::Frames(session.conversation.id, vec![frame]));
            session.identify(cx, origin, imsi);
        }
        if let Some(direction) = direction.or_else(|| evident_direction(message)) {
            session.saw(cx, origin, direction);
        }
        if matches!(message, Message::Initial(..)) {
            cx.needs(origin, session.conversation.id);
        }
        mobility.read(cx, origin, session, message, direction, logged.sapi);
        match Change::parse(logged.octets).filter(|_| system == System::Circuit) {
            Some(Change::Release(cause)) => {
                self.release(cx, origin, system, Direction::Down, Some(cause))
            }
            Some(_) => session.tell(cx, origin, What::Moved { followed: true }),
            None => {
                if let Message::Detach(notice) = message {
                    self.release(
                        cx,
                        origin,
                        system,
                        direction.unwrap_or(Direction::Up),
                        Some(notice),
                    );
                }
            }
        }
    }

    /// Opens a message of EPS or 5GS, if it is ciphered and a key fits. With what stands in the way
    /// if none does.
    pub fn open_nas(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        system: System,
        (octets, direction): (&[u8], Option<Direction>),
    ) -> (NasReading, (KeyProblem, Option<KeyOwner>)) {
        let security = &mut self.security[usize::from(system == System::FiveGs)];
        let setting = NasSetting {
            imsi: self.imsi.map(|(imsi, _)| imsi),
            direction,
            time: origin.time,
            frames: origin.frames(),
            plmn: &|| None,
        };
        let reading = cx.keys().read_nas(security, octets, &setting);
        if let Some((imsi, frames)) = security.key() {
            cx.deciphered_with(frames);
            self.imsi = self.imsi.or(imsi.map(|imsi| (imsi, origin.frame)));
        }
        (
            reading,
            (security.problem(), setting.imsi.map(KeyOwner::Subscriber)),
        )
    }

    pub fn release(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        system: System,
        by: Direction,
        cause: Option<Notice>,
    ) {
        if let Some(connection) = &mut self.connections[system as usize]
            && !std::mem::replace(&mut connection.is_released, true)
        {
            connection.session.saw(cx, origin, by);
            connection.session.release(cx, origin, Some(by), cause);
        }
    }

    fn direction(&mut self, logged: &Logged<'_>) -> Option<Direction> {
        if logged.marked == Direction::Up || matches!(logged.layer, Layer::Rrc | Layer::Llc) {
            self.layers_with_uplink |= logged.layer.bit();
        }
        let marked = (self.layers_with_uplink & logged.layer.bit() != 0).then_some(logged.marked);
        match logged.message {
            Message::Sms { direction, .. } => direction.or(marked),
            _ => marked,
        }
    }

    /// Whether another layer has just logged this message, and this layer has not.
    fn is_copy(
        &mut self,
        octets: &[u8],
        direction: Option<Direction>,
        layer: Layer,
        time: Time,
    ) -> bool {
        let digest = digest(octets) as u32;
        let original = self.recent.iter_mut().find(|recent| {
            recent.digest == digest
                && recent.layers & layer.bit() == 0
                && (time - recent.time).max(recent.time - time) <= COPY_WINDOW
                && recent.direction.zip(direction).is_none_or(|(a, b)| a == b)
        });
        if let Some(original) = original {
            original.layers |= layer.bit();
            return true;
        }
        if self.recent.is_full() {
            self.recent.remove(0);
        }
        self.recent.push(Recent {
            digest,
            direction,
            layers: layer.bit(),
            time,
        });
        false
    }

    /// A bare CP message does not name its domain, while its copy in RRC or LLC does, and either
    /// may come first. So unless a circuit connection is up, they all join the one that has SMS.
    fn system(&self, logged: &Logged<'_>) -> System {
        let live = |system: System| {
            let connection = self.connections[system as usize].as_ref();
            connection.filter(|it| !it.is_released).map(|it| it.session)
        };
        let has_sms = |system| live(system).is_some_and(|session| session.has_sms());
        let is_circuit = |session: Session| session.conversation.domain.is_some();
        let is_sms = matches!(logged.message, Message::Sms { .. });
        match logged.system {
            None if !is_sms && nas::gsm::is_packet_domain(logged.octets) => System::Gprs,
            system if !is_sms || live(System::Circuit).is_some_and(is_circuit) => {
                system.unwrap_or(System::Circuit)
            }
            Some(System::Gprs) if has_sms(System::Circuit) => System::Circuit,
            None if has_sms(System::Gprs) => System::Gprs,
            system => system.unwrap_or(System::Circuit),
        }
    }

    /// The session that a message belongs to. What trails a release stays with the old one.
    fn session(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        system: System,
        logged: &Logged<'_>,
    ) -> Option<&mut Session> {
        let is_initial = matches!(
            logged.message,
            Message::Initial(..) | Message::SmsServiceRequest(_)
        );
        let opens = match logged.message {
            Message::Sms { cp, .. } => nas::opens_transaction(cp),
            _ => is_initial,
        };
        let connection = &mut self.connections[system as usize];
        if connection.as_ref().is_none_or(|it| it.is_released && opens) {
            let ends = [Role::Phone, Role::Network].map(Node::unnamed);
            let mut conversation = cx.conversation(origin.path, Carrier::Gsmtap, ends);
            // So close to the release, or to what trailed it, the two directions may overlap.
            let is_recent = |at| origin.time - at <= cx.skew();
            if let Some(old) = connection.as_ref().filter(|it| {
                it.trailed_at.is_some_and(is_recent) || it.session.may_be_trailed(cx, origin.time)
            }) {
                conversation.id = old.session.conversation.id;
            }
            *connection = Some(Connection {
                session: Session::new(conversation),
                is_released: false,
                trailed_at: None,
            });
        }
        let connection = connection.as_mut()?;
        if connection.is_released && !matches!(logged.message, Message::Sms { .. }) {
            return None;
        }
        connection.trailed_at = connection.is_released.then_some(origin.time);
        let has_sms = connection.session.has_sms();
        let conversation = &mut connection.session.conversation;
        conversation.from_start |= is_initial && !has_sms;
        if system != System::Circuit {
            conversation.domain = Some(Domain::Packet);
        } else if is_initial || logged.system == Some(System::Circuit) {
            conversation.domain = Some(Domain::Circuit);
        }
        Some(&mut connection.session)
    }
}

/// The direction that a message has by its nature. That of a CP-DATA is in its RP message type.
fn evident_direction(message: Message<'_>) -> Option<Direction> {
    match message {
        Message::Sms {
            cp: &[_, 0x01, _, rp_type @ 0..7, ..],
            ..
        } => Some([Direction::Up, Direction::Down][usize::from(rp_type & 1)]),
        Message::SmsServiceRequest(_) | Message::Initial(..) | Message::IdentityResponse(_) => {
            Some(Direction::Up)
        }
        Message::Refusal(_, _, direction) => direction,
        Message::Allocation(_)
        | Message::Accept { .. }
        | Message::ServiceAccept
        | Message::SecurityMode { .. } => Some(Direction::Down),
        _ => None,
    }
}
