//! Time stamps from text.

use jiff::fmt::temporal::Pieces;
use jiff::tz::Offset;

use super::error::Error;
use crate::pdu::tp::Timestamp;

/// RFC 3339, keeping its offset. Without one it is UTC.
pub(crate) fn parse_time(text: &str) -> Result<Timestamp, Error> {
    let pieces = Pieces::parse(text.trim()).map_err(|_| {
        Error::new("expected a real date and time such as 2024-03-05T06:07:08+01:00")
    })?;
    let offset = pieces.to_numeric_offset().unwrap_or(Offset::UTC);
    let local = pieces.date().to_datetime(pieces.time().unwrap_or_default());
    let moment = offset.to_timestamp(local).ok();
    let time = moment.and_then(|moment| {
        Timestamp::from_unix(moment.as_second(), (offset.seconds() / 60) as i16)
    });
    time.ok_or_else(|| {
        Error::new(
            "a time stamp takes the years 1970 to 2069, and an offset in quarter hours up to 19:45",
        )
    })
}
