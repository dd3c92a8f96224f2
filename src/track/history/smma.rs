//! The one repeat of an RP-SMMA (TS 24.011 6.3.3.1): the SMR's state "Wait for RETRANS timer", which
//! lasts from one transfer to the next.

use crate::Rule;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::settings::Limits;
use crate::track::timers::{Moment, SHORTEST_REAL_INTERVAL};
use crate::track::transfer::{Stamp, Transfer};

/// The phone's timers start before its connection is up, which takes up to this long.
pub(in crate::track) const CONNECTION_SET_UP: Span = Span::seconds(5);
/// An RP-SMMA that comes this long after a repeat was due is taken for a fresh one.
const LATEST_REPEAT: Span = Span::seconds(60);

/// How a request ended, as far as the rules on repeating it tell the ways apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::track) enum Ending {
    TemporaryFailure,
    PermanentFailure,
    CpError,
    /// TR1M expired.
    Silence,
    /// Its opener put another request in its place, which is a finding of its own.
    Abandoned,
    /// Success, or an end that says nothing about a repeat.
    Other,
}

/// A subscriber's latest RP-SMMA.
pub(super) struct Smma {
    pub transfer: u64,
    pub conversation: Conversation,
    reference: Option<u8>,
    /// The RETRANS flag.
    pub is_repeat: bool,
    sent: Time,
    pub end: Option<(Ending, Moment)>,
}

impl Smma {
    /// Judges a new RP-SMMA against the one before.
    pub fn follow(
        before: Option<&Self>,
        transfer: &Transfer,
        now: Moment,
        limits: &Limits,
    ) -> (Self, Option<Claim>) {
        let verdict = before.and_then(|before| before.judge_next(transfer.rp_ref, now, limits));
        let (is_repeat, claim) = verdict.unwrap_or_default();
        let next = Self {
            transfer: transfer.id,
            conversation: transfer.conversation,
            reference: transfer.rp_ref,
            is_repeat,
            sent: now.clock,
            end: None,
        };
        (next, claim)
    }

    pub fn no_repeat(&self, limits: &Limits) -> Option<Claim> {
        let (at, tram) = (self.end?.1.at, limits.tram_max);
        let deed = format!("did not repeat its RP-SMMA within {tram} of the temporary failure");
        Some(blame_phone(Rule::SMMA_NO_RETRY, at, &deed).expected("one repeat when TRAM expires"))
    }

    /// Whether the next one is the repeat of this one, and what is wrong with it.
    fn judge_next(
        &self,
        reference: Option<u8>,
        now: Moment,
        limits: &Limits,
    ) -> Option<(bool, Option<Claim>)> {
        let (end, ended) = self.end?;
        let after = match end {
            Ending::Abandoned | Ending::Other => return None,
            _ if self.is_repeat => "the failure of its one repeat",
            Ending::Silence => "an unanswered one",
            Ending::TemporaryFailure => "a temporary failure",
            Ending::PermanentFailure => "a permanent failure",
            Ending::CpError => "a CP-ERROR",
        };
        let (mut shortest, mut longest) = (limits.tram_min, limits.tram_max);
        let (mut pause, mut earliest) = (now.since(ended), shortest);
        if end == Ending::Silence {
            (shortest, longest) = (shortest + limits.tr1m_min, longest + limits.tr1m_max);
            (pause, earliest) = (now.clock - self.sent, shortest - CONNECTION_SET_UP);
        }
        if !(SHORTEST_REAL_INTERVAL..=longest + LATEST_REPEAT).contains(&pause) {
            return None;
        }
        let latest = longest + CONNECTION_SET_UP;
        let is_on_time = (earliest - limits.slack..=latest + limits.slack).contains(&pause);
        if self.is_repeat || matches!(end, Ending::PermanentFailure | Ending::CpError) {
            let deed = format!("sent RP-SMMA again {pause} after {after}");
            let claim = blame_phone(Rule::SMMA_RETRY_NOT_ALLOWED, now.at, &deed)
                .expected("one repeat at most, and only after a temporary failure or silence");
            return is_on_time.then_some((true, Some(claim)));
        }
        let deed = format!("repeated RP-SMMA {pause} after {after}");
        let claim = if let Some(reference) = reference.filter(|_| reference == self.reference) {
            let deed = format!("{deed}, with the same reference {reference}");
            let claim = blame_phone(Rule::SMMA_SAME_REFERENCE, now.at, &deed)
                .expected("another reference in the repeat");
            // Silence may be an answer that the capture missed.
            Some(claim.doubtful_if(!is_on_time || end == Ending::Silence))
        } else {
            let expected = format!("the repeat after {shortest} to {longest}");
            (!is_on_time)
                .then(|| blame_phone(Rule::SMMA_RETRY_TIMING, now.at, &deed).expected(expected))
        };
        Some((true, claim))
    }
}

/// `deed` follows "the phone".
pub(super) fn blame_phone(rule: Rule, at: Stamp, deed: &str) -> Claim {
    Claim::new(rule, at, format!("the phone {deed}")).blame(Blame::Ms)
}
