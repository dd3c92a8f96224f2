//! Legs, parts, attempts and reports make one message, on sure evidence only.

use serde_json::Value;

use super::chart::script;
use crate::support::{check, smstrace, smstrace_with};

const ALICE: &str = "imsi=001010000000001 msisdn=447700900123";
const BOB: &str = "imsi=001010000000002 msisdn=447700900456";
const CAROL: &str = "imsi=001010000000003 msisdn=447700900789";

fn encode(args: &str) -> Vec<String> {
    let args = format!("encode {args} --as rp --ref 1 --smsc +447700900000");
    smstrace(&args.split(' ').collect::<Vec<_>>())
        .ok()
        .lines()
        .map(str::to_owned)
        .collect()
}

fn submit(flags: &str) -> Vec<String> {
    encode(&format!("submit --to +447700900456 {flags}"))
}

fn deliver(from: &str, text: &str) -> Vec<String> {
    encode(&format!(
        "deliver --from {from} --time 2026-01-15T09:30:00Z --text {text}"
    ))
}

/// Each RP-DATA a second after the last, answered with RP-ACK or with the cause.
fn exchange(transfers: &[(&str, &str, Option<u8>)]) -> String {
    let mut lines = String::new();
    for (who, request, cause) in transfers {
        let (down, reference) = (u8::from(request.starts_with("00")), &request[2..4]);
        let [there, back] = if down == 1 {
            ["up", "down"]
        } else {
            ["down", "up"]
        };
        let answer = match cause {
            None => format!("{:02x}{reference}", 2 + down),
            Some(cause) => format!("{:02x}{reference}01{cause:02x}", 4 + down),
        };
        lines += &format!("+1 {there} rp {request} {who}\n{back} rp {answer} {who}\n");
    }
    lines
}

/// Each message as its transfers and its outcome, in the order of their starts.
fn shapes(messages: &[Value]) -> Vec<String> {
    let mut shapes: Vec<_> = messages
        .iter()
        .map(|m| format!("{} {}", m["transfers"], m["outcome"].as_str().unwrap()))
        .collect();
    shapes.sort();
    shapes
}

fn joined(transfers: &[(&str, &str, Option<u8>)]) -> Vec<Value> {
    check(exchange(transfers)).records("message")
}

#[test]
fn the_sample_is_followed_from_phone_to_phone() {
    let messages = check(include_bytes!("../../../testdata/failed-sms.pcap")).records("message");
    assert_eq!(
        shapes(&messages),
        ["[1,2,3,4,5] acked", "[6,7,8,9,10] rejected"]
    );
    let failed = messages
        .iter()
        .find(|message| message["outcome"] == "rejected")
        .unwrap();
    assert_eq!(
        [&failed["from"], &failed["to"], &failed["text"]],
        ["447700900123", "447700900789", "Call me back"]
    );
    assert_eq!(failed["stopped_at"], 10);
}

#[test]
fn parts_are_joined_in_any_order_and_a_missing_one_is_named() {
    let text = "0123456789".repeat(35);
    let parts = deliver("Example", &text);
    let messages = joined(&[
        (BOB, &parts[2], None),
        (BOB, &parts[0], None),
        (BOB, &parts[1], None),
        (CAROL, &parts[0], None),
        (CAROL, &parts[2], None),
    ]);
    assert_eq!(shapes(&messages), ["[1,2,3] acked", "[4,5] incomplete"]);
    assert_eq!(
        (&messages[0]["text"], &messages[0]["from"]),
        (&text.into(), &"Example".into())
    );
    assert_eq!(messages[1]["reason"], "the trace lacks part 2 of 3");
    assert_eq!(messages[1]["cause"], "parts-missing");
}

#[test]
fn a_retry_joins_its_failure_and_a_second_message_does_not() {
    let ok = &deliver("+447700900123", "OK")[0];
    let messages = joined(&[
        (BOB, ok, Some(22)),
        (CAROL, ok, None),
        (BOB, ok, None),
        (BOB, ok, None),
    ]);
    assert_eq!(shapes(&messages), ["[1,3] acked", "[2] acked", "[4] acked"]);
}

#[test]
fn two_people_who_send_ok_at_once_stay_apart() {
    let ok = &submit("--text OK")[0];
    let (from_alice, from_carol) = (
        &deliver("+447700900123", "OK")[0],
        &deliver("+447700900789", "OK")[0],
    );
    let named = joined(&[
        (ALICE, ok, None),
        (CAROL, ok, None),
        (BOB, from_carol, Some(22)),
        (BOB, from_alice, None),
    ]);
    assert_eq!(shapes(&named), ["[1,4] acked", "[2,3] rejected"]);
    let senders = ["imsi=001010000000001", "imsi=001010000000003"];
    let unnamed = joined(&[
        (senders[0], ok, None),
        (senders[1], ok, None),
        (BOB, from_carol, None),
    ]);
    assert_eq!(shapes(&unnamed), ["[1] acked", "[2] acked", "[3] acked"]);
}

#[test]
fn a_leg_without_a_subscriber_joins_only_where_no_second_phone_fits() {
    let forwarded = include_str!("../../../src/rules/examples/outcome-mismatch.txt");
    let one_phone = forwarded.replace("imsi=001010000000001", "connection=1");
    assert_eq!(check(&one_phone).alarms(), ["outcome-mismatch"]);
    let twice = |line: &str| match line.contains("connection=1") {
        true => format!("{line}\n{}\n", line.replace("connection=1", "connection=2")),
        false => format!("{line}\n"),
    };
    let run = check(one_phone.lines().map(twice).collect::<String>());
    assert_eq!((run.alarms().len(), run.records("message").len()), (0, 3));
}

#[test]
fn a_status_report_tells_how_the_submit_ended() {
    let sent = &submit("--mr 7 --status-report --text Hello")[0];
    let report = &encode(
        "status-report --mr 7 --recipient +447700900456 --status 0x46 --time 2026-01-15T09:30:00Z",
    )[0];
    let messages = joined(&[(ALICE, sent, None), (ALICE, report, None)]);
    assert_eq!(shapes(&messages), ["[1,2] rejected"]);
    assert!(
        messages[0]["reason"]
            .as_str()
            .unwrap()
            .contains("validity period expired")
    );
}

#[test]
fn the_window_bounds_the_wait_for_a_retry() {
    let trace = script("mt D1 A1 D2=22 A2 release @500 end @1000 D1 A1 D2 A2");
    assert_eq!(
        shapes(&check(&trace).records("message")),
        ["[1] rejected", "[2] acked"]
    );
    let patient = smstrace_with(&["check", "--json", "--join-window", "2000", "-"], &trace);
    assert_eq!(shapes(&patient.records("message")), ["[1,2] acked"]);
}

#[test]
fn one_text_to_a_crowd_is_joined_by_subscriber() {
    const PHONES: usize = 40;
    let request = &deliver("+447700900123", "Warning")[0];
    let steps = [
        format!("down cp 0901{:02x}{request}", request.len() / 2),
        "up cp 8904".into(),
        "up cp 8901020201".into(),
        "down cp 0904".into(),
    ];
    let mut lines = String::new();
    for step in steps {
        for phone in 0..PHONES {
            lines += &format!("+0.01 {step} imsi=0010100000001{phone:02}\n");
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let [a, sgs] = ["a", "sgs"].map(|carrier| {
        let path = folder.path().join(carrier).display().to_string();
        smstrace_with(
            &["generate", "-", "--carrier", carrier, "-o", &path],
            &lines,
        )
        .ok();
        path
    });
    let run = smstrace(&["check", "--json", "--merge", &a, &sgs]);
    let (transfers, messages) = (run.records("transfer"), run.records("message"));
    assert_eq!(messages.len(), PHONES);
    for message in messages {
        let is_leg = |transfer: &&Value| {
            message["transfers"]
                .as_array()
                .unwrap()
                .contains(&transfer["id"])
        };
        let [one, other] = transfers.iter().filter(is_leg).collect::<Vec<_>>()[..] else {
            panic!("{message}");
        };
        assert!(one["imsi"].is_string() && one["imsi"] == other["imsi"]);
    }
}
