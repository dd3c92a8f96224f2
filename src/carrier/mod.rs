//! One folder for each interface: payloads to events, and back. Each implements the traits of
//! `reader` and `writer`, and has a row in `list`. What several of them use is in `common`.

mod a;
mod abis;
pub(crate) mod common;
mod decode_as;
mod deferred;
pub(crate) mod diameter;
mod dispatch;
mod gb;
mod gsmtap;
pub(crate) mod gsup;
mod iu;
mod list;
pub(crate) mod map;
mod n2;
mod reader;
mod s1;
mod sbi;
mod sgs;
mod sip;
mod smpp;
mod um;
mod writer;

pub(crate) use self::common::context::Need;
pub(crate) use self::decode_as::DecodeAs;
pub(crate) use self::dispatch::{Interfaces, Protocols};
pub(crate) use self::list::writer;
pub(crate) use self::writer::{CarrierWriter, Unwritable};
