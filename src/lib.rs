//! The SMS signalling stack: CP and RP (3GPP TS 24.011), TPDUs (TS 23.040, TS 23.038) and the MAP
//! short message procedures (TS 29.002).
//!
//! # Read a PDU
//!
//! [`decode`] tells which PDU some octets or a pasted text hold, with every field and problem.
//! [`pdu`] has a typed parser for each layer.
//!
//! ```
//! use smstrace::decode::Decoder;
//!
//! let pdus = Decoder::new().text("0001070C91447700091032000005C8329BFD06");
//! assert_eq!(pdus[0].value("tp.text").unwrap().to_string(), "Hello");
//! ```
//!
//! # Build one
//!
//! [`compose`] chooses the alphabet, and splits a long text into parts.
//!
//! ```
//! use smstrace::compose::{Content, Submission};
//!
//! let submission = Submission::to(&"+447700900123".parse()?).status_report(true);
//! let tpdus = submission.build(&Content::text("Hello"))?;
//! assert_eq!(hex::encode(&tpdus[0]), "21000c91447700091032000005c8329bfd06");
//! # Ok::<(), smstrace::compose::Error>(())
//! ```
//!
//! # Judge a trace
//!
//! ```
//! use smstrace::checker::{Checker, Config};
//! use smstrace::record::Record;
//!
//! let capture = std::fs::File::open("testdata/failed-sms.pcap")?;
//! for record in Checker::read("failed-sms.pcap", &Config::default(), capture) {
//!     if let Record::Message(message) = record? {
//!         println!("{:?} {:?}", message.outcome, message.reason);
//!     }
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`checker::Checker`] also takes frames one by one.
//!
//! # Features
//!
//! `cli` is on by default, and builds the command `smstrace`. A library's user turns it off with
//! `default-features = false`, and then builds none of the crates for terminals and output formats.
//!
//! `decipher` is on by default too, and has the ciphers for NAS, ESP and TLS.

// The parts that stay have items that only the command calls. The default build finds dead code.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod base;
mod capture;
mod carrier;
pub mod checker;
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
mod keys;
mod logs;
mod paste;
pub mod pdu;
pub mod record;
#[cfg(feature = "cli")]
mod render;
mod rules;
mod script;
#[cfg(feature = "cli")]
mod select;
#[cfg(feature = "cli")]
mod stats;
mod track;

pub use base::direction::Direction;
pub use paste::decode;
pub use rules::{Rule, Severity};
