//! The messages of a handset where something other than a GSMTAP header says what they are.

use crate::Direction;
use crate::carrier::reader::{Payload, USER_LINK_TYPES, Via};
use crate::framing::gsmtap::{self, Channel, Content, Radio};
use crate::framing::nas::{self, Message};

/// The user link types in which srsRAN writes the NAS messages of EPS and of 5GS.
const SRSRAN_NAS_LINKS: [u16; 2] = [148, 151];
const QCSUPER_5G_PORT: u16 = 47928;

/// What the payload holds, and the message in it. All that comes on `bare_link` is layer 3, so that
/// a broken CP message is judged too.
pub(super) fn content<'a>(
    payload: &Payload<'a>,
    bare_link: Option<u16>,
) -> Option<(Content, &'a [u8])> {
    let octets = payload.octets;
    let content = match (payload.via, octets) {
        (Via::Udp, _) if is_qcsuper_5g(payload) => return qualcomm_nr_rrc(octets),
        (Via::Exported(dissector), _) => exported(dissector)?,
        (Via::Link(link), _) if Some(link) == bare_link => Content::Layer3,
        (
            Via::Link(link),
            [nas::fivegs::MOBILITY, 0..=4, ..] | [0x07 | 0x17 | 0x27 | 0x37 | 0x47 | 0xc7, ..],
        ) if SRSRAN_NAS_LINKS.contains(&link) => Content::EpsNas,
        (Via::Link(link), _) if USER_LINK_TYPES.contains(&link) => match nas::gsm::parse(octets) {
            Message::Sms { cp, .. } if nas::is_exact_cp(cp) => Content::Layer3,
            Message::SmsServiceRequest(_) => Content::Layer3,
            _ => return None,
        },
        _ => return None,
    };
    Some((content, octets))
}

/// Any program may get that port by chance, so the datagram must also start with a version.
pub(super) fn is_qcsuper_5g(payload: &Payload<'_>) -> bool {
    matches!(
        (payload.via, payload.octets),
        (Via::Udp, [1..=0x7f, 0, 0, 0, ..])
    ) && (payload.origin.ends).is_some_and(|(_, [_, to])| to == QCSUPER_5G_PORT)
}

/// Qualcomm's log 0xB821, which has no public description. Its header grows with its version, but
/// always has the channel, four more octets and the length of the message, which ends the record.
fn qualcomm_nr_rrc(record: &[u8]) -> Option<(Content, &[u8])> {
    // Where the channel may be, how much may follow the length, and the number of UL-DCCH.
    let (places, most_padding, uplink) = match record.first()? {
        ..=16 => (16..=17, 0, 8),
        17..=19 => (24..=24, 1, 8),
        20.. => (24..=24, 4, 9),
    };
    places.into_iter().find_map(|place| {
        let (&[channel, .., low, high], rest) = record.get(place..)?.split_first_chunk::<7>()?;
        let padding = rest
            .len()
            .checked_sub(u16::from_le_bytes([low, high]).into())?;
        let content = gsmtap::rrc(Radio::Nr, channel.into(), &[uplink, 4]);
        (padding <= most_padding).then_some((content, &rest[padding..]))
    })
}

fn exported(dissector: &str) -> Option<Content> {
    // Wireshark has `lte-rrc.ul.dcch.nb` and `lte_rrc.ul_dcch.nb`.
    let words: Vec<_> = dissector.split(['.', '_', '-']).collect();
    let (radio, direction, channel) = match words[..] {
        ["gsm", "a", "dtap"] => return Some(Content::Layer3),
        ["llcgprs"] => return Some(Content::Llc),
        ["nas", "eps", ..] => return Some(Content::EpsNas),
        ["nas", "5gs"] => return Some(Content::FiveGsNas),
        ["rrc", direction, "dcch"] => (Radio::Umts, direction, "dcch"),
        ["nr", "rrc", direction, "dcch", ..] => (Radio::Nr, direction, "dcch"),
        ["lte", "rrc", direction, channel] => (Radio::Lte, direction, channel),
        ["lte", "rrc", direction, channel, "nb"] => (Radio::NbIot, direction, channel),
        _ => return None,
    };
    let direction = match direction {
        "ul" => Direction::Up,
        "dl" => Direction::Down,
        _ => return None,
    };
    let channel = match channel {
        "dcch" => Channel::Dcch,
        "ccch" => Channel::Ccch,
        _ => return None,
    };
    Some(Content::Rrc(radio, Some((channel, direction))))
}
