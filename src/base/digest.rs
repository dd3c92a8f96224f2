//! A short stand-in for a value that is too long to keep.

use std::hash::{BuildHasher, Hash};

/// The same in every run, so that the output is too.
#[inline]
pub(crate) fn digest(value: impl Hash) -> u64 {
    foldhash::quality::FixedState::default().hash_one(value)
}
