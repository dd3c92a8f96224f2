//! CP messages for which no transaction is open (TS 24.011 9.2.2).

use super::context::{Context, Moment, sender};
use super::link::Link;
use super::reaction::{Duty, Key, Stimulus};
use super::reading::CpBody;
use super::transaction::Heard;
use super::words;
use crate::Rule;
use crate::base::time::Time;
use crate::track::Blame;
use crate::track::recorder::Claim;

/// A message without a transaction, kept so that its consequences raise nothing more.
pub(super) struct Stray {
    key: Key,
    pub when: Moment,
    pub is_first_ack: bool,
    is_suspect: bool,
    /// Held back for a moment, since merged files can show a reply just before its request.
    pub alarm: Option<Claim>,
}

impl Stray {
    pub fn due(&self, cx: &Context) -> Time {
        self.when.clock
            + if self.alarm.is_some() {
                cx.limits.crossing
            } else {
                cx.linger()
            }
    }

    pub fn take_alarm(&mut self) -> Option<Claim> {
        self.alarm.take()
    }
}

impl Link {
    pub fn hear_lone_answer(
        &mut self,
        key: Key,
        heard: &Heard,
        cx: &mut Context,
    ) -> (Option<usize>, Option<Stimulus>) {
        let Heard {
            message,
            from,
            when,
            ..
        } = *heard;
        let own_key = Key {
            opener: from.reverse(),
            ..key
        };
        if own_key != key
            && self
                .transactions
                .iter()
                .any(|other| other.key == own_key && !other.is_closed())
        {
            return (None, self.hear_stray(key, heard, cx));
        }
        let was_suspected = self
            .transactions
            .iter()
            .any(|earlier| earlier.key == own_key && earlier.exchange.missed_something);
        let mut transaction = self.replace(own_key, when, cx);
        transaction.takes_either_flag = own_key != key;
        let stray = self.take_stray(own_key);
        if let Some(stray) = stray.as_ref().filter(|stray| stray.is_first_ack) {
            transaction.take_early_ack(stray.when);
        }
        transaction.hear(heard, cx);
        let mut stimulus = None;
        if let Some(stray) = stray {
            // A CP-ACK and then an answer: the capture has missed the request.
            self.reactions.forgive(own_key);
            if let Some(alarm) = stray.alarm {
                transaction.suspect(alarm, from, cx);
            }
        } else if !was_suspected && self.knows_all_of(own_key.opener, cx) {
            let (who, name) = (sender(from), words::cp_message(message));
            let claim = if message.from_responder {
                stimulus = Some(
                    Stimulus::new(
                        "a CP-DATA with TI flag 1 for no transaction",
                        "9.2.2",
                        Duty::IgnoreCp,
                    )
                    .doubtful(),
                );
                Claim::new(
                    Rule::CP_UNKNOWN_TI,
                    when.at,
                    format!(
                        "{who} sent {name} on TI {}, where no transaction was open",
                        key.ti
                    ),
                )
            } else {
                stimulus = message
                    .rpdu()
                    .map(|answer| Stimulus::of_unknown_reference(answer).optional());
                Claim::new(
                    Rule::RP_UNSOLICITED_ANSWER,
                    when.at,
                    format!("{who} opened a transaction with {name}, which answers no request"),
                )
            };
            transaction.suspect(
                claim
                    .blame(Blame::sender(from))
                    .expected("an answer only to a request that is open"),
                from,
                cx,
            );
        }
        self.transactions.push(transaction);
        (Some(self.transactions.len() - 1), stimulus)
    }

    pub fn hear_stray(&mut self, key: Key, heard: &Heard, cx: &mut Context) -> Option<Stimulus> {
        let Heard {
            message,
            from,
            when,
            is_provoked,
            ..
        } = *heard;
        let earlier = self.strays.iter().find(|stray| stray.key == key);
        let is_sequel = earlier.is_some() || is_provoked;
        let follows_suspect = earlier.is_some_and(|stray| stray.is_suspect);
        if !(message.has_reserved_ti() && is_sequel) {
            for flaw in &message.flaws {
                self.raise_on(None, flaw.claim(Some(from), when), cx);
            }
        }
        let is_well_formed = !message.has_reserved_ti()
            && !matches!(message.body, CpBody::TooShort | CpBody::UnknownType);
        let is_suspect = is_well_formed && !is_sequel && self.knows_all_of(key.opener, cx);
        let text = || {
            format!(
                "{} sent {} on TI {}, where no transaction was open",
                sender(from),
                words::cp_message(message),
                key.ti
            )
        };
        let alarm = is_suspect.then(|| {
            Claim::new(Rule::CP_UNKNOWN_TI, when.at, text())
                .blame(Blame::sender(from))
                .expected("the TI of an open transaction")
        });
        if matches!(message.body, CpBody::Error(_))
            && is_well_formed
            && !is_suspect
            && !follows_suspect
        {
            self.raise_on(None, Claim::new(Rule::CP_ERROR, when.at, text()), cx);
        }
        if !self.strays.iter().any(|stray| stray.key == key) {
            let is_first_ack =
                is_well_formed && message.from_responder && matches!(message.body, CpBody::Ack);
            self.strays.push(Stray {
                key,
                when,
                is_first_ack,
                is_suspect,
                alarm,
            });
        }
        match message.body {
            _ if message.has_reserved_ti() => Stimulus::of_cp(message).filter(|_| !is_sequel),
            _ if !is_well_formed => Stimulus::of_cp(message).map(Stimulus::doubtful),
            _ if !is_suspect => None,
            CpBody::Ack => Some(
                Stimulus::new("a CP-ACK with an unknown TI", "9.2.2", Duty::CpError(&[81]))
                    .doubtful(),
            ),
            CpBody::Error(_) => Some(
                Stimulus::new("a CP-ERROR with an unknown TI", "9.2.2", Duty::IgnoreCp).doubtful(),
            ),
            _ => None,
        }
    }

    pub fn take_stray(&mut self, key: Key) -> Option<Stray> {
        let index = self.strays.iter().position(|stray| stray.key == key)?;
        Some(self.strays.swap_remove(index))
    }
}
