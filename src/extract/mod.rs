//! Excerpts of a capture: the frames of some transfers, chosen so that they are judged as before.

mod choice;
mod copy;
mod gather;

pub(crate) use self::choice::{Choice, Choosing, Circle, Facts, Verdict, Widening};
pub(crate) use self::copy::{Copy, CopyError, copy};
pub(crate) use self::gather::Gather;
