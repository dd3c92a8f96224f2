//! The A interface.

use super::packets::*;
use super::{expect_hello, outcomes, summary};
use crate::support::{Run, check, smstrace_with};

const SCCP: Sccp = Sccp(1, 2);
const REQUEST_BY_TMSI: &str = "0524740353588005f401020304";
const IMSI_ELEMENT: &str = "08080910100000001032";

/// A CP-DATA, then these messages, then silence.
fn after_request(messages: &[(bool, &str)]) -> Run {
    let rest = messages
        .iter()
        .map(|&(up, message)| SCCP.data(up, &bssmap(message)));
    check(pcap_with_silence(over_m3ua(
        SCCP.whole().into_iter().take(3).chain(rest).collect(),
    )))
}

#[test]
fn the_imsi_comes_from_common_id_or_from_a_paging() {
    let common_id = SCCP.data(false, &bssmap(&format!("2f {IMSI_ELEMENT}")));
    let paging = bssmap(&format!("52 {IMSI_ELEMENT} 090401020304 1a0106"));
    let paging = (false, after("0900 030507 0242fe 0242fe", &lv(&paging)));
    let (open, exchange) = (SCCP.open(REQUEST_BY_TMSI), SCCP.exchange());
    for messages in [
        [&open[..], std::slice::from_ref(&common_id), &exchange].concat(),
        [&open[..], &exchange[..1], &[common_id], &exchange[1..]].concat(),
        [&[paging][..], &open, &exchange].concat(),
    ] {
        assert_eq!(
            expect_hello(pcap(RAW_IP, over_m3ua(messages)))["imsi"],
            IMSI
        );
    }
}

#[test]
fn a_lost_radio_link_is_the_reason_of_the_failure() {
    let run = after_request(&[(true, "22 040101"), (false, "20 040101")]);
    assert_eq!(outcomes(&run), ["failed"]);
    assert!(
        run.records("transfer")[0]["reason"]
            .to_string()
            .contains("radio interface failure")
    );
}

#[test]
fn a_handover_out_of_the_capture_blames_nobody() {
    let run = after_request(&[(false, "13 1703062b01"), (false, "20 04010b")]);
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["incomplete".to_owned()])
    );
}

#[test]
fn a_transfer_is_followed_to_another_bsc() {
    let (new, command) = (Sccp(1, 9), "1705062b010203");
    let (mut old_link, mut new_link) = (Association::new(1, 2), Association::new(3, 2));
    let mut old = |(up, sccp): (bool, Octets)| old_link.send(up, &m3ua(ends(up, 1, 2), &sccp));
    let mut target = |(up, sccp): (bool, Octets)| new_link.send(up, &m3ua(ends(up, 3, 2), &sccp));
    let mut frames: Vec<_> = SCCP.whole().into_iter().take(4).map(&mut old).collect();
    frames.extend([
        target(new.request(false, &bssmap("10 0b03030101"))),
        target(new.confirm(true)),
        target(new.data(true, &bssmap(&format!("12 {command}")))),
        old(SCCP.data(false, &bssmap(&format!("13 {command}")))),
        target(new.data(true, &bssmap("14"))),
        old(SCCP.data(false, &bssmap("20 04010b"))),
    ]);
    frames.extend(SCCP.release().into_iter().map(old));
    frames.extend(new.exchange().into_iter().skip(2).map(target));
    let trace = pcap_with_silence(frames);
    expect_hello(smstrace_with(&["extract", "-"], &trace).octets);
    let transfer = expect_hello(trace);
    assert_eq!(transfer["frames"], serde_json::json!([3, 4, 13, 14]));
}

#[test]
fn sms_on_the_wrong_sapi_is_a_fault() {
    let mut messages = SCCP.whole();
    messages[2] = SCCP.data(true, &dtap(0, SUBMIT));
    assert_eq!(
        check(pcap(RAW_IP, over_m3ua(messages))).alarms(),
        ["cp-wrong-sapi"]
    );
}

#[test]
fn a_broken_envelope_is_unreadable_and_no_fault_of_sms() {
    let mut messages = SCCP.whole();
    messages[5] = SCCP.data(true, &hex("0103 09 0904"));
    let run = check(pcap(RAW_IP, over_m3ua(messages)));
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert_eq!(summary(&run)["unreadable"]["malformed-bssap"], 1);
}

#[test]
fn a_reset_ends_the_connections_of_its_two_nodes_alone() {
    let reset = after("0900 030507 0242fe 0242fe", &lv(&bssmap("30 040120")));
    let run = |up, bsc| {
        let mut link = Association::new(1, 2);
        let opening = SCCP.whole().into_iter().take(4);
        let mut frames: Vec<_> = opening
            .map(|(up, sccp)| link.send(up, &m3ua(ends(up, 1, 2), &sccp)))
            .collect();
        frames.push(link.send(up, &m3ua(ends(up, bsc, 2), &reset)));
        let trace = pcap_with_silence(frames);
        [
            check(smstrace_with(&["extract", "-"], &trace).octets),
            check(trace),
        ]
    };
    let is_reset = |run: &Run| {
        run.records("transfer")[0]["reason"]
            .to_string()
            .contains("BSSMAP RESET")
    };
    for run in [run(true, 1), run(false, 1)].iter().flatten() {
        assert!(is_reset(run), "{}", run.stdout);
        assert_eq!(outcomes(run), ["failed"]);
        assert_eq!(run.alarms(), ["cp-released-early"]);
        assert_ne!(run.records("finding")[0]["blame"], "ms");
    }
    assert!(!run(true, 3).iter().any(is_reset));
}
