//! Serial traffic that a log shows as a hex dump.

use super::controls::ENDS;
use super::syntax::Start;
use crate::base::hex_dump::Dump;
use crate::base::hex_text;

/// Reads the rows of dumps whose octets are text.
#[derive(Debug, Default)]
pub(super) struct TextDump {
    /// The dump with offsets that the last line belonged to.
    with_offsets: Option<Dump>,
    has_shown_dialogue: bool,
}

impl TextDump {
    /// A log that dumps its traffic has it all there. Its other lines only repeat it.
    pub fn has_shown_dialogue(&self) -> bool {
        self.has_shown_dialogue
    }

    /// What is in front of the row, and its text.
    pub fn row<'l>(&mut self, line: &'l str) -> Option<(&'l str, String)> {
        if let Some(dump) = &mut self.with_offsets {
            let before = dump.octets().len();
            if dump.take(line) {
                let added = dump.octets().get(before..).unwrap_or_default();
                return Some(("", String::from_utf8_lossy(added).into_owned()));
            }
        }
        self.with_offsets = None;
        if let Some((at, octets)) = cells(line) {
            self.has_shown_dialogue = true;
            return Some((&line[..at], String::from_utf8_lossy(&octets).into_owned()));
        }
        // gammu's rows of one octet have no bar.
        let shown_last = line.trim_end().strip_suffix(|_: char| true);
        let single = shown_last.filter(|row| self.has_shown_dialogue && row.ends_with("        "));
        let may_be_row = single.is_some() || has_spaced_hex(line);
        if !may_be_row {
            return None;
        }
        if let Some(dump) = Dump::start(line, 0)
            && let Some(text) = self.dialogue(dump.octets())
        {
            self.with_offsets = Some(dump);
            return Some(("", text));
        }
        let row = single.unwrap_or(line).trim_end();
        let is_octet = |word: &&str| word.len() == 2 && word.bytes().all(|c| c.is_ascii_hexdigit());
        let count = row.rsplit(' ').take_while(is_octet).count();
        let (prefix, digits) = row.split_at(row.len() - (3 * count).checked_sub(1)?);
        let text = self.dialogue(&hex_text::octets(&digits.replace(' ', "")))?;
        // One number at the end of a remark is no row.
        (count > 1 || text.ends_with(ENDS) || single.is_some()).then_some((prefix, text))
    }

    /// The octets as text, if they are part of a dialogue and no PDU.
    fn dialogue(&mut self, octets: &[u8]) -> Option<String> {
        let text = String::from_utf8_lossy(octets);
        let is_text = text
            .chars()
            .all(|c| matches!(c, ' '..='~') || ENDS.contains(&c));
        let starts = || text.split(ENDS).filter_map(Start::of);
        self.has_shown_dialogue |=
            is_text && starts().any(|start| start.is_distinctive() || text == "AT\r");
        (is_text && self.has_shown_dialogue).then(|| text.into_owned())
    }
}

/// A cheap test before the search for a row: two words of hex in a row, or a Ctrl-Z at the end.
fn has_spaced_hex(line: &str) -> bool {
    let is_gap =
        |it: &[u8]| it[2] == b' ' && [0, 1, 3, 4].iter().all(|&at| it[at].is_ascii_hexdigit());
    line.as_bytes().windows(5).any(is_gap) || line.ends_with(" 1A") || line.ends_with(" 1a")
}

/// gammu's cells, each an octet with its character and a bar: `41A|54T|0D`.
fn cells(line: &str) -> Option<(usize, Vec<u8>)> {
    const CELL: usize = 4;
    let octet = |cell: &[u8]| {
        let [octet] = hex::decode(cell.get(..2)?).ok()?[..] else {
            return None;
        };
        let shown = cell.get(2).copied().unwrap_or(b' ');
        (shown == octet || shown == b' ').then_some(octet)
    };
    let start = line.find('|')?.checked_sub(CELL - 1)?;
    let mut octets = Vec::new();
    for cell in line.as_bytes()[start..].chunks(CELL) {
        octets.push(octet(cell)?);
        if cell.get(3) != Some(&b'|') {
            break;
        }
    }
    // A row that is set in a table has a space in every cell.
    let is_text = line.as_bytes()[start..]
        .chunks(CELL)
        .take(octets.len())
        .any(|cell| {
            cell.get(2).is_some_and(|&shown| shown != b' ')
                || octet(cell).is_some_and(|it| it == b'\r')
        });
    is_text.then_some((start, octets))
}
