//! The values of the flags, as people type them.

use std::net::IpAddr;
use std::ops::RangeInclusive;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::Rule;
use crate::base::budget::LEAST_MEMORY;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::pdu::cause::name_of;
use crate::render::report::words::join;
use crate::select::Moment;
use crate::track::Limits;

/// One of a few values, known by their names.
pub(in crate::cli) fn named<T: Copy + Send + Sync + 'static>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(all.iter().map(|&value| name(value))).try_map(move |text| {
        let is_named = |&value: &T| name(value).eq_ignore_ascii_case(&text);
        all.iter().copied().find(is_named).ok_or("unknown value")
    })
}

pub(in crate::cli) fn rule(text: &str) -> Result<Rule, String> {
    let name = name_of(text);
    Rule::named(&name).ok_or_else(|| {
        let nearest =
            crate::base::spelling::nearest(&name, Rule::all().map(Rule::name)).unwrap_or_default();
        format!("no such rule; the nearest is '{nearest}', and `smstrace explain` lists them all")
    })
}

fn without_separators(text: &str) -> String {
    text.chars()
        .filter(|&c| !c.is_whitespace() && !"-.()".contains(c))
        .collect()
}

pub(super) fn imsi(text: &str) -> Result<Digits, &'static str> {
    let digits = without_separators(text).to_ascii_lowercase();
    Digits::from_ascii(digits.trim_start_matches("imsi").as_bytes())
        .ok_or("an IMSI is at most 15 digits, such as 001010000000001")
}

/// A number loses its `+` and its punctuation. Anything else is a sender's name.
pub(super) fn number(text: &str) -> Result<String, &'static str> {
    let number = without_separators(text.trim_start_matches("tel:"));
    match number.trim_start_matches('+') {
        "" => Err("give a number, such as +447700900123, or a sender's name"),
        digits if digits.bytes().all(|c| c.is_ascii_digit()) => Ok(digits.to_owned()),
        _ => Ok(text.to_owned()),
    }
}

pub(super) fn subscriber(text: &str) -> Result<(Digits, Digits), &'static str> {
    const CURE: &str = "give an IMSI and its number, such as 001010000000001=+447700900123";
    let (own, msisdn) = text.split_once('=').ok_or(CURE)?;
    let msisdn = Digits::from_ascii(number(msisdn)?.as_bytes());
    Ok((imsi(own)?, msisdn.ok_or(CURE)?))
}

/// Octets, from a number with K, M, G or T, each 1024 times the one before.
pub(super) fn memory(text: &str) -> Result<usize, String> {
    let text = text.trim().to_ascii_uppercase();
    let bare = text.trim_end_matches('B').trim_end_matches('I');
    let mut units = ['K', 'M', 'G', 'T'].into_iter().zip(1..);
    let unit = units.find_map(|(unit, power)| Some((bare.strip_suffix(unit)?, power)));
    let (number, power) = unit.unwrap_or((bare, 0));
    let octets = number
        .trim()
        .parse::<f64>()
        .map(|number| number * 1024_f64.powi(power));
    match octets {
        Ok(octets) if octets.is_finite() && octets >= LEAST_MEMORY as f64 => Ok(octets as usize),
        _ => Err(format!(
            "give a size of at least {}M, such as 256M or 4G",
            LEAST_MEMORY >> 20
        )),
    }
}

pub(super) fn ids(text: &str) -> Result<RangeInclusive<u64>, &'static str> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    match (first.trim().parse(), last.trim().parse()) {
        (Ok(first), Ok(last)) if first <= last => Ok(first..=last),
        _ => Err("give a number, such as 7, or a range, such as 7-12"),
    }
}

pub(in crate::cli) fn span(text: &str) -> Result<Span, &'static str> {
    const UNITS: [(&str, f64); 5] = [
        ("ms", 0.001),
        ("s", 1.0),
        ("min", 60.0),
        ("m", 60.0),
        ("h", 3600.0),
    ];
    let text = text.trim();
    let (number, unit) = UNITS
        .iter()
        .find_map(|&(suffix, unit)| Some((text.strip_suffix(suffix)?, unit)))
        .unwrap_or((text, 1.0));
    match number.trim().parse::<f64>() {
        Ok(number) if number.is_finite() && number >= 0.0 => {
            Ok(Span::from_seconds_f64(number * unit))
        }
        _ => Err("give seconds, such as 45 or 0.5, or a time with its unit, such as 10m"),
    }
}

pub(super) fn moment(text: &str) -> Result<Moment, &'static str> {
    /// No trace lasts for three years, so a larger number of seconds counts from 1970.
    const LONGEST_TRACE: Span = Span::seconds(100_000_000);

    let text = text.trim();
    if let Ok(span) = span(text) {
        return Ok(if span < LONGEST_TRACE {
            Moment::AfterStart(span)
        } else {
            Moment::At(Time::default() + span)
        });
    }
    let stamp = text.parse::<jiff::Timestamp>().ok().or_else(|| {
        let civil = text.parse::<jiff::civil::DateTime>().ok()?;
        jiff::tz::Offset::UTC.to_timestamp(civil).ok()
    });
    let saturated = |nanos: i128| nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64;
    if let Some(stamp) = stamp {
        return Ok(Moment::At(Time(saturated(stamp.as_nanosecond()))));
    }
    // The parser wants two digits for the hour, and would drop an offset without a word.
    let clock = text.trim_end_matches('Z');
    let padding = if clock.find(':') == Some(1) { "0" } else { "" };
    match format!("{padding}{clock}").parse::<jiff::civil::Time>() {
        Ok(time) if !clock.contains(['+', '-']) => {
            let since = time.duration_since(jiff::civil::Time::midnight());
            Ok(Moment::OfDay(Span(saturated(since.as_nanos()))))
        }
        _ => Err(
            "give seconds into the trace (90), a time of day in UTC (14:05:30), \
             or a date and time (2024-03-05T14:05:30+01:00)",
        ),
    }
}

pub(super) fn name(text: &str) -> Result<(String, String), &'static str> {
    let pair = text.split_once('=').map(|(a, l)| (a.trim(), l.trim()));
    let (address, label) = pair
        .filter(|(address, label)| !address.is_empty() && !label.is_empty())
        .ok_or("give an address and a label, such as 192.0.2.1=MSC-north")?;
    Ok((node(address), label.to_owned()))
}

/// An address or a role, as records and ladders show it.
fn node(address: &str) -> String {
    let ip = address.trim_matches(['[', ']']).parse::<IpAddr>();
    // An ITU point code is usually written in fields of 3, 8 and 3 bits.
    let fields: Result<Vec<u8>, _> = address.split(['-', '.']).map(str::parse).collect();
    match (ip, fields.as_deref()) {
        (Ok(ip), _) => ip.to_string(),
        (_, Ok(&[zone @ ..8, area, point @ ..8])) => {
            (u32::from(zone) << 11 | u32::from(area) << 3 | u32::from(point)).to_string()
        }
        _ => address.trim_start_matches('+').to_owned(),
    }
}

pub(super) fn waiver(text: &str) -> Result<(Rule, Option<String>), String> {
    match text.split_once('@').map(|(name, at)| (name, at.trim())) {
        None => Ok((rule(text)?, None)),
        Some((_, "")) => Err("give a node after @, such as MSC or 192.0.2.1".to_owned()),
        Some((name, at)) => Ok((rule(name)?, Some(node(at)))),
    }
}

/// The place of a limit, and its new value.
pub(super) type Limit = (fn(&mut Limits) -> &mut Span, Span);

pub(super) fn limit(text: &str) -> Result<Limit, String> {
    let (name, seconds) = text
        .split_once('=')
        .ok_or("give a name and seconds, such as tr1m-max=60")?;
    let name = name_of(name);
    let row = Limits::ROWS.iter().find(|row| row.0 == name);
    let (_, _, place) = row.ok_or_else(|| {
        let names = Limits::ROWS.map(|row| row.0);
        let nearest = crate::base::spelling::nearest(&name, names).unwrap_or_default();
        format!(
            "no such limit; the nearest is '{nearest}', of {}",
            join(names, ", ")
        )
    })?;
    Ok((*place, span(seconds)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_in_every_usual_form() {
        let at = Ok(Moment::At(Time::default() + Span::seconds(1_709_643_930)));
        assert_eq!(moment("2024-03-05T14:05:30+01:00"), at);
        assert_eq!(moment("2024-03-05 13:05:30"), at);
        assert_eq!(moment("1709643930"), at);
        assert_eq!(moment("1.5m"), Ok(Moment::AfterStart(Span::seconds(90))));
        assert_eq!(moment("1:05"), Ok(Moment::OfDay(Span::seconds(3900))));
        assert!(moment("14:05:30+01:00").is_err());
        assert!(moment("yesterday").is_err());
    }

    #[test]
    fn numbers_lose_their_punctuation_and_names_keep_it() {
        assert_eq!(number("+1 (555) 555-0100").unwrap(), "15555550100");
        assert_eq!(number("My-Bank").unwrap(), "My-Bank");
    }
}
