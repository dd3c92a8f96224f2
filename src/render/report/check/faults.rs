//! Findings as a compiler would show them. A fault that several interfaces show is drawn once.

use std::collections::VecDeque;
use std::fmt::Write;

use crate::event::{Carrier, Segment};
use crate::render::look::{self, Look, MARGIN, PLAIN, STRONG};
use crate::render::report::ladder::Ladder;
use crate::render::report::names::Names;
use crate::render::report::text_ladder::{Remarks, TextLadder};
use crate::render::report::words;
use crate::select::Item;
use crate::track::{Finding, Outcome, Transfer};
use crate::{Rule, Severity};

/// A longer ladder shows its first arrow and those around the finding. `flow` shows them all.
const MAX_ARROWS: usize = 10;
/// Most findings that come after their transfer has ended are about one that did not succeed.
const MAX_FAILURES_KEPT: usize = 256;
/// Of the faults of one rule that are only counted, the frames of this many are named.
const FRAMES_NAMED: usize = 4;

/// Unless all are asked for. They must differ in their sentences.
const KEPT_PER_RULE: usize = 3;

struct Fault {
    number: u64,
    finding: Finding,
    transfer: Option<Transfer>,
    /// The other interfaces that show it.
    also: Vec<Carrier>,
}

/// The faults of one rule at one severity.
struct RuleFaults {
    rule: (Rule, Severity),
    kept: Vec<Fault>,
    count: u64,
    /// The numbers and frames of the first few, whether or not they are kept.
    frames: Vec<(u64, u64)>,
}

/// How much is drawn.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    pub faults_per_rule: usize,
    pub ladders: usize,
    /// Further faults get only their sentence, their frame and who is at fault.
    pub with_notes: usize,
}

/// Holds faults until they are written.
pub(super) struct Faults {
    least: Severity,
    keeps_all: bool,
    rules: Vec<RuleFaults>,
    recent_failures: VecDeque<Transfer>,
}

impl Faults {
    pub fn new(least: Severity, keeps_all: bool) -> Self {
        Self {
            least,
            keeps_all,
            rules: Vec::new(),
            recent_failures: VecDeque::new(),
        }
    }

    pub fn kept(&self) -> usize {
        self.rules.iter().map(|rule| rule.kept.len()).sum()
    }

    pub fn clear(&mut self) {
        self.rules.clear();
    }

    pub fn add(&mut self, item: &Item<'_>) {
        match *item {
            Item::Finding(finding, transfer, fault) if finding.severity >= self.least => {
                let is_its_own = |failure: &&Transfer| Some(failure.id) == finding.transfer;
                let new = || Fault {
                    number: fault.number,
                    finding: finding.clone(),
                    transfer: (transfer.or_else(|| self.recent_failures.iter().rfind(is_its_own)))
                        .cloned(),
                    also: Vec::new(),
                };
                let rule = (finding.rule, finding.severity);
                let known = self.rules.iter_mut().find(|own| own.rule == rule);
                match (known, fault.is_repeat) {
                    (Some(own), true) => {
                        let same = own.kept.iter_mut().rfind(|own| own.number == fault.number);
                        same.into_iter().for_each(|same| same.merge(new()));
                    }
                    (Some(own), false) => {
                        own.count += 1;
                        let is_new = |kept: &Fault| kept.finding.message != finding.message;
                        if self.keeps_all
                            || own.kept.len() < KEPT_PER_RULE && own.kept.iter().all(is_new)
                        {
                            own.kept.push(new());
                        }
                        if own.frames.len() < KEPT_PER_RULE + FRAMES_NAMED {
                            own.frames.push((fault.number, finding.at.frame));
                        }
                    }
                    // It has been written already.
                    (None, true) => {}
                    (None, false) => self.rules.push(RuleFaults {
                        rule,
                        kept: vec![new()],
                        count: 1,
                        frames: vec![(fault.number, finding.at.frame)],
                    }),
                }
            }
            Item::Transfer(ref transfer) if transfer.outcome != Outcome::Acked => {
                if self.recent_failures.len() == MAX_FAILURES_KEPT {
                    self.recent_failures.pop_front();
                }
                self.recent_failures.push_back(Transfer::clone(transfer));
            }
            _ => {}
        }
    }

    /// The one that is written first.
    pub fn gravest(&self) -> Option<&Finding> {
        let all = self.rules.iter().filter_map(|rule| rule.kept.first());
        all.map(|fault| &fault.finding).min_by_key(|own| rank(own))
    }

    /// It starts with an empty line.
    pub fn write(&self, detail: Detail, page: &Page<'_>, out: &mut String) {
        let mut drawn = Vec::new();
        for rule in &self.rules {
            let shown = rule.kept.len().min(detail.faults_per_rule);
            let again = (rule.count > shown as u64).then(|| {
                let mut frames = rule.frames.clone();
                frames.retain(|own| rule.kept[..shown].iter().all(|fault| fault.number != own.0));
                frames.sort_by_key(|own| own.1);
                let frames = frames.iter().take(FRAMES_NAMED).map(|own| own.1);
                let (named, count) = (frames.len() as u64, rule.count - shown as u64);
                let plural = if named > 1 { "s" } else { "" };
                let more = (count > named).then(|| format!(" and {} more", count - named));
                format!(
                    "in frame{plural} {}{}",
                    words::join(frames, ", "),
                    more.unwrap_or_default()
                )
            });
            let faults = rule.kept[..shown].iter().enumerate();
            drawn.extend(
                faults.map(|(at, fault)| (fault, again.clone().filter(|_| at + 1 == shown))),
            );
        }
        drawn.sort_by_key(|(fault, _)| rank(&fault.finding));
        for (index, (fault, again)) in drawn.iter().enumerate() {
            if index <= detail.with_notes {
                out.push('\n');
            }
            page.heading(&fault.finding, out);
            if index < detail.with_notes {
                page.notes(fault, index < detail.ladders, again.as_deref(), out);
            } else {
                page.brief(&fault.finding, again.as_deref(), out);
            }
        }
    }
}

/// The gravest first, and then in the order of the trace.
fn rank(finding: &Finding) -> impl Ord + use<> {
    (std::cmp::Reverse(finding.severity), finding.at.frame)
}

impl Fault {
    /// The interface that reaches the network's end of CP and RP is drawn, since it names that node.
    fn merge(&mut self, mut other: Self) {
        let depth = |fault: &Self| {
            fault
                .finding
                .carrier
                .descriptor()
                .segment
                .min(Segment::Serving)
        };
        if depth(&other) > depth(self) {
            std::mem::swap(&mut self.finding, &mut other.finding);
            std::mem::swap(&mut self.transfer, &mut other.transfer);
        }
        self.also.push(other.finding.carrier);
    }
}

/// How the text for one timeline is set.
pub(super) struct Page<'a> {
    pub look: Look,
    pub names: &'a Names,
    pub file: &'a str,
}

impl Page<'_> {
    fn heading(&self, finding: &Finding, out: &mut String) {
        let look = self.look;
        let heading = look.paint(
            look::of_severity(finding.severity),
            &words::heading(finding),
        );
        let _ = writeln!(
            out,
            "{heading}: {}",
            look.paint(STRONG, &look.text(&finding.message))
        );
    }

    fn place(&self, finding: &Finding) -> String {
        let look = self.look;
        let (file, frame) = (look.text(self.file), finding.at.frame);
        // Editors and terminals open `file:line`.
        let place = match (finding.carrier, &finding.in_file) {
            (Carrier::Script, _) => format!("{file}:{frame}"),
            (_, Some(own)) => {
                format!(
                    "{}, frame {} ({frame} of the timeline)",
                    look.text(&own.file),
                    own.frame
                )
            }
            _ => format!("{file}, frame {frame}"),
        };
        format!("{} {place}", look.paint(MARGIN, " -->"))
    }

    fn brief(&self, finding: &Finding, again: Option<&str>, out: &mut String) {
        *out += &self.place(finding);
        out.extend(again.map(|again| format!(", again {again}")));
        if let Some(party) = words::at_fault(finding, self.names) {
            *out += &format!("; at fault: {}", self.look.text(&party));
        }
        out.push('\n');
    }

    fn notes(&self, fault: &Fault, has_ladder: bool, again: Option<&str>, out: &mut String) {
        let (look, finding) = (self.look, &fault.finding);
        let moment = words::moment(finding.at.time);
        let _ = writeln!(out, "{}, at {moment}", self.place(finding));

        let bar = look.paint(MARGIN, "  | ");
        let mut about = match &fault.transfer {
            Some(transfer) => format!("transfer {}: {}", transfer.id, words::transfer(transfer)),
            None => {
                let facts = [
                    finding.transfer.map(|id| format!("transfer {id}")),
                    (finding.carrier != Carrier::Script)
                        .then(|| format!("on {}", finding.carrier.title())),
                    finding.imsi.map(|imsi| format!("IMSI {imsi}")),
                ];
                words::join(facts.into_iter().flatten(), ", ")
            }
        };
        if !fault.also.is_empty() {
            let also = fault.also.iter().map(|carrier| carrier.title());
            about += &format!("; also on {}", words::join(also, ", "));
        }
        if !about.is_empty() {
            look.paragraph(&bar, &about, PLAIN, out);
        }
        if let Some(transfer) = fault.transfer.as_ref().filter(|_| has_ladder) {
            self.ladder(finding, transfer, &bar, out);
        }

        let notes = [
            ("expected", finding.expected.clone()),
            ("at fault", words::at_fault(finding, self.names)),
            ("clause", Some(finding.rule.clause().to_owned())),
            ("again", again.map(str::to_owned)),
        ];
        for (name, text) in notes {
            let lead = format!(
                "{}{}: ",
                look.paint(MARGIN, "  = "),
                look.paint(STRONG, name)
            );
            text.iter()
                .for_each(|text| look.paragraph(&lead, text, PLAIN, out));
        }
    }

    fn ladder(&self, finding: &Finding, transfer: &Transfer, bar: &str, out: &mut String) {
        let mut ladder = Ladder::new(std::slice::from_ref(transfer), [finding], self.names);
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
