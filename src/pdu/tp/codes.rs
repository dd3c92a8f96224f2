//! The code points of TP-PID, TP-ST, TP-FCS and TP-CT, in words.

use crate::pdu::cause::{Code, words_in};

/// TS 23.040 9.2.3.9. `None` for a reserved value.
pub(crate) fn pid_words(pid: u8) -> Option<&'static str> {
    Some(match pid {
        0x00 => "plain short message",
        0x01..=0x1f => "application protocol between the two ends",
        0x20 => "telematic device implied by the address",
        0x21 => "telex",
        0x22 => "group 3 fax",
        0x23 => "group 4 fax",
        0x24 => "voice telephone",
        0x25 => "ERMES paging",
        0x26 => "national paging system",
        0x27 => "videotex",
        0x28 => "teletex, carrier unspecified",
        0x29 => "teletex in a packet switched data network",
        0x2a => "teletex in a circuit switched data network",
        0x2b => "teletex in the analogue telephone network",
        0x2c => "teletex in ISDN",
        0x2d => "universal computer interface",
        0x30 => "message handling facility",
        0x31 => "X.400 message handling",
        0x32 => "Internet mail",
        0x38..=0x3e => "telematic device specific to the service centre",
        0x3f => "mobile station",
        0x40 => "type 0: acknowledged, but neither shown nor stored",
        0x41 => "replace short message type 1",
        0x42 => "replace short message type 2",
        0x43 => "replace short message type 3",
        0x44 => "replace short message type 4",
        0x45 => "replace short message type 5",
        0x46 => "replace short message type 6",
        0x47 => "replace short message type 7",
        0x48 => "device triggering",
        0x5e => "enhanced message service (obsolete)",
        0x5f => "return call message",
        0x7c => "ANSI-136 R-DATA",
        0x7d => "ME data download",
        0x7e => "ME de-personalization",
        0x7f => "(U)SIM data download",
        0xc0..=0xff => "specific to the service centre",
        _ => return None,
    })
}

/// TS 23.040 9.2.3.15.
pub(crate) const STATUSES: &[Code] = &[
    Code::new(0x00, "delivered"),
    Code::new(0x01, "forwarded, delivery not confirmed"),
    Code::new(0x02, "replaced"),
    Code::new(0x20, "still trying: congestion"),
    Code::new(0x21, "still trying: recipient busy"),
    Code::new(0x22, "still trying: no response from the recipient"),
    Code::new(0x23, "still trying: service rejected"),
    Code::new(0x24, "still trying: quality of service not available"),
    Code::new(0x25, "still trying: error in the recipient"),
    Code::new(0x40, "failed: remote procedure error"),
    Code::new(0x41, "failed: incompatible destination"),
    Code::new(0x42, "failed: connection rejected by the recipient"),
    Code::new(0x43, "failed: not obtainable"),
    Code::new(0x44, "failed: quality of service not available"),
    Code::new(0x45, "failed: no interworking available"),
    Code::new(0x46, "failed: validity period expired"),
    Code::new(0x47, "failed: deleted by the sender"),
    Code::new(0x48, "failed: deleted by the service centre"),
    Code::new(0x49, "failed: message does not exist"),
    Code::new(0x60, "given up: congestion"),
    Code::new(0x61, "given up: recipient busy"),
    Code::new(0x62, "given up: no response from the recipient"),
    Code::new(0x63, "given up: service rejected"),
    Code::new(0x64, "given up: quality of service not available"),
    Code::new(0x65, "given up: error in the recipient"),
];

const RESERVED_STATUS: &str = "reserved, read as given up: service rejected";

pub(crate) fn status_words(status: u8) -> &'static str {
    words_in(STATUSES, status).unwrap_or(match status {
        0x10..=0x1f => "completed: specific to the service centre",
        0x30..=0x3f => "still trying: specific to the service centre",
        0x50..=0x5f => "failed: specific to the service centre",
        0x70..=0x7f => "given up: specific to the service centre",
        _ => RESERVED_STATUS,
    })
}

pub(super) fn status_is_reserved(status: u8) -> bool {
    status_words(status) == RESERVED_STATUS
}

/// TS 23.040 9.2.3.22.
pub(crate) const FAILURE_CAUSES: &[Code] = &[
    Code::new(0x80, "telematic interworking not supported"),
    Code::new(0x81, "short message type 0 not supported"),
    Code::new(0x82, "cannot replace short message"),
    Code::new(0x8f, "unspecified TP-PID error"),
    Code::new(0x90, "alphabet not supported"),
    Code::new(0x91, "message class not supported"),
    Code::new(0x9f, "unspecified TP-DCS error"),
    Code::new(0xa0, "command cannot be actioned"),
    Code::new(0xa1, "command unsupported"),
    Code::new(0xaf, "unspecified TP-Command error"),
    Code::new(0xb0, "TPDU not supported"),
    Code::new(0xc0, "service centre busy"),
    Code::new(0xc1, "no service centre subscription"),
    Code::new(0xc2, "service centre system failure"),
    Code::new(0xc3, "invalid SME address"),
    Code::new(0xc4, "destination SME barred"),
    Code::new(0xc5, "rejected as a duplicate"),
    Code::new(0xc6, "TP-VPF not supported"),
    Code::new(0xc7, "TP-VP not supported"),
    Code::new(0xd0, "SIM storage full"),
    Code::new(0xd1, "no storage capability in the SIM"),
    Code::new(0xd2, "error in the phone"),
    Code::new(0xd3, "memory capacity exceeded"),
    Code::new(0xd4, "SIM application toolkit busy"),
    Code::new(0xd5, "SIM data download error"),
    Code::new(0xff, "unspecified error"),
];

pub(crate) fn failure_words(cause: u8) -> &'static str {
    words_in(FAILURE_CAUSES, cause).unwrap_or(match cause {
        0xe0..=0xfe => "specific to the application",
        _ => "reserved",
    })
}

/// TS 23.040 9.2.3.19.
pub(crate) const COMMANDS: &[Code] = &[
    Code::new(0, "enquiry"),
    Code::new(1, "cancel status report request"),
    Code::new(2, "delete"),
    Code::new(3, "enable status report request"),
];

pub(crate) fn command_words(command: u8) -> &'static str {
    words_in(COMMANDS, command).unwrap_or(match command {
        0xe0..=0xff => "specific to the service centre",
        _ => "reserved",
    })
}
