//! The CP layer (TS 24.011 7.2, 8.1).
//!
//! ```text
//! octet 1   TI flag (1 bit), TI value (3), protocol discriminator (4)
//! octet 2   message type
//! then      CP-DATA: length and RPDU; CP-ERROR: cause
//! ```

use std::cell::RefCell;

use nom::Parser;
use nom::combinator::{consumed, success};

use super::cause::{self, CP_CAUSES};
use super::combinator::{
    Parse, emit_with_length, inspect, layer, number, octet, or_stop, payload, remainder,
};
use super::field::Value;
use super::observer::{Observer, Octets, Problem, Shared, strictly};
use crate::Rule;

pub(crate) const DISCRIMINATOR: u8 = 9;
pub(crate) const RESERVED_TI: u8 = 7;
pub(crate) const MAX_USER_DATA: usize = 248;

pub(crate) mod field {
    use crate::pdu::cause;
    use crate::pdu::field::{Field, View, fields, nth_word};

    fields! {
        LAYER = Field::object("cp", "CP").clause("TS 24.011 7.2");
        TYPE = Field::string("cp.type", "Message type")
            .wireshark("gsm_a.dtap.msg_sms_type").clause("TS 24.011 8.1.3");
        TI_FLAG = Field::number("cp.ti_flag", "TI flag").mask(0x80)
            .meaning(|flag| nth_word(&["from the side that opened the transaction", "to the side that opened the transaction"], flag))
            .wireshark("gsm_a.dtap.ti_flag").clause("TS 24.007 11.2.3.1.3");
        TI = Field::number("cp.ti", "Transaction identifier").mask(0x70)
            .wireshark("gsm_a.dtap.tio").clause("TS 24.007 11.2.3.1.3");
        DISCRIMINATOR = Field::number("cp.pd", "Protocol discriminator").mask(0x0f).usual(9)
            .meaning(|pd| if pd == 9 { "SMS" } else { "not SMS" }.into())
            .wireshark("gsm_a.L3_protocol_discriminator").clause("TS 24.007 11.2.3.1.1");
        LENGTH = Field::row("cp.ud", "Length of CP-User data");
        USER_DATA = Field::hex("cp.ud", "CP-User data").only(View::Keys).personal()
            .wireshark("gsm_a.dtap.rpdu").clause("TS 24.011 8.1.4.1");
        CAUSE_SPARE = Field::number("cp.cause_spare", "Spare bit").mask(0x80).usual(0)
            .clause("TS 24.011 8.1.4.2");
        CAUSE = Field::number("cp.cause", "CP-Cause").mask(0x7f)
            .meaning(|cause| cause::cp_words(cause as u8).into()).explained_by(&CAUSE_NAME)
            .wireshark("gsm_a.dtap.cp_cause").clause("TS 24.011 8.1.4.2");
        CAUSE_NAME = Field::string("cp.cause_name", "CP-Cause in words").clause("TS 24.011 8.1.4.2");
        TRAILING = Field::hex("cp.trailing", "Octets after the message").personal()
            .clause("TS 24.011 7.2");
    }
}

/// The type of a CP message.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// CP-DATA.
    Data = 0x01,
    /// CP-ACK.
    Ack = 0x04,
    /// CP-ERROR.
    Error = 0x10,
}

impl Type {
    pub(crate) const ALL: [Self; 3] = [Self::Data, Self::Ack, Self::Error];

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|&known| known as u8 == code)
    }

    /// Such as `CP-DATA`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Data => "CP-DATA",
            Self::Ack => "CP-ACK",
            Self::Error => "CP-ERROR",
        }
    }
}

/// A CP message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The transaction identifier, 0 to 6; 7 is reserved.
    pub ti: u8,
    /// Clear from the side that opened the transaction, set from the other.
    pub ti_flag: bool,
    /// The type, and what it carries.
    pub body: Body<'a>,
    /// Octets after the last element.
    pub trailing: &'a [u8],
}

/// What a CP message carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// CP-DATA with its RPDU.
    Data(&'a [u8]),
    /// CP-ACK.
    Ack,
    /// CP-ERROR with its cause octet, whose bit 8 is spare.
    Error(u8),
}

/// All that could be read of a message, whole or broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partial<'a> {
    pub ti: u8,
    pub ti_flag: bool,
    /// The type octet, if there is one.
    pub code: Option<u8>,
    /// Without the spare bit.
    pub cause: Option<u8>,
    /// The RPDU, or as much of it as there is.
    pub user_data: Option<&'a [u8]>,
}

impl Partial<'_> {
    pub fn message_type(&self) -> Option<Type> {
        self.code.and_then(Type::from_code)
    }
}

impl<'a> From<Message<'a>> for Partial<'a> {
    fn from(message: Message<'a>) -> Self {
        let (cause, user_data) = match message.body {
            Body::Data(rpdu) => (None, Some(rpdu)),
            Body::Ack => (None, None),
            Body::Error(cause) => (Some(cause & 0x7f), None),
        };
        Self {
            ti: message.ti,
            ti_flag: message.ti_flag,
            code: Some(message.message_type() as u8),
            cause,
            user_data,
        }
    }
}

impl<'a> Message<'a> {
    /// A message with nothing after it.
    pub const fn new(ti: u8, ti_flag: bool, body: Body<'a>) -> Self {
        Self {
            ti,
            ti_flag,
            body,
            trailing: &[],
        }
    }

    /// Reads this layer alone. The error is the first problem that is an error.
    pub fn parse(octets: &'a [u8]) -> Result<Self, Problem> {
        strictly(octets, |observer| parse(octets, observer).ok())
    }

    /// Which of the three messages it is.
    pub const fn message_type(&self) -> Type {
        match self.body {
            Body::Data(_) => Type::Data,
            Body::Ack => Type::Ack,
            Body::Error(_) => Type::Error,
        }
    }

    /// Appends the octets as the values stand, legal or not.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.push(u8::from(self.ti_flag) << 7 | field::TI.place(self.ti) | DISCRIMINATOR);
        out.push(self.message_type() as u8);
        match self.body {
            Body::Data(rpdu) => emit_with_length(rpdu, out),
            Body::Ack => {}
            Body::Error(cause) => out.push(cause),
        }
        out.extend_from_slice(self.trailing);
    }

    /// The octets that [`emit`](Self::emit) appends.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.emit(&mut out);
        out
    }
}

/// A message with the reserved TI is still `Ok`, after its fault.
pub(crate) fn parse<'a>(
    octets: &'a [u8],
    observer: &mut impl Observer<'a>,
) -> Result<Message<'a>, Partial<'a>> {
    let to = &RefCell::new(observer);
    let when_cut = match octets.len() {
        ..2 => Rule::CP_TOO_SHORT,
        _ => Rule::CP_BAD_MANDATORY_IE,
    };
    layer(to, &field::LAYER, when_cut, message(to), octets).map_err(|stop| {
        let first = octets.first().copied().unwrap_or_default();
        let is_cp = field::DISCRIMINATOR.extract(first) == DISCRIMINATOR;
        Partial {
            ti: field::TI.extract(first),
            ti_flag: field::TI_FLAG.is_set(first),
            code: octets.get(1).copied().filter(|_| is_cp),
            cause: None,
            user_data: stop.payload(),
        }
    })
}

/// 7.2
fn message<'a>(to: impl Shared<'a>) -> impl Parse<'a, Message<'a>> {
    (transaction(to), message_type(to)).flat_map(move |((ti_flag, ti), kind)| {
        (body(to, kind), trailing(to, kind)).map(move |(body, trailing)| Message {
            ti,
            ti_flag,
            body,
            trailing,
        })
    })
}

/// 7.2.1 to 7.2.3
fn body<'a>(to: impl Shared<'a>, kind: Type) -> impl Parse<'a, Body<'a>> {
    move |input| match kind {
        Type::Data => user_data(to).map(Body::Data).parse(input),
        Type::Ack => success(Body::Ack).parse(input),
        Type::Error => cause(to).map(Body::Error).parse(input),
    }
}

/// 8.1.2: the TI flag, the TI and the protocol discriminator.
fn transaction<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, (bool, u8)> {
    or_stop(consumed(octet(&field::TI)).map(move |(at, octet)| {
        let ti_flag = to.bits(&field::TI_FLAG, octet) == 1;
        let ti = to.bits(&field::TI, octet);
        let pd = to.bits(&field::DISCRIMINATOR, octet);
        if pd != DISCRIMINATOR {
            let text =
                format_args!("the protocol discriminator is {pd}, not 9: this is no CP message");
            to.raise(Rule::CP_UNKNOWN_TYPE, &field::DISCRIMINATOR, at, text);
            return None;
        }
        if ti == RESERVED_TI {
            let text = format_args!("TI value 7 is reserved; a transaction takes 0 to 6");
            to.raise(Rule::CP_RESERVED_TI, &field::TI, at, text);
        }
        Some((ti_flag, ti))
    }))
}

/// 8.1.3
fn message_type<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, Type> {
    or_stop(consumed(octet(&field::TYPE)).map(move |(at, &code)| {
        let known = Type::from_code(code);
        let name = known.map_or("unknown", Type::name);
        to.field(&field::TYPE, at, Value::Named(code.into(), name));
        if known.is_none() {
            let text = format_args!(
                "message type {code:#04x} is not CP-DATA (0x01), CP-ACK (0x04) or CP-ERROR (0x10)"
            );
            to.raise(Rule::CP_UNKNOWN_TYPE, &field::TYPE, at, text);
        }
        known
    }))
}

/// 8.1.4.1
fn user_data<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, &'a [u8]> {
    let rpdu = number(to, &field::LENGTH).flat_map(|size| payload(&field::USER_DATA, size.into()));
    or_stop(consumed(rpdu).map(move |(at, rpdu): (_, &[u8])| {
        let size = rpdu.len();
        if size == 0 {
            let text = format_args!("CP-User data has length 0, so the CP-DATA carries no RPDU");
            to.raise(Rule::CP_BAD_MANDATORY_IE, &field::USER_DATA, at, text);
            return None;
        }
        if size > MAX_USER_DATA {
            let text = format_args!("CP-User data has {size} octets; the most is {MAX_USER_DATA}");
            to.raise(Rule::CP_USER_DATA_TOO_LONG, &field::USER_DATA, at, text);
        }
        Some(rpdu)
    }))
}

/// 8.1.4.2
fn cause<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, u8> {
    consumed(octet(&field::CAUSE)).map(move |(at, octet)| {
        let spare = to.bits(&field::CAUSE_SPARE, octet);
        let value = to.bits(&field::CAUSE, octet);
        if cause::words_in(CP_CAUSES, value).is_none() {
            let text = format_args!(
                "CP cause {value} is not in table 8.2; it is read as {} (protocol error)",
                cause::CP_DEFAULT
            );
            to.raise(Rule::CP_UNKNOWN_CAUSE, &field::CAUSE, at, text);
        } else if spare != 0 {
            let text = format_args!("bit 8 of the cause octet {octet:#04x} is spare and must be 0");
            to.raise(Rule::CP_UNKNOWN_CAUSE, &field::CAUSE, at, text);
        }
        *octet
    })
}

fn trailing<'a>(mut to: impl Shared<'a>, kind: Type) -> impl Parse<'a, &'a [u8]> {
    inspect(remainder(to, &field::TRAILING), move |at, _| {
        if !at.is_empty() {
            let text = format_args!("{} after the end of the {}", Octets(at.len()), kind.name());
            to.raise(Rule::CP_TRAILING_OCTETS, &field::TRAILING, at, text);
        }
    })
}
