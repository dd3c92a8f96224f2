//! Which PDUs of a trace belong to a selection, for `decode`.

use foldhash::HashSet;

use super::filter::Selection;
use super::item::Item;
use super::selector::Selector;
use crate::base::digest::digest;
use crate::base::time::Time;
use crate::event::{Conversation, Event, What};
use crate::track::{Record, Report};

/// Takes the records of a first reading, and then tells the events of a second.
pub(crate) struct SelectedPdus<'a> {
    pub selector: Selector<'a>,
    /// A frame, and which of its messages. `None` is all, for a finding that has no transfer.
    pdus: HashSet<(u64, Option<u64>)>,
}

/// One frame can hold the messages of many subscribers. In the core network and on SMPP they differ in their
/// octets, and one transfer can span two dialogues.
fn mark(conversation: &Conversation, octets: &[u8]) -> u64 {
    match conversation.carrier.is_access() {
        true => conversation.id.0,
        false => digest(octets),
    }
}

impl<'a> SelectedPdus<'a> {
    pub fn new(selection: &'a Selection) -> Self {
        Self {
            selector: Selector::new(selection, None),
            pdus: HashSet::default(),
        }
    }

    pub fn has(&self, event: &Event<'_>) -> bool {
        let octets = match event.what {
            What::Core(message) => message.octets,
            What::Smpp { octets, .. } => octets,
            _ => &[],
        };
        let marks = [Some(mark(event.conversation, octets)), None];
        marks
            .iter()
            .any(|&own| self.pdus.contains(&(event.frame, own)))
    }
}

impl Report for SelectedPdus<'_> {
    fn begins(&mut self, first: Time) {
        self.selector.begin(first);
    }

    fn record(&mut self, record: Record<'_>) {
        self.selector.take(record, &mut |item| match item {
            Item::Transfer(transfer) if transfer.is_selected => {
                self.pdus.extend(transfer.steps.iter().map(|step| {
                    let own = mark(&transfer.conversation, transfer.octets(step.octets));
                    (step.at.frame, Some(own))
                }));
            }
            Item::Finding(finding, ..) if finding.transfer.is_none() => {
                self.pdus.insert((finding.at.frame, None));
            }
            _ => {}
        });
    }
}
