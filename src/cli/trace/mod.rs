//! What the commands that read traces share: their flags, and the run over the inputs.

mod console;
mod files;
mod flags;
mod plan;
mod run;
pub(super) mod values;

pub(super) use self::console::look;
pub(super) use self::files::TimelineFiles;
pub(super) use self::flags::{
    NameArgs, ReadingArgs, SelectionArgs, TraceArgs, hide_verdict_flags, limits_help,
};
pub(super) use self::plan::Plan;
pub(super) use self::run::Run;
