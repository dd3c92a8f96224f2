//! The basic encoding rules (X.690), as far as TCAP and MAP use them.

use std::fmt;

use nom::Err::Error;
use nom::bytes::complete::{take, take_while};
use nom::error::{ErrorKind, ParseError};
use nom::number::complete::u8;
use nom::{Finish, IResult, Offset, Parser};

/// Elements of indefinite length may nest this deep. MAP itself needs about ten levels.
pub(super) const MAX_DEPTH: usize = 32;
const HIGH_NUMBER: u8 = 0x1f;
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
pub(crate) struct Elements<'a>(pub &'a [u8]);

#[derive(Clone, Copy, Debug)]
pub(crate) struct Element<'a> {
    /// The first identifier octet. No known element has a second.
    pub tag: u8,
    pub whole: &'a [u8],
    pub contents: &'a [u8],
    /// It has a fault, and the contents are only what is left of them.
    pub is_broken: bool,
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

/// Running out of octets is the only error that nom's own parsers raise here.
impl ParseError<&[u8]> for Fault {
    fn from_error_kind(_: &[u8], _: ErrorKind) -> Self {
        Self::CutHeader
    }

    fn append(_: &[u8], _: ErrorKind, other: Self) -> Self {
        other
    }
}

type Parsed<'a, T> = IResult<&'a [u8], T, Fault>;

/// X.690 8.1.2, 8.1.3: the tag and the length, which is `None` if it is indefinite.
#[inline(always)]
fn header(input: &[u8]) -> Parsed<'_, (u8, Option<usize>)> {
    let (mut input, tag) = u8(input)?;
    if tag & HIGH_NUMBER == HIGH_NUMBER {
        (input, _) = take_while(|octet| octet >= 0x80)
            .and(u8)
            .parse_complete(input)?;
    }
    let (input, length) = match u8(input)? {
        (input, short @ ..0x80) => (input, Some(short.into())),
        (_, 0x80) if tag & CONSTRUCTED == 0 => return Err(Error(Fault::IndefinitePrimitive)),
        (input, 0x80) => (input, None),
        (mut input, long) => {
            let mut length = 0_u32;
            for _ in 0x80..long {
                let octet;
                (input, octet) = u8(input)?;
                length =
                    length.checked_mul(256).ok_or(Error(Fault::HugeLength))? + u32::from(octet);
            }
            (input, Some(length as usize))
        }
    };
    Ok((input, (tag, length)))
}

/// 0 where the short form does.
fn long_form_octets(length: usize) -> u8 {
    if length < 0x80 {
        0
    } else {
        length.ilog2() as u8 / 8 + 1
    }
}

/// X.690 8.1.3.6: all up to the two zero octets that end an indefinite length at this level.
#[cold]
fn indefinite_contents(input: &[u8]) -> Parsed<'_, &[u8]> {
    let unended = |_: nom::Err<Fault>| Error(Fault::NoEndOfContents);
    let (mut rest, mut depth) = (input, 1);
    while depth <= MAX_DEPTH {
        let (body, (_, length)) = header(rest).map_err(unended)?;
        depth = depth + usize::from(length.is_none()) - usize::from(rest.starts_with(&[0, 0]));
        if depth == 0 {
            return Ok((body, &input[..input.offset(rest)]));
        }
        (rest, _) = take(length.unwrap_or(0))(body).map_err(unended)?;
    }
    Err(Error(Fault::TooDeep))
}

/// X.690 8.1.1: the contents of one element.
#[inline(always)]
fn contents(input: &[u8]) -> Parsed<'_, &[u8]> {
    let (body, (_, length)) = header(input)?;
    let (rest, contents) = match length {
        None => indefinite_contents(body)?,
        Some(length) => {
            let (claimed, left) = (length as u32, body.len() as u32);
            let (contents, rest) =
                (body.split_at_checked(length)).ok_or(Error(Fault::Overrun {
                    length: claimed,
                    left,
                }))?;
            (rest, contents)
        }
    };
    Ok((rest, contents))
}

impl<'a> Iterator for Elements<'a> {
    type Item = Element<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Element<'a>> {
        let (input, tag) = (self.0, *self.0.first()?);
        let (rest, contents, is_broken) = match contents(input) {
            Ok((rest, contents)) => (rest, contents, false),
            Err(_) => (&input[input.len()..], after_header(input), true),
        };
        self.0 = rest;
        let whole = input.get(..input.len() - rest.len()).unwrap_or(input);
        Some(Element {
            tag,
            whole,
            contents,
            is_broken,
        })
    }
}

#[cold]
fn after_header(element: &[u8]) -> &[u8] {
    header(element).map_or(&element[element.len()..], |(body, _)| body)
}

/// What is wrong with the first element in these octets.
#[cold]
pub(super) fn fault(element: &[u8]) -> Option<Fault> {
    contents(element).finish().err()
}

impl Element<'_> {
    pub fn form(&self) -> LengthForm {
        match (header(self.whole), self.whole.get(1)) {
            (Ok((_, (_, None))), _) => LengthForm::Indefinite,
            (Ok((_, (_, Some(length)))), Some(&first @ 0x81..))
                if first & 0x7f != long_form_octets(length) =>
            {
                LengthForm::Long(first & 0x7f)
            }
            _ => LengthForm::Shortest,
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
            assert_eq!((element.form(), element.is_broken), (form, false));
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
        assert_eq!(
            fault(cut.whole),
            Some(Fault::Overrun { length: 3, left: 1 })
        );
        assert_eq!(cut.contents, [1]);
        assert_eq!(fault(&[4, 0x80]), Some(Fault::IndefinitePrimitive));
        assert_eq!(fault(&[0x30, 0x80, 5, 0]), Some(Fault::NoEndOfContents));
        assert_eq!(fault(&[4, 0x85, 1, 0, 0, 0, 0]), Some(Fault::HugeLength));
        assert_eq!(fault(&[0x30, 0x80].repeat(5000)), Some(Fault::TooDeep));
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
