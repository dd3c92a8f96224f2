//! Files, links, transports and SS7: everything below the carriers, and `extract`.

mod a;
mod abis;
mod damage;
mod extract;
mod files;
mod limits;
mod links;
mod many;
mod mutation;
pub mod packets;
mod ss7;
mod transport;
mod written;

use serde_json::Value;

use crate::support::{Run, check};

/// Checks a trace that should hold one flawless transfer, seen once.
#[track_caller]
fn expect_hello(trace: impl AsRef<[u8]>) -> Value {
    let run = check(trace);
    assert_eq!(summary(&run)["gaps"], 0, "{}", run.stdout);
    only_hello(&run)
}

#[track_caller]
fn only_hello(run: &Run) -> Value {
    let (transfers, shown) = (
        run.records("transfer"),
        format!("{}{}", run.stdout, run.stderr),
    );
    assert_eq!((run.status, transfers.len()), (0, 1), "{shown}");
    let transfer = transfers[0].clone();
    assert_eq!(transfer["text"], "Hello", "{shown}");
    assert_eq!(transfer["outcome"], "acked", "{shown}");
    assert_eq!(transfer["retransmissions"], 0, "{shown}");
    transfer
}

#[track_caller]
fn summary(run: &Run) -> Value {
    run.records("summary").pop().expect(&run.stderr)
}

fn outcomes(run: &Run) -> Vec<String> {
    let mut transfers = run.records("transfer");
    transfers.sort_by_key(|transfer| transfer["id"].as_u64());
    let outcome = |transfer: &Value| transfer["outcome"].as_str().unwrap().to_owned();
    transfers.iter().map(outcome).collect()
}
