//! Captures out. The same calls always give the same octets.

mod file;
mod network;

pub(crate) use self::file::{FileWriter, Format};
pub(crate) use self::network::Network;
