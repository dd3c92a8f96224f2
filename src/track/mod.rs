//! Events in, records out. Capture time is the only clock.
//!
//! [`Machines`] judge each leg by itself, and a [`Joiner`] makes messages of their [`Output`]s.
//! Nothing flows back, so the two may run on different threads.

mod clock;
mod content;
mod core_network;
mod deadlines;
mod machines;
mod message;
mod output;
mod radio;
mod record;
mod recorder;
mod settings;
mod state;
mod subscriber;
mod tpdu_summary;
mod transfer;

pub(crate) use self::machines::Machines;
pub(crate) use self::message::Joiner;
pub(crate) use self::output::Output;
pub(crate) use self::record::*;
pub use self::settings::TimerSet;
pub(crate) use self::settings::*;
pub(crate) use self::state::*;
pub(crate) use self::transfer::*;
