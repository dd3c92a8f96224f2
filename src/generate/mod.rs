//! Captures and scripts from events: those of a script, or synthetic traffic.

mod generator;
mod job;
mod other_traffic;
mod output;
mod play;
mod recast;
pub(crate) mod traffic;

pub(crate) use self::job::{Halt, Job, TRAFFIC, capture_of};
pub(crate) use self::recast::Carriers;
