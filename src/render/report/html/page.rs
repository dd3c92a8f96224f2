//! The page from top to bottom: delivery, verdict, figures, findings, messages.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::report::{Html, Trace};
use super::text::untrusted;
use super::{figures, messages, plots};
use crate::render::escape;
use crate::render::report::delivery::headline;
use crate::render::report::view::Verdict;
use crate::render::report::words;
use crate::track::Outcome;

/// The page can load nothing and send nothing.
const POLICY: &str =
    "default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'; img-src data:";

const fn class(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Passed => "acked",
        Verdict::NothingJudged => "warning",
        Verdict::Failed | Verdict::Damaged => "error",
    }
}

impl Html {
    pub fn page(&self) -> String {
        let verdict = self.traces.iter().map(|trace| trace.verdict).max();
        let verdict = verdict.unwrap_or_default();
        let subject = match &self.traces[..] {
            [only] => escape::terminal(&only.name).into_owned(),
            all => words::count(all.len() as u64, "trace"),
        };
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta http-equiv="Content-Security-Policy" content=(POLICY);
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    link rel="icon" href="data:,";
                    title { (headline(&self.tally).0) ": " (subject) " - smstrace" }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    (self.header(verdict, &subject))
                    main {
                        (self.traces())
                        (self.expectations())
                        (figures::losses(self))
                        @for whole in self.whole.rows().filter(|row| row.figures.messages > 0) {
                            section.plots {
                                (self.timeline.plot())
                                (plots::causes(&whole.figures))
                                (self.answer_times.plot(&whole.figures))
                            }
                        }
                        (figures::nodes(self))
                        (self.findings())
                        (messages::section(self))
                    }
                    footer { "smstrace " (env!("CARGO_PKG_VERSION")) }
                    script { (PreEscaped(include_str!("filter.js"))) }
                }
            }
        };
        page.into_string() + "\n"
    }

    fn header(&self, verdict: Verdict, subject: &str) -> Markup {
        let frames = self.traces.iter().map(|trace| trace.frames).sum();
        let carriers = self.tally.carriers().map(|(carrier, _)| carrier.title());
        let facts = [
            words::count(frames, "frame"),
            words::join(carriers, ", "),
            if self.is_redacted {
                "redacted: numbers and IMSIs are aliases"
            } else {
                ""
            }
            .to_owned(),
        ];
        let (headline, rest) = headline(&self.tally);
        let is_all_acked = self.tally.losses() + self.tally.messages.of(Outcome::Incomplete) == 0;
        let has_dropped = self.traces.iter().any(|trace| trace.has_dropped);
        let (verdict_class, verdict_words) = match verdict {
            Verdict::Passed if has_dropped => ("warning", "check incomplete"),
            // Green is for good news only.
            Verdict::Passed if !is_all_acked => ("incomplete", verdict.words()),
            _ => (class(verdict), verdict.words()),
        };
        let messages = self.tally.messages;
        let tone = match (self.tally.losses(), messages.of(Outcome::Acked)) {
            (1.., _) => "error",
            (0, 1..) if is_all_acked => "acked",
            _ => "warning",
        };
        html! {
            header class=(tone) {
                h1 { strong { (headline) } " " (rest.unwrap_or_default()) }
                p #verdict { span.tag.(verdict_class) { (verdict_words) } " " (words::conformance(&self.tally)) }
                @if let Some(unseen) = self.delivery.unseen() { p { "Not seen: " (unseen) } }
                p { bdi { (subject) } @for fact in facts.iter().filter(|f| !f.is_empty()) { " · " (fact) } }
                dl {
                    div { dt { "messages" } dd { (messages.total()) } }
                    @if messages.total() > 0 {
                        @let share = messages.of(Outcome::Acked) as f64 / messages.total() as f64;
                        div { dt { "delivered" } dd { (words::percent(share)) } }
                    }
                    @for (outcome, count) in messages.iter() {
                        div class=[(count > 0).then_some(outcome.name())] {
                            dt { (outcome.name()) } dd { (count) }
                        }
                    }
                    @if self.tally.attempts > 0 {
                        .failed { dt { "could not start" } dd { (self.tally.attempts) } }
                    }
                }
            }
        }
    }

    fn expectations(&self) -> Markup {
        html! {
            @for own in &self.tally.expectations {
                @let (tone, result) = if own.met { ("acked", "met") } else { ("error", "not met") };
                p.remark.(tone) { b { (result) } " " (untrusted(&own.name)) ": " (own.found) }
            }
        }
    }

    fn traces(&self) -> Markup {
        let caveats = |trace: &Trace| {
            html! { @for caveat in &trace.caveats { p.remark.warning { (untrusted(caveat)) } } }
        };
        html! {
            @match &self.traces[..] {
                [only] => (caveats(only)),
                all => section {
                    h2 { "Traces" }
                    table { @for trace in all {
                        tr {
                            td { span.tag.(class(trace.verdict)) { (trace.verdict.words()) } }
                            td { (untrusted(&trace.name)) }
                            td { (trace.totals) (caveats(trace)) }
                        }
                    } }
                },
            }
        }
    }

    fn findings(&self) -> Markup {
        let rules = self.tally.rules();
        html! {
            @if !rules.is_empty() { section {
                h2 { "Findings" }
                table {
                    tr { th { "Severity" } th.number { "Count" } th { "Rule" } th { "Meaning" } th { "Clause" } }
                    @for raised in rules {
                        tr {
                            td { span.tag.(raised.severity.name()) { (raised.severity.name()) } }
                            td.number { (raised.faults) }
                            td { a href="#messages" data-filter=(raised.rule.name()) { (raised.rule.name()) } }
                            td { (raised.rule.summary()) }
                            td { (raised.rule.clause()) }
                        }
                    }
                }
                @if !self.sample.findings.is_empty() { h3 { "Outside any message" } }
                @for (trace, finding) in &self.sample.findings {
                    p.remark.(finding.severity.name()) {
                        @if let Some(name) = self.name_of(*trace) { (untrusted(name)) ": " }
                        (untrusted(&words::finding_with_frame(finding)))
                    }
                }
                @if self.sample.findings_left_out > 0 {
                    p.none { (self.sample.findings_left_out) " more are left out." }
                }
            } }
        }
    }
}
