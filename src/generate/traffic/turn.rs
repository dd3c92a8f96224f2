//! One subscriber's turn: one short message, with a transfer for each of its parts.

use std::ops::Range;

use fastrand::Rng;

use super::{smpp, texts};
use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::compose::map::{Exchange, Messages};
use crate::compose::reply::{self, Answer};
use crate::compose::{self, Content, Error, Number};
use crate::event::{Carrier, Conversation, ConversationId, Node, PathId, Role};
use crate::pdu::tp::Timestamp;
use crate::pdu::{cp, rp};

/// Between two turns of one lane.
const REST: Span = Span::millis(100);
const SERVICE_CENTRE: &str = "+15555550100";
/// A long text has at most this many parts.
const MAX_PARTS: u64 = 3;
/// The refusals of TS 23.040 11.3 that a service centre gives.
const MO_CAUSES: [u8; 4] = [1, 21, 28, CONGESTION];
const CONGESTION: u8 = 42;
const MEMORY_FULL: u8 = 22;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Profile {
    pub transfers: u64,
    pub subscribers: u32,
    /// How many subscribers are busy at once: from 1 to all of them.
    pub concurrent: u32,
    /// From 0 to 1.
    pub failures: f64,
    pub seed: u64,
    pub releases: bool,
    /// Whether each transfer has a leg between the phone and the network.
    pub has_access: bool,
    /// The carrier of its leg in the core network, if it has one.
    pub core: Option<Carrier>,
}

/// One thing that happens.
pub(crate) struct Step<'a> {
    pub time: Time,
    pub conversation: &'a Conversation,
    pub action: Action,
    pub octets: &'a [u8],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    ServiceRequest,
    Cp(Direction),
    Release,
    /// A message of the core network, with its sender and its receiver.
    Core(Carrier, [Role; 2]),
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
    /// The time of the step that was laid out last, shown or not.
    now: Time,
    has_access: bool,
}

impl Turn {
    pub fn next_time(&self) -> Option<Time> {
        self.steps.get(self.taken).map(|step| step.0)
    }

    /// When the lane has its next step after this one, or its next turn. That does not depend on
    /// which legs are shown, so one seed gives the same messages on every carrier.
    pub fn time_after_next(&self) -> Time {
        self.steps
            .get(self.taken + 1)
            .map_or(self.now + REST, |step| step.0)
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
            has_access: profile.has_access,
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
            let core = self.core_leg(
                profile.core,
                (direction, tpdu),
                cause.is_some(),
                begun + transfers,
            );
            // The refusal in the core network must be the one that the phone is told of.
            let cause = cause.map(|cause| {
                if core.is_some() && direction == Direction::Up {
                    CONGESTION
                } else {
                    cause
                }
            });
            self.transfer(subscriber, (direction, tpdu), cause, core.as_ref(), random)?;
            if cause.is_some() {
                break;
            }
        }
        self.push(
            20..100,
            profile.releases.then_some((Action::Release, Vec::new())),
            random,
        );
        Ok(transfers)
    }

    fn core_leg(
        &self,
        carrier: Option<Carrier>,
        (direction, tpdu): (Direction, &[u8]),
        fails: bool,
        serial: u64,
    ) -> Option<(Carrier, Messages)> {
        let (carrier, conversation) = (carrier?, self.conversation?);
        if carrier == Carrier::Smpp {
            return Some((
                carrier,
                smpp::exchange(direction, tpdu, conversation.msisdn?, fails, serial as u32)?,
            ));
        }
        let exchange = Exchange {
            direction,
            tpdu,
            imsi: conversation.imsi?,
            msisdn: conversation.msisdn?,
            service_centre: Digits::from_ascii(SERVICE_CENTRE.as_bytes())?,
            fails,
            id: serial as u32,
        };
        Some((carrier, exchange.messages(carrier)?))
    }

    fn transfer(
        &mut self,
        subscriber: &mut Subscriber,
        (direction, tpdu): (Direction, &[u8]),
        cause: Option<u8>,
        core: Option<&(Carrier, Messages)>,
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
        let [data, ack, answer, last_ack] = [
            (direction, cp::Body::Data(&request)),
            (back, cp::Body::Ack),
            (back, cp::Body::Data(&answer)),
            (direction, cp::Body::Ack),
        ]
        .map(|(from, body)| {
            Some((
                Action::Cp(from),
                cp::Message::new(ti, from == back, body).to_vec(),
            ))
        });
        let forward = core.map(|(carrier, leg)| {
            (
                Action::Core(*carrier, [leg.from, leg.to]),
                leg.request.clone(),
            )
        });
        let result = core.map(|(carrier, leg)| {
            (
                Action::Core(*carrier, [leg.to, leg.from]),
                leg.answer.clone(),
            )
        });

        let steps = match direction {
            Direction::Up => {
                subscriber.message_reference = subscriber.message_reference.wrapping_add(1);
                self.push(1..20, Some((Action::ServiceRequest, Vec::new())), random);
                [
                    (10..60, data),
                    (20..200, ack),
                    (1..10, forward),
                    (600..1800, result),
                    (1..10, answer),
                    (20..200, last_ack),
                ]
            }
            Direction::Down => [
                (1..10, forward),
                (10..60, data),
                (20..200, ack),
                (600..1800, answer),
                (1..10, result),
                (20..200, last_ack),
            ],
        };
        for (pause, step) in steps {
            self.push(pause, step, random);
        }
        Ok(())
    }

    /// Lets so many milliseconds pass, then adds the step if its leg is to be shown.
    fn push(&mut self, pause: Range<i64>, step: Option<(Action, Vec<u8>)>, random: &mut Rng) {
        let micros = random.i64(pause.start * 1000..pause.end * 1000);
        self.now = self.now + Span(micros * 1000);
        let is_shown =
            |step: &(Action, Vec<u8>)| self.has_access || matches!(step.0, Action::Core(..));
        if let Some((action, octets)) = step.filter(is_shown) {
            let start = self.octets.len() as u16;
            self.octets.extend(octets);
            self.steps
                .push((self.now, action, start..self.octets.len() as u16));
        }
    }
}
