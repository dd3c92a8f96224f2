//! The national languages of the 7-bit alphabet.

/// A language with tables of its own in the 7-bit alphabet (TS 23.038 6.2.1.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// Language code 1.
    Turkish = 1,
    /// Language code 2.
    Spanish,
    /// Language code 3.
    Portuguese,
    /// Language code 4.
    Bengali,
    /// Language code 5.
    Gujarati,
    /// Language code 6.
    Hindi,
    /// Language code 7.
    Kannada,
    /// Language code 8.
    Malayalam,
    /// Language code 9.
    Oriya,
    /// Language code 10.
    Punjabi,
    /// Language code 11.
    Tamil,
    /// Language code 12.
    Telugu,
    /// Language code 13.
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
