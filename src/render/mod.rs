//! Values to text.

mod csv;
pub(crate) mod escape;
pub(crate) mod explain;
pub(crate) mod fields;
mod json;
mod look;
pub(crate) mod man;
pub(crate) mod report;
pub(crate) mod schema;
