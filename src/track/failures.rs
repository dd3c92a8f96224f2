//! The refusals and unanswered steps of the recent past. None is an alarm by itself, since most
//! belong to calls and data: they explain a transfer that fails, or a trace without SMS.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::obstacle::{Hint, Obstacle};
use super::subscriber::Identity;
use super::transfer::{Stamp, Transfer};

use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::terms::{Kind, Outcome};
use crate::base::time::{Span, Time};
use crate::event::{AccessStep, Carrier, Conversation, Node, Refusal, Request, Role};
use crate::framing::cause::Subject;
use crate::pdu::map::codes::error::{ABSENT_SUBSCRIBER, ABSENT_SUBSCRIBER_SM};

/// The terms of an attach hold until the next, and a phone updates about once an hour.
const MEMORY: Span = Span::seconds(3 * 3600);
const MAX_FOR_ONE_SUBSCRIBER: usize = 4;
const MAX_BETWEEN_NODES: usize = 64;
const MAX_HINTS: usize = 8;
/// How long before its first message on one interface a delivery can begin on another.
const LEAD: Span = Span::seconds(30);
/// A message that comes within this time of another may be its answer.
const REACTION: Span = Span::seconds(1);

/// Whether the trace would show every message of a conversation after a frame.
pub(super) type WouldShow<'a> = &'a dyn Fn(&Conversation, u64) -> bool;

#[derive(Clone, Debug)]
pub(super) enum Sign {
    Refused(Refusal),
    /// The same by a message that ends the connection, or the delivery.
    Ended(&'static str, Refusal),
    /// It is taken back when the answer comes.
    Unanswered(Request, Node),
}

#[derive(Clone, Debug)]
pub(super) struct Failure {
    pub at: Stamp,
    pub conversation: Conversation,
    pub sign: Sign,
    is_reported: bool,
}

impl Failure {
    pub fn new(at: Stamp, conversation: Conversation, sign: Sign) -> Self {
        Self {
            at,
            conversation,
            sign,
            is_reported: false,
        }
    }

    pub fn subject(&self) -> Subject {
        match &self.sign {
            Sign::Refused(refusal) | Sign::Ended(_, refusal) => refusal.subject,
            Sign::Unanswered(request, _) => match request.step {
                AccessStep::Attach => Subject::Attach,
                AccessStep::Paging => Subject::Paging,
                AccessStep::ServiceRequest => Subject::ServiceRequest,
                AccessStep::Authentication => Subject::Authentication,
                AccessStep::Link => Subject::Link,
            },
        }
    }

    fn is_lasting(&self) -> bool {
        matches!(self.subject(), Subject::Attach | Subject::SmsService)
    }

    /// A phone is paged in many cells, and answers in one.
    fn is_paging_in_one_cell(&self) -> bool {
        self.subject() == Subject::Paging
            && matches!(self.conversation.carrier, Carrier::Um | Carrier::Abis)
    }

    pub fn obstacle(&self) -> Obstacle {
        let (name, node, sentence) = match &self.sign {
            Sign::Ended(name, refusal) => (*name, refusal.sender, refusal.to_string()),
            Sign::Refused(refusal) => (refusal.subject.name(), refusal.sender, refusal.to_string()),
            Sign::Unanswered(request, node) => {
                let name = match request.step {
                    AccessStep::Attach => "attach-unanswered",
                    AccessStep::Paging => "paging-unanswered",
                    AccessStep::ServiceRequest | AccessStep::Authentication => "service-unanswered",
                    AccessStep::Link => "link-not-established",
                };
                let purpose = if request.is_for_sms {
                    " for an SMS"
                } else {
                    ""
                };
                let (message, on) = (request.message, self.conversation.carrier.title());
                let sentence = match request.step {
                    // Authentication may have begun, which is no answer yet.
                    AccessStep::ServiceRequest => {
                        format!("the {node} neither accepted nor rejected {message}{purpose}")
                    }
                    _ => format!("the {node} did not answer {message}{purpose} on {on}"),
                };
                (name, *node, sentence)
            }
        };
        Obstacle {
            name,
            frame: self.at.frame,
            time: self.at.time,
            node,
            sentence,
        }
    }

    /// A transport knows only addresses, and the transfer what is at them.
    fn obstacle_of(&self, transfer: &Transfer) -> Obstacle {
        let mut named = self.clone();
        let hops = transfer
            .hops
            .iter()
            .flat_map(|hop| [hop.way.from, hop.way.to]);
        if let Sign::Refused(Refusal { sender, .. }) = &mut named.sign
            && sender.role == Role::Network
            && sender.address.is_some()
        {
            let mut nodes = transfer.conversation.ends.into_iter().chain(hops);
            *sender = nodes
                .find(|node| node.address == sender.address)
                .unwrap_or(*sender);
        }
        named.obstacle()
    }

    /// Whether it ends a transfer before that one's timers can: it refuses its very message, or
    /// breaks the only way between its two nodes. A phone's SIP has many ways.
    fn decides(&self, transfer: &Transfer) -> bool {
        let is_final = match self.subject() {
            Subject::Message | Subject::Signalling => true,
            Subject::Transport => {
                transfer.conversation.path == self.conversation.path
                    && !transfer.conversation.carrier.is_core()
            }
            _ => false,
        };
        is_final && self.interrupts(transfer)
    }

    /// Silence counts once it has lasted, on a path that would show the answer.
    fn is_shown(
        &self,
        patience: impl Fn(&Request) -> Span,
        time: Time,
        is_trusted: impl Fn(&Self) -> bool,
    ) -> bool {
        match &self.sign {
            Sign::Unanswered(request, _) => {
                time - self.at.time > patience(request) && is_trusted(self)
            }
            _ => true,
        }
    }

    /// Whether it can be why this transfer of the same subscriber was not acked.
    fn bears_on(&self, transfer: &Transfer) -> bool {
        let own = &transfer.conversation;
        let is_same_carrier = own.carrier == self.conversation.carrier;
        let is_absent = |error| [ABSENT_SUBSCRIBER, ABSENT_SUBSCRIBER_SM].contains(&error);
        if self.is_paging_in_one_cell()
            && !(own.carrier.is_core() && transfer.core.error.is_none_or(is_absent))
        {
            return false;
        }
        if own.carrier.is_core() {
            // A serving node that cannot reach the phone says little more than "absent".
            let is_about_ims =
                self.subject() == Subject::SmsService && self.conversation.domain.is_none();
            let was_reached = transfer.core.failure_cause.is_some();
            let is_during = self.at.time >= transfer.start
                && transfer
                    .answer
                    .is_none_or(|answer| self.at.frame < answer.frame);
            return transfer.kind == Kind::Mt
                && !was_reached
                && (is_during || self.is_lasting() && !is_about_ims);
        }
        if self.is_lasting() {
            // CP-ACK or an RP answer shows that the network does take SMS from this phone.
            let was_taken = transfer.answer.is_some()
                || transfer.cp_cause.is_none() && is_answered_after(transfer, 0);
            let is_same_domain = own.domain == self.conversation.domain
                && (own.domain.is_some() || own.carrier.descriptor().is_one_phone);
            return is_same_domain && !was_taken;
        }
        if self.subject() == Subject::Paging && !is_same_carrier {
            let is_timely = self.at.time + LEAD >= transfer.start;
            return transfer.kind == Kind::Mt && is_timely && !is_answered_after(transfer, 0);
        }
        own.id == self.conversation.id && self.interrupts(transfer)
    }

    /// Whether it came while the transfer waited, and the side that was asked then fell silent.
    fn interrupts(&self, transfer: &Transfer) -> bool {
        let is_decided = transfer.answer.is_some() || transfer.cp_cause.is_some();
        let first = transfer.frames().next();
        !is_decided
            && first.is_some_and(|first| first <= self.at.frame)
            && !is_answered_after(transfer, self.at.frame)
    }

    /// The same for what befell two nodes and names no subscriber.
    fn strikes(&self, transfer: &Transfer) -> bool {
        let hosts = self.conversation.ends.map(|end| end.address);
        let has_both = |[one, other]: [Node; 2]| {
            one.address.is_some()
                && ([one.address, other.address] == hosts || [other.address, one.address] == hosts)
        };
        let is_on_its_way = transfer.conversation.path == self.conversation.path
            || has_both(transfer.conversation.ends)
            || transfer
                .hops
                .iter()
                .any(|hop| has_both([hop.way.from, hop.way.to]));
        let is_reaction =
            |at: Stamp| at.frame <= self.at.frame && self.at.time - at.time <= REACTION;
        is_on_its_way
            && self.interrupts(transfer)
            && (self.subject() == Subject::Transport
                || transfer.steps.iter().any(|step| is_reaction(step.at)))
    }
}

/// Whether the side that a transfer asks has sent one of its SMS messages after this frame.
fn is_answered_after(transfer: &Transfer, frame: u64) -> bool {
    let mut messages = transfer
        .steps
        .iter()
        .filter(|step| step.kind.is_sms_message());
    let responder = messages
        .next()
        .and_then(|first| first.direction)
        .map(Direction::reverse);
    messages.any(|step| step.direction == responder && step.at.frame > frame)
}

pub(super) struct Failures {
    by_subscriber: Table<Identity, SmallVec<[Failure; 1]>>,
    between_nodes: VecDeque<Failure>,
}

impl Failures {
    pub fn new(budget: &Budget) -> Self {
        Self {
            by_subscriber: Table::within(budget, "refusals", MEMORY),
            between_nodes: VecDeque::new(),
        }
    }

    pub fn add(&mut self, failure: Failure, now: Time) {
        let subject = failure.subject();
        if matches!(subject, Subject::Transport | Subject::Peer) {
            if self.between_nodes.len() == MAX_BETWEEN_NODES {
                self.between_nodes.pop_front();
            }
            return self.between_nodes.push_back(failure);
        }
        let all = self.by_subscriber.get_or_insert_with(
            Identity::of(&failure.conversation),
            now,
            SmallVec::new,
        );
        let is_alike = |known: &Failure| {
            known.subject() == subject && known.conversation.carrier == failure.conversation.carrier
        };
        // A paging is repeated, and goes to many cells: the first stands for all.
        let repeats = |known: &Failure| {
            is_alike(known)
                && matches!(
                    (&known.sign, &failure.sign),
                    (Sign::Unanswered(..), Sign::Unanswered(..))
                )
                && failure.at.time - known.at.time < LEAD
        };
        if all.iter().any(repeats) {
            return;
        }
        all.retain(|known| !(is_alike(known) && matches!(known.sign, Sign::Unanswered(..))));
        if all.len() == MAX_FOR_ONE_SUBSCRIBER {
            // The newest of the others goes, so that the first of a series stays.
            let newest_alike = all.iter().rposition(is_alike);
            all.remove(
                newest_alike
                    .or(all.iter().position(|known| !known.is_lasting()))
                    .unwrap_or(0),
            );
        }
        all.push(failure);
    }

    /// The step has now succeeded for this subscriber.
    pub fn clear(&mut self, conversation: &Conversation, step: AccessStep, now: Time) {
        let identity = Identity::of(conversation);
        let Some(all) = self.by_subscriber.get(&identity, now) else {
            return;
        };
        // A node that answers for the phone says nothing of the pagings that it sent itself.
        let is_answer_to = |known: &Failure| {
            known.conversation.carrier == conversation.carrier || known.is_paging_in_one_cell()
        };
        all.retain(|known| match step {
            AccessStep::Attach => !known.is_lasting() && known.subject() != Subject::Authentication,
            _ => !matches!(known.sign, Sign::Unanswered(request, _) if request.step == step && is_answer_to(known)),
        });
        if all.is_empty() {
            self.by_subscriber.remove(&identity, now);
        }
    }

    fn of(&self, conversation: &Conversation) -> impl Iterator<Item = &Failure> {
        // The connection may have had no IMSI yet when the step failed.
        let unnamed = Identity::of(&Conversation {
            imsi: None,
            msisdn: None,
            ..*conversation
        });
        let named = Some(Identity::of(conversation)).filter(|&named| named != unnamed);
        let identities = named.into_iter().chain([unnamed]);
        identities
            .filter_map(|identity| self.by_subscriber.peek(&identity))
            .flatten()
    }

    /// Gives a transfer that was not acked the earliest failure that bears on it.
    #[cold]
    pub fn explain(&self, transfer: &mut Transfer, would_show: WouldShow<'_>, time: Time) {
        let is_trusted = |failure: &Failure| would_show(&failure.conversation, failure.at.frame);
        let own = self
            .of(&transfer.conversation)
            .filter(|failure| failure.bears_on(transfer));
        let shared = self
            .between_nodes
            .iter()
            .filter(|failure| failure.strikes(transfer));
        // A transfer that has failed shows that the network has stopped waiting.
        let is_open = transfer.outcome == Outcome::Incomplete;
        let patience = |request: &Request| {
            request
                .answer
                .filter(|_| is_open)
                .map_or(REACTION, |(_, limit)| limit)
        };
        let all: Vec<_> = own
            .chain(shared)
            .filter(|failure| failure.is_shown(patience, time, is_trusted))
            .collect();
        let Some(first) = all.iter().min_by_key(|failure| failure.at.frame) else {
            return;
        };
        let mut obstacle = first.obstacle_of(transfer);
        let deciding = all
            .iter()
            .filter(|failure| failure.decides(transfer))
            .min_by_key(|failure| failure.at.frame);
        let sequel = match (deciding, transfer.reason.take()) {
            (Some(deciding), _) if deciding.at.frame > first.at.frame => {
                Some(deciding.obstacle_of(transfer).sentence)
            }
            (Some(_), _) => None,
            (None, reason) => reason,
        };
        obstacle.sentence = match (sequel, &first.sign) {
            (Some(sequel), Sign::Ended(_, refusal)) if sequel.contains(refusal.notice.message) => {
                sequel
            }
            (Some(sequel), Sign::Refused(refusal)) if sequel.contains(refusal.notice.message) => {
                obstacle.sentence
            }
            (Some(sequel), _) => format!("{}; then {sequel}", obstacle.sentence),
            (None, _) => obstacle.sentence,
        };
        if is_open && deciding.is_some() {
            transfer.outcome = Outcome::Failed;
        }
        transfer.reason = Some(obstacle.sentence.clone());
        transfer.obstacle = Some(Box::new(obstacle));
    }

    /// What another interface shows behind a failed step: the HLR's refusal, or for a paging
    /// whatever kept the phone from answering.
    pub fn behind(
        &self,
        own: &Conversation,
        step: AccessStep,
        since: u64,
        would_show: WouldShow<'_>,
    ) -> Option<Obstacle> {
        let is_behind = |failure: &&Failure| {
            failure.conversation.carrier != own.carrier
                && (step == AccessStep::Paging || failure.conversation.carrier.is_core())
                && (failure.at.frame >= since || failure.is_lasting())
                && (!matches!(failure.sign, Sign::Unanswered(..))
                    || would_show(&failure.conversation, failure.at.frame))
        };
        let first = self
            .of(own)
            .filter(is_behind)
            .min_by_key(|failure| failure.at.frame);
        first.map(Failure::obstacle)
    }

    /// An attempt has told of the subscriber's failures since this frame, so they are no hints.
    pub fn mark_reported(&mut self, conversation: &Conversation, since: u64, now: Time) {
        let all = self
            .by_subscriber
            .get(&Identity::of(conversation), now)
            .into_iter()
            .flatten();
        all.for_each(|known| known.is_reported |= known.at.frame >= since);
    }

    /// The earliest failures that still stand at the end of the trace, like ones together.
    pub fn hints(&self, would_show: WouldShow<'_>, time: Time) -> Vec<Hint> {
        let is_trusted = |failure: &Failure| would_show(&failure.conversation, failure.at.frame);
        let patience = |request: &Request| request.answer.map_or(LEAD, |(_, limit)| limit);
        let all = self
            .by_subscriber
            .values()
            .flatten()
            .chain(&self.between_nodes);
        let mut all: Vec<_> = all
            .filter(|failure| !failure.is_reported && failure.is_shown(patience, time, is_trusted))
            .map(Failure::obstacle)
            .collect();
        all.sort_by(|one, other| (one.frame, &one.sentence).cmp(&(other.frame, &other.sentence)));
        let mut hints = Vec::<Hint>::new();
        for Obstacle {
            sentence, frame, ..
        } in all
        {
            match hints.iter().position(|hint| hint.sentence == sentence) {
                Some(known) => hints[known].count += 1,
                None if hints.len() < MAX_HINTS => hints.push(Hint {
                    sentence,
                    count: 1,
                    frame,
                }),
                None => {}
            }
        }
        hints
    }
}
