//! Who a line is about: the conversations that a script has open.

use smallvec::SmallVec;

use super::access;
use super::core_network::{CoreLine, ScriptReader};
use super::line::{Keys, Line, Step};
use super::sip::Call;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{
    Access, CallId, Carrier, Conversation, ConversationId, Domain, Event, Evidence, Node, PathId,
    Role, Sapi, Sink, SipRequest, What,
};
use crate::framing::cause::Notice;

pub(super) const IDLE: Span = Span::seconds(3600);

/// The `imsi` and `connection` of a line.
pub(super) type Subscriber = (Option<Digits>, Option<u64>);

struct Open {
    id: ConversationId,
    phone: u32,
    has_cp: bool,
    domain: Option<Domain>,
    msisdn: Option<Digits>,
}

pub(super) struct Conversations {
    path: PathId,
    next_id: u64,
    /// Each subscriber's conversations, the one used last at the end.
    open: Table<Subscriber, SmallVec<[Open; 1]>>,
    calls: Table<CallId, Call>,
    core: ScriptReader,
    last_subscriber: Subscriber,
    has_unnamed_subscriber: bool,
    has_service_requests: bool,
    has_begun: bool,
}

impl Conversations {
    pub fn new(first_id: u64, budget: &Budget) -> Self {
        Self {
            path: PathId(first_id),
            next_id: first_id,
            open: Table::within(budget, "script-subscribers", IDLE),
            calls: Table::within(budget, "script-subscribers", IDLE),
            core: ScriptReader::new(budget),
            last_subscriber: (None, None),
            has_unnamed_subscriber: false,
            has_service_requests: false,
            has_begun: false,
        }
    }

    pub fn play(
        &mut self,
        line: &Line,
        frame: u64,
        time: Time,
        sink: &mut dyn Sink,
    ) -> Result<(), String> {
        if !std::mem::replace(&mut self.has_begun, true) {
            sink.evidence(self.path, Evidence::Written);
        }
        let (keys, octets) = (&line.keys, &line.octets[..]);
        let mut show = |conversation: &Conversation, what: What<'_>| {
            sink.event(&Event {
                frame,
                time,
                conversation,
                what,
            });
        };
        match line.step {
            Step::Cp(direction) => {
                let conversation = self.join(keys, true, time);
                let sapi = keys.sapi.map(|sapi| match (conversation.domain, sapi) {
                    (Some(Domain::Packet), _) | (None, 7..) => Sapi::Llc(sapi),
                    _ => Sapi::Link(sapi),
                });
                let direction = Some(direction);
                show(
                    &conversation,
                    What::Cp {
                        octets,
                        direction,
                        sapi,
                    },
                );
            }
            Step::Rp(direction) => {
                let conversation = self.join(keys, false, time);
                let proxy_forwards = keys.proxy_forwards;
                let call = keys.call_id.map(|id| Call {
                    id,
                    conversation,
                    direction,
                    proxy_forwards,
                });
                let [first, second] = call.map(|call| call.hops()).unwrap_or_default();
                let sip = call.map(|call| {
                    self.calls.insert(call.id, time, call);
                    SipRequest {
                        call_id: call.id,
                        call_id_text: keys.call_id_text.as_bytes(),
                        in_reply_to: &keys.in_reply_to,
                        hop: first.as_ref(),
                    }
                });
                let direction = Some(direction);
                show(
                    &conversation,
                    What::Rp {
                        octets,
                        direction,
                        sip,
                    },
                );
                second.inspect(|hop| show(&conversation, What::SipHop(hop)));
            }
            Step::SipStatus(status) => {
                let call = keys.call_id.and_then(|id| self.calls.get(&id, time));
                let call = call.ok_or("no rp line before it has this call-id")?;
                call.respond(status, keys, |what| show(&call.conversation, what))?;
            }
            Step::Ask(step, direction) => {
                let conversation = self.join(keys, true, time);
                let request = access::request(&conversation, step, direction);
                show(&conversation, What::Access(Access::Asked(&request)));
            }
            Step::Accept(step) => show(
                &self.join(keys, true, time),
                What::Access(Access::Granted(step)),
            ),
            Step::Refuse(subject, by) => {
                let conversation = self.join(keys, true, time);
                let refusal = access::refusal(&conversation, subject, by, keys.cause);
                show(&conversation, What::Access(Access::Refused(&refusal)));
            }
            Step::ServiceRequest => {
                self.has_service_requests = true;
                show(&self.join(keys, true, time), What::ServiceRequest);
            }
            Step::Release(by) => {
                let cause = keys.cause.map(access::release);
                let by = by.or(cause.map(|_| Direction::Down));
                for conversation in self.affected(keys, true, time) {
                    show(&conversation, What::Released { by, cause });
                }
            }
            Step::NotDelivered => {
                let cause = Notice::new("a non-delivery indication", None);
                for conversation in self.affected(keys, false, time) {
                    show(&conversation, What::NotDelivered { cause });
                }
            }
            Step::Handover => {
                let followed = !keys.lost_by_handover;
                for conversation in self.affected(keys, !followed, time) {
                    show(&conversation, What::Moved { followed });
                }
            }
            Step::Core { from, to, .. } | Step::Close([from, to]) => {
                let step = line.step;
                let line = CoreLine {
                    frame,
                    time,
                    path: self.path,
                    nodes: [from, to].map(|node| (node.role, node.number)),
                    last_id: &mut self.next_id,
                    sink,
                };
                match step {
                    Step::Core { carrier, .. } => self.core.read(carrier, octets, line)?,
                    _ => self.core.close(line)?,
                }
            }
            Step::Gap => sink.gap(self.path),
            Step::End => {}
        }
        Ok(())
    }

    /// The conversation of a message. A line without `domain` goes on with the one used last.
    fn join(&mut self, keys: &Keys, has_cp: bool, time: Time) -> Conversation {
        let subscriber = (keys.imsi, keys.connection);
        self.last_subscriber = subscriber;
        self.has_unnamed_subscriber |= subscriber == (None, None);
        let all = self
            .open
            .get_or_insert_with(subscriber, time, SmallVec::new);
        let place = all
            .iter()
            .rposition(|open| open.has_cp == has_cp && open.fits(keys));
        let mut open = place.map(|place| all.remove(place)).unwrap_or_else(|| {
            self.next_id += 1;
            Open {
                id: ConversationId(self.next_id),
                phone: keys
                    .connection
                    .map_or(0, |number| (number as u32).wrapping_add(1)),
                has_cp,
                domain: None,
                msisdn: None,
            }
        });
        open.domain = keys.domain.or(open.domain);
        open.msisdn = keys.msisdn.or(open.msisdn);
        let conversation = open.conversation(subscriber, self.path, self.has_service_requests);
        all.push(open);
        conversation
    }

    /// The conversations that a release or the like is about. A line that names nobody means the
    /// subscriber without a name or, where all have names, the one of the message before it.
    fn affected(&mut self, keys: &Keys, ends: bool, time: Time) -> Vec<Conversation> {
        let subscriber = match (keys.imsi, keys.connection) {
            (None, None) if !self.has_unnamed_subscriber => self.last_subscriber,
            named => named,
        };
        let mut all = self.open.remove(&subscriber, time).unwrap_or_default();
        let affected = all
            .iter()
            .filter(|open| open.fits(keys))
            .map(|open| open.conversation(subscriber, self.path, self.has_service_requests))
            .collect();
        all.retain(|open| !(ends && open.fits(keys)));
        if !all.is_empty() {
            self.open.insert(subscriber, time, all);
        }
        affected
    }
}

impl Open {
    fn fits(&self, keys: &Keys) -> bool {
        self.domain
            .zip(keys.domain)
            .is_none_or(|(ours, named)| ours == named)
    }

    fn conversation(
        &self,
        (imsi, _): Subscriber,
        path: PathId,
        has_service_requests: bool,
    ) -> Conversation {
        let ends = [Role::Phone, Role::Network].map(Node::unnamed);
        Conversation {
            imsi,
            msisdn: self.msisdn,
            phone: self.phone,
            domain: self.domain,
            two_way: true,
            from_start: true,
            // A script without any such line leaves MM out: it does not claim that there was none.
            shows_service_requests: has_service_requests
                && self.has_cp
                && self.domain == Some(Domain::Circuit),
            ..Conversation::new(self.id, path, Carrier::Script, ends)
        }
    }
}
