//! Finds the frames that some transfers need, in a second reading of their trace.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use foldhash::{HashMap, HashSet};

use crate::base::time::{Span, Time};
use crate::capture::{Note, Period};
use crate::carrier::Need;
use crate::carrier::common::excerpt::{checksum, checksum_of, personal};
use crate::event::{ConversationId, Event, PathId, Sink, What};

/// How long after a transfer's last step copies of its messages may come.
const STRAGGLING: Span = Span::seconds(2);

/// A frame, and the checksum of one message in it.
#[derive(Clone, Copy)]
pub(crate) struct Step(u64, Option<u32>);

impl Step {
    /// Without octets it stands for all that ends in the frame.
    pub fn new(frame: u64, octets: &[u8]) -> Self {
        Self(frame, (!octets.is_empty()).then(|| checksum_of(octets)))
    }
}

/// The chosen part of one conversation.
#[derive(Default)]
pub(crate) struct Wanted {
    /// The frames of its steps, with checksums of their octets if those are known.
    steps: HashMap<u64, Vec<Option<u32>>>,
    periods: Vec<RangeInclusive<Time>>,
}

impl Wanted {
    pub fn add(&mut self, Step(frame, checksum): Step) {
        self.steps.entry(frame).or_default().push(checksum);
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// From a transfer's first step to its last.
    pub fn period(&mut self, start: Time, end: Time) {
        self.periods.push(start..=end + STRAGGLING);
    }

    fn has_step(&self, frame: u64, sum: Option<u32>) -> bool {
        let fits = |step: &Option<u32>| step.is_none() || sum.is_none() || *step == sum;
        self.steps
            .get(&frame)
            .is_some_and(|steps| steps.iter().any(fits))
    }

    fn is_during(&self, time: Time) -> bool {
        self.periods
            .iter()
            .rev()
            .any(|period| period.contains(&time))
    }
}

pub(crate) struct Gather<'a> {
    wanted: &'a HashMap<ConversationId, Wanted>,
    /// Chosen messages that may be in any conversation.
    strays: &'a Wanted,
    /// Those that are in one where they are not wanted yet.
    pub found_strays: Vec<(ConversationId, Step)>,
    /// Conversations that are not wanted yet, but that wanted ones go on over or have their IMSI from.
    pub continued_over: Vec<ConversationId>,
    pub imsi_sources: Vec<ConversationId>,
    pub notes: BTreeMap<u64, Note>,
    pub period: Option<Period>,
    /// The conversations and frames of the wanted events whose needs are not known yet.
    latest_events: HashSet<(ConversationId, u64)>,
    latest_on_path: HashMap<PathId, u64>,
}

impl<'a> Gather<'a> {
    pub fn new(wanted: &'a HashMap<ConversationId, Wanted>, strays: &'a Wanted) -> Self {
        Self {
            wanted,
            strays,
            found_strays: Vec::new(),
            continued_over: Vec::new(),
            imsi_sources: Vec::new(),
            notes: BTreeMap::new(),
            period: None,
            latest_events: HashSet::default(),
            latest_on_path: HashMap::default(),
        }
    }

    /// Takes what the interfaces said while they gave the latest events.
    pub fn add_needs(&mut self, needs: Vec<Need>) {
        let wanted = self.wanted;
        let is_new = |own, other| wanted.contains_key(&own) && !wanted.contains_key(&other);
        for need in needs {
            match need {
                Need::Frames(own, frames) if wanted.contains_key(&own) => self.keep(frames),
                Need::AllOf(own, other) if is_new(own, other) => self.continued_over.push(other),
                Need::ImsiFrom(own, other) if is_new(own, other) => self.imsi_sources.push(other),
                Need::Copy(own, frames, time)
                    if wanted.get(&own).is_some_and(|part| part.is_during(time)) =>
                {
                    self.keep(frames);
                }
                Need::Pieces(own, frames)
                    if (frames.last())
                        .is_some_and(|&last| self.latest_events.contains(&(own, last))) =>
                {
                    self.keep(frames);
                }
                _ => {}
            }
        }
        self.latest_events.clear();
    }

    /// A frame whose content follows that of a later frame has overtaken it.
    fn keep(&mut self, frames: impl IntoIterator<Item = u64>) {
        let mut latest = 0;
        for frame in frames {
            self.notes.entry(frame).or_default().is_early |= frame < latest;
            latest = latest.max(frame);
        }
    }
}

impl Sink for Gather<'_> {
    fn frame(&mut self, _number: u64, time: Time) {
        self.frames_left_out(time);
    }

    fn frames_left_out(&mut self, time: Time) {
        let period = self.period.get_or_insert(Period {
            start: time,
            end: time,
        });
        period.end = period.end.max(time);
    }

    fn event(&mut self, event: &Event<'_>) {
        let (conversation, sum) = (event.conversation, checksum(event));
        let has_step = |wanted: &Wanted| wanted.has_step(event.frame, sum);
        if sum.is_some()
            && has_step(self.strays)
            && !self.wanted.get(&conversation.id).is_some_and(has_step)
        {
            self.found_strays
                .push((conversation.id, Step(event.frame, sum)));
        }
        let is_wanted = |wanted: &Wanted| match event.what {
            _ if has_step(wanted) => true,
            What::Updated => wanted.is_during(event.time),
            What::SipResponse(_) => false,
            // The empty messages that open and close a dialogue belong to all its transfers.
            What::Core(message) => message.components.is_empty(),
            _ => sum.is_none(),
        };
        if !self.wanted.get(&conversation.id).is_some_and(is_wanted) {
            return;
        }
        self.latest_events.insert((conversation.id, event.frame));
        self.latest_on_path.insert(conversation.path, event.frame);
        let note = self.notes.entry(event.frame).or_default();
        // The excerpt may lack the earlier connection that showed the IMSI.
        note.messages
            .extend(sum.into_iter().flat_map(|sum| [sum, personal(sum, event)]));
        note.is_two_way |= conversation.two_way;
    }

    fn gap(&mut self, path: PathId) {
        if let Some(&frame) = self.latest_on_path.get(&path) {
            self.notes.entry(frame).or_default().gap_follows = true;
        }
    }
}
