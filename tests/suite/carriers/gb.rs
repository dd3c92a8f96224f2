//! Gb: LLC frames in BSSGP.

use super::ip::Trace;
use super::radio::*;

const TLLI: u32 = 0xc000_0001;

#[derive(Default)]
struct Gb {
    trace: Trace,
    /// N(U) on SAPI 7, uplink first.
    numbers: [u16; 2],
}

impl Gb {
    fn ns(&mut self, way: Way, bssgp: &str) {
        let (from, to) = way.ends("192.0.2.1:31000", "192.0.2.2:31001");
        self.trace
            .wait(1)
            .udp(from, to, &octets(&format!("0000 0002 {bssgp}")));
    }

    /// `elements` come before the LLC frame, whose check sequence nobody looks at.
    fn llc(
        &mut self,
        way: Way,
        tlli: u32,
        elements: &str,
        sapi: u8,
        control: u16,
        information: &str,
    ) {
        let (kind, first) = way.pick(("01", "0888 00f1100001010001"), ("00", "1682 03e8"));
        let frame = format!(
            "{:02x} {control:04x} {information} 010203",
            sapi | way.pick(0, 0x40)
        );
        let length = 0x80 | octets(&frame).len();
        self.ns(
            way,
            &format!("{kind} {tlli:08x} 000021 {first} {elements} 0e{length:02x} {frame}"),
        );
    }

    fn gmm(&mut self, way: Way, tlli: u32, message: &str) {
        self.llc(way, tlli, "", 1, 0xc001, message);
    }

    fn play(&mut self, tlli: u32, imsi: &str, messages: &[(Way, &str)]) {
        for &(way, cp) in messages {
            let number = &mut self.numbers[way.pick(0, 1)];
            let control = 0xc001 | *number << 2;
            *number += 1;
            let imsi = imsi.get(2..).filter(|_| way == Down);
            self.llc(
                way,
                tlli,
                &imsi.map_or(String::new(), |it| format!("0d88{it}")),
                7,
                control,
                cp,
            );
        }
    }

    fn verdict(&mut self) -> Verdict {
        Verdict::of(&mut self.trace)
    }
}

#[test]
fn the_imsi_of_an_attach_goes_with_the_new_tlli() {
    let mut gb = Gb::default();
    gb.gmm(
        Up,
        0x7800_0009,
        &format!("0801 026500 71 0000 {IMSI_LV} 00f110000101"),
    );
    gb.gmm(
        Down,
        0x7800_0009,
        "0802 01 49 44 00f110000101 18 05f4c0000001",
    );
    gb.play(TLLI, "", &EXCHANGE);
    let verdict = gb.verdict();
    verdict.assert_clean("gb");
    assert_eq!(verdict.all("imsi"), [IMSI]);
}

#[test]
fn a_transfer_goes_on_when_the_tlli_changes() {
    let mut gb = Gb::default();
    gb.play(TLLI, "", &EXCHANGE[..2]);
    gb.llc(Down, 0xc000_0002, "1f84 c0000001", 7, 0xc005, D2);
    gb.play(0xc000_0002, "", &EXCHANGE[3..]);
    gb.verdict().assert_clean("gb");
}

#[test]
fn a_tlli_can_pass_to_another_subscriber() {
    let mut gb = Gb::default();
    gb.play(TLLI, IMSI_LV, &EXCHANGE);
    gb.gmm(Up, TLLI, "0805 01");
    gb.numbers = [0, 0];
    gb.play(TLLI, OTHER_IMSI_LV, &EXCHANGE);
    let verdict = gb.verdict();
    assert_eq!(verdict.alarms, [""; 0]);
    assert_eq!(verdict.all("imsi"), [IMSI, OTHER_IMSI]);
}

#[test]
fn the_same_number_again_is_a_copy() {
    let mut gb = Gb::default();
    gb.play(TLLI, "", &EXCHANGE[..1]);
    gb.numbers = [0, 0];
    gb.play(TLLI, "", &EXCHANGE);
    gb.verdict().assert_clean("gb");
}

#[test]
fn a_skipped_number_excuses_the_missing_message() {
    let alarms = |skipped| {
        let mut gb = Gb::default();
        gb.play(TLLI, "", &EXCHANGE[..3]);
        gb.numbers[0] += skipped;
        gb.play(
            TLLI,
            "",
            &[
                (Up, "0901020608"),
                (Down, A1),
                (Down, "8901020308"),
                (Up, A2),
            ],
        );
        gb.verdict().alarms
    };
    assert_eq!(alarms(0), ["cp-ti-reused"]);
    assert_eq!(alarms(1), [""; 0]);
}

#[test]
fn sms_on_the_sapi_of_gmm_is_a_fault() {
    let mut gb = Gb::default();
    gb.gmm(Up, TLLI, D1);
    gb.play(TLLI, "", &EXCHANGE[1..]);
    assert_eq!(gb.verdict().alarms, ["cp-wrong-sapi"]);
}

#[test]
fn ciphered_sms_frames_are_counted() {
    let mut gb = Gb::default();
    gb.llc(Up, TLLI, "", 7, 0xc003, "0904");
    gb.llc(Up, TLLI, "", 3, 0xc003, "0904");
    let verdict = gb.verdict();
    assert_eq!(verdict.status, 3);
    assert_eq!(verdict.summary["unreadable"]["ciphered-llc-gb"], 1);
}

#[test]
fn lost_radio_contact_is_the_reason_for_a_failure() {
    let mut gb = Gb::default();
    gb.play(TLLI, "", &EXCHANGE[..2]);
    gb.ns(Up, "0a 1f84c0000001 198100");
    gb.verdict().assert_failed_with("RADIO-STATUS");
}
