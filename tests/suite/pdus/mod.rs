//! `decode`, `encode`, and the library behind them.

mod broadcast;
mod contents;
mod decode;
mod encode;
mod habits;
mod json;
mod pastes;
mod posts;
mod properties;
mod tshark;

use serde_json::Value;

use crate::support::{smstrace, smstrace_with};

/// SMS-SUBMIT "Hello" to +447700900123; then inside RP-DATA; then inside CP-DATA.
const SUBMIT: &str = "01070c91447700091032000005c8329bfd06";
const RP_DATA: &str = "00050007915155550501f01201070c91447700091032000005c8329bfd06";
const CP_DATA: &str = "09011e00050007915155550501f01201070c91447700091032000005c8329bfd06";
const TIME: &str = "2024-03-05T06:07:08+01:00";

/// Splits at spaces, but not between single quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    let words = pieces.flat_map(|(index, piece)| match index % 2 {
        0 => piece.split_whitespace().collect(),
        _ => vec![piece],
    });
    words.collect()
}

#[track_caller]
fn encode(flags: &str) -> String {
    smstrace(&words(&format!("encode {flags}")))
        .ok()
        .trim_end()
        .to_owned()
}

fn decode_all(flags: &str, input: &str) -> Vec<Value> {
    smstrace_with(&words(&format!("decode --json {flags}")), input).json_lines()
}

#[track_caller]
fn decode(flags: &str, hex: &str) -> Value {
    let mut records = decode_all(flags, hex);
    assert_eq!(records.len(), 1, "{hex}");
    records.remove(0)
}

/// Every key of `expected` must be in `actual`, at any depth.
#[track_caller]
fn assert_includes(actual: &Value, expected: &Value) {
    match expected {
        Value::Object(members) => {
            for (key, value) in members {
                assert!(actual.is_object(), "no object for {key} in {actual}");
                assert_includes(&actual[key], value);
            }
        }
        _ => assert_eq!(actual, expected),
    }
}
