//! AT dialogues and stacks' logs.

mod forms;
mod judging;

use crate::support::check;

/// To +447700900456, "Hi", for `AT+CMGS=15`.
const SUBMIT: &str = "0001000C91447700094065000002C834";
/// From +447700900456, "Hi", for `+CMT: ,21`.
const DELIVER: &str = "0791447700090010040C9144770009406500005210203040500002C834";

/// Each transfer as `kind outcome text`, then the errors and warnings.
fn verdict(log: impl AsRef<[u8]>) -> String {
    let run = check(log);
    let mut transfers = run.records("transfer");
    transfers.sort_by_key(|transfer| transfer["id"].as_u64());
    let line = |transfer: &serde_json::Value| {
        let words = ["kind", "outcome", "text"].map(|key| transfer[key].as_str().unwrap_or("-"));
        words.join(" ")
    };
    let all: Vec<_> = transfers.iter().map(line).chain(run.alarms()).collect();
    all.join("; ") + if run.status == 2 { &run.stderr } else { "" }
}
