//! Searching short texts, for which a call to `memchr` costs more than the search.

const BLOCK: usize = 16;

/// The first octet that is wanted. If `is_wanted` only compares and has no branch (`|`, not `||`),
/// the compiler tests a whole block at a time.
#[inline(always)]
pub(crate) fn position(octets: &[u8], is_wanted: impl Fn(u8) -> bool) -> Option<usize> {
    let in_block = |block: &[u8; BLOCK]| {
        let mut marks = [0; BLOCK];
        for (mark, &octet) in marks.iter_mut().zip(block) {
            *mark = if is_wanted(octet) { 0xff } else { 0 };
        }
        let marks = u128::from_le_bytes(marks);
        (marks != 0).then(|| marks.trailing_zeros() as usize / 8)
    };
    let Some(last) = octets.last_chunk() else {
        return octets.iter().position(|&octet| is_wanted(octet));
    };
    for (index, block) in octets.as_chunks().0.iter().enumerate() {
        if let Some(at) = in_block(block) {
            return Some(index * BLOCK + at);
        }
    }
    in_block(last).map(|at| octets.len() - BLOCK + at)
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
            assert_eq!(position(&vec![0; len], |octet| octet == 1), None);
            for first in 0..len {
                let text: Vec<u8> = (0..len).map(|at| u8::from(at >= first)).collect();
                assert_eq!(position(&text, |octet| octet == 1), Some(first));
            }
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
