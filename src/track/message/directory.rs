//! What the trace, or the user, has told of each subscriber: the number that goes with an IMSI,
//! whether the phone is within the trace's sight, and when something was last delivered to it.

use foldhash::HashMap;

use super::verdict::Failure;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::Conversation;
use crate::track::obstacle::Attempt;
use crate::track::output::News;
use crate::track::tpdu_summary::party_of;
use crate::track::transfer::{Kind, Outcome, Transfer};

const MEMORY: Span = Span::seconds(24 * 3600);

/// A number as a recipient. Times are on the steady clock.
pub(super) struct Recipient {
    pub number: Digits,
    pub imsi: Option<Digits>,
    /// Since when it has been registered on an interface that would show a delivery to it.
    pub in_sight_since: Time,
    /// When and in which frame it was last paged.
    pub last_paging: (Time, u64),
    /// When a delivery to it last began.
    pub last_delivery: Time,
    /// A digest of the last one that it acknowledged in the core.
    last_acked: u64,
    /// The last time that the network tried to reach it for an SMS, and failed.
    pub unreached: Option<(Time, Box<Failure>)>,
}

impl Recipient {
    /// Whether the trace can tell why a message to it is not delivered.
    pub fn could_explain(&self) -> bool {
        self.in_sight_since < Time::MAX || self.unreached.is_some()
    }
}

pub(super) struct Directory {
    /// By IMSI, from `--subscriber`.
    given: HashMap<Digits, Digits>,
    learnt: Table<Digits, Digits>,
    /// By [`party_of`] their numbers.
    recipients: Table<u64, Recipient>,
    /// When a delivery to an unknown number last began.
    pub last_anonymous_delivery: Time,
}

impl Directory {
    /// `given` has IMSIs with their numbers.
    pub fn new(given: &[(Digits, Digits)], budget: &Budget) -> Self {
        Self {
            given: given.iter().copied().collect(),
            learnt: Table::within(budget, "subscriber-numbers", MEMORY),
            recipients: Table::within(budget, "subscriber-numbers", MEMORY),
            last_anonymous_delivery: Time::MIN,
        }
    }

    pub fn knows_numbers(&self) -> bool {
        self.learnt.len() > 0 || !self.given.is_empty()
    }

    pub fn learn(&mut self, imsi: Digits, number: Digits, now: Time) {
        self.learnt.insert(imsi, now, number);
    }

    /// Learns from a conversation that has both identities, and gives one with an IMSI its number.
    #[inline]
    pub fn complete(&mut self, conversation: &mut Conversation, now: Time) {
        match (conversation.imsi, conversation.msisdn) {
            (Some(imsi), Some(number)) => self.learn(imsi, number, now),
            (Some(imsi), None) if self.knows_numbers() => {
                let given = self.given.get(&imsi).copied();
                conversation.msisdn = given.or_else(|| self.learnt.get(&imsi, now).copied());
            }
            _ => {}
        }
    }

    /// The IMSI of a number in any of its forms.
    pub fn imsi_of(&self, party: u64, number: impl Fn() -> Option<Digits>) -> Option<Digits> {
        let known = self
            .recipients
            .peek(&party)
            .and_then(|known| Some((known.imsi?, known.number)));
        let given = self.given.iter().map(|(&imsi, &number)| (imsi, number));
        let (imsi, full) =
            known.or_else(|| given.filter(|&(_, full)| party_of(full) == party).max())?;
        number()?.ends_like(full).then_some(imsi)
    }

    pub fn recipient(&self, party: u64) -> Option<&Recipient> {
        self.recipients.peek(&party)
    }

    /// `None` unless the conversation has a number.
    pub fn recipient_in(
        &mut self,
        conversation: &Conversation,
        now: Time,
    ) -> Option<&mut Recipient> {
        let number = conversation.msisdn?;
        let recipient = self
            .recipients
            .get_or_insert_with(party_of(number), now, || Recipient {
                number,
                imsi: None,
                in_sight_since: Time::MAX,
                last_delivery: Time::MIN,
                last_paging: (Time::MIN, 0),
                last_acked: 0,
                unreached: None,
            });
        (recipient.number, recipient.imsi) = (number, conversation.imsi.or(recipient.imsi));
        Some(recipient)
    }

    pub fn note(&mut self, mut conversation: Conversation, news: News, now: Time) {
        self.complete(&mut conversation, now);
        let Some(recipient) = self.recipient_in(&conversation, now) else {
            return;
        };
        match news {
            News::Registered if !conversation.carrier.is_core() => {
                recipient.in_sight_since = recipient.in_sight_since.min(now)
            }
            News::Paged(frame) => recipient.last_paging = (now, frame),
            _ => {}
        }
    }

    /// A failed attempt to deliver is the cause of the messages that wait for that subscriber.
    pub fn note_attempt(&mut self, attempt: &Attempt, now: Time) {
        let (mut conversation, obstacle) = (attempt.conversation, &attempt.obstacle);
        self.complete(&mut conversation, now);
        if attempt.kind == Kind::Mt
            && let Some(recipient) = self.recipient_in(&conversation, now)
        {
            let at = (obstacle.frame, Some(obstacle.node));
            let failure = Failure::new(
                (Outcome::Failed, 0),
                obstacle.name,
                at,
                obstacle.sentence.clone(),
            );
            recipient.unreached = Some((now, failure));
        }
    }

    /// Notes a delivery that began at `start`. Returns whether the same node in the core has just
    /// acknowledged the same one; on the radio side, a rule finds that.
    pub fn note_delivery(&mut self, leg: &Transfer, start: Time, now: Time) -> bool {
        let Some(recipient) = self.recipient_in(&leg.conversation, now) else {
            self.last_anonymous_delivery = self.last_anonymous_delivery.max(start);
            return false;
        };
        recipient.last_delivery = recipient.last_delivery.max(start);
        let Some(tpdu) = leg
            .tpdu_summary
            .filter(|_| leg.conversation.carrier.is_core() && leg.outcome == Outcome::Acked)
        else {
            return false;
        };
        let delivery = digest((
            tpdu.delivery(),
            tpdu.mr,
            leg.conversation.carrier,
            leg.conversation.ends,
        ));
        std::mem::replace(&mut recipient.last_acked, delivery) == delivery
    }
}
