//! The IPA multiplex of ip.access and Osmocom: a 16-bit length, a stream identifier, a message.

use super::rsl;
use super::ss7::sccp;

pub(crate) const HEADER: usize = 3;

/// Further transceivers count up from here.
pub(crate) const RSL: u8 = 0x00;
pub(crate) const LAST_RSL: u8 = 0x3f;
/// Osmocom's extensions, told apart by the first octet of the message.
pub(crate) const OSMOCOM: u8 = 0xee;
const MGCP: u8 = 0xfc;
pub(crate) const SCCP: u8 = 0xfd;
const CONTROL: u8 = 0xfe;
const OML: u8 = 0xff;

pub(crate) const IDENTITY_ACK: [u8; 4] = [0, 1, CONTROL, 6];

/// The stream and the length of the message, if these octets can be a header.
#[inline]
pub(crate) fn header([high, low, stream]: [u8; HEADER]) -> Option<(u8, usize)> {
    let len = usize::from(u16::from_be_bytes([high, low]));
    let longest = match stream {
        RSL..=LAST_RSL => 1024,
        SCCP | MGCP | CONTROL | OML => 4096,
        OSMOCOM => usize::MAX,
        _ => return None,
    };
    (len <= longest).then_some((stream, len))
}

/// What a stream carries, if that is never SMS.
pub(crate) fn other_protocol(stream: u8) -> &'static str {
    match stream {
        OML => "Abis OML",
        MGCP => "MGCP",
        _ => "IPA control",
    }
}

/// Where the first message starts that can be nothing but IPA.
pub(crate) fn find(octets: &[u8]) -> Option<usize> {
    // No message that gives certainty is longer than 1,023 octets.
    let mut starts = (0..octets.len()).filter(|&at| octets[at] < 4);
    starts.find(|&at| starts_message(&octets[at..]) == Some(true))
}

fn starts_message(octets: &[u8]) -> Option<bool> {
    let (&first, rest) = octets.split_first_chunk()?;
    let (stream, len) = header(first)?;
    let (message, next) = rest.split_at_checked(len)?;
    let fits = match (stream, message) {
        // Ping, pong and the exchange of identities.
        (CONTROL, [0 | 1 | 6] | [4, 1, _, ..] | [5, 0, _, _, ..]) => true,
        (OML, [0x80, 0x80, 0, len, body @ ..]) => usize::from(*len) == body.len(),
        (SCCP, _) => {
            sccp::parse(message, None).is_some_and(|message| message != sccp::Message::Other)
        }
        // GSUP, in which the IMSI comes first.
        (OSMOCOM, [0x05, _, 0x01, 1..=8, ..]) => true,
        (RSL..=LAST_RSL, _) => rsl::is_unmistakable(message),
        _ => false,
    };
    Some(
        fits && next
            .first_chunk()
            .is_none_or(|&next| header(next).is_some()),
    )
}

pub(crate) fn emit(stream: u8, message: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(3 + message.len());
    out.extend((message.len() as u16).to_be_bytes());
    out.push(stream);
    out.extend(message);
    out
}
