//! The basic encoding rules (X.690), as far as TCAP and MAP use them.

use std::fmt;

use nom::Err::Error;
use nom::bytes::complete::{take, take_while};
use nom::combinator::{cond, value};
use nom::error::{ErrorKind, ParseError};
use nom::number::complete::u8;
use nom::{Finish, IResult, Offset, Parser};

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

/// X.690 8.1.2. Gives the first octet; a tag number above 30 goes on in further ones.
#[inline(always)]
fn identifier(input: &[u8]) -> Parsed<'_, u8> {
    let (input, first) = u8(input)?;
    let high_number = (take_while(|octet| octet >= 0x80), u8);
    value(first, cond(first & 0x1f == 0x1f, high_number)).parse_complete(input)
}

/// X.690 8.1.2 and 8.1.3: the tag, the length and its form. An indefinite length counts as 0.
#[inline(always)]
fn header(input: &[u8]) -> Parsed<'_, (u8, usize, LengthForm)> {
    let (input, tag) = identifier(input)?;
    match u8(input)? {
        (input, length @ ..0x80) => Ok((input, (tag, length.into(), LengthForm::Shortest))),
        (_, 0x80) if tag & CONSTRUCTED == 0 => Err(Error(Fault::IndefinitePrimitive)),
        (input, 0x80) => Ok((input, (tag, 0, LengthForm::Indefinite))),
        (input, first) => {
            let (input, (length, form)) = long_length(first & 0x7f, input)?;
            Ok((input, (tag, length, form)))
        }
    }
}

/// X.690 8.1.3.5: a length in `count` octets.
fn long_length(count: u8, input: &[u8]) -> Parsed<'_, (usize, LengthForm)> {
    let (input, digits) = take(count)(input)?;
    let length = (digits.iter())
        .try_fold(0_u32, |sum, &octet| {
            Some(sum.checked_mul(256)? + u32::from(octet))
        })
        .ok_or(Error(Fault::HugeLength))? as usize;
    match count == long_form_octets(length) {
        true => Ok((input, (length, LengthForm::Shortest))),
        false => Ok((input, (length, LengthForm::Long(count)))),
    }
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
        let (body, (tag, length, form)) = header(rest).map_err(unended)?;
        let is_end = tag == 0 && length == 0 && form == LengthForm::Shortest;
        depth = depth + usize::from(form == LengthForm::Indefinite) - usize::from(is_end);
        if depth == 0 {
            return Ok((body, &input[..input.offset(rest)]));
        }
        (rest, _) = take(length)(body).map_err(unended)?;
    }
    Err(Error(Fault::TooDeep))
}

/// X.690 8.1.1.
#[inline(always)]
fn element(input: &[u8]) -> Parsed<'_, Element<'_>> {
    let (body, (tag, length, form)) = header(input)?;
    let (rest, contents) = match form {
        LengthForm::Indefinite => indefinite_contents(body)?,
        _ => take(length)(body).map_err(|_: nom::Err<Fault>| {
            let (length, left) = (length as u32, body.len() as u32);
            Error(Fault::Overrun { length, left })
        })?,
    };
    let whole = &input[..input.len() - rest.len()];
    Ok((
        rest,
        Element {
            tag,
            form,
            whole,
            contents,
            fault: None,
        },
    ))
}

/// What is left of an element that does not parse.
#[cold]
fn remains(whole: &[u8]) -> Element<'_> {
    let unread = (&whole[whole.len()..], (whole[0], 0, LengthForm::Shortest));
    let (contents, (tag, _, form)) = header(whole).unwrap_or(unread);
    let fault = element(whole).finish().err();
    Element {
        tag,
        form,
        whole,
        contents,
        fault,
    }
}

impl<'a> Iterator for Elements<'a> {
    type Item = Element<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Element<'a>> {
        let input = Some(self.0).filter(|input| !input.is_empty())?;
        let next;
        (self.0, next) = match element(input) {
            Ok(parsed) => parsed,
            Err(_) => (&input[input.len()..], remains(input)),
        };
        Some(next)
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
