//! The Diameter agents, and the HLR that relays GSUP. A transfer has the frames of its first hop
//! only, so this tells how far it got beyond that.

use super::obstacle::Obstacle;
use super::transfer::{Hop, Stamp, Transfer};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::terms::Outcome;
use crate::base::time::{Span, Time};
use crate::event::{Address, CallId, ConversationId, Event, Node, Relaying, Role, SipHop};

/// Past the longest timer of the core network.
const IDLE: Span = Span::seconds(1300);

#[derive(Clone, Copy, Default)]
struct Progress {
    /// Where and when the relay passed the request on.
    next: Option<(Address, Stamp)>,
    /// When the node behind it answered.
    answered: Option<Stamp>,
}

impl Progress {
    /// Gives the request and its answer the hops that they took through the relay.
    fn add_hops(self, transfer: &mut Transfer, [sender, relay, receiver]: [Node; 3]) {
        let (request, answer) = (CallId(0), CallId(1));
        let hop = |at: Option<Stamp>, call_id, status, [from, to]: [Node; 2]| {
            let way = SipHop {
                call_id,
                from,
                to,
                status,
                is_watched: true,
            };
            Some(Hop { at: at?, way })
        };
        // An answer that never came out of the relay has no step, and stands as a response to the request.
        let (last, status) = match transfer.answer {
            Some(_) => (answer, None),
            None => (request, Some(0)),
        };
        let hops = [
            hop(transfer.request, request, None, [sender, relay]),
            hop(
                self.next.map(|(_, at)| at),
                request,
                None,
                [relay, receiver],
            ),
            hop(self.answered, last, status, [receiver, relay]),
            hop(transfer.answer, answer, None, [relay, sender]),
        ];
        transfer.hops.extend(hops.into_iter().flatten());
        for step in &mut transfer.steps {
            let ids = [(transfer.request, request), (transfer.answer, answer)];
            step.call_id = ids
                .iter()
                .find(|(at, _)| *at == Some(step.at))
                .map(|&(_, id)| id);
        }
    }
}

pub(super) struct Relays(Table<ConversationId, Progress>);

impl Relays {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "relayed-requests", IDLE))
    }

    pub fn event(&mut self, event: &Event<'_>, relaying: Relaying, now: Time) {
        let progress = self
            .0
            .get_or_insert_with(event.conversation.id, now, Progress::default);
        let at = Stamp {
            frame: event.frame,
            time: event.time,
        };
        match relaying {
            Relaying::Reached => {}
            Relaying::PassedOn(to) => progress.next = Some((to, at)),
            Relaying::Answered => progress.answered = Some(at),
        }
    }

    /// Gives a finished transfer its true receiver, and the hop at which it stopped. `is_trusted`
    /// says whether silence counts.
    pub fn explain(&mut self, transfer: &mut Transfer, is_trusted: bool, now: Time) -> Option<()> {
        // The frame that passed its deadline may lie beyond the idle time.
        let progress = *self.0.peek(&transfer.conversation.id)?;
        self.0.remove(&transfer.conversation.id, now);
        let (asked, direction) = transfer
            .steps
            .first()
            .and_then(|step| Some((step.at, step.direction?)))?;
        let receiver = &mut transfer.conversation.ends[direction.reverse().index()];
        let relay = Node {
            role: Role::Proxy,
            ..*receiver
        };
        receiver.address = progress
            .next
            .map(|(address, _)| address)
            .or(receiver.address);
        let receiver = *receiver;
        let sender = transfer.conversation.ends[direction.index()];
        progress.add_hops(transfer, [sender, relay, receiver]);
        let is_silence = transfer.outcome == Outcome::Failed && transfer.answer.is_none();
        let (name, at, node, sentence) = match progress.next {
            _ if !is_trusted
                || matches!(transfer.outcome, Outcome::Acked | Outcome::Incomplete) =>
            {
                return None;
            }
            None if is_silence => (
                "not-forwarded",
                asked,
                relay,
                format!("the {relay} got the request and never passed it on"),
            ),
            Some((_, at)) if is_silence && progress.answered.is_some() => (
                "not-forwarded",
                at,
                relay,
                format!("the {relay} got the answer of the {receiver} and never passed it on"),
            ),
            Some((_, at)) if progress.answered.is_none() => (
                "no-answer",
                at,
                receiver,
                format!(
                    "the {relay} passed the request on to the {receiver}, which did not answer"
                ),
            ),
            _ => return None,
        };
        let sequel = transfer.reason.take().filter(|_| !is_silence);
        let sentence = sentence
            + &sequel
                .map(|reason| format!("; then {reason}"))
                .unwrap_or_default();
        transfer.reason = Some(sentence.clone());
        transfer.obstacle = Some(Box::new(Obstacle {
            name,
            frame: at.frame,
            time: at.time,
            node,
            sentence,
        }));
        Some(())
    }

    pub fn is_empty(&self) -> bool {
        self.0.len() == 0
    }
}
