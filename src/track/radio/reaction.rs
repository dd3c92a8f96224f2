//! What clause 9 of TS 24.011 requires of a phone that has received a faulty message.

use super::context::Moment;
use super::reading::{Cp, CpBody, Defect, RpKind, Rpdu};
use super::words;
use crate::base::time::Time;
use crate::track::recorder::Claim;
use crate::track::{Blame, Limits};
use crate::{Direction, Rule};

/// A network that floods a phone with faults gets this many of its reactions judged at a time.
const MAX_OWED: usize = 8;

/// A transaction within a connection: who opened it, and its TI value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub opener: Direction,
    pub ti: u8,
}

impl Key {
    pub fn of(message: &Cp, from: Direction) -> Self {
        Self {
            opener: if message.from_responder {
                from.reverse()
            } else {
                from
            },
            ti: message.ti,
        }
    }

    /// The same TI value under the other flag.
    pub fn mirrored(self) -> Self {
        Self {
            opener: self.opener.reverse(),
            ..self
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    /// Nothing at all on that TI.
    IgnoreCp,
    /// The CP-ACK, but nothing from the relay layer.
    IgnoreRp,
    CpError(&'static [u8]),
    /// With the reference that was received.
    RpError(&'static [u8], u8),
}

/// A message from the network, and what the phone must do about it.
#[derive(Clone, Copy)]
pub(super) struct Stimulus {
    /// Such as `a CP message of unknown type`.
    pub what: &'static str,
    pub clause: &'static str,
    pub duty: Duty,
    /// It depends on a state that a lost message could change, or two rows of the clause fit.
    pub doubtful: bool,
    /// The phone may also let it pass.
    pub optional: bool,
}

impl Stimulus {
    pub const fn new(what: &'static str, clause: &'static str, duty: Duty) -> Self {
        Self {
            what,
            clause,
            duty,
            doubtful: false,
            optional: false,
        }
    }

    pub const fn doubtful(self) -> Self {
        Self {
            doubtful: true,
            ..self
        }
    }

    pub const fn optional(self) -> Self {
        Self {
            optional: true,
            doubtful: true,
            ..self
        }
    }

    /// For a CP message that is faulty whatever the state.
    pub fn of_cp(message: &Cp) -> Option<Self> {
        Some(match &message.body {
            _ if message.has_reserved_ti() => {
                Self::new("a CP message with TI value 7", "9.2.2", Duty::IgnoreCp)
            }
            // The phone's next message on that TI may be one that it was going to send anyway.
            CpBody::TooShort => {
                Self::new("a CP message without a type", "9.2.1", Duty::IgnoreCp).optional()
            }
            CpBody::UnknownType => Self::new(
                "a CP message of unknown type",
                "9.2.3",
                Duty::CpError(&[97]),
            ),
            CpBody::Data(None) => Self::new(
                "a CP-DATA with broken user data",
                "9.2.4",
                Duty::CpError(&[96]),
            ),
            CpBody::Data(Some(rpdu)) => return Self::of_rp(rpdu),
            CpBody::Ack | CpBody::Error(_) => return None,
        })
    }

    /// For an RPDU that is faulty whatever the state.
    pub fn of_rp(rpdu: &Rpdu) -> Option<Self> {
        let refuse = |causes| Duty::RpError(causes, rpdu.reference.unwrap_or_default());
        Some(match (rpdu.defect?, rpdu.kind) {
            (Defect::TooShort, _) => {
                Self::new("an RP message without a reference", "9.3.1", Duty::IgnoreRp)
            }
            (Defect::ReservedType, _) => {
                Self::new("an RP message of a reserved type", "9.3.3", refuse(&[97]))
            }
            (_, RpKind::Error) => Self::new("a broken RP-ERROR", "9.3.4", Duty::IgnoreRp),
            (Defect::BadElement, _) => Self::new(
                "an RP message with a broken mandatory element",
                "9.3.4",
                refuse(&[96]),
            ),
            (Defect::Senseless, _) => Self::new(
                "an RP-DATA without a service centre",
                "9.3.4, 9.3.5",
                refuse(&[95, 96]),
            )
            .doubtful(),
        })
    }

    /// 9.3.2
    pub fn of_unknown_reference(answer: &Rpdu) -> Self {
        match (answer.kind, answer.reference) {
            (RpKind::Ack, Some(reference)) => Self::new(
                "an RP-ACK with an unknown reference",
                "9.3.2",
                Duty::RpError(&[81], reference),
            ),
            _ => Self::new(
                "an RP-ERROR with an unknown reference",
                "9.3.2",
                Duty::IgnoreRp,
            ),
        }
    }

    fn expected(&self) -> String {
        let either = |causes: &[u8]| {
            causes
                .iter()
                .map(u8::to_string)
                .collect::<Vec<_>>()
                .join(" or ")
        };
        let duty = match self.duty {
            Duty::IgnoreCp => "no reply".to_owned(),
            Duty::IgnoreRp => "no RP message in reply".to_owned(),
            Duty::CpError(causes) => format!("CP-ERROR {} on the same TI", either(causes)),
            Duty::RpError(causes, reference) => {
                format!("RP-ERROR {} with reference {reference}", either(causes))
            }
        };
        format!("{duty} (TS 24.011 {})", self.clause)
    }
}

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
            (other.stimulus, stimulus) = (other.stimulus.doubtful(), stimulus.doubtful());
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
                (Duty::IgnoreCp, _) if !owed.stimulus.optional => Some(false),
                // 6.3.4: the relay layer may abort.
                (_, CpBody::Error(_)) => Some(true),
                (_, CpBody::Data(Some(rpdu))) => judge_rp(owed, rpdu),
                _ => None,
            }
        };
        self.settle(judge, || words::cp_message(message), when)
    }

    pub fn hear_rp(&mut self, rpdu: &Rpdu, when: Moment) -> Reaction {
        // Without a TI, only the reference ties a reaction to its cause.
        let judge = |owed: &Owed| match owed.stimulus.duty {
            Duty::RpError(_, reference) if rpdu.reference == Some(reference) => {
                judge_rp(owed, rpdu)
            }
            _ => None,
        };
        self.settle(judge, || words::answer(rpdu), when)
    }

    /// `judge` says whether the message is the right reaction, if it is one at all.
    fn settle(
        &mut self,
        judge: impl Fn(&Owed) -> Option<bool>,
        name: impl Fn() -> String,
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
        let Owed {
            stimulus,
            when: provoked,
            transfer,
            ..
        } = self.owed.remove(index);
        let wrong = (!is_right).then(|| {
            let message = format!(
                "the phone replied with {} to {} (frame {})",
                name(),
                stimulus.what,
                provoked.at.frame
            );
            Claim::new(Rule::REACTION_WRONG, when.at, message)
                .blame(Blame::Ms)
                .expected(stimulus.expected())
                .doubtful_if(stimulus.doubtful)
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
        let Owed {
            stimulus,
            when,
            transfer,
            ..
        } = (!self.is_empty()).then(|| self.owed.remove(0))?;
        if stimulus.optional || matches!(stimulus.duty, Duty::IgnoreCp | Duty::IgnoreRp) {
            return None;
        }
        let message = format!(
            "the phone did not react within {} to {}",
            limits.reaction, stimulus.what
        );
        let claim = Claim::new(Rule::REACTION_MISSING, when.at, message)
            .blame(Blame::Ms)
            .expected(stimulus.expected());
        Some((transfer, claim))
    }
}

fn judge_rp(owed: &Owed, rpdu: &Rpdu) -> Option<bool> {
    match (owed.stimulus.duty, rpdu.kind) {
        (Duty::RpError(causes, reference), RpKind::Error) => Some(
            rpdu.reference == Some(reference)
                && rpdu.cause.is_some_and(|cause| causes.contains(&cause)),
        ),
        (Duty::RpError(_, reference), RpKind::Ack) if !owed.stimulus.optional => {
            (rpdu.reference == Some(reference)).then_some(false)
        }
        (Duty::IgnoreRp, RpKind::Error) => {
            matches!(rpdu.cause, Some(81 | 95..=99)).then_some(false)
        }
        _ => None,
    }
}
