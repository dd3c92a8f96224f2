//! The table of messages. A row opens its ladder, and an arrow its decoded fields.

use maud::{Markup, html};

use super::shelf::Kept;
use super::{Html, fields, foreign};
use crate::Severity;
use crate::render::report::ladder::{Arrow, Ladder};
use crate::render::report::story::Story;
use crate::render::report::table::ranges;
use crate::render::report::words;
use crate::track::{Finding, Outcome};

pub(super) fn section(report: &Html) -> Markup {
    let (shelf, kept) = (&report.shelf, report.shelf.in_order());
    let left_out = shelf.stories - kept.len() as u64;
    html! {
        @if !kept.is_empty() { section #messages {
            h2 { "Messages " small { "a row opens its ladder, and an arrow its fields" } }
            @if left_out > 0 {
                p.remark.note #left-out {
                    "The table holds " (kept.len()) " of " (shelf.stories) " messages, failures first. "
                    (left_out) " are left out, of which " (shelf.troubled_left_out)
                    " have a fault or were not acked. The counts and plots cover them all; "
                    "select with " code { "--imsi" } ", " code { "--rule" } " or " code { "--since" }
                    " to see others."
                }
            }
            #filter hidden {
                input #words type="search" aria-label="Filter"
                    placeholder="Filter by number, IMSI, text, cause, rule or interface";
                select #outcome aria-label="Outcome" {
                    option value="" { "any outcome" }
                    @for outcome in Outcome::ALL { option { (outcome.name()) } }
                }
                output #shown {}
            }
            .messages {
                .row.heading {
                    @for heading in ["Transfers", "Time", "From", "To", "Outcome", "Text and reason"] {
                        span { (heading) }
                    }
                }
                @for kept in kept { (message(report, kept)) }
            }
        } }
    }
}

fn message(report: &Html, kept: &Kept) -> Markup {
    let story = &kept.story;
    let ids: Vec<u64> = story.transfers.iter().map(|transfer| transfer.id).collect();
    let mut rules: Vec<_> = story
        .findings()
        .map(|f| (f.severity, f.rule.name()))
        .collect();
    rules.sort_by(|one, other| other.cmp(one));
    rules.dedup();
    let party = |party: &Option<String>| foreign(party.as_deref().unwrap_or("–"));
    html! {
        details.message data-outcome=(story.outcome.name()) {
            summary.row {
                span { (ranges(&ids)) }
                span { (words::time_of_day(story.start())) }
                span { (party(&story.content.from)) }
                span { (party(&story.content.to)) }
                span { span.tag.(story.outcome.name()) { (story.outcome.name()) } }
                span {
                    @match &story.content.text {
                        Some(text) => span.text { (foreign(text)) },
                        None => span.none { (story.subject()) ", no text" },
                    }
                    @if let Some(reason) = &story.reason { small { (foreign(reason)) } }
                    @for (severity, rule) in rules.iter().filter(|rule| rule.0 > Severity::Note) {
                        span.tag.(severity.name()) { (rule) } " "
                    }
                }
            }
            (facts(story, report.name_of(kept.trace), &rules))
            (ladder(&story.ladder(&report.names), report.is_redacted))
        }
    }
}

/// The filter searches these and the row, but not the fields.
fn facts(story: &Story, trace: Option<&str>, rules: &[(Severity, &str)]) -> Markup {
    html! {
        ul.facts {
            li {
                @if let Some(trace) = trace { (foreign(trace)) ", " }
                (words::moment(story.start()))
            }
            @for transfer in &story.transfers {
                li {
                    "Transfer " (transfer.id) ": " (words::transfer(transfer)) "; " (transfer.outcome.name())
                    @if story.stopped_at == Some(transfer.id) && story.transfers.len() > 1 {
                        b { " ← stopped here" }
                    }
                }
            }
            li hidden { (words::join(rules.iter().map(|rule| rule.1), " ")) }
        }
    }
}

fn ladder(ladder: &Ladder<'_>, is_redacted: bool) -> Markup {
    html! {
        .ladder style={ "--lanes:" (ladder.lanes.len()) } {
            .step.heading {
                span { "frame" } span { "time" } span { "transfer" }
                .names { @for lane in &ladder.lanes {
                    span { b { (foreign(&lane.name)) } small { (lane.addresses()) } }
                } }
            }
            @for arrow in &ladder.arrows { (step(ladder, arrow, is_redacted)) }
            @if let Some(omission) = ladder.omission() { p.none { (omission) } }
            @for finding in &ladder.loose_findings { (remark(finding)) }
        }
    }
}

fn step(ladder: &Ladder<'_>, arrow: &Arrow<'_>, is_redacted: bool) -> Markup {
    let ([left, right], transfer) = (arrow.span(), arrow.transfer);
    let classes = [
        arrow
            .points_right()
            .map(|right| if right { "right" } else { "left" }),
        (!arrow.step.kind.is_sms_message()).then_some("aside"),
        arrow.severity().map(Severity::name),
    ];
    let place = format!("--from:{left};--span:{}", right - left);
    html! {
        details {
            summary.step {
                span { (arrow.step.at.frame) }
                span { (ladder.time_of(arrow)) }
                span { (transfer.id) " " (words::interface(transfer.conversation.carrier)) }
                .lanes {
                    div class={ "arrow " (words::join(classes.into_iter().flatten(), " ")) } style=(place) {
                        (arrow.label)
                    }
                }
            }
            pre {
                (words::moment(arrow.step.at.time)) "\n"
                @for state in words::states(arrow.step) { "State of the " (state) "\n" }
                (fields::text(transfer, arrow.step, is_redacted))
            }
        }
        @for finding in &arrow.findings { (remark(finding)) }
    }
}

fn remark(finding: &Finding) -> Markup {
    html! {
        p.remark.(finding.severity.name()) {
            b { (words::heading(finding)) } " " (foreign(&words::finding(finding)))
        }
    }
}
