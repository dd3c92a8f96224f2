//! MTP, its adaptations, and SCCP.

use super::packets::*;
use super::{expect_hello, outcomes, summary};
use crate::support::{check, tshark};

/// A Begin with mo-ForwardSM of version 1, and the End with its result.
const BEGIN: &str = "6239 48040000002a 6c31 a12f 020101 02012e 3027 8407915155550501f0 8208914477000940650f \
                     0412 01070c91447700091032000005c8329bfd06";
const END: &str = "640d 49040000002a 6c05 a203 020101";
const MSC: &str = "12 08 00 12 04 447700091000";
const SMSC: &str = "12 08 00 11 04 515555050100";

fn mtp3(up: bool, sccp: &[u8]) -> Octets {
    after(if up { "83 02400000" } else { "83 01800000" }, sccp)
}

fn mtp2(number: u8, message: &[u8]) -> Octets {
    [&[0x80, number, message.len().min(63) as u8], message].concat()
}

/// The flawless transfer in each form that has no IP, or another adaptation than M3UA.
pub fn adaptations() -> Vec<(&'static str, Octets)> {
    let each = |wrap: fn(u8, bool, &[u8]) -> Octets| {
        let messages = (0..).zip(Sccp(1, 2).whole());
        messages
            .map(move |(number, (up, sccp))| (up, wrap(number, up, &sccp)))
            .collect::<Vec<_>>()
    };
    let bare = |link_type, wrap| pcap(link_type, each(wrap).into_iter().map(|(_, frame)| frame));
    let sctp = |wrap| pcap(RAW_IP, over_sctp(each(wrap)));
    let mut connection = Connection::new(1, 2);
    let on_tcp = as_m3ua(Sccp(1, 2).whole())
        .into_iter()
        .map(|(up, message)| connection.send(up, &message));
    vec![
        ("mtp3", bare(141, |_, up, sccp| mtp3(up, sccp))),
        (
            "mtp2",
            bare(140, |number, up, sccp| mtp2(number, &mtp3(up, sccp))),
        ),
        (
            "mtp2",
            bare(139, |number, up, sccp| {
                after(
                    &format!("{:02x}000001", u8::from(up)),
                    &mtp2(number, &mtp3(up, sccp)),
                )
            }),
        ),
        ("sccp", bare(142, |_, _, sccp| sccp.to_vec())),
        (
            "m2ua",
            sctp(|_, up, sccp| {
                sigtran(
                    6,
                    1,
                    &[parameter(1, &[0; 4]), parameter(0x0300, &mtp3(up, sccp))].concat(),
                )
            }),
        ),
        (
            "m2pa",
            sctp(|_, up, sccp| sigtran(11, 1, &after("00000000 00000000 00", &mtp3(up, sccp)))),
        ),
        (
            "",
            bare(140, |number, up, sccp| {
                [mtp2(number, &mtp3(up, sccp)), vec![number, 0x5a]].concat()
            }),
        ),
        (
            "",
            bare(141, |_, up, sccp| {
                after(
                    if up {
                        "83 0201f5 0101f5 00"
                    } else {
                        "83 0101f5 0201f5 00"
                    },
                    sccp,
                )
            }),
        ),
        (
            "",
            bare(141, |_, up, sccp| {
                after(
                    if up {
                        "83 0290 0190 00"
                    } else {
                        "83 0190 0290 00"
                    },
                    sccp,
                )
            }),
        ),
        (
            "",
            bare(252, |_, up, sccp| {
                after("000c 0004 6d337561 0000 0000", &m3ua(ends(up, 1, 2), sccp))
            }),
        ),
        ("", pcap(RAW_IP, on_tcp)),
    ]
}

#[test]
fn every_adaptation_and_label_gives_the_same_transfer() {
    for (index, (_, file)) in adaptations().into_iter().enumerate() {
        println!("{index}");
        assert_eq!(expect_hello(file)["imsi"], IMSI);
    }
}

#[test]
#[ignore = "needs tshark"]
fn wireshark_finds_the_same_text_in_those_with_itu_labels() {
    let path = tempfile::NamedTempFile::new().unwrap();
    let mut files = adaptations();
    files.extend(connectionless());
    for (protocol, file) in files
        .into_iter()
        .filter(|(name, _)| !["", "sccp"].contains(name))
    {
        std::fs::write(&path, file).unwrap();
        let rule = format!(
            "sctp.port==40002,{}",
            if protocol.starts_with("mtp") {
                "m3ua"
            } else {
                protocol
            }
        );
        let texts = tshark(
            path.path(),
            &[
                "-d",
                &rule,
                "-Y",
                "gsm_sms",
                "-T",
                "fields",
                "-e",
                "gsm_sms.sms_text",
            ],
        );
        assert_eq!(texts, "Hello\n", "{protocol}");
    }
}

#[test]
fn an_mtp2_retransmission_counts_once() {
    let frames = (0..)
        .zip(Sccp(1, 2).whole())
        .flat_map(|(number, (up, sccp))| {
            let unit = mtp2(number, &mtp3(up, &sccp));
            [unit.clone(), hex("808000"), [&[0x05], &unit[1..]].concat()]
        });
    expect_hello(pcap(140, frames));
}

#[test]
fn sua_carries_connections() {
    let step = |up, kind, data: &[u8]| {
        let [own, peer] = ends(up, [0, 0, 0, 1], [0, 0, 0, 2]);
        let source = if kind == 8 {
            Vec::new()
        } else {
            parameter(0x0104, &own)
        };
        (
            up,
            sigtran(
                8,
                kind,
                &[source, parameter(0x0105, &peer), parameter(0x010b, data)].concat(),
            ),
        )
    };
    let mut messages = vec![
        step(true, 1, &complete_layer_3(SERVICE_REQUEST)),
        step(false, 2, &[]),
    ];
    messages.extend(EXCHANGE.map(|(up, cp)| step(up, 8, &dtap(3, cp))));
    assert_eq!(
        expect_hello(pcap(RAW_IP, over_sctp(messages)))["imsi"],
        IMSI
    );
}

#[test]
fn user_data_in_several_dt1_is_joined() {
    let (sccp, data) = (Sccp(1, 2), dtap(3, SUBMIT));
    let mut messages = sccp.whole();
    let parts = [
        sccp.part(true, true, &data[..9]),
        sccp.part(true, true, &data[9..20]),
        sccp.data(true, &data[20..]),
    ];
    messages.splice(2..3, parts);
    assert_eq!(
        expect_hello(pcap(RAW_IP, over_m3ua(messages)))["frames"][0],
        5
    );
}

#[test]
fn both_sides_of_a_transfer_point_count_once_and_a_retransmission_still_counts() {
    let mut messages = Sccp(1, 2).whole();
    messages.insert(2, messages[2].clone());
    let times = [0, 100, 200, 9000, 9100, 9200, 9300, 9400, 9500];
    for uses_ipa in [[false, false], [true, false], [true, true]] {
        let mut associations = [Association::new(1, 5), Association::new(5, 2)];
        let mut connections = [Connection::new(1, 5), Connection::new(5, 2)];
        let mut frames = Vec::new();
        for (time, (up, sccp)) in times.into_iter().zip(&messages) {
            for hop in ends(*up, 0, 1) {
                frames.push((
                    time,
                    match uses_ipa[hop] {
                        true => connections[hop].send(*up, &ipa(0xfd, sccp)),
                        false => associations[hop].send(*up, &m3ua(ends(*up, 1, 2), sccp)),
                    },
                ));
            }
        }
        let run = check(timed_pcap(RAW_IP, frames));
        assert_eq!(
            (run.status, outcomes(&run)),
            (0, vec!["acked".to_owned()]),
            "{}",
            run.stdout
        );
        assert_eq!(run.records("transfer")[0]["retransmissions"], 1);
    }
}

#[test]
fn two_nodes_may_use_the_same_reference_at_the_same_time() {
    let (mut associations, mut frames) =
        ([Association::new(1, 2), Association::new(3, 2)], Vec::new());
    let second = [
        Sccp(1, 3).open("05247403535880080910100000001042"),
        Sccp(1, 3).exchange(),
    ]
    .concat();
    for (one, other) in Sccp(1, 2).whole().into_iter().zip(second) {
        frames.push(associations[0].send(one.0, &m3ua(ends(one.0, 1, 2), &one.1)));
        frames.push(associations[1].send(other.0, &m3ua(ends(other.0, 3, 2), &other.1)));
    }
    let run = check(pcap(RAW_IP, frames));
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["acked".to_owned(); 2])
    );
    assert!(
        run.records("transfer")
            .iter()
            .all(|transfer| transfer["frames"].as_array().unwrap().len() == 4)
    );
}

#[test]
fn references_pass_to_another_subscriber_even_if_the_release_was_missed() {
    let sccp = Sccp(1, 2);
    let second = [
        sccp.open("05247403535880080910100000001042"),
        sccp.exchange(),
    ]
    .concat();
    let run = check(pcap_with_silence(over_m3ua(
        [&sccp.whole()[..3], &second].concat(),
    )));
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["incomplete".to_owned(), "acked".to_owned()])
    );
    let acked = run
        .records("transfer")
        .into_iter()
        .find(|transfer| transfer["id"] == 2);
    assert_eq!(acked.unwrap()["imsi"], "001010000000124");
}

#[test]
fn without_the_set_up_the_two_directions_are_joined_by_their_content() {
    let transfer = expect_hello(pcap_with_silence(over_m3ua(Sccp(1, 2).exchange())));
    assert_eq!(transfer["frames"], serde_json::json!([1, 2, 3, 4]));
}

#[test]
fn a_wrong_guess_at_the_other_direction_raises_nothing() {
    let (own, other) = (Sccp(1, 2), Sccp(7, 8));
    let others_answer = [
        other.data(false, &dtap(3, "8904")),
        other.data(false, &dtap(3, "8901020363")),
    ];
    let messages = [&own.exchange()[..1], &others_answer, &own.exchange()[1..]].concat();
    let run = check(pcap_with_silence(over_m3ua(messages)));
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["acked".to_owned(); 2]),
        "{}",
        run.stdout
    );
}

#[test]
fn an_answer_that_fits_two_requests_is_given_to_neither() {
    let (one, other) = (Sccp(1, 2).exchange(), Sccp(7, 8).exchange());
    let run = check(pcap_with_silence(over_m3ua(
        [&one[..1], &other[..1], &one[1..3]].concat(),
    )));
    assert_eq!(run.status, 0, "{}", run.stdout);
    assert_eq!(outcomes(&run), ["incomplete", "incomplete", "acked"]);
}

#[test]
fn a_missed_confirm_keeps_the_imsi() {
    let mut messages = Sccp(1, 2).whole();
    messages.remove(1);
    assert_eq!(
        expect_hello(pcap_with_silence(over_m3ua(messages)))["imsi"],
        IMSI
    );
}

fn unitdata(header: &str, called: &str, calling: &str, data: &[u8], optional: &str) -> Octets {
    let parts = [lv(&hex(called)), lv(&hex(calling)), lv(data)];
    let count = if header.starts_with("09") { 3 } else { 4 };
    let pointer = |index: usize| (count - index + parts[..index].concat().len()) as u8;
    let mut pointers: Octets = (0..count).map(pointer).collect();
    if count == 4 && optional.is_empty() {
        pointers[3] = 0;
    }
    [hex(header), pointers, parts.concat(), hex(optional)].concat()
}

/// One MAP dialogue in each connectionless form.
pub fn connectionless() -> Vec<(&'static str, Octets)> {
    let (begin, end) = (hex(BEGIN), hex(END));
    let file = |messages| pcap(RAW_IP, over_m3ua(messages));
    let answer = (false, unitdata("0900", MSC, SMSC, &end, ""));
    let segment = |data, mark| {
        (
            true,
            unitdata("11010f", SMSC, MSC, data, &format!("1004{mark}aabbcc 00")),
        )
    };
    let long = after(
        &format!(
            "13010f 0700 1100 1b00 0000 0b{SMSC} 0b{MSC} {:02x}00",
            begin.len()
        ),
        &begin,
    );
    let (ansi_msc, ansi_smsc) = ("89 08 0a 447700091000", "c3 08 0201f5");
    let sua = |up, data: &[u8]| {
        let address = |digits| {
            let title = parameter(0x8001, &hex(&format!("00000004 0c000104 {digits}")));
            after(
                "0001 0005",
                &[title, parameter(0x8003, &[0, 0, 0, 8])].concat(),
            )
        };
        let [source, destination] = ends(up, "447700091000", "447700092000").map(address);
        (
            up,
            sigtran(
                7,
                1,
                &[
                    parameter(0x0102, &source),
                    parameter(0x0103, &destination),
                    parameter(0x010b, data),
                ]
                .concat(),
            ),
        )
    };
    vec![
        (
            "m3ua",
            file(vec![
                (true, unitdata("0900", SMSC, MSC, &begin, "")),
                answer.clone(),
            ]),
        ),
        (
            "m3ua",
            file(vec![
                segment(&begin[..20], "c2"),
                segment(&begin[20..40], "41"),
                segment(&begin[40..], "40"),
                answer.clone(),
            ]),
        ),
        (
            "",
            file(vec![
                segment(&begin[20..], "40"),
                segment(&begin[..20], "c1"),
                answer.clone(),
            ]),
        ),
        ("m3ua", file(vec![(true, long), answer])),
        (
            "",
            file(vec![
                (true, unitdata("0900", ansi_smsc, ansi_msc, &begin, "")),
                (false, unitdata("0900", ansi_msc, ansi_smsc, &end, "")),
            ]),
        ),
        (
            "sua",
            pcap(RAW_IP, over_sctp(vec![sua(true, &begin), sua(false, &end)])),
        ),
        (
            "",
            pcap(
                252,
                [&begin, &end].map(|tcap| after("000c 0004 74636170 0000 0000", tcap)),
            ),
        ),
    ]
}

#[test]
fn map_is_read_from_every_connectionless_form() {
    for (index, (_, file)) in connectionless().into_iter().enumerate() {
        println!("{index}");
        assert_eq!(expect_hello(file)["carrier"], "map");
    }
}

#[test]
fn unitdata_counts_once_when_a_transfer_point_translates_its_title() {
    let (mut near, mut far) = (Association::new(1, 5), Association::new(5, 2));
    let (begin, end) = (hex(BEGIN), hex(END));
    let frames = [
        near.send(
            true,
            &m3ua([1, 5], &unitdata("0900", SMSC, MSC, &begin, "")),
        ),
        far.send(
            true,
            &m3ua([5, 2], &unitdata("0900", "43 0200 08", MSC, &begin, "")),
        ),
        far.send(false, &m3ua([2, 5], &unitdata("0900", MSC, SMSC, &end, ""))),
        near.send(
            false,
            &m3ua([5, 1], &unitdata("0900", "43 0100 08", SMSC, &end, "")),
        ),
    ];
    assert_eq!(
        expect_hello(pcap(RAW_IP, frames))["frames"],
        serde_json::json!([1, 3])
    );
}

#[test]
fn a_returned_message_fails_its_transfer_with_the_cause() {
    let mut returned = unitdata("0901", MSC, SMSC, &hex(BEGIN), "");
    returned[0] = 0x0a;
    let messages = vec![
        (true, unitdata("0980", SMSC, MSC, &hex(BEGIN), "")),
        (false, returned),
    ];
    let run = check(pcap(RAW_IP, over_m3ua(messages)));
    assert_eq!(outcomes(&run), ["failed"]);
    assert!(
        run.stdout
            .contains("no translation for this specific address"),
        "{}",
        run.stdout
    );
}

#[test]
fn bssap_plus_and_other_subsystems_are_not_sms() {
    // A paging request of the Gs interface begins like DTAP.
    let gs = unitdata("0900", "4262", "4262", &dtap(3, "0904"), "");
    let mut location = [Sccp(1, 2).open(SERVICE_REQUEST), Sccp(1, 2).exchange()].concat();
    location[0].1[9] = 252;
    let run = check(pcap(
        RAW_IP,
        over_m3ua([vec![(true, gs)], location].concat()),
    ));
    assert_eq!(run.status, 3);
    assert_eq!(summary(&run)["unreadable"], serde_json::json!({}));
    assert!(run.stderr.contains("BSSAP+"), "{}", run.stderr);
}

#[test]
fn what_sigtran_refuses_is_why_a_message_failed() {
    for (refusal, words) in [
        (
            sigtran(0, 0, &parameter(0x000c, &hex("00000019"))),
            "SIGTRAN ERR with",
        ),
        (sigtran(2, 1, &parameter(0x0012, &hex("00000002"))), "DUNA"),
        (sigtran(3, 2, &[]), "ASP DOWN"),
    ] {
        let connection = Sccp(1, 2);
        let submit = connection.data(true, &dtap(3, SUBMIT));
        let mut messages = as_m3ua([connection.open(SERVICE_REQUEST), vec![submit]].concat());
        messages.push((false, refusal));
        let message = &check(pcap_with_silence(over_sctp(messages))).records("message")[0];
        assert!(
            message["reason"].as_str().unwrap().contains(words),
            "{message}"
        );
    }
}
