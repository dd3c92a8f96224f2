//! The NAS messages and releases in RRC messages on the control channels: UMTS (TS 25.331
//! 11.2), LTE and NB-IoT (TS 36.331 6.2, 6.7) and NR (TS 38.331 6.2), all in unaligned PER.

use crate::Direction::{self, Down, Up};
use crate::event::Domain;
use crate::framing::gsmtap::{Channel, Radio};
use crate::framing::nas::{self, Message};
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
    (channel, direction): (Channel, Direction),
    octets: &[u8],
    nas: &mut Vec<u8>,
) -> Option<Rrc> {
    let bits = &mut Bits::new(octets);
    let found = match (radio, channel) {
        (Radio::Umts, _) => return umts(direction, bits, nas),
        (Radio::Nr, _) => seek_in_nr(direction, bits),
        (_, Channel::Ccch) => seek_in_early_data(radio == Radio::NbIot, direction, bits),
        (Radio::Lte, _) => seek_in_lte(direction, bits),
        (Radio::NbIot, _) => seek_in_nb_iot(direction, bits),
    };
    match (found, direction) {
        (Some(()), _) => octet_string(bits, nas)?,
        (None, Down) => search_for_sms(octets, nas)?,
        (None, Up) => return None,
    }
    Some(Rrc::Transfer(None))
}

fn octet_string(bits: &mut Bits<'_>, out: &mut Vec<u8>) -> Option<()> {
    let length = bits.length()?;
    bits.copy_octets(length, out)
}

/// A reconfiguration or a set-up has its NAS messages behind the whole radio configuration, which
/// only a full ASN.1 decoder could pass over. But chance does not make a length, a NAS transport
/// and a CP message that all fit each other.
fn search_for_sms(octets: &[u8], out: &mut Vec<u8>) -> Option<()> {
    const LENGTHS: std::ops::RangeInclusive<usize> = 5..=280;
    (0..8 * octets.len()).find_map(|position| {
        let mut bits = Bits::new(octets);
        bits.skip(position);
        let length = bits.length().filter(|length| LENGTHS.contains(length))?;
        let parse = match { bits }.take(8)? as u8 {
            nas::fivegs::MOBILITY => nas::fivegs::parse,
            0x07 | 0x17 | 0x27 => nas::eps::parse,
            _ => return None,
        };
        bits.copy_octets(length, out)?;
        matches!(parse(out), Message::Sms { cp, .. } if nas::is_exact_cp(cp) && out.ends_with(cp))
            .then_some(())
    })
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

/// Moves to the length of the NAS message in an information transfer, a set-up complete or a
/// resume complete.
fn seek_in_lte(direction: Direction, bits: &mut Bits<'_>) -> Option<()> {
    match (direction, bits.take(5)?) {
        (Down, 1) => bits.skip(TRANSACTION_ID),
        (Up, 9) => {}
        // The seventh message of the first extension of the class.
        (Up, 0b10011) if !bits.flag()? => return seek_in_resume_complete(bits, 10),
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
        (Up, 7) => return seek_in_resume_complete(bits, 4),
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
        (Up, 4) => {
            bits.skip(TRANSACTION_ID);
            return seek_first_optional(bits, 5);
        }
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
    seek_first_optional(bits, 3)
}

/// In LTE and NB-IoT, the message is the second of so many optional fields, after the PLMN.
fn seek_in_resume_complete(bits: &mut Bits<'_>, optional: usize) -> Option<()> {
    bits.skip(TRANSACTION_ID);
    first_alternative(bits, 1)?;
    let (has_plmn, has_message) = (bits.flag()?, bits.flag()?);
    bits.skip(optional - 2 + if has_plmn { 3 } else { 0 });
    has_message.then_some(())
}

/// RRCEarlyDataRequest and RRCEarlyDataComplete, on the common channel.
fn seek_in_early_data(is_nb_iot: bool, direction: Direction, bits: &mut Bits<'_>) -> Option<()> {
    let (kind_bits, kind) = match (is_nb_iot, direction) {
        (false, Up) => (5, 0b11000),
        (false, Down) => (4, 0b1000),
        (true, Up) => (3, 3),
        (true, Down) => (4, 4),
    };
    (bits.take(kind_bits)? == kind).then_some(())?;
    if direction == Down {
        return seek_first_optional(bits, if is_nb_iot { 5 } else { 6 });
    }
    let is_to_5gc = bits.flag()?;
    first_alternative(bits, is_to_5gc.into())?;
    let has_cqi = is_nb_iot && bits.flag()?;
    let (extensions, s_tmsi) = if is_to_5gc { (2, 48) } else { (1, 40) };
    let cause = if is_nb_iot || is_to_5gc { 2 } else { 1 };
    bits.skip(extensions + s_tmsi + cause + if has_cqi { 4 } else { 0 });
    Some(())
}

/// After the choice of critical extensions, the message is the first of so many optional fields.
fn seek_first_optional(bits: &mut Bits<'_>, optional: usize) -> Option<()> {
    first_alternative(bits, 1)?;
    let has_message = bits.flag()?;
    bits.skip(optional - 1);
    has_message.then_some(())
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
    use Channel::{Ccch, Dcch};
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
            let read = parse(
                radio,
                (Dcch, direction),
                &hex::decode(hex).unwrap(),
                &mut nas,
            );
            assert_eq!(read, Some(Rrc::Transfer(domain)), "{hex}");
            assert_eq!(nas, [0xc0, 0xff, 0xee], "{hex}");
        }
    }

    fn nas_in(radio: Radio, channel: (Channel, Direction), hex: &str) -> Vec<u8> {
        let mut nas = Vec::new();
        parse(radio, channel, &hex::decode(hex).unwrap(), &mut nas).expect(hex);
        nas
    }

    /// Encoded with pycrate: resume complete, and early data towards either core.
    #[test]
    fn it_is_found_where_a_connection_resumes_or_is_not_set_up() {
        for (radio, channel, direction, hex) in [
            (Lte, Dcch, Up, "9962080f03ffba"),
            (NbIot, Dcch, Up, "3a403c0ffee0"),
            (Nr, Dcch, Up, "24c01e07ff7080"),
            (Lte, Ccch, Up, "c0020000000503c0ffee"),
            (Lte, Ccch, Up, "c400000000000280781ffdc0"),
            (NbIot, Ccch, Up, "680400000008203c0ffee0"),
            (NbIot, Ccch, Up, "7000000000000500f03ffb80"),
            (Lte, Ccch, Down, "8600781ffdc020"),
            (NbIot, Ccch, Down, "4600f03ffb8040"),
        ] {
            let nas = nas_in(radio, (channel, direction), hex);
            assert_eq!(nas, [0xc0, 0xff, 0xee], "{hex}");
        }
    }

    /// Encoded with pycrate: two reconfigurations and a set-up, each with a CP-ACK.
    #[test]
    fn sms_is_found_behind_a_radio_configuration() {
        for (radio, channel, direction, hex) in [
            (Lte, Dcch, Down, "20140220401500164e02040608020ec4051208"),
            (NbIot, Ccch, Down, "3050082c9c04080c10041d880a2410"),
            (Nr, Dcch, Down, "008a00480010fc00d00400051208"),
        ] {
            let nas = nas_in(radio, (channel, direction), hex);
            assert!(nas.ends_with(&[2, 0x89, 0x04]), "{hex}");
        }
    }

    #[test]
    fn no_sms_is_found_in_noise() {
        let mut noise = vec![0; 200_000];
        fastrand::Rng::with_seed(1).fill(&mut noise);
        assert_eq!(search_for_sms(&noise, &mut Vec::new()), None);
    }

    #[test]
    fn a_signalling_connection_release_names_its_domain() {
        let release = hex::decode("4420").unwrap();
        let read = parse(Umts, (Dcch, Down), &release, &mut Vec::new());
        assert_eq!(read, Some(Rrc::Release(Some(Packet))));
    }
}
