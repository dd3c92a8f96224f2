//! Binary XML (WAP-192 5), read into a flat list of elements and texts.

use nom::Parser;
use nom::branch::alt;
use nom::bytes::complete::tag;
use nom::combinator::{cond, consumed, fail, opt, verify};
use nom::multi::length_data;
use nom::number::complete::u8;
use nom::sequence::preceded;

use super::tokens::Vocabulary;
use super::wsp::{decode, string, uintvar};
use crate::pdu::combinator::{Parse, Parsed, expect};
use crate::pdu::field::Field;

const SWITCH_PAGE: u8 = 0x00;
const END: u8 = 0x01;
const ENTITY: u8 = 0x02;
const INLINE_STRING: u8 = 0x03;
const LITERAL: u8 = 0x04;
const TABLE_STRING: u8 = 0x83;
const OPAQUE: u8 = 0xc3;
const HAS_ATTRIBUTES: u8 = 0x80;
const HAS_CONTENT: u8 = 0x40;

/// Provisioning, the deepest of these languages, nests four elements.
const MAX_DEPTH: usize = 16;
/// The string table lets a few octets stand for much text.
const MAX_TEXT: usize = 1 << 16;

pub(super) struct Node<'a> {
    /// How many elements hold it.
    pub depth: usize,
    /// Of an element, the tag and the attributes.
    pub octets: &'a [u8],
    pub kind: Kind,
}

pub(super) enum Kind {
    /// With the names and values of its attributes.
    Element(String, Vec<(String, String)>),
    Text(String),
}

impl Node<'_> {
    pub fn attribute(&self, wanted: &str) -> Option<&str> {
        let Kind::Element(_, attributes) = &self.kind else {
            return None;
        };
        let (_, value) = attributes.iter().find(|(name, _)| name == wanted)?;
        Some(value)
    }

    pub fn text(&self) -> Option<&str> {
        match &self.kind {
            Kind::Text(text) => Some(text),
            Kind::Element(..) => None,
        }
    }
}

/// 5.3. What was read before a fault stays in `nodes`; the fault is put down to `field`.
pub(super) fn document<'a>(
    vocabulary: &Vocabulary,
    field: &'static Field,
    nodes: &mut Vec<Node<'a>>,
    input: &'a [u8],
) -> Parsed<'a, ()> {
    let mut prologue = expect(field, "has no whole header", prologue);
    let (mut input, (charset, table)) = prologue.parse_complete(input)?;
    let mut reader = Reader {
        vocabulary,
        charset,
        table,
        tag_page: 0,
        attribute_page: 0,
        depth: 0,
        text_left: MAX_TEXT,
    };
    loop {
        let step = |input| reader.step(nodes, input);
        (input, ()) = expect(field, "is cut short or not well formed", step).parse(input)?;
        if reader.depth > MAX_DEPTH {
            return expect(field, "nests more than 16 elements", fail()).parse(input);
        }
        if reader.depth == 0 && !nodes.is_empty() {
            return Ok((input, ()));
        }
    }
}

/// 5.4 to 5.7: the version and the public identifier, then the character set and the string table.
fn prologue(input: &[u8]) -> Parsed<'_, (i64, &[u8])> {
    let (input, version) = u8(input)?;
    let public_id = uintvar.flat_map(|id| cond(id == 0, uintvar));
    // Version 1.0 named no character set.
    (public_id, cond(version > 0, uintvar), length_data(uintvar))
        .map(|(_, charset, table)| (charset.unwrap_or(0) as i64, table))
        .parse_complete(input)
}

fn after<'a, T>(token: u8, parser: impl Parse<'a, T>) -> impl Parse<'a, T> {
    preceded(verify(u8, move |&first| first == token), parser)
}

/// The state that one token leaves for the next.
struct Reader<'a, 'v> {
    vocabulary: &'v Vocabulary,
    charset: i64,
    table: &'a [u8],
    tag_page: u8,
    attribute_page: u8,
    depth: usize,
    text_left: usize,
}

impl<'a> Reader<'a, '_> {
    /// 5.8.2: one token among the tags.
    fn step(&mut self, nodes: &mut Vec<Node<'a>>, input: &'a [u8]) -> Parsed<'a, ()> {
        let depth = self.depth;
        match *input {
            [SWITCH_PAGE, page, ..] => {
                self.tag_page = page;
                return Ok((&input[2..], ()));
            }
            [END, ..] if depth > 0 => {
                self.depth -= 1;
                return Ok((&input[1..], ()));
            }
            _ => {}
        }
        let node = |input: &'a [u8]| match input.first() {
            Some(token) if token & 0x3f >= LITERAL => self.element(input),
            _ => {
                let mut text = String::new();
                let (mut input, ()) = self.text(&mut text, input)?;
                while let Ok((rest, ())) = self.text(&mut text, input) {
                    input = rest;
                }
                Ok((input, Kind::Text(text)))
            }
        };
        let mut node = consumed(node).map(|(octets, kind)| {
            nodes.push(Node {
                depth,
                octets,
                kind,
            })
        });
        node.parse(input)
    }

    /// 5.8.2
    fn element(&mut self, input: &'a [u8]) -> Parsed<'a, Kind> {
        let (mut input, token) = u8(input)?;
        let mut name = String::new();
        match token & 0x3f {
            LITERAL => (input, ()) = self.in_table(&mut name, input)?,
            code => name = self.vocabulary.tag(self.tag_page, code),
        }
        let mut attributes = Vec::new();
        if token & HAS_ATTRIBUTES != 0 {
            (input, ()) = self.attributes(&mut attributes, input)?;
        }
        self.depth += usize::from(token & HAS_CONTENT != 0);
        Ok((input, Kind::Element(name, attributes)))
    }

    /// 5.8.3: a token below 0x80 starts an attribute, and what follows adds to its value.
    fn attributes(
        &mut self,
        all: &mut Vec<(String, String)>,
        mut input: &'a [u8],
    ) -> Parsed<'a, ()> {
        loop {
            let (rest, token) = u8(input)?;
            let is_global = token & 0x3f <= LITERAL;
            input = match (token, all.last_mut()) {
                (END, _) => return Ok((rest, ())),
                (SWITCH_PAGE, _) => u8.map(|page| self.attribute_page = page).parse(rest)?.0,
                (LITERAL, _) => {
                    let mut name = String::new();
                    let (rest, ()) = self.in_table(&mut name, rest)?;
                    all.push((name, String::new()));
                    rest
                }
                (..0x80, _) if !is_global => {
                    all.push(self.vocabulary.attribute(self.attribute_page, token));
                    rest
                }
                (_, Some((_, value))) if !is_global => {
                    *value += &self.vocabulary.value(self.attribute_page, token);
                    rest
                }
                (_, Some((_, value))) => self.text(value, input)?.0,
                (_, None) => return fail().parse(input),
            };
        }
    }

    /// 5.8.4: appends a string, a character or opaque octets.
    fn text(&mut self, text: &mut String, input: &'a [u8]) -> Parsed<'a, ()> {
        if let (rest, Some(_)) = opt(tag(&[TABLE_STRING][..])).parse(input)? {
            return self.in_table(text, rest);
        }
        let character = uintvar.map_opt(|code| char::from_u32(code.try_into().ok()?));
        let piece = alt((
            after(INLINE_STRING, string).map(|octets| decode(self.charset, octets)),
            after(ENTITY, character).map(String::from),
            // In these languages it is a date, whose digits are its half octets.
            after(OPAQUE, length_data(uintvar)).map(hex::encode),
        ));
        piece.map(|piece| *text += &piece).parse_complete(input)
    }

    /// 5.7: appends the string at an offset in the table.
    fn in_table(&mut self, text: &mut String, input: &'a [u8]) -> Parsed<'a, ()> {
        let append = |offset| {
            let (_, octets) = string(self.table.get(offset..)?).ok()?;
            self.text_left = self.text_left.checked_sub(octets.len())?;
            *text += &decode(self.charset, octets);
            Some(())
        };
        uintvar.map_opt(append).parse(input)
    }
}
