//! Time stamps (TS 23.040 9.2.3.11).

use std::fmt;

use jiff::civil::DateTime;
use jiff::tz::Offset;

const ZONE_SIGN: u8 = 0x08;
const QUARTER_HOUR: i32 = 900;

/// The seven octets of a time stamp, which need not be a real date.
///
/// It displays as RFC 3339 with the sender's offset. Years 70 to 99 are 1970 to 1999.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Timestamp(pub [u8; 7]);

/// Two decimal digits, the tens in the low half.
pub(super) fn from_swapped(octet: u8) -> Option<u8> {
    let (tens, units) = (octet & 0x0f, octet >> 4);
    (tens < 10 && units < 10).then_some(tens * 10 + units)
}

pub(super) const fn to_swapped(value: u8) -> u8 {
    ((value % 10) << 4) | (value / 10 % 10)
}

impl Timestamp {
    /// The moment `seconds` after 1970 in a zone `offset_minutes` east of UTC. `None` outside the
    /// years 1970 to 2069, or unless the offset is whole quarter hours below 20 hours.
    pub fn from_unix(seconds: i64, offset_minutes: i16) -> Option<Self> {
        let offset = Offset::from_seconds(i32::from(offset_minutes) * 60).ok()?;
        let local = offset.to_datetime(jiff::Timestamp::from_second(seconds).ok()?);
        let quarters = u8::try_from(offset_minutes.unsigned_abs() / 15).ok()?;
        if offset_minutes % 15 != 0 || quarters > 79 || !(1970..2070).contains(&local.year()) {
            return None;
        }
        let year = (local.year() % 100) as i8;
        let parts = [
            year,
            local.month(),
            local.day(),
            local.hour(),
            local.minute(),
            local.second(),
            quarters as i8,
        ];
        let mut octets = parts.map(|part| to_swapped(part as u8));
        octets[6] |= if offset_minutes < 0 { ZONE_SIGN } else { 0 };
        Some(Self(octets))
    }

    /// Seconds since 1970, if it is a real date.
    pub fn to_unix(self) -> Option<i64> {
        let offset = Offset::from_seconds(self.offset_seconds()?).ok()?;
        Some(offset.to_timestamp(self.local()?).ok()?.as_second())
    }

    pub(super) fn local(self) -> Option<DateTime> {
        let part = |index: usize| from_swapped(self.0[index]).map(|value| value as i8);
        let year = i16::from(part(0)?);
        let year = year + if year < 70 { 2000 } else { 1900 };
        DateTime::new(year, part(1)?, part(2)?, part(3)?, part(4)?, part(5)?, 0).ok()
    }

    fn offset_seconds(self) -> Option<i32> {
        let seconds = i32::from(from_swapped(self.0[6] & !ZONE_SIGN)?) * QUARTER_HOUR;
        Some(if self.0[6] & ZONE_SIGN == 0 {
            seconds
        } else {
            -seconds
        })
    }

    pub(crate) fn is_valid(self) -> bool {
        self.local().is_some() && self.offset_seconds().is_some()
    }

    /// The digits as they stand in the layout of RFC 3339, hex digits included.
    pub(crate) fn ascii(self) -> [u8; 25] {
        const HEX: &[u8; 16] = b"0123456789abcdef";
        let mut text = *b"20yy-mm-ddThh:mm:ss+??:??";
        let mut put = |at: usize, swapped: u8| {
            text[at] = HEX[usize::from(swapped & 0x0f)];
            text[at + 1] = HEX[usize::from(swapped >> 4)];
        };
        for (index, &octet) in self.0[..6].iter().enumerate() {
            put(2 + 3 * index, octet);
        }
        if self.0[0] & 0x0f >= 7 {
            put(0, to_swapped(19));
        }
        if let Some(seconds) = self.offset_seconds() {
            let minutes = seconds.unsigned_abs() / 60;
            put(20, to_swapped((minutes / 60) as u8));
            put(23, to_swapped((minutes % 60) as u8));
            text[19] = if seconds < 0 { b'-' } else { b'+' };
        }
        text
    }

    /// Such a zone shows as +00:00, so its text does not give the octets back.
    pub(super) fn has_zone_minus_zero(self) -> bool {
        self.0[6] == ZONE_SIGN
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(str::from_utf8(&self.ascii()).unwrap_or_default())
    }
}
