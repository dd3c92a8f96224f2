//! A record of the tracker after selection and redaction.

use std::ops::Deref;

use crate::record::repeats::Fault;
use crate::record::{self, Record};
use crate::track::{Attempt, Content, Finding, Message, Transfer};

/// A transfer or a message as it may be shown.
pub(crate) struct Shown<'a, T> {
    pub(super) record: &'a T,
    pub(super) redacted: Option<&'a Content>,
    /// Outputs that draw whole messages also need the legs that the selection leaves out.
    pub is_selected: bool,
}

impl<T> Deref for Shown<'_, T> {
    type Target = T;

    fn deref(&self) -> &T {
        self.record
    }
}

impl Shown<'_, Transfer> {
    pub fn content(&self) -> Content {
        (self.redacted.cloned()).unwrap_or_else(|| self.record.content())
    }
}

impl Shown<'_, Message> {
    pub fn content(&self) -> Content {
        (self.redacted.cloned()).unwrap_or_else(|| self.record.content())
    }
}

pub(crate) enum Item<'a> {
    /// Only selected findings come.
    Finding(&'a Finding, Option<&'a Transfer>, Fault),
    Transfer(Shown<'a, Transfer>),
    Message(Shown<'a, Message>),
    /// Only selected attempts come.
    Attempt(&'a Attempt),
}

impl Item<'_> {
    /// Its public form, if it is selected.
    pub fn record(&self, file: &str) -> Option<Record> {
        Some(match self {
            Self::Finding(finding, ..) => Record::Finding(record::Finding::new(finding, file)),
            Self::Transfer(transfer) if transfer.is_selected => {
                Record::Transfer(record::Transfer::new(transfer, transfer.content(), file))
            }
            Self::Message(message) if message.is_selected => {
                Record::Message(record::Message::new(message, message.content(), file))
            }
            Self::Attempt(attempt) => Record::Attempt(record::Attempt::new(attempt, file)),
            _ => return None,
        })
    }
}
