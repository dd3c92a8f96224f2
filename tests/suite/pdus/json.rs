//! `encode json`, the inverse of `decode --json`.

use serde_json::{Value, json};

use super::{CP_DATA, assert_includes, decode};
use crate::support::{Run, smstrace_with};

fn build(record: &Value) -> Run {
    smstrace_with(&["encode", "json"], record.to_string())
}

#[track_caller]
fn edited(hex: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let mut record = decode("", hex);
    edit(&mut record);
    decode("", &build(&record).ok())
}

#[test]
fn odd_spare_bits_and_fillers_survive() {
    let cases = [
        ("cp", "8910d1"),
        ("cp", "8904aabb"),
        ("rp", "fb05 4100"),
        ("rp", "0505 02a901 42"),
        (
            "at",
            "0100 14 03812143 00 00 42305060708008 07 31d98c56b3dd1a",
        ),
        ("tpdu", "04 040121f3 00 00 00000000000000 01 c1"),
        ("tpdu", "04 08d0c2b07bfd 00 08 42305060708040 03 d83d00"),
        ("tpdu", "41 00 0081 00 00 02 0082"),
        (
            "tpdu",
            "41 00 04812143 00 04 0e 0d 00030102 01 0402e2e4 70 00 0b 00",
        ),
        ("tpdu --in rp-error --dir down", "01c3"),
        ("tpdu --in rp-ack --dir up", "40 88 01 aa"),
    ];
    for (flags, hex) in cases {
        let mut record = decode(&format!("--layer {flags}"), hex);
        record["hex"].take();
        let built = smstrace_with(&["encode", "json", "--force"], record.to_string());
        assert_eq!(built.ok().trim(), hex.replace(' ', ""));
    }
}

#[test]
fn edits_count_and_lengths_are_worked_out_again() {
    let record = edited(CP_DATA, |record| {
        record["rp"]["ref"] = json!(9);
        record["tp"]["text"] = json!("Goodbye");
        record["tp"]["da"] = json!("12345");
        record["tp"]["udl"] = json!(200);
        record["tp"]["vp"] = json!(11);
        record["tp"]["concat"] = json!({"ref": 300, "total": 2, "part": 1});
    });
    let tp = json!({"text": "Goodbye", "da": "12345", "udl": 15, "vpf": 2, "udhi": 1, "concat": {"ref": 300}});
    assert_includes(
        &record,
        &json!({"rp": {"ref": 9}, "tp": tp, "problems": []}),
    );

    let record = edited(record["hex"].as_str().unwrap(), |record| {
        _ = record["tp"]["concat"].take()
    });
    assert_includes(
        &record["tp"],
        &json!({"text": "Goodbye", "udhi": 0, "udl": 7}),
    );
}

#[test]
fn what_only_explains_is_ignored() {
    let record = edited("042a0116", |record| {
        record["hex"] = json!("8904");
        record["rp"]["cause_name"] = json!("congestion");
    });
    assert_eq!(record["hex"], "042a0116");
}

#[test]
fn a_few_keys_are_enough() {
    let record = json!({"tp": {"type": "SMS-SUBMIT", "da": "+12", "text": "Ж"}});
    assert_eq!(build(&record).ok(), "01000291210008020416\n");
}

#[test]
fn a_bad_edit_is_refused_by_name() {
    let cases = [
        (
            "text",
            json!("Привет"),
            "tp.text: 'П' is not in the 7-bit alphabet",
        ),
        ("text", json!("a".repeat(161)), "the most is 160"),
        ("dcs", json!(4), "holds no text"),
        ("mr", json!(256), "tp.mr is 256; it takes 0 to 255"),
        ("txet", json!("Bye"), "did you mean tp.text?"),
        ("da", json!("Example"), "a name needs tp.da_ton 5"),
    ];
    for (key, value, cause) in cases {
        let mut record = decode("", CP_DATA);
        record["tp"][key] = value;
        let run = smstrace_with(
            &["encode", "json"],
            format!("{record}\n{:#}", decode("", "8904")),
        );
        assert_eq!((run.status, run.stdout.as_str()), (2, "8904\n"));
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn map_is_detected_and_rebuilt() {
    // BEGIN with alertServiceCentreWithoutResult.
    let hex = "6221 480401020304 6c19 a117 020101 020131 300f 040791447700091032 040491515555"
        .replace(' ', "");
    let record = decode("", &hex);
    assert_includes(
        &record,
        &json!({"layer": "map", "map": {"op": 49}, "problems": []}),
    );
    assert_eq!(build(&record).ok().trim(), hex);
}

#[test]
fn an_rp_address_of_more_than_255_digits_survives() {
    for digits in ["21".repeat(200), format!("f1{}", "21".repeat(199))] {
        let hex = format!("0101c991{digits}0014040c914477000910320000621051900300000141");
        assert_eq!(build(&decode("--layer rp", &hex)).ok().trim(), hex);
    }
}

#[test]
fn utf_16_as_powershell_writes_it_is_read() {
    let record = edited(CP_DATA, |record| record["tp"]["text"] = json!("Tschüß"));
    let expected = build(&record).ok();
    for mark in ["\u{feff}", ""] {
        let text = format!("{mark}{record:#}\n").replace('\n', "\r\n");
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            let file: Vec<u8> = text.encode_utf16().flat_map(order).collect();
            assert_eq!(smstrace_with(&["encode", "json"], file).ok(), expected);
        }
    }
}

#[test]
fn a_missing_file_does_not_hide_the_other_inputs() {
    let record = decode("", CP_DATA).to_string();
    let run = smstrace_with(&["encode", "json", "missing.json", "-"], record);
    assert_eq!((run.status, run.stdout.trim()), (2, CP_DATA));
    assert!(run.stderr.contains("missing.json"), "{}", run.stderr);
}
