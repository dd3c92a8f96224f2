//! The one repeat of an RP-SMMA (TS 24.011 6.3.3.1): the SMR's state "Wait for RETRANS timer", which
//! lasts from one transfer to the next.

use crate::Rule;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::settings::Limits;
use crate::track::timers::SHORTEST_REAL_INTERVAL;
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
    end: Option<(Ending, Time, Stamp)>,
}

impl Smma {
    /// Judges a new RP-SMMA against the one before.
    pub fn follow(
        before: Option<&Self>,
        transfer: &Transfer,
        limits: &Limits,
        now: Time,
    ) -> (Self, Option<Claim>) {
        let verdict = before
            .zip(transfer.request)
            .and_then(|(before, at)| before.judge_next(transfer.rp_ref, at, limits, now));
        let (is_repeat, claim) = verdict.unwrap_or_default();
        let next = Self {
            transfer: transfer.id,
            conversation: transfer.conversation,
            reference: transfer.rp_ref,
            is_repeat,
            sent: now,
            end: None,
        };
        (next, claim.map(|claim| claim.blame(Blame::Ms)))
    }

    pub fn ended(&mut self, end: Ending, transfer: &Transfer, now: Time) {
        let at = transfer.answer.or(transfer.request);
        self.end = at.map(|at| (end, now, at));
    }

    /// When it is clear that the repeat will not come, if one is owed.
    pub fn repeat_overdue(&self, limits: &Limits) -> Option<Time> {
        let (end, at, _) = self.end.filter(|_| !self.is_repeat)?;
        (end == Ending::TemporaryFailure)
            .then(|| at + limits.tram_max + CONNECTION_SET_UP + limits.slack)
    }

    pub fn no_repeat(&self, limits: &Limits) -> Option<Claim> {
        let (.., at) = self.end?;
        let message = format!(
            "the phone did not repeat its RP-SMMA within {} of the temporary failure",
            limits.tram_max
        );
        Some(
            Claim::new(Rule::SMMA_NO_RETRY, at, message)
                .blame(Blame::Ms)
                .expected("one repeat when TRAM expires"),
        )
    }

    /// Whether the next one is the repeat of this one, and what is wrong with it.
    fn judge_next(
        &self,
        reference: Option<u8>,
        at: Stamp,
        limits: &Limits,
        now: Time,
    ) -> Option<(bool, Option<Claim>)> {
        let (end, ended, _) = self.end?;
        let (pause, after, shortest, longest) = match end {
            Ending::Abandoned | Ending::Other => return None,
            Ending::Silence => (
                now - self.sent,
                "an unanswered one",
                limits.tr1m_min + limits.tram_min,
                limits.tr1m_max + limits.tram_max,
            ),
            Ending::TemporaryFailure => (
                now - ended,
                "a temporary failure",
                limits.tram_min,
                limits.tram_max,
            ),
            Ending::PermanentFailure => (
                now - ended,
                "a permanent failure",
                limits.tram_min,
                limits.tram_max,
            ),
            Ending::CpError => (now - ended, "a CP-ERROR", limits.tram_min, limits.tram_max),
        };
        if !(SHORTEST_REAL_INTERVAL..=longest + LATEST_REPEAT).contains(&pause) {
            return None;
        }
        let head_start = if end == Ending::Silence {
            CONNECTION_SET_UP
        } else {
            Span::ZERO
        };
        let is_on_time = (shortest - head_start - limits.slack
            ..=longest + CONNECTION_SET_UP + limits.slack)
            .contains(&pause);
        if self.is_repeat || matches!(end, Ending::PermanentFailure | Ending::CpError) {
            let after = if self.is_repeat {
                "the failure of its one repeat"
            } else {
                after
            };
            let claim = Claim::new(
                Rule::SMMA_RETRY_NOT_ALLOWED,
                at,
                format!("the phone sent RP-SMMA again {pause} after {after}"),
            )
            .expected("one repeat at most, and only after a temporary failure or silence");
            return is_on_time.then_some((true, Some(claim)));
        }
        let claim = if let Some(reference) = reference.filter(|_| reference == self.reference) {
            let message = format!(
                "the phone repeated RP-SMMA {pause} after {after}, with the same reference {reference}"
            );
            let claim = Claim::new(Rule::SMMA_SAME_REFERENCE, at, message)
                .expected("another reference in the repeat");
            // Silence may be an answer that the capture missed.
            Some(claim.doubtful_if(!is_on_time || end == Ending::Silence))
        } else {
            (!is_on_time).then(|| {
                Claim::new(
                    Rule::SMMA_RETRY_TIMING,
                    at,
                    format!("the phone repeated RP-SMMA {pause} after {after}"),
                )
                .expected(format!("the repeat after {shortest} to {longest}"))
            })
        };
        Some((true, claim))
    }
}
