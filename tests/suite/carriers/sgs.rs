//! SGs: SGsAP between an MME and an MSC.

use super::ip::Trace;
use super::radio::*;

fn send(trace: &mut Trace, way: Way, kind: &str, imsi: &str, elements: &str) {
    let (from, to) = way.ends("192.0.2.1:4000", "192.0.2.2:4001");
    trace.sctp(from, to, 0, &octets(&format!("{kind} 01{imsi} {elements}")));
}

fn play(trace: &mut Trace, imsi: &str, messages: &[(Way, &str)]) {
    for &(way, cp) in messages {
        send(
            trace,
            way,
            way.pick("08", "07"),
            imsi,
            &format!("16 {}", lv(cp)),
        );
    }
}

fn begun() -> Trace {
    let mut trace = Trace::default();
    play(&mut trace, IMSI_LV, &EXCHANGE[..2]);
    trace
}

#[test]
fn the_imsi_keeps_subscribers_apart() {
    let mut trace = begun();
    play(&mut trace, OTHER_IMSI_LV, &EXCHANGE);
    play(&mut trace, IMSI_LV, &EXCHANGE[2..]);
    let verdict = Verdict::of(&mut trace);
    assert_eq!(verdict.alarms, [""; 0]);
    assert_eq!(verdict.all("imsi"), [IMSI, OTHER_IMSI]);
}

#[test]
fn the_last_acknowledgement_may_cross_the_release() {
    let mut trace = begun();
    play(&mut trace, IMSI_LV, &EXCHANGE[2..3]);
    send(&mut trace, Down, "1b", IMSI_LV, "");
    play(&mut trace, IMSI_LV, &EXCHANGE[3..]);
    Verdict::of(&mut trace).assert_clean("sgs");
}

#[test]
fn a_failed_paging_for_sms_is_the_reason() {
    let mut trace = begun();
    send(&mut trace, Down, "01", IMSI_LV, "200102");
    send(&mut trace, Up, "1f", IMSI_LV, "080106");
    Verdict::of(&mut trace).assert_failed_with("UE-UNREACHABLE");
}

#[test]
fn a_call_that_the_user_rejects_does_not_touch_the_transfer() {
    let mut trace = begun();
    send(&mut trace, Down, "01", IMSI_LV, "200101");
    send(&mut trace, Up, "02", IMSI_LV, "08010d");
    play(&mut trace, IMSI_LV, &EXCHANGE[2..]);
    Verdict::of(&mut trace).assert_clean("sgs");
}

#[test]
fn a_release_for_an_unknown_imsi_says_so() {
    let mut trace = begun();
    send(&mut trace, Down, "1b", IMSI_LV, "080103");
    Verdict::of(&mut trace).assert_failed_with("IMSI unknown");
}
