//! In words: what was deciphered, and whose keys would open the rest.

use super::words::{count, join};
use crate::event::{Ciphered, Deciphering, KeyOwner, KeyProblem, KeySource};

const NAMED_OWNERS: usize = 3;

fn amount(what: Ciphered, number: u64) -> String {
    let unit = match what {
        Ciphered::Nas => "NAS message",
        Ciphered::Esp => "ESP packet",
        Ciphered::Tls => "TLS connection",
    };
    count(number, unit)
}

/// Such as `52 NAS messages with keys from S6a`.
pub(super) fn deciphered(report: &Deciphering) -> impl Iterator<Item = String> {
    report.deciphered.iter().map(|(&(what, source), &number)| {
        let source = match source {
            KeySource::Sim => "the subscribers' K",
            KeySource::KeyFile => "--keys",
            KeySource::S6a => "S6a",
            KeySource::Nausf => "Nausf",
            KeySource::SipChallenge => "the 401 of a registration",
            KeySource::Pcapng => "the pcapng file",
        };
        format!("{} with keys from {source}", amount(what, number))
    })
}

/// One line for each problem, with some of those whom it concerns.
pub(super) fn key_problems(report: &Deciphering) -> Vec<String> {
    let rows: Vec<_> = report.undeciphered.iter().collect();
    let groups = rows.chunk_by(|(a, _), (b, _)| (a.0, a.1) == (b.0, b.1));
    let lines = groups.map(|group| {
        let (what, why, _) = *group[0].0;
        let mut owners: Vec<_> = (group.iter().filter_map(|(key, _)| key.2).map(name)).collect();
        let has_more = owners.len() > NAMED_OWNERS || group.len() > owners.len();
        owners.truncate(NAMED_OWNERS);
        let whose = match (owners.is_empty(), has_more, what) {
            (true, _, Ciphered::Nas) => " of unnamed subscribers".to_owned(),
            (true, ..) => String::new(),
            (false, false, _) => format!(" ({})", join(owners, ", ")),
            (false, true, _) => format!(" ({} and others)", join(owners, ", ")),
        };
        let why = match why {
            KeyProblem::NoKey => "no key",
            KeyProblem::WrongKey => "no key that was given fits",
            KeyProblem::NoAuthentication => {
                "K is useless without the authentication: capture from the attach, or give KASME or KAMF"
            }
            KeyProblem::NoHandshake => "the handshake is missing: capture before the connection opens",
            KeyProblem::UnknownCipher => "its version or its cipher suite is not read",
            KeyProblem::SearchLimit => "too many keys to try: give only those of the phones in the trace",
        };
        let number = group.iter().map(|(_, number)| **number).sum();
        format!("{}{whose}: {why}", amount(what, number))
    });
    lines.collect()
}

fn name(owner: KeyOwner) -> String {
    match owner {
        KeyOwner::Subscriber(imsi) => format!("IMSI {imsi}"),
        KeyOwner::Hosts([one, other]) => format!("{one} with {other}"),
    }
}
