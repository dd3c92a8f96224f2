//! `check` for people: what became of the messages, then who broke which rule.

mod faults;
mod summary;
mod view;

pub(crate) use self::view::{Check, CheckFormat};
