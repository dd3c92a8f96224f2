//! The validity period of an SMS-SUBMIT (TS 23.040 9.2.3.12).

use std::slice;

use super::time::{Timestamp, from_swapped, to_swapped};

/// The bits of the enhanced format's first octet.
pub(super) const SINGLE_SHOT: u8 = 0x40;
pub(super) const FORMAT: u8 = 0x07;

const MINUTE: u32 = 60;
const HOUR: u32 = 60 * MINUTE;
const DAY: u32 = 24 * HOUR;
const WEEK: u32 = 7 * DAY;

/// How long the service centre keeps trying.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Validity {
    /// The octet of the relative format: from 5 minutes to 63 weeks.
    Relative(u8),
    /// Until this time.
    Absolute(Timestamp),
    /// The seven octets of the enhanced format.
    Enhanced([u8; 7]),
}

pub(super) fn relative_seconds(octet: u8) -> u32 {
    let value = u32::from(octet);
    match octet {
        0..=143 => (value + 1) * 5 * MINUTE,
        144..=167 => 12 * HOUR + (value - 143) * 30 * MINUTE,
        168..=196 => (value - 166) * DAY,
        197..=255 => (value - 192) * WEEK,
    }
}

/// Such as `12 hours 30 minutes`.
pub(crate) fn period_in_words(seconds: i64) -> String {
    let mut left = u32::try_from(seconds).unwrap_or(0);
    let units = [
        (WEEK, "week"),
        (DAY, "day"),
        (HOUR, "hour"),
        (MINUTE, "minute"),
        (1, "second"),
    ];
    let mut parts = Vec::new();
    for (size, unit) in units {
        let count = left / size;
        if (count > 0 && (size != WEEK || left % WEEK == 0)) || (size == 1 && parts.is_empty()) {
            parts.push(format!(
                "{count} {unit}{}",
                if count == 1 { "" } else { "s" }
            ));
            left %= size;
        }
    }
    parts.join(" ")
}

impl Validity {
    /// One attempt, and no period.
    pub(crate) const SINGLE_SHOT: Self = Self::Enhanced([SINGLE_SHOT, 0, 0, 0, 0, 0, 0]);

    /// The shortest relative period of at least `seconds`. `None` past 63 weeks.
    pub fn at_least(seconds: u32) -> Option<Self> {
        (0..=u8::MAX)
            .find(|&octet| relative_seconds(octet) >= seconds)
            .map(Self::Relative)
    }

    /// Exactly `seconds` in the enhanced format, if one of its three codings holds that.
    pub(crate) fn enhanced(seconds: u32, single_shot: bool) -> Option<Self> {
        let clock = [seconds / HOUR, seconds / MINUTE % 60, seconds % 60]
            .map(|part| to_swapped(part as u8));
        let (format, [first, second, third]) = match Self::at_least(seconds)? {
            Self::Relative(octet) if relative_seconds(octet) == seconds => (1, [octet, 0, 0]),
            _ if (1..=255).contains(&seconds) => (2, [seconds as u8, 0, 0]),
            _ if seconds < 100 * HOUR => (3, clock),
            _ => return None,
        };
        let indicator = format | if single_shot { SINGLE_SHOT } else { 0 };
        Some(Self::Enhanced([indicator, first, second, third, 0, 0, 0]))
    }

    /// The length of the period, unless it is a date or the enhanced format gives none.
    pub fn seconds(&self) -> Option<u32> {
        match self {
            Self::Relative(octet) => Some(relative_seconds(*octet)),
            Self::Absolute(_) => None,
            Self::Enhanced(octets) => match (octets[0] & FORMAT, enhanced_value(octets)) {
                (1, [octet, ..]) => Some(relative_seconds(*octet)),
                (2, [seconds, ..]) => Some((*seconds).into()),
                (3, [hours, minutes, seconds, ..]) => {
                    let part = |octet: &u8| from_swapped(*octet).map(u32::from);
                    Some(part(hours)? * HOUR + part(minutes)? * MINUTE + part(seconds)?)
                }
                _ => None,
            },
        }
    }

    /// TP-VPF.
    pub(crate) const fn format(&self) -> u8 {
        match self {
            Self::Enhanced(_) => 1,
            Self::Relative(_) => 2,
            Self::Absolute(_) => 3,
        }
    }

    pub(super) fn octets(&self) -> &[u8] {
        match self {
            Self::Relative(octet) => slice::from_ref(octet),
            Self::Absolute(Timestamp(octets)) | Self::Enhanced(octets) => octets,
        }
    }
}

/// What follows the functionality indicator and its extensions.
pub(super) fn enhanced_value(octets: &[u8]) -> &[u8] {
    let extended = octets.iter().take_while(|&octet| octet & 0x80 != 0).count();
    &octets[(extended + 1).min(octets.len())..]
}
