//! 5GS NAS (TS 24.501).

use super::causes;
use super::elements::{lv, lv_e, optional};
use super::identity::Identity;
use super::message::{self, Message, Purpose, RefusalRow, SMS, TEST_PLMN, is_exact_cp};
use crate::Direction::{self, Down, Up};
use crate::base::digits::Digits;
use crate::framing::cause::{Notice, Subject};

pub(crate) const MOBILITY: u8 = 0x7e;

const REGISTRATION_REQUEST: u8 = 0x41;
const SMS_ALLOWED: u8 = 0x08;
const REGISTRATION_ACCEPT: u8 = 0x42;
const DEREGISTRATION_REQUEST: u8 = 0x45;
const NETWORK_DEREGISTRATION_REQUEST: u8 = 0x47;
const SERVICE_REQUEST: u8 = 0x4c;
const CONTROL_PLANE_SERVICE_REQUEST: u8 = 0x4f;
const CONFIGURATION_UPDATE_COMMAND: u8 = 0x54;
const IDENTITY_RESPONSE: u8 = 0x5c;
const SECURITY_MODE_COMMAND: u8 = 0x5d;
const SECURITY_MODE_COMPLETE: u8 = 0x5e;
const UL_NAS_TRANSPORT: u8 = 0x67;
const DL_NAS_TRANSPORT: u8 = 0x68;

#[rustfmt::skip]
const REFUSALS: &[RefusalRow] = &[
    (0x44, Subject::Attach, "REGISTRATION REJECT", Some(Down)),
    (0x4d, Subject::ServiceRequest, "SERVICE REJECT", Some(Down)),
    (0x58, Subject::Authentication, "AUTHENTICATION REJECT", Some(Down)),
    (0x59, Subject::Authentication, "AUTHENTICATION FAILURE", Some(Up)),
    (0x5f, Subject::Authentication, "SECURITY MODE REJECT", Some(Up)),
    (0x64, Subject::Message, "5GMM STATUS", None),
];

const UPDATE_TYPE: u8 = 0x53;
const CAUSE: u8 = 0x58;
const SMS_INDICATION: u8 = 0xf0;
const SMALL_DATA_CONTAINER: u8 = 0x6f;
const NAS_MESSAGE_CONTAINER: u8 = 0x71;
const GUTI: u8 = 0x77;
const PAYLOAD_CONTAINER: u8 = 0x7b;
/// Optional elements from here on have two length octets (TS 24.007 11.2.4).
pub(super) const FIRST_LONG: u8 = 0x70;

/// The first octet of a small data container that holds an SMS (9.11.3.18B).
pub(super) const SMALL_DATA_SMS: u8 = 0x20;

/// Payload container types (9.11.3.40).
const SMS_PAYLOAD: u8 = 2;
const MULTIPLE_PAYLOADS: u8 = 15;

/// A plain SECURITY MODE COMMAND that selects the null algorithms.
pub(crate) const NULL_CIPHERING_COMMAND: [u8; 8] =
    [MOBILITY, 0, SECURITY_MODE_COMMAND, 0, 0, 2, 0x80, 0x80];

/// Reads a message with or without a security header (9.3).
pub(crate) fn parse(octets: &[u8]) -> Message<'_> {
    match *octets {
        [MOBILITY, header, ..] if header & 0x0f == 0 => plain(octets),
        [MOBILITY, header, _, _, _, _, _sequence, ref inner @ ..] => {
            let claims_ciphering = matches!(header & 0x0f, 2 | 4);
            match (inner, plain(inner)) {
                (_, message) if !claims_ciphering => message,
                (_, Message::Cut) => Message::Ciphered,
                ([MOBILITY, 0, 0x41..=0x6f, ..], message) => message,
                _ => Message::Ciphered,
            }
        }
        _ => Message::Other,
    }
}

fn plain(octets: &[u8]) -> Message<'_> {
    match *octets {
        [MOBILITY, 0, kind, ref body @ ..] => mobility(kind, body).unwrap_or(Message::Other),
        _ => Message::Other,
    }
}

fn mobility(kind: u8, body: &[u8]) -> Option<Message<'_>> {
    let at = |offset| Identity::parse_5gs(lv_e(body.get(offset..)?)?.0);
    let allocated = |elements| {
        let guti = optional(elements, GUTI, &[], FIRST_LONG)?;
        Identity::parse_5gs(guti)?.temporary()
    };
    Some(match kind {
        UL_NAS_TRANSPORT => transport(body, Up)?,
        DL_NAS_TRANSPORT => transport(body, Down)?,
        CONTROL_PLANE_SERVICE_REQUEST => control_plane_service_request(body.get(1..)?),
        REGISTRATION_REQUEST => Message::Initial(at(1), purpose(body).unwrap_or(Purpose::Unknown)),
        SECURITY_MODE_COMPLETE => Message::Continued(purpose_in_container(body)?),
        SERVICE_REQUEST => Message::Initial(at(1), Purpose::Unknown),
        DEREGISTRATION_REQUEST | NETWORK_DEREGISTRATION_REQUEST => Message::Detach(Notice::new(
            "DEREGISTRATION REQUEST",
            match *body {
                [_, CAUSE, cause, ..] => Some(causes::FIVEGMM.of(cause)),
                _ => None,
            },
        )),
        IDENTITY_RESPONSE => Message::IdentityResponse(at(0)?),
        REGISTRATION_ACCEPT => {
            let (result, elements) = lv(body)?;
            let name = "REGISTRATION ACCEPT with SMS over NAS not allowed";
            Message::Accept {
                tmsi: allocated(elements),
                sms: Some(granted(result.first()? & SMS_ALLOWED != 0, name)),
            }
        }
        CONFIGURATION_UPDATE_COMMAND => {
            // The time zone and the time have no length octet.
            let indication = optional(body, SMS_INDICATION, &[(0x46, 1), (0x47, 7)], FIRST_LONG);
            let name = "CONFIGURATION UPDATE COMMAND with SMS over NAS not available";
            // Here a set bit means "not available" (9.11.3.50A).
            Message::Accept {
                tmsi: allocated(body),
                sms: indication
                    .and_then(<[u8]>::first)
                    .map(|octet| granted(octet & 1 == 0, name)),
            }
        }
        SECURITY_MODE_COMMAND => Message::SecurityMode {
            ciphering: body.first()? & 0xf0 != 0,
        },
        _ => message::refusal(REFUSALS, &causes::FIVEGMM, kind, body)?,
    })
}

fn granted(is_granted: bool, otherwise: &'static str) -> Result<(), Notice> {
    is_granted.then_some(()).ok_or(Notice::new(otherwise, None))
}

/// The last visited TAI has no length octet.
const FIXED_IN_REQUEST: &[(u8, usize)] = &[(0x52, 6)];

/// "SMS requested" in the body of a REGISTRATION REQUEST (9.11.3.9A).
fn purpose(body: &[u8]) -> Option<Purpose> {
    let (_identity, elements) = lv_e(body.get(1..)?)?;
    let update_type = optional(elements, UPDATE_TYPE, FIXED_IN_REQUEST, FIRST_LONG);
    match update_type {
        Some(value) => (value.first()? & 1 == 1).then_some(Purpose::AttachForSms),
        None => purpose_in_container(elements),
    }
}

/// A request is whole only in a container, since the update type must not go in the clear (4.4.6).
fn purpose_in_container(elements: &[u8]) -> Option<Purpose> {
    let find = |elements, id| optional(elements, id, FIXED_IN_REQUEST, FIRST_LONG);
    let request = find(elements, NAS_MESSAGE_CONTAINER)?.strip_prefix(&[
        MOBILITY,
        0,
        REGISTRATION_REQUEST,
    ])?;
    let update_type = find(lv_e(request.get(1..)?)?.1, UPDATE_TYPE)?;
    (update_type.first()? & 1 == 1).then_some(Purpose::AttachForSms)
}

/// The plain message that refuses this.
pub(crate) fn emit_refusal(subject: Subject, direction: Direction, cause: u8) -> Option<Vec<u8>> {
    let body = match subject {
        Subject::SmsService => vec![REGISTRATION_ACCEPT, 1, 1],
        _ => message::emit_refusal(REFUSALS, subject, direction, cause)?,
    };
    Some([vec![MOBILITY, 0], body].concat())
}

pub(crate) const ACCEPT_WITH_SMS_MESSAGE: [u8; 5] =
    [MOBILITY, 0, REGISTRATION_ACCEPT, 1, SMS_ALLOWED | 1];

fn transport(body: &[u8], direction: Direction) -> Option<Message<'_>> {
    let (payload_type, rest) = body.split_first()?;
    let cp = match (payload_type & 0x0f, lv_e(rest)) {
        (SMS_PAYLOAD, None) => return Some(Message::Cut),
        // With a cause, the AMF hands back what it could not pass on (5.4.5.3.1).
        (SMS_PAYLOAD, Some((_, &[CAUSE, cause, ..]))) if direction == Down => {
            let notice = Notice::new("DL NAS TRANSPORT", Some(causes::FIVEGMM.of(cause)));
            return Some(Message::Refusal(Subject::Message, notice, Some(Down)));
        }
        (payload_type, container) => sms_payload(payload_type, container?.0)?,
    };
    let direction = Some(direction);
    Some(Message::Sms { cp, direction })
}

/// The SMS in a payload container (9.11.3.39).
fn sms_payload(payload_type: u8, container: &[u8]) -> Option<&[u8]> {
    match payload_type {
        SMS_PAYLOAD => Some(container),
        MULTIPLE_PAYLOADS => {
            let mut entries = container.get(1..)?;
            loop {
                let (entry, rest) = lv_e(entries)?;
                let (head, contents) = entry.split_first()?;
                if head & 0x0f == SMS_PAYLOAD {
                    let skip_element = |rest, _| Some(lv(<[u8]>::get(rest, 1..)?)?.1);
                    return (0..head >> 4).try_fold(contents, skip_element);
                }
                entries = rest;
            }
        }
        _ => None,
    }
}

/// 8.2.30. What must not go in the clear is in a NAS message container, or alone in the small data
/// container, and only that container is ciphered (4.4.6).
fn control_plane_service_request(elements: &[u8]) -> Message<'_> {
    // The PDU session identity has no length octet.
    let find = |elements, id| optional(elements, id, &[(0x12, 1)], FIRST_LONG);
    let elements = match find(elements, NAS_MESSAGE_CONTAINER) {
        Some([MOBILITY, 0, CONTROL_PLANE_SERVICE_REQUEST, _, inner @ ..]) => inner,
        Some(inner) => inner,
        None => elements,
    };
    let small = find(elements, SMALL_DATA_CONTAINER)
        .and_then(|value| value.strip_prefix(&[SMALL_DATA_SMS]));
    let payload = || {
        let container = find(elements, PAYLOAD_CONTAINER)?;
        let bare = Some(container).filter(|cp| cp.first().is_some_and(|first| first & 0x0f == SMS));
        bare.or_else(|| sms_payload(MULTIPLE_PAYLOADS, container))
    };
    match small.or_else(payload).filter(|cp| is_exact_cp(cp)) {
        Some(cp) => Message::Sms {
            cp,
            direction: Some(Up),
        },
        None => Message::Initial(None, Purpose::Unknown),
    }
}

/// In a message that opens a connection (4.4.6).
pub(super) fn ciphered_container(message: &[u8]) -> Option<&[u8]> {
    let elements = match message.strip_prefix(&[MOBILITY, 0])? {
        [REGISTRATION_REQUEST | SERVICE_REQUEST, _, rest @ ..] => lv_e(rest)?.1,
        [CONTROL_PLANE_SERVICE_REQUEST, _, rest @ ..] => rest,
        _ => return None,
    };
    let find = |id| optional(elements, id, &[], FIRST_LONG);
    find(NAS_MESSAGE_CONTAINER).or_else(|| find(SMALL_DATA_CONTAINER))
}

/// Appends a plain NAS TRANSPORT. The CP message has fewer than 64K octets.
pub(crate) fn emit_transport(direction: Direction, cp: &[u8], out: &mut Vec<u8>) {
    let kind = match direction {
        Up => UL_NAS_TRANSPORT,
        Down => DL_NAS_TRANSPORT,
    };

    out.extend([MOBILITY, 0, kind, SMS_PAYLOAD]);
    out.extend((cp.len() as u16).to_be_bytes());
    out.extend(cp);
}

/// Appends a plain REGISTRATION REQUEST. An IMSI goes in a null-scheme SUCI, with an MNC of two digits.
pub(crate) fn emit_registration_request(identity: Identity, for_sms: bool, out: &mut Vec<u8>) {
    out.extend([MOBILITY, 0, REGISTRATION_REQUEST, 0x79]);
    emit_identity(identity, out);
    if for_sms {
        out.extend([UPDATE_TYPE, 1, 1]);
    }
}

fn emit_identity(identity: Identity, out: &mut Vec<u8>) {
    const NO_ROUTING_INDICATOR: [u8; 2] = [0xf0, 0xff];
    const NULL_SCHEME: [u8; 2] = [0, 0];
    let imsi = match identity {
        Identity::Imsi(imsi) => imsi,
        Identity::Temporary(tmsi) => {
            out.extend([0, 11, 0xf2]);
            out.extend(TEST_PLMN);
            out.extend([1, 0, 0x40]);
            return out.extend(tmsi.value().to_be_bytes());
        }
    };
    let mut values = imsi.values();
    let [mcc1, mcc2, mcc3, mnc1, mnc2] = std::array::from_fn(|_| values.next().unwrap_or(0));
    out.extend([0, 8 + values.len().div_ceil(2) as u8, 0x01]);
    out.extend([mcc2 << 4 | mcc1, 0xf0 | mcc3, mnc2 << 4 | mnc1]);
    out.extend(NO_ROUTING_INDICATOR);
    out.extend(NULL_SCHEME);
    if let Some(msin) = Digits::from_values(values) {
        msin.emit_tbcd(out);
    }
}

#[cfg(test)]
mod tests {
    use super::super::tests::octets;
    use super::*;

    #[test]
    fn sms_is_found_in_each_of_its_containers() {
        for hex in [
            "7e 00 67 02 0002 0904",
            "7e 02 a1b2c3d4 05 7e 00 67 02 0002 0904",
            "7e 00 67 0f 000d 02 0002 01aa 0006 12 2401bb 0904",
            "7e 01 a1b2c3d4 05 7e 00 4f 00 6f 03 20 0904",
            "7e 01 a1b2c3d4 05 7e 00 4f 00 82 7b 0002 0904",
            "7e 01 a1b2c3d4 05 7e 00 4f 00 71 000a 7e004f00 82 7b 0002 0904",
        ] {
            let expected = Message::Sms {
                cp: &[0x09, 0x04],
                direction: Some(Up),
            };
            assert_eq!(parse(&octets(hex)), expected, "{hex}");
        }
    }

    #[test]
    fn session_management_is_not_sms() {
        let transport = octets("7e 00 67 01 0004 2e0101c1");
        assert_eq!(parse(&transport), Message::Other);
    }
}
