//! Octets as programs write them: arrays, strings with escapes, and base64.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD_NO_PAD, URL_SAFE_NO_PAD};

/// What stands around the numbers of an array in some language.
const CASTS: [&str; 7] = [
    "(byte)",
    "(char)",
    "(uint8_t)",
    "(u8)",
    "(unsigned char)",
    ".toByte()",
    "_u8",
];

/// The line without casts and `/* */` comments.
pub(super) fn without_casts(line: &str) -> String {
    let mut line = CASTS
        .iter()
        .fold(line.to_owned(), |line, cast| line.replace(cast, ""));
    let mut from = 0;
    while let Some(start) = line[from..].find("/*").map(|at| from + at) {
        let end = line[start..]
            .find("*/")
            .map_or(line.len(), |at| start + at + 2);
        line.replace_range(start..end, " ");
        from = start;
    }
    line
}

/// The items of a list such as `0x09, 1, -111`. Two bare digits each would be hex, so that is none.
pub(super) fn numbers(list: &str) -> Option<Vec<u8>> {
    let items = list.split([',', ' ', ';']).filter(|item| !item.is_empty());
    items.map(number).collect()
}

/// Each `[place] = number` of the line.
pub(super) fn indexed_numbers(line: &str) -> impl Iterator<Item = (usize, u8)> {
    line.split('[').skip(1).filter_map(|item| {
        let (index, value) = item.split_once(']')?;
        let value = value
            .trim_start()
            .strip_prefix('=')?
            .trim_start_matches([' ', '\'']);
        let value = value.split([' ', ';', ',', '\'']).next()?;
        Some((index.trim().parse().ok()?, number(value)?))
    })
}

fn number(item: &str) -> Option<u8> {
    let item = item.trim_end_matches("u8").trim_end_matches(['u', 'U']);
    let (sign, size) = item.strip_prefix('-').map_or((1, item), |size| (-1, size));
    let size = match size.strip_prefix("0x").or(size.strip_prefix("0X")) {
        Some(digits) => u8::from_str_radix(digits, 16),
        None if size.len() > 1 && size.starts_with(['0', '+']) => return None,
        None => size.parse(),
    };
    let value = sign * i16::from(size.ok()?);
    (value >= -128).then_some(value as u8)
}

/// The strings of a line that has escapes: those in quotes, and other readings of the same text.
pub(super) fn escaped_strings(line: &str) -> (Vec<Vec<u8>>, Vec<Vec<u8>>) {
    let doubled = line.matches("\\x").count() == line.matches("\\\\x").count();
    let line = if doubled && line.contains("\\x") {
        &line.replace("\\\\", "\\")
    } else {
        line
    };
    let mut strings = Vec::new();
    let mut rest = line.as_bytes();
    while let Some(start) = rest.iter().position(|c| b"'\"".contains(c)) {
        let quote = rest[start];
        rest = &rest[start + 1..];
        strings.push(unescape(&mut rest, Some(quote)));
    }
    let quoted = std::mem::take(&mut strings);
    // An apostrophe earlier in the line, or quotes around the whole line, would hide these.
    for (prefix, quote) in [("b'", Some(b'\'')), ("b\"", Some(b'"'))] {
        strings.extend(
            line.split_once(prefix)
                .map(|(_, string)| unescape(&mut string.as_bytes(), quote)),
        );
    }
    let bare = line
        .find('\\')
        .filter(|&start| !line[..start].contains(['"', '\'']));
    strings.extend(bare.map(|start| unescape(&mut line[start..].trim_end().as_bytes(), None)));
    (quoted, strings)
}

fn unescape(rest: &mut &[u8], quote: Option<u8>) -> Vec<u8> {
    let mut octets = Vec::new();
    while let Some(&first) = rest
        .split_off_first()
        .filter(|&&first| Some(first) != quote)
    {
        let digits = |skip: usize, most: usize, radix: u32| {
            let digits = rest.get(skip..)?;
            let count = digits
                .iter()
                .take(most)
                .take_while(|&&c| char::from(c).is_digit(radix))
                .count();
            Some((
                u8::from_str_radix(str::from_utf8(&digits[..count]).ok()?, radix).ok()?,
                skip + count,
            ))
        };
        let (octet, used) = match (first, rest.first()) {
            (b'\\', Some(b'x')) => digits(1, 2, 16).unwrap_or((first, 0)),
            (b'\\', Some(b'u')) => digits(1, 4, 16).unwrap_or((first, 0)),
            (b'\\', Some(b'0'..=b'7')) => digits(0, 3, 8).unwrap_or((first, 0)),
            (b'\\', Some(&letter)) => {
                let control = b"abtnvfr"
                    .iter()
                    .position(|&known| known == letter)
                    .map(|at| 7 + at as u8);
                (
                    control.unwrap_or(if letter == b'e' { 0x1b } else { letter }),
                    1,
                )
            }
            _ => (first, 0),
        };
        octets.push(octet);
        *rest = &rest[used..];
    }
    octets
}

/// The words of a line that decode as base64.
pub(super) fn base64_words(line: &str) -> impl Iterator<Item = (&str, Vec<u8>)> {
    let words = line.split(|c: char| !c.is_ascii_alphanumeric() && !"+/-_".contains(c));
    words.filter(|word| word.len() >= 2).filter_map(|word| {
        let octets = STANDARD_NO_PAD
            .decode(word)
            .or_else(|_| URL_SAFE_NO_PAD.decode(word));
        Some((word, octets.ok()?))
    })
}
