//! The control characters of a serial line, as logs and people spell them.

use crate::base::lines::as_typed;

pub(super) const CTRL_Z: char = '\x1a';
pub(super) const ESC: char = '\x1b';
/// What ends a command, a response or a message.
pub(super) const ENDS: [char; 4] = ['\r', '\n', CTRL_Z, ESC];

/// Names that stand in any kind of bracket, in lower case and without `-`, `+`, `_` or spaces.
#[rustfmt::skip]
const NAMES: [(char, &[&str]); 4] = [
    ('\r', &["cr", "enter", "0d", "0x0d"]),
    ('\n', &["lf", "crlf", "cr/lf", "0a", "0x0a"]),
    (CTRL_Z, &["ctrlz", "controlz", "^z", "sub", "1a", "0x1a"]),
    (ESC, &["esc", "escape", "1b", "0x1b"]),
];
/// Of rsyslog, of `cat -v`, and of consoles that draw control characters.
#[rustfmt::skip]
const MARKS: [(char, &[&str]); 4] = [
    ('\r', &["#015", "^M", "\u{240d}"]),
    ('\n', &["#012", "^J", "\u{240a}"]),
    (CTRL_Z, &["#032", "^Z", "\u{241a}", "Ctrl+Z", "Ctrl-Z", "CTRL+Z", "CTRL-Z", "ctrl+z", "ctrl-z"]),
    (ESC, &["#033", "^[", "\u{241b}"]),
];
#[rustfmt::skip]
const ESCAPES: [(char, &[&str]); 6] = [
    ('\r', &["\\r", "\\x0d", "\\x0D", "\\015"]),
    ('\n', &["\\n", "\\x0a", "\\x0A", "\\012"]),
    (CTRL_Z, &["\\x1a", "\\x1A", "\\u001a", "\\u001A", "\\032", "\\26"]),
    (ESC, &["\\x1b", "\\x1B", "\\u001b", "\\u001B", "\\033", "\\27"]),
    ('"', &["\\\""]),
    ('\'', &["\\'"]),
];

/// The line with its control characters as they were on the wire.
pub(super) fn restore(line: &str) -> String {
    let line = typed(line);
    // Only a log that has escapes writes `\r`. Elsewhere, `\n` may be part of a message.
    let has_escapes = line.contains('\\')
        && (line.trim_end_matches(['\'', '"']).ends_with("\\n")
            || [0, 2, 3]
                .map(|row| ESCAPES[row].1)
                .concat()
                .iter()
                .any(|it| line.contains(it)));
    let (mut restored, mut rest) = (String::with_capacity(line.len()), line.as_str());
    while let Some(first) = rest.chars().next() {
        let spelt = match first {
            '<' | '[' | '(' | '{' => named(rest),
            '\\' if has_escapes => listed(&ESCAPES, rest),
            '#' | '^' | 'C' | 'c' | '\u{2400}'..='\u{241f}' if !is_response(rest) => {
                listed(&MARKS, rest)
            }
            _ => None,
        };
        let (character, length) = spelt.unwrap_or((first, first.len_utf8()));
        restored.push(character);
        rest = &rest[length..];
    }
    restored
}

/// A character that could not be read stays where it is part of a word, so that a text shows it.
fn typed(line: &str) -> String {
    let mut typed = String::with_capacity(line.len());
    for (index, part) in line.split(char::REPLACEMENT_CHARACTER).enumerate() {
        if index > 0 {
            let is_in_word =
                typed.ends_with(char::is_lowercase) || part.starts_with(char::is_lowercase);
            typed.push(if is_in_word {
                char::REPLACEMENT_CHARACTER
            } else {
                ' '
            });
        }
        typed.extend(as_typed(part).filter(|c| !c.is_control() || ENDS.contains(c)));
    }
    typed
}

/// Huawei's responses start with a caret too: `^MODE: 5,4`.
fn is_response(text: &str) -> bool {
    let name = text.strip_prefix('^').unwrap_or_default();
    let after = name.trim_start_matches(|c: char| c.is_ascii_uppercase());
    name.len() - after.len() >= 3 && after.starts_with([':', '='])
}

fn listed(table: &[(char, &[&str])], text: &str) -> Option<(char, usize)> {
    table.iter().find_map(|&(character, spellings)| {
        let spelling = spellings.iter().find(|&it| text.starts_with(it))?;
        Some((character, spelling.len()))
    })
}

fn named(text: &str) -> Option<(char, usize)> {
    const LONGEST: usize = "<control + z>".len();
    let end = (text.bytes().take(LONGEST)).position(|octet| b">])}".contains(&octet))?;
    let name = text[1..end]
        .replace(['-', '+', '_', ' '], "")
        .to_lowercase();
    // `(1a)` and `(sub)` are also what people write in a message.
    let is_plain_word = text.starts_with('(') && !name.starts_with(['c', '^', '0', 'e']);
    let (character, _) = NAMES.iter().find(|(_, names)| names.contains(&&*name))?;
    (!is_plain_word).then_some((*character, end + 1))
}

#[cfg(test)]
mod tests {
    use super::restore;

    #[test]
    fn every_spelling_gives_the_character() {
        for line in [
            "A<CR><LF>B<Ctrl+z>",
            "A\\r\\nB\\26",
            "A#015#012B#032",
            "A^M^JB^Z",
            "A[0D][0A]B[1A]",
        ] {
            assert_eq!(restore(line), "A\r\nB\x1a", "{line}");
        }
    }

    #[test]
    fn text_stays_text() {
        for line in ["^MODE: 5,4", "see C:\\new (1a)", "<debug> [26]"] {
            assert_eq!(restore(line), line);
        }
    }
}
