//! The encodings of WSP headers (WAP-230 8.1.2, 8.4), which MMS and WBXML use too.

use std::fmt;

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while_m_n};
use nom::combinator::{all_consuming, consumed, opt, peek, verify};
use nom::multi::{length_data, many0_count};
use nom::number::complete::u8;
use nom::sequence::{preceded, terminated};

use crate::pdu::combinator::{Parse, Parsed};

const LENGTH_QUOTE: u8 = 31;
const TEXT_QUOTE: u8 = 127;

/// A name or a value in a header. Its first octet says which form it has (8.4.1.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token<'a> {
    /// 0 to 127, sent with bit 8 set.
    Short(u8),
    /// Without its final zero.
    Text(&'a [u8]),
    /// Octets after their length: a long integer, or further tokens.
    Counted(&'a [u8]),
}

impl<'a> Token<'a> {
    pub fn counted(self) -> Option<&'a [u8]> {
        match self {
            Self::Counted(octets) => Some(octets),
            _ => None,
        }
    }

    /// A name that is sent as text, or as the number that is assigned to it.
    pub fn name(self, assigned: fn(i64) -> Option<&'static str>) -> String {
        let known = self.integer().and_then(assigned);
        known.map_or_else(|| self.to_string(), str::to_owned)
    }

    /// 8.4.2.3: Integer-value.
    pub fn integer(self) -> Option<i64> {
        match self {
            Self::Short(value) => Some(value.into()),
            Self::Counted(octets @ [_, ..]) => (octets.iter()).try_fold(0_i64, |value, &octet| {
                Some(value.checked_mul(256)? | i64::from(octet))
            }),
            _ => None,
        }
    }
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Short(code) => write!(f, "{code:#04x}"),
            Self::Text(text) => f.write_str(&String::from_utf8_lossy(text)),
            Self::Counted(octets) => f.write_str(&hex::encode(octets)),
        }
    }
}

/// 8.1.2: seven bits in each octet, of which all but the last have bit 8 set.
pub(super) fn uintvar(input: &[u8]) -> Parsed<'_, usize> {
    let octets = (
        take_while_m_n(0, 4, |octet| octet >= 0x80),
        verify(u8, |&last| last < 0x80),
    );
    let value = |(first, last): (&[u8], u8)| {
        let add = |value: usize, octet: &u8| value << 7 | usize::from(octet & 0x7f);
        first.iter().chain([&last]).fold(0, add)
    };
    octets.map(value).parse(input)
}

/// Text up to a zero octet.
pub(super) fn string(input: &[u8]) -> Parsed<'_, &[u8]> {
    terminated(take_till(|octet| octet == 0), tag(&[0][..])).parse(input)
}

/// 8.4.1.2
pub(super) fn token(input: &[u8]) -> Parsed<'_, Token<'_>> {
    let length = alt((
        verify(u8, |&length| length < LENGTH_QUOTE).map(usize::from),
        preceded(tag(&[LENGTH_QUOTE][..]), uintvar),
    ));
    let text = (
        peek(verify(u8, |&first| first >= b' ')),
        opt(tag(&[TEXT_QUOTE][..])),
    );
    alt((
        verify(u8, |&octet| octet >= 0x80).map(|octet| Token::Short(octet & 0x7f)),
        length_data(length).map(Token::Counted),
        preceded(text, string).map(Token::Text),
    ))
    .parse_complete(input)
}

/// Names and values up to the end of the input. `each` gets the octets of both, too.
pub(super) fn each_pair<'a>(
    mut each: impl FnMut(&'a [u8], Token<'a>, Token<'a>),
) -> impl Parse<'a, ()> {
    let pair = move |input| {
        let (rest, (at, (name, value))) = consumed((token, token)).parse(input)?;
        each(at, name, value);
        Ok((rest, ()))
    };
    all_consuming(many0_count(pair)).map(drop)
}

/// Text in the character set with this IANA number. Those that are not known are read as UTF-8.
pub(super) fn decode(charset: i64, octets: &[u8]) -> String {
    const LATIN_1: i64 = 4;
    const UCS_2: i64 = 1000;
    const UTF_16_BE: i64 = 1013;
    const UTF_16_LE: i64 = 1014;
    const UTF_16: i64 = 1015;
    let text = match charset {
        LATIN_1 => octets.iter().map(|&octet| char::from(octet)).collect(),
        UCS_2 | UTF_16_BE | UTF_16_LE | UTF_16 => {
            let unit = match charset == UTF_16_LE || octets.starts_with(&[0xff, 0xfe]) {
                true => u16::from_le_bytes,
                false => u16::from_be_bytes,
            };
            let units: Vec<_> = octets.as_chunks().0.iter().copied().map(unit).collect();
            String::from_utf16_lossy(&units)
        }
        _ => String::from_utf8_lossy(octets).into_owned(),
    };
    text.trim_matches(['\0', '\u{feff}']).to_owned()
}

/// OMA-MMS-ENC 7.3: an Encoded-string-value, which is text with or without its character set.
pub(super) fn encoded_string(value: Token<'_>) -> Option<String> {
    match value {
        Token::Text(text) => Some(decode(0, text)),
        Token::Counted([]) => Some(String::new()),
        Token::Counted(contents) => {
            let (text, charset) = token(contents).ok()?;
            let text = text.strip_prefix(&[TEXT_QUOTE]).unwrap_or(text);
            Some(decode(charset.integer().unwrap_or(0), text))
        }
        Token::Short(_) => None,
    }
}
