//! The tree of fields, as in the detail pane of a protocol analyser.

use std::fmt::Write;

use super::record::{Joined, Record};
use super::rows::{Row, rows};
use super::summary;
use crate::paste::Hints;
use crate::pdu::field::View;
use crate::pdu::observer::FieldList;
use crate::pdu::stack::Layer;
use crate::render::escape;
use crate::render::look::Look;
use crate::render::look::{FAINT, PLAIN, STRONG, of_severity};

/// Octets in one line of the hex column.
const HEX_WIDTH: usize = 8;

pub(super) struct Tree {
    pub look: Look,
    pub with_octets: bool,
    pub hints: Hints,
}

impl Tree {
    pub fn write(&self, record: &Record<'_>, index: usize, out: &mut String) {
        let content = summary::content(record).map(|content| format!(": {content}"));
        let summary = summary::layers(record) + &content.unwrap_or_default();
        self.line(STRONG, &summary, out);
        if let Some(provenance) = self.provenance(record) {
            self.line(FAINT, &provenance, out);
        }
        if let Some(flags) = record.pdu.rival_flags() {
            self.line(PLAIN, &format!("It reads as well with {flags}"), out);
        }
        let mut last_octets = None;
        for row in rows(&record.pdu.read(index, View::Tree).0) {
            self.row(&row, &mut last_octets, out);
        }
        for problem in &record.keys.problems {
            let lead = self.look.paint(
                of_severity(problem.severity),
                &format!("{}[{}]", problem.severity, problem.rule),
            );
            let message = escape::terminal(&problem.message);
            let _ = writeln!(
                out,
                "{lead}: {} at offset {}: {message} ({})",
                problem.field,
                problem.offset,
                problem.rule.clause()
            );
        }
        if let Some(joined) = record.joined {
            self.joined(joined, out);
        }
    }

    /// The whole text, or what the whole data holds. Offsets count within that data.
    fn joined(&self, joined: &Joined, out: &mut String) {
        let data = joined.ud.as_deref().unwrap_or_default();
        let mut inside = FieldList::new(data, View::Tree);
        joined.read_into(&mut inside);
        let whole = match &joined.text {
            Some(text) => format!(" \"{}\"", escape::terminal(text)),
            None if inside.items.is_empty() => format!(" {}", hex::encode(data)),
            None => String::new(),
        };
        let lead = format!("All {} parts joined:", joined.parts);
        let _ = writeln!(out, "\n{}{whole}", self.look.paint(STRONG, &lead));
        let mut last_octets = None;
        for row in rows(&inside) {
            self.row(&row, &mut last_octets, out);
        }
    }

    fn line(&self, style: anstyle::Style, text: &str, out: &mut String) {
        let _ = writeln!(out, "{}", self.look.paint(style, text));
    }

    /// Where it was captured, or what was assumed about it.
    fn provenance(&self, record: &Record<'_>) -> Option<String> {
        let (pdu, layer) = (record.pdu, record.pdu.reading.layer);
        if let Some(origin) = pdu.origin {
            let direction = record
                .direction
                .map(|direction| format!(", {direction}"))
                .unwrap_or_default();
            let imsi = origin
                .imsi
                .map(|imsi| format!(", IMSI {imsi}"))
                .unwrap_or_default();
            let file = escape::terminal(origin.file);
            return Some(format!(
                "{file}, frame {}, {}, carrier {}{direction}{imsi}",
                origin.frame, origin.time, origin.carrier
            ));
        }
        let flags = [
            self.hints
                .layer
                .is_none()
                .then(|| format!(" --layer {}", layer.name())),
            record
                .direction
                .filter(|_| self.hints.direction.is_none() && layer != Layer::Map)
                .map(|direction| format!(" --dir {direction}")),
        ];
        let flags: String = flags.into_iter().flatten().collect();
        match (pdu.wrapper, flags.is_empty()) {
            (None, true) => None,
            (None, false) => Some(format!("Assumed{flags}")),
            (Some(wrapper), true) => Some(format!("Found inside {wrapper}")),
            (Some(wrapper), false) => Some(format!("Found inside {wrapper}; assumed{flags}")),
        }
    }

    /// Fields that share an octet show it once.
    fn row(&self, row: &Row<'_>, last_octets: &mut Option<(usize, usize)>, out: &mut String) {
        let place = Some((row.offset, row.octets.len()));
        let shows_octets = self.with_octets
            && !row.has_parts
            && !row.octets.is_empty()
            && std::mem::replace(last_octets, place) != place;
        let octets = if shows_octets { row.octets } else { &[] };
        let mut hex_lines = octets
            .chunks(HEX_WIDTH)
            .zip((row.offset..).step_by(HEX_WIDTH))
            .map(|(octets, offset)| {
                octets.iter().fold(format!("{offset:4} "), |line, octet| {
                    format!("{line} {octet:02x}")
                })
            });
        if self.with_octets {
            let column = format!(
                "{:1$}",
                hex_lines.next().unwrap_or_default(),
                3 * HEX_WIDTH + 7
            );
            out.push_str(&self.look.paint(FAINT, &column));
        }
        out.push_str(&"  ".repeat(row.depth));
        if !row.bits.is_empty() {
            out.push_str(&self.look.paint(FAINT, &format!("{} = ", row.bits)));
        }
        out.push_str(
            &self
                .look
                .paint(if row.depth == 0 { STRONG } else { PLAIN }, row.label),
        );
        let _ = writeln!(
            out,
            "{}{}",
            if row.value.is_empty() { "" } else { ": " },
            row.value
        );
        hex_lines.for_each(|line| self.line(FAINT, &line, out));
    }
}
