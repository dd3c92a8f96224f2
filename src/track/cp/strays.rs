//! CP messages for which no transaction is open (TS 24.011 9.2.2).

use super::findings::CpFindings;
use super::message::{CpBody, Heard, Key};
use crate::base::time::Time;
use crate::track::context::{Context, Coverage};
use crate::track::recorder::Claim;
use crate::track::rp::duty::{Force, Stimulus};
use crate::track::rp::findings;
use crate::track::timers::Moment;

/// The first such message on a TI, kept so that its consequences raise nothing more.
pub(super) struct Stray {
    key: Key,
    pub when: Moment,
    /// A responder's CP-ACK, whose CP-DATA may have been missed.
    pub is_first_ack: bool,
    /// The trace would have shown the start of its transaction.
    is_suspect: bool,
    /// The finding on it, which waits for `crossing` in case an answer follows that it belongs to.
    pub held: Option<Claim>,
}

impl Stray {
    fn due(&self, cx: &Context) -> Time {
        let wait = self
            .held
            .as_ref()
            .map_or(cx.linger(), |_| cx.limits.crossing);
        self.when.clock + wait
    }
}

#[derive(Default)]
pub(super) struct Strays(Vec<Stray>);

impl Strays {
    /// Returns what a phone must do about the message.
    pub fn hear(
        &mut self,
        heard: &Heard,
        coverage: &Coverage,
        cx: &mut Context,
    ) -> Option<Stimulus> {
        let (message, from, when) = (heard.message, heard.from, heard.when);
        let (key, conversation) = (message.key(from), coverage.conversation());
        let say = CpFindings::on(heard);
        let earlier = self.0.iter().find(|stray| stray.key == key);
        let is_sequel = earlier.is_some() || heard.is_provoked;
        let is_repeated_fault = message.has_reserved_ti() && is_sequel;
        for flaw in message.flaws.iter().filter(|_| !is_repeated_fault) {
            let claim = findings::flaw(flaw, Some(from), when.at);
            cx.recorder.raise_apart(conversation, None, claim);
        }
        let is_well_formed = !message.has_reserved_ti()
            && !matches!(message.body, CpBody::TooShort | CpBody::UnknownType);
        let is_suspect =
            is_well_formed && !is_sequel && coverage.knows_all_of(key.opener, when, cx);
        let is_judged = is_suspect || earlier.is_some_and(|stray| stray.is_suspect);
        if matches!(message.body, CpBody::Error(_)) && is_well_formed && !is_judged {
            let claim = say.error_without_transaction(message);
            cx.recorder.raise_apart(conversation, None, claim);
        }
        if earlier.is_none() {
            let is_ack = is_well_formed && matches!(message.body, CpBody::Ack);
            self.0.push(Stray {
                key,
                when,
                is_first_ack: is_ack && message.from_responder,
                is_suspect,
                held: is_suspect.then(|| say.unknown_ti(message)),
            });
        }
        match message.body {
            _ if message.has_reserved_ti() => message.stimulus().filter(|_| !is_sequel),
            _ if !is_well_formed => Some(message.stimulus()?.at_most(Force::Doubtful)),
            CpBody::Ack if is_suspect => Some(Stimulus::ACK_ON_UNKNOWN_TI),
            CpBody::Error(_) if is_suspect => Some(Stimulus::ERROR_ON_UNKNOWN_TI),
            _ => None,
        }
    }

    pub fn take(&mut self, key: Key) -> Option<Stray> {
        let index = self.0.iter().position(|stray| stray.key == key)?;
        Some(self.0.swap_remove(index))
    }

    #[inline]
    pub fn due(&self, cx: &Context) -> Time {
        self.0
            .iter()
            .map(|stray| stray.due(cx))
            .fold(Time::MAX, Time::min)
    }

    /// Raises the findings that are due before `until`, and forgets the messages that are old.
    pub fn raise_held(&mut self, until: Time, coverage: &Coverage, cx: &mut Context) {
        for stray in &mut self.0 {
            if stray.due(cx) < until
                && let Some(claim) = stray.held.take()
            {
                cx.recorder
                    .raise_apart(coverage.conversation(), None, claim);
            }
        }
        self.0.retain(|stray| stray.due(cx) >= cx.recorder.now);
    }
}
