//! Judging traces: what `smstrace check` does, for other programs.
//!
//! A [`Checker`] takes frames or a reader, and gives [records](crate::record).

mod api;
mod config;
mod dissector;
mod judge;
mod merge;
mod numbering;
mod pipe;
mod recording;
mod timeline;
mod worker;

pub use self::api::{Checker, Frame, Records};
pub use self::config::{Config, ConfigError};
pub(crate) use self::judge::{Position, Reading, judge, side_by_side};
pub(crate) use self::merge::Merge;
pub use self::merge::ReadError;
pub(crate) use self::timeline::{Flow, Timeline};
pub(crate) use self::worker::has_room_for_threads;
pub use crate::keys::{KeyFileError, Keys};
pub use crate::track::TimerSet;
