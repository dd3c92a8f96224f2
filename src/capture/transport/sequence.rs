//! Sequence numbers, which wrap.

/// How far sequence number `to` is ahead of `from`, when numbers wrap.
#[inline]
pub(super) fn distance(from: u32, to: u32) -> i32 {
    to.wrapping_sub(from) as i32
}
