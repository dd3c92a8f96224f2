//! The time at the start of a line.

use super::words::quoted;
use crate::base::time::{Span, Time};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum When {
    At(Time),
    After(Span),
    /// A time of day, which may lie past midnight.
    Clock(Span),
}

pub(super) fn parse(word: &str) -> Result<When, String> {
    let refusal = || {
        format!(
            "{} is not a time: write seconds (1.5), a pause (+0.2), a time of day (14:03:07.25) \
             or a date (2024-03-05T14:03:07Z); a message needs up or down before it",
            quoted(word)
        )
    };
    let when = if let Some(pause) = word.strip_prefix('+') {
        seconds(pause).map(When::After)
    } else if word.contains(['T', 't']) {
        let nanos = word.parse().ok().map(jiff::Timestamp::as_nanosecond);
        nanos.and_then(|nanos| Some(When::At(Time(nanos.try_into().ok()?))))
    } else if word.contains(':') {
        let clock = word.parse::<jiff::civil::Time>().ok();
        clock.map(|clock| {
            let since = clock.duration_since(jiff::civil::Time::midnight());
            When::Clock(Span(since.as_nanos() as i64))
        })
    } else if could_be_thousands(word) {
        return Err(format!(
            "the comma in {} could be a decimal mark or mark thousands: write {} or {}",
            quoted(word),
            word.replace(',', "."),
            word.replace(',', "")
        ));
    } else {
        seconds(word).map(|span| When::At(Time(0) + span))
    };
    when.ok_or_else(refusal)
}

fn could_be_thousands(word: &str) -> bool {
    word.split_once(',').is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    })
}

/// Exact to the nanosecond, which a float is not for seconds since 1970.
fn seconds(word: &str) -> Option<Span> {
    let word = word.strip_suffix(['s', 'S']).unwrap_or(word);
    let (whole, fraction) = word.split_once(['.', ',']).unwrap_or((word, ""));
    let digits = || whole.bytes().chain(fraction.bytes());
    if digits().next().is_none() || !digits().all(|c| c.is_ascii_digit()) {
        return None;
    }
    let nine_places = fraction.bytes().chain(std::iter::repeat(b'0')).take(9);
    let nanos = whole
        .bytes()
        .chain(nine_places)
        .try_fold(0_i64, |nanos, c| {
            nanos.checked_mul(10)?.checked_add(i64::from(c - b'0'))
        });
    nanos.map(Span)
}
