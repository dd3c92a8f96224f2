//! Text from a PDU, made safe to show. It can hold anything that its sender chose.

use std::borrow::Cow;

/// Whether the character can steer a terminal, break a line, or reorder or hide the text around it.
/// The joiners that emoji and many scripts need are harmless.
pub(crate) fn is_unsafe(character: char) -> bool {
    character.is_control()
        || matches!(character,
            '\u{061c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
            | '\u{feff}' | '\u{fff9}'..='\u{fffb}' | '\u{fffe}' | '\u{ffff}')
}

/// Whether this UTF-8 has an unsafe character above U+001F. Each starts with one of five octets,
/// and has at most three.
pub(crate) fn has_unsafe(text: &[u8]) -> bool {
    let starts = memchr::memchr3_iter(0x7f, 0xc2, 0xd8, text);
    starts
        .chain(memchr::memchr2_iter(0xe2, 0xef, text))
        .any(|at| {
            let mut chunks = text[at..text.len().min(at + 3)].utf8_chunks();
            chunks.any(|chunk| chunk.valid().starts_with(is_unsafe))
        })
}

/// One line that a terminal only prints: `\n`, `\r`, `\t` and `\u{1b}` stand for what is unsafe,
/// and `\\` for a backslash.
pub(crate) fn terminal(text: &str) -> Cow<'_, str> {
    let needs_escape = |c: char| c == '\\' || is_unsafe(c);
    if !text.contains(needs_escape) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match needs_escape(character) {
            true => safe.extend(character.escape_default()),
            false => safe.push(character),
        }
    }
    Cow::Owned(safe)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_finds_every_unsafe_character_and_no_other() {
        for character in ' '..=char::MAX {
            let text = format!("€{character}é");
            assert_eq!(
                has_unsafe(text.as_bytes()),
                is_unsafe(character),
                "{character:?}"
            );
        }
    }

    const HOSTILE: &str = "a\x1b[2J\u{9b}\u{202e}\n\t\\\"é👩\u{200d}🔧";

    #[test]
    fn nothing_steers_a_terminal() {
        assert_eq!(
            terminal(HOSTILE),
            "a\\u{1b}[2J\\u{9b}\\u{202e}\\n\\t\\\\\"é👩\u{200d}🔧"
        );
    }
}
