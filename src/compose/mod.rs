//! PDUs from text, and from other PDUs.
//!
//! Text becomes TPDUs in one call, in as many parts as it needs:
//!
//! ```
//! use smstrace::compose::{self, Content};
//!
//! let to = "+447700900123".parse()?;
//! let parts = compose::submit(&to, 7, &Content::text("Hello"))?;
//! assert_eq!(hex::encode(&parts[0]), "01070c91447700091032000005c8329bfd06");
//!
//! let long = "Привет! ".repeat(20);
//! assert_eq!(compose::submit(&to, 7, &Content::text(&long))?.len(), 3);
//! # Ok::<(), compose::Error>(())
//! ```
//!
//! For other flags, [split](Content::split) the content and fill in a [`Submit`] or a [`Deliver`]
//! for each part. The types in [`crate::pdu`] wrap a TPDU in RP and CP.

mod content;
pub(crate) mod json;
pub(crate) mod map;
mod number;
pub(crate) mod reply;
mod time;

pub use self::content::{Content, Part};
pub use self::number::Number;
pub(crate) use self::time::parse_time;
use crate::pdu::tp::{Body, Deliver, Submit, Timestamp, Tpdu};

/// Why something cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

impl Error {
    pub(crate) fn new(cause: impl Into<String>) -> Self {
        Self(cause.into())
    }

    fn about(self, field: &str) -> Self {
        Self(format!("{field}: {self}"))
    }
}

/// Refuses contents that one length octet cannot count.
pub(crate) fn countable<'a>(contents: &'a [u8], what: &str) -> Result<&'a [u8], Error> {
    match contents.len() {
        ..=255 => Ok(contents),
        length => Err(Error::new(format!(
            "the {what} has {length} octets; its length octet counts to 255"
        ))),
    }
}

/// The SMS-SUBMITs that carry `content`. TP-MR counts up from `reference`.
pub fn submit(to: &Number, reference: u8, content: &Content<'_>) -> Result<Vec<Vec<u8>>, Error> {
    let parts = content.split()?;
    let tpdus = parts.iter().zip(0..=u8::MAX).map(|(part, index)| {
        let submit = Submit::new(
            reference.wrapping_add(index),
            to.address(),
            part.user_data(),
        );
        Tpdu::from(Body::Submit(submit)).to_vec()
    });
    Ok(tpdus.collect())
}

/// The SMS-DELIVERs that carry `content`.
pub fn deliver(
    from: &Number,
    time: Timestamp,
    content: &Content<'_>,
) -> Result<Vec<Vec<u8>>, Error> {
    let parts = content.split()?;
    let tpdus = parts.iter().map(|part| {
        Tpdu::from(Body::Deliver(Deliver::new(
            from.address(),
            time,
            part.user_data(),
        )))
        .to_vec()
    });
    Ok(tpdus.collect())
}
