//! The table of messages. A row opens its ladder, and an arrow its decoded fields.

use maud::{Markup, html};

use super::fields;
use super::report::Html;
use super::sample::Kept;
use super::text::untrusted;
use crate::Severity;
use crate::render::report::ladder::{Arrow, Ladder};
use crate::render::report::message_flow::MessageFlow;
use crate::render::report::words;
use crate::track::{Finding, Outcome};

pub(super) fn section(report: &Html) -> Markup {
    let (sample, kept) = (&report.sample, report.sample.in_order());
    let left_out = sample.offered - kept.len() as u64;
    html! {
        @if !kept.is_empty() { section #messages {
            h2 { "Messages " small { "a row opens its ladder, and an arrow its fields" } }
            @if left_out > 0 {
                p.remark.note #left-out {
                    "The table holds " (kept.len()) " of " (sample.offered) " messages, failures first. "
                    (left_out) " are left out, of which " (sample.troubled_left_out)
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
    let flow = &kept.flow;
    let ids: Vec<u64> = flow.transfers.iter().map(|transfer| transfer.id).collect();
    let mut rules: Vec<_> = flow
        .findings()
        .map(|f| (f.severity, f.rule.name()))
        .collect();
    rules.sort_by(|one, other| other.cmp(one));
    rules.dedup();
    let party = |party: &Option<String>| untrusted(party.as_deref().unwrap_or("–"));
    html! {
        details.message data-outcome=(flow.outcome.name()) {
            summary.row {
                span { (words::ranges(&ids)) }
                span { (words::time_of_day(flow.start())) }
                span { (party(&flow.content.from)) }
                span { (party(&flow.content.to)) }
                span { span.tag.(flow.outcome.name()) { (flow.outcome.name()) } }
                span {
                    @match &crate::render::report::table::contents_and_text(flow.content.contents.clone(), flow.content.text.clone()) {
                        Some(text) => span.text { (untrusted(text)) },
                        None => span.none { (flow.subject()) ", no text" },
                    }
                    @if let Some(reason) = &flow.reason { small { (untrusted(reason)) } }
                    @for (severity, rule) in rules.iter().filter(|rule| rule.0 > Severity::Note) {
                        span.tag.(severity.name()) { (rule) } " "
                    }
                }
            }
            (facts(flow, report.name_of(kept.trace), &rules))
            (ladder(&flow.ladder(&report.names), report.is_redacted))
        }
    }
}

/// The filter searches these and the row, but not the fields.
fn facts(flow: &MessageFlow, trace: Option<&str>, rules: &[(Severity, &str)]) -> Markup {
    html! {
        ul.facts {
            li {
                @if let Some(trace) = trace { (untrusted(trace)) ", " }
                (words::moment(flow.start()))
            }
            @for transfer in &flow.transfers {
                li {
                    "Transfer " (transfer.id) ": " (words::transfer(transfer)) "; " (transfer.outcome.name())
                    @if flow.stopped_at == Some(transfer.id) && flow.transfers.len() > 1 {
                        b { " ← stopped here" }
                    }
                }
            }
            li hidden { (flow.cause.as_deref().unwrap_or_default()) " " (words::join(rules.iter().map(|rule| rule.1), " ")) }
        }
    }
}

fn ladder(ladder: &Ladder<'_>, is_redacted: bool) -> Markup {
    html! {
        .ladder style={ "--lanes:" (ladder.lanes.len()) } {
            .step.heading {
                span { "frame" } span { "time" } span { "transfer" }
                .names { @for lane in &ladder.lanes {
                    span { b { (untrusted(&lane.name)) } small { (lane.addresses()) } }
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
                span { (transfer.id) " " (transfer.conversation.carrier.title()) }
                .lanes {
                    div class={ "arrow " (words::join(classes.into_iter().flatten(), " ")) } style=(place) {
                        (arrow.label)
                    }
                }
            }
            pre {
                (words::moment(arrow.step.at.time)) "\n"
                @for state in words::states(&arrow.step) { "State of the " (state) "\n" }
                (fields::text(transfer, &arrow.step, is_redacted))
            }
        }
        @for finding in &arrow.findings { (remark(finding)) }
    }
}

fn remark(finding: &Finding) -> Markup {
    html! {
        p.remark.(finding.severity.name()) {
            b { (words::heading(finding)) } " " (untrusted(&words::finding(finding)))
        }
    }
}
