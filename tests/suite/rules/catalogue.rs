//! The catalogue, and `explain`.

use smstrace::Rule;

use crate::support::{check, smstrace};

#[test]
fn every_rule_is_raised_by_its_example() {
    let catalogue = smstrace(&["explain", "--json"]).json_lines();
    assert_eq!(catalogue.len(), Rule::all().count());
    let is_raised = |entry: &&serde_json::Value| {
        let findings = check(entry["example"].as_str().unwrap()).records("finding");
        findings.iter().any(|finding| {
            ["rule", "clause"]
                .iter()
                .all(|&key| finding[key] == entry[key])
        })
    };
    let missed: Vec<_> = catalogue
        .iter()
        .filter(|entry| !is_raised(entry))
        .map(|entry| &entry["rule"])
        .collect();
    assert!(missed.is_empty(), "{missed:?}");
}

#[test]
fn every_rule_is_described() {
    for entry in smstrace(&["explain", "--json"]).json_lines() {
        for key in ["summary", "at_fault", "caveat"] {
            assert!(
                entry[key].as_str().unwrap().ends_with('.'),
                "{} lacks its {key}",
                entry["rule"]
            );
        }
    }
}

#[test]
fn a_cause_is_found_by_number_hex_or_name() {
    let bare = smstrace(&["explain", "22"]).stderr;
    assert!(
        bare.contains("put its table in front (cp-cause, rp-cause"),
        "{bare}"
    );
    let by_number = smstrace(&["explain", "rp-cause", "22"]).ok();
    assert!(
        by_number.contains("memory capacity exceeded") && by_number.contains("read as 41"),
        "{by_number}"
    );
    assert_eq!(smstrace(&["explain", "RP.Cause", "0x16"]).ok(), by_number);
    assert_eq!(
        smstrace(&["explain", "rp-cause", "memory-capacity-exceeded"]).ok(),
        by_number
    );
    assert!(
        smstrace(&["explain", "cp-cause", "22"])
            .ok()
            .contains("congestion")
    );
    assert!(
        smstrace(&["explain", "tp-st", "0x46"])
            .ok()
            .contains("Permanent")
    );
    assert!(
        smstrace(&["explain", "tp-fcs", "197"])
            .ok()
            .contains("duplicate")
    );
}

#[test]
fn a_field_is_found_by_either_name() {
    assert!(
        smstrace(&["explain", "gsm_a.rp.cause"])
            .ok()
            .starts_with("rp.cause:")
    );
    assert!(
        smstrace(&["explain", "tp.dcs"])
            .ok()
            .contains("gsm_sms.tp-dcs")
    );
}

#[test]
fn what_is_unknown_is_refused_with_a_way_out() {
    for (args, hint) in [
        (&["rp-refrence-mismatch"][..], "'rp-reference-mismatch'"),
        (&["rp-cause", "128"], "0 to 127"),
        (&["cp-error", "1"], "cp-cause"),
    ] {
        let run = smstrace(&[&["explain"], args].concat());
        assert!(
            run.status == 2 && run.stderr.contains(hint),
            "{}",
            run.stderr
        );
    }
}
