//! Hex in a line: the words that are hex, and the runs that they form.

use std::ops::Range;

/// What may stand between the groups of one PDU.
pub(crate) const SEPARATORS: &str = " ,:;-._|%\\$";
/// What may stand around a line of hex: quotes, brackets, prompts, list marks, line joiners.
const SURROUNDINGS: &str = " ,;.\"'`()[]{}<>*+-\\|$%=";

/// What people write over the digits that they keep to themselves.
pub(crate) const MASKS: [char; 4] = ['X', 'x', '*', '?'];

/// A masked digit keeps its place as `A`, which a number shows as `*`.
pub(crate) fn unmasked(digits: &str) -> String {
    digits.replace(MASKS, "A")
}

/// Hex digits alone, in pairs, to octets.
pub(crate) fn plain(text: &str, octets: &mut Vec<u8>) -> bool {
    octets.resize(text.len() / 2, 0);
    !text.is_empty() && hex::decode_to_slice(text, octets).is_ok()
}

/// A word that is one octet, such as `1e`, `0x1E,` or `9`.
pub(crate) fn octet(word: &str) -> Option<u8> {
    let digits = digits_of(word.trim_end_matches(','))?;
    u8::from_str_radix(digits, 16)
        .ok()
        .filter(|_| digits.len() <= 2)
}

/// The digits of a word that is hex, with or without `0x`, the `x` of `\x`, or a final `h`.
fn digits_of(word: &str) -> Option<&str> {
    let bare = ["0x", "0X", "x"]
        .iter()
        .find_map(|prefix| word.strip_prefix(prefix));
    let bare = bare
        .or(word.strip_suffix(['h', 'H']).filter(|bare| bare.len() == 2))
        .unwrap_or(word);
    (!bare.is_empty() && bare.bytes().all(|c| c.is_ascii_hexdigit())).then_some(bare)
}

/// The places of the runs of letters and digits.
pub(crate) fn words(line: &str) -> impl Iterator<Item = Range<usize>> {
    let words = line
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.map(|word| {
        let start = word.as_ptr().addr() - line.as_ptr().addr();
        start..start + word.len()
    })
}

/// One word of hex.
#[derive(Clone, Debug)]
pub(crate) struct Group<'a> {
    pub digits: &'a str,
    /// Of the whole word, in the line.
    pub place: Range<usize>,
}

/// The stretches of the line in which only separators lie between words of hex.
pub(crate) fn runs(line: &str) -> Vec<Vec<Group<'_>>> {
    let mut runs: Vec<Vec<Group<'_>>> = Vec::new();
    for place in words(line) {
        let Some(digits) = digits_of(&line[place.clone()]) else {
            continue;
        };
        let follows = |run: &&mut Vec<Group<'_>>| {
            let gap = run
                .last()
                .map_or("", |last| &line[last.place.end..place.start]);
            gap.chars().all(|c| SEPARATORS.contains(c))
        };
        match runs.last_mut().filter(follows) {
            Some(run) => run.push(Group { digits, place }),
            None => runs.push(vec![Group { digits, place }]),
        }
    }
    runs
}

/// The groups of a line that holds nothing but hex, its separators and its surroundings.
pub(crate) fn whole_line(line: &str) -> Option<Vec<Group<'_>>> {
    let is_layout =
        |c: char| c.is_alphanumeric() || SEPARATORS.contains(c) || SURROUNDINGS.contains(c);
    let group = |place: Range<usize>| {
        Some(Group {
            digits: digits_of(&line[place.clone()])?,
            place,
        })
    };
    let groups: Vec<_> = words(line).map(group).collect::<Option<_>>()?;
    (!groups.is_empty() && line.chars().all(is_layout)).then_some(groups)
}

/// Whether only surroundings are left of the line from here.
pub(crate) fn ends_line(rest: &str) -> bool {
    rest.chars().all(|c| SURROUNDINGS.contains(c))
}

pub(crate) fn joined(groups: &[Group<'_>]) -> String {
    groups.iter().map(|group| group.digits).collect()
}

/// The digits where each group is one octet, and may have lost its leading zero.
pub(crate) fn padded(groups: &[Group<'_>]) -> Option<String> {
    let pad =
        |group: &Group<'_>| (group.digits.len() <= 2).then(|| format!("{:0>2}", group.digits));
    groups.iter().map(pad).collect()
}

/// The whole octets at the start of these hex digits.
pub(crate) fn octets(digits: &str) -> Vec<u8> {
    hex::decode(&digits[..digits.len() & !1]).unwrap_or_default()
}

/// The column, from 1, of a place in the line.
pub(crate) fn column(line: &str, at: usize) -> usize {
    line[..at].chars().count() + 1
}

/// Says where the digit is missing, as far as the grouping shows it.
pub(crate) fn odd_digit(line: &str, groups: &[Group<'_>]) -> String {
    let count = joined(groups).len();
    let odd = groups.iter().find(|group| group.digits.len() % 2 == 1);
    let place = match odd {
        Some(group) if groups.len() > 1 => format!(
            "the group at column {} is uneven",
            column(line, group.place.start)
        ),
        _ => format!(
            "the last, at column {}, has no partner",
            groups
                .last()
                .map_or(1, |last| column(line, last.place.end) - 1)
        ),
    };
    format!("an odd number of hex digits ({count}): {place}; was a digit lost in copying?")
}

/// Says what spoils a stretch that is nearly all hex, if the line has one.
pub(crate) fn stray_character(line: &str) -> Option<(Range<usize>, String)> {
    const LEAST_DIGITS: usize = 12;
    let spoilt = |place: Range<usize>| {
        let text = &line[place.clone()];
        let prefix = if text.starts_with("0x") { 2 } else { 0 };
        let is_stray = |&(at, c): &(usize, char)| {
            at >= prefix && c.is_alphanumeric() && !c.is_ascii_hexdigit()
        };
        let (at, stray) = text.char_indices().find(is_stray)?;
        let (strays, digits) = (
            text.char_indices().filter(is_stray).count(),
            text.bytes().filter(u8::is_ascii_hexdigit).count(),
        );
        let message = not_a_digit(line, place.start + at, stray);
        (digits >= LEAST_DIGITS && strays * 8 <= digits).then_some((place, message))
    };
    let is_spaced_octets = words(line).all(|word| word.len() <= 2);
    words(line)
        .find_map(spoilt)
        .or_else(|| spoilt(0..line.len()).filter(|_| is_spaced_octets))
}

/// Says what spoils a line that would be a short PDU but for one letter.
pub(crate) fn stray_in_short_line(line: &str) -> Option<String> {
    let mut strays = line
        .char_indices()
        .filter(|&(_, c)| !c.is_ascii_hexdigit() && c != ' ');
    let (at, stray) = strays
        .next()
        .filter(|(_, c)| c.is_alphabetic() && strays.next().is_none())?;
    let digits = line.bytes().filter(u8::is_ascii_digit).count();
    (digits >= 2 && words(line).all(|word| word.len().is_multiple_of(2)) && line.trim().len() >= 4)
        .then(|| not_a_digit(line, at, stray))
}

pub(crate) fn not_a_digit(line: &str, at: usize, stray: char) -> String {
    format!(
        "{stray:?} at column {} is not a hex digit",
        column(line, at)
    )
}
