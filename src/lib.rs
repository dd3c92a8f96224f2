//! The SMS signalling stack: CP and RP (3GPP TS 24.011), TPDUs (TS 23.040, TS 23.038) and the MAP
//! short message procedures (TS 29.002).

mod bounded;
mod capture;
mod carrier;
#[doc(hidden)]
pub mod cli;
pub mod compose;
mod digest;
mod digits;
mod direction;
mod event;
mod framing;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod handover;
mod lines;
mod paste;
pub mod pdu;
mod render;
mod rules;
mod scan;
mod select;
mod spare;
mod spelling;
mod time;
mod track;

pub use direction::Direction;
pub use rules::{Rule, Severity};
