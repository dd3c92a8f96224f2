//! Iu: RANAP over RUA, and over SCCP.

use super::ip::Trace;
use super::radio::*;

const CIRCUIT: &str = "00";
const PACKET: &str = "80";
const NEAR: &str = "192.0.2.1:29169";
const FAR: &str = "192.0.2.2:29169";

fn initial(domain: &str, nas: &str) -> String {
    per("001340", &[(3, domain), (16, &lv(nas))])
}

fn direct_transfer(nas: &str) -> String {
    per("001440", &[(16, &lv(nas))])
}

fn common_id() -> String {
    per("000f40", &[(23, "50 00010100000021f3")])
}

fn release_command(cause: &str) -> String {
    per("000100", &[(4, cause)])
}

fn rua(trace: &mut Trace, way: Way, procedure: u8, domain: &str, ranap: &str) {
    let elements = [(7, domain), (3, "000017"), (4, &lv(ranap))];
    let (from, to) = way.ends(NEAR, FAR);
    trace.sctp(
        from,
        to,
        0,
        &octets(&per(&format!("00{procedure:02x}40"), &elements)),
    );
}

fn over_rua(messages: &[(Way, &str)]) -> Trace {
    let mut trace = Trace::default();
    rua(
        &mut trace,
        Up,
        1,
        CIRCUIT,
        &initial(CIRCUIT, &service_request("05f401020304")),
    );
    rua(&mut trace, Down, 2, CIRCUIT, &common_id());
    for &(way, cp) in messages {
        rua(&mut trace, way, 2, CIRCUIT, &direct_transfer(cp));
    }
    trace
}

fn sccp(trace: &mut Trace, way: Way, message: &str) {
    let label = way.pick("00000001 00000002", "00000002 00000001");
    let mut data = octets(&format!("{label} 03020000 {message}"));
    let length = data.len() + 4;
    data.resize(data.len().next_multiple_of(4), 0);
    let header = octets(&format!(
        "01000101 {:08x} 0210 {length:04x}",
        data.len() + 12
    ));
    let (from, to) = way.ends(NEAR, FAR);
    trace.sctp(from, to, 3, &[header, data].concat());
}

#[test]
fn common_id_names_the_subscriber_over_rua() {
    let verdict = Verdict::of(&mut over_rua(&EXCHANGE));
    verdict.assert_clean("iu");
    assert_eq!(verdict.all("imsi"), [IMSI]);
}

#[test]
fn the_initial_message_shows_which_end_of_an_sccp_connection_is_the_rnc() {
    let mut trace = Trace::default();
    let request = lv(&initial(CIRCUIT, &service_request(IMSI_LV)));
    sccp(
        &mut trace,
        Up,
        &format!("01 0a0000 02 02 04 02428e 0f {request} 00"),
    );
    sccp(&mut trace, Down, "02 0a0000 0b0000 02 00");
    for (way, cp) in EXCHANGE {
        let receiver = way.pick("0b0000", "0a0000");
        sccp(
            &mut trace,
            way,
            &format!("06 {receiver} 00 01 {}", lv(&direct_transfer(cp))),
        );
    }
    Verdict::of(&mut trace).assert_clean("iu");
}

#[test]
fn the_two_domains_of_one_context_are_separate_connections() {
    let mut trace = over_rua(&EXCHANGE[..2]);
    rua(
        &mut trace,
        Up,
        1,
        PACKET,
        &initial(PACKET, "080c 00 05f4c0000001"),
    );
    rua(&mut trace, Down, 2, PACKET, &release_command("22"));
    for (way, cp) in &EXCHANGE[2..] {
        rua(&mut trace, *way, 2, CIRCUIT, &direct_transfer(cp));
    }
    Verdict::of(&mut trace).assert_clean("iu");
}

#[test]
fn a_release_fails_a_transfer_unless_it_follows_a_relocation() {
    let released = |cause| {
        let mut trace = over_rua(&EXCHANGE[..2]);
        rua(&mut trace, Down, 2, CIRCUIT, &release_command(cause));
        Verdict::of(&mut trace)
    };
    released("0b40").assert_failed_with("radio connection with UE lost");
    released("0280").assert_nobody_is_blamed("incomplete");
}

#[test]
fn a_second_message_needs_a_service_request_of_its_own() {
    let second = [
        (Up, "1901020608"),
        (Down, "9904"),
        (Down, "9901020308"),
        (Up, "1904"),
    ];
    let mut trace = over_rua(&[EXCHANGE, second].concat());
    assert_eq!(
        Verdict::of(&mut trace).alarms,
        ["cp-service-request-missing"]
    );
}
