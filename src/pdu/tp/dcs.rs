//! The data coding scheme (TS 23.038 4).

use std::borrow::Cow;

/// How user data is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Alphabet {
    /// Text in the 7-bit alphabet.
    Gsm7,
    /// Octets that are not text.
    EightBit,
    /// Text in UTF-16, high octet first.
    Ucs2,
}

impl Alphabet {
    /// `gsm7`, `8bit` or `ucs2`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Gsm7 => "gsm7",
            Self::EightBit => "8bit",
            Self::Ucs2 => "ucs2",
        }
    }

    pub(crate) const fn words(self) -> &'static str {
        match self {
            Self::Gsm7 => "7-bit alphabet",
            Self::EightBit => "8-bit data",
            Self::Ucs2 => "UCS-2",
        }
    }
}

/// The octet TP-DCS.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Dcs(pub u8);

impl Dcs {
    /// In the general coding group, with a message class of 0 to 3 or none.
    pub fn new(alphabet: Alphabet, class: Option<u8>) -> Self {
        Self((alphabet as u8) << 2 | class.map_or(0, |class| 0x10 | class & 3))
    }

    /// Every reserved coding is read as the 7-bit alphabet.
    pub const fn alphabet(self) -> Alphabet {
        match (self.0 >> 4, self.0 >> 2 & 3) {
            (0..=7, 1) | (0xf, 1 | 3) => Alphabet::EightBit,
            (0..=7, 2) | (0xe, _) => Alphabet::Ucs2,
            _ => Alphabet::Gsm7,
        }
    }

    /// 0 is shown at once, 1 is for the phone, 2 for the SIM, 3 for attached equipment.
    pub const fn class(self) -> Option<u8> {
        match self.0 >> 4 {
            1 | 3 | 5 | 7 | 0xf => Some(self.0 & 3),
            _ => None,
        }
    }

    /// Whether the user data is compressed as in TS 23.042.
    pub const fn is_compressed(self) -> bool {
        self.0 & 0xa0 == 0x20
    }

    /// Whether TP-UDL counts septets rather than octets.
    pub(crate) fn counts_septets(self) -> bool {
        self.alphabet() == Alphabet::Gsm7 && !self.is_compressed()
    }

    pub(crate) fn is_text(self) -> bool {
        self.alphabet() != Alphabet::EightBit && !self.is_compressed()
    }

    /// In the groups for waiting messages: their kind, and whether there are any.
    pub(crate) fn waiting(self) -> Option<(usize, bool)> {
        matches!(self.0 >> 4, 0xc..=0xe).then_some((usize::from(self.0 & 3), self.0 & 8 != 0))
    }

    pub(crate) const fn is_reserved(self) -> bool {
        match self.0 >> 4 {
            0..=7 => self.0 & 0x0c == 0x0c,
            8..=0xb => true,
            0xc..=0xe => self.0 & 0x04 != 0,
            _ => self.0 & 0x08 != 0,
        }
    }

    pub(crate) fn words(self) -> Cow<'static, str> {
        const CLASSES: [&str; 4] = [
            ", class 0: shown at once",
            ", class 1: for the phone",
            ", class 2: for the SIM",
            ", class 3: for attached equipment",
        ];
        const WAITING: [&str; 4] = [", voicemail", ", fax", ", e-mail", ", other message"];
        let mut words = Cow::Borrowed(self.alphabet().words());
        let group = self.0 >> 4;
        if self.is_compressed() {
            words += ", compressed";
        }
        if let Some(class) = self.class() {
            words += CLASSES[usize::from(class)];
        }
        if let 4..=7 = group {
            words += ", deleted after reading";
        }
        if let 0xc..=0xe = group {
            words += WAITING[usize::from(self.0 & 3)];
            words += if self.0 & 8 == 0 {
                " no longer waiting"
            } else {
                " waiting"
            };
            words += if group == 0xc {
                ", text may be discarded"
            } else {
                ", text is stored"
            };
        }
        if self.is_reserved() {
            words += ", reserved coding";
        }
        words
    }
}
