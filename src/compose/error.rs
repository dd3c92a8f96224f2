//! Why something cannot be built.

/// Why something cannot be built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What a program can tell an [`Error`] by. The sentence for people may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The text is no number or name that an address can hold.
    Address,
    /// The alphabet that was asked for cannot hold the content.
    Alphabet,
    /// The content needs more than 255 parts, or an element more octets than it can have.
    TooLong,
    /// Another value is missing or out of its range.
    Value,
}

impl ErrorKind {
    pub(crate) fn because(self, message: impl Into<String>) -> Error {
        Error {
            kind: self,
            message: message.into(),
        }
    }
}

impl Error {
    /// Which kind of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// An error of the kind [`ErrorKind::Value`].
    pub(crate) fn new(message: impl Into<String>) -> Self {
        ErrorKind::Value.because(message)
    }

    pub(super) fn about(self, field: &str) -> Self {
        self.kind.because(format!("{field}: {self}"))
    }
}

/// Refuses contents that one length octet cannot count.
pub(crate) fn countable<'a>(contents: &'a [u8], what: &str) -> Result<&'a [u8], Error> {
    match contents.len() {
        ..=255 => Ok(contents),
        length => Err(ErrorKind::TooLong.because(format!(
            "the {what} has {length} octets; its length octet counts to 255"
        ))),
    }
}
