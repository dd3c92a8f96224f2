//! Phrases that several formats share.

use std::fmt::Display;

use super::deciphering::{deciphered, obstacles};
use super::view::Verdict;
use crate::Severity;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::pdu::cause;
use crate::pdu::map::codes::{self, ERRORS, FAILURE_CAUSES};
use crate::record::tally::{Cause, Outcomes, Tally};
use crate::track::{Finding, Kind, Outcome, Step, Summary, Transfer};

/// `1 frame`, `2 frames`.
pub(crate) fn count(number: u64, noun: &str) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{number} {noun}{plural}")
}

pub(crate) fn join<T: Display>(items: impl IntoIterator<Item = T>, separator: &str) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.to_string()).collect();
    items.join(separator)
}

/// One line for each kind of thing that may have held SMS and could not be read.
fn unreadable(summary: &Summary) -> impl Iterator<Item = String> {
    let kinds = summary.unreadable.iter();
    let lines = kinds.map(|(kind, count)| format!("{count} {}: {}", kind.what, kind.cure));
    lines.chain(obstacles(&summary.deciphering))
}

/// What a trace without SMS holds instead, and what to do about it.
pub(crate) fn no_sms(summary: &Summary) -> String {
    if summary.frames == 0 {
        return "no SMS: the trace is empty".to_owned();
    }
    let mut text = format!("no SMS in {}", count(summary.frames, "frame"));
    let mut holds: Vec<_> = summary.holds.iter().collect();
    holds.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    if !holds.is_empty() {
        let holds = holds
            .iter()
            .map(|(name, count)| format!("{name} ({count})"));
        text += &format!("; the trace holds {}", join(holds, ", "));
    }
    for line in deciphered(&summary.deciphering) {
        text += &format!("\n  deciphered {line}");
    }
    for line in unreadable(summary) {
        text += &format!("\n  {line}");
    }
    if summary.unreadable.is_empty() {
        text += "\n  capture an interface that carries SMS while a message is sent, \
                 or name an unrecognised protocol with --decode-as";
    }
    text
}

/// What else makes a verdict less than whole.
pub(crate) fn caveats(summary: &Summary) -> impl Iterator<Item = String> {
    let gaps = (summary.gaps > 0).then(|| {
        let gaps = count(summary.gaps, "gap");
        format!("{gaps} in the capture: nobody is blamed for what may be missing there")
    });
    let evicted = summary.evicted.iter().map(|(table, dropped)| {
        format!(
            "the table {table} was full and dropped {dropped}: split the trace by link or by time"
        )
    });
    unreadable(summary).chain(gaps).chain(evicted)
}

/// `1 error, 2 warnings`.
pub(super) fn findings(tally: &Tally) -> String {
    let counts = [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .map(|severity| (severity, tally.findings(severity)))
        .filter(|&(_, number)| number > 0)
        .map(|(severity, number)| count(number, severity.name()));
    match join(counts, ", ") {
        none if none.is_empty() => "no findings".to_owned(),
        some => some,
    }
}

/// `5 acked, 1 failed`.
pub(super) fn outcomes(outcomes: Outcomes) -> String {
    let seen = outcomes.iter().filter(|&(_, number)| number > 0);
    join(
        seen.map(|(outcome, n)| format!("{n} {}", outcome.name())),
        ", ",
    )
}

pub(super) const fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "check passed",
        Verdict::NothingJudged => "nothing judged",
        Verdict::Failed => "check failed",
        Verdict::Damaged => "trace not read whole",
    }
}

/// A pass says that nobody broke a rule, not that every message arrived, so both are told.
pub(super) fn totals(tally: &Tally) -> String {
    let (all, acked) = (tally.transfers.total(), tally.transfers.of(Outcome::Acked));
    format!(
        "{}; {acked} of {} acked",
        findings(tally),
        count(all, "transfer")
    )
}

pub(super) fn cause(cause: Cause) -> String {
    let name = |table, code: Option<u8>| {
        let row = code.and_then(|code| codes::find(table, code.into()));
        row.map_or(String::new(), |(_, name, _)| format!(", {name}"))
    };
    match cause {
        Cause::Rp(code) => format!("RP cause {code}, {}", cause::rp_words(code)),
        Cause::Cp(code) => format!("CP cause {code}, {}", cause::cp_words(code)),
        Cause::Diameter(code, inner) => {
            format!("Diameter result {code}{}", name(FAILURE_CAUSES, inner))
        }
        Cause::Map(code, inner @ Some(_)) => {
            format!("MAP error {code}{}", name(FAILURE_CAUSES, inner))
        }
        Cause::Map(code, None) => format!("MAP error {code}{}", name(ERRORS, Some(code))),
        Cause::Sip(code) => format!("SIP status {code}"),
        Cause::NotDelivered => "not delivered to the phone".to_owned(),
        Cause::Released => "connection released".to_owned(),
        Cause::Aborted => "dialogue aborted".to_owned(),
        Cause::NoAnswer => "no answer".to_owned(),
        Cause::Other => "other causes".to_owned(),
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
