//! The syntax of a SIP message (RFC 3261 clause 7), as far as SMS needs it.

use arrayvec::ArrayVec;
use memchr::{memchr, memrchr, memrchr2};

use crate::framing::multipart::{Field, Fields, MediaType, Part};

pub(crate) const VERSION: &[u8] = b"SIP/2.0";
#[rustfmt::skip]
const METHODS: [&[u8]; 14] = [
    b"MESSAGE", b"REGISTER", b"INVITE", b"ACK", b"BYE", b"CANCEL", b"OPTIONS", b"PRACK",
    b"SUBSCRIBE", b"NOTIFY", b"PUBLISH", b"INFO", b"REFER", b"UPDATE",
];
const MAX_START_LINE: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start<'a> {
    Request { method: &'a [u8], uri: &'a [u8] },
    Response { status: u16, phrase: &'a [u8] },
}

#[derive(Debug, Default)]
pub(crate) struct Header<'a> {
    pub from: &'a [u8],
    pub to: &'a [u8],
    pub call_id: &'a [u8],
    pub sequence: Option<usize>,
    /// That of CSeq, which a response has too.
    pub method: &'a [u8],
    /// The last Via field, which ends with the hop of the first sender.
    pub last_via: &'a [u8],
    via_fields: usize,
    pub in_reply_to: ArrayVec<&'a [u8], 4>,
    pub asserted: ArrayVec<&'a [u8], 4>,
    pub preferred: &'a [u8],
    pub called_party: &'a [u8],
    pub associated: ArrayVec<&'a [u8], 4>,
    /// WWW-Authenticate.
    pub challenge: &'a [u8],
    pub content_length: Option<usize>,
    /// All the fields, for those that few messages need.
    fields: &'a [u8],
    pub is_compressed: bool,
    /// Its body is all that follows the header, whatever Content-Length says.
    pub content: Part<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Incomplete,
    NotSip,
}

/// The first line, and what follows it.
pub(crate) fn start(octets: &[u8]) -> Result<(Start<'_>, &[u8]), Fault> {
    if !octets.first().is_some_and(u8::is_ascii_uppercase) {
        return Err(Fault::NotSip);
    }
    let Some(end) = memchr(b'\n', &octets[..octets.len().min(MAX_START_LINE)]) else {
        let may_end = octets.len() < MAX_START_LINE && octets.is_ascii();
        return Err(if may_end {
            Fault::Incomplete
        } else {
            Fault::NotSip
        });
    };
    let line = octets[..end].trim_ascii_end();
    let start = match line.strip_prefix(VERSION) {
        Some(rest) => Start::Response {
            status: status(rest).ok_or(Fault::NotSip)?,
            phrase: rest[4..].trim_ascii_start(),
        },
        None => request_line(line).ok_or(Fault::NotSip)?,
    };
    Ok((start, &octets[end + 1..]))
}

fn request_line(line: &[u8]) -> Option<Start<'_>> {
    let rest = line.strip_suffix(VERSION)?;
    let (method, uri) = rest.split_at(memchr(b' ', rest)?);
    let uri = uri.trim_ascii();
    let is_method = method.iter().all(u8::is_ascii_uppercase);
    (is_method && !uri.is_empty()).then_some(Start::Request { method, uri })
}

#[inline]
fn status(after_version: &[u8]) -> Option<u16> {
    let code = number(after_version.strip_prefix(b" ")?.get(..3)?)?;
    (100..700).contains(&code).then_some(code as u16)
}

/// Where the start line begins that has the version at `at`. The body before it can end in anything.
pub(crate) fn start_around(octets: &[u8], at: usize) -> Option<usize> {
    let (before, after) = (&octets[..at], &octets[at + VERSION.len()..]);
    if status(after).is_some() {
        return Some(at);
    }
    let before = before.strip_suffix(b" ")?;
    if !matches!(after, [b'\r' | b'\n', ..]) {
        return None;
    }
    let method_end = memrchr(b' ', before)?;
    let method = METHODS
        .iter()
        .find(|method| before[..method_end].ends_with(method))?;
    Some(method_end - method.len())
}

impl<'a> Header<'a> {
    /// Takes the fields at the start of these octets. `None` if the blank line is missing.
    pub fn read(&mut self, octets: &'a [u8]) -> Option<()> {
        self.fields = octets;
        let mut fields = Fields::new(octets);
        for field in &mut fields {
            self.take(field);
        }
        self.content.body = fields.body()?;
        Some(())
    }

    /// A name of one letter is a compact form (7.3.3).
    #[inline(always)]
    fn take(&mut self, field: Field<'a>) -> Option<()> {
        match field.initial() {
            b'v' => {
                self.last_via = field.value_of("via").or_else(|| field.value_of("v"))?;
                self.via_fields += 1;
            }
            b'f' => self.from = field.value_of("from").or_else(|| field.value_of("f"))?,
            b't' => self.to = field.value_of("to").or_else(|| field.value_of("t"))?,
            b'w' => self.challenge = field.value_of("www-authenticate")?,
            b'l' => self.content_length = number(field.value_of("l")?),
            b'e' => self.set_encoding(field.value_of("e")?),
            b'i' => match field.value_of("in-reply-to") {
                Some(value) => _ = self.in_reply_to.try_push(value),
                None => self.call_id = field.value_of("i")?,
            },
            b'c' => {
                if let Some(value) = field.value_of("call-id") {
                    self.call_id = value;
                } else if let Some(value) = field.value_of("cseq") {
                    let rest;
                    (self.sequence, rest) = leading_number(value);
                    self.method = rest.trim_ascii_start();
                } else if let Some(value) = field.value_of("content-length") {
                    self.content_length = number(value);
                } else if let Some(value) = field
                    .value_of("content-type")
                    .or_else(|| field.value_of("c"))
                {
                    self.content.media_type = MediaType(value);
                } else {
                    self.set_encoding(
                        field
                            .value_of("content-encoding")
                            .or_else(|| field.value_of("content-transfer-encoding"))?,
                    );
                }
            }
            b'p' => {
                if let Some(value) = field.value_of("p-asserted-identity") {
                    _ = self.asserted.try_push(value);
                } else if let Some(value) = field.value_of("p-preferred-identity") {
                    self.preferred = value;
                } else if let Some(value) = field.value_of("p-called-party-id") {
                    self.called_party = value;
                } else {
                    _ = self
                        .associated
                        .try_push(field.value_of("p-associated-uri")?);
                }
            }
            _ => {}
        }
        Some(())
    }

    fn set_encoding(&mut self, name: &[u8]) {
        let is = |expected: &str| name.eq_ignore_ascii_case(expected.as_bytes());
        self.content.is_base64 |= is("base64");
        self.is_compressed |= ["gzip", "deflate", "compress"].into_iter().any(is);
    }

    /// The values of the fields with one of these names, which are in lower case.
    pub fn values<const N: usize>(
        &self,
        names: [&'static str; N],
    ) -> impl Iterator<Item = &'a [u8]> + use<'a, N> {
        Fields::new(self.fields)
            .filter_map(move |field| names.iter().find_map(|name| field.value_of(name)))
    }

    /// Whether a proxy has passed it on, and so added its own Via.
    pub fn is_relayed(&self) -> bool {
        self.via_fields > 1 || memchr(b',', self.last_via).is_some()
    }

    /// The tag among the parameters of From, which follow its URI.
    pub fn tag_of_sender(&self) -> &[u8] {
        let mut rest = self.from;
        while let Some(at) = memrchr2(b';', b'>', rest).filter(|&at| rest[at] == b';') {
            if let Some(tag) = rest[at + 1..].trim_ascii().strip_prefix(b"tag=") {
                return tag;
            }
            rest = &rest[..at];
        }
        &[]
    }
}

fn number(digits: &[u8]) -> Option<usize> {
    let (number, rest) = leading_number(digits);
    number.filter(|_| rest.is_empty())
}

/// With what follows its digits.
fn leading_number(text: &[u8]) -> (Option<usize>, &[u8]) {
    let number = nom::character::complete::usize::<_, ()>(text);
    number.map_or((None, text), |(rest, number)| (Some(number), rest))
}
