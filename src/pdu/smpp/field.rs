//! The fields of SMPP. A bare clause is that of version 3.4.

use std::borrow::Cow;

use super::codes;
use crate::pdu::address::ton_words;
use crate::pdu::field::{Field, View, fields, nth_word};

const fn ton(path: &'static str, label: &'static str) -> Field {
    Field::number(path, label)
        .meaning(ton_words)
        .clause("SMPP 3.4 5.2.5")
}

const fn npi(path: &'static str, label: &'static str) -> Field {
    Field::number(path, label)
        .meaning(plan_words)
        .clause("SMPP 3.4 5.2.6")
}

const fn receipt(path: &'static str, label: &'static str) -> Field {
    Field::string(path, label).clause("SMPP 3.4 appendix B")
}

fields! {
    SMPP = Field::object("smpp", "SMPP").clause("SMPP 3.4").wireshark("smpp");
    LENGTH = Field::row("smpp.length", "command_length");
    COMMAND = Field::string("smpp.command", "command_id").wireshark("smpp.command_id").clause("SMPP 3.4 5.1.2");
    STATUS = Field::number("smpp.status", "command_status").meaning(status_words).explained_by(&STATUS_NAME)
        .wireshark("smpp.command_status").clause("SMPP 3.4 5.1.3");
    STATUS_NAME = Field::string("smpp.status_name", "The status in words").clause("SMPP 3.4 5.1.3");
    SEQUENCE = Field::number("smpp.sequence", "sequence_number").wireshark("smpp.sequence_number").clause("SMPP 3.4 5.1.4");

    SYSTEM_ID = Field::string("smpp.system_id", "system_id").wireshark("smpp.system_id").clause("SMPP 3.4 5.2.1");
    PASSWORD = Field::string("smpp.password", "password; asterisks if it comes from a trace").only(View::Keys).personal()
        .clause("SMPP 3.4 5.2.2");
    HIDDEN_PASSWORD = Field::row("smpp.password", "password");
    SYSTEM_TYPE = Field::string("smpp.system_type", "system_type").wireshark("smpp.system_type").clause("SMPP 3.4 5.2.3");
    VERSION = Field::number("smpp.version", "interface_version").meaning(version_words)
        .wireshark("smpp.interface_version").clause("SMPP 3.4 5.2.4");
    RANGE_TON = ton("smpp.address_range_ton", "addr_ton");
    RANGE_NPI = npi("smpp.address_range_npi", "addr_npi");
    RANGE = Field::string("smpp.address_range", "address_range").wireshark("smpp.address_range").clause("SMPP 3.4 5.2.7");

    SERVICE_TYPE = Field::string("smpp.service_type", "service_type").wireshark("smpp.service_type").clause("SMPP 3.4 5.2.11");
    SOURCE_TON = ton("smpp.source_ton", "source_addr_ton");
    SOURCE_NPI = npi("smpp.source_npi", "source_addr_npi");
    SOURCE = Field::string("smpp.source", "source_addr").personal().wireshark("smpp.source_addr").clause("SMPP 3.4 5.2.8");
    DESTINATION_TON = ton("smpp.destination_ton", "dest_addr_ton");
    DESTINATION_NPI = npi("smpp.destination_npi", "dest_addr_npi");
    DESTINATION = Field::string("smpp.destination", "destination_addr").personal()
        .wireshark("smpp.destination_addr").clause("SMPP 3.4 5.2.9");

    COUNT = Field::row("smpp.destinations", "Number of destinations");
    DESTINATIONS = Field::list("smpp.destinations", "The destinations of submit_multi, or those that its answer refuses")
        .only(View::Keys).clause("SMPP 3.4 4.5");
    ENTRY = Field::object("smpp.destinations.[]", "Destination").clause("SMPP 3.4 4.5");
    ENTRY_KIND = Field::row("smpp.destinations", "dest_flag").meaning(|flag| nth_word(&["reserved", "address", "distribution list"], flag));
    ENTRY_TON = ton("smpp.destinations.ton", "dest_addr_ton");
    ENTRY_NPI = npi("smpp.destinations.npi", "dest_addr_npi");
    ENTRY_ADDRESS = Field::string("smpp.destinations.address", "destination_addr").personal().clause("SMPP 3.4 5.2.9");
    ENTRY_LIST = Field::string("smpp.destinations.list", "dl_name").personal().wireshark("smpp.dl_name").clause("SMPP 3.4 5.2.27");
    ENTRY_STATUS = Field::number("smpp.destinations.status", "error_status_code").meaning(status_words)
        .wireshark("smpp.error_status_code").clause("SMPP 3.4 4.5.2.1");

    ESM_CLASS = Field::number("smpp.esm_class", "esm_class").meaning(class_words).clause("SMPP 3.4 5.2.12");
    PROTOCOL_ID = Field::number("smpp.protocol_id", "protocol_id").wireshark("smpp.protocol_id").clause("SMPP 3.4 5.2.13");
    PRIORITY = Field::number("smpp.priority", "priority_flag").wireshark("smpp.priority_flag").clause("SMPP 3.4 5.2.14");
    SCHEDULE = Field::string("smpp.schedule", "schedule_delivery_time").wireshark("smpp.schedule_delivery_time").clause("SMPP 3.4 5.2.15");
    VALIDITY = Field::string("smpp.validity", "validity_period").wireshark("smpp.validity_period").clause("SMPP 3.4 5.2.16");
    REGISTERED = Field::number("smpp.registered_delivery", "registered_delivery")
        .meaning(|bits| nth_word(&["no receipt", "a receipt", "a receipt on failure", "a receipt on success"], bits & 3))
        .wireshark("smpp.regdel.receipt").clause("SMPP 3.4 5.2.17");
    REPLACE = Field::number("smpp.replace_if_present", "replace_if_present_flag").wireshark("smpp.replace_if_present_flag")
        .clause("SMPP 3.4 5.2.18");
    DATA_CODING = Field::number("smpp.data_coding", "data_coding").meaning(|coding| codes::coding_words(coding as u8))
        .wireshark("smpp.data_coding").clause("SMPP 3.4 5.2.19");
    DEFAULT_MESSAGE = Field::number("smpp.default_message", "sm_default_msg_id").wireshark("smpp.sm_default_msg_id")
        .clause("SMPP 3.4 5.2.20");
    SM_LENGTH = Field::row("smpp.ud", "sm_length");
    SHORT_MESSAGE = Field::row("smpp.ud", "short_message").personal();
    DATA = Field::row("smpp.ud", "Data").personal();
    UD = Field::hex("smpp.ud", "short_message or message_payload, after its header").only(View::Keys).personal()
        .wireshark("smpp.message").clause("SMPP 3.4 5.2.22");
    TEXT = Field::string("smpp.text", "Text").personal().wireshark("smpp.message_text").clause("SMPP 3.4 5.2.22");
    ALPHABET = Field::string("smpp.alphabet", "The alphabet that the text was read in").only(View::Keys).clause("SMPP 3.4 5.2.19");
    ASSUMED = Field::row("smpp.alphabet", "Assumed --smpp-alphabet");

    MESSAGE_ID = Field::string("smpp.message_id", "message_id").wireshark("smpp.message_id").clause("SMPP 3.4 5.2.23");
    FINAL_DATE = Field::string("smpp.final_date", "final_date").wireshark("smpp.final_date").clause("SMPP 3.4 4.8.2");
    STATE = Field::number("smpp.message_state", "message_state").meaning(state_words).wireshark("smpp.message_state")
        .clause("SMPP 3.4 5.2.28");
    ERROR_CODE = Field::number("smpp.error_code", "error_code").wireshark("smpp.error_code").clause("SMPP 3.4 4.8.2");

    TLVS = Field::list("smpp.tlvs", "The optional parameters, in order").only(View::Keys).clause("SMPP 3.4 5.3");
    TLV = Field::object("smpp.tlvs.[]", "TLV").clause("SMPP 3.4 5.3");
    TLV_TAG = Field::number("smpp.tlvs.tag", "Tag").meaning(|tag| codes::tlv(tag as u16).name.into()).explained_by(&TLV_NAME)
        .wireshark("smpp.opt_param_tag").clause("SMPP 3.4 5.3.2");
    TLV_NAME = Field::string("smpp.tlvs.name", "The tag's name").clause("SMPP 3.4 5.3.2");
    TLV_LENGTH = Field::row("smpp.tlvs", "The TLV's length");
    TLV_NUMBER = Field::number("smpp.tlvs.value", "Value").clause("SMPP 3.4 5.3.2");
    TLV_STRING = Field::string("smpp.tlvs.text", "String").clause("SMPP 3.4 5.3.2");
    TLV_DATA = Field::hex("smpp.tlvs.data", "The TLV's data").personal().clause("SMPP 3.4 5.3.2");
    TRAILING = Field::hex("smpp.trailing", "A body that the command does not have").personal().clause("SMPP 3.4 3.2");

    SAR = Field::object("smpp.sar", "Its place in a longer message, as its TLVs give it").only(View::Keys).clause("SMPP 3.4 5.3.2.22");
    SAR_REFERENCE = Field::number("smpp.sar.ref", "sar_msg_ref_num").only(View::Keys).clause("SMPP 3.4 5.3.2.22");
    SAR_TOTAL = Field::number("smpp.sar.total", "sar_total_segments").only(View::Keys).clause("SMPP 3.4 5.3.2.23");
    SAR_PART = Field::number("smpp.sar.part", "sar_segment_seqnum").only(View::Keys).clause("SMPP 3.4 5.3.2.24");

    RECEIPT = Field::object("smpp.receipt", "Receipt").clause("SMPP 3.4 2.11, appendix B");
    RECEIPT_ID = receipt("smpp.receipt.id", "Message id");
    RECEIPT_STAT = receipt("smpp.receipt.stat", "State");
    RECEIPT_ERROR = receipt("smpp.receipt.err", "Error, from the centre's own list");
    RECEIPT_SUBMITTED = receipt("smpp.receipt.submit_date", "Submitted");
    RECEIPT_DONE = receipt("smpp.receipt.done_date", "Done");
}

fn status_words(status: i64) -> Cow<'static, str> {
    codes::Status::of(status as u32).to_string().into()
}

fn state_words(state: i64) -> Cow<'static, str> {
    codes::state_name(state as u8).unwrap_or("reserved").into()
}

fn version_words(version: i64) -> Cow<'static, str> {
    match version {
        ..0x34 => "3.3 or earlier".into(),
        _ => format!("{}.{}", version >> 4, version & 15).into(),
    }
}

fn plan_words(plan: i64) -> Cow<'static, str> {
    Cow::Borrowed(match plan {
        0 => "unknown",
        1 => "E.164",
        3 => "X.121",
        4 => "telex",
        6 => "E.212",
        8 => "national",
        9 => "private",
        10 => "ERMES",
        14 => "IP",
        18 => "WAP client",
        _ => "reserved",
    })
}

fn class_words(class: i64) -> Cow<'static, str> {
    let kind = match class & 0x3c {
        0 => "message",
        0x04 => "receipt",
        0x08 => "delivery acknowledgement",
        0x10 => "user acknowledgement",
        0x18 => "conversation abort",
        0x20 => "intermediate notification",
        _ => "reserved type",
    };
    let mode = [
        "",
        ", datagram",
        ", transaction mode",
        ", store and forward",
    ][class as usize & 3];
    let features = [
        "",
        ", with a header",
        ", reply path",
        ", with a header, reply path",
    ][class as usize >> 6 & 3];
    format!("{kind}{mode}{features}").into()
}
