//! What the readers of messages between network nodes share. Such a message reads the same from a
//! capture and from a line of a script: [`Arrival`] says where it was seen, and [`Outlet`] takes
//! its events.

use super::context::Context;
use super::ss7::write::point_code;
use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::capture::{Origin, Side};
use crate::carrier::writer::Unwritable;
use crate::event::{
    Access, Address, Carrier, Conversation, ConversationId, CoreMessage, Event, Link, Node,
    Refusal, Role, What,
};
use crate::framing::cause::{Notice, Subject};

/// In a script, the numbered nodes of one role are this far apart in their point codes.
const POINT_CODE_STEP: u32 = 32;

/// The point code of a script's node, whose number counts from 1.
pub(crate) fn scripted_point_code(role: Role, number: u8) -> u32 {
    point_code(role) + POINT_CODE_STEP * u32::from(number.saturating_sub(1))
}

/// Which of the nodes of its role this is in a script, from 0.
pub(crate) fn scripted_number(node: Node) -> u16 {
    match node.address {
        Some(Address::PointCode(code)) => {
            (code.saturating_sub(point_code(node.role)) / POINT_CODE_STEP) as u16 & 0xff
        }
        _ => 0,
    }
}

/// Where and when a message was seen.
#[derive(Clone, Copy)]
pub(crate) struct Arrival {
    pub time: Time,
    pub link: Link,
    /// Tells connections apart where they share a path, as in a script.
    pub connection: u64,
    pub two_way: bool,
    pub from_start: bool,
    /// The sender, then the receiver.
    pub addresses: [Option<Address>; 2],
    /// Known only in a script.
    pub roles: Option<[Role; 2]>,
}

impl Arrival {
    pub(crate) fn of(origin: &Origin<'_>) -> Self {
        Self {
            addresses: [0, 1].map(|end| origin.addresses().map(|pair| Address::Ip(pair[end].ip()))),
            ..Self::without_hosts(origin)
        }
    }

    pub(crate) fn without_hosts(origin: &Origin<'_>) -> Self {
        Self {
            time: origin.time,
            link: Link {
                path: origin.path,
                is_forward: origin.sender == Side::First,
            },
            connection: origin.path.0,
            two_way: origin.two_way,
            from_start: origin.from_start,
            addresses: [None; 2],
            roles: None,
        }
    }
}

/// Puts an initiator and its responder in the order of a conversation's ends, and says which way
/// the initiator sends.
pub(crate) fn orient([initiator, responder]: [Node; 2]) -> ([Node; 2], Direction) {
    match initiator.role <= responder.role {
        true => ([initiator, responder], Direction::Up),
        false => ([responder, initiator], Direction::Down),
    }
}

/// Swaps a sender and a receiver into an initiator and a responder, or back.
pub(crate) fn by_initiator<T>([sender, receiver]: [T; 2], from_initiator: bool) -> [T; 2] {
    if from_initiator {
        [sender, receiver]
    } else {
        [receiver, sender]
    }
}

/// Where the events of one message go.
pub(crate) trait Outlet {
    fn conversation(&mut self, carrier: Carrier, ends: [Node; 2]) -> Conversation;

    fn emit(&mut self, conversation: &Conversation, what: What<'_>);

    /// The message gives no event, but a reader of the conversation needs it.
    fn needs(&mut self, _conversation: ConversationId) {}

    fn holds(&mut self, protocol: &'static str);

    /// As [`Context::defer`].
    fn defer(&mut self) -> bool {
        false
    }

    /// Reports what the HLR, which is at `hlr`, has told a serving node about a subscriber.
    fn subscriber_data(
        &mut self,
        carrier: Carrier,
        hlr: Option<Address>,
        imsi: Digits,
        data: SubscriberData,
    ) {
        let hlr = Node {
            role: Role::Hlr,
            address: hlr,
        };
        let mut conversation = self.conversation(carrier, [Node::unnamed(Role::Network), hlr]);
        conversation.imsi = Some(imsi);
        match data {
            SubscriberData::Number(number) => {
                conversation.msisdn = Some(number);
                self.emit(&conversation, What::Identified);
            }
            SubscriberData::Refused(subject, notice) => {
                let refusal = Refusal::new(subject, notice, hlr);
                self.emit(&conversation, What::Access(Access::Refused(&refusal)));
            }
        }
    }
}

pub(crate) enum SubscriberData {
    Number(Digits),
    /// A location update, or the request for keys before it.
    Refused(Subject, Notice),
}

pub(crate) struct Captured<'c, 's> {
    pub cx: &'c mut Context<'s>,
    pub origin: &'c Origin<'c>,
}

impl Outlet for Captured<'_, '_> {
    fn conversation(&mut self, carrier: Carrier, ends: [Node; 2]) -> Conversation {
        self.cx.conversation(self.origin.path, carrier, ends)
    }

    #[inline]
    fn emit(&mut self, conversation: &Conversation, what: What<'_>) {
        self.cx.emit(self.origin, conversation, what);
    }

    fn needs(&mut self, conversation: ConversationId) {
        self.cx.needs(self.origin, conversation);
    }

    fn holds(&mut self, protocol: &'static str) {
        self.cx.holds(protocol);
    }

    fn defer(&mut self) -> bool {
        self.cx.defer()
    }
}

/// The message of an event that is to be written, with its sender and its receiver.
pub(crate) fn outgoing<'a>(
    event: &Event<'a>,
) -> Result<Option<(CoreMessage<'a>, [Node; 2])>, Unwritable> {
    match event.what {
        What::Core(message) => Ok(Some((
            *message,
            by_initiator(event.conversation.ends, message.direction == Direction::Up),
        ))),
        What::Cp { .. } | What::Rp { .. } | What::SipResponse(_) => {
            let carrier = event.conversation.carrier.name();
            Err(Unwritable(format!(
                "{carrier} runs inside the core network and carries no CP or RP messages"
            )))
        }
        _ => Ok(None),
    }
}
