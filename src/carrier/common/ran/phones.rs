//! The phones that are connected, by each of the names that they go by.

use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::carrier::common::session::Session;
use crate::event::{Address, PathId};
use crate::keys::NasSecurity;

const IDLE: Span = Span::seconds(3600);

/// An association, and its base station's id for a phone.
pub(super) type RadioKey = (PathId, u32);
/// A core network node, and its id for a phone.
pub(super) type CoreKey = (Option<Address>, u64);

pub(super) struct Phone {
    pub session: Session,
    pub core_id: Option<u64>,
    pub security: NasSecurity,
}

impl Phone {
    pub fn new(session: Session) -> Self {
        Self {
            session,
            core_id: None,
            security: NasSecurity::default(),
        }
    }

    pub fn core_key(&self) -> Option<CoreKey> {
        Some((self.session.conversation.ends[1].address, self.core_id?))
    }
}

/// What ties the target of a handover to its source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum HandoverKey {
    /// The digest of what the source sends to the target.
    Container(u64),
    /// The core network's id at the target, which need not be the one at the source.
    Target(CoreKey),
}

pub(super) struct Phones {
    pub connected: Table<RadioKey, Phone>,
    pub by_core_id: Table<CoreKey, RadioKey>,
    pub handovers: Table<HandoverKey, RadioKey>,
}

impl Phones {
    pub fn new(budget: &Budget, name: &'static str) -> Self {
        Self {
            connected: Table::within(budget, name, IDLE),
            by_core_id: Table::within(budget, name, IDLE),
            handovers: Table::within(budget, name, Span::seconds(60)),
        }
    }

    pub fn remove(&mut self, key: RadioKey, now: Time) -> Option<Phone> {
        let phone = self.connected.remove(&key, now)?;
        if let Some(core_key) = phone.core_key()
            && self.by_core_id.get(&core_key, now).copied() == Some(key)
        {
            self.by_core_id.remove(&core_key, now);
        }
        Some(phone)
    }

    /// Where the phone with this id is connected now.
    pub fn find(&mut self, core_key: CoreKey, now: Time) -> Option<RadioKey> {
        let key = *self.by_core_id.get(&core_key, now)?;
        let own = self.connected.get(&key, now)?.core_key();
        own.is_none_or(|own| own == core_key).then_some(key)
    }
}
