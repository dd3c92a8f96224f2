//! The steps by which a phone and the network reach each other, before any SMS message can pass.

use std::fmt;

use super::node::{Node, Role};
use crate::Direction;
use crate::base::time::Span;
use crate::framing::cause::{Notice, Subject};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AccessStep {
    /// An attach, a registration or a location update.
    Attach,
    Paging,
    ServiceRequest,
    Authentication,
    /// The radio link and its SAPI for SMS, up to the first CP-DATA.
    Link,
}

impl AccessStep {
    pub const ALL: [Self; 5] = [
        Self::Attach,
        Self::Paging,
        Self::ServiceRequest,
        Self::Authentication,
        Self::Link,
    ];

    /// As in JSON and in scripts.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Attach => "attach",
            Self::Paging => "paging",
            Self::ServiceRequest => "service-request",
            Self::Authentication => "authentication",
            Self::Link => "link",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Access<'a> {
    Asked(&'a Request),
    Granted(AccessStep),
    /// Any refusal or error indication that does not end the connection, also during a transfer.
    Refused(&'a Refusal),
}

/// A message that begins a step. Those that are known to be for calls are not reported.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Request {
    pub step: AccessStep,
    /// Its standard name.
    pub message: &'static str,
    pub direction: Direction,
    /// Whether it shows that it is for an SMS.
    pub is_for_sms: bool,
    /// Who must answer and how soon, unless ciphering could hide the answer.
    pub answer: Option<(Node, Span)>,
}

/// A message by which a node refuses something or says that it has failed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub subject: Subject,
    pub notice: Notice,
    /// What else it says. Text from the trace stands in double quotes.
    pub detail: Option<Box<str>>,
    pub sender: Node,
}

impl Refusal {
    pub fn new(subject: Subject, notice: Notice, sender: Node) -> Self {
        Self {
            subject,
            notice,
            detail: None,
            sender,
        }
    }

    /// Between the phone and the network of a script.
    pub fn direction(&self) -> Direction {
        if self.sender.role == Role::Phone {
            Direction::Up
        } else {
            Direction::Down
        }
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the {} sent {}", self.sender, self.notice)?;
        self.detail
            .iter()
            .try_for_each(|detail| write!(f, ": {detail}"))
    }
}
