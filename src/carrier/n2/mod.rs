//! N2: 5GS NAS in NGAP (TS 38.413).

mod causes;

use crate::Direction;
use crate::carrier::common::ran::{self, ElementIds, Procedures, Protocol, RadioCauses};
use crate::event::{Carrier, Unreadable};
use crate::framing::cause::{Causes, Subject};
use crate::framing::nas::{Identity, Message, Tmsi, fivegs};
use crate::framing::per::{self, Bits};

pub(super) type Reader = ran::Reader<Ngap>;
pub(super) type Writer = ran::Writer<Ngap>;

pub(super) struct Ngap;

const USER_LOCATION: u16 = 121;

const PAGING_ID: u16 = 115;

impl Protocol for Ngap {
    const NAME: &str = "NGAP";
    const CARRIER: Carrier = Carrier::N2;
    const PORT: u16 = 38412;
    const PPID: u32 = 60;
    const SRSRAN_LINK: u16 = 152;
    const CIPHERED: Unreadable = Unreadable {
        name: "ciphered-nas-n2",
        what: "ciphered NAS messages on N2",
        cure: "give --keys, or capture the AMF's traffic with the AUSF or the SMSF as well",
    };
    const CUT: Unreadable = Unreadable {
        name: "malformed-nas-n2",
        what: "malformed NAS messages on N2",
        cure: "look at them in Wireshark, or capture between the AMF and the SMSF",
    };
    const TABLE: &str = "n2-connections";

    const PROCEDURES: Procedures = Procedures {
        initial_message: 15,
        uplink_transport: 46,
        downlink_transport: 4,
        context_setup: 14,
        non_delivery: 19,
        release_request: 42,
        release: 41,
        handover_preparation: 12,
        handover_allocation: 13,
        handover_notification: 11,
        path_switch: 25,
        reset: 20,
        paging: 24,
        error_indication: 9,
    };
    const IDS: ElementIds = ElementIds {
        radio_id: 85,
        core_id: 10,
        source_core_id: 100,
        id_pair: 114,
        nas: 38,
        cause: 15,
        temporary_identity: 26,
        container: 101,
    };
    const CAUSES: RadioCauses = RadioCauses {
        // Successful handover; NG intra-system, NG inter-system or Xn handover triggered; context
        // transfer; mobility that the core network detected.
        handover: &[2, 31, 32, 33, 35, 44],
        names: &causes::RADIO,
        root: 45,
    };
    const OTHER_CAUSES: &'static Causes = &causes::MISC;
    const CORE_ID_SIZE_BITS: u32 = 3;
    const CAUSE_GROUP_BITS: u32 = 3;
    const LONGEST_CP: usize = per::MAX_CONTENTS - 6;

    const LOCATION: &[(u16, &[u8])] = &[(
        USER_LOCATION,
        &[
            0x40, 0x00, 0xf1, 0x10, 0, 0, 0, 1, 0, 0x00, 0xf1, 0x10, 0, 0, 1,
        ],
    )];
    const ESTABLISHMENT_CAUSE: (u16, &[u8]) = (90, &[0x18]);
    const ACCEPT_WITH_SMS: &[u8] = &fivegs::ACCEPT_WITH_SMS_MESSAGE;
    const NULL_CIPHERING_COMMAND: &[u8] = &fivegs::NULL_CIPHERING_COMMAND;

    fn parse_nas(octets: &[u8]) -> Message<'_> {
        fivegs::parse(octets)
    }

    /// The TAI follows the cell's identity, which is one octet longer in NR (TS 38.413 9.3.1.16).
    fn plmn(message: &per::Message<'_>) -> Option<[u8; 3]> {
        let location = message.element(USER_LOCATION)?;
        let is_nr = location.first()? >> 6 == 1;
        location
            .get(8 + usize::from(is_nr)..)?
            .first_chunk()
            .copied()
    }

    fn temporary_identity(element: &[u8]) -> Option<Tmsi> {
        s_tmsi(element, 0)
    }

    fn paged(message: &per::Message<'_>) -> Option<Identity> {
        s_tmsi(message.element(PAGING_ID)?, 1).map(Identity::Temporary)
    }

    fn emit_registration(identity: Identity, for_sms: bool, out: &mut Vec<u8>) {
        fivegs::emit_registration_request(identity, for_sms, out);
    }

    fn emit_refusal(subject: Subject, direction: Direction, cause: u8) -> Option<Vec<u8>> {
        fivegs::emit_refusal(subject, direction, cause)
    }

    fn emit_transport(direction: Direction, cp: &[u8], out: &mut Vec<u8>) {
        fivegs::emit_transport(direction, cp, out)
    }
}

/// After the bits of a CHOICE around it.
fn s_tmsi(element: &[u8], choice_bits: usize) -> Option<Tmsi> {
    let mut bits = Bits::new(element);
    bits.skip(choice_bits + 2);
    let set_and_pointer = bits.take(16)? as u16;
    bits.align();
    Some(Tmsi::FiveGs(set_and_pointer, bits.take(32)? as u32))
}
