//! What a paste holds.

use super::detect::detect;
use super::detected::{Detected, Hints};
use super::foreign;

const SEPTETS: &str = "probably packed 7-bit text without a TPDU, which --layer gsm7 reads";

/// What the scanner found, with the line on which it starts.
#[derive(Debug)]
pub(crate) enum Found<'a> {
    Pdu(&'a [u8], Detected),
    /// Octets that make sense at no layer, and what they are instead if that shows.
    Unknown(&'a [u8], Option<&'static str>),
    /// Meant as a PDU, but it gives no octets. The text says why.
    Unreadable(String),
    /// Worth saying, though nothing is known to be lost.
    Notice(String),
}

/// Takes each finding with its line number.
pub(crate) type Report<'r> = dyn FnMut(u64, Found<'_>) + 'r;

impl<'a> Found<'a> {
    /// For octets that were certainly meant as a PDU.
    pub fn certain(octets: &'a [u8], hints: Hints) -> Self {
        let detected = detect(octets, hints);
        if hints.layer.is_some() || detected.is_recognised() {
            Self::Pdu(octets, detected)
        } else {
            let septets = || foreign::reads_as_septets(octets).then_some(SEPTETS);
            Self::Unknown(octets, foreign::name(octets).or_else(septets))
        }
    }
}
