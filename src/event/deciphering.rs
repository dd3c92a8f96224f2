//! What was deciphered with keys from where, and what stood in the way of the rest.

use std::collections::BTreeMap;
use std::net::IpAddr;

use crate::base::digits::Digits;

/// Further owners of missing keys are counted together, without a name.
const MAX_OWNERS: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Ciphered {
    /// Counted in messages.
    Nas,
    /// Counted in packets.
    Esp,
    /// Counted in connections.
    Tls,
}

impl Ciphered {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Nas => "nas",
            Self::Esp => "esp",
            Self::Tls => "tls",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeySource {
    /// Derived from a subscriber's K and an authentication in the trace.
    Sim,
    KeyFile,
    S6a,
    Nausf,
    SipChallenge,
    Pcapng,
}

impl KeySource {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Sim => "sim",
            Self::KeyFile => "key-file",
            Self::S6a => "s6a",
            Self::Nausf => "nausf",
            Self::SipChallenge => "sip-401",
            Self::Pcapng => "pcapng",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeyProblem {
    #[default]
    NoKey,
    WrongKey,
    NoAuthentication,
    NoHandshake,
    UnknownCipher,
    SearchLimit,
}

impl KeyProblem {
    pub const fn name(self) -> &'static str {
        match self {
            Self::NoKey => "no-key",
            Self::WrongKey => "wrong-key",
            Self::NoAuthentication => "no-authentication",
            Self::NoHandshake => "no-handshake",
            Self::UnknownCipher => "unknown-cipher",
            Self::SearchLimit => "search-limit",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum KeyOwner {
    Subscriber(Digits),
    /// The lesser address first.
    Hosts([IpAddr; 2]),
}

impl KeyOwner {
    pub fn hosts([one, other]: [IpAddr; 2]) -> Self {
        Self::Hosts([one.min(other), one.max(other)])
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Deciphering {
    pub deciphered: BTreeMap<(Ciphered, KeySource), u64>,
    pub undeciphered: BTreeMap<(Ciphered, KeyProblem, Option<KeyOwner>), u64>,
}

impl Deciphering {
    pub fn succeeded(&mut self, what: Ciphered, source: KeySource) {
        *self.deciphered.entry((what, source)).or_default() += 1;
    }

    pub fn failed(&mut self, what: Ciphered, why: KeyProblem, owner: Option<KeyOwner>, count: u64) {
        let has_room = self.undeciphered.len() < MAX_OWNERS
            || self.undeciphered.contains_key(&(what, why, owner));
        let key = (what, why, owner.filter(|_| has_room));
        *self.undeciphered.entry(key).or_default() += count;
    }

    /// Leaves out whose keys are missing.
    pub fn redact(&mut self) {
        for ((what, why, _), count) in std::mem::take(&mut self.undeciphered) {
            self.failed(what, why, None, count);
        }
    }
}
