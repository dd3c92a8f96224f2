//! `decode`, `encode` and `explain`.

use serde_json::json;

use super::*;
use crate::support::{smstrace, smstrace_with, tshark};

fn decode(octets: &[u8], flags: &[&str]) -> Value {
    smstrace(&[&["decode", "--json", &hex::encode(octets)], flags].concat())
        .json_lines()
        .remove(0)
}

fn encode(arguments: &str) -> Vec<Value> {
    let arguments: Vec<_> = ["encode"].into_iter().chain(arguments.split(' ')).collect();
    smstrace_with(&["decode", "--json"], smstrace(&arguments).ok()).json_lines()
}

#[test]
fn the_alphabet_follows_data_coding_and_what_the_octets_show() {
    let cases: [(u8, &[u8], &str, &str); 9] = [
        (0, b"a\x11b\0c \x1b\x65", "a_b@c €", "gsm7"),
        (0, b"Caf\xe9", "Café", "latin1"),
        (0, b"a_b@example.org", "a_b@example.org", "ascii"),
        (0, b"f\x7er", "für", "gsm7"),
        (1, b"5\x01", "5£", "gsm7"),
        (3, b"Ol\xe9", "Olé", "latin1"),
        (6, b"\xb4\xd0", "Да", "ISO-8859-5"),
        (8, b"\xd8\x3d\xde\x42", "🙂", "ucs2"),
        (0xf0, b"Flash\0!", "Flash@!", "gsm7"),
    ];
    for (coding, data, text, alphabet) in cases {
        let smpp = &decode(
            &Short {
                coding,
                data,
                ..HELLO
            }
            .pdu(SUBMIT, 1),
            &[],
        )["smpp"];
        assert_eq!([&smpp["text"], &smpp["alphabet"]], [text, alphabet]);
    }
    let packed = Short {
        data: b"\xc8\x32\x9b\xfd\x06",
        ..HELLO
    }
    .pdu(SUBMIT, 1);
    assert_eq!(
        decode(&packed, &["--smpp-alphabet", "packed"])["smpp"]["text"],
        "Hello"
    );
    let tree = smstrace(&["decode", &hex::encode(HELLO.pdu(SUBMIT, 1))]).ok();
    assert!(tree.contains("Assumed --smpp-alphabet: gsm7"), "{tree}");
}

#[test]
fn a_receipt_is_read_in_each_dialect() {
    let wide: Vec<u8> = "id:a1 stat:UNDELIV err:5"
        .encode_utf16()
        .flat_map(u16::to_be_bytes)
        .collect();
    let cases: [(u8, &[u8], &[u8]); 6] = [
        (0, b"id:a1 sub:001 dlvrd:000 submit date:2403050800 stat:UNDELIV err:5 Text:stat:DELIVRD id:9", b""),
        (0, b"STAT:UNDELIV ID:a1\0", b""),
        (8, b"id:a1 stat:UNDELIV", b""),
        (8, &wide, b""),
        (0, b"", b"\0\x1e\0\x03a1\0\x04\x27\0\x01\x05"),
        (0, b"id: sub:001 stat:UNDELIV", b"\0\x1e\0\x03a1\0"),
    ];
    for (coding, data, tlvs) in cases {
        let record = decode(
            &Short {
                esm_class: 4,
                coding,
                data,
                tlvs,
                ..HELLO
            }
            .pdu(DELIVER, 1),
            &[],
        );
        let receipt = &record["smpp"]["receipt"];
        assert_eq!(
            [&receipt["id"], &receipt["stat"]],
            ["a1", "UNDELIV"],
            "{record}"
        );
        assert_eq!(record["problems"], json!([]));
    }
}

#[test]
fn whatever_decodes_is_built_again_and_obeys_an_edit() {
    let part = Short {
        esm_class: 0x40,
        data: b"\x05\0\x03\x09\x02\x01Hi",
        tlvs: b"\x14\x01\0\x02ab\x02\x04\0\x02\0\x07",
        ..HELLO
    };
    let all = [
        bind(9, "secret"),
        part.pdu(SUBMIT, u32::MAX),
        Short {
            data: b"",
            tlvs: b"\x04\x24\0\x02Hi\0\x05\0\x01\x02",
            ..HELLO
        }
        .pdu(DELIVER, 0),
        pdu(
            0x21,
            0,
            3,
            b"\0\0\0\0\x02\x01\x01\x01123\0\x02list\0\0\0\0\0\0\0\0\0\0\x01x",
        ),
        pdu(RESPONSE | 0x21, 0, 3, b"id\0\x01\x01\x01123\0\0\0\0\x0b"),
        pdu(RESPONSE | SUBMIT, 0x58, 3, b""),
        pdu(RESPONSE | SUBMIT, 0x58, 3, b"\0\0\0"),
        pdu(0x15, 0, 3, b"\0"),
    ];
    for octets in &all {
        let mut record = decode(octets, &[]);
        record["hex"] = Value::Null;
        assert_eq!(
            smstrace(&["encode", "json", &record.to_string()])
                .ok()
                .trim(),
            hex::encode(octets)
        );
    }
    let mut record = decode(&all[1], &[]);
    (record["smpp"]["text"], record["tp"]["concat"]["part"]) = (json!("5€"), json!(2));
    let edited = Short {
        data: b"\x05\0\x03\x09\x02\x025\x1b\x65",
        ..part
    }
    .pdu(SUBMIT, u32::MAX);
    assert_eq!(
        smstrace(&["encode", "json", &record.to_string()])
            .ok()
            .trim(),
        hex::encode(edited)
    );
}

#[test]
fn a_broken_pdu_names_its_field_and_shows_what_came_before() {
    let whole = HELLO.pdu(SUBMIT, 1);
    let record = decode(&pdu(SUBMIT, 0, 1, &whole[16..whole.len() - 2]), &[]);
    let problem = &record["problems"][0];
    assert_eq!(record["smpp"]["destination"], PHONE);
    assert_eq!(
        [&problem["rule"], &problem["field"]],
        ["smpp-malformed", "smpp.ud"]
    );
    assert_eq!(problem["offset"], whole.len() - 5);
}

#[test]
fn a_pasted_segment_gives_each_of_its_pdus() {
    let segment = [HELLO.pdu(SUBMIT, 1), pdu(0x15, 0, 2, b"")].concat();
    let commands = smstrace(&["decode", &hex::encode(segment), "-e", "smpp.command"]).ok();
    assert_eq!(commands, "submit_sm\nenquire_link\n");
}

#[test]
fn the_tree_of_a_pasted_bind_hides_its_password() {
    let tree = smstrace(&["decode", "-x", &hex::encode(bind(9, "zzzzzz"))]).ok();
    assert!(
        tree.contains("shop") && !tree.contains("zzz") && !tree.contains("7a"),
        "{tree}"
    );
}

#[test]
fn a_long_text_is_split_in_each_of_three_ways() {
    let text = "x".repeat(200);
    let split = |how| {
        encode(&format!(
            "smpp-submit --to +{PHONE} --text {text} --sequence 5 --split {how}"
        ))
    };
    let (header, sar, payload) = (split("header"), split("sar"), split("payload"));
    assert_eq!(header[0]["smpp"]["text"], text[..153]);
    assert_eq!(
        [
            &header[1]["smpp"]["sequence"],
            &header[1]["smpp"]["esm_class"]
        ],
        [6, 0x40]
    );
    assert_eq!(
        [
            &header[1]["joined"]["text"],
            &sar[1]["joined"]["text"],
            &payload[0]["smpp"]["text"]
        ],
        [&text; 3].map(String::as_str)
    );
    assert_eq!(
        sar[1]["smpp"]["tlvs"][2],
        json!({"tag": 0x20f, "name": "sar_segment_seqnum", "value": 2})
    );
    assert_eq!(payload[0]["smpp"]["tlvs"][0]["name"], "message_payload");
}

#[test]
fn the_forms_build_what_the_specification_lays_out() {
    let built = |arguments: &str| encode(arguments)[0]["hex"].clone();
    assert_eq!(
        built("smpp-bind --system-id shop --password secret"),
        hex::encode(bind(9, "secret"))
    );
    assert_eq!(
        built("smpp submit_sm_resp --sequence 3 --status throttled"),
        hex::encode(pdu(RESPONSE | SUBMIT, 0x58, 3, b""))
    );
    let latin = &encode(&format!(
        "smpp-submit --to +{PHONE} --text São --data-coding 3 --validity 26h"
    ))[0]["smpp"];
    assert_eq!(
        [&latin["ud"], &latin["validity"]],
        ["53e36f", "000001020000000R"]
    );
}

#[test]
fn a_status_is_explained_by_number_or_name() {
    let by_number = smstrace(&["explain", "smpp-status", "88"]).ok();
    assert!(by_number.contains("ESME_RTHROTTLED"), "{by_number}");
    assert_eq!(
        smstrace(&["explain", "smpp-status", "ESME_RTHROTTLED"]).ok(),
        by_number
    );
    assert!(
        smstrace(&["explain", "smpp-status", "0x401"])
            .ok()
            .contains("vendor")
    );
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_what_encode_and_generate_write() {
    let forms = [
        ("app>smsc", "smpp-bind --system-id shop --password secret"),
        ("smsc>app", "smpp bind_transceiver_resp --id centre"),
        (
            "app>smsc",
            "smpp-submit --from Shop --to +447700900123 --text Привет --receipt --sequence 2",
        ),
        ("smsc>app", "smpp submit_sm_resp --sequence 2 --id 4f2a"),
        (
            "smsc>app",
            "smpp-receipt --from +447700900123 --to Shop --id 4f2a --stat EXPIRED",
        ),
    ];
    let line = |(nodes, form): (&str, &str)| {
        format!(
            "{nodes} smpp {}\n",
            encode(form)[0]["hex"].as_str().unwrap()
        )
    };
    let capture = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &capture,
        smstrace_with(&["generate", "-", "-o", "-"], forms.map(line).concat()).octets,
    )
    .unwrap();
    let fields = [
        "system_id",
        "destination_addr",
        "message_text",
        "message_id",
        "receipted_message_id",
        "message_state",
    ];
    let fields = fields.map(|field| format!("-esmpp.{field}"));
    let mut arguments = vec!["-Y", "smpp && !_ws.malformed", "-Tfields", "-Eseparator=,"];
    arguments.extend(fields.iter().map(String::as_str));
    let read = tshark(capture.path(), &arguments);
    let rows: Vec<_> = read.lines().collect();
    assert_eq!(
        rows[..4],
        [
            "shop,,,,,",
            "centre,,,,,",
            ",447700900123,Привет,,,",
            ",,,4f2a,,"
        ]
    );
    assert!(
        rows[4].starts_with(",Shop,") && rows[4].ends_with(",4f2a,3"),
        "{read}"
    );
}
