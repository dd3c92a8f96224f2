//! Hides text, and replaces whatever identifies a person by an alias.
//!
//! Records are rewritten before any output sees them, so no format can forget to redact.

mod aliases;
mod octets;

use self::aliases::Aliases;
use crate::Rule;
use crate::event::{Address, Node, Role};
use crate::pdu::stack::Layer;
use crate::track::{Attempt, Content, FileFrame, Finding, Kept, Message, Record, Transfer};

const HIDDEN_TEXT: &str = "[redacted]";

#[derive(Default)]
pub(crate) struct Redactor {
    aliases: Aliases,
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
            Record::Attempt(attempt) => drop(self.attempt(attempt)),
            Record::Message(_) | Record::Summary(_) => {}
        }
    }

    pub(super) fn finding(&mut self, finding: &Finding) -> Finding {
        // After a wrong length of an address, the values that these quote are its digits.
        let quoting = [
            Rule::TP_BAD_TIME,
            Rule::TP_RESERVED_VALUE,
            Rule::TP_MALFORMED,
        ];
        let message = match quoting.contains(&finding.rule) {
            true => finding.rule.summary().split('.').next().unwrap_or_default(),
            false => &finding.message,
        };
        Finding {
            in_file: finding.in_file.as_ref().map(|place| FileFrame {
                file: self.file_name(&place.file).into(),
                ..*place
            }),
            imsi: finding.imsi.and_then(|imsi| self.aliases.digits(imsi)),
            message: self.aliases.sentence(message),
            expected: finding
                .expected
                .as_deref()
                .map(|text| self.aliases.sentence(text)),
            node: finding.node.map(|node| self.node(node)),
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
            *identity = identity.and_then(|digits| self.aliases.digits(digits));
        }
        for end in &mut conversation.ends {
            *end = self.node(*end);
        }
        for hop in &mut transfer.hops {
            (hop.way.from, hop.way.to) = (self.node(hop.way.from), self.node(hop.way.to));
        }
        // A Call-ID often ends in the address of the phone.
        transfer.call_id = Kept::default();
        let content = self.content(original.content());
        transfer.reason = original
            .reason
            .as_deref()
            .map(|text| self.aliases.sentence(text));
        transfer.findings = original.findings.iter().map(|f| self.finding(f)).collect();
        let tpdu = self
            .aliases
            .pdu(original.octets(original.tpdu), original.tpdu_reading());
        (transfer.tpdu, transfer.report) = (transfer.keep(&tpdu), Kept::default());
        for (index, step) in original.steps.iter().enumerate() {
            // Core messages and SMPP hold identities in too many forms, so their octets are dropped.
            let reading = step
                .reading()
                .filter(|reading| !matches!(reading.layer, Layer::Map | Layer::Smpp));
            let octets =
                reading.map(|reading| self.aliases.pdu(original.octets(step.octets), reading));
            transfer.steps[index].octets = transfer.keep(&octets.unwrap_or_default());
        }
        (transfer, content)
    }

    pub(super) fn message(&mut self, original: &Message) -> (Message, Content) {
        let mut message = original.clone();
        for leg in &mut message.legs {
            for identity in [&mut leg.imsi, &mut leg.service_centre] {
                *identity = identity.and_then(|digits| self.aliases.digits(digits));
            }
            leg.ends = leg.ends.map(|end| self.node(end));
        }
        if let Some(cause) = &mut message.cause {
            cause.node = cause.node.map(|node| self.node(node));
        }
        message.reason = original
            .reason
            .as_deref()
            .map(|text| self.aliases.sentence(text));
        for imsi in [&mut message.sender_imsi, &mut message.recipient_imsi] {
            *imsi = imsi.and_then(|imsi| self.aliases.digits(imsi));
        }
        let beside = (message.cause.iter_mut())
            .flat_map(|cause| cause.effects.iter_mut().chain(&mut cause.hints));
        for sentence in beside.chain(
            message
                .remarks
                .iter_mut()
                .map(|remark| &mut remark.sentence),
        ) {
            *sentence = self.aliases.sentence(sentence);
        }
        (message, self.content(original.content()))
    }

    pub(super) fn attempt(&mut self, original: &Attempt) -> Attempt {
        let mut attempt = original.clone();
        let conversation = &mut attempt.conversation;
        for identity in [&mut conversation.imsi, &mut conversation.msisdn] {
            *identity = identity.and_then(|digits| self.aliases.digits(digits));
        }
        conversation.ends = conversation.ends.map(|end| self.node(end));
        attempt.obstacle.node = self.node(attempt.obstacle.node);
        attempt.obstacle.sentence = self.aliases.sentence(&attempt.obstacle.sentence);
        attempt
    }

    fn node(&mut self, node: Node) -> Node {
        let address = match node.address {
            Some(Address::GlobalTitle(title)) => {
                self.aliases.digits(title).map(Address::GlobalTitle)
            }
            _ if node.role == Role::Phone => None,
            address => address,
        };
        Node { address, ..node }
    }

    fn content(&mut self, content: Content) -> Content {
        Content {
            from: content.from.map(|party| self.aliases.alias(&party)),
            to: content.to.map(|party| self.aliases.alias(&party)),
            text: content.text.map(|_| HIDDEN_TEXT.to_owned()),
            contents: None,
        }
    }

    /// Probes name their files after the subscriber.
    pub fn file_name(&mut self, name: &str) -> String {
        self.aliases.sentence(name)
    }
}
