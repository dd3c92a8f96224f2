//! All that differs between S1AP and NGAP, and the elements that both lay out alike.

use super::causes;
use crate::Direction;
use crate::event::{Carrier, Unreadable};
use crate::framing::cause::{Cause, Causes, Subject};
use crate::framing::nas::{Identity, Message, Tmsi};
use crate::framing::per::{self, Bits};

pub(crate) trait Protocol {
    const NAME: &str;
    const CARRIER: Carrier;

    const PORT: u16;
    const PPID: u32;
    /// The private link type in which srsRAN writes it.
    const SRSRAN_LINK: u16;
    const CIPHERED: Unreadable;
    const CUT: Unreadable;
    /// The name of its table of connections in the summary.
    const TABLE: &str;

    const PROCEDURES: Procedures;
    const IDS: ElementIds;
    const CAUSES: RadioCauses;
    const OTHER_CAUSES: &'static Causes;
    /// The bits that give the size of the core network's id for a phone.
    const CORE_ID_SIZE_BITS: u32;
    /// The bits that choose the group of a cause.
    const CAUSE_GROUP_BITS: u32;
    /// The most that its NAS TRANSPORT holds.
    const LONGEST_CP: usize;

    /// The elements that say where the phone is.
    const LOCATION: &[(u16, &[u8])];
    const ESTABLISHMENT_CAUSE: (u16, &[u8]);
    const NULL_CIPHERING_COMMAND: &[u8];
    const ACCEPT_WITH_SMS: &[u8];

    fn parse_nas(octets: &[u8]) -> Message<'_>;

    /// The serving network, from the element that says where the phone is.
    fn plmn(message: &per::Message<'_>) -> Option<[u8; 3]>;

    fn temporary_identity(element: &[u8]) -> Option<Tmsi>;

    /// Whom a PAGING names, unless it is for a call.
    fn paged(message: &per::Message<'_>) -> Option<Identity>;

    /// A NAS message that is not an element of the message itself.
    fn nested_nas<'a>(_message: &per::Message<'a>) -> Option<&'a [u8]> {
        None
    }

    fn emit_registration(identity: Identity, for_sms: bool, out: &mut Vec<u8>);

    fn emit_refusal(subject: Subject, direction: Direction, cause: u8) -> Option<Vec<u8>>;

    fn emit_transport(direction: Direction, cp: &[u8], out: &mut Vec<u8>);
}

pub(crate) struct Procedures {
    pub initial_message: u8,
    pub uplink_transport: u8,
    pub downlink_transport: u8,
    pub context_setup: u8,
    pub non_delivery: u8,
    pub release_request: u8,
    pub release: u8,
    pub handover_preparation: u8,
    pub handover_allocation: u8,
    pub handover_notification: u8,
    pub path_switch: u8,
    pub reset: u8,
    pub paging: u8,
    pub error_indication: u8,
}

pub(crate) struct ElementIds {
    /// The base station's id for the phone.
    pub radio_id: u16,
    /// The core network's id for the phone.
    pub core_id: u16,
    pub source_core_id: u16,
    /// Both ids, or the core network's alone.
    pub id_pair: u16,
    pub nas: u16,
    pub cause: u16,
    pub temporary_identity: u16,
    /// What the source of a handover has for the target.
    pub container: u16,
}

/// Values of the radio network group.
pub(crate) struct RadioCauses {
    /// The phone is leaving, or has left, for another base station.
    pub handover: &'static [u16],
    pub names: &'static Causes,
    /// How many values it had before its extensions.
    pub root: u16,
}

/// These two values are the same in both protocols.
pub(super) const SUCCESSFUL_HANDOVER: u8 = 2;
pub(super) const RADIO_CONNECTION_LOST: u8 = 21;

const RADIO_ID_SIZE_BITS: u32 = 2;
const NAS_CAUSES: u8 = 2;

/// The elements of a message that most of them have, found in one pass.
#[derive(Default)]
pub(super) struct Elements<'a> {
    pub radio_id: Option<u32>,
    pub core_id: Option<u64>,
    pub nas: Option<&'a [u8]>,
}

impl<'a> Elements<'a> {
    #[inline]
    pub fn find<P: Protocol>(message: &per::Message<'a>) -> Self {
        let mut found = Self::default();
        for (id, value) in message.elements() {
            if id == P::IDS.radio_id {
                found.radio_id = radio_id(value);
            } else if id == P::IDS.core_id || id == P::IDS.source_core_id {
                found.core_id = per::large_number(value, 0, P::CORE_ID_SIZE_BITS).map(|(id, _)| id);
            } else if id == P::IDS.nas {
                found.nas = per::counted(value).map(|(nas, _)| nas);
                // Elements come in the order of their clause, where the ids are first.
                if found.core_id.is_some() && found.radio_id.is_some() {
                    break;
                }
            } else if id == P::IDS.id_pair {
                let is_pair = value.first().is_some_and(|choice| choice >> 6 == 0);
                let core_id =
                    per::large_number(value, if is_pair { 4 } else { 2 }, P::CORE_ID_SIZE_BITS);
                found.core_id = core_id.map(|(id, _)| id);
                found.radio_id = core_id
                    .filter(|_| is_pair)
                    .and_then(|(_, rest)| radio_id(rest));
            }
        }
        found
    }
}

fn radio_id(octets: &[u8]) -> Option<u32> {
    Some(per::large_number(octets, 0, RADIO_ID_SIZE_BITS)?.0 as u32)
}

/// A choice of five groups, each an enumeration that later releases have extended.
pub(super) fn cause<P: Protocol>(message: &per::Message<'_>) -> Option<Cause> {
    let mut bits = Bits::new(message.element(P::IDS.cause)?);
    let (table, root): (&Causes, u16) = match bits.take(P::CAUSE_GROUP_BITS as usize)? {
        0 => (P::CAUSES.names, P::CAUSES.root),
        1 => (&causes::TRANSPORT, 2),
        2 => (&causes::NAS, 4),
        3 => (&causes::PROTOCOL, 7),
        4 => (P::OTHER_CAUSES, 6),
        _ => return None,
    };
    Some(table.of(match bits.flag()? {
        false => bits.take(root.next_power_of_two().ilog2() as usize)? as u16,
        true => root + bits.take(7)? as u16,
    }))
}

pub(super) fn is_handover<P: Protocol>(cause: Option<Cause>) -> bool {
    let number = cause.and_then(|cause| cause.number_in(P::CAUSES.names));
    number.is_some_and(|number| P::CAUSES.handover.contains(&number))
}

/// A cause of the radio network group, or else "normal release".
pub(super) fn emit_cause<P: Protocol>(radio_cause: Option<u8>) -> Vec<u8> {
    match radio_cause {
        Some(value) => (u16::from(value) << (9 - P::CAUSE_GROUP_BITS))
            .to_be_bytes()
            .into(),
        None => vec![NAS_CAUSES << (8 - P::CAUSE_GROUP_BITS)],
    }
}

pub(super) fn emit_radio_id(id: u32) -> Vec<u8> {
    per::emit_large_number(id, 0, RADIO_ID_SIZE_BITS)
}

pub(super) fn emit_core_id<P: Protocol>(id: u32) -> Vec<u8> {
    per::emit_large_number(id, 0, P::CORE_ID_SIZE_BITS)
}

pub(super) fn emit_id_pair<P: Protocol>(core_id: u32, radio_id: u32) -> Vec<u8> {
    let mut pair = per::emit_large_number(core_id, 4, P::CORE_ID_SIZE_BITS);
    pair.extend(emit_radio_id(radio_id));
    pair
}
