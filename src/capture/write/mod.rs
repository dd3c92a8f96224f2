//! Captures out. The same calls always give the same octets.

mod copy;
mod file;
mod network;

pub(crate) use self::copy::{CopyWriter, is_annotated_copy};
pub(crate) use self::file::{FileWriter, Format};
pub(crate) use self::network::Network;
