//! Whether a CP message fits what its connection has seen so far, or seems to have overtaken a
//! message in the other direction.

use super::message::{Cp, CpBody};
use super::transaction::Transaction;
use crate::Direction;
use crate::track::rp::legs::TrackedLeg;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::track) enum Turn {
    /// It takes a transfer a step further.
    Expected,
    Indifferent,
    /// It starts a transfer while the one before lacks its answer, or is a second answer.
    AheadOfAnswer,
    /// It replies to nothing.
    AheadOfCause,
}

impl Turn {
    pub fn of(message: &Cp, from: Option<Direction>, legs: &[Box<Transaction>]) -> Self {
        let Some(from) = from.filter(|_| !message.has_reserved_ti()) else {
            return Self::Indifferent;
        };
        let key = message.key(from);
        let own = legs.iter().rfind(|leg| leg.key() == key);
        match (own, &message.body) {
            (Some(own), _) if own.is_repeat(message, from) => Self::Indifferent,
            _ if message.is_request() => Self::of_request(from, legs),
            (_, CpBody::TooShort | CpBody::UnknownType) | (Some(_), CpBody::Error(_)) => {
                Self::Indifferent
            }
            (Some(own), CpBody::Ack) if own.acks_owed_by(from) == 0 => Self::AheadOfCause,
            (Some(own), CpBody::Data(_)) if own.exchange().answered().is_some() => {
                match from == key.opener {
                    true => Self::Indifferent,
                    false => Self::AheadOfAnswer,
                }
            }
            (Some(_), _) => Self::Expected,
            // The opener's request would have come first, in the same direction.
            (None, _) if !message.from_responder => Self::Indifferent,
            (None, _) => Self::AheadOfCause,
        }
    }

    /// For a request, or the CM SERVICE REQUEST before it.
    pub fn of_request(from: Direction, legs: &[Box<Transaction>]) -> Self {
        let mut exchanges = legs.iter().map(|leg| leg.exchange());
        match exchanges
            .any(|it| it.is_waiting() && it.opener() == from && it.interruption().is_none())
        {
            true => Self::AheadOfAnswer,
            false => Self::Expected,
        }
    }
}
