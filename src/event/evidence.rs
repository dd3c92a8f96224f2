//! What the lower layers notice about the capture itself.

use crate::base::time::Span;

/// Frames that are this close may be swapped, and the clocks of two directions may differ by this
/// much, in any capture. It is 50 ms, and a margin for time stamps that were rounded.
pub(crate) const USUAL_SKEW: Span = Span::millis(55);

/// About one path, unless it says otherwise. The tracker weighs it in `track/trust.rs`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Evidence {
    /// Messages were lost, cut or unreadable somewhere before the current frame.
    Gap,
    /// What a gap lacked has come after all, too late to be put in its place.
    GapFilled,
    /// Its sequence numbers have holes throughout, as a display filter leaves them.
    Filtered,
    /// Whether all frames of the whole capture so far hold an RPDU or a TPDU. A filter on SMS
    /// leaves no acknowledgement, no response and no set-up.
    OnlySms(bool),
    /// It has been seen in both directions, even if a conversation on it has not.
    TwoWay,
    /// Something was acknowledged this long before it was sent.
    Skew(Span),
    /// It is a script, whose order is what its author meant.
    Written,
}

/// Counts the holes in a sequence, to tell a filter from loss.
#[derive(Default)]
pub(crate) struct Holes {
    numbers: u32,
    holes: u32,
    is_reported: bool,
}

impl Holes {
    /// Random loss of a few percent stays below both.
    const FEWEST: u32 = 6;
    const ONE_IN: u32 = 6;

    #[inline]
    pub fn count_number(&mut self) {
        self.numbers = self.numbers.saturating_add(1);
    }

    /// Returns [`Evidence::Filtered`] when there first are enough.
    pub fn count_hole(&mut self) -> Option<Evidence> {
        self.holes = self.holes.saturating_add(1);
        let is_filtered = self.holes >= Self::FEWEST.max(self.numbers / Self::ONE_IN);
        (is_filtered && !std::mem::replace(&mut self.is_reported, true))
            .then_some(Evidence::Filtered)
    }
}
