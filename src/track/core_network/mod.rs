//! The short message procedures of the core network: one model for MAP, Diameter and GSUP.
//!
//! `dialogue` pairs requests with answers and asks the rules in `format`, `requests`, `series`,
//! `answers`, `past` and `ending`. `network` follows a subscriber from one dialogue to the next.

mod answers;
mod delivery;
mod dialogue;
mod ending;
mod facts;
mod fallback;
mod format;
mod incoming;
mod invocation;
mod links;
mod network;
mod outcomes;
mod past;
mod reasons;
mod requests;
mod series;
mod waiting;

use std::collections::hash_map::{Entry, OccupiedEntry};

use foldhash::HashMap;

use self::dialogue::Dialogue;
use self::network::Network;
use super::deadlines::Deadlines;
use super::recorder::{Recorder, Side};
use crate::base::time::Time;
use crate::event::{ConversationId, CoreMessage, Envelope, Event};

struct Open {
    dialogue: Box<Dialogue>,
    /// The deadline that is queued for it.
    due: Option<Time>,
}

#[derive(Default)]
pub(super) struct Core {
    dialogues: HashMap<ConversationId, Open>,
    deadlines: Deadlines<ConversationId>,
    /// From the first message on, so that other traces pay nothing for each frame.
    network: Option<Network>,
}

/// Queues the next deadline of a dialogue, or forgets a dialogue that has none.
fn schedule(
    mut open: OccupiedEntry<'_, ConversationId, Open>,
    deadlines: &mut Deadlines<ConversationId>,
    now: Time,
) {
    match open.get().dialogue.next_deadline(now) {
        None => _ = open.remove(),
        Some(due) if open.get_mut().due.replace(due) != Some(due) => {
            deadlines.add(due, *open.key())
        }
        Some(_) => {}
    }
}

impl Core {
    pub fn message(
        &mut self,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
        recorder: &mut Recorder,
    ) {
        recorder.summary.sms_messages += 1;
        let network = self
            .network
            .get_or_insert_with(|| Network::new(&recorder.budget));
        if !matches!(message.envelope, Envelope::Returned { .. }) {
            network.links.hear(message.link, recorder.now);
        }
        let mut open = match self.dialogues.entry(event.conversation.id) {
            Entry::Occupied(open) => open,
            Entry::Vacant(place) => place.insert_entry(Open {
                dialogue: Box::new(Dialogue::new(event, message)),
                due: None,
            }),
        };
        (open.get_mut().dialogue).message(event, message, network, recorder);
        schedule(open, &mut self.deadlines, recorder.now);
        let dialogues = &mut self.dialogues;
        self.deadlines.prune(dialogues.len(), |due, id| {
            dialogues.get(id).is_some_and(|open| open.due == Some(due))
        });
        while recorder.is_over_budget(Side::Core, dialogues.len())
            && let Some((_, id)) = self.deadlines.pop()
        {
            if let Some(mut open) = dialogues.remove(&id) {
                open.dialogue.abandon(network, recorder);
                recorder.evict_open(Side::Core, 1);
            }
        }
    }

    /// Fires the deadlines up to `recorder.now`. Called for every frame. `drain` takes the transfers
    /// as they finish, since one frame can pass the deadlines of all.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder, mut drain: impl FnMut(&mut Recorder)) {
        let Some(network) = &mut self.network else {
            return;
        };
        while let Some((due, id)) = self.deadlines.pop_due(recorder.now) {
            if let Entry::Occupied(mut open) = self.dialogues.entry(id)
                && (open.get_mut().due.take_if(|queued| *queued == due)).is_some()
            {
                open.get_mut().dialogue.expire(network, recorder);
                schedule(open, &mut self.deadlines, recorder.now);
                drain(recorder);
            }
        }
        network.refusals.advance(recorder);
        network.deliveries.advance(recorder);
        network.waiting.advance(recorder);
    }

    /// The trace has ended. `drain` takes the transfers of each dialogue as it is finished.
    pub fn finish(&mut self, recorder: &mut Recorder, mut drain: impl FnMut(&mut Recorder)) {
        let Some(network) = &mut self.network else {
            return;
        };
        let mut open: Vec<_> = self.dialogues.drain().collect();
        open.sort_unstable_by_key(|(id, _)| *id);
        for (_, mut open) in open {
            open.dialogue.abandon(network, recorder);
            drain(recorder);
        }
        network.refusals.finish(recorder);
    }
}
