//! What a trace did not show, and what to do about it.

use super::deciphering::{deciphered, key_problems};
use super::words::{count, join};
use crate::record::tally::Tally;
use crate::track::Summary;

/// One line for each kind of thing that may have held SMS and could not be read.
fn unreadable(summary: &Summary) -> impl Iterator<Item = String> {
    let kinds = summary.unreadable.iter();
    let lines = kinds.map(|(kind, count)| match count {
        // The kinds are named in the plural.
        1 => format!("{} (1): {}", kind.what, kind.cure),
        _ => format!("{count} {}: {}", kind.what, kind.cure),
    });
    lines.chain(key_problems(&summary.deciphering))
}

/// What a trace without SMS holds instead, and what to do about it.
pub(crate) fn no_sms(summary: &Summary, attempts: u64) -> String {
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
    for hint in &summary.hints {
        let times = match hint.count {
            1 => String::new(),
            count => format!("{count} times, first in "),
        };
        let sentence = crate::render::escape::terminal(&hint.sentence);
        text += &format!("\n  hint: {sentence} ({times}frame {})", hint.frame);
    }
    for line in unreadable(summary) {
        text += &format!("\n  {line}");
    }
    if summary.holds.contains_key(crate::event::AT_LINES) {
        text += "\n  log the modem while a message is sent (AT+CMGS), received (+CMT) or read (AT+CMGR)";
    } else if attempts == 0 && summary.hints.is_empty() && summary.unreadable.is_empty() {
        text += "\n  capture an interface that carries SMS while a message is sent, \
                 or name an unrecognised protocol with --decode-as";
    }
    text
}

pub(crate) fn attempts(number: u64) -> String {
    let attempts = count(number, "attempt");
    format!("{attempts} failed before the first SMS message; `smstrace check` says why")
}

/// What else makes a verdict less than whole.
pub(crate) fn caveats(summary: &Summary) -> impl Iterator<Item = String> {
    let filtered = summary.is_filtered.then(|| {
        "what a filter has left out: the capture looks filtered, so ask for all frames between these nodes".to_owned()
    });
    let skew = summary.clock_skew.map(|skew| {
        format!("the order of close messages: the clocks of two directions differ by about {skew}")
    });
    let gaps = (summary.gaps > 0 && !summary.is_filtered).then(|| {
        let gaps = count(summary.gaps, "gap");
        format!("{gaps} in the capture: nobody is blamed for what may be missing there")
    });
    let evicted = (!summary.evicted.is_empty()).then(|| {
        let tables = summary
            .evicted
            .iter()
            .map(|(table, dropped)| format!("{dropped} from {table}"));
        let cure = match summary.memory_needed {
            Some(octets) => format!("--memory {}M should do", octets.div_ceil(1 << 20)),
            None => "split the trace by link or by time".to_owned(),
        };
        format!(
            "memory ran out, and entries were dropped ({}): {cure}",
            join(tables, ", ")
        )
    });
    unreadable(summary)
        .chain(filtered)
        .chain(gaps)
        .chain(skew)
        .chain(evicted)
}

pub(crate) fn unknown_recipients(tally: &Tally) -> Option<String> {
    (tally.unknown_recipients > 0).then(|| {
        format!(
            "{} to an unknown recipient, which --number cannot find: \
             tie the number to its IMSI with --subscriber IMSI=NUMBER, or use --imsi",
            count(tally.unknown_recipients, "message")
        )
    })
}
