//! Hides text, and replaces whatever identifies a person by an alias.
//!
//! Records are rewritten before any output sees them, so no format can forget to redact.

mod octets;

use foldhash::HashMap;

use crate::base::digits::Digits;
use crate::event::{Address, Role};
use crate::pdu::stack::Layer;
use crate::track::{Content, Finding, Kept, Message, Record, Transfer};

/// Further identities share the alias that ends in 0.
const MAX_ALIASES: usize = 1_000_000;
/// No country has this calling code, and no public network this MCC.
const ALIAS_PREFIX: &str = "999";
/// No frame number, cause or count in a sentence has this many digits.
const LONG_NUMBER: usize = 10;
const HIDDEN_TEXT: &str = "[redacted]";

/// Aliases are numbered in the order of first appearance, so they tell nothing of the original.
#[derive(Default)]
pub(crate) struct Redactor {
    aliases: HashMap<Box<str>, u32>,
    /// The aliases given so far, by the length of the number; names count at length 0.
    given: HashMap<usize, u32>,
}

impl Redactor {
    /// Numbers the identities of a record whether or not it is shown, so that a trace has the same
    /// aliases under every command and selection.
    pub(super) fn meet(&mut self, record: Record<'_>) {
        match record {
            Record::Finding(finding, transfer) => {
                transfer.map(|transfer| self.transfer(transfer));
                self.finding(finding);
            }
            Record::Transfer(transfer) => drop(self.transfer(transfer)),
            Record::Message(_) | Record::Summary(_) => {}
        }
    }

    pub(super) fn finding(&mut self, finding: &Finding) -> Finding {
        Finding {
            imsi: finding.imsi.and_then(|imsi| self.digits(imsi)),
            message: self.sentence(&finding.message),
            expected: finding.expected.as_deref().map(|text| self.sentence(text)),
            ..*finding
        }
    }

    pub(super) fn transfer(&mut self, original: &Transfer) -> (Transfer, Content) {
        let mut transfer = original.clone();
        let conversation = &mut transfer.conversation;
        for identity in [
            &mut conversation.imsi,
            &mut conversation.msisdn,
            &mut transfer.service_centre,
        ] {
            *identity = identity.and_then(|digits| self.digits(digits));
        }
        for end in &mut conversation.ends {
            end.address = match end.address {
                Some(Address::GlobalTitle(title)) => self.digits(title).map(Address::GlobalTitle),
                _ if end.role == Role::Phone => None,
                address => address,
            };
        }
        let content = self.content(original.content());
        transfer.reason = original.reason.as_deref().map(|text| self.sentence(text));
        transfer.findings = original.findings.iter().map(|f| self.finding(f)).collect();
        let tpdu = self.pdu(original.octets(original.tpdu), original.tpdu_reading());
        (transfer.tpdu, transfer.report) = (transfer.keep(&tpdu), Kept::default());
        for (index, step) in original.steps.iter().enumerate() {
            // Core messages hold identities in too many forms, so their octets are dropped.
            let reading = step.reading().filter(|reading| reading.layer != Layer::Map);
            let octets = reading.map(|reading| self.pdu(original.octets(step.octets), reading));
            transfer.steps[index].octets = transfer.keep(&octets.unwrap_or_default());
        }
        (transfer, content)
    }

    pub(super) fn message(&mut self, original: &Message) -> (Message, Content) {
        let mut message = original.clone();
        for leg in &mut message.legs {
            leg.imsi = leg.imsi.and_then(|imsi| self.digits(imsi));
        }
        message.reason = original.reason.as_deref().map(|text| self.sentence(text));
        (message, self.content(original.content()))
    }

    fn content(&mut self, content: Content) -> Content {
        Content {
            from: content.from.map(|party| self.alias(&party)),
            to: content.to.map(|party| self.alias(&party)),
            text: content.text.map(|_| HIDDEN_TEXT.to_owned()),
        }
    }

    fn digits(&mut self, digits: Digits) -> Option<Digits> {
        Digits::from_ascii(self.alias(&digits.text()).as_bytes())
    }

    /// A number gets a number of the same length, so that it fits in its place in a PDU.
    fn alias(&mut self, identity: &str) -> String {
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

    /// Probes name their files after the subscriber.
    pub fn file_name(&mut self, name: &str) -> String {
        self.sentence(name)
    }

    /// Replaces what stands in double quotes and, to be safe, any long number outside them.
    fn sentence(&mut self, sentence: &str) -> String {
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
        let mut redactor = Redactor::default();
        assert_eq!(redactor.alias("447700900123"), "999000000001");
        assert_eq!(redactor.alias("447700900124"), "999000000002");
        assert_eq!(redactor.alias("1234"), "9901");
        assert_eq!(redactor.alias("Bank"), "Name1");
        assert_eq!(redactor.alias("447700900123"), "999000000001");
    }

    #[test]
    fn sentences_lose_their_identities_and_keep_their_codes() {
        let mut redactor = Redactor::default();
        let sentence = r#"cause 22 from "+447700900123", "a\"b" and 447700900123 in frame 7, "cut"#;
        assert_eq!(
            redactor.sentence(sentence),
            r#"cause 22 from "+999000000001", "Name1" and 999000000001 in frame 7, "Name2""#
        );
    }
}
