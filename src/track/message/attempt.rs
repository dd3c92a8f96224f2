//! One transmission of a TPDU over all the interfaces that showed it.

use smallvec::SmallVec;

use super::hops::Legs;
use super::sighting::Sighting;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::Conversation;
use crate::pdu::tp::Timestamp;
use crate::track::subscriber::Identity;
use crate::track::tpdu_summary::TpduSummary;
use crate::track::{Kind, Leg, Outcome, Stamp};

/// How far an attempt got.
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
}

pub(super) struct Attempt {
    pub kind: Kind,
    pub legs: SmallVec<[Leg; 1]>,
    pub start: Time,
    pub verdict: Verdict,
    /// Of its first leg, with the identities that any leg gave.
    pub conversation: Conversation,
    pub request: Option<Stamp>,
    pub tpdu: Box<[u8]>,
    pub tpdu_summary: Option<TpduSummary>,
    pub accepted_at: Option<Timestamp>,
    /// Its leg in the core may still be open.
    pub awaits_core: bool,
}

impl Attempt {
    /// `legs` is not empty.
    pub fn of(legs: &mut Legs, awaits_core: bool) -> Self {
        let first = &legs[0];
        let kind = first.leg.kind;
        let conversation = Conversation {
            imsi: legs.iter().find_map(|leg| leg.conversation.imsi),
            msisdn: legs.iter().find_map(|leg| leg.conversation.msisdn),
            ..first.conversation
        };
        // The receiving side knows best how it ended, and an answer says more than its absence.
        let weight = |leg: &Sighting| {
            let is_receiver = leg.is_core() != (kind == Kind::Mt);
            (
                leg.leg.outcome != Outcome::Incomplete,
                is_receiver,
                leg.answer.is_some(),
                leg.depth(),
            )
        };
        let decisive = (0..legs.len())
            .max_by_key(|&index| weight(&legs[index]))
            .unwrap_or_default();
        let end = legs.iter().map(|leg| leg.leg.end).max().unwrap_or_default();
        let Leg { id, outcome, .. } = legs[decisive].leg;
        Self {
            kind,
            start: first.leg.start,
            request: first.request,
            tpdu_summary: first.tpdu_summary,
            conversation,
            legs: match legs.as_slice() {
                [only] => SmallVec::from_buf([only.leg]),
                all => all.iter().map(|leg| leg.leg).collect(),
            },
            accepted_at: legs.iter().find_map(|leg| leg.accepted_at),
            verdict: Verdict {
                outcome,
                id,
                reason: legs[decisive].reason.take(),
                end,
            },
            tpdu: std::mem::take(&mut legs[0].tpdu),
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
