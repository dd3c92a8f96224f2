//! `generate`, judged by `check` and by tshark.

mod dissection;
mod examples;
mod scripts;
mod traffic;

use crate::support::{Run, smstrace};

/// The carriers between a phone and the network, then those of the core network.
#[rustfmt::skip]
const CARRIERS: [&str; 14] = [
    "um", "gsmtap", "abis", "a", "gb", "iu", "s1", "sgs", "n2", "sbi", "sip", "map", "diameter", "gsup",
];
const ACCESS: &[&str] = CARRIERS.split_at(11).0;

/// The arguments are separated by spaces.
fn try_generate(arguments: &str) -> Run {
    let all: Vec<&str> = ["generate"]
        .into_iter()
        .chain(arguments.split(' '))
        .collect();
    smstrace(&all)
}

#[track_caller]
fn generate(arguments: &str) -> Vec<u8> {
    let run = try_generate(arguments);
    assert_eq!((run.status, &*run.stderr), (0, ""), "{arguments}");
    run.octets
}

/// One key of every transfer, sorted.
fn sorted(run: &Run, key: &str) -> Vec<String> {
    let transfers = run.records("transfer");
    let values = transfers.iter().map(|transfer| &transfer[key]);
    let mut values: Vec<String> = values
        .map(|value| value.as_str().map_or(value.to_string(), str::to_owned))
        .collect();
    values.sort();
    values
}
