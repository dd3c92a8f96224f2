//! SGs: SGsAP between an MME and an MSC.

use etherparse::IpNumber;

use super::ip::Trace;
use super::radio::*;
use crate::support::smstrace_with;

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

#[test]
fn an_association_that_is_refused_is_a_hint() {
    let mut trace = Trace::default();
    let [mme, msc] = [1, 2].map(|host| [192, 0, 2, host].into());
    let init = "9c40 71be 00000000 00000000 0100 0014 00000007 00010000 0001 0001 00000001";
    trace.ip(mme, msc, IpNumber::SCTP, &octets(init));
    trace.ip(
        msc,
        mme,
        IpNumber::SCTP,
        &octets("71be 9c40 00000007 00000000 0600 0004"),
    );
    let run = smstrace_with(&["check", "-"], trace.pcap());
    let report = run.stdout + &run.stderr;
    assert!(
        report.contains("192.0.2.2 sent an SCTP ABORT of the SGs association"),
        "{report}"
    );
}
