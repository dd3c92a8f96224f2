//! One transmission of a TPDU over all the interfaces that showed it.

use smallvec::SmallVec;

use super::leg::FinishedLeg;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::Conversation;
use crate::pdu::tp::Timestamp;
use crate::track::record::Leg;
use crate::track::subscriber::Identity;
use crate::track::tpdu_summary::TpduSummary;
use crate::track::transfer::{Kind, Outcome, Stamp};

/// How far a transmission got.
pub(super) struct Verdict {
    pub outcome: Outcome,
    /// The transfer that shows it.
    pub id: u64,
    pub reason: Option<String>,
    pub end: Time,
}

impl Verdict {
    /// Leaves it without its reason.
    pub fn take(&mut self) -> Self {
        Self {
            reason: self.reason.take(),
            ..*self
        }
    }

    pub fn is_acked(&self) -> bool {
        self.outcome == Outcome::Acked
    }
}

pub(super) struct Transmission {
    pub kind: Kind,
    pub legs: SmallVec<[Leg; 1]>,
    pub start: Time,
    pub verdict: Verdict,
    /// Of its first leg, with the identities that any leg gave.
    pub conversation: Conversation,
    pub request: Option<Stamp>,
    pub tpdu: Box<[u8]>,
    pub summary: Option<TpduSummary>,
    pub accepted_at: Option<Timestamp>,
    /// Its leg in the core may still be open.
    pub awaits_core: bool,
}

impl Transmission {
    /// `legs` is not empty.
    pub fn of(legs: &[FinishedLeg], awaits_core: bool) -> Self {
        let first = &legs[0];
        // The receiving side knows best how it ended, and an answer says more than its absence.
        let weight = |leg: &&FinishedLeg| {
            let is_receiver = leg.is_core() != (first.kind == Kind::Mt);
            let is_decided = leg.outcome != Outcome::Incomplete;
            (is_decided, is_receiver, leg.answer.is_some(), leg.segment())
        };
        let decisive = legs.iter().max_by_key(weight).unwrap_or(first);
        Self {
            kind: first.kind,
            legs: legs.iter().map(FinishedLeg::brief).collect(),
            start: first.start,
            verdict: Verdict {
                outcome: decisive.outcome,
                id: decisive.id,
                reason: decisive.reason.clone(),
                end: legs.iter().map(|leg| leg.end).max().unwrap_or_default(),
            },
            conversation: Conversation {
                imsi: legs.iter().find_map(|leg| leg.conversation.imsi),
                msisdn: legs.iter().find_map(|leg| leg.conversation.msisdn),
                ..first.conversation
            },
            request: first.request,
            tpdu: first.tpdu().into(),
            summary: first.tpdu_summary,
            accepted_at: legs.iter().find_map(FinishedLeg::accepted_at),
            awaits_core,
        }
    }

    pub fn identity(&self) -> Identity {
        Identity::of(&self.conversation)
    }

    /// The number of the phone on this side of the service centre.
    pub fn number(&self) -> Option<Digits> {
        self.conversation.msisdn
    }
}
