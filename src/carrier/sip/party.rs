//! Which end of a MESSAGE is the phone, and what the header calls it (TS 24.341 5.3).

use std::net::IpAddr;

use super::subscribers::{Aliases, Subscribers};
use crate::Direction;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::framing::sip::message::Header;
use crate::framing::sip::uri::{self, Identity, Uri, uris};

pub(super) struct Party {
    /// The best guess.
    pub direction: Direction,
    /// Whether more than the RP message type says so.
    pub is_sure: bool,
    pub aliases: Aliases,
    /// Those of the phone and the gateway themselves, never of a proxy between them.
    pub addresses: [Option<IpAddr>; 2],
}

impl Party {
    /// `answers` is the direction of the request that In-Reply-To names.
    pub fn of(
        request_uri: &[u8],
        header: &Header<'_>,
        rpdu: &[u8],
        answers: Option<Direction>,
        hosts: Option<[IpAddr; 2]>,
        subscribers: &Subscribers,
    ) -> Self {
        let (from, to) = (uris(header.from).next(), uris(header.to).next());
        let by_type = match rpdu.first() {
            // The protocol discriminator of a CP message says nothing of its direction.
            Some(first) if first & 0x0f != 0x09 && first & 1 == 1 => Direction::Down,
            _ => Direction::Up,
        };
        let target = Uri::parse(request_uri);
        let mut addresses = [
            hosts
                .map(|[source, _]| source)
                .filter(|_| !header.is_relayed())
                .or_else(|| uri::first_sender(header.last_via)),
            target.and_then(Uri::address),
        ];
        let is_at = |uri: Option<Uri<'_>>, address: Option<IpAddr>| {
            let place = address.and_then(|address| Some((uri?.identity()?, address)));
            place.is_some_and(|(identity, address)| subscribers.is_at(identity, address))
        };
        // Whose registered phone it comes from or goes to.
        let by_registration = || {
            let destination = addresses[1].or(hosts.map(|[_, destination]| destination));
            match (is_at(from, addresses[0]), is_at(to, destination)) {
                _ if addresses[0] == destination => None,
                (true, false) => Some(Direction::Up),
                (false, true) => Some(Direction::Down),
                _ => None,
            }
        };
        let sure = match (
            from.is_some_and(Uri::is_server),
            to.is_some_and(Uri::is_server),
        ) {
            (true, false) => Some(Direction::Down),
            (false, true) => Some(Direction::Up),
            _ => answers.map(Direction::reverse).or_else(by_registration),
        };
        let direction = sure.unwrap_or(by_type);

        let mut aliases = Aliases::default();
        match direction {
            Direction::Up => {
                let vouched = header.asserted.iter().chain([&header.preferred]);
                let all = vouched.flat_map(|value| uris(value)).chain(from);
                aliases.extend(all.filter_map(Uri::identity));
            }
            Direction::Down => {
                addresses.reverse();
                let all = to.into_iter().chain(uris(header.called_party));
                aliases.extend(all.filter_map(Uri::identity));
                // A contact address can have any user part, but an IMSI there is the phone's.
                let contact = target.and_then(Uri::identity);
                aliases.extend(contact.filter(|contact| matches!(contact, Identity::Imsi(_))));
            }
        }
        if aliases.is_empty() {
            aliases.extend([Identity::Name(digest(addresses[0]))]);
        }
        Self {
            direction,
            is_sure: sure.is_some(),
            aliases,
            addresses,
        }
    }

    /// The phone's address, in a request that goes to it.
    pub fn contact(&self) -> Option<IpAddr> {
        self.addresses[0].filter(|_| self.direction == Direction::Down)
    }
}

/// Whether two numbers could be the national and the international form of one.
pub(super) fn end_alike(one: Digits, other: Digits) -> bool {
    const SIGNIFICANT: usize = 8;
    let (one, other) = (one.text(), other.text());
    let ending = |text: &str| text.len().checked_sub(SIGNIFICANT);
    ending(&one).is_some_and(|start| other.ends_with(&one[start..]))
}
