//! Which transfers, findings and messages the user asked for.

use std::ops::RangeInclusive;

use crate::Rule;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::track::{Attempt, Content, Finding, Kind, Message, Outcome, Transfer};

const DAY: Span = Span::seconds(86_400);

/// A time as the user gave it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Moment {
    At(Time),
    AfterStart(Span),
    /// Since midnight in UTC, on the day that puts it nearest to the start of the trace.
    OfDay(Span),
}

impl Moment {
    fn resolve(self, first: Time) -> Time {
        match self {
            Self::At(time) => time,
            Self::AfterStart(span) if first.is_dated() => first + span,
            Self::AfterStart(span) => Time::default() + span,
            Self::OfDay(span) => {
                let that_day = first - Span(first.0.rem_euclid(DAY.0)) + span;
                if first - that_day > Span(DAY.0 / 2) {
                    that_day + DAY
                } else {
                    that_day
                }
            }
        }
    }
}

/// All filters must hold, each for any one of its values. An empty filter holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    pub imsis: Vec<Digits>,
    /// Digits without `+`, or names.
    pub numbers: Vec<String>,
    pub transfers: Vec<RangeInclusive<u64>>,
    pub outcomes: Vec<Outcome>,
    pub rules: Vec<Rule>,
    pub carriers: Vec<Carrier>,
    pub kinds: Vec<Kind>,
    /// Words in the text, in lower case.
    pub texts: Vec<String>,
    pub frames: Vec<RangeInclusive<u64>>,
    pub since: Option<Moment>,
    pub until: Option<Moment>,
}

/// The filters that hold for a transfer, or for some leg of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Match(u16);

impl Match {
    pub const NONE: Self = Self(0);
    const IMSI: u16 = 1;
    const NUMBER: u16 = 1 << 1;
    const ID: u16 = 1 << 2;
    const CARRIER: u16 = 1 << 3;
    const TIME: u16 = 1 << 4;
    const OUTCOME: u16 = 1 << 5;
    const RULE: u16 = 1 << 6;
    const KIND: u16 = 1 << 7;
    const TEXT: u16 = 1 << 8;
    const FRAME: u16 = 1 << 9;
    const ALL: u16 = (1 << 10) - 1;
    /// No filter: the transfer lacks a sender or a recipient, which its message may know.
    const LACKS_PARTY: u16 = 1 << 10;

    fn set(self, filter: u16, holds: bool) -> Self {
        Self(self.0 & !filter | if holds { filter } else { 0 })
    }

    pub fn or(self, other: Option<Self>) -> Self {
        Self(self.0 | other.map_or(0, |other| other.0))
    }

    pub fn with_number(self) -> Self {
        self.set(Self::NUMBER, true)
    }

    pub fn with_rule(self) -> Self {
        self.set(Self::RULE, true)
    }

    pub fn is_whole(self) -> bool {
        self.0 & Self::ALL == Self::ALL
    }

    /// For a transfer whose message is from or to a chosen number.
    pub fn with_party_of_message(self) -> Self {
        self.set(
            Self::NUMBER,
            self.0 & (Self::NUMBER | Self::LACKS_PARTY) != 0,
        )
    }

    /// Whether a late finding, or what its message knows, could make it whole.
    pub fn may_become_whole(self) -> bool {
        self.with_rule().with_party_of_message().is_whole()
    }

    /// It is among the traffic that was asked about, whatever the verdict on it.
    pub fn is_in_scope(self) -> bool {
        self.with_rule().set(Self::OUTCOME, true).is_whole()
    }
}

fn any<T>(values: &[T], holds: impl FnMut(&T) -> bool) -> bool {
    values.is_empty() || values.iter().any(holds)
}

impl Selection {
    pub(super) fn period(&self, first: Time) -> (Time, Time) {
        (
            self.since.map_or(Time::MIN, |since| since.resolve(first)),
            self.until.map_or(Time::MAX, |until| until.resolve(first)),
        )
    }

    pub(super) fn matches(&self, transfer: &Transfer, (since, until): (Time, Time)) -> Match {
        let conversation = &transfer.conversation;
        let has_rule = |rule: &Rule| transfer.findings.iter().any(|f| f.rule == *rule);
        let content = match self.numbers.is_empty() && self.texts.is_empty() {
            true => Content::default(),
            false => transfer.content(),
        };
        let has_number = self.has_party(&content)
            || (conversation.msisdn).is_some_and(|msisdn| self.has_number(&msisdn.text()));
        let lacks_party = matches!(transfer.kind, Kind::Mo | Kind::Mt)
            && (content.from.is_none() || content.to.is_none());
        let frames = transfer.steps.iter().map(|step| step.at.frame);
        Match::NONE
            .set(Match::IMSI, self.has_imsi(conversation.imsi))
            .set(Match::NUMBER, has_number)
            .set(Match::ID, self.has_id(Some(transfer.id)))
            .set(Match::CARRIER, self.has_carrier(conversation.carrier))
            .set(
                Match::TIME,
                since <= transfer.end && transfer.start <= until,
            )
            .set(Match::OUTCOME, self.has_outcome(transfer.outcome))
            .set(Match::RULE, any(&self.rules, has_rule))
            .set(Match::KIND, any(&self.kinds, |&kind| kind == transfer.kind))
            .set(Match::TEXT, self.has_text(&content))
            .set(Match::FRAME, self.has_any_frame(frames))
            .set(Match::LACKS_PARTY, lacks_party)
    }

    /// An attempt has no id, no text and no finding.
    pub(super) fn matches_attempt(&self, attempt: &Attempt, (since, until): (Time, Time)) -> Match {
        let conversation = &attempt.conversation;
        let number = conversation
            .msisdn
            .map(|own| own.text())
            .unwrap_or_default();
        Match::NONE
            .set(Match::IMSI, self.has_imsi(conversation.imsi))
            .set(Match::NUMBER, self.has_number(&number))
            .set(Match::ID, self.has_id(None))
            .set(Match::CARRIER, self.has_carrier(conversation.carrier))
            .set(
                Match::TIME,
                since <= attempt.obstacle.time.max(attempt.start) && attempt.start <= until,
            )
            .set(Match::OUTCOME, self.has_outcome(Outcome::Failed))
            .set(Match::RULE, self.rules.is_empty())
            .set(Match::KIND, any(&self.kinds, |&kind| kind == attempt.kind))
            .set(Match::TEXT, self.texts.is_empty())
            .set(
                Match::FRAME,
                self.has_any_frame(attempt.frames.iter().copied()),
            )
    }

    /// `None` where it depends on how the finding's transfer ends.
    pub(super) fn takes_finding(
        &self,
        finding: &Finding,
        (since, until): (Time, Time),
    ) -> Option<bool> {
        let possible = any(&self.rules, |&rule| rule == finding.rule)
            && self.has_carrier(finding.carrier)
            && self.has_id(finding.transfer)
            && (since..=until).contains(&finding.at.time)
            && (finding.imsi.is_none() || self.has_imsi(finding.imsi));
        let certain = self.has_imsi(finding.imsi)
            && self.has_any_frame([finding.at.frame].into_iter())
            && self.numbers.is_empty()
            && self.outcomes.is_empty()
            && self.kinds.is_empty()
            && self.texts.is_empty();
        (!possible || certain).then_some(possible)
    }

    /// What holds for a message. Its outcome is its own; each other filter may hold for any leg.
    pub(super) fn matches_message(
        &self,
        outcome: Outcome,
        content: &Content,
        legs: Match,
    ) -> Match {
        let own = Match::NONE
            .set(Match::NUMBER, self.has_party(content))
            .set(Match::TEXT, self.has_text(content));
        (legs.or(Some(own))).set(Match::OUTCOME, self.has_outcome(outcome))
    }

    /// Sender, recipient and text, if a filter asks for them.
    pub(super) fn content_of(&self, message: &Message) -> Content {
        match self.numbers.is_empty() && self.texts.is_empty() {
            true => Content::default(),
            false => message.content(),
        }
    }

    /// Whether nothing but `--frame` is given, which needs no judging.
    pub fn has_only_frames(&self) -> bool {
        let frames = self.frames.clone();
        *self
            == Self {
                frames,
                ..Self::default()
            }
    }

    pub fn has_any_frame(&self, frames: impl Iterator<Item = u64> + Clone) -> bool {
        any(&self.frames, |wanted| {
            frames.clone().any(|frame| wanted.contains(&frame))
        })
    }

    fn has_text(&self, content: &Content) -> bool {
        let text = content.text.as_ref().map(|text| text.to_lowercase());
        any(&self.texts, |wanted| {
            text.as_ref().is_some_and(|text| text.contains(wanted))
        })
    }

    fn has_imsi(&self, imsi: Option<Digits>) -> bool {
        any(&self.imsis, |&wanted| Some(wanted) == imsi)
    }

    fn has_id(&self, id: Option<u64>) -> bool {
        any(&self.transfers, |ids| {
            id.is_some_and(|id| ids.contains(&id))
        })
    }

    fn has_carrier(&self, carrier: Carrier) -> bool {
        any(&self.carriers, |&wanted| wanted == carrier)
    }

    fn has_outcome(&self, outcome: Outcome) -> bool {
        any(&self.outcomes, |&wanted| wanted == outcome)
    }

    pub(super) fn has_party(&self, content: &Content) -> bool {
        let mut parties = [&content.from, &content.to].into_iter().flatten();
        self.numbers.is_empty() || parties.any(|party| self.has_number(party))
    }

    fn has_number(&self, seen: &str) -> bool {
        any(&self.numbers, |wanted| is_same_number(wanted, seen))
    }
}

/// A phone sends a number as it was dialled, so the national form matches the international one.
fn is_same_number(one: &str, other: &str) -> bool {
    /// Shorter numbers are short codes, which must match whole.
    const MIN_NATIONAL_DIGITS: usize = 7;
    const MAX_COUNTRY_DIGITS: usize = 3;

    let extends = |long: &str, short: &str| {
        let [long, short] = [long, short].map(|number| number.trim_start_matches('0'));
        short.len() >= MIN_NATIONAL_DIGITS
            && long.bytes().all(|c| c.is_ascii_digit())
            && long
                .strip_suffix(short)
                .is_some_and(|country| country.len() <= MAX_COUNTRY_DIGITS)
    };
    one.eq_ignore_ascii_case(other) || extends(one, other) || extends(other, one)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn national_and_international_forms_match() {
        assert!(is_same_number("447700900123", "07700900123"));
        assert!(is_same_number("00447700900123", "447700900123"));
        assert!(is_same_number("example", "Example"));
        assert!(!is_same_number("447700900123", "447700900124"));
        assert!(!is_same_number("0123", "447700900123"));
        assert!(!is_same_number("123", "4123"));
    }

    #[test]
    fn a_time_of_day_follows_a_trace_over_midnight() {
        let at = |day: i64, hour: i64| Time::default() + Span::seconds((day * 24 + hour) * 3600);
        let hour = |hour: i64| Moment::OfDay(Span::seconds(hour * 3600));
        assert_eq!(hour(1).resolve(at(100, 23)), at(101, 1));
        assert_eq!(hour(22).resolve(at(100, 23)), at(100, 22));
    }
}
