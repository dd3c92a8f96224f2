//! The SMS signalling stack: CP and RP (3GPP TS 24.011), TPDUs (TS 23.040, TS 23.038) and the MAP
//! short message procedures (TS 29.002).

// The parts that stay have items that only the command calls. The default build finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod capture;
mod carrier;
mod checker;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod compose;
mod event;
#[cfg(feature = "cli")]
mod extract;
mod framing;
#[cfg(all(feature = "cli", any(fuzzing, test)))]
pub mod fuzzing;
#[cfg(feature = "cli")]
mod generate;
mod handover;
mod paste;
pub mod pdu;
pub mod record;
#[cfg(feature = "cli")]
mod render;
mod rules;
mod script;
#[cfg(feature = "cli")]
mod select;
mod track;

pub use base::direction::Direction;
pub use rules::{Rule, Severity};
