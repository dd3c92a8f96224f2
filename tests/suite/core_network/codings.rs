//! Diameter and GSUP.

use super::messages::{DELIVER, IMSI, NEXT_DELIVER, SUBMIT, begin, invoke, line, silence, tlv};
use super::{assert_legal, assert_verdict, judge};
use crate::support::smstrace_with;

const REQUEST: u8 = 0xc0;
const REPEATED_REQUEST: u8 = 0xd0;
const ANSWER: u8 = 0x40;

fn avp(code: u32, data: &str) -> String {
    let (flags, vendor) = if code > 700 {
        (0xc0, "000028af")
    } else {
        (0x40, "")
    };
    let length = 8 + (vendor.len() + data.len()) / 2;
    format!(
        "{code:08x}{flags:02x}{length:06x}{vendor}{data}{}",
        "00".repeat(length.next_multiple_of(4) - length)
    )
}

fn mt_forward(time: f64, nodes: &str, flags: u8, hop_by_hop: u32, avps: &str) -> String {
    let avps = avp(263, &hex::encode("smsc;1")) + avps;
    format!(
        "{time} {nodes} diameter 01{:06x}{flags:02x}80002601000061{hop_by_hop:08x}00000077{avps}",
        20 + avps.len() / 2
    )
}

fn request() -> String {
    [
        avp(1, &hex::encode("001010000000001")),
        avp(3300, "447700090000"),
        avp(3301, DELIVER),
    ]
    .concat()
}

fn success() -> String {
    avp(268, "000007d1")
}

fn failure(code: u32, extra: &str) -> String {
    avp(
        297,
        &(avp(266, "000028af") + &avp(298, &format!("{code:08x}"))),
    ) + extra
}

#[test]
fn a_diameter_agent_adds_no_transfer() {
    let lines = [
        mt_forward(0.0, "smsc>smsc2", REQUEST, 1, &request()),
        mt_forward(0.1, "smsc2>mme", REQUEST, 50, &request()),
        mt_forward(0.2, "mme>smsc2", ANSWER, 50, &success()),
        mt_forward(0.3, "smsc2>smsc", ANSWER, 1, &success()),
        silence(),
    ];
    let run = assert_legal(&lines, &["mt acked"]);
    assert_eq!(
        run.records("transfer")[0]["frames"],
        serde_json::json!([1, 4])
    );
}

#[test]
fn a_request_sent_again_after_a_failover_is_a_retransmission() {
    let lines = [
        mt_forward(0.0, "smsc>mme", REQUEST, 1, &request()),
        mt_forward(5.0, "smsc>mme2", REPEATED_REQUEST, 2, &request()),
        mt_forward(6.0, "mme2>smsc", ANSWER, 2, &success()),
        mt_forward(7.0, "mme>smsc", ANSWER, 1, &success()),
        silence(),
    ];
    assert_eq!(
        assert_legal(&lines, &["mt acked"]).records("transfer")[0]["retransmissions"],
        1
    );
}

#[test]
fn diameter_errors_are_judged_like_those_of_map() {
    let answered = |answer: &str| {
        judge(&[
            mt_forward(0.0, "smsc>mme", REQUEST, 1, &request()),
            mt_forward(1.0, "mme>smsc", ANSWER, 1, answer),
        ])
    };
    let run = answered(&failure(5550, &avp(3322, "00000001")));
    assert_verdict(&run, &["mt rejected"], &[]);
    let transfer = &run.records("transfer")[0];
    assert_eq!(
        (&transfer["diameter_result"], &transfer["map_error"]),
        (&5550.into(), &serde_json::Value::Null)
    );
    assert!(
        transfer["reason"]
            .as_str()
            .unwrap()
            .contains("IMSI detached")
    );
    assert_eq!(
        answered(&failure(5555, &avp(3303, &avp(3304, "00000004")))).alarms(),
        ["map-failure-cause-mismatch"]
    );
    assert_eq!(
        answered(&failure(5550, &avp(3331, "ed000000"))).alarms(),
        ["map-retransmission-time"]
    );
    assert_verdict(&answered(&avp(268, "00000bba")), &["mt rejected"], &[]);
}

#[test]
fn a_diameter_answer_must_have_the_hop_by_hop_id_of_its_request() {
    let lines = [
        mt_forward(0.0, "smsc>mme", REQUEST, 1, &request()),
        mt_forward(1.0, "mme>smsc", ANSWER, 2, &success()),
        silence(),
    ];
    let mut alarms = judge(&lines).alarms();
    alarms.sort();
    assert_eq!(alarms, ["map-no-answer", "map-unmatched-answer"]);
}

fn gsup(time: f64, nodes: &str, message_type: u8, reference: u8, extra: &str) -> String {
    format!(
        "{time} {nodes} gsup {message_type:02x}{}4001{reference:02x}{extra}",
        tlv(1, &[IMSI])
    )
}

#[test]
fn a_relaying_hlr_adds_no_gsup_transfer() {
    let submit = tlv(0x43, &[SUBMIT]);
    let lines = [
        gsup(0.0, "msc>hlr", 0x24, 5, &submit),
        gsup(0.1, "hlr>smsc", 0x24, 5, &(submit + "60036d7363")),
        gsup(0.2, "smsc>hlr", 0x25, 5, "44012a"),
        gsup(0.3, "hlr>msc", 0x25, 5, "44012a"),
        silence(),
    ];
    let transfer = &assert_legal(&lines, &["mo rejected"]).records("transfer")[0];
    assert_eq!(
        (&transfer["rp_ref"], &transfer["rp_cause"]),
        (&5.into(), &42.into())
    );
    assert!(transfer["reason"].as_str().unwrap().contains("congestion"));
}

#[test]
fn gsup_answers_with_other_references_are_paired_in_order() {
    let lines = [
        gsup(0.0, "smsc>msc", 0x28, 255, &tlv(0x43, &[DELIVER])),
        gsup(0.1, "smsc>msc", 0x28, 255, &tlv(0x43, &[NEXT_DELIVER])),
        gsup(1.0, "msc>smsc", 0x2a, 0, ""),
        gsup(2.0, "msc>smsc", 0x29, 1, "020111"),
        silence(),
    ];
    assert_legal(&lines, &["mt acked", "mt rejected"]);
}

#[test]
fn a_lost_gsup_request_does_not_take_the_answer_of_a_later_one() {
    let lines = [
        gsup(0.0, "smsc>msc", 0x28, 255, &tlv(0x43, &[DELIVER])),
        gsup(100.0, "smsc>msc", 0x28, 255, &tlv(0x43, &[NEXT_DELIVER])),
        gsup(101.0, "msc>smsc", 0x2a, 0, ""),
        silence(),
    ];
    assert_verdict(
        &judge(&lines),
        &["mt failed", "mt acked"],
        &["map-no-answer"],
    );
}

fn sole_reason(lines: &[String]) -> String {
    let transfers = judge(lines).records("transfer");
    transfers.last().unwrap()["reason"]
        .as_str()
        .unwrap()
        .to_owned()
}

#[test]
fn the_hop_behind_an_agent_is_blamed_for_its_own_silence() {
    let passed_on = [
        mt_forward(0.0, "smsc>smsc2", REQUEST, 1, &request()),
        mt_forward(0.1, "smsc2>mme2", REQUEST, 50, &request()),
    ];
    let reason = sole_reason(&[&passed_on[..], &[silence()]].concat());
    assert!(
        reason.contains("passed the request on") && reason.ends_with("which did not answer"),
        "{reason}"
    );
    let answer = mt_forward(0.2, "mme2>smsc2", ANSWER, 50, &success());
    let reason = sole_reason(&[&passed_on[..], &[answer, silence()]].concat());
    assert!(
        reason.contains("got the answer") && reason.ends_with("never passed it on"),
        "{reason}"
    );
}

#[test]
fn a_diameter_error_keeps_its_diagnostic_and_its_words() {
    let answered = |answer: &str| {
        sole_reason(&[
            mt_forward(0.0, "smsc>mme", REQUEST, 1, &request()),
            mt_forward(1.0, "mme>smsc", ANSWER, 1, answer),
        ])
    };
    assert!(answered(&failure(5550, &avp(3313, "00000001"))).contains("IMSI detached"));
    let undeliverable = avp(268, "00000bba")
        + &avp(264, &hex::encode("dra.example"))
        + &avp(281, &hex::encode("no peer"));
    let reason = answered(&undeliverable);
    assert!(reason.starts_with("a relay on the way"), "{reason}");
    assert!(
        reason.ends_with(r#"it comes from "dra.example", which says "no peer""#),
        "{reason}"
    );
}

#[test]
fn a_gsup_routing_error_answers_the_request() {
    let lines = [
        gsup(0.0, "smsc>msc", 0x28, 255, &tlv(0x43, &[DELIVER])),
        format!("0.1 msc>smsc gsup 4e{}0a0102", tlv(1, &[IMSI])),
        silence(),
    ];
    assert_legal(&lines, &["mt rejected"]);
    assert!(sole_reason(&lines).contains("ROUTING ERROR"));
}

#[test]
fn a_refused_location_update_explains_an_absent_subscriber() {
    let reason = sole_reason(&[
        format!("0 hlr>msc gsup 05{}020102", tlv(1, &[IMSI])),
        gsup(9.0, "smsc>msc", 0x28, 255, &tlv(0x43, &[DELIVER])),
        gsup(9.1, "msc>smsc", 0x29, 255, "44011b"),
    ]);
    assert!(
        reason.starts_with(
            "the HLR sent UPDATE LOCATION error with GMM cause 2 (IMSI unknown in HLR); then"
        ),
        "{reason}"
    );
}

#[test]
fn an_agent_has_a_lane_and_an_answer_that_it_keeps_ends_there() {
    let hops = [
        mt_forward(0.0, "smsc>mme2", REQUEST, 1, &request()),
        mt_forward(0.1, "mme2>mme3", REQUEST, 50, &request()),
        mt_forward(0.2, "mme3>mme2", ANSWER, 50, &success()),
        mt_forward(0.3, "mme2>smsc", ANSWER, 1, &success()),
    ];
    let courses = |hops: &[String]| {
        let script = [hops, &[silence()]].concat().join("\n");
        let ladder = smstrace_with(&["flow", "--mermaid", "-"], script).stdout;
        let lanes: Vec<_> = ladder
            .lines()
            .filter_map(|line| line.split_once(" as "))
            .collect();
        let name = |id: &str| {
            let (_, name) = lanes
                .iter()
                .find(|(own, _)| own.ends_with(id.trim()))
                .unwrap();
            name.split([' ', '<']).next().unwrap()
        };
        let arrows = ladder
            .lines()
            .filter_map(|line| line.split_once(':')?.0.split_once("->>"));
        Vec::from_iter(arrows.map(|(from, to)| format!("{}>{}", name(from), name(to))))
    };
    let way = ["SMSC>proxy", "proxy>MME", "MME>proxy", "proxy>SMSC"];
    assert_eq!(courses(&hops), way);
    assert_eq!(courses(&hops[..3]), way[..3]);
}

#[test]
fn subscriber_data_gives_a_delivery_its_number() {
    let insert = invoke(1, 7, &[&tlv(0x80, &[IMSI]), "810791447700091042"]);
    let avps = avp(263, "68")
        + &avp(1, &hex::encode("001010000000001"))
        + &avp(1400, &avp(701, "447700091042"));
    for data in [
        line(0.0, "hlr>msc", begin(1, (16, 3), &[&insert])),
        format!("0 hlr>msc gsup 10{}080706447700091042", tlv(1, &[IMSI])),
        format!(
            "0 hlr>mme diameter 01{:06x}c000013f010000230000000100000001{avps}",
            20 + avps.len() / 2
        ),
    ] {
        let run = judge(&[data, mt_forward(1.0, "smsc>mme", REQUEST, 1, &request())]);
        assert_eq!(
            run.records("message")[0]["to"],
            "447700900124",
            "{}",
            run.stdout
        );
    }
}
