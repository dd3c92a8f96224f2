//! Filters and redaction: what lies between the tracker's records and any output.

mod filter;
mod gates;
mod item;
mod pdus;
mod reading;
mod redact;
mod selector;

pub(crate) use self::filter::{Moment, Selection};
pub(crate) use self::gates::{Gate, Gates, judge_script};
pub(crate) use self::item::Item;
pub(crate) use self::pdus::SelectedPdus;
pub(crate) use self::redact::Redactor;
pub(crate) use self::selector::{MAX_EARLY_FINDINGS, Selector};
