//! What is wrong with a message as the host wrote it (TS 27.005 3.5.1, 4.3).

use super::settings::{Mode, ModemSettings};
use crate::base::{hex_text, ucs2};
use crate::compose::Content;
use crate::event::{AtCommand, AtData};
use crate::pdu::address::TON_INTERNATIONAL;
use crate::pdu::observer::{Faults, Silent};
use crate::pdu::tp::{self, Container, Tpdu};
use crate::pdu::{Address, address, modem};
use crate::{Direction, Rule, Severity};

/// In an address (TS 23.040 9.1.2.5).
const MAX_DIGITS: usize = 20;

#[derive(Debug)]
pub(super) struct Mistake {
    pub rule: Rule,
    pub severity: Severity,
    pub words: String,
    pub expected: Option<String>,
}

impl Mistake {
    pub fn new(rule: Rule, words: impl Into<String>) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            words: words.into(),
            expected: None,
        }
    }

    pub fn expected(self, expected: impl Into<String>) -> Self {
        Self {
            expected: Some(expected.into()),
            ..self
        }
    }
}

/// A PDU that the host wrote, as far as it can be read.
#[derive(Debug, Default)]
pub(super) struct WrittenPdu {
    /// All of it, if it has the form of a modem's PDU.
    pub octets: Vec<u8>,
    /// Empty unless it is of a type that a phone sends.
    pub tpdu: Vec<u8>,
    pub names_centre: bool,
    pub mistakes: Vec<Mistake>,
}

impl WrittenPdu {
    pub fn read(command: &AtCommand, written: &str) -> Self {
        let mut pdu = Self::default();
        let digits = hex_text::unmasked(&written.replace(' ', ""));
        let octets = match hex::decode(&digits) {
            Ok(octets) => octets,
            Err(error) => {
                pdu.mistakes.push(not_hex(&digits, error));
                return pdu;
            }
        };
        let name = &command.line.name;
        let message = modem::parse(&octets, &mut Silent);
        let is_sound = |tpdu: &[u8]| {
            let parsed = Tpdu::parse(tpdu, Direction::Up, Container::RpData);
            parsed.is_ok_and(|it| {
                it.trailing.is_empty() && it.address().is_some_and(|to| to.half_octets > 0)
            })
        };
        if !message.is_some_and(|it| is_sound(it.tpdu)) && is_sound(&octets) {
            let words = "the PDU starts with the TPDU, so the modem takes that for the service \
                centre's address";
            let mistake = Mistake::new(Rule::AT_SERVICE_CENTRE, words);
            pdu.mistakes
                .push(mistake.expected("00 in front of the TPDU, or the address"));
            (pdu.tpdu, pdu.names_centre) = (octets, true);
            return pdu;
        }
        let Some(message) = message else {
            let words = format!(
                "the first octet gives the service centre's address {} octets, more than the PDU has",
                octets.first().unwrap_or(&0)
            );
            pdu.mistakes
                .push(Mistake::new(Rule::AT_SERVICE_CENTRE, words));
            return pdu;
        };
        pdu.names_centre = message.service_centre.is_some();
        pdu.mistakes
            .extend(message.service_centre.and_then(bad_centre));
        let given = command.pdu_length().unwrap_or_default();
        pdu.mistakes
            .extend(wrong_length(name, given, message.tpdu.len(), octets.len()));
        match wrong_type(name, message.tpdu) {
            Some(mistake) => pdu.mistakes.push(mistake),
            // A masked digit could stand for anything.
            None if digits != written.replace(' ', "") => pdu.tpdu = message.tpdu.to_vec(),
            None => pdu.read_tpdu(message.tpdu),
        }
        Self { octets, ..pdu }
    }

    fn read_tpdu(&mut self, tpdu: &[u8]) {
        let mut observer = Faults::new(|fault, words| {
            let mistake = Mistake::new(
                fault.rule,
                format!("in the TPDU, {}: {words}", fault.field.path),
            );
            self.mistakes.push(Mistake {
                severity: fault.severity,
                ..mistake
            });
        });
        let direction = tp::likely_direction(tpdu, Container::RpData);
        let is_command = tpdu.first().is_some_and(|first| first & 3 == 2);
        let direction = if is_command { Direction::Up } else { direction };
        let _ = tp::parse(tpdu, direction, Container::RpData, &mut observer);
        if direction == Direction::Up {
            self.tpdu = tpdu.to_vec();
        }
    }
}

fn not_hex(digits: &str, error: hex::FromHexError) -> Mistake {
    let strays = digits.chars().filter(|c| !c.is_ascii_hexdigit());
    let words = match (strays.clone().next(), error) {
        _ if strays.count() * 4 > digits.len() => {
            let words = "the command has the form for PDU mode, but a text follows it";
            return Mistake::new(Rule::AT_WRONG_MODE, words).expected("a PDU in hex, or AT+CMGF=1");
        }
        (Some(stray), _) => format!("the PDU has {stray:?}, which is no hex digit"),
        (None, _) => format!("the PDU has an odd number of hex digits ({})", digits.len()),
    };
    Mistake::new(Rule::AT_BAD_PDU, words)
}

fn bad_centre(centre: Address<'_>) -> Option<Mistake> {
    let digits: String = centre.digits().collect();
    let words = match digits.len() {
        count if count > MAX_DIGITS => {
            // With AT+CSCS="UCS2", +CSCA gives each digit as four, and `+` as 002B.
            let is_ucs2 = digits.matches("003").count() * 5 >= count;
            let origin = match is_ucs2 {
                true => ", because the host has copied the UCS-2 hex of +CSCA as if it were digits",
                false => "",
            };
            format!("the service centre's address has {count} digits{origin}")
        }
        0 => "the service centre's address has a type but no digits".to_owned(),
        _ if centre.type_octet < 0x80 => format!(
            "the service centre's address has {:02X} where its type should be",
            centre.type_octet
        ),
        _ => return None,
    };
    let expected = format!("its length in octets, its type (91) and at most {MAX_DIGITS} digits");
    Some(Mistake::new(Rule::AT_SERVICE_CENTRE, words).expected(expected))
}

fn wrong_length(name: &str, given: usize, actual: usize, whole: usize) -> Option<Mistake> {
    let slip = match given {
        _ if given == actual => return None,
        _ if given == whole => ": the service centre's address must not be counted",
        _ if given == 2 * actual || given == 2 * whole => ": it counts octets, not hex digits",
        _ if format!("{actual:x}") == given.to_string() => ": the length is decimal, not hex",
        _ => "",
    };
    let words =
        format!("AT{name} gives the length {given}, but the TPDU has {actual} octets{slip}");
    Some(Mistake::new(Rule::AT_WRONG_LENGTH, words).expected(format!("AT{name}={actual}")))
}

/// TP-MTI must suit the command. Any type can be stored.
fn wrong_type(name: &str, tpdu: &[u8]) -> Option<Mistake> {
    let (wanted, mti) = match name {
        "+CMGW" => return None,
        "+CMGC" => (tp::Type::Command, 2),
        _ => (tp::Type::Submit, 1),
    };
    let given = tpdu
        .first()
        .map(|first| first & 3)
        .filter(|&given| given != mti)?;
    let sound = [Direction::Down, Direction::Up]
        .into_iter()
        .find_map(|direction| Tpdu::parse(tpdu, direction, Container::RpData).ok());
    let what = match sound {
        Some(tpdu) => format!("an {}", tpdu.message_type().name()),
        None => format!("a TPDU with TP-MTI {given}"),
    };
    let mistake = Mistake::new(Rule::AT_BAD_PDU, format!("the host gave AT{name} {what}"));
    Some(mistake.expected(format!("an {}", wanted.name())))
}

/// `is_prompted` shows that the modem took the form of the command.
pub(super) fn of_mode(
    command: &AtCommand,
    mode: Option<Mode>,
    is_prompted: bool,
) -> Option<Mistake> {
    let name = &command.line.name;
    let is_pdu_form = command.pdu_length().is_some();
    let (words, expected) = match (mode, is_pdu_form) {
        (Some(Mode::Text), true) => ("a length, but the modem is in text mode", "AT+CMGF=0 first"),
        (Some(Mode::Pdu), false) => ("a number, but the modem is in PDU mode", "AT+CMGF=1 first"),
        (None, false) if !is_prompted => (
            "a number, but the log does not choose text mode, and a modem starts in PDU mode",
            "AT+CMGF=1 first",
        ),
        _ => return None,
    };
    let mistake = Mistake::new(Rule::AT_WRONG_MODE, format!("AT{name} gives {words}"));
    let severity = mode.map_or(Severity::Warning, |_| mistake.severity);
    Some(Mistake {
        severity,
        ..mistake.expected(expected)
    })
}

pub(super) fn of_text(
    command: &AtCommand,
    data: Option<&AtData>,
    settings: &ModemSettings,
) -> Option<Mistake> {
    let number = command.line.parameters.first()?;
    let is_ucs2 = hex::decode(&number.text).is_ok_and(|octets| ucs2::is_evident(&octets));
    let parts = match data {
        Some(AtData::Text(text)) => Content::text(text).split().map_or(2, |parts| parts.len()),
        _ => 1,
    };
    let (words, expected) = if !number.is_quoted {
        (
            "the recipient's number is not in quotes",
            "the number between two straight double quotes",
        )
    } else if settings.is_ucs2 && !is_ucs2 {
        (
            "the character set is UCS2, but the recipient's number is plain",
            "the number and the text as UCS-2 hex",
        )
    } else if parts > 1 {
        (
            "the text is too long for one message",
            "160 characters, or 70 in UCS-2; more needs PDU mode",
        )
    } else {
        return None;
    };
    Some(Mistake::new(Rule::AT_BAD_TEXT, words).expected(expected))
}

/// What networks often refuse in a recipient's address, though it is legal.
pub(super) fn doubt_about_recipient(tpdu: &[u8]) -> Option<String> {
    let parsed = Tpdu::parse(tpdu, Direction::Up, Container::RpData).ok()?;
    let to = parsed.address()?;
    let (digits, is_international) = (to.to_string(), to.ton() == TON_INTERNATIONAL);
    if !matches!(to.type_octet, 0x80 | 0x81 | 0x91 | 0xa1) {
        let (ton, npi) = (
            address::ton_words(to.ton().into()),
            address::npi_words(to.npi().into()),
        );
        Some(format!(
            "The recipient's type of address is unusual: {:02X} ({ton}, {npi} numbering plan). Try 81, \
             or 91 for an international number.",
            to.type_octet
        ))
    } else if is_international && (digits.starts_with('0') || digits.len() < 7) {
        Some(
            "The recipient's type of address is international, but the number has no country code."
                .into(),
        )
    } else {
        None
    }
}
