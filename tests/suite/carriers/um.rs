//! Um: LAPDm frames, spelt out octet by octet.

use super::ip::Trace;
use super::radio::*;

const SABM: u8 = 0x3f;
const UA: u8 = 0x73;
const SDCCH: u8 = 8;
const FACCH: u8 = 9;
const SACCH_OF_TCH: u8 = 0x89;

#[derive(Clone)]
struct Frame {
    way: Way,
    arfcn: u16,
    channel: u8,
    lapdm: Vec<u8>,
}

/// Both ends of one channel after another.
struct Air {
    frames: Vec<Frame>,
    arfcn: u16,
    channel: u8,
    /// V(S) by SAPI, uplink first.
    numbers: [[u8; 2]; 4],
}

impl Air {
    fn open(initial: &str) -> Self {
        let mut air = Self {
            frames: Vec::new(),
            arfcn: 20,
            channel: SDCCH,
            numbers: Default::default(),
        };
        air.establish(0, initial);
        air.establish(3, "");
        air
    }

    fn for_sms() -> Self {
        Self::open(&service_request(IMSI_LV))
    }

    fn establish(&mut self, sapi: u8, information: &str) {
        self.frame(Up, sapi << 2, SABM, &octets(information), false);
        self.frame(Down, sapi << 2, UA, &octets(information), false);
        self.numbers[usize::from(sapi)] = [0, 0];
    }

    fn send(&mut self, way: Way, sapi: u8, message: &str) {
        let message = octets(message);
        let size = if self.channel == SACCH_OF_TCH { 18 } else { 20 };
        let address = sapi << 2 | way.pick(0, 2);
        for (index, segment) in message.chunks(size).enumerate() {
            let [up, down] = &mut self.numbers[usize::from(sapi)];
            let (sent, received) = if way == Up { (up, *down) } else { (down, *up) };
            let control = received << 5 | *sent << 1;
            *sent = (*sent + 1) % 8;
            let ready = *sent << 5 | 1;
            self.frame(
                way,
                address,
                control,
                segment,
                (index + 1) * size < message.len(),
            );
            self.frame(way.pick(Down, Up), address, ready, &[], false);
        }
    }

    fn play(mut self, messages: &[(Way, &str)]) -> Self {
        for &(way, cp) in messages {
            self.send(way, 3, cp);
        }
        self
    }

    fn frame(&mut self, way: Way, address: u8, control: u8, information: &[u8], more: bool) {
        let mut lapdm = vec![5; if self.channel == SACCH_OF_TCH { 2 } else { 0 }];
        let length = (information.len() as u8) << 2 | u8::from(more) << 1 | 1;
        lapdm.extend([address | 1, control, length]);
        lapdm.extend(information);
        lapdm.resize(23, 0x2b);
        let (arfcn, channel) = (self.arfcn, self.channel);
        self.frames.push(Frame {
            way,
            arfcn,
            channel,
            lapdm,
        });
    }

    fn without(mut self, information: &str) -> Self {
        let information = octets(information);
        self.frames
            .retain(|frame| !frame.lapdm[3..].starts_with(&information));
        self
    }

    fn trace(&self) -> Trace {
        let mut trace = Trace::default();
        for frame in &self.frames {
            frame.log(
                &mut trace,
                40_000,
                frame.arfcn | frame.way.pick(0x4000, 0),
                1,
            );
        }
        trace
    }

    fn verdict(&self) -> Verdict {
        Verdict::of(&mut self.trace())
    }
}

impl Frame {
    fn log(&self, trace: &mut Trace, port: u16, arfcn: u16, frame_number: u8) {
        let header = format!(
            "02040102 {arfcn:04x} 0000 000000{frame_number:02x} {:02x}000000",
            self.channel
        );
        let datagram = [octets(&header), self.lapdm.clone()].concat();
        trace.udp(&format!("192.0.2.1:{port}"), "192.0.2.2:4729", &datagram);
    }
}

#[test]
fn segments_are_joined_and_the_sabm_names_the_phone() {
    let verdict = Air::for_sms().play(&EXCHANGE).verdict();
    verdict.assert_clean("um");
    assert_eq!(verdict.all("imsi"), [IMSI]);
}

#[test]
fn a_frame_that_lapdm_repeats_counts_once() {
    let mut trace = Trace::default();
    for frame in Air::for_sms().play(&EXCHANGE).frames {
        for frame_number in [1, 52] {
            frame.log(
                &mut trace,
                40_000,
                20 | frame.way.pick(0x4000, 0),
                frame_number,
            );
        }
    }
    Verdict::of(&mut trace).assert_clean("um");
}

#[test]
fn the_log_of_a_hopping_phone_joins_that_of_its_bts() {
    let (mut alone, mut both) = (Trace::default(), Trace::default());
    for (hop, frame) in (30..).zip(Air::for_sms().play(&EXCHANGE).frames) {
        let (arfcn, frame_number) = frame.way.pick((0x4000, 0), (hop, 9));
        frame.log(&mut alone, 50_000, arfcn, frame_number);
        frame.log(&mut both, 50_000, arfcn, frame_number);
        frame.log(&mut both, 40_000, 20 | frame.way.pick(0x4000, 0), 9);
    }
    Verdict::of(&mut alone).assert_clean("um");
    Verdict::of(&mut both).assert_clean("um");
}

#[test]
fn without_uplink_bits_the_command_bit_gives_the_direction() {
    let mut trace = Trace::default();
    for frame in Air::for_sms().play(&EXCHANGE).frames {
        frame.log(&mut trace, 40_000, 20, 1);
    }
    Verdict::of(&mut trace).assert_clean("um");
}

#[test]
fn the_downlink_alone_blames_nobody() {
    let mut air = Air::for_sms().play(&EXCHANGE);
    air.frames.retain(|frame| frame.way == Down);
    air.verdict().assert_nobody_is_blamed("acked");
}

#[test]
fn a_missed_segment_is_a_gap_and_no_malformed_message() {
    for segment in [&D1[..40], &D1[40..]] {
        let verdict = Air::for_sms().play(&EXCHANGE).without(segment).verdict();
        verdict.assert_nobody_is_blamed("acked");
        assert_eq!(verdict.summary["unreadable"]["partial-lapdm-um"], 1);
    }
}

#[test]
fn an_acknowledgement_shows_that_the_last_frame_was_only_missed() {
    let unsent = Air::for_sms().play(&EXCHANGE[..3]).verdict();
    assert!(unsent.alarms.contains(&"cp-final-ack-missing".into()));
    let missed = Air::for_sms().play(&EXCHANGE).without(A2).verdict();
    missed.assert_nobody_is_blamed("acked");
}

#[test]
fn a_transfer_follows_an_assignment_to_the_sacch_of_a_call() {
    let mut air = Air::for_sms().play(&EXCHANGE[..2]);
    air.send(Down, 0, "062e 0a 0021 00");
    (air.arfcn, air.channel) = (0x21, FACCH);
    air.establish(0, "");
    air.channel = SACCH_OF_TCH;
    air.establish(3, "");
    air.play(&EXCHANGE[2..]).verdict().assert_clean("um");
}

#[test]
fn a_handover_to_a_channel_that_is_not_captured_blames_nobody() {
    let mut air = Air::for_sms().play(&EXCHANGE[..2]);
    air.send(Down, 0, "062b 0021 0a0021 01 00");
    let mut trace = air.trace();
    air.frames[3].log(trace.wait(6), 40_000, 99, 1);
    Verdict::of(&mut trace).assert_nobody_is_blamed("incomplete");
}

#[test]
fn a_channel_release_ends_the_transfer_with_its_cause() {
    let mut air = Air::for_sms().play(&EXCHANGE[..2]);
    air.send(Down, 0, "060d 04");
    air.verdict()
        .assert_failed_with("no activity on the radio path");
}

#[test]
fn sms_on_sapi_0_is_a_fault() {
    let mut air = Air::for_sms();
    air.send(Up, 0, D1);
    assert_eq!(air.play(&EXCHANGE[1..]).verdict().alarms, ["cp-wrong-sapi"]);
}

#[test]
fn a_tmsi_stands_for_the_imsi_that_it_was_given_to() {
    let mut air = Air::open(&format!("0508 70 00f1100001 53 {IMSI_LV}"));
    air.send(Down, 0, "0502 00f1100001 17 05f401020304");
    for tmsi in ["05f401020304", "05f40a0b0c0d"] {
        air.send(Down, 0, "060d 00");
        air.establish(0, &service_request(tmsi));
        air.establish(3, "");
        air = air.play(&EXCHANGE);
    }
    assert_eq!(air.verdict().all("imsi"), ["-", IMSI]);
}

#[test]
fn silence_after_the_ciphering_command_is_counted() {
    let mut air = Air::open(&format!("0627 07 03535880 {IMSI_LV}"));
    air.send(Down, 0, "0635 01");
    let verdict = air.verdict();
    assert_eq!(verdict.status, 3);
    assert_eq!(verdict.summary["unreadable"]["ciphered-um"], 1);
}

#[test]
fn a_message_whose_segments_stop_is_an_attempt_that_the_link_ended() {
    let mut air = Air::for_sms();
    air.frame(Up, 3 << 2, 0, &octets(D1)[..20], true);
    air.send(Down, 0, "060d00");
    let attempts = crate::support::check(air.trace().pcap()).records("attempt");
    assert_eq!(attempts[0]["cause"], "link-failed");
    let reason = attempts[0]["reason"].as_str().unwrap();
    assert!(reason.contains("only the first LAPDm segments"), "{reason}");
}
