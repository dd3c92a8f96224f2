//! Figures over messages: how many got through, why the others did not, and how long answers took.

mod key;
mod percentiles;
mod table;

pub(crate) use self::key::{Key, Value};
pub(crate) use self::table::{Figures, Row, Stats};
