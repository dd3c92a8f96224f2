//! The layout of SGsAP messages.

use super::causes;
use crate::Direction::{self, Down, Up};
use crate::base::digits::Digits;
use crate::framing::cause::Notice;

use crate::framing::nas::{self, Identity};

pub(in crate::carrier) const PORT: u16 = 29118;

// Message types (9.2).
pub(super) const PAGING_REQUEST: u8 = 0x01;
pub(super) const PAGING_REJECT: u8 = 0x02;
pub(super) const SERVICE_REQUEST: u8 = 0x06;
pub(super) const DOWNLINK_UNITDATA: u8 = 0x07;
pub(super) const UPLINK_UNITDATA: u8 = 0x08;
pub(super) const LOCATION_UPDATE_REQUEST: u8 = 0x09;
pub(super) const LOCATION_UPDATE_ACCEPT: u8 = 0x0a;
pub(super) const LOCATION_UPDATE_REJECT: u8 = 0x0b;
pub(super) const EPS_DETACH_INDICATION: u8 = 0x11;
pub(super) const IMSI_DETACH_INDICATION: u8 = 0x13;
pub(super) const RESET_INDICATION: u8 = 0x15;
pub(super) const STATUS: u8 = 0x1d;
pub(super) const RELEASE_REQUEST: u8 = 0x1b;
pub(super) const UE_UNREACHABLE: u8 = 0x1f;

// Elements (9.3).
pub(super) const IMSI: u8 = 0x01;
pub(super) const LOCATION_AREA: u8 = 0x04;
pub(super) const CAUSE: u8 = 0x08;
pub(super) const MME_NAME: u8 = 0x09;
pub(super) const UPDATE_TYPE: u8 = 0x0a;
pub(super) const REJECT_CAUSE: u8 = 0x0f;
pub(super) const NAS_CONTAINER: u8 = 0x16;
pub(super) const SERVICE_INDICATOR: u8 = 0x20;

pub(super) const SMS_INDICATOR: u8 = 2;
pub(super) const UE_UNREACHABLE_CAUSE: u8 = 6;

/// A message about one subscriber.
pub(super) struct Message<'a> {
    pub kind: u8,
    pub imsi: Digits,
    elements: &'a [u8],
}

impl<'a> Message<'a> {
    /// Every message that matters here has the IMSI first.
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let [kind @ ..=UE_UNREACHABLE, IMSI, ref rest @ ..] = *octets else {
            return None;
        };
        let (imsi, elements) = nas::lv(rest)?;
        Some(Self {
            kind,
            imsi: Identity::parse_imsi(imsi)?,
            elements,
        })
    }

    fn elements(&self) -> impl Iterator<Item = (u8, &'a [u8])> + use<'a> {
        let mut rest = self.elements;
        std::iter::from_fn(move || {
            let (&id, tail) = rest.split_first()?;
            let (value, tail) = nas::lv(tail)?;
            rest = tail;
            Some((id, value))
        })
    }

    pub fn element(&self, wanted: u8) -> Option<&'a [u8]> {
        let (_, value) = self.elements().find(|&(id, _)| id == wanted)?;
        Some(value)
    }

    pub fn is_whole(&self) -> bool {
        let length: usize = self.elements().map(|(_, value)| 2 + value.len()).sum();
        length == self.elements.len()
    }

    /// `None` for a message that has no bearing on SMS.
    pub fn direction(&self) -> Option<Direction> {
        match self.kind {
            PAGING_REQUEST
            | DOWNLINK_UNITDATA
            | LOCATION_UPDATE_ACCEPT
            | LOCATION_UPDATE_REJECT
            | RELEASE_REQUEST => Some(Down),
            PAGING_REJECT | SERVICE_REQUEST | UPLINK_UNITDATA | LOCATION_UPDATE_REQUEST => Some(Up),
            EPS_DETACH_INDICATION | IMSI_DETACH_INDICATION | UE_UNREACHABLE => Some(Up),
            _ => None,
        }
    }

    pub fn notice(&self, name: &'static str) -> Notice {
        let octet = |id| self.element(id)?.first().copied();
        let cause = octet(CAUSE).map(|cause| causes::SGS.of(cause));
        Notice::new(
            name,
            cause.or(octet(REJECT_CAUSE).map(|cause| nas::causes::MM.of(cause))),
        )
    }
}
