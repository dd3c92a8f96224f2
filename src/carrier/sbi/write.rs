//! Events as HTTP/2 requests between an AMF and an SMSF, on one connection each way.

use std::net::SocketAddrV4;

use loona_hpack::encoder::encode_integer;

use super::http2::{self, Frame};
use crate::Direction;
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{Access, AccessStep, Conversation, ConversationId, Event, Refusal, Role, What};
use crate::framing::cause::Subject;
use crate::framing::multipart::MediaType;

const SERVER_PORT: u16 = 80;
const FIRST_CLIENT_PORT: u16 = 49_152;
const BOUNDARY: &str = "5b1c0e7d-sms-boundary";
const JSON: &str = "application/json";
const PROBLEM: &str = "application/problem+json";
const OK: u16 = 200;
const CREATED: u16 = 201;
const FORBIDDEN: u16 = 403;
const INTERNAL_ERROR: u16 = 500;
/// A new connection before the window of 2³¹ - 1 octets or the stream identifiers run out.
const STREAMS_PER_CONNECTION: u64 = 100_000;
const MAX_WINDOW: u32 = 0x7fff_ffff;
const DEFAULT_WINDOW: u32 = 65_535;

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    /// Requests so far in each direction.
    sent: [u64; 2],
    /// The response to the last CP message, with its body, which a refusal can still replace.
    owed: Option<(ConversationId, Stream, String)>,
    octets: Vec<u8>,
}

/// Where a request went.
#[derive(Clone, Copy)]
struct Stream {
    direction: Direction,
    client: SocketAddrV4,
    server: SocketAddrV4,
    id: u32,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let ue = ue_context(event.conversation);
        if let What::Access(Access::Refused(refusal)) = event.what {
            self.introduce(out, &ue);
            return self.refuse(out, event.conversation, refusal);
        }
        let room = Room::in_a_container(http2::USUAL_MAX_LENGTH / 4);
        match writable::step(event, room)? {
            Step::Cp(direction, octets, _) => {
                self.introduce(out, &ue);
                let (stream, answer) = self.cp(out, &ue, direction, octets);
                self.owed = Some((event.conversation.id, stream, answer));
            }
            Step::Accept(AccessStep::Attach) => self.activate(out, &ue, CREATED),
            // The activation is written with its response.
            Step::Ask(AccessStep::Attach, _) => {}
            Step::Ask(..) | Step::Accept(_) => return Err(writable::lacks(event.conversation)),
            _ => {}
        }
        Ok(())
    }

    fn conclude(&mut self, out: &mut Network, next: Option<&Event<'_>>) {
        let is_refused = |id, stream: &Stream| {
            next.is_some_and(|next| {
                matches!(next.what, What::Access(Access::Refused(refusal))
                    if refusal.subject == Subject::Signalling
                        && refusal.direction() != stream.direction
                        && next.conversation.id == id)
            })
        };
        if let Some((_, stream, body)) = self.owed.take_if(|owed| !is_refused(owed.0, &owed.1)) {
            self.respond(out, stream, OK, &body);
        }
    }
}

fn ue_context(conversation: &Conversation) -> String {
    match conversation.imsi {
        Some(imsi) => format!("imsi-{imsi}"),
        None => format!("nai-phone{}@example.net", conversation.id.0),
    }
}

/// ProblemDetails (TS 29.571 5.2.4.1).
fn problem(status: u16) -> String {
    format!(r#"{{"status":{status}}}"#)
}

impl Writer {
    /// Sends the request, and gives the body of a response that accepts it.
    fn cp(
        &mut self,
        out: &mut Network,
        ue: &str,
        direction: Direction,
        octets: &[u8],
    ) -> (Stream, String) {
        let (path, json, answer) = match direction {
            Direction::Up => {
                let record = format!(r#""smsRecordId":"{}""#, self.sent[0]);
                (
                    format!("/nsmsf-sms/v2/ue-contexts/{ue}/sendsms"),
                    format!(r#"{{{record},"smsPayload":{{"contentId":"sms"}}}}"#),
                    format!(r#"{{{record},"deliveryStatus":"SMS_DELIVERY_SMSF_ACCEPTED"}}"#),
                )
            }
            Direction::Down => (
                format!("/namf-comm/v1/ue-contexts/{ue}/n1-n2-messages"),
                r#"{"n1MessageContainer":{"n1MessageClass":"SMS","n1MessageContent":{"contentId":"sms"}},"smsPayload":{"contentId":"sms"}}"#.into(),
                r#"{"cause":"N1_N2_TRANSFER_INITIATED"}"#.into(),
            ),
        };
        // TS 29.518 types the downlink part as 5GS NAS. Wireshark shows a CP message only under
        // this type, and only where `smsPayload` names the part, so both directions have both.
        let media_type = MediaType::SMS;
        let mut body = format!(
            "--{BOUNDARY}\r\nContent-Type: {JSON}\r\n\r\n{json}\r\n\
             --{BOUNDARY}\r\nContent-Id: sms\r\nContent-Type: {media_type}\r\n\r\n"
        )
        .into_bytes();
        body.extend(octets);
        body.extend(format!("\r\n--{BOUNDARY}--\r\n").bytes());
        let media_type = format!(r#"multipart/related; boundary={BOUNDARY}; type="{JSON}""#);
        let stream = self.request(out, direction, ["POST", &path, &media_type], &body);
        (stream, answer)
    }

    fn refuse(
        &mut self,
        out: &mut Network,
        conversation: &Conversation,
        refusal: &Refusal,
    ) -> Result<(), Unwritable> {
        let ue = ue_context(conversation);
        let status = |usual| match refusal.notice.cause.map_or(usual, |cause| cause.number) {
            status @ 400.. => Ok(status),
            _ => Err(Unwritable(
                "on sbi, the cause is an HTTP status from 400 to 599".into(),
            )),
        };
        match (refusal.subject, refusal.direction()) {
            (Subject::Signalling, _) => {
                let (_, stream, _) = self.owed.take().ok_or_else(|| {
                    Unwritable("on sbi, this is the response to a CP message: put it right after one in the other direction".into())
                })?;
                let status = status(INTERNAL_ERROR)?;
                self.respond(out, stream, status, &problem(status));
            }
            (Subject::SmsService, Direction::Down) => self.activate(out, &ue, status(FORBIDDEN)?),
            // TS 29.518 5.2.2.3.2.
            (Subject::Paging, Direction::Up) => {
                let body = format!(
                    r#"{{"cause":"UE_NOT_RESPONDING","n1n2MsgDataUri":"/namf-comm/v1/ue-contexts/{ue}/n1-n2-messages/1"}}"#
                );
                let request = ["POST", "/n1n2-failure", JSON];
                let stream = self.request(out, Direction::Up, request, body.as_bytes());
                self.respond(out, stream, OK, "{}");
            }
            _ => return Err(writable::lacks(conversation)),
        }
        Ok(())
    }

    /// Once: activation and a reachability check, which show that the capture has both directions.
    fn introduce(&mut self, out: &mut Network, ue: &str) {
        if self.sent[Direction::Up.index()] == 0 {
            self.activate(out, ue, CREATED);
        }
        if self.sent[Direction::Down.index()] == 0 {
            let reachable = r#"{"reachability":"REACHABLE"}"#;
            let path = format!("/namf-mt/v1/ue-contexts/{ue}/ue-reachind");
            let stream = self.request(
                out,
                Direction::Down,
                ["PUT", &path, JSON],
                reachable.as_bytes(),
            );
            self.respond(out, stream, OK, reachable);
        }
    }

    fn activate(&mut self, out: &mut Network, ue: &str, status: u16) {
        let context = format!(
            r#"{{"supi":"{ue}","accessType":"3GPP_ACCESS","amfId":"00000000-0000-4000-8000-000000000001"}}"#
        );
        let path = format!("/nsmsf-sms/v2/ue-contexts/{ue}");
        let stream = self.request(out, Direction::Up, ["PUT", &path, JSON], context.as_bytes());
        let body = if status == CREATED {
            context
        } else {
            problem(status)
        };
        self.respond(out, stream, status, &body);
    }

    fn request(
        &mut self,
        out: &mut Network,
        direction: Direction,
        request: [&str; 3],
        body: &[u8],
    ) -> Stream {
        let sent = &mut self.sent[direction.index()];
        let (connection, place) = (
            *sent / STREAMS_PER_CONNECTION,
            *sent % STREAMS_PER_CONNECTION,
        );
        *sent += 1;
        let roles = [Role::Amf, Role::Smsf];
        let client = endpoint(
            roles[direction.index()],
            FIRST_CLIENT_PORT + connection as u16 % 16_384,
        );
        let server = endpoint(roles[direction.reverse().index()], SERVER_PORT);
        if place == 0 {
            self.connect(out, client, server);
        }
        let ([method, path, media_type], id) = (request, place as u32 * 2 + 1);
        let authority = server.ip().to_string();
        let fields = [
            (":method", method),
            (":scheme", "http"),
            (":authority", &authority),
            (":path", path),
            ("content-type", media_type),
        ];
        self.message(id, &fields, body);
        self.send(out, client, server);
        Stream {
            direction,
            client,
            server,
            id,
        }
    }

    fn respond(&mut self, out: &mut Network, stream: Stream, status: u16, body: &str) {
        let media_type = if status < 400 { JSON } else { PROBLEM };
        let fields = [
            (":status", &*status.to_string()),
            ("content-type", media_type),
        ];
        self.message(stream.id, &fields, body.as_bytes());
        self.send(out, stream.server, stream.client);
    }

    fn connect(&mut self, out: &mut Network, client: SocketAddrV4, server: SocketAddrV4) {
        const NO_PUSH: [u8; 6] = [0, 2, 0, 0, 0, 0];
        self.octets.extend(http2::PREFACE);
        for (from, to) in [(client, server), (server, client)] {
            let more_window = (MAX_WINDOW - DEFAULT_WINDOW).to_be_bytes();
            Frame::emit(http2::SETTINGS, 0, 0, &NO_PUSH, &mut self.octets);
            Frame::emit(http2::WINDOW_UPDATE, 0, 0, &more_window, &mut self.octets);
            self.send(out, from, to);
        }
        for (from, to) in [(client, server), (server, client)] {
            Frame::emit(http2::SETTINGS, http2::ACK, 0, &[], &mut self.octets);
            self.send(out, from, to);
        }
    }

    /// Every field is a literal that is not indexed (RFC 7541 6.2.2), so that any part of the
    /// capture can be read without what came before it.
    fn message(&mut self, stream: u32, fields: &[(&str, &str)], body: &[u8]) {
        let mut block = Vec::new();
        for (name, value) in fields {
            block.push(0);
            for text in [name, value] {
                block.extend(encode_integer(text.len(), 7));
                block.extend(text.bytes());
            }
        }
        Frame::emit(
            http2::HEADERS,
            http2::END_HEADERS,
            stream,
            &block,
            &mut self.octets,
        );
        Frame::emit(
            http2::DATA,
            http2::END_STREAM,
            stream,
            body,
            &mut self.octets,
        );
    }

    fn send(&mut self, out: &mut Network, from: SocketAddrV4, to: SocketAddrV4) {
        out.tcp(from, to, &self.octets);
        self.octets.clear();
    }
}
