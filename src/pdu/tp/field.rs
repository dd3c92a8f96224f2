//! The fields of the TPDUs.

use super::{Dcs, codes, header, validity};
use crate::pdu::address::{AddressFields, address_fields};
use crate::pdu::field::{Field, View, fields, nth_word};

const fn flag(path: &'static str, label: &'static str, mask: u8, clause: &'static str) -> Field {
    Field::number(path, label).mask(mask).clause(clause)
}

const fn announces(label: &'static str, mask: u8) -> Field {
    Field::row("tp.pi", label)
        .mask(mask)
        .meaning(|bit| nth_word(&["absent", "present"], bit))
}

const fn odd_time(path: &'static str, label: &'static str) -> Field {
    Field::hex(path, label)
        .only(View::Keys)
        .clause("TS 23.040 9.2.3.11")
}

fields! {
    LAYER = Field::object("tp", "TPDU").clause("TS 23.040 9.2.2");
    TYPE = Field::string("tp.type", "TP-MTI").mask(0x03).wireshark("gsm_sms.tp-mti").clause("TS 23.040 9.2.3.1");
    MMS = flag("tp.mms", "TP-MMS", 0x04, "TS 23.040 9.2.3.2").wireshark("gsm_sms.tp-mms")
        .meaning(|bit| nth_word(&["more messages are waiting", "no more messages are waiting"], bit));
    RD = flag("tp.rd", "TP-RD", 0x04, "TS 23.040 9.2.3.25").wireshark("gsm_sms.tp-rd")
        .meaning(|bit| nth_word(&["accept a duplicate", "reject a duplicate"], bit));
    LP = flag("tp.lp", "TP-LP", 0x08, "TS 23.040 9.2.3.28").wireshark("gsm_sms.tp-lp")
        .meaning(|bit| nth_word(&["not forwarded or spawned", "forwarded or spawned"], bit));
    VPF = flag("tp.vpf", "TP-VPF", 0x18, "TS 23.040 9.2.3.3").wireshark("gsm_sms.tp-vpf")
        .meaning(|format| nth_word(&["no validity period", "enhanced", "relative", "absolute"], format));
    SRI = flag("tp.sri", "TP-SRI", 0x20, "TS 23.040 9.2.3.4").wireshark("gsm_sms.tp-sri")
        .meaning(|bit| nth_word(&["the sender gets no status report", "the sender gets a status report"], bit));
    SRR = flag("tp.srr", "TP-SRR", 0x20, "TS 23.040 9.2.3.5").wireshark("gsm_sms.tp-srr")
        .meaning(|bit| nth_word(&["no status report requested", "status report requested"], bit));
    SRQ = flag("tp.srq", "TP-SRQ", 0x20, "TS 23.040 9.2.3.26").wireshark("gsm_sms.tp-srq")
        .meaning(|bit| nth_word(&["about an SMS-SUBMIT", "about an SMS-COMMAND"], bit));
    UDHI = flag("tp.udhi", "TP-UDHI", 0x40, "TS 23.040 9.2.3.23").wireshark("gsm_sms.tp-udhi")
        .meaning(|bit| nth_word(&["no header", "the user data starts with a header"], bit));
    RP = flag("tp.rp", "TP-RP", 0x80, "TS 23.040 9.2.3.17").wireshark("gsm_sms.tp-rp")
        .meaning(|bit| nth_word(&["no reply path", "reply path"], bit));
    SPARE = Field::number("tp.spare", "Unused bits of the first octet, in their places")
        .only(View::Keys).usual(0).clause("TS 23.040 9.2.2");
    DELIVER_SPARE = Field::row("tp.spare", "Spare bit").mask(0x10);
    STATUS_REPORT_SPARE = Field::row("tp.spare", "Spare bits").mask(0x90);
    COMMAND_SPARE = Field::row("tp.spare", "Spare bits").mask(0x9c);
    REPORT_SPARE = Field::row("tp.spare", "Spare bits").mask(0xbc);
    MR = Field::number("tp.mr", "TP-MR").wireshark("gsm_sms.tp-mr").clause("TS 23.040 9.2.3.6");
    PID = Field::number("tp.pid", "TP-PID").wireshark("gsm_sms.tp-pid").clause("TS 23.040 9.2.3.9")
        .meaning(|pid| codes::pid_words(pid as u8).unwrap_or("reserved").into()).explained_by(&PID_NAME);
    PID_NAME = Field::string("tp.pid_name", "TP-PID in words").clause("TS 23.040 9.2.3.9");
    DCS = Field::number("tp.dcs", "TP-DCS").wireshark("gsm_sms.tp-dcs").clause("TS 23.038 4")
        .meaning(|dcs| Dcs(dcs as u8).words()).explained_by(&DCS_NAME);
    DCS_NAME = Field::string("tp.dcs_name", "TP-DCS in words").clause("TS 23.038 4");
    ALPHABET = Field::string("tp.alphabet", "The alphabet that TP-DCS gives: gsm7, 8bit or ucs2")
        .only(View::Keys).wireshark("gsm_sms.dcs.character_set").clause("TS 23.038 4");
    CLASS = Field::number("tp.class", "The message class that TP-DCS gives")
        .only(View::Keys).wireshark("gsm_sms.dcs.message_class").clause("TS 23.038 4");
    SCTS = Field::string("tp.scts", "TP-SCTS").clause("TS 23.040 9.2.3.11");
    SCTS_RAW = odd_time("tp.scts_raw", "The octets of TP-SCTS, if no date and zone give them");
    DT = Field::string("tp.dt", "TP-DT").clause("TS 23.040 9.2.3.13");
    DT_RAW = odd_time("tp.dt_raw", "The octets of TP-DT, if no date and zone give them");
    VP = Field::number("tp.vp", "TP-VP, relative").wireshark("gsm_sms.vp.validity_period")
        .meaning(|vp| validity::period_in_words(validity::relative_seconds(vp as u8).into()).into())
        .clause("TS 23.040 9.2.3.12.1");
    VP_TIME = Field::string("tp.vp_time", "TP-VP, absolute").clause("TS 23.040 9.2.3.12.2");
    VP_TIME_RAW = odd_time("tp.vp_time_raw", "The octets of TP-VP, if no date and zone give them");
    VP_ENHANCED = Field::hex("tp.vp_enhanced", "TP-VP, enhanced").clause("TS 23.040 9.2.3.12.3");
    VP_EXTENSION = Field::row("tp.vp_enhanced", "Extension bit").mask(0x80);
    VP_SINGLE_SHOT = Field::row("tp.vp_enhanced", "Single shot").mask(validity::SINGLE_SHOT)
        .meaning(|bit| nth_word(&["no", "only one attempt to deliver"], bit));
    VP_FORMAT = Field::row("tp.vp_enhanced", "Format").mask(validity::FORMAT)
        .meaning(|format| nth_word(&["no period", "relative", "seconds", "hours, minutes, seconds"], format));
    VP_PERIOD = Field::row("tp.vp_enhanced", "Period in seconds")
        .meaning(|seconds| validity::period_in_words(seconds).into());
    VP_SECONDS = Field::number("tp.vp_seconds", "The period that a relative or enhanced TP-VP gives")
        .only(View::Keys).clause("TS 23.040 9.2.3.12");
    ST = Field::number("tp.st", "TP-ST").wireshark("gsm_sms.dis.field_st_reason").clause("TS 23.040 9.2.3.15")
        .meaning(|status| codes::status_words(status as u8).into()).explained_by(&ST_NAME);
    ST_NAME = Field::string("tp.st_name", "TP-ST in words").clause("TS 23.040 9.2.3.15");
    FCS = Field::number("tp.fcs", "TP-FCS").wireshark("gsm_sms.tp-fcs").clause("TS 23.040 9.2.3.22")
        .meaning(|cause| codes::failure_words(cause as u8).into()).explained_by(&FCS_NAME);
    FCS_NAME = Field::string("tp.fcs_name", "TP-FCS in words").clause("TS 23.040 9.2.3.22");
    CT = Field::number("tp.ct", "TP-CT").wireshark("gsm_sms.tp.command_type").clause("TS 23.040 9.2.3.19")
        .meaning(|command| codes::command_words(command as u8).into()).explained_by(&CT_NAME);
    CT_NAME = Field::string("tp.ct_name", "TP-CT in words").clause("TS 23.040 9.2.3.19");
    MN = Field::number("tp.mn", "TP-MN").wireshark("gsm_sms.tp.message_number").clause("TS 23.040 9.2.3.18");
    CDL = Field::number("tp.cdl", "TP-CDL").wireshark("gsm_sms.tp.command_data_length").clause("TS 23.040 9.2.3.20");
    CD = Field::hex("tp.cd", "TP-CD").personal().wireshark("gsm_sms.tp.command_data").clause("TS 23.040 9.2.3.21");
    PI = Field::number("tp.pi", "TP-PI").wireshark("gsm_sms.tp.parameter_indicator").clause("TS 23.040 9.2.3.27");
    PI_MORE = Field::row("tp.pi", "Extension bit").mask(0x80);
    PI_RESERVED = Field::row("tp.pi", "Reserved").mask(0x78);
    PI_UDL = announces("TP-UDL", 0x04);
    PI_DCS = announces("TP-DCS", 0x02);
    PI_PID = announces("TP-PID", 0x01);
    PI_EXTENSION = Field::hex("tp.pi_ext", "Further octets of TP-PI").clause("TS 23.040 9.2.3.27");
    UDL = Field::number("tp.udl", "TP-UDL").wireshark("gsm_sms.tp.user_data_length").clause("TS 23.040 9.2.3.16");
    USER_DATA = Field::row("tp.ud", "TP-UD").personal();
    FILL_BITS = Field::row("tp.ud", "Fill bits").meaning(|_| "up to the next septet".into());
    DATA = Field::row("tp.ud", "Data").personal();
    TEXT = Field::string("tp.text", "Text").personal().wireshark("gsm_sms.sms_text").clause("TS 23.038 6");
    UD = Field::hex("tp.ud", "TP-UD after its header").only(View::Keys).personal()
        .wireshark("gsm_sms.sms_body").clause("TS 23.040 9.2.3.24");
    TRAILING = Field::hex("tp.trailing", "Octets after the TPDU").personal().clause("TS 23.040 9.2.2");
}

pub(crate) static OA: AddressFields = address_fields!(
    Tp,
    "tp.oa",
    "TP-OA",
    "TS 23.040 9.2.3.7, 9.1.2.5",
    [
        "gsm_sms.tp-oa",
        "gsm_sms.dis_field_addr.num_type",
        "gsm_sms.dis_field_addr.num_plan"
    ]
);
pub(crate) static DA: AddressFields = address_fields!(
    Tp,
    "tp.da",
    "TP-DA",
    "TS 23.040 9.2.3.8, 9.1.2.5",
    [
        "gsm_sms.tp-da",
        "gsm_sms.dis_field_addr.num_type",
        "gsm_sms.dis_field_addr.num_plan"
    ]
);
pub(crate) static RA: AddressFields = address_fields!(
    Tp,
    "tp.ra",
    "TP-RA",
    "TS 23.040 9.2.3.14, 9.1.2.5",
    [
        "gsm_sms.tp-ra",
        "gsm_sms.dis_field_addr.num_type",
        "gsm_sms.dis_field_addr.num_plan"
    ]
);

pub(crate) fn all() -> impl Iterator<Item = &'static Field> {
    let addresses = [&OA, &DA, &RA].into_iter().flat_map(AddressFields::keys);
    FIELDS
        .iter()
        .copied()
        .chain(addresses)
        .chain(header::field::FIELDS.iter().copied())
}
