//! One PDU, field by field: for people and for programs.

mod columns;
mod joining;
mod json;
mod printer;
mod record;
mod rows;
mod summary;
mod tree;

pub(crate) use self::printer::{Format, Printer};
pub(crate) use self::record::{Origin, Pdu};
pub(crate) use self::rows::rows;
use crate::pdu::field::Field;

/// Every key that `decode --json` can write. A path that ends in `[]` is an entry of a list.
pub(crate) fn all() -> impl Iterator<Item = &'static Field> {
    record::FIELDS.iter().copied().chain(crate::pdu::fields())
}
