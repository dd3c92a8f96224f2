//! The fields of the RPDUs.

use crate::pdu::address::{AddressFields, address_fields};
use crate::pdu::cause;
use crate::pdu::field::{Field, View, fields};

fields! {
    LAYER = Field::object("rp", "RP").clause("TS 24.011 7.3");
    SPARE = Field::number("rp.spare", "Spare bits").mask(0xf8).usual(0).clause("TS 24.011 8.2.1");
    TYPE = Field::string("rp.type", "Message type").mask(0x07)
        .wireshark("gsm_a.rp.msg_type").clause("TS 24.011 8.2.2");
    REFERENCE = Field::number("rp.ref", "Message reference")
        .wireshark("gsm_a.rp.rp_message_reference").clause("TS 24.011 8.2.3");
    CAUSE_LENGTH = Field::row("rp.cause", "Length of RP-Cause");
    CAUSE_EXTENSION = Field::number("rp.cause_ext", "Extension bit").mask(0x80).usual(0)
        .wireshark("gsm_a.rp.extension").clause("TS 24.011 8.2.5.4");
    CAUSE = Field::number("rp.cause", "RP-Cause").mask(0x7f)
        .meaning(|cause| cause::rp_words(cause as u8).into()).explained_by(&CAUSE_NAME)
        .wireshark("gsm_a.rp.cause").clause("TS 24.011 8.2.5.4");
    CAUSE_NAME = Field::string("rp.cause_name", "RP-Cause in words").clause("TS 24.011 8.2.5.4");
    DIAGNOSTIC = Field::hex("rp.diagnostic", "Diagnostic")
        .wireshark("gsm_a.rp.diagnostic_field").clause("TS 24.011 8.2.5.4");
    IEI = Field::row("rp.ud", "Element identifier").meaning(|_| "RP-User data".into());
    LENGTH = Field::row("rp.ud", "Length of RP-User data");
    USER_DATA = Field::hex("rp.ud", "RP-User data").only(View::Keys).personal()
        .wireshark("gsm_a.rp.tpdu").clause("TS 24.011 8.2.5.3");
    TRAILING = Field::hex("rp.trailing", "Octets after the message").personal()
        .clause("TS 24.011 7.3");
}

pub(crate) static ORIGINATOR: AddressFields = address_fields!(
    Rp,
    "rp.oa",
    "RP-Originator address",
    "TS 24.011 8.2.5.1",
    [
        "gsm_a.dtap.cld_party_bcd_num",
        "gsm_a.dtap.type_of_number",
        "gsm_a.dtap.numbering_plan_id"
    ]
);
pub(crate) static DESTINATION: AddressFields = address_fields!(
    Rp,
    "rp.da",
    "RP-Destination address",
    "TS 24.011 8.2.5.2",
    [
        "gsm_a.dtap.cld_party_bcd_num",
        "gsm_a.dtap.type_of_number",
        "gsm_a.dtap.numbering_plan_id"
    ]
);
