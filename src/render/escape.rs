//! Text from a PDU, made safe to show. It can hold anything that its sender chose.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether the character can steer a terminal, break a line, or reorder or hide the text around it.
/// The joiners that emoji and many scripts need are harmless.
pub(crate) fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
            | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{fffe}' | '\u{ffff}')
}

/// One line that a terminal only prints: `\n`, `\r`, `\t` and `\u{1b}` stand for what is unsafe,
/// and `\\` for a backslash.
pub(crate) fn terminal(text: &str) -> Cow<'_, str> {
    if !text.chars().any(|c| c == '\\' || is_unsafe(c)) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match character {
            '\n' => safe.push_str("\\n"),
            '\r' => safe.push_str("\\r"),
            '\t' => safe.push_str("\\t"),
            '\\' => safe.push_str("\\\\"),
            _ if is_unsafe(character) => {
                let _ = write!(safe, "\\u{{{:x}}}", u32::from(character));
            }
            _ => safe.push(character),
        }
    }
    Cow::Owned(safe)
}

/// Appends `text` as a JSON string, quotes included. What is unsafe is escaped too, because JSON
/// is often read in a terminal.
pub(crate) fn json(text: &str, out: &mut Vec<u8>) {
    out.push(b'"');
    // Without a branch per octet, this test runs many octets at a time.
    let is_plain = |octet: u8| (0x20..0x7f).contains(&octet) & (octet != b'"') & (octet != b'\\');
    if text
        .bytes()
        .fold(true, |plain, octet| plain & is_plain(octet))
    {
        out.extend_from_slice(text.as_bytes());
    } else {
        // Every unsafe character beyond ASCII starts with one of these octets.
        const SUSPECT: [bool; 256] = {
            let (mut table, mut octet) = ([false; 256], 0);
            while octet < table.len() {
                table[octet] = matches!(
                    octet as u8,
                    ..0x20 | b'"' | b'\\' | 0x7f | 0xc2 | 0xd8 | 0xe2 | 0xef
                );
                octet += 1;
            }
            table
        };
        let may_need_escape = |octet: u8| SUSPECT[usize::from(octet)];
        let mut rest = text;
        while let Some((plain, from)) = rest
            .bytes()
            .position(may_need_escape)
            .and_then(|at| rest.split_at_checked(at))
        {
            out.extend_from_slice(plain.as_bytes());
            let mut characters = from.chars();
            characters
                .next()
                .inspect(|&character| json_character(character, out));
            rest = characters.as_str();
        }
        out.extend_from_slice(rest.as_bytes());
    }
    out.push(b'"');
}

fn json_character(character: char, out: &mut Vec<u8>) {
    match character {
        '"' | '\\' => out.extend([b'\\', character as u8]),
        '\n' => out.extend(b"\\n"),
        '\r' => out.extend(b"\\r"),
        '\t' => out.extend(b"\\t"),
        _ if is_unsafe(character) => out.extend(format!("\\u{:04x}", u32::from(character)).bytes()),
        _ => out.extend(character.encode_utf8(&mut [0; 4]).bytes()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOSTILE: &str = "a\x1b[2J\u{9b}\u{202e}\n\t\\\"é👩\u{200d}🔧";

    #[test]
    fn nothing_steers_a_terminal() {
        assert_eq!(
            terminal(HOSTILE),
            "a\\u{1b}[2J\\u{9b}\\u{202e}\\n\\t\\\\\"é👩\u{200d}🔧"
        );
    }

    #[test]
    fn json_is_safe_and_reads_back() {
        let mut out = Vec::new();
        json(HOSTILE, &mut out);
        assert!(!str::from_utf8(&out).unwrap().chars().any(is_unsafe));
        assert_eq!(serde_json::from_slice::<String>(&out).unwrap(), HOSTILE);
    }
}
