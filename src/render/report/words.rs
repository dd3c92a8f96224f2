//! Phrases that several formats share.

use std::fmt::Display;
use std::time::Duration;

use super::names::Names;
use crate::Severity;
use crate::base::time::{Span, Time};
use crate::event::{Carrier, Role, Segment};
use crate::record::tally::Tally;
use crate::track::{Attempt, Finding, Kind, Outcome, Step, Transfer};

/// `1 frame`, `2 frames`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// `1 error, 2 warnings`. A fault that several interfaces show counts once.
pub(super) fn conformance(tally: &Tally) -> String {
    let rules = tally.rules();
    let faults = [Severity::Error, Severity::Warning, Severity::Note].map(|severity| {
        let own = rules.iter().filter(|raised| raised.severity == severity);
        (own.map(|raised| raised.faults).sum(), severity.name())
    });
    let unmet = tally.expectations.iter().filter(|own| !own.met).count() as u64;
    let all = [(unmet, "unmet expectation")].into_iter().chain(faults);
    let all = all.filter(|&(number, _)| number > 0);
    match join(all.map(|(number, noun)| count(number, noun)), ", ") {
        none if none.is_empty() => "no findings".to_owned(),
        some => some,
    }
}

/// `7 of 9 messages got through`. One that could not start is among the 9.
pub(super) fn got_through(tally: &Tally) -> String {
    let all = count(tally.messages.total() + tally.attempts, "message");
    format!("{} of {all} got through", tally.messages.of(Outcome::Acked))
}

/// A pass says that nobody broke a rule, not that every message arrived, so both are told.
pub(super) fn totals(tally: &Tally) -> String {
    format!("{}; {}", got_through(tally), conformance(tally))
}

/// `the network (MSC 110)`.
pub(super) fn at_fault(finding: &Finding, names: &Names) -> Option<String> {
    let party = finding.blame?.party();
    Some(match finding.node.filter(|node| node.address.is_some()) {
        Some(node)
            if finding.carrier.descriptor().segment < Segment::Serving
                && node.role != Role::Phone =>
        {
            format!("{party} (at or behind {})", names.node(node))
        }
        Some(node) if party.strip_prefix("the ") == Some(node.role.name()) => names.node(node),
        Some(node) => format!("{party} ({})", names.node(node)),
        None => party.to_owned(),
    })
}

/// It shows 100% only for all, and 0% only for none.
pub(super) fn percent(share: f64) -> String {
    match share > 0.0 && share < 1.0 {
        true => format!("{:.1}%", (100.0 * share).clamp(0.1, 99.9)),
        false => format!("{:.0}%", 100.0 * share),
    }
}

/// `0.25 ms`, `600 ms`, `2.4 s`.
pub(super) fn answer_time(time: Option<Duration>) -> String {
    match time.map(|time| time.as_micros() as f64) {
        None => "-".to_owned(),
        Some(micros @ ..1e6) => format!("{} ms", micros / 1e3),
        Some(micros) => format!("{} s", micros / 1e6),
    }
}

pub(super) const fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Mo => "MO",
        Kind::Mt => "MT",
        Kind::Smma => "memory available",
        Kind::Routing => "routing query",
        Kind::Report => "delivery report",
        Kind::Alert => "alert",
        Kind::Ready => "ready for SM",
        Kind::Submit => "submit",
        Kind::Deliver => "delivery",
        Kind::Receipt => "receipt",
    }
}

/// `MO on A, IMSI 001010000000001, TI 0, RP reference 5`.
pub(super) fn transfer(transfer: &Transfer) -> String {
    let on = match transfer.conversation.carrier {
        Carrier::Script => String::new(),
        carrier => format!(" on {}", carrier.title()),
    };
    let facts = [
        Some(format!("{}{on}", kind(transfer.kind))),
        transfer
            .conversation
            .imsi
            .map(|imsi| format!("IMSI {imsi}")),
        transfer.ti.map(|ti| format!("TI {ti}")),
        transfer.rp_ref.map(|id| format!("RP reference {id}")),
    ];
    join(facts.into_iter().flatten(), ", ")
}

/// `MT on SGs, IMSI 001010000000001, could not start (frames 7, 9): …`.
pub(super) fn attempt(attempt: &Attempt) -> String {
    let (kind, conversation) = (kind(attempt.kind), &attempt.conversation);
    let imsi = conversation
        .imsi
        .map_or(String::new(), |imsi| format!(", IMSI {imsi},"));
    let (carrier, frames) = (conversation.carrier.title(), join(&attempt.frames, ", "));
    let plural = if attempt.frames.len() > 1 { "s" } else { "" };
    let reason = &attempt.obstacle.sentence;
    format!("{kind} on {carrier}{imsi} could not start (frame{plural} {frames}): {reason}")
}

/// The states after a step. They are the phone's and the network's, whichever nodes relay it.
pub(super) fn states(step: &Step) -> impl Iterator<Item = String> + use<> {
    let states = ["phone", "network"]
        .into_iter()
        .zip(step.states.into_iter().flatten());
    states.map(|(side, state)| format!("{side}: {state}"))
}

/// A finding on one line, without its rule.
pub(super) fn finding(finding: &Finding) -> String {
    let mut text = finding.message.clone();
    // A note accuses nobody.
    if finding.severity == Severity::Note {
        return text;
    }
    if let Some(expected) = &finding.expected {
        text += &format!(". Expected: {expected}");
    }
    if let Some(blame) = finding.blame {
        text += &format!(". At fault: {}", blame.party());
    }
    text + &format!(" ({})", finding.rule.clause())
}

/// `error[rp-reference-mismatch]`.
pub(super) fn heading(finding: &Finding) -> String {
    format!("{}[{}]", finding.severity, finding.rule)
}

/// Seconds, to the millisecond.
pub(super) fn seconds(span: Span) -> String {
    format!("{:.3}", span.as_seconds_f64())
}

/// `None` in a trace that has no date.
fn dated(time: Time, format: &str) -> Option<String> {
    let stamp = jiff::Timestamp::from_nanosecond(time.0.into()).ok()?;
    time.is_dated().then(|| stamp.strftime(format).to_string())
}

/// For a table, where the date would be the same on nearly every row.
pub(super) fn time_of_day(time: Time) -> String {
    dated(time, "%T%.3f").unwrap_or_else(|| seconds(time - Time::default()))
}

/// `2024-03-05 06:07:08.123 UTC`, or `1.500 s`.
pub(super) fn moment(time: Time) -> String {
    dated(time, "%F %T%.3f UTC").unwrap_or_else(|| time_of_day(time) + " s")
}

/// `2024-03-05 06:07:08 UTC`, in a trace that has a date.
pub(super) fn date(time: Time) -> Option<String> {
    dated(time, "%F %T UTC")
}

/// A finding on one line, with its rule and its frame.
pub(super) fn finding_with_frame(it: &Finding) -> String {
    format!("{} in frame {}: {}", heading(it), it.at.frame, finding(it))
}

/// A finding on one line, with its rule.
pub(super) fn finding_with_rule(it: &Finding) -> String {
    format!("{}: {}", heading(it), finding(it))
}

pub(crate) fn none_selected(transfers_in_trace: u64) -> String {
    let transfers = count(transfers_in_trace, "transfer");
    format!("the selection matches none of its {transfers}; `smstrace list` shows them")
}

/// `1-3,7`.
pub(super) fn ranges(ids: &[u64]) -> String {
    let runs = ids
        .chunk_by(|&one, &next| one + 1 == next)
        .map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => join(run, ""),
        });
    join(runs, ",")
}
