//! The basic encoding rules (X.690), as far as TCAP and MAP use them.

use std::fmt;

/// Elements of indefinite length may nest this deep. MAP itself needs about ten levels.
pub(super) const MAX_DEPTH: usize = 32;
const CONSTRUCTED: u8 = 0x20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LengthForm {
    Shortest,
    /// The long form with this many length octets, where fewer would do.
    Long(u8),
    Indefinite,
}

/// The elements that follow one another in some octets. A faulty one takes all that is left.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Elements<'a>(pub &'a [u8]);

#[derive(Clone, Copy, Debug)]
pub(super) struct Element<'a> {
    /// The first identifier octet. No known element has a second.
    pub tag: u8,
    pub form: LengthForm,
    pub whole: &'a [u8],
    pub contents: &'a [u8],
    /// Set if the contents are only what is left of them.
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    CutHeader,
    Overrun { length: u32, left: u32 },
    HugeLength,
    IndefinitePrimitive,
    NoEndOfContents,
    TooDeep,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::CutHeader => f.write_str("ends before its length"),
            Self::Overrun { length, left } => {
                write!(f, "has the length {length}, but only {left} octets follow")
            }
            Self::HugeLength => f.write_str("has a length that no message can hold"),
            Self::IndefinitePrimitive => f.write_str("is primitive, but has an indefinite length"),
            Self::NoEndOfContents => f.write_str("has an indefinite length that never ends"),
            Self::TooDeep => write!(f, "nests more than {MAX_DEPTH} levels deep"),
        }
    }
}

struct Header {
    size: usize,
    /// `None` if indefinite.
    length: Option<usize>,
    form: LengthForm,
}

#[inline]
fn header(octets: &[u8]) -> Result<Header, Fault> {
    let (&tag, rest) = octets.split_first().ok_or(Fault::CutHeader)?;
    let mut size = 1;
    if tag & 0x1f == 0x1f {
        size += 1 + rest.iter().take_while(|&&octet| octet >= 0x80).count();
    }
    let first = *octets.get(size).ok_or(Fault::CutHeader)?;
    size += 1;
    let (length, form) = match first {
        0..0x80 => (Some(first.into()), LengthForm::Shortest),
        0x80 if tag & CONSTRUCTED == 0 => return Err(Fault::IndefinitePrimitive),
        0x80 => (None, LengthForm::Indefinite),
        _ => {
            let count = first & 0x7f;
            let digits = octets.get(size..size + usize::from(count));
            size += usize::from(count);
            let length = (digits.ok_or(Fault::CutHeader)?.iter())
                .try_fold(0_u32, |sum, &octet| {
                    Some(sum.checked_mul(256)? + u32::from(octet))
                })
                .ok_or(Fault::HugeLength)? as usize;
            let is_shortest = count == long_form_octets(length);
            let form = if is_shortest {
                LengthForm::Shortest
            } else {
                LengthForm::Long(count)
            };
            (Some(length), form)
        }
    };
    Ok(Header { size, length, form })
}

/// 0 where the short form does.
fn long_form_octets(length: usize) -> u8 {
    if length < 0x80 {
        0
    } else {
        length.ilog2() as u8 / 8 + 1
    }
}

/// The length of indefinite contents, without the two octets that end them.
fn indefinite_length(octets: &[u8]) -> Result<usize, Fault> {
    let (mut at, mut depth) = (0, 1);
    loop {
        let rest = octets.get(at..).ok_or(Fault::NoEndOfContents)?;
        if rest.starts_with(&[0, 0]) {
            depth -= 1;
            if depth == 0 {
                return Ok(at);
            }
            at += 2;
            continue;
        }
        let header = header(rest).map_err(|_| Fault::NoEndOfContents)?;
        at = (at + header.size).saturating_add(header.length.unwrap_or(0));
        depth += usize::from(header.length.is_none());
        if depth > MAX_DEPTH {
            return Err(Fault::TooDeep);
        }
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Element<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Element<'a>> {
        // Nearly every element has a tag and a length of one octet each.
        if let [tag, length @ ..0x80, ..] = *self.0
            && tag & 0x1f != 0x1f
            && let Some((whole, rest)) = self.0.split_at_checked(2 + usize::from(length))
        {
            self.0 = rest;
            return Some(Element {
                tag,
                form: LengthForm::Shortest,
                whole,
                contents: &whole[2..],
                fault: None,
            });
        }
        let element = Element::first_in(self.0, *self.0.first()?);
        self.0 = &self.0[element.whole.len()..];
        Some(element)
    }
}

impl<'a> Element<'a> {
    #[inline(never)]
    fn first_in(all: &'a [u8], tag: u8) -> Self {
        let (size, form, length) = match header(all) {
            Ok(Header { size, length, form }) => {
                let left = all.len() - size;
                let length = match length {
                    Some(length) if length > left => Err(Fault::Overrun {
                        length: length as u32,
                        left: left as u32,
                    }),
                    Some(length) => Ok(length),
                    None => indefinite_length(&all[size..]),
                };
                (size, form, length)
            }
            Err(fault) => (all.len(), LengthForm::Shortest, Err(fault)),
        };
        let end = length.map_or(all.len(), |length| size + length);
        let trailer = if form == LengthForm::Indefinite && length.is_ok() {
            2
        } else {
            0
        };
        Self {
            tag,
            form,
            whole: &all[..end + trailer],
            contents: &all[size..end],
            fault: length.err(),
        }
    }
}

/// Appends an element. A form that cannot hold it gives way to the shortest.
pub(super) fn emit(out: &mut Vec<u8>, tag: u8, form: LengthForm, contents: &[u8]) {
    out.push(tag);
    let needed = long_form_octets(contents.len());
    let count = match form {
        LengthForm::Indefinite if tag & CONSTRUCTED != 0 => {
            out.push(0x80);
            out.extend_from_slice(contents);
            return out.extend([0, 0]);
        }
        LengthForm::Long(count) => count.min(0x7f).max(needed),
        _ => needed,
    };
    if count == 0 {
        out.push(contents.len() as u8);
    } else {
        out.push(0x80 | count);
        let octet = |place: u8| contents.len().checked_shr(8 * u32::from(place));
        out.extend(
            (0..count)
                .rev()
                .map(|place| octet(place).unwrap_or(0) as u8),
        );
    }
    out.extend_from_slice(contents);
}

/// `None` unless there are one to four octets.
pub(crate) fn integer(contents: &[u8]) -> Option<i32> {
    let (&first, rest) = contents.split_first().filter(|_| contents.len() <= 4)?;
    Some((rest.iter()).fold(i32::from(first as i8), |sum, &octet| {
        sum << 8 | i32::from(octet)
    }))
}

pub(crate) fn integer_contents(value: i32) -> Vec<u8> {
    let octets = value.to_be_bytes();
    let start = (1..4)
        .rev()
        .find(|&start| integer(&octets[start..]) == Some(value));
    octets[start.unwrap_or(0)..].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first(octets: &[u8]) -> Element<'_> {
        Elements(octets).next().unwrap()
    }

    #[test]
    fn every_length_form_is_read_and_written_back() {
        let forms: [(&[u8], _); 4] = [
            (&[0x30, 2, 5, 0], LengthForm::Shortest),
            (&[0x30, 0x81, 2, 5, 0], LengthForm::Long(1)),
            (&[0x30, 0x85, 0, 0, 0, 0, 2, 5, 0], LengthForm::Long(5)),
            (&[0x30, 0x80, 5, 0, 0, 0], LengthForm::Indefinite),
        ];
        for (octets, form) in forms {
            let element = first(octets);
            assert_eq!((element.form, element.fault), (form, None));
            assert_eq!((element.contents, element.whole), (&[5, 0][..], octets));
            let mut out = Vec::new();
            emit(&mut out, 0x30, form, &[5, 0]);
            assert_eq!(out, octets);
        }
    }

    #[test]
    fn a_high_tag_number_is_skipped_whole() {
        let tags: Vec<u8> = Elements(&[0x9f, 0x81, 0x02, 1, 7, 5, 0])
            .map(|e| e.tag)
            .collect();
        assert_eq!(tags, [0x9f, 5]);
    }

    #[test]
    fn faults_are_named_and_keep_what_is_left() {
        let cut = first(&[4, 3, 1]);
        assert_eq!(cut.fault, Some(Fault::Overrun { length: 3, left: 1 }));
        assert_eq!(cut.contents, [1]);
        assert_eq!(first(&[4, 0x80]).fault, Some(Fault::IndefinitePrimitive));
        assert_eq!(
            first(&[0x30, 0x80, 5, 0]).fault,
            Some(Fault::NoEndOfContents)
        );
        assert_eq!(
            first(&[4, 0x85, 1, 0, 0, 0, 0]).fault,
            Some(Fault::HugeLength)
        );
        assert_eq!(
            first(&[0x30, 0x80].repeat(5000)).fault,
            Some(Fault::TooDeep)
        );
    }

    #[test]
    fn integers_are_signed_and_minimal() {
        for (value, octets) in [
            (0, &[0][..]),
            (-1, &[0xff]),
            (128, &[0, 128]),
            (600, &[2, 88]),
        ] {
            assert_eq!(integer_contents(value), octets);
            assert_eq!(integer(octets), Some(value));
        }
    }
}
