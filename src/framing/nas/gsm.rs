//! Layer 3 of GSM and UMTS: MM and GMM (TS 24.008 9.2, 9.4) and RR (TS 44.018 9.1).

use super::causes;
use super::elements::{lv, optional};
use super::identity::{Identity, Tmsi};
use super::message::{self, Message, Purpose, RefusalRow, SMS, TEST_PLMN};
use crate::Direction::{self, Down, Up};
use crate::framing::cause::{Notice, Subject};

pub(crate) const MM: u8 = 0x05;
pub(crate) const RR: u8 = 0x06;
pub(crate) const GMM: u8 = 0x08;

const IMSI_DETACH: u8 = 0x01;
const LOCATION_UPDATING_ACCEPT: u8 = 0x02;
const LOCATION_UPDATING_REQUEST: u8 = 0x08;
const IDENTITY_RESPONSE: u8 = 0x19;
const TMSI_REALLOCATION_COMMAND: u8 = 0x1a;
const CM_SERVICE_ACCEPT: u8 = 0x21;
const CM_SERVICE_ABORT: u8 = 0x23;
const CM_SERVICE_REQUEST: u8 = 0x24;
const CM_REESTABLISHMENT_REQUEST: u8 = 0x28;
const SHORT_MESSAGE_SERVICE: u8 = 4;

const PAGING_RESPONSE: u8 = 0x27;
const CIPHERING_MODE_COMMAND: u8 = 0x35;

const ATTACH_REQUEST: u8 = 0x01;
const ATTACH_ACCEPT: u8 = 0x02;
const DETACH_REQUEST: u8 = 0x05;
const ROUTING_AREA_UPDATE_REQUEST: u8 = 0x08;
const ROUTING_AREA_UPDATE_ACCEPT: u8 = 0x09;
const SERVICE_REQUEST: u8 = 0x0c;
const P_TMSI_REALLOCATION_COMMAND: u8 = 0x10;
const GMM_IDENTITY_RESPONSE: u8 = 0x16;

#[rustfmt::skip]
const MM_REFUSALS: &[RefusalRow] = &[
    (0x04, Subject::Attach, "LOCATION UPDATING REJECT", Some(Down)),
    (0x11, Subject::Authentication, "AUTHENTICATION REJECT", Some(Down)),
    (0x1c, Subject::Authentication, "AUTHENTICATION FAILURE", Some(Up)),
    (0x22, Subject::ServiceRequest, "CM SERVICE REJECT", Some(Down)),
    (0x29, Subject::Link, "MM ABORT", Some(Down)),
    (0x31, Subject::Message, "MM STATUS", None),
];

#[rustfmt::skip]
const GMM_REFUSALS: &[RefusalRow] = &[
    (0x04, Subject::Attach, "ATTACH REJECT", Some(Down)),
    (0x0b, Subject::Attach, "ROUTING AREA UPDATE REJECT", Some(Down)),
    (0x0e, Subject::ServiceRequest, "SERVICE REJECT", Some(Down)),
    (0x14, Subject::Authentication, "AUTHENTICATION AND CIPHERING REJECT", Some(Down)),
    (0x1c, Subject::Authentication, "AUTHENTICATION AND CIPHERING FAILURE", Some(Up)),
    (0x20, Subject::Message, "GMM STATUS", None),
];

#[rustfmt::skip]
const RR_REFUSALS: &[RefusalRow] = &[
    (0x12, Subject::Message, "RR STATUS", None),
];

/// The key sequence number that says "no key is available".
const NO_KEY: u8 = 7;
/// Mobile station classmark 2 with its length: release 99, able to receive SMS.
const CLASSMARK_2: [u8; 4] = [3, 0x53, 0x58, 0x80];

pub(crate) const ATTACH_ACCEPT_MESSAGE: [u8; 11] =
    [GMM, ATTACH_ACCEPT, 1, 0x49, 0x44, 0x00, 0xf1, 0x10, 0, 1, 1];
pub(crate) const UPDATING_ACCEPT_MESSAGE: [u8; 7] =
    [MM, LOCATION_UPDATING_ACCEPT, 0x00, 0xf1, 0x10, 0, 1];
/// Its type means "GPRS detach" from the phone, and "re-attach required" from the network.
pub(crate) const DETACH_REQUEST_MESSAGE: [u8; 3] = [GMM, DETACH_REQUEST, 1];
pub(crate) const SERVICE_ACCEPT_MESSAGE: [u8; 2] = [MM, CM_SERVICE_ACCEPT];
pub(crate) const NO_CIPHERING_COMMAND: [u8; 3] = [RR, CIPHERING_MODE_COMMAND, 0];

/// Reads a message of GSM or UMTS. One with the discriminator of SMS is the CP message itself.
pub(crate) fn parse(octets: &[u8]) -> Message<'_> {
    let read = match *octets {
        [first, ..] if first & 0x0f == SMS => Some(Message::Sms {
            cp: octets,
            direction: None,
        }),
        // The two high bits of an MM message type are a send sequence number.
        [MM, kind, ref body @ ..] => mm(kind & 0x3f, body),
        [GMM, kind, ref body @ ..] => gmm(kind, body),
        [RR, PAGING_RESPONSE, ref body @ ..] => Some(initial(after_classmark(body))),
        [RR, CIPHERING_MODE_COMMAND, setting, ..] => Some(Message::SecurityMode {
            ciphering: setting & 1 == 1,
        }),
        [RR, kind, ref body @ ..] => message::refusal(RR_REFUSALS, &causes::RR, kind, body),
        _ => None,
    };
    read.unwrap_or(Message::Other)
}

fn mm(kind: u8, body: &[u8]) -> Option<Message<'static>> {
    let at = |offset| Identity::parse(lv(body.get(offset..)?)?.0);
    Some(match kind {
        CM_SERVICE_REQUEST if body.first()? & 0x0f == SHORT_MESSAGE_SERVICE => {
            Message::SmsServiceRequest(after_classmark(body))
        }
        CM_SERVICE_REQUEST | CM_REESTABLISHMENT_REQUEST => {
            Message::Initial(after_classmark(body), Purpose::NotSms)
        }
        CM_SERVICE_ACCEPT => Message::ServiceAccept,
        CM_SERVICE_ABORT => Message::Refusal(
            Subject::ServiceRequest,
            Notice::new("CM SERVICE ABORT", None),
            Some(Up),
        ),
        LOCATION_UPDATING_REQUEST => initial(at(7)),
        IMSI_DETACH => initial(at(1)),
        IDENTITY_RESPONSE => Message::IdentityResponse(at(0)?),
        TMSI_REALLOCATION_COMMAND => Message::Allocation(at(5)?.temporary()?),
        LOCATION_UPDATING_ACCEPT => accept(at(6).filter(|_| body.get(5) == Some(&0x17))),
        _ => message::refusal(MM_REFUSALS, &causes::MM, kind, body)?,
    })
}

fn initial(identity: Option<Identity>) -> Message<'static> {
    Message::Initial(identity, Purpose::Unknown)
}

fn accept(allocated: Option<Identity>) -> Message<'static> {
    Message::Accept {
        tmsi: allocated.and_then(Identity::temporary),
        sms: Some(Ok(())),
    }
}

/// The identity that follows one octet and classmark 2.
fn after_classmark(body: &[u8]) -> Option<Identity> {
    let (_, rest) = lv(body.get(1..)?)?;
    Identity::parse(lv(rest)?.0)
}

fn gmm(kind: u8, body: &[u8]) -> Option<Message<'static>> {
    let identity = |value| Identity::parse_with(value, Tmsi::Packet);
    let at = |offset| identity(lv(body.get(offset..)?)?.0);
    let after_lv = |offset| Some(offset + 1 + usize::from(*body.get(offset)?));
    // The P-TMSI signature, the READY timer, the DRX parameter and the cause have no length octet.
    let fixed = [(0x19, 3), (0x17, 1), (0x27, 2), (0x25, 1)];
    let p_tmsi = |offset| identity(optional(body.get(offset..)?, 0x18, &fixed, 0x80)?);
    Some(match kind {
        ATTACH_REQUEST => initial(at(after_lv(0)? + 3)),
        ROUTING_AREA_UPDATE_REQUEST => initial(p_tmsi(after_lv(7)?)),
        SERVICE_REQUEST => initial(at(1)),
        DETACH_REQUEST if !is_imsi_detach(body) => {
            let cause = optional(body.get(1..).unwrap_or_default(), 0x25, &fixed, 0x80)
                .and_then(<[u8]>::first);
            Message::Detach(Notice::new(
                "DETACH REQUEST",
                cause.map(|&cause| causes::GMM.of(cause)),
            ))
        }
        GMM_IDENTITY_RESPONSE => Message::IdentityResponse(at(0)?),
        ATTACH_ACCEPT => accept(p_tmsi(9)),
        ROUTING_AREA_UPDATE_ACCEPT => accept(p_tmsi(8)),
        P_TMSI_REALLOCATION_COMMAND => Message::Allocation(at(0)?.temporary()?),
        _ => message::refusal(GMM_REFUSALS, &causes::GMM, kind, body)?,
    })
}

/// Whether a DETACH REQUEST leaves GPRS attached: type 2 from the phone, whose request goes on with
/// its P-TMSI, or type 3 from the network (10.5.5.5).
fn is_imsi_detach(body: &[u8]) -> bool {
    matches!(
        body,
        [0x02 | 0x0a, 0x18, ..] | [0x0a] | [0x03] | [0x03, 0x25, _]
    )
}

/// Whether a message is one of GMM or of session management.
pub(crate) fn is_packet_domain(octets: &[u8]) -> bool {
    matches!(octets.first().map(|first| first & 0x0f), Some(GMM | 0x0a))
}

pub(crate) fn is_attach_request(octets: &[u8]) -> bool {
    matches!(octets, [GMM, ATTACH_REQUEST, ..])
}

/// Whether a message accepts a GPRS attach or a routing area update.
pub(crate) fn is_packet_accept(octets: &[u8]) -> bool {
    matches!(
        octets,
        [GMM, ATTACH_ACCEPT | ROUTING_AREA_UPDATE_ACCEPT, ..]
    )
}

/// Appends a GPRS ATTACH REQUEST.
pub(crate) fn emit_attach_request(identity: Identity, out: &mut Vec<u8>) {
    const NETWORK_CAPABILITY: [u8; 3] = [2, 0x65, 0x00];
    const DRX_PARAMETER: [u8; 2] = [0, 0];
    const RADIO_ACCESS_CAPABILITY: [u8; 6] = [5, 0x13, 0x33, 0x00, 0x2a, 0x00];
    out.extend([GMM, ATTACH_REQUEST]);
    out.extend(NETWORK_CAPABILITY);
    out.push(NO_KEY << 4 | 1);
    out.extend(DRX_PARAMETER);
    identity.emit_lv(out);
    out.extend(TEST_PLMN);
    out.extend([0, 1, 1]);
    out.extend(RADIO_ACCESS_CAPABILITY);
}

/// Appends a CM SERVICE REQUEST for SMS.
pub(crate) fn emit_service_request(identity: Identity, out: &mut Vec<u8>) {
    out.extend([MM, CM_SERVICE_REQUEST, NO_KEY << 4 | SHORT_MESSAGE_SERVICE]);
    out.extend(CLASSMARK_2);
    identity.emit_lv(out);
}

/// Appends a PAGING RESPONSE.
pub(crate) fn emit_paging_response(identity: Identity, out: &mut Vec<u8>) {
    out.extend([RR, PAGING_RESPONSE, NO_KEY]);
    out.extend(CLASSMARK_2);
    identity.emit_lv(out);
}

/// The message of MM, or in the packet domain of GMM, that refuses this.
pub(crate) fn emit_refusal(
    is_packet: bool,
    subject: Subject,
    direction: Direction,
    cause: u8,
) -> Option<Vec<u8>> {
    let (protocol, rows) = if is_packet {
        (GMM, GMM_REFUSALS)
    } else {
        (MM, MM_REFUSALS)
    };
    Some(
        [
            vec![protocol],
            message::emit_refusal(rows, subject, direction, cause)?,
        ]
        .concat(),
    )
}
#[cfg(test)]
mod tests {
    use super::super::tests::{imsi, octets};
    use super::*;

    #[test]
    fn a_service_request_is_for_sms_only_with_that_service_type() {
        let who = Some(imsi("001010000000123"));
        let sms = octets("05 64 74 03535880 080910100000001032");
        assert_eq!(parse(&sms), Message::SmsServiceRequest(who));
        let call = octets("05 24 71 03535880 080910100000001032");
        assert_eq!(parse(&call), Message::Initial(who, Purpose::NotSms));
    }

    #[test]
    fn allocations_in_both_domains() {
        let accept = octets("05 02 00f1100001 17 05 f4 01020304");
        assert_eq!(
            parse(&accept).allocation(),
            Some(Tmsi::Circuit(0x0102_0304))
        );
        let accept = octets("08 02 01 49 44 00f110000101 19 aabbcc 17 16 18 05 f4 c1020304");
        assert_eq!(parse(&accept).allocation(), Some(Tmsi::Packet(0xc102_0304)));
    }

    #[test]
    fn a_gprs_attach_names_the_phone() {
        let attach = octets("08 01 02e5e0 71 0a00 080910100000001032 00f110000101");
        assert_eq!(parse(&attach).identity(), Some(imsi("001010000000123")));
    }
}
