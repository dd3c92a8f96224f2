//! Which transfers, findings and messages the user asked for.

use std::ops::RangeInclusive;

use crate::Rule;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::track::{Content, Finding, Message, Outcome, Transfer};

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
    pub since: Option<Moment>,
    pub until: Option<Moment>,
}

/// The filters that hold for a transfer, or for some leg of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Match(u8);

impl Match {
    pub const NONE: Self = Self(0);
    const IMSI: u8 = 1;
    const NUMBER: u8 = 2;
    const ID: u8 = 4;
    const CARRIER: u8 = 8;
    const TIME: u8 = 16;
    const OUTCOME: u8 = 32;
    const RULE: u8 = 64;
    const ALL: u8 = 127;

    fn set(self, filter: u8, holds: bool) -> Self {
        Self(self.0 & !filter | if holds { filter } else { 0 })
    }

    pub fn or(self, other: Option<Self>) -> Self {
        Self(self.0 | other.map_or(0, |other| other.0))
    }

    pub fn with_rule(self) -> Self {
        self.set(Self::RULE, true)
    }

    pub fn is_whole(self) -> bool {
        self.0 == Self::ALL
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
        let has_number = self.numbers.is_empty()
            || conversation
                .msisdn
                .is_some_and(|msisdn| self.has_number(&msisdn.text()))
            || self.has_party(&transfer.content());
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
        let certain =
            self.has_imsi(finding.imsi) && self.numbers.is_empty() && self.outcomes.is_empty();
        (!possible || certain).then_some(possible)
    }

    /// Its outcome is its own. Each other filter may hold for any of its legs.
    pub(super) fn takes_message(&self, message: &Message, legs: Match) -> bool {
        let legs = legs.set(Match::OUTCOME, self.has_outcome(message.outcome));
        legs.is_whole()
            || legs.set(Match::NUMBER, true).is_whole() && self.has_party(&message.content())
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

    fn has_party(&self, content: &Content) -> bool {
        [&content.from, &content.to]
            .into_iter()
            .flatten()
            .any(|party| self.has_number(party))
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
