//! The codes of `+CMS ERROR` (TS 27.005 3.2.5) and `+CME ERROR` (TS 27.007 9.2).

use super::cause::{self, name_of};
use super::tp::codes;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorTable {
    /// Errors of the message service.
    Cms,
    /// Errors of the equipment.
    Cme,
}

const CMS_ERRORS: &[(u16, &str)] = &[
    (300, "ME failure"),
    (301, "SMS service of ME reserved"),
    (302, "operation not allowed"),
    (303, "operation not supported"),
    (304, "invalid PDU mode parameter"),
    (305, "invalid text mode parameter"),
    (310, "SIM not inserted"),
    (311, "SIM PIN required"),
    (312, "PH-SIM PIN required"),
    (313, "SIM failure"),
    (314, "SIM busy"),
    (315, "SIM wrong"),
    (316, "SIM PUK required"),
    (317, "SIM PIN2 required"),
    (318, "SIM PUK2 required"),
    (320, "memory failure"),
    (321, "invalid memory index"),
    (322, "memory full"),
    (330, "SMSC address unknown"),
    (331, "no network service"),
    (332, "network timeout"),
    (340, "no +CNMA acknowledgement expected"),
    (500, "unknown error"),
];

const CME_ERRORS: &[(u16, &str)] = &[
    (0, "phone failure"),
    (1, "no connection to phone"),
    (2, "phone-adaptor link reserved"),
    (3, "operation not allowed"),
    (4, "operation not supported"),
    (5, "PH-SIM PIN required"),
    (6, "PH-FSIM PIN required"),
    (7, "PH-FSIM PUK required"),
    (10, "SIM not inserted"),
    (11, "SIM PIN required"),
    (12, "SIM PUK required"),
    (13, "SIM failure"),
    (14, "SIM busy"),
    (15, "SIM wrong"),
    (16, "incorrect password"),
    (17, "SIM PIN2 required"),
    (18, "SIM PUK2 required"),
    (20, "memory full"),
    (21, "invalid index"),
    (22, "not found"),
    (23, "memory failure"),
    (24, "text string too long"),
    (25, "invalid characters in text string"),
    (26, "dial string too long"),
    (27, "invalid characters in dial string"),
    (30, "no network service"),
    (31, "network timeout"),
    (32, "network not allowed, emergency calls only"),
    (50, "incorrect parameters"),
    (100, "unknown"),
];

impl ErrorTable {
    pub const fn result_name(self) -> &'static str {
        match self {
            Self::Cms => "+CMS ERROR",
            Self::Cme => "+CME ERROR",
        }
    }

    /// Every code with words of its own. `+CMS ERROR` passes on the causes of the network.
    pub fn rows(self) -> impl Iterator<Item = (u16, &'static str)> + Clone {
        let (network, own): ([&[cause::Code]; 2], _) = match self {
            Self::Cms => ([cause::RP_CAUSES, codes::FAILURE_CAUSES], CMS_ERRORS),
            Self::Cme => ([&[], &[]], CME_ERRORS),
        };
        let network = network.into_iter().flatten();
        (network.map(|code| (code.value.into(), code.words))).chain(own.iter().copied())
    }

    pub fn words(self, code: u16) -> &'static str {
        let listed = self.rows().find(|row| row.0 == code);
        listed.map(|row| row.1).unwrap_or(match (self, code) {
            // Modems pass on the cause of a CP-ERROR in the same range.
            (Self::Cms, 0..=127) => cause::cp_words(code as u8),
            (Self::Cms, 128..=255) => codes::failure_words(code as u8),
            (Self::Cms, 256..=511) => "reserved",
            (Self::Cms, _) | (Self::Cme, 256..) => "specific to the modem's maker",
            (Self::Cme, _) => "not about SMS",
        })
    }

    /// The code that a modem gave as a number or, after `AT+CMEE=2`, in words.
    pub fn code(self, given: &str) -> Option<u16> {
        let digits = given.split(|c: char| !c.is_ascii_digit()).next()?;
        let name = name_of(&given.replace("(U)", ""));
        let named = || self.rows().find(|row| name_of(row.1) == name);
        digits.parse().ok().or_else(|| Some(named()?.0))
    }

    /// Such as `+CMS ERROR: 330 (SMSC address unknown)`.
    pub fn describe(self, given: &str) -> String {
        const SHOWN: usize = 60;
        let name = self.result_name();
        let Some(code) = self.code(given) else {
            return match given {
                "" => format!("{name}, whose code the log has lost"),
                words => format!("{name}: {words:.SHOWN$}"),
            };
        };
        let source = match (self, code) {
            (Self::Cms, 0..=127) => "the network's cause: ",
            (Self::Cms, 128..=255) => "the service centre's TP-FCS: ",
            _ => "",
        };
        format!("{name}: {code} ({source}{})", self.words(code))
    }
}
