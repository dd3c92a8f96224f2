//! Statuses, states, codings and TLV tags of SMPP 3.4 and 5.0.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use crate::pdu::tp::Dcs;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Status {
    pub value: u32,
    /// Such as `ESME_RTHROTTLED`; empty where no version has one.
    pub name: &'static str,
    pub words: &'static str,
}

pub(crate) const QUEUE_FULL: u32 = 0x14;
pub(crate) const THROTTLED: u32 = 0x58;

macro_rules! statuses {
    ($($value:literal $name:ident $words:literal,)*) => {
        pub(crate) const STATUSES: &[Status] = &[
            $(Status { value: $value, name: concat!("ESME_", stringify!($name)), words: $words },)*
        ];
    };
}

statuses! {
    0x00 ROK "no error",
    0x01 RINVMSGLEN "the message has a wrong length",
    0x02 RINVCMDLEN "command_length is wrong",
    0x03 RINVCMDID "the command is not known",
    0x04 RINVBNDSTS "the bind does not allow this command",
    0x05 RALYBND "the application is already bound",
    0x06 RINVPRTFLG "priority_flag is not valid",
    0x07 RINVREGDLVFLG "registered_delivery is not valid",
    0x08 RSYSERR "system error",
    0x0a RINVSRCADR "the sender's address is not valid",
    0x0b RINVDSTADR "the destination address is not valid",
    0x0c RINVMSGID "the message id is not known",
    0x0d RBINDFAIL "the bind failed",
    0x0e RINVPASWD "the password is wrong",
    0x0f RINVSYSID "system_id is not known",
    0x11 RCANCELFAIL "the message could not be cancelled",
    0x13 RREPLACEFAIL "the message could not be replaced",
    0x14 RMSGQFUL "the message queue is full",
    0x15 RINVSERTYP "service_type is not valid",
    0x33 RINVNUMDESTS "the number of destinations is not valid",
    0x34 RINVDLNAME "the distribution list is not known",
    0x40 RINVDESTFLAG "dest_flag is not valid",
    0x42 RINVSUBREP "replacing a message is not possible here",
    0x43 RINVESMCLASS "esm_class is not valid",
    0x44 RCNTSUBDL "the distribution list cannot be used",
    0x45 RSUBMITFAIL "the submission failed",
    0x48 RINVSRCTON "the sender's type of number is not valid",
    0x49 RINVSRCNPI "the sender's numbering plan is not valid",
    0x50 RINVDSTTON "the destination's type of number is not valid",
    0x51 RINVDSTNPI "the destination's numbering plan is not valid",
    0x53 RINVSYSTYP "system_type is not valid",
    0x54 RINVREPFLAG "replace_if_present_flag is not valid",
    0x55 RINVNUMMSGS "the number of messages is not valid",
    0x58 RTHROTTLED "the sender is over its allowed rate",
    0x61 RINVSCHED "the scheduled time is not valid",
    0x62 RINVEXPIRY "the validity period is not valid",
    0x63 RINVDFTMSGID "the predefined message is not known",
    0x64 RX_T_APPN "the application cannot take it now",
    0x65 RX_P_APPN "the application will never take it",
    0x66 RX_R_APPN "the application rejects this message",
    0x67 RQUERYFAIL "the query failed",
    0xc0 RINVOPTPARSTREAM "the TLVs are broken",
    0xc1 ROPTPARNOTALLWD "a TLV is not allowed here",
    0xc2 RINVPARLEN "a parameter has a wrong length",
    0xc3 RMISSINGOPTPARAM "a required TLV is missing",
    0xc4 RINVOPTPARAMVAL "the value of a TLV is not valid",
    0xfe RDELIVERYFAILURE "the delivery failed",
    0xff RUNKNOWNERR "unknown error",
    0x100 RSERTYPUNAUTH "the application may not use this service_type",
    0x101 RPROHIBITED "the application may not use this operation",
    0x102 RSERTYPUNAVAIL "this service_type is not available",
    0x103 RSERTYPDENIED "this service_type is denied for the message",
    0x104 RINVDCS "data_coding is not valid",
    0x105 RINVSRCADDRSUBUNIT "source_addr_subunit is not valid",
    0x106 RINVDSTADDRSUBUNIT "dest_addr_subunit is not valid",
    0x107 RINVBCASTFREQINT "the broadcast interval is not valid",
    0x108 RINVBCASTALIAS_NAME "the broadcast area's name is not valid",
    0x109 RINVBCASTAREAFMT "the broadcast area's format is not valid",
    0x10a RINVNUMBCAST_AREAS "the number of broadcast areas is not valid",
    0x10b RINVBCASTCNTTYPE "the broadcast's content type is not valid",
    0x10c RINVBCASTMSGCLASS "the broadcast's message class is not valid",
    0x10d RBCASTFAIL "the broadcast failed",
    0x10e RBCASTQUERYFAIL "the query of the broadcast failed",
    0x10f RBCASTCANCELFAIL "the broadcast could not be cancelled",
    0x110 RINVBCAST_REP "the number of repeats is not valid",
    0x111 RINVBCASTSRVGRP "the broadcast's service group is not valid",
    0x112 RINVBCASTCHANIND "the broadcast channel is not valid",
}

impl Status {
    /// The name of their table in `explain`.
    pub const TABLE: &str = "smpp-status";

    pub fn of(value: u32) -> Self {
        let words = match value {
            0x400..=0x4ff => "an error from the vendor's own list",
            _ => "an error that no version defines",
        };
        let known = STATUSES.iter().find(|status| status.value == value);
        known.copied().unwrap_or(Self {
            value,
            name: "",
            words,
        })
    }

    /// Whether the same request may well be taken later.
    pub fn is_temporary(self) -> bool {
        matches!(self.value, 0x08 | QUEUE_FULL | THROTTLED | 0x64 | 0x102)
    }

    /// Whether a bind that gets it was wrong in itself.
    pub fn faults_the_bind(self) -> bool {
        matches!(self.value, 0x05 | 0x0e | 0x0f | 0x53)
    }
}

/// A number, or a name with or without `ESME_R`.
impl FromStr for Status {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let text = text.trim().to_ascii_uppercase().replace('-', "_");
        let number = match text.strip_prefix("0X") {
            Some(hex) => u32::from_str_radix(hex, 16),
            None => text.parse(),
        };
        let is_named = |status: &&Self| {
            (status.name.strip_suffix(&text))
                .is_some_and(|start| ["", "ESME_", "ESME_R"].contains(&start))
        };
        (number
            .ok()
            .map(Self::of)
            .or(STATUSES.iter().find(is_named).copied()))
        .ok_or(
            "a status is a number, in hex with 0x, or a name from `smstrace explain smpp-status`",
        )
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name {
            "" => write!(f, "status {:#x}: {}", self.value, self.words),
            name => write!(f, "{name}: {}", self.words),
        }
    }
}

/// message_state from 0, as the text of a receipt spells it (5.2.28, appendix B; 5.0 4.7.15).
pub(crate) const STATES: [&str; 10] = [
    "SCHEDULED",
    "ENROUTE",
    "DELIVRD",
    "EXPIRED",
    "DELETED",
    "UNDELIV",
    "ACCEPTD",
    "UNKNOWN",
    "REJECTD",
    "SKIPPED",
];

pub(crate) fn state_name(state: u8) -> Option<&'static str> {
    STATES.get(usize::from(state)).copied()
}

/// 5.2.19. Centres take the values that SMPP leaves reserved as a TP-DCS.
pub(super) fn coding_words(coding: u8) -> Cow<'static, str> {
    const WORDS: [&str; 16] = [
        "the centre's default alphabet",
        "ASCII",
        "8-bit data",
        "Latin-1",
        "8-bit data",
        "JIS",
        "Cyrillic",
        "Hebrew",
        "UCS-2",
        "pictograms",
        "ISO-2022-JP",
        "reserved",
        "reserved",
        "extended JIS",
        "KS C 5601",
        "reserved",
    ];
    WORDS
        .get(usize::from(coding))
        .map_or_else(|| Dcs(coding).words(), |&words| words.into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TlvForm {
    /// An integer of this many octets.
    Number(usize),
    /// With a final zero.
    String,
    Octets,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Tlv {
    pub tag: u16,
    pub name: &'static str,
    pub form: TlvForm,
}

pub(crate) mod tag {
    pub const RECEIPTED_ID: u16 = 0x001e;
    pub const SAR_REFERENCE: u16 = 0x020c;
    pub const SAR_TOTAL: u16 = 0x020e;
    pub const SAR_PART: u16 = 0x020f;
    pub const VERSION: u16 = 0x0210;
    pub const PAYLOAD: u16 = 0x0424;
    pub const STATE: u16 = 0x0427;
}

macro_rules! tlvs {
    ($($tag:literal $name:ident $form:ident $(($size:literal))?,)*) => {
        pub(crate) const TLVS: &[Tlv] = &[
            $(Tlv { tag: $tag, name: stringify!($name), form: TlvForm::$form $(($size))? },)*
        ];
    };
}

// In the order of their tags.
tlvs! {
    0x0005 dest_addr_subunit Number(1), 0x0006 dest_network_type Number(1), 0x0007 dest_bearer_type Number(1),
    0x0008 dest_telematics_id Number(2), 0x000d source_addr_subunit Number(1), 0x000e source_network_type Number(1),
    0x000f source_bearer_type Number(1), 0x0010 source_telematics_id Number(1), 0x0017 qos_time_to_live Number(4),
    0x0019 payload_type Number(1), 0x001d additional_status_info_text String, 0x001e receipted_message_id String,
    0x0030 ms_msg_wait_facilities Number(1), 0x0201 privacy_indicator Number(1), 0x0202 source_subaddress Octets,
    0x0203 dest_subaddress Octets, 0x0204 user_message_reference Number(2), 0x0205 user_response_code Number(1),
    0x020a source_port Number(2), 0x020b destination_port Number(2), 0x020c sar_msg_ref_num Number(2),
    0x020d language_indicator Number(1), 0x020e sar_total_segments Number(1), 0x020f sar_segment_seqnum Number(1),
    0x0210 sc_interface_version Number(1), 0x0302 callback_num_pres_ind Number(1), 0x0303 callback_num_atag Octets,
    0x0304 number_of_messages Number(1), 0x0381 callback_num Octets, 0x0420 dpf_result Number(1),
    0x0421 set_dpf Number(1), 0x0422 ms_availability_status Number(1), 0x0423 network_error_code Octets,
    0x0424 message_payload Octets, 0x0425 delivery_failure_reason Number(1), 0x0426 more_messages_to_send Number(1),
    0x0427 message_state Number(1), 0x0428 congestion_state Number(1), 0x0501 ussd_service_op Number(1),
    0x0600 broadcast_channel_indicator Number(1), 0x0601 broadcast_content_type Octets,
    0x0602 broadcast_content_type_info Octets, 0x0603 broadcast_message_class Number(1),
    0x0604 broadcast_rep_num Number(2), 0x0605 broadcast_frequency_interval Octets,
    0x0606 broadcast_area_identifier Octets, 0x0607 broadcast_error_status Number(4),
    0x0608 broadcast_area_success Number(1), 0x0609 broadcast_end_time String, 0x060a broadcast_service_group Octets,
    0x060b billing_identification Octets, 0x060d source_network_id String, 0x060e dest_network_id String,
    0x060f source_node_id Octets, 0x0610 dest_node_id Octets, 0x0611 dest_addr_np_resolution Number(1),
    0x0612 dest_addr_np_information Octets, 0x0613 dest_addr_np_country Octets, 0x1201 display_time Number(1),
    0x1203 sms_signal Number(2), 0x1204 ms_validity Number(1), 0x130c alert_on_message_delivery Octets,
    0x1380 its_reply_type Number(1), 0x1383 its_session_info Octets,
}

pub(crate) fn tlv(tag: u16) -> Tlv {
    let name = match tag {
        0x1400..=0x3fff => "the vendor's own",
        _ => "reserved",
    };
    let unknown = Tlv {
        tag,
        name,
        form: TlvForm::Octets,
    };
    TLVS.binary_search_by_key(&tag, |tlv| tlv.tag)
        .map_or(unknown, |at| TLVS[at])
}
