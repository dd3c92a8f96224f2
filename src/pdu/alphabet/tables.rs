//! The character tables of TS 23.038 6.2.1 and annex A.

/// A language with tables of its own in the 7-bit alphabet (TS 23.038 6.2.1.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Language {
    Turkish = 1,
    Spanish,
    Portuguese,
    Bengali,
    Gujarati,
    Hindi,
    Kannada,
    Malayalam,
    Oriya,
    Punjabi,
    Tamil,
    Telugu,
    Urdu,
}

impl Language {
    pub(crate) const ALL: [Self; 13] = [
        Self::Turkish,
        Self::Spanish,
        Self::Portuguese,
        Self::Bengali,
        Self::Gujarati,
        Self::Hindi,
        Self::Kannada,
        Self::Malayalam,
        Self::Oriya,
        Self::Punjabi,
        Self::Tamil,
        Self::Telugu,
        Self::Urdu,
    ];

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL
            .into_iter()
            .find(|&language| language as u8 == code)
    }

    /// Its name in English.
    pub const fn name(self) -> &'static str {
        const NAMES: [&str; 13] = [
            "Turkish",
            "Spanish",
            "Portuguese",
            "Bengali",
            "Gujarati",
            "Hindi",
            "Kannada",
            "Malayalam",
            "Oriya",
            "Punjabi",
            "Tamil",
            "Telugu",
            "Urdu",
        ];
        NAMES[self as usize - 1]
    }
}

type Table = [Option<char>; 128];

/// In a row below, a code with no character.
const GAP: char = '·';

/// Spreads eight rows of sixteen characters, at compile time.
const fn table(rows: [&str; 8]) -> Table {
    let mut table = [None; 128];
    let mut row = 0;
    while row < 8 {
        let (utf8, mut at, mut column) = (rows[row].as_bytes(), 0, 0);
        while at < utf8.len() {
            let lead = utf8[at];
            let end = at
                + if lead < 0x80 {
                    1
                } else {
                    lead.leading_ones() as usize
                };
            let mut point = (lead & (0x7f >> lead.leading_ones())) as u32;
            at += 1;
            while at < end {
                point = point << 6 | (utf8[at] & 0x3f) as u32;
                at += 1;
            }
            if point != GAP as u32 {
                table[row * 16 + column] = char::from_u32(point);
            }
            column += 1;
        }
        assert!(column == 16, "a row has sixteen characters");
        row += 1;
    }
    table
}

pub(super) fn locking(_language: Option<Language>) -> &'static Table {
    &DEFAULT
}

pub(super) fn single(_language: Option<Language>) -> &'static Table {
    &EXTENSION
}

static DEFAULT: Table = table([
    "@£$¥èéùìòÇ\nØø\rÅå",
    "Δ_ΦΓΛΩΠΨΣΘΞ·ÆæßÉ",
    " !\"#¤%&'()*+,-./",
    "0123456789:;<=>?",
    "¡ABCDEFGHIJKLMNO",
    "PQRSTUVWXYZÄÖÑÜ§",
    "¿abcdefghijklmno",
    "pqrstuvwxyzäöñüà",
]);

static EXTENSION: Table = table([
    "··········\x0c·····",
    "····^···········",
    "········{}·····\\",
    "············[~]·",
    "|···············",
    "················",
    "·····€··········",
    "················",
]);
