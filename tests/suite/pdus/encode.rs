//! The forms of `encode`, against octets laid out from the specifications.

use serde_json::json;

use super::{CP_DATA, RP_DATA, SUBMIT, TIME, assert_includes, decode_all, encode, words};
use crate::support::{smstrace, smstrace_with};

const HELLO: &str = "submit --to +447700900123 --mr 7 --text Hello";
const SCTS: &str = "42305060708040";

#[test]
fn each_form_gives_its_octets() {
    let cases: [(&str, &str); 24] = [
        ("cp-ack --ti 3 --ti-flag 1", "b904"),
        ("cp-error --ti 0 --ti-flag 1 --cause 81", "891051"),
        ("cp-error --cause network-failure", "091011"),
        ("rp-smma --ref 8", "0608"),
        ("rp-ack --dir down --ref 5", "0305"),
        ("rp-ack --dir up --ref 5 0000", "0205 4102 0000"),
        ("rp-error --dir up --ref 42 --cause memory", "042a0116"),
        (
            "rp-error --dir down --ref 0xff --cause 41 --diagnostic 1",
            "05ff022901",
        ),
        (HELLO, SUBMIT),
        (
            &format!("{HELLO} --as cp --ref 5 --smsc +15555550100"),
            CP_DATA,
        ),
        (
            &format!("{HELLO} --as at --smsc +15555550100"),
            &format!("07915155550501f0{SUBMIT}"),
        ),
        (
            "submit --to 1234 --text A --flash --status-report --reject-duplicates --reply-path --pid 0x40",
            "a5 00 04812143 40 10 01 41",
        ),
        (
            "submit --to 1234 --text Ж --validity 12h30m",
            "11 00 04812143 00 08 90 02 0416",
        ),
        (
            "submit --to 1234 --text A --validity 90s --single-shot",
            "09 00 04812143 00 00 425a0000000000 01 41",
        ),
        (
            &format!("submit --to 1234 --text A --validity {TIME}"),
            &format!("19 00 04812143 00 00 {SCTS} 01 41"),
        ),
        (
            "submit --to 1234 --data 01 --port 2948:9200",
            "41 00 04812143 00 04 08 0605040b8423f0 01",
        ),
        (
            "submit --to 1234 --text Ğ --language turkish",
            "41 00 04812143 00 00 06 03250101 5800",
        ),
        (
            "submit --to 1234 --text A --language turkish",
            "01 00 04812143 00 00 01 41",
        ),
        (
            "deliver --from Bank --time 2024-03-05T06:07:08-03:30 --text A",
            "04 07d0c2b07b0d 00 00 42305060708049 01 41",
        ),
        (
            &format!("status-report --recipient 1234 --mr 7 --status expired --time {TIME}"),
            &format!("06 07 04812143 {SCTS} {SCTS} 46"),
        ),
        (
            "command --to 1234 --mr 8 --type delete --message-number 7",
            "02 08 00 02 07 04812143 00",
        ),
        (
            "deliver-report --fcs memory --as cp --ref 42 --ti 1",
            "990109 042a 0116 4103 00d300",
        ),
        (
            "deliver-report --pid 0x7f --dcs 0xf6 --data cafe",
            "00 07 7f f6 02 cafe",
        ),
        (
            &format!("submit-report --time {TIME} --as rp --ref 5"),
            &format!("0305 4109 0100 {SCTS}"),
        ),
    ];
    for (flags, octets) in cases {
        assert_eq!(encode(flags), octets.replace(' ', ""), "{flags}");
    }
}

#[test]
fn layers_stack_in_a_pipe() {
    let rpdu = smstrace_with(
        &words("encode rp-data --dir up --ref 5 --smsc +15555550100"),
        format!("{SUBMIT}\r\n"),
    )
    .ok();
    assert_eq!(rpdu, format!("{RP_DATA}\n"));
    assert_eq!(
        smstrace_with(&words("encode cp-data --ti 0 --ti-flag 0"), rpdu).ok(),
        format!("{CP_DATA}\n")
    );

    let run = smstrace_with(&words("encode cp-data"), "06o8\n0608\n");
    assert_eq!((run.status, run.stdout.as_str()), (2, "0901020608\n"));
    assert!(
        run.stderr.contains("line 1: 'o' at column 3"),
        "{}",
        run.stderr
    );
}

#[test]
fn each_output_format_is_right() {
    let formats = [
        ("escapes", r"\xb9\x04"),
        ("base64", "uQQ="),
        ("c", "{ 0xb9, 0x04 }"),
    ];
    for (format, expected) in formats {
        assert_eq!(
            encode(&format!("cp-ack --ti 3 --ti-flag 1 --format {format}")),
            expected
        );
    }
    assert_eq!(
        smstrace(&words("encode rp-smma --ref 8 --format raw")).octets,
        [6, 8]
    );
    assert_eq!(
        encode(&format!("{HELLO} --format at")),
        format!("AT+CMGS=18\n00{SUBMIT}")
    );
    assert!(
        encode(&format!("{HELLO} --format at --smsc +15555550100")).starts_with("AT+CMGS=18\n0791")
    );
}

#[test]
fn long_text_is_split_between_characters() {
    let lengths = |text: String| {
        let records = decode_all("", &encode(&format!("submit --to 1234 --text {text}")));
        let length =
            |record: &serde_json::Value| record["tp"]["text"].as_str().unwrap().chars().count();
        records.iter().map(length).collect::<Vec<_>>()
    };
    assert_eq!(lengths("a".repeat(160)), [160]);
    assert_eq!(lengths("a".repeat(161)), [153, 8]);
    assert_eq!(lengths("a".repeat(152) + &"€".repeat(5)), [152, 5]);
    assert_eq!(lengths("я".repeat(70)), [70]);
    assert_eq!(lengths("я".repeat(66) + "😀😀😀"), [66, 3]);
}

#[test]
fn each_part_has_its_own_references() {
    let flags = format!(
        "submit --to 1234 --mr 255 --text {} --as cp --ti 6 --ref 255 --smsc +15555550100",
        "a".repeat(200)
    );
    let pdus = encode(&flags);
    assert_eq!(pdus, encode(&flags));
    assert_includes(
        &decode_all("", &pdus)[1],
        &json!({"cp": {"ti": 0}, "rp": {"ref": 0}, "tp": {"mr": 0, "concat": {"part": 2}}}),
    );
}

#[test]
fn a_reply_has_the_flag_direction_and_reference_that_are_owed() {
    let cases = [
        (CP_DATA.to_owned(), "8904 8901020305"),
        (format!("--cause 42 {CP_DATA}"), "8904 8901040505012a"),
        (
            format!("--report --time {TIME} {RP_DATA}"),
            "03054109010042305060708040",
        ),
        ("3901020608".into(), "b904 b901020308"),
        ("8901020305".into(), "0904"),
        ("8904".into(), ""),
        ("0902".into(), "891061"),
        ("09010306".into(), "891060"),
        ("0901020709".into(), "8904 89010404090161"),
        ("090103010900".into(), "8904 89010404090160"),
    ];
    for (request, answers) in cases {
        assert_eq!(
            encode(&format!("reply {request}")).replace('\n', " "),
            answers,
            "{request}"
        );
    }
}

#[test]
fn what_is_forbidden_is_refused_with_the_range() {
    let cases = [
        ("cp-ack --ti 7", "0 to 6"),
        ("cp-ack --ti 8", "0 to 6"),
        ("rp-smma --ref 256", "0 to 255"),
        ("rp-smma --ref -1", "0 to 255"),
        ("cp-error --cause 128", "0 to 127"),
        (
            "rp-error --dir up --cause nonsense",
            "22 memory-capacity-exceeded",
        ),
        (&format!("rp-data {SUBMIT}"), "--smsc"),
        (&format!("cp-data {}", "06".repeat(249)), "the most is 248"),
        (
            "submit --to 123456789012345678901 --text A",
            "the most is 20",
        ),
        ("submit --to +44x --text A", "'x' is no digit"),
        ("deliver --from TwelveLetter --text A", "at most 11"),
        (
            "deliver --from A --text A --time 2070-01-01T00:00:00Z",
            "1970 to 2069",
        ),
        (
            "submit --to 1 --text Ж --alphabet gsm7",
            "'Ж' is not in the 7-bit alphabet",
        ),
        ("submit --to 1 --text A --validity 64w", "63 weeks"),
        (
            &format!("submit --to 1 --no-split --text {}", "a".repeat(161)),
            "the most is 160",
        ),
        (
            &format!("submit --to 1 --text {}", "я".repeat(67 * 255 + 1)),
            "255 parts",
        ),
    ];
    for (flags, cause) in cases {
        let run = smstrace(&words(&format!("encode {flags}")));
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{flags}");
        assert!(run.stderr.contains(cause), "{flags}: {}", run.stderr);
    }
}

#[test]
fn wrong_pdus_can_be_built_on_purpose() {
    assert_eq!(encode("cp-ack --ti 7 --force"), "7904");
    assert_eq!(encode("cp-data 0608 --cp-length 9"), "0901090608");
    assert_eq!(
        encode(&format!("{HELLO} --udl 161 --address-length 1")),
        "01070191447700091032 0000 a1 c8329bfd06".replace(' ', "")
    );
    assert_eq!(
        encode(&format!("{HELLO} --as rp --force --rp-length 0")),
        format!("0000000000{SUBMIT}")
    );

    let run = smstrace(&words("encode rp-error --dir down --cause 22"));
    assert!(run.stderr.contains("rp-cause-not-listed"));
    assert_eq!(run.ok(), "05000116\n");
}
