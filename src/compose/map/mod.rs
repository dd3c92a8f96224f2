//! Messages of the core network: from JSON, and whole exchanges.

mod contents;
mod defaults;
mod exchange;
mod json;

pub(crate) use self::exchange::{Exchange, Messages};
pub(crate) use self::json::Assembler;
