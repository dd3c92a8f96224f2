//! Sender, recipient and text, read from the TPDU only when somebody asks.

use super::{Content, Kind, Message, Transfer};
use crate::Direction;
use crate::base::digits::Digits;
use crate::pdu::Address;
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, Container, UserData};

/// The other party that a TPDU names, and its user data.
fn read(tpdu: &[u8], direction: Direction) -> (Option<String>, Option<UserData<'_>>) {
    let (address, user_data) = match tp::parse(tpdu, direction, Container::RpData, &mut Silent) {
        Ok(tpdu) => (tpdu.address(), tpdu.user_data()),
        Err(partial) => (partial.address, None),
    };
    (address.map(party), user_data)
}

fn party(address: Address) -> String {
    if address.is_alphanumeric() {
        return address.to_string();
    }
    let mut digits = String::with_capacity(address.half_octets);
    address.digits().for_each(|digit| digits.push(digit));
    digits
}

fn number(digits: Option<Digits>) -> Option<String> {
    digits.map(|digits| digits.text().as_str().to_owned())
}

impl Transfer {
    pub fn content(&self) -> Content {
        if let Some(leg) = &self.smpp {
            let [from, to, text] = [&leg.from, &leg.to, &leg.text].map(Clone::clone);
            return Content { from, to, text };
        }
        let own = number(self.conversation.msisdn);
        let read = |direction| read(self.octets(self.tpdu), direction);
        let (from, to, user_data) = match self.kind {
            Kind::Mo => {
                let (to, user_data) = read(Direction::Up);
                (own, to, user_data)
            }
            Kind::Mt => {
                let (from, user_data) = read(Direction::Down);
                (from, own, user_data)
            }
            Kind::Smma | Kind::Ready => (own, None, None),
            _ => (None, own, None),
        };
        let text = user_data.and_then(|data| data.text());
        Content { from, to, text }
    }
}

impl Message {
    pub fn content(&self) -> Content {
        if let Some(content) = &self.content {
            return (**content).clone();
        }
        let [mut from, mut to] = self.numbers.map(number);
        let parts = self.parts.iter().filter_map(|(direction, tpdu)| {
            let (other, user_data) = read(tpdu, *direction);
            let party = if *direction == Direction::Up {
                &mut to
            } else {
                &mut from
            };
            *party = other.or(party.take());
            user_data
        });
        let parts: smallvec::SmallVec<[UserData; 2]> = parts.collect();
        let text = if parts.is_empty() {
            None
        } else {
            tp::join_text(parts)
        };
        Content { from, to, text }
    }
}
