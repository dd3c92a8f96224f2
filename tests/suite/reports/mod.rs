//! What `check`, `list` and `flow` show, and the statuses that they end with.

mod browser;
mod controls;
mod delivery;
mod files;
mod gates;
mod hostile;
mod ladders;
mod listings;
mod redaction;
mod selection;
mod stats;
mod statuses;

use std::fs;
use std::path::PathBuf;

use crate::support::{Run, smstrace, smstrace_with};

const ALICE: &str = "001010000000001";
const BOB: &str = "001010000000002";
const CENTRE: &str = "+15555550100";

fn encode(args: &[&str]) -> String {
    let wrapping = ["--as", "cp", "--ref", "5", "--smsc", CENTRE];
    let hex = smstrace(&[&["encode"], args, &wrapping].concat()).ok();
    hex.trim().to_owned()
}

/// An MO transfer on four lines, answered with this RPDU.
fn submit(start: u32, imsi: &str, to: &str, text: &str, answer: &str) -> String {
    let mr = (start % 256).to_string();
    let request = encode(&["submit", "--to", to, "--mr", &mr, "--text", text]);
    exchange(start, imsi, ["up", "down"], &request, answer)
}

/// An MT transfer on four lines, answered with this RPDU.
fn deliver(start: u32, imsi: &str, from: &str, text: &str, answer: &str) -> String {
    let time = "2024-03-05T06:07:08+01:00";
    let request = encode(&["deliver", "--from", from, "--time", time, "--text", text]);
    exchange(start, imsi, ["down", "up"], &request, answer)
}

fn exchange(
    start: u32,
    imsi: &str,
    [there, back]: [&str; 2],
    request: &str,
    answer: &str,
) -> String {
    let length = answer.len() / 2;
    format!(
        "{start}.0 {there} {request} imsi={imsi}\n\
         {start}.2 {back} 8904 imsi={imsi}\n\
         {start}.5 {back} 8901{length:02x}{answer} imsi={imsi}\n\
         {start}.7 {there} 0904 imsi={imsi}\n"
    )
}

fn clean() -> String {
    submit(0, ALICE, "+447700900123", "Hello", "0305")
}

/// The RP-ACK on line 3 has another reference than the request.
fn faulty() -> String {
    submit(0, ALICE, "+447700900123", "Hello", "0306")
}

/// Transfer 1 is acked, 2 is rejected, and 3 has a wrong reference on line 11.
fn mixed() -> String {
    [
        submit(0, ALICE, "+447700900123", "Lunch at noon", "0305"),
        deliver(100, BOB, "Example", "Your code is 4711", "04050116"),
        submit(200, BOB, "+447700900456", "On my way", "0306"),
    ]
    .concat()
}

fn on(trace: &str, args: &[&str]) -> Run {
    smstrace_with(&[args, &["-"]].concat(), trace)
}

fn capture(script: &str, carrier: &str) -> Vec<u8> {
    let run = on(script, &["generate", "--carrier", carrier, "-o", "-"]);
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.octets
}

/// Synthetic transfers, of which half are refused.
fn traffic(transfers: &str, carriers: &str) -> Vec<u8> {
    let flags = [
        "--transfers",
        transfers,
        "--failures",
        "50%",
        "--carrier",
        carriers,
    ];
    let run = smstrace(&[&["generate"], &flags[..]].concat());
    assert_eq!(run.status, 0, "{}", run.stderr);
    run.octets
}

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    fn entries(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}

/// Every output that is text.
const FORMATS: [&[&str]; 14] = [
    &["check", "--notes"],
    &["check", "--json"],
    &["check", "--junit", "-"],
    &["check", "--html", "-"],
    &["list"],
    &["list", "--messages"],
    &["list", "--json"],
    &["list", "--csv"],
    &["list", "--csv", "--messages"],
    &["list", "--script"],
    &["flow"],
    &["flow", "--ascii", "--states"],
    &["flow", "--mermaid"],
    &["flow", "--mermaid", "--states"],
];
