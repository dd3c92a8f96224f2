//! PDUs from text, JSON and other PDUs.

pub(crate) mod map;
pub(crate) mod traffic;
