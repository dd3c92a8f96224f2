//! Finds the SMPP message that the network has carried. The two share no octets, so it goes by the
//! text, the parties and the time.

use super::held::Held;
use super::index::{Index, Key, MessageId};
use super::message::{AppMessage, Part};
use crate::Rule;
use crate::base::terms::{Blame, Kind, Outcome};
use crate::base::time::Span;
use crate::track::recorder::{Claim, Recorder};

/// Two capture clocks can differ by this much.
const SKEW: Span = Span::seconds(10);
/// Messages with different texts are one only if they are this close in time.
const SOON: Span = Span::seconds(60);
/// Characters that are shown from the first difference on.
const SHOWN: usize = 12;

/// From the side that had it first to the other.
fn delay(own: &AppMessage, held: &Held) -> Span {
    match held.kind {
        Kind::Submit => held.start - own.first,
        _ => own.first - held.start,
    }
}

/// Whether the network can have carried it at that time.
fn is_possible(own: &AppMessage, held: &Held) -> bool {
    // In transaction mode, a centre answers only when it knows how the delivery ended.
    let was_taken = |part: &Part| {
        let leg = part.sent.leg;
        leg.outcome != Outcome::Rejected
            || (leg.start..=leg.end).contains(&held.message.legs[0].start)
    };
    delay(own, held) >= Span::ZERO - SKEW
        && !own.head().says.is_for_many
        && match held.kind {
            Kind::Submit => !own.is_delivered() && own.parts.iter().any(was_taken),
            _ => own.network.is_empty(),
        }
}

fn has_same_content(own: &AppMessage, held: &Held) -> bool {
    let is_whole = held.has_all_parts && own.has_all_parts();
    match &held.text {
        Some(text) if own.head().says.text.is_some() => own.readings().any(|reading| {
            // A centre drops the zero that ends a C string, which is `@` in the 7-bit alphabet.
            let is_padded =
                own.payload().ends_with(&[0]) && reading.strip_suffix(['@', '\0']) == Some(text);
            let is_within = |piece: &Result<String, _>| {
                // A character that is cut in two at the end of a part cannot be read.
                piece.as_ref().is_ok_and(|piece| {
                    reading.contains(piece.trim_matches(char::REPLACEMENT_CHARACTER))
                })
            };
            reading == *text
                || is_padded
                || !is_whole
                    && !reading.is_empty()
                    && (held.pieces.iter().all(is_within)
                        || !own.has_all_parts() && text.contains(&reading))
        }),
        _ => {
            let payload = own.payload();
            let is_within = |piece: &Result<_, Vec<u8>>| {
                piece
                    .as_ref()
                    .is_err_and(|data| memchr::memmem::find(&payload, data).is_some())
            };
            !held.pieces.is_empty() && held.pieces.iter().all(is_within)
        }
    }
}

/// Those that it could be, by its phone or, where the trace does not name that, by the other party.
fn candidates<'i>(index: &'i Index, held: &Held) -> Vec<(MessageId, &'i AppMessage)> {
    let ([phone, application], kind) = (held.parties, held.kind);
    let by_text = held
        .text
        .iter()
        .flat_map(|text| index.oldest(Key::Text(kind, text, phone)));
    let by_party = phone.map_or(Key::Application(kind, application), |phone| {
        Key::Phone(kind, phone)
    });
    // A submit is older than its delivery, and a deliver_sm is newer than what it hands on.
    let mut all: Vec<_> = match kind {
        Kind::Submit => by_text
            .chain(index.newest(by_party, held.message.legs[0].id + 64))
            .collect(),
        _ => by_text
            .chain(index.newest(by_party, MessageId::MAX))
            .collect(),
    };
    all.retain(|(_, own)| is_possible(own, held));
    // One that the network has not shown yet comes first, and one that was there before it.
    all.sort_by_key(|&(id, own)| (!own.network.is_empty(), delay(own, held) < Span::ZERO, id));
    all.dedup_by_key(|(id, _)| *id);
    all
}

/// The message with the same phone and the same content.
pub(super) fn same(index: &Index, held: &Held) -> Option<MessageId> {
    held.parties[0]?;
    let found = candidates(index, held)
        .into_iter()
        .find(|(_, own)| has_same_content(own, held));
    found.map(|(id, _)| id)
}

/// The only message that it can be, on less evidence. No rival can still turn up.
pub(super) fn only(index: &Index, held: &Held, recorder: &mut Recorder) -> Option<MessageId> {
    let mut all = candidates(index, held);
    let application = |own: &AppMessage| own.head().parties()[1];
    if held.parties[0].is_none() {
        all.retain(|(_, own)| {
            application(own).is_none_or(|own| Some(own) == held.parties[1])
                && has_same_content(own, held)
        });
        let phone = |own: &AppMessage| own.head().parties()[0];
        let &(id, first) = all.first()?;
        return all
            .iter()
            .all(|(_, own)| phone(own) == phone(first))
            .then_some(id);
    }
    // A routing query that failed has nothing but the phone, and stops all that waits for it alike.
    if held.pieces.is_empty() {
        return all
            .iter()
            .find(|(_, own)| delay(own, held) >= Span::ZERO)
            .map(|(id, _)| *id);
    }
    all.retain(|(_, own)| {
        held.parties[1].is_some()
            && application(own) == held.parties[1]
            && own.network.iter().all(|seen| seen.parts.is_empty())
    });
    let [(id, own)] = all[..] else { return None };
    if !(Span::ZERO..SOON).contains(&delay(own, held)) || !own.has_all_parts() {
        return None;
    }
    if let Some(claim) = text_changed(own, held) {
        recorder.raise_apart(&own.head().conversation, Some(own.head().leg.id), claim);
    }
    Some(id)
}

fn text_changed(own: &AppMessage, held: &Held) -> Option<Claim> {
    let network = held.text.as_deref()?;
    let agreeing = |reading: &String| {
        reading
            .chars()
            .zip(network.chars())
            .take_while(|(one, other)| one == other)
            .count()
    };
    let best = own.readings().reduce(|best, other| {
        if agreeing(&other) > agreeing(&best) {
            other
        } else {
            best
        }
    })?;
    let place = agreeing(&best);
    let from_there = |text: &str| match text.chars().skip(place).take(SHOWN).collect::<String>() {
        rest if rest.is_empty() => "nothing".to_owned(),
        rest => format!("\"{}\"", rest.replace('"', "'")),
    };
    let leg = held
        .message
        .legs
        .iter()
        .find(|leg| matches!(leg.kind, Kind::Mo | Kind::Mt))?;
    let mut sides = [
        ("SMPP", from_there(&best)),
        (leg.carrier.title(), from_there(network)),
    ];
    if held.kind == Kind::Deliver {
        sides.reverse();
    }
    let [(before, sent), (after, arrived)] = sides;
    let text = format!(
        "the text changed at character {}: {sent} on {before} became {arrived} on {after}",
        place + 1
    );
    Some(Claim::new(Rule::SMPP_TEXT_CHANGED, own.head().request, text).blame(Blame::ServiceCentre))
}
