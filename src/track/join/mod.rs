//! Finished transfers to short messages: legs that ran at the same time make an attempt, and
//! attempts, parts and reports make a message.

mod attempt;
mod hops;
mod joints;
mod mapping;
mod sighting;
mod thread;
mod threads;

use self::hops::Hops;
use self::sighting::Sighting;
use self::threads::Threads;
use super::Transfer;
use super::ledger::Ledger;
use crate::event::Carrier;

/// The carriers that have shown SMS so far.
#[derive(Clone, Copy, Default)]
struct Carriers {
    radio: u16,
    core: u16,
}

impl Carriers {
    /// Whether a message can have a leg on the radio side and one in the core.
    fn spans_both(self) -> bool {
        self.radio != 0 && self.core != 0
    }

    fn can_overlap(self) -> bool {
        self.core != 0 || self.radio.count_ones() > 1
    }
}

#[derive(Default)]
pub(super) struct Join {
    carriers: Carriers,
    hops: Hops,
    threads: Threads,
}

impl Join {
    #[inline]
    pub fn saw(&mut self, carrier: Carrier) {
        let side = if carrier.is_core() {
            &mut self.carriers.core
        } else {
            &mut self.carriers.radio
        };
        *side |= 1 << carrier as u16;
    }

    #[inline]
    pub fn take_finished(&mut self, ledger: &mut Ledger) {
        if !ledger.finished.is_empty() {
            let mut finished = std::mem::take(&mut ledger.finished);
            finished
                .drain(..)
                .for_each(|transfer| self.take(transfer, ledger));
            ledger.finished = finished;
        }
    }

    fn take(&mut self, mut transfer: Box<Transfer>, ledger: &mut Ledger) {
        let mut sighting = Sighting::of(&transfer, ledger);
        joints::judge_more_messages(&sighting, &mut transfer, ledger);
        // A finding on a joint should reach the transfer before that is reported.
        if self.carriers.spans_both() {
            sighting.held = Some(transfer);
        } else {
            ledger.report_transfer(transfer);
        }
        self.hops.add(sighting, self.carriers);
        while self.hops.is_over_cap() {
            self.join_earliest(ledger);
        }
    }

    /// Closes what has waited long enough. Called for every frame.
    #[inline]
    pub fn advance(&mut self, ledger: &mut Ledger) {
        while self.hops.has_due(ledger.now) {
            self.join_earliest(ledger);
        }
        self.threads.advance(ledger);
    }

    /// The trace has ended.
    pub fn finish(&mut self, ledger: &mut Ledger) {
        while !self.hops.is_empty() {
            self.join_earliest(ledger);
        }
        self.threads.finish(ledger);
    }

    fn join_earliest(&mut self, ledger: &mut Ledger) {
        if let Some(attempt) = &mut self.hops.take_earliest(self.carriers, ledger) {
            self.threads.add(attempt, self.carriers, ledger);
        }
    }
}
