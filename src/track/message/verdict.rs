//! How far a transmission or a message got, and why no further.

use std::borrow::Cow;

use crate::base::time::Time;
use crate::event::Node;
use crate::track::cause::{Cause, Remark};
use crate::track::transfer::Outcome;

pub(super) struct Verdict {
    pub outcome: Outcome,
    pub end: Time,
    /// It was acked, but its sender may not know, and so may send it again.
    pub is_unconfirmed: bool,
    /// Unless it was acked.
    pub failure: Option<Box<Failure>>,
}

impl Verdict {
    pub fn is_acked(&self) -> bool {
        self.outcome == Outcome::Acked
    }

    /// Leaves it without its failure.
    pub fn take(&mut self) -> Self {
        Self {
            failure: self.failure.take(),
            ..*self
        }
    }

    /// Adds the verdict on a later try. While the tries end alike, the first one's cause stands.
    pub fn follow_with(&mut self, mut later: Self) {
        if self.is_acked() {
            self.is_unconfirmed &= later.is_unconfirmed || !later.is_acked();
            return;
        }
        if let (Some(first), Some(last)) = (&mut self.failure, &mut later.failure) {
            if self.outcome == later.outcome {
                first.tries += 1;
                first.other_try = (last.cause.name != first.cause.name)
                    .then(|| format!("the last try ended otherwise: {}", last.reason));
                self.end = later.end;
                return;
            }
            last.tries += first.tries;
            last.other_try = Some(format!("an earlier try ended otherwise: {}", first.reason));
        }
        *self = later;
    }
}

#[derive(Clone)]
pub(super) struct Failure {
    pub outcome: Outcome,
    /// The transfer that shows it.
    pub transfer: u64,
    pub reason: String,
    pub cause: Cause,
    tries: u32,
    other_try: Option<String>,
}

impl Failure {
    pub fn new(
        (outcome, transfer): (Outcome, u64),
        name: impl Into<Cow<'static, str>>,
        (frame, node): (u64, Option<Node>),
        reason: String,
    ) -> Box<Self> {
        Box::new(Self {
            outcome,
            transfer,
            reason,
            cause: Cause::new(name, frame, node),
            tries: 1,
            other_try: None,
        })
    }

    /// For a message that a later try got through.
    pub fn overcome(&self) -> Remark {
        Remark {
            name: Remark::RETRIED,
            frame: self.cause.frame,
            sentence: format!(
                "it took {} tries; the first failed because {}",
                self.tries + 1,
                self.reason
            ),
        }
    }

    /// Puts its further tries among the effects.
    pub fn tell_tries(&mut self) {
        let effects = &mut self.cause.effects;
        if self.tries > 1 {
            effects.push(format!("it was tried {} times", self.tries));
        }
        effects.extend(self.other_try.take());
    }
}
