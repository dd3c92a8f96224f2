//! Finds the frames that some transfers need, in a second reading of their trace.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::frames::Frames;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::capture::Period;
use crate::carrier::Need;
use crate::carrier::common::excerpt::{checksum, checksum_of, personal};
use crate::event::{ConversationId, Event, PathId, Sink, What};
use crate::pdu::smpp;

/// How long after a transfer's last step copies of its messages may come.
const STRAGGLING: Span = Span::seconds(2);

/// A frame, and the checksum of one message in it.
#[derive(Clone, Copy, Hash)]
pub(super) struct Step(u64, Option<u32>);

impl Step {
    /// Without octets it stands for all that ends in the frame.
    pub fn new(frame: u64, octets: &[u8]) -> Self {
        Self(frame, (!octets.is_empty()).then(|| checksum_of(octets)))
    }
}

/// The chosen parts of conversations. There may be millions, so each takes few octets.
#[derive(Default)]
pub(super) struct Wanted {
    /// Also the PDUs that manage an SMPP session. A bind has the password, so it is a last resort.
    pub has_sessions: bool,
    /// Digests of the steps, each with its conversation if that is known.
    steps: HashSet<u64>,
    /// For each conversation, from the first to the last step of each chosen transfer.
    periods: HashMap<ConversationId, SmallVec<[[Time; 2]; 1]>>,
}

impl Wanted {
    /// Without a conversation it is looked for in all.
    pub fn add_step(&mut self, conversation: Option<ConversationId>, step: Step) {
        self.steps.insert(digest((conversation, step)));
    }

    /// With no transfer, only its set-up, identities and release are wanted.
    pub fn add_conversation(&mut self, conversation: ConversationId, transfer: Option<[Time; 2]>) {
        (self.periods.entry(conversation).or_default()).extend(transfer);
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    /// About what making the excerpt takes, with all else that is kept of a transfer.
    pub fn memory(&self, transfers: usize) -> usize {
        24 * self.steps.len() + 48 * self.periods.len() + 96 * transfers
    }

    pub fn has(&self, conversation: ConversationId) -> bool {
        self.periods.contains_key(&conversation)
    }

    fn has_step(&self, conversation: Option<ConversationId>, step: Step) -> bool {
        let has = |step: Step| self.steps.contains(&digest((conversation, step)));
        has(step) || has(Step(step.0, None))
    }

    fn is_during(&self, conversation: ConversationId, time: Time) -> bool {
        let periods = self.periods.get(&conversation).into_iter().flatten();
        (periods.rev()).any(|&[start, end]| (start..=end + STRAGGLING).contains(&time))
    }
}

pub(super) struct Gather<'a> {
    wanted: &'a Wanted,
    /// Conversations that are not wanted yet, but hold a wanted step or continue a wanted one.
    pub others: Vec<ConversationId>,
    /// Those that wanted ones have their IMSI from.
    pub imsi_sources: Vec<ConversationId>,
    pub frames: Frames,
    pub period: Option<Period>,
    /// The conversations and frames of the wanted events whose needs are not known yet.
    latest_events: HashSet<(ConversationId, u64)>,
    latest_on_path: HashMap<PathId, u64>,
}

impl<'a> Gather<'a> {
    pub fn new(wanted: &'a Wanted) -> Self {
        Self {
            wanted,
            others: Vec::new(),
            imsi_sources: Vec::new(),
            frames: Frames::default(),
            period: None,
            latest_events: HashSet::default(),
            latest_on_path: HashMap::default(),
        }
    }

    /// Takes what the interfaces said while they gave the latest events.
    pub fn add_needs(&mut self, needs: Vec<Need>) {
        let wanted = self.wanted;
        let is_new = |own, other| wanted.has(own) && !wanted.has(other);
        for need in needs {
            match need {
                Need::Frames(own, frames) if wanted.has(own) => self.keep(frames),
                Need::AllOf(own, other) if is_new(own, other) => self.others.push(other),
                Need::ImsiFrom(own, other) if is_new(own, other) => self.imsi_sources.push(other),
                Need::Copy(own, frames, time) if wanted.is_during(own, time) => self.keep(frames),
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
    fn keep(&mut self, frames: Vec<u64>) {
        let mut latest = 0;
        for frame in frames {
            self.frames.keep(frame).is_early |= frame < latest;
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
        let (wanted, conversation, sum) = (self.wanted, event.conversation, checksum(event));
        let step = Step(event.frame, sum);
        let is_wanted = match event.what {
            _ if wanted.has_step(Some(conversation.id), step) => true,
            _ if (sum.is_some() || wanted.has(conversation.id)) && wanted.has_step(None, step) => {
                if !wanted.has(conversation.id) {
                    self.others.push(conversation.id);
                }
                true
            }
            _ if !wanted.has(conversation.id) => false,
            What::Updated => wanted.is_during(conversation.id, event.time),
            What::SipResponse(_) | What::SipHop(_) => false,
            What::Smpp { octets, .. } => {
                wanted.has_sessions
                    && smpp::header(octets).is_some_and(|header| !header.1.request().is_message())
            }
            // The empty messages that open and close a dialogue belong to all its transfers.
            What::Core(message) => message.components.is_empty(),
            _ => sum.is_none(),
        };
        if !is_wanted {
            return;
        }
        self.latest_events.insert((conversation.id, event.frame));
        self.latest_on_path.insert(conversation.path, event.frame);
        let marks = self.frames.keep(event.frame);
        marks.is_two_way |= conversation.two_way;
        marks.is_from_start |= wanted.has_sessions && conversation.from_start;
        if let Some(sum) = sum {
            // The excerpt may lack the earlier connection that showed the IMSI.
            (self.frames).add_message(event.frame, [sum, personal(sum, event)]);
        }
    }

    fn gap(&mut self, path: PathId) {
        if let Some(&frame) = self.latest_on_path.get(&path) {
            self.frames.keep(frame).gap_follows = true;
        }
    }
}
