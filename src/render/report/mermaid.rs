//! Ladders as one Mermaid sequence diagram.

use std::fmt::Write;

use super::ladder::Ladder;
use super::message_flow::{Entry, MessageFlow};
use super::names::Names;
use super::words;
use crate::render::escape;
use crate::render::look;

/// A note between two neighbours does not grow with its text, so this is what fits there.
const NOTE_WIDTH: usize = 40;

#[derive(Default)]
pub(super) struct Mermaid {
    /// The names declared so far. A participant's id is its place here.
    participants: indexmap::IndexSet<String>,
}

impl Mermaid {
    pub fn draw(
        &mut self,
        file: Option<&str>,
        entries: &[Entry],
        names: &Names,
        states: bool,
        out: &mut String,
    ) {
        let ladders: Vec<_> = entries
            .iter()
            .map(|entry| match entry {
                Entry::Message(flow) => Some(flow.ladder(names)),
                _ => None,
            })
            .collect();
        let mut lanes: Vec<_> = ladders.iter().flatten().flat_map(|l| &l.lanes).collect();
        lanes.sort_by_key(|lane| (lane.role, &lane.name));
        for lane in lanes {
            self.declare(&lane.name, out);
        }
        if self.participants.is_empty() {
            // A note needs somebody to stand over.
            self.declare("trace", out);
        }
        let all = [0, self.participants.len() - 1];
        if let Some(file) = file {
            note(all, file, out);
        }
        for (entry, ladder) in entries.iter().zip(&ladders) {
            match (entry, ladder) {
                (Entry::Message(flow), Some(ladder)) => {
                    self.message(flow, ladder, all, states, out)
                }
                (Entry::Finding(finding), _) => note(all, &words::finding_with_frame(finding), out),
                (Entry::Attempt(attempt), _) => note(all, &words::attempt(attempt), out),
                _ => {}
            }
        }
    }

    fn declare(&mut self, name: &str, out: &mut String) {
        if self.participants.is_empty() {
            out.push_str("sequenceDiagram\n");
        }
        if let (id, true) = self.participants.insert_full(name.to_owned()) {
            let _ = writeln!(out, "    participant n{id} as {}", text(name));
        }
    }

    fn message(
        &self,
        flow: &MessageFlow,
        ladder: &Ladder<'_>,
        all: [usize; 2],
        states: bool,
        out: &mut String,
    ) {
        let id = |lane: usize| {
            self.participants
                .get_index_of(&ladder.lanes[lane].name)
                .unwrap_or(0)
        };
        let mut title = format!("{}, at {}", flow.title(), words::moment(flow.start()));
        if let Some(text) = &flow.content.text {
            title += &format!(": {text}");
        }
        note(all, &title, out);
        for arrow in &ladder.arrows {
            let [from, to] = arrow.course().unwrap_or(arrow.ends).map(id);
            let line = match (arrow.course(), arrow.step.kind.is_sms_message()) {
                (None, _) => "-->",
                (_, true) => "->>",
                (_, false) => "-->>",
            };
            let (frame, time) = (arrow.step.at.frame, ladder.time_of(arrow));
            let label = text(&arrow.label);
            let _ = writeln!(
                out,
                "    n{from}{line}n{to}: {label}<br/>frame {frame}, {time} s"
            );
            for (lane, state) in arrow.ends.into_iter().zip(words::states(&arrow.step)) {
                if states {
                    note([id(lane); 2], &state, out);
                }
            }
            for finding in &arrow.findings {
                let remark = words::finding_with_rule(finding);
                note(arrow.span().map(id), &remark, out);
            }
        }
        let loose = ladder
            .loose_findings
            .iter()
            .map(|f| words::finding_with_frame(f));
        for remark in ladder.omission().into_iter().chain(loose) {
            note(all, &remark, out);
        }
        note(all, &flow.ending(), out);
    }
}

fn note([left, right]: [usize; 2], note: &str, out: &mut String) {
    let over = if left == right {
        String::new()
    } else {
        format!(",n{right}")
    };
    let note = escape::terminal(note);
    let lines = look::wrap(&note, NOTE_WIDTH * right.abs_diff(left).clamp(1, 2));
    let lines = words::join(lines.iter().map(|line| entities(line)), "<br/>");
    let _ = writeln!(out, "    Note over n{left}{over}: {lines}");
}

fn text(text: &str) -> String {
    entities(&escape::terminal(text))
}

/// Only what can mean nothing to Mermaid, to HTML or to Markdown around it stays as it is.
fn entities(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if c.is_alphanumeric() || " -+.,:/()[]'=!?".contains(c) {
            escaped.push(c);
        } else {
            let _ = write!(escaped, "#{};", u32::from(c));
        }
    }
    escaped
}
