//! The HTML report: one file that needs no network.

mod fields;
mod figures;
mod messages;
mod page;
mod plots;
mod report;
mod sample;
mod text;

pub(crate) use self::report::Html;
