//! Events in, records out. Capture time is the only clock.
//!
//! [`Machines`] judge each leg by itself, and a [`Joiner`] makes messages of their [`Output`]s.
//! Nothing flows back, so the two may run on different threads.

mod at;
mod attempts;
mod blame;
mod cause;
mod clock;
mod connections;
mod content;
mod context;
mod core_network;
mod cp;
mod deadlines;
mod failures;
mod finding;
mod history;
mod machines;
mod message;
mod obstacle;
mod output;
mod record;
mod recorder;
mod relays;
mod rp;
mod settings;
mod smpp;
mod state;
mod subscriber;
mod timers;
mod tpdu_summary;
mod transfer;
mod trust;

pub(crate) use self::cause::Remark;
pub(crate) use self::machines::Machines;
pub(crate) use self::message::Joiner;
pub(crate) use self::obstacle::Attempt;
pub(crate) use self::output::{Output, Spent};
pub(crate) use self::record::*;
pub use self::settings::TimerSet;
pub(crate) use self::settings::*;
pub(crate) use self::transfer::*;
