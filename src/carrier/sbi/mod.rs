//! The service-based interfaces between an AMF and an SMSF, over cleartext HTTP/2.

mod causes;
mod contexts;
mod hpack;
mod http2;
mod nausf;
mod responses;
mod service;
mod write;

use memchr::memmem::Finder;

use self::contexts::UeContexts;
use self::hpack::Decompressor;
use self::http2::{Frame, HEADER_LENGTH, PREFACE};
use self::responses::Responses;
use self::service::{Route, UeContext};
pub(super) use self::write::Writer;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::Progress;
use crate::capture::{Origin, Side};
use crate::carrier::common::context::Context;
use crate::carrier::reader::{CarrierReader, Payload};
use crate::event::{Carrier, PathId, Unreadable};
use crate::framing::cause::{Notice, Subject};

const HALF_IDLE: Span = Span::seconds(3600);
const STREAM_IDLE: Span = Span::seconds(60);
/// Octets in a header block, and in a body that may hold a CP message.
const MAX_BLOCK: usize = 16_384;
const MAX_BODY: usize = 8192;
/// How many frames from the start of a connection `extract` can be asked to keep.
const MAX_HISTORY: usize = 1024;

const NO_PATH: Unreadable = Unreadable {
    name: "sbi-without-headers",
    what: "SMS messages on HTTP/2 whose subscriber is named in headers that were missed",
    cure: "start the capture before the connection opens, or restart the SMSF while capturing",
};
const NO_MESSAGE: Unreadable = Unreadable {
    name: "damaged-sbi",
    what: "sendsms requests whose body has no CP message that can be read",
    cure: "check that the body is multipart/related, whole and not compressed",
};
const CORE_SMS: Unreadable = Unreadable {
    name: "sbi-core-sms",
    what: "service-based SMS requests between an SMSF and a gateway",
    cure: "capture between the AMF and the SMSF, or on N2",
};

/// One direction of a connection.
struct Half {
    decompressor: Decompressor,
    /// The header block so far, and the frame that began it.
    block: Vec<u8>,
    opening: Option<Frame>,
    /// The frames of the capture that the dynamic table was built from.
    history: Vec<u64>,
    /// The frame from which nothing was missed.
    since: u64,
}

impl Half {
    fn new(decompressor: Decompressor, since: u64) -> Self {
        Self {
            decompressor,
            since,
            block: Vec::new(),
            opening: None,
            history: Vec::new(),
        }
    }
}

/// A request that may hold a CP message, until its body is whole.
#[derive(Default)]
struct Request {
    /// `None` where the path was missed.
    route: Option<(UeContext, Direction)>,
    body: Vec<u8>,
    frames: Vec<u64>,
    /// That of its half when it began. If it has changed, a piece of the body may be missing.
    since: u64,
}

pub(super) struct Reader {
    preface: Finder<'static>,
    /// The type and the flags of nearly all HEADERS frames that a body follows.
    headers: Finder<'static>,
    halves: Table<(PathId, Side), Half>,
    requests: Table<(PathId, Side, u32), Request>,
    responses: Responses,
    contexts: UeContexts,
}

impl CarrierReader for Reader {
    fn recognises(&self, _payload: &Payload<'_>) -> bool {
        false
    }

    fn read(&mut self, _cx: &mut Context<'_>, _payload: &Payload<'_>) {}

    fn find_in_stream(&self, octets: &[u8]) -> Option<usize> {
        if http2::starts_with_settings(octets) || http2::starts_with_headers(octets) {
            return Some(0);
        }
        self.preface.find(octets).or_else(|| {
            let mut starts = self
                .headers
                .find_iter(octets)
                .filter_map(|at| at.checked_sub(3));
            starts.find(|&start| http2::starts_with_headers(&octets[start..]))
        })
    }

    fn read_stream(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
        resumed: bool,
    ) -> Progress {
        let key = (origin.path, origin.sender);
        if PREFACE.starts_with(octets) && octets.len() < PREFACE.len() {
            return Progress::NeedMore;
        }
        let is_preface = octets.starts_with(PREFACE);
        if is_preface {
            self.halves.insert(
                key,
                origin.time,
                Half::new(Decompressor::from_start(), origin.frame),
            );
        } else if resumed {
            self.halves.remove(&key, origin.time);
        }
        let half = self.halves.get_or_insert_with(key, origin.time, || {
            Half::new(Decompressor::joined_late(), origin.frame)
        });
        if half.history.len() < MAX_HISTORY {
            note_frames(&mut half.history, origin);
        }
        if is_preface {
            return Progress::Took(PREFACE.len());
        }
        let Some(frame) = Frame::parse(octets) else {
            return Progress::NeedMore;
        };
        let end = HEADER_LENGTH + frame.length;
        let is_block = matches!(
            frame.kind,
            http2::HEADERS | http2::PUSH_PROMISE | http2::CONTINUATION
        );
        if !frame.is_plausible() || (is_block && half.block.len() + frame.length > MAX_BLOCK) {
            self.halves.remove(&key, origin.time);
            cx.gap(origin.path);
            return Progress::Lost;
        }
        if matches!(frame.kind, http2::RST_STREAM | http2::GOAWAY) {
            // The low octet of the error code, which in GOAWAY follows a stream.
            let at = HEADER_LENGTH + if frame.kind == http2::GOAWAY { 7 } else { 3 };
            match (frame.kind, octets.get(at).filter(|_| at < end)) {
                (_, None) if at < end => return Progress::NeedMore,
                (http2::RST_STREAM, Some(&error)) => {
                    self.responses
                        .reset(cx, origin, frame.stream, error, &mut self.contexts)
                }
                (_, Some(&error @ 1..)) => {
                    let notice = Notice::new("GOAWAY", Some(causes::ERROR.of(error)));
                    cx.refuse_path(origin, Carrier::Sbi, Subject::Transport, notice);
                }
                _ => {}
            }
        }
        if is_block || (frame.kind == http2::DATA && frame.length <= MAX_BODY) {
            let Some(payload) = octets.get(HEADER_LENGTH..end) else {
                return Progress::NeedMore;
            };
            let content = frame.content(payload).unwrap_or_default();
            match is_block {
                true => self.header_block(cx, origin, frame, content),
                false => self.data(cx, origin, frame, content),
            }
        } else if matches!(frame.kind, http2::DATA | http2::RST_STREAM) {
            self.requests
                .remove(&(origin.path, origin.sender, frame.stream), origin.time);
        }
        Progress::Took(end)
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            preface: Finder::new(PREFACE),
            headers: Finder::new(&[http2::HEADERS, http2::END_HEADERS]),
            halves: Table::within(budget, "sbi-connections", HALF_IDLE).with_heap(MAX_BLOCK),
            requests: Table::within(budget, "sbi-streams", STREAM_IDLE).with_heap(MAX_BODY / 4),
            responses: Responses::new(budget),
            contexts: UeContexts::new(budget),
        }
    }

    fn header_block(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        frame: Frame,
        content: &[u8],
    ) {
        let Some(half) = self.halves.get(&(origin.path, origin.sender), origin.time) else {
            return;
        };
        if frame.kind != http2::CONTINUATION {
            half.block.clear();
            half.opening = Some(frame);
        }
        half.block.extend(content);
        let Some(opening) = half.opening.take_if(|_| frame.has(http2::END_HEADERS)) else {
            return;
        };
        cx.holds("HTTP/2");
        let fields = half.decompressor.decode(&half.block);
        half.block.clear();
        let since = half.since;
        let stream = (origin.path, origin.sender, opening.stream);
        match (fields.route, fields.status) {
            (Some(Route::MayCarrySms(context, direction)), _) => {
                self.contexts.saw(direction);
                let mut frames = match fields.used_table || frame.kind == http2::CONTINUATION {
                    true => half.history.clone(),
                    false => Vec::new(),
                };
                note_frames(&mut frames, origin);
                let route = Some((context, direction));
                self.requests.insert(
                    stream,
                    origin.time,
                    Request {
                        route,
                        frames,
                        since,
                        body: Vec::new(),
                    },
                );
            }
            (Some(Route::SameService(direction)), _) => self.contexts.saw(direction),
            (Some(Route::CoreSms), _) => cx.sink.unreadable(CORE_SMS, 1),
            (Some(route @ Route::Activation(ue)), _) => {
                self.contexts.saw(Direction::Up);
                // Without a body it is the DELETE that ends the service.
                if !opening.has(http2::END_STREAM) {
                    self.contexts.asks_for_sms(cx, origin, ue);
                    self.responses.expect(origin, opening.stream, route);
                }
            }
            (None, Some(status)) => {
                self.responses.status(origin, opening.stream, status);
                if opening.has(http2::END_STREAM) {
                    self.responses
                        .body(cx, origin, opening.stream, &[], &mut self.contexts);
                }
            }
            (None, None) if !opening.has(http2::END_STREAM) => {
                self.requests.insert(
                    stream,
                    origin.time,
                    Request {
                        since,
                        ..Request::default()
                    },
                );
            }
            _ => {}
        }
        // Trailers can end a request in place of its last DATA frame.
        if opening.has(http2::END_STREAM) {
            self.end_request(cx, origin, opening.stream);
        }
    }

    fn data(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, frame: Frame, content: &[u8]) {
        let stream = (origin.path, origin.sender, frame.stream);
        let Some(request) = self.requests.get(&stream, origin.time) else {
            self.responses
                .body(cx, origin, frame.stream, content, &mut self.contexts);
            if let Some((kseaf, imsi)) = nausf::kseaf_in(content) {
                let half = self.halves.peek(&(origin.path, origin.sender));
                let history = half.map(|half| &half.history[..]).unwrap_or_default();
                let frames = [history, &cx.frames_behind(origin)].concat();
                cx.keys().learn_kseaf(kseaf, imsi, &frames);
            }
            return;
        };
        if request.body.len() + content.len() <= MAX_BODY && request.frames.len() < 2 * MAX_HISTORY
        {
            request.body.extend(content);
            note_frames(&mut request.frames, origin);
        }
        if frame.has(http2::END_STREAM) {
            self.end_request(cx, origin, frame.stream);
        }
    }

    fn end_request(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, stream: u32) {
        let stream = (origin.path, origin.sender, stream);
        let Some(request) = self.requests.remove(&stream, origin.time) else {
            return;
        };
        let half = self.halves.get(&(origin.path, origin.sender), origin.time);
        let is_whole = half.is_some_and(|half| half.since == request.since);
        match (
            service::cp_in(&request.body).filter(|_| is_whole),
            request.route,
        ) {
            (Some(cp), Some((context, direction))) => {
                let origin = Origin {
                    earlier_frames: &request.frames,
                    ..*origin
                };
                self.contexts.cp(cx, &origin, context, direction, cp);
                self.responses
                    .expect(&origin, stream.2, Route::MayCarrySms(context, direction));
            }
            (Some(_), None) => self.contexts.unreadable(cx, NO_PATH),
            (None, Some((_, Direction::Up))) => self.contexts.unreadable(cx, NO_MESSAGE),
            (None, _) => {}
        }
    }
}

fn note_frames(frames: &mut Vec<u64>, origin: &Origin<'_>) {
    for &frame in origin.earlier_frames.iter().chain([&origin.frame]) {
        if frames.last() != Some(&frame) {
            frames.push(frame);
        }
    }
}
