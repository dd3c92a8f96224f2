//! `check` for people: each finding as a compiler would show it, then the summary.

use std::collections::VecDeque;
use std::fmt::Write;

use super::ladder::{Ladder, Names};
use super::text_ladder::{Remarks, TextLadder};
use super::view::{Ending, Verdict, View};
use super::{summary, words};
use crate::Severity;
use crate::event::Carrier;
use crate::render::look::{self, Look, MARGIN, PLAIN, STRONG};
use crate::select::Item;
use crate::track::{Finding, Outcome, Transfer};

/// A longer ladder shows its first arrow and those around the finding. `flow` shows them all.
const MAX_ARROWS: usize = 10;

/// Most findings that come after their transfer has ended are about one that did not succeed.
const MAX_FAILURES_KEPT: usize = 256;

pub(crate) struct Findings {
    look: Look,
    names: Names,
    /// Findings below this are only counted. `None` shows the summary alone.
    least_shown: Option<Severity>,
    file: String,
    recent_failures: VecDeque<Transfer>,
    needs_blank_line: bool,
}

impl Findings {
    pub fn new(look: Look, names: Names, least_shown: Option<Severity>) -> Self {
        Self {
            look,
            names,
            least_shown,
            file: String::new(),
            recent_failures: VecDeque::new(),
            needs_blank_line: false,
        }
    }

    fn separate(&mut self, out: &mut String) {
        if std::mem::replace(&mut self.needs_blank_line, true) {
            out.push('\n');
        }
    }

    fn finding(&self, finding: &Finding, transfer: Option<&Transfer>, out: &mut String) {
        let look = self.look;
        let heading = look.paint(
            look::of_severity(finding.severity),
            &words::heading(finding),
        );
        let message = look.paint(STRONG, &look.text(&finding.message));
        let _ = writeln!(out, "{heading}: {message}");

        let (file, frame) = (look.text(&self.file), finding.at.frame);
        // Editors and terminals open `file:line`.
        let place = match finding.carrier {
            Carrier::Script => format!("{file}:{frame}"),
            _ => format!("{file}, frame {frame}"),
        };
        let (pointer, moment) = (look.paint(MARGIN, " -->"), words::moment(finding.at.time));
        let _ = writeln!(out, "{pointer} {place}, at {moment}");

        let bar = look.paint(MARGIN, "  | ");
        if let Some(transfer) = transfer {
            let about = format!("transfer {}: {}", transfer.id, words::transfer(transfer));
            look.paragraph(&bar, &about, PLAIN, out);
            self.ladder(finding, transfer, &bar, out);
        } else {
            let facts = [
                finding.transfer.map(|id| format!("transfer {id}")),
                (finding.carrier != Carrier::Script)
                    .then(|| format!("on {}", finding.carrier.title())),
                finding.imsi.map(|imsi| format!("IMSI {imsi}")),
            ];
            let about = words::join(facts.into_iter().flatten(), ", ");
            if !about.is_empty() {
                look.paragraph(&bar, &about, PLAIN, out);
            }
        }

        let notes = [
            ("expected", finding.expected.as_deref()),
            ("at fault", finding.blame.map(|blame| blame.party())),
            ("clause", Some(finding.rule.clause())),
        ];
        for (name, text) in notes {
            if let Some(text) = text {
                let lead = format!(
                    "{}{}: ",
                    look.paint(MARGIN, "  = "),
                    look.paint(STRONG, name)
                );
                look.paragraph(&lead, text, PLAIN, out);
            }
        }
    }

    fn ladder(&self, finding: &Finding, transfer: &Transfer, bar: &str, out: &mut String) {
        let mut ladder = Ladder::new(std::slice::from_ref(transfer), [finding], &self.names);
        let arrows = &mut ladder.arrows;
        if arrows.is_empty() {
            return;
        }
        if let Some(excess @ 1..) = arrows.len().checked_sub(MAX_ARROWS) {
            let marked = arrows.iter().position(|arrow| !arrow.findings.is_empty());
            let before = marked.map_or(excess, |at| at.saturating_sub(MAX_ARROWS - 2).min(excess));
            arrows.drain(1..=before);
            arrows.truncate(MAX_ARROWS);
            ladder.arrows_left_out += excess as u64;
        }
        TextLadder::new(&ladder, self.look, bar).draw(Remarks::Marks, false, out);
    }
}

impl View for Findings {
    fn start(&mut self, name: &str, _out: &mut String) {
        name.clone_into(&mut self.file);
        self.recent_failures.clear();
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        let Some(least_shown) = self.least_shown else {
            return;
        };
        match item {
            Item::Finding(finding, transfer) if finding.severity >= least_shown => {
                self.separate(out);
                let is_its_own = |failure: &&Transfer| Some(failure.id) == finding.transfer;
                let transfer = transfer.or_else(|| self.recent_failures.iter().rfind(is_its_own));
                self.finding(finding, transfer, out);
            }
            Item::Transfer(transfer) if transfer.outcome != Outcome::Acked => {
                if self.recent_failures.len() == MAX_FAILURES_KEPT {
                    self.recent_failures.pop_front();
                }
                self.recent_failures.push_back(Transfer::clone(transfer));
            }
            _ => {}
        }
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        if !ending.is_unread() && ending.verdict != Verdict::NothingJudged {
            self.separate(out);
            summary::write(ending, self.look, out);
        }
    }
}
