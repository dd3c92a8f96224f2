//! An alias for each number and name, also inside sentences.

use foldhash::HashMap;

use crate::base::digits::Digits;

/// Further identities share the alias that ends in 0.
const MAX_ALIASES: usize = 1_000_000;
/// No country has this calling code, and no public network this MCC.
const ALIAS_PREFIX: &str = "999";
/// No frame number, cause or count in a sentence has this many digits.
const LONG_NUMBER: usize = 10;

/// Aliases are numbered in the order of first appearance, so they tell nothing of the original.
#[derive(Default)]
pub(super) struct Aliases {
    aliases: HashMap<Box<str>, u32>,
    /// The aliases given so far, by the length of the number; names count at length 0.
    given: HashMap<usize, u32>,
}

impl Aliases {
    pub fn digits(&mut self, digits: Digits) -> Option<Digits> {
        Digits::from_ascii(self.alias(&digits.text()).as_bytes())
    }

    /// A number gets a number of the same length, so that it fits in its place in a PDU.
    pub fn alias(&mut self, identity: &str) -> String {
        if identity.is_empty() {
            return String::new();
        }
        let is_number = identity
            .bytes()
            .all(|c| c.is_ascii_digit() || b"*#".contains(&c));
        let len = if is_number { identity.len() } else { 0 };
        let serial = match self.aliases.get(identity) {
            Some(&serial) => serial,
            None if self.aliases.len() == MAX_ALIASES => 0,
            None => {
                let serial = self.given.entry(len).or_default();
                *serial += 1;
                self.aliases.insert(identity.into(), *serial);
                *serial
            }
        };
        if !is_number {
            return format!("Name{serial}");
        }
        // The serial grows into the prefix where a short number has no room for both.
        let prefix = &ALIAS_PREFIX[..len.div_ceil(3).min(ALIAS_PREFIX.len())];
        let mut alias = format!("{serial:0len$}");
        let zeros = alias.bytes().take_while(|&c| c == b'0').count();
        let room = zeros.min(prefix.len());
        alias.replace_range(..room, &prefix[..room]);
        alias
    }

    /// Replaces what stands in double quotes and, to be safe, any long number outside them.
    pub fn sentence(&mut self, sentence: &str) -> String {
        let mut redacted = String::with_capacity(sentence.len());
        let mut rest = sentence;
        while let Some(start) = rest.find(|c: char| c == '"' || c.is_ascii_digit()) {
            let (before, from) = rest.split_at(start);
            redacted.push_str(before);
            if let Some(inside) = from.strip_prefix('"') {
                let quoted;
                (quoted, rest) = unquote(inside);
                let identity = quoted.trim_start_matches('+');
                let plus = if identity.len() < quoted.len() {
                    "+"
                } else {
                    ""
                };
                redacted.extend(["\"", plus, &self.alias(identity), "\""]);
            } else {
                let number;
                let len = from.bytes().take_while(u8::is_ascii_digit).count();
                (number, rest) = from.split_at(len);
                if len < LONG_NUMBER {
                    redacted.push_str(number);
                } else {
                    redacted.push_str(&self.alias(number));
                }
            }
        }
        redacted + rest
    }
}

/// Splits after the closing quote. Without one, all is taken for quoted.
fn unquote(text: &str) -> (String, &str) {
    let mut quoted = String::new();
    let mut chars = text.chars();
    while let Some(c) = chars.next() {
        match c {
            '"' => break,
            '\\' => quoted.extend(chars.next()),
            _ => quoted.push(c),
        }
    }
    (quoted, chars.as_str())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_alias_is_stable_and_keeps_the_length() {
        let mut aliases = Aliases::default();
        assert_eq!(aliases.alias("447700900123"), "999000000001");
        assert_eq!(aliases.alias("447700900124"), "999000000002");
        assert_eq!(aliases.alias("1234"), "9901");
        assert_eq!(aliases.alias("Bank"), "Name1");
        assert_eq!(aliases.alias("447700900123"), "999000000001");
    }

    #[test]
    fn sentences_lose_their_identities_and_keep_their_codes() {
        let mut aliases = Aliases::default();
        let sentence = r#"cause 22 from "+447700900123", "a\"b" and 447700900123 in frame 7, "cut"#;
        assert_eq!(
            aliases.sentence(sentence),
            r#"cause 22 from "+999000000001", "Name1" and 999000000001 in frame 7, "Name2""#
        );
    }
}
