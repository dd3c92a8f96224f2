//! The short message procedures of the core network: one model for MAP, Diameter and GSUP.
//!
//! `dialogue` and `pairing` match requests with answers, `requests` and `answers` judge each
//! by itself, and `delivery` and `waiting` follow a subscriber from one dialogue to the next.

mod answers;
mod delivery;
mod dialogue;
mod ending;
mod fallback;
mod invocation;
mod links;
mod outcomes;
mod pairing;
mod reasons;
mod requests;
mod tpdu;
mod waiting;

use foldhash::HashMap;

use self::delivery::Deliveries;
use self::dialogue::Dialogue;
use self::fallback::Refusals;
use self::links::Links;
use self::waiting::WaitingData;
use super::deadlines::Deadlines;
use super::recorder::{Recorder, Side};
use crate::base::spare::Spare;
use crate::base::time::Time;
use crate::event::{ConversationId, CoreMessage, Envelope, Event};

/// What outlives a dialogue.
#[derive(Default)]
struct Network {
    links: Links,
    refusals: Refusals,
    deliveries: Deliveries,
    waiting: WaitingData,
}

#[derive(Default)]
pub(super) struct Core {
    dialogues: HashMap<ConversationId, Box<Dialogue>>,
    deadlines: Deadlines<ConversationId>,
    network: Network,
    spare: Spare<Dialogue>,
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
        let mut dialogue = (self.dialogues.remove(&id))
            .unwrap_or_else(|| self.spare.boxed(Dialogue::new(event, message)));
        dialogue.message(event, message, &mut self.network, recorder);
        self.keep(dialogue, recorder.now);
        while recorder.is_over_cap(Side::Core, self.dialogues.len()) {
            let Some((_, id)) = self.deadlines.pop() else {
                break;
            };
            if let Some(mut dialogue) = self.dialogues.remove(&id) {
                dialogue.abandon(&mut self.network, recorder);
                recorder.evict_open("core-dialogues", 1);
            }
        }
    }

    fn keep(&mut self, mut dialogue: Box<Dialogue>, now: Time) {
        let Some(due) = dialogue.next_deadline(now) else {
            return self.spare.keep(dialogue);
        };
        let id = dialogue.conversation.id;
        if dialogue.due.replace(due) != Some(due) {
            self.deadlines.add(due, id);
        }
        self.dialogues.insert(id, dialogue);
        let dialogues = &self.dialogues;
        self.deadlines.prune(dialogues.len(), |due, id| {
            dialogues
                .get(id)
                .is_some_and(|dialogue| dialogue.due == Some(due))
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
            let is_due = self
                .dialogues
                .get(&id)
                .is_some_and(|open| open.due == Some(due));
            if is_due && let Some(mut dialogue) = self.dialogues.remove(&id) {
                dialogue.expire(&mut self.network, recorder);
                dialogue.due = None;
                self.keep(dialogue, recorder.now);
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
        for (_, mut dialogue) in open {
            dialogue.abandon(&mut self.network, recorder);
            drain(recorder);
        }
        self.network.refusals.finish(recorder);
        recorder.evicted("core-subscribers", self.network.deliveries.evicted());
        recorder.evicted("core-waiting-data", self.network.waiting.evicted());
    }
}
