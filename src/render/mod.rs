//! Values to text.

pub(crate) mod escape;
pub(crate) mod fields;
pub(crate) mod report;
