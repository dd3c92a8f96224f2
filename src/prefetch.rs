//! Asking for memory ahead of its use. What has waited for a timer, or comes from another thread,
//! is not in this processor's cache, and fetching it takes as long as judging a message.

const CACHE_LINE: usize = 64;
/// The processor follows longer values by itself.
const MOST_OCTETS: usize = 8 * CACHE_LINE;

#[inline(always)]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    // A value seldom starts where a line does, so it reaches into one more.
    let end = size_of_val(value).min(MOST_OCTETS) + CACHE_LINE / 2;
    prefetch_lines(std::ptr::from_ref(value).cast(), end.div_ceil(CACHE_LINE));
}

/// The same for its first hundred octets or so.
#[inline(always)]
pub(crate) fn prefetch_start<T>(value: &T) {
    prefetch_lines(std::ptr::from_ref(value).cast(), 3);
}

/// For a list that is worked through in order: what comes soon after the start of `rest`.
#[inline(always)]
pub(crate) fn prefetch_following<T>(rest: &[T]) {
    let start = rest.as_ptr().cast::<u8>().wrapping_add(2 * CACHE_LINE);
    prefetch_lines(start, size_of::<T>().div_ceil(CACHE_LINE).max(2));
}

#[inline(always)]
fn prefetch_lines(start: *const u8, count: usize) {
    for line in 0..count {
        branches::prefetch_write_data::<u8, 0>(start.wrapping_add(line * CACHE_LINE));
    }
}
