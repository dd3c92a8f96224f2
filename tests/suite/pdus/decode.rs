//! Values, problems and views. The octets are laid out from the specifications, field by field.

use serde_json::{Value, json};

use super::{CP_DATA, RP_DATA, SUBMIT, TIME, assert_includes, decode, decode_all, encode};
use crate::support::{smstrace, smstrace_with};

/// An SMS-DELIVER from +447700900123 up to TP-PID, without and with a header.
const FROM: &str = "04 0c91447700091032";
const FROM_WITH_HEADER: &str = "44 0c91447700091032";
const SCTS: &str = "42305060708040";

#[test]
fn every_layer_is_read_down_to_the_text() {
    let expected = json!({
        "hex": CP_DATA, "layer": "cp", "dir": "up",
        "cp": {"type": "CP-DATA", "ti": 0, "ti_flag": 0},
        "rp": {"type": "RP-DATA", "ref": 5, "da": "15555550100", "da_ton": 1, "da_npi": 1},
        "tp": {"type": "SMS-SUBMIT", "mr": 7, "da": "447700900123", "alphabet": "gsm7", "udl": 5, "text": "Hello"},
        "problems": [],
    });
    assert_includes(&decode("", CP_DATA), &expected);
}

#[test]
fn tpdus_of_every_kind_give_their_values() {
    let cases = [
        (
            format!("{FROM} 00 00 4230506070802b 00"),
            json!({"scts": "2024-03-05T06:07:08-08:00", "text": ""}),
        ),
        (
            format!("{FROM} 00 00 99211332959532 00"),
            json!({"scts": "1999-12-31T23:59:59+05:45"}),
        ),
        (
            format!("04 07d0c2b07b0d 00 00 {SCTS} 00"),
            json!({"oa": "Bank", "oa_ton": 5}),
        ),
        (
            format!("04 0581 1a00fb 00 00 {SCTS} 00"),
            json!({"oa": "*100#"}),
        ),
        // Seven spare bits are no "@", and a counted one is.
        (
            format!("{FROM} 00 00 {SCTS} 07 31d98c56b3dd00"),
            json!({"text": "1234567"}),
        ),
        (
            format!("{FROM} 00 00 {SCTS} 08 31d98c56b3dd00"),
            json!({"text": "1234567@"}),
        ),
        (format!("{FROM} 00 00 {SCTS} 02 9b32"), json!({"text": "€"})),
        (
            format!("{FROM} 00 08 {SCTS} 06 0041d83dde00"),
            json!({"text": "A😀"}),
        ),
        (
            format!("{FROM} 7f f6 {SCTS} 02 cafe"),
            json!({"text": null, "ud": "cafe", "class": 2}),
        ),
        (
            format!("{FROM} 00 c8 {SCTS} 01 41"),
            json!({"text": "A", "alphabet": "gsm7"}),
        ),
        (
            format!("{FROM} 00 e8 {SCTS} 02 0041"),
            json!({"text": "A", "alphabet": "ucs2"}),
        ),
        (
            format!("{FROM} 00 20 {SCTS} 02 0041"),
            json!({"text": null, "ud": "0041"}),
        ),
        (
            format!("{FROM_WITH_HEADER} 00 00 {SCTS} 08 0500032a0201 82"),
            json!({"text": "A", "concat": {"ref": 42, "total": 2, "part": 1}}),
        ),
        (
            format!("{FROM_WITH_HEADER} 00 00 {SCTS} 09 06080401020302 41"),
            json!({"text": "A", "concat": {"ref": 258}}),
        ),
        (
            format!("{FROM_WITH_HEADER} 00 04 {SCTS} 0b 0605040b8423f0 01060183"),
            json!({"ports": {"dst": 2948, "dst_name": "WAP push", "src": 9200}}),
        ),
        (
            format!("{FROM_WITH_HEADER} 00 04 {SCTS} 05 0401028003"),
            json!({"udh": [{"iei": 1, "name": "message waiting", "store": 1, "profile": 0, "waiting": 0, "count": 3}]}),
        ),
        (
            "11 00 04812143 00 00 a8 00".into(),
            json!({"vp": 168, "vp_seconds": 172_800}),
        ),
        (
            "09 00 04812143 00 00 03102003000000 00".into(),
            json!({"vp_seconds": 3750}),
        ),
        (
            "09 00 04812143 00 00 82002d00000000 00".into(),
            json!({"vp_seconds": 45}),
        ),
        (
            format!("19 00 04812143 00 00 {SCTS} 00"),
            json!({"vp_time": TIME}),
        ),
        (
            format!("06 07 04812143 {SCTS} {SCTS} 46"),
            json!({"type": "SMS-STATUS-REPORT", "st_name": "failed: validity period expired", "pi": null}),
        ),
        (
            format!("06 07 04812143 {SCTS} {SCTS} 00 8400 01 41"),
            json!({"pi_ext": "00", "text": "A"}),
        ),
        (
            "22 08 00 02 07 04812143 00".into(),
            json!({"type": "SMS-COMMAND", "ct_name": "delete", "mn": 7}),
        ),
    ];
    for (hex, expected) in cases {
        assert_includes(
            &decode("", &hex),
            &json!({"layer": "tpdu", "tp": expected, "problems": []}),
        );
    }
}

#[test]
fn a_report_is_read_by_where_it_came_from() {
    let tp = |flags, hex| decode(flags, hex)["tp"].take();
    assert_includes(
        &tp("--in rp-error", "00d300"),
        &json!({"type": "SMS-DELIVER-REPORT", "fcs": 0xd3}),
    );
    assert_includes(
        &tp("--in rp-ack", "00017f"),
        &json!({"fcs": null, "pid": 0x7f}),
    );
    assert_includes(
        &tp("--in rp-ack", "010042305060708040"),
        &json!({"type": "SMS-SUBMIT-REPORT", "scts": TIME}),
    );
}

#[test]
fn national_tables_give_their_letters() {
    // The language, then the characters at code 0x60 when locked and at 0x09 or 0x47 when shifted.
    let locked = "ç¿~ৎૐॐ\u{cd5}\u{d57}\u{b56}\u{a51}ௐ\u{c55}\u{654}".chars();
    for (language, letter) in (1..).zip(locked) {
        // Three fill bits follow a header of four octets.
        let hex = format!("{FROM_WITH_HEADER} 00 00 {SCTS} 06 032501{language:02x} 0003");
        assert_eq!(
            decode("", &hex)["tp"]["text"],
            letter.to_string(),
            "language {language}"
        );
    }
    let shifted = format!("{FROM_WITH_HEADER} 00 00 {SCTS} 07 03240101 d81c01");
    assert_eq!(decode("", &shifted)["tp"]["text"], "Ğ");
}

#[test]
fn each_format_rule_names_its_field_and_offset() {
    let cases = [
        ("cp", "09", "cp-too-short error cp.type 1"),
        ("cp", "7904", "cp-reserved-ti error cp.ti 0"),
        ("cp", "0902", "cp-unknown-type error cp.type 1"),
        ("cp", "090100", "cp-bad-mandatory-ie error cp.ud 2"),
        ("cp", &CP_DATA[..60], "cp-bad-mandatory-ie error cp.ud 3"),
        ("cp", "090400", "cp-trailing-octets note cp.trailing 2"),
        ("cp", "091001", "cp-unknown-cause warning cp.cause 2"),
        ("cp", "09010103", "rp-too-short error rp.ref 4"),
        ("rp", "0705", "rp-reserved-mti error rp.type 0"),
        ("rp --dir up", "0305", "rp-reserved-mti error rp.type 0"),
        ("rp", "0b05", "rp-spare-bits warning rp.spare 0"),
        ("rp", "050500", "rp-bad-mandatory-ie error rp.cause 2"),
        (
            "rp",
            &format!("0005 00 00 12{SUBMIT}"),
            "rp-sc-address-missing error rp.da 3",
        ),
        (
            "rp",
            &format!("0005 029121 029121 12{SUBMIT}"),
            "rp-both-addresses note rp.oa 2",
        ),
        (
            "rp",
            &format!("0005 00 0391f121 12{SUBMIT}"),
            "rp-bad-address warning rp.da 5",
        ),
        (
            "rp",
            "0505 03290000",
            "rp-element-too-long warning rp.cause 2",
        ),
        (
            "rp",
            "0305 4105",
            "rp-bad-optional-ie warning rp.trailing 2",
        ),
        ("rp", "0505 0116", "rp-cause-not-listed warning rp.cause 3"),
        (
            "rp",
            &format!("0105 029121 00 12{SUBMIT}"),
            "tp-wrong-type error tp.type 7",
        ),
        (
            "rp",
            "0405 0116 4102 0000",
            "tp-report-form warning tp.fcs 7",
        ),
        ("rp", "0205 4103 00d300", "tp-report-form warning tp.fcs 5"),
        ("rp", "0305 4102 0100", "tp-report-form warning tp.scts 6"),
        ("tpdu", &SUBMIT[..34], "tp-malformed error tp.udl 12"),
        (
            "tpdu",
            &format!("{SUBMIT}00"),
            "tp-trailing-octets warning tp.trailing 18",
        ),
        (
            "tpdu",
            &format!("06 07 04812143 {SCTS} {SCTS} 00 ffffff"),
            "tp-trailing-octets warning tp.trailing 21",
        ),
        (
            "tpdu",
            "41 00 04812143 00 04 02 0500",
            "tp-bad-header error tp.udh 9",
        ),
        (
            "tpdu",
            "41 00 04812143 00 04 04 03000301",
            "tp-bad-header error tp.udh 10",
        ),
        (
            "tpdu",
            "41 00 04812143 00 04 06 0500032a0203",
            "tp-bad-concatenation warning tp.concat 10",
        ),
        (
            "tpdu",
            "01 00 04812143 80 00 00",
            "tp-reserved-value note tp.pid 6",
        ),
        (
            "tpdu",
            "01 00 04012143 00 00 00",
            "tp-bad-address warning tp.da 3",
        ),
        (
            "tpdu",
            "01 00 03812143 00 00 00",
            "tp-bad-address note tp.da 5",
        ),
        (
            "tpdu",
            &format!("{FROM} 00 00 42200360708040 00"),
            "tp-bad-time warning tp.scts 11",
        ),
        (
            "tpdu",
            &format!("{FROM} 00 00 423050607080e8 00"),
            "tp-bad-time note tp.scts 11",
        ),
    ];
    for (flags, hex, expected) in cases {
        let line = |problem: &Value| {
            ["rule", "severity", "field", "offset"]
                .map(|key| problem[key].to_string())
                .join(" ")
                .replace('"', "")
        };
        let record = decode(&format!("--layer {flags}"), hex);
        let problems: Vec<_> = record["problems"]
            .as_array()
            .unwrap()
            .iter()
            .map(line)
            .collect();
        assert_eq!(problems, [expected], "{hex}");
    }
}

#[test]
fn a_broken_pdu_shows_what_was_read_and_does_not_stop_the_rest() {
    let run = smstrace(&["decode", &CP_DATA[..62], "8904"]);
    assert_eq!(run.status, 1);
    for part in [
        "TP-DA: +447700900123",
        "Text: \"Hel\"",
        "cp.ud at offset 3",
        "needs 30 octets, with 28 octets left",
        "CP-ACK",
    ] {
        assert!(run.stdout.contains(part), "{part} in {}", run.stdout);
    }
}

#[test]
fn the_tree_has_a_summary_the_assumption_and_the_bits() {
    let expected = "\
RP-ERROR ref 42, cause 22: memory capacity exceeded
Assumed --layer rp --dir up
                               RP
   0  04                         0000 0... = Spare bits: 0
                                 .... .100 = Message type: RP-ERROR (4)
   1  2a                         Message reference: 42
   2  01                         Length of RP-Cause: 1
   3  16                         0... .... = Extension bit: 0
                                 .001 0110 = RP-Cause: memory capacity exceeded (22)
";
    assert_eq!(
        smstrace(&["decode", "-x", "04", "2a", "01", "16"]).ok(),
        expected
    );
}

#[test]
fn layers_and_directions_are_told_apart() {
    let cases = [
        (RP_DATA.to_owned(), "rp", json!("up")),
        (format!("00{SUBMIT}"), "at", json!("up")),
        (
            format!("07915155550501f0 {FROM} 0000 {SCTS} 00"),
            "at",
            json!("down"),
        ),
        ("8904".to_owned(), "cp", Value::Null),
        ("0608".to_owned(), "rp", json!("up")),
    ];
    for (hex, layer, direction) in cases {
        assert_includes(
            &decode("", &hex),
            &json!({"layer": layer, "dir": direction, "also": null}),
        );
    }
}

#[test]
fn a_reading_that_is_as_good_is_named() {
    // An SMS-COMMAND, or an SMS-SUBMIT after a service centre's address of two octets.
    let hex = "028800 01 00 028121 03 00 01 41";
    assert_includes(
        &decode("", hex),
        &json!({"layer": "at", "also": "--layer tpdu --dir up"}),
    );
    assert_eq!(
        decode("--layer tpdu --dir up", hex)["tp"]["type"],
        "SMS-COMMAND"
    );
    assert!(
        smstrace(&["decode", "-e", "layer", hex])
            .stderr
            .contains("reads as well with --layer tpdu --dir up")
    );
}

#[test]
fn parts_are_joined_in_any_order_even_inside_a_character() {
    let part =
        |number: u8, data: &str| format!("41 00 04812143 00 08 0a 0500032a02{number:02x} {data}\n");
    let records = decode_all("", &(part(2, "de000021") + &part(1, "0041d83d")));
    assert_eq!(records[0]["joined"], Value::Null);
    assert_eq!(records[1]["joined"], json!({"parts": 2, "text": "A😀!"}));

    let escape_then_euro =
        "41 00 04812143 00 00 08 0500032a0201 36\n41 00 04812143 00 00 08 0500032a0202 ca";
    assert!(
        smstrace_with(&["decode"], escape_then_euro)
            .ok()
            .ends_with("All 2 parts joined: \"€\"\n")
    );
}

#[test]
fn text_cannot_steer_the_terminal_in_any_view() {
    let pdu = encode("submit --to 1234 --text 'a\x1b[2J\tb\n\u{202e}\\'");
    for view in [&[][..], &["--table"], &["--json"], &["-e", "tp.text"]] {
        let shown = smstrace(&[&["decode", &pdu], view].concat()).ok();
        assert!(!shown.contains(['\x1b', '\t', '\u{202e}']), "{shown}");
    }
    assert_eq!(
        smstrace(&["decode", &pdu, "-e", "tp.mr", "-e", "tp.text"]).ok(),
        "0\ta\\u{1b}[2J\\tb\\n\\u{202e}\\\\\n"
    );
}

#[test]
fn an_unknown_field_is_refused_with_the_nearest() {
    for (given, meant) in [
        ("rp.caus", "rp.cause"),
        ("gsm_sms.text", "gsm_sms.sms_text"),
        ("tp.concat", "tp.concat.ref"),
    ] {
        let run = smstrace(&["decode", "8904", "-e", given]);
        assert_eq!(run.status, 2);
        assert!(
            run.stderr.contains(&format!("did you mean {meant}?")),
            "{}",
            run.stderr
        );
    }
}

#[test]
fn a_script_and_its_capture_give_frames_and_carriers() {
    let script = format!("0.0 up {CP_DATA}\n0.2 down 8904\n");
    let expected = json!({"file": "-", "frame": 2, "time": "1970-01-01T00:00:00.2Z", "carrier": "script", "dir": "down"});
    assert_includes(&decode_all("", &script)[1], &expected);

    let capture = smstrace_with(&["generate", "-", "--carrier", "a", "-o", "-"], script).octets;
    let fields = smstrace_with(&["decode", "-e", "carrier,dir,hex"], capture).ok();
    assert_eq!(fields, format!("a\tup\t{CP_DATA}\na\tdown\t8904\n"));
    assert_eq!(smstrace_with(&["decode"], "5.0 release\n").status, 3);
}
