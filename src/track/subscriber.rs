//! Which transfers belong to one phone.

use std::hash::{Hash, Hasher};

use crate::base::digits::Digits;
use crate::event::{Carrier, Conversation, ConversationId, PathId};

/// The best identity that a conversation gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Identity {
    Imsi(Digits),
    Number(Digits),
    /// A handset's log or a script, which is one phone over all its connections.
    Handset(PathId, u32),
    /// Nothing ties it to any other connection.
    Connection(ConversationId),
}

/// As one word, since nearly every event looks one up.
impl Hash for Identity {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let (kind, value) = match *self {
            Self::Imsi(imsi) => (0, imsi.packed()),
            Self::Number(number) => (1, number.packed()),
            Self::Connection(id) => (2, id.0),
            Self::Handset(path, phone) => (3 + u64::from(phone), path.0),
        };
        state.write_u128(u128::from(kind) << 64 | u128::from(value));
    }
}

impl Identity {
    pub fn of(conversation: &Conversation) -> Self {
        match (conversation.imsi, conversation.msisdn) {
            (Some(imsi), _) => Self::Imsi(imsi),
            (_, Some(number)) => Self::Number(number),
            _ if conversation.carrier.descriptor().is_one_phone => {
                Self::Handset(conversation.path, conversation.phone)
            }
            _ => Self::Connection(conversation.id),
        }
    }
}

/// A phone as one interface shows it. Each leg of a message is judged by itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subscriber {
    pub carrier: Carrier,
    pub identity: Identity,
}

impl Subscriber {
    pub fn of(conversation: &Conversation) -> Self {
        Self {
            carrier: conversation.carrier,
            identity: Identity::of(conversation),
        }
    }

    /// Whether its other connections can be told from those of other phones.
    pub fn is_named(self) -> bool {
        !matches!(self.identity, Identity::Connection(_))
    }
}
