//! `smstrace explain`.

use std::io::Write;

use super::{Failure, Status};
use crate::Rule;
use crate::base::spelling::nearest;
use crate::pdu::cause::name_of;
use crate::pdu::smpp;
use crate::render::escape;
use crate::render::explain::{self, CodeTable, Entry};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  smstrace explain
  smstrace explain rp-reference-mismatch
  smstrace explain rp-cause 21
  smstrace explain tp-fcs 0xd3
  smstrace explain tp-st
  smstrace explain smpp-status 0x58
  smstrace explain cms-error 304
  smstrace explain tp.dcs
  smstrace explain tp.dcs 0xf6")]
pub(super) struct Args {
    /// A rule; a table (rp-cause, cp-cause, tp-fcs, tp-st, smpp-status, cms-error, cme-error); a field, by its own name or by
    /// Wireshark's; or `fields` for all of them. Without it, all rules are listed
    topic: Option<String>,

    /// A value of that table or field: a number, in hex with 0x, or its name. Without it, a table lists all
    value: Option<String>,

    /// Write one JSON object a line
    #[arg(long)]
    json: bool,

    /// Write all rules or all fields as a page of the manual
    #[arg(long, conflicts_with_all = ["json", "value"])]
    markdown: bool,
}

pub(super) fn run(args: Args) -> Result<Status, Failure> {
    let topic = args
        .topic
        .as_deref()
        .unwrap_or("rules")
        .trim()
        .to_ascii_lowercase();
    let text = match (args.markdown, topic.as_str()) {
        (true, "rules") => explain::rules_page(),
        (true, "fields") => explain::fields_page(),
        (true, _) => return Err(Failure::refused("--markdown takes `rules` or `fields`")),
        (false, _) => match find(&topic, args.value.as_deref())?.as_slice() {
            entries if args.json => entries
                .iter()
                .map(|entry| format!("{}\n", entry.json))
                .collect(),
            [entry] => entry.text(),
            entries => explain::list(entries),
        },
    };
    anstream::stdout().write_all(text.as_bytes())?;
    Ok(Status::Clean)
}

fn find(topic: &str, value: Option<&str>) -> Result<Vec<Entry>, Failure> {
    let hyphenated = name_of(topic);
    match (&*hyphenated, value) {
        (smpp::Status::TABLE, Some(value)) => {
            return Ok(vec![
                value
                    .parse::<smpp::Status>()
                    .map_err(Failure::refused)?
                    .into(),
            ]);
        }
        (smpp::Status::TABLE, None) if topic != smpp::field::STATUS.path => {
            return Ok(smpp::codes::STATUSES
                .iter()
                .map(|&status| status.into())
                .collect());
        }
        _ => {}
    }
    if let Some(table) = explain::MODEM_TABLES
        .into_iter()
        .find(|table| table.0 == hyphenated)
    {
        let code = |value: &str| {
            let refusal = || {
                Failure::refused(format!(
                    "a value of {hyphenated} is a decimal number, or a name from `smstrace explain {hyphenated}`"
                ))
            };
            table
                .1
                .code(value.trim())
                .filter(|_| !value.starts_with("0x"))
                .ok_or_else(refusal)
        };
        return Ok(match value {
            Some(value) => vec![explain::modem_error(table, code(value)?)],
            None => table
                .1
                .rows()
                .map(|row| explain::modem_error(table, row.0))
                .collect(),
        });
    }
    let table = CodeTable::ALL
        .into_iter()
        .find(|table| table.name() == hyphenated);
    let fields = explain::all_fields();
    let mut named = fields.iter().filter(|field| {
        field.path == topic || field.wireshark.eq_ignore_ascii_case(topic) && !topic.is_empty()
    });
    if let Some(value) = value {
        let tables = CodeTable::ALL.map(CodeTable::name).join(", ");
        return Ok(vec![match (table, named.next()) {
            (Some(table), _) => table.entry(code(table, value)?),
            (None, Some(field)) => explain::of_field(field, value).map_err(Failure::refused)?,
            (None, None) => {
                let refusal = format!("only a field, or one of these, takes a value: {tables}");
                return Err(Failure::refused(refusal));
            }
        }]);
    }
    let named: Vec<Entry> = named.map(|&field| field.into()).collect();
    Ok(
        match (hyphenated.as_str(), table, Rule::named(&hyphenated)) {
            _ if !named.is_empty() => named,
            ("rules", ..) => Rule::all().map(Entry::from).collect(),
            ("fields", ..) => fields.into_iter().map(Entry::from).collect(),
            (_, Some(table), _) => table
                .codes()
                .iter()
                .map(|code| table.entry(code.value))
                .collect(),
            (.., Some(rule)) => vec![rule.into()],
            _ if CodeTable::ALL
                .iter()
                .any(|&table| code(table, topic).is_ok()) =>
            {
                let tables = CodeTable::ALL
                    .into_iter()
                    .filter(|&table| code(table, topic).is_ok());
                let tables: Vec<_> = tables.map(CodeTable::name).collect();
                return Err(Failure::refused(format!(
                    "'{}' is a value: put its table in front ({})",
                    escape::terminal(topic),
                    tables.join(", ")
                )));
            }
            _ => {
                let names = Rule::all()
                    .map(Rule::name)
                    .chain(CodeTable::ALL.map(CodeTable::name));
                let nearest = nearest(topic, names.chain(fields.iter().map(|field| field.path)));
                return Err(Failure::refused(format!(
                    "'{}' is no rule, table or field; the nearest is '{}'",
                    escape::terminal(topic),
                    nearest.unwrap_or_default()
                )));
            }
        },
    )
}

fn code(table: CodeTable, text: &str) -> Result<u8, Failure> {
    let text = text.trim().trim_start_matches('#').to_ascii_lowercase();
    let number = match text.strip_prefix("0x") {
        Some(hex) => u8::from_str_radix(hex, 16),
        None => text.parse(),
    };
    let by_name = || {
        table
            .codes()
            .iter()
            .find(|code| code.name() == name_of(&text))
            .map(|code| code.value)
    };
    number.ok().or_else(by_name).filter(|&value| value <= table.largest()).ok_or_else(|| {
        let (name, largest) = (table.name(), table.largest());
        Failure::refused(format!("a value of {name} is 0 to {largest}, in hex with 0x, or a name from `smstrace explain {name}`"))
    })
}
