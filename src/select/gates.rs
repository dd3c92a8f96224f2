//! What a trace is expected to show: by flags, by a file of settings, or by a script itself.

use super::filter::Selection;
use super::selector::Selector;
use crate::base::time::Time;
use crate::event::Expected;
use crate::record::Expectation;
use crate::record::tally::{Outcomes, Tally};
use crate::track::{Outcome, Record};

/// What is asked of the selected messages of each trace.
#[derive(Clone, Debug, Default)]
pub(crate) struct Gate {
    pub name: String,
    /// `None` stands for the selection of the command.
    pub selection: Option<Selection>,
    pub messages: Option<u64>,
    pub requires_delivery: bool,
}

impl Gate {
    fn judge(&self, tally: &Tally) -> Expectation {
        let (all, acked) = (tally.messages.total(), tally.messages.of(Outcome::Acked));
        // A selection of its own that finds nothing is most likely mistyped.
        let least = u64::from(self.selection.is_some());
        let mut found = format!("found {all} message{}", if all == 1 { "" } else { "s" });
        if let Some(wanted) = self.messages.filter(|&wanted| wanted != all) {
            found += &format!(", not {wanted}");
        }
        if self.requires_delivery && all > 0 {
            found += &format!("; {acked} acked");
        }
        if self.requires_delivery && tally.attempts > 0 {
            found += &format!("; {} more could not start", tally.attempts);
        }
        Expectation {
            name: self.name.clone(),
            met: self.messages.map_or(all >= least, |wanted| wanted == all)
                && (!self.requires_delivery || acked == all && tally.attempts == 0),
            found,
        }
    }
}

/// Counts for the gates of one timeline.
pub(crate) struct Gates<'a>(Vec<(&'a Gate, Option<Selector<'a>>)>);

impl<'a> Gates<'a> {
    pub fn new(gates: &'a [Gate], memory: usize) -> Self {
        let selector = |gate: &'a Gate| {
            Some(Selector::new(gate.selection.as_ref()?, None).within(memory / gates.len()))
        };
        Self(gates.iter().map(|gate| (gate, selector(gate))).collect())
    }

    fn selectors(&mut self) -> impl Iterator<Item = &mut Selector<'a>> {
        self.0.iter_mut().filter_map(|(_, own)| own.as_mut())
    }

    pub fn begin(&mut self, first: Time) {
        self.selectors().for_each(|own| own.begin(first));
    }

    pub fn take(&mut self, record: Record<'_>) {
        self.selectors()
            .for_each(|own| own.take(record, &mut |_| {}));
    }

    /// How many transfers the gates had no room to keep.
    pub fn forgotten(&mut self) -> u64 {
        self.selectors().map(|own| own.forgotten).sum()
    }

    /// `selected` has the counts of the command's own selection.
    pub fn judge(&self, selected: &Tally) -> Vec<Expectation> {
        let gates = self.0.iter();
        gates
            .map(|(gate, own)| gate.judge(own.as_ref().map_or(selected, |own| &own.tally)))
            .collect()
    }
}

/// Holds a script to its own `expect` lines.
pub(crate) fn judge_script(expected: &[Expected], tally: &Tally) -> Vec<Expectation> {
    let mut outcomes: Option<Outcomes> = None;
    let mut results = Vec::new();
    for &expected in expected {
        match expected {
            Expected::Transfers(count, outcome) => {
                outcomes.get_or_insert_default().add(outcome, count.into());
            }
            Expected::Rule(rule) => {
                let met = tally.rules().iter().any(|raised| raised.rule == rule);
                results.push(Expectation {
                    name: format!("expect {rule}"),
                    met,
                    found: if met { "raised" } else { "not raised" }.to_owned(),
                });
            }
        }
    }
    results.extend(outcomes.map(|outcomes| Expectation {
        name: format!("expect {outcomes}"),
        met: outcomes == tally.transfers,
        found: format!("found {}", tally.transfers),
    }));
    results
}
