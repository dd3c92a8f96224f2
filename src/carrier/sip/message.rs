//! The syntax of a SIP message (RFC 3261 clause 7), as far as SMS needs it.

use arrayvec::ArrayVec;
use memchr::memchr;

use crate::framing::multipart::{Fields, MediaType, Part};

pub(super) const VERSION: &[u8] = b"SIP/2.0";
#[rustfmt::skip]
const METHODS: [&[u8]; 14] = [
    b"MESSAGE", b"REGISTER", b"INVITE", b"ACK", b"BYE", b"CANCEL", b"OPTIONS", b"PRACK",
    b"SUBSCRIBE", b"NOTIFY", b"PUBLISH", b"INFO", b"REFER", b"UPDATE",
];
const MAX_START_LINE: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Start<'a> {
    Request { method: &'a [u8], uri: &'a [u8] },
    Response { status: u16 },
}

#[derive(Debug, Default)]
pub(super) struct Header<'a> {
    pub from: &'a [u8],
    pub to: &'a [u8],
    pub call_id: &'a [u8],
    pub sequence: Option<usize>,
    /// That of CSeq, which a response has too.
    pub method: &'a [u8],
    /// The last Via field, which ends with the hop of the first sender.
    pub last_via: &'a [u8],
    pub in_reply_to: ArrayVec<&'a [u8], 4>,
    pub asserted: ArrayVec<&'a [u8], 4>,
    pub preferred: &'a [u8],
    pub called_party: &'a [u8],
    pub associated: ArrayVec<&'a [u8], 4>,
    pub content_length: Option<usize>,
    pub is_compressed: bool,
    /// Its body is all that follows the header, whatever Content-Length says.
    pub content: Part<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    Incomplete,
    NotSip,
}

/// The first line, and what follows it.
pub(super) fn start(octets: &[u8]) -> Result<(Start<'_>, &[u8]), Fault> {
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
    let start = if let Some(rest) = line.strip_prefix(VERSION) {
        status(rest).map(|status| Start::Response { status })
    } else {
        line.strip_suffix(VERSION).and_then(|rest| {
            let (method, uri) = rest.split_at(memchr(b' ', rest)?);
            let uri = uri.trim_ascii();
            (method.iter().all(u8::is_ascii_uppercase) && !uri.is_empty())
                .then_some(Start::Request { method, uri })
        })
    };
    Ok((start.ok_or(Fault::NotSip)?, &octets[end + 1..]))
}

fn status(after_version: &[u8]) -> Option<u16> {
    let code = number(after_version.strip_prefix(b" ")?.get(..3)?)?;
    (100..700).contains(&code).then_some(code as u16)
}

/// Where the start line begins that has the version at `at`. The body before it can end in anything.
pub(super) fn start_around(octets: &[u8], at: usize) -> Option<usize> {
    let (before, after) = (&octets[..at], &octets[at + VERSION.len()..]);
    if status(after).is_some() {
        return Some(at);
    }
    let before = before.strip_suffix(b" ")?;
    if !matches!(after, [b'\r' | b'\n', ..]) {
        return None;
    }
    let method_end = memchr::memrchr(b' ', before)?;
    let method = METHODS
        .iter()
        .find(|method| before[..method_end].ends_with(method))?;
    Some(method_end - method.len())
}

/// `None` if the blank line is missing.
pub(super) fn header(octets: &[u8]) -> Option<Header<'_>> {
    let mut header = Header::default();
    let mut fields = Fields::new(octets);
    for (name, value) in &mut fields {
        let is = |expected: &[u8]| name.eq_ignore_ascii_case(expected);
        // The length and the first letter leave one name at most to compare. A single letter is
        // a compact form (7.3.3).
        match (name.len(), name.first().map_or(0, u8::to_ascii_lowercase)) {
            (1 | 3, b'v') if is(b"v") || is(b"via") => header.last_via = value,
            (1 | 4, b'f') if is(b"f") || is(b"from") => header.from = value,
            (1 | 2, b't') if is(b"t") || is(b"to") => header.to = value,
            (1, b'i') => header.call_id = value,
            (7, b'c') if is(b"call-id") => header.call_id = value,
            (4, b'c') if is(b"cseq") => {
                let digits = value.iter().take_while(|c| c.is_ascii_digit()).count();
                header.sequence = number(&value[..digits]);
                header.method = value[digits..].trim_ascii();
            }
            (1 | 12, b'c') if is(b"c") || is(b"content-type") => {
                header.content.media_type = MediaType(value);
            }
            (1, b'l') => header.content_length = number(value),
            (14, b'c') if is(b"content-length") => header.content_length = number(value),
            (1, b'e') => header.set_encoding(value),
            (16, b'c') if is(b"content-encoding") => header.set_encoding(value),
            (25, b'c') if is(b"content-transfer-encoding") => header.set_encoding(value),
            (11, b'i') if is(b"in-reply-to") => _ = header.in_reply_to.try_push(value),
            (19, b'p') if is(b"p-asserted-identity") => _ = header.asserted.try_push(value),
            (20, b'p') if is(b"p-preferred-identity") => header.preferred = value,
            (17, b'p') if is(b"p-called-party-id") => header.called_party = value,
            (16, b'p') if is(b"p-associated-uri") => _ = header.associated.try_push(value),
            _ => {}
        }
    }
    header.content.body = fields.body()?;
    Some(header)
}

impl Header<'_> {
    fn set_encoding(&mut self, name: &[u8]) {
        let is = |expected: &str| name.eq_ignore_ascii_case(expected.as_bytes());
        self.content.is_base64 |= is("base64");
        self.is_compressed |= ["gzip", "deflate", "compress"].into_iter().any(is);
    }

    pub fn tag_of_sender(&self) -> &[u8] {
        let parameters = self.from.rsplit(|&c| c == b'>').next().unwrap_or_default();
        let mut parameters = parameters.split(|&c| c == b';').map(<[u8]>::trim_ascii);
        parameters
            .find_map(|parameter| parameter.strip_prefix(b"tag="))
            .unwrap_or_default()
    }
}

fn number(digits: &[u8]) -> Option<usize> {
    if digits.is_empty() {
        return None;
    }
    digits.iter().try_fold(0_usize, |value, digit| {
        let digit = char::from(*digit).to_digit(10)?;
        value.checked_mul(10)?.checked_add(digit as usize)
    })
}
