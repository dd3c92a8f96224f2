//! Just enough of the packed encoding rules (X.691): the element lists of S1AP, NGAP, RANAP and
//! RUA, which are aligned, and a bit reader for RRC, which is not.

/// The most octets in one element that is emitted, which leaves room for the rest of its message.
pub(crate) const MAX_CONTENTS: usize = 16_000;

/// Which alternative of the outermost CHOICE a message is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Initiating,
    Successful,
    Unsuccessful,
    /// Only RANAP has this one.
    Outcome,
}

/// What the receiver is to do with something that it does not understand.
#[derive(Clone, Copy)]
pub(crate) enum Criticality {
    Reject = 0x00,
    Ignore = 0x40,
}

/// A message of an application protocol: a procedure and a list of elements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Message<'a> {
    pub kind: Kind,
    pub procedure: u8,
    count: u16,
    elements: &'a [u8],
}

impl<'a> Message<'a> {
    /// `None` unless the octets are exactly one message.
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let (&[choice, procedure, criticality], rest) = octets.split_first_chunk()?;
        let kind = match choice {
            0x00 => Kind::Initiating,
            0x20 => Kind::Successful,
            0x40 => Kind::Unsuccessful,
            0x60 => Kind::Outcome,
            _ => return None,
        };
        let (value, []) = counted(rest)? else {
            return None;
        };
        let (&[extensions, high, low], elements) = value.split_first_chunk()?;
        ((criticality | extensions) & 0x3f == 0).then_some(Self {
            kind,
            procedure,
            count: u16::from_be_bytes([high, low]),
            elements,
        })
    }

    /// Each element's id and encoded value, up to the first that is damaged.
    pub fn elements(&self) -> impl Iterator<Item = (u16, &'a [u8])> + use<'a> {
        let mut rest = self.elements;
        (0..self.count).map_while(move |_| {
            let (&[high, low, _criticality], tail) = rest.split_first_chunk()?;
            let (value, tail) = counted(tail)?;
            rest = tail;
            Some((u16::from_be_bytes([high, low]), value))
        })
    }

    pub fn element(&self, id: u16) -> Option<&'a [u8]> {
        let (_, value) = self.elements().find(|&(found, _)| found == id)?;
        Some(value)
    }

    /// The contents of an element that is an OCTET STRING of any size.
    pub fn octet_string(&self, id: u16) -> Option<&'a [u8]> {
        Some(counted(self.element(id)?)?.0)
    }

    /// Whether it has elements, and all that it announces can be read.
    pub fn is_whole(&self) -> bool {
        self.count > 0 && self.elements().count() == usize::from(self.count)
    }
}

/// The octets after a length determinant (11.9), and what follows them. Lengths from 16K on come in
/// fragments, which no message that matters here needs.
pub(crate) fn counted(octets: &[u8]) -> Option<(&[u8], &[u8])> {
    match *octets {
        [short @ 0..0x80, ref rest @ ..] => rest.split_at_checked(short.into()),
        [high @ 0x80..0xc0, low, ref rest @ ..] => {
            rest.split_at_checked(u16::from_be_bytes([high & 0x3f, low]).into())
        }
        _ => None,
    }
}

/// The encoding of an OCTET STRING of any size, with up to [`MAX_CONTENTS`] octets.
pub(crate) fn octet_string(contents: &[u8]) -> Vec<u8> {
    let mut encoded = Vec::new();
    emit_counted(contents, &mut encoded);
    encoded
}

fn emit_counted(contents: &[u8], out: &mut Vec<u8>) {
    match contents.len() {
        short @ 0..0x80 => out.push(short as u8),
        long => out.extend((0x8000 | long as u16).to_be_bytes()),
    }
    out.extend(contents);
}

/// A message with these elements, each given as its id and encoded value.
pub(crate) fn emit(
    kind: Kind,
    procedure: u8,
    criticality: Criticality,
    elements: &[(u16, Criticality, &[u8])],
) -> Vec<u8> {
    let mut value = vec![0];
    value.extend((elements.len() as u16).to_be_bytes());
    for &(id, criticality, contents) in elements {
        value.extend(id.to_be_bytes());
        value.push(criticality as u8);
        emit_counted(contents, &mut value);
    }
    let mut message = vec![(kind as u8) << 5, procedure, criticality as u8];
    emit_counted(&value, &mut message);
    message
}

/// Reads fields that need not start or end with an octet.
#[derive(Clone, Copy)]
pub(crate) struct Bits<'a> {
    octets: &'a [u8],
    position: usize,
}

impl<'a> Bits<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self {
            octets,
            position: 0,
        }
    }

    /// The next 0 to 56 bits as a number.
    pub fn take(&mut self, count: usize) -> Option<u64> {
        let end = self.position + count;
        let touched = self.octets.get(self.position / 8..end.div_ceil(8))?;
        let all = (touched.iter()).fold(0, |all, &octet| all << 8 | u64::from(octet));
        self.position = end;
        Some(all >> (end.next_multiple_of(8) - end) & ((1 << count) - 1))
    }

    pub fn flag(&mut self) -> Option<bool> {
        Some(self.take(1)? == 1)
    }

    pub fn skip(&mut self, count: usize) {
        self.position += count;
    }

    pub fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    /// An unaligned length determinant (11.9.3.6, 11.9.3.7).
    pub fn length(&mut self) -> Option<usize> {
        let bits = match self.flag()? {
            false => 7,
            true if !self.flag()? => 14,
            true => return None,
        };
        Some(self.take(bits)? as usize)
    }

    /// Replaces the contents of `out` with the next `count` octets.
    pub fn copy_octets(&mut self, count: usize, out: &mut Vec<u8>) -> Option<()> {
        out.clear();
        for _ in 0..count {
            out.push(self.take(8)? as u8);
        }
        Some(())
    }
}

/// An aligned whole number of more than 64K values (11.5.7.4), and what follows it. After
/// `prefix_bits` comes its size less one in `size_bits`, then that many octets.
#[inline]
pub(crate) fn large_number(
    octets: &[u8],
    prefix_bits: u32,
    size_bits: u32,
) -> Option<(u64, &[u8])> {
    let (first, rest) = octets.split_first()?;
    let (digits, rest) =
        rest.split_at_checked(usize::from(first << prefix_bits >> (8 - size_bits)) + 1)?;
    Some((
        digits
            .iter()
            .fold(0, |all, &octet| all << 8 | u64::from(octet)),
        rest,
    ))
}

/// The encoding that [`large_number`] reads.
pub(crate) fn emit_large_number(number: u32, prefix_bits: u32, size_bits: u32) -> Vec<u8> {
    let skipped = (number.leading_zeros() as usize / 8).min(3);
    let mut encoded = vec![(3 - skipped as u8) << (8 - prefix_bits - size_bits)];
    encoded.extend(&number.to_be_bytes()[skipped..]);
    encoded
}

#[cfg(test)]
mod tests {
    use super::*;

    const RELEASE_COMPLETE: [u8; 20] = [
        0x20, 23, 0x00, 16, 0, 0, 2, 0, 0, 0x40, 3, 0x40, 1, 2, 0, 8, 0x40, 2, 0, 7,
    ];

    #[test]
    fn elements_are_found_by_id() {
        let message = Message::parse(&RELEASE_COMPLETE).unwrap();
        assert_eq!((message.kind, message.procedure), (Kind::Successful, 23));
        assert!(message.is_whole());
        let number = |id| Some(large_number(message.element(id)?, 0, 2)?.0);
        assert_eq!([0, 8, 9].map(number), [Some(0x0102), Some(7), None]);
    }

    #[test]
    fn a_message_is_emitted_as_the_rules_say() {
        let (core, radio) = (emit_large_number(0x0102, 0, 2), emit_large_number(7, 0, 2));
        let elements = [
            (0, Criticality::Ignore, &core[..]),
            (8, Criticality::Ignore, &radio[..]),
        ];
        let emitted = emit(Kind::Successful, 23, Criticality::Reject, &elements);
        assert_eq!(emitted, RELEASE_COMPLETE);
    }

    #[test]
    fn a_cut_or_padded_message_is_refused() {
        assert!(Message::parse(&RELEASE_COMPLETE[..19]).is_none());
        assert!(Message::parse(&[&RELEASE_COMPLETE[..], &[0]].concat()).is_none());
    }

    #[test]
    fn bits_cross_octets() {
        let mut bits = Bits::new(&[0b1010_0000, 0b0011_0101, 0b0110_0000]);
        assert_eq!(bits.take(3), Some(0b101));
        assert_eq!(bits.length(), Some(1));
        assert_eq!(bits.take(8), Some(0xab));
        assert_eq!(bits.take(6), None);
    }
}
