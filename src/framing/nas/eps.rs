//! EPS NAS (TS 24.301).

use super::causes;
use super::elements::{lv, lv_e, optional};
use super::identity::Identity;
use super::message::{self, Message, Purpose, RefusalRow, SMS, TEST_PLMN, is_exact_cp};
use crate::Direction::{self, Down, Up};
use crate::framing::cause::{Notice, Subject};

pub(super) const MOBILITY: u8 = 0x07;
const SESSION: u8 = 0x02;

const ATTACH_REQUEST: u8 = 0x41;
const ATTACH_ACCEPT: u8 = 0x42;
const DETACH_REQUEST: u8 = 0x45;
const TRACKING_AREA_UPDATE_REQUEST: u8 = 0x48;
const TRACKING_AREA_UPDATE_ACCEPT: u8 = 0x49;
const EXTENDED_SERVICE_REQUEST: u8 = 0x4c;
const CONTROL_PLANE_SERVICE_REQUEST: u8 = 0x4d;
const GUTI_REALLOCATION_COMMAND: u8 = 0x50;
const IDENTITY_RESPONSE: u8 = 0x56;
const SECURITY_MODE_COMMAND: u8 = 0x5d;
const DOWNLINK_NAS_TRANSPORT: u8 = 0x62;
const UPLINK_NAS_TRANSPORT: u8 = 0x63;

#[rustfmt::skip]
const REFUSALS: &[RefusalRow] = &[
    (0x44, Subject::Attach, "ATTACH REJECT", Some(Down)),
    (0x4b, Subject::Attach, "TRACKING AREA UPDATE REJECT", Some(Down)),
    (0x4e, Subject::ServiceRequest, "SERVICE REJECT", Some(Down)),
    (0x54, Subject::Authentication, "AUTHENTICATION REJECT", Some(Down)),
    (0x5c, Subject::Authentication, "AUTHENTICATION FAILURE", Some(Up)),
    (0x5f, Subject::Authentication, "SECURITY MODE REJECT", Some(Up)),
    (0x60, Subject::Message, "EMM STATUS", None),
];

const GUTI: u8 = 0x50;
const CAUSE: u8 = 0x53;
/// The additional update type of a request, and the additional update result of an accept.
const ADDITIONAL_UPDATE: u8 = 0xf0;
const NAS_MESSAGE_CONTAINER: u8 = 0x67;
/// Optional elements from here on have two length octets (TS 24.007 11.2.4).
const FIRST_LONG: u8 = 0x78;
/// The header octet, the MAC and the sequence number (9.1).
const SECURITY_HEADER_LEN: usize = 6;

/// A plain SECURITY MODE COMMAND that selects the null algorithms.
pub(crate) const NULL_CIPHERING_COMMAND: [u8; 7] =
    [MOBILITY, SECURITY_MODE_COMMAND, 0, 0, 2, 0x80, 0x80];

/// Reads a message with or without a security header (9.3.1).
pub(crate) fn parse(octets: &[u8]) -> Message<'_> {
    let inner = octets.get(SECURITY_HEADER_LEN..).unwrap_or_default();
    match octets.first() {
        Some(&MOBILITY) => plain(octets),
        Some(0x17 | 0x37) => plain(inner),
        Some(0x27 | 0x47) if reads_as_plain(inner) => plain(inner),
        Some(0x27 | 0x47) => Message::Ciphered,
        // Only the container of a CONTROL PLANE SERVICE REQUEST is ciphered (4.4.5).
        Some(0x57) => match plain(inner) {
            Message::Sms { cp, .. } if !is_exact_cp(cp) => Message::Ciphered,
            message => message,
        },
        // The short header of SERVICE REQUEST.
        Some(0xc7 | 0xd7 | 0xe7 | 0xf7) => Message::Initial(None, Purpose::Unknown),
        _ => Message::Other,
    }
}

/// Tells null ciphering from real ciphering, which have the same header.
fn reads_as_plain(inner: &[u8]) -> bool {
    match *inner {
        [
            MOBILITY,
            DOWNLINK_NAS_TRANSPORT | UPLINK_NAS_TRANSPORT,
            ref body @ ..,
        ] => match lv(body) {
            Some((&[first, ..], [])) => first & 0x0f == SMS,
            Some((cp, _padding)) => is_exact_cp(cp),
            None => false,
        },
        [MOBILITY, CONTROL_PLANE_SERVICE_REQUEST, ..] => false,
        [MOBILITY, kind, ..] => matches!(kind, 0x41..=0x69) && !is_refusal_by_chance(inner),
        _ => starts_as_esm(inner),
    }
}

/// Two octets make a refusal, so its cause and what follows that must be known ones too.
fn is_refusal_by_chance(inner: &[u8]) -> bool {
    const LONGEST_USUAL: usize = 32;
    let Message::Refusal(_, notice, _) = plain(inner) else {
        return false;
    };
    // The timers, AUTS, the ESM message container and the extended cause (8.2.3, 8.2.5, 8.2.24).
    let ends_as_one = matches!(
        inner.get(3..),
        Some(
            [] | [0x16 | 0x1c | 0x5f, 1, _, ..]
                | [0x5b, _, ..]
                | [0x30, 14, ..]
                | [0x78, 0, ..]
                | [0xa0..=0xa7]
        )
    );
    notice.cause.and_then(|cause| cause.name()).is_none()
        || !ends_as_one
        || inner.len() > LONGEST_USUAL
}

pub(super) fn starts_as_esm(octets: &[u8]) -> bool {
    matches!(*octets, [first, _, 0xc1..=0xeb, ..] if first & 0x0f == SESSION)
}

/// In a CONTROL PLANE SERVICE REQUEST, which has one of the two (4.4.5).
pub(super) fn ciphered_container(message: &[u8]) -> Option<&[u8]> {
    const ESM_MESSAGE_CONTAINER: u8 = 0x78;
    let elements = message
        .strip_prefix(&[MOBILITY, CONTROL_PLANE_SERVICE_REQUEST])?
        .get(1..)?;
    let find = |id| optional(elements, id, &[], FIRST_LONG);
    find(NAS_MESSAGE_CONTAINER).or_else(|| find(ESM_MESSAGE_CONTAINER))
}

fn plain(octets: &[u8]) -> Message<'_> {
    match *octets {
        [MOBILITY, kind, ref body @ ..] => mobility(kind, body).unwrap_or(Message::Other),
        _ => Message::Other,
    }
}

fn mobility(kind: u8, body: &[u8]) -> Option<Message<'_>> {
    let at = |offset| Identity::parse_eps(lv(body.get(offset..)?)?.0);
    let sms = |cp, direction| Message::Sms {
        cp,
        direction: Some(direction),
    };
    let transport = |direction| lv(body).map_or(Message::Cut, |(cp, _)| sms(cp, direction));
    Some(match kind {
        DOWNLINK_NAS_TRANSPORT => transport(Down),
        UPLINK_NAS_TRANSPORT => transport(Up),
        CONTROL_PLANE_SERVICE_REQUEST => {
            optional(body.get(1..)?, NAS_MESSAGE_CONTAINER, &[], FIRST_LONG)
                .map_or(Message::Initial(None, Purpose::Unknown), |cp| sms(cp, Up))
        }
        ATTACH_REQUEST | TRACKING_AREA_UPDATE_REQUEST => match asks_for_sms_only(kind, body) {
            Some(true) => Message::Initial(at(1), Purpose::AttachForSms),
            _ => Message::Initial(at(1), Purpose::Unknown),
        },
        DETACH_REQUEST => Message::Detach(Notice::new(
            "DETACH REQUEST",
            match *body {
                [_, CAUSE, cause] => Some(causes::EMM.of(cause)),
                _ => None,
            },
        )),
        // CS fallback, unless its service type asks for packet services (9.9.3.27).
        EXTENDED_SERVICE_REQUEST => match body.first() {
            Some(service) if service & 0x0f < 8 => Message::Initial(None, Purpose::NotSms),
            _ => Message::Initial(None, Purpose::Unknown),
        },
        IDENTITY_RESPONSE => Message::IdentityResponse(at(0)?),
        GUTI_REALLOCATION_COMMAND => Message::Allocation(at(0)?.temporary()?),
        ATTACH_ACCEPT => {
            let (_areas, rest) = lv(body.get(2..)?)?;
            let (_session_message, elements) = lv_e(rest)?;
            accept("ATTACH ACCEPT for EPS only", *body.first()?, elements, true)
        }
        TRACKING_AREA_UPDATE_ACCEPT => accept(
            "TRACKING AREA UPDATE ACCEPT for EPS only",
            *body.first()?,
            body.get(1..)?,
            false,
        ),
        SECURITY_MODE_COMMAND => Message::SecurityMode {
            ciphering: body.first()? & 0x70 != 0,
        },
        _ => message::refusal(REFUSALS, &causes::EMM, kind, body)?,
    })
}

/// 9.9.3.0B.
fn asks_for_sms_only(kind: u8, body: &[u8]) -> Option<bool> {
    // The signature, the nonce, the last TAI, DRX, the old LAI and a request have no length octet.
    const FIXED: &[(u8, usize)] = &[
        (0x19, 3),
        (0x55, 4),
        (0x52, 5),
        (0x5c, 2),
        (0x13, 5),
        (0x17, 1),
    ];
    let (_identity, mut rest) = lv(body.get(1..)?)?;
    if kind == ATTACH_REQUEST {
        let (_capability, session_message) = lv(rest)?;
        rest = lv_e(session_message)?.1;
    }
    Some(optional(rest, ADDITIONAL_UPDATE, FIXED, FIRST_LONG)?.first()? & 1 == 1)
}

/// SMS needs a combined result, or the additional result "SMS only" (5.5.1.2.4, 5.5.1.3.4). A
/// periodic update is never combined, so without a cause only an attach shows that SMS is left out.
fn accept(
    without_sms: &'static str,
    result: u8,
    elements: &[u8],
    is_attach: bool,
) -> Message<'static> {
    // Three timers, the LAI and the cause have no length octet.
    const FIXED: &[(u8, usize)] = &[(0x5a, 1), (0x17, 1), (0x59, 1), (0x13, 5), (CAUSE, 1)];
    let find = |id| optional(elements, id, FIXED, FIRST_LONG);
    let octet = |id| find(id)?.first().copied();
    let is_combined = if is_attach {
        result & 7 == 2
    } else {
        result & 3 == 1
    };
    let is_sms_only = octet(ADDITIONAL_UPDATE).is_some_and(|result| result & 3 == 2);
    let cause = octet(CAUSE).map(|cause| causes::EMM.of(cause));
    Message::Accept {
        tmsi: find(GUTI)
            .and_then(Identity::parse_eps)
            .and_then(Identity::temporary),
        sms: match is_combined || is_sms_only {
            true => Some(Ok(())),
            false => (is_attach || cause.is_some()).then_some(Err(Notice::new(without_sms, cause))),
        },
    }
}

pub(crate) const COMBINED_ACCEPT_MESSAGE: [u8; 3] = [MOBILITY, TRACKING_AREA_UPDATE_ACCEPT, 1];

/// The plain message that refuses this.
pub(crate) fn emit_refusal(subject: Subject, direction: Direction, cause: u8) -> Option<Vec<u8>> {
    let body = match subject {
        Subject::SmsService => vec![TRACKING_AREA_UPDATE_ACCEPT, 0, CAUSE, cause],
        _ => message::emit_refusal(REFUSALS, subject, direction, cause)?,
    };
    Some([vec![MOBILITY], body].concat())
}

/// Appends a plain NAS TRANSPORT. The CP message has at most 255 octets.
pub(crate) fn emit_transport(direction: Direction, cp: &[u8], out: &mut Vec<u8>) {
    let kind = match direction {
        Up => UPLINK_NAS_TRANSPORT,
        Down => DOWNLINK_NAS_TRANSPORT,
    };
    out.extend([MOBILITY, kind, cp.len() as u8]);
    out.extend(cp);
}

/// Appends a plain ATTACH REQUEST for a combined attach, with no key and with null ciphering only.
pub(crate) fn emit_attach_request(identity: Identity, for_sms: bool, out: &mut Vec<u8>) {
    const UE_NETWORK_CAPABILITY: [u8; 3] = [2, 0x80, 0x80];
    const PDN_CONNECTIVITY_REQUEST: [u8; 6] = [0, 4, SESSION, 1, 0xd0, 0x11];
    out.extend([MOBILITY, ATTACH_REQUEST, 0x72]);
    match identity {
        Identity::Imsi(_) => identity.emit_lv(out),
        Identity::Temporary(tmsi) => {
            out.extend([11, 0xf6]);
            out.extend(TEST_PLMN);
            out.extend([0, 1, 1]);
            out.extend(tmsi.value().to_be_bytes());
        }
    }
    out.extend(UE_NETWORK_CAPABILITY);
    out.extend(PDN_CONNECTIVITY_REQUEST);
    out.extend(for_sms.then_some(ADDITIONAL_UPDATE | 1));
}

/// Appends the network's plain DETACH REQUEST.
pub(crate) fn emit_detach_request(out: &mut Vec<u8>) {
    out.extend([MOBILITY, DETACH_REQUEST, 1]);
}

#[cfg(test)]
mod tests {
    use super::super::Tmsi;
    use super::super::tests::octets;
    use super::*;

    const UP: Message<'_> = Message::Sms {
        cp: &[0x09, 0x04],
        direction: Some(Up),
    };

    #[test]
    fn sms_is_read_plain_protected_and_null_ciphered() {
        for header in ["", "17 a1b2c3d4 05", "27 a1b2c3d4 05"] {
            assert_eq!(parse(&octets(&format!("{header} 07 63 02 0904"))), UP);
        }
    }

    #[test]
    fn a_container_past_the_end_is_cut_or_ciphertext() {
        assert_eq!(parse(&octets("07 63 05 0904")), Message::Cut);
        let ciphered = octets("27 a1b2c3d4 05 07 63 05 0904");
        assert_eq!(parse(&ciphered), Message::Ciphered);
    }

    #[test]
    fn a_control_plane_service_request_can_hold_sms() {
        let null = octets("57 a1b2c3d4 05 07 4d 00 78 0002 aabb 67 02 0904");
        assert_eq!(parse(&null), UP);
        let real = octets("57 a1b2c3d4 05 07 4d 00 67 02 19c3");
        assert_eq!(parse(&real), Message::Ciphered);
    }

    #[test]
    fn sms_needs_a_combined_or_an_sms_only_accept() {
        let sms = |hex| match parse(&octets(hex)) {
            Message::Accept { sms, .. } => sms.map(|granted| granted.is_ok()),
            other => panic!("{other:?}"),
        };
        assert_eq!(sms("07 42 01 49 00 0000 f0"), Some(false));
        assert_eq!(sms("07 42 01 49 00 0000 f2"), Some(true));
        assert_eq!(sms("07 42 02 49 00 0000"), Some(true));
        assert_eq!(sms("07 49 00 53 12"), Some(false));
        // A periodic update.
        assert_eq!(sms("07 49 00"), None);
    }

    #[test]
    fn an_attach_accept_allocates_a_guti() {
        let accept =
            octets("07 42 02 49 06 0000f1100001 0003 5201c1 50 0b f600f110 0002 01 c0000007");
        assert_eq!(parse(&accept).allocation(), Some(Tmsi::Eps(1, 0xc000_0007)));
    }
}
