//! The character tables of TS 23.038 6.2.1 and annex A.

use super::Language;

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

/// Spanish has no locking shift table.
pub(super) fn locking(language: Option<Language>) -> &'static Table {
    &LOCKING[language.map_or(0, |language| language as usize)]
}

pub(super) fn single(language: Option<Language>) -> &'static Table {
    &SINGLE[language.map_or(0, |language| language as usize)]
}

/// `table` with other characters at these codes.
const fn changed(mut table: Table, changes: &[(usize, char)]) -> Table {
    let mut index = 0;
    while index < changes.len() {
        table[changes[index].0] = Some(changes[index].1);
        index += 1;
    }
    table
}

/// In a frame, a code that each language fills with a letter of its own.
const SLOT: char = '□';

/// The frame with its slots filled in order from runs of code points: first and last. The code
/// points in `gaps`, and the slots left over, get no character.
const fn filled(mut frame: Table, runs: &[(u32, u32)], gaps: &[u32]) -> Table {
    let (mut code, mut run, mut step) = (0, 0, 0);
    while code < frame.len() {
        if matches!(frame[code], Some(SLOT)) {
            frame[code] = None;
            if run < runs.len() {
                let point = runs[run].0 + step;
                if point != 0 && !holds(gaps, point & 0x7f) {
                    frame[code] = char::from_u32(point);
                }
                (run, step) = if point == runs[run].1 {
                    (run + 1, 0)
                } else {
                    (run, step + 1)
                };
            }
        }
        code += 1;
    }
    assert!(run == runs.len(), "more letters than slots");
    frame
}

const fn holds(list: &[u32], wanted: u32) -> bool {
    matches!(list, [first, rest @ ..] if *first == wanted || holds(rest, wanted))
}

/// Unicode lays out the Indian scripts alike, and the locking shift tables follow it: the same
/// places in each block, less the `gaps` that a script lacks, and then six further letters.
const fn indic(block: u32, gaps: &[u32], further: [u32; 6]) -> Table {
    let mut runs = [(0, 0); 9];
    (runs[0], runs[1], runs[2]) = (
        (block + 0x01, block + 0x03),
        (block + 0x05, block + 0x39),
        (block + 0x3c, block + 0x4d),
    );
    let mut index = 0;
    while index < further.len() {
        runs[3 + index] = (block + further[index], block + further[index]);
        index += 1;
    }
    filled(LOCKING_FRAME, &runs, gaps)
}

const DEFAULT: Table = table([
    "@£$¥èéùìòÇ\nØø\rÅå",
    "Δ_ΦΓΛΩΠΨΣΘΞ·ÆæßÉ",
    " !\"#¤%&'()*+,-./",
    "0123456789:;<=>?",
    "¡ABCDEFGHIJKLMNO",
    "PQRSTUVWXYZÄÖÑÜ§",
    "¿abcdefghijklmno",
    "pqrstuvwxyzäöñüà",
]);

const EXTENSION: Table = table([
    "··········\x0c·····",
    "····^···········",
    "········{}·····\\",
    "············[~]·",
    "|···············",
    "················",
    "·····€··········",
    "················",
]);

const LOCKING_FRAME: Table = table([
    "□□□□□□□□□□\n□□\r□□",
    "□□□□□□□□□□□·□□□□",
    " !□□□□□□)(□□,□.□",
    "0123456789:;□□□?",
    "□□□□□□□□□□□□□□□□",
    "□□□□□□□□□□□□□□□□",
    "□abcdefghijklmno",
    "pqrstuvwxyz□□□□□",
]);

const SINGLE_FRAME: Table = table([
    "@£$¥¿\"¤%&'\x0c*+·-/",
    "<=>¡^¡_#*□□·□□□□",
    "□□□□□□□□{}□□□□□\\",
    "□□□□□□□□□□□□[~]□",
    "|ABCDEFGHIJKLMNO",
    "PQRSTUVWXYZ·····",
    "·····€··········",
    "················",
]);

/// By language code.
#[rustfmt::skip]
static LOCKING: [Table; 14] = [
    DEFAULT,
    // Turkish
    changed(DEFAULT, &[(0x04, '€'), (0x07, 'ı'), (0x0b, 'Ğ'), (0x0c, 'ğ'), (0x1c, 'Ş'), (0x1d, 'ş'),
        (0x40, 'İ'), (0x60, 'ç')]),
    // Spanish
    DEFAULT,
    // Portuguese
    changed(DEFAULT, &[(0x04, 'ê'), (0x06, 'ú'), (0x07, 'í'), (0x08, 'ó'), (0x09, 'ç'), (0x0b, 'Ô'),
        (0x0c, 'ô'), (0x0e, 'Á'), (0x0f, 'á'), (0x12, 'ª'), (0x13, 'Ç'), (0x14, 'À'), (0x15, '∞'),
        (0x16, '^'), (0x17, '\\'), (0x18, '€'), (0x19, 'Ó'), (0x1a, '|'), (0x1c, 'Â'), (0x1d, 'â'),
        (0x1e, 'Ê'), (0x24, 'º'), (0x40, 'Í'), (0x5b, 'Ã'), (0x5c, 'Õ'), (0x5d, 'Ú'), (0x60, '~'),
        (0x7b, 'ã'), (0x7c, 'õ'), (0x7d, '`')]),
    // Bengali
    indic(0x980, &[0x0d, 0x0e, 0x11, 0x12, 0x29, 0x31, 0x33, 0x34, 0x35, 0x45, 0x46, 0x49,
        0x4a], [0x4e, 0x57, 0x5c, 0x5d, 0x70, 0x71]),
    // Gujarati
    indic(0xa80, &[0x0e, 0x12, 0x29, 0x31, 0x34, 0x46, 0x4a], [0x50, 0x60, 0x61, 0x62, 0x63, 0x71]),
    // Hindi
    indic(0x900, &[], [0x50, 0x72, 0x7b, 0x7c, 0x7e, 0x7f]),
    // Kannada
    indic(0xc80, &[0x01, 0x0d, 0x11, 0x29, 0x34, 0x45, 0x49], [0x55, 0x56, 0x60, 0x61, 0x62, 0x63]),
    // Malayalam
    indic(0xd00, &[0x01, 0x0d, 0x11, 0x29, 0x3c, 0x45, 0x49], [0x57, 0x60, 0x61, 0x62, 0x63, 0x79]),
    // Oriya
    indic(0xb00, &[0x0d, 0x0e, 0x11, 0x12, 0x29, 0x31, 0x34, 0x45, 0x46, 0x49, 0x4a], [0x56, 0x57,
        0x60, 0x61, 0x62, 0x63]),
    // Punjabi
    indic(0xa00, &[0x0b, 0x0c, 0x0d, 0x0e, 0x11, 0x12, 0x29, 0x31, 0x34, 0x37, 0x3d, 0x43, 0x44,
        0x45, 0x46, 0x49, 0x4a], [0x51, 0x70, 0x71, 0x72, 0x73, 0x74]),
    // Tamil
    indic(0xb80, &[0x01, 0x0b, 0x0c, 0x0d, 0x11, 0x16, 0x17, 0x18, 0x1b, 0x1d, 0x20, 0x21, 0x22,
        0x25, 0x26, 0x27, 0x2b, 0x2c, 0x2d, 0x3c, 0x3d, 0x43, 0x44, 0x45, 0x49], [0x50, 0x57, 0x70,
        0x71, 0x72, 0x79]),
    // Telugu
    indic(0xc00, &[0x0d, 0x11, 0x29, 0x34, 0x3c, 0x45, 0x49], [0x55, 0x56, 0x60, 0x61, 0x62, 0x63]),
    // Urdu
    filled(LOCKING_FRAME, &[(0x627, 0x627), (0x622, 0x622), (0x628, 0x628), (0x67b, 0x67b),
        (0x680, 0x680), (0x67e, 0x67e), (0x6a6, 0x6a6), (0x62a, 0x62a), (0x6c2, 0x6c2),
        (0x67f, 0x67f), (0x679, 0x679), (0x67d, 0x67d), (0x67a, 0x67a), (0x67c, 0x67c),
        (0x62b, 0x62c), (0x681, 0x681), (0x684, 0x684), (0x683, 0x683), (0x685, 0x687),
        (0x62d, 0x62f), (0x68c, 0x68c), (0x688, 0x68a), (0x68f, 0x68f), (0x68d, 0x68d),
        (0x630, 0x631), (0x691, 0x691), (0x693, 0x693), (0x699, 0x699), (0x632, 0x632),
        (0x696, 0x696), (0x698, 0x698), (0x69a, 0x69a), (0x633, 0x639), (0x641, 0x642),
        (0x6a9, 0x6ab), (0x6af, 0x6af), (0x6b3, 0x6b3), (0x6b1, 0x6b1), (0x644, 0x646),
        (0x6ba, 0x6bc), (0x648, 0x648), (0x6c4, 0x6c4), (0x6d5, 0x6d5), (0x6c1, 0x6c1),
        (0x6be, 0x6be), (0x621, 0x621), (0x6cc, 0x6cc), (0x6d0, 0x6d0), (0x6d2, 0x6d2),
        (0x64d, 0x64d), (0x650, 0x650), (0x64f, 0x64f), (0x657, 0x657), (0x654, 0x655),
        (0x651, 0x651), (0x653, 0x653), (0x656, 0x656), (0x670, 0x670)], &[]),
];

/// By language code.
#[rustfmt::skip]
static SINGLE: [Table; 14] = [
    EXTENSION,
    // Turkish
    changed(EXTENSION, &[(0x47, 'Ğ'), (0x49, 'İ'), (0x53, 'Ş'), (0x63, 'ç'), (0x67, 'ğ'),
        (0x69, 'ı'), (0x73, 'ş')]),
    // Spanish
    changed(EXTENSION, &[(0x09, 'ç'), (0x41, 'Á'), (0x49, 'Í'), (0x4f, 'Ó'), (0x55, 'Ú'),
        (0x61, 'á'), (0x69, 'í'), (0x6f, 'ó'), (0x75, 'ú')]),
    // Portuguese
    changed(EXTENSION, &[(0x05, 'ê'), (0x09, 'ç'), (0x0b, 'Ô'), (0x0c, 'ô'), (0x0e, 'Á'),
        (0x0f, 'á'), (0x12, 'Φ'), (0x13, 'Γ'), (0x15, 'Ω'), (0x16, 'Π'), (0x17, 'Ψ'), (0x18, 'Σ'),
        (0x19, 'Θ'), (0x1f, 'Ê'), (0x41, 'À'), (0x49, 'Í'), (0x4f, 'Ó'), (0x55, 'Ú'), (0x5b, 'Ã'),
        (0x5c, 'Õ'), (0x61, 'Â'), (0x69, 'í'), (0x6f, 'ó'), (0x75, 'ú'), (0x7b, 'ã'), (0x7c, 'õ'),
        (0x7f, 'â')]),
    // Bengali
    filled(SINGLE_FRAME, &[(0x9e6, 0x9ef), (0x9df, 0x9e3), (0x9f2, 0x9fa)], &[]),
    // Gujarati
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xae6, 0xaef)], &[]),
    // Hindi
    filled(SINGLE_FRAME, &[(0x964, 0x96f), (0x951, 0x954), (0x958, 0x963), (0x970, 0x971)], &[]),
    // Kannada
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xce6, 0xcef), (0xcde, 0xcde), (0xcf1, 0xcf2)], &[]),
    // Malayalam
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xd66, 0xd75), (0xd7a, 0xd7f)], &[]),
    // Oriya
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xb66, 0xb6f), (0xb5c, 0xb5d), (0xb5f, 0xb5f),
        (0xb70, 0xb71)], &[]),
    // Punjabi
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xa66, 0xa6f), (0xa59, 0xa5c), (0xa5e, 0xa5e),
        (0xa75, 0xa75)], &[]),
    // Tamil
    filled(SINGLE_FRAME, &[(0x964, 0x965), (0xbe6, 0xbef), (0xbf3, 0xbf8), (0xbfa, 0xbfa)], &[]),
    // Telugu
    filled(SINGLE_FRAME, &[(0, 0), (0, 0), (0xc66, 0xc6f), (0xc58, 0xc59), (0xc78, 0xc7f)], &[]),
    // Urdu
    filled(SINGLE_FRAME, &[(0x600, 0x601), (0x6f0, 0x6f9), (0x60c, 0x614), (0x61b, 0x61b),
        (0x61f, 0x61f), (0x640, 0x640), (0x652, 0x652), (0x658, 0x658), (0x66b, 0x66c),
        (0x672, 0x673), (0x6cd, 0x6cd), (0x6d4, 0x6d4)], &[]),
];
