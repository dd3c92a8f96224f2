//! JSON Lines, for every command that writes them.

use std::io::{self, Write};

use serde::Serialize;
use serde_json::ser::{CharEscape, CompactFormatter, Formatter};

use super::escape::is_unsafe;

/// Appends the value and a line break.
pub(crate) fn line(value: &impl Serialize, out: &mut Vec<u8>) {
    let mut serializer = serde_json::Serializer::with_formatter(&mut *out, Safe { in_key: false });
    // Writing to memory cannot fail, and every key is a string.
    let _ = value.serialize(&mut serializer);
    out.push(b'\n');
}

/// Compact JSON that is safe to print, since it is often read in a terminal.
struct Safe {
    /// Keys are the program's own, so they need no search for unsafe characters.
    in_key: bool,
}

impl Formatter for Safe {
    #[inline]
    fn begin_object_key<W: ?Sized + Write>(&mut self, out: &mut W, first: bool) -> io::Result<()> {
        self.in_key = true;
        CompactFormatter.begin_object_key(out, first)
    }

    #[inline]
    fn end_object_key<W: ?Sized + Write>(&mut self, _: &mut W) -> io::Result<()> {
        self.in_key = false;
        Ok(())
    }

    #[inline]
    fn write_string_fragment<W: ?Sized + Write>(
        &mut self,
        out: &mut W,
        text: &str,
    ) -> io::Result<()> {
        let mut start = 0;
        if !self.in_key && text.bytes().max() > Some(b'~') {
            for (at, character) in text.char_indices().filter(|&(_, c)| is_unsafe(c)) {
                write!(out, "{}\\u{:04x}", &text[start..at], u32::from(character))?;
                start = at + character.len_utf8();
            }
        }
        out.write_all(&text.as_bytes()[start..])
    }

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
