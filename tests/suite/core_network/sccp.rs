//! What only a capture shows: global titles, subsystems, one-way links and returned messages.

use super::assert_verdict;
use super::messages::*;
use crate::support::{Run, check};

/// A point code, a subsystem and the TBCD digits of a global title.
type Party = (u32, u8, &'static str);

const SMSC: Party = (1, 8, "447700090000");
const HLR: Party = (2, 6, "447700090050");
const THE_MSC: Party = (3, 8, "447700090010");

fn address((code, ssn, title): Party) -> String {
    let contents = match title {
        "" => format!("43{code:02x}00{ssn:02x}"),
        _ => format!("12{ssn:02x}001204{title}"),
    };
    format!("{:02x}{contents}", contents.len() / 2)
}

/// An MTP3 frame with a UDT (`0980`) or a UDTS (`0a` and its cause).
fn frame(header: &str, from: Party, to: Party, data: &str) -> Vec<u8> {
    let label = hex::encode((to.0 | from.0 << 14).to_le_bytes());
    let (called, calling) = (address(to), address(from));
    let pointers = [
        3,
        2 + called.len() / 2,
        1 + (called.len() + calling.len()) / 2,
    ]
    .map(|pointer| pointer as u8);
    let pointers = hex::encode(pointers);
    hex::decode(format!(
        "83{label}{header}{pointers}{called}{calling}{:02x}{data}",
        data.len() / 2
    ))
    .unwrap()
}

fn udt(from: Party, to: Party, data: String) -> Vec<u8> {
    frame("0980", from, to, &data)
}

/// The frames, each with its time in tenths of a second.
pub fn capture(frames: &[(u32, Vec<u8>)]) -> Vec<u8> {
    const MTP3: u32 = 141;
    let mut file: Vec<u8> = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, MTP3]
        .into_iter()
        .flat_map(u32::to_le_bytes)
        .collect();
    for (tenths, frame) in frames {
        let length = frame.len() as u32;
        file.extend(
            [
                1_800_000_000 + tenths / 10,
                tenths % 10 * 100_000,
                length,
                length,
            ]
            .into_iter()
            .flat_map(u32::to_le_bytes),
        );
        file.extend(frame);
    }
    file
}

/// A frame for tshark, which needs the subsystems to find MAP.
pub fn between_mscs(data: &str) -> Vec<u8> {
    frame("0980", SMSC, THE_MSC, data)
}

fn judge(frames: &[(u32, Vec<u8>)]) -> Run {
    check(capture(frames))
}

#[test]
fn the_responder_may_answer_from_another_address() {
    let by_msisdn = (2, 6, "447700091032");
    let without_title = (1, 8, "");
    let run = judge(&[
        (0, udt(SMSC, by_msisdn, begin(1, GATEWAY, &[&query("")]))),
        (
            1,
            udt(HLR, without_title, end(1, GATEWAY, &[&route(IMSI, "")])),
        ),
    ]);
    assert_verdict(&run, &["routing acked"], &[]);
}

#[test]
fn another_subsystem_of_the_node_has_its_own_ids() {
    let vlr = (3, 7, THE_MSC.2);
    let run = judge(&[
        (0, udt(THE_MSC, SMSC, begin(1, MO, &[&mo_v3()]))),
        (1, udt(vlr, HLR, begin(1, (1, 3), &[&invoke(1, 2, &[])]))),
        (2, udt(HLR, vlr, end(1, (1, 3), &[&error(1, 1, "")]))),
        (3, udt(SMSC, THE_MSC, end(1, MO, &[&result(1)]))),
    ]);
    assert_verdict(&run, &["mo acked"], &[]);
}

#[test]
fn a_message_must_go_to_the_node_of_its_route() {
    let alarms = |node| {
        let frames = [
            (0, udt(SMSC, HLR, begin(1, GATEWAY, &[&query("")]))),
            (1, udt(HLR, SMSC, end(1, GATEWAY, &[&route(IMSI, "")]))),
            (2, udt(SMSC, node, begin(2, MT, &[&mt(44, IMSI, "")]))),
        ];
        judge(&frames).alarms()
    };
    assert!(alarms(THE_MSC).is_empty());
    assert!(alarms((3, 8, "99447700090010")).is_empty());
    assert_eq!(alarms((3, 8, "447700090090")), ["map-mt-against-routing"]);
}

#[test]
fn a_returned_message_fails_its_transfer() {
    let request = begin(1, MT, &[&mt(44, IMSI, "")]);
    let frames = [
        (0, udt(SMSC, THE_MSC, request.clone())),
        (1, frame("0a01", THE_MSC, SMSC, &request)),
    ];
    for frames in [&frames[..], &frames[1..]] {
        let run = judge(frames);
        assert_verdict(&run, &["mt failed"], &[]);
        assert!(
            run.stdout.contains("returned it: no translation"),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn a_link_that_shows_one_direction_misses_no_answer() {
    let requests = [0, 9000].map(|time| {
        (
            time,
            udt(
                SMSC,
                HLR,
                begin((time / 9000) as u8, GATEWAY, &[&query("")]),
            ),
        )
    });
    assert_verdict(
        &judge(&requests),
        &["routing incomplete", "routing incomplete"],
        &[],
    );
    let answers = [
        (0, udt(HLR, SMSC, end(1, GATEWAY, &[&route(IMSI, "")]))),
        (9000, udt(HLR, SMSC, end(2, GATEWAY, &[&result(1)]))),
    ];
    assert_verdict(&judge(&answers), &["routing acked", "report acked"], &[]);
}

#[test]
fn a_message_on_both_sides_of_a_transfer_point_counts_once() {
    let via = |party: Party| (9, party.1, party.2);
    let (request, answer) = (begin(1, MO, &[&mo_v3()]), end(1, MO, &[&result(1)]));
    let run = judge(&[
        (0, udt(THE_MSC, via(SMSC), request.clone())),
        (0, udt(via(THE_MSC), SMSC, request)),
        (2, udt(SMSC, via(THE_MSC), answer.clone())),
        (2, udt(via(SMSC), THE_MSC, answer)),
    ]);
    assert_verdict(&run, &["mo acked"], &[]);
    assert_eq!(run.records("transfer")[0]["retransmissions"], 0);
}
