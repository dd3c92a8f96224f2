//! Collects the hex that lines give. A PDU can go on over several, so they are joined when that
//! makes one whole.

use super::detect::detect;
use super::detected::{Detected, Hints};
use super::found::{Found, Report};
use super::wrapper;
use crate::base::hex_text;

/// Inside other text, fewer octets count as a PDU only after a label such as `RX:`.
pub(super) const SHORT: usize = 6;
/// More than any PDU has, at one octet a line.
pub(super) const MAX_PIECES: usize = 300;
pub(super) const MAX_DIGITS: usize = 4096;
/// The octets in front of a TPDU: when they come on lines of their own, the rest is a PDU by itself.
const HEADER_DIGITS: usize = 2 * 20;
/// A shorter line of decimal digits is more likely a date or a count than a broken PDU.
const NUMBER_DIGITS: usize = 18;

/// The hex digits that one line gave.
#[derive(Debug)]
pub(super) struct Piece {
    pub line: u64,
    pub digits: String,
    /// What to say if it is joined to nothing and `is_fragment`, or has an odd number of digits.
    pub complaint: String,
    /// It is no PDU by itself, but may be the rest of one.
    pub is_fragment: bool,
}

impl Piece {
    pub fn new(line: u64, octets: &[u8]) -> Self {
        Self {
            line,
            digits: hex::encode(octets),
            complaint: String::new(),
            is_fragment: false,
        }
    }
}

#[derive(Debug)]
pub(super) struct Collector {
    pub hints: Hints,
    /// The number of the line that is being read.
    pub line: u64,
    /// The pieces since the last whole PDU.
    pieces: Vec<Piece>,
}

impl Collector {
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            line: 0,
            pieces: Vec::new(),
        }
    }

    /// The reading of the octets as one flawless PDU.
    pub fn exact(&self, octets: &[u8]) -> Option<Detected> {
        Some(detect(octets, self.hints))
            .filter(|detected| detected.is_exact() && detected.is_recognised())
    }

    pub fn is_convincing(&self, octets: &[u8]) -> bool {
        detect(octets, self.hints).is_convincing()
    }

    pub fn is_empty(&self) -> bool {
        self.pieces.is_empty()
    }

    fn digits(&self) -> String {
        self.pieces
            .iter()
            .map(|piece| piece.digits.as_str())
            .collect()
    }

    pub fn push(&mut self, piece: Piece, report: &mut Report<'_>) {
        let hints = self.hints;
        let octets = hex_text::octets(&piece.digits);
        let alone = detect(&octets, hints);
        let is_whole = piece.digits.len().is_multiple_of(2)
            && alone.is_whole()
            && (hints.layer.is_some() || alone.is_recognised());
        if let Some(first) = self.pieces.first() {
            let before = self.digits();
            let digits = before.clone() + &piece.digits;
            let all = hex_text::octets(&digits);
            let together = detect(&all, hints);
            let starts_anew = alone.is_convincing() || (is_whole && alone.is_exact());
            let adds_sense = before.len() <= HEADER_DIGITS
                && together.wrapper != Some(wrapper::UNKNOWN)
                && together.score() > alone.score();
            if digits.len().is_multiple_of(2)
                && together.is_exact()
                && together.is_recognised()
                && (!starts_anew || adds_sense)
            {
                report(first.line, Found::Pdu(&all, together));
                return self.pieces.clear();
            }
            // Within a PDU, a short line can be a whole RPDU by chance: a field such as `0305`.
            let is_field = !alone.is_convincing()
                && self.pieces.len() > 1
                && together.is_convincing()
                && !together.is_whole();
            if (starts_anew && !is_field)
                || self.pieces.len() == MAX_PIECES
                || digits.len() > MAX_DIGITS
            {
                self.flush(report);
            }
        }
        match (self.is_empty(), piece.is_fragment) {
            (true, true) if piece.complaint.is_empty() => {}
            (true, false) if is_whole => report(piece.line, Found::Pdu(&octets, alone)),
            _ => self.pieces.push(piece),
        }
    }

    /// Reports what is waiting: as one broken PDU if the lines were plainly wrapped, else one by one.
    pub fn flush(&mut self, report: &mut Report<'_>) {
        let hints = self.hints;
        let digits = self.digits();
        let pieces = std::mem::take(&mut self.pieces);
        if let [first, middle @ .., last] = &pieces[..] {
            let width = first.digits.len();
            let is_even = middle.iter().all(|piece| piece.digits.len() == width)
                && last.digits.len() <= width;
            let all = hex_text::octets(&digits);
            let (together, start) = (
                detect(&all, hints),
                detect(&hex_text::octets(&first.digits), hints),
            );
            let gains =
                together.score() > start.score() || (!middle.is_empty() && start.is_convincing());
            if is_even && gains && together.is_convincing() {
                let odd = || {
                    format!(
                        "an odd number of hex digits ({}) up to line {}; was one lost in copying?",
                        digits.len(),
                        last.line
                    )
                };
                return report(
                    first.line,
                    if digits.len().is_multiple_of(2) {
                        Found::Pdu(&all, together)
                    } else {
                        Found::Unreadable(odd())
                    },
                );
            }
        }
        for piece in pieces {
            if piece.is_fragment {
                if !piece.complaint.is_empty() {
                    report(piece.line, Found::Notice(piece.complaint));
                }
                continue;
            }
            let octets = hex_text::octets(&piece.digits);
            let found = Found::certain(&octets, hints);
            let is_number = piece.digits.len() < NUMBER_DIGITS
                && piece.digits.bytes().all(|c| c.is_ascii_digit());
            let is_odd = piece.digits.len() % 2 == 1;
            report(
                piece.line,
                match found {
                    Found::Unknown(_, None) if is_number && is_odd => {
                        Found::Notice(piece.complaint)
                    }
                    Found::Unknown(_, None) if is_number => {
                        Found::Notice(format!("the digits {} are no PDU", piece.digits))
                    }
                    _ if is_odd => Found::Unreadable(piece.complaint),
                    found => found,
                },
            );
        }
    }
}
