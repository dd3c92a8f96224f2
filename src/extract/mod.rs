//! Excerpts of a capture: the frames of some transfers, chosen so that they are judged as before.

mod choice;
mod copy;
mod extractor;
mod frames;
mod gather;

pub(crate) use self::copy::{Copy, CopyError, copy};
pub(crate) use self::extractor::{Excerpt, ExtractError, Extractor};
