//! Names octets that are no PDU of ours, where their own structure shows what they are.

use crate::base::ucs2;
use crate::framing::ss7::{sccp, sigtran};
use crate::pdu::alphabet;

/// What the octets are, to follow "these octets are".
pub(super) fn name(octets: &[u8]) -> Option<&'static str> {
    let length_at = |at: usize, size: usize| {
        let field = octets.get(at..at + size)?;
        Some(
            field
                .iter()
                .fold(0, |sum, &octet| sum << 8 | usize::from(octet)),
        )
    };
    let is_plain = |octet: &u8| matches!(octet, b' '..=b'~' | b'\t' | b'\n' | b'\r');
    Some(match *octets {
        _ if is_3gpp2(octets) => "a 3GPP2 SMS (CDMA, C.S0015), which is another protocol",
        [_, _, class, ..] if sigtran::is_message(octets) => match class {
            6 => "an M2UA message with no SMS in it",
            7 | 8 => "an SUA message with no SMS in it",
            11 => "an M2PA message with no SMS in it",
            _ => "an M3UA message with no SMS in it",
        },
        _ if unitdata(octets).is_some() => "an SCCP message with no SMS in it",
        [1, ..]
            if octets.len() >= 20
                && octets.len().is_multiple_of(4)
                && length_at(1, 3) == Some(octets.len()) =>
        {
            "a Diameter message, which `check` reads in a capture or a script"
        }
        [0, ref padding @ ..] if padding.len() >= 8 && padding.iter().all(|&it| it == 0xff) => {
            "an empty record of a SIM"
        }
        // The first octet of a letter of Devanagari is a tab.
        _ if octets.len() >= 6 && octets.iter().all(is_plain) && !ucs2::is_evident(octets) => {
            "plain ASCII text"
        }
        _ => return None,
    })
}

/// The data of a connectionless SCCP message that ends with it.
pub(super) fn unitdata(octets: &[u8]) -> Option<&[u8]> {
    // UDT or XUDT with a protocol class, and a first pointer to what follows the pointers.
    let (0x09, [0 | 1 | 0x80 | 0x81, 3, ..]) = (*octets.first()?, &octets[1..]) else {
        let [0x11, 0 | 1 | 0x80 | 0x81, 1..=15, 4, ..] = octets else {
            return None;
        };
        return data_of(octets);
    };
    data_of(octets).filter(|data| data.len() > 1 && octets.ends_with(data))
}

fn data_of(octets: &[u8]) -> Option<&[u8]> {
    match sccp::parse(octets, None)? {
        sccp::Message::Unitdata(unitdata) => Some(unitdata.data),
        _ => None,
    }
}

/// A message type, then parameters that end with the octets (3GPP2 C.S0015 3.4).
fn is_3gpp2(octets: &[u8]) -> bool {
    const TELESERVICE: u8 = 0;
    const SERVICE_CATEGORY: u8 = 1;
    const CAUSE_CODES: u8 = 7;
    const BEARER_DATA: u8 = 8;
    let [message_type @ 0..=2, ref parameters @ ..] = *octets else {
        return false;
    };
    let (mut rest, mut present) = (parameters, 0_u16);
    while let [id @ 0..=8, length @ 1..=255, after @ ..] = rest
        && let Some(next) = after.get(usize::from(*length)..)
    {
        present |= 1 << id;
        rest = next;
    }
    let needed: &[u8] = match message_type {
        0 => &[TELESERVICE, BEARER_DATA],
        1 => &[SERVICE_CATEGORY, BEARER_DATA],
        _ => &[CAUSE_CODES],
    };
    rest.is_empty() && needed.iter().all(|id| present & 1 << id != 0)
}

/// Whether nearly all septets are letters, digits or common signs. That is a hint, and no proof.
pub(super) fn reads_as_septets(octets: &[u8]) -> bool {
    let count = octets.len() * 8 / 7;
    let is_usual =
        |septet: &u8| septet.is_ascii_alphanumeric() || b" .,:!?'-/\n\r".contains(septet);
    let usual = alphabet::unpack(octets, 0..count).filter(is_usual).count();
    count >= 8 && usual * 10 >= count * 9
}
