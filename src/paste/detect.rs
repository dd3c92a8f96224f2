//! Which layer and direction some octets are: the reading that uses them all and makes most sense.

use super::detected::{Detected, Hints};
use super::evidence::CONVINCING;
use super::{foreign, wrapper};
use crate::Direction;
use crate::base::ucs2;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::Container;
use crate::pdu::{map, smpp};

/// Readings closer than this are equally good.
const TIE: i32 = 3;

pub(crate) fn detect(octets: &[u8], hints: Hints) -> Detected {
    // Sixteen octets of header are no accident, and no other layer starts with them.
    if hints.layer.is_none() && smpp::looks_like(octets) {
        return Detected::of(octets, 0..octets.len(), Reading::new(Layer::Smpp, None));
    }
    let direct = detect_bare(octets, hints);
    if direct.is_exact() && direct.is_convincing() {
        return direct;
    }
    let is_foreign = hints.layer.is_none() && foreign::name(octets).is_some();
    let unwrapped = wrapper::unwrap(octets, hints, !direct.is_convincing());
    let is_better = |inner: &Detected| is_foreign || inner.score() > direct.score();
    match unwrapped.filter(is_better) {
        Some(inner) => inner,
        None if is_foreign => direct.refuted(),
        None if hints.layer.is_none() && !direct.is_convincing() => {
            text_alone(octets).unwrap_or(direct)
        }
        None => direct,
    }
}

/// A cell broadcast page or UCS-2, which have no lengths to check and show only by their text.
/// That is less evidence than a convincing PDU has, even a broken one.
fn text_alone(octets: &[u8]) -> Option<Detected> {
    const PAGE: usize = 88;
    let layer = match octets {
        _ if ucs2::is_evident(octets) => Layer::Ucs2,
        [_, _, _, _, _, pages, text @ ..] if octets.len() == PAGE && pages >> 4 <= pages & 0x0f => {
            // In UCS-2, the first two octets may name the language.
            (foreign::reads_as_septets(text) || ucs2::is_evident(&text[2..]))
                .then_some(Layer::Cbs)?
        }
        _ => return None,
    };
    Some(Detected::of(
        octets,
        0..octets.len(),
        Reading::new(layer, None),
    ))
}

fn detect_bare(octets: &[u8], hints: Hints) -> Detected {
    let mut best: Option<Detected> = None;
    let mut second: Option<Detected> = None;
    for reading in readings(octets, hints) {
        let tried = Detected::of(octets, 0..octets.len(), reading);
        // No other layer starts like a sound CP message that has an RPDU inside.
        if reading.layer == Layer::Cp && tried.is_exact() && tried.score() > CONVINCING {
            return tried;
        }
        let beats = |other: &Option<Detected>| {
            other
                .as_ref()
                .is_none_or(|other| tried.score() > other.score())
        };
        if beats(&best) {
            second = best.replace(tried);
        } else if beats(&second) {
            second = Some(tried);
        }
    }
    let fallback = || {
        Detected::of(
            octets,
            0..octets.len(),
            Reading::new(hints.layer.unwrap_or(Layer::Cp), hints.direction),
        )
    };
    let mut best = best.unwrap_or_else(fallback);
    let ties = |other: &Detected| other.is_exact() && other.score() + TIE > best.score();
    best.rival = second.filter(ties).map(|other| other.reading);
    best
}

/// The readings that the hints allow, the more common first.
fn readings(octets: &[u8], hints: Hints) -> impl Iterator<Item = Reading> {
    let guessed = [Layer::Cp, Layer::Map, Layer::Rp, Layer::At, Layer::Tpdu];
    let given = hints.layer.filter(|layer| !guessed.contains(layer));
    let layers = guessed.into_iter().chain(given);
    let layers = layers.filter(move |&layer| match (hints.layer, hints.container) {
        (Some(given), _) => layer == given,
        (None, Some(_)) => layer == Layer::Tpdu,
        (None, None) => layer != Layer::Map || map::looks_like(octets),
    });
    layers.flat_map(move |layer| {
        let container = hints.container.unwrap_or(Container::RpData);
        let tpdu = match (layer, octets) {
            (Layer::At, [length, rest @ ..]) => rest.get(usize::from(*length)..),
            (Layer::Tpdu, _) => Some(octets),
            _ => None,
        };
        // Only TP-MTI 2 is a type in both directions.
        let directions = match (hints.direction, tpdu) {
            (None, Some([first, ..])) if first & 3 == 2 => {
                [Some(Some(Direction::Down)), Some(Some(Direction::Up))]
            }
            (given, _) => [Some(given), None],
        };
        directions
            .into_iter()
            .flatten()
            .map(move |direction| Reading {
                layer,
                direction,
                container,
            })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layer(digits: &str) -> Layer {
        let octets = hex::decode(digits).unwrap();
        assert!(ucs2::is_evident(&octets), "{digits}");
        detect(&octets, Hints::default()).reading.layer
    }

    #[test]
    fn text_alone_gives_way_to_a_convincing_pdu() {
        // Devanagari starts as CP does, but a CP-DATA also gives its own length.
        assert_eq!(layer("0928092e0938094d09240947"), Layer::Ucs2);
        assert_eq!(layer("091009380947"), Layer::Ucs2);
        assert_eq!(layer("0901090509150924092e0930"), Layer::Cp);
    }
}
