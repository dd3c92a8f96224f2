//! Text as people paste it, to octets; and which layer and direction those are.
//!
//! A line that holds nothing but hex is taken as a PDU. Anything else (a run of hex in a log, a
//! list of numbers, base64) counts only if it reads as one beyond doubt.

mod at;
mod code;
mod collector;
pub mod decode;
mod detect;
mod detected;
mod dump;
mod embedded;
mod evidence;
mod found;
mod hex;
mod line;
mod scanner;
mod source;
mod text;
mod wrapper;

pub(crate) use self::detect::detect;
pub(crate) use self::detected::{Detected, Hints};
pub(crate) use self::found::Found;
pub(crate) use self::hex::{octet, only_hex, plain};
pub(crate) use self::scanner::Scanner;
pub(crate) use self::text::{is_binary, is_mostly_text};
