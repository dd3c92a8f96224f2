//! The usual reasons behind a modem's errors, for `explain` and for findings.

use super::causes;

const BAD_STATE: &str = "The modem is not ready for it: it is still starting, its radio is off, or \
    another command is running.";
const NO_SIM: &str = "The SIM is missing, badly seated or dead, or the modem's supply drops when it \
    transmits.";
const LOCKED: &str = "The SIM or the modem waits for a code: AT+CPIN? tells which.";
const SIM_BUSY: &str =
    "The SIM is still being read after a start: wait some seconds and try again.";
const FULL: &str = "The store has no room: delete messages with AT+CMGD, or choose another store \
    with AT+CPMS.";
const NO_SERVICE: &str = "The modem is not registered: check the antenna, AT+CREG? and AT+CSQ. On LTE \
    the subscription needs SMS over NAS or over IMS.";
const TIMEOUT: &str = "The network did not answer: the signal is weak, or the service centre number \
    is wrong.";
const UNSUPPORTED: &str = "The modem lacks the command or the mode, or this port does not take it.";
const UNKNOWN: &str = "The modem hides the cause. Most often it is not registered, the service \
    centre number is wrong, the subscription has no SMS or no credit, or the supply is weak.";

/// `+CMS ERROR`.
pub(crate) const fn of_cms(code: u16) -> &'static str {
    match code {
        0..=127 => causes::of_rp(code as u8),
        128..=255 => causes::of_failure(code as u8),
        300 | 320 => "The modem or its store has a fault of its own: restart it.",
        301 | 302 => BAD_STATE,
        303 => UNSUPPORTED,
        304 => {
            "The length after AT+CMGS is not that of the TPDU alone, the PDU lacks its leading \
            service centre address or is malformed, or the modem is in the other mode."
        }
        305 => {
            "The number is not in quotes or not in the character set of AT+CSCS, the text is too \
            long or does not fit AT+CSMP, or the modem is in the other mode."
        }
        310 | 313 | 315 => NO_SIM,
        311 | 312 | 316..=318 => LOCKED,
        314 => SIM_BUSY,
        321 => "Nothing is stored at that index, or it is in another store than AT+CPMS reads.",
        322 => FULL,
        330 => "Neither the PDU nor the SIM gives a service centre number: set one with AT+CSCA.",
        331 => NO_SERVICE,
        332 => TIMEOUT,
        340 => {
            "AT+CNMA came after the modem had stopped waiting, or the modem acknowledges by itself, \
            as it does unless AT+CSMS=1 is set."
        }
        500 => UNKNOWN,
        _ => "Only the modem's manual tells what it means.",
    }
}

/// `+CME ERROR`.
pub(crate) const fn of_cme(code: u16) -> &'static str {
    match code {
        0..=3 => BAD_STATE,
        4 => UNSUPPORTED,
        5..=7 | 11 | 12 | 16..=18 => LOCKED,
        10 | 13 | 15 => NO_SIM,
        14 => SIM_BUSY,
        20 => FULL,
        21..=27 | 50 => "A parameter of the command is out of range, or in the wrong form.",
        30 | 32 => NO_SERVICE,
        31 => TIMEOUT,
        100 => UNKNOWN,
        _ => "Only the modem's manual tells what it means.",
    }
}
