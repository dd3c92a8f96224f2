//! The MESSAGE transactions that carry an RPDU, so that each is reported once and in the
//! conversation of its subscriber.

use std::collections::VecDeque;
use std::net::{IpAddr, SocketAddr};

use arrayvec::ArrayVec;

use super::party::{Party, end_alike};
use super::refusal::refusal;
use super::relays::{self, Relays};
use super::seen::Seen;
use super::subscribers::{Subscriber, Subscribers};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::carrier::common::context::Context;
use crate::event::{
    CallId, Carrier, Conversation, ConversationId, Node, PathId, Refusal, Role, SipHop, SipRequest,
    SipResponse, What,
};
use crate::framing::cause::Subject;

/// Past the 64 × T1 of an access link, where T1 is 2 s (TS 24.229 7.7).
const CALL_IDLE: Span = Span::seconds(130);
const MAX_RECENT: usize = 1024;
/// How long a back-to-back agent takes to pass a request on, and how far apart in a merged trace
/// a response can be ahead of its request.
const TRANSIT: Span = Span::seconds(2);

/// One transaction, over all its hops and branches.
#[derive(Clone, Copy)]
struct Call {
    /// What the tracker knows it by.
    id: CallId,
    subscriber: Subscriber,
    /// Digests of CSeq with the From tag, and of the RPDU.
    transaction: u32,
    body: u32,
    /// The failures that were reported, then zeros.
    failures: [u16; 2],
    accepted: bool,
    direction: Direction,
    is_request: bool,
    /// Its Call-ID has had other transactions since.
    is_reused: bool,
    two_way: bool,
    /// One of its hops has had a relay at either end.
    is_relayed: bool,
    first_source: Option<SocketAddr>,
    /// The address in its Request-URI, once that names the phone's own.
    contact: Option<IpAddr>,
    /// The phone sent it under an identity that it may not use.
    is_barred: bool,
}

/// What helps to place a message that does not say where it belongs.
struct Recent {
    time: Time,
    /// Its place among the calls.
    key: CallId,
    phone: Option<IpAddr>,
    /// The direction and the reference, if it is an RP request.
    awaits: Option<(Direction, u8)>,
}

pub(super) struct Calls {
    /// The first transaction of a Call-ID is found by the Call-ID alone, as In-Reply-To needs.
    calls: Table<CallId, Call>,
    recent: VecDeque<Recent>,
    /// The latest request of a subscriber with this body, and where it came from.
    by_body: Table<(ConversationId, u32), (CallId, SocketAddr)>,
    early_responses: Table<(CallId, u32), u16>,
    pub subscribers: Subscribers,
    relays: Relays,
}

impl Calls {
    pub fn new(budget: &Budget) -> Self {
        Self {
            calls: Table::within(budget, "sip-transactions", CALL_IDLE),
            recent: VecDeque::new(),
            by_body: Table::new(MAX_RECENT, TRANSIT),

            early_responses: Table::new(MAX_RECENT, TRANSIT),
            subscribers: Subscribers::new(budget),
            relays: Relays::new(budget),
        }
    }

    pub fn request(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, uri: &[u8], rpdu: &[u8]) {
        let (header, now) = (seen.header, seen.origin.time);
        let call_id = CallId::of(header.call_id);
        let (transaction, body) = (seen.transaction(), digest(rpdu) as u32);
        let (key, known) = self.find(call_id, transaction, now);
        let (is_request, reference) = match *rpdu {
            [kind, reference, ..] => (matches!(kind & 7, 0 | 1 | 6), Some(reference)),
            _ => (false, None),
        };

        let mut in_reply_to = ArrayVec::<CallId, 8>::new();
        let mut answered = None;
        let named = header
            .in_reply_to
            .iter()
            .flat_map(|value| value.split(|&c| c == b','));
        for text in named
            .map(<[u8]>::trim_ascii)
            .filter(|text| !text.is_empty())
        {
            let id = CallId::of(text);
            let call = self.calls.get(&id, now).copied();
            // Where one Call-ID has several requests, only the reference tells them apart.
            let call = call.map(|call| match call.is_reused {
                true => self
                    .awaiting(reference, now, |_, other| {
                        other.subscriber.id == call.subscriber.id
                    })
                    .unwrap_or(call),
                false => call,
            });
            _ = in_reply_to.try_push(call.map_or(id, |call| call.id));
            answered = answered.or(call.filter(|call| call.is_request && !is_request));
        }
        let hosts = seen.origin.addresses().map(|ends| ends.map(|end| end.ip()));
        let party = Party::of(
            uri,
            header,
            rpdu,
            answered.map(|call| call.direction),
            hosts,
            &self.subscribers,
        );
        if let Some(call) = known.filter(|call| call.body == body) {
            return self.copy(cx, seen, key, call, &party, header.is_relayed());
        }
        let mut subscriber = self
            .subscribers
            .identify(&party.aliases, now, || seen.new_subscriber(cx));
        if let Some(call) = self.relayed(seen, body, subscriber) {
            return self.copy(
                cx,
                seen,
                key,
                Call {
                    transaction,
                    ..call
                },
                &party,
                true,
            );
        }
        if !is_request {
            let request = answered.or_else(|| self.request_for(reference, &party, subscriber, now));
            subscriber = match request {
                Some(request) if request.subscriber.id != subscriber.id => request.subscriber,
                _ => subscriber,
            };
        }

        if key != call_id
            && let Some(first) = self.calls.get(&call_id, now)
        {
            first.is_reused = true;
        }
        let mut call = Call {
            id: key,
            subscriber,
            transaction,
            body,
            failures: [0; 2],
            accepted: false,
            direction: party.direction,
            is_request,
            is_reused: false,
            two_way: seen.two_way,
            is_relayed: false,
            first_source: seen.source(),
            contact: party.contact(),
            is_barred: subscriber.is_imsi_barred
                && party.direction == Direction::Up
                && party.aliases.has_imsi(),
        };
        let hop = self.request_hop(seen, &call, header.is_relayed().then_some(false));
        call.is_relayed = hop.is_some();
        self.calls.insert(key, now, call);
        if let Some([source, _]) = seen.origin.addresses() {
            self.by_body
                .insert((subscriber.id, body), now, (key, source));
        }
        if self.recent.len() == MAX_RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(Recent {
            time: now,
            key,
            phone: party.addresses[0],
            awaits: reference
                .filter(|_| is_request)
                .map(|reference| (party.direction, reference)),
        });
        let what = What::Rp {
            octets: rpdu,
            direction: party.is_sure.then_some(party.direction),
            sip: Some(SipRequest {
                call_id: key,
                call_id_text: header.call_id,
                in_reply_to: &in_reply_to,
                hop: hop.as_ref(),
            }),
        };
        cx.emit(
            seen.origin,
            &call.conversation(seen.path, party.addresses),
            what,
        );
        if let Some(status) = self.early_responses.remove(&(call_id, transaction), now) {
            self.answer(cx, seen, key, status, None);
        }
    }

    /// A final response to a MESSAGE.
    pub fn response(&mut self, cx: &mut Context<'_>, seen: &Seen<'_>, status: u16, phrase: &[u8]) {
        let (call_id, transaction, now) = (
            CallId::of(seen.header.call_id),
            seen.transaction(),
            seen.origin.time,
        );
        let Some(own) = self.find(call_id, transaction, now).1 else {
            self.early_responses
                .insert((call_id, transaction), now, status);
            return;
        };
        let mut sender = Node::unnamed(terminal(own.direction.reverse()));
        if let Some([source, destination]) = seen.origin.addresses().map(relays::hosts) {
            sender = self.receiver(source, &own);
            let is_of_a_proxy = match status {
                407 | 478 | 482 | 483 => true,
                // A request that names no phone's own address has not passed the registrar yet.
                404 | 408 | 500..=504 => {
                    sender.role == Role::Phone && own.contact.or(own.subscriber.address).is_none()
                }
                _ => false,
            };
            if is_of_a_proxy {
                sender.role = Role::Proxy;
            }
            if own.is_relayed || sender.role == Role::Proxy {
                let is_to_a_relay =
                    seen.header.is_relayed() || self.relays.is_watched(destination).is_some();
                let to = relays::node(
                    if is_to_a_relay {
                        Role::Proxy
                    } else {
                        terminal(own.direction)
                    },
                    destination.ip(),
                );
                let hop = SipHop {
                    call_id: own.id,
                    from: sender,
                    to,
                    status: Some(status),
                    is_watched: false,
                };
                cx.emit(
                    seen.origin,
                    &own.conversation(seen.path, [None; 2]),
                    What::SipHop(&hop),
                );
            }
        }
        let more = (own.is_barred && status == 403)
            .then_some("and the phone had sent it under the identity from its IMSI, which P-Associated-URI did not list");
        let refusal = (status >= 300).then(|| {
            refusal(
                Subject::Message,
                (status, phrase),
                seen.header,
                sender,
                more,
            )
        });
        // Behind a back-to-back agent, the transaction that was seen first keeps the record.
        self.answer(cx, seen, own.id, status, refusal.as_ref());
    }

    fn answer(
        &mut self,
        cx: &mut Context<'_>,
        seen: &Seen<'_>,
        key: CallId,
        status: u16,
        refusal: Option<&Refusal>,
    ) {
        let Some(call) = self.calls.get(&key, seen.origin.time) else {
            return;
        };
        call.two_way = true;
        let is_new = if status < 300 {
            !std::mem::replace(&mut call.accepted, true)
        } else {
            let place = call
                .failures
                .iter_mut()
                .find(|known| [0, status].contains(known));
            place.is_some_and(|place| std::mem::replace(place, status) == 0)
        };
        if is_new {
            let what = What::SipResponse(SipResponse {
                call_id: call.id,
                status,
                refusal,
            });
            cx.emit(seen.origin, &call.conversation(seen.path, [None; 2]), what);
        } else {
            cx.repeats(seen.origin, call.subscriber.id);
        }
    }

    /// The node that gets a request at this host.
    fn receiver(&self, host: SocketAddr, call: &Call) -> Node {
        let address = Some(host.ip());
        let is_not_the_phone = call.direction == Direction::Down
            && call.contact != address
            && call.subscriber.address.is_some()
            && call.subscriber.address != address;
        let is_relay = is_not_the_phone || self.relays.is_watched(host).is_some();
        relays::node(
            if is_relay {
                Role::Proxy
            } else {
                terminal(call.direction.reverse())
            },
            host.ip(),
        )
    }

    /// `None` between a phone and its gateway. `relayed` is given if the source has passed the request
    /// on, and says whether the trace showed it before.
    fn request_hop(
        &mut self,
        seen: &Seen<'_>,
        call: &Call,
        relayed: Option<bool>,
    ) -> Option<SipHop> {
        let [source, destination] = relays::hosts(seen.origin.addresses()?);
        let role = match relayed {
            Some(is_watched) => {
                self.relays.learn(source, is_watched, seen.origin.time);
                Role::Proxy
            }
            None => terminal(call.direction),
        };
        let (from, to) = (
            relays::node(role, source.ip()),
            self.receiver(destination, call),
        );
        (relayed.is_some() || to.role == Role::Proxy).then(|| SipHop {
            call_id: call.id,
            from,
            to,
            status: None,
            is_watched: self.relays.is_watched(destination) == Some(true),
        })
    }

    /// Where a transaction is kept, or would be.
    fn find(&mut self, call_id: CallId, transaction: u32, now: Time) -> (CallId, Option<Call>) {
        let first = self.calls.get(&call_id, now).copied();
        if first.is_none_or(|first| first.transaction == transaction) {
            return (call_id, first);
        }
        let key = CallId(digest((call_id, transaction)));
        (key, self.calls.get(&key, now).copied())
    }

    /// A later hop can name the subscriber better than the first did.
    fn copy(
        &mut self,
        cx: &mut Context<'_>,
        seen: &Seen<'_>,
        key: CallId,
        mut call: Call,
        party: &Party,
        is_passed_on: bool,
    ) {
        let (before, now) = ((call.subscriber, call.two_way), seen.origin.time);
        call.two_way |= seen.two_way;
        call.contact = party.contact().or(call.contact);
        // A retransmission comes from where the request was first seen.
        let source = seen.source();
        let is_watched = source != call.first_source;
        if let Some(hop) = self.request_hop(seen, &call, is_passed_on.then_some(is_watched)) {
            call.is_relayed = true;
            cx.emit(
                seen.origin,
                &call.conversation(seen.path, [None; 2]),
                What::SipHop(&hop),
            );
        }
        if call.is_request {
            call.subscriber.learn(&party.aliases);
            self.subscribers
                .assign(&party.aliases, call.subscriber, now);
        }
        self.calls.insert(key, now, call);
        if before == (call.subscriber, call.two_way) {
            cx.repeats(seen.origin, call.subscriber.id);
        } else {
            cx.emit(
                seen.origin,
                &call.conversation(seen.path, [None; 2]),
                What::Updated,
            );
        }
    }

    /// The transaction that a back-to-back agent passes on here under a new Call-ID.
    fn relayed(&mut self, seen: &Seen<'_>, body: u32, subscriber: Subscriber) -> Option<Call> {
        let (now, [source, _]) = (seen.origin.time, seen.origin.addresses()?);
        let &mut (key, first_source) = self.by_body.get(&(subscriber.id, body), now)?;
        let call = self.calls.get(&key, now).copied();
        call.filter(|call| first_source != source && call.failures[0] == 0)
    }

    /// The request that an answer without a known In-Reply-To belongs to, if it names the
    /// subscriber in another way: by the same phone's address, or by another form of the number.
    fn request_for(
        &mut self,
        reference: Option<u8>,
        party: &Party,
        subscriber: Subscriber,
        now: Time,
    ) -> Option<Call> {
        let awaits = Some((party.direction.reverse(), reference?));
        let own = |recent: &Recent, call: &Call| {
            recent.awaits == awaits && call.subscriber.id == subscriber.id
        };
        let alias = |recent: &Recent, call: &Call| {
            let numbers = call.subscriber.msisdn.zip(subscriber.msisdn);
            // Two different numbers are two subscribers, even behind one address.
            let same_phone = match numbers {
                Some((one, other)) => end_alike(one, other),
                None => recent.phone.is_some() && recent.phone == party.addresses[0],
            };
            recent.awaits == awaits && same_phone
        };
        self.awaiting(reference, now, own)
            .or_else(|| self.awaiting(reference, now, alias))
    }

    /// The latest request with this reference that `fits`.
    fn awaiting(
        &mut self,
        reference: Option<u8>,
        now: Time,
        fits: impl Fn(&Recent, &Call) -> bool,
    ) -> Option<Call> {
        let (reference, latest) = (reference?, self.recent.iter().rev());
        latest
            .filter(|recent| recent.awaits.is_some_and(|awaits| awaits.1 == reference))
            .take_while(|recent| now - recent.time <= CALL_IDLE)
            .find_map(|recent| {
                self.calls
                    .get(&recent.key, now)
                    .copied()
                    .filter(|call| fits(recent, call))
            })
    }
}

impl Call {
    fn conversation(&self, path: PathId, addresses: [Option<IpAddr>; 2]) -> Conversation {
        Conversation {
            two_way: self.two_way,
            ..self.subscriber.conversation(path, addresses)
        }
    }
}

/// The node that first sends in this direction.
fn terminal(direction: Direction) -> Role {
    Carrier::Sip.descriptor().ends[direction.index()]
}
