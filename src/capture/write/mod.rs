//! Captures out. The same calls always give the same octets.

mod copy;
mod file;
mod network;
mod pcapng;

pub(crate) use self::copy::{Copy, CopyError, copy};
pub(crate) use self::file::{FileWriter, Format};
pub(crate) use self::network::Network;

const SNAP_LENGTH: u32 = 262_144;
