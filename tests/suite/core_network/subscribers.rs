//! One subscriber over several dialogues: routing, attempts, reports and alerts.

use super::messages::*;
use super::{assert_legal, judge, severity_of};

const GPRS_SUPPORT: &str = "8700";

fn routed(time: f64) -> String {
    ask(time, "smsc>hlr", GATEWAY, &query(""), &[&route(IMSI, "")])
}

fn attempt(time: f64, nodes: &str, answer: &str) -> String {
    ask(time, nodes, MT, &mt(44, IMSI, ""), &[answer])
}

fn reported(time: f64, outcome: u8, extra: &str) -> String {
    ask(
        time,
        "smsc>hlr",
        GATEWAY,
        &report(outcome, extra),
        &[&result(1)],
    )
}

fn readied(time: f64, reason: u8) -> String {
    ask(time, "msc>hlr", (24, 3), &ready(reason), &[&result(1)])
}

fn alerted(time: f64, centre: &str) -> String {
    ask(
        time,
        "hlr>smsc",
        (23, 2),
        &alert(64, centre, ""),
        &[&result(1)],
    )
}

#[test]
fn an_attempt_takes_its_number_from_the_routing_query() {
    let run = assert_legal(
        &[routed(0.0), attempt(1.0, "smsc>msc", &result(1))],
        &["routing acked", "mt acked"],
    );
    assert_eq!(run.records("transfer")[1]["to"], "447700900123");
}

#[test]
fn routing_and_forwarding_may_each_stand_alone() {
    assert_legal(&[routed(0.0), silence()], &["routing acked"]);
    assert_legal(
        &[attempt(0.0, "smsc>msc", &absent(1)), silence()],
        &["mt rejected"],
    );
}

#[test]
fn a_router_asks_and_forwards_again_under_a_correlation_id() {
    let lines = [
        line(0.0, "smsc>ipsmgw", begin(1, GATEWAY, &[&query("")])),
        ask(0.1, "ipsmgw>hlr", GATEWAY, &query(""), &[&route(IMSI, "")]),
        line(
            0.3,
            "ipsmgw>smsc",
            end(1, GATEWAY, &[&route(OTHER_IMSI, "")]),
        ),
        line(0.4, "smsc>ipsmgw", begin(2, MT, &[&mt(44, OTHER_IMSI, "")])),
        attempt(0.5, "ipsmgw>msc", &absent(1)),
        line(0.7, "ipsmgw>smsc", end(2, MT, &[&absent(1)])),
        reported(0.8, 1, "800101"),
        silence(),
    ];
    assert_legal(
        &lines,
        &[
            "routing acked",
            "routing acked",
            "mt rejected",
            "mt rejected",
            "report acked",
        ],
    );
}

fn both_nodes(second: &str) -> Vec<String> {
    vec![
        ask(
            0.0,
            "smsc>hlr",
            GATEWAY,
            &query(GPRS_SUPPORT),
            &[&route(IMSI, &also_sgsn())],
        ),
        attempt(1.0, "smsc>msc", &absent(0)),
        line(2.0, "smsc>sgsn", begin(1, MT, &[&mt(44, IMSI, "")])),
        line(80.0, "sgsn>smsc", end(1, MT, &[second])),
    ]
}

#[test]
fn the_report_may_wait_for_the_attempt_through_the_other_node() {
    let transfers = ["routing acked", "mt rejected", "mt acked", "report acked"];
    let lines = [
        both_nodes(&result(1)),
        vec![reported(81.0, 1, "8001008200840102"), silence()],
    ]
    .concat();
    assert_legal(&lines, &transfers);
    assert_legal(
        &[both_nodes(&result(1)), vec![silence()]].concat(),
        &transfers[..3],
    );
    assert_eq!(
        judge(&[both_nodes(&absent(5)), vec![silence()]].concat()).alarms(),
        ["map-report-missing"]
    );
}

#[test]
fn a_report_must_agree_in_domain_and_diagnostic() {
    let alarms = |extra| {
        judge(&[
            routed(0.0),
            attempt(1.0, "smsc>msc", &absent(1)),
            reported(2.0, 1, extra),
        ])
        .alarms()
    };
    assert!(alarms("8001018200").is_empty());
    assert!(alarms("").is_empty());
    assert_eq!(alarms("800100"), ["map-report-mismatch"]);
    assert_eq!(alarms("80010182008300"), ["map-report-mismatch"]);
}

#[test]
fn success_may_be_reported_without_a_failure() {
    let lines = [
        routed(0.0),
        attempt(1.0, "smsc>msc", &result(1)),
        reported(2.0, 2, ""),
        silence(),
    ];
    assert_legal(&lines, &["routing acked", "mt acked", "report acked"]);
}

#[test]
fn no_report_is_due_for_what_the_hlr_already_holds() {
    let alarms = |flags, diagnostic: &str| {
        let routing = ask(
            0.0,
            "smsc>hlr",
            GATEWAY,
            &query(""),
            &[&route(IMSI, ""), &inform(flags, diagnostic)],
        );
        judge(&[routing, attempt(1.0, "smsc>msc", &absent(1)), silence()]).alarms()
    };
    assert!(alarms(0x40, "020101").is_empty());
    for (flags, diagnostic) in [(0xc0, "020101"), (0x20, ""), (0x40, "020100")] {
        assert_eq!(alarms(flags, diagnostic), ["map-report-missing"]);
    }
}

#[test]
fn a_single_attempt_needs_neither_report_nor_information() {
    let lines = [
        ask(
            0.0,
            "smsc>hlr",
            GATEWAY,
            &query("8d00"),
            &[&route(IMSI, "")],
        ),
        attempt(1.0, "smsc>msc", &absent(1)),
        ask(100.0, "smsc>hlr", GATEWAY, &query("8d00"), &[&absent(1)]),
        silence(),
    ];
    assert_legal(
        &lines,
        &["routing acked", "mt rejected", "routing rejected"],
    );
}

#[test]
fn ready_may_overtake_the_report_and_each_centre_gets_an_alert() {
    let lines = [
        routed(0.0),
        attempt(1.0, "smsc>msc", &memory_full()),
        readied(2.0, 1),
        reported(3.0, 0, ""),
        alerted(4.0, CENTRE),
        alerted(5.0, SGSN),
        silence(),
    ];
    let transfers = [
        "routing acked",
        "mt rejected",
        "ready acked",
        "report acked",
        "alert acked",
        "alert acked",
    ];
    assert_legal(&lines, &transfers);
}

#[test]
fn a_full_phone_is_owed_an_alert_only_when_it_has_memory() {
    let full = [
        routed(0.0),
        attempt(1.0, "smsc>msc", &memory_full()),
        reported(2.0, 0, ""),
    ];
    let note = |rest: &[String]| {
        severity_of(
            &judge(&[&full, rest, &[silence()]].concat()),
            "map-alert-missing",
        )
    };
    assert_eq!(note(&[readied(500.0, 0)]), None);
    assert_eq!(note(&[readied(500.0, 1)]).unwrap(), "note");
    assert_eq!(note(&[readied(500.0, 1), alerted(501.0, CENTRE)]), None);
}

#[test]
fn a_requested_retransmission_replaces_the_report_and_follows_the_alert() {
    // The start time, a maximum of an hour later, and a request for half an hour later.
    let offer = ["0404ed000000", "8204ed000e10", &tlv(0x83, &[CENTRE])].concat();
    let asleep = [
        routed(0.0),
        ask(
            1.0,
            "smsc>sgsn",
            MT,
            &mt(44, IMSI, &offer),
            &[&error(1, 6, "30068204ed000708")],
        ),
    ];
    let awake = ask(
        100.0,
        "sgsn>smsc",
        (23, 2),
        &alert(64, CENTRE, &[&tlv(4, &[IMSI]), "810100"].concat()),
        &[&result(1)],
    );
    let alarms = |rest: &[String]| judge(&[&asleep, rest, &[silence()]].concat()).alarms();
    assert!(alarms(&[attempt(1801.0, "smsc>sgsn", &result(1))]).is_empty());
    assert!(alarms(&[awake.clone(), attempt(101.0, "smsc>sgsn", &result(1))]).is_empty());
    assert_eq!(
        alarms(&[awake, attempt(1801.0, "smsc>sgsn", &result(1))]),
        ["map-retransmission-missed"]
    );
}
