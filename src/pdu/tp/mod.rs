//! The transfer layer: the six TPDUs of TS 23.040 9.2.2.

pub(crate) mod codes;
mod dcs;
mod emit;
pub(crate) mod field;
pub(crate) mod header;
mod parse;
mod report;
mod time;
mod user_data;
mod validity;

pub use self::dcs::{Alphabet, Dcs};
pub use self::header::{Concatenation, Element, Header, Ports};
pub(crate) use self::parse::parse;
pub use self::time::Timestamp;
pub use self::user_data::{UserData, join_text};
pub use self::validity::Validity;
pub(crate) use self::validity::period_in_words;
use super::{Address, Problem};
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

/// A message to a phone (9.2.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deliver<'a> {
    /// More messages are waiting: TP-MMS is 0.
    pub more_messages: bool,
    /// TP-LP.
    pub loop_prevention: bool,
    /// TP-SRI.
    pub status_report: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-OA.
    pub originator: Address<'a>,
    /// TP-PID.
    pub pid: u8,
    /// TP-SCTS.
    pub timestamp: Timestamp,
    /// TP-UD, with TP-DCS, TP-UDL and TP-UDHI.
    pub user_data: UserData<'a>,
}

/// A message from a phone (9.2.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Submit<'a> {
    /// TP-RD.
    pub reject_duplicates: bool,
    /// TP-SRR.
    pub status_report: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-MR.
    pub reference: u8,
    /// TP-DA.
    pub destination: Address<'a>,
    /// TP-PID.
    pub pid: u8,
    /// TP-VP, with TP-VPF.
    pub validity: Option<Validity>,
    /// TP-UD, with TP-DCS, TP-UDL and TP-UDHI.
    pub user_data: UserData<'a>,
}

/// What became of an earlier message or command (9.2.2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatusReport<'a> {
    /// More messages are waiting: TP-MMS is 0.
    pub more_messages: bool,
    /// TP-LP.
    pub loop_prevention: bool,
    /// TP-SRQ: it answers a command.
    pub for_command: bool,
    /// TP-MR of the message that it is about.
    pub reference: u8,
    /// TP-RA.
    pub recipient: Address<'a>,
    /// TP-SCTS.
    pub timestamp: Timestamp,
    /// TP-DT.
    pub discharge_time: Timestamp,
    /// TP-ST.
    pub status: u8,
    /// TP-PI and what it announces.
    pub parameters: Option<Parameters<'a>>,
}

/// An operation on an earlier message (9.2.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command<'a> {
    /// TP-SRR.
    pub status_report: bool,
    /// TP-UDHI: the data starts with a header.
    pub has_header: bool,
    /// TP-MR.
    pub reference: u8,
    /// TP-PID.
    pub pid: u8,
    /// TP-CT.
    pub command_type: u8,
    /// TP-MN: the TP-MR of the earlier message.
    pub message_number: u8,
    /// TP-DA.
    pub destination: Address<'a>,
    /// TP-CD.
    pub data: &'a [u8],
}

/// The TPDU inside an RP-ACK or RP-ERROR (9.2.2.1a, 9.2.2.2a).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report<'a> {
    /// TP-FCS, in an RP-ERROR.
    pub failure_cause: Option<u8>,
    /// TP-SCTS, in an SMS-SUBMIT-REPORT.
    pub timestamp: Option<Timestamp>,
    /// TP-PI and what it announces. Only the oldest service centres leave it out.
    pub parameters: Option<Parameters<'a>>,
}

/// The optional fields of a report or a status report (9.2.3.27).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters<'a> {
    /// The reserved bits 7 to 4 of TP-PI, in their places.
    pub reserved: u8,
    /// The further octets of TP-PI.
    pub extension: &'a [u8],
    /// TP-PID.
    pub pid: Option<u8>,
    /// TP-DCS. Without it, user data is in the 7-bit alphabet.
    pub dcs: Option<Dcs>,
    /// TP-UD, with TP-UDL and TP-UDHI.
    pub user_data: Option<UserData<'a>>,
}

/// What could be read of a TPDU that is cut before its user data, or of the wrong type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Partial<'a> {
    pub message_type: Option<Type>,
    pub reference: Option<u8>,
    pub address: Option<Address<'a>>,
    pub failure_cause: Option<u8>,
}

impl<'a> Deliver<'a> {
    /// A plain message, with no more waiting.
    pub const fn new(
        originator: Address<'a>,
        timestamp: Timestamp,
        user_data: UserData<'a>,
    ) -> Self {
        Self {
            more_messages: false,
            loop_prevention: false,
            status_report: false,
            reply_path: false,
            originator,
            pid: 0,
            timestamp,
            user_data,
        }
    }
}

impl<'a> Submit<'a> {
    /// A plain message, with no flags and no validity period.
    pub const fn new(reference: u8, destination: Address<'a>, user_data: UserData<'a>) -> Self {
        Self {
            reject_duplicates: false,
            status_report: false,
            reply_path: false,
            reference,
            destination,
            pid: 0,
            validity: None,
            user_data,
        }
    }
}

impl<'a> StatusReport<'a> {
    /// A report on an SMS-SUBMIT that got this status in the second in which it arrived.
    pub const fn new(
        reference: u8,
        recipient: Address<'a>,
        timestamp: Timestamp,
        status: u8,
    ) -> Self {
        Self {
            more_messages: false,
            loop_prevention: false,
            for_command: false,
            reference,
            recipient,
            timestamp,
            discharge_time: timestamp,
            status,
            parameters: None,
        }
    }
}

impl Report<'_> {
    /// A report with no optional fields.
    pub fn new(failure_cause: Option<u8>, timestamp: Option<Timestamp>) -> Self {
        Self {
            failure_cause,
            timestamp,
            parameters: Some(Parameters::default()),
        }
    }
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
    /// Reads a TPDU. The error is the first problem that is an error.
    pub fn parse(
        octets: &'a [u8],
        direction: Direction,
        within: Container,
    ) -> Result<Self, Problem> {
        super::strictly(octets, |observer| {
            parse(octets, direction, within, observer).ok()
        })
    }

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
