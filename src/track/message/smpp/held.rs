//! A closed message of the other interfaces, while its SMPP transfers may still finish.

use super::message::party;
use crate::base::terms::Kind;
use crate::base::time::Time;
use crate::pdu::observer::Silent;
use crate::pdu::tp::{self, Container};
use crate::track::record::Message;

pub(super) struct Held {
    pub message: Message,
    /// That of the SMPP message which it could be: a submit becomes an MT message.
    pub kind: Kind,
    /// The phone, then the application.
    pub parties: [Option<u64>; 2],
    /// On the steady clock.
    pub start: Time,
    pub text: Option<String>,
    /// The text of each part that the trace has, or else its data.
    pub pieces: Vec<Result<String, Vec<u8>>>,
    pub has_all_parts: bool,
}

impl Held {
    /// Gives back a status report, which no application sent.
    pub fn new(message: Message, start: Time) -> Result<Self, Box<Message>> {
        let is_mo = message.legs.iter().any(|leg| leg.kind == Kind::Mo);
        let (mut pieces, mut total) = (Vec::new(), 1);
        for (direction, tpdu) in &message.parts {
            let tpdu = tp::parse(tpdu, *direction, Container::RpData, &mut Silent).ok();
            let tpdu =
                tpdu.filter(|tpdu| matches!(tpdu.body, tp::Body::Submit(_) | tp::Body::Deliver(_)));
            let Some(data) = tpdu.and_then(|tpdu| tpdu.user_data()) else {
                return Err(Box::new(message));
            };
            total = data.concatenation().map_or(1, |place| place.total);
            pieces.push(data.text().ok_or_else(|| data.payload().to_vec()));
        }
        let content = message.content();
        let [from, to] = [&content.from, &content.to].map(|address| party(address.as_deref()));
        Ok(Self {
            kind: if is_mo { Kind::Deliver } else { Kind::Submit },
            parties: if is_mo { [from, to] } else { [to, from] },
            start,
            text: content.text,
            has_all_parts: pieces.len() >= total.into(),
            pieces,
            message,
        })
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + 512 * self.message.parts.len() + size_of_val(&self.message.legs[..])
    }
}
