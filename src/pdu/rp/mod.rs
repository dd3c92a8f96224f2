//! The RP layer (TS 24.011 7.3, 8.2).
//!
//! ```text
//! octet 1   spare (5 bits), message type indicator (3): even from the phone, odd to it
//! octet 2   message reference
//! then      RP-DATA: originator, destination, TPDU, each after its length
//!           RP-ERROR: length and cause
//!           RP-ACK, RP-ERROR: optionally 0x41, length and a report TPDU
//! ```

pub(crate) mod field;
mod parse;

pub(crate) use self::parse::parse;
use super::address::{Address, Form};
use super::combinator::emit_with_length;
use super::tp::Container;
use crate::Direction;

pub(crate) const MAX_USER_DATA: usize = 232;
const USER_DATA_IEI: u8 = 0x41;

/// The type of an RPDU, whichever way it travels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// RP-DATA.
    Data,
    /// RP-ACK.
    Ack,
    /// RP-ERROR.
    Error,
    /// RP-SMMA, which only a phone sends.
    Smma,
}

impl Type {
    pub(crate) const ALL: [Self; 4] = [Self::Data, Self::Ack, Self::Error, Self::Smma];

    /// The type and the direction that the low three bits of `octet` give; `None` for 7.
    pub(crate) fn from_mti(octet: u8) -> Option<(Self, Direction)> {
        let direction = if octet & 1 == 0 {
            Direction::Up
        } else {
            Direction::Down
        };
        (octet & 7 != 7).then_some((Self::ALL[usize::from(octet >> 1 & 3)], direction))
    }

    /// Such as `RP-DATA`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Data => "RP-DATA",
            Self::Ack => "RP-ACK",
            Self::Error => "RP-ERROR",
            Self::Smma => "RP-SMMA",
        }
    }

    /// How the TPDU inside is to be read.
    pub const fn container(self) -> Container {
        match self {
            Self::Data | Self::Smma => Container::RpData,
            Self::Ack => Container::RpAck,
            Self::Error => Container::RpError,
        }
    }
}

/// An RPDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message<'a> {
    /// The direction that its message type indicator gives.
    pub direction: Direction,
    /// What pairs an answer with its request.
    pub reference: u8,
    /// The type, and what it carries.
    pub body: Body<'a>,
    /// The five spare bits of the first octet, as a number.
    pub spare: u8,
    /// Octets after the last known element.
    pub trailing: &'a [u8],
}

/// What an RPDU carries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// RP-DATA.
    Data {
        /// The service centre, on the way to the phone.
        originator: Option<Address<'a>>,
        /// The service centre, on the way from the phone.
        destination: Option<Address<'a>>,
        /// The TPDU.
        user_data: &'a [u8],
    },
    /// RP-ACK.
    Ack {
        /// A report TPDU.
        user_data: Option<&'a [u8]>,
    },
    /// RP-ERROR.
    Error {
        /// The cause octet, whose bit 8 is an extension bit.
        cause: u8,
        /// At most one octet.
        diagnostic: &'a [u8],
        /// A report TPDU.
        user_data: Option<&'a [u8]>,
    },
    /// RP-SMMA.
    Smma,
}

/// All that could be read of an RPDU, whole or broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partial<'a> {
    pub mti: Option<u8>,
    pub reference: Option<u8>,
    pub service_centre: Option<Address<'a>>,
    /// Without the extension bit.
    pub cause: Option<u8>,
    /// The TPDU, or as much of it as there is.
    pub user_data: Option<&'a [u8]>,
}

impl Partial<'_> {
    /// `None` for an empty RPDU and for the reserved MTI.
    pub fn message_type(&self) -> Option<(Type, Direction)> {
        self.mti.and_then(Type::from_mti)
    }
}

impl<'a> From<Message<'a>> for Partial<'a> {
    fn from(message: Message<'a>) -> Self {
        Self {
            mti: Some(message.mti()),
            reference: Some(message.reference),
            service_centre: message.service_centre(),
            cause: message.cause(),
            user_data: message.user_data(),
        }
    }
}

impl<'a> Message<'a> {
    /// A message with clear spare bits and nothing after it.
    pub const fn new(direction: Direction, reference: u8, body: Body<'a>) -> Self {
        Self {
            direction,
            reference,
            body,
            spare: 0,
            trailing: &[],
        }
    }

    /// An RP-DATA with the service centre in the place that its direction asks for.
    pub fn data(direction: Direction, reference: u8, centre: Address<'a>, tpdu: &'a [u8]) -> Self {
        let body = Body::Data {
            originator: (direction == Direction::Down).then_some(centre),
            destination: (direction == Direction::Up).then_some(centre),
            user_data: tpdu,
        };
        Self::new(direction, reference, body)
    }

    /// Which of the four messages it is.
    pub const fn message_type(&self) -> Type {
        match self.body {
            Body::Data { .. } => Type::Data,
            Body::Ack { .. } => Type::Ack,
            Body::Error { .. } => Type::Error,
            Body::Smma => Type::Smma,
        }
    }

    const fn mti(&self) -> u8 {
        (self.message_type() as u8) << 1 | self.direction as u8
    }

    /// The service centre of an RP-DATA.
    pub const fn service_centre(&self) -> Option<Address<'a>> {
        match (self.body, self.direction) {
            (Body::Data { destination, .. }, Direction::Up) => destination,
            (Body::Data { originator, .. }, Direction::Down) => originator,
            _ => None,
        }
    }

    /// The cause of an RP-ERROR.
    pub const fn cause(&self) -> Option<u8> {
        match self.body {
            Body::Error { cause, .. } => Some(cause & 0x7f),
            _ => None,
        }
    }

    /// The TPDU. In an RP-ACK or RP-ERROR it can be present and empty.
    pub const fn user_data(&self) -> Option<&'a [u8]> {
        match self.body {
            Body::Data { user_data, .. } => Some(user_data),
            Body::Ack { user_data } | Body::Error { user_data, .. } => user_data,
            Body::Smma => None,
        }
    }

    /// Appends the octets as the values stand, legal or not.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.extend([field::SPARE.place(self.spare) | self.mti(), self.reference]);
        match self.body {
            Body::Data {
                originator,
                destination,
                ..
            } => {
                for address in [originator, destination] {
                    match address {
                        Some(address) => address.emit(Form::Rp, out),
                        None => out.push(0),
                    }
                }
            }
            Body::Error {
                cause, diagnostic, ..
            } => {
                emit_with_length(&[&[cause], diagnostic].concat(), out);
            }
            Body::Ack { .. } | Body::Smma => {}
        }
        if let Some(tpdu) = self.user_data() {
            if self.message_type() != Type::Data {
                out.push(USER_DATA_IEI);
            }
            emit_with_length(tpdu, out);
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
