//! What every form does with a PDU: judge it, bend it if asked to, and write it.

use std::fmt::Write as _;
use std::io::{self, IsTerminal, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::super::{Failure, tell};
use super::values;
use crate::compose::json::Built;
use crate::pdu::field::{Field, View};
use crate::pdu::observer::{FieldList, offset};
use crate::pdu::stack::{Layer, Reading, Stack};
use crate::pdu::{Problem, cp, rp, tp};
use crate::{Rule, Severity};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(super) enum Format {
    /// Lower-case hex, one PDU a line
    Hex,
    /// The octets themselves
    #[value(alias = "binary", alias = "bin")]
    Raw,
    /// `\x09\x04`, for SIPp and printf
    #[value(alias = "sipp", alias = "escaped")]
    Escapes,
    /// Base64, one PDU a line
    Base64,
    /// `{ 0x09, 0x04 }`
    #[value(alias = "c-array")]
    C,
    /// `AT+CMGS=` with the length, then the modem's PDU
    At,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    /// How to write each PDU
    #[arg(long, global = true, default_value = "hex", ignore_case = true)]
    pub format: Format,
    /// Build it even though the specification forbids it
    #[arg(long, global = true)]
    pub force: bool,
    /// Put this in the length of CP-User data, right or wrong
    #[arg(long, global = true, value_name = "N", value_parser = values::octet)]
    cp_length: Option<u8>,
    /// Put this in the length of RP-User data
    #[arg(long, global = true, value_name = "N", value_parser = values::octet)]
    rp_length: Option<u8>,
    /// Put this in the length of the TPDU's address
    #[arg(long, global = true, value_name = "N", value_parser = values::octet)]
    address_length: Option<u8>,
    /// Put this in TP-UDL, or a command's TP-CDL
    #[arg(long, global = true, value_name = "N", value_parser = values::octet)]
    udl: Option<u8>,
}

/// How much of a PDU a form answers for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Scope {
    Whole,
    /// The rest was handed to it, and may be wrong on purpose.
    OuterLayer,
}

impl Output {
    /// Writes all of them, or none if one is refused.
    pub fn write(&self, pdus: &[Built], scope: Scope) -> Result<(), Failure> {
        let (mut out, mut warnings) = (Vec::new(), Vec::new());
        for pdu in pdus {
            let mut list = FieldList::new(&pdu.octets, View::Tree);
            let stack = Stack::read(&pdu.octets, pdu.reading, &mut list);
            if !self.force {
                warnings.extend(judge(&list.problems, pdu.reading, scope)?);
                warnings.extend(doubt_name(&stack));
            }
            let octets = self.with_lengths(&list)?;
            self.format(&octets, &stack, &mut out)?;
        }
        warnings.dedup();
        warnings.into_iter().for_each(tell);
        let mut stdout = io::stdout().lock();
        if self.format == Format::Raw && stdout.is_terminal() {
            return Err(Failure::refused(
                "raw octets would garble the terminal: send them to a file or a pipe",
            ));
        }
        stdout.write_all(&out)?;
        Ok(stdout.flush()?)
    }

    /// For a PDU that goes inside one which the parsers here do not look into.
    pub fn judge(&self, pdu: &Built, scope: Scope) -> Result<(), Failure> {
        if !self.force {
            let mut list = FieldList::new(&pdu.octets, View::Keys);
            let stack = Stack::read(&pdu.octets, pdu.reading, &mut list);
            judge(&list.problems, pdu.reading, scope)?
                .into_iter()
                .chain(doubt_name(&stack))
                .for_each(tell);
        }
        Ok(())
    }

    fn with_lengths(&self, list: &FieldList<'_>) -> Result<Vec<u8>, Failure> {
        let overrides: [(_, _, &[&Field]); 4] = [
            ("--cp-length", self.cp_length, &[&cp::field::LENGTH]),
            ("--rp-length", self.rp_length, &[&rp::field::LENGTH]),
            (
                "--address-length",
                self.address_length,
                &[
                    &tp::field::OA.length,
                    &tp::field::DA.length,
                    &tp::field::RA.length,
                ],
            ),
            ("--udl", self.udl, &[&tp::field::UDL, &tp::field::CDL]),
        ];
        let mut octets = list.whole.to_vec();
        for (flag, length, fields) in overrides {
            let Some(length) = length else { continue };
            let item = list
                .items
                .iter()
                .find(|item| fields.iter().any(|&field| std::ptr::eq(field, item.field)));
            let item = item.ok_or_else(|| {
                Failure::refused(format_args!("{flag}: this PDU has no such length"))
            })?;
            octets[offset(list.whole, item.octets)] = length;
        }
        Ok(octets)
    }

    fn format(&self, octets: &[u8], stack: &Stack<'_>, out: &mut Vec<u8>) -> Result<(), Failure> {
        let each = |prefix: &str, between: &str| {
            let mut text = String::new();
            for octet in octets {
                let _ = write!(
                    text,
                    "{}{prefix}{octet:02x}",
                    if text.is_empty() { "" } else { between }
                );
            }
            text
        };
        let line = match self.format {
            Format::Raw => return Ok(out.write_all(octets)?),
            Format::Hex => hex::encode(octets),
            Format::Escapes => each("\\x", ""),
            Format::Base64 => STANDARD.encode(octets),
            Format::C => format!("{{ {} }}", each("0x", ", ")),
            Format::At => at_lines(octets, stack)?,
        };
        Ok(writeln!(out, "{line}")?)
    }
}

/// Refuses an error or an element that is too long. Returns what only deserves a warning.
fn judge(problems: &[Problem], reading: Reading, scope: Scope) -> Result<Vec<String>, Failure> {
    let mut warnings = Vec::new();
    for problem in problems
        .iter()
        .filter(|problem| problem.severity > Severity::Note)
    {
        let is_own = scope == Scope::Whole || problem.field.starts_with(reading.layer.name());
        let is_too_long =
            [Rule::CP_USER_DATA_TOO_LONG, Rule::RP_ELEMENT_TOO_LONG].contains(&problem.rule);
        let text = format!("{} ({})", problem.message, problem.rule);
        if is_own && (problem.severity == Severity::Error || is_too_long) {
            return Err(Failure::refused(format_args!(
                "{text}; --force builds it all the same"
            )));
        }
        warnings.push(format!("warning: {text}"));
    }
    Ok(warnings)
}

/// A name that is mostly digits is a number that a spreadsheet or a slip has spoilt.
fn doubt_name(stack: &Stack<'_>) -> Option<String> {
    let address = stack.tp?.ok()?.address()?;
    let name = address.is_alphanumeric().then(|| address.to_string())?;
    let digits = name.chars().filter(char::is_ascii_digit).count();
    let is_spoilt = name.parse::<f64>().is_ok() || (digits >= 6 && 4 * digits >= 3 * name.len());
    (is_spoilt && (1..name.len()).contains(&digits))
        .then(|| format!("warning: {name:?} is sent as a name, not as a number"))
}

/// TS 27.005 3.5.1, 3.5.5 and 3.4.1. The length leaves out the service centre's address.
fn at_lines(octets: &[u8], stack: &Stack<'_>) -> Result<String, Failure> {
    let lead = match stack.tp.as_ref().and_then(|tp| {
        tp.map_or_else(
            |partial| partial.message_type,
            |tpdu| Some(tpdu.message_type()),
        )
    }) {
        _ if stack.cp.is_some() || stack.rp.is_some() => None,
        Some(tp::Type::Submit) => Some("AT+CMGS="),
        Some(tp::Type::Command) => Some("AT+CMGC="),
        Some(tp::Type::Deliver) => Some("+CMT: ,"),
        Some(tp::Type::StatusReport) => Some("+CDS: "),
        _ => None,
    };
    let lead = lead.ok_or_else(|| {
        Failure::refused("--format at takes a submit, command, deliver or status-report, without RP or CP around it")
    })?;
    let (length, stored_centre) = stack
        .modem
        .map_or((octets.len(), "00"), |modem| (modem.tpdu.len(), ""));
    Ok(format!(
        "{lead}{length}\n{stored_centre}{}",
        hex::encode(octets)
    ))
}

pub(super) fn built(layer: Layer, octets: Vec<u8>) -> Built {
    Built {
        octets,
        reading: Reading::new(layer, None),
    }
}
