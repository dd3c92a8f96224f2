//! One budget bounds all tables, and the summary tells the truth about it.

use serde_json::Value;

use crate::support::{Run, smstrace_with};

fn check_within(memory: &str, trace: &str) -> (Run, Value) {
    let run = smstrace_with(&["check", "--json", "--memory", memory, "-"], trace);
    let summary = run.records("summary").remove(0);
    (run, summary)
}

fn evicted(summary: &Value) -> Vec<&String> {
    summary["evicted"].as_object().unwrap().keys().collect()
}

/// What the summary asks for, as a value of the flag.
fn needed(summary: &Value) -> String {
    format!(
        "{}M",
        summary["memory_needed"].as_u64().unwrap().div_ceil(1 << 20)
    )
}

#[test]
fn a_flood_of_open_transfers_is_counted_blames_nobody_and_fits_the_memory_asked_for() {
    let line = |step: &str, phone: u32| format!("0 {step} imsi=00101{phone:010}\n");
    let requests = (0..3000).map(|phone| line("up 0901020601", phone));
    let answers = (0..3000).map(|phone| line("down 8901020301", phone) + &line("up 0904", phone));
    let trace = requests.chain(answers).collect::<String>() + "100 end";
    let (run, summary) = check_within("16M", &trace);
    assert!(
        summary["evicted"]["open-transfers"].as_u64() > Some(1000),
        "{summary}"
    );
    assert_eq!(run.alarms(), [""; 0]);
    let text = smstrace_with(&["check", "--memory", "16M", "-"], &trace).stdout;
    assert!(
        text.contains("check incomplete") && text.contains(&needed(&summary)),
        "{text}"
    );
    let (_, summary) = check_within(&needed(&summary), &trace);
    assert_eq!(
        (evicted(&summary).len(), &summary["outcomes"]["acked"]),
        (0, &3000.into())
    );
}

#[test]
fn a_long_silence_after_a_flood_blames_nobody_either() {
    let requests = (0..3000).map(|phone| format!("0 up 0901020601 imsi=00101{phone:010}\n"));
    let trace = "service-request imsi=001019999999999\n".to_owned()
        + &requests.collect::<String>()
        + "1000 end";
    let (run, _) = check_within("16M", &trace);
    assert_eq!((run.alarms().len(), run.records("attempt").len()), (0, 0));
}

/// An RP-DATA from or to one of many phones, with a text of its own, and the RP-ACK.
fn transfer(n: u32, is_delivery: bool) -> String {
    let (time, text) = (f64::from(n) / 100.0, format!("04{n:08x}"));
    let (tpdu, rest) = match is_delivery {
        false => (
            format!("01000c914477000940650004{text}"),
            "0007914477000900 00",
        ),
        true => (
            format!("040c9144770009103200046210519003 0000{text}"),
            "07914477000900 0000",
        ),
    };
    let (kind, [there, back], phone, time) = match is_delivery {
        false => (
            0,
            ["up", "down"],
            "msisdn=447700900123 imsi=001010000000001",
            time,
        ),
        true => (
            1,
            ["down", "up"],
            "msisdn=447700900456 imsi=001010000000002",
            time + 100.0,
        ),
    };
    let length = tpdu.replace(' ', "").len() / 2;
    format!(
        "{time} {there} rp 0{kind}{:02x}{rest}{length:02x}{tpdu} {phone}\n{time} {back} rp 0{}{:02x} {phone}\n",
        n as u8,
        3 - kind,
        n as u8
    )
}

#[test]
fn closing_a_message_early_is_a_loss_only_if_its_delivery_comes() {
    let submits: String = (0..2500).map(|n| transfer(n, false)).collect();
    let (_, summary) = check_within("16M", &submits);
    assert_eq!(
        (evicted(&summary).len(), &summary["messages"]),
        (0, &2500.into())
    );
    let trace = submits + &(0..2500).map(|n| transfer(n, true)).collect::<String>();
    let (_, summary) = check_within("16M", &trace);
    assert_eq!(evicted(&summary), ["waiting-messages"]);
    assert_eq!(
        summary["messages"],
        2500 + summary["evicted"]["waiting-messages"].as_u64().unwrap()
    );
    let (_, summary) = check_within(&needed(&summary), &trace);
    assert_eq!(
        (evicted(&summary).len(), &summary["messages"]),
        (0, &2500.into())
    );
}

#[test]
fn legs_that_are_joined_sooner_are_joined_all_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("busy.pcap");
    let path = path.to_str().unwrap();
    let traffic = [
        "--transfers",
        "3000",
        "--subscribers",
        "300",
        "--concurrent",
        "150",
    ];
    smstrace_with(
        &[
            &["generate", "--carrier", "a,map", "-o", path],
            &traffic[..],
        ]
        .concat(),
        "",
    );
    let messages = |memory| {
        let run = smstrace_with(&["check", "--json", "--memory", memory, path], "");
        let summary = run.records("summary").remove(0);
        assert!(
            summary["evicted"].get("waiting-legs").is_none(),
            "{summary}"
        );
        let mut legs: Vec<_> = run
            .records("message")
            .iter()
            .map(|message| message["transfers"].to_string())
            .collect();
        legs.sort();
        legs
    };
    let all = messages("1G");
    assert!(all.len() > 2000);
    assert_eq!(messages("24M"), all);
}
