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
    Access, AccessStep, Carrier, Conversation, ConversationId, Domain, PathId, Refusal, Unreadable,
    What,
};
use crate::framing::cause::{Notice, Subject};

const IDLE: Span = Span::seconds(3600);
const MAX_LATEST: usize = 4096;
/// How long a proxy takes to pass a request on.
const TRANSIT: Span = Span::seconds(1);

pub(super) struct UeContexts {
    /// One for all connections, since the two directions of a transfer take different ones.
    path: Option<PathId>,
    ids: Table<UeContext, ConversationId>,
    /// Where each of the latest messages was first sent. Sent elsewhere, it is an SCP's copy.
    latest: Table<u64, SocketAddr>,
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
        let conversation = self.conversation(cx, origin, ue, direction);
        if let Some([_, destination]) = origin.addresses() {
            let message = digest((ue, direction, octets));
            if *self
                .latest
                .get_or_insert_with(message, origin.time, || destination)
                != destination
            {
                return cx.repeats(origin, conversation.id);
            }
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
        let refusal = Refusal {
            detail: detail.map(Box::from),
            ..Refusal::new(subject, notice, conversation.ends[direction.index()])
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
        let ends = context::ends(origin, direction, Carrier::Sbi.descriptor().ends);
        let new_id = || cx.conversation(path, Carrier::Sbi, ends).id;
        let id = *self.ids.get_or_insert_with(ue, origin.time, new_id);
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
