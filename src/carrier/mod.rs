//! One module per interface: payloads to events, and back.

pub(crate) mod script;
