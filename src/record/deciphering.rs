//! What the `summary` record says about ciphered traffic.

use schemars::JsonSchema;
use serde::Serialize;

use crate::event::{Deciphering, KeyOwner};

/// How much was deciphered with keys from one source.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Deciphered {
    /// `nas` (counted in messages), `esp` (in packets) or `tls` (in connections).
    pub protection: &'static str,
    /// `sim`, `key-file`, `s6a`, `nausf`, `sip-401` or `pcapng`.
    pub keys: &'static str,
    /// How many.
    pub count: u64,
}

/// How much of one subscriber's traffic, or of that between two hosts, stayed ciphered.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Undeciphered {
    /// `nas` (counted in messages), `esp` (in packets) or `tls` (in connections).
    pub protection: &'static str,
    /// `no-key`, `wrong-key`, `no-authentication`, `no-handshake`, `unknown-cipher` or
    /// `search-limit`.
    pub reason: &'static str,
    /// The subscriber, if the trace shows who it is.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imsi: Option<String>,
    /// The addresses of the two hosts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hosts: Option<[String; 2]>,
    /// How many.
    pub count: u64,
}

pub(super) fn deciphered(report: &Deciphering) -> Vec<Deciphered> {
    let rows = report
        .deciphered
        .iter()
        .map(|(&(what, source), &count)| Deciphered {
            protection: what.name(),
            keys: source.name(),
            count,
        });
    rows.collect()
}

pub(super) fn undeciphered(report: &Deciphering) -> Vec<Undeciphered> {
    let rows = report
        .undeciphered
        .iter()
        .map(|(&(what, why, owner), &count)| {
            let (imsi, hosts) = match owner {
                Some(KeyOwner::Subscriber(imsi)) => (Some(imsi.to_string()), None),
                Some(KeyOwner::Hosts(hosts)) => (None, Some(hosts.map(|host| host.to_string()))),
                None => (None, None),
            };
            Undeciphered {
                protection: what.name(),
                reason: why.name(),
                imsi,
                hosts,
                count,
            }
        });
    rows.collect()
}
