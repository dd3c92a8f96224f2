//! Tells text in UCS-2 from other octets.

/// Characters of one alphabet that chance would hardly give.
const LEAST_ALPHABETIC: usize = 3;
/// A third of all code units are ideographs or Hangul, so it takes more of those.
const LEAST_IDEOGRAPHIC: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    /// ASCII, punctuation and symbols, which go with any script.
    Common,
    /// A letter, with the high octet that its alphabet has.
    Alphabetic(u32),
    Ideographic,
}

fn class(character: char) -> Option<Class> {
    Some(match u32::from(character) {
        0x09 | 0x0a | 0x0d | 0x20..=0x7e | 0xa0..=0x17f => Class::Common,
        0x2000..=0x21ff | 0x2460..=0x27bf | 0x2b50 | 0x3000..=0x30ff => Class::Common,
        0xfe0f | 0xfeff | 0xff01..=0xff5e | 0x1f000..=0x1faff => Class::Common,
        // Vietnamese and Romanian letters, and combining accents.
        0x1a0..=0x1b0 | 0x218..=0x21b | 0x259 | 0x300..=0x323 | 0x1ea0..=0x1ef9 => Class::Common,
        unit @ (0x384..=0x3ce | 0x401..=0x4ff | 0x531..=0x5f4 | 0x60c..=0x6ff) => {
            Class::Alphabetic(unit >> 8)
        }
        unit @ (0x900..=0xeff | 0x1000..=0x10ff | 0x1200..=0x12ff | 0x1780..=0x17ff) => {
            Class::Alphabetic(unit >> 8)
        }
        0x4e00..=0x9fa5 | 0xac00..=0xd7a3 => Class::Ideographic,
        _ => return None,
    })
}

/// The text, if the octets are whole UTF-16 with the high octet first.
pub(crate) fn decode(octets: &[u8]) -> Option<String> {
    let (units, []) = octets.as_chunks() else {
        return None;
    };
    let units = units.iter().map(|&unit| u16::from_be_bytes(unit));
    char::decode_utf16(units).collect::<Result<_, _>>().ok()
}

/// Whether the octets by themselves show that they are a text in one script.
pub(crate) fn is_evident(octets: &[u8]) -> bool {
    let Some(text) = decode(octets) else {
        return false;
    };
    let Some(classes) = text.chars().map(class).collect::<Option<Vec<_>>>() else {
        return false;
    };
    let mut letters = classes.iter().filter(|&&class| class != Class::Common);
    let script = letters.next();
    if letters.any(|class| Some(class) != script) {
        return false;
    }
    let ideographs = classes.iter().filter(|&&it| it == Class::Ideographic);
    let ideographs = ideographs.count();
    let others = classes.len() - ideographs;
    // Any two letters of ASCII read as an ideograph, and a digit or a space as a symbol.
    let is_ascii = octets
        .iter()
        .all(|octet| matches!(octet, b' '..=b'~' | b'\n' | b'\r'));
    let is_enough = match ideographs {
        0 => others >= LEAST_ALPHABETIC,
        _ => ideographs + 4 * others >= LEAST_IDEOGRAPHIC,
    };
    is_enough && !is_ascii
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_text_in_one_script_is_evident() {
        for text in ["Yes", "Привет, café", "شكرا", "您的验证码是4821。", "ok 👍"]
        {
            let octets: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            assert!(is_evident(&octets), "{text}");
        }
    }

    #[test]
    fn other_octets_are_not() {
        let mixed = b"\x04\x30\x06\x28\x04\x31";
        for octets in [&b"twentyfourlettersofascii"[..], b"\x12\x34\x56\x78", mixed] {
            assert!(!is_evident(octets), "{octets:?}");
        }
    }
}
