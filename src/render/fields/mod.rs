//! One PDU, field by field: for people and for programs.

mod rows;

pub(crate) use self::rows::{Row, rows};
