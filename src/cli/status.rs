//! Exit statuses, and the failures that lead to status 2.

use std::fmt::Display;
use std::io;
use std::process::ExitCode;

/// Ordered by rank: of several inputs, the greatest status counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Status {
    Clean,
    NoSms,
    AtFault,
    Unusable,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Clean => 0,
            Status::AtFault => 1,
            Status::Unusable => 2,
            Status::NoSms => 3,
        })
    }
}

/// Why a command could not go on.
#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    /// Wrong usage or unreadable input. The text names the cause and, where there is one, the cure.
    #[error("{0}")]
    Refused(String),
    /// Writing to standard output failed.
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
}

impl Failure {
    pub fn refused(cause: impl Display) -> Self {
        Self::Refused(cause.to_string())
    }
}

/// Says something on standard error. If that is closed too, there is nobody left to tell.
pub(super) fn tell(text: impl Display) {
    use io::Write;
    let _ = writeln!(anstream::stderr(), "smstrace: {text}");
}
