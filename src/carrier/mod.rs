//! One folder for each interface: payloads to events, and back. Each implements the traits of
//! `reader` and `writer`, and has a row in `list`. What several of them use is in `common`.

mod a;
mod abis;
mod context;
mod decode_as;
pub(crate) mod diameter;
mod dispatch;
pub(crate) mod excerpt;
mod exchanges;
mod gb;
mod gsmtap;
pub(crate) mod gsup;
mod iu;
mod list;
pub(crate) mod map;
mod mobility;
mod n2;
pub(crate) mod outlet;
mod payload;
mod ran;
mod readers;
mod s1;
mod sbi;
mod session;
mod sgs;
mod sip;
mod ss7;
mod um;
mod writable;
mod write;

use self::context::Context;
pub(crate) use self::decode_as::DecodeAs;
pub(crate) use self::dispatch::Dispatch;
pub(crate) use self::list::writer;
use self::payload::{Payload, Via};
pub(crate) use self::write::{CarrierWriter, Unwritable};
