//! The RANAP messages (TS 25.413) that bear on SMS.

use super::causes;
use crate::Direction::{self, Down, Up};
use crate::base::digits::Digits;
use crate::event::{Domain, Role};
use crate::framing::cause::{Cause, Notice, Subject};
use crate::framing::nas::{TEST_PLMN, Tmsi};
use crate::framing::per::Criticality::{Ignore, Reject};
use crate::framing::per::{self, Bits, Kind};

pub(super) const SSN: u8 = 142;

const RELEASE: u8 = 1;
const RELOCATION_PREPARATION: u8 = 2;
const RELOCATION_ALLOCATION: u8 = 3;
const SECURITY_MODE: u8 = 6;
const RESET: u8 = 9;
const RELEASE_REQUEST: u8 = 11;
const PAGING: u8 = 14;
const COMMON_ID: u8 = 15;
const INITIAL_MESSAGE: u8 = 19;
const DIRECT_TRANSFER: u8 = 20;
const ERROR_INDICATION: u8 = 22;

const CN_DOMAIN: u16 = 3;
const CAUSE: u16 = 4;
const LAI: u16 = 15;
const NAS: u16 = 16;
const PAGING_CAUSE: u16 = 22;
const PERMANENT_ID: u16 = 23;
const RAC: u16 = 55;
const SAI: u16 = 58;
const SAPI: u16 = 59;
const TEMPORARY_ID: u16 = 64;
const CONNECTION_ID: u16 = 79;
const GLOBAL_RNC_ID: u16 = 86;

/// Values of the radio network group of causes (9.2.1.4).
pub(super) const SUCCESSFUL_RELOCATION: u8 = 11;
pub(super) const RADIO_CONNECTION_LOST: u8 = 46;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Message<'a> {
    Initial(Option<Domain>, &'a [u8]),
    /// With its SAPI, which only the core network names.
    DirectTransfer(&'a [u8], Option<u8>),
    SecurityMode,
    Refusal(Subject, Notice),
    CommonId(Option<Digits>),
    /// The connection is opened for a phone that comes from another controller.
    RelocationRequest(Option<Domain>, Option<Digits>),
    /// The controller's request or the core network's command.
    Release(Notice),
    Other,
}

impl<'a> Message<'a> {
    /// The message, and its direction if it has only one.
    pub fn parse(octets: &'a [u8]) -> Option<(Self, Option<Direction>)> {
        let message = per::Message::parse(octets)?;
        let domain = || domain(message.element(CN_DOMAIN)?);
        let imsi = || Digits::from_tbcd(message.element(PERMANENT_ID)?.get(1..)?);
        let notice = |name| Notice::new(name, message.element(CAUSE).and_then(cause));
        let (read, direction) = match (message.kind, message.procedure) {
            (Kind::Initiating, DIRECT_TRANSFER) => {
                // Only the core network names a SAPI, and only the controller a location (9.1.34).
                let direction = message.elements().find_map(|(id, _)| match id {
                    SAPI => Some(Down),
                    LAI | SAI => Some(Up),
                    _ => None,
                });
                let sapi = message
                    .element(SAPI)
                    .and_then(|value| Some(if value.first()? & 0x40 == 0 { 0 } else { 3 }));
                return Some((
                    Self::DirectTransfer(message.octet_string(NAS)?, sapi),
                    direction,
                ));
            }
            (Kind::Initiating, INITIAL_MESSAGE) => {
                (Self::Initial(domain(), message.octet_string(NAS)?), Up)
            }
            (Kind::Initiating, COMMON_ID) => (Self::CommonId(imsi()), Down),
            (Kind::Initiating, RELOCATION_ALLOCATION) => {
                (Self::RelocationRequest(domain(), imsi()), Down)
            }
            (Kind::Initiating, RELEASE_REQUEST) => {
                (Self::Release(notice("IU RELEASE REQUEST")), Up)
            }
            (Kind::Initiating, RELEASE) => (Self::Release(notice("IU RELEASE COMMAND")), Down),
            (Kind::Initiating, SECURITY_MODE) => (Self::SecurityMode, Down),
            (Kind::Unsuccessful, SECURITY_MODE) => (
                Self::Refusal(Subject::Authentication, notice("SECURITY MODE REJECT")),
                Up,
            ),
            (Kind::Initiating, ERROR_INDICATION) => {
                return Some((
                    Self::Refusal(Subject::Signalling, notice("RANAP ERROR INDICATION")),
                    None,
                ));
            }
            (Kind::Initiating, RELOCATION_PREPARATION)
            | (Kind::Successful, RELEASE | SECURITY_MODE | RELOCATION_ALLOCATION) => {
                (Self::Other, Up)
            }
            _ => return Some((Self::Other, None)),
        };
        Some((read, Some(direction)))
    }
}

pub(super) fn reset(octets: &[u8]) -> Option<Notice> {
    let message = per::Message::parse(octets)
        .filter(|it| (it.kind, it.procedure) == (Kind::Initiating, RESET))?;
    Some(Notice::new(
        "RANAP RESET",
        message.element(CAUSE).and_then(cause),
    ))
}

pub(super) struct Paging {
    pub domain: Domain,
    pub imsi: Digits,
    pub tmsi: Option<Tmsi>,
    /// SMS is paged as low priority signalling, and so are other services (TS 24.008 annex L).
    pub is_for_a_call: bool,
}

impl Paging {
    pub fn parse(octets: &[u8]) -> Option<Self> {
        let message = per::Message::parse(octets)
            .filter(|it| (it.kind, it.procedure) == (Kind::Initiating, PAGING))?;
        let domain = domain(message.element(CN_DOMAIN)?)?;
        let kind = if domain == Domain::Packet {
            Tmsi::Packet
        } else {
            Tmsi::Circuit
        };
        let tmsi = message.element(TEMPORARY_ID).and_then(<[u8]>::last_chunk);
        Some(Self {
            domain,
            imsi: Digits::from_tbcd(message.element(PERMANENT_ID)?.get(1..)?)?,
            tmsi: tmsi.map(|&tmsi| kind(u32::from_be_bytes(tmsi))),
            is_for_a_call: matches!(message.element(PAGING_CAUSE), Some([..0x40])),
        })
    }
}

pub(super) fn roles(domain: Option<Domain>) -> [Role; 2] {
    let core = match domain {
        Some(Domain::Circuit) => Role::Msc,
        Some(Domain::Packet) => Role::Sgsn,
        None => Role::Network,
    };
    [Role::Rnc, core]
}

/// CN-DomainIndicator, which RUA has too.
pub(super) fn domain(element: &[u8]) -> Option<Domain> {
    Some(match Bits::new(element).flag()? {
        false => Domain::Circuit,
        true => Domain::Packet,
    })
}

/// The radio network group has the numbers 1 to 64, and each of the next four has 16 (9.2.1.4).
fn cause(element: &[u8]) -> Option<Cause> {
    let mut bits = Bits::new(element);
    let number = match bits.take(4)? {
        0 => 1 + bits.take(6)?,
        group @ 1..=4 => 49 + 16 * group + bits.take(4)?,
        _ => return None,
    };
    Some(causes::RANAP.of(number as u16))
}

pub(super) fn emit_initial(domain: Domain, connection_id: u32, nas: &[u8]) -> Vec<u8> {
    let with_plmn = |before: &[u8], after: &[u8]| [before, &TEST_PLMN, after].concat();
    let is_packet = domain == Domain::Packet;
    let elements = [
        (CN_DOMAIN, Ignore, &[u8::from(is_packet) << 7][..]),
        (LAI, Ignore, &with_plmn(&[0], &[0, 1])),
        (RAC, Ignore, &[1]),
        (SAI, Ignore, &with_plmn(&[0], &[0, 1, 0, 1])),
        (NAS, Ignore, &per::octet_string(nas)),
        (CONNECTION_ID, Ignore, &connection_id.to_be_bytes()[1..]),
        (GLOBAL_RNC_ID, Ignore, &with_plmn(&[], &[0, 1])),
    ];
    let elements: Vec<_> = (elements.into_iter())
        .filter(|&(id, ..)| id != RAC || is_packet)
        .collect();
    per::emit(Kind::Initiating, INITIAL_MESSAGE, Ignore, &elements)
}

pub(super) fn emit_common_id(imsi: Digits) -> Vec<u8> {
    let mut element = vec![0];
    imsi.emit_tbcd(&mut element);
    // A TBCD string of 3 to 8 octets, whose size follows the extension bit of its CHOICE.
    element.resize(element.len().max(4), 0xff);
    element[0] = (element.len() as u8 - 4) << 4;
    let elements = [(PERMANENT_ID, Ignore, &element[..])];
    per::emit(Kind::Initiating, COMMON_ID, Ignore, &elements)
}

/// Only a downlink message names its SAPI, which is 3 or 0.
pub(super) fn emit_direct_transfer(
    direction: Direction,
    is_on_sapi_3: bool,
    nas: &[u8],
) -> Vec<u8> {
    let nas = per::octet_string(nas);
    let elements = [
        (NAS, Ignore, &nas[..]),
        (SAPI, Ignore, &[u8::from(is_on_sapi_3) << 6]),
    ];
    let count = if direction == Down { 2 } else { 1 };
    per::emit(
        Kind::Initiating,
        DIRECT_TRANSFER,
        Ignore,
        &elements[..count],
    )
}

/// The request of the controller, or the command of the core network, with a cause of the radio
/// network group or else "normal release".
pub(super) fn emit_release(direction: Direction, radio_cause: Option<u8>) -> Vec<u8> {
    let cause = match radio_cause {
        Some(value) => (u16::from(value - 1) << 6).to_be_bytes().to_vec(),
        None => vec![0x22],
    };
    let elements = [(CAUSE, Ignore, &cause[..])];
    match direction {
        Up => per::emit(Kind::Initiating, RELEASE_REQUEST, Ignore, &elements),
        Down => per::emit(Kind::Initiating, RELEASE, Reject, &elements),
    }
}

pub(super) fn emit_release_complete() -> Vec<u8> {
    per::emit(Kind::Successful, RELEASE, Reject, &[])
}
