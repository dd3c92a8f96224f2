//! The phones that are connected, by each of the names that they go by.

use crate::Direction;
use crate::bounded::Table;
use crate::carrier::Session;
use crate::event::{Address, PathId};
use crate::framing::nas::{self, Tmsi};
use crate::time::{Span, Time};

const MAX_CONNECTIONS: usize = 200_000;
const MAX_IN_TRANSIT: usize = 16_384;
const IDLE: Span = Span::seconds(3600);
/// Longer than any timer of a transfer, those of NB-IoT included.
pub(super) const LONGEST_TRANSFER: Span = Span::seconds(900);

/// An association, and its base station's id for a phone.
pub(super) type RadioKey = (PathId, u32);
/// A core network node, and its id for a phone.
pub(super) type CoreKey = (Option<Address>, u64);

pub(super) struct Phone {
    pub session: Session,
    pub core_id: Option<u64>,
    pub tmsi: Option<Tmsi>,
    /// Whether NAS is really ciphered, once a SECURITY MODE COMMAND has said.
    pub ciphering: Option<bool>,
    pub base_station_asked_for_release: bool,
    /// For each direction, whether a request that went that way has had no answer.
    unanswered: [bool; 2],
}

impl Phone {
    pub fn new(session: Session) -> Self {
        Self {
            session,
            core_id: None,
            tmsi: None,
            ciphering: None,
            base_station_asked_for_release: false,
            unanswered: [false; 2],
        }
    }

    pub fn is_in_mid_transfer(&self) -> bool {
        self.unanswered != [false; 2] && self.session.has_sms()
    }

    pub fn note_cp(&mut self, cp: &[u8], direction: Direction) {
        if nas::opens_transaction(cp) {
            self.unanswered[direction.index()] = true;
        } else if let [0x80..=0xff, 0x01 | 0x10, ..] = cp {
            self.unanswered[direction.reverse().index()] = false;
        }
    }

    pub fn core_key(&self) -> Option<CoreKey> {
        Some((self.session.conversation.ends[1].address, self.core_id?))
    }
}

/// What ties the target of a handover to its source.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Clue {
    /// The digest of what the source sends to the target.
    Container(u64),
    /// The core network's id at the target, which need not be the one at the source.
    Target(CoreKey),
}

pub(super) struct Phones {
    pub connected: Table<RadioKey, Phone>,
    pub by_core_id: Table<CoreKey, RadioKey>,
    pub handovers: Table<Clue, RadioKey>,
    /// Phones that went idle in the middle of a transfer.
    pub idle: Table<Tmsi, Phone>,
}

impl Default for Phones {
    fn default() -> Self {
        Self {
            connected: Table::new(MAX_CONNECTIONS, IDLE),
            by_core_id: Table::new(MAX_CONNECTIONS, IDLE),
            handovers: Table::new(MAX_IN_TRANSIT, Span::seconds(60)),
            idle: Table::new(MAX_IN_TRANSIT, LONGEST_TRANSFER),
        }
    }
}

impl Phones {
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

    pub fn evicted(&self) -> u64 {
        self.connected.evicted() + self.handovers.evicted() + self.idle.evicted()
    }
}
