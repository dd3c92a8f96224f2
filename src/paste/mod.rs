//! Text as people paste it, to octets; and which layer and direction those are.
//!
//! A line that holds nothing but hex is meant as a PDU, so it is shown as one if there is evidence
//! for that, and is an error if not. Anything else (a run of hex in a log, a list of numbers,
//! base64) counts only if it reads as one beyond doubt.

mod at;
mod code;
mod collector;
pub mod decode;
mod detect;
mod detected;
mod embedded;
mod evidence;
mod foreign;
mod found;
mod line;
mod mask;
mod scanner;
mod sim;
mod source;
mod text;
mod wrapper;

pub(crate) use self::detect::detect;
pub(crate) use self::detected::{Detected, Hints};
pub(crate) use self::found::Found;
pub(crate) use self::scanner::Scanner;
pub(crate) use self::text::{is_binary, is_mostly_text, only_hex};
pub(crate) use crate::base::hex_text::{octet, plain};
