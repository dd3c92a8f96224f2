//! Text as people paste it, to octets; and which layer and direction those are.
//!
//! A line that holds nothing but hex is taken as a PDU. Anything else (a run of hex in a log, a
//! list of numbers, base64) counts only if it reads as one beyond doubt.

mod at;
mod detect;
mod dump;
mod hex;
mod scanner;
mod source;
mod wrapped;
mod wrapper;

pub(crate) use self::detect::{Detected, Hints, detect};
pub(crate) use self::hex::{octet, only_hex, plain};
pub(crate) use self::scanner::Scanner;

/// What the scanner found, with the line on which it starts.
#[derive(Debug)]
pub(crate) enum Found<'a> {
    Pdu(&'a [u8], Detected),
    /// Octets that make sense at no layer.
    Unknown(&'a [u8]),
    /// Meant as a PDU, but it gives no octets. The text says why.
    Unreadable(String),
    /// Worth saying, though nothing is known to be lost.
    Notice(String),
}

/// Takes each finding with its line number.
pub(crate) type Report<'r> = dyn FnMut(u64, Found<'_>) + 'r;

impl<'a> Found<'a> {
    /// For octets that were certainly meant as a PDU.
    pub fn certain(octets: &'a [u8], hints: Hints) -> Self {
        let detected = detect(octets, hints);
        if hints.layer.is_some() || detected.is_recognised() {
            Self::Pdu(octets, detected)
        } else {
            Self::Unknown(octets)
        }
    }
}

/// Whether the start of an input is anything but text.
pub(crate) fn is_binary(head: &[u8]) -> bool {
    let is_control = |octet: &u8| matches!(octet, 0..=6 | 0x0e..=0x19 | 0x1c..=0x1f);
    head.iter().any(is_control)
        || str::from_utf8(head).is_err_and(|error| error.error_len().is_some())
}

/// Whether binary octets are still text: UTF-16, Latin-1, or a serial log with some noise.
pub(crate) fn is_mostly_text(head: &[u8]) -> bool {
    let printable = head
        .iter()
        .filter(|octet| matches!(octet, b'\t' | b'\n' | b'\r' | 0x1b | b' '..=b'~' | 0xa0))
        .count();
    let zeros = |start| {
        head.iter()
            .skip(start)
            .step_by(2)
            .filter(|&&octet| octet == 0)
            .count()
    };
    let wide = zeros(0).max(zeros(1));
    matches!(head, [0xff, 0xfe, ..] | [0xfe, 0xff, ..])
        || (printable + wide.min(printable)) * 10 >= head.len() * 8
}

/// Undoes what terminals, word processors and chat windows do to a line. Columns stay as they were,
/// but for colour codes and characters of no width.
fn tidy(line: &str) -> String {
    let mut tidy = String::with_capacity(line.len());
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            '\x1b' if characters.as_str().starts_with('[') => {
                characters.by_ref().skip(1).find(char::is_ascii_alphabetic);
            }
            '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{ad}' => {}
            '\u{2010}'..='\u{2015}' | '\u{2212}' => tidy.push('-'),
            '\u{2018}' | '\u{2019}' => tidy.push('\''),
            '\u{201c}' | '\u{201d}' => tidy.push('"'),
            '0' if characters.as_str().starts_with('x')
                && matches!(tidy.as_bytes(), [.., b'0', b'x', _, b'0'..=b'f']) =>
            {
                tidy.push_str(" 0")
            }
            '\u{d7}' => tidy.push('x'),
            '\u{ff01}'..='\u{ff5e}' => tidy.extend(char::from_u32(u32::from(character) - 0xfee0)),
            _ if character.is_whitespace() || character.is_control() => tidy.push(' '),
            _ => tidy.push(character),
        }
    }
    ["^M", "^Z"]
        .iter()
        .fold(tidy, |line, control| line.replace(control, "  "))
}
