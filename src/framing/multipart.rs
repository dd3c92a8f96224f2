//! MIME header fields and multipart bodies (RFC 2045, RFC 2046), as SIP and HTTP/2 use them.

use memchr::{memchr, memmem};

/// RFC 2046 5.1.1 allows 70.
const MAX_BOUNDARY: usize = 200;

/// The fields of a header as they stand, each with its line breaks.
pub(crate) struct Fields<'a> {
    rest: &'a [u8],
    body: Option<&'a [u8]>,
}

impl<'a> Fields<'a> {
    pub fn new(octets: &'a [u8]) -> Self {
        Self {
            rest: octets,
            body: None,
        }
    }

    /// What follows the blank line, once the iterator has reached one.
    pub fn body(&self) -> Option<&'a [u8]> {
        self.body
    }
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if let [b'\r', b'\n', body @ ..] | [b'\n', body @ ..] = self.rest {
            self.body = Some(body);
            return None;
        }
        let mut end = 0;
        // A line that starts with a blank continues the one before.
        while end == 0 || matches!(self.rest.get(end), Some(b' ' | b'\t')) {
            end += memchr(b'\n', &self.rest[end..])? + 1;
        }
        self.rest.split_off(..end).map(Field)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Field<'a>(&'a [u8]);

impl<'a> Field<'a> {
    /// The first octet of its name, in lower case if that is a letter.
    #[inline]
    pub fn initial(self) -> u8 {
        self.0.first().map_or(0, |first| first | 0x20)
    }

    /// Its trimmed value, if it has this name, which is in lower case.
    #[inline(always)]
    pub fn value_of(self, name: &str) -> Option<&'a [u8]> {
        let rest = strip_prefix_in_any_case(self.0, name)?;
        Some(rest.trim_ascii_start().strip_prefix(b":")?.trim_ascii())
    }
}

/// The value of a Content-Type field.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct MediaType<'a>(pub &'a [u8]);

impl<'a> MediaType<'a> {
    /// An RPDU over SIP, a CP message over HTTP/2.
    pub const SMS: &'static str = "application/vnd.3gpp.sms";

    /// `name` is in lower case.
    #[inline(always)]
    pub fn is(self, name: &str) -> bool {
        let parameters = strip_prefix_in_any_case(self.0, name).map(<[u8]>::trim_ascii_start);
        matches!(parameters, Some([] | [b';', ..]))
    }

    /// The boundary, if this is a multipart type.
    pub fn boundary(self) -> Option<&'a [u8]> {
        strip_prefix_in_any_case(self.0, "multipart/")?;
        self.0.split(|&c| c == b';').find_map(|parameter| {
            let value = strip_prefix_in_any_case(parameter.trim_ascii(), "boundary")?;
            let value = value.trim_ascii().strip_prefix(b"=")?.trim_ascii();
            Some(unwrapped(value, b'"', b'"'))
        })
    }
}

/// `prefix` is a constant in lower case, so only the text needs folding.
#[inline(always)]
pub(crate) fn strip_prefix_in_any_case<'a>(text: &'a [u8], prefix: &str) -> Option<&'a [u8]> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    // Without an early exit, the compiler compares many octets at once.
    let pairs = start.iter().zip(prefix.bytes());
    let differences = pairs.fold(0, |all, (&own, wanted)| {
        let case_bit = wanted ^ wanted.to_ascii_uppercase();
        all | (own | case_bit) ^ wanted
    });
    (differences == 0).then_some(rest)
}

/// Without the quotes or brackets around it, if it has them.
pub(crate) fn unwrapped(text: &[u8], open: u8, close: u8) -> &[u8] {
    match text {
        [first, inner @ .., last] if (*first, *last) == (open, close) => inner,
        _ => text,
    }
}

/// A body with the fields that describe it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Part<'a> {
    pub media_type: MediaType<'a>,
    /// Content-ID, without angle brackets.
    pub id: &'a [u8],
    pub is_base64: bool,
    pub body: &'a [u8],
}

/// The boundary as the body itself shows it, for when Content-Type is not known.
pub(crate) fn boundary_in(body: &[u8]) -> Option<&[u8]> {
    let mut lines = body.split(|&c| c == b'\n');
    lines.find_map(|line| Some(line.strip_prefix(b"--")?.trim_ascii_end()))
}

/// The parts that a delimiter ends. One that the body cuts short is left out.
pub(crate) fn parts<'a>(body: &'a [u8], boundary: &'a [u8]) -> impl Iterator<Item = Part<'a>> {
    let usable = (1..=MAX_BOUNDARY).contains(&boundary.len());
    let body = if usable { body } else { &[] };
    let mut delimiters = memmem::find_iter(body, b"--").filter_map(move |at| {
        let before = &body[..at];
        let after = body[at + 2..].strip_prefix(boundary)?;
        let padding = after.iter().take_while(|c| b" \t\r".contains(c)).count();
        let next_part = match &after[padding..] {
            [b'\n', rest @ ..] => Some(body.len() - rest.len()),
            [] | [b'-', b'-', ..] => None,
            _ => return None,
        };
        // A sender that ends its lines with a bare LF may have CR as the last octet of a part.
        let bare_line_feeds = body[..at].is_empty() && after.first() == Some(&b'\n');
        match before {
            [] | [.., b'\n'] => Some((at, next_part, bare_line_feeds)),
            _ => None,
        }
    });
    let first = delimiters.next();
    let bare_line_feeds = first.is_some_and(|first| first.2);
    let mut start = first.and_then(|first| first.1);
    std::iter::from_fn(move || {
        let from = start?;
        let (end, next_part, _) = delimiters.next()?;
        start = next_part;
        let mut part = parse_part(body.get(from..end)?);
        part.body = match part.body {
            [content @ .., b'\r', b'\n'] if !bare_line_feeds => content,
            [content @ .., b'\n'] => content,
            content => content,
        };
        Some(part)
    })
}

fn parse_part(octets: &[u8]) -> Part<'_> {
    let mut part = Part::default();
    let mut fields = Fields::new(octets);
    for field in &mut fields {
        if let Some(value) = field.value_of("content-type") {
            part.media_type = MediaType(value);
        } else if let Some(value) = field.value_of("content-id") {
            part.id = unwrapped(value, b'<', b'>');
        } else if let Some(value) = field.value_of("content-transfer-encoding") {
            part.is_base64 = value.eq_ignore_ascii_case(b"base64");
        }
    }
    part.body = fields.body().unwrap_or_default();
    part
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bodies<'a>(body: &'a [u8], boundary: &'a str) -> Vec<&'a [u8]> {
        parts(body, boundary.as_bytes())
            .map(|part| part.body)
            .collect()
    }

    #[test]
    fn parts_keep_their_octets_exactly() {
        let body = b"preamble\r\n--b \r\nContent-ID: <x>\r\n\r\n\r\n--bb\r\n\r\n--b\r\n\r\n\x02\x0a\r\n--b--";
        assert_eq!(bodies(body, "b"), [&b"\r\n--bb\r\n"[..], b"\x02\x0a"]);
        assert_eq!(parts(body, b"b").next().unwrap().id, b"x");
        assert_eq!(boundary_in(body), Some(&b"b"[..]));
        assert_eq!(bodies(b"--b\n\n\x02\r\n--b--\n", "b"), [b"\x02\r"]);
        assert_eq!(bodies(b"-----b\r\n\r\nx\r\n-----b--", "---b"), [b"x"]);
    }

    #[test]
    fn a_part_that_is_cut_short_is_left_out() {
        assert!(bodies(b"--b\r\n\r\n\x02", "b").is_empty());
    }

    #[test]
    fn the_boundary_may_be_quoted_folded_and_in_any_case() {
        let header = b"c: Multipart/Mixed;type=x;\r\n\tBoundary = \"a b\"\r\n\r\n";
        let value = Fields::new(header).next().unwrap().value_of("c").unwrap();
        assert_eq!(MediaType(value).boundary(), Some(&b"a b"[..]));
        assert_eq!(MediaType(b"text/plain;boundary=a").boundary(), None);
    }
}
