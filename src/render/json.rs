//! JSON Lines, for every command that writes them.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

use super::escape::{has_unsafe, is_unsafe};

/// Appends the value and a line break. It is safe to print, since it is often read in a terminal.
pub(crate) fn line(value: &impl Serialize, out: &mut Vec<u8>) {
    let start = out.len();
    let mut serializer = serde_json::Serializer::with_formatter(&mut *out, Compact);
    // Writing to memory cannot fail, and every key is a string.
    let _ = value.serialize(&mut serializer);
    if has_unsafe(&out[start..]) {
        escape_unsafe(out, start);
    }
    out.push(b'\n');
}

/// JSON leaves these characters as they are, and only its strings can hold them.
fn escape_unsafe(out: &mut Vec<u8>, start: usize) {
    let line = String::from_utf8(out.split_off(start)).unwrap_or_default();
    let mut written = 0;
    for (at, found) in line
        .char_indices()
        .filter(|&(_, it)| it > '~' && is_unsafe(it))
    {
        _ = write!(out, "{}\\u{:04x}", &line[written..at], u32::from(found));
        written = at + found.len_utf8();
    }
    out.extend_from_slice(&line.as_bytes()[written..]);
}

struct Compact;

impl Formatter for Compact {
    /// Only line breaks and the tab have short escapes, as in the formats for people.
    fn write_char_escape<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        escape: CharEscape,
    ) -> io::Result<()> {
        let escape = match escape {
            CharEscape::Backspace => CharEscape::AsciiControl(0x08),
            CharEscape::FormFeed => CharEscape::AsciiControl(0x0c),
            other => other,
        };
        CompactFormatter.write_char_escape(out, escape)
    }

    /// A few microseconds are written out, not with an exponent.
    fn write_f64<W: ?Sized + Write>(&mut self, out: &mut W, value: f64) -> io::Result<()> {
        match value > 0.0 && value < 1e-4 {
            true => write!(out, "{value}"),
            false => CompactFormatter.write_f64(out, value),
        }
    }

    /// Octets are a string of hex digits.
    fn write_byte_array<W: ?Sized + Write>(&mut self, out: &mut W, all: &[u8]) -> io::Result<()> {
        out.write_all(b"\"")?;
        for octets in all.chunks(64) {
            let digits = &mut [0; 128][..2 * octets.len()];
            hex::encode_to_slice(octets, digits).map_err(io::Error::other)?;
            out.write_all(digits)?;
        }
        out.write_all(b"\"")
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn json(value: &impl Serialize) -> String {
        let mut out = Vec::new();
        line(value, &mut out);
        String::from_utf8(out).unwrap().trim_end().to_owned()
    }

    #[test]
    fn text_is_safe_and_reads_back() {
        let hostile = "a\x1b[2J\x7f\u{9b}\u{202e}\n\t\x0c\\\"é👩\u{200d}🔧";
        let out = json(&hostile);
        assert!(!out.chars().any(is_unsafe));
        assert_eq!(serde_json::from_str::<String>(&out).unwrap(), hostile);
    }

    #[test]
    fn durations_are_exact() {
        #[derive(Serialize)]
        struct Seconds(#[serde(serialize_with = "crate::record::seconds")] Duration);
        let seconds = |nanos| json(&Seconds(Duration::from_nanos(nanos)));
        assert_eq!(seconds(0), "0.0");
        assert_eq!(seconds(1_118_000_000), "1.118");
        assert_eq!(seconds(7), "0.000000007");
        assert_eq!(seconds(86_399_999_999_999), "86399.999999999");
    }
}
