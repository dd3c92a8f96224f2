//! Tells a fault that one more interface shows from a new one.
//!
//! A finding is reported at once, long before the legs of its message are joined. So findings are
//! matched here by what they have in common: the rule, the time, and the subscriber or the TPDU.

use crate::base::bounded::Table;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Carrier;
use crate::track::{Finding, Transfer};

/// No message takes longer from one interface to the next.
const TRANSIT: Span = Span::seconds(5);
/// The finding on the next interface can wait for a deadline.
const REMEMBERED: Span = Span::seconds(120);
const MAX_REMEMBERED: usize = 16_384;

/// The findings of one rule about one subscriber or TPDU, in quick succession.
#[derive(Clone)]
struct Burst {
    latest: Time,
    imsi: Option<Digits>,
    counts: [u16; Carrier::ALL.len()],
    /// The number of its latest fault.
    fault: u64,
}

/// Which fault a finding shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fault {
    /// From 1 in each timeline.
    pub number: u64,
    /// Another interface has shown it already.
    pub is_repeat: bool,
}

pub(super) struct Repeats {
    bursts: Table<u64, Burst>,
    now: Time,
    faults: u64,
}

impl Default for Repeats {
    fn default() -> Self {
        Self {
            bursts: Table::new(MAX_REMEMBERED, REMEMBERED),
            now: Time::MIN,
            faults: 0,
        }
    }
}

impl Repeats {
    pub fn fault_of(&mut self, finding: &Finding, transfer: Option<&Transfer>) -> Fault {
        let (rule, time) = ((finding.rule, finding.severity), finding.at.time);
        self.now = self.now.max(time);
        let tpdu = transfer.map(|transfer| transfer.octets(transfer.tpdu));
        let keys = [
            finding.imsi.map(|imsi| digest((rule, imsi))),
            (tpdu.filter(|tpdu| !tpdu.is_empty())).map(|tpdu| digest((rule, tpdu))),
        ];
        let is_alike = |burst: &&Burst| {
            (time - burst.latest).abs() <= TRANSIT
                && (burst.imsi.zip(finding.imsi)).is_none_or(|(one, other)| one == other)
        };
        let known = keys
            .iter()
            .flatten()
            .filter_map(|key| self.bursts.peek(key));
        let mut burst = { known }.find(is_alike).cloned().unwrap_or(Burst {
            latest: time,
            imsi: None,
            counts: [0; _],
            fault: 0,
        });
        // There were as many faults as any one interface shows.
        let most = burst.counts.into_iter().max().unwrap_or(0);
        let count = &mut burst.counts[finding.carrier as usize];
        let is_repeat = *count < most;
        *count = count.saturating_add(1);
        if !is_repeat {
            self.faults += 1;
            burst.fault = self.faults;
        }
        (burst.latest, burst.imsi) = (time, burst.imsi.or(finding.imsi));
        for key in keys.into_iter().flatten() {
            self.bursts.insert(key, self.now, burst.clone());
        }
        Fault {
            number: burst.fault,
            is_repeat,
        }
    }
}
