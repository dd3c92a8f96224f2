//! The flags that change a verdict, and colour.

use std::process::Command;

use super::*;
use crate::support::{BINARY, run};

#[test]
fn allow_deny_and_fail_on_decide_the_status() {
    let refused = deliver(0, BOB, "Example", "Hello", "04050116");
    for (trace, flags, status) in [
        (&faulty(), &[][..], 1),
        (&faulty(), &["--allow", "rp-reference-mismatch"], 0),
        (&faulty(), &["--fail-on", "never"], 0),
        (&refused, &[], 0),
        (&refused, &["--fail-on", "note"], 1),
        (&refused, &["--deny", "rp-error", "--fail-on", "error"], 1),
    ] {
        let run = on(trace, &[&["check"], flags].concat());
        assert_eq!(run.status, status, "{flags:?}: {}", run.stdout);
        // Whatever fails the run is shown in full.
        assert!(
            status == 0 || run.stdout.contains("= clause: TS"),
            "{}",
            run.stdout
        );
    }
}

#[test]
fn a_wrong_flag_is_refused_with_its_cure() {
    for (flags, cure) in [
        (
            &["--allow", "rp-refrence-mismatch"][..],
            "'rp-reference-mismatch'",
        ),
        (&["--rule", "wrong-ti-flag"], "'cp-wrong-ti-flag'"),
        (&["--allow", "rp-error", "--deny", "rp-error"], "choose one"),
        (&["--limit", "tr9=1"], "tr1m-max"),
        (&["--limit", "slack=soon"], "give seconds"),
        (&["--since", "9", "--until", "3"], "swap them"),
        (&["--imsi", "alice"], "15 digits"),
        (&["--json", "--html", "-"], "its own file"),
    ] {
        let run = on(&clean(), &[&["check"], flags].concat());
        assert_eq!((run.status, run.stdout.as_str()), (2, ""), "{flags:?}");
        assert!(run.stderr.contains(cure), "{}", run.stderr);
    }
}

#[test]
fn timer_sets_and_single_limits_move_a_deadline() {
    let slow = clean()
        .replace("\n0.5", "\n100.5")
        .replace("\n0.7", "\n100.7");
    let alarms = |flags: &[&str]| on(&slow, &[&["check", "--json"], flags].concat()).alarms();
    assert!(!alarms(&[]).is_empty());
    assert_eq!(alarms(&["--timers", "nb-iot"]), [""; 0]);
    assert_eq!(
        alarms(&["--limit", "tr1m-max=2m,tr1m-min=110,tr2m-max=110"]),
        [""; 0]
    );
}

#[test]
fn colour_follows_the_environment_and_changes_no_text() {
    for command in ["check", "list", "flow"] {
        let output = |variables: &[&str]| {
            let mut process = Command::new(BINARY);
            process
                .args([command, "-"])
                .env_remove("NO_COLOR")
                .env_remove("CLICOLOR_FORCE");
            process.envs(variables.iter().map(|name| (name, "1")));
            let run = run(&mut process, mixed().as_bytes());
            assert_eq!(run.stderr, "");
            run.stdout
        };
        let (plain, coloured) = (output(&[]), output(&["CLICOLOR_FORCE"]));
        assert!(coloured.contains('\x1b') && !plain.contains('\x1b'));
        assert_eq!(anstream::adapter::strip_str(&coloured).to_string(), plain);
        assert_eq!(output(&["CLICOLOR_FORCE", "NO_COLOR"]), plain);
    }
}
