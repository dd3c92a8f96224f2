//! Text whose coding is named beside it, as by SMPP's data_coding.

use encoding_rs::Encoding;

use super::{Decoder, Tables, pack, septets_in};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Charset {
    /// The 7-bit alphabet, one septet in each octet.
    Gsm,
    /// The 7-bit alphabet, packed as in a TPDU.
    Packed,
    Ascii,
    Latin1,
    Ucs2,
    Utf8,
    Other(&'static Encoding),
}

impl Charset {
    /// Those that two SMPP peers may agree on for data_coding 0.
    pub const DEFAULTS: [Self; 5] = [
        Self::Gsm,
        Self::Packed,
        Self::Ascii,
        Self::Latin1,
        Self::Utf8,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Gsm => "gsm7",
            Self::Packed => "packed",
            Self::Ascii => "ascii",
            Self::Latin1 => "latin1",
            Self::Ucs2 => "ucs2",
            Self::Utf8 => "utf8",
            Self::Other(encoding) => encoding.name(),
        }
    }

    /// Appends the text to its header. The error is the first character that this charset lacks.
    pub fn encode(self, text: &str, tables: Tables, out: &mut Vec<u8>) -> Result<(), char> {
        let narrow = |greatest: u8| {
            let octet = move |c: char| u8::try_from(c).ok().filter(|&o| o <= greatest).ok_or(c);
            text.chars().map(octet).collect::<Result<Vec<_>, _>>()
        };
        match self {
            Self::Gsm => out.extend(tables.encode(text)?),
            Self::Packed => pack(&tables.encode(text)?, out),
            Self::Ascii => out.extend(narrow(0x7f)?),
            Self::Latin1 => out.extend(narrow(0xff)?),
            Self::Ucs2 => out.extend(text.encode_utf16().flat_map(u16::to_be_bytes)),
            Self::Utf8 => out.extend(text.bytes()),
            Self::Other(encoding) => {
                let is_lacking = |c: &char| encoding.encode(c.encode_utf8(&mut [0; 4])).2;
                text.chars().find(is_lacking).map_or(Ok(()), Err)?;
                out.extend_from_slice(&encoding.encode(text).0);
            }
        }
        Ok(())
    }
}

/// Octets that hold text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Coded<'a> {
    pub octets: &'a [u8],
    /// How many of them are a header.
    pub skipped: u16,
    pub charset: Charset,
    pub tables: Tables,
}

impl<'a> Coded<'a> {
    pub fn new(octets: &'a [u8], charset: Charset) -> Self {
        Self {
            octets,
            skipped: 0,
            charset,
            tables: Tables::default(),
        }
    }

    pub fn text(&self) -> String {
        let payload = &self.octets[self.skipped.into()..];
        let mut decoder = Decoder::default();
        match self.charset {
            Charset::Gsm => decoder.unpacked(payload.iter().map(|octet| octet & 0x7f), self.tables),
            Charset::Packed => {
                // Nothing counts the septets, so seven spare bits look like a last `@`.
                let has_spare =
                    self.octets.len().is_multiple_of(7) && self.octets.last() < Some(&2);
                let count = (self.octets.len() * 8 / 7).saturating_sub(has_spare.into());
                decoder.septets(
                    self.octets,
                    septets_in(self.skipped.into())..count,
                    self.tables,
                );
            }
            Charset::Ucs2 => decoder.ucs2(payload),
            Charset::Ascii | Charset::Latin1 => {
                return encoding_rs::mem::decode_latin1(payload).into();
            }
            Charset::Utf8 => return String::from_utf8_lossy(payload).into(),
            Charset::Other(encoding) => {
                return encoding.decode_without_bom_handling(payload).0.into();
            }
        }
        decoder.finish()
    }
}
