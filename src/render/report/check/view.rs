//! Puts the parts in order, and makes them fit a screen.

use super::faults::{Detail, Faults, Page};
use super::summary;
use crate::Severity;
use crate::render::look::{Look, PAGE, width};
use crate::render::report::delivery::Delivery;
use crate::render::report::names::Names;
use crate::render::report::view::{Ending, Verdict, View};
use crate::select::Item;

/// The lines of a screen.
const SCREEN: usize = 30;
/// Of each cause, unless all are asked for.
const EXAMPLES: usize = 3;
const MAX_CAUSES: usize = 8;
/// When all are asked for, faults are written in batches of this many, and so many messages of one
/// cause are listed. `list --messages` has no such limit.
const BATCH: usize = 1000;
const IN_FULL: Detail = Detail {
    faults_per_rule: usize::MAX,
    ladders: usize::MAX,
    with_notes: usize::MAX,
};

pub(crate) struct CheckFormat {
    pub look: Look,
    pub names: Names,
    /// Findings below this are only counted. With `None`, all are.
    pub least_drawn: Option<Severity>,
    /// Leave out no fault and no message for the sake of fitting a screen.
    pub shows_all: bool,
}

pub(crate) struct Check {
    format: CheckFormat,
    file: String,
    delivery: Delivery,
    faults: Option<Faults>,
    has_written: bool,
}

impl Check {
    pub fn new(format: CheckFormat) -> Self {
        Self {
            format,
            file: String::new(),
            delivery: Delivery::new(0),
            faults: None,
            has_written: false,
        }
    }

    fn page(&self) -> Page<'_> {
        Page {
            look: self.format.look,
            names: &self.format.names,
            file: &self.file,
        }
    }

    /// The most that fits so many lines: first further faults of one rule give way, then ladders,
    /// then notes.
    fn faults_within(&self, lines: usize) -> String {
        let mut text = String::new();
        let Some(faults) = &self.faults else {
            return text;
        };
        let less = |ladders, with_notes| Detail {
            faults_per_rule: 1,
            ladders,
            with_notes,
        };
        for detail in [
            IN_FULL,
            less(usize::MAX, usize::MAX),
            less(1, usize::MAX),
            less(1, 1),
            less(0, usize::MAX),
            less(0, 1),
            less(0, 0),
        ] {
            text.clear();
            faults.write(detail, &self.page(), &mut text);
            if self.format.shows_all || height(&text) <= lines {
                break;
            }
        }
        text
    }
}

/// With the lines that a terminal of the page's width wraps.
fn height(text: &str) -> usize {
    text.lines()
        .map(|line| width(line).div_ceil(PAGE).max(1))
        .sum()
}

impl View for Check {
    fn start(&mut self, name: &str, _out: &mut String) {
        name.clone_into(&mut self.file);
        let kept = if self.format.shows_all {
            BATCH
        } else {
            EXAMPLES
        };
        self.delivery = Delivery::new(kept);
        self.faults =
            (self.format.least_drawn).map(|least| Faults::new(least, self.format.shows_all));
    }

    fn item(&mut self, item: &Item<'_>, out: &mut String) {
        self.delivery.add(item, 0);
        if let Some(faults) = &mut self.faults {
            faults.add(item);
            if matches!(item, Item::Finding(..)) && faults.kept() >= BATCH {
                self.release(out);
            }
        }
    }

    fn release(&mut self, out: &mut String) {
        let text = self.faults_within(usize::MAX);
        *out += if self.has_written {
            &text
        } else {
            text.trim_start()
        };
        self.has_written |= !text.is_empty();
        self.faults.iter_mut().for_each(Faults::clear);
    }

    fn end(&mut self, ending: &Ending<'_>, out: &mut String) {
        let is_judged = ending.verdict != Verdict::NothingJudged;
        if ending.is_unread() || !is_judged && ending.tally.attempts == 0 {
            return;
        }
        if std::mem::replace(&mut self.has_written, true) {
            out.push('\n');
        }
        let (page, groups) = (self.page(), self.delivery.groups());
        let most = if self.format.shows_all {
            usize::MAX
        } else {
            MAX_CAUSES
        };
        let (mut head, mut foot) = (String::new(), String::new());
        summary::write_verdict(ending, &self.delivery, &page, &mut head);
        summary::write_losses(ending, &groups, most, &page, &mut head);
        if is_judged {
            let gravest = self.faults.as_ref().and_then(Faults::gravest);
            let drawn = (self.format.least_drawn, gravest);
            summary::write_counts(ending, &groups, drawn, &page, &mut foot);
        }
        let room = SCREEN.saturating_sub(height(&head) + height(&foot));
        out.extend([head, self.faults_within(room), foot]);
    }
}
