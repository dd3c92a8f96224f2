//! Follows the steps from asking for an SMS to its first CP-DATA, on every carrier.

use std::collections::VecDeque;

use smallvec::SmallVec;

use super::deadlines::Deadlines;
use super::failures::{Failure, Sign};
use super::obstacle::{Attempt, Obstacle};
use super::output::Output;
use super::recorder::Recorder;
use super::subscriber::Identity;
use super::transfer::Stamp;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::terms::Kind;
use crate::base::time::{Span, Time};
use crate::event::{
    Access, AccessStep, Carrier, Conversation, ConversationId, Event, Node, Refusal, Request, Role,
    What,
};
use crate::framing::cause::{Notice, Subject};

/// T3230 is 15 s (TS 24.008 11.2). Authentication may come first, and restarts nothing.
const SERVICE_TIME: Span = Span::seconds(30);
/// How long after a granted step the first CP-DATA is waited for.
const LINK_TIME: Span = Span::seconds(60);
/// A phone tries a refused attach again, or sends its SMS another way.
const ATTACH_TIME: Span = Span::seconds(300);
const IDLE: Span = Span::seconds(600);
/// One attempt begins on all interfaces within this time.
const SAME_START: Span = Span::seconds(2);
const MAX_FRAMES: usize = 16;
const MAX_REPORTED: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Connection(ConversationId),
    /// The answer to a paging comes on a connection of its own.
    Paged(Identity, Carrier),
    /// An attach has failed, and may yet be made good.
    Unattached(Identity),
}

enum State {
    Asked,
    Granted,
    /// It is reported at its deadline, unless the SMS comes after all.
    Failed(AccessStep, Box<Obstacle>),
}

struct Open {
    kind: Kind,
    conversation: Conversation,
    /// The latest, with its first transmission.
    request: (Request, Stamp),
    start: Stamp,
    frames: SmallVec<[u64; 2]>,
    state: State,
    due: Time,
}

impl Open {
    fn add_frame(&mut self, frame: u64) {
        if self.frames.len() < MAX_FRAMES && self.frames.last() != Some(&frame) {
            self.frames.push(frame);
        }
    }

    fn step(&self) -> AccessStep {
        match self.state {
            State::Asked => self.request.0.step,
            State::Granted => AccessStep::Link,
            State::Failed(step, _) => step,
        }
    }

    /// What is left to say when neither a refusal nor the SMS has come, if the trace would show them.
    fn silence(&self, recorder: &Recorder) -> Option<Obstacle> {
        let ((request, at), conversation) = (self.request, self.conversation);
        let (node, _) = request.answer?;
        if recorder.doubt(&conversation, self.start.frame).is_some() {
            return None;
        }
        let State::Granted = self.state else {
            return Some(
                Failure::new(at, conversation, Sign::Unanswered(request, node)).obstacle(),
            );
        };
        let node = match self.kind {
            Kind::Mo => Node::unnamed(Role::Phone),
            _ => conversation.ends[1],
        };
        let sentence = format!(
            "{} for an SMS was answered, but no CP-DATA came from the {node} before the release",
            request.message
        );
        Some(Obstacle {
            name: "never-sent",
            frame: at.frame,
            time: at.time,
            node,
            sentence,
        })
    }
}

pub(super) struct Attempts {
    open: Table<Key, Open>,
    deadlines: Deadlines<Key>,
    /// The latest, each with a bit for every carrier that has shown it.
    reported: VecDeque<(Kind, Time, Conversation, u32)>,
}

impl Attempts {
    pub fn new(budget: &Budget) -> Self {
        Self {
            open: Table::within(budget, "attempts", IDLE),
            deadlines: Deadlines::default(),
            reported: VecDeque::new(),
        }
    }

    #[inline]
    pub fn event(&mut self, event: &Event<'_>, recorder: &mut Recorder) {
        let conversation = event.conversation;
        match event.what {
            What::ServiceRequest => {
                let request = Request {
                    step: AccessStep::ServiceRequest,
                    message: "CM SERVICE REQUEST",
                    direction: Direction::Up,
                    is_for_sms: true,
                    answer: Some((conversation.network(), SERVICE_TIME)),
                };
                self.ask(event, &request, recorder);
            }
            What::Access(Access::Asked(request)) => self.ask(event, request, recorder),
            What::Access(Access::Granted(step)) => self.grant(event, step, recorder),
            What::Access(Access::Refused(refusal)) => {
                self.refuse(event, Sign::Refused(refusal.clone()), recorder)
            }
            What::NotDelivered { cause } => {
                self.end(event, "not-delivered", Direction::Up, cause, recorder)
            }
            What::Released {
                by: Some(by),
                cause: Some(notice),
            } if !notice.is_usual() => self.end(event, "released", by, notice, recorder),
            _ if self.open.len() == 0 => {}
            What::Released { .. } => self.release(event, recorder),
            What::Cp {
                octets: [_, 0x01, ..],
                ..
            }
            | What::Rp { .. }
            | What::Moved { followed: false } => {
                let unattached = Key::Unattached(Identity::of(conversation));
                for key in keys(conversation).into_iter().chain([unattached]) {
                    self.open.remove(&key, recorder.now);
                }
            }
            What::Updated => {
                if let Some(open) = self
                    .open
                    .get(&Key::Connection(conversation.id), recorder.now)
                {
                    open.conversation = *conversation;
                }
            }
            _ => {}
        }
    }

    fn ask(&mut self, event: &Event<'_>, request: &Request, recorder: &mut Recorder) {
        let (at, conversation, now) = (stamp(event), *event.conversation, recorder.now);
        if let Some((node, _)) = request.answer.filter(|_| !request.is_for_sms) {
            recorder.failures.add(
                Failure::new(at, conversation, Sign::Unanswered(*request, node)),
                now,
            );
        }
        if !request.is_for_sms {
            return;
        }
        let [connection, paged] = keys(&conversation);
        let key = match request.step {
            AccessStep::Paging => paged,
            AccessStep::Link if self.open.peek(&paged).is_some() => paged,
            _ => connection,
        };
        if let Some(Open {
            state: State::Failed(..),
            ..
        }) = self.open.peek(&key)
        {
            self.settle(key, recorder);
        }
        let open = self.open.get_or_insert_with(key, now, || Open {
            kind: if request.direction == Direction::Up {
                Kind::Mo
            } else {
                Kind::Mt
            },
            conversation,
            request: (*request, at),
            start: at,
            frames: SmallVec::new(),
            state: State::Asked,
            due: now,
        });
        if open.request.0.step != request.step || !matches!(open.state, State::Asked) {
            (open.request, open.state) = ((*request, at), State::Asked);
        }
        open.add_frame(at.frame);
        open.due = now + request.answer.map_or(LINK_TIME, |(_, limit)| limit);
        self.deadlines.add(open.due, key);
        let open = &self.open;
        self.deadlines.prune(open.len(), |due, key| {
            open.peek(key).is_some_and(|open| open.due == due)
        });
    }

    fn grant(&mut self, event: &Event<'_>, step: AccessStep, recorder: &mut Recorder) {
        let (conversation, now) = (event.conversation, recorder.now);
        recorder.failures.clear(conversation, step, now);
        if step == AccessStep::Attach {
            self.open
                .remove(&Key::Unattached(Identity::of(conversation)), now);
        }
        let Some((key, open)) = self.find(conversation, now, |open| open.step() == step) else {
            return;
        };
        if step == AccessStep::Attach {
            self.open.remove(&key, now);
        } else if let State::Asked = open.state {
            open.add_frame(event.frame);
            (open.state, open.conversation, open.due) =
                (State::Granted, *conversation, now + LINK_TIME);
            self.deadlines.add(now + LINK_TIME, key);
        }
    }

    fn end(
        &mut self,
        event: &Event<'_>,
        name: &'static str,
        by: Direction,
        notice: Notice,
        recorder: &mut Recorder,
    ) {
        let refusal = Refusal::new(Subject::Link, notice, event.conversation.ends[by.index()]);
        self.refuse(event, Sign::Ended(name, refusal), recorder);
    }

    #[cold]
    fn refuse(&mut self, event: &Event<'_>, sign: Sign, recorder: &mut Recorder) {
        let (conversation, now) = (*event.conversation, recorder.now);
        let failure = Failure::new(stamp(event), conversation, sign);
        let step = match failure.subject() {
            Subject::Attach | Subject::SmsService => Some(AccessStep::Attach),
            Subject::Paging => Some(AccessStep::Paging),
            Subject::ServiceRequest => Some(AccessStep::ServiceRequest),
            Subject::Authentication => Some(AccessStep::Authentication),
            _ => None,
        };
        // The network answers a synch failure with a new challenge, and a status may be about anything.
        let is_final = match &failure.sign {
            Sign::Refused(refusal) if refusal.subject == Subject::Authentication => {
                refusal.sender.role != Role::Phone
            }
            _ => !matches!(failure.subject(), Subject::Message | Subject::Signalling),
        };
        let is_meant = |open: &Open| match open.state {
            State::Failed(..) => false,
            _ if open.step() == AccessStep::Attach => step.is_some() && is_final,
            _ => step != Some(AccessStep::Attach),
        };
        if let Some((key, open)) = self.find(&conversation, now, is_meant) {
            let is_attach = open.step() == AccessStep::Attach;
            let is_radio_loss = matches!(&failure.sign, Sign::Ended("released", refusal) if refusal.sender == conversation.ends[0]);
            let step = step.unwrap_or(if is_radio_loss {
                AccessStep::Link
            } else {
                open.step()
            });
            open.add_frame(event.frame);
            open.conversation = conversation;
            open.state = State::Failed(step, Box::new(failure.obstacle()));
            let (new_key, wait) = match is_attach {
                true => (Key::Unattached(Identity::of(&conversation)), ATTACH_TIME),
                false => (key, if is_final { Span::ZERO } else { SERVICE_TIME }),
            };
            if let Some(open) = self.open.remove(&key, now) {
                let open = self.open.get_or_insert_with(new_key, now, || open);
                open.due = now + wait;
                self.deadlines.add(open.due, new_key);
            }
        }
        recorder.failures.add(failure, now);
    }

    fn release(&mut self, event: &Event<'_>, recorder: &mut Recorder) {
        let (conversation, now) = (event.conversation, recorder.now);
        // The release of an earlier transfer may cross a paging.
        let is_ended = |open: &Open| {
            open.step() != AccessStep::Paging && !matches!(open.state, State::Failed(..))
        };
        let Some((key, open)) = self.find(conversation, now, is_ended) else {
            return;
        };
        open.conversation = *conversation;
        let Some(obstacle) = open.silence(recorder) else {
            self.open.remove(&key, now);
            return;
        };
        open.add_frame(event.frame);
        open.state = State::Failed(open.step(), Box::new(obstacle));
        open.due = now + recorder.settings.limits.crossing;
        self.deadlines
            .add(now + recorder.settings.limits.crossing, key);
    }

    fn find(
        &mut self,
        conversation: &Conversation,
        now: Time,
        fits: impl Fn(&Open) -> bool,
    ) -> Option<(Key, &mut Open)> {
        let key = keys(conversation)
            .into_iter()
            .find(|key| self.open.peek(key).is_some_and(&fits))?;
        Some((key, self.open.get(&key, now)?))
    }

    /// Fires the deadlines up to `recorder.now`.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder) {
        while let Some((due, key)) = self.deadlines.pop_due(recorder.now) {
            if self.open.peek(&key).is_some_and(|open| open.due == due) {
                self.settle(key, recorder);
            }
        }
    }

    /// The trace has ended. What was only waiting is not judged.
    pub fn finish(&mut self, recorder: &mut Recorder) {
        while let Some((_, key)) = self.deadlines.pop() {
            if let Some(Open {
                state: State::Failed(..),
                ..
            }) = self.open.peek(&key)
            {
                self.settle(key, recorder);
            }
        }
        if let Some((_, end)) = recorder
            .summary
            .period
            .filter(|_| recorder.summary.sms_messages == 0)
        {
            recorder.summary.hints = recorder
                .failures
                .hints(&|it, frame| recorder.doubt(it, frame).is_none(), end);
        }
    }

    fn settle(&mut self, key: Key, recorder: &mut Recorder) {
        // At its own deadline, since the trace may have jumped past the table's idle time.
        let due = self.open.peek(&key).map_or(recorder.now, |open| open.due);
        let Some(open) = self.open.remove(&key, due) else {
            return;
        };
        let (step, conversation) = (open.step(), open.conversation);
        let obstacle = match &open.state {
            State::Failed(_, obstacle) => Some((**obstacle).clone()),
            State::Asked => open.silence(recorder),
            // Ciphering may have hidden the rest.
            State::Granted => None,
        };
        let Some(mut obstacle) = obstacle else {
            return;
        };
        if let Some(behind) =
            recorder
                .failures
                .behind(&conversation, step, open.start.frame, &|it, frame| {
                    recorder.doubt(it, frame).is_none()
                })
        {
            obstacle = Obstacle {
                sentence: format!("{}; then {}", behind.sentence, obstacle.sentence),
                ..behind
            };
        }
        recorder
            .failures
            .mark_reported(&conversation, open.start.frame, recorder.now);
        if !self.is_known(&open) {
            let (kind, frames, start) = (open.kind, open.frames.into_vec(), open.start.time);
            let attempt = Attempt {
                kind,
                conversation,
                frames,
                start,
                step,
                obstacle,
            };
            recorder.out.push(Output::Attempt(Box::new(attempt)));
        }
    }

    /// Whether another interface has shown the same attempt. If not, it is noted.
    fn is_known(&mut self, open: &Open) -> bool {
        let (own, start) = (&open.conversation, open.start.time);
        let bit = 1 << own.carrier as u32;
        let known = self
            .reported
            .iter_mut()
            .find(|(kind, time, other, carriers)| {
                (*kind, other.domain) == (open.kind, own.domain)
                    && carriers & bit == 0
                    && (start - *time).max(*time - start) <= SAME_START
                    && own
                        .imsi
                        .zip(other.imsi)
                        .is_none_or(|(own, other)| own == other)
            });
        if let Some((.., carriers)) = known {
            *carriers |= bit;
            return true;
        }
        if self.reported.len() == MAX_REPORTED {
            self.reported.pop_front();
        }
        self.reported.push_back((open.kind, start, *own, bit));
        false
    }
}

fn keys(conversation: &Conversation) -> [Key; 2] {
    [
        Key::Connection(conversation.id),
        Key::Paged(Identity::of(conversation), conversation.carrier),
    ]
}

fn stamp(event: &Event<'_>) -> Stamp {
    Stamp {
        frame: event.frame,
        time: event.time,
    }
}
