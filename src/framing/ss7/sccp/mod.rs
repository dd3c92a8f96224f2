//! SCCP messages (ITU-T Q.713, ANSI T1.112).

mod address;
mod emit;

pub(crate) use self::address::Address;
pub(crate) use self::emit::*;
