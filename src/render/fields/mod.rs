//! One PDU, field by field: for people and for programs.

mod columns;
mod joining;
mod json;
mod printer;
mod record;
mod rows;
mod summary;
mod tree;

pub(crate) use self::columns::Column;
pub(crate) use self::printer::{Format, Printer};
pub(crate) use self::record::{Origin, Pdu, all_fields as all};
pub(crate) use self::rows::rows;
