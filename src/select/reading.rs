//! How the octets that a transfer keeps are to be read.

use crate::Direction;
use crate::pdu::stack::{Layer, Reading};
use crate::track::{Kind, Step, StepKind, Transfer};

impl Step {
    /// `None` where its octets are no PDU that has fields.
    pub fn reading(&self) -> Option<Reading> {
        let layer = match self.kind {
            StepKind::Cp => Layer::Cp,
            StepKind::Rp => Layer::Rp,
            StepKind::At => Layer::At,
            StepKind::Tcap => Layer::Map,
            StepKind::Smpp => Layer::Smpp,
            _ => return None,
        };
        Some(Reading::new(layer, self.direction))
    }
}

impl Transfer {
    /// For the TPDU of its request.
    pub fn tpdu_reading(&self) -> Reading {
        let direction = match self.kind {
            Kind::Mt => Direction::Down,
            _ => Direction::Up,
        };
        Reading::new(Layer::Tpdu, Some(direction))
    }
}
