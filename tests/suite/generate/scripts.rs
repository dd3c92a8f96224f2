use std::fs;

use super::{ACCESS, generate, sorted};
use crate::support::{Run, check, smstrace, smstrace_with};

const RP_DATA: &str = "00050007915155550501f01201070c91447700091032000005c8329bfd06";

fn convert(script: &str, options: &[&str]) -> Run {
    smstrace_with(&[&["generate", "-"], options].concat(), script)
}

#[test]
fn each_line_finds_its_carrier_without_the_flag() {
    let script = format!(
        "up 09011e{RP_DATA}\nup 09011e{RP_DATA} imsi=00101002 domain=ps\nup rp {RP_DATA} imsi=00101003"
    );
    assert_eq!(
        sorted(&check(convert(&script, &[]).octets), "carrier"),
        ["a", "gb", "sip"]
    );
}

#[test]
fn cp_is_added_and_taken_away_as_the_carrier_needs() {
    let with_cp = format!(
        "up 09011e{RP_DATA}\n+5 up 09011e{RP_DATA}\ndown 8904\ndown 8901040505012a\nup 0904"
    );
    let without = format!("up rp {RP_DATA}\ndown rp 0505012a");
    for script in [with_cp, without] {
        for carrier in ACCESS {
            let run = check(convert(&script, &["--carrier", carrier]).octets);
            assert_eq!(
                (run.status, sorted(&run, "rp_cause")),
                (0, vec!["42".to_owned()]),
                "{carrier}: {run:?}"
            );
        }
    }
}

#[test]
fn the_capture_lasts_as_long_as_the_script() {
    for carrier in ACCESS {
        for (end, outcome) in [("", "incomplete"), ("90 end", "failed")] {
            let script = format!("up 09011e{RP_DATA}\ndown 8904\n{end}");
            let run = check(convert(&script, &["--carrier", carrier]).octets);
            assert_eq!(sorted(&run, "outcome"), [outcome], "{carrier}");
        }
    }
}

#[test]
fn what_a_carrier_cannot_show_is_refused_with_its_line() {
    for (script, carrier, refusal) in [
        (
            "up 0904\ndown 891051",
            "sip",
            "line 2: SIP has nothing like CP-ERROR",
        ),
        (
            "up rp 0605 call-id=a\nsip-status 480 call-id=a",
            "a",
            "line 2: only SIP",
        ),
        (
            "up 0904\ngap",
            "a",
            "line 2: a generated capture loses nothing",
        ),
        ("up 0904", "map", "no message for map, only for a"),
        ("# nothing", "a", "no message to write"),
        (
            "up 0904\ndwon 8904",
            "a",
            "line 2: unknown word `dwon`: did you mean down?",
        ),
    ] {
        let run = convert(script, &["--carrier", carrier]);
        assert!(run.status == 2 && run.stderr.contains(refusal), "{run:?}");
    }
    let run = smstrace_with(&["generate", "-"], generate("--transfers 1"));
    assert!(
        run.status == 2 && run.stderr.contains("is a capture"),
        "{run:?}"
    );
}

#[test]
fn a_file_is_written_whole_or_not_at_all_and_never_over_the_script() {
    let folder = tempfile::tempdir().unwrap();
    let [script, capture] =
        ["a.txt", "a.pcapng"].map(|name| folder.path().join(name).display().to_string());
    fs::write(&script, "up 0904\nwrong").unwrap();
    assert_eq!(smstrace(&["generate", &script, "-o", &capture]).status, 2);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);

    fs::write(&script, "up 0904").unwrap();
    assert_eq!(smstrace(&["generate", &script, "-o", &script]).status, 2);
    smstrace(&["generate", &script, "-o", &capture]).ok();
    assert!(fs::read(&capture).unwrap().starts_with(b"\n\r\r\n"));
}
