//! Searching short texts, for which a call to `memchr` costs more than the search.

use wide::u8x16;

const BLOCK: usize = 16;

/// One bit for each octet of the block that is among the `wanted`, or less than `below`.
#[inline(always)]
fn marks<const N: usize>(block: &[u8; BLOCK], wanted: &[u8; N], below: u8) -> u32 {
    let block = u8x16::from_array(*block);
    let mut is_wanted = match below.checked_sub(1) {
        Some(most) => block.min(u8x16::splat(most)).simd_eq(block),
        None => u8x16::splat(0),
    };
    for &octet in wanted {
        is_wanted |= block.simd_eq(u8x16::splat(octet));
    }
    is_wanted.to_bitmask()
}

/// Where the first of the `wanted` octets is.
#[inline(always)]
pub(crate) fn first_of<const N: usize>(octets: &[u8], wanted: &[u8; N]) -> Option<usize> {
    first_of_or_below(octets, wanted, 0)
}

#[inline(always)]
pub(crate) fn first_of_or_below<const N: usize>(
    octets: &[u8],
    wanted: &[u8; N],
    below: u8,
) -> Option<usize> {
    let in_block = |block: &[u8; BLOCK]| {
        let marks = marks(block, wanted, below);
        (marks != 0).then(|| marks.trailing_zeros() as usize)
    };
    if let Some(last) = octets.last_chunk() {
        for (index, block) in octets.as_chunks().0.iter().enumerate() {
            if let Some(at) = in_block(block) {
                return Some(index * BLOCK + at);
            }
        }
        return in_block(last).map(|at| octets.len() - BLOCK + at);
    }
    // Two halves that overlap make a block.
    if let (Some(head), Some(tail)) = (octets.first_chunk::<8>(), octets.last_chunk::<8>()) {
        let at = in_block([*head, *tail].as_flattened().try_into().ok()?)?;
        return Some(if at < 8 {
            at
        } else {
            at + octets.len() - BLOCK
        });
    }
    (octets.iter()).position(|&octet| {
        wanted
            .iter()
            .fold(octet < below, |is, &one| is | (octet == one))
    })
}

/// Where each line feed is. Every octet is looked at once, however short the lines are.
pub(crate) struct LineFeeds<'a> {
    unsearched: &'a [u8],
    /// Where the stretch ends that `marks` is about.
    end: usize,
    marks: u64,
}

impl<'a> LineFeeds<'a> {
    const STRETCH: usize = 4 * BLOCK;

    pub fn new(octets: &'a [u8]) -> Self {
        Self {
            unsearched: octets,
            end: 0,
            marks: 0,
        }
    }
}

impl Iterator for LineFeeds<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.marks == 0 {
            let mut padded = [0; Self::STRETCH];
            let stretch = match self.unsearched.first_chunk() {
                Some(whole) => whole,
                None if self.unsearched.is_empty() => return None,
                None => {
                    padded[..self.unsearched.len()].copy_from_slice(self.unsearched);
                    &padded
                }
            };
            for (index, block) in stretch.as_chunks().0.iter().enumerate() {
                self.marks |= u64::from(marks(block, b"\n", 0)) << (index * BLOCK);
            }
            self.unsearched = self.unsearched.get(Self::STRETCH..).unwrap_or_default();
            self.end += Self::STRETCH;
        }
        let at = self.end - Self::STRETCH + self.marks.trailing_zeros() as usize;
        self.marks &= self.marks - 1;
        Some(at)
    }
}

/// Whether `text` is `lower_case` in any case.
#[inline(always)]
pub(crate) fn is_in_any_case(text: &[u8], lower_case: &str) -> bool {
    let differences = text.iter().zip(lower_case.bytes()).map(|(&seen, wanted)| {
        (seen | if wanted.is_ascii_lowercase() { 0x20 } else { 0 }) ^ wanted
    });
    text.len() == lower_case.len() && differences.fold(0, |all, one| all | one) == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_is_found_at_every_place_and_length() {
        for len in 0..3 * BLOCK {
            assert_eq!(first_of(&vec![0; len], &[1]), None);
            for first in 0..len {
                let text: Vec<u8> = (0..len).map(|at| u8::from(at >= first)).collect();
                assert_eq!(first_of(&text, &[2, 1]), Some(first));
                let text: Vec<u8> = text.iter().map(|octet| 10 - octet).collect();
                assert_eq!(first_of_or_below(&text, &[], 10), Some(first));
            }
        }
    }

    #[test]
    fn every_line_feed_is_found() {
        let mut random = fastrand::Rng::with_seed(1);
        for len in 0..300 {
            let text: Vec<u8> = (0..len).map(|_| random.u8(..len as u8 % 90 + 11)).collect();
            assert!(LineFeeds::new(&text).eq(memchr::memchr_iter(b'\n', &text)));
        }
    }

    #[test]
    fn only_letters_have_a_case() {
        assert!(is_in_any_case(b"Call-ID", "call-id"));
        for other in ["call\rid", "call-i", "call-ids"] {
            assert!(!is_in_any_case(other.as_bytes(), "call-id"));
        }
    }
}
