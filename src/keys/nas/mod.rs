//! NAS security, as somebody sees it who listens to both ends (TS 24.301 4.4, TS 24.501 4.4).

mod context;
mod master_key;
mod search;
mod security;

pub(super) use self::master_key::{LearnedKeys, MasterKey, MasterKind};
pub(super) use self::security::{Contexts, Resources};
pub(crate) use self::security::{NasReading, NasSecurity, NasSetting};
