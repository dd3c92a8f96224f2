//! Files that the command writes. `.ci/regenerate` brings them up to date.

use std::process::Command;

use super::{files_in, root};
use crate::support::{run, smstrace};

#[track_caller]
fn assert_current(path: &str, fresh: &[u8]) {
    let kept = std::fs::read(root().join(path)).unwrap_or_default();
    assert!(kept == fresh, "{path} is out of date: run .ci/regenerate");
}

#[test]
fn the_pages_of_rules_and_fields_are_current() {
    assert_current(
        "docs/rules.md",
        &smstrace(&["explain", "--markdown"]).octets,
    );
    assert_current(
        "docs/fields.md",
        &smstrace(&["explain", "fields", "--markdown"]).octets,
    );
}

#[test]
fn the_sample_capture_is_what_its_script_generates() {
    let script = root().join("testdata/failed-sms.txt");
    let generated = smstrace(&[
        "generate",
        script.to_str().unwrap(),
        "--carrier",
        "a",
        "-o",
        "-",
    ]);
    assert_current("testdata/failed-sms.pcap", &generated.octets);
}

#[test]
fn the_man_pages_are_current() {
    let directory = tempfile::tempdir().unwrap();
    smstrace(&["man", directory.path().to_str().unwrap()]).ok();
    let fresh = files_in(directory.path());
    for page in &fresh {
        assert_current(
            &format!("man/{}", page.file_name().unwrap().display()),
            &std::fs::read(page).unwrap(),
        );
    }
    assert_eq!(files_in(&root().join("man")).len(), fresh.len());
}

#[test]
fn a_synopsis_shows_the_values_of_options_and_one_page_has_the_timers() {
    let read = |path| std::fs::read_to_string(path).unwrap().replace('\\', "");
    let check = read(root().join("man/smstrace-check.1"));
    assert!(check.contains("[fB--timersfR fBnormalfR|fBnb-iotfR|fBcoverage-enhancedfR]"));
    assert!(check.contains("[fB--htmlfR fIFILEfR]"));
    let pages = files_in(&root().join("man")).into_iter().map(read);
    assert_eq!(pages.filter(|page| page.contains("tram-min")).count(), 1);
}

#[test]
#[ignore = "needs mandoc"]
fn the_man_pages_pass_the_linter() {
    let lint = run(
        Command::new("mandoc")
            .args(["-T", "lint"])
            .args(files_in(&root().join("man"))),
        b"",
    );
    assert_eq!(
        (lint.status, lint.stdout + &lint.stderr),
        (0, String::new())
    );
}

#[test]
fn completions_know_the_subcommands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = smstrace(&["completions", shell]).ok();
        assert!(
            script.contains("extract") && script.contains("fail-on"),
            "{shell}"
        );
    }
}
