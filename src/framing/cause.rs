//! Why a message refuses or ends something. Each protocol has its own tables.

use std::fmt;

/// The values of one cause element.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Causes {
    /// What a value is called, such as `EMM cause`.
    pub kind: &'static str,
    /// Values that are given when nothing is wrong.
    pub usual: &'static [u16],
    pub names: &'static [(u16, &'static str)],
}

impl Causes {
    pub fn of(&'static self, number: impl Into<u16>) -> Cause {
        Cause {
            table: self,
            number: number.into(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Cause {
    table: &'static Causes,
    pub number: u16,
}

impl Cause {
    pub fn name(self) -> Option<&'static str> {
        let row = self.table.names.iter().find(|row| row.0 == self.number)?;
        Some(row.1)
    }

    pub fn is_usual(self) -> bool {
        self.table.usual.contains(&self.number)
    }

    /// Its number, if it is from this table.
    pub fn number_in(self, table: &Causes) -> Option<u16> {
        (self.table.kind == table.kind).then_some(self.number)
    }
}

impl fmt::Display for Cause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.table.kind, self.number)?;
        self.name().map_or(Ok(()), |name| write!(f, " ({name})"))
    }
}

/// A message under its standard name, with the cause that it gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Notice {
    pub message: &'static str,
    pub cause: Option<Cause>,
}

impl Notice {
    pub const fn new(message: &'static str, cause: Option<Cause>) -> Self {
        Self { message, cause }
    }

    /// Whether a release with it says that nothing is wrong.
    pub fn is_usual(self) -> bool {
        self.cause.is_none_or(Cause::is_usual)
    }
}

impl fmt::Display for Notice {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message)?;
        self.cause
            .map_or(Ok(()), |cause| write!(f, " with {cause}"))
    }
}

/// What a message refuses, or says has failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    /// An attach, a registration or a location update.
    Attach,
    /// The same is granted, but without SMS.
    SmsService,
    Paging,
    ServiceRequest,
    /// With the start of ciphering.
    Authentication,
    /// The radio link, or its SAPI for SMS.
    Link,
    /// A message that the peer cannot take, as in EMM STATUS.
    Message,
    /// The same between two network nodes, as in ERROR INDICATION.
    Signalling,
    /// The same where it names no subscriber.
    Peer,
    /// The association or connection between two nodes, and so all that goes over it.
    Transport,
}

impl Subject {
    /// For such a refusal as the cause of a failure.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Attach => "attach-rejected",
            Self::SmsService => "attached-without-sms",
            Self::Paging => "paging-refused",
            Self::ServiceRequest => "service-rejected",
            Self::Authentication => "authentication-failed",
            Self::Link => "link-failed",
            Self::Message => "status",
            Self::Signalling | Self::Peer => "error-indication",
            Self::Transport => "transport-lost",
        }
    }
}
