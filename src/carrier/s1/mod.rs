//! S1: EPS NAS in S1AP (TS 36.413).

mod causes;

use crate::Direction;
use crate::base::digits::Digits;
use crate::carrier::common::ran::{self, ElementIds, Procedures, Protocol, RadioCauses};
use crate::event::{Carrier, Unreadable};
use crate::framing::cause::{Causes, Subject};
use crate::framing::nas::{Identity, Message, Tmsi, eps};
use crate::framing::per::{self, Bits};

pub(super) type Reader = ran::Reader<S1ap>;
pub(super) type Writer = ran::Writer<S1ap>;

pub(super) struct S1ap;

const BEARERS_TO_SET_UP: u16 = 24;
const TAI: u16 = 67;
const CELL: u16 = 100;

const PAGING_ID: u16 = 43;
const CN_DOMAIN: u16 = 109;

impl Protocol for S1ap {
    const NAME: &str = "S1AP";
    const CARRIER: Carrier = Carrier::S1;
    const PORT: u16 = 36412;
    const PPID: u32 = 18;
    const SRSRAN_LINK: u16 = 150;
    const CIPHERED: Unreadable = Unreadable {
        name: "ciphered-nas-s1",
        what: "ciphered NAS messages on S1",
        cure: "give --keys, or capture S6a or SGs as well",
    };
    const CUT: Unreadable = Unreadable {
        name: "malformed-nas-s1",
        what: "malformed NAS messages on S1",
        cure: "look at them in Wireshark, or capture SGs",
    };
    const TABLE: &str = "s1-connections";

    const PROCEDURES: Procedures = Procedures {
        initial_message: 12,
        uplink_transport: 13,
        downlink_transport: 11,
        context_setup: 9,
        non_delivery: 16,
        release_request: 18,
        release: 23,
        handover_preparation: 0,
        handover_allocation: 1,
        handover_notification: 2,
        path_switch: 3,
        reset: 14,
        paging: 10,
        error_indication: 15,
    };
    const IDS: ElementIds = ElementIds {
        radio_id: 8,
        core_id: 0,
        source_core_id: 88,
        id_pair: 99,
        nas: 26,
        cause: 2,
        temporary_identity: 96,
        container: 104,
    };
    const CAUSES: RadioCauses = RadioCauses {
        // Successful handover; S1 intra-system, S1 inter-system or X2 handover triggered.
        handover: &[2, 33, 34, 35],
        names: &causes::RADIO,
        root: 36,
    };
    const OTHER_CAUSES: &'static Causes = &causes::MISC;
    const CORE_ID_SIZE_BITS: u32 = 2;
    const CAUSE_GROUP_BITS: u32 = 4;
    const LONGEST_CP: usize = u8::MAX as usize;

    const LOCATION: &[(u16, &[u8])] = &[
        (TAI, &[0, 0x00, 0xf1, 0x10, 0, 1]),
        (CELL, &[0, 0x00, 0xf1, 0x10, 0, 0, 0x10, 0x10]),
    ];
    const ESTABLISHMENT_CAUSE: (u16, &[u8]) = (134, &[0x30]);
    const ACCEPT_WITH_SMS: &[u8] = &eps::COMBINED_ACCEPT_MESSAGE;
    const NULL_CIPHERING_COMMAND: &[u8] = &eps::NULL_CIPHERING_COMMAND;

    fn parse_nas(octets: &[u8]) -> Message<'_> {
        eps::parse(octets)
    }

    fn plmn(message: &per::Message<'_>) -> Option<[u8; 3]> {
        message.element(TAI)?.get(1..)?.first_chunk().copied()
    }

    fn temporary_identity(element: &[u8]) -> Option<Tmsi> {
        s_tmsi(element, 0)
    }

    fn paged(message: &per::Message<'_>) -> Option<Identity> {
        // SMS is paged in the packet domain (TS 29.118 5.1.3.3).
        if matches!(message.element(CN_DOMAIN), Some([0x80..=0xff])) {
            return None;
        }
        match message.element(PAGING_ID)? {
            [0x40..0x80, imsi @ ..] => Digits::from_tbcd(imsi).map(Identity::Imsi),
            element => s_tmsi(element, 2).map(Identity::Temporary),
        }
    }

    /// ATTACH ACCEPT, with the new GUTI, rides on the default bearer: the first in the list, with no
    /// guaranteed bit rate and no extension before the message (9.1.4.1).
    fn nested_nas<'a>(message: &per::Message<'a>) -> Option<&'a [u8]> {
        const COUNT_ID_AND_CRITICALITY: usize = 4;
        const TUNNEL_ID_LEN: usize = 4;
        let list = message.element(BEARERS_TO_SET_UP)?;
        let (bearer, _) = per::counted(list.get(COUNT_ID_AND_CRITICALITY..)?)?;
        let (&[present, 0, _class, priority, high, low], rest) = bearer.split_first_chunk()? else {
            return None;
        };
        let address_bits = usize::from(u16::from_be_bytes([high, low]) >> 7) + 1;
        let (nas, _) = per::counted(rest.get(address_bits.div_ceil(8) + TUNNEL_ID_LEN..)?)?;
        (present & 0x50 == 0x40 && priority & 0xc0 == 0).then_some(nas)
    }

    fn emit_registration(identity: Identity, for_sms: bool, out: &mut Vec<u8>) {
        eps::emit_attach_request(identity, for_sms, out);
    }

    fn emit_refusal(subject: Subject, direction: Direction, cause: u8) -> Option<Vec<u8>> {
        eps::emit_refusal(subject, direction, cause)
    }

    fn emit_transport(direction: Direction, cp: &[u8], out: &mut Vec<u8>) {
        eps::emit_transport(direction, cp, out)
    }
}

/// After the bits of a CHOICE around it.
fn s_tmsi(element: &[u8], choice_bits: usize) -> Option<Tmsi> {
    let mut bits = Bits::new(element);
    bits.skip(choice_bits + 2);
    let mme_code = bits.take(8)? as u8;
    bits.align();
    Some(Tmsi::Eps(mme_code, bits.take(32)? as u32))
}
