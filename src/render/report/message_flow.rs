//! Gathers the transfers of each message, for the formats that draw whole messages.

use std::collections::{BTreeMap, VecDeque};

use super::ladder::Ladder;
use super::names::Names;
use super::words;
use crate::Severity;
use crate::base::time::Time;
use crate::select::{Item, MAX_EARLY_FINDINGS};
use crate::track::{Attempt, Content, Finding, Kind, Outcome, Transfer};

/// Transfers that wait for their message may take a sixth of the memory. Then the oldest is drawn alone.
const MEMORY_PER_WAITING: usize = 6 * 1200;

/// A message with its transfers, or a transfer that belongs to none.
pub(super) struct MessageFlow {
    /// In the order in which they started.
    pub transfers: Vec<Transfer>,
    pub content: Content,
    pub outcome: Outcome,
    pub stopped_at: Option<u64>,
    pub reason: Option<String>,
    /// The name of its cause.
    pub cause: Option<String>,
}

impl MessageFlow {
    pub fn first_id(&self) -> u64 {
        self.transfers.first().map_or(0, |transfer| transfer.id)
    }

    pub fn start(&self) -> Time {
        let starts = self.transfers.iter().map(|transfer| transfer.start);
        starts.min().unwrap_or_default()
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.transfers
            .iter()
            .flat_map(|transfer| &transfer.findings)
    }

    pub fn ladder(&self, names: &Names) -> Ladder<'_> {
        Ladder::new(&self.transfers, self.findings(), names)
    }

    /// `message`, or what it is instead.
    pub fn subject(&self) -> &'static str {
        let mut kinds = self.transfers.iter().map(|transfer| transfer.kind);
        match kinds
            .clone()
            .any(|kind| matches!(kind, Kind::Mo | Kind::Mt | Kind::Submit | Kind::Deliver))
        {
            true => "message",
            false => kinds.next().map_or("message", words::kind),
        }
    }

    /// `message from 447700900123 to 447700900124`.
    pub fn title(&self) -> String {
        let Content { from, to, .. } = &self.content;
        let mut title = self.subject().to_owned();
        for (word, party) in [("from", from), ("to", to)] {
            if let Some(party) = party {
                title += &format!(" {word} {party}");
            }
        }
        title
    }

    /// `rejected at transfer 3: the phone's memory is full`.
    pub fn ending(&self) -> String {
        let mut ending = self.outcome.name().to_owned();
        if let Some(id) = self.stopped_at.filter(|_| self.transfers.len() > 1) {
            ending += &format!(" at transfer {id}");
        }
        if let Some(reason) = &self.reason {
            ending += &format!(": {reason}");
        }
        ending
    }
}

/// What becomes ready to be drawn.
pub(super) enum Entry {
    Message(MessageFlow),
    /// An error or a warning that no ladder will show.
    Finding(Finding),
    Attempt(Box<Attempt>),
}

struct Waiting {
    transfer: Transfer,
    content: Content,
    is_selected: bool,
}

/// A message is drawn if it is selected, or any of its transfers.
pub(super) struct Collector {
    most_waiting: usize,
    waiting: BTreeMap<u64, Waiting>,
    /// Findings whose transfer has been drawn already, or is still to come and will bring them.
    unplaced: VecDeque<Finding>,
}

impl Collector {
    /// `memory` is the budget of the whole program.
    pub fn new(memory: usize) -> Self {
        Self {
            most_waiting: memory / MEMORY_PER_WAITING,
            waiting: BTreeMap::new(),
            unplaced: VecDeque::new(),
        }
    }

    pub fn take(&mut self, item: &Item<'_>) -> Option<Entry> {
        match item {
            Item::Attempt(attempt) => Some(Entry::Attempt(Box::new((*attempt).clone()))),
            Item::Finding(_, Some(_), _) => None,
            Item::Finding(finding, None, _) => {
                match finding.transfer.and_then(|id| self.waiting.get_mut(&id)) {
                    Some(waiting) => waiting.transfer.findings.push((*finding).clone()),
                    None if finding.severity == Severity::Note => {}
                    None if finding.transfer.is_none() => {
                        return Some(Entry::Finding((*finding).clone()));
                    }
                    None => self.unplaced.push_back((*finding).clone()),
                }
                let overflows = self.unplaced.len() > MAX_EARLY_FINDINGS;
                overflows
                    .then(|| self.unplaced.pop_front())?
                    .map(Entry::Finding)
            }
            Item::Transfer(transfer) => {
                self.unplaced
                    .retain(|finding| !transfer.findings.contains(finding));
                let waiting = Waiting {
                    transfer: Transfer::clone(transfer),
                    content: transfer.content(),
                    is_selected: transfer.is_selected,
                };
                // These are about a subscriber, so no message will claim them.
                if matches!(transfer.kind, Kind::Smma | Kind::Ready | Kind::Alert) {
                    return alone(waiting);
                }
                self.waiting.insert(transfer.id, waiting);
                let overflows = self.waiting.len() > self.most_waiting;
                alone(overflows.then(|| self.waiting.pop_first())??.1)
            }
            Item::Message(message) => {
                let legs = message.legs.iter();
                let legs: Vec<_> = legs
                    .filter_map(|leg| self.waiting.remove(&leg.id))
                    .collect();
                let is_wanted = message.is_selected || legs.iter().any(|leg| leg.is_selected);
                (is_wanted && !legs.is_empty()).then(|| {
                    Entry::Message(MessageFlow {
                        transfers: legs.into_iter().map(|leg| leg.transfer).collect(),
                        content: message.content(),
                        outcome: message.outcome,
                        stopped_at: message.stopped_at,
                        reason: message.reason.clone(),
                        cause: message.cause.as_ref().map(|cause| cause.name.to_string()),
                    })
                })
            }
        }
    }

    /// The transfers that no message has claimed.
    pub fn finish(&mut self) -> impl Iterator<Item = Entry> + use<> {
        let waiting = std::mem::take(&mut self.waiting);
        let findings = std::mem::take(&mut self.unplaced)
            .into_iter()
            .map(Entry::Finding);
        waiting.into_values().filter_map(alone).chain(findings)
    }
}

fn alone(waiting: Waiting) -> Option<Entry> {
    waiting.is_selected.then(|| {
        Entry::Message(MessageFlow {
            content: waiting.content,
            outcome: waiting.transfer.outcome,
            stopped_at: None,
            cause: None,
            reason: waiting.transfer.reason.clone(),
            transfers: vec![waiting.transfer],
        })
    })
}

impl Entry {
    pub fn first_frame(&self) -> u64 {
        match self {
            Self::Finding(finding) => finding.at.frame,
            Self::Attempt(attempt) => attempt.frames.first().copied().unwrap_or(0),
            Self::Message(flow) => flow
                .transfers
                .iter()
                .flat_map(Transfer::frames)
                .min()
                .unwrap_or(0),
        }
    }
}
