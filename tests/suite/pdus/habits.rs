//! What `encode`, `-e` and `explain` do for those who come from other tools, or who slip.

use serde_json::json;

use super::{CP_DATA, SUBMIT, TIME, assert_includes, decode, decode_all, encode, words};
use crate::support::{Run, smstrace, smstrace_with, tshark};

const PARTIES: &str = "--msisdn +447700900123 --smsc +15555550100";
const IMSI: &str = "--imsi 001010000000001";

fn run(line: &str) -> Run {
    smstrace(&words(line))
}

#[test]
fn a_field_may_have_the_name_that_wireshark_gives_it() {
    let fields = "-e gsm_sms.tp-da -e gsm_a.dtap.cld_party_bcd_num -e gsm_sms.sms_text";
    assert_eq!(
        run(&format!("decode {CP_DATA} {fields}")).ok(),
        "447700900123\t15555550100\tHello\n"
    );
    assert!(
        run("decode 8904 -e gsm_sms.tp_da")
            .stderr
            .contains("did you mean gsm_sms.tp-da")
    );
}

#[test]
fn a_value_of_any_field_is_explained() {
    for (line, words) in [
        (
            "tp.dcs 0xf6",
            "TP-DCS 246 (0xf6): 8-bit data, class 2: for the SIM",
        ),
        ("gsm_sms.tp-pid 64", "type 0"),
        ("tp.vp 167", "1 day"),
        ("tp.ports.dst 2948", "WAP push"),
        ("rp.type 4", "RP-ERROR going up"),
        ("cbs.id 4352", "earthquake"),
        ("tp.da_ton alphanumeric", "5 (0x05)"),
        ("map.error 6", "absentSubscriberSM"),
    ] {
        let text = run(&format!("explain {line}")).ok();
        assert!(text.contains(words), "{text}");
    }
    assert!(run("explain tp.vpf 4").stderr.contains("0 to 3"));
    assert!(run("explain tp.text 4").stderr.contains("holds no number"));
}

#[test]
fn a_slip_is_pointed_out() {
    let json = r#"'{"Layer":"at","note":1,"tp":{"type":"SMS-SUBMIT","da":"1234"}}'"#;
    for (line, status, words) in [
        (
            "submit --to 4.477E+11 --text Hi",
            0,
            "\"4.477E+11\" is sent as a name",
        ),
        (
            "submit --to 1234 --text Hi --ref 5",
            0,
            "--ref is the RP reference",
        ),
        (
            "submit --to 1234 --text Hi --ti 2 --as at",
            0,
            "without --as cp",
        ),
        ("submit --to 1234 --data 00 --dcs F6", 2, "write 0xF6"),
        ("deliver-report --fcs d3", 2, "write 0xd3"),
        (
            "submit --to 1234 --text Hi --udh 05000301",
            2,
            "do not add up",
        ),
        (
            &format!("json {json}"),
            0,
            "the key Layer is ignored; did you mean layer?",
        ),
    ] {
        let run = run(&format!("encode {line}"));
        assert!(
            run.status == status && run.stderr.contains(words),
            "{line}: {run:?}"
        );
        assert!(!run.stderr.contains("note"));
    }
    assert_eq!(run("encode deliver --from 24Shop7 --text Hi").stderr, "");
    let decoded = run(&format!("decode --json 00{SUBMIT}")).ok();
    assert_eq!(smstrace_with(&["encode", "json"], decoded).stderr, "");
}

#[test]
fn a_header_is_taken_with_or_without_its_length() {
    let by_port = encode("submit --to 1234 --data 01 --port 2948:9200");
    for header in ["0605040b8423f0", "05040b8423f0"] {
        assert_eq!(
            encode(&format!("submit --to 1234 --data 01 --udh {header}")),
            by_port
        );
    }
    let turkish = decode("", &encode("submit --to 1234 --text ş --udh 03240101"));
    assert_includes(
        &turkish["tp"],
        &json!({ "text": "ş", "dcs": 0, "single_shift": 1 }),
    );
    let long = format!(
        "encode submit --to 1234 --udh 0500032a0201 --text {}",
        "a".repeat(154)
    );
    assert_eq!(run(&long).status, 2);
}

#[test]
fn long_text_in_json_is_split_on_request() {
    let text = "Hello, ".repeat(50);
    let object = json!({ "cp": { "type": "CP-DATA", "ti": 6 },
        "rp": { "type": "RP-DATA", "ref": 255, "da": "+15555550100" },
        "tp": { "type": "SMS-SUBMIT", "mr": 7, "da": "1234", "text": text, "ports": { "dst": 16000, "src": 0 } } });
    let refusal = smstrace_with(&["encode", "json"], object.to_string());
    assert!(
        refusal.stderr.contains("--split makes 3 parts"),
        "{refusal:?}"
    );
    let parts = smstrace_with(&["encode", "json", "--split"], object.to_string()).ok();
    let flags = "--mr 7 --port 16000 --as cp --ti 6 --ref 255 --smsc +15555550100";
    assert_eq!(
        parts.trim_end(),
        encode(&format!("submit --to 1234 --text '{text}' {flags}"))
    );
    assert_eq!(decode_all("", &parts)[2]["joined"]["text"], text);
}

#[test]
fn an_array_is_streamed_and_a_huge_object_is_refused() {
    let small = format!(
        r#"{{"own":"{}","cp":{{"type":"CP-ACK"}}}}"#,
        "x".repeat(300_000)
    );
    let huge = format!(r#"{{"own":"{}"}}"#, "x".repeat(1 << 20));
    let run = smstrace_with(
        &["encode", "json"],
        format!("[{},{huge}]", [&*small; 4].join(",")),
    );
    assert_eq!((run.status, run.stdout), (2, "0904\n".repeat(4)));
    assert!(run.stderr.contains("larger than 1 MiB"), "{}", run.stderr);
}

/// Each request with its answer, and the code of its operation.
fn dialogues() -> Vec<(String, String, u8)> {
    let deliver = encode(&format!("deliver --from 1234 --time {TIME} --text Hi"));
    let mt = format!("mt-forward-sm {IMSI} --smsc +15555550100 {deliver}");
    let forms = [
        (
            format!("mo-forward-sm {PARTIES} {IMSI} {SUBMIT}"),
            "map-result --op mo-forward-sm".into(),
            46,
        ),
        (
            format!("sri-for-sm {PARTIES}"),
            format!("map-result --op sri-for-sm {IMSI} --node 447700900001"),
            45,
        ),
        (
            mt.clone(),
            "map-error --op mt-forward-sm --error sm-DeliveryFailure --cause 0 00d300".into(),
            44,
        ),
        (
            format!("{mt} --map-version 2"),
            "map-error --op mt-forward-sm --error 27 --map-version 2".into(),
            46,
        ),
        (
            format!("report-sm-delivery-status {PARTIES} --outcome absentSubscriber"),
            "map-result --op report-sm-delivery-status".into(),
            47,
        ),
        (
            format!("ready-for-sm {IMSI} --memory-available"),
            "map-result --op ready-for-sm".into(),
            66,
        ),
        (
            format!("alert-service-centre {PARTIES}"),
            "map-result --op alert-service-centre".into(),
            64,
        ),
    ];
    let build =
        |(request, answer, op): (String, String, u8)| (encode(&request), encode(&answer), op);
    forms.map(build).into()
}

#[test]
fn each_map_operation_has_a_form() {
    for (request, answer, op) in dialogues() {
        let expected = json!({ "tcap": { "type": "begin", "otid": "00000001" }, "map": { "op": op }, "problems": [] });
        assert_includes(&decode("", &request), &expected);
        assert_includes(
            &decode("", &answer),
            &json!({ "tcap": { "type": "end" }, "problems": [] }),
        );
    }
    let inform = decode(
        "",
        &encode("inform-service-centre --mcef --otid 02 --set map.mnrg=1"),
    );
    assert_includes(
        &inform,
        &json!({ "tcap": { "type": "continue" }, "map": { "op": 63, "mcef": 1, "mnrg": 1 } }),
    );
    let two = encode(&format!(
        "mo-forward-sm {PARTIES} --otid 00ff {SUBMIT} {SUBMIT}"
    ));
    assert_eq!(decode_all("", &two)[1]["tcap"]["otid"], "0100");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_reads_the_map_forms() {
    let dialogues = dialogues();
    let mut file = hex::decode("d4c3b2a1020004000000000000000000ffff000093000000").unwrap();
    for message in dialogues
        .iter()
        .flat_map(|(request, answer, _)| [request, answer])
    {
        let size = (message.len() as u32 / 2).to_le_bytes();
        file.extend([[0; 4], [0; 4], size, size].concat());
        file.extend(hex::decode(message).unwrap());
    }
    let folder = tempfile::tempdir().unwrap();
    let capture = folder.path().join("map.pcap");
    std::fs::write(&capture, file).unwrap();
    let link = r#"uat:user_dlts:"User 0 (DLT=147)","tcap","0","","0","""#;
    let fields = [
        "-o",
        link,
        "-T",
        "fields",
        "-e",
        "gsm_old.localValue",
        "-e",
        "_ws.malformed",
    ];
    let shown = tshark(&capture, &fields);
    let lines: Vec<_> = shown.lines().collect();
    for (pair, (_, _, op)) in lines.chunks(2).zip(&dialogues) {
        assert_eq!(pair[0], format!("{op}\t"));
        assert!(pair[1].ends_with('\t'), "{shown}");
    }
    assert_eq!(lines.len(), 2 * dialogues.len());
}
