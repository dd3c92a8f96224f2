//! MTP2 (Q.703) and MTP3 (Q.704, T1.111).

use super::content::Content;
use super::label::Label;

pub(super) const SCCP: u8 = 3;
/// The length indicator of any message of this many octets or more.
pub(crate) const LONG: usize = 63;

pub(crate) enum SignalUnit<'a> {
    /// With its forward sequence number, which a retransmission keeps.
    Message(u16, &'a [u8]),
    /// Fill-in or link status.
    Idle,
}

/// Reads a signal unit, with or without its two check octets, in the basic form or with the
/// extended sequence numbers of annex A.
pub(crate) fn signal_unit(frame: &[u8]) -> Option<SignalUnit<'_>> {
    let fits = |len: usize, body: &[u8]| body.len() == len || body.len() == len + 2;
    let (number, body) = match *frame {
        [_, _, low, high, len_low, len_high @ ..2, ref body @ ..]
            if high & 0x70 == 0
                && fits(usize::from(u16::from_le_bytes([len_low, len_high])), body) =>
        {
            let len = usize::from(u16::from_le_bytes([len_low, len_high]));
            (u16::from_le_bytes([low, high & 0x0f]), &body[..len])
        }
        [_, forward, indicator, ref body @ ..] => match usize::from(indicator) & LONG {
            LONG if body.len() >= LONG => ((forward & 0x7f).into(), body),
            len if fits(len, body) => ((forward & 0x7f).into(), &body[..len]),
            _ => return None,
        },
        _ => return None,
    };
    Some(match body.len() {
        ..3 => SignalUnit::Idle,
        _ => SignalUnit::Message(number, body),
    })
}

/// Reads a message from its service information octet on. Nothing in it says how long its label
/// is, so the first length after which SCCP parses is taken.
pub(crate) fn message(octets: &[u8]) -> Content<'_> {
    let Some((&service, rest)) = octets.split_first() else {
        return Content::Broken;
    };
    if service & 0x0f != SCCP {
        return Content::of_other_user(service & 0x0f);
    }
    // The bits of a point code and the octets of the label: ITU, then ANSI and China, then Japan.
    let readings = [(14, 4), (24, 7), (16, 5)]
        .into_iter()
        .filter_map(|(bits, len)| {
            let (label, sccp) = rest.split_at_checked(len)?;
            let value = label
                .iter()
                .rev()
                .fold(0, |value, &octet| value << 8 | u64::from(octet));
            let code = |place: u32| (value >> (bits * place)) as u32 & ((1 << bits) - 1);
            let label = Label {
                origin: code(1),
                destination: code(0),
            };
            let content = Content::of_sccp(Some(label), sccp);
            (content != Content::Broken).then_some(content)
        });
    // Many SCCP types have no structure to check, so they count only if no other reading fits.
    readings
        .min_by_key(|content| !content.is_sure_sccp())
        .unwrap_or(Content::Broken)
}
