//! short_message or message_payload: its header, and the alphabet of its text (5.2.12, 5.2.19).

use encoding_rs::{EUC_JP, EUC_KR, ISO_2022_JP, ISO_8859_5, ISO_8859_8, SHIFT_JIS};

use super::field;
use crate::Rule;
use crate::pdu::alphabet::{Charset, Coded};
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{Observer, Octets, Shared};
use crate::pdu::tp::{self, Alphabet, Dcs, Header};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct UserData<'a> {
    pub data_coding: u8,
    /// The UDHI bit of esm_class.
    pub has_header: bool,
    /// With the header.
    pub octets: &'a [u8],
    /// What the user says that data_coding 0 means.
    pub default: Option<Charset>,
}

/// The alphabet that a data_coding names; `None` for data that is no text.
pub(crate) fn named_charset(data_coding: u8) -> Option<Charset> {
    Some(match data_coding {
        0 => Charset::Gsm,
        1 => Charset::Ascii,
        3 => Charset::Latin1,
        5 => Charset::Other(SHIFT_JIS),
        6 => Charset::Other(ISO_8859_5),
        7 => Charset::Other(ISO_8859_8),
        8 => Charset::Ucs2,
        10 => Charset::Other(ISO_2022_JP),
        13 => Charset::Other(EUC_JP),
        14 => Charset::Other(EUC_KR),
        _ if data_coding < 16 || !Dcs(data_coding).is_text() => return None,
        _ if Dcs(data_coding).alphabet() == Alphabet::Ucs2 => Charset::Ucs2,
        _ => Charset::Gsm,
    })
}

/// The likeliest alphabet of text with one character in each octet.
pub(super) fn narrow_charset(text: &[u8], usual: Charset) -> Charset {
    // The 7-bit alphabet has letters where ASCII has controls, and `¡` and `§` for `@` and `_`.
    let is_letter = |octet: &u8| matches!(octet, 0..=0x08 | 0x0b | 0x0c | 0x0e..=0x1f);
    let is_ascii_joint = |at: usize| {
        let around = at
            .checked_sub(1)
            .and_then(|before| text.get(before..at + 2));
        around.is_some_and(|three| {
            three[0].is_ascii_alphanumeric() && three[2].is_ascii_alphanumeric()
        })
    };
    match text {
        _ if !text.is_ascii() && is_utf8(text) => Charset::Utf8,
        _ if !text.is_ascii() => Charset::Latin1,
        // A last zero may only end a C string.
        [start @ .., 0] | start if start.iter().any(is_letter) => Charset::Gsm,
        _ if memchr::memchr2_iter(b'@', b'_', text).any(is_ascii_joint) => Charset::Ascii,
        _ => usual,
    }
}

/// Whether it has characters of several octets, of which the ends of a part may cut one.
fn is_utf8(text: &[u8]) -> bool {
    let cut = text
        .iter()
        .take(3)
        .take_while(|&&octet| octet & 0xc0 == 0x80);
    let text = &text[cut.count()..];
    match str::from_utf8(text) {
        Ok(whole) => !whole.is_ascii(),
        Err(error) => error.error_len().is_none() && !text[..error.valid_up_to()].is_ascii(),
    }
}

impl<'a> UserData<'a> {
    /// The header, if there is one and it lies within the data.
    pub fn header(&self) -> Option<Header<'a>> {
        Header::at_start_of(self.octets).filter(|_| self.has_header)
    }

    /// The octets after the header.
    pub fn payload(&self) -> &'a [u8] {
        &self.octets[self.header().map_or(0, |header| header.size())..]
    }

    /// Whether data_coding leaves its alphabet to an agreement between the two sides.
    pub fn is_in_default_alphabet(&self) -> bool {
        named_charset(self.data_coding) == Some(Charset::Gsm)
    }

    pub fn charset(&self) -> Option<Charset> {
        let (named, payload) = (named_charset(self.data_coding)?, self.payload());
        Some(match (named, self.default) {
            (Charset::Gsm, Some(agreed)) => agreed,
            (Charset::Gsm | Charset::Ascii, _) => narrow_charset(payload, named),
            (Charset::Latin1, _) if is_utf8(payload) => Charset::Utf8,
            _ => named,
        })
    }

    /// The text, unless it is data or a broken header hides it.
    pub fn coded(&self) -> Option<Coded<'a>> {
        let is_hidden = self.has_header && self.header().is_none();
        Some(self.coded_as(self.charset().filter(|_| !is_hidden)?))
    }

    pub fn coded_as(&self, charset: Charset) -> Coded<'a> {
        let header = self.header();
        Coded {
            octets: self.octets,
            skipped: header.map_or(0, |header| header.size() as u16),
            charset,
            tables: header.map(|header| header.tables()).unwrap_or_default(),
        }
    }

    /// For data that is no text.
    pub(super) fn as_in_a_tpdu(&self) -> tp::UserData<'a> {
        tp::UserData {
            dcs: Dcs::new(Alphabet::EightBit, None),
            has_header: self.has_header,
            length: self.octets.len().try_into().unwrap_or(u8::MAX),
            octets: self.octets,
        }
    }

    pub(super) fn judge_header(&self, to: &mut impl Observer<'a>) {
        let header = Header::at_start_of(self.octets);
        let text = match (self.has_header, header) {
            (true, None) => format!(
                "esm_class announces a header, but none fits in {} of user data",
                Octets(self.octets.len())
            ),
            (true, Some(header)) if header.size() > 1 && header.elements().next().is_none() => {
                "esm_class announces a header, but its elements do not add up".into()
            }
            // Only the usual shapes, since text and data can begin like some header by chance.
            (false, Some(header))
                if matches!(self.octets, [5, 0, 3, ..] | [6, 8, 4, ..])
                    || header.size() <= 16 && header.ports().is_some() =>
            {
                match header.concatenation().filter(|part| part.is_valid()) {
                    Some(part) => format!(
                        "the data begins with the header of part {} of {}, but esm_class lacks the UDHI bit 0x40, so the header will be shown as text",
                        part.part, part.total
                    ),
                    None => return,
                }
            }
            _ => return,
        };
        to.raise(
            Rule::SMPP_UDH_MISMATCH,
            &field::ESM_CLASS,
            self.octets,
            format_args!("{text}"),
        );
    }

    pub(super) fn judge_coding(&self, to: &mut impl Observer<'a>) {
        let (coding, payload) = (self.data_coding, self.payload());
        let fault = match coding {
            // After a header of odd size, a sender may pad a part or cut a character in two.
            8 if payload.len() % 2 == 1 && self.header().is_none_or(|header| header.size() % 2 == 0) => {
                format!("means UCS-2, but the text has {}, an odd number", Octets(payload.len()))
            }
            0 if self.default.is_some_and(|agreed| matches!(agreed, Charset::Utf8 | Charset::Packed)) => return,
            0 | 1 | 3 if !payload.is_ascii() && is_utf8(payload) => {
                "does not mean UTF-8, but the text is in it, so each character outside ASCII will arrive as two or more wrong ones".into()
            }
            1 if !payload.is_ascii() => "means ASCII, but the text has octets above 127".into(),
            _ => return,
        };
        to.raise(
            Rule::SMPP_CODING_MISMATCH,
            &field::DATA_CODING,
            payload,
            format_args!("data_coding {coding} {fault}"),
        );
    }

    /// In JSON the header has the keys of a TPDU's, so it is shown apart.
    pub(super) fn show(&self, coded: Option<Coded<'a>>, mut to: impl Shared<'a>) {
        let (payload, is_tree) = (self.payload(), to.view() == Some(View::Tree));
        if let Some(header) = self.header().filter(|_| is_tree) {
            tp::parse::header::show(to, header);
        }
        match coded {
            Some(coded) => {
                let alphabet = || Value::Word(coded.charset.name());
                to.field(&field::TEXT, payload, Value::String(coded.text()));
                to.field(&field::ALPHABET, payload, alphabet());
                if self.is_in_default_alphabet() && self.default.is_none() && !payload.is_empty() {
                    to.field(&field::ASSUMED, &payload[..0], alphabet());
                }
            }
            None => to.octets(&field::DATA, payload),
        }
        to.field(&field::UD, payload, Value::Octets(payload));
    }
}
