//! What became of the messages: the first thing that a reader is told.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::names::Names;
use super::words;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::{Node, Role};
use crate::record::tally::Tally;
use crate::select::Item;
use crate::track::{Kind, Outcome, Remark};

/// Further causes share one group.
const MAX_GROUPS: usize = 512;

/// A message that did not get through or had a mishap, or an SMS that could not start.
pub(super) struct Loss {
    pub start: Time,
    /// `from 447700900123 to IMSI 001010000000002`.
    pub parties: String,
    pub reason: String,
    /// What followed from it and what could explain it, each with a word to lead it.
    pub notes: Vec<(&'static str, String)>,
    pub transfers: Vec<u64>,
    pub frame: u64,
    pub node: Option<Node>,
    /// The number of its timeline.
    pub trace: usize,
}

impl Loss {
    /// `transfers 6-10, frame 46, MSC 110`.
    pub fn place(&self, names: &Names) -> String {
        let plural = if self.transfers.len() > 1 { "s" } else { "" };
        let facts = [
            (!self.transfers.is_empty())
                .then(|| format!("transfer{plural} {}", words::ranges(&self.transfers))),
            Some(format!("frame {}", self.frame)),
            (self
                .node
                .filter(|&node| node != Node::unnamed(Role::Network)))
            .map(|node| names.node(node)),
        ];
        words::join(facts.into_iter().flatten(), ", ")
    }
}

/// The losses that have one cause.
pub(super) struct Group {
    pub outcome: Outcome,
    pub cause: String,
    pub count: u64,
    /// The first that came, in the order of their starts.
    pub examples: Vec<Loss>,
}

impl Group {
    /// Its examples, under a heading and a sentence that they share. Of more messages than are kept,
    /// the sentence of the first stands for all.
    pub fn paragraphs(&self) -> impl Iterator<Item = (String, &[Loss])> {
        let more = self.more();
        let runs = self
            .examples
            .chunk_by(move |one, other| more > 0 || one.reason == other.reason);
        runs.map(move |run| {
            let (count, cause) = (run.len() as u64 + more, &self.cause);
            let mut heading = match self.outcome {
                Outcome::Acked => format!("{count} got through, but [{cause}]"),
                _ if run.iter().all(|loss| loss.transfers.is_empty()) && more == 0 => {
                    format!("{count} could not start [{cause}]")
                }
                outcome => format!("{count} {} [{cause}]", outcome.name()),
            };
            if run.iter().any(|loss| loss.reason != run[0].reason) {
                heading += ", such as";
            }
            (heading, run)
        })
    }

    /// How many have no example.
    pub fn more(&self) -> u64 {
        self.count - self.examples.len() as u64
    }
}

pub(super) struct Delivery {
    groups: IndexMap<(Outcome, String), Group>,
    examples_per_group: usize,
    /// Acked messages of which the trace shows only the submit.
    only_submitted: u64,
}

impl Delivery {
    pub fn new(examples_per_group: usize) -> Self {
        Self {
            groups: IndexMap::new(),
            examples_per_group,
            only_submitted: 0,
        }
    }

    pub fn add(&mut self, item: &Item<'_>, trace: usize) {
        match item {
            Item::Message(message) if !message.is_selected => {}
            Item::Message(message) => {
                let (legs, cause) = (&message.legs, message.cause.as_ref());
                let loss = |reason: &str, frame| {
                    let content = message.content();
                    let mut transfers: Vec<_> = legs.iter().map(|leg| leg.id).collect();
                    transfers.sort_unstable();
                    Loss {
                        start: legs.iter().map(|leg| leg.start).min().unwrap_or_default(),
                        parties: parties([
                            (content.from, message.sender_imsi),
                            (content.to, message.recipient_imsi),
                        ]),
                        reason: reason.to_owned(),
                        notes: Vec::new(),
                        transfers,
                        frame,
                        node: None,
                        trace,
                    }
                };
                let also = |remark: &Remark| ("also", remark.sentence.clone());
                let Some(cause) = cause else {
                    self.only_submitted += u64::from(
                        legs.iter()
                            .all(|leg| matches!(leg.kind, Kind::Mo | Kind::Submit)),
                    );
                    // One mishap tends to bring on the next, so the first heads them.
                    if let [first, rest @ ..] = &message.remarks[..] {
                        self.add_loss(message.outcome, first.name, || Loss {
                            notes: rest.iter().map(also).collect(),
                            ..loss(&first.sentence, first.frame)
                        });
                    }
                    return;
                };
                let effects = cause.effects.iter().map(|effect| ("then", effect.clone()));
                let remarks = message.remarks.iter().map(also);
                let hints = cause.hints.iter().map(|hint| ("hint", hint.clone()));
                self.add_loss(message.outcome, &cause.name, || Loss {
                    notes: effects.chain(remarks).chain(hints).collect(),
                    node: cause.node,
                    ..loss(message.reason.as_deref().unwrap_or_default(), cause.frame)
                });
            }
            Item::Attempt(attempt) => {
                let (conversation, obstacle) = (&attempt.conversation, &attempt.obstacle);
                self.add_loss(Outcome::Failed, obstacle.name, || {
                    let number = conversation.msisdn.map(|number| number.to_string());
                    let mut both = [(None, None), (None, None)];
                    both[usize::from(attempt.kind == Kind::Mt)] = (number, conversation.imsi);
                    Loss {
                        start: attempt.start,
                        parties: parties(both),
                        reason: obstacle.sentence.clone(),
                        transfers: Vec::new(),
                        notes: Vec::new(),
                        frame: obstacle.frame,
                        node: Some(obstacle.node),
                        trace,
                    }
                });
            }
            _ => {}
        }
    }

    fn add_loss(&mut self, outcome: Outcome, cause: &str, loss: impl FnOnce() -> Loss) {
        let mut key = (outcome, cause.to_owned());
        if self.groups.len() >= MAX_GROUPS && !self.groups.contains_key(&key) {
            key.1 = "other".to_owned();
        }
        let group = self
            .groups
            .entry(key)
            .or_insert_with_key(|(_, cause)| Group {
                outcome,
                cause: cause.clone(),
                count: 0,
                examples: Vec::new(),
            });
        group.count += 1;
        if group.examples.len() < self.examples_per_group {
            let loss = loss();
            let place = |own: &Loss| (own.trace, own.start);
            let at = group
                .examples
                .partition_point(|own| place(own) <= place(&loss));
            group.examples.insert(at, loss);
        }
    }

    /// The most frequent first, then the earliest. What the trace leaves open comes after the failures,
    /// and last the mishaps of messages that got through.
    pub fn groups(&self) -> Vec<&Group> {
        let mut groups: Vec<_> = self.groups.values().collect();
        groups.sort_by_key(|group| {
            let start = group.examples.first().map(|loss| loss.start);
            (
                group.outcome == Outcome::Acked,
                group.outcome == Outcome::Incomplete,
                Reverse(group.count),
                start,
            )
        });
        groups
    }

    /// What the trace does not show of the messages that count as having got through.
    pub fn unseen(&self) -> Option<String> {
        (self.only_submitted > 0).then(|| {
            let messages = words::count(self.only_submitted, "message");
            format!("the delivery of {messages} that got through to the service centre")
        })
    }
}

/// `7 of 9 messages got through`, and what became of the others.
pub(super) fn headline(tally: &Tally) -> (String, Option<String>) {
    let (messages, attempts) = (tally.messages, tally.attempts);
    match (messages.total(), attempts) {
        (0, 0) => return ("no message".to_owned(), None),
        (0, _) => return (words::count(attempts, "message") + " could not start", None),
        _ => {}
    }
    let others = (messages.iter().filter(|&(of, _)| of != Outcome::Acked))
        .map(|(of, count)| (count, of.name()))
        .chain([(attempts, "could not start")])
        .filter(|&(count, _)| count > 0)
        .map(|(count, fate)| format!("{count} {fate}"));
    let others = Some(words::join(others, ", ")).filter(|others| !others.is_empty());
    (words::got_through(tally), others)
}

/// Sender and recipient, each by its number or else by its IMSI.
fn parties(both: [(Option<String>, Option<Digits>); 2]) -> String {
    let known = ["from", "to"]
        .into_iter()
        .zip(both)
        .filter_map(|(word, (number, imsi))| {
            let party = number.or(imsi.map(|imsi| format!("IMSI {imsi}")))?;
            Some(format!("{word} {party}"))
        });
    words::join(known, " ")
}
