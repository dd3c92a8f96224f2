//! Expectations, waivers and the file of settings.

use super::*;

fn status(trace: &str, flags: &[&str]) -> i32 {
    on(trace, &[&["check"], flags].concat()).status
}

/// The first message is acked, and the second is refused in the proper way.
fn one_refused() -> String {
    submit(0, ALICE, "+447700900123", "Lunch at noon", "0305")
        + &deliver(100, BOB, "Example", "Your code is 4711", "04050116")
}

#[test]
fn expect_counts_the_selected_messages() {
    for (flags, expected) in [
        (&["--expect", "2"][..], 0),
        (&["--expect", "1"], 1),
        (&["--expect", "3", "--fail-on", "never"], 1),
        (
            &["--expect", "1", "--text", "CODE", "--outcome", "rejected"],
            0,
        ),
        (&["--expect", "0", "--outcome", "failed"], 0),
        (&["--expect", "0", "--number", "447700900999"], 0),
        (&["--expect", "1", "--number", "447700900999"], 1),
    ] {
        assert_eq!(status(&one_refused(), flags), expected, "{flags:?}");
    }
    assert_eq!(status("0 end\n", &["--expect", "0"]), 3);
    assert_eq!(status("0 end\n", &["--expect", "1"]), 1);
}

#[test]
fn require_delivery_fails_on_a_refusal_on_every_kind_of_interface() {
    assert_eq!(status(&one_refused(), &[]), 0);
    assert_eq!(status(&one_refused(), &["--require-delivery"]), 1);
    assert_eq!(
        status(&one_refused(), &["--require-delivery", "--imsi", ALICE]),
        0
    );
    let unanswered: String = clean()
        .lines()
        .take(2)
        .map(|line| format!("{line}\n"))
        .collect();
    assert_eq!(status(&unanswered, &["--require-delivery"]), 1);
    for carrier in ["map", "sip", "diameter"] {
        let capture = traffic("12", carrier);
        let run = |flags: &[&str]| {
            smstrace_with(
                &[&["check", "--fail-on", "never", "-"], flags].concat(),
                &capture,
            )
            .status
        };
        assert_eq!(
            (run(&[]), run(&["--require-delivery"])),
            (0, 1),
            "{carrier}"
        );
    }
}

#[test]
fn a_waiver_holds_for_its_node_alone() {
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/failed-sms.pcap");
    let findings =
        smstrace(&["check", "--json", "--rule", "cause-mapping", sample]).records("finding");
    let node = findings[0]["node"].as_str().unwrap();
    let address = node.strip_prefix("MSC ").unwrap();
    let name = format!("{address}=north");
    for (at, expected) in [
        (node, 0),
        (address, 0),
        ("msc", 0),
        ("north", 0),
        ("SMSC", 1),
        ("999", 1),
    ] {
        let waiver = format!("cause-mapping@{at}");
        let run = smstrace(&["check", "--name", &name, "--allow", &waiver, sample]);
        assert_eq!(run.status, expected, "{at}");
    }
    let wrong_answer = deliver(0, BOB, "Example", "Hi", "0206");
    for (imsi, expected) in [(BOB, 0), (ALICE, 1)] {
        let waiver = format!("rp-reference-mismatch@{imsi}");
        assert_eq!(status(&wrong_answer, &["--allow", &waiver]), expected);
    }
}

const SETTINGS: &str = r#"
deny = ["rp-error"]
fail-on = "error"

[limits]
slack = 5

[[expect]]
name = "lunch arrives"
text = "lunch"
messages = 1
require-delivery = true

[[expect]]
name = "the code <arrives>"
kind = ["mt"]
require-delivery = true

[[expect]]
number = "+447700900999"
require_delivery = true
"#;

#[test]
fn each_expectation_of_a_file_is_judged_and_is_a_junit_case() {
    let folder = Folder::new();
    let windows = format!("\u{feff}{}", SETTINGS.replace('\n', "\r\n"));
    for settings in [SETTINGS, &windows] {
        let file = folder.file("lab.toml", settings);
        let run = on(&one_refused(), &["check", "--json", "--config", &file]);
        let expectations = &run.records("summary")[0]["expectations"];
        let met: Vec<_> = (0..3).map(|at| &expectations[at]["met"]).collect();
        assert_eq!(met, [true, false, false]);
        assert_eq!((run.status, run.alarms()), (1, vec!["rp-error".to_owned()]));
        let xml = on(
            &one_refused(),
            &["check", "--junit", "-", "--config", &file],
        )
        .stdout;
        assert!(xml.contains(r#"name="lunch arrives">"#), "{xml}");
        assert!(
            xml.contains(r#"<failure type="the code &lt;arrives&gt;""#),
            "{xml}"
        );
        assert!(xml.contains(r#"<failure type="expectation 3""#), "{xml}");
        assert_eq!(xml.matches("<failure").count(), 3);
    }
}

#[test]
fn flags_override_the_file_and_every_command_takes_it() {
    let folder = Folder::new();
    let file = folder.file(
        "lab.toml",
        "deny = 'rp-error'\nfail-on = 'error'\nascii = true\n",
    );
    let status = |flags: &[&str]| status(&one_refused(), &[&["--config", &file], flags].concat());
    assert_eq!(status(&[]), 1);
    assert_eq!(status(&["--json"]), 1);
    assert_eq!(status(&["--fail-on", "never"]), 0);
    assert_eq!(status(&["--allow", "rp-error"]), 0);
    for command in ["list", "flow", "stats", "decode"] {
        assert!(
            on(&one_refused(), &[command, "--config", &file])
                .ok()
                .is_ascii()
        );
    }
}

#[test]
fn a_mistake_in_the_file_is_refused_with_its_line_and_the_nearest_name() {
    let folder = Folder::new();
    for (settings, cause) in [
        (
            "# ours\ntimer = 'normal'",
            "line 2: unknown key 'timer'; the nearest is 'timers'",
        ),
        (
            "timers = 'nbiot'",
            "line 1: timers: unknown value 'nbiot'; the nearest is 'nb-iot'",
        ),
        (
            "allow = [\n'rp-error',\n'cp-eror@MSC']",
            "line 3: allow: 'cp-eror@MSC': no such rule; the nearest is 'cp-error'",
        ),
        (
            "[limits]\nslak = 3",
            "line 2: limit: 'slak=3': no such limit; the nearest is 'slack'",
        ),
        (
            "[[expect]]\nmesages = 1",
            "line 2: unknown key 'mesages'; the nearest is 'messages'",
        ),
        (
            "\n[[expect]]\nimsi = '00101'",
            "line 2: this expects nothing",
        ),
        (
            "[names]\n192.0.2.1 = 'north'",
            "line 2: one value is wanted here; a key with dots",
        ),
        ("\n\nallow = [", "line 3: "),
    ] {
        let run = on(
            &clean(),
            &["check", "--config", &folder.file("lab.toml", settings)],
        );
        assert_eq!(run.status, 2);
        assert!(run.stderr.contains(cause), "{}", run.stderr);
    }
}

#[test]
fn a_script_passes_when_it_shows_what_it_expects() {
    for (line, expected) in [
        ("", 1),
        ("expect 1 incomplete, rp-reference-mismatch", 0),
        ("Expect: RP-Reference-Mismatch", 0),
        ("expect 1 incomplete", 1),
        ("expect 1 acked, rp-reference-mismatch", 1),
        ("expect rp-reference-mismatch, rp-no-answer", 1),
        ("expect acked", 2),
        ("expect rp-reference", 2),
    ] {
        for script in [
            format!("{line}\n{}", faulty()),
            format!("{}{line}\n", faulty()),
        ] {
            assert_eq!(status(&script, &[]), expected, "{script}");
        }
    }
}

#[test]
fn a_listed_script_is_a_regression_test() {
    let script = on(&(mixed() + "400 end\n"), &["list", "--script"]).ok();
    assert_eq!(status(&script, &[]), 0, "{script}");
    for (from, to) in [
        ("8901020306", "8901020305"),
        ("89010404050116", "8901020205"),
    ] {
        assert_eq!(
            status(&script.replace(from, to), &[]),
            1,
            "{from} in {script}"
        );
    }
}
