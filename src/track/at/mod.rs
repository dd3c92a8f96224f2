//! Judges the dialogue between a host and its modem (TS 27.005).

mod condition;
mod delivery;
mod machine;
mod mistakes;
mod refusal;
mod send;
mod settings;
mod tpdu;

pub(super) use self::machine::Modems;
