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

/// Like the `split` of a slice.
#[inline]
pub(crate) fn split(octets: &[u8], separator: u8) -> impl Iterator<Item = &[u8]> {
    let mut rest = Some(octets);
    std::iter::from_fn(move || {
        let all = rest?;
        let end = first_of(all, &[separator]).unwrap_or(all.len());
        rest = all.get(end + 1..);
        Some(&all[..end])
    })
}

/// Where the last of the `wanted` octets is.
#[inline(always)]
pub(crate) fn last_of<const N: usize>(octets: &[u8], wanted: &[u8; N]) -> Option<usize> {
    let mut rest = octets;
    while let Some((before, block)) = rest.split_last_chunk() {
        if let Some(at) = marks(block, wanted, 0).checked_ilog2() {
            return Some(before.len() + at as usize);
        }
        rest = before;
    }
    rest.iter()
        .rposition(|octet| wanted.iter().any(|one| one == octet))
}

/// Where each line feed is. Every octet is looked at once, however short the lines are.
pub(crate) struct LineFeeds<'a> {
    octets: &'a [u8],
    /// Where the stretch ends that `marks` is about.
    end: usize,
    marks: u64,
}

impl<'a> LineFeeds<'a> {
    const STRETCH: usize = 4 * BLOCK;

    pub fn new(octets: &'a [u8]) -> Self {
        Self {
            octets,
            end: 0,
            marks: 0,
        }
    }

    #[inline(always)]
    fn marks_in(stretch: &[u8; 4 * BLOCK]) -> u64 {
        let blocks = stretch.as_chunks().0.iter().rev();
        blocks.fold(0, |all, block| {
            all << BLOCK | u64::from(marks(block, b"\n", 0))
        })
    }
}

impl Iterator for LineFeeds<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.marks == 0 {
            let rest = self
                .octets
                .get(self.end..)
                .filter(|rest| !rest.is_empty())?;
            self.marks = match (rest.first_chunk(), self.octets.last_chunk()) {
                (Some(whole), _) => Self::marks_in(whole),
                (_, Some(last)) => Self::marks_in(last) >> (Self::STRETCH - rest.len()),
                _ => (rest.iter().rev())
                    .fold(0, |marks, &octet| marks << 1 | u64::from(octet == b'\n')),
            };
            self.end += Self::STRETCH;
        }
        let at = self.end - Self::STRETCH + self.marks.trailing_zeros() as usize;
        self.marks &= self.marks - 1;
        Some(at)
    }
}

/// Whether `text` is `lower_case` in any case. That holds letters, digits and signs below `@`.
#[inline(always)]
pub(crate) fn is_in_any_case(text: &[u8], lower_case: &str) -> bool {
    let wanted = lower_case.as_bytes();
    text.len() == wanted.len()
        && match wanted.len() {
            8.. => differences::<8>(text, wanted) == 0,
            4.. => differences::<4>(text, wanted) == 0,
            1.. => differences::<1>(text, wanted) == 0,
            0 => true,
        }
}

/// Compares `N` octets at a time. `wanted` is a constant, so only `text` is read.
#[inline(always)]
fn differences<const N: usize>(text: &[u8], wanted: &[u8]) -> u64 {
    #[inline(always)]
    fn word<const N: usize>(octets: &[u8]) -> u64 {
        let mut word = [0; 8];
        word[..N].copy_from_slice(&octets[..N]);
        u64::from_le_bytes(word)
    }
    let mut all = 0;
    for index in 0..wanted.len().div_ceil(N) {
        let at = (index * N).min(wanted.len() - N);
        let wanted = word::<N>(&wanted[at..]);
        // Among the octets of a name, only letters have the bit 0x40.
        let case_bits = wanted >> 1 & 0x2020_2020_2020_2020;
        all |= (word::<N>(&text[at..]) | case_bits) ^ wanted;
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_and_the_last_are_found_at_every_place_and_length() {
        for len in 0..3 * BLOCK {
            assert_eq!(first_of(&vec![0; len], &[1]), None);
            for first in 0..len {
                let text: Vec<u8> = (0..len).map(|at| u8::from(at >= first)).collect();
                assert_eq!(first_of(&text, &[2, 1]), Some(first));
                let text: Vec<u8> = text.iter().map(|octet| 10 - octet).collect();
                assert_eq!(first_of_or_below(&text, &[], 10), Some(first));
                assert_eq!(last_of(&text, &[10]), first.checked_sub(1));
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
        for name in ["v", "%2b", "sip:", "call-id", "application/vnd.3gpp.sms"] {
            assert!(!is_in_any_case(&name.as_bytes()[1..], name));
            for (at, octet) in
                (0..name.len()).flat_map(|at| (0..=255).map(move |octet| (at, octet)))
            {
                let mut text = name.as_bytes().to_vec();
                text[at] = octet;
                assert_eq!(
                    is_in_any_case(&text, name),
                    text.eq_ignore_ascii_case(name.as_bytes())
                );
            }
        }
    }
}
