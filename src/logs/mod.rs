//! Traces that programs log as text: AT dialogues, and the CP or RP messages of a stack.
//!
//! A line of a log becomes `traffic` without its `prefix`, with its `controls` restored or its
//! `dump` read. The `dialogue` cuts that into the lines of each `port`, which tells what they are.

mod controls;
mod dialogue;
mod dump;
mod incoming;
mod line;
mod log;
mod message;
mod pending;
mod port;
mod prefix;
mod stack;
mod stamp;
mod syntax;
mod trace;
mod traffic;

pub(crate) use self::dialogue::{Dialogue, Turn, Use};
pub(crate) use self::trace::TextTrace;
