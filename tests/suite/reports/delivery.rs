//! What `check` says first, and what it says only once.

use super::*;

/// The same exchange as Abis and A would show it, in two files.
fn on_two_interfaces(script: &str, flags: &[&str]) -> Run {
    let folder = Folder::new();
    let [abis, a] = ["abis", "a"].map(|carrier| folder.file(carrier, capture(script, carrier)));
    smstrace(&[&["check", "--merge", &abis, &a], flags].concat())
}

#[test]
fn delivery_comes_first_and_conformance_second() {
    let refused = deliver(0, BOB, "Example", "Your code is 4711", "04050116");
    let text = on(&refused, &["check"]).ok();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[0], "-: 0 of 1 message got through; 1 rejected");
    assert!(lines[1].starts_with("check passed"), "{text}");
    assert!(
        lines[3].starts_with("1 rejected [rp-22]: ") && lines[3].contains("memory"),
        "{text}"
    );
    assert!(
        text.contains(&format!("from Example to IMSI {BOB} at 0.000 s")),
        "{text}"
    );
    let html = on(&refused, &["check", "--html", "-"]).ok();
    assert!(html.contains(r#"<header class="error"><h1><strong>0 of 1 message got through"#));
}

#[test]
fn a_message_and_a_fault_count_once_on_all_their_interfaces() {
    let text = on_two_interfaces(&faulty(), &[]).stdout;
    assert!(text.contains(" of 1 message got through"), "{text}");
    assert!(text.contains("check failed: 1 error\n"), "{text}");
    assert_eq!(
        text.matches("error[rp-reference-mismatch]").count(),
        1,
        "{text}"
    );
    assert!(
        text.contains("MO on A,") && text.contains("also on Abis"),
        "{text}"
    );
    assert_eq!(on_two_interfaces(&faulty(), &["--json"]).alarms().len(), 2);
}

#[test]
fn the_same_fault_of_two_subscribers_counts_twice() {
    let mut lines: Vec<_> = [ALICE, BOB]
        .map(|imsi| faulty().replace(ALICE, imsi))
        .concat()
        .lines()
        .map(str::to_owned)
        .collect();
    lines.sort();
    let text = on_two_interfaces(&lines.join("\n"), &[]).stdout;
    assert!(text.contains("check failed: 2 errors\n"), "{text}");
}

#[test]
fn many_failures_are_grouped_to_fit_a_screen_unless_all_are_asked_for() {
    let phone = |n: u32| {
        let answer = if n.is_multiple_of(2) {
            "05050115"
        } else {
            "0306"
        };
        let script = submit(0, ALICE, "+447700900123", "Hello", answer);
        let later = |line: &str| format!("{n}{}\n", line.replace(ALICE, &format!("00101{n:010}")));
        script.lines().map(later).collect::<String>()
    };
    let script: String = (1..=12).map(phone).collect::<String>() + "300 end\n";
    let text = on(&script, &["check"]).stdout;
    assert!(text.lines().count() <= 30, "{text}");
    assert!(
        text.contains("6 rejected [rp-21]") && text.contains("and 3 more"),
        "{text}"
    );
    assert!(text.contains(", again in frames "), "{text}");
    let all = on(&script, &["check", "--all"]).stdout;
    assert_eq!(
        all.matches("\nerror[rp-reference-mismatch]").count(),
        6,
        "{all}"
    );
    assert_eq!(all.matches("\n  - from IMSI").count(), 12, "{all}");
}

#[test]
fn a_submit_alone_is_not_taken_for_a_delivery() {
    let script = submit(0, ALICE, "+447700900123", "Hi", "0305");
    let unseen = "the delivery of 1 message that got through to the service centre";
    let text = on(&script, &["check"]).ok();
    assert!(
        text.starts_with("-: 1 of 1 message got through\n"),
        "{text}"
    );
    assert!(text.contains(&format!("not seen    {unseen}")), "{text}");
    assert!(on(&script, &["check", "--html", "-"]).ok().contains(unseen));
}

const REFUSED_REQUEST: &str = "0 service-request imsi=001010000000002\n\
                               0.1 refuse service-request cause=17 imsi=001010000000002\n9 end\n";

#[test]
fn a_trace_of_attempts_says_what_they_were_and_holds_no_sms() {
    let run = on(REFUSED_REQUEST, &["check"]);
    assert_eq!(run.status, 3);
    assert!(
        run.stdout.starts_with("-: 1 message could not start\n"),
        "{}",
        run.stdout
    );
    assert!(
        run.stdout.contains(&format!("from IMSI {BOB}")),
        "{}",
        run.stdout
    );
    let json = on(REFUSED_REQUEST, &["check", "--json"]);
    let attempt = &json.records("attempt")[0];
    let values = ["kind", "imsi", "step", "outcome"].map(|key| &attempt[key]);
    assert_eq!(values, ["mo", BOB, "service-request", "failed"]);
    assert_eq!(json.records("summary")[0]["attempts"], 1);
    for format in FORMATS {
        let redacted = on(REFUSED_REQUEST, &[format, &["--redact"]].concat());
        assert!(!redacted.stdout.contains(BOB), "{format:?}");
    }
}

#[test]
fn an_attempt_is_selected_counted_and_gated_beside_the_messages() {
    let trace =
        REFUSED_REQUEST.replace("9 end\n", &submit(20, ALICE, "+447700900123", "Hi", "0305"));
    assert!(
        on(&trace, &["check"])
            .ok()
            .contains("1 of 2 messages got through; 1 could not start")
    );
    assert!(
        on(&trace, &["flow"])
            .ok()
            .contains("could not start (frames 1, 2)")
    );
    assert_eq!(
        on(&trace, &["stats", "--json"]).json_lines()[0]["attempts"],
        1
    );
    assert_eq!(on(&trace, &["check", "--require-delivery"]).status, 1);
    assert_eq!(
        on(&trace, &["check", "--require-delivery", "--imsi", ALICE]).status,
        0
    );
}

#[test]
fn a_relay_has_a_lane_and_what_it_drops_ends_there() {
    let script = "\
        0 up rp 00050007915155550501f01201070c91447700091032000005c8329bfd06 call-id=A1 proxy=forwards\n\
        0.1 sip-status 202 call-id=A1\n\
        0.9 down rp 0305 call-id=b in-reply-to=A1 proxy=drops\n\
        90 end\n";
    let flow = on(script, &["flow", "--mermaid"]).ok();
    assert!(flow.contains("participant n1 as proxy"), "{flow}");
    let arrows = |label: &str| {
        let lines = flow
            .lines()
            .filter(|line| line.contains(&format!(": {label}")) && line.contains("->>"));
        Vec::from_iter(lines.map(|line| &line.trim()[..7]))
    };
    assert_eq!(arrows("RP-DATA"), ["n0->>n1", "n1->>n2"], "{flow}");
    assert_eq!(arrows("RP-ACK"), ["n2->>n1"], "{flow}");
    assert_eq!(
        on(script, &["list", "--json"]).records("transfer")[0]["call_id"],
        "A1"
    );
}
