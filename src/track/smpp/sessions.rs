//! All sessions and their open requests. An answer pairs with the oldest request that has its
//! connection and its sequence number, and came from the other side.

use std::collections::BTreeMap;

use super::duplicates::Duplicates;
use super::early::{self, Early, Held};
use super::leg::{SmppLeg, string};
use super::request::{Key, Request, sender};
use super::session::{ANSWER_WAIT, Input, Session, State, step};
use crate::base::bounded::Table;
use crate::base::budget::{Allowance, Budget};
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::terms::{Kind, Outcome};
use crate::base::time::{Span, Time};
use crate::event::{Conversation, ConversationId, Event, What};
use crate::pdu::observer::Faults;
use crate::pdu::smpp::{self, Command, Pdu, Status};
use crate::track::deadlines::Deadlines;
use crate::track::output::Output;
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Stamp, Step, StepKind, Transfer};
use crate::track::trust::Order;
use crate::{Direction, Rule};

const IDLE: Span = Span::seconds(3600);
/// What an open request takes beside the three copies of its text: in octets, data and characters.
const REQUEST_OCTETS: usize = size_of::<Transfer>() + size_of::<SmppLeg>() + 640;
const VERSION_5: u8 = 0x50;

const TRACE_ENDS: &str = "the trace ends before the answer";
const UNSEEN: &str = "the trace does not show the answer, and may have missed it";

pub(in crate::track) struct Sessions {
    sessions: Table<ConversationId, Session>,
    open: Open,
}

struct Open {
    requests: BTreeMap<Key, Box<Request>>,
    deadlines: Deadlines<Key>,
    duplicates: Duplicates,
    early: Early,
    added: u64,
    octets: usize,
    allowance: Allowance,
}

/// A PDU that is being judged.
struct Incoming<'a> {
    pdu: Pdu<'a>,
    octets: &'a [u8],
    direction: Direction,
    at: Stamp,
    /// On its form. They go to the transfer that it turns out to belong to.
    claims: Vec<Claim>,
}

impl<'a> Incoming<'a> {
    fn read(octets: &'a [u8], direction: Direction, at: Stamp, recorder: &Recorder) -> Self {
        let mut claims: Vec<Claim> = Vec::new();
        let mut observer = Faults::new(|fault, text| {
            // All that follows a break in the layout is its effect, and only a centre sends receipts.
            let is_effect = claims
                .iter()
                .any(|claim| claim.rule() == Rule::SMPP_MALFORMED);
            let is_quoted =
                fault.rule == Rule::SMPP_RECEIPT_NOT_MARKED && direction == Direction::Down;
            if !is_effect && !is_quoted {
                let claim = Claim::new(fault.rule, at, text.to_string());
                claims.push(claim.severity(fault.severity).blame(sender(direction)));
            }
        });
        let pdu = smpp::parse(octets, recorder.settings.smpp_alphabet, &mut observer);
        Self {
            pdu,
            octets,
            direction,
            at,
            claims,
        }
    }

    /// Notes a finding against the sender. `deed` follows its name.
    fn blame(&mut self, rule: Rule, deed: std::fmt::Arguments<'_>, expected: &str) {
        let party = sender(self.direction);
        let claim = Claim::new(rule, self.at, format!("{} {deed}", party.party()));
        self.claims.push(claim.blame(party).expected(expected));
    }

    fn raise(
        &mut self,
        mut request: Option<&mut Request>,
        session: &Session,
        recorder: &mut Recorder,
    ) {
        for claim in self.claims.drain(..) {
            match &mut request {
                Some(request) => request.raise(claim, session, recorder),
                None => recorder.raise_apart(&session.conversation, None, claim),
            }
        }
    }

    fn start_transfer(&self, session: &Session, recorder: &mut Recorder) -> Box<Transfer> {
        let pdu = &self.pdu;
        let is_from_centre = !pdu
            .command
            .is_from_application()
            .unwrap_or(self.direction == Direction::Down);
        let receipt = is_from_centre.then(|| pdu.receipt()).flatten();
        let (kind, phone) = match is_from_centre {
            false => (Kind::Submit, pdu.destination),
            true if receipt.is_some() => (Kind::Receipt, pdu.source),
            true => (Kind::Deliver, pdu.source),
        };
        let mut transfer = recorder.start(kind, &session.conversation, self.at.time);
        transfer.conversation.msisdn = Digits::from_ascii(phone);
        transfer.request = Some(self.at);
        transfer.smpp = Some(Box::new(SmppLeg::of(pdu, receipt, is_from_centre)));
        transfer.add_step(
            Step::new(
                self.at,
                StepKind::Smpp,
                Some(self.direction),
                pdu.command.name(),
            ),
            self.octets,
        );
        transfer
    }
}

impl Sessions {
    pub fn new(budget: &Budget) -> Self {
        Self {
            sessions: Table::within(budget, "smpp-sessions", IDLE).with_heap(256),
            open: Open {
                requests: BTreeMap::new(),
                deadlines: Deadlines::default(),
                duplicates: Duplicates::default(),
                early: Early::default(),
                added: 0,
                octets: 0,
                allowance: budget.allowance("smpp-requests", ANSWER_WAIT),
            },
        }
    }

    pub fn event(&mut self, event: &Event<'_>, recorder: &mut Recorder) {
        let (at, now) = (
            Stamp {
                frame: event.frame,
                time: event.time,
            },
            recorder.now,
        );
        let new = || Session::new(event.conversation, now);
        let session = self
            .sessions
            .get_or_insert_with(event.conversation.id, now, new);
        session.conversation.two_way = event.conversation.two_way;
        match event.what {
            What::Smpp { octets, direction } => {
                let incoming = &mut Incoming::read(octets, direction, at, recorder);
                match smpp::header(octets) {
                    Some((length, command, ..)) if length == octets.len() => {
                        match command.is_response() {
                            true => self.open.answer(incoming, session, recorder),
                            false => self.open.request(incoming, session, recorder),
                        }
                    }
                    _ => incoming.raise(None, session, recorder),
                }
            }
            What::Released { by, cause } => {
                // After a FIN, the other side can still answer.
                let by = by.unwrap_or(Direction::Down);
                let is_half_closed =
                    cause.is_none() && session.closed.is_none_or(|(first, _)| first == by);
                session.closed.get_or_insert((by, at));
                self.open.end_all(session, by.reverse(), recorder);
                if !is_half_closed {
                    self.open.end_all(session, by, recorder);
                }
            }
            _ => {
                session.conversation.two_way = false;
                for direction in [Direction::Up, Direction::Down] {
                    self.open.end_all(session, direction, recorder);
                }
            }
        }
        let takes_receipts = session.closed.is_none()
            && match session.state {
                State::Bound(bind) => bind != Command::BIND_TRANSMITTER,
                State::Unknown => session.is_receiver || session.open[Direction::Up.index()] > 0,
                _ => false,
            };
        if std::mem::replace(&mut session.is_receiver, takes_receipts) != takes_receipts {
            recorder.out.push(Output::SmppReceiver(
                Box::new(session.conversation),
                takes_receipts,
            ));
        }
        while !self.open.allowance.allows(self.open.octets)
            && let Some((_, key)) = self.open.deadlines.pop()
        {
            if let Some(size) = self.open.requests.get(&key).map(|request| request.size) {
                self.open.allowance.lose(1, size, now);
                self.give_up(key, Some(UNSEEN), recorder);
            }
        }
    }

    /// Fires the deadlines up to `recorder.now`.
    #[inline]
    pub fn advance(&mut self, recorder: &mut Recorder) {
        self.judge_early(recorder.now, recorder);
        while let Some((_, key)) = self.open.deadlines.pop_due(recorder.now) {
            self.give_up(key, None, recorder);
        }
    }

    /// Judges what has waited in vain for its cause until this time.
    #[inline]
    fn judge_early(&mut self, until: Time, recorder: &mut Recorder) {
        while let Some((id, held)) = self.open.early.pop_due(until) {
            let Some(session) = self.sessions.peek(&id) else {
                continue;
            };
            match held {
                Held::Answer(answer) => {
                    let incoming =
                        &mut Incoming::read(&answer.octets, answer.direction, answer.at, recorder);
                    stray_answer(incoming, session, recorder);
                }
                Held::Finding(claim, transfer) if session.has_one_clock(recorder) => {
                    recorder.raise_apart(&session.conversation, transfer, claim);
                }
                Held::Finding(..) => {}
            }
        }
    }

    pub fn finish(&mut self, recorder: &mut Recorder) {
        self.judge_early(Time::MAX, recorder);
        while let Some((_, key)) = self.open.deadlines.pop() {
            self.give_up(key, Some(TRACE_ENDS), recorder);
        }
    }

    /// `excuse` says why it is before its time.
    #[cold]
    fn give_up(&mut self, key: Key, excuse: Option<&str>, recorder: &mut Recorder) {
        let Some(request) = self.open.requests.remove(&key) else {
            return;
        };
        // A session that has been evicted or idle is as one that is seen for the first time.
        let (conversation, now) = (request.conversation, recorder.now);
        let new = || {
            Session::new(
                &Conversation {
                    from_start: false,
                    ..conversation
                },
                now,
            )
        };
        let session = self.sessions.get_or_insert_with(key.0, now, new);
        session.give_up(request.direction, key.2);
        self.open.end_unanswered(request, excuse, session, recorder);
    }
}

impl Open {
    fn with_sequence(
        &self,
        session: &Session,
        direction: Direction,
        sequence: u32,
    ) -> impl Iterator<Item = (&Key, &Box<Request>)> {
        let key = |age| (session.conversation.id, direction.index(), sequence, age);
        self.requests.range(key(0)..=key(u64::MAX))
    }

    fn sent(
        &self,
        session: &Session,
        direction: Direction,
    ) -> impl Iterator<Item = (&Key, &Box<Request>)> {
        let (id, side) = (session.conversation.id, direction.index());
        self.requests
            .range((id, side, 0, 0)..=(id, side, u32::MAX, u64::MAX))
    }

    fn request(
        &mut self,
        incoming: &mut Incoming<'_>,
        session: &mut Session,
        recorder: &mut Recorder,
    ) {
        let (command, sequence, direction) = (
            incoming.pdu.command,
            incoming.pdu.sequence,
            incoming.direction,
        );
        let (name, digest) = (command.name(), digest(incoming.octets));
        let (state, violation) = step(session.state, Input::Request(command, direction));
        if let Some(violation) = violation
            && session.conversation.from_start
            && session.is_whole_since(0, recorder)
        {
            incoming.blame(
                Rule::SMPP_WRONG_STATE,
                format_args!("sent {name} {violation}"),
                "only what the state of the session allows",
            );
        }
        // Only the order of the two directions shows that a bind has not been accepted yet.
        let is_unbound = session.state == State::Binding
            || session.state == State::Open && direction == Direction::Up;
        let premature =
            (incoming.claims).pop_if(|claim| is_unbound && claim.rule() == Rule::SMPP_WRONG_STATE);
        session.state = state;
        if command.is_bind() {
            session.version = incoming.pdu.version;
        }
        if incoming
            .pdu
            .short_message
            .is_some_and(|message| message.len() == 255)
            && session.version.is_some_and(|version| version < VERSION_5)
        {
            incoming.blame(
                Rule::SMPP_BAD_FIELD,
                format_args!("sent sm_length 255, which only version 5.0 allows"),
                "254 octets at most, or message_payload",
            );
        }
        if command.body().is_some() && command.response().body().is_none() {
            return incoming.raise(None, session, recorder);
        }
        let holder = self.with_sequence(session, direction, sequence).next();
        if let Some((_, holder)) = holder.filter(|(_, holder)| holder.digest != digest)
            && session.is_whole_since(holder.at.frame, recorder)
        {
            let (other, frame) = (holder.command.name(), holder.at.frame);
            let deed = format_args!(
                "sent {name} with the sequence number {sequence}, which its unanswered {other} in frame {frame} still holds"
            );
            incoming.blame(
                Rule::SMPP_SEQUENCE_IN_USE,
                deed,
                "a number that no open request has",
            );
        }
        let unknown =
            (incoming.claims.iter()).position(|claim| claim.rule() == Rule::SMPP_UNKNOWN_COMMAND);
        let mut request = Box::new(Request {
            conversation: session.conversation,
            command,
            direction,
            at: incoming.at,
            digest,
            size: REQUEST_OCTETS + 3 * incoming.octets.len(),
            transfer: command
                .is_message()
                .then(|| incoming.start_transfer(session, recorder)),
            account: string(incoming.pdu.system_id),
            load: (0, 0),
            is_broken: !incoming.pdu.is_whole || unknown.is_some(),
            unknown: unknown.map(|place| incoming.claims.remove(place)),
        });
        if let Some(transfer) = &request.transfer {
            recorder.summary.sms_messages += 1;
            request.load = (
                session.count(direction, recorder.now),
                session.open[direction.index()],
            );
            submit_digest(transfer)
                .into_iter()
                .for_each(|digest| self.duplicates.submitted(digest));
        }
        incoming.raise(Some(&mut request), session, recorder);
        self.added += 1;
        self.octets += request.size;
        let key = (
            session.conversation.id,
            direction.index(),
            sequence,
            self.added,
        );
        if let Some(claim) = premature {
            let transfer = request.transfer.as_ref().map(|transfer| transfer.id);
            self.early
                .hold(key, Held::Finding(claim, transfer), recorder.now);
        }
        self.requests.insert(key, request);
        self.deadlines.add(recorder.now + ANSWER_WAIT, key);
        let requests = &self.requests;
        self.deadlines
            .prune(requests.len(), |_, key| requests.contains_key(key));
        // An answer to a request that the trace lacks must not pass for that of the next with its number.
        let path = session.conversation.path;
        let has_all = session.conversation.from_start && !recorder.gap_after(path, 0);
        let fits = |answer: &early::Answer| {
            let is_its_own = |(_, own, ..): (usize, Command, u32, u32)| {
                own == command.response() || own == Command::NACK
            };
            smpp::header(&answer.octets).is_some_and(is_its_own)
                && (has_all
                    || recorder
                        .trust
                        .order(path, incoming.at.time - answer.at.time)
                        != Order::Certain)
        };
        if let Some(answer) = self.early.take_answer(key, fits) {
            session.is_skewed = true;
            let incoming =
                &mut Incoming::read(&answer.octets, answer.direction, answer.at, recorder);
            self.answer(incoming, session, recorder);
        }
    }

    fn answer(
        &mut self,
        incoming: &mut Incoming<'_>,
        session: &mut Session,
        recorder: &mut Recorder,
    ) {
        let (command, sequence, asked) = (
            incoming.pdu.command,
            incoming.pdu.sequence,
            incoming.direction.reverse(),
        );
        let is_nack = command == Command::NACK;
        let numbered = || self.with_sequence(session, asked, sequence);
        let found = (numbered().find(|(_, request)| request.command == command.request()))
            .or_else(|| numbered().next())
            // A generic_nack has the number 0 if its sender could not read the request's.
            .or_else(|| {
                is_nack.then(|| {
                    self.sent(session, asked)
                        .take(1024)
                        .find(|(_, request)| request.is_broken)
                })?
            });
        let found = found.map(|(key, _)| *key);
        let Some(mut request) = found.and_then(|key| self.requests.remove(&key)) else {
            if incoming.octets.len() > early::MAX_ANSWER {
                return stray_answer(incoming, session, recorder);
            }
            self.added += 1;
            let key = (session.conversation.id, asked.index(), sequence, self.added);
            let (octets, direction, at) = (incoming.octets.into(), incoming.direction, incoming.at);
            return self.early.hold(
                key,
                Held::Answer(early::Answer {
                    octets,
                    direction,
                    at,
                }),
                recorder.now,
            );
        };
        if !is_nack
            && request.command != command.request()
            && session.is_whole_since(request.at.frame, recorder)
        {
            let deed = format_args!(
                "answered {} of frame {} with {}",
                request.command.name(),
                request.at.frame,
                command.name()
            );
            incoming.blame(
                Rule::SMPP_UNMATCHED_RESPONSE,
                deed,
                "the response of the same command",
            );
        }
        let pdu = &incoming.pdu;
        let input = match pdu.status == 0 && !is_nack {
            true => Input::Accepted(request.command),
            false => Input::Refused(request.command),
        };
        session.state = step(session.state, input).0;
        if request.command.is_bind() && pdu.version.is_some() {
            session.version = session.version.min(pdu.version);
        }
        recorder.summary.sms_messages += u64::from(request.transfer.is_some());
        request.answer(pdu, incoming.octets, incoming.at, session, recorder);
        incoming.raise(Some(&mut request), session, recorder);
        self.conclude(*request, session, recorder);
    }

    /// The requests in this direction can get no answer any more.
    fn end_all(&mut self, session: &mut Session, direction: Direction, recorder: &mut Recorder) {
        let mut keys: Vec<Key> = self.sent(session, direction).map(|(key, _)| *key).collect();
        keys.sort_by_key(|key| key.3);
        for key in keys {
            if let Some(request) = self.requests.remove(&key) {
                self.end_unanswered(request, None, session, recorder);
            }
        }
    }

    fn end_unanswered(
        &mut self,
        mut request: Box<Request>,
        excuse: Option<&str>,
        session: &mut Session,
        recorder: &mut Recorder,
    ) {
        if excuse.is_none() && session.is_whole_since(request.at.frame, recorder) {
            request.fail(session.closed, session, recorder);
        }
        if let Some(transfer) = request
            .transfer
            .as_mut()
            .filter(|transfer| transfer.outcome == Outcome::Incomplete)
        {
            transfer.reason = Some(excuse.unwrap_or(UNSEEN).to_owned());
        }
        if let Some(claim) = request.unknown.take() {
            request.raise(claim, session, recorder);
        }
        if request.command.is_bind() && session.state == State::Binding {
            session.state = State::Unknown;
        }
        self.conclude(*request, session, recorder);
    }

    fn conclude(&mut self, request: Request, session: &mut Session, recorder: &mut Recorder) {
        self.octets -= request.size;
        let Some(mut transfer) = request.transfer else {
            return;
        };
        let open = &mut session.open[request.direction.index()];
        *open = open.saturating_sub(1);
        transfer.conversation.two_way = session.conversation.two_way;
        if let Some(claim) =
            submit_digest(&transfer).and_then(|digest| self.duplicates.ended(digest, &transfer))
        {
            recorder.raise(&mut transfer, claim);
        }
        recorder.finish(transfer);
    }
}

fn submit_digest(transfer: &Transfer) -> Option<u64> {
    let leg = transfer
        .smpp
        .as_ref()
        .filter(|_| transfer.kind == Kind::Submit)?;
    Some(leg.digest)
}

/// An answer that fits no open request.
fn stray_answer(incoming: &mut Incoming<'_>, session: &Session, recorder: &mut Recorder) {
    let (command, sequence) = (incoming.pdu.command, incoming.pdu.sequence);
    if command == Command::NACK {
        // It may refuse an answer, or octets that were no PDU.
        let (party, status) = (
            sender(incoming.direction).party(),
            Status::of(incoming.pdu.status),
        );
        let text =
            format!("{party} sent a generic_nack for the sequence number {sequence} with {status}");
        incoming
            .claims
            .push(Claim::new(Rule::SMPP_REFUSED, incoming.at, text));
    } else if command.body().is_some()
        && session.shows_requests(recorder)
        && !session.has_given_up(incoming.direction.reverse(), sequence)
    {
        let deed = format_args!(
            "sent {} with the sequence number {sequence}, which no open request has",
            command.name()
        );
        incoming.blame(
            Rule::SMPP_UNMATCHED_RESPONSE,
            deed,
            "one response to each request, under its number",
        );
    }
    incoming.raise(None, session, recorder);
}
