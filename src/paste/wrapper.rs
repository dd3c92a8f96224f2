//! A PDU that is still inside what carried it.

use super::detected::{Detected, Hints};
use super::{foreign, sim};
use crate::framing::nas;
use crate::framing::ss7::{Content, sccp, sigtran};
use crate::pdu::observer::offset;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::{cp, rp};

/// What a PDU is said to be inside when it was found by searching.
pub(super) const UNKNOWN: &str = "other octets";
/// A frame with SMS in it is shorter, and the search costs time for every octet.
const MAX_SEARCHED: usize = 2048;

/// `search` also looks for a whole CP-DATA or RP-DATA at any offset, as in a copied frame.
pub(super) fn unwrap(octets: &[u8], hints: Hints, search: bool) -> Option<Detected> {
    let allows =
        |layer| hints.container.is_none() && hints.layer.is_none_or(|given| given == layer);
    let inside = |wrapper, inner: &[u8], layer, direction: Option<_>| {
        let start = offset(octets, inner);
        let reading = Reading::new(layer, hints.direction.or(direction));
        let mut detected = Detected::of(octets, start..start + inner.len(), reading);
        detected.wrapper = Some(wrapper);
        (allows(layer) && detected.is_recognised()).then_some(detected)
    };
    let known = match (octets, nas::parse(octets)) {
        ([first, ..], nas::Message::Sms { cp, direction }) if cp.len() < octets.len() => inside(
            if *first == 0x7e { "5GS NAS" } else { "EPS NAS" },
            cp,
            Layer::Cp,
            direction,
        ),
        ([0x01, _, length, cp @ ..], _) if usize::from(*length) == cp.len() => {
            inside("DTAP", cp, Layer::Cp, None)
        }
        _ => None,
    };
    let known = known.or_else(|| {
        let (name, inner, reading) = sim::unwrap(octets)?;
        // One status octet is all that shows a record, so its PDU must be convincing by itself.
        inside(name, inner, reading.layer, reading.direction)
            .filter(|it| reading.layer != Layer::At || it.is_convincing())
    });
    let known = known.or_else(|| {
        let (name, data) = signalling(octets)?;
        inside(name, data, Layer::Map, None)
    });
    if known.is_some() || !search || hints.layer.is_some() || octets.len() > MAX_SEARCHED {
        return known;
    }
    let found = (1..octets.len()).filter_map(|start| {
        let (layer, inner) =
            data_message(&octets[start..]).or_else(|| counted_pdu(octets, start))?;
        inside(UNKNOWN, inner, layer, None)
            .filter(|found| found.is_exact() && found.is_convincing())
    });
    found.rev().max_by_key(Detected::score)
}

/// The CP-DATA or RP-DATA that these octets may start with.
fn data_message(octets: &[u8]) -> Option<(Layer, &[u8])> {
    match *octets {
        [first, 0x01, length, ..] if first & 0x0f == cp::DISCRIMINATOR => {
            Some((Layer::Cp, octets.get(..3 + usize::from(length))?))
        }
        [0 | 1, ..] => {
            let trailing = rp::Message::parse(octets).ok()?.trailing;
            Some((Layer::Rp, &octets[..octets.len() - trailing.len()]))
        }
        _ => None,
    }
}

/// A modem's PDU behind its length in two octets, low first, as QMI has it.
fn counted_pdu(octets: &[u8], start: usize) -> Option<(Layer, &[u8])> {
    let length = u16::from_le_bytes(*octets[..start].last_chunk()?);
    Some((Layer::At, octets[start..].get(..usize::from(length))?))
}

/// The data of connectionless SCCP, bare or in SIGTRAN.
fn signalling(octets: &[u8]) -> Option<(&'static str, &[u8])> {
    match sigtran::is_message(octets).then(|| sigtran::parse(octets)) {
        Some(Content::Sccp(_, sccp::Message::Unitdata(unitdata))) => {
            Some(("SIGTRAN", unitdata.data))
        }
        _ => Some(("SCCP", foreign::unitdata(octets)?)),
    }
}
