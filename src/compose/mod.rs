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
//! A [`Submission`] also sets the validity period and asks for a status report. For other flags,
//! [split](Content::split) the content and fill in a [`Submit`](crate::pdu::tp::Submit) or a
//! [`Deliver`](crate::pdu::tp::Deliver) for each part. The types in [`crate::pdu`] wrap a TPDU in
//! RP and CP.

mod content;
mod error;
pub(crate) mod json;
pub(crate) mod map;
mod number;
pub(crate) mod reply;
pub(crate) mod smpp;
mod time;
mod tpdus;

pub use self::content::{Content, Part};
pub(crate) use self::error::countable;
pub use self::error::{Error, ErrorKind};
pub use self::number::Number;
pub(crate) use self::time::parse_time;
pub use self::tpdus::{Submission, deliver, submit};
