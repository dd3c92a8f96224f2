//! Sender, recipient and text, read from the TPDU only when somebody asks.

use super::{Content, Kind, Message, Transfer};
use crate::Direction;
use crate::base::digits::Digits;
use crate::pdu::Address;
use crate::pdu::field::View;
use crate::pdu::observer::{FieldList, Silent};
use crate::pdu::tp::contents::{self, Format};
use crate::pdu::tp::{self, Body, Container, UserData};

/// From the TPDUs of a message's parts, in order. Each names the party at the far end.
fn read<'a>(
    mut content: Content,
    tpdus: impl IntoIterator<Item = (Direction, &'a [u8])>,
) -> Content {
    let mut parts = smallvec::SmallVec::<[UserData; 2]>::new();
    let mut unusual = None;
    for (direction, octets) in tpdus {
        let tpdu = tp::parse(octets, direction, Container::RpData, &mut Silent);
        let other = match direction {
            Direction::Up => &mut content.to,
            Direction::Down => &mut content.from,
        };
        let address = tpdu.map_or_else(|partial| partial.address, |tpdu| tpdu.address());
        *other = address.map(party).or(other.take());
        let Ok(tpdu) = tpdu else { continue };
        if let Body::Submit(tp::Submit { pid, user_data, .. })
        | Body::Deliver(tp::Deliver { pid, user_data, .. }) = tpdu.body
            && parts.is_empty()
            && !contents::is_ordinary(pid, &user_data)
        {
            unusual = Some((direction, octets));
        }
        parts.extend(tpdu.user_data());
    }
    content.contents = unusual.and_then(|(direction, first)| describe(direction, first, &parts));
    content.text = (!parts.is_empty()).then(|| tp::join_text(parts)).flatten();
    content
}

/// What the first TPDU is marked as, and what the data holds: that of all parts, if all are there.
fn describe(direction: Direction, first: &[u8], parts: &[UserData<'_>]) -> Option<String> {
    let data: Vec<u8> = parts.iter().flat_map(UserData::payload).copied().collect();
    let mut keys = FieldList::new(first, View::Keys);
    let own = tp::parse(first, direction, Container::RpData, &mut keys)
        .ok()?
        .user_data()?;
    let total = own.concatenation().map(|own| usize::from(own.total));
    if total == Some(parts.len()) && !own.dcs.is_text() {
        contents::read_joined(Format::of(own.header()), &data, &mut keys);
    }
    let contents::Summary { phrases, text } = contents::summary(&keys);
    let text = text.map(|text| format!(": {text}")).unwrap_or_default();
    (!phrases.is_empty()).then(|| phrases.join(", ") + &text)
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

fn between(from: Option<String>, to: Option<String>) -> Content {
    Content {
        from,
        to,
        ..Content::default()
    }
}

impl Transfer {
    pub fn content(&self) -> Content {
        if let Some(leg) = &self.smpp {
            let [from, to, text] = [&leg.from, &leg.to, &leg.text].map(Clone::clone);
            return Content {
                text,
                ..between(from, to)
            };
        }
        let (own, tpdu) = (number(self.conversation.msisdn), self.octets(self.tpdu));
        match self.kind {
            Kind::Mo => read(between(own, None), [(Direction::Up, tpdu)]),
            Kind::Mt => read(between(None, own), [(Direction::Down, tpdu)]),
            Kind::Smma | Kind::Ready => between(own, None),
            _ => between(None, own),
        }
    }
}

impl Message {
    pub fn content(&self) -> Content {
        if let Some(content) = &self.content {
            return (**content).clone();
        }
        let [from, to] = self.numbers.map(number);
        let parts = self
            .parts
            .iter()
            .map(|(direction, tpdu)| (*direction, &tpdu[..]));
        read(between(from, to), parts)
    }
}
