//! Text apart from raw octets, and a line made fit to be searched for hex.

use crate::base::lines::as_typed;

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

/// The line as it was typed, with spaces for control characters, and with `0x090x01` set apart.
pub(super) fn tidy(line: &str) -> String {
    let mut tidy = String::with_capacity(line.len());
    for character in as_typed(line) {
        match character {
            'x' if matches!(tidy.as_bytes(), [.., b'0', b'x', _, b'0'..=b'f', b'0']) => {
                tidy.insert(tidy.len() - 1, ' ');
                tidy.push('x');
            }
            // Word processors put a multiplication sign in `0x09`.
            '\u{d7}' => tidy.push('x'),
            // The full-width forms of ASCII, from East Asian keyboards.
            '\u{ff01}'..='\u{ff5e}' => tidy.extend(char::from_u32(u32::from(character) - 0xfee0)),
            _ if character.is_control() => tidy.push(' '),
            _ => tidy.push(character),
        }
    }
    ["^M", "^Z"]
        .iter()
        .fold(tidy, |line, control| line.replace(control, "  "))
}
