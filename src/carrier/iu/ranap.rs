//! The RANAP messages (TS 25.413) that bear on SMS.

use crate::Direction::{self, Down, Up};
use crate::base::digits::Digits;
use crate::event::{Domain, Role};
use crate::framing::nas::TEST_PLMN;
use crate::framing::per::Criticality::{Ignore, Reject};
use crate::framing::per::{self, Bits, Kind};

pub(super) const SSN: u8 = 142;

const RELEASE: u8 = 1;
const RELOCATION_PREPARATION: u8 = 2;
const RELOCATION_ALLOCATION: u8 = 3;
const SECURITY_MODE: u8 = 6;
const RESET: u8 = 9;
const RELEASE_REQUEST: u8 = 11;
const COMMON_ID: u8 = 15;
const INITIAL_MESSAGE: u8 = 19;
const DIRECT_TRANSFER: u8 = 20;

const CN_DOMAIN: u16 = 3;
const CAUSE: u16 = 4;
const LAI: u16 = 15;
const NAS: u16 = 16;
const PERMANENT_ID: u16 = 23;
const RAC: u16 = 55;
const SAI: u16 = 58;
const SAPI: u16 = 59;
const CONNECTION_ID: u16 = 79;
const GLOBAL_RNC_ID: u16 = 86;

/// Values of the radio network group of causes (9.2.1.4).
pub(super) const SUCCESSFUL_RELOCATION: u8 = 11;
pub(super) const RADIO_CONNECTION_LOST: u8 = 46;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Message<'a> {
    Initial(Option<Domain>, &'a [u8]),
    DirectTransfer(&'a [u8]),
    CommonId(Option<Digits>),
    /// The connection is opened for a phone that comes from another controller.
    RelocationRequest(Option<Domain>, Option<Digits>),
    /// The controller's request or the core network's command, with its cause if that is of the
    /// radio network group.
    Release(Option<u8>),
    Other,
}

impl<'a> Message<'a> {
    /// The message, and its direction if it has only one.
    pub fn parse(octets: &'a [u8]) -> Option<(Self, Option<Direction>)> {
        let message = per::Message::parse(octets)?;
        let domain = || domain(message.element(CN_DOMAIN)?);
        let imsi = || Digits::from_tbcd(message.element(PERMANENT_ID)?.get(1..)?);
        let release = || Self::Release(message.element(CAUSE).and_then(radio_cause));
        let (read, direction) = match (message.kind, message.procedure) {
            (Kind::Initiating, DIRECT_TRANSFER) => {
                // Only the core network names a SAPI, and only the controller a location (9.1.34).
                let direction = message.elements().find_map(|(id, _)| match id {
                    SAPI => Some(Down),
                    LAI | SAI => Some(Up),
                    _ => None,
                });
                return Some((Self::DirectTransfer(message.octet_string(NAS)?), direction));
            }
            (Kind::Initiating, INITIAL_MESSAGE) => {
                (Self::Initial(domain(), message.octet_string(NAS)?), Up)
            }
            (Kind::Initiating, COMMON_ID) => (Self::CommonId(imsi()), Down),
            (Kind::Initiating, RELOCATION_ALLOCATION) => {
                (Self::RelocationRequest(domain(), imsi()), Down)
            }
            (Kind::Initiating, RELEASE_REQUEST) => (release(), Up),
            (Kind::Initiating, RELEASE) => (release(), Down),
            (Kind::Initiating, SECURITY_MODE) => (Self::Other, Down),
            (Kind::Initiating, RELOCATION_PREPARATION)
            | (Kind::Successful, RELEASE | SECURITY_MODE | RELOCATION_ALLOCATION) => {
                (Self::Other, Up)
            }
            _ => return Some((Self::Other, None)),
        };
        Some((read, Some(direction)))
    }
}

pub(super) fn is_reset(octets: &[u8]) -> bool {
    per::Message::parse(octets)
        .is_some_and(|it| (it.kind, it.procedure) == (Kind::Initiating, RESET))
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

fn radio_cause(element: &[u8]) -> Option<u8> {
    let mut bits = Bits::new(element);
    let (group, value) = (bits.take(4)?, bits.take(6)?);
    (group == 0).then_some(value as u8 + 1)
}

pub(super) fn cause_in_words(cause: u8) -> Option<&'static str> {
    Some(match cause {
        14 => "failure in a radio interface procedure",
        15 => "a reason in the UTRAN",
        16 => "user inactivity",
        40 => "the phone released the signalling connection",
        RADIO_CONNECTION_LOST => "radio connection with the phone lost",
        _ => return None,
    })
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

/// A downlink message goes on SAPI 3, as SMS does.
pub(super) fn emit_direct_transfer(direction: Direction, nas: &[u8]) -> Vec<u8> {
    let nas = per::octet_string(nas);
    let elements = [(NAS, Ignore, &nas[..]), (SAPI, Ignore, &[0x40])];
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
