//! M3UA (RFC 4666), M2UA (RFC 3331), M2PA (RFC 4165) and SUA (RFC 3868), which share a header.

use super::causes;
use super::content::Content;
use super::label::Label;
use super::mtp;
use super::parameters::Parameters;
use super::sua::{self, SUA_CONNECTION, SUA_CONNECTIONLESS};
use crate::framing::cause::{Notice, Subject};

pub(crate) const M3UA_PPID: u32 = 3;
pub(crate) const HEADER: usize = 8;
const MAX_MESSAGE: usize = 65_535;

const MANAGEMENT: u8 = 0;
const NETWORK_MANAGEMENT: u8 = 2;
const ASP_STATE: u8 = 3;
const M3UA_TRANSFER: u8 = 1;
const M2UA_TRANSFER: u8 = 6;
const M2PA: u8 = 11;

const ERROR_CODE: u16 = 0x000c;
const M3UA_DATA: u16 = 0x0210;
/// In drafts of M3UA, which old equipment still speaks, this holds a whole MTP3 message.
const M3UA_DRAFT_DATA: u16 = 0x0002;
const M2UA_DATA: u16 = 0x0300;
/// For Japan, after an octet of priority.
const M2UA_PRIORITY_DATA: u16 = 0x0301;

/// The length of the message that starts here, if these octets are a header.
#[inline]
pub(crate) fn message_len(octets: &[u8]) -> Option<usize> {
    match *octets.first_chunk()? {
        [1, 0, ..=11, ..=18, a, b, c, d] => Some(u32::from_be_bytes([a, b, c, d]) as usize)
            .filter(|len| (HEADER..=MAX_MESSAGE).contains(len)),
        _ => None,
    }
}

/// Whether these octets are one message. Its length may or may not count the last padding.
pub(crate) fn is_message(octets: &[u8]) -> bool {
    message_len(octets).is_some_and(|len| len.abs_diff(octets.len()) < 4)
}

/// Where the first whole M3UA message with SCCP starts in a TCP stream.
pub(crate) fn find(octets: &[u8]) -> Option<usize> {
    memchr::memchr_iter(1, octets).find(|&at| {
        let message = message_len(&octets[at..]).and_then(|len| octets[at..].get(..len));
        message.is_some_and(|message| matches!(parse(message), Content::Sccp(Some(_), _)))
    })
}

#[inline]
pub(crate) fn parse(message: &[u8]) -> Content<'_> {
    let [1, _, class, kind, _, _, _, _, ref body @ ..] = *message else {
        return Content::Broken;
    };
    match (class, kind) {
        (M3UA_TRANSFER | M2UA_TRANSFER, 1) => {
            let is_data = |&(tag, _): &(u16, &[u8])| {
                matches!(tag, M3UA_DATA | M2UA_DATA | M2UA_PRIORITY_DATA)
                    || (class, tag) == (M3UA_TRANSFER, M3UA_DRAFT_DATA)
            };
            match Parameters(body).find(is_data) {
                Some((M3UA_DATA, value)) => m3ua_data(value),
                Some((M2UA_PRIORITY_DATA, [_, value @ ..]) | (_, value)) => mtp::message(value),
                None => Content::Broken,
            }
        }
        // Two sequence numbers and an octet of priority, or the numbers alone to acknowledge.
        (M2PA, 1) if body.len() > 9 => mtp::message(&body[9..]),
        (SUA_CONNECTIONLESS | SUA_CONNECTION, _) => sua::parse(class, kind, body)
            .map_or(Content::Broken, |message| Content::Sccp(None, message)),
        (MANAGEMENT, 0) => {
            let code = Parameters(body)
                .find_map(|(tag, value)| value.last().filter(|_| tag == ERROR_CODE));
            Content::Refusal(
                Subject::Peer,
                Notice::new("SIGTRAN ERR", code.map(|&code| causes::M3UA.of(code))),
            )
        }
        (NETWORK_MANAGEMENT, 1) => Content::Refusal(
            Subject::Peer,
            Notice::new("DUNA (destination unavailable)", None),
        ),
        (NETWORK_MANAGEMENT, 5) => Content::Refusal(
            Subject::Peer,
            Notice::new("DUPU (user part unavailable)", None),
        ),
        (ASP_STATE, 2) => Content::Refusal(Subject::Transport, Notice::new("ASP DOWN", None)),
        _ => Content::Other("SS7 management"),
    }
}

#[inline(always)]
fn m3ua_data(value: &[u8]) -> Content<'_> {
    let [a, b, c, d, e, f, g, h, service, _, _, _, ref user_data @ ..] = *value else {
        return Content::Broken;
    };
    let label = Label {
        origin: u32::from_be_bytes([a, b, c, d]),
        destination: u32::from_be_bytes([e, f, g, h]),
    };
    match service {
        mtp::SCCP => Content::of_sccp(Some(label), user_data),
        _ => Content::of_other_user(service),
    }
}

/// A DATA message for SCCP in the national network.
pub(crate) fn emit_m3ua(label: Label, sccp: &[u8]) -> Vec<u8> {
    let total = (24 + sccp.len()).next_multiple_of(4);
    let mut out = Vec::with_capacity(total);
    out.extend([1, 0, 1, 1]);
    out.extend((total as u32).to_be_bytes());
    out.extend([0x02, 0x10]);
    out.extend((16 + sccp.len() as u16).to_be_bytes());
    out.extend(label.origin.to_be_bytes());
    out.extend(label.destination.to_be_bytes());
    out.extend([3, 2, 0, 0]);
    out.extend(sccp);
    out.resize(total, 0);
    out
}
