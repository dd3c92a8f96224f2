//! What `check`, `list`, `flow` and `extract` share: their flags, and the run over the inputs.

mod console;
mod flags;
mod run;
pub(super) mod values;

pub(super) use self::console::look;
pub(super) use self::flags::{NameArgs, Plan, TraceArgs};
pub(super) use self::run::Run;
