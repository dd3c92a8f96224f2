//! The values that the flags of `encode` take.

use std::borrow::Cow;

use jiff::{SpanRelativeTo, Unit};

use crate::compose::{self, Number};
use crate::paste;
use crate::pdu::Language;
use crate::pdu::cause::{self, CP_CAUSES, Code, RP_CAUSES};
use crate::pdu::tp::{Header, Ports, Timestamp, codes};

/// Decimal, or hex after `0x`.
fn integer(text: &str, greatest: u16) -> Result<u16, String> {
    let text = text.trim();
    let number = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u16::from_str_radix(digits, 16),
        None => text.parse(),
    };
    number
        .ok()
        .filter(|&number| number <= greatest)
        .ok_or_else(|| {
            hex_hint(text, greatest).unwrap_or_else(|| format!("it takes 0 to {greatest}"))
        })
}

/// For hex digits that lack their `0x`, such as `F6` or `F6h`.
fn hex_hint(text: &str, greatest: u16) -> Option<String> {
    let digits = text.trim().trim_end_matches(['h', 'H']);
    let number = u16::from_str_radix(digits, 16).ok()?;
    (number <= greatest && !digits.starts_with('+'))
        .then(|| format!("it takes 0 to {greatest}; in hex, write 0x{digits}"))
}

pub(super) fn up_to<const GREATEST: u8>(text: &str) -> Result<u8, String> {
    integer(text, GREATEST.into()).map(|number| number as u8)
}

pub(super) fn octet(text: &str) -> Result<u8, String> {
    up_to::<255>(text)
}

pub(super) fn wide(text: &str) -> Result<u16, String> {
    integer(text, u16::MAX)
}

pub(super) fn ti(text: &str) -> Result<u8, String> {
    up_to::<7>(text).map_err(|_| "it takes 0 to 6, or 7 with --force".into())
}

/// A number, the name of a code, or a part of a name that only one has.
fn code(text: &str, table: &[Code], greatest: u8) -> Result<u8, String> {
    if text
        .trim_start_matches('-')
        .starts_with(|c: char| c.is_ascii_digit())
    {
        return integer(text, greatest.into()).map(|number| number as u8);
    }
    if let Some(hint) = hex_hint(text, greatest.into()) {
        return Err(hint);
    }
    let name = cause::name_of(text);
    let exact = table.iter().find(|code| code.name() == name);
    let partly: Vec<_> = table
        .iter()
        .filter(|code| code.name().contains(&name))
        .collect();
    let listed = |codes: &[&Code]| {
        codes
            .iter()
            .map(|code| format!("\n  {:3} {}", code.value, code.name()))
            .collect::<String>()
    };
    match (exact, &partly[..]) {
        (Some(code), _) | (None, &[code]) => Ok(code.value),
        (None, []) => Err(format!(
            "it takes 0 to {greatest}, or one of these names:{}",
            listed(&table.iter().collect::<Vec<_>>())
        )),
        (None, several) => Err(format!("it could be any of these:{}", listed(several))),
    }
}

/// The same for the codes that a field has names for.
pub(super) fn code_of(path: &'static str) -> impl Fn(&str) -> Result<u8, String> + Clone {
    move |text| {
        let meaning = crate::pdu::fields()
            .find(|field| field.path == path)
            .and_then(|field| field.meaning);
        let named = (0..=u8::MAX).filter_map(|value| match meaning?(value.into()) {
            Cow::Borrowed("unknown" | "reserved") | Cow::Owned(_) => None,
            Cow::Borrowed(words) => Some(Code::new(value, words)),
        });
        code(text, &named.collect::<Vec<_>>(), u8::MAX)
    }
}

pub(super) fn cp_cause(text: &str) -> Result<u8, String> {
    code(text, CP_CAUSES, 127)
}

pub(super) fn rp_cause(text: &str) -> Result<u8, String> {
    code(text, RP_CAUSES, 127)
}

pub(super) fn failure_cause(text: &str) -> Result<u8, String> {
    code(text, codes::FAILURE_CAUSES, u8::MAX)
}

pub(super) fn status(text: &str) -> Result<u8, String> {
    code(text, codes::STATUSES, u8::MAX)
}

pub(super) fn command(text: &str) -> Result<u8, String> {
    code(text, codes::COMMANDS, u8::MAX)
}

pub(super) fn language(text: &str) -> Result<Language, String> {
    let table = Language::ALL.map(|language| Code::new(language as u8, language.name()));
    Language::from_code(code(text, &table, 13)?)
        .ok_or_else(|| "0 is the default alphabet: leave the flag out".into())
}

pub(super) fn service_centre(text: &str) -> Result<Number, String> {
    let number: Number = text
        .parse()
        .map_err(|error: compose::Error| error.to_string())?;
    match number.address().is_alphanumeric() {
        true => Err("a service centre has a number, such as +15555550100".into()),
        false => Ok(number),
    }
}

/// Octets, in a type that clap does not take for a repeated flag.
#[derive(Clone, Debug, Default)]
pub(super) struct Hex(pub Vec<u8>);

pub(super) fn hex(text: &str) -> Result<Hex, String> {
    paste::only_hex(text).map(Hex)
}

/// A user data header. It is given back with its length octet.
pub(super) fn header(text: &str) -> Result<Hex, String> {
    let Hex(given) = hex(text)?;
    let counted = [&[given.len() as u8], &given[..]].concat();
    let is_sound = |octets: &Vec<u8>| {
        let sizes = |header: Header<'_>| {
            header
                .elements()
                .map(|element| 2 + element.data.len())
                .sum()
        };
        Header::at_start_of(octets).map(sizes) == Some(octets.len().wrapping_sub(1))
    };
    let sound = [given, counted].into_iter().find(is_sound);
    sound.map(Hex).ok_or_else(|| {
        "its elements do not add up: each is an identifier, a length and that many octets".into()
    })
}

/// `IEI:HEX`.
pub(super) fn element(text: &str) -> Result<(u8, Vec<u8>), String> {
    let (iei, data) = text.split_once(':').unwrap_or((text, ""));
    Ok((
        octet(iei).map_err(|range| format!("the identifier before the colon: {range}"))?,
        hex(data)?.0,
    ))
}

/// `DESTINATION` or `DESTINATION:SOURCE`.
pub(super) fn ports(text: &str) -> Result<Ports, String> {
    let (destination, source) = text.split_once([':', ',']).unwrap_or((text, "0"));
    Ok(Ports {
        destination: wide(destination)?,
        source: wide(source)?,
    })
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Period {
    Seconds(u32),
    Until(Timestamp),
}

pub(super) fn period(text: &str) -> Result<Period, String> {
    let span = text.parse::<jiff::Span>().ok();
    let seconds = span.and_then(|span| {
        span.total((Unit::Second, SpanRelativeTo::days_are_24_hours()))
            .ok()
    });
    match seconds {
        Some(seconds) if seconds > 0.0 => Ok(Period::Seconds(seconds.ceil() as u32)),
        _ if text.len() >= 10 && text.contains('-') => compose::parse_time(text)
            .map(Period::Until)
            .map_err(|error| error.to_string()),
        _ => {
            Err("it takes a duration such as 90s, 5m, 12h30m, 3d or 2w, or a date and time".into())
        }
    }
}

/// The given time stamp, or the clock in UTC.
pub(super) fn or_now(time: Option<Timestamp>) -> Result<Timestamp, &'static str> {
    let now = || Timestamp::from_unix(jiff::Timestamp::now().as_second(), 0);
    time.or_else(now)
        .ok_or("the clock is outside the years 1970 to 2069: give --time")
}
