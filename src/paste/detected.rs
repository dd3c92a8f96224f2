//! One reading of some octets, and how sure it is.

use std::ops::Range;

use super::evidence::{CONVINCING, Fit, RECOGNISED};
use crate::Direction;
use crate::pdu::alphabet::Charset;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::Container;

/// What the user has said about the octets. The rest is detected.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hints {
    pub layer: Option<Layer>,
    pub direction: Option<Direction>,
    pub container: Option<Container>,
    /// What data_coding 0 means in SMPP.
    pub smpp_alphabet: Option<Charset>,
}

#[derive(Clone, Debug)]
pub(crate) struct Detected {
    pub reading: Reading,
    /// Where the PDU lies in the octets.
    pub range: Range<usize>,
    /// What is around it, such as `EPS NAS`.
    pub wrapper: Option<&'static str>,
    /// Another reading that is as good.
    pub rival: Option<Reading>,
    fit: Fit,
}

impl Detected {
    /// Reads the octets in one given way.
    pub(super) fn of(octets: &[u8], range: Range<usize>, reading: Reading) -> Self {
        let fit = Fit::of(&octets[range.clone()], reading);
        Self {
            reading,
            range,
            wrapper: None,
            rival: None,
            fit,
        }
    }

    /// For octets that are known to be something else.
    pub(super) fn refuted(mut self) -> Self {
        self.fit.evidence = 0;
        self
    }

    pub(super) fn score(&self) -> i32 {
        self.fit.evidence - self.fit.penalty
    }

    /// Some layer makes sense of the start, at least.
    pub fn is_recognised(&self) -> bool {
        self.fit.evidence >= RECOGNISED + self.fit.doubt && self.score() > -RECOGNISED
    }

    /// It is no accident, though it may be cut or broken.
    pub fn is_convincing(&self) -> bool {
        self.fit.evidence >= CONVINCING.max(RECOGNISED + self.fit.doubt) && self.score() > 0
    }

    /// Nothing is missing from it.
    pub(super) fn is_whole(&self) -> bool {
        !self.fit.has_error
    }

    /// Nothing is missing, and nothing is left over.
    pub(super) fn is_exact(&self) -> bool {
        !self.fit.has_error && !self.fit.is_loose
    }
}
