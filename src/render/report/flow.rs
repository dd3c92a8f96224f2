//! `flow`: a ladder for each message.

use std::fmt::Write;

use super::mermaid::Mermaid;
use super::message_flow::{Collector, Entry, MessageFlow};
use super::names::Names;
use super::text_ladder::{Remarks, TextLadder};
use super::view::{Ending, View};
use super::words;
use crate::render::look::{self, FAINT, Look, PLAIN, STRONG};
use crate::select::Item;
use crate::track::{Finding, Outcome};

/// Messages end in another order than they start. This many are sorted at a time.
const BATCH: usize = 1000;
const INDENT: &str = "  ";

pub(crate) struct FlowFormat {
    pub look: Look,
    pub mermaid: bool,
    pub states: bool,
    pub names: Names,
    /// Name each trace before its ladders.
    pub names_files: bool,
}

pub(crate) struct Flow {
    format: FlowFormat,
    collector: Collector,
    ready: Vec<Entry>,
    mermaid: Mermaid,
    /// The trace that is still to be named.
    file: Option<String>,
    needs_blank_line: bool,
}

impl Flow {
    pub fn new(format: FlowFormat, memory: usize) -> Self {
        Self {
            format,
            collector: Collector::new(memory),
            ready: Vec::new(),
            mermaid: Mermaid::default(),
            file: None,
            needs_blank_line: false,
        }
    }

    fn message(&self, flow: &MessageFlow, out: &mut String) {
        let look = self.format.look;
        let title = format!("{}, at {}", flow.title(), words::moment(flow.start()));
        look.paragraph("", &title, STRONG, out);
        let fact = |name: &str, text: &str, out: &mut String| {
            let lead = format!("{INDENT}{} ", look.paint(FAINT, &format!("{name}:")));
            look.paragraph(&lead, text, PLAIN, out);
        };
        if let Some(contents) = &flow.content.contents {
            fact("contents", contents, out);
        }
        if let Some(text) = &flow.content.text {
            fact("text", text, out);
        }
        for transfer in &flow.transfers {
            let about = format!("{}; {}", words::transfer(transfer), transfer.outcome.name());
            fact(&format!("transfer {}", transfer.id), &about, out);
        }
        let ladder = flow.ladder(&self.format.names);
        if let Some(legend) = ladder.legend() {
            fact("nodes", &legend, out);
        }
        out.push('\n');
        TextLadder::new(&ladder, look, INDENT).draw(Remarks::InFull, self.format.states, out);
        let lead = format!("{INDENT}{} ", look.paint(STRONG, "=>"));
        look.paragraph(&lead, &flow.ending(), look::of_outcome(flow.outcome), out);
    }

    fn finding(&self, finding: &Finding, out: &mut String) {
        let style = look::of_severity(finding.severity);
        self.format
            .look
            .paragraph("", &words::finding_with_frame(finding), style, out);
    }
}

impl View for Flow {
    fn start(&mut self, name: &str, _out: &mut String) {
        self.file = self.format.names_files.then(|| name.to_owned());
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        self.ready.extend(self.collector.take(item));
        if self.ready.len() >= BATCH {
            self.release(out);
        }
    }

    fn release(&mut self, out: &mut String) {
        if self.ready.is_empty() {
            return;
        }
        let mut ready = std::mem::take(&mut self.ready);
        ready.sort_by_cached_key(Entry::first_frame);
        let (mut file, format) = (self.file.take(), &self.format);
        if format.mermaid {
            return self
                .mermaid
                .draw(file.as_deref(), &ready, &format.names, format.states, out);
        }
        for entry in &ready {
            if std::mem::replace(&mut self.needs_blank_line, true) {
                out.push('\n');
            }
            if let Some(file) = file.take() {
                let _ = writeln!(out, "==> {} <==", format.look.text(&file));
            }
            match entry {
                Entry::Message(flow) => self.message(flow, out),
                Entry::Attempt(attempt) => {
                    let style = look::of_outcome(Outcome::Failed);
                    format
                        .look
                        .paragraph("", &words::attempt(attempt), style, out);
                }
                Entry::Finding(finding) => self.finding(finding, out),
            }
        }
    }

    fn end(&mut self, _ending: &Ending<'_>, out: &mut String) {
        self.ready.extend(self.collector.finish());
        self.release(out);
    }
}
