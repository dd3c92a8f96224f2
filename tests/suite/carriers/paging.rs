//! Pagings that do not say what they are for: a hint while unanswered, and nothing once answered.

use super::ip::Trace;
use super::radio::*;
use crate::support::{smstrace_with, tshark};

const NEAR: &str = "192.0.2.1";
const FAR: &str = "192.0.2.2";

fn ends(way: Way, port: u16) -> [String; 2] {
    let (from, to) = way.ends(NEAR, FAR);
    [from, to].map(|host| format!("{host}:{port}"))
}

fn paging_response(identity: &str) -> String {
    format!("0627 07 03535880 {identity}")
}

fn um(trace: &mut Trace, way: Way, channel: u8, block: &str) {
    let mut block = octets(block);
    block.resize(23, 0x2b);
    let header = octets(&format!(
        "02040101 {}14 0000 00000001 {channel:02x}000000",
        way.pick("40", "00")
    ));
    trace.udp(
        "192.0.2.1:40000",
        "192.0.2.2:4729",
        &[header, block].concat(),
    );
}

fn um_answer(trace: &mut Trace, identity: &str) {
    um(
        trace,
        Up,
        8,
        &format!("01 3f 41 {}", paging_response(identity)),
    );
}

/// A PAGING REQUEST in a cell that has heard another phone.
fn on_um(request: &str, is_answered: bool) -> Trace {
    let mut trace = Trace::default();
    um_answer(&mut trace, OTHER_IMSI_LV);
    let pseudo_length = octets(request).len() << 2 | 1;
    um(
        &mut trace,
        Down,
        5,
        &format!("{pseudo_length:02x} {request}"),
    );
    if is_answered {
        um_answer(&mut trace, IMSI_LV);
    }
    trace
}

fn on_abis(channel_needed: &str, is_answered: bool) -> Trace {
    let mut trace = Trace::default();
    let mut send = |way, rsl: &str| {
        let [from, to] = ends(way, 3003);
        trace.tcp(
            &from,
            &to,
            &octets(&format!("{:04x} 00 {rsl}", octets(rsl).len())),
        );
    };
    send(Up, "0c12 0190 0f 0008");
    send(
        Down,
        &format!("0c15 0190 0e02 0c {IMSI_LV} 28{channel_needed}"),
    );
    if is_answered {
        send(Down, "0821 0141 0300 06 04 00030100");
        send(
            Up,
            &format!("0206 0141 0200 0b0010 {}", paging_response(IMSI_LV)),
        );
    }
    trace
}

fn on_gb(is_answered: bool) -> Trace {
    let mut trace = Trace::default();
    let mut send = |way, bssgp: &str| {
        let [from, to] = ends(way, 2157);
        trace.udp(&from, &to, &octets(&format!("0000 0002 {bssgp}")));
    };
    let user_data = |tlli| format!("01 {tlli} 000021 0888 00f1100001010001 0e85 03e0 000000");
    send(Up, &user_data("c0000009"));
    send(
        Down,
        "06 0d88 0910100000001032 0482 0002 1883 000021 2084 c0000001",
    );
    if is_answered {
        send(Up, &user_data("c0000001"));
    }
    trace
}

fn sctp(trace: &mut Trace, way: Way, ppid: u32, message: &str) {
    let [from, to] = ends(way, 9000);
    trace.sctp(&from, &to, ppid, &octets(message));
}

fn on_iuh(is_answered: bool) -> Trace {
    let mut trace = Trace::default();
    let connect = |trace: &mut Trace, context, identity| {
        let initial = per(
            "001340",
            &[(3, "00"), (16, &lv(&paging_response(identity)))],
        );
        sctp(
            trace,
            Up,
            19,
            &per("000140", &[(7, "00"), (3, context), (4, &lv(&initial))]),
        );
    };
    connect(&mut trace, "000001", OTHER_IMSI_LV);
    let paging = per(
        "000e40",
        &[(3, "00"), (23, "50 00010100000021f3"), (64, "00 01020304")],
    );
    sctp(&mut trace, Down, 19, &per("000440", &[(4, &lv(&paging))]));
    if is_answered {
        connect(&mut trace, "000002", "05f401020304");
    }
    trace
}

fn on_n2(is_answered: bool) -> Trace {
    let mut trace = Trace::default();
    let mut send = |way, head, elements: &[_]| sctp(&mut trace, way, 60, &per(head, elements));
    let request = lv("7e0041 79 000d 01 00f110 f0ff 00 00 0000001032");
    send(Up, "000f40", &[(85, "0001"), (38, &request)]);
    let accept = lv("7e0042 0109 77 000b f2 00f110 02 0040 c0000007");
    send(Down, "000440", &[(10, "0001"), (85, "0001"), (38, &accept)]);
    send(Down, "001840", &[(115, "000800 c0000007")]);
    let request = lv("7e004c 20 0007 f4 0040 c0000007");
    if is_answered {
        send(
            Up,
            "000f40",
            &[(85, "0002"), (38, &request), (26, "001000 c0000007")],
        );
    }
    trace
}

/// Each with the title of its interface, and what tshark calls the paging.
fn all(is_answered: bool) -> [(Trace, &'static str, &'static str); 7] {
    let um = |request: String| on_um(&request, is_answered);
    [
        (
            um(format!("0621 00 {IMSI_LV}")),
            "Um",
            "Paging Request Type 1",
        ),
        (
            um(format!("0621 00 05f401020304 17 {IMSI_LV}")),
            "Um",
            "Paging Request Type 1",
        ),
        (
            um(format!("0622 00 01020304 05060708 17 {IMSI_LV}")),
            "Um",
            "Paging Request Type 2",
        ),
        (on_abis("01", is_answered), "Abis", "PAGING CoMmanD"),
        (on_gb(is_answered), "Gb", "PAGING-PS"),
        (on_iuh(is_answered), "Iu", "Paging"),
        (on_n2(is_answered), "N2", "Paging"),
    ]
}

fn report(mut trace: Trace) -> String {
    trace
        .wait(60)
        .udp("192.0.2.200:9", "192.0.2.201:9", b"idle");
    let run = smstrace_with(&["check", "-"], trace.pcap());
    assert_eq!(run.status, 3);
    run.stdout + &run.stderr
}

#[test]
fn an_unanswered_paging_is_a_hint_on_every_interface() {
    for (trace, interface, _) in all(false) {
        let report = report(trace);
        assert!(
            report.contains(&format!("did not answer PAGING on {interface}")),
            "{report}"
        );
    }
}

#[test]
fn a_paging_that_is_answered_or_is_for_a_call_is_none() {
    let calls = [
        on_um(&format!("0621 20 {IMSI_LV}"), false),
        on_abis("02", false),
    ];
    for trace in all(true).map(|(trace, ..)| trace).into_iter().chain(calls) {
        let report = report(trace);
        assert!(!report.contains("PAGING"), "{report}");
    }
}

#[test]
fn a_receiver_that_hears_no_phone_shows_no_paging_as_unanswered() {
    let mut trace = Trace::default();
    um(&mut trace, Down, 5, &format!("31 0621 00 {IMSI_LV}"));
    assert!(!report(trace).contains("PAGING"));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_the_same_pagings() {
    let file = tempfile::NamedTempFile::new().unwrap();
    for (trace, _, name) in all(false) {
        std::fs::write(file.path(), trace.pcap()).unwrap();
        let listing = tshark(file.path(), &["-d", "tcp.port==3003,gsm_ipa"]);
        let paging = listing.lines().last().unwrap();
        assert!(
            paging.contains(name) && !paging.contains("Malformed"),
            "{listing}"
        );
    }
}
