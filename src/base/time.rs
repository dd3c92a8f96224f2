//! Capture time. All arithmetic saturates, because a damaged file can hold any time stamp.

use std::fmt;
use std::ops::{Add, Sub};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// Nanoseconds since 1970 in UTC. A script starts at 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Time(pub i64);

/// A length of time in nanoseconds, negative where time steps back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Span(pub i64);

impl Time {
    pub const MIN: Self = Self(i64::MIN);
    pub const MAX: Self = Self(i64::MAX);

    /// A script, or a capture from a device with no clock, counts from its own zero instead.
    pub fn is_dated(self) -> bool {
        self - Self(0) > Span::seconds(365 * 86_400)
    }

    pub fn timestamp(self) -> jiff::Timestamp {
        // Every count of nanoseconds that fits 64 bits lies within the years that jiff accepts.
        let (seconds, nanos) = (self.0 / NANOS_PER_SECOND, self.0 % NANOS_PER_SECOND);
        jiff::Timestamp::new(seconds, nanos as i32).unwrap_or_default()
    }
}

impl Span {
    pub const ZERO: Self = Self(0);

    pub const fn seconds(seconds: i64) -> Self {
        Self(seconds.saturating_mul(NANOS_PER_SECOND))
    }

    pub const fn millis(millis: i64) -> Self {
        Self(millis.saturating_mul(1_000_000))
    }

    pub fn from_seconds_f64(seconds: f64) -> Self {
        Self((seconds * NANOS_PER_SECOND as f64).round() as i64)
    }

    pub const fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    pub fn as_seconds_f64(self) -> f64 {
        self.0 as f64 / NANOS_PER_SECOND as f64
    }
}

impl Add<Span> for Time {
    type Output = Self;

    fn add(self, span: Span) -> Self {
        Self(self.0.saturating_add(span.0))
    }
}

impl Sub<Span> for Time {
    type Output = Self;

    fn sub(self, span: Span) -> Self {
        Self(self.0.saturating_sub(span.0))
    }
}

impl Sub for Time {
    type Output = Span;

    fn sub(self, earlier: Self) -> Span {
        Span(self.0.saturating_sub(earlier.0))
    }
}

impl Add for Span {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Span {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

/// RFC 3339 in UTC.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.timestamp().fmt(f)
    }
}

/// For a sentence: `0.25 s`, `45 s`.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let seconds = self.as_seconds_f64();
        let scale = if seconds.abs() < 1.0 { 1000.0 } else { 10.0 };
        write!(f, "{} s", (seconds * scale).round() / scale)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absurd_times_saturate_and_print() {
        assert_eq!(Time::MAX + Span::seconds(1), Time::MAX);
        assert_eq!(Time::MIN - Time::MAX, Span(i64::MIN));
        assert!(Time::MAX.to_string().starts_with("2262-04-11T"));
    }

    #[test]
    fn spans_read_well_in_a_sentence() {
        assert_eq!(Span::millis(250).to_string(), "0.25 s");
        assert_eq!(Span::millis(27_040).to_string(), "27 s");
        assert_eq!(Span::millis(4_560).to_string(), "4.6 s");
    }
}
