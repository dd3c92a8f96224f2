//! RUA (TS 25.468), which stands in for SCCP between a home cell and its gateway.

use super::ranap;
use crate::event::Domain;
use crate::framing::per::{self, Kind};

pub(super) const PPID: u32 = 19;

const CONTEXT_ID: u16 = 3;
const RANAP_MESSAGE: u16 = 4;
const CN_DOMAIN: u16 = 7;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Step {
    Connect,
    DirectTransfer,
    Disconnect,
}

/// A message on the connection of one phone with one domain.
pub(super) struct Message<'a> {
    pub step: Step,
    pub context_id: [u8; 3],
    pub domain: Domain,
    pub ranap: Option<&'a [u8]>,
}

impl<'a> Message<'a> {
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let message = per::Message::parse(octets)?;
        let step = match (message.kind, message.procedure) {
            (Kind::Initiating, 1) => Step::Connect,
            (Kind::Initiating, 2) => Step::DirectTransfer,
            (Kind::Initiating, 3) => Step::Disconnect,
            _ => return None,
        };
        Some(Self {
            step,
            context_id: message.element(CONTEXT_ID)?.try_into().ok()?,
            domain: ranap::domain(message.element(CN_DOMAIN)?)?,
            ranap: message.octet_string(RANAP_MESSAGE),
        })
    }
}

/// The RANAP message in a CONNECTIONLESS TRANSFER.
pub(super) fn connectionless(octets: &[u8]) -> Option<&[u8]> {
    let message = per::Message::parse(octets)?;
    ((message.kind, message.procedure) == (Kind::Initiating, 4))
        .then(|| message.octet_string(RANAP_MESSAGE))?
}
