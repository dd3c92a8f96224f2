//! Values to text.

pub(crate) mod escape;
pub(crate) mod explain;
pub(crate) mod fields;
pub(crate) mod man;
pub(crate) mod report;
pub(crate) mod schema;
