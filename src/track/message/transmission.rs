//! One transmission of a TPDU over all the interfaces that showed it.

use smallvec::SmallVec;

use super::answering::Answering;
use super::diagnosis;
use super::leg::FinishedLeg;
use super::stop::NO_ANSWER;
use super::verdict::{Failure, Verdict};
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::event::Conversation;
use crate::pdu::map::waiting_flags;
use crate::pdu::tp::Timestamp;
use crate::track::cause::Remark;
use crate::track::record::Leg;
use crate::track::recorder::Recorder;
use crate::track::subscriber::Identity;
use crate::track::tpdu_summary::TpduSummary;
use crate::track::transfer::{Kind, Outcome, Stamp};

pub(super) struct Transmission {
    pub kind: Kind,
    pub legs: SmallVec<[Leg; 1]>,
    pub start: Time,
    pub verdict: Verdict,
    pub remarks: Vec<Remark>,
    /// The trace shows no request, but only an answer or a stray message.
    pub is_fragment: bool,
    /// What a node said beside a successful answer, such as the flags of informServiceCentre.
    pub hint: Option<String>,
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
    pub fn of(
        legs: &[FinishedLeg],
        awaits_core: bool,
        answering: &Answering,
        recorder: &mut Recorder,
    ) -> Self {
        let first = &legs[0];
        // The receiving side knows best how it ended, and an answer says more than its absence.
        let weight = |leg: &&FinishedLeg| {
            let is_receiver = leg.is_core() != (first.kind == Kind::Mt);
            let is_decided = leg.outcome != Outcome::Incomplete;
            (is_decided, is_receiver, leg.answer.is_some(), leg.segment())
        };
        let decisive = legs.iter().max_by_key(weight).unwrap_or(first);
        let mut verdict = Verdict {
            outcome: decisive.outcome,
            end: legs.iter().map(|leg| leg.end).max().unwrap_or_default(),
            is_unconfirmed: false,
            failure: None,
        };
        if let Some(reason) = answering.passed_over(decisive, recorder) {
            let at = (decisive.asked().frame, Some(decisive.receiver()));
            verdict.outcome = Outcome::Failed;
            verdict.failure = Some(Failure::new(
                (Outcome::Failed, decisive.id),
                NO_ANSWER,
                at,
                reason,
            ));
        } else if !verdict.is_acked() {
            verdict.failure = Some(diagnosis::failure(legs, decisive));
        }
        let remarks = diagnosis::remarks(legs, verdict.outcome);
        verdict.is_unconfirmed = remarks
            .iter()
            .any(|remark| remark.name != Remark::DUPLICATE);
        Self {
            is_fragment: legs.iter().all(|leg| {
                leg.request.is_none() && !(leg.is_core() && leg.outcome == Outcome::Failed)
            }),
            remarks,
            hint: legs
                .iter()
                .find_map(|leg| waiting_flags::in_words(leg.core.waiting_flags?))
                .map(|flags| format!("the HLR's routing answer came with {flags}")),
            kind: first.kind,
            legs: legs.iter().map(|leg| leg.brief()).collect(),
            start: first.start,
            verdict,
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
