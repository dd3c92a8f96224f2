//! Whom a SIP or tel URI names (RFC 3261 19.1, RFC 3966, TS 23.003 13.4).

use std::net::IpAddr;

use arrayvec::ArrayVec;

use memchr::{memchr, memchr2, memchr3, memrchr};
use smallvec::SmallVec;

use crate::base::digest::digest;
use crate::base::digits::Digits;

use crate::framing::multipart::strip_prefix_in_any_case;

/// Equal for every spelling of one identity: `tel:+44-7700-900123` and `sip:447700900123@a.example`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Number(Digits),
    Imsi(Digits),
    /// A digest of a user and a host.
    Name(u64),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Uri<'a> {
    /// With its parameters and password.
    user: &'a [u8],
    /// With its port and the URI's parameters. Empty in a tel URI.
    place: &'a [u8],
}

/// The URIs in the value of a field such as From or P-Asserted-Identity.
pub(crate) fn uris(mut value: &[u8]) -> impl Iterator<Item = Uri<'_>> {
    std::iter::from_fn(move || {
        while !value.is_empty() {
            let at = memchr3(b'"', b'<', b',', value).unwrap_or(value.len());
            let (before, rest) = value.split_at(at);
            let text = match rest {
                [b'"', rest @ ..] => {
                    value = after_quoted(rest);
                    continue;
                }
                [b'<', rest @ ..] => {
                    let text;
                    (text, value) = rest.split_at(memchr(b'>', rest).unwrap_or(rest.len()));
                    text
                }
                _ => {
                    value = rest.get(1..).unwrap_or_default();
                    before
                }
            };
            if let Some(uri) = Uri::parse(text.trim_ascii()) {
                return Some(uri);
            }
        }
        None
    })
}

fn after_quoted(mut text: &[u8]) -> &[u8] {
    loop {
        text = match text {
            [] => return text,
            [b'"', rest @ ..] => return rest,
            [b'\\', _, rest @ ..] | [_, rest @ ..] => rest,
        };
    }
}

impl<'a> Uri<'a> {
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let sip = strip_prefix_in_any_case(text, "sip:");
        let (user, place) = match sip.or_else(|| strip_prefix_in_any_case(text, "sips:")) {
            Some(rest) => match memchr(b'@', rest) {
                Some(at) => (&rest[..at], &rest[at + 1..]),
                None => (&[][..], rest),
            },
            None => (strip_prefix_in_any_case(text, "tel:")?, &[][..]),
        };

        Some(Self { user, place })
    }

    /// A host by name with no user is a server, never a phone.
    pub fn is_server(self) -> bool {
        self.user.is_empty() && self.address().is_none()
    }

    pub fn address(self) -> Option<IpAddr> {
        address(self.place)
    }

    /// `None` for an anonymous URI (RFC 3323 4.1.1.3), which many users share.
    pub fn identity(mut self) -> Option<Identity> {
        self.user = up_to(self.user, memchr2(b';', b':', self.user));
        if let Some((digits, has_plus)) = self.number() {
            let is_imsi = !has_plus && self.may_be_imsi(digits);
            return Some(if is_imsi {
                Identity::Imsi(digits)
            } else {
                Identity::Number(digits)
            });
        }
        let hidden = [&b"anonymous"[..], b"unavailable"];
        if hidden
            .iter()
            .any(|name| self.user.eq_ignore_ascii_case(name))
        {
            return None;
        }
        let host: SmallVec<[u8; 64]> = host(self.place)
            .iter()
            .map(u8::to_ascii_lowercase)
            .collect();
        Some(Identity::Name(digest((self.user, host))))
    }

    /// The digits, and whether a `+` leads them.
    fn number(self) -> Option<(Digits, bool)> {
        let after_plus = self.user.strip_prefix(b"+");
        let after_plus = after_plus.or_else(|| strip_prefix_in_any_case(self.user, "%2b"));
        let text = after_plus.unwrap_or(self.user);
        let digits = Digits::from_plain_ascii(text).or_else(|| {
            // Visual separators do not count (RFC 3966 5.1.1).
            let digits = text.iter().filter(|c| !b"-.()".contains(c));
            Digits::from_values(digits.map(|c| c.wrapping_sub(b'0')))
        })?;
        Some((digits, after_plus.is_some()))
    }

    /// Next to no telephone number has 15 digits. A shorter IMSI is known by the country code in
    /// its home domain.
    fn may_be_imsi(self, digits: Digits) -> bool {
        let has = |text: &[u8]| memchr::memmem::find(self.place, text).is_some();
        let home_country = || {
            let code = self.user.iter().take(3);
            has(&b".mcc"
                .iter()
                .chain(code)
                .copied()
                .collect::<ArrayVec<u8, 7>>())
        };
        match digits.values().len() {
            15 => !self.place.is_empty() && !self.place.ends_with(b"user=phone"),
            14 => home_country(),
            _ => false,
        }
    }
}

/// The address of the first sender in the last Via field, unless it goes by a name.
pub(crate) fn first_sender(via: &[u8]) -> Option<IpAddr> {
    let hop = &via[memrchr(b',', via).map_or(0, |comma| comma + 1)..];
    let protocol_and_host = up_to(hop, memchr(b';', hop)).trim_ascii();
    address(protocol_and_host.rsplit(u8::is_ascii_whitespace).next()?)
}

fn address(place: &[u8]) -> Option<IpAddr> {
    if !matches!(place.first(), Some(b'0'..=b'9' | b'[')) {
        return None;
    }
    str::from_utf8(host(place)).ok()?.parse().ok()
}

fn host(place: &[u8]) -> &[u8] {
    match place {
        [b'[', rest @ ..] => up_to(rest, memchr(b']', rest)),
        _ => up_to(place, memchr3(b':', b';', b'?', place)),
    }
}

/// All of `text` if there is no `end`.
fn up_to(text: &[u8], end: Option<usize>) -> &[u8] {
    &text[..end.unwrap_or(text.len())]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn identities(value: &str) -> Vec<Identity> {
        uris(value.as_bytes()).filter_map(Uri::identity).collect()
    }

    #[test]
    fn every_spelling_of_a_number_is_one_identity() {
        let number = Identity::Number(Digits::from_ascii(b"447700900123").unwrap());
        for value in [
            "<tel:+447700900123>",
            "TEL:+44-7700-(900).123;tag=1",
            "sip:447700900123@ims.example;tag=1",
            "Ann <sips:%2B447700900123;npdi@[2001:db8::1]:5061;user=phone>;tag=1",
            r#""Ann \"<sip:1@a>\", B" <sip:+447700900123@ims.example>;x="a,b""#,
        ] {
            assert_eq!(identities(value), [number], "{value}");
        }
        assert_eq!(
            identities("<sip:+447700900123@a>, tel:+447700900123"),
            [number; 2]
        );
    }

    #[test]
    fn an_imsi_is_told_from_a_number() {
        let is_imsi = |value| matches!(identities(value)[..], [Identity::Imsi(_)]);
        assert!(is_imsi("<sip:001010000000001@192.0.2.1:5060>"));
        assert!(is_imsi(
            "<sip:00101000000001@ims.mnc001.mcc001.3gppnetwork.org>"
        ));
        assert!(!is_imsi(
            "<sip:00447700900123@ims.mnc001.mcc001.3gppnetwork.org>"
        ));
        assert!(!is_imsi("<sip:+447700900123456@ims.example>"));
        assert!(!is_imsi("<tel:447700900123456>"));
    }

    #[test]
    fn names_differ_by_user_and_host_alone() {
        assert_eq!(
            identities("<sip:ann@IMS.example:5060;lr>"),
            identities("sip:ann@ims.example")
        );
        assert_ne!(
            identities("sip:ann@a.example"),
            identities("sip:ann@b.example")
        );
        assert_eq!(identities("<sip:Anonymous@anonymous.invalid>"), []);
    }

    #[test]
    fn the_first_sender_is_the_last_hop_of_via() {
        let via = b"SIP/2.0/UDP 192.0.2.9;branch=a, SIP/2.0/TCP [2001:db8::1]:5060 ;branch=b";
        assert_eq!(first_sender(via), "2001:db8::1".parse().ok());
    }
}
