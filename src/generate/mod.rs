//! Captures and scripts from events: those of a script, or synthetic traffic.

mod generator;
mod other_traffic;
mod output;
mod recast;
pub(crate) mod traffic;

pub(crate) use self::generator::WriteError;
pub(crate) use self::output::{Output, Stop};
pub(crate) use self::recast::Carriers;
