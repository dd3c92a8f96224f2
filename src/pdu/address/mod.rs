//! Addresses of the RP layer (TS 24.011 8.2.5.1) and of TPDUs (TS 23.040 9.1.2.5).

mod element;
pub(super) mod value;

pub(crate) use self::element::{AddressFields, address_fields, npi_words, ton_words};
pub use self::value::Address;
pub(crate) use self::value::{DIGITS, FILLER, Form, TON_ALPHANUMERIC, TON_INTERNATIONAL};
