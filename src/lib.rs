//! The SMS signalling stack: CP and RP (3GPP TS 24.011), TPDUs (TS 23.040, TS 23.038) and the MAP
//! short message procedures (TS 29.002).

mod base;
mod capture;
mod carrier;
mod checker;
#[doc(hidden)]
pub mod cli;
pub mod compose;
mod event;
mod extract;
mod framing;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod generate;
mod handover;
mod paste;
pub mod pdu;
mod render;
mod rules;
mod script;
mod select;
mod track;

pub use base::direction::Direction;
pub use rules::{Rule, Severity};
