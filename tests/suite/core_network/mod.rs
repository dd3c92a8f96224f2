//! MAP, Diameter and GSUP. The messages are spelt out here, apart from the product's own encoder.

mod causes;
mod codings;
mod dialogues;
mod encoding;
mod messages;
mod sccp;
mod subscribers;

use crate::support::{Run, check};

/// Checks a script, and that each of its lines was accepted.
#[track_caller]
fn judge(lines: &[String]) -> Run {
    let run = check(lines.join("\n"));
    assert_ne!(run.status, 2, "{}", run.stderr);
    run
}

/// Such as `mt acked`, in the order in which the transfers start.
fn outcomes(run: &Run) -> Vec<String> {
    let mut transfers = run.records("transfer");
    transfers.sort_by_key(|transfer| transfer["id"].as_u64());
    let word = |value: &serde_json::Value| value.as_str().unwrap().to_owned();
    (transfers
        .iter()
        .map(|transfer| format!("{} {}", word(&transfer["kind"]), word(&transfer["outcome"]))))
    .collect()
}

#[track_caller]
fn assert_verdict(run: &Run, transfers: &[&str], alarms: &[&str]) {
    assert_eq!(run.alarms(), alarms, "{}", run.stdout);
    assert_eq!(outcomes(run), transfers, "{}", run.stdout);
}

/// The script raises nothing above a note.
#[track_caller]
fn assert_legal(lines: &[String], transfers: &[&str]) -> Run {
    let run = judge(lines);
    assert_verdict(&run, transfers, &[]);
    run
}

fn severity_of(run: &Run, rule: &str) -> Option<String> {
    let finding = run
        .records("finding")
        .into_iter()
        .find(|finding| finding["rule"] == rule)?;
    finding["severity"].as_str().map(str::to_owned)
}
