//! One conversation for each UE context, whichever connections its messages take.

use std::net::SocketAddr;

use super::service::UeContext;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context;
use crate::carrier::common::context::Context;
use crate::event::{
    Access, AccessStep, Address, Carrier, Conversation, ConversationId, Domain, PathId, Refusal,
    Relaying, Request, Role, Unreadable, What,
};
use crate::framing::cause::{Notice, Subject};

const IDLE: Span = Span::seconds(3600);
const MAX_LATEST: usize = 4096;
/// How long a proxy takes to pass a request on.
const TRANSIT: Span = Span::seconds(1);

pub(super) struct UeContexts {
    /// One for all connections, since the two directions of a transfer take different ones.
    path: Option<PathId>,
    /// With the AMF and the SMSF that its CP messages have shown.
    ids: Table<UeContext, (ConversationId, [Option<Address>; 2])>,
    /// Where and in which frame each of the latest messages was first sent. Sent elsewhere, it is
    /// an SCP's copy.
    latest: Table<u64, (SocketAddr, u64)>,
    /// Those that were seen to pass a message on.
    proxies: Table<SocketAddr, ()>,
    /// The latest refusals from behind a proxy, which that then passes back.
    refused: Table<(UeContext, Direction), ()>,
    /// A request in each direction shows that both are captured.
    seen: [bool; 2],
    /// Every message so far came on a connection that was seen from its start.
    from_start: bool,
}

impl UeContexts {
    pub fn new(budget: &Budget) -> Self {
        Self {
            path: None,
            ids: Table::within(budget, "sbi-subscribers", IDLE),
            latest: Table::new(MAX_LATEST, TRANSIT),
            proxies: Table::new(MAX_LATEST, IDLE),
            refused: Table::new(MAX_LATEST, TRANSIT),
            seen: [false; 2],
            from_start: true,
        }
    }

    /// Any request of either service, with or without SMS.
    pub fn saw(&mut self, direction: Direction) {
        self.seen[direction.index()] = true;
    }

    pub fn cp(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        ue: UeContext,
        direction: Direction,
        octets: &[u8],
    ) {
        self.from_start &= origin.from_start;
        let (mut conversation, now) = (self.conversation(cx, origin, ue, direction), origin.time);
        let mut relaying = None;
        if let Some([_, destination]) = origin.addresses() {
            let message = digest((ue, direction, octets));
            let (first, frame) = self
                .latest
                .get_or_insert_with(message, now, || (destination, origin.frame));
            let is_passed_on = *first != destination;
            if is_passed_on {
                self.proxies.insert(*first, now, ());
            } else {
                *frame = origin.frame;
            }
            relaying = self.proxies.get(first, now).map(|()| Relaying::Cp {
                frame: *frame,
                relay: Address::Ip(first.ip()),
                is_passed_on,
            });
        }
        let is_copy = matches!(
            relaying,
            Some(Relaying::Cp {
                is_passed_on: true,
                ..
            })
        );
        if let Some((_, addresses)) = self.ids.get(&ue, now) {
            if is_copy {
                conversation.ends[direction.index()].address = addresses[direction.index()];
            }
            *addresses = conversation.ends.map(|end| end.address);
        }
        if let Some(relaying) = relaying {
            cx.emit(origin, &conversation, What::Relayed(relaying));
        }
        if is_copy {
            cx.emit(origin, &conversation, What::Updated);
            return cx.repeats(origin, conversation.id);
        }
        let what = What::Cp {
            octets,
            direction: Some(direction),
            sapi: None,
        };
        cx.emit(origin, &conversation, what);
    }

    /// A refusal that travels in `direction`. From the AMF, it says that a message was not delivered.
    pub fn refuse(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        (ue, direction): (UeContext, Direction),
        subject: Subject,
        notice: Notice,
        detail: Option<String>,
    ) {
        let conversation = self.conversation(cx, origin, ue, direction);
        let mut sender = conversation.ends[direction.index()];
        match origin.addresses() {
            Some([source, _]) if self.proxies.peek(&source).is_some() => {
                if self.refused.remove(&(ue, direction), origin.time).is_some() {
                    return cx.repeats(origin, conversation.id);
                }
                (sender.role, sender.address) = (Role::Proxy, Some(Address::Ip(source.ip())));
            }
            _ => _ = self.refused.insert((ue, direction), origin.time, ()),
        }
        let refusal = Refusal {
            detail: detail.map(Box::from),
            ..Refusal::new(subject, notice, sender)
        };
        cx.emit(
            origin,
            &conversation,
            What::Access(Access::Refused(&refusal)),
        );
        if direction == Direction::Up {
            cx.emit(origin, &conversation, What::NotDelivered { cause: notice });
        }
    }

    /// Whether the trace has shown SMS or its activation for this subscriber.
    pub fn knows(&self, ue: UeContext) -> bool {
        self.ids.peek(&ue).is_some()
    }

    pub fn identify(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        ue: UeContext,
        number: Digits,
    ) {
        let conversation = self.conversation(cx, origin, ue, Direction::Up);
        cx.emit(
            origin,
            &Conversation {
                msisdn: Some(number),
                ..conversation
            },
            What::Identified,
        );
    }

    pub fn asks_for_sms(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, ue: UeContext) {
        let conversation = self.conversation(cx, origin, ue, Direction::Up);
        let request = Request {
            step: AccessStep::Attach,
            message: "the activation of SMS",
            direction: Direction::Up,
            is_for_sms: true,
            answer: None,
        };
        cx.emit(origin, &conversation, What::Access(Access::Asked(&request)));
    }

    pub fn activated(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, ue: UeContext) {
        let conversation = self.conversation(cx, origin, ue, Direction::Down);
        cx.emit(
            origin,
            &conversation,
            What::Access(Access::Granted(AccessStep::Attach)),
        );
    }

    pub fn unreadable(&mut self, cx: &mut Context<'_>, what: Unreadable) {
        cx.sink.unreadable(what, 1);
        self.from_start = false;
        if let Some(path) = self.path {
            cx.gap(path);
        }
    }

    fn conversation(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        ue: UeContext,
        direction: Direction,
    ) -> Conversation {
        let path = *self.path.get_or_insert_with(|| cx.path());
        let mut ends = context::ends(origin, direction, Carrier::Sbi.descriptor().ends);
        let new = || (cx.conversation(path, Carrier::Sbi, ends).id, [None; 2]);
        let (id, known) = *self.ids.get_or_insert_with(ue, origin.time, new);
        let sockets = origin.addresses().into_iter().flatten();
        for (socket, end) in sockets.zip([direction, direction.reverse()]) {
            if self.proxies.peek(&socket).is_some() {
                ends[end.index()].address = known[end.index()];
            }
        }
        Conversation {
            imsi: match ue {
                UeContext::Imsi(imsi) => Some(imsi),
                UeContext::Other(_) => None,
            },
            domain: Some(Domain::Packet),
            two_way: self.seen == [true; 2],
            from_start: self.from_start,
            ..Conversation::new(id, path, Carrier::Sbi, ends)
        }
    }
}
