//! Which identities belong to one subscriber.

use std::net::IpAddr;

use arrayvec::ArrayVec;

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Address, Carrier, Conversation, ConversationId, Node, PathId};
use crate::framing::sip::uri::Identity;

const IDLE: Span = Span::seconds(4 * 3600);

/// The identities that one message gives its subscriber, the most trusted first.
#[derive(Debug, Default)]
pub(super) struct Aliases(ArrayVec<Identity, 6>);

impl Aliases {
    pub fn has_imsi(&self) -> bool {
        self.0
            .iter()
            .any(|alias| matches!(alias, Identity::Imsi(_)))
    }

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
    /// The phone's, if the trace shows its registration on the first hop.
    pub address: Option<IpAddr>,
    /// Its registration listed the identities that it may use, and its IMSI is none of them.
    pub is_imsi_barred: bool,
}

impl Subscriber {
    pub fn new(id: ConversationId) -> Self {
        Self {
            id,
            imsi: None,
            msisdn: None,
            registered: false,
            address: None,
            is_imsi_barred: false,
        }
    }

    /// `addresses` are those of the phone and the gateway.
    pub fn conversation(&self, path: PathId, addresses: [Option<IpAddr>; 2]) -> Conversation {
        let roles = Carrier::Sip.descriptor().ends;
        let ends = [0, 1].map(|end| Node {
            role: roles[end],
            address: addresses[end].map(Address::Ip),
        });
        Conversation {
            imsi: self.imsi,
            msisdn: self.msisdn,
            from_start: self.registered,
            ..Conversation::new(self.id, path, Carrier::Sip, ends)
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

    /// Whether this identity has registered from that address.
    pub fn is_at(&self, identity: Identity, address: IpAddr) -> bool {
        self.0
            .peek(&identity)
            .is_some_and(|known| known.address == Some(address))
    }

    pub fn assign(&mut self, aliases: &Aliases, subscriber: Subscriber, now: Time) {
        for &alias in &aliases.0 {
            self.0.insert(alias, now, subscriber);
        }
    }
}
