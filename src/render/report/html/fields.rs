//! What an arrow opens: the decoded fields of its message, and its octets.

use std::fmt::Write;

use crate::pdu::field::View;
use crate::pdu::map;
use crate::pdu::observer::FieldList;
use crate::pdu::stack::{Layer, Reading, Stack};
use crate::render::escape;
use crate::render::fields::rows;
use crate::track::{Step, Transfer};

/// A core message can be far longer than any that is worth reading here.
const MAX_OCTETS: usize = 2048;

pub(super) fn text(transfer: &Transfer, step: &Step, is_redacted: bool) -> String {
    let mut text = String::new();
    let octets = transfer.octets(step.octets);
    match step
        .reading()
        .filter(|_| (1..=MAX_OCTETS).contains(&octets.len()))
    {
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
    if octets.len() > MAX_OCTETS {
        let _ = write!(text, "\nThe {} octets are too many to show.", octets.len());
    } else if !octets.is_empty() {
        let _ = write!(text, "\nOctets: {}", hex::encode(octets));
    } else if is_redacted && step.kind.is_sms_message() {
        text += "\nThe octets are redacted.";
    }
    text
}

fn tree(octets: &[u8], reading: Reading, text: &mut String) {
    if reading.layer == Layer::Map {
        for index in 0..map::record_count(octets) {
            let mut list = FieldList::new(octets, View::Tree);
            map::explain(octets, index, &mut list);
            write_list(&list, text);
        }
    } else {
        let mut list = FieldList::new(octets, View::Tree);
        Stack::read(octets, reading, &mut list);
        write_list(&list, text);
    }
}

fn write_list(list: &FieldList<'_>, text: &mut String) {
    text.push('\n');
    for row in rows(list) {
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
