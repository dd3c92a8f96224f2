//! Traces in, records out.

mod ahead;
mod timeline;

pub(crate) use self::ahead::{Batch, read_ahead};
pub(crate) use self::timeline::{Options, read};
