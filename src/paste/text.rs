//! Text apart from raw octets, and a line made fit to be searched for hex.

use crate::base::hex_text;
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
    // Java writes a byte of 0x80 or more as a negative int.
    if tidy.contains("ffffff") {
        let is_extended = |word: &&str| {
            word.len() == 8
                && word.starts_with("ffffff")
                && word[6..] >= *"80"
                && word[6..] != *"ff"
        };
        let words: Vec<_> = hex_text::words(&tidy)
            .map(|place| &tidy[place])
            .filter(is_extended)
            .collect();
        tidy = words
            .iter()
            .fold(tidy.clone(), |line, word| line.replace(word, &word[6..]));
    }
    ["^M", "^Z"]
        .iter()
        .fold(tidy, |line, control| line.replace(control, "  "))
}

/// Text that must be hex, with any separators. The error says what is wrong, and where.
pub(crate) fn only_hex(text: &str) -> Result<Vec<u8>, String> {
    let text = &tidy(text);
    let stray = || {
        let is_stray = |&(_, c): &(usize, char)| {
            !c.is_ascii_hexdigit() && c != 'x' && !hex_text::SEPARATORS.contains(c)
        };
        let (at, stray) = text.char_indices().find(is_stray).unwrap_or((0, 'x'));
        hex_text::not_a_digit(text, at, stray)
    };
    let groups = if text.trim().is_empty() {
        Vec::new()
    } else {
        hex_text::whole_line(text).ok_or_else(stray)?
    };
    match hex_text::padded(&groups).filter(|_| text.contains("0x")) {
        Some(digits) => Ok(hex_text::octets(&digits)),
        None if groups
            .iter()
            .all(|group| group.digits.len().is_multiple_of(2)) =>
        {
            Ok(hex_text::octets(&hex_text::joined(&groups)))
        }
        None => Err(hex_text::odd_digit(text, &groups)),
    }
}
