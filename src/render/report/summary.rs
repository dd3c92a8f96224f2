//! The summary of one timeline, for people.

use std::fmt::Write;

use anstyle::Style;

use super::view::{Ending, Verdict};
use super::words;
use crate::Severity;
use crate::event::Carrier;
use crate::record::tally::Outcomes;
use crate::render::look::{self, FAINT, GOOD, Look, PLAIN, STRONG, pad};

const LABELS: usize = 12;

pub(super) fn write(ending: &Ending<'_>, look: Look, out: &mut String) {
    let Ending { summary, tally, .. } = *ending;
    let name = look.paint(STRONG, &look.text(ending.name));
    let _ = write!(out, "{name}: {}", words::count(summary.frames, "frame"));
    if let Some((start, end)) = summary.period {
        let _ = write!(out, " over {}", end - start);
        if start.is_dated() {
            let _ = write!(out, ", from {}", words::moment(start));
        }
    }
    out.push('\n');

    let rules = tally.rules();
    let largest = rules
        .iter()
        .map(|raised| raised.count)
        .fold(tally.transfers.total(), u64::max);
    let mut rows = Rows {
        look,
        out,
        digits: largest.to_string().len(),
        label: "",
    };
    let carriers = tally.carriers().map(|(carrier, _)| carrier);
    let carriers = carriers.filter(|&carrier| carrier != Carrier::Script);
    let carriers = words::join(carriers.map(Carrier::title), ", ");
    let about = [
        (tally.transfers.total() < tally.transfers_in_trace)
            .then(|| format!("selected from {}", tally.transfers_in_trace)),
        (!carriers.is_empty()).then(|| format!("on {carriers}")),
        breakdown(tally.transfers),
    ];
    let about = words::join(about.into_iter().flatten(), " ");
    rows.counted("transfers", PLAIN, tally.transfers.total(), &about);
    if let Some(breakdown) = breakdown(tally.messages) {
        rows.counted("messages", PLAIN, tally.messages.total(), &breakdown);
    }
    for (cause, failures) in tally.causes() {
        rows.counted("failures", PLAIN, failures.count, &words::cause(cause));
        if let Some(reason) = &failures.reason {
            let such = if failures.count > 1 { "such as " } else { "" };
            rows.detail(&format!("{such}transfer {}: {reason}", failures.first));
        }
    }
    for raised in &rules {
        let label = match raised.severity {
            Severity::Error => "errors",
            Severity::Warning => "warnings",
            Severity::Note => "notes",
        };
        let first = if raised.count > 1 { "first " } else { "" };
        let text = format!("{}, {first}in frame {}", raised.rule, raised.first_frame);
        rows.counted(
            label,
            look::of_severity(raised.severity),
            raised.count,
            &text,
        );
    }
    for line in super::deciphering::deciphered(&summary.deciphering) {
        let lead = rows.lead("deciphered", PLAIN);
        look.paragraph(&lead, &line, PLAIN, rows.out);
    }
    for caveat in words::caveats(summary) {
        let lead = rows.lead("not judged", look::of_severity(Severity::Warning));
        look.paragraph(&lead, &caveat, PLAIN, rows.out);
    }
    let alarm = rules
        .first()
        .filter(|raised| raised.severity > Severity::Note);
    let failure = tally.causes().first().map(|(_, failures)| failures.first);
    let hints = [
        alarm.map(|raised| format!("`smstrace explain {}` explains the rule", raised.rule)),
        failure.map(|id| format!("`smstrace flow --transfer {id} TRACE` draws the whole message")),
    ];
    for hint in hints.into_iter().flatten() {
        let lead = rows.lead("more", PLAIN);
        look.paragraph(&lead, &hint, FAINT, rows.out);
    }

    let style = match ending.verdict {
        Verdict::Passed => GOOD,
        _ => look::of_severity(Severity::Error),
    };
    let verdict = look.paint(style, words::verdict(ending.verdict));
    let _ = writeln!(out, "{verdict}: {}", words::totals(tally));
}

fn breakdown(outcomes: Outcomes) -> Option<String> {
    let (first, count) = outcomes.iter().find(|&(_, count)| count > 0)?;
    Some(match outcomes.total() {
        1 => format!("({})", first.name()),
        total if total == count => format!("(all {})", first.name()),
        _ => format!("({})", words::outcomes(outcomes)),
    })
}

/// Counts in a column, under labels that are given once.
struct Rows<'a> {
    look: Look,
    out: &'a mut String,
    digits: usize,
    label: &'static str,
}

impl Rows<'_> {
    fn lead(&mut self, label: &'static str, style: Style) -> String {
        let is_new = std::mem::replace(&mut self.label, label) != label;
        let label = self.look.paint(style, if is_new { label } else { "" });
        format!("  {}", pad(&label, LABELS))
    }

    fn counted(&mut self, label: &'static str, style: Style, count: u64, text: &str) {
        let lead = format!("{}{count:>1$}  ", self.lead(label, style), self.digits);
        self.look.paragraph(&lead, text, PLAIN, self.out);
    }

    fn detail(&mut self, text: &str) {
        let lead = pad("", 2 + LABELS + self.digits + 4);
        self.look.paragraph(&lead, text, FAINT, self.out);
    }
}
