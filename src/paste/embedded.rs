//! PDUs among other words, as in a log.

use super::collector::{Collector, Piece, SHORT};
use super::detect::detect;
use super::found::{Found, Report};
use super::wrapper;
use crate::base::hex_text::{self, Group};
use crate::pdu::stack::Layer;

/// Hex of this many digits inside other text is not passed over in silence.
const LONG_DIGITS: usize = 28;
/// How many words of hex may stand in front of a PDU in a log line: a time, a length.
const MAX_LEADING: usize = 12;
const LABELS: [&str; 19] = [
    "buffer", "rx", "tx", "cp", "rp", "ack", "error", "smma", "l3", "raw", "octets", "bytes",
    "payload", "data", "msg", "up", "down", "ul", "dl",
];

/// Runs of hex inside other text.
pub(super) fn runs(pdus: &mut Collector, line: &str, report: &mut Report<'_>) -> bool {
    let runs = hex_text::runs(line);
    let picked = runs
        .iter()
        .filter(|run| pick(pdus, line, run, false, report));
    picked.count() > 0
}

/// Takes the PDUs out of one run. `exact_only` leaves a run without a flawless one to the caller.
pub(super) fn pick(
    pdus: &mut Collector,
    line: &str,
    run: &[Group<'_>],
    exact_only: bool,
    report: &mut Report<'_>,
) -> bool {
    let long = run.iter().filter(|group| group.digits.len() >= 2 * SHORT);
    let singles: Vec<_> = long
        .map(std::slice::from_ref)
        .filter(|single| rank(pdus, line, single).is_some())
        .collect();
    let starts = 0..run.len().min(MAX_LEADING);
    // A word after the PDU is left out only if it is set off from it, or octets would be lost.
    let gap = |at: usize| &line[run[at - 1].place.end..run[at].place.start];
    let is_set_off = |&end: &usize| {
        end == run.len()
            || (end > 0 && run[end].digits.len() != run[end - 1].digits.len())
            || (end > 1 && gap(end) != gap(end - 1))
    };
    let ends = (run.len().saturating_sub(2)..=run.len())
        .rev()
        .filter(is_set_off);
    let stretches =
        starts.flat_map(|start| ends.clone().filter_map(move |end| run.get(start..end)));
    let ranked = stretches.filter_map(|stretch| Some((rank(pdus, line, stretch)?, stretch)));
    let best = ranked.rev().max_by_key(|&(rank, _)| rank);
    let is_exact =
        |stretch: &[Group<'_>]| rank(pdus, line, stretch).is_some_and(|(is_exact, _)| is_exact);
    let chosen = match best {
        _ if singles.len() > 1 && singles.iter().any(|single| is_exact(single)) => singles,
        Some(((true, _), stretch))
            if !exact_only
                || stretch.last().map(|last| last.place.end)
                    == run.last().map(|last| last.place.end) =>
        {
            vec![stretch]
        }
        _ if exact_only => Vec::new(),
        Some((_, stretch)) => vec![stretch],
        None => singles,
    };
    for stretch in &chosen {
        let complaint = hex_text::odd_digit(line, stretch);
        pdus.push(
            Piece {
                line: pdus.line,
                digits: hex_text::joined(stretch),
                complaint,
                is_fragment: false,
            },
            report,
        );
    }
    !chosen.is_empty()
}

/// How good a PDU these groups are, if they are one at all: whether exact, then their score.
fn rank(pdus: &Collector, line: &str, groups: &[Group<'_>]) -> Option<(bool, i32)> {
    let ([first, ..], [inner @ .., last]) = (groups, groups) else {
        return None;
    };
    let digits = hex_text::joined(groups);
    if inner.iter().any(|group| group.digits.len() % 2 == 1) || digits.len() < 4 {
        return None;
    }
    let detected = detect(&hex_text::octets(&digits), pdus.hints);
    let is_exact = detected.is_exact() && digits.len().is_multiple_of(2);
    let counts = if digits.len() >= 2 * SHORT {
        detected.is_convincing()
            && (detected.wrapper != Some(wrapper::UNKNOWN)
                || groups.len() == 1
                || inner.iter().all(|group| group.digits.len() == 2))
    } else {
        let (before, text, after) = (
            &line[..first.place.start],
            &line[first.place.start..last.place.end],
            &line[last.place.end..],
        );
        let label = hex_text::words(before)
            .last()
            .map(|word| before[word].to_ascii_lowercase());
        let is_labelled = label.is_some_and(|label| {
            LABELS.contains(&label.as_str()) || label.ends_with("hex") || label.ends_with("pdu")
        });
        let is_spaced_cp =
            groups.len() > 1 && detected.reading.layer == Layer::Cp && before.ends_with(": ");
        let is_stamped = before.ends_with(' ')
            && before.contains(['.', ':'])
            && !before.contains(char::is_alphabetic);
        let is_literal = matches!(before.trim(), "'" | "X'" | "x'");
        let is_alone = hex_text::ends_line(after) || after.starts_with(['"', '\'', '<', ']']);
        is_exact
            && detected.is_recognised()
            && is_alone
            && !text.contains([':', '-', '.'])
            && (is_labelled || is_spaced_cp || is_stamped || is_literal)
    };
    counts.then_some((is_exact, detected.score()))
}

/// One field of a PDU with its explanation, as in `0C - length`.
pub(super) fn annotated(pdus: &mut Collector, line: &str, report: &mut Report<'_>) -> bool {
    let marks = [" - ", " -- ", " = ", " -> ", " => ", " <- ", " : "];
    let end = marks.iter().filter_map(|mark| line.find(mark)).min();
    let groups = end.and_then(|end| hex_text::whole_line(&line[..end]));
    let is_octets = |groups: &Vec<Group<'_>>| {
        groups.iter().all(|group| group.digits.len() % 2 == 0)
            && !line[..groups[groups.len() - 1].place.end].contains(['-', ':', '.'])
    };
    let Some(groups) = groups.filter(is_octets) else {
        return false;
    };
    let digits = hex_text::joined(&groups);
    let complaint = format!("{digits} and the lines around it make no whole PDU");
    let is_first = pdus.is_empty();
    let piece = Piece {
        line: pdus.line,
        digits,
        complaint: if is_first { complaint } else { String::new() },
        is_fragment: true,
    };
    pdus.push(piece, report);
    true
}

/// A line with no PDU of its own may end the one before, or be a spoilt one.
pub(super) fn leftovers(pdus: &mut Collector, line: &str, report: &mut Report<'_>) {
    let runs = hex_text::runs(line);
    if let Some((place, message)) = hex_text::stray_character(line) {
        let start = line[place.clone()]
            .replace(|c: char| !c.is_alphanumeric(), "")
            .replace(|c: char| !c.is_ascii_hexdigit(), "0");
        if (hex_text::ends_line(&line[..place.start]) && hex_text::ends_line(&line[place.end..]))
            || pdus.is_convincing(&hex_text::octets(&start))
        {
            pdus.flush(report);
            return report(pdus.line, Found::Unreadable(message));
        }
    }
    let ends_line = |run: &&Vec<Group<'_>>| {
        run.last()
            .is_some_and(|last| hex_text::ends_line(&line[last.place.end..]))
    };
    let opens_line = |run: &&Vec<Group<'_>>| {
        hex_text::ends_line(&line[..run[0].place.start])
            && line[run[0].place.end..].starts_with(['<', '"', '\''])
    };
    let rest = runs
        .first()
        .filter(opens_line)
        .or(runs.last().filter(ends_line));
    let looks_like_pdu = |run: &&Vec<Group<'_>>| {
        let octets = run.iter().filter(|group| group.digits.len() == 2).count();
        2 * octets >= LONG_DIGITS || run.iter().any(|group| group.digits.len() >= LONG_DIGITS)
    };
    let skipped = runs.iter().find(looks_like_pdu).map(|run| {
        format!(
            "the hex at column {} reads as no PDU, and is skipped",
            hex_text::column(line, run[0].place.start)
        )
    });
    let skipped = skipped.or_else(|| hex_text::stray_in_short_line(line));
    if let Some(run) = rest {
        let width = run.last().map_or(0, |last| last.digits.len());
        let alike = run
            .iter()
            .rev()
            .take_while(|group| group.digits.len() == width)
            .count();
        let digits = hex_text::joined(&run[run.len() - alike..]);
        return pdus.push(
            Piece {
                line: pdus.line,
                digits,
                complaint: skipped.unwrap_or_default(),
                is_fragment: true,
            },
            report,
        );
    }
    pdus.flush(report);
    if let Some(skipped) = skipped {
        report(pdus.line, Found::Notice(skipped));
    }
}
