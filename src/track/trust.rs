//! How far the capture can be trusted on each path. Every rule that rests on silence or on order
//! asks here, and so does all pairing.

use super::record::Summary;
use super::settings::Settings;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, Evidence, PathId, USUAL_SKEW};

const MAX_PATHS: usize = 65_536;
const MEMORY: Span = Span::seconds(3600);
/// With fewer messages, a capture of nothing but SMS may just be short.
const FEWEST_FOR_A_FILTER: u64 = 3;

/// Why a message may have been sent and yet not be in the trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Doubt {
    Filtered,
    OneDirection,
    /// The path shows both directions, but nothing is known to be from this connection's other end.
    OneEnd,
    Gap,
}

impl Doubt {
    /// Why a transfer is `incomplete`.
    pub fn reason(self) -> &'static str {
        match self {
            Self::Filtered => "the capture looks filtered, so the answer may have been left out",
            Self::OneDirection => {
                "the trace shows one direction only, so the answer cannot be seen"
            }
            Self::OneEnd => {
                "nothing in the trace is known to come from the other end of this connection"
            }
            Self::Gap => "the capture missed part of this transfer",
        }
    }
}

/// What the order of two messages proves, given that clocks may differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Order {
    Unknown,
    /// Enough for a warning. Clocks that differ by less than `crossing` could explain it.
    Likely,
    Certain,
}

#[derive(Clone, Copy, Default)]
struct PathTrust {
    /// The frame and the time of the latest gap.
    gap: Option<(u64, Time)>,
    skew: Span,
    is_filtered: bool,
    is_written: bool,
    /// Whether it has been seen towards the network, and towards the phone.
    directions: [bool; 2],
}

pub(super) struct Trust {
    paths: Table<PathId, PathTrust>,
    crossing: Span,
    is_declared_filtered: bool,
    has_only_sms: bool,
    has_filtered_path: bool,
    has_gap: bool,
    largest_skew: Span,
    /// The frame and the time at which the capture's clock last changed, or a table was full.
    gap_on_all_paths: Option<(u64, Time)>,
    /// Until then, transfers may lack messages because a table was full.
    pub overloaded_until: Time,
}

impl Trust {
    pub fn new(settings: &Settings) -> Self {
        Self {
            paths: Table::new(MAX_PATHS, MEMORY),
            crossing: settings.limits.crossing,
            is_declared_filtered: settings.is_filtered,
            has_only_sms: false,
            has_filtered_path: false,
            has_gap: false,
            largest_skew: Span::ZERO,
            gap_on_all_paths: None,
            overloaded_until: Time::MIN,
        }
    }

    pub fn take(&mut self, path: PathId, evidence: Evidence, frame: u64, now: Time) {
        let known = self.entry(path, now);
        match evidence {
            Evidence::Gap => (known.gap, self.has_gap) = (Some((frame, now)), true),
            Evidence::GapFilled => {}
            Evidence::Filtered => (known.is_filtered, self.has_filtered_path) = (true, true),
            Evidence::OnlySms(has_only_sms) => self.has_only_sms = has_only_sms,
            Evidence::TwoWay => known.directions = [true; 2],
            Evidence::Skew(skew) => {
                known.skew = known.skew.max(skew);
                self.largest_skew = self.largest_skew.max(skew);
            }
            Evidence::Written => known.is_written = true,
        }
    }

    /// A message of a conversation that is not known to be two-way.
    pub fn note_direction(&mut self, path: PathId, direction: Direction, now: Time) {
        self.entry(path, now).directions[direction.index()] = true;
    }

    pub fn note_gap_on_all_paths(&mut self, frame: u64, now: Time) {
        self.gap_on_all_paths = Some((frame, now));
    }

    /// What was learnt stays true on a path that falls silent, for as long as there is room.
    fn entry(&mut self, path: PathId, now: Time) -> &mut PathTrust {
        let known = self.of(path);
        self.paths.get_or_insert_with(path, now, || known)
    }

    fn of(&self, path: PathId) -> PathTrust {
        self.paths.peek(&path).copied().unwrap_or_default()
    }

    pub fn is_filtered(&self, path: PathId) -> bool {
        self.is_declared_filtered
            || self.has_only_sms
            || self.has_filtered_path && self.of(path).is_filtered
    }

    /// On a filtered path, a gap is always here and now.
    fn latest_gap(&self, path: PathId, now: Time) -> Option<(u64, Time)> {
        if now < self.overloaded_until || self.is_filtered(path) {
            return Some((u64::MAX, now));
        }
        let own = self.has_gap.then(|| self.of(path).gap);
        own.flatten().max(self.gap_on_all_paths)
    }

    /// Whether a message on this path may have been missed, or mistimed, after that frame.
    pub fn gap_after(&self, path: PathId, frame: u64, now: Time) -> bool {
        (self.latest_gap(path, now)).is_some_and(|(gap, _)| gap > frame)
    }

    /// The same for the recent past.
    pub fn gap_within(&self, path: PathId, span: Span, now: Time) -> bool {
        (self.latest_gap(path, now)).is_some_and(|(_, at)| now - at <= span)
    }

    /// Whether no path is known to lack anything, for a rule that spans several.
    pub fn is_whole(&self) -> bool {
        !(self.has_gap || self.is_declared_filtered || self.has_only_sms)
    }

    /// `None` if every message of the conversation after that frame would be in the trace.
    pub fn doubt(&self, conversation: &Conversation, frame: u64, now: Time) -> Option<Doubt> {
        let path = conversation.path;
        if conversation.two_way {
            let cause = || {
                if self.is_filtered(path) {
                    Doubt::Filtered
                } else {
                    Doubt::Gap
                }
            };
            return self.gap_after(path, frame, now).then(cause);
        }
        Some(match self.of(path).directions {
            [true, true] if self.is_filtered(path) => Doubt::Filtered,
            [true, true] => Doubt::OneEnd,
            _ if self.is_declared_filtered => Doubt::Filtered,
            _ => Doubt::OneDirection,
        })
    }

    /// How much earlier than its cause a message on this path can be stamped.
    pub fn skew(&self, path: PathId) -> Span {
        match self.of(path) {
            known if known.is_written => Span::ZERO,
            known => known.skew + USUAL_SKEW,
        }
    }

    /// Whether one node's message really came before another's, which is stamped `lead` later.
    pub fn order(&self, path: PathId, lead: Span) -> Order {
        match self.skew(path) {
            Span::ZERO if lead >= Span::ZERO => Order::Certain,
            skew if lead <= skew => Order::Unknown,
            skew if lead <= self.crossing.max(skew) => Order::Likely,
            _ => Order::Certain,
        }
    }

    pub fn summarise(&self, summary: &mut Summary) {
        summary.is_filtered = self.is_declared_filtered
            || self.has_filtered_path && summary.sms_messages > 0
            || self.has_only_sms && summary.sms_messages >= FEWEST_FOR_A_FILTER;
        summary.clock_skew = Some(self.largest_skew).filter(|&skew| skew > Span::ZERO);
    }
}
