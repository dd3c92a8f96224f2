//! The PDUs: typed values with `parse` and `emit`.

pub(crate) mod map;
