//! What is kept of one SCCP connection.

use crate::Direction;
use crate::base::digest::digest;
use crate::base::time::Time;
use crate::capture::{Origin, Side};
use crate::carrier::common::session::Session;
use crate::carrier::common::ss7::connection::Connection;
use crate::carrier::common::ss7::incoming::{Hop, Incoming, RELAY_TIME, Reset};
use crate::carrier::reader::{Payload, Via};
use crate::event::{Address, Carrier, ConversationId, Node, Role};
use crate::framing::cause::Notice;
use crate::framing::ss7::causes;
use crate::framing::ss7::sccp::Step;

/// How it is known that the two references belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pairing {
    /// A message named both.
    Certain,
    /// Only one is known.
    Half,
    /// CP messages on the two fit each other.
    Guessed,
}

/// What one end has sent.
#[derive(Clone, Copy, Default)]
pub(super) struct Sent {
    hop: Hop,
    /// Short digests of its last four messages.
    recent: u64,
    /// How many parts of some segmented user data.
    pub parts: u8,
}

pub(super) struct State {
    pub connection: Connection,
    carrier: Option<Carrier>,
    pub ssn: Option<u8>,
    pub pairing: Pairing,
    pub sent: [Sent; 2],
    pub latest: Time,
    pub is_relayed: bool,
    pub is_released: bool,
    /// Unless the pairing is certain: whether it has had a CP message.
    pub has_cp: bool,
    /// Likewise: the TI octet and the RP reference of the last request.
    pub request: Option<[u8; 2]>,
}

impl State {
    /// Its first end is the sender of this message.
    pub fn new(incoming: &mut Incoming<'_, '_>, point_codes: [Option<u32>; 2]) -> Self {
        let origin = incoming.origin;
        let ends = [0, 1].map(|end| {
            let code = incoming
                .label
                .map(|label| [label.origin, label.destination][end]);
            let host = origin.addresses().map(|hosts| Address::Ip(hosts[end].ip()));
            Node {
                role: Role::Network,
                address: code.or(point_codes[end]).map(Address::PointCode).or(host),
            }
        });
        // The carrier is set when there is user data to tell it by.
        let conversation = incoming.cx.conversation(origin.path, Carrier::A, ends);
        Self {
            connection: Connection {
                session: Session::new(conversation),
                sender: Side::First,
                near_end: None,
            },
            carrier: None,
            ssn: None,
            pairing: Pairing::Half,
            sent: Default::default(),
            latest: origin.time,
            is_relayed: false,
            is_released: false,
            has_cp: false,
            request: None,
        }
    }

    /// Whether only a guess or a single reference stands for it, and its user has released it.
    pub fn is_stale(&self, now: Time) -> bool {
        self.pairing != Pairing::Certain && self.connection.session.has_ended(now)
    }

    pub fn id(&self) -> ConversationId {
        self.connection.session.conversation.id
    }

    #[inline]
    pub fn carrier(
        &mut self,
        incoming: &mut Incoming<'_, '_>,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> Option<Carrier> {
        if self.carrier.is_none() {
            let via = Via::Connection { ssn: self.ssn };
            let carrier = incoming.readers.recognise(&Payload {
                via,
                octets,
                origin,
            })?;
            self.carrier = Some(carrier);
            self.connection.session.conversation.carrier = carrier;
        }
        self.carrier
    }

    /// An RLC shows the release only where the RLSD from the other end was missed.
    pub fn release(&mut self, incoming: &mut Incoming<'_, '_>, sender: Side, step: Step) {
        self.is_released = true;
        self.connection.sender = if step == Step::ReleaseComplete {
            sender.other()
        } else {
            sender
        };
        let by = self.connection.direction();
        let cause = match step {
            Step::Refuse(cause) => Some(Notice::new("SCCP CREF", Some(causes::REFUSAL.of(cause)))),
            Step::Release(cause) => Some(Notice::new("SCCP RLSD", Some(causes::RELEASE.of(cause)))),
            _ => None,
        };
        self.connection
            .session
            .release(incoming.cx, incoming.origin, by, cause);
    }

    /// Whether it is open, has had SMS, and lies between the two nodes of the reset.
    pub fn is_ended_by(&self, incoming: &Incoming<'_, '_>, reset: Reset) -> bool {
        let session = &self.connection.session;
        let is_between = match incoming.label {
            Some(_) => self.direction_of(incoming).is_some(),
            None => session.conversation.path == incoming.origin.path,
        };
        is_between && session.has_sms() && self.carrier == Some(reset.carrier)
    }

    pub fn reset(&mut self, incoming: &mut Incoming<'_, '_>, reset: Reset) {
        self.is_released = true;
        let by = self.connection.near_end.and(self.direction_of(incoming));
        (self.connection.session).release(incoming.cx, incoming.origin, by, Some(reset.notice));
    }

    /// For a message whose point codes are those of the two ends.
    fn direction_of(&self, incoming: &Incoming<'_, '_>) -> Option<Direction> {
        let label = incoming.label?;
        let [from, to] =
            [label.origin, label.destination].map(|code| Some(Address::PointCode(code)));
        match self
            .connection
            .session
            .conversation
            .ends
            .map(|end| end.address)
        {
            ends if ends == [from, to] => Some(Direction::Up),
            ends if ends == [to, from] => Some(Direction::Down),
            _ => None,
        }
    }

    /// Whether this message was seen just now on another hop. If not, it is noted.
    #[inline]
    pub fn is_copy(
        &mut self,
        incoming: &Incoming<'_, '_>,
        sender: Side,
        step: Option<Step>,
        data: &[u8],
    ) -> bool {
        let (now, hop) = (incoming.origin.time, incoming.hop());
        let short = digest((step, data)) as u16 | 1;
        let sent = &mut self.sent[sender.index()];
        if sent.hop != hop
            && now - self.latest <= RELAY_TIME
            && (0..4).any(|age| (sent.recent >> (16 * age)) as u16 == short)
        {
            self.is_relayed = true;
            return true;
        }
        (sent.hop, sent.recent) = (hop, sent.recent << 16 | u64::from(short));
        self.latest = now;
        false
    }
}
