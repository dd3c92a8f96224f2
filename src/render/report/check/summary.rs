//! The lines around the faults: what became of the messages before them, and the counts after.

use std::fmt::Write;

use anstyle::Style;

use super::faults::Page;
use crate::Severity;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::render::look::{self, FAINT, GOOD, PLAIN, STRONG, pad};
use crate::render::report::delivery::{Delivery, Group, headline};
use crate::render::report::view::{Ending, Verdict};
use crate::render::report::{deciphering, words};
use crate::track::{Finding, Outcome};

const LABELS: usize = 12;
/// In a longer trace, a time of day is not enough.
const ONE_DAY: Span = Span::seconds(12 * 3600);

/// Delivery, then conformance, then what qualifies the two.
pub(super) fn write_verdict(
    ending: &Ending<'_>,
    delivery: &Delivery,
    page: &Page<'_>,
    out: &mut String,
) {
    let (look, tally) = (page.look, ending.tally);
    let [alarm, doubt] = [Severity::Error, Severity::Warning].map(look::of_severity);
    let (headline, rest) = headline(tally);
    let style = match (tally.losses(), tally.messages.of(Outcome::Incomplete)) {
        (1.., _) => alarm,
        (0, 0) if tally.messages.total() > 0 => GOOD,
        _ => doubt,
    };
    let rest = rest.map_or(String::new(), |rest| format!("; {rest}"));
    let (name, headline) = (look.text(ending.name), look.paint(style, &headline));
    let _ = writeln!(out, "{}: {headline}{rest}", look.paint(STRONG, &name));
    if ending.verdict == Verdict::NothingJudged {
        return;
    }
    let style = match ending.verdict {
        Verdict::Passed if ending.has_dropped() => doubt,
        // Green is for good news only.
        Verdict::Passed if tally.losses() > 0 => STRONG,
        Verdict::Passed => GOOD,
        _ => alarm,
    };
    let verdict = look.paint(style, ending.verdict_words());
    let _ = writeln!(out, "{verdict}: {}", words::conformance(tally));
    let mut rows = Rows::new(page, out);
    for own in &tally.expectations {
        let (label, style) = if own.met {
            ("met", GOOD)
        } else {
            ("not met", alarm)
        };
        rows.add(label, style, &format!("{}: {}", own.name, own.found));
    }
    if let Some(unseen) = delivery.unseen() {
        rows.add("not seen", PLAIN, &unseen);
    }
    for caveat in ending.caveats() {
        rows.add("not judged", doubt, &caveat);
    }
}

/// Each cause in a sentence, and under it the messages that it stopped.
pub(super) fn write_losses(
    ending: &Ending<'_>,
    groups: &[&Group],
    most: usize,
    page: &Page<'_>,
    out: &mut String,
) {
    let look = page.look;
    let is_long = (ending.summary.period).is_some_and(|(start, end)| end - start > ONE_DAY);
    let when = |time: Time| match is_long || !time.is_dated() {
        true => words::moment(time),
        false => words::time_of_day(time),
    };
    let (shown, rest) = groups.split_at(groups.len().min(most));
    if !groups.is_empty() {
        out.push('\n');
    }
    for group in shown {
        let more = group.more();
        for (heading, alike) in group.paragraphs() {
            let style = match group.outcome {
                Outcome::Acked => STRONG,
                outcome => look::of_outcome(outcome).bold(),
            };
            let lead = look.paint(style, &heading) + ": ";
            look.sentence(&lead, &alike[0].reason, out);
            for loss in alike {
                let who = format!("{} at {}", loss.parties, when(loss.start));
                let line = format!("{} ({})", who.trim_start(), loss.place(page.names));
                look.paragraph("  - ", &line, PLAIN, out);
                for (word, note) in loss.notes.iter().filter(|_| std::ptr::eq(loss, &alike[0])) {
                    look.paragraph(&format!("    {word}: "), note, PLAIN, out);
                }
            }
        }
        if more > 0 {
            look.paragraph("  - ", &format!("and {more} more"), FAINT, out);
        }
    }
    if !rest.is_empty() {
        let count: u64 = rest.iter().map(|group| group.count).sum();
        let causes = rest
            .iter()
            .map(|group| format!("{} ({})", group.cause, group.count));
        look.sentence(&format!("{count} more: "), &words::join(causes, ", "), out);
    }
}

/// Rules below `least_drawn` have had no mention yet. `gravest` is the first fault that is drawn.
pub(super) fn write_counts(
    ending: &Ending<'_>,
    groups: &[&Group],
    (least_drawn, gravest): (Option<Severity>, Option<&Finding>),
    page: &Page<'_>,
    out: &mut String,
) {
    let Ending { summary, tally, .. } = *ending;
    out.push('\n');
    let mut rows = Rows::new(page, out);
    let mut trace = words::count(summary.frames, "frame");
    if let Some((start, end)) = summary.period {
        trace += &format!(", {}", end - start);
        trace.extend(words::date(start).map(|date| format!(" from {date}")));
    }
    trace += &format!("; {}", words::count(tally.transfers.total(), "transfer"));
    if tally.transfers.total() < tally.transfers_in_trace {
        trace += &format!(" of {}", tally.transfers_in_trace);
    }
    let carriers = tally.carriers().map(|(carrier, _)| carrier);
    let carriers = carriers.filter(|&carrier| carrier != Carrier::Script);
    let carriers = words::join(carriers.map(Carrier::title), ", ");
    if !carriers.is_empty() {
        trace += &format!(" on {carriers}");
    }
    rows.add("trace", PLAIN, &trace);
    for line in deciphering::deciphered(&summary.deciphering) {
        rows.add("deciphered", PLAIN, &line);
    }

    let rules = tally.rules();
    let labels = [
        (Severity::Error, "errors"),
        (Severity::Warning, "warnings"),
        (Severity::Note, "notes"),
    ];
    for (severity, label) in labels {
        let own = rules
            .iter()
            .filter(|raised| raised.severity == severity && raised.faults > 0);
        let own = words::join(
            own.map(|raised| format!("{} ({})", raised.rule, raised.faults)),
            ", ",
        );
        if !own.is_empty() && least_drawn.is_none_or(|least| severity < least) {
            rows.add(label, look::of_severity(severity), &own);
        }
    }

    let alarm = (gravest.map(|finding| (finding.severity, finding.rule, finding.at.frame)))
        .or((rules.first()).map(|raised| (raised.severity, raised.rule, raised.first_frame)))
        .filter(|&(severity, ..)| severity > Severity::Note);
    let mut losses = groups
        .iter()
        .filter(|own| own.outcome != Outcome::Incomplete);
    let transfer = losses.find_map(|group| group.examples.first()?.transfers.first());
    let is_cut = groups.iter().any(|group| group.more() > 0);
    let hints = [
        transfer.map(|id| format!("`smstrace flow --transfer {id} TRACE` draws the whole message")),
        alarm.map(|(_, rule, frame)| match summary.holds.contains_key(crate::event::AT_LINES) {
            // `decode` reads a log as a paste, which has no frames.
            true => format!("`smstrace explain {rule}`, `smstrace decode TRACE`"),
            false => format!("`smstrace explain {rule}`, `smstrace decode --frame {frame} TRACE`"),
        }),
        is_cut.then(|| "`--all` lists each message and fault; `smstrace stats --by node TRACE` sums them up".to_owned()),
    ];
    for hint in hints.into_iter().flatten() {
        rows.add("more", PLAIN, &hint);
    }
}

/// Texts in a column, beside labels that are given once.
struct Rows<'a> {
    page: &'a Page<'a>,
    out: &'a mut String,
    label: &'static str,
}

impl<'a> Rows<'a> {
    fn new(page: &'a Page<'a>, out: &'a mut String) -> Self {
        Self {
            page,
            out,
            label: "",
        }
    }

    fn add(&mut self, label: &'static str, style: Style, text: &str) {
        let is_new = std::mem::replace(&mut self.label, label) != label;
        let label = self.page.look.paint(style, if is_new { label } else { "" });
        let lead = format!("  {}", pad(&label, LABELS));
        self.page.look.paragraph(&lead, text, PLAIN, self.out);
    }
}
