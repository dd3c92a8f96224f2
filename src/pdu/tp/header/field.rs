//! The fields of the header, and their values in words.

use super::{CONCATENATION_8, CONCATENATION_16, MESSAGE_WAITING, PORTS_8, PORTS_16};
use crate::pdu::Language;
use crate::pdu::field::{Field, View, fields, nth_word};

const WAITING: &str = "TS 23.040 9.2.3.24.2";
pub(crate) const WAITING_KINDS: [&str; 8] = [
    "voicemail",
    "fax",
    "e-mail",
    "other message",
    "reserved",
    "reserved",
    "reserved",
    "video message",
];

fields! {
    HEADER = Field::row("tp.udh", "Header");
    LENGTH = Field::row("tp.udh", "Length of the header");
    ELEMENT = Field::row("tp.udh", "Element");
    ELEMENT_LENGTH = Field::row("tp.udh", "Length");
    LIST = Field::list("tp.udh", "The elements of the user data header, in order")
        .only(View::Keys).clause("TS 23.040 9.2.3.24");
    ENTRY = Field::object("tp.udh.[]", "One element").only(View::Keys).clause("TS 23.040 9.2.3.24");
    IEI = Field::number("tp.udh.iei", "Element identifier").wireshark("gsm_sms.ie_identifier")
        .meaning(|iei| element_words(iei as u8).into()).explained_by(&NAME).clause("TS 23.040 9.2.3.24");
    NAME = Field::string("tp.udh.name", "The element's name").clause("TS 23.040 9.2.3.24");
    DATA = Field::hex("tp.udh.data", "Element data").personal()
        .wireshark("gsm_sms.ie_data").clause("TS 23.040 9.2.3.24");
    MEANING = Field::string("tp.udh.meaning", "Meaning").personal().clause("TS 23.040 9.2.3.24.10");
    RAW = Field::hex("tp.udh_raw", "A header whose elements do not add up").personal()
        .clause("TS 23.040 9.2.3.24");
    CONCAT = Field::object("tp.concat", "Concatenation").only(View::Keys)
        .clause("TS 23.040 9.2.3.24.1, 9.2.3.24.8");
    CONCAT_REFERENCE = Field::number("tp.concat.ref", "Reference of the whole message")
        .wireshark("gsm_sms.udh.mm.msg_id").clause("TS 23.040 9.2.3.24.1");
    CONCAT_TOTAL = Field::number("tp.concat.total", "Number of parts")
        .wireshark("gsm_sms.udh.mm.msg_parts").clause("TS 23.040 9.2.3.24.1");
    CONCAT_PART = Field::number("tp.concat.part", "This part")
        .wireshark("gsm_sms.udh.mm.msg_part").clause("TS 23.040 9.2.3.24.1");
    PORTS = Field::object("tp.ports", "Application ports").only(View::Keys)
        .clause("TS 23.040 9.2.3.24.3, 9.2.3.24.4");
    PORT_DESTINATION = Field::number("tp.ports.dst", "Destination port").meaning(port_words)
        .explained_by(&PORT_NAME).wireshark("gsm_sms.destination_port").clause("TS 23.040 9.2.3.24.4");
    PORT_NAME = Field::string("tp.ports.dst_name", "The service on the destination port")
        .clause("TS 23.040 9.2.3.24.4");
    PORT_SOURCE = Field::number("tp.ports.src", "Originator port").meaning(port_words)
        .wireshark("gsm_sms.originator_port").clause("TS 23.040 9.2.3.24.4");
    SINGLE_SHIFT = Field::number("tp.single_shift", "National single shift table").meaning(language_words)
        .wireshark("gsm_sms.dis_iei_lang.single_shift").clause("TS 23.040 9.2.3.24.15");
    LOCKING_SHIFT = Field::number("tp.locking_shift", "National locking shift table").meaning(language_words)
        .wireshark("gsm_sms.dis_iei_lang.locking_shift").clause("TS 23.040 9.2.3.24.16");
    WAITING_STORE = Field::number("tp.udh.store", "Keep the text").mask(0x80).clause(WAITING)
        .meaning(|bit| nth_word(&["discard", "store"], bit)).wireshark("gsm_sms.msg_ind_type_and_stor");
    WAITING_PROFILE = Field::number("tp.udh.profile", "Subscriber profile").mask(0x60).clause(WAITING)
        .meaning(|id| nth_word(&["first", "second", "third", "fourth"], id)).wireshark("gsm_sms.profile_id");
    WAITING_KIND = Field::number("tp.udh.waiting", "What is waiting").mask(0x1f).clause(WAITING)
        .meaning(|kind| nth_word(&WAITING_KINDS, kind))
        .wireshark("gsm_sms.msg_ind_type");
    WAITING_COUNT = Field::number("tp.udh.count", "Messages waiting").clause(WAITING)
        .wireshark("gsm_sms.msg_count");
}

fn language_words(code: i64) -> std::borrow::Cow<'static, str> {
    Language::from_code(code as u8)
        .map_or("reserved, so the default table", Language::name)
        .into()
}

fn port_words(port: i64) -> std::borrow::Cow<'static, str> {
    let words = match port {
        0 => "none",
        226 | 9204 => "vCard",
        228 | 9205 => "vCalendar",
        2948 => "WAP push",
        2949 => "secure WAP push",
        5499 => "visual voicemail",
        5505 => "Nokia ringing tone",
        5506 => "Nokia operator logo",
        5507 => "Nokia caller group logo",
        5514 => "Nokia picture message",
        7275 => "SUPL location",
        9200 => "WAP connectionless session",
        9201 => "WAP session",
        9202 => "secure WAP connectionless session",
        9203 => "secure WAP session",
        9206 => "secure vCard",
        9207 => "secure vCalendar",
        37273 => "RCS configuration",
        49999 => "Nokia browser settings",
        240..=255 | 16000..=16999 => "free for applications",
        _ => "no well-known service",
    };
    words.into()
}

pub(crate) fn element_words(iei: u8) -> &'static str {
    match iei {
        CONCATENATION_8 => "concatenation, 8-bit reference",
        MESSAGE_WAITING => "message waiting",
        PORTS_8 => "application ports, 8-bit",
        PORTS_16 => "application ports, 16-bit",
        0x06 => "service centre control parameters",
        0x07 => "source indicator",
        CONCATENATION_16 => "concatenation, 16-bit reference",
        0x09 => "wireless control message protocol",
        0x0a => "text formatting",
        0x0b => "predefined sound",
        0x0c => "user defined sound",
        0x0d => "predefined animation",
        0x0e => "large animation",
        0x0f => "small animation",
        0x10 => "large picture",
        0x11 => "small picture",
        0x12 => "variable picture",
        0x13 => "user prompt indicator",
        0x14 => "extended object",
        0x15 => "reused extended object",
        0x16 => "compression control",
        0x17 => "object distribution indicator",
        0x18 => "standard vector graphics object",
        0x19 => "character size vector graphics object",
        0x1a => "extended object data request",
        0x20 => "e-mail header",
        0x21 => "hyperlink",
        0x22 => "reply address",
        0x23 => "enhanced voicemail information",
        super::SINGLE_SHIFT => "national language single shift",
        super::LOCKING_SHIFT => "national language locking shift",
        super::COMMAND_PACKET => "SIM toolkit security: command packet",
        super::RESPONSE_PACKET => "SIM toolkit security: response packet",
        0x72..=0x7f => "SIM toolkit security",
        0x80..=0x9f => "specific to the two ends",
        0xc0..=0xdf => "specific to the service centre",
        _ => "reserved",
    }
}
