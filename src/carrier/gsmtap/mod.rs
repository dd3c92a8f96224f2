//! GSMTAP: logs of handsets as QCSuper and SCAT write them. Um frames go on to their own carrier.

mod handset;
mod headerless;
mod rrc;
mod write;

use std::net::IpAddr;

use self::handset::{Handset, Layer, Logged, System};
use self::rrc::Rrc;
pub(super) use self::write::Writer;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::carrier::um;
use crate::event::{Ciphered, Domain, KeyOwner, KeyProblem, Sapi, Unreadable};
use crate::framing::gsmtap::{self, Channel, Content, Header, Radio};
use crate::framing::llc;
use crate::framing::nas::{self, Message};

const IDLE: Span = Span::seconds(24 * 3600);

/// The pcap link types of frames that start with a GSMTAP header.
const GSMTAP_LINKS: [u16; 2] = [217, 218];

const CIPHERED_NAS: Unreadable = Unreadable {
    name: "ciphered-nas-gsmtap",
    what: "ciphered NAS messages in a handset log",
    cure: "give --keys, or log the plain NAS messages too (QCSuper: --decrypt-nas; for 5G, SCAT)",
};
const CIPHERED_LLC: Unreadable = Unreadable {
    name: "ciphered-llc-gsmtap",
    what: "ciphered SMS frames of GPRS in a handset log",
    cure: "use GEA0, or log layer 3",
};
const UNKNOWN_5G_LOG: Unreadable = Unreadable {
    name: "unknown-5g-log",
    what: "raw 5G logs of QCSuper in a layout that is not known",
    cure: "log with SCAT, which writes 5G as GSMTAP",
};
const CUT: Unreadable = Unreadable {
    name: "cut-nas-gsmtap",
    what: "NAS messages with SMS that the handset log cut short",
    cure: "log RRC as well, or capture in the network",
};

/// A phone is told from another by the addresses of its datagrams, as SCAT does for two SIMs. Ports
/// say nothing, since a tool may open a socket for each message.
type HandsetKey = Option<[IpAddr; 2]>;

pub(super) struct Reader {
    um: um::Reader,
    handsets: Table<HandsetKey, Box<Handset>>,
    mobility: Mobility,
    /// The NAS message of the last RRC message, shifted to whole octets.
    nas: Vec<u8>,
    /// Ciphered NAS messages in RRC and by themselves, and those logged in plain, which are the same.
    ciphered_in_rrc: u64,
    ciphered_alone: u64,
    plain: u64,
    /// Why the latest ciphered message stayed so.
    problem: (KeyProblem, Option<KeyOwner>),
    /// The user link type that has shown bare CP messages.
    bare_link: Option<u16>,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        let is_to_its_port = |[_, to]: [std::net::SocketAddr; 2]| to.port() == gsmtap::PORT;
        match payload.via {
            Via::Udp if payload.origin.addresses().is_some_and(is_to_its_port) => {
                Header::parse(payload.octets).is_some()
            }
            Via::Udp if Header::is_unmistakable(payload.octets) => true,
            Via::Link(link) if GSMTAP_LINKS.contains(&link) => true,
            _ => {
                headerless::content(payload, self.bare_link).is_some()
                    || headerless::is_qcsuper_5g(payload)
            }
        }
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        let origin = payload.origin;
        if let Some((content, octets)) = headerless::content(payload, self.bare_link) {
            if let (Via::Link(link), Content::Layer3) = (payload.via, content) {
                self.bare_link = Some(link);
            }
            return self.content(cx, origin, content, Direction::Down, octets);
        }
        if headerless::is_qcsuper_5g(payload) {
            return cx.sink.unreadable(UNKNOWN_5G_LOG, 1);
        }
        let Some((header, octets)) = Header::parse(payload.octets) else {
            return;
        };
        let marked = match header.uplink {
            true => Direction::Up,
            false => Direction::Down,
        };
        match header.content {
            Content::Um => {
                cx.holds("GSM Um");
                // A real SACCH holds UI frames too, and a real phone sends no SMS in one.
                let is_logged = |octets: &&[u8]| match nas::gsm::parse(octets) {
                    Message::Sms { cp, .. } => nas::is_exact_cp(cp),
                    Message::Other => nas::rr::Change::parse(octets).is_some(),
                    _ => true,
                };
                if let Some(octets) = self.um.read(cx, origin, &header, octets).filter(is_logged) {
                    self.layer_3(cx, origin, Layer::Lapdm, marked, octets);
                }
            }
            Content::Layer3 if header.sub_type != 0 => {
                cx.holds(LAYER_3);
                self.layer_3(cx, origin, Layer::BareOnChannel, marked, octets);
            }
            content => self.content(cx, origin, content, marked, octets),
        }
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        let ciphered = (self.ciphered_in_rrc.max(self.ciphered_alone)).saturating_sub(self.plain);
        cx.sink.unreadable(CIPHERED_NAS, ciphered);
        if ciphered > 0 {
            let (why, owner) = self.problem;
            cx.keys().report.failed(Ciphered::Nas, why, owner, ciphered);
        }
        self.um.finish(cx);
    }
}

const LAYER_3: &str = "GSM and UMTS layer 3";

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            um: um::Reader::new(budget),
            handsets: Table::within(budget, "handsets", IDLE).with_heap(size_of::<Handset>()),
            mobility: Mobility::new(budget),
            nas: Vec::new(),
            ciphered_in_rrc: 0,
            ciphered_alone: 0,
            plain: 0,
            problem: Default::default(),
            bare_link: None,
        }
    }

    fn content(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        content: Content,
        marked: Direction,
        octets: &[u8],
    ) {
        match content {
            Content::Layer3 => {
                cx.holds(LAYER_3);
                self.layer_3(cx, origin, Layer::Bare, marked, octets);
            }
            Content::Llc => {
                cx.holds("GPRS LLC");
                self.llc(cx, origin, octets);
            }
            Content::Rrc(radio, channel) => {
                cx.holds("RRC");
                if let Some(channel) = channel {
                    self.rrc(cx, origin, radio, channel, octets);
                }
            }
            Content::EpsNas | Content::FiveGsNas => {
                cx.holds("NAS");
                let layer = match nas::has_security_header(octets) {
                    true => Layer::ProtectedNas,
                    false => Layer::PlainNas,
                };
                self.nas(cx, origin, layer, marked, octets);
            }
            Content::Um | Content::Other => cx.holds("other GSMTAP"),
        }
    }

    fn layer_3(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        layer: Layer,
        marked: Direction,
        octets: &[u8],
    ) {
        self.log(cx, origin, &layer_3(layer, None, marked, octets));
    }

    fn llc(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, octets: &[u8]) {
        let Some(frame) = llc::Frame::parse(octets) else {
            return;
        };
        match (frame.sapi, frame.unconfirmed.map(|it| it.information)) {
            (llc::SMS_SAPI, Some(None)) => cx.sink.unreadable(CIPHERED_LLC, 1),
            (llc::SMS_SAPI | llc::GMM_SAPI, Some(Some(octets))) => {
                let mut logged = layer_3(Layer::Llc, Some(System::Gprs), frame.direction, octets);
                logged.sapi = Some(Sapi::Llc(frame.sapi));
                self.log(cx, origin, &logged);
            }
            _ => {}
        }
    }

    fn rrc(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        radio: Radio,
        channel @ (_, direction): (Channel, Direction),
        octets: &[u8],
    ) {
        let system = |domain| match domain {
            Domain::Circuit => System::Circuit,
            Domain::Packet => System::Gprs,
        };
        let mut nas = std::mem::take(&mut self.nas);
        match rrc::parse(radio, channel, octets, &mut nas) {
            Some(Rrc::Transfer(None)) => self.nas(cx, origin, Layer::Rrc, direction, &nas),
            Some(Rrc::Transfer(domain)) => {
                let logged = layer_3(Layer::Rrc, domain.map(system), direction, &nas);
                self.log(cx, origin, &logged);
            }
            Some(Rrc::Release(only)) => {
                let handset = handset(&mut self.handsets, origin);
                for domain in [Domain::Circuit, Domain::Packet] {
                    if only.is_none_or(|only| only == domain) {
                        handset.release(cx, origin, system(domain), direction, None);
                    }
                }
            }
            None => {}
        }
        self.nas = nas;
    }

    /// A message of EPS or 5GS. An LTE cell can carry either.
    fn nas(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        layer: Layer,
        marked: Direction,
        octets: &[u8],
    ) {
        let system = match octets.first() {
            Some(&nas::fivegs::MOBILITY) => System::FiveGs,
            _ => System::Eps,
        };
        let direction = Some(marked).filter(|_| layer == Layer::Rrc);
        let handset = handset(&mut self.handsets, origin);
        let (reading, problem) = handset.open_nas(cx, origin, system, (octets, direction));
        let parse = match system {
            System::FiveGs => nas::fivegs::parse,
            _ => nas::eps::parse,
        };
        let message = match reading.message(octets, parse) {
            // Above RRC, some phones log the deciphered message behind its security header.
            Message::Ciphered if layer != Layer::Rrc && nas::security::is_logged_plain(octets) => {
                parse(octets)
            }
            message => message,
        };
        match message {
            Message::Ciphered => self.problem = problem,
            // What went in the clear before it is no copy of a ciphered message to come.
            Message::SecurityMode { .. } => {
                self.plain = self
                    .plain
                    .min(self.ciphered_in_rrc.max(self.ciphered_alone))
            }
            _ => {}
        }
        match (message, layer) {
            (Message::Ciphered, Layer::Rrc) => self.ciphered_in_rrc += 1,
            (Message::Ciphered, _) => self.ciphered_alone += 1,
            (Message::Cut, _) => cx.sink.unreadable(CUT, 1),
            (_, Layer::PlainNas) => self.plain += 1,
            _ => {}
        }
        let logged = Logged {
            layer,
            octets,
            message,
            system: Some(system),
            marked,
            sapi: None,
        };
        self.log(cx, origin, &logged);
    }

    fn log(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, logged: &Logged<'_>) {
        handset(&mut self.handsets, origin).read(cx, origin, &mut self.mobility, logged);
    }
}

fn layer_3(layer: Layer, system: Option<System>, marked: Direction, octets: &[u8]) -> Logged<'_> {
    Logged {
        layer,
        octets,
        message: nas::gsm::parse(octets),
        system,
        marked,
        sapi: None,
    }
}

fn handset<'a>(
    handsets: &'a mut Table<HandsetKey, Box<Handset>>,
    origin: &Origin<'_>,
) -> &'a mut Handset {
    let key = origin
        .addresses()
        .map(|[from, to]| [from.ip().min(to.ip()), from.ip().max(to.ip())]);
    handsets.get_or_insert_with(key, origin.time, Box::default)
}
