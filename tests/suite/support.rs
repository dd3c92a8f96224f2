//! Running the command and tshark.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_smstrace");

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub octets: Vec<u8>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Standard output of a run that must have ended with status 0.
    #[track_caller]
    pub fn ok(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout
            .lines()
            .map(|line| serde_json::from_str(line).expect(line))
            .collect()
    }

    /// The records of one kind from `check --json`.
    pub fn records(&self, kind: &str) -> Vec<Value> {
        self.json_lines()
            .into_iter()
            .filter(|record| record["record"] == kind)
            .collect()
    }

    /// The rules raised as errors or warnings, in order.
    pub fn alarms(&self) -> Vec<String> {
        let findings = self.records("finding");
        let alarms = findings
            .iter()
            .filter(|finding| finding["severity"] != "note");
        alarms
            .map(|finding| finding["rule"].as_str().unwrap().to_owned())
            .collect()
    }
}

pub fn run(command: &mut Command, input: &[u8]) -> Run {
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap_or_else(|error| panic!("cannot run {command:?}: {error}"));
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // The command may rightly stop reading early.
        scope.spawn(move || stdin.write_all(input).is_ok());
        child.wait_with_output().unwrap()
    });
    Run {
        status: output.status.code().expect("killed by a signal"),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        octets: output.stdout,
    }
}

pub fn smstrace(args: &[&str]) -> Run {
    smstrace_with(args, b"")
}

pub fn smstrace_with(args: &[&str], input: impl AsRef<[u8]>) -> Run {
    run(Command::new(BINARY).args(args), input.as_ref())
}

/// `check --json` on a script or a capture.
pub fn check(trace: impl AsRef<[u8]>) -> Run {
    smstrace_with(&["check", "--json", "-"], trace)
}

pub fn tshark(capture: &Path, args: &[&str]) -> String {
    run(
        Command::new("tshark").arg("-nr").arg(capture).args(args),
        b"",
    )
    .ok()
}
