//! The nom combinators that every PDU's parser is built from.
//!
//! A parser takes plain octets. It tells an observer, `to`, each field that it reads and each fault
//! that it can read past. A fault that ends the reading is the nom error, [`Stop`].
//!
//! nom skips each `map` of a parser whose value is thrown away, as in `preceded` and `recognize`.
//! A parser that reports must therefore stand in a tuple.

use nom::bytes::complete::take;
use nom::combinator::{consumed, rest};
use nom::error::{ErrorKind, ParseError};
use nom::{Err, IResult, Parser};

use super::field::{Field, Value};
use super::observer::{Octets, Shared};
use crate::Rule;

/// What is left of a layer after a fault that ends the reading.
pub(crate) static UNREAD: Field = Field::row("", "Not read").personal();

pub(crate) type Parsed<'a, T> = IResult<&'a [u8], T, Stop<'a>>;

/// A nom parser of octets that gives a `T`.
pub(crate) trait Parse<'a, T>: Parser<&'a [u8], Output = T, Error = Stop<'a>> {}

impl<'a, T, P: Parser<&'a [u8], Output = T, Error = Stop<'a>>> Parse<'a, T> for P {}

/// Where a reading ended, and why.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stop<'a> {
    pub unread: &'a [u8],
    reason: Reason,
}

#[derive(Clone, Copy, Debug)]
enum Reason {
    /// The field needs more octets than are left.
    Cut {
        field: &'static Field,
        needed: u32,
        /// The field holds the next layer, which can still read what there is.
        is_payload: bool,
    },
    /// The field is not as it must be. The words follow its label.
    Wrong(&'static Field, &'static str),
    /// The parser has told the observer why.
    Raised,
    /// One of nom's own parsers failed, which know no field.
    Unexpected,
}

impl<'a> ParseError<&'a [u8]> for Stop<'a> {
    fn from_error_kind(unread: &'a [u8], _: ErrorKind) -> Self {
        let reason = Reason::Unexpected;
        Self { unread, reason }
    }

    fn append(_: &'a [u8], _: ErrorKind, inner: Self) -> Self {
        inner
    }
}

impl<'a> Stop<'a> {
    /// The start of the next layer, if the octets ended within it.
    pub fn payload(&self) -> Option<&'a [u8]> {
        matches!(self.reason, Reason::Cut { is_payload, .. } if is_payload).then_some(self.unread)
    }

    /// Raises `when_cut` unless the parser has raised a fault, and shows what was not read.
    #[cold]
    pub fn report(&self, mut to: impl Shared<'a>, when_cut: Rule) {
        let (at, left) = (self.unread, Octets(self.unread.len()));
        match self.reason {
            Reason::Cut { field, needed, .. } => {
                let (label, needed) = (field.label, Octets(needed as usize));
                let text = format_args!("{label} needs {needed}, with {left} left");
                to.raise(when_cut, field, at, text);
            }
            Reason::Wrong(field, words) => {
                to.raise(when_cut, field, at, format_args!("{} {words}", field.label));
            }
            Reason::Unexpected => {
                let text = format_args!("the layout breaks off, with {left} left");
                to.raise(when_cut, &UNREAD, at, text);
            }
            Reason::Raised => {}
        }
        if self.payload().is_none() {
            to.octets(&UNREAD, at);
        }
    }
}

/// Runs a parser on a whole PDU. Octets that end too soon break the rule `when_cut`.
#[inline]
pub(crate) fn run<'a, T>(
    to: impl Shared<'a>,
    when_cut: Rule,
    mut parser: impl Parse<'a, T>,
    octets: &'a [u8],
) -> Result<T, Stop<'a>> {
    let stop = match parser.parse_complete(octets) {
        Ok((_, value)) => return Ok(value),
        Err(Err::Error(stop) | Err::Failure(stop)) => stop,
        Err(Err::Incomplete(_)) => Stop::from_error_kind(&octets[octets.len()..], ErrorKind::Eof),
    };
    stop.report(to, when_cut);
    Err(stop)
}

/// [`run`], with the fields under a heading.
#[inline]
pub(crate) fn layer<'a, T>(
    mut to: impl Shared<'a>,
    heading: &'static Field,
    when_cut: Rule,
    parser: impl Parse<'a, T>,
    octets: &'a [u8],
) -> Result<T, Stop<'a>> {
    to.open(heading, octets, Value::None);
    let value = run(to, when_cut, parser, octets);
    to.close(heading);
    value
}

#[inline]
fn named<'a>(field: &'static Field, count: usize, is_payload: bool) -> impl Parse<'a, &'a [u8]> {
    move |unread: &'a [u8]| {
        take::<_, _, ()>(count)(unread).map_err(|_| {
            let reason = Reason::Cut {
                field,
                needed: count.try_into().unwrap_or(u32::MAX),
                is_payload,
            };
            Err::Error(Stop { unread, reason })
        })
    }
}

/// nom's `take`, which names the field if too few octets are left. It reports nothing.
#[inline]
pub(crate) fn octets<'a>(field: &'static Field, count: usize) -> impl Parse<'a, &'a [u8]> {
    named(field, count, false)
}

/// The same for a field that holds the next layer: see [`Stop::payload`].
#[inline]
pub(crate) fn payload<'a>(field: &'static Field, count: usize) -> impl Parse<'a, &'a [u8]> {
    named(field, count, true)
}

/// One octet, by reference so that the fields in its bits know their place. It reports nothing.
#[inline]
pub(crate) fn octet<'a>(field: &'static Field) -> impl Parse<'a, &'a u8> {
    octets(field, 1).map(|octets: &'a [u8]| &octets[0])
}

/// One octet, reported as a number.
#[inline]
pub(crate) fn number<'a>(mut to: impl Shared<'a>, field: &'static Field) -> impl Parse<'a, u8> {
    octet(field).map(move |octet| to.bits(field, octet))
}

/// Up to four octets, the high one first, reported as a number.
pub(crate) fn big_endian<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
    size: usize,
) -> impl Parse<'a, u32> {
    octets(field, size).map(move |octets: &'a [u8]| {
        let value = (octets.iter()).fold(0, |value, &octet| value << 8 | u32::from(octet));
        to.field(field, octets, Value::Number(value.into()));
        value
    })
}

/// Octets, reported as hex.
#[inline]
pub(crate) fn hex<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
    count: usize,
) -> impl Parse<'a, &'a [u8]> {
    inspect(octets(field, count), move |at, _| to.octets(field, at))
}

/// All octets that are left, reported as hex.
#[inline]
pub(crate) fn remainder<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
) -> impl Parse<'a, &'a [u8]> {
    inspect(rest, move |at, _| to.octets(field, at))
}

/// Hands the octets that a parser took, and its value, to a function that shows or judges them.
#[inline]
pub(crate) fn inspect<'a, T: Copy>(
    parser: impl Parse<'a, T>,
    mut look: impl FnMut(&'a [u8], T),
) -> impl Parse<'a, T> {
    consumed(parser).map(move |(at, value)| {
        look(at, value);
        value
    })
}

/// Notes the value in `partial` too, where it outlasts a fault in a later element.
#[inline]
pub(crate) fn keep<'a, T: Copy>(
    partial: &mut Option<T>,
    parser: impl Parse<'a, T>,
) -> impl Parse<'a, T> {
    parser.map(|value| *partial.insert(value))
}

/// Gives the failure of nom's own parsers a field, and words to follow the field's label.
pub(crate) fn expect<'a, T>(
    field: &'static Field,
    words: &'static str,
    mut parser: impl Parse<'a, T>,
) -> impl Parse<'a, T> {
    move |input| {
        parser.parse_complete(input).map_err(|error| {
            error.map(|mut stop| {
                if let Reason::Unexpected = stop.reason {
                    stop.reason = Reason::Wrong(field, words);
                }
                stop
            })
        })
    }
}

/// Ends the reading after an element that gives `None`. Its parser must have raised the fault.
#[inline]
pub(crate) fn or_stop<'a, T>(mut parser: impl Parse<'a, Option<T>>) -> impl Parse<'a, T> {
    move |input| {
        let (unread, value) = parser.parse_complete(input)?;
        let reason = Reason::Raised;
        Ok((unread, value.ok_or(Err::Failure(Stop { unread, reason }))?))
    }
}

/// Appends a length octet and the contents. What passes 255 octets cannot be counted, and is left out.
pub(super) fn emit_with_length(contents: &[u8], out: &mut Vec<u8>) {
    let length = u8::try_from(contents.len()).unwrap_or(u8::MAX);
    out.push(length);
    out.extend_from_slice(&contents[..length.into()]);
}
