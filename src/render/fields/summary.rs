//! A PDU in one line.

use super::record::Record;
use crate::pdu::field::Value;
use crate::pdu::observer::Octets;
use crate::pdu::stack::Layer;
use crate::pdu::tp::contents::{self, Summary};
use crate::render::escape;
use crate::render::look::shorten;

/// Columns of text that a summary shows.
const TEXT_WIDTH: usize = 48;
const PHRASE_WIDTH: usize = 96;

/// A key, and the words before its value.
type Mention = (&'static str, &'static str);

/// For each layer: the keys that name it, and the keys worth a mention.
const LAYERS: [(&[&str], &[Mention]); 5] = [
    (
        &["smpp.command"],
        &[
            ("smpp.sequence", " "),
            ("smpp.system_id", " as "),
            ("smpp.source", " from "),
            ("smpp.destination", " to "),
            ("smpp.receipt.stat", ", receipt "),
        ],
    ),
    (
        &["cp.type"],
        &[
            ("cp.ti", " TI "),
            ("cp.ti_flag", " flag "),
            ("cp.cause", ", cause "),
            ("cp.cause_name", ": "),
        ],
    ),
    (
        &["rp.type"],
        &[
            ("rp.ref", " ref "),
            ("rp.cause", ", cause "),
            ("rp.cause_name", ": "),
        ],
    ),
    (
        &["tcap.type", "map.type"],
        &[("map.op_name", " "), ("map.error_name", " ")],
    ),
    (
        &["tp.type"],
        &[
            ("tp.oa", " from "),
            ("tp.da", " to "),
            ("tp.ra", " for "),
            ("tp.st_name", ": "),
            ("tp.fcs_name", ": "),
            ("tp.ct_name", ": "),
            ("tp.concat.part", ", part "),
            ("tp.concat.total", " of "),
        ],
    ),
];

/// Safe for a terminal. The text is left to the caller.
pub(super) fn layers(record: &Record<'_>) -> String {
    let layers = LAYERS.iter().filter_map(|(names, mentions)| {
        let names: Vec<_> = names
            .iter()
            .filter_map(|path| record.value(path))
            .map(|name| name.to_string())
            .collect();
        let mention =
            |&(path, lead): &(&str, &str)| Some(format!("{lead}{}", shown(record.value(path)?)));
        (!names.is_empty())
            .then(|| names.join(" ") + &mentions.iter().filter_map(mention).collect::<String>())
    });
    let line = layers.collect::<Vec<_>>().join(" > ");
    let told = |lead: &str, path| {
        record
            .value(path)
            .map(|value| format!("{lead}{}", shown(value)))
    };
    match record.pdu.reading.layer {
        Layer::Ucs2 => "UCS-2 text".into(),
        Layer::Gsm7 => "7-bit text".into(),
        Layer::Cbs if record.value("cbs.id").is_some() => {
            let is_long = !matches!(record.value("cbs.pages"), Some(Value::Number(1)));
            let page = told(", page ", "cbs.page").zip(told(" of ", "cbs.pages"));
            let page = page.filter(|_| is_long).map(|(page, pages)| page + &pages);
            let id = [
                told("Cell broadcast ", "cbs.id"),
                told(", ", "cbs.id_name"),
                page,
            ];
            id.into_iter().flatten().collect()
        }
        layer if line.is_empty() => format!("Broken {}", layer.name()),
        _ => line,
    }
}

/// What kind of message it is and what it holds: the start of its text, or the size of its data.
pub(super) fn content(record: &Record<'_>) -> Option<String> {
    if let Some(Value::Number(1..)) = record.value("smpp.status") {
        return record.value("smpp.status_name").map(shown);
    }
    let Summary { phrases, text } = contents::summary(&record.keys);
    let first = |paths: [&str; 3]| paths.into_iter().find_map(|path| record.value(path));
    let text = first(["tp.text", "cbs.text", "smpp.text"])
        .map(Value::to_string)
        .or(text);
    let is_known = (record.keys.items.iter()).any(|item| contents::is_heading(item.field));
    let last = match (text, first(["tp.ud", "cbs.data", "smpp.ud"])) {
        (Some(text), _) if text.is_empty() && !phrases.is_empty() => None,
        (Some(text), _) => Some(format!(
            "\"{}\"",
            shorten(&escape::terminal(&text), TEXT_WIDTH)
        )),
        (None, Some(Value::Octets(data @ [_, ..]))) if !is_known => {
            Some(format!("{} of data", Octets(data.len())))
        }
        _ => None,
    };
    let phrases =
        (phrases.iter()).map(|phrase| shorten(&escape::terminal(phrase), PHRASE_WIDTH).to_string());
    let all: Vec<_> = phrases.chain(last).collect();
    (!all.is_empty()).then(|| all.join(", "))
}

/// With the `+` of an international number, and safe for a terminal.
pub(super) fn shown(value: &Value<'_>) -> String {
    let text = match value {
        Value::Address(address) => format!("{address:#}"),
        _ => value.to_string(),
    };
    escape::terminal(&text).into_owned()
}
