//! How an application's message ended, and whether its receipts agree with the network.

use super::message::{AppMessage, FinalReceipt, Part, Sent};
use super::receivers::Receivers;
use crate::Rule;
use crate::base::terms::{Blame, Kind, Outcome};
use crate::base::time::Span;
use crate::pdu::smpp::{Status, Verdict};
use crate::track::cause::Cause;
use crate::track::message::stop::{NO_ANSWER, PATIENCE, UNSEEN};
use crate::track::record::{Content, Message};
use crate::track::recorder::{Claim, Recorder};

/// How long a receipt may take after the delivery. No version gives a figure.
pub(super) const RECEIPT_WAIT: Span = Span::seconds(120);
/// The causes after which a centre makes no further attempt.
const PERMANENT: [&str; 4] = [
    "map-unknownSubscriber",
    "map-teleserviceNotProvisioned",
    "map-callBarred",
    "map-illegalSubscriber",
];

/// Where and why a message stopped.
struct Stop {
    outcome: Outcome,
    transfer: u64,
    reason: Option<String>,
    cause: Cause,
}

impl Stop {
    fn at_transfer(sent: &Sent) -> Self {
        let receiver = usize::from(sent.leg.kind != Kind::Submit);
        let name = match (sent.says.status.map(Status::of), sent.closed_by) {
            (
                Some(Status {
                    name: "", value, ..
                }),
                _,
            ) => format!("smpp-{value:#x}"),
            (Some(status), _) => format!("smpp-{}", status.name),
            (None, Some(_)) => Rule::SMPP_CLOSED_EARLY.name().into(),
            _ if sent.leg.outcome == Outcome::Failed => NO_ANSWER.into(),
            _ => UNSEEN.into(),
        };
        let node = (sent.leg.outcome != Outcome::Incomplete)
            .then_some(sent.leg.ends[sent.closed_by.unwrap_or(receiver)]);
        let reason = match (sent.says.concatenation, &sent.reason) {
            (Some(place), Some(reason)) if place.total > 1 => {
                Some(format!("part {} of {}: {reason}", place.part, place.total))
            }
            _ => sent.reason.clone(),
        };
        Self {
            outcome: sent.leg.outcome,
            transfer: sent.leg.id,
            reason,
            cause: Cause::new(name, sent.leg.frame, node),
        }
    }

    fn at_receipt(receipt: &FinalReceipt) -> Self {
        let name = format!("receipt-{}", receipt.word().to_ascii_lowercase());
        Self {
            outcome: Outcome::Rejected,
            transfer: receipt.transfer,
            reason: Some(format!(
                "the service centre gave up: its receipt says {}",
                receipt.words()
            )),
            cause: Cause::new(name, receipt.at.frame, Some(receipt.conversation.ends[0])),
        }
    }
}

impl FinalReceipt {
    /// Its state, cut to what a name can hold.
    fn word(&self) -> String {
        self.says
            .state
            .chars()
            .take_while(char::is_ascii_alphabetic)
            .take(16)
            .collect()
    }

    fn words(&self) -> String {
        let is_telling = |error: &&String| error.len() <= 8 && error.chars().any(|c| c != '0');
        match self.says.error.as_ref().filter(is_telling) {
            Some(error) => format!("{} with err:{error}", self.word()),
            None => self.word(),
        }
    }
}

fn receipts(own: &AppMessage, verdict: Verdict) -> impl Iterator<Item = &FinalReceipt> {
    let all = own.parts.iter().filter_map(|part| part.receipt.as_deref());
    all.filter(move |receipt| receipt.verdict == verdict)
}

/// What SMPP alone shows, unless all went well.
fn stop(own: &AppMessage) -> Option<Stop> {
    // A receipt shows that a part was taken, even if the answer was lost.
    let is_open = |part: &&Part| !part.is_accepted() && part.receipt.is_none();
    let unaccepted = own
        .parts
        .iter()
        .filter(is_open)
        .min_by_key(|part| part.sent.leg.outcome);
    let missing = (1..=own.total()).find(|&number| own.part(number).is_none());
    (unaccepted.map(|part| Stop::at_transfer(&part.sent)))
        .or_else(|| receipts(own, Verdict::Failed).next().map(Stop::at_receipt))
        .or_else(|| {
            let (number, head) = (missing?, &own.head().leg);
            Some(Stop {
                outcome: Outcome::Incomplete,
                transfer: head.id,
                reason: Some(format!("the trace lacks part {number} of {}", own.total())),
                cause: Cause::new("parts-missing", head.frame, None),
            })
        })
}

/// The trace ends before SMPP's own timer, but the network gave up while it waited for the answer.
fn outwaited(own: &AppMessage, network: &Message, recorder: &Recorder) -> Option<Stop> {
    let sent = own.head();
    let gave_up = network.cause.as_ref()?.broken_off_at?;
    let waited = gave_up - sent.request.time;
    let is_watched = || (recorder.doubt(&sent.conversation, sent.request.frame)).is_none();
    (sent.leg.outcome == Outcome::Incomplete && waited > PATIENCE && is_watched()).then(|| Stop {
        outcome: Outcome::Failed,
        transfer: sent.leg.id,
        reason: Some(format!(
            "the application did not answer the delivery in the {waited} that the sender waited"
        )),
        cause: Cause::new(NO_ANSWER, sent.request.frame, Some(sent.leg.ends[1])),
    })
}

fn contradiction(own: &AppMessage, network: &Message, recorder: &mut Recorder) {
    let (receipt, text) = match network.outcome {
        Outcome::Acked => {
            let frame = network
                .legs
                .iter()
                .map(|leg| leg.frame)
                .max()
                .unwrap_or_default();
            (
                receipts(own, Verdict::Failed).next(),
                format!("the delivery was acknowledged in frame {frame}"),
            )
        }
        // Of a long message, the first parts may have arrived.
        Outcome::Rejected | Outcome::Failed
            if receipts(own, Verdict::Delivered).count() == own.parts.len()
                && recorder.trust.is_whole() =>
        {
            let reason = network.reason.as_deref().unwrap_or_default();
            (
                receipts(own, Verdict::Delivered).next(),
                format!("every attempt in the trace failed: {reason}"),
            )
        }
        _ => return,
    };
    if let Some(receipt) = receipt {
        let text = format!("the receipt says {}, but {text}", receipt.words());
        let claim = Claim::new(Rule::SMPP_RECEIPT_CONTRADICTED, receipt.at, text)
            .blame(Blame::ServiceCentre);
        recorder.raise_apart(
            &receipt.conversation,
            Some(receipt.transfer),
            claim.expected("the outcome of the delivery"),
        );
    }
}

fn missing_receipt(
    own: &AppMessage,
    network: &Message,
    receivers: &Receivers,
    recorder: &mut Recorder,
) -> Option<()> {
    let is_permanent = network
        .cause
        .as_ref()
        .is_some_and(|cause| PERMANENT.contains(&&*cause.name));
    // The values of registered_delivery that ask for a receipt on this outcome (5.2.17).
    let (asking, fate) = match network.outcome {
        Outcome::Acked => ([1, 3], "was delivered"),
        _ if is_permanent => ([1, 2], "failed for good"),
        _ => return None,
    };
    let asked = own.parts.iter().find(|part| {
        part.is_accepted() && asking.contains(&(part.sent.says.registered_delivery & 3))
    })?;
    let last = network.legs.iter().max_by_key(|leg| leg.end)?;
    let (sent, end) = (&asked.sent, recorder.steady(last.end));
    let path = receivers.throughout(sent.conversation.ends, end, end + RECEIPT_WAIT)?;
    let has_none = !own.excuses_receipt && own.parts.iter().all(|part| part.receipt.is_none());
    (has_none && recorder.now > end + RECEIPT_WAIT && !recorder.gap_after(path, sent.request.frame)).then(|| {
        let text = format!(
            "the application asked for a receipt and stayed bound, and the message {fate} in frame {}, but no receipt came within {RECEIPT_WAIT}",
            last.frame
        );
        let claim = Claim::new(Rule::SMPP_RECEIPT_MISSING, sent.request, text).blame(Blame::ServiceCentre);
        recorder.raise_apart(&sent.conversation, Some(sent.leg.id), claim.expected("a deliver_sm with the receipt"));
    })
}

fn blank() -> Message {
    Message {
        legs: Default::default(),
        outcome: Outcome::Incomplete,
        stopped_at: None,
        reason: None,
        cause: None,
        remarks: Vec::new(),
        sender_imsi: None,
        recipient_imsi: None,
        status: None,
        numbers: [None; 2],
        parts: Default::default(),
        content: None,
    }
}

/// Judges its receipts, and makes one record of it and of what the network showed.
pub(super) fn conclude(
    mut own: AppMessage,
    receivers: &Receivers,
    recorder: &mut Recorder,
) -> Message {
    let mut seen = std::mem::take(&mut own.network);
    seen.sort_by_key(|message| {
        (
            message.outcome == Outcome::Acked,
            message.outcome != Outcome::Incomplete,
            message.legs[0].id,
        )
    });
    let (network, is_submit) = (seen.pop(), own.kind() == Kind::Submit);
    if let Some(network) = network.as_ref().filter(|_| is_submit) {
        contradiction(&own, network, recorder);
        missing_receipt(&own, network, receivers, recorder);
    }
    let stop = (network.as_ref().filter(|_| !is_submit))
        .and_then(|network| outwaited(&own, network, recorder))
        .or_else(|| stop(&own));
    let is_decided = stop
        .as_ref()
        .is_none_or(|stop| stop.outcome != Outcome::Incomplete);
    // The side nearer to the recipient knows how it ended.
    let is_networks_word = network
        .as_ref()
        .is_some_and(|network| match network.outcome {
            Outcome::Incomplete => is_submit && own.parts.iter().all(|part| part.receipt.is_none()),
            Outcome::Acked => is_submit,
            _ => is_submit || !is_decided,
        });
    let mut message = network.unwrap_or_else(blank);
    let known = message.content();
    if !is_networks_word {
        let effect = message
            .reason
            .take()
            .filter(|_| message.outcome < Outcome::Incomplete);
        message.outcome = stop.as_ref().map_or(Outcome::Acked, |stop| stop.outcome);
        message.stopped_at = stop.as_ref().map(|stop| stop.transfer);
        (message.reason, message.cause) =
            stop.map_or((None, None), |stop| (stop.reason, Some(stop.cause)));
        message
            .cause
            .iter_mut()
            .for_each(|cause| cause.effects.extend(effect.clone()));
    } else if let (Some(cause), Some(receipt)) =
        (&mut message.cause, receipts(&own, Verdict::Failed).next())
    {
        cause.effects.push(format!(
            "the receipt in frame {} says {}",
            receipt.at.frame,
            receipt.words()
        ));
    }
    let says = &own.head().says;
    let text = if is_submit {
        own.text().or(known.text)
    } else {
        known.text.or_else(|| own.text())
    };
    message.content = Some(Box::new(Content {
        from: says.from.clone().or(known.from),
        to: says.to.clone().or(known.to),
        text,
        contents: known.contents,
    }));
    message.legs.extend(
        seen.into_iter()
            .flat_map(|earlier| earlier.legs)
            .chain(own.legs),
    );
    message.legs.sort_by_key(|leg| leg.id);
    message
}
