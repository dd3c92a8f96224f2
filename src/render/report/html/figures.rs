//! What did not get through, and the figures of `stats` by node.

use maud::{Markup, html};

use super::plots::share;
use super::report::Html;
use super::text::untrusted;
use crate::render::report::{stats, words};
use crate::stats::Row;
use crate::track::Outcome;

const MAX_CAUSES: usize = 20;
const MAX_NODES: usize = 40;

pub(super) fn losses(report: &Html) -> Markup {
    let groups = report.delivery.groups();
    let (shown, rest) = groups.split_at(groups.len().min(MAX_CAUSES));
    html! {
        @if !groups.is_empty() { section #losses {
            h2 { "What went wrong" }
            @for group in shown {
                @let more = group.more();
                .remark.(if group.outcome == Outcome::Acked { "note" } else { group.outcome.name() }) {
                    @for (heading, alike) in group.paragraphs() {
                        b { (heading) }
                        " " (untrusted(&alike[0].reason))
                        ul {
                            @for loss in alike { li {
                                (untrusted(&loss.parties)) " at " (words::moment(loss.start)) " "
                                small {
                                    @if let Some(name) = report.name_of(loss.trace) { (untrusted(name)) ", " }
                                    (untrusted(&loss.place(&report.names)))
                                }
                                @for (word, note) in loss.notes.iter().filter(|_| std::ptr::eq(loss, &alike[0])) {
                                    br; (word) ": " (untrusted(note))
                                }
                            } }
                            @if more > 0 { li {
                                a href="#messages" data-filter=(group.cause) { "and " (more) " more" }
                            } }
                        }
                    }
                }
            }
            @if !rest.is_empty() {
                p.none { (rest.iter().map(|group| group.count).sum::<u64>()) " more have rarer causes." }
            }
        } }
    }
}

pub(super) fn nodes(report: &Html) -> Markup {
    let rows: Vec<_> = report.nodes.rows().take(MAX_NODES + 1).collect();
    let numbers = [
        "Messages",
        "Rejected",
        "Failed",
        "Stopped here",
        "Median",
        "95%",
        "99%",
    ];
    html! {
        @if !rows.is_empty() { section #nodes {
            h2 { "Nodes " small { "the messages that went through each and their answer times, worst first" } }
            table {
                tr {
                    th { "Node" } th { "Delivered" }
                    @for heading in numbers { th.number { (heading) } }
                    th { "Main cause" }
                }
                @for Row { group, figures } in rows.iter().take(MAX_NODES) { tr {
                    td { @for value in *group { (untrusted(&stats::label(value, &report.names))) } }
                    td { @if let Some(delivered) = figures.delivered {
                        span.meter { i style={ "width:" (share(figures.acked, figures.messages)) } {} }
                        (words::percent(delivered))
                    } }
                    @for count in [figures.messages, figures.rejected, figures.failed, figures.stopped + figures.attempts] {
                        td.number { (count) }
                    }
                    @for time in figures.percentiles() { td.number { (words::answer_time(time)) } }
                    td { @if let Some((name, count)) = figures.ranked_causes().first() { (name) " (" (count) ")" } }
                } }
            }
            @if rows.len() > MAX_NODES { p.none { code { "smstrace stats --by node" } " has the others." } }
        } }
    }
}
