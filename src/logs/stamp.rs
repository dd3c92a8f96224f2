//! The times that programs put in front of the lines of their logs.

use jiff::civil::Date;
use nom::branch::alt;
use nom::bytes::complete::take_while_m_n;
use nom::character::complete::{char, digit1, one_of};
use nom::combinator::{opt, verify};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use crate::base::time::{Span, Time};

/// A time stamp stands within this many octets of the start of its line.
const REACH: usize = 64;
const DAY: Span = Span::seconds(86_400);
const YEAR: Span = Span::seconds(365 * 86_400);
const MONTHS: [&str; 12] = [
    "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec",
];
const WEEKDAYS: [&str; 7] = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Stamp {
    since_zero: Span,
    /// A stamp without a date starts again after a day, and one without a year after a year.
    period: Option<Span>,
}

/// The time of a log, which never steps back. It is 0 until a line has a stamp.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Clock {
    now: Option<Time>,
    /// A log without years counts from the midnight before its first line.
    first_day: Span,
}

impl Clock {
    pub fn now(self) -> Time {
        self.now.unwrap_or_default()
    }

    pub fn is_set(self) -> bool {
        self.now.is_some()
    }

    pub fn set(&mut self, stamp: Stamp) {
        let (now, mut time) = (self.now(), Time(0) + stamp.since_zero);
        if stamp.period == Some(YEAR) {
            if self.now.is_none() {
                self.first_day = Span(stamp.since_zero.0 / DAY.0 * DAY.0);
            }
            time = time - self.first_day;
        }
        if let Some(Span(period)) = stamp.period {
            let periods = ((now - time).0.max(0) / (period / 2) + 1) / 2;
            time = time + Span(periods.saturating_mul(period));
        }
        self.now = Some(time.max(now));
    }
}

pub(super) fn is_month_or_weekday(word: &str) -> bool {
    MONTHS.contains(&word) || WEEKDAYS.contains(&word)
}

/// The first time stamp near the start of the text.
pub(super) fn find(text: &str) -> Option<Stamp> {
    let octets = text.as_bytes();
    let starts_number =
        |&at: &usize| octets[at].is_ascii_digit() && (at == 0 || !octets[at - 1].is_ascii_digit());
    let mut numbers = (0..octets.len().min(REACH)).filter(starts_number);
    numbers.find_map(|at| {
        let (before, rest) = text.split_at(at);
        if let Ok((_, clock)) = time_of_day(rest) {
            let (day, period) = date(before).unwrap_or((Span::ZERO, Some(DAY)));
            let since_zero = day + clock;
            return Some(Stamp { since_zero, period });
        }
        // Seconds since 1970 or since the start, as in `[1707228191.132000]`.
        let (after, (whole, fraction)) = (number(1, 10), fraction).parse(rest).ok()?;
        let is_set_off = match before.trim_end() {
            "" => after.starts_with([' ', ':']),
            before => before.ends_with('[') && after.starts_with(']'),
        };
        is_set_off.then(|| Stamp {
            since_zero: Span::seconds(whole) + fraction,
            period: None,
        })
    })
}

fn number<'a>(
    least: usize,
    most: usize,
) -> impl Parser<&'a str, Output = i64, Error = nom::error::Error<&'a str>> {
    take_while_m_n(least, most, |c: char| c.is_ascii_digit()).map_res(str::parse)
}

/// After a comma or a colon, fewer than three digits are another field, such as a log level.
fn fraction(text: &str) -> IResult<&str, Span> {
    let long = verify(digit1, |digits: &str| digits.len() >= 3);
    let digits = alt((preceded(char('.'), digit1), preceded(one_of(",:"), long)));
    let nanos = |digits: &str| format!("{digits:0<9.9}").parse().map(Span);
    digits.map_res(nanos).parse(text)
}

/// In UTC if it has an offset.
fn time_of_day(text: &str) -> IResult<&str, Span> {
    let sixtieths = || preceded(char(':'), verify(number(2, 2), |&part| part <= 60));
    let zone = (one_of("+-"), number(2, 2), opt(char(':')), number(2, 2));
    let hours = verify(number(1, 2), |&hours| hours < 24);
    let (rest, (hours, minutes, seconds, fraction, zone)) =
        (hours, sixtieths(), sixtieths(), opt(fraction), opt(zone)).parse(text)?;
    let offset = zone.map_or(0, |(sign, hours, _, minutes)| {
        (hours * 60 + minutes) * if sign == '-' { -1 } else { 1 }
    });
    let whole = Span::seconds((hours * 60 + minutes - offset) * 60 + seconds);
    Ok((rest, whole + fraction.unwrap_or_default()))
}

/// The start of the day that the text ends with, and its period if it has no year. A date such as
/// `03/04/2024` can be read in two ways, so it is not read.
fn date(text: &str) -> Option<(Span, Option<Span>)> {
    let words = text.trim_end_matches('T');
    let words = words.split(|c: char| !c.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    let named = |word: &str| Some(MONTHS.iter().position(|&name| name == word)? as i8 + 1);
    let is_year = |word: &str| word.len() == 4 && word.starts_with(['1', '2']);
    let (year, month, day) = match words[..] {
        [.., year, month, day] if is_year(year) => {
            (Some(year), named(month).or(month.parse().ok()), day)
        }
        [.., day, month, year] if is_year(year) => (Some(year), named(month), day),
        [.., month, day] if named(month).is_some() => (None, named(month), day),
        [month, day] if text.contains('-') => (None, month.parse().ok(), day),
        _ => return None,
    };
    let first = Date::new(year.map_or(Ok(1970), str::parse).ok()?, month?, 1).ok()?;
    let days = i64::from(day.parse::<u8>().ok()?) - 1;
    let seconds = first.duration_since(Date::constant(1970, 1, 1)).as_secs();
    Some((
        Span::seconds(seconds + days * 86_400),
        year.is_none().then_some(YEAR),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn times(lines: &[&str]) -> String {
        let mut clock = Clock::default();
        lines.iter().for_each(|line| clock.set(find(line).unwrap()));
        clock.now().to_string()
    }

    #[test]
    fn the_usual_forms_are_read() {
        for (line, time) in [
            ("2025-02-03 04:05:06,7, GSM1:", "2025-02-03T04:05:06Z"),
            ("2025-02-03 04:05:06,700 DEBUG", "2025-02-03T04:05:06.7Z"),
            ("2025-02-03T05:05:06.25+01:00", "2025-02-03T04:05:06.25Z"),
            ("Mon 2025/02/03 04:05:06 x[1]:", "2025-02-03T04:05:06Z"),
            ("[03 Feb 2025, 04:05:06]", "2025-02-03T04:05:06Z"),
            ("Feb  3 04:05:06 host", "1970-01-01T04:05:06Z"),
            ("02-03 04:05:06.125  1  2 D", "1970-01-01T04:05:06.125Z"),
            ("<debug> [1738555506.500000]", "2025-02-03T04:05:06.5Z"),
            ("4:05:06.001 -> ", "1970-01-01T04:05:06.001Z"),
        ] {
            assert_eq!(times(&[line]), time, "{line}");
        }
        assert_eq!(find("version 1.2 on 10.0.0.1"), None);
    }

    #[test]
    fn time_goes_on_past_midnight_and_never_back() {
        assert_eq!(times(&["23:59:59", "00:00:01"]), "1970-01-02T00:00:01Z");
        assert_eq!(
            times(&["Dec 30 10:00:00", "Jan  1 09:00:00"]),
            "1970-01-03T09:00:00Z"
        );
        assert_eq!(times(&["10:00:02", "10:00:01"]), "1970-01-01T10:00:02Z");
    }
}
