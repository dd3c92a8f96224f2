//! The page from top to bottom: verdict, plots, findings, messages.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::report::{Html, Trace};
use super::text::untrusted;
use super::{messages, plots};
use crate::render::escape;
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
                    title { (words::verdict(verdict)) ": " (subject) " - smstrace" }
                    style { (PreEscaped(include_str!("report.css"))) }
                }
                body {
                    (self.header(verdict, &subject))
                    main {
                        (self.traces())
                        @if self.tally.transfers.total() > 0 {
                            section.plots {
                                (self.timeline.plot())
                                (plots::causes(&self.tally))
                                (self.answer_times.plot())
                            }
                        }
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
        html! {
            header class=(class(verdict)) {
                h1 { strong { (words::verdict(verdict)) } " " (words::totals(&self.tally)) }
                p { bdi { (subject) } @for fact in facts.iter().filter(|f| !f.is_empty()) { " · " (fact) } }
                dl {
                    div { dt { "transfers" } dd { (self.tally.transfers.total()) } }
                    @for outcome in Outcome::ALL {
                        @let count = self.tally.transfers.of(outcome);
                        div class=[(count > 0).then_some(outcome.name())] {
                            dt { (outcome.name()) } dd { (count) }
                        }
                    }
                }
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
                            td { span.tag.(class(trace.verdict)) { (words::verdict(trace.verdict)) } }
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
                            td.number { (raised.count) }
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
