//! Findings as packet comments, for `--annotate`.

use std::collections::BTreeMap;

use super::view::View;
use super::words;
use crate::Severity;
use crate::render::escape;
use crate::select::Item;

/// Notes may take only half of these, so that they never crowd out errors and warnings.
const MAX_COMMENTS: usize = 200_000;

#[derive(Default)]
pub(crate) struct Comments {
    pub by_frame: BTreeMap<u64, Vec<String>>,
    pub left_out: u64,
    kept: usize,
}

impl View for Comments {
    fn item(&mut self, item: &Item<'_>, _out: &mut String) {
        let Item::Finding(finding, ..) = item else {
            return;
        };
        let room = match finding.severity {
            Severity::Note => MAX_COMMENTS / 2,
            _ => MAX_COMMENTS,
        };
        if self.kept >= room {
            self.left_out += 1;
            return;
        }
        self.kept += 1;
        let text = words::finding_with_rule(finding);
        let comments = self.by_frame.entry(finding.at.frame).or_default();
        comments.push(format!("smstrace {}", escape::terminal(&text)));
    }
}
