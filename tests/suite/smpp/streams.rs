//! SMPP in TCP.

use etherparse::PacketBuilder;

use super::*;
use crate::support::smstrace_with;

/// One connection on an odd port, from after its handshake. End 0 is the application.
struct Tcp {
    capture: Vec<u8>,
    next: [u32; 2],
    frames: u32,
}

impl Tcp {
    fn new() -> Self {
        const RAW_IP: u32 = 101;
        let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 0xffff, RAW_IP].map(u32::to_le_bytes);
        Self {
            capture: header.concat(),
            next: [1000, 5000],
            frames: 0,
        }
    }

    fn segment(mut self, end: usize, payload: &[u8], is_last: bool) -> Self {
        let (hosts, ports) = ([[192, 0, 2, 1], [192, 0, 2, 2]], [1234, 50_443]);
        let builder = PacketBuilder::ipv4(hosts[end], hosts[1 - end], 64)
            .tcp(ports[end], ports[1 - end], self.next[end], 8192)
            .ack(self.next[1 - end]);
        let mut packet = Vec::new();
        if is_last { builder.fin() } else { builder }
            .write(&mut packet, payload)
            .unwrap();
        self.next[end] += payload.len() as u32 + u32::from(is_last);
        self.frames += 1;
        let size = packet.len() as u32;
        self.capture.extend(
            [1_700_000_000, self.frames * 1000, size, size]
                .map(u32::to_le_bytes)
                .concat(),
        );
        self.capture.extend(packet);
        self
    }

    fn send(self, end: usize, payload: &[u8]) -> Self {
        self.segment(end, payload, false)
    }
}

fn accepted(sequence: u32) -> Vec<u8> {
    pdu(RESPONSE | SUBMIT, 0, sequence, b"id\0")
}

fn outcomes(run: &Run) -> Vec<Value> {
    run.records("transfer")
        .iter()
        .map(|transfer| transfer["outcome"].clone())
        .collect()
}

#[test]
fn a_stream_is_found_in_its_middle_however_it_is_cut() {
    let stream = [1, 2, 3]
        .map(|sequence| {
            Short {
                data: &[b'a' + sequence; 9],
                ..HELLO
            }
            .pdu(SUBMIT, sequence.into())
        })
        .concat();
    for size in [1, 7, 500] {
        let tcp = stream[5..]
            .chunks(size)
            .fold(Tcp::new(), |tcp, piece| tcp.send(0, piece));
        let run = check(tcp.send(1, &[1, 3, 2].map(accepted).concat()).capture);
        assert_quiet(&run);
        assert_eq!(outcomes(&run), ["acked"; 2], "{size}");
    }
}

#[test]
fn a_length_past_the_limit_is_refused_and_the_stream_is_found_again() {
    let mut huge = HELLO.pdu(SUBMIT, 2);
    huge[0] = 0x7f;
    let tcp = Tcp::new()
        .send(0, &HELLO.pdu(SUBMIT, 1))
        .send(1, &accepted(1));
    let run = check(
        tcp.send(0, &[huge, HELLO.pdu(SUBMIT, 3)].concat())
            .send(1, &accepted(3))
            .capture,
    );
    assert_eq!(run.alarms(), ["smpp-malformed"]);
    assert_eq!(outcomes(&run), ["acked"; 2]);
}

#[test]
fn the_centre_may_answer_after_the_application_has_sent_its_fin() {
    let half_closed = || {
        Tcp::new()
            .send(1, b"")
            .segment(0, &HELLO.pdu(SUBMIT, 1), true)
    };
    assert_quiet(&check(half_closed().segment(1, &accepted(1), true).capture));
    let run = check(half_closed().segment(1, b"", true).capture);
    assert_eq!(run.alarms(), ["smpp-closed-early"]);
    assert_eq!(run.records("finding")[0]["blame"], "application");
}

#[test]
fn a_wrong_guess_at_the_application_is_put_right() {
    let run = check(
        Tcp::new()
            .send(0, &pdu(0x15, 0, 1, b""))
            .send(0, &HELLO.pdu(SUBMIT, 2))
            .send(1, &[pdu(RESPONSE | 0x15, 0, 1, b""), accepted(2)].concat())
            .capture,
    );
    assert_quiet(&run);
    assert!(
        run.records("transfer")[0]["source"]
            .to_string()
            .contains("192.0.2.1")
    );
}

#[test]
fn other_protocols_of_small_numbers_are_not_taken_for_smpp() {
    let words = [28_u32, 4, 0, 9, 0, 1, 0, 16, 6, 0, 2, 7]
        .map(u32::to_be_bytes)
        .concat();
    let run = check(Tcp::new().send(0, &words).send(1, &words).capture);
    assert_eq!((run.status, run.records("finding").len()), (3, 0));
}

#[test]
fn an_extract_has_the_chosen_message_and_not_the_bind() {
    let tcp = Tcp::new()
        .send(0, &bind(9, "zzzzzz"))
        .send(1, &pdu(RESPONSE | 9, 0, 1, b"centre\0"));
    let tcp = tcp
        .send(
            0,
            &[
                HELLO.pdu(SUBMIT, 2),
                Short {
                    to: OTHER_PHONE,
                    ..HELLO
                }
                .pdu(SUBMIT, 3),
            ]
            .concat(),
        )
        .send(1, &accepted(3));
    let tcp = tcp.send(1, &pdu(RESPONSE | SUBMIT, 0x0b, 2, b""));
    let extract = smstrace_with(
        &["extract", "-", "--outcome", "rejected", "-o", "-"],
        tcp.capture,
    )
    .octets;
    assert!(!extract.windows(6).any(|window| window == b"zzzzzz"));
    let run = check(extract);
    assert_quiet(&run);
    assert_eq!(outcomes(&run), ["rejected"]);
}
