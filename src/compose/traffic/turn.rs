//! One subscriber's turn: one short message, with a transfer for each of its parts.

use std::ops::Range;

use fastrand::Rng;

use super::{Profile, Step, texts};
use crate::Direction;
use crate::compose::reply::{self, Answer};
use crate::compose::{self, Content, Error, Number};
use crate::digits::Digits;
use crate::event::{Carrier, Conversation, ConversationId, Node, PathId, Role};
use crate::pdu::tp::Timestamp;
use crate::pdu::{cp, rp};
use crate::time::{Span, Time};

/// Between two turns of one lane.
pub(super) const REST: Span = Span::millis(100);
const SERVICE_CENTRE: &str = "+15555550100";
/// A long text has at most this many parts.
const MAX_PARTS: u64 = 3;
/// The refusals of TS 23.040 11.3 that a service centre gives.
const MO_CAUSES: [u8; 4] = [1, 21, 28, 42];
const MEMORY_FULL: u8 = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    ServiceRequest,
    Cp(Direction),
    Release,
}

/// The counters that a phone and its network keep from turn to turn.
pub(super) struct Subscriber {
    message_reference: u8,
    /// For MO and for MT.
    rp_references: [u8; 2],
    tis: [u8; 2],
}

impl Subscriber {
    pub fn new(random: &mut Rng) -> Self {
        Self {
            message_reference: random.u8(..),
            rp_references: [random.u8(..), random.u8(..)],
            tis: [0; 2],
        }
    }
}

/// In the test network 001-01.
fn imsi(subscriber: u32) -> String {
    format!("00101{:010}", u64::from(subscriber) + 1)
}

/// The range that the UK keeps for fiction, and past its end the unassigned country code 999.
fn number(subscriber: u32) -> String {
    match subscriber + 1 {
        number @ ..1000 => format!("+447700900{number:03}"),
        number => format!("+999{number:09}"),
    }
}

#[derive(Default)]
pub(super) struct Turn {
    conversation: Option<Conversation>,
    steps: Vec<(Time, Action, Range<u16>)>,
    octets: Vec<u8>,
    taken: usize,
    now: Time,
}

impl Turn {
    pub fn next_time(&self) -> Option<Time> {
        self.steps.get(self.taken).map(|step| step.0)
    }

    pub fn time_after_next(&self) -> Option<Time> {
        self.steps.get(self.taken + 1).map(|step| step.0)
    }

    pub fn take(&mut self) -> Option<Step<'_>> {
        let (time, action, range) = self.steps.get(self.taken)?;
        self.taken += 1;
        Some(Step {
            time: *time,
            conversation: self.conversation.as_ref()?,
            action: *action,
            octets: &self.octets[range.start.into()..range.end.into()],
        })
    }

    /// Lays out the next turn, and returns how many transfers it has. `begun` counts all before it.
    pub fn plan(
        &mut self,
        profile: &Profile,
        (index, subscriber): (u32, &mut Subscriber),
        begun: u64,
        now: Time,
        random: &mut Rng,
    ) -> Result<u64, Error> {
        let ends = [Role::Phone, Role::Network].map(Node::unnamed);
        let conversation = Conversation {
            imsi: Digits::from_ascii(imsi(index).as_bytes()),
            msisdn: Digits::from_ascii(number(index).as_bytes()),
            ..Conversation::new(ConversationId(begun + 1), PathId(0), Carrier::Script, ends)
        };
        *self = Self {
            conversation: Some(conversation),
            now,
            ..Self::default()
        };

        let direction = if random.u8(..100) < 45 {
            Direction::Up
        } else {
            Direction::Down
        };
        let text = texts::text(begun + 1, profile.transfers - begun >= MAX_PARTS, random);
        let mut content = Content::text(&text);
        content.concatenation_reference = Some(subscriber.rp_references[direction.index()].into());
        // Peers are outside the trace, so no message has both an MO and an MT leg.
        let peer: Number =
            format!("+1{}55501{:02}", random.u16(201..=219), random.u8(..100)).parse()?;
        let tpdus = match direction {
            Direction::Up => compose::submit(&peer, subscriber.message_reference, &content)?,
            Direction::Down => {
                let stamp = Timestamp::from_unix(now.0 / 1_000_000_000, 0);
                let stamp = stamp
                    .ok_or_else(|| Error::new("the traffic outlasts the years that TP-SCTS has"))?;
                compose::deliver(&peer, stamp, &content)?
            }
        };
        let mut transfers = 0;
        for tpdu in &tpdus {
            transfers += 1;
            let cause = (random.f64() < profile.failures).then(|| match direction {
                Direction::Up => MO_CAUSES[usize::from(random.u8(..MO_CAUSES.len() as u8))],
                Direction::Down => MEMORY_FULL,
            });
            self.transfer(subscriber, direction, tpdu, cause, random)?;
            if cause.is_some() {
                break;
            }
        }
        if profile.releases {
            self.push(20..100, Action::Release, &[], random);
        }
        Ok(transfers)
    }

    fn transfer(
        &mut self,
        subscriber: &mut Subscriber,
        direction: Direction,
        tpdu: &[u8],
        cause: Option<u8>,
        random: &mut Rng,
    ) -> Result<(), Error> {
        let (side, back) = (direction.index(), direction.reverse());
        let (ti, reference) = (subscriber.tis[side], subscriber.rp_references[side]);
        subscriber.tis[side] = (ti + 1) % cp::RESERVED_TI;
        subscriber.rp_references[side] = reference.wrapping_add(1);
        let centre: Number = SERVICE_CENTRE.parse()?;
        let request = rp::Message::data(direction, reference, centre.address(), tpdu).to_vec();
        let answer = reply::to_rp(
            &request,
            Answer {
                cause,
                report: None,
            },
        )
        .unwrap_or_default();
        let cp = |flag, body| cp::Message::new(ti, flag, body).to_vec();

        if direction == Direction::Up {
            subscriber.message_reference = subscriber.message_reference.wrapping_add(1);
            self.push(1..20, Action::ServiceRequest, &[], random);
        }
        self.push(
            10..60,
            Action::Cp(direction),
            &cp(false, cp::Body::Data(&request)),
            random,
        );
        self.push(20..200, Action::Cp(back), &cp(true, cp::Body::Ack), random);
        self.push(
            600..1800,
            Action::Cp(back),
            &cp(true, cp::Body::Data(&answer)),
            random,
        );
        self.push(
            20..200,
            Action::Cp(direction),
            &cp(false, cp::Body::Ack),
            random,
        );
        Ok(())
    }

    /// Adds a step that comes so many milliseconds after the last.
    fn push(&mut self, pause: Range<i64>, action: Action, octets: &[u8], random: &mut Rng) {
        let micros = random.i64(pause.start * 1000..pause.end * 1000);
        self.now = self.now + Span(micros * 1000);
        let start = self.octets.len() as u16;
        self.octets.extend(octets);
        self.steps
            .push((self.now, action, start..self.octets.len() as u16));
    }
}
