//! Events as HTTP/2 requests between an AMF and an SMSF, on one connection each way.

use std::net::SocketAddrV4;

use loona_hpack::encoder::encode_integer;

use super::http2::{self, Frame};
use crate::Direction;
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{Conversation, Event, Role};
use crate::framing::multipart::MediaType;

const SERVER_PORT: u16 = 80;
const FIRST_CLIENT_PORT: u16 = 49_152;
const BOUNDARY: &str = "5b1c0e7d-sms-boundary";
const JSON: &str = "application/json";
/// A new connection before the window of 2³¹ - 1 octets or the stream identifiers run out.
const STREAMS_PER_CONNECTION: u64 = 100_000;
const MAX_WINDOW: u32 = 0x7fff_ffff;
const DEFAULT_WINDOW: u32 = 65_535;

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    /// Requests so far in each direction.
    sent: [u64; 2],
    octets: Vec<u8>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let room = Room::in_a_container(http2::USUAL_MAX_LENGTH / 4);
        let (direction, octets) = match writable::step(event, room)? {
            Step::Cp(direction, octets, _) => (direction, octets),
            Step::Ask(..) | Step::Accept(_) | Step::Refuse(..) => {
                return Err(writable::lacks(event.conversation));
            }
            _ => return Ok(()),
        };
        let ue = ue_context(event.conversation);
        if self.sent == [0; 2] {
            self.introduce(out, &ue);
        }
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
        self.exchange(out, direction, ["POST", &path, &media_type], &body, &answer);
        Ok(())
    }
}

fn ue_context(conversation: &Conversation) -> String {
    match conversation.imsi {
        Some(imsi) => format!("imsi-{imsi}"),
        None => format!("nai-phone{}@example.net", conversation.id.0),
    }
}

impl Writer {
    /// Activation and a reachability check, which show that the capture has both directions.
    fn introduce(&mut self, out: &mut Network, ue: &str) {
        let context = format!(
            r#"{{"supi":"{ue}","accessType":"3GPP_ACCESS","amfId":"00000000-0000-4000-8000-000000000001"}}"#
        );
        let path = format!("/nsmsf-sms/v2/ue-contexts/{ue}");
        self.exchange(
            out,
            Direction::Up,
            ["PUT", &path, JSON],
            context.as_bytes(),
            &context,
        );
        let reachable = r#"{"reachability":"REACHABLE"}"#;
        let path = format!("/namf-mt/v1/ue-contexts/{ue}/ue-reachind");
        self.exchange(
            out,
            Direction::Down,
            ["PUT", &path, JSON],
            reachable.as_bytes(),
            reachable,
        );
    }

    fn exchange(
        &mut self,
        out: &mut Network,
        direction: Direction,
        request: [&str; 3],
        body: &[u8],
        answer: &str,
    ) {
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
        let ([method, path, media_type], stream) = (request, place as u32 * 2 + 1);
        let authority = server.ip().to_string();
        let fields = [
            (":method", method),
            (":scheme", "http"),
            (":authority", &authority),
            (":path", path),
            ("content-type", media_type),
        ];
        self.message(stream, &fields, body);
        self.send(out, client, server);
        let status = if path.starts_with("/nsmsf") && method == "PUT" {
            "201"
        } else {
            "200"
        };
        self.message(
            stream,
            &[(":status", status), ("content-type", JSON)],
            answer.as_bytes(),
        );
        self.send(out, server, client);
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
