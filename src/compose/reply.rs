//! What the receiver of a message owes its sender (TS 24.011 5.3, 6.3 and 9).

use crate::Direction;
use crate::pdu::observer::Silent;
use crate::pdu::{cp, rp};

const INVALID_MANDATORY_INFORMATION: u8 = 96;
const UNKNOWN_MESSAGE_TYPE: u8 = 97;

/// How to answer a sound request.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Answer<'a> {
    /// RP-ERROR with this cause, in place of RP-ACK.
    pub cause: Option<u8>,
    /// A report TPDU to go inside.
    pub report: Option<&'a [u8]>,
}

/// The CP messages that answer one: CP-ACK, then CP-DATA if an RP answer is due. A broken one gets
/// the CP-ERROR of clause 9.2, or nothing.
pub(crate) fn to_cp(octets: &[u8], answer: Answer<'_>) -> Vec<Vec<u8>> {
    let parsed = cp::parse(octets, &mut Silent);
    let received = parsed.map_or_else(|partial| partial, Into::into);
    let back = |body: cp::Body<'_>| cp::Message::new(received.ti, !received.ti_flag, body).to_vec();
    if received.ti == cp::RESERVED_TI || received.code.is_none() {
        return Vec::new();
    }
    match (received.message_type(), parsed.map(|message| message.body)) {
        (_, Ok(cp::Body::Data(rpdu))) => {
            let data = to_rp(rpdu, answer).map(|rpdu| back(cp::Body::Data(&rpdu)));
            [back(cp::Body::Ack)].into_iter().chain(data).collect()
        }
        (Some(cp::Type::Data), _) => vec![back(cp::Body::Error(INVALID_MANDATORY_INFORMATION))],
        (None, _) => vec![back(cp::Body::Error(UNKNOWN_MESSAGE_TYPE))],
        _ => Vec::new(),
    }
}

/// The RPDU that answers one, if any is due. A broken request gets the RP-ERROR of clause 9.3.
pub(crate) fn to_rp(octets: &[u8], answer: Answer<'_>) -> Option<Vec<u8>> {
    let parsed = rp::parse(octets, None, &mut Silent);
    let received = parsed.map_or_else(|partial| partial, Into::into);
    let refusal = |cause| Answer {
        cause: Some(cause),
        report: None,
    };
    let names_centre = received
        .service_centre
        .is_some_and(|centre| !centre.value.is_empty());
    let (direction, answer) = match received.message_type() {
        None => (Direction::Down, refusal(UNKNOWN_MESSAGE_TYPE)),
        Some((rp::Type::Ack | rp::Type::Error, _)) => return None,
        Some((rp::Type::Data, direction)) if parsed.is_err() || !names_centre => (
            direction,
            refusal(answer.cause.unwrap_or(INVALID_MANDATORY_INFORMATION)),
        ),
        Some((_, direction)) => (direction, answer),
    };
    let user_data = answer.report;
    let body = match answer.cause {
        Some(cause) => rp::Body::Error {
            cause,
            diagnostic: &[],
            user_data,
        },
        None => rp::Body::Ack { user_data },
    };
    Some(rp::Message::new(direction.reverse(), received.reference?, body).to_vec())
}
