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

use std::collections::hash_map::Entry;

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
    network: Network,
    /// Whether there has been a message, so that other traces pay nothing for each frame.
    is_in_use: bool,
}

impl Core {
    pub fn message(
        &mut self,
        event: &Event<'_>,
        message: &CoreMessage<'_>,
        recorder: &mut Recorder,
    ) {
        recorder.summary.sms_messages += 1;
        self.is_in_use = true;
        if !matches!(message.envelope, Envelope::Returned { .. }) {
            self.network.links.hear(message.link, recorder.now);
        }
        let id = event.conversation.id;
        let open = self.dialogues.entry(id).or_insert_with(|| Open {
            dialogue: Box::new(Dialogue::new(event, message)),
            due: None,
        });
        open.dialogue
            .message(event, message, &mut self.network, recorder);
        self.schedule(id, recorder.now);
        while recorder.is_over_cap(Side::Core, self.dialogues.len()) {
            let Some((_, id)) = self.deadlines.pop() else {
                break;
            };
            if let Some(mut open) = self.dialogues.remove(&id) {
                open.dialogue.abandon(&mut self.network, recorder);
                recorder.evict_open("core-dialogues", 1);
            }
        }
    }

    /// Queues the next deadline of a dialogue, or forgets a dialogue that has none.
    fn schedule(&mut self, id: ConversationId, now: Time) {
        let Entry::Occupied(mut open) = self.dialogues.entry(id) else {
            return;
        };
        let Some(due) = open.get().dialogue.next_deadline(now) else {
            open.remove();
            return;
        };
        if open.get_mut().due.replace(due) != Some(due) {
            self.deadlines.add(due, id);
        }
        let dialogues = &self.dialogues;
        self.deadlines.prune(dialogues.len(), |due, id| {
            dialogues.get(id).is_some_and(|open| open.due == Some(due))
        });
    }

    /// Fires the deadlines up to `recorder.now`. Called for every frame. `drain` takes the transfers
    /// as they finish, since one frame can pass the deadlines of all.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder, drain: impl FnMut(&mut Recorder)) {
        if self.is_in_use {
            self.fire(recorder, drain);
        }
    }

    fn fire(&mut self, recorder: &mut Recorder, mut drain: impl FnMut(&mut Recorder)) {
        while let Some((due, id)) = self.deadlines.pop_due(recorder.now) {
            if let Some(open) = self.dialogues.get_mut(&id)
                && open.due.take_if(|queued| *queued == due).is_some()
            {
                open.dialogue.expire(&mut self.network, recorder);
                self.schedule(id, recorder.now);
                drain(recorder);
            }
        }
        self.network.refusals.advance(recorder);
        self.network.deliveries.advance(recorder);
        self.network.waiting.advance(recorder);
    }

    /// The trace has ended. `drain` takes the transfers of each dialogue as it is finished.
    pub fn finish(&mut self, recorder: &mut Recorder, mut drain: impl FnMut(&mut Recorder)) {
        let mut open: Vec<_> = self.dialogues.drain().collect();
        open.sort_unstable_by_key(|(id, _)| *id);
        for (_, mut open) in open {
            open.dialogue.abandon(&mut self.network, recorder);
            drain(recorder);
        }
        self.network.refusals.finish(recorder);
        recorder.evicted("core-subscribers", self.network.deliveries.evicted());
        recorder.evicted("core-waiting-data", self.network.waiting.evicted());
    }
}
