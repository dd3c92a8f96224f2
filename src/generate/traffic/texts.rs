//! What synthetic messages say.

use std::fmt::Write;

use fastrand::Rng;

#[rustfmt::skip]
const PLAIN: [&str; 32] = [
    "see", "you", "at", "the", "station", "before", "nine", "running", "late", "call", "me", "when",
    "parcel", "arrives", "tomorrow", "thanks", "for", "lunch", "your", "code", "is", "ready", "bring",
    "keys", "and", "12€", "déjà", "Grüße", "{urgent}", "platform", "4b", "ok?",
];
#[rustfmt::skip]
const WIDE: [&str; 12] = [
    "привет", "завтра", "спасибо", "καλημέρα", "你好", "明天见", "ありがとう", "dziękuję", "👍", "at", "nine", "ok",
];

/// Most are short and in the 7-bit alphabet. One in seven needs UCS-2, and one in twelve is long.
/// The serial number makes each differ from all others.
pub(super) fn text(serial: u64, may_be_long: bool, random: &mut Rng) -> String {
    let (words, one_part) = if random.u8(..7) == 0 {
        (&WIDE[..], 70)
    } else {
        (&PLAIN[..], 160)
    };
    // Even if every character counted twice, the shorter kind would fit one part.
    let length = match may_be_long && random.u8(..12) == 0 {
        true => random.u32(one_part + 1..one_part * 5 / 2),
        false => random.u32(24..one_part / 2),
    };
    let mut text = format!("{serial}:");
    while text.chars().count() < length as usize {
        _ = write!(
            text,
            " {}",
            words[random.u32(..words.len() as u32) as usize]
        );
    }
    text.chars().take(length as usize).collect()
}
