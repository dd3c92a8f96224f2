//! What a message holds: WAP Push, a SIM's packets, plain text, EMS and the marks in the summary.

use serde_json::json;

use super::{TIME, assert_includes, decode, decode_all, encode};
use crate::support::{smstrace, smstrace_with, tshark};

const PUSH: &str = "--port 2948:9200";

fn deliver(flags: &str, data: &[u8]) -> String {
    let data = hex::encode(data);
    encode(&format!(
        "deliver --from 12345 --time {TIME} {flags} --data {data}"
    ))
}

/// The summary of the last part, after the sender.
fn summary(pdus: &str) -> String {
    let tree = smstrace_with(&["decode", "--layer", "tpdu"], pdus).ok();
    let line = tree.lines().rfind(|line| line.starts_with("SMS-DELIVER"));
    line.unwrap().split_once(": ").unwrap().1.to_owned()
}

fn notification(location: &str) -> Vec<u8> {
    let headers: &[u8] = b"\x07\x06\x03\xbe\xaf\x84\x8c\x82\x98id-1\0\x8d\x93\
        \x89\x19\x80+447700900456/TYPE=PLMN\0\x96\x07\xeaCaf\xc3\xa9\0\x8a\x81\x8e\x02\x30\x39\
        \x88\x04\x81\x02\x0e\x10\x83";
    [headers, location.as_bytes(), b"\0"].concat()
}

const REPORT: &[u8] =
    b"\x08\x06\x01\xbe\x8c\x86\x8d\x92\x8bm-9\0\x97+447700900456/TYPE=PLMN\0\x85\x04\x65\x00\x00\x00\x95\x82";
/// The text is in the string table.
const INDICATION: &[u8] = b"\x09\x06\x01\xae\x02\x05\x6a\x08Pay now\0\
    \x45\xc6\x0f\x03example\0\x88\x03bill\0\x08\x01\x83\x00\x01\x01";
const LOADING: &[u8] = b"\x0a\x06\x01\xb0\x02\x06\x6a\x00\x85\x09\x03example.net/x\0\x06\x01";

fn provisioning(parameters: &[u8]) -> Vec<u8> {
    let start: &[u8] = b"\x0b\x06\x04\x03\xb6\x91\x81\x03\x0b\x6a\x00\x45\xc6\x51\x01\xc6\x53\x01";
    [start, parameters, b"\x01\x01\x01"].concat()
}

#[test]
fn an_mms_notification_is_read_over_its_parts_in_any_order() {
    let location = format!("http://example.org/{}", "a".repeat(150));
    let pdus = deliver(PUSH, &notification(&location));
    let reversed: Vec<_> = pdus.lines().rev().collect();
    for pdus in [&pdus, &reversed.join("\n")] {
        let text = smstrace_with(&["decode", "--json"], pdus).ok();
        assert_eq!(text.lines().last().unwrap().matches("\"mms\":{").count(), 1);
        let whole = decode_all("", pdus).pop().unwrap();
        let mms = json!({ "type": "m-notification-ind", "transaction": "id-1", "version": "1.3",
            "from": "+447700900456/TYPE=PLMN", "subject": "Café", "class": "advertisement",
            "size": 12345, "expiry": 3600, "location": location });
        assert_eq!((&whole["mms"], &whole["problems"]), (&mms, &json!([])));
        assert_eq!(whole["wap"]["application"], "x-wap-application:mms.ua");
        assert_eq!(
            summary(pdus),
            "MMS notification from +447700900456, 12345 octets, \"Café\""
        );
    }
    // The first part alone shows what it can, but no address that is cut.
    let first = decode("", pdus.lines().next().unwrap());
    assert_includes(
        &first,
        &json!({ "mms": { "size": 12345, "location": null }, "problems": [] }),
    );
    let json = smstrace_with(&["decode", "--json"], &pdus).ok();
    assert_eq!(
        smstrace_with(&["encode", "json"], json).ok().trim_end(),
        pdus
    );
}

#[test]
fn the_summary_says_what_is_inside() {
    let command = hex::decode("00100d00010000b00010000000002a00a0a4").unwrap();
    let response = hex::decode("000b0ab00010000000002a0009").unwrap();
    let ciphered = hex::decode("001412b000109e3c51d7a28b46f01c77e5093ab2d468").unwrap();
    let port = provisioning(b"\x87\x23\x06\x039201\0\x01");
    let cases: [(&str, &[u8], &str); 11] = [
        (
            PUSH,
            REPORT,
            "MMS delivery report for +447700900456: rejected",
        ),
        (
            PUSH,
            INDICATION,
            "Service Indication for https://www.example.org/bill, \"Pay now\"",
        ),
        (PUSH, LOADING, "Service Loading of http://example.net/x"),
        (PUSH, &port, "provisioning of PXLOGICAL/PORT"),
        (
            PUSH,
            b"\x01\x06\x01\x83Hello",
            "WAP Push of text/plain, \"Hello\"",
        ),
        ("--udh 7000", &command, "SIM command packet, TAR b00010"),
        (
            "--udh 7100",
            &response,
            "SIM response packet, TAR b00010: TAR unknown",
        ),
        (
            "--udh 7100",
            &ciphered,
            "SIM response packet, TAR b00010: ciphered",
        ),
        ("", b"BEGIN:VCARD\xe9", "vCard, \"BEGIN:VCARD\u{fffd}\""),
        ("", b"just text", "8-bit text, \"just text\""),
        ("", b"\x1b[2Jtext", "8 octets of data"),
    ];
    for (flags, data, expected) in cases {
        assert_eq!(summary(&deliver(flags, data)), expected);
    }
    for (flags, expected) in [
        ("--flash", "flash, \"Hi\""),
        ("--pid 0x40", "silent (type 0), \"Hi\""),
        ("--dcs 0xd8", "voicemail waiting, \"Hi\""),
        ("--dcs 0xd8 --element 1:8102", "fax: 2 waiting, \"Hi\""),
        ("--element 10:000231", "EMS, \"Hi\""),
    ] {
        assert_eq!(
            summary(&encode(&format!("deliver --from 12345 --text Hi {flags}"))),
            expected
        );
    }
}

#[test]
fn a_listing_says_what_each_message_holds() {
    let wrap = "--as cp --smsc +15555550100";
    let location = format!("http://example.org/{}", "a".repeat(150));
    let pdus = [
        deliver(&format!("{PUSH} {wrap}"), &notification(&location)),
        encode(&format!("deliver --from 12345 --text Hi --flash {wrap}")),
        encode(&format!("deliver --from 12345 --text Ho {wrap}")),
    ];
    let mut script = String::new();
    for pdu in pdus.iter().flat_map(|pdus| pdus.lines()) {
        let replies = encode(&format!("reply {pdu}")).replace('\n', "\nup ");
        script += &format!("down {pdu}\nup {replies}\ndown {}04\n", &pdu[..2]);
    }
    let script = script.replace('\n', " imsi=001010000000001\n");
    let listing = smstrace_with(&["list", "--messages", "--json", "-"], &script).json_lines();
    let mut contents: Vec<_> = listing
        .iter()
        .map(|line| line["contents"].as_str())
        .collect();
    contents.sort_unstable();
    let mms = "MMS notification from +447700900456, 12345 octets: Café";
    assert_eq!(contents, [None, Some(mms), Some("flash")]);
    assert!(
        smstrace_with(&["list", "-"], &script)
            .ok()
            .contains("[flash] Hi")
    );
}

#[test]
fn the_headers_of_a_sim_packet_and_ems_have_keys() {
    let packet = hex::decode("00141111211a25b000100000000100000badcafea0a4").unwrap();
    let ota = json!({ "type": "command", "spi": "1121", "integrity": 1, "ciphered": 0,
        "counting": 2, "por": 1, "por_submit": 1, "kic_name": "reserved, key set 1",
        "kid_name": "CRC 32", "tar": "b00010", "counter": 256, "checksum": "0badcafe", "data": "a0a4" });
    assert_includes(
        &decode("", &deliver("--udh 7000", &packet)),
        &json!({ "ota": ota, "problems": [] }),
    );
    let pdu = encode("submit --to 12345 --text Hello --element 10:0103359a --element 11:0502");
    assert_eq!(
        smstrace(&["decode", &pdu, "-e", "tp.udh.meaning"]).ok(),
        "characters 2 to 4: bold, italic, large, centred, bright red on white,\
         the sound \"ding\" after character 5\n"
    );
}

#[test]
fn a_broken_payload_is_a_note() {
    let deep = [
        &b"\x01\x06\x01\xae\x02\x05\x6a\x00"[..],
        &[0x45; 40],
        &[1; 40],
    ]
    .concat();
    let command = hex::decode("00400d00010000b00010000000002a00a0a4").unwrap();
    let cases: [(&str, &[u8], &str); 5] = [
        (PUSH, b"\x01\x40\x00", "PDU type is not that of a push"),
        (
            PUSH,
            &REPORT[..12],
            "Header of the MMS message is cut short",
        ),
        (
            PUSH,
            &INDICATION[..24],
            "WBXML document is cut short or not well formed",
        ),
        (PUSH, &deep, "WBXML document nests more than 16 elements"),
        (
            "--udh 7000",
            &command,
            "Length of the packet is not that of the data",
        ),
    ];
    for (flags, data, message) in cases {
        let pdu = deliver(flags, data);
        let note = json!({ "rule": "tp-bad-contents", "severity": "note", "message": message });
        assert_includes(&decode("", &pdu)["problems"][0], &note);
        assert!(summary(&pdu).starts_with("broken "));
    }
}

#[test]
fn no_change_to_a_payload_makes_an_error_of_the_tpdu() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples = [
        &notification("http://example.org/1"),
        REPORT,
        INDICATION,
        LOADING,
    ];
    let mut pdus = String::new();
    for round in 0..1500 {
        let mut data = samples[round % samples.len()].to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..data.len());
            data[at] = [random.u8(..), random.u8(..5), random.u8(0x80..0x90)][random.usize(..3)];
        }
        data.truncate(random.usize(1..2 * data.len()));
        let header = ["0605040b8423f0", "0605040b8423f0", "027000", "027100"][random.usize(..4)];
        let (length, data) = (header.len() / 2 + data.len(), hex::encode(data));
        pdus += &format!("4100048121430004{length:02x}{header}{data}\n");
    }
    for view in ["--json", "-x"] {
        let shown = smstrace_with(&["decode", "--layer", "tpdu", view], &pdus).ok();
        assert!(!shown.contains('\u{1b}'));
    }
}

/// tshark's view of these messages, which each fit one TPDU.
fn dissected(pushes: &[&[u8]], arguments: &[&str]) -> String {
    let wrap = format!("{PUSH} --as cp --smsc +15555550100");
    let lines = pushes
        .iter()
        .map(|data| format!("down {}\n", deliver(&wrap, data)));
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("push.pcap");
    let generate = [
        "generate",
        "-",
        "--carrier",
        "sgs",
        "-o",
        capture.to_str().unwrap(),
    ];
    smstrace_with(&generate, lines.collect::<String>()).ok();
    tshark(&capture, &[&["-Y", "wsp"], arguments].concat())
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_wap_push_and_mms() {
    let names = [
        "wsp.header.content_type",
        "mmse.transaction_id",
        "mmse.from",
        "mmse.to",
        "mmse.message_size",
        "mmse.content_location",
        "mmse.message_id",
        "mmse.mms_version",
    ];
    let flags: Vec<_> = names.iter().flat_map(|name| ["-e", name]).collect();
    let pushes = [
        &notification("http://example.org/1"),
        REPORT,
        INDICATION,
        LOADING,
    ];
    let theirs = dissected(&pushes, &[&["-T", "fields"], &flags[..]].concat());
    let pdus = pushes.map(|data| deliver(PUSH, data)).join("\n");
    assert_eq!(
        smstrace_with(&[&["decode"], &flags[..]].concat(), pdus).ok(),
        theirs
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_agrees_on_every_token_of_provisioning() {
    let tokens = (0..2).flat_map(|page| (7..=0xff_u8).map(move |token| (page, token)));
    let mut known: Vec<(Vec<u8>, String)> = Vec::new();
    let pushes: Vec<_> = (tokens.filter(|(_, token)| token & 0x3f > 4))
        .map(|(page, token)| match token {
            ..0x80 => provisioning(&[0x87, 0, page, token, 1]),
            _ => provisioning(&[0x87, 0, page, 5, token, 1]),
        })
        .collect();
    let pdus = pushes.iter().map(|data| {
        format!(
            "4100048121430004{:02x}0605040b8423f0{}\n",
            data.len() + 7,
            hex::encode(data)
        )
    });
    let trees = smstrace_with(&["decode", "--layer", "tpdu"], pdus.collect::<String>()).ok();
    let elements = trees
        .lines()
        .filter_map(|line| line.trim().strip_prefix("Element: parm "));
    for (push, element) in pushes.iter().zip(elements) {
        if !element.contains("0x") {
            known.push((push.clone(), element.split('"').nth(1).unwrap().to_owned()));
        }
    }
    assert!(known.len() > 150, "{}", known.len());
    let pushes: Vec<_> = known.iter().map(|(push, _)| &push[..]).collect();
    let theirs = dissected(&pushes, &["-V"]);
    let frames: Vec<_> = theirs.split("\nFrame ").collect();
    assert_eq!(frames.len(), known.len());
    for (frame, (push, word)) in frames.iter().zip(&known) {
        // tshark 4.0 lacks six values of version 1.1, and spells 1X as IX.
        let lacking = ["", "AAA", "HA", ",", "HTTP-", "BASIC", "DIGEST"];
        let is_there = lacking.contains(&word.as_str())
            || frame.replace("-IX-", "-1X-").contains(&format!("'{word}'"));
        assert!(is_there, "{word} of {}:\n{frame}", hex::encode(push));
    }
}
