//! Abis.

use super::packets::*;
use super::{expect_hello, outcomes};
use crate::support::check;

const SDCCH: u8 = 0x41;
const TCH: u8 = 0x0a;

fn layer_3(up: bool, channel: u8, sapi: u8, message: &str) -> (bool, Octets) {
    let (kind, len) = (1 + u8::from(up), message.len() / 2);
    (
        up,
        hex(&format!(
            "03{kind:02x} 01{channel:02x} 02{sapi:02x} 0b{len:04x} {message}"
        )),
    )
}

fn open(channel: u8) -> Vec<(bool, Octets)> {
    vec![
        (false, hex(&format!("0821 01{channel:02x} 0300"))),
        (
            true,
            hex(&format!(
                "0206 01{channel:02x} 0200 0b0010 {SERVICE_REQUEST}"
            )),
        ),
    ]
}

fn exchange(channel: u8) -> Vec<(bool, Octets)> {
    EXCHANGE.map(|(up, cp)| layer_3(up, channel, 3, cp)).into()
}

fn over_ipa(messages: Vec<(bool, Octets)>) -> Octets {
    let mut connection = Connection::new(1, 2);
    pcap_with_silence(
        messages
            .into_iter()
            .map(|(up, rsl)| connection.send(up, &ipa(0, &rsl))),
    )
}

/// I frames on TEI 1, each sent twice.
pub fn over_lapd() -> Octets {
    let messages = (0_u8..).zip([open(SDCCH), exchange(SDCCH)].concat());
    let frames = messages.flat_map(|(number, (up, rsl))| {
        let address = if up { "0003" } else { "0203" };
        [0, 1].map(|poll| after(&format!("{address} {:02x} {poll:02x}", number << 1), &rsl))
    });
    pcap(203, frames)
}

#[test]
fn rsl_is_read_over_ipa_and_over_lapd() {
    for file in [
        over_ipa([open(SDCCH), exchange(SDCCH)].concat()),
        over_lapd(),
    ] {
        let transfer = expect_hello(file);
        assert_eq!(
            (&transfer["carrier"], &transfer["imsi"]),
            (&"abis".into(), &IMSI.into())
        );
    }
}

#[test]
fn a_transfer_is_followed_through_an_assignment() {
    let assignment = vec![
        (false, hex("0821 010a 0301")),
        layer_3(false, SDCCH, 0, "062e0a000100"),
        (true, hex("0206 010a 0200")),
        layer_3(true, TCH, 0, "062900"),
        (false, hex("082e 0141")),
    ];
    let messages = [
        &open(SDCCH),
        &exchange(SDCCH)[..2],
        &assignment,
        &exchange(TCH)[2..],
    ]
    .concat();
    assert_eq!(
        expect_hello(over_ipa(messages))["frames"],
        serde_json::json!([3, 4, 10, 11])
    );
}

#[test]
fn a_phone_that_is_sent_to_an_unseen_cell_leaves_its_transfer_incomplete() {
    let handover = [
        layer_3(false, SDCCH, 0, "062b00010a00010500"),
        (true, hex("0824 0141 1a0101")),
        (false, hex("082e 0141")),
    ];
    let run = check(over_ipa(
        [&open(SDCCH), &exchange(SDCCH)[..2], &handover].concat(),
    ));
    assert_eq!(
        (run.status, outcomes(&run)),
        (0, vec!["incomplete".to_owned()])
    );
}

#[test]
fn a_channel_that_fails_ends_its_transfer_and_serves_the_next_phone() {
    let failure = [(true, hex("0824 0141 1a0101")), (false, hex("082e 0141"))];
    let run = check(over_ipa(
        [
            &open(SDCCH),
            &exchange(SDCCH)[..2],
            &failure,
            &open(SDCCH),
            &exchange(SDCCH),
        ]
        .concat(),
    ));
    assert_eq!(outcomes(&run), ["failed", "acked"]);
    assert!(run.stdout.contains("radio link failure"));
}
