//! The example of every rule, on every carrier.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;
use smstrace::Rule;

use super::{ACCESS, generate, try_generate};
use crate::support::smstrace;

const CIRCUIT: [&str; 5] = ["um", "gsmtap", "abis", "a", "iu"];

/// Whether an interface has the messages that the rule's example is about.
fn applies(rule: &str, carrier: &str) -> bool {
    match rule {
        "cp-service-request-early" | "cp-service-request-missing" | "rp-abort-missing" => {
            CIRCUIT.contains(&carrier)
        }
        "cp-wrong-sapi" => ["um", "abis", "a", "gb"].contains(&carrier),
        "rp-cause-69-ignored" => ["gsmtap", "gb", "iu"].contains(&carrier),
        "cp-released-early" => !["sbi", "sip"].contains(&carrier),
        // With CP, the transaction identifier pairs an answer with its request.
        "rp-reference-in-use" | "rp-unsolicited-answer" => carrier == "sip",
        "reaction-missing"
        | "reaction-wrong"
        | "rp-aborted-early"
        | "rp-tr1m-not-enforced"
        | "rp-unexpected-message"
        | "forwarded-twice"
        | "outcome-not-relayed" => carrier != "sip",
        // Their examples lie wholly in the core network, or on SMPP.
        _ if rule.starts_with("map-")
            || rule.starts_with("smpp-")
            || rule == "more-messages-mismatch" =>
        {
            false
        }
        _ if rule.starts_with("cp-") => carrier != "sip",
        _ if rule.starts_with("sip-") => carrier == "sip",
        _ => true,
    }
}

/// Where the catalogue gives a finding another severity, or the same messages mean something else.
fn differs_by_design(rule: &str, carrier: &str) -> bool {
    matches!(
        (rule, carrier),
        // TR2M is only advice over IP, and no transaction is open for an RPDU of unknown type.
        ("rp-tr2m-exceeded" | "rp-reserved-mti", "sip")
            // A phone's own log proves that the CP-ACK had arrived before the repeat.
            | ("cp-retransmission-after-ack" | "rp-tr1m-not-enforced" | "forwarded-twice", "gsmtap")
    )
}

/// The errors and warnings, and the outcomes.
fn verdict(records: &[Value], file: &str) -> (BTreeSet<String>, Vec<String>) {
    let of_kind = |kind: &'static str| {
        records
            .iter()
            .filter(move |record| record["file"] == file && record["record"] == kind)
    };
    let alarms = of_kind("finding").filter(|finding| finding["severity"] != "note");
    let mut outcomes: Vec<String> = of_kind("transfer")
        .map(|transfer| transfer["outcome"].to_string())
        .collect();
    outcomes.sort();
    (
        alarms
            .map(|finding| format!("{} {}", finding["severity"], finding["rule"]))
            .collect(),
        outcomes,
    )
}

#[test]
fn each_example_has_one_verdict_wherever_its_rule_applies() {
    let folder = tempfile::tempdir().unwrap();
    let mut wrong = Vec::new();
    // No capture shows the dialogue with a modem.
    let is_captured = |rule: &&str| !rule.starts_with("at-");
    for rule in Rule::all().map(Rule::name).filter(is_captured) {
        let save = |name: &str, octets: &[u8]| {
            let path = folder.path().join(name).display().to_string();
            fs::write(&path, octets).unwrap();
            path
        };
        let script = generate(&format!("--rule {rule} --carrier script"));
        let mut files = vec![
            save("script", &script),
            save("default", &generate(&format!("--rule {rule}"))),
        ];
        for carrier in ACCESS.iter().filter(|carrier| applies(rule, carrier)) {
            // `generate` itself refuses a capture that does not raise the rule.
            let run = try_generate(&format!("--rule {rule} --carrier {carrier}"));
            if run.status != 0 {
                wrong.push(run.stderr);
            } else if !differs_by_design(rule, carrier) {
                files.push(save(carrier, &run.octets));
            }
        }
        let arguments: Vec<&str> = ["check", "--json"]
            .into_iter()
            .chain(files.iter().map(String::as_str))
            .collect();
        let records = smstrace(&arguments).json_lines();
        let expected = verdict(&records, &files[0]);
        for file in &files[1..] {
            let found = verdict(&records, file);
            if found != expected {
                wrong.push(format!("{rule} in {file}: {found:?}, not {expected:?}\n"));
            }
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.concat());
}

#[test]
fn a_carrier_that_cannot_show_the_rule_is_refused() {
    for (arguments, refusal) in [
        (
            "--rule cp-final-ack-missing --carrier sip",
            "cannot be seen on sip",
        ),
        (
            "--rule sip-in-reply-to-missing --carrier a",
            "cannot be seen on a",
        ),
        (
            "--rule map-no-answer --carrier a",
            "no message for a, only for map",
        ),
    ] {
        let run = try_generate(arguments);
        assert!(
            run.status == 2 && run.stderr.contains(refusal) && run.octets.is_empty(),
            "{run:?}"
        );
    }
}
