//! The short message procedures of the core network: one model for MAP, Diameter and GSUP.

use super::ledger::Ledger;
use crate::event::{CoreMessage, Event};

#[derive(Default)]
pub(super) struct Core {}

impl Core {
    pub fn message(
        &mut self,
        _event: &Event<'_>,
        _message: &CoreMessage<'_>,
        _ledger: &mut Ledger<'_>,
    ) {
    }

    /// Fires the deadlines up to `ledger.now`. Called for every frame.
    pub fn advance(&mut self, _ledger: &mut Ledger<'_>) {}

    /// The trace has ended.
    pub fn finish(&mut self, _ledger: &mut Ledger<'_>) {}
}
