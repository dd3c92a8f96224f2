//! Hex dumps: rows of an offset, octets and often their characters, as from Wireshark, tcpdump,
//! xxd, hexdump and od.

use super::hex_text;

/// A longer dump is of a file, not of a message.
const MAX_OCTETS: usize = 65_536;

#[derive(Debug)]
pub(crate) struct Dump {
    pub line: u64,
    octets: Vec<u8>,
    /// The offset of the first row.
    base: usize,
    row_length: usize,
    /// A line `*` stands for repeats of the last row.
    repeats: bool,
    /// Plain `hexdump` writes 16-bit words with the low octet first.
    swapped: bool,
}

impl Dump {
    /// The dump that this line would be the first row of.
    pub fn start(line: &str, number: u64) -> Option<Self> {
        let mut offsets = offsets(line).enumerate();
        offsets.find_map(|(index, (digits, rest))| {
            let base = usize::from_str_radix(digits, 16).ok()?;
            let stands_apart = index == 0 && (rest.starts_with(": ") || rest.starts_with("  "));
            let starts_line = line
                .trim_start()
                .trim_start_matches("0x")
                .starts_with(digits);
            let (octets, width) = row(rest)
                .filter(|_| base == 0 || (stands_apart && starts_line && base % 16 == 0))?;
            Some(Self {
                line: number,
                row_length: octets.len(),
                octets,
                base,
                repeats: false,
                swapped: digits.len() == 7 && width == 4 && !rest.starts_with(':'),
            })
        })
    }

    /// Takes the line if it is the next row.
    pub fn take(&mut self, line: &str) -> bool {
        if line.trim() == "*" {
            self.repeats = true;
            return true;
        }
        let have = self.octets.len();
        let next = offsets(line).find_map(|(digits, rest)| {
            let radixes = if digits.len() == 7 && !self.swapped {
                [8, 16, 10]
            } else {
                [16, 10, 8]
            };
            let offsets = radixes
                .into_iter()
                .filter_map(|radix| usize::from_str_radix(digits, radix).ok());
            let octets = if rest.trim().is_empty() {
                Vec::new()
            } else {
                row(rest)?.0
            };
            let follows = |&at: &usize| {
                at == have
                    || (self.repeats && at > have)
                    || (self.swapped && octets.is_empty() && at + 1 == have)
            };
            let at = offsets
                .filter_map(|at| at.checked_sub(self.base))
                .find(follows)?;
            (at <= MAX_OCTETS).then_some((at, octets))
        });
        let Some((at, octets)) = next else {
            return false;
        };
        while self.octets.len() < at {
            self.octets
                .push(self.octets[self.octets.len() - self.row_length]);
        }
        if at < have {
            // The last word of an odd length was filled with a zero, which comes first in it.
            self.octets.remove(at - 1);
        }
        self.octets.extend(octets);
        self.repeats = false;
        true
    }

    pub fn octets(&self) -> &[u8] {
        &self.octets
    }

    pub fn finish(mut self) -> Vec<u8> {
        if self.swapped {
            self.octets.chunks_exact_mut(2).for_each(<[u8]>::reverse);
        }
        self.octets
    }
}

/// The words near the start of a line that could be an offset, each with what follows it.
fn offsets(line: &str) -> impl Iterator<Item = (&str, &str)> {
    hex_text::words(line).take(24).filter_map(|place| {
        let digits = line[place.clone()].trim_start_matches("0x");
        let is_offset =
            (3..=8).contains(&digits.len()) && digits.bytes().all(|c| c.is_ascii_hexdigit());
        (is_offset && !line[..place.start].ends_with(['.', ',']))
            .then_some((digits, &line[place.end..]))
    })
}

/// The octets of one row, and the width of their groups.
fn row(text: &str) -> Option<(Vec<u8>, usize)> {
    let text = text.trim_start_matches([':', ']', ' ', '-', '|']);
    let run = hex_text::runs(text)
        .into_iter()
        .next()
        .filter(|run| run[0].place.start == 0)?;
    let width = run[0].digits.len();
    let fits = |group: &&hex_text::Group<'_>| {
        group.digits.len() <= width && group.digits.len().is_multiple_of(2)
    };
    let groups = &run[..run.iter().take(64).take_while(fits).count()];
    // The column of characters can itself look like hex. It shows where the octets end.
    let shown_by_the_rest = |&count: &usize| {
        let rest = text[groups[count - 1].place.end..].trim();
        let octets = hex_text::octets(&hex_text::joined(&groups[..count]));
        !rest.is_empty()
            && rest
                .bytes()
                .filter(u8::is_ascii_alphanumeric)
                .eq(octets.into_iter().filter(u8::is_ascii_alphanumeric))
    };
    let before_a_gap = groups
        .windows(2)
        .position(|pair| pair[1].place.start - pair[0].place.end > 3);
    let count = (1..=groups.len())
        .rev()
        .find(shown_by_the_rest)
        .unwrap_or(before_a_gap.map_or(groups.len(), |at| at + 1));
    (count > 0 && width <= 8)
        .then(|| (hex_text::octets(&hex_text::joined(&groups[..count])), width))
}
