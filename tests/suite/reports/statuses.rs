//! Exit statuses, several inputs, damage, pipes and interrupts.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};

use super::*;
use crate::support::BINARY;

const NO_SMS: &str = "0 service-request\n1 release\n";

fn spawn(args: &[&str]) -> Child {
    let mut command = Command::new(BINARY);
    let piped = command
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    piped.stderr(Stdio::piped()).spawn().unwrap()
}

#[test]
fn of_several_inputs_the_gravest_status_counts() {
    let folder = Folder::new();
    let [clean, empty, faulty] = [
        ("clean", clean()),
        ("empty", NO_SMS.into()),
        ("faulty", faulty()),
    ]
    .map(|(name, script)| folder.file(name, script));
    let missing = folder.path("missing");
    for (one, other, status) in [
        (&clean, &clean, 0),
        (&empty, &clean, 3),
        (&faulty, &empty, 1),
        (&missing, &faulty, 2),
    ] {
        assert_eq!(smstrace(&["check", one, other]).status, status, "{one}");
        assert_eq!(smstrace(&["check", other, one]).status, status, "{one}");
    }
}

#[test]
fn an_unreadable_file_hides_no_other_result() {
    let folder = Folder::new();
    let (missing, faulty) = (folder.path("missing"), folder.file("faulty", faulty()));
    let run = smstrace(&["check", "--json", &missing, &faulty]);
    assert!(run.stderr.contains(&missing), "{}", run.stderr);
    assert_eq!(run.alarms(), ["rp-reference-mismatch"]);
    assert!(
        run.json_lines()
            .iter()
            .all(|record| record["file"] == faulty)
    );
}

#[test]
fn a_trace_without_sms_passes_no_command() {
    for format in FORMATS {
        let run = on(NO_SMS, format);
        assert_eq!(run.status, 3, "{format:?}");
        assert!(run.stderr.contains("no SMS in 2 frames"), "{}", run.stderr);
        assert!(!run.stdout.contains("passed"), "{format:?}");
    }
}

#[test]
fn a_cut_capture_gives_its_results_and_never_passes() {
    let script = clean() + &submit(9, BOB, "+447700900124", "Again", "0305");
    let whole = capture(&script, "a");
    let check = |args: &[&str]| {
        let args = [&["check", "--fail-on", "never", "-"], args].concat();
        let run = smstrace_with(&args, &whole[..whole.len() - 7]);
        assert_eq!(run.status, 2, "{}", run.stderr);
        run
    };
    let run = check(&["--json"]);
    assert_eq!(run.records("transfer")[0]["outcome"], "acked");
    assert!(run.records("summary")[0]["error"].is_string());
    for format in [&[][..], &["--html", "-"], &["--junit", "-"]] {
        let output = check(format).stdout;
        assert!(
            output.contains("not read whole") && !output.contains("passed"),
            "{output}"
        );
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_keeps_the_verdict() {
    // The fault comes long after the first write has failed.
    let good = clean().replace(".0 ", ".00 ");
    let mut script: String = (1..600)
        .flat_map(|round| good.lines().map(move |line| format!("{round}{line}\n")))
        .collect();
    let folder = Folder::new();
    let clean = folder.file("clean", &script);
    script += &submit(9000, BOB, "+447700900124", "Late", "0306");
    let faulty = folder.file("faulty", &script);
    for (command, trace, status) in [
        ("check", &faulty, 1),
        ("check", &clean, 0),
        ("list", &faulty, 0),
    ] {
        let mut child = spawn(&[
            command,
            "--json",
            "--allow",
            "tp-resubmission-unmarked",
            trace,
        ]);
        drop(child.stdout.take());
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(status), "{command} {trace}");
        assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_gives_status_2() {
    let folder = Folder::new();
    let trace = folder.file("clean", clean());
    for format in FORMATS.into_iter().chain([&["check", "--help"][..]]) {
        let full = fs::File::create("/dev/full").unwrap();
        let mut command = Command::new(BINARY);
        let output = command
            .args(format)
            .arg(&trace)
            .stdout(full)
            .output()
            .unwrap();
        assert_eq!(output.status.code(), Some(2), "{format:?}");
        assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    }
}

/// With the status that each gives to a command that it ends.
#[cfg(target_os = "linux")]
const SIGNALS: [(&str, i32); 3] = [("INT", 130), ("TERM", 143), ("HUP", 129)];
#[cfg(all(unix, not(target_os = "linux")))]
const SIGNALS: [(&str, i32); 2] = [("INT", 130), ("TERM", 143)];

#[test]
#[cfg(unix)]
fn a_live_check_shows_findings_at_once_and_its_summary_on_interrupt() {
    let inputs = [faulty().into_bytes(), capture(&faulty(), "a")];
    for (input, (signal, _)) in inputs.iter().cycle().zip(SIGNALS) {
        let mut child = spawn(&["check", "-"]);
        let mut stdin = child.stdin.take().unwrap();
        stdin.write_all(input).unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let mut output = String::new();
        stdout.read_line(&mut output).unwrap();
        assert!(output.contains("[rp-reference-mismatch]"), "{output}");

        interrupt(&child, signal);
        stdout.read_to_string(&mut output).unwrap();
        assert!(output.contains("\ncheck failed: "), "{output}");
        assert_eq!(child.wait().unwrap().code(), Some(1));
        drop(stdin);
    }
}

#[test]
#[cfg(unix)]
fn an_interrupted_command_leaves_no_file() {
    for (signal, status) in SIGNALS {
        let folder = Folder::new();
        let mut child = spawn(&["extract", "-o", &folder.path("out"), "-"]);
        let mut stdin = child.stdin.take().unwrap();
        // More than a pipe holds, so the command is reading by the time it is written.
        stdin.write_all(&traffic("400", "a")).unwrap();
        assert_eq!(folder.entries().len(), 1);
        interrupt(&child, signal);
        assert_eq!(child.wait().unwrap().code(), Some(status));
        assert_eq!(folder.entries().len(), 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn under_nohup_a_hangup_changes_nothing() {
    let mut child = Command::new("nohup")
        .args([crate::support::BINARY, "list", "--json", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut stdin, trace) = (child.stdin.take().unwrap(), traffic("400", "a"));
    let output = std::thread::scope(|scope| {
        let stdout = child.stdout.take().unwrap();
        let output = scope.spawn(|| std::io::read_to_string(stdout));
        let (first, rest) = trace.split_at(trace.len() / 2);
        stdin.write_all(first).unwrap();
        interrupt(&child, "HUP");
        stdin.write_all(rest).unwrap();
        drop(stdin);
        output.join().unwrap().unwrap()
    });
    assert!(child.wait().unwrap().success());
    assert_eq!(output.lines().count(), 400);
}

#[cfg(unix)]
fn interrupt(child: &Child, signal: &str) {
    let kill = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &kill])
            .status()
            .unwrap()
            .success()
    );
}
