//! The rows, and what counts in each.
//!
//! A message counts once in each row that one of its transfers belongs to. So a row for a node has
//! all that passed through that node, and its `stopped` tells how many ended there.

use std::collections::BTreeMap;
use std::time::Duration;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;
use smallvec::{SmallVec, smallvec};

use super::key::{Key, Value};
use super::percentiles::AnswerTimes;
use crate::base::time::{Span, Time};
use crate::record::seconds;
use crate::record::tally::Outcomes;
use crate::select::Item;
use crate::track::{Attempt, Leg, Message, Outcome};

/// Further groups share one row.
const MAX_ROWS: usize = 250_000;
/// Later rows get percentiles to 1%, in an eighth of the memory.
const FINE_ROWS: usize = 1000;

/// A value for each key.
type Group = SmallVec<[Value; 2]>;

struct Counts {
    messages: Outcomes,
    stopped: u64,
    attempts: u64,
    causes: Vec<(String, u64)>,
    answers: AnswerTimes,
}

impl Counts {
    fn add_cause(&mut self, name: &str) {
        match self.causes.iter_mut().find(|(known, _)| known == name) {
            Some((_, count)) => *count += 1,
            None => self.causes.push((name.to_owned(), 1)),
        }
    }
}

/// The figures of one row of `smstrace stats`.
#[derive(Serialize, JsonSchema)]
pub(crate) struct Figures {
    /// The messages that have a transfer in this row.
    pub messages: u64,
    /// Those that got through.
    pub acked: u64,
    /// Those that were refused.
    pub rejected: u64,
    /// Those that got no answer.
    pub failed: u64,
    /// Those whose end the trace does not show.
    pub incomplete: u64,
    /// The share that is acked, from 0 to 1.
    pub delivered: Option<f64>,
    /// The rejected and failed messages that stopped here: at this node, or in a transfer of this row.
    pub stopped: u64,
    /// SMS that never reached their first message. They are not among the messages.
    pub attempts: u64,
    /// Rejected and failed messages and attempts, by cause.
    pub causes: BTreeMap<String, u64>,
    /// The transfers that have an answer time.
    pub answers: u64,
    /// The median of those times, in seconds.
    #[serde(serialize_with = "seconds")]
    #[schemars(with = "Option<f64>")]
    pub answer_p50: Option<Duration>,
    /// Their 95th percentile.
    #[serde(serialize_with = "seconds")]
    #[schemars(with = "Option<f64>")]
    pub answer_p95: Option<Duration>,
    /// Their 99th percentile.
    #[serde(serialize_with = "seconds")]
    #[schemars(with = "Option<f64>")]
    pub answer_p99: Option<Duration>,
}

impl Figures {
    /// The most frequent first.
    pub fn ranked_causes(&self) -> Vec<(&str, u64)> {
        let mut causes: Vec<_> = self
            .causes
            .iter()
            .map(|(name, &n)| (name.as_str(), n))
            .collect();
        causes.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        causes
    }

    pub fn percentiles(&self) -> [Option<Duration>; 3] {
        [self.answer_p50, self.answer_p95, self.answer_p99]
    }
}

pub(crate) struct Row<'a> {
    pub group: &'a [Value],
    pub figures: Figures,
}

pub(crate) struct Stats {
    pub keys: Vec<Key>,
    rows: IndexMap<Group, Counts, foldhash::fast::RandomState>,
}

impl Stats {
    pub fn new(keys: Vec<Key>) -> Self {
        Self {
            keys,
            rows: IndexMap::default(),
        }
    }

    fn row(&mut self, mut group: Group) -> &mut Counts {
        let count = self.rows.len();
        if count >= MAX_ROWS && !self.rows.contains_key(&group) {
            group.fill(Value::Others);
        }
        self.rows.entry(group).or_insert_with(|| Counts {
            messages: Outcomes::default(),
            stopped: 0,
            attempts: 0,
            causes: Vec::new(),
            answers: AnswerTimes::new(if count < FINE_ROWS { 3 } else { 2 }),
        })
    }

    /// A file has its row even if it holds no message, and so has the whole.
    pub fn add_file(&mut self, file: &str) {
        match self.keys[..] {
            [] => _ = self.row(Group::new()),
            [Key::File] => _ = self.row(smallvec![Value::Text(file.to_owned())]),
            _ => {}
        }
    }

    pub fn add(&mut self, item: &Item<'_>, file: &str) {
        match item {
            Item::Message(message) if message.is_selected => self.add_message(message, file),
            Item::Attempt(attempt) => self.add_attempt(attempt, file),
            _ => {}
        }
    }

    fn add_message(&mut self, message: &Message, file: &str) {
        let legs = &message.legs;
        let is_failure = matches!(message.outcome, Outcome::Rejected | Outcome::Failed);
        let cause = message.cause.as_ref().filter(|_| is_failure);
        let name = cause.map(|cause| cause.name.to_string());
        let start = legs.iter().map(|leg| leg.start).min().unwrap_or_default();
        let by_node = self.keys.contains(&Key::Node);
        let mut counted: SmallVec<[(Group, bool); 8]> = SmallVec::new();
        for leg in legs {
            // A leg that shows no subscriber or service centre has that of its message.
            let known = |of: fn(&Leg) -> Option<_>| of(leg).or_else(|| legs.iter().find_map(of));
            // The node at which it stopped may be no end of any leg, as a phone is not on A. What else
            // went through that node is not known, so only the failure counts there.
            let is_end = |node: &_| legs.iter().any(|leg| leg.ends.contains(node));
            let beyond = (cause.and_then(|cause| cause.node))
                .filter(|node| by_node && message.stopped_at == Some(leg.id) && !is_end(node));
            for &node in leg.ends[..if by_node { 2 } else { 1 }]
                .iter()
                .chain(&beyond)
            {
                let value = |key: &Key| match *key {
                    Key::Kind => Value::Name(leg.kind.name()),
                    Key::Carrier => Value::Carrier(leg.carrier),
                    Key::Cause => name.clone().map_or(Value::Unknown, Value::Text),
                    Key::Node => Value::Node(node),
                    Key::Smsc => {
                        known(|leg| leg.service_centre).map_or(Value::Unknown, Value::Digits)
                    }
                    Key::Imsi => known(|leg| leg.imsi).map_or(Value::Unknown, Value::Digits),
                    Key::File => Value::Text(file.to_owned()),
                    Key::Span(span) => period(start, span),
                };
                let group: Group = self.keys.iter().map(value).collect();
                if beyond == Some(node) {
                    let row = self.row(group);
                    row.stopped += 1;
                    name.iter().for_each(|name| row.add_cause(name));
                    continue;
                }
                let stopped = match by_node {
                    true => cause.and_then(|cause| cause.node) == Some(node),
                    false => is_failure && message.stopped_at == Some(leg.id),
                };
                if let Some(time) = leg.answer_time {
                    self.row(group.clone()).answers.add(time);
                }
                match counted.iter_mut().find(|(known, _)| *known == group) {
                    Some((_, known)) => *known |= stopped,
                    None => counted.push((group, stopped)),
                }
            }
        }
        for (group, stopped) in counted {
            let row = self.row(group);
            row.messages.add(message.outcome, 1);
            row.stopped += u64::from(stopped);
            name.iter().for_each(|name| row.add_cause(name));
        }
    }

    fn add_attempt(&mut self, attempt: &Attempt, file: &str) {
        let (conversation, obstacle) = (&attempt.conversation, &attempt.obstacle);
        let value = |key: &Key| match *key {
            Key::Kind => Value::Name(attempt.kind.name()),
            Key::Carrier => Value::Carrier(conversation.carrier),
            Key::Cause => Value::Text(obstacle.name.to_string()),
            Key::Node => Value::Node(obstacle.node),
            Key::Smsc => Value::Unknown,
            Key::Imsi => conversation.imsi.map_or(Value::Unknown, Value::Digits),
            Key::File => Value::Text(file.to_owned()),
            Key::Span(span) => period(attempt.start, span),
        };
        let row = self.row(self.keys.iter().map(value).collect());
        row.attempts += 1;
        row.add_cause(obstacle.name);
    }

    /// The worst first: by the share that did not get through, then by how many stopped there.
    /// Periods and files, if they are the first key, stay in their own order.
    pub fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let mut rows: Vec<_> = self.rows.iter().collect();
        let mut files: IndexMap<&Value, ()> = IndexMap::new();
        rows.sort_by_cached_key(|(group, counts)| {
            let place = match (self.keys.first(), group.first()) {
                (_, Some(Value::Others)) => i64::MAX,
                (_, Some(Value::Time(start))) => start.0,
                (Some(Key::File), Some(file)) => files.insert_full(file, ()).0 as i64,
                _ => 0,
            };
            let all = counts.messages.total() + counts.attempts;
            let lost =
                all - counts.messages.of(Outcome::Acked) - counts.messages.of(Outcome::Incomplete);
            // The bits of floats that are not negative are in the order of their values.
            let share = (lost as f64 / all.max(1) as f64).to_bits();
            (
                place,
                std::cmp::Reverse((share, counts.stopped + counts.attempts, all)),
            )
        });
        rows.into_iter().map(|(group, counts)| {
            let [acked, rejected, failed, incomplete] =
                Outcome::ALL.map(|of| counts.messages.of(of));
            let (messages, percentiles) = (counts.messages.total(), counts.answers.percentiles());
            let [answer_p50, answer_p95, answer_p99] =
                percentiles.map_or([None; 3], |all| all.map(Some));
            let figures = Figures {
                messages,
                acked,
                rejected,
                failed,
                incomplete,
                delivered: (messages > 0).then(|| acked as f64 / messages as f64),
                stopped: counts.stopped,
                attempts: counts.attempts,
                causes: counts.causes.iter().cloned().collect(),
                answers: counts.answers.count,
                answer_p50,
                answer_p95,
                answer_p99,
            };
            Row { group, figures }
        })
    }
}

fn period(time: Time, span: Span) -> Value {
    Value::Time(time - Span(time.0.rem_euclid(span.0)))
}
