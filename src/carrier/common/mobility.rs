//! What layer 3 and NAS messages tell about a connection, on any carrier that shows them.

use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::{Context, Need};
use crate::carrier::common::session::Session;
use crate::event::{
    Access, AccessStep, Address, Conversation, ConversationId, Domain, Node, Request, Role, Sapi,
};
use crate::framing::nas::{Identity, Message, Tmsi};

const IDLE: Span = Span::seconds(2 * 3600);

/// Networks give a paging up after 5 to 15 s, with its repetitions.
const PAGING_TIME: Span = Span::seconds(20);
const PAGING_MEMORY: Span = Span::seconds(60);

/// Carries an IMSI over to later connections, on which the phone gives only a temporary identity.
pub(crate) struct Mobility {
    /// By the node that allocated the identity, where that is known: two nodes can choose the same.
    /// With the conversation in which it did.
    imsis: Table<(Option<Address>, Tmsi), (Digits, Option<ConversationId>)>,
    /// Until one is seen, the trace may be one that leaves them out, as a script may.
    has_service_requests: bool,
    /// The phones that have been paged, by each name under which they may answer.
    paged: Table<Identity, Digits>,
}

impl Mobility {
    pub fn new(budget: &Budget) -> Self {
        Self {
            imsis: Table::within(budget, "temporary-identities", IDLE),
            has_service_requests: false,
            paged: Table::within(budget, "pagings", PAGING_MEMORY),
        }
    }

    /// Reports the SMS, the service request or the identity in a message. It also sets
    /// `shows_service_requests`, for which `domain` and `from_start` must be set before.
    #[inline]
    pub fn read(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        session: &mut Session,
        message: Message<'_>,
        direction: Option<Direction>,
        sapi: Option<Sapi>,
    ) {
        if let Some(identity) = message.identity() {
            self.identify(cx, origin, session, identity);
        }
        self.has_service_requests |= matches!(message, Message::SmsServiceRequest(_));
        let conversation = &mut session.conversation;
        conversation.shows_service_requests = self.has_service_requests
            && conversation.from_start
            && conversation.domain == Some(Domain::Circuit);
        match message {
            Message::Sms { cp, direction: own } => {
                session.cp(cx, origin, cp, direction.or(own), sapi);
            }
            Message::SmsServiceRequest(_) => session.service_request(cx, origin),
            _ => {
                if let Some(tmsi) = message.allocation() {
                    let key = (conversation.ends[1].address, tmsi);
                    cx.needs(origin, conversation.id);
                    match conversation.imsi {
                        Some(imsi) => {
                            self.imsis
                                .insert(key, origin.time, (imsi, Some(conversation.id)))
                        }
                        None => self.imsis.remove(&key, origin.time),
                    };
                }
                session.follow(cx, origin, message, direction);
            }
        }
    }

    /// Takes the phone's word for who it is.
    pub fn identify(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        session: &mut Session,
        identity: Identity,
    ) {
        let conversation = &session.conversation;
        let imsi = match identity {
            Identity::Imsi(imsi) => Some(imsi),
            Identity::Temporary(_) if conversation.imsi.is_some() => None,
            Identity::Temporary(tmsi) => {
                let key = (conversation.ends[1].address, tmsi);
                self.imsis
                    .get(&key, origin.time)
                    .map(|&mut (imsi, source)| {
                        source
                            .inspect(|&source| cx.need(|| Need::ImsiFrom(conversation.id, source)));
                        imsi
                    })
            }
        };
        let paged = (self.paged.len() > 0)
            .then(|| self.paged.remove(&identity, origin.time))
            .flatten();
        if let Some(imsi) = imsi.or(paged.filter(|_| conversation.imsi.is_none())) {
            session.identify(cx, origin, imsi);
        }
        if paged.is_some() {
            session.access(cx, origin, Access::Granted(AccessStep::Paging));
        }
    }

    /// The IMSI of a phone that has been paged under this name, and has not answered.
    pub fn awaits(&self, identity: Identity) -> Option<Digits> {
        self.paged.peek(&identity).copied()
    }

    /// A paging, in a conversation of its own. `is_for_sms` is what it says of its purpose. It ties the two
    /// identities if it has both, and cannot be followed if the IMSI stays unknown.
    pub fn page(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        mut conversation: Conversation,
        tmsi: Option<Tmsi>,
        is_for_sms: Option<bool>,
    ) {
        let (now, key) = (
            origin.time,
            tmsi.map(|tmsi| (conversation.ends[1].address, tmsi)),
        );
        match (key, conversation.imsi) {
            (Some(key), Some(imsi)) => _ = self.imsis.insert(key, now, (imsi, None)),
            (Some(key), None) => conversation.imsi = self.imsis.get(&key, now).map(|known| known.0),
            (None, _) => {}
        }
        let Some(imsi) = conversation.imsi.filter(|_| is_for_sms != Some(false)) else {
            return;
        };
        for identity in tmsi
            .map(Identity::Temporary)
            .into_iter()
            .chain([Identity::Imsi(imsi)])
        {
            self.paged.insert(identity, now, imsi);
        }
        conversation.two_way |= origin.two_way;
        let request = Request {
            step: AccessStep::Paging,
            message: "PAGING",
            direction: Direction::Down,
            is_for_sms: is_for_sms == Some(true),
            answer: Some((Node::unnamed(Role::Phone), PAGING_TIME)),
        };
        Session::new(conversation).ask(cx, origin, request);
    }
}
