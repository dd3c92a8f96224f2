//! One row for each PDU: chosen fields between tabs, or a table for people.

use std::collections::HashSet;

use comfy_table::presets::NOTHING;

use super::record::{self, Record};
use super::{json, summary};
use crate::base::spelling;
use crate::pdu::field::{Field, Json};
use crate::render::escape;

/// A table is measured and printed this many rows at a time.
const BATCH: usize = 1000;

/// What `-e` names: one field, or all that Wireshark knows by one name.
#[derive(Clone, Debug)]
pub(crate) struct Column(pub(super) Vec<&'static Field>);

impl Column {
    pub fn named(name: &str) -> Result<Self, String> {
        let has_value = |field: &&Field| {
            !matches!(field.json, Json::Object | Json::List) || field.path == "problems"
        };
        let known = || record::all_fields().filter(has_value);
        let is_named = |field: &&Field| field.path == name || field.wireshark == name;
        let mut fields: Vec<_> = known().filter(is_named).collect();
        // A path may be declared for several places in a PDU.
        let mut paths = HashSet::new();
        fields.retain(|field| paths.insert(field.path));
        if !fields.is_empty() && !name.is_empty() {
            return Ok(Self(fields));
        }
        let is_member = |field: &&Field| {
            let rest = field.path.strip_prefix(name);
            rest.is_some_and(|rest| rest.starts_with('.'))
        };
        let meant = (known().find(|field| field.key == name)).or_else(|| known().find(is_member));
        let names = known().flat_map(|field| [field.path, field.wireshark]);
        let meant = (meant.map(|field| field.path)).or_else(|| spelling::nearest(name, names));
        Err(format!(
            "no such field; did you mean {}?",
            meant.unwrap_or_default()
        ))
    }
}

/// As tshark's `-T fields`: a repeated field gives its values between commas.
pub(super) fn write_fields(columns: &[Column], record: &Record<'_>, out: &mut Vec<u8>) {
    let cells = columns.iter().map(|Column(fields)| {
        let texts: Vec<_> = fields
            .iter()
            .flat_map(|field| json::texts(record, field))
            .collect();
        escape::terminal(&texts.join(",")).into_owned()
    });
    out.extend_from_slice(cells.collect::<Vec<_>>().join("\t").as_bytes());
    out.push(b'\n');
}

const HEADINGS: [&str; 14] = [
    "FRAME", "CARRIER", "DIR", "CP", "TI", "RP", "REF", "MAP", "TPDU", "ADDRESS", "PART", "CAUSE",
    "TEXT", "PROBLEMS",
];

#[derive(Default)]
pub(super) struct Table {
    rows: Vec<[String; HEADINGS.len()]>,
}

impl Table {
    pub fn add(&mut self, record: &Record<'_>, out: &mut Vec<u8>) {
        let first = |paths: &[&str]| {
            paths
                .iter()
                .find_map(|path| record.value(path))
                .map(summary::shown)
        };
        let pair =
            |one, between, other| Some(format!("{}{between}{}", first(&[one])?, first(&[other])?));
        let causes = [
            ("cp.cause", "cp.cause_name"),
            ("rp.cause", "rp.cause_name"),
            ("map.error", "map.error_name"),
            ("tp.st", "tp.st_name"),
            ("tp.fcs", "tp.fcs_name"),
        ];
        let rules: Vec<_> = record
            .keys
            .problems
            .iter()
            .map(|problem| problem.rule.name())
            .collect();
        let row = [
            record.pdu.origin.map(|origin| origin.frame.to_string()),
            record.pdu.origin.map(|origin| origin.carrier.into()),
            record.direction.map(|direction| direction.name().into()),
            first(&["cp.type"]),
            pair("cp.ti", "/", "cp.ti_flag"),
            first(&["rp.type"]),
            first(&["rp.ref"]),
            first(&["map.op_name", "map.type", "tcap.type"]),
            first(&["tp.type"]),
            first(&["tp.oa", "tp.da", "tp.ra"]),
            pair("tp.concat.part", "/", "tp.concat.total"),
            causes
                .into_iter()
                .find_map(|(code, name)| pair(code, " ", name)),
            summary::content(record),
            Some(rules.join(", ")),
        ];
        self.rows.push(row.map(Option::unwrap_or_default));
        if self.rows.len() == BATCH {
            self.release(out);
        }
    }

    /// Columns that no row fills are left out.
    pub fn release(&mut self, out: &mut Vec<u8>) {
        let rows = std::mem::take(&mut self.rows);
        let used: Vec<_> = (0..HEADINGS.len())
            .filter(|&column| rows.iter().any(|row| !row[column].is_empty()))
            .collect();
        if used.is_empty() {
            return;
        }
        let mut table = comfy_table::Table::new();
        table
            .load_style(NOTHING)
            .set_header(used.iter().map(|&column| HEADINGS[column]));
        for row in &rows {
            table.add_row(used.iter().map(|&column| &row[column]));
        }
        table
            .column_iter_mut()
            .for_each(|column| _ = column.set_padding((0, 2)));
        out.extend_from_slice(table.trim_fmt().as_bytes());
        out.push(b'\n');
    }
}
