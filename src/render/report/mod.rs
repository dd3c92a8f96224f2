//! What `check`, `list` and `flow` show. One module for each format.

pub(crate) mod caveats;
mod check;
mod comments;
mod csv;
mod deciphering;
mod delivery;
mod flow;
mod html;
mod json;
mod junit;
mod ladder;
mod mermaid;
mod message_flow;
mod names;
mod script;
mod stats;
mod table;
mod text_ladder;
mod view;
pub(crate) mod words;

pub(crate) use self::check::{Check, CheckFormat};
pub(crate) use self::comments::Comments;
pub(crate) use self::csv::Csv;
pub(crate) use self::flow::{Flow, FlowFormat};
pub(crate) use self::html::Html;
pub(crate) use self::json::JsonLines;
pub(crate) use self::junit::Junit;
pub(crate) use self::names::Names;
pub(crate) use self::script::Script;
pub(crate) use self::stats::{StatsFormat, StatsView};
pub(crate) use self::table::Table;
pub(crate) use self::view::{Ending, Subject, Verdict, View};
pub(crate) use super::look::Look;
