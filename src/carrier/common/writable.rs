//! What the writers of the carriers of CP messages ask about an event.

use crate::base::digits::Digits;
use crate::carrier::writer::Unwritable;
use crate::event::{Conversation, Event, Sapi, What};
use crate::framing::nas::{self, Identity, Message, Tmsi};

/// The refusal of an RP message without CP, a SIP response or a core network operation.
pub(crate) fn only_cp(conversation: &Conversation) -> Unwritable {
    let carrier = conversation.carrier.name();
    Unwritable(format!("{carrier} carries only CP messages"))
}

pub(crate) fn too_long(conversation: &Conversation, cp: &[u8]) -> Unwritable {
    let (carrier, length) = (conversation.carrier.name(), cp.len());
    Unwritable(format!(
        "{carrier} cannot carry a CP message of {length} octets"
    ))
}

/// Where CP messages travel bare among other layer 3 messages, only their first octet marks them.
pub(crate) fn check_discriminator(cp: &[u8]) -> Result<(), Unwritable> {
    match nas::gsm::parse(cp) {
        Message::Sms { .. } => Ok(()),
        _ => Err(Unwritable(
            "without the protocol discriminator 9, this would not be SMS on this carrier".into(),
        )),
    }
}

/// The number of a SAPI on which SMS does not belong. Any other stands for the carrier's right one.
pub(crate) fn wrong_sapi(sapi: Option<Sapi>) -> Option<u8> {
    match sapi? {
        Sapi::Link(3) | Sapi::Llc(7) => None,
        Sapi::Link(number) | Sapi::Llc(number) => Some(number),
    }
}

/// For a carrier that has no SAPI.
pub(crate) fn refuse_wrong_sapi(
    conversation: &Conversation,
    sapi: Option<Sapi>,
) -> Result<(), Unwritable> {
    let carrier = conversation.carrier.name();
    wrong_sapi(sapi).map_or(Ok(()), |number| {
        Err(Unwritable(format!("{carrier} cannot show SAPI {number}")))
    })
}

/// The IMSI, or a TMSI that belongs to nobody else.
pub(crate) fn identity(conversation: &Conversation) -> Identity {
    let tmsi = Tmsi::Circuit(conversation.id.0 as u32 & 0x3fff_ffff);
    (conversation.imsi).map_or(Identity::Temporary(tmsi), Identity::Imsi)
}

/// For a carrier that cannot do without an IMSI: one of the test network 001 01, if none is given.
pub(crate) fn imsi(conversation: &Conversation) -> Digits {
    conversation.imsi.unwrap_or_else(|| {
        let text = format!("001019{:09}", conversation.id.0 % 1_000_000_000);
        Digits::from_ascii(text.as_bytes()).expect("15 digits")
    })
}

/// For LAPDm, RSL and the DLCI, which have SAPIs up to 7 and SMS on 3.
pub(crate) fn link_sapi(sapi: Option<Sapi>) -> u8 {
    match wrong_sapi(sapi) {
        None => 3,
        Some(number @ (0..=2 | 4..=7)) => number,
        Some(_) => 0,
    }
}

/// The CM SERVICE REQUEST that an event is, or else the PAGING RESPONSE that opens its connection.
pub(crate) fn initial_message(event: &Event<'_>) -> Vec<u8> {
    let (identity, mut message) = (identity(event.conversation), Vec::new());
    match event.what {
        What::ServiceRequest => nas::gsm::emit_service_request(identity, &mut message),
        _ => nas::gsm::emit_paging_response(identity, &mut message),
    }
    message
}
