//! Judges the serving node, which passes a message between the radio side and the core.

use super::leg::FinishedLeg;
use super::mapping;
use crate::Rule;
use crate::base::time::Span;
use crate::event::Carrier;
use crate::pdu::cause::rp_words;
use crate::pdu::map::codes::error;
use crate::track::record::Blame;
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Kind, Outcome};

/// Probes on two links do not order frames more exactly than this.
pub(super) const ORDER_UNCERTAINTY: Span = Span::millis(10);

pub(super) fn judge_more_messages(leg: &mut FinishedLeg, recorder: &mut Recorder) {
    if leg.core.more_messages
        && leg.kind == Kind::Mt
        && leg.tpdu_summary.is_some_and(|tpdu| !tpdu.more_messages)
        && let Some(at) = leg.request
    {
        let message = "the request announces more messages, while TP-MMS in its TPDU says that none are waiting";
        let claim = Claim::new(Rule::MORE_MESSAGES_MISMATCH, at, message);
        leg.raise(claim.blame(Blame::Gateway), recorder);
    }
}

/// `legs` are those of one transmission, in the order in which they started.
pub(super) fn judge(legs: &mut [FinishedLeg], recorder: &mut Recorder) {
    let indexed = || legs.iter().enumerate();
    let radio = indexed()
        .filter(|(_, leg)| !leg.is_core())
        .max_by_key(|(_, leg)| (leg.segment(), leg.answer.is_some()));
    let Some((radio, radio_leg)) = radio else {
        return;
    };
    let mut in_core = indexed().filter(|(_, leg)| leg.is_core());
    let nearest = if radio_leg.kind == Kind::Mt {
        in_core.next_back()
    } else {
        in_core.next()
    };
    let Some((core, core_leg)) = nearest else {
        return;
    };
    let is_same_hop = |leg: &FinishedLeg| {
        leg.carrier() == core_leg.carrier()
            && leg.conversation.ends[0] == core_leg.conversation.ends[0]
    };
    let second = in_core.find(|(_, leg)| is_same_hop(leg));
    if let Some((second, second_leg)) = second {
        if radio_leg.kind == Kind::Mo
            && radio_leg.retransmissions > 0
            && let (Some(sent), Some(first), Some(at)) =
                (radio_leg.request, core_leg.request, second_leg.request)
        {
            let message = format!(
                "the RP-DATA of frame {}, which the phone retransmitted, was forwarded again after frame {}",
                sent.frame, first.frame
            );
            let claim = Claim::new(Rule::FORWARDED_TWICE, at, message)
                .expected("one forward for an RP-DATA, however often CP repeats it");
            legs[second].raise(claim.blame(Blame::ServingNode), recorder);
        }
        // With two answers in the core, either may be the one that was relayed.
        return;
    }
    if let Ok([radio, core]) = legs.get_disjoint_mut([radio, core]) {
        judge_pair(radio, core, recorder);
    }
}

pub(super) fn judge_pair(radio: &mut FinishedLeg, core: &mut FinishedLeg, recorder: &mut Recorder) {
    let is_mt = radio.kind == Kind::Mt;
    // The serving node receives the request on the outer leg, and owes the answer there.
    let (outer, inner) = if is_mt { (core, radio) } else { (radio, core) };
    if let (Some(before), Some(after), Some(at)) =
        (outer.service_centre, inner.service_centre, inner.request)
        && before != after
    {
        let message = format!(
            "the service centre is \"{after}\" {}, after \"{before}\" {}",
            place(inner),
            place(outer)
        );
        inner.raise(Claim::new(Rule::SC_ADDRESS_CHANGED, at, message), recorder);
    }
    let claims = match (outer.outcome, inner.outcome) {
        (Outcome::Acked, Outcome::Acked) => [premature_ack(outer, inner), None],
        (Outcome::Acked, Outcome::Rejected | Outcome::Failed)
        | (Outcome::Rejected, Outcome::Acked) => [mismatch(outer, inner), None],
        (Outcome::Rejected, Outcome::Rejected | Outcome::Failed) => {
            [cause_mapping(outer, inner), lost_report(outer, inner)]
        }
        (Outcome::Failed | Outcome::Incomplete, Outcome::Acked | Outcome::Rejected) => {
            [not_relayed(outer, inner, recorder), None]
        }
        _ => [None, None],
    };
    for claim in claims.into_iter().flatten() {
        outer.raise(claim.blame(Blame::ServingNode), recorder);
    }
}

fn place(leg: &FinishedLeg) -> &'static str {
    if leg.is_core() {
        "in the core"
    } else {
        "on the radio side"
    }
}

/// Such as `RP-ERROR 22 (memory capacity exceeded) in frame 12`.
pub(super) fn ending(leg: &FinishedLeg) -> String {
    let what = match (
        leg.outcome,
        leg.core.error,
        leg.rp_cause,
        leg.cp_cause,
        leg.sip_status,
    ) {
        (Outcome::Acked, ..) if leg.is_core() => "a result".to_owned(),
        (Outcome::Acked, ..) => "RP-ACK".to_owned(),
        (_, Some(error), ..) => mapping::name((error, leg.core.failure_cause)),
        (_, _, Some(cause), ..) => format!("RP cause {cause} ({})", rp_words(cause)),
        (_, _, _, Some(cause), _) => format!("CP-ERROR {cause}"),
        (.., Some(status @ 300..)) => format!("SIP status {status}"),
        (Outcome::Rejected, ..) => "an error".to_owned(),
        _ if leg.core.aborted => "an abort".to_owned(),
        _ => "a failure without an answer".to_owned(),
    };
    match leg.answer {
        Some(answer) => format!("{what} in frame {}", answer.frame),
        None => format!("{what} (transfer {})", leg.id),
    }
}

fn relayed(outer: &FinishedLeg, inner: &FinishedLeg) -> String {
    format!("{} was passed on as {}", ending(inner), ending(outer))
}

fn mismatch(outer: &FinishedLeg, inner: &FinishedLeg) -> Option<Claim> {
    Some(
        Claim::new(Rule::OUTCOME_MISMATCH, outer.answer?, relayed(outer, inner))
            .expected("the same outcome on both legs"),
    )
}

fn premature_ack(outer: &FinishedLeg, inner: &FinishedLeg) -> Option<Claim> {
    let (given, received) = (outer.answer?, inner.answer?);
    let lead = received.time - given.time;
    (lead > ORDER_UNCERTAINTY.max(outer.skew).max(inner.skew)).then(|| {
        let message = format!(
            "success was reported {} {lead} before {} {}",
            place(outer),
            ending(inner),
            place(inner)
        );
        Claim::new(Rule::ACK_BEFORE_OUTCOME, given, message)
            .expected("an answer only when the other leg has had its own")
    })
}

fn cause_mapping(outer: &FinishedLeg, inner: &FinishedLeg) -> Option<Claim> {
    let at = outer.answer?;
    // An answer that came first was the serving node's own verdict, such as a timeout.
    if inner
        .answer
        .map(|answer| answer.time)
        .or(inner.cut_off())
        .is_some_and(|ended| ended - at.time > ORDER_UNCERTAINTY.max(outer.skew).max(inner.skew))
    {
        return None;
    }
    let allowed: Vec<String> = if outer.carrier() == Carrier::Gsup
        || inner.carrier() == Carrier::Gsup
    {
        // GSUP carries the RP cause itself.
        let (given, received) = (outer.rp_cause?, inner.rp_cause?);
        (given != received).then(|| vec![format!("RP cause {received}")])?
    } else if outer.is_core() {
        let errors = mapping::core_errors(inner.rp_cause, inner.cp_cause, inner.sip_status);
        let (error, cause) = (outer.core.error?, outer.core.failure_cause);
        let fits = |&(allowed, inside): &mapping::CoreError| {
            allowed == error && (cause.is_none() || inside == cause)
        };
        (!errors.iter().any(fits)).then(|| errors.iter().copied().map(mapping::name).collect())?
    } else {
        let causes = mapping::rp_causes(outer.kind, &inner.core);
        (!causes.contains(&outer.rp_cause?)).then(|| {
            causes
                .iter()
                .map(|&cause| format!("RP cause {cause} ({})", rp_words(cause)))
                .collect()
        })?
    };
    (!allowed.is_empty()).then(|| {
        Claim::new(Rule::CAUSE_MAPPING, at, relayed(outer, inner)).expected(allowed.join(" or "))
    })
}

fn lost_report(outer: &FinishedLeg, inner: &FinishedLeg) -> Option<Claim> {
    let (at, received, report) = (outer.answer?, inner.answer?, inner.report_tpdu()?);
    let core = if outer.is_core() { outer } else { inner };
    // Only sm-DeliveryFailure has a place for it, from version 2 on.
    let has_place =
        core.core.error == Some(error::DELIVERY_FAILURE) && core.core.version != Some(1);
    (has_place && outer.report_tpdu() != Some(report) && received.time <= at.time).then(|| {
        let fate = if outer.report_tpdu().is_some() {
            "differs"
        } else {
            "is missing"
        };
        let message = format!(
            "the report TPDU of the error in frame {} {fate} {}",
            received.frame,
            place(outer)
        );
        Claim::new(Rule::REPORT_NOT_RELAYED, at, message).expected("the report passed on as it is")
    })
}

fn not_relayed(outer: &FinishedLeg, inner: &FinishedLeg, recorder: &Recorder) -> Option<Claim> {
    let (asked, answered) = (outer.request?, inner.answer?);
    let limits = &recorder.settings.limits;
    let had_the_chance = outer
        .cut_off()
        .is_none_or(|cut_off| cut_off - answered.time > limits.crossing);
    let is_overdue = outer.outcome == Outcome::Failed
        || recorder.now - recorder.steady(answered.time) > limits.mt_answer;
    (outer.is_watched && had_the_chance && is_overdue).then(|| {
        let message = format!(
            "the transfer ended with {} {}, and no answer followed {}",
            ending(inner),
            place(inner),
            place(outer)
        );
        Claim::new(Rule::OUTCOME_NOT_RELAYED, asked, message)
            .expected("the outcome passed on to the side that asked")
    })
}
