//! The Diameter agents, the HLR that relays GSUP, and the SCPs of SBI. A transfer has the frames
//! of its first hop only, so this tells how far it got beyond that.

use super::clock::Clock;
use super::obstacle::Obstacle;
use super::transfer::{Hop, Stamp, StepKind, Transfer};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::terms::Outcome;
use crate::base::time::{Span, Time};
use crate::event::{
    Address, CallId, Conversation, ConversationId, Event, Node, Relaying, Role, SipHop,
};

/// Past the longest timer of the core network.
const IDLE: Span = Span::seconds(1300);
/// How long a relay may take to pass a message on.
const TRANSIT: Span = Span::seconds(1);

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

fn hop(
    at: Option<Stamp>,
    call_id: CallId,
    status: Option<u16>,
    [from, to]: [Node; 2],
) -> Option<Hop> {
    let way = SipHop {
        call_id,
        from,
        to,
        status,
        is_watched: true,
    };
    Some(Hop { at: at?, way })
}

fn obstacle(name: &'static str, at: Stamp, node: Node, sentence: String) -> Obstacle {
    Obstacle {
        name,
        frame: at.frame,
        time: at.time,
        node,
        sentence,
    }
}

/// Makes this the reason of a transfer that was not acked.
pub(super) fn stop(transfer: &mut Transfer, mut obstacle: Obstacle) {
    if let Some(sequel) = transfer.reason.take().filter(|_| !is_silence(transfer)) {
        obstacle.sentence += &format!("; then {sequel}");
    }
    transfer.reason = Some(obstacle.sentence.clone());
    transfer.obstacle = Some(Box::new(obstacle));
}

fn is_silence(transfer: &Transfer) -> bool {
    transfer.outcome == Outcome::Failed && transfer.answer.is_none()
}

pub(super) struct Relays {
    requests: Table<ConversationId, Progress>,
    /// By the frame of a CP message: its relay, and when that passed it on.
    cp_messages: Table<(ConversationId, u64), (Address, Option<Stamp>)>,
}

impl Relays {
    pub fn new(budget: &Budget) -> Self {
        Self {
            requests: Table::within(budget, "relayed-requests", IDLE),
            cp_messages: Table::within(budget, "relayed-requests", IDLE),
        }
    }

    pub fn event(&mut self, event: &Event<'_>, relaying: Relaying, now: Time) {
        let id = event.conversation.id;
        let at = Stamp {
            frame: event.frame,
            time: event.time,
        };
        if let Relaying::Cp {
            frame,
            relay,
            is_passed_on,
        } = relaying
        {
            self.cp_messages
                .insert((id, frame), now, (relay, is_passed_on.then_some(at)));
            return;
        }
        let progress = self.requests.get_or_insert_with(id, now, Progress::default);
        match relaying {
            Relaying::Reached | Relaying::Cp { .. } => {}
            Relaying::PassedOn(to) => progress.next = Some((to, at)),
            Relaying::Answered => progress.answered = Some(at),
        }
    }

    /// Gives a finished transfer its hops, and returns what a relay's silence would explain.
    pub fn explain(&mut self, transfer: &mut Transfer, clock: &Clock) -> Option<Obstacle> {
        match transfer.conversation.carrier.is_core() {
            true => self.explain_request(transfer, clock.now()),
            false => self.explain_cp(transfer, clock),
        }
    }

    fn explain_cp(&mut self, transfer: &mut Transfer, clock: &Clock) -> Option<Obstacle> {
        let now = clock.now();
        let Conversation { id, ends, .. } = transfer.conversation;
        let timed_out = transfer.outcome == Outcome::Failed && transfer.cp_cause.is_none();
        let mut kept_back = None;
        for (step, call_id) in transfer.steps.iter_mut().zip((0..).map(CallId)) {
            let key = (id, step.at.frame);
            let (Some(&(address, passed_on)), Some(direction), StepKind::Cp) =
                (self.cp_messages.peek(&key), step.direction, step.kind)
            else {
                continue;
            };
            self.cp_messages.remove(&key, now);
            // The message that ends a transfer is passed on only after that.
            if passed_on.is_none() && (!timed_out || now - clock.place(step.at.time) < TRANSIT) {
                continue;
            }
            let relay = Node {
                role: Role::Proxy,
                address: Some(address),
            };
            let [sender, receiver] = [direction, direction.reverse()].map(|end| ends[end.index()]);
            step.call_id = Some(call_id);
            transfer
                .hops
                .extend(hop(Some(step.at), call_id, None, [sender, relay]));
            transfer
                .hops
                .extend(hop(passed_on, call_id, None, [relay, receiver]));
            // Whatever gets through later may have made up for it.
            kept_back = match passed_on {
                None => kept_back.or(Some((step.at, step.label, relay))),
                Some(_) => None,
            };
        }
        let (at, label, relay) = kept_back?;
        let sentence = format!("the {relay} got the {label} and never passed it on");
        Some(obstacle("not-forwarded", at, relay, sentence))
    }

    /// It also gives the transfer its true receiver.
    fn explain_request(&mut self, transfer: &mut Transfer, now: Time) -> Option<Obstacle> {
        // The frame that passed its deadline may lie beyond the idle time.
        let progress = *self.requests.peek(&transfer.conversation.id)?;
        self.requests.remove(&transfer.conversation.id, now);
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
        let is_silence = is_silence(transfer);
        let (name, at, node, sentence) = match progress.next {
            _ if matches!(transfer.outcome, Outcome::Acked | Outcome::Incomplete) => {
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
        Some(obstacle(name, at, node, sentence))
    }

    pub fn is_empty(&self) -> bool {
        self.requests.len() + self.cp_messages.len() == 0
    }
}
