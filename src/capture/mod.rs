//! pcap and pcapng in and out, and the layers from the link up to UDP, TCP and SCTP.

mod input;
mod origin;
pub(crate) mod write;

pub(crate) use self::input::{Input, is_capture};
pub(crate) use self::origin::{Origin, Side};
