//! SMS over IP (TS 24.341): one RPDU in each SIP MESSAGE, with no CP.

mod calls;
mod challenge;

mod party;
mod refusal;
mod registration;
mod relays;
mod seen;
mod subscribers;

mod write;

use std::net::IpAddr;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use memchr::memmem::Finder;

use self::calls::Calls;
use self::seen::Seen;
use crate::base::budget::Budget;
use crate::framing::sip::message::{self, Fault, Header, Start};

pub(super) use self::write::Writer;
use crate::base::bounded::Table;
use crate::base::digest::digest;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::capture::Progress;
use crate::carrier::common::context::Context;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{PathId, Unreadable};
use crate::framing::multipart::{self, MediaType, Part};

/// Octets in the header of any message on TCP, and in the body of a MESSAGE.
const MAX_HEADER: usize = 16_384;
const MAX_BODY: usize = 32_768;
const MAX_HOST_PAIRS: usize = 16_384;
const HOST_PAIR_IDLE: Span = Span::seconds(3600);
const MAX_NESTING: usize = 3;

const DAMAGED: Unreadable = Unreadable {
    name: "damaged-sip",
    what: "SIP MESSAGE requests that are cut short, too long or wrongly encoded",
    cure: "capture whole packets with all their fragments, and check the sender's Content-Length",
};
const COMPRESSED: Unreadable = Unreadable {
    name: "compressed-sip",
    what: "SIP MESSAGE requests with a compressed body",
    cure: "turn Content-Encoding off at the sender",
};
const CDMA: Unreadable = Unreadable {
    name: "3gpp2-sms",
    what: "SIP MESSAGE requests with an SMS in the 3GPP2 format",
    cure: "only application/vnd.3gpp.sms is read: set the phone's SMS format to 3GPP",
};

pub(super) struct Reader {
    version: Finder<'static>,
    /// One for all of SIP: the two requests of a transfer often take different connections, so a
    /// gap in any of them can hide an answer.
    path: Option<PathId>,
    /// Digests of a source and a destination. Protected ports (TS 33.203 7.1) are one-way over
    /// UDP, so a flow cannot tell whether a response would be seen.
    host_pairs: Table<u64, ()>,
    calls: Calls,
    decoded: Vec<u8>,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        let octets = without_keep_alive(payload.octets);
        let is_word = octets
            .first_chunk::<3>()
            .is_some_and(|start| start.iter().all(u8::is_ascii_uppercase));
        is_word
            && matches!(payload.via, Via::Udp | Via::Sctp { .. })
            && message::start(octets).is_ok()
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        let Ok((start, rest)) = message::start(without_keep_alive(payload.octets)) else {
            return;
        };
        // Octets past Content-Length are dropped, and without it the body is the rest (18.3).
        let mut header = Header::default();
        let body = header.read(rest).and_then(|()| {
            let body = header.content.body;
            body.get(..header.content_length.unwrap_or(body.len()))
        });
        match body {
            Some(body) => {
                header.content.body = body;
                self.message(cx, payload.origin, start, &header);
            }
            None if is_message(start) => self.unreadable(cx, DAMAGED),
            None => cx.holds("SIP"),
        }
    }

    fn find_in_stream(&self, octets: &[u8]) -> Option<usize> {
        self.version
            .find_iter(octets)
            .find_map(|at| message::start_around(octets, at))
    }

    fn read_stream(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
        _resumed: bool,
    ) -> Progress {
        let keep_alive = octets.len() - without_keep_alive(octets).len();
        if keep_alive > 0 {
            return Progress::Took(keep_alive);
        }
        let (start, rest) = match message::start(octets) {
            Ok(found) => found,
            Err(Fault::Incomplete) => return Progress::NeedMore,
            Err(Fault::NotSip) => return Progress::Lost,
        };
        let mut header = Header::default();
        if header.read(rest).is_none() {
            if rest.len() < MAX_HEADER {
                return Progress::NeedMore;
            }
            if is_message(start) {
                self.unreadable(cx, DAMAGED);
            }
            return Progress::Took(octets.len() - rest.len());
        }
        let header_length = octets.len() - header.content.body.len();
        let length = header.content_length.unwrap_or(0);
        if !is_message(start) {
            self.message(cx, origin, start, &header);
        } else if length > MAX_BODY || header.content_length.is_none() {
            self.unreadable(cx, DAMAGED);
            return Progress::Took(header_length);
        } else if let Some(body) = header.content.body.get(..length) {
            header.content.body = body;
            self.message(cx, origin, start, &header);
        } else {
            return Progress::NeedMore;
        }
        // A longer body is searched for the next message, in case its length is wrong.
        Progress::Took(header_length + if length > MAX_BODY { 0 } else { length })
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            version: Finder::new(message::VERSION),
            path: None,
            host_pairs: Table::new(MAX_HOST_PAIRS, HOST_PAIR_IDLE),
            calls: Calls::new(budget),
            decoded: Vec::new(),
        }
    }

    fn message(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        start: Start<'_>,
        header: &Header<'_>,
    ) {
        cx.holds("SIP");
        let seen = Seen {
            origin,
            header,
            path: *self.path.get_or_insert_with(|| cx.path()),
            two_way: origin.two_way || self.has_way_back(origin),
        };
        match (start, header.method) {
            (Start::Request { uri, .. }, _) if is_message(start) => self.request(cx, &seen, uri),
            (
                Start::Response {
                    status: status @ 200..,
                    phrase,
                },
                b"MESSAGE",
            ) => self.calls.response(cx, &seen, status, phrase),
            (Start::Response { status: 401, .. }, b"REGISTER") => {
                challenge::read(cx, origin, header)
            }
            // The others ask for credentials, a longer time or a security agreement.
            (
                Start::Response {
                    status: status @ 400..,
                    phrase,
                },
                b"REGISTER",
            ) if !matches!(status, 407 | 423 | 494) => {
                registration::refused(cx, &seen, &mut self.calls.subscribers, (status, phrase));
            }
            (Start::Response { status: 200, .. }, b"REGISTER") => {
                registration::accepted(cx, &seen, &mut self.calls.subscribers)
            }
            _ => {}
        }
    }

    fn request(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, uri: &[u8]) {
        let (content, is_compressed) = (seen.header.content, seen.header.is_compressed);
        let may_be_sms =
            || content.media_type.is(MediaType::SMS) || content.media_type.boundary().is_some();
        if is_compressed && may_be_sms() {
            return self.unreadable(cx, COMPRESSED);
        }
        let Some(part) = find_part(content, |it| it.is(MediaType::SMS), MAX_NESTING) else {
            match find_part(
                content,
                |it| it.is("application/vnd.3gpp2.sms"),
                MAX_NESTING,
            ) {
                Some(_) => cx.sink.unreadable(CDMA, 1),
                None => cx.holds("SIP MESSAGE without an SMS body"),
            }
            return;
        };
        if !part.is_base64 {
            return self.calls.request(cx, seen, uri, part.body);
        }
        let mut text = part.body.to_vec();
        text.retain(|c| !c.is_ascii_whitespace());
        self.decoded.clear();
        match STANDARD_PAD_INDIFFERENT.decode_vec(text, &mut self.decoded) {
            Ok(()) => self.calls.request(cx, seen, uri, &self.decoded),
            Err(_) => self.unreadable(cx, DAMAGED),
        }
    }

    fn has_way_back(&mut self, origin: &Origin<'_>) -> bool {
        let Some([source, destination]) = origin.addresses() else {
            return false;
        };
        let pair = |from: IpAddr, to: IpAddr| digest((from, to));
        self.host_pairs
            .insert(pair(source.ip(), destination.ip()), origin.time, ());
        self.host_pairs
            .get(&pair(destination.ip(), source.ip()), origin.time)
            .is_some()
    }

    fn unreadable(&mut self, cx: &mut Context<'_>, what: Unreadable) {
        cx.sink.unreadable(what, 1);
        if let Some(path) = self.path {
            cx.gap(path);
        }
    }
}

fn is_message(start: Start<'_>) -> bool {
    matches!(
        start,
        Start::Request {
            method: b"MESSAGE",
            ..
        }
    )
}

/// Line breaks before a message are ignored (RFC 3261 7.5), and keep a flow open (RFC 5626 3.5.1).
fn without_keep_alive(octets: &[u8]) -> &[u8] {
    let breaks = octets
        .iter()
        .take_while(|c| matches!(c, b'\r' | b'\n'))
        .count();
    &octets[breaks..]
}

fn find_part<'a>(
    part: Part<'a>,
    is_wanted: impl Fn(MediaType<'_>) -> bool + Copy,
    depth: usize,
) -> Option<Part<'a>> {
    if is_wanted(part.media_type) {
        return Some(part);
    }
    let (boundary, depth) = (part.media_type.boundary()?, depth.checked_sub(1)?);
    multipart::parts(part.body, boundary).find_map(|part| find_part(part, is_wanted, depth))
}
