//! Submits that are sent again before the first has its answer.

use std::collections::hash_map::Entry;

use foldhash::HashMap;

use crate::Rule;
use crate::base::terms::{Blame, Outcome};
use crate::base::time::Span;
use crate::track::recorder::Claim;
use crate::track::transfer::{Stamp, Transfer};

#[derive(Default)]
struct Copies {
    open: u32,
    /// The request of the first that was accepted, and how long that took.
    accepted: Option<(Stamp, Span)>,
}

/// The open submits, by the digest of their addresses and user data.
#[derive(Default)]
pub(super) struct Duplicates(HashMap<u64, Copies>);

impl Duplicates {
    pub fn submitted(&mut self, digest: u64) {
        self.0.entry(digest).or_default().open += 1;
    }

    /// The finding, if this is the second to be accepted of some that were open together.
    pub fn ended(&mut self, digest: u64, transfer: &Transfer) -> Option<Claim> {
        let Entry::Occupied(mut copies) = self.0.entry(digest) else {
            return None;
        };
        let own = (transfer.request.zip(transfer.answer_time()))
            .filter(|_| transfer.outcome == Outcome::Acked);
        let other = copies.get().accepted;
        *copies.get_mut() = Copies {
            open: copies.get().open - 1,
            accepted: own.or(other),
        };
        if copies.get().open == 0 {
            copies.remove();
        }
        let mut both = [other?, own?];
        both.sort_by_key(|(at, _)| at.frame);
        let [(first, delay), (second, _)] = both;
        let pause = second.time - first.time;
        let text = format!(
            "the application submitted the message of frame {} again after {pause}; the centre took {delay} to answer and accepted both, so the phone gets two",
            first.frame
        );
        let claim = Claim::new(Rule::SMPP_SUBMITTED_TWICE, second, text).blame(Blame::Application);
        (pause <= delay).then(|| claim.expected("a timer that is longer than the centre's delay"))
    }
}
