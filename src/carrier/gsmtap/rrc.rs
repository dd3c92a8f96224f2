//! The NAS messages and releases in RRC messages on a dedicated control channel: UMTS (TS 25.331
//! 11.2), LTE and NB-IoT (TS 36.331 6.2, 6.7) and NR (TS 38.331 6.2), all in unaligned PER.

use crate::Direction::{self, Down, Up};
use crate::event::Domain;
use crate::framing::gsmtap::Radio;
use crate::framing::per::Bits;

const TRANSACTION_ID: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Rrc {
    /// The NAS message is in the buffer. UMTS names its domain.
    Transfer(Option<Domain>),
    /// UMTS ends the signalling connection of one domain, or of both.
    Release(Option<Domain>),
}

pub(super) fn parse(
    radio: Radio,
    direction: Direction,
    octets: &[u8],
    nas: &mut Vec<u8>,
) -> Option<Rrc> {
    let bits = &mut Bits::new(octets);
    match radio {
        Radio::Umts => return umts(direction, bits, nas),
        Radio::Lte => seek_in_lte(direction, bits)?,
        Radio::NbIot => seek_in_nb_iot(direction, bits)?,
        Radio::Nr => seek_in_nr(direction, bits)?,
    }
    let length = bits.length()?;
    bits.copy_octets(length, nas)?;
    Some(Rrc::Transfer(None))
}

fn umts(direction: Direction, bits: &mut Bits<'_>, nas: &mut Vec<u8>) -> Option<Rrc> {
    const INTEGRITY_CHECK: usize = 36;
    const NODE_SELECTOR: usize = 16;
    if bits.flag()? {
        bits.skip(INTEGRITY_CHECK);
    }
    let kind = (direction, bits.take(5)?);
    match kind {
        // RRC CONNECTION RELEASE
        (Down, 15) => return Some(Rrc::Release(None)),
        // DOWNLINK DIRECT TRANSFER, SIGNALLING CONNECTION RELEASE
        (Down, 5 | 17) => {
            first_alternative(bits, 1)?;
            bits.skip(1 + TRANSACTION_ID);
        }
        // INITIAL and UPLINK DIRECT TRANSFER
        (Up, 5 | 27) => bits.skip(2),
        // SIGNALLING CONNECTION RELEASE INDICATION
        (Up, 22) => bits.skip(1),
        _ => return None,
    }
    let domain = Some(match bits.flag()? {
        false => Domain::Circuit,
        true => Domain::Packet,
    });
    match kind {
        (Down, 17) => return Some(Rrc::Release(domain)),
        // In the packet domain it only asks for fast dormancy, which the network may ignore.
        (Up, 22) => return (domain == Some(Domain::Circuit)).then_some(Rrc::Release(domain)),
        (Up, 5) => bits.skip(NODE_SELECTOR),
        _ => {}
    }
    let length = bits.take(12)? as usize + 1;
    bits.copy_octets(length, nas)?;
    Some(Rrc::Transfer(domain))
}

/// Moves to the length of the NAS message in an information transfer or a set-up complete.
fn seek_in_lte(direction: Direction, bits: &mut Bits<'_>) -> Option<()> {
    match (direction, bits.take(5)?) {
        (Down, 1) => bits.skip(TRANSACTION_ID),
        (Up, 9) => {}
        (Up, 4) => {
            bits.skip(TRANSACTION_ID);
            first_alternative(bits, 3)?;
            let has_mme = bits.flag()?;
            bits.skip(1 + 3);
            return skip_registered_node(bits, has_mme);
        }
        _ => return None,
    }
    match bits.take(3)? {
        0 => bits.skip(1),
        // In later releases the message is the first of three optional fields.
        1 if bits.flag()? => bits.skip(2),
        _ => return None,
    }
    first_alternative(bits, 2)
}

fn seek_in_nb_iot(direction: Direction, bits: &mut Bits<'_>) -> Option<()> {
    const S_TMSI: usize = 40;
    let kind_bits = if direction == Up { 5 } else { 4 };
    match (direction, bits.take(kind_bits)?) {
        (Down, 0) => {
            bits.skip(TRANSACTION_ID);
            first_alternative(bits, 2)?;
        }
        (Up, 6) => first_alternative(bits, 1)?,
        (Up, 2) => {
            bits.skip(TRANSACTION_ID);
            first_alternative(bits, 1)?;
            let (has_s_tmsi, has_mme) = (bits.flag()?, bits.flag()?);
            bits.skip(4 + 3 + usize::from(has_s_tmsi) * S_TMSI);
            return skip_registered_node(bits, has_mme);
        }
        _ => return None,
    }
    bits.skip(2);
    Some(())
}

fn seek_in_nr(direction: Direction, bits: &mut Bits<'_>) -> Option<()> {
    match (direction, bits.take(5)?) {
        (Down, 5) => bits.skip(TRANSACTION_ID),
        (Up, 7) => {}
        (Up, 2) => {
            bits.skip(TRANSACTION_ID);
            first_alternative(bits, 1)?;
            let (has_amf, has_guami_type, has_slices) = (bits.flag()?, bits.flag()?, bits.flag()?);
            bits.skip(3 + 4);
            skip_registered_node(bits, has_amf)?;
            bits.skip(has_guami_type.into());
            for _ in 0..if has_slices { bits.take(3)? + 1 } else { 0 } {
                let has_differentiator = bits.flag()?;
                bits.skip(if has_differentiator { 32 } else { 8 });
            }
            return Some(());
        }
        _ => return None,
    }
    first_alternative(bits, 1)?;
    // The message is the first of three optional fields.
    (bits.take(3)? >= 0b100).then_some(())
}

/// `None` unless each CHOICE within these bits takes its first alternative.
fn first_alternative(bits: &mut Bits<'_>, count: usize) -> Option<()> {
    (bits.take(count)? == 0).then_some(())
}

/// RegisteredMME or RegisteredAMF: an optional PLMN, whose MCC is optional, and 24 bits.
fn skip_registered_node(bits: &mut Bits<'_>, is_present: bool) -> Option<()> {
    if !is_present {
        return Some(());
    }
    if bits.flag()? {
        let has_mcc = bits.flag()?;
        bits.skip(usize::from(has_mcc) * 12);
        let has_long_mnc = bits.flag()?;
        bits.skip(if has_long_mnc { 12 } else { 8 });
    }
    bits.skip(24);
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use Domain::{Circuit, Packet};
    use Radio::{Lte, NbIot, Nr, Umts};

    /// Each was encoded with pycrate: transfers, and set-ups with their optional fields.
    #[test]
    fn the_nas_message_is_found_in_every_kind_of_transfer() {
        for (radio, direction, hex, domain) in [
            (Umts, Down, "889119a2294a00581ffdc0", Some(Packet)),
            (Umts, Up, "6c001607ff70", Some(Circuit)),
            (Umts, Up, "140155001607ff70", Some(Circuit)),
            (Lte, Down, "0a001e07ff70", None),
            (Lte, Down, "0a600781ffdc", None),
            (Lte, Up, "4800781ffdc0", None),
            (Lte, Up, "22218008040004080f03ffb8", None),
            (NbIot, Down, "0400f03ffb80", None),
            (NbIot, Up, "3003c0ffee", None),
            (NbIot, Up, "12c00100000003e0020100010203c0ffee", None),
            (Nr, Down, "2a80781ffdc0", None),
            (Nr, Up, "3a01e07ff700", None),
            (Nr, Up, "12e030010080000188060000000a0781ffdc", None),
        ] {
            let mut nas = Vec::new();
            let read = parse(radio, direction, &hex::decode(hex).unwrap(), &mut nas);
            assert_eq!(read, Some(Rrc::Transfer(domain)), "{hex}");
            assert_eq!(nas, [0xc0, 0xff, 0xee], "{hex}");
        }
    }

    #[test]
    fn a_signalling_connection_release_names_its_domain() {
        let release = hex::decode("4420").unwrap();
        let read = parse(Umts, Down, &release, &mut Vec::new());
        assert_eq!(read, Some(Rrc::Release(Some(Packet))));
    }
}
