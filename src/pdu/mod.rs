//! The PDUs: typed values with `parse` and `emit`.
//!
//! Each layer borrows from its input and hands over the octets of the next:
//!
//! ```
//! use smstrace::pdu::{cp, rp, tp};
//!
//! let octets = hex::decode("09011e00050007915155550501f01201070c91447700091032000005c8329bfd06")?;
//! let cp::Body::Data(rpdu) = cp::Message::parse(&octets)?.body else {
//!     panic!("not a CP-DATA");
//! };
//! let rp = rp::Message::parse(rpdu)?;
//! let container = rp.message_type().container();
//! let tpdu = tp::Tpdu::parse(rp.user_data().unwrap(), rp.direction, container)?;
//! assert_eq!(format!("{:#}", tpdu.address().unwrap()), "+447700900123");
//! assert_eq!(tpdu.text().as_deref(), Some("Hello"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Whatever parses is emitted octet for octet, and `emit` writes forbidden values too:
//!
//! ```
//! use smstrace::Direction;
//! use smstrace::pdu::{cp, rp};
//!
//! let ack = rp::Message::new(Direction::Down, 5, rp::Body::Ack { user_data: None }).to_vec();
//! let data = cp::Message::new(0, true, cp::Body::Data(&ack)).to_vec();
//! assert_eq!(data, [0x89, 0x01, 0x02, 0x03, 0x05]);
//!
//! let problem = cp::Message::parse(&data[..4]).unwrap_err();
//! assert_eq!((problem.rule.name(), problem.offset), ("cp-bad-mandatory-ie", 3));
//! ```

pub(crate) mod address;
pub(crate) mod alphabet;
pub(crate) mod cause;
pub(crate) mod cbs;
pub(crate) mod combinator;
pub mod cp;
pub(crate) mod field;
pub(crate) mod map;
pub mod modem;
pub(crate) mod modem_error;
pub(crate) mod observer;
pub mod rp;
pub(crate) mod smpp;
pub(crate) mod stack;
pub mod tp;

pub use self::address::Address;
pub use self::alphabet::Language;
use self::field::{Field, View};
pub use self::observer::Problem;

/// The registry: every field that has a key in JSON.
pub(crate) fn fields() -> impl Iterator<Item = &'static Field> {
    let listed = |fields: &'static [&'static Field]| fields.iter().copied();
    (listed(cp::field::FIELDS))
        .chain(listed(rp::field::FIELDS))
        .chain(rp::field::ORIGINATOR.keys())
        .chain(rp::field::DESTINATION.keys())
        .chain(modem::SERVICE_CENTRE.keys())
        .chain(tp::field::all())
        .chain(tp::contents::fields())
        .chain(listed(cbs::field::FIELDS))
        .chain(map::all_fields())
        .chain(listed(smpp::field::FIELDS))
        .filter(|field| field.shows_in(View::Keys))
}
