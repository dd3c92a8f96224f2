//! The GSMTAP header, which tools put in front of what they saw on the radio: version 2, and the
//! draft of version 3.

use crate::Direction;

pub(crate) const PORT: u16 = 4729;

pub(crate) const UM: u8 = 0x01;
pub(crate) const LAYER_3: u8 = 0x02;
pub(crate) const EPS_NAS: u8 = 0x12;

/// The sub-type of an SDCCH/8.
pub(crate) const SDCCH_8: u8 = 8;

const UPLINK: u16 = 0x4000;
const ARFCN: u16 = 0x3fff;

/// What follows the header.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Um,
    /// A bare layer 3 message, whatever the name "Abis" of this type suggests.
    Layer3,
    Llc,
    /// With its channel, if that can carry NAS messages.
    Rrc(Radio, Option<(Channel, Direction)>),
    EpsNas,
    FiveGsNas,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Radio {
    Umts,
    Lte,
    NbIot,
    Nr,
}

/// The dedicated and the common control channel of RRC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Channel {
    Dcch,
    Ccch,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Header {
    pub content: Content,
    /// On Um, the kind of channel.
    pub sub_type: u16,
    /// Many tools never set it.
    pub uplink: bool,
    pub arfcn: u16,
    pub timeslot: u8,
    pub sub_slot: u8,
    pub frame_number: u32,
}

impl Header {
    /// The header and what follows it.
    pub fn parse(octets: &[u8]) -> Option<(Self, &[u8])> {
        match *octets {
            [3, 0, ..] => Self::parse_tagged(octets),
            // Early SCAT wrote version 3 as version 2 with a time stamp behind it.
            [2, 4..=8, ..] | [3, 7, ..] => Self::parse_fixed(octets),
            _ => None,
        }
    }

    /// Whether a datagram on any port is too much like GSMTAP to be chance.
    pub fn is_unmistakable(octets: &[u8]) -> bool {
        match *octets {
            [
                2,
                4,
                1..=0x20,
                0..8,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                _,
                0..16,
                0,
                ..,
            ] => true,
            [3, 0, 0, _, 0..=5, 0..16, 0..=2, ..] | [3, 7, 1..=0x20, 0..8, _, _, 0, 0, ..] => {
                Self::parse(octets).is_some()
            }
            _ => false,
        }
    }

    fn parse_fixed(octets: &[u8]) -> Option<(Self, &[u8])> {
        let fixed: &[u8; 16] = octets.first_chunk()?;
        let (arfcn, sub_type) = (u16::from_be_bytes([fixed[4], fixed[5]]), fixed[12].into());
        let content = match fixed[2] {
            UM => Content::Um,
            LAYER_3 => Content::Layer3,
            0x08 => Content::Llc,
            0x0c => rrc(Radio::Umts, sub_type, &[1, 0]),
            0x0d if sub_type >= 14 => rrc(Radio::NbIot, sub_type, &[17, 15, 16, 14]),
            0x0d => rrc(Radio::Lte, sub_type, &[3, 1, 2, 0]),
            EPS_NAS => Content::EpsNas,
            _ => Content::Other,
        };
        let header = Self {
            content,
            sub_type,
            uplink: arfcn & UPLINK != 0,
            arfcn: arfcn & ARFCN,
            timeslot: fixed[3],
            sub_slot: fixed[14],
            frame_number: u32::from_be_bytes([fixed[8], fixed[9], fixed[10], fixed[11]]),
        };
        Some((header, octets.get(4 * usize::from(fixed[1])..)?))
    }

    fn parse_tagged(octets: &[u8]) -> Option<(Self, &[u8])> {
        let (_, rest) = word(octets)?;
        let (words, rest) = word(rest)?;
        let (kind, rest) = word(rest)?;
        let (sub_type, mut rest) = word(rest)?;
        let content = match kind {
            0x0200 => Content::Um,
            0x0203 => Content::Llc,
            0x0205 => Content::Layer3,
            0x0303 => rrc(Radio::Umts, sub_type, &[2, 1]),
            0x0403 if sub_type >= 0x0200 => {
                rrc(Radio::NbIot, sub_type, &[0x0209, 0x0206, 0x0207, 0x0205])
            }
            0x0403 => rrc(Radio::Lte, sub_type, &[0x0b, 0x09, 0x0a, 0x08]),
            0x0404 => Content::EpsNas,
            0x0503 => rrc(Radio::Nr, sub_type, &[9, 4]),
            0x0504 => Content::FiveGsNas,
            _ => Content::Other,
        };
        let mut header = Self {
            content,
            sub_type,
            uplink: false,
            arfcn: 0,
            timeslot: 0,
            sub_slot: 0,
            frame_number: 0,
        };
        let after_padding = octets.get(4 * usize::from(words)..).unwrap_or_default();
        while rest.len() > after_padding.len() {
            let (tag, tail) = word(rest)?;
            if tag == 0xfffe {
                // SCAT rounds the length up, but does not pad.
                let padding = tail.get(..tail.len().checked_sub(after_padding.len())?)?;
                let is_padded = !after_padding.is_empty() && padding.iter().all(|&pad| pad == 0);
                return Some((header, if is_padded { after_padding } else { tail }));
            }
            let (length, tail) = word(tail)?;
            let (value, tail) = tail.split_at_checked(length.into())?;
            match (tag, value) {
                (2, &[flags, _, high, low]) => {
                    let arfcn = u16::from_be_bytes([high, low]);
                    header.uplink = flags & 0x80 != 0 || arfcn & UPLINK != 0;
                    header.arfcn = arfcn & ARFCN;
                }
                (6, &[timeslot]) => header.timeslot = timeslot,
                (7, &[sub_slot]) => header.sub_slot = sub_slot,
                (8, &[a, b, c, d]) => header.frame_number = u32::from_be_bytes([a, b, c, d]),
                _ => {}
            }
            rest = tail;
        }
        Some((header, rest))
    }
}

/// `numbers` are those of UL-DCCH and DL-DCCH, then of UL-CCCH and DL-CCCH where NAS can be on them.
pub(crate) fn rrc(radio: Radio, sub_type: u16, numbers: &[u16]) -> Content {
    let place = numbers.iter().position(|&number| number == sub_type);
    let channel = |place: usize| {
        let direction = [Direction::Up, Direction::Down][place % 2];
        ([Channel::Dcch, Channel::Ccch][place / 2], direction)
    };
    Content::Rrc(radio, place.map(channel))
}

fn word(octets: &[u8]) -> Option<(u16, &[u8])> {
    let (&word, rest) = octets.split_first_chunk()?;
    Some((u16::from_be_bytes(word), rest))
}

/// Where on the radio something was sent. All zero in a handset log.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    pub sub_type: u8,
    pub arfcn: u16,
    pub timeslot: u8,
    pub sub_slot: u8,
    pub frame_number: u32,
}

/// A header of version 2, to which the caller appends the contents.
pub(crate) fn emit(kind: u8, direction: Direction, place: Place) -> Vec<u8> {
    let uplink = if direction == Direction::Up {
        UPLINK
    } else {
        0
    };
    let mut out = vec![2, 4, kind, place.timeslot];
    out.extend((place.arfcn | uplink).to_be_bytes());
    out.extend([0, 0]);
    out.extend(place.frame_number.to_be_bytes());
    out.extend([place.sub_type, 0, place.sub_slot, 0]);
    out
}
