//! The open messages, and the ways to find them.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::message::AppMessage;
use crate::base::digest::digest;
use crate::base::terms::Kind;

/// No search looks at more messages than this.
const MAX_SEARCH: usize = 128;
/// What one key takes, in the index and in its message.
const KEY_OCTETS: usize = 40;

/// The id of a message's first transfer. Ids count up as transfers start.
pub(super) type MessageId = u64;

/// A party is as [`super::message::party`] gives it.
#[derive(Clone, Copy, Hash)]
pub(super) enum Key<'a> {
    /// The digest of one part's addresses and data.
    Repeat(u64),
    /// The two parties, and the reference of its parts.
    Parts(Kind, [Option<u64>; 2], u16),
    /// A message_id in its plain form, with the phone or without.
    Id(&'a str, Option<u64>),
    Phone(Kind, u64),
    Application(Kind, Option<u64>),
    /// The whole text, with the phone or without.
    Text(Kind, &'a str, Option<u64>),
}

#[derive(Default)]
pub(super) struct Index {
    messages: HashMap<MessageId, Box<AppMessage>>,
    keys: BTreeSet<(u64, MessageId)>,
    octets: usize,
}

impl Index {
    pub fn insert(&mut self, id: MessageId, message: AppMessage) {
        self.octets += message.size;
        self.messages.insert(id, Box::new(message));
    }

    pub fn get(&self, id: MessageId) -> Option<&AppMessage> {
        self.messages.get(&id).map(|message| &**message)
    }

    /// For a change that makes it larger by so many octets.
    pub fn grow(&mut self, id: MessageId, octets: usize) -> Option<&mut AppMessage> {
        let message = self.messages.get_mut(&id)?;
        self.octets += octets;
        message.size += octets;
        Some(message)
    }

    pub fn remove(&mut self, id: MessageId) -> Option<Box<AppMessage>> {
        let message = self.messages.remove(&id)?;
        self.octets -= message.size;
        for &key in &message.keys {
            self.keys.remove(&(key, id));
        }
        Some(message)
    }

    pub fn register(&mut self, key: Key<'_>, id: MessageId) {
        let key = digest(key);
        if self.messages.contains_key(&id)
            && self.keys.insert((key, id))
            && let Some(message) = self.grow(id, KEY_OCTETS)
        {
            message.keys.push(key);
        }
    }

    /// The first few with this key, oldest first.
    pub fn oldest(&self, key: Key<'_>) -> impl Iterator<Item = (MessageId, &AppMessage)> + use<'_> {
        let key = digest(key);
        self.found(self.keys.range((key, 0)..=(key, MessageId::MAX)))
    }

    /// The last few with this key up to that id, newest first.
    pub fn newest(
        &self,
        key: Key<'_>,
        last: MessageId,
    ) -> impl Iterator<Item = (MessageId, &AppMessage)> + use<'_> {
        let key = digest(key);
        self.found(self.keys.range((key, 0)..=(key, last)).rev())
    }

    fn found<'s>(
        &'s self,
        keys: impl Iterator<Item = &'s (u64, MessageId)>,
    ) -> impl Iterator<Item = (MessageId, &'s AppMessage)> {
        keys.take(MAX_SEARCH)
            .filter_map(|&(_, id)| Some((id, self.get(id)?)))
    }

    /// In no fixed order.
    pub fn ids(&self) -> Vec<MessageId> {
        self.messages.keys().copied().collect()
    }

    pub fn len(&self) -> usize {
        self.messages.len()
    }

    pub fn octets(&self) -> usize {
        self.octets
    }
}
