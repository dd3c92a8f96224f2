//! What layer 3 and NAS messages tell about a connection, on any carrier that shows them.

use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::{Context, Need};
use crate::carrier::common::session::Session;
use crate::event::{Address, ConversationId, Domain, Sapi};
use crate::framing::nas::{Identity, Message, Tmsi};

const IDLE: Span = Span::seconds(2 * 3600);

/// Carries an IMSI over to later connections, on which the phone gives only a temporary identity.
pub(crate) struct Mobility {
    /// By the node that allocated the identity, where that is known: two nodes can choose the same.
    /// With the conversation in which it did.
    imsis: Table<(Option<Address>, Tmsi), (Digits, Option<ConversationId>)>,
    /// Until one is seen, the trace may be one that leaves them out, as a script may.
    has_service_requests: bool,
}

impl Mobility {
    pub fn new(budget: &Budget) -> Self {
        Self {
            imsis: Table::within(budget, "temporary-identities", IDLE),
            has_service_requests: false,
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
            Message::Allocation(tmsi) => {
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
            _ => {}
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
        if let Some(imsi) = imsi {
            session.identify(cx, origin, imsi);
        }
    }

    /// A paging names both identities.
    pub fn paged(&mut self, by: Option<Address>, tmsi: Tmsi, imsi: Digits, origin: &Origin<'_>) {
        self.imsis.insert((by, tmsi), origin.time, (imsi, None));
    }
}
