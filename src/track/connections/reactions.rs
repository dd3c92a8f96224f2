//! The reactions that a phone owes to faulty messages (TS 24.011 9), and whether they come.

use std::fmt::Display;

use crate::Rule;
use crate::base::time::Time;
use crate::track::cp::message::{Cp, CpBody, Key};
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::rp::duty::{Duty, Force, Stimulus};
use crate::track::rp::message::{RpKind, Rpdu};
use crate::track::settings::Limits;
use crate::track::timers::Moment;

/// A network that floods a phone with faults gets this many of its reactions judged at a time.
const MAX_OWED: usize = 8;

struct Owed {
    stimulus: Stimulus,
    when: Moment,
    /// `None` on a carrier without CP.
    key: Option<Key>,
    transfer: Option<u64>,
}

/// What a message from the phone is to the reactions that it owed.
#[derive(Default)]
pub(super) struct Reaction {
    /// It answers a faulty message, rightly or not, and needs no other explanation.
    pub is_provoked: bool,
    /// The transfer of the faulty message.
    pub transfer: Option<u64>,
    pub wrong: Option<Claim>,
}

#[derive(Default)]
pub(super) struct Reactions {
    owed: Vec<Owed>,
}

impl Reactions {
    pub fn is_empty(&self) -> bool {
        self.owed.is_empty()
    }

    pub fn owe(
        &mut self,
        mut stimulus: Stimulus,
        when: Moment,
        key: Option<Key>,
        transfer: Option<u64>,
    ) {
        // With two faults on one TI, a reaction could be to either.
        for other in self.owed.iter_mut().filter(|other| other.key == key) {
            other.stimulus = other.stimulus.at_most(Force::Doubtful);
            stimulus = stimulus.at_most(Force::Doubtful);
        }
        if self.owed.len() < MAX_OWED {
            self.owed.push(Owed {
                stimulus,
                when,
                key,
                transfer,
            });
        }
    }

    /// The transaction has ended, or the message was no fault after all.
    pub fn forgive(&mut self, key: Key) {
        self.owed.retain(|owed| owed.key != Some(key));
    }

    /// `unasked` tells that the message has no place in an open transaction.
    pub fn hear_cp(&mut self, message: &Cp, key: Key, unasked: bool, when: Moment) -> Reaction {
        let judge = |owed: &Owed| {
            let same_ti = owed.key == Some(key);
            match (owed.stimulus.duty, &message.body) {
                (Duty::CpError(causes), CpBody::Error(cause)) => {
                    let fits = cause.is_some_and(|cause| causes.contains(&cause));
                    (same_ti || (fits && unasked)).then_some(same_ti && fits)
                }
                _ if !same_ti || message.is_request() => None,
                (Duty::CpError(&[96]), CpBody::Ack) if unasked => Some(false),
                (Duty::IgnoreCp, CpBody::Error(Some(81 | 95..=99))) => Some(false),
                (Duty::IgnoreCp, _) if owed.stimulus.force > Force::Optional => Some(false),
                // 6.3.4: the relay layer may abort.
                (_, CpBody::Error(_)) => Some(true),
                (_, CpBody::Data(Some(rpdu))) => judge_rp(owed, rpdu),
                _ => None,
            }
        };
        self.settle(judge, message, when)
    }

    pub fn hear_rp(&mut self, rpdu: &Rpdu, when: Moment) -> Reaction {
        // Without a TI, only the reference ties a reaction to its cause.
        let judge = |owed: &Owed| match owed.stimulus.duty {
            Duty::RpError(_, reference) if rpdu.reference == Some(reference) => {
                judge_rp(owed, rpdu)
            }
            _ => None,
        };
        self.settle(judge, rpdu, when)
    }

    /// `judge` says whether the message is the right reaction, if it is one at all.
    fn settle(
        &mut self,
        judge: impl Fn(&Owed) -> Option<bool>,
        reply: &dyn Display,
        when: Moment,
    ) -> Reaction {
        let verdicts = self
            .owed
            .iter()
            .enumerate()
            .filter_map(|(index, owed)| Some((judge(owed)?, index)));
        let Some((is_right, index)) = verdicts.min_by_key(|&(is_right, _)| !is_right) else {
            return Reaction::default();
        };
        let owed = self.owed.remove(index);
        let (stimulus, transfer, frame) = (owed.stimulus, owed.transfer, owed.when.at.frame);
        let wrong = (!is_right).then(|| {
            let what = stimulus.what;
            let message = format!("the phone replied with {reply} to {what} (frame {frame})");
            Claim::new(Rule::REACTION_WRONG, when.at, message)
                .blame(Blame::Ms)
                .expected(stimulus.expected())
                .doubtful_if(stimulus.force < Force::Certain)
        });
        Reaction {
            is_provoked: true,
            transfer,
            wrong,
        }
    }

    pub fn due(&self, limits: &Limits) -> Option<Time> {
        self.owed
            .first()
            .map(|owed| owed.when.clock + limits.reaction + limits.slack)
    }

    /// Drops the oldest, and returns its transfer and the finding if a message was owed.
    pub fn expire(&mut self, limits: &Limits) -> Option<(Option<u64>, Claim)> {
        let owed = (!self.is_empty()).then(|| self.owed.remove(0))?;
        let (stimulus, what, limit) = (owed.stimulus, owed.stimulus.what, limits.reaction);
        let is_message = matches!(stimulus.duty, Duty::CpError(_) | Duty::RpError(..));
        let message = format!("the phone did not react within {limit} to {what}");
        let claim = Claim::new(Rule::REACTION_MISSING, owed.when.at, message).blame(Blame::Ms);
        (is_message && stimulus.force > Force::Optional)
            .then(|| (owed.transfer, claim.expected(stimulus.expected())))
    }
}

fn judge_rp(owed: &Owed, rpdu: &Rpdu) -> Option<bool> {
    match (owed.stimulus.duty, rpdu.kind) {
        (Duty::RpError(causes, reference), RpKind::Error) => Some(
            rpdu.reference == Some(reference)
                && rpdu.cause.is_some_and(|cause| causes.contains(&cause)),
        ),
        (Duty::RpError(_, reference), RpKind::Ack) if owed.stimulus.force > Force::Optional => {
            (rpdu.reference == Some(reference)).then_some(false)
        }
        (Duty::IgnoreRp, RpKind::Error) => {
            matches!(rpdu.cause, Some(81 | 95..=99)).then_some(false)
        }
        _ => None,
    }
}
