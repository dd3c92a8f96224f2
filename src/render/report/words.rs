//! Phrases that several formats share.

use std::fmt::Display;

use crate::track::Summary;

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
pub(crate) fn unreadable(summary: &Summary) -> impl Iterator<Item = String> {
    let kinds = summary.unreadable.iter();
    kinds.map(|(kind, count)| format!("{count} {}: {}", kind.what, kind.cure))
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
    for line in unreadable(summary) {
        text += &format!("\n  {line}");
    }
    if summary.unreadable.is_empty() {
        text += "\n  capture an interface that carries SMS while a message is sent, \
                 or name an unrecognised protocol with --decode-as";
    }
    text
}
