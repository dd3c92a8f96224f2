//! What an arrow opens: the decoded fields of its message, and its octets.

use std::fmt::Write;

use crate::pdu::field::View;
use crate::pdu::observer::FieldList;
use crate::pdu::stack::{Reading, Stack};
use crate::render::escape;
use crate::render::fields::rows;
use crate::track::{Step, Transfer};

/// A core message can be far longer than any that is worth reading here.
const MAX_OCTETS: usize = 1024;

pub(super) fn text(transfer: &Transfer, step: &Step, is_redacted: bool) -> String {
    let mut text = String::new();
    let octets = transfer.octets(step.octets);
    let octets = &octets[..octets.len().min(MAX_OCTETS)];
    match step.reading().filter(|_| !octets.is_empty()) {
        Some(reading) => tree(octets, reading, &mut text),
        // Diameter and GSUP have no tree, but the TPDU in them has.
        None if transfer.request == Some(step.at) && !transfer.octets(transfer.tpdu).is_empty() => {
            tree(
                transfer.octets(transfer.tpdu),
                transfer.tpdu_reading(),
                &mut text,
            );
        }
        None => {}
    }
    if !octets.is_empty() {
        let is_cut = octets.len() < transfer.octets(step.octets).len();
        let _ = write!(
            text,
            "\nOctets: {}{}",
            hex::encode(octets),
            if is_cut { "..." } else { "" }
        );
    } else if is_redacted && step.kind.is_sms_message() {
        text += "\nThe octets are redacted.";
    }
    text
}

fn tree(octets: &[u8], reading: Reading, text: &mut String) {
    let mut list = FieldList::new(octets, View::Tree);
    Stack::read(octets, reading, &mut list);
    text.push('\n');
    for row in rows(&list) {
        let equals = if row.bits.is_empty() { "" } else { " = " };
        let colon = if row.value.is_empty() { "" } else { ": " };
        let indent = "  ".repeat(row.depth);
        let _ = writeln!(
            text,
            "{indent}{}{equals}{}{colon}{}",
            row.bits, row.label, row.value
        );
    }
    for problem in &list.problems {
        let (severity, rule) = (problem.severity, problem.rule);
        let _ = writeln!(
            text,
            "{severity}[{rule}]: {}",
            escape::terminal(&problem.to_string())
        );
    }
}
