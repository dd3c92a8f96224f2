//! PDUs to the chosen format.

use super::columns::{self, Column, Table};
use super::joining::Joiner;
use super::json;
use super::record::{Pdu, Record};
use super::tree::Tree;
use crate::paste::Hints;
use crate::pdu::field::View;
use crate::pdu::smpp;
use crate::pdu::stack::Layer;
use crate::render::look::Look;

pub(crate) enum Format {
    Tree { with_octets: bool, look: Look },
    Json,
    Fields(Vec<Column>),
    Table,
}

pub(crate) struct Printer {
    format: Format,
    hints: Hints,
    joiner: Joiner,
    table: Table,
    has_printed: bool,
}

impl Printer {
    /// What `hints` lay down is not reported as assumed.
    pub fn new(format: Format, hints: Hints) -> Self {
        Self {
            format,
            hints,
            joiner: Joiner::new(),
            table: Table::default(),
            has_printed: false,
        }
    }

    /// Whether the format has a place for the reading that is as good.
    pub fn shows_rivals(&self) -> bool {
        matches!(self.format, Format::Tree { .. } | Format::Json)
    }

    /// Returns whether the PDU has an error.
    pub fn print(&mut self, pdu: &Pdu<'_>, out: &mut Vec<u8>) -> bool {
        if pdu.reading.layer != Layer::Smpp {
            return self.print_one(pdu, out);
        }
        // A pasted TCP segment can hold several.
        let smpp_alphabet = self.hints.smpp_alphabet;
        smpp::split(pdu.octets).fold(false, |has_error, octets| {
            self.print_one(
                &Pdu {
                    octets,
                    smpp_alphabet,
                    ..*pdu
                },
                out,
            ) | has_error
        })
    }

    fn print_one(&mut self, pdu: &Pdu<'_>, out: &mut Vec<u8>) -> bool {
        let mut has_error = false;
        for index in 0..pdu.record_count() {
            let (mut keys, direction) = pdu.read(index, View::Keys);
            has_error |= keys.has_error();
            let joined = self.joiner.add(pdu, &keys);
            if let Some(joined) = &joined {
                joined.read_into(&mut keys);
            }
            let record = Record {
                pdu,
                direction,
                keys,
                joined: joined.as_ref(),
            };
            match &self.format {
                &Format::Tree { with_octets, look } => {
                    let mut text = String::from(if self.has_printed { "\n" } else { "" });
                    Tree {
                        look,
                        with_octets,
                        hints: self.hints,
                    }
                    .write(&record, index, &mut text);
                    out.extend_from_slice(text.as_bytes());
                }
                Format::Json => json::write(&record, out),
                Format::Fields(fields) => columns::write_fields(fields, &record, out),
                Format::Table => self.table.add(&record, out),
            }
            self.has_printed = true;
        }
        has_error
    }

    /// Octets that fit no layer keep their line in the formats for programs.
    pub fn print_unknown(&mut self, octets: &[u8], message: &str, out: &mut Vec<u8>) {
        match &self.format {
            Format::Json => json::write_unknown(octets, message, out),
            Format::Fields(fields) => {
                let hex = hex::encode(octets);
                let cell =
                    |Column(fields): &Column| if fields[0].path == "hex" { &hex } else { "" };
                out.extend((fields.iter().map(cell).collect::<Vec<_>>().join("\t") + "\n").bytes());
            }
            Format::Tree { .. } | Format::Table => {}
        }
    }

    pub fn finish(&mut self, out: &mut Vec<u8>) {
        self.table.release(out);
    }
}
