//! The transfer layer: the six TPDUs of TS 23.040 9.2.2.

mod bodies;
pub(crate) mod codes;
pub(crate) mod contents;
mod dcs;
mod emit;
pub(crate) mod field;
pub(crate) mod header;
pub(crate) mod parse;
pub(super) mod time;
pub(super) mod user_data;
mod validity;

pub use self::bodies::{Command, Deliver, Parameters, Report, StatusReport, Submit};
pub use self::dcs::{Alphabet, Dcs};
pub use self::header::{Concatenation, Element, Header, Ports};
pub(crate) use self::parse::{bare, parse};
pub use self::time::Timestamp;
pub use self::user_data::{UserData, join_text};
pub use self::validity::Validity;
pub(crate) use self::validity::period_in_words;
use super::Address;
use crate::Direction;

/// The RPDU that a TPDU travels in. With the direction, it decides what TP-MTI means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Container {
    /// A message, a status report or a command; also what a modem or a MAP invoke carries.
    RpData,
    /// A report without TP-FCS.
    RpAck,
    /// A report with TP-FCS.
    RpError,
}

impl Container {
    pub(crate) const fn name(self) -> &'static str {
        match self {
            Self::RpData => "RP-DATA",
            Self::RpAck => "RP-ACK",
            Self::RpError => "RP-ERROR",
        }
    }
}

/// The type of a TPDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// SMS-DELIVER.
    Deliver,
    /// SMS-SUBMIT.
    Submit,
    /// SMS-STATUS-REPORT.
    StatusReport,
    /// SMS-COMMAND.
    Command,
    /// SMS-DELIVER-REPORT.
    DeliverReport,
    /// SMS-SUBMIT-REPORT.
    SubmitReport,
}

impl Type {
    pub(crate) const ALL: [Self; 6] = [
        Self::Deliver,
        Self::Submit,
        Self::StatusReport,
        Self::Command,
        Self::DeliverReport,
        Self::SubmitReport,
    ];

    /// Such as `SMS-SUBMIT`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Deliver => "SMS-DELIVER",
            Self::Submit => "SMS-SUBMIT",
            Self::StatusReport => "SMS-STATUS-REPORT",
            Self::Command => "SMS-COMMAND",
            Self::DeliverReport => "SMS-DELIVER-REPORT",
            Self::SubmitReport => "SMS-SUBMIT-REPORT",
        }
    }

    /// The way that it travels.
    pub const fn direction(self) -> Direction {
        match self {
            Self::Submit | Self::Command | Self::DeliverReport => Direction::Up,
            Self::Deliver | Self::StatusReport | Self::SubmitReport => Direction::Down,
        }
    }

    pub(crate) const fn mti(self) -> u8 {
        match self {
            Self::Deliver | Self::DeliverReport => 0,
            Self::Submit | Self::SubmitReport => 1,
            Self::StatusReport | Self::Command => 2,
        }
    }

    pub(crate) const fn is_report(self) -> bool {
        matches!(self, Self::DeliverReport | Self::SubmitReport)
    }

    /// The type that the TP-MTI in `first_octet` gives in this place, if it may be there.
    pub(crate) fn of(first_octet: u8, direction: Direction, container: Container) -> Option<Self> {
        Self::ALL.into_iter().find(|known| {
            known.mti() == first_octet & 3
                && known.direction() == direction
                && known.is_report() == (container != Container::RpData)
        })
    }
}

/// The direction in which this TP-MTI is most often seen in this container.
pub(crate) fn likely_direction(tpdu: &[u8], container: Container) -> Direction {
    let is_mti_1 = tpdu.first().is_some_and(|first| first & 3 == 1);
    if is_mti_1 == (container == Container::RpData) {
        Direction::Up
    } else {
        Direction::Down
    }
}

/// A TPDU.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tpdu<'a> {
    /// The type, and its fields.
    pub body: Body<'a>,
    /// The bits of the first octet that `body` does not account for, in their places.
    pub spare: u8,
    /// Octets after the last field.
    pub trailing: &'a [u8],
}

/// The fields of a TPDU, by its type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Body<'a> {
    /// SMS-DELIVER.
    Deliver(Deliver<'a>),
    /// SMS-SUBMIT.
    Submit(Submit<'a>),
    /// SMS-STATUS-REPORT.
    StatusReport(StatusReport<'a>),
    /// SMS-COMMAND.
    Command(Command<'a>),
    /// SMS-DELIVER-REPORT, which has no time stamp.
    DeliverReport(Report<'a>),
    /// SMS-SUBMIT-REPORT.
    SubmitReport(Report<'a>),
}

/// What could be read of a TPDU that is cut before its user data, or of the wrong type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partial<'a> {
    pub message_type: Option<Type>,
    pub reference: Option<u8>,
    pub address: Option<Address<'a>>,
    pub failure_cause: Option<u8>,
}

impl<'a> From<Body<'a>> for Tpdu<'a> {
    fn from(body: Body<'a>) -> Self {
        Self {
            body,
            spare: 0,
            trailing: &[],
        }
    }
}

impl<'a> Tpdu<'a> {
    /// Which of the six it is.
    pub const fn message_type(&self) -> Type {
        match self.body {
            Body::Deliver(_) => Type::Deliver,
            Body::Submit(_) => Type::Submit,
            Body::StatusReport(_) => Type::StatusReport,
            Body::Command(_) => Type::Command,
            Body::DeliverReport(_) => Type::DeliverReport,
            Body::SubmitReport(_) => Type::SubmitReport,
        }
    }

    /// TP-MR.
    pub const fn reference(&self) -> Option<u8> {
        match self.body {
            Body::Submit(Submit { reference, .. })
            | Body::StatusReport(StatusReport { reference, .. })
            | Body::Command(Command { reference, .. }) => Some(reference),
            _ => None,
        }
    }

    /// The other party: TP-OA, TP-DA or TP-RA.
    pub const fn address(&self) -> Option<Address<'a>> {
        match self.body {
            Body::Deliver(Deliver {
                originator: address,
                ..
            })
            | Body::Submit(Submit {
                destination: address,
                ..
            })
            | Body::StatusReport(StatusReport {
                recipient: address, ..
            })
            | Body::Command(Command {
                destination: address,
                ..
            }) => Some(address),
            _ => None,
        }
    }

    /// TP-FCS.
    pub const fn failure_cause(&self) -> Option<u8> {
        match self.body {
            Body::DeliverReport(report) | Body::SubmitReport(report) => report.failure_cause,
            _ => None,
        }
    }

    /// TP-UD.
    pub fn user_data(&self) -> Option<UserData<'a>> {
        match self.body {
            Body::Deliver(Deliver { user_data, .. }) | Body::Submit(Submit { user_data, .. }) => {
                Some(user_data)
            }
            Body::StatusReport(StatusReport { parameters, .. })
            | Body::DeliverReport(Report { parameters, .. })
            | Body::SubmitReport(Report { parameters, .. }) => parameters?.user_data,
            Body::Command(_) => None,
        }
    }

    /// Its own text, unless it carries data or nothing.
    pub fn text(&self) -> Option<String> {
        self.user_data()?.text()
    }
}
