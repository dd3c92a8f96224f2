//! The evidence by which a transmission finds the message that it belongs to.

use arrayvec::ArrayVec;

use super::context::Context;
use super::transmission::Transmission;
use crate::event::Carrier;
use crate::track::subscriber::Identity;
use crate::track::tpdu_summary::{Purpose, TpduSummary, party_of};
use crate::track::transfer::{Kind, Outcome};

/// Numbers are as [`TpduSummary::party`] gives them.
#[derive(Hash)]
pub(super) enum MatchKey {
    /// The subscriber, with [`TpduSummary::delivery`].
    Retry(Identity, u64),
    /// The subscriber, with [`TpduSummary::content`] of a delivery that failed. Some service centres
    /// give each try a new time stamp.
    Restamped(Identity, u64),
    /// The subscriber, the other party and the concatenation reference. Without an identity, only
    /// a message that has no rival is found.
    Parts(Option<Identity>, Purpose, u64, u16),
    /// The user data of a submit, with what is known of its sender and its recipient.
    Submitted(u64, Option<u64>, Option<u64>),
    /// The user data of a submit, with the time stamp that the service centre gave it.
    Accepted(u64, [u8; 7]),
    /// The sender, TP-MR and the recipient.
    StatusReport(Identity, u8, u64),
    /// A message for this recipient waits at the service centre.
    Waiting(u64),
}

pub(super) fn retry_key(sent: &Transmission, summary: &TpduSummary) -> MatchKey {
    MatchKey::Retry(sent.identity(), summary.delivery())
}

pub(super) fn restamped_key(sent: &Transmission, summary: &TpduSummary) -> Option<MatchKey> {
    (summary.purpose == Purpose::Deliver)
        .then(|| MatchKey::Restamped(sent.identity(), summary.content()))
}

pub(super) fn parts_key(sent: &Transmission, summary: &TpduSummary) -> Option<MatchKey> {
    let parts = summary.concatenation.filter(|parts| parts.total > 1)?;
    let identity =
        Some(sent.identity()).filter(|identity| !matches!(identity, Identity::Connection(_)));
    Some(MatchKey::Parts(
        identity,
        summary.purpose,
        summary.party,
        parts.reference,
    ))
}

/// What a later transmission could find this one's message by.
pub(super) fn keys_to_leave(
    sent: &Transmission,
    summary: &TpduSummary,
    cx: &Context,
    keys: &mut ArrayVec<MatchKey, 8>,
) {
    let outcome = sent.verdict.outcome;
    if outcome != Outcome::Acked || sent.verdict.is_unconfirmed || sent.awaits_core {
        keys.push(retry_key(sent, summary));
    }
    if outcome != Outcome::Acked {
        keys.extend(restamped_key(sent, summary));
    }
    keys.extend(parts_key(sent, summary));
    if summary.wants_report && outcome != Outcome::Rejected {
        keys.push(MatchKey::StatusReport(
            sent.identity(),
            summary.mr,
            summary.party,
        ));
    }
    let own = sent.number().map(party_of);
    if summary.purpose == Purpose::Submit && outcome != Outcome::Rejected {
        let to = Some(summary.party);
        // Otherwise no delivery will have the number of its phone.
        if cx.carriers.has_core()
            || own.is_some()
            || cx.directory.knows_numbers()
            || sent.conversation.carrier == Carrier::Script
        {
            keys.push(MatchKey::Submitted(summary.data, None, to));
        }
        if own.is_some() {
            keys.extend([
                MatchKey::Submitted(summary.data, own, to),
                MatchKey::Submitted(summary.data, own, None),
            ]);
        }
        keys.extend(
            sent.accepted_at
                .map(|timestamp| MatchKey::Accepted(summary.data, timestamp.0)),
        );
        keys.extend((cx.carriers.has_core()).then_some(MatchKey::Waiting(summary.party)));
    } else if sent.kind == Kind::Mt && outcome != Outcome::Acked && cx.carriers.has_core() {
        keys.extend(own.map(MatchKey::Waiting));
    }
}
