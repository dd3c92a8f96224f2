//! JSON Lines. Records are written straight into the output, since a large trace has millions.

use std::collections::BTreeMap;

use super::{Ending, Verdict, View};
use crate::Severity;
use crate::base::time::{Span, Time};
use crate::render::escape;
use crate::select::{Item, Shown};
use crate::track::{Content, Finding, Message, Transfer};

/// Goes up only when a key changes its meaning or goes away.
const FORMAT: u64 = 1;

/// Appends `,"key":value` for each pair. A key marked `?` is left out where its value is `None`.
macro_rules! members {
    ($out:ident;) => {};
    ($out:ident; $key:literal: $value:expr, $($rest:tt)*) => {
        $out.push_str(concat!(",\"", $key, "\":"));
        Value::write(&$value, $out);
        members!($out; $($rest)*);
    };
    ($out:ident; $key:literal?: $value:expr, $($rest:tt)*) => {
        if let Some(value) = &$value {
            members!($out; $key: value,);
        }
        members!($out; $($rest)*);
    };
}

#[derive(Default)]
pub(crate) struct JsonLines {
    /// The only kind of record to write, if not all.
    only: Option<&'static str>,
    /// The `file` member of the current timeline.
    file: String,

    recent: RecentContents,
}

/// Sender, recipient and text of the latest transfers, as written. A message with one leg has the
/// same, and usually follows soon.
#[derive(Default)]
struct RecentContents(Vec<(u64, String)>);

impl RecentContents {
    const SIZE: usize = 512;

    fn keep(&mut self, id: u64, members: &str) {
        self.0.resize_with(Self::SIZE, Default::default);
        let slot = &mut self.0[id as usize % Self::SIZE];
        slot.0 = id;
        members.clone_into(&mut slot.1);
    }

    fn of(&self, message: &Message) -> Option<&str> {
        let [leg] = message.legs.as_slice() else {
            return None;
        };
        let (id, members) = self.0.get(leg.id as usize % Self::SIZE)?;
        (*id == leg.id).then_some(members)
    }
}

impl JsonLines {
    pub fn only(record: &'static str) -> Self {
        Self {
            only: Some(record),
            ..Self::default()
        }
    }

    #[inline]
    fn record(
        &mut self,
        record: &str,
        out: &mut String,
        members: impl FnOnce(&mut String, &mut RecentContents),
    ) {
        if self.only.is_none_or(|only| only == record) {
            out.push_str("{\"record\":");
            Name(record).write(out);
            out.push_str(&self.file);
            members(out, &mut self.recent);
            out.push_str("}\n");
        }
    }
}

impl View for JsonLines {
    fn start(&mut self, name: &str, _out: &mut String) {
        self.recent = RecentContents::default();
        let file = &mut self.file;
        file.clear();
        members!(file; "file": name,);
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        match item {
            Item::Finding(f, _) => self.record("finding", out, |out, _| finding(f, out)),
            Item::Transfer(t) if t.is_selected => {
                self.record("transfer", out, |out, recent| transfer(t, recent, out));
            }
            Item::Message(m) if m.is_selected => {
                self.record("message", out, |out, recent| message(m, recent, out))
            }
            _ => {}
        }
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        if !ending.is_unread() {
            self.record("summary", out, |out, _| summary(ending, out));
        }
    }
}

fn finding(finding: &Finding, out: &mut String) {
    members! { out;
        "rule": Name(finding.rule.name()),
        "severity": Name(finding.severity.name()),
        "frame": finding.at.frame,
        "time": finding.at.time,
        "transfer"?: finding.transfer,
        "carrier": Name(finding.carrier.name()),
        "imsi"?: finding.imsi.map(|imsi| Name(imsi.text())),
        "blame": finding.blame.map(|blame| Name(blame.name())),
        "clause": finding.rule.clause(),
        "message": finding.message.as_str(),
        "expected"?: finding.expected.as_deref(),
    }
}

fn transfer(transfer: &Shown<'_, Transfer>, recent: &mut RecentContents, out: &mut String) {
    members! { out;
        "id": transfer.id,
        "kind": Name(transfer.kind.name()),
        "carrier": Name(transfer.conversation.carrier.name()),
        "imsi"?: transfer.conversation.imsi.map(|imsi| Name(imsi.text())),
        "ti": transfer.ti,
        "rp_ref": transfer.rp_ref,
        "frames": List(|| transfer.frames()),
        "outcome": Name(transfer.outcome.name()),
        "rp_cause"?: transfer.rp_cause,
        "cp_cause"?: transfer.cp_cause,
        "map_error"?: transfer.map_error,
        "diameter_result"?: transfer.diameter_result,
        "sip_status"?: transfer.sip_status,
        "reason"?: transfer.reason.as_deref(),
    }
    let start = out.len();
    content(&transfer.content(), out);
    recent.keep(transfer.id, &out[start..]);
    members! { out;
        "retransmissions": transfer.retransmissions,
        "start": transfer.start,
        "duration": transfer.duration(),
        "answer_time"?: transfer.answer_time(),
    }
}

fn message(message: &Shown<'_, Message>, recent: &RecentContents, out: &mut String) {
    members! { out;
        "transfers": List(|| message.legs.iter().map(|leg| leg.id)),
    }
    match recent.of(message) {
        Some(members) => out.push_str(members),
        None => content(&message.content(), out),
    }
    members! { out;
        "outcome": Name(message.outcome.name()),
        "stopped_at"?: message.stopped_at,
        "reason"?: message.reason.as_deref(),
        "tp_status"?: message.status,
    }
}

fn content(content: &Content, out: &mut String) {
    members! { out;
        "from": content.from.as_deref(),
        "to": content.to.as_deref(),
        "text": content.text.as_deref(),
    }
}

fn summary(ending: &Ending<'_>, out: &mut String) {
    let Ending { summary, tally, .. } = ending;
    let severities = [Severity::Error, Severity::Warning, Severity::Note];
    members! { out;
        "format": FORMAT,
        "frames": summary.frames,
        "start"?: summary.period.map(|(start, _)| start),
        "end"?: summary.period.map(|(_, end)| end),
        "transfers": tally.transfers.total(),
        "messages": tally.messages.total(),
        "outcomes": counts(tally.transfers.iter().map(|(outcome, n)| (outcome.name(), n))),
        "carriers": counts(tally.carriers().map(|(carrier, n)| (carrier.name(), n))),
        "severities": counts(severities.map(|s| (s.name(), tally.findings(s)))),
        "rules": counts(tally.rules().iter().map(|raised| (raised.rule.name(), raised.count))),
        "gaps": summary.gaps,
        "unreadable": counts(summary.unreadable.iter().map(|(kind, &n)| (kind.name, n))),
        "evicted": summary.evicted,
        "holds": summary.holds,
        "error"?: ending.trouble.filter(|_| ending.verdict == Verdict::Damaged),
    }
}

fn counts(pairs: impl IntoIterator<Item = (&'static str, u64)>) -> BTreeMap<&'static str, u64> {
    let mut counts = BTreeMap::new();
    for (name, count) in pairs {
        *counts.entry(name).or_default() += count;
    }
    counts
}

trait Value {
    fn write(&self, out: &mut String);
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Value for $type {
            fn write(&self, out: &mut String) {
                match *self { digit @ ..10 => out.push(char::from(b'0' + digit as u8)), number => out.push_str(itoa::Buffer::new().format(number)), }
            }
        }
    )*};
}
integers!(u8, u16, u32, u64);

impl<T: Value + ?Sized> Value for &T {
    fn write(&self, out: &mut String) {
        T::write(self, out);
    }
}

impl<T: Value> Value for Option<T> {
    fn write(&self, out: &mut String) {
        match self {
            Some(value) => value.write(out),
            None => out.push_str("null"),
        }
    }
}

/// Text of the program's own, which needs no escaping.
struct Name<T>(T);

impl<T: AsRef<str>> Value for Name<T> {
    fn write(&self, out: &mut String) {
        out.push('"');
        out.push_str(self.0.as_ref());
        out.push('"');
    }
}

impl Value for str {
    fn write(&self, out: &mut String) {
        escape::json(self, |piece| out.push_str(piece));
    }
}

impl Value for Time {
    fn write(&self, out: &mut String) {
        out.push('"');
        self.append_to(out);
        out.push('"');
    }
}

/// Seconds, exact to the nanosecond.
impl Value for Span {
    fn write(&self, out: &mut String) {
        const NANOS: u64 = 1_000_000_000;
        let nanos = self.0.max(0).unsigned_abs();
        (nanos / NANOS).write(out);
        out.push('.');
        // The added second gives the fraction its leading zeros.
        let mut digits = itoa::Buffer::new();
        let digits = digits.format(NANOS + nanos % NANOS);
        let last = digits.bytes().rposition(|digit| digit != b'0').unwrap_or(0);
        out.push_str(&digits[1..=last.max(1)]);
    }
}

struct List<F>(F);

impl<F: Fn() -> I, I: Iterator<Item = u64>> Value for List<F> {
    fn write(&self, out: &mut String) {
        out.push('[');
        for (index, value) in self.0().enumerate() {
            if index > 0 {
                out.push(',');
            }
            value.write(out);
        }
        out.push(']');
    }
}

impl Value for BTreeMap<&'static str, u64> {
    fn write(&self, out: &mut String) {
        out.push('{');
        for (index, (name, count)) in self.iter().enumerate() {
            if index > 0 {
                out.push(',');
            }
            name.write(out);
            out.push(':');
            count.write(out);
        }
        out.push('}');
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn json(value: &(impl Value + ?Sized)) -> String {
        let mut out = String::new();
        value.write(&mut out);
        out
    }

    #[test]
    fn durations_are_exact() {
        assert_eq!(json(&Span::ZERO), "0.0");
        assert_eq!(json(&Span::millis(1_050)), "1.05");
        assert_eq!(json(&Span(7)), "0.000000007");
    }
}
