//! What became of a message, once nothing more can join it.

use super::context::Context;
use super::open_message::{OpenMessage, Part};
use super::verdict::Failure;
use crate::Rule;
use crate::base::time::Span;
use crate::event::{Node, Role};
use crate::track::obstacle::Attempt;
use crate::track::record::Message;
use crate::track::recorder::Claim;
use crate::track::transfer::{Kind, Outcome};

const NOT_REACHED: &str = "not-reached";
const NOT_FORWARDED: &str = "not-forwarded";
/// A service centre passes a message on within seconds. A trace that ends sooner than this after
/// it took one does not show that it kept it.
const FORWARDING_TIME: Span = Span::seconds(30);

/// `is_early` if it is closed before its time, so that what it lacks proves nothing.
pub(super) fn report(message: &mut OpenMessage, is_early: bool, cx: &mut Context) {
    let missing = missing_parts(message);
    if let (Some(first), Some(missing)) = (&message.first_part, &missing)
        && !is_early
        && !cx
            .recorder
            .gap_after(first.conversation.path, first.at.frame)
    {
        let text = format!("this is a part of a concatenated message, and {missing}");
        let claim = Claim::new(Rule::TP_PARTS_MISSING, first.at, text);
        cx.recorder
            .raise_apart(&first.conversation, Some(first.transfer), claim);
    }
    let failure = failed_part(message)
        .or_else(|| message.failure.take())
        .or_else(|| (!is_early).then(|| undelivered(message, cx))?)
        .or_else(|| {
            let (last, first) = (message.legs.last()?, message.first_part.as_ref());
            let at = (first.map_or(last.frame, |first| first.at.frame), None);
            Some(Failure::new(
                (Outcome::Incomplete, last.id),
                "parts-missing",
                at,
                missing?,
            ))
        });
    message.legs.sort_by_key(|leg| leg.id);
    let [sender_imsi, recipient_imsi] = [0, 1].map(|side| {
        let known = || {
            cx.directory
                .imsi_of(message.parties[side]?, || message.number(side))
        };
        message.imsis[side].or_else(known)
    });
    let mut record = Message {
        content: None,
        legs: std::mem::take(&mut message.legs),
        outcome: Outcome::Acked,
        stopped_at: None,
        reason: None,
        cause: None,
        remarks: std::mem::take(&mut message.remarks),
        status: message.status,
        sender_imsi,
        recipient_imsi,
        numbers: message.numbers,
        parts: message.parts.iter_mut().map(Part::take_tpdu).collect(),
    };
    if let Some(mut failure) = failure {
        failure.tell_tries();
        (record.outcome, record.stopped_at) = (failure.outcome, Some(failure.transfer));
        (record.reason, record.cause) = (Some(failure.reason), Some(failure.cause));
    }
    cx.close(record);
}

/// The first of the parts that fared worst.
fn failed_part(message: &mut OpenMessage) -> Option<Box<Failure>> {
    let failures = message.parts.iter_mut().filter_map(|part| {
        let verdict = part.deliver.as_mut().or(part.submit.as_mut())?;
        Some((part.number, verdict.failure.take()?))
    });
    let (number, mut failure) = failures.min_by_key(|(_, failure)| failure.outcome)?;
    if message.total > 1 {
        failure.reason = format!("part {number} of {}: {}", message.total, failure.reason);
    }
    Some(failure)
}

fn missing_parts(message: &OpenMessage) -> Option<String> {
    let total = message.total;
    let missing = usize::from(total)
        .checked_sub(message.parts.len())
        .filter(|&missing| missing > 0)?;
    let first = (1..=total).find(|&number| message.part(number).is_none())?;
    Some(match missing {
        1 => format!("the trace lacks part {first} of {total}"),
        _ => format!("the trace lacks {missing} of its {total} parts, among them part {first}"),
    })
}

/// A service centre accepted it, and the trace would have shown a delivery but holds none.
fn undelivered(message: &mut OpenMessage, cx: &mut Context) -> Option<Box<Failure>> {
    let accepted = message.accepted.filter(|_| message.status.is_none())?;
    let recipient = cx.directory.recipient(message.parties[1]?)?;
    if message.parts.len() < message.total.into() || recipient.last_delivery >= accepted.time {
        return None;
    }
    let submit = *(message.legs.iter().filter(|leg| leg.kind == Kind::Mo))
        .max_by_key(|leg| leg.carrier.descriptor().segment)?;
    if let Some((time, failure)) = &recipient.unreached
        && *time >= accepted.time
    {
        let mut failure = failure.clone();
        failure.transfer = submit.id;
        if let Some(imsi) = recipient.imsi {
            let is_for_it = |own: &Attempt| own.kind == Kind::Mt && own.start >= submit.start;
            cx.attempts.claim(imsi, is_for_it);
        }
        return Some(failure);
    }
    let route = message.route.take();
    let is_in_sight = recipient.in_sight_since <= accepted.time;
    let waited = cx.recorder.now - route.as_ref().map_or(accepted.time, |route| route.time);
    if !(is_in_sight || route.is_some() && submit.carrier.is_core())
        || waited < FORWARDING_TIME
        || cx.directory.last_anonymous_delivery >= accepted.time
        || cx.recorder.gap_after(accepted.path, submit.frame)
    {
        return None;
    }
    let (paged, frame) = recipient.last_paging;
    if paged >= accepted.time {
        let reason = format!(
            "the recipient was paged after the message was accepted, but no delivery followed in {waited}"
        );
        let at = (frame, Some(Node::unnamed(Role::Phone)));
        return Some(Failure::new(
            (Outcome::Failed, submit.id),
            NOT_REACHED,
            at,
            reason,
        ));
    }
    // Outside the core, the trace does not show which node behind the interface kept it.
    let centre = submit.ends[1];
    let who = if submit.carrier.is_core() {
        centre.role
    } else {
        Role::Network
    }
    .name();
    let (last, reason) = match &route {
        Some(route) => (
            route.leg,
            format!(
                "the {who} accepted it and had its routing query answered, but it was not forwarded in the next {waited}"
            ),
        ),
        None => (
            submit,
            format!(
                "the {who} accepted it, but it was not forwarded in the next {waited}, although the recipient is registered in this trace"
            ),
        ),
    };
    let at = (last.frame, Some(centre));
    let mut failure = Failure::new((Outcome::Failed, last.id), NOT_FORWARDED, at, reason);
    if let Some(route) = route {
        message.legs.push(route.leg);
        failure.cause.hints.extend(route.hint);
    }
    Some(failure)
}
