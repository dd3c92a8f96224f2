//! What the writers of the carriers of CP messages ask about an event.

use std::ops::RangeInclusive;

use crate::Direction;
use crate::base::digits::Digits;
use crate::carrier::writer::Unwritable;
use crate::event::{Access, AccessStep, Conversation, Event, Sapi, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas::{self, Identity, Message, Tmsi};

/// What a carrier can show of a CP message.
pub(crate) struct Room {
    pub longest: usize,
    /// It travels among other layer 3 messages, so only its first octet marks it as SMS.
    pub is_bare: bool,
    pub has_sapi: bool,
}

impl Room {
    /// In layer 3 of GSM, on a link with SAPIs.
    pub const fn on_a_link(longest: usize) -> Self {
        Self {
            longest,
            is_bare: true,
            has_sapi: true,
        }
    }

    pub const fn in_a_container(longest: usize) -> Self {
        Self {
            longest,
            is_bare: false,
            has_sapi: false,
        }
    }
}

/// An event that fits a carrier of CP messages.
pub(crate) enum Step<'a> {
    /// With its SAPI, if SMS does not belong on that.
    Cp(Direction, &'a [u8], Option<u8>),
    ServiceRequest,
    /// With its cause.
    Released(Direction, Option<u8>),
    NotDelivered,
    Moved {
        followed: bool,
    },
    Ask(AccessStep, Direction),
    Accept(AccessStep),
    /// With its cause.
    Refuse(Subject, Direction, Option<u8>),
    Nothing,
}

/// For a step before SMS that a carrier has no message for.
pub(crate) fn lacks(conversation: &Conversation) -> Unwritable {
    let carrier = conversation.carrier.name();
    Unwritable(format!(
        "{carrier} has no message for this step: choose another carrier"
    ))
}

/// "Protocol error, unspecified" in every table of layer 3 and NAS.
pub(crate) const UNSPECIFIED: u8 = 111;

/// The message of MM or GMM that an `accept` or a `refuse` stands for, with its direction.
pub(crate) fn layer_3(
    step: &Step<'_>,
    conversation: &Conversation,
    is_packet: bool,
) -> Result<(Direction, Vec<u8>), Unwritable> {
    let message = match *step {
        Step::Accept(AccessStep::ServiceRequest) if !is_packet => {
            Some((Direction::Down, nas::gsm::SERVICE_ACCEPT_MESSAGE.into()))
        }
        Step::Accept(AccessStep::Attach) => Some((
            Direction::Down,
            match is_packet {
                true => nas::gsm::ATTACH_ACCEPT_MESSAGE.into(),
                false => nas::gsm::UPDATING_ACCEPT_MESSAGE.into(),
            },
        )),
        Step::Refuse(subject, by, cause) => {
            nas::gsm::emit_refusal(is_packet, subject, by, cause.unwrap_or(UNSPECIFIED))
                .map(|message| (by, message))
        }
        _ => None,
    };
    message.ok_or_else(|| lacks(conversation))
}

/// Whether this event asks for an attach, which a connection then opens with.
pub(crate) fn is_attach(event: &Event<'_>) -> bool {
    matches!(event.what, What::Access(Access::Asked(request)) if request.step == AccessStep::Attach)
}

pub(crate) fn step<'a>(event: &Event<'a>, room: Room) -> Result<Step<'a>, Unwritable> {
    let carrier = event.conversation.carrier.name();
    let error = match event.what {
        What::Cp {
            octets,
            direction,
            sapi,
        } => {
            let wrong_sapi = match sapi {
                None | Some(Sapi::Link(3) | Sapi::Llc(7)) => None,
                Some(Sapi::Link(number) | Sapi::Llc(number)) => Some(number),
            };
            if let Some(number) = wrong_sapi.filter(|_| !room.has_sapi) {
                format!("{carrier} cannot show SAPI {number}")
            } else if room.is_bare && !matches!(nas::gsm::parse(octets), Message::Sms { .. }) {
                "without the protocol discriminator 9, this would not be SMS on this carrier".into()
            } else if octets.len() > room.longest {
                format!(
                    "{carrier} cannot carry a CP message of {} octets",
                    octets.len()
                )
            } else {
                return Ok(Step::Cp(
                    direction.unwrap_or(Direction::Down),
                    octets,
                    wrong_sapi,
                ));
            }
        }
        What::ServiceRequest => return Ok(Step::ServiceRequest),
        What::Released { by, cause } => {
            let by = by.unwrap_or(Direction::Down);
            return Ok(Step::Released(by, cause_octet(cause)?));
        }
        What::NotDelivered { .. } => return Ok(Step::NotDelivered),
        What::Moved { followed } => return Ok(Step::Moved { followed }),
        What::Updated | What::Identified | What::Relayed(_) | What::SipHop(_) => {
            return Ok(Step::Nothing);
        }
        What::Access(Access::Asked(request)) => {
            return Ok(Step::Ask(request.step, request.direction));
        }
        What::Access(Access::Granted(step)) => return Ok(Step::Accept(step)),
        What::Access(Access::Refused(refusal)) => {
            let cause = cause_octet(Some(refusal.notice))?;
            return Ok(Step::Refuse(refusal.subject, refusal.direction(), cause));
        }
        _ => format!("{carrier} carries only CP messages"),
    };
    Err(Unwritable(error))
}

fn cause_octet(notice: Option<Notice>) -> Result<Option<u8>, Unwritable> {
    let number = notice
        .and_then(|notice| notice.cause)
        .map(|cause| cause.number);
    (number.map(u8::try_from).transpose()).map_err(|_| {
        Unwritable("a cause above 255 is an HTTP status: choose the carrier sbi".into())
    })
}

/// Refuses a cause that the element of this carrier cannot hold.
pub(crate) fn cause_within(
    cause: Option<u8>,
    range: RangeInclusive<u8>,
) -> Result<Option<u8>, Unwritable> {
    match cause {
        Some(cause) if !range.contains(&cause) => Err(Unwritable(format!(
            "on this carrier, the cause must be from {} to {}",
            range.start(),
            range.end()
        ))),
        cause => Ok(cause),
    }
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
pub(crate) fn link_sapi(wrong_sapi: Option<u8>) -> u8 {
    match wrong_sapi {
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
