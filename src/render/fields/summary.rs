//! A PDU in one line.

use super::record::Record;
use crate::pdu::field::Value;
use crate::render::escape;
use crate::render::look::shorten;

/// Columns of text that a summary shows.
const TEXT_WIDTH: usize = 48;

/// A key, and the words before its value.
type Mention = (&'static str, &'static str);

/// For each layer: the keys that name it, and the keys worth a mention.
const LAYERS: [(&[&str], &[Mention]); 4] = [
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
    if line.is_empty() {
        format!("Broken {}", record.pdu.reading.layer.name())
    } else {
        line
    }
}

/// The start of the text in quotes, or the size of the data.
pub(super) fn content(record: &Record<'_>) -> Option<String> {
    match (record.value("tp.text"), record.value("tp.ud")?) {
        (Some(text), _) => Some(format!("\"{}\"", shorten(&shown(text), TEXT_WIDTH))),
        (None, Value::Octets(data @ [_, ..])) => Some(format!(
            "{} of data",
            crate::pdu::reader::Octets(data.len())
        )),
        _ => None,
    }
}

/// With the `+` of an international number, and safe for a terminal.
pub(super) fn shown(value: Value<'_>) -> String {
    let text = match value {
        Value::Address(address) => format!("{address:#}"),
        _ => value.to_string(),
    };
    escape::terminal(&text).into_owned()
}
