//! The three codings of the core network. Each turns a message, from a capture or from a line of a
//! script, into a [`CoreMessage`].

pub(super) mod diameter;
mod exchanges;
pub(super) mod gsup;
pub(super) mod map;
mod script;

pub(crate) use self::script::{CoreLine, ScriptReader};
use super::{Context, Unwritable};
use crate::Direction;
use crate::base::time::Time;
use crate::capture::{Origin, Side};
use crate::event::{
    Address, Carrier, Conversation, ConversationId, CoreMessage, Event, Link, Node, Role, What,
};

/// Where and when a message was seen.
#[derive(Clone, Copy)]
struct Sighting {
    time: Time,
    link: Link,
    /// Tells connections apart where they share a path, as in a script.
    connection: u64,
    two_way: bool,
    from_start: bool,
    /// The sender, then the receiver.
    addresses: [Option<Address>; 2],
    /// Known only in a script.
    roles: Option<[Role; 2]>,
}

impl Sighting {
    fn of(origin: &Origin<'_>) -> Self {
        Self {
            addresses: [0, 1].map(|end| origin.addresses().map(|pair| Address::Ip(pair[end].ip()))),
            ..Self::without_hosts(origin)
        }
    }

    #[inline]
    fn without_hosts(origin: &Origin<'_>) -> Self {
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
fn orient([initiator, responder]: [Node; 2]) -> ([Node; 2], Direction) {
    match initiator.role <= responder.role {
        true => ([initiator, responder], Direction::Up),
        false => ([responder, initiator], Direction::Down),
    }
}

/// Swaps a sender and a receiver into an initiator and a responder, or back.
fn by_initiator<T>([sender, receiver]: [T; 2], from_initiator: bool) -> [T; 2] {
    if from_initiator {
        [sender, receiver]
    } else {
        [receiver, sender]
    }
}

/// Where the events of one message go.
trait Outlet {
    fn conversation(&mut self, carrier: Carrier, ends: [Node; 2]) -> Conversation;

    fn emit(&mut self, conversation: &Conversation, message: CoreMessage<'_>);

    /// The message gives no event, but a reader of the conversation needs it.
    fn needs(&mut self, conversation: ConversationId);

    fn holds(&mut self, protocol: &'static str);
}

struct Captured<'c, 's> {
    cx: &'c mut Context<'s>,
    origin: &'c Origin<'c>,
}

impl Outlet for Captured<'_, '_> {
    fn conversation(&mut self, carrier: Carrier, ends: [Node; 2]) -> Conversation {
        self.cx.conversation(self.origin.path, carrier, ends)
    }

    #[inline]
    fn emit(&mut self, conversation: &Conversation, message: CoreMessage<'_>) {
        self.cx
            .emit(self.origin, conversation, What::Core(&message));
    }

    fn needs(&mut self, conversation: ConversationId) {
        self.cx.needs(self.origin, conversation);
    }

    fn holds(&mut self, protocol: &'static str) {
        self.cx.holds(protocol);
    }
}

/// The message of an event that is to be written, with its sender and its receiver.
fn outgoing<'a>(event: &Event<'a>) -> Result<Option<(CoreMessage<'a>, [Node; 2])>, Unwritable> {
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
