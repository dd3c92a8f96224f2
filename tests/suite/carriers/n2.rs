//! N2: 5GS NAS in NGAP.

use super::ip::Trace;
use super::radio::*;

const NULL_CIPHERED: &str = "7e02 01020304 05";
/// An id of the AMF that takes all of its 40 bits.
const IDS: [(u16, &str); 2] = [(10, "80 0102030405"), (85, "0001")];

fn send(trace: &mut Trace, way: Way, head: &str, elements: &[(u16, &str)]) {
    let (from, to) = way.ends("192.0.2.1:9487", "192.0.2.9:38412");
    trace.sctp(from, to, 60_u32.swap_bytes(), &octets(&per(head, elements)));
}

fn nas(trace: &mut Trace, way: Way, message: &str) {
    let nas = lv(&format!("{NULL_CIPHERED} {message}"));
    send(
        trace,
        way,
        way.pick("002e40", "000440"),
        &[IDS[0], IDS[1], (38, &nas)],
    );
}

fn play(trace: &mut Trace, messages: &[(Way, &str)]) {
    for &(way, cp) in messages {
        nas(
            trace,
            way,
            &format!("7e00 {} 02 00{}", way.pick("67", "68"), lv(cp)),
        );
    }
}

fn registered(scheme: &str) -> Trace {
    let mut trace = Trace::default();
    let request = lv(&format!(
        "7e0041 79 000d 01 00f110 f0ff {scheme} 00 0000001032"
    ));
    send(&mut trace, Up, "000f40", &[IDS[1], (38, &request)]);
    nas(
        &mut trace,
        Down,
        "7e0042 0109 77 000b f2 00f110 02 0040 c0000007",
    );
    trace
}

fn release(trace: &mut Trace, cause: &str) {
    send(
        trace,
        Down,
        "002900",
        &[(114, "08 0102030405 0001"), (15, cause)],
    );
    send(trace, Up, "202900", &IDS);
}

#[test]
fn only_the_null_scheme_shows_the_imsi() {
    for (scheme, imsi) in [("00", IMSI), ("01", "-")] {
        let mut trace = registered(scheme);
        play(&mut trace, &EXCHANGE);
        let verdict = Verdict::of(&mut trace);
        verdict.assert_clean("n2");
        assert_eq!(verdict.all("imsi"), [imsi]);
    }
}

#[test]
fn small_data_from_an_idle_phone_is_known_by_its_guti() {
    let mut trace = registered("00");
    release(&mut trace, "40");
    let request = lv(&format!(
        "7e01 01020304 05 7e004f 00 6f {}",
        lv(&format!("20 {D1}"))
    ));
    send(
        &mut trace,
        Up,
        "000f40",
        &[IDS[1], (38, &request), (26, "001000 c0000007")],
    );
    play(&mut trace, &EXCHANGE[1..]);
    let verdict = Verdict::of(&mut trace);
    verdict.assert_clean("n2");
    assert_eq!(verdict.all("imsi"), [IMSI]);
}

#[test]
fn a_release_gives_its_cause() {
    let mut trace = registered("00");
    play(&mut trace, &EXCHANGE[..2]);
    release(&mut trace, "0540");
    Verdict::of(&mut trace).assert_failed_with("radio connection with UE lost");
}

#[test]
fn ciphertext_is_counted() {
    let mut trace = registered("00");
    nas(&mut trace, Up, "9c4e71b08d22");
    let verdict = Verdict::of(&mut trace);
    assert_eq!(verdict.status, 3);
    assert_eq!(verdict.summary["unreadable"]["ciphered-nas-n2"], 1);
}
