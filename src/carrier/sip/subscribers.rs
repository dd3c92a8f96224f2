//! Which identities belong to one subscriber.

use arrayvec::ArrayVec;

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::ConversationId;
use crate::framing::sip::uri::Identity;

const IDLE: Span = Span::seconds(4 * 3600);

/// The identities that one message gives its subscriber, the most trusted first.
#[derive(Debug, Default)]
pub(super) struct Aliases(ArrayVec<Identity, 6>);

impl Aliases {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Extend<Identity> for Aliases {
    fn extend<I: IntoIterator<Item = Identity>>(&mut self, identities: I) {
        for identity in identities {
            if !self.0.contains(&identity) {
                _ = self.0.try_push(identity);
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Subscriber {
    pub id: ConversationId,
    pub imsi: Option<Digits>,
    pub msisdn: Option<Digits>,
    /// The trace shows a registration, which nothing of theirs is likely to be older than.
    pub registered: bool,
}

impl Subscriber {
    pub fn new(id: ConversationId) -> Self {
        Self {
            id,
            imsi: None,
            msisdn: None,
            registered: false,
        }
    }

    /// Takes the first IMSI and the first number, if there are any.
    pub fn learn(&mut self, aliases: &Aliases) {
        for identity in aliases.0.iter().rev() {
            match *identity {
                Identity::Imsi(imsi) => self.imsi = Some(imsi),
                Identity::Number(number) => self.msisdn = Some(number),
                Identity::Name(_) => {}
            }
        }
    }
}

pub(super) struct Subscribers(Table<Identity, Subscriber>);

impl Subscribers {
    pub fn new(budget: &Budget) -> Self {
        Self(Table::within(budget, "sip-identities", IDLE))
    }

    /// The subscriber who has one of these identities, and from now on all of them.
    pub fn identify(
        &mut self,
        aliases: &Aliases,
        now: Time,
        new: impl FnOnce() -> Subscriber,
    ) -> Subscriber {
        let known = aliases
            .0
            .iter()
            .find_map(|alias| self.0.get(alias, now).copied());
        let mut subscriber = known.unwrap_or_else(new);
        subscriber.learn(aliases);
        if known != Some(subscriber) || aliases.0.len() > 1 {
            self.assign(aliases, subscriber, now);
        }
        subscriber
    }

    pub fn assign(&mut self, aliases: &Aliases, subscriber: Subscriber, now: Time) {
        for &alias in &aliases.0 {
            self.0.insert(alias, now, subscriber);
        }
    }
}
