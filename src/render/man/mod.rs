//! Manual pages in roff.

mod command;
mod markdown;
mod roff;

pub(crate) use self::command::command_page;
pub(crate) use self::markdown::format_page;
