//! MAP over TCAP over connectionless SCCP. Dialogues of other services leave no state.

mod dialogue;
mod dialogues;
mod locations;
mod message;

use self::dialogue::{Dialogue, TransactionId};
use self::dialogues::Dialogues;
use self::locations::Locations;
use self::message::{CAMEL, HLR, MSC, SGSN, Seen, VLR};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::capture::write::Network;
use crate::carrier::common::context::Context;
use crate::carrier::common::exchanges::OPEN_LIFE;
use crate::carrier::common::outlet::{Arrival, Captured, Outlet, by_initiator, outgoing};
use crate::carrier::common::ss7::write::{point_code, unitdata};
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::carrier::writer::{CarrierWriter, Unwritable};
use crate::event::{self, Component, CoreMessage, Envelope, Event, Link, Role, What};
use crate::framing::ss7::sccp::Address;
use crate::pdu::map::{self, Message, Operation, tag};
use crate::pdu::observer::Faults;

const MAX_LINKS: usize = 8192;
const MAX_SEGMENTED: usize = 2560;

pub(crate) struct Reader {
    dialogues: Dialogues,
    locations: Locations,
    /// The links on which any TCAP message was seen.
    heard: Table<Link, ()>,
    /// Of the message that is being read.
    components: Vec<Component>,
}

pub(crate) fn is_tcap(octets: &[u8]) -> bool {
    matches!(
        octets,
        [tag::BEGIN | tag::END | tag::CONTINUE | tag::ABORT, _, ..]
    )
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        matches!(payload.via, Via::Unitdata(_)) && is_tcap(payload.octets)
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        let (addresses, returned) = match payload.via {
            Via::Unitdata(unitdata) => ([unitdata.calling, unitdata.called], unitdata.returned),
            _ => Default::default(),
        };
        let (origin, octets) = (payload.origin, payload.octets);
        // SCTP acknowledges in both directions even where the answers take another link.
        let arrival = Arrival {
            two_way: false,
            ..Arrival::without_hosts(origin)
        };
        let addresses = by_initiator(addresses, returned.is_none());
        if is_tcap(octets) {
            self.message(
                &Seen {
                    arrival,
                    addresses,
                    returned,
                    octets,
                },
                &mut Captured { cx, origin },
            );
        }
    }

    fn finish(&mut self, cx: &mut Context<'_>) {
        cx.sink.evicted("map-dialogues", self.dialogues.evicted());
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            dialogues: Dialogues::new(budget),
            locations: Locations::new(budget),
            heard: Table::new(MAX_LINKS, OPEN_LIFE),
            components: Vec::new(),
        }
    }

    pub(crate) fn scripted(
        &mut self,
        arrival: &Arrival,
        codes: [u32; 2],
        octets: &[u8],
        out: &mut impl Outlet,
    ) {
        let addresses = codes.map(|code| Address {
            point_code: Some(code),
            ..Address::default()
        });
        self.message(
            &Seen {
                arrival: *arrival,
                addresses,
                returned: None,
                octets,
            },
            out,
        );
    }

    fn message(&mut self, seen: &Seen<'_>, out: &mut impl Outlet) {
        let (now, link) = (seen.arrival.time, seen.arrival.link);
        let mut damage = None;
        let message = Message::parse(
            seen.octets,
            &mut Faults::new(|_, text| {
                damage.get_or_insert_with(|| text.to_string());
            }),
        );
        if seen.returned.is_none() {
            self.heard.insert(link, now, ());
        }
        let named = message.map_context();
        let is_camel = named.is_some_and(map::Context::is_camel)
            || seen
                .addresses
                .iter()
                .any(|address| address.ssn == Some(CAMEL));
        let is_other = is_camel || message.context.is_some() && named.is_none();
        out.holds(if is_camel {
            "CAMEL"
        } else if is_other {
            "TCAP"
        } else {
            "MAP"
        });
        let known = self.find(&message, seen);
        if known.is_none() && !is_camel && named.and_then(map::Context::purpose).is_none() {
            self.locations.read(&message, seen, out);
        }
        if is_other && (known.is_none() || message.tag == tag::BEGIN) {
            return;
        }
        let (context, version) = match &known {
            // After a change of context, the answer can be in either version.
            Some((dialogue, _))
                if dialogue
                    .context
                    .zip(named)
                    .is_some_and(|(old, new)| old != new && !message.is_refusal) =>
            {
                (dialogue.context, None)
            }
            Some((dialogue, _)) => (
                dialogue.context.or(named),
                dialogue
                    .version
                    .or(message.version().filter(|_| dialogue.context.is_none())),
            ),
            None => (named, message.version()),
        };
        let components = &mut self.components;
        let is_surely_sms =
            message::read_components(&message, seen.octets, context, version, components);
        let is_new = known.is_none();
        let Some((mut dialogue, from_initiator)) =
            known.or_else(|| dialogue::open(&message, components, is_surely_sms, seen, out))
        else {
            return;
        };
        // The next message of a series may have overtaken the answer to the one before.
        if from_initiator && dialogue.awaits_answer && message.tag != tag::BEGIN && out.defer() {
            return self.dialogues.keep(dialogue, now);
        }
        (dialogue.context, dialogue.version) = (context, version);
        dialogue.follow(&message, components, from_initiator, seen);
        let conversation = &mut dialogue.conversation;
        conversation.two_way = conversation.two_way
            || seen.arrival.two_way
            || self.heard.get(&link.reverse(), now).is_some();
        let envelope =
            seen.returned
                .map_or(message::envelope(&message), |cause| Envelope::Returned {
                    cause,
                });
        match dialogue.purpose {
            Some(purpose) => out.emit(
                &dialogue.conversation,
                What::Core(&CoreMessage {
                    octets: seen.octets,
                    direction: if from_initiator {
                        dialogue.direction
                    } else {
                        dialogue.direction.reverse()
                    },
                    from_initiator,
                    envelope,
                    link,
                    context: named,
                    version,
                    purpose,
                    called: seen.addresses[1].global_title,
                    destination_reference: message.destination_reference.map(message::imsi_in),
                    components,
                    damage: damage.as_deref(),
                }),
            ),
            None if components.is_empty() => out.needs(dialogue.conversation.id),
            None => return,
        }
        match envelope {
            Envelope::Begin | Envelope::Continue => self.dialogues.keep(dialogue, now),
            Envelope::End if is_new => self.dialogues.keep_early(dialogue, now),
            _ => {}
        }
    }

    /// Takes the dialogue of a message out of the table, and says whether its initiator sent it.
    fn find(&mut self, message: &Message<'_>, seen: &Seen<'_>) -> Option<(Box<Dialogue>, bool)> {
        let (now, sender) = (seen.arrival.time, &seen.addresses[0]);
        let otid = message.otid.map(TransactionId::new);
        if message.tag != tag::BEGIN {
            return self.dialogues.take_for(
                otid,
                TransactionId::new(message.dtid?),
                &seen.addresses,
                now,
            );
        }
        // A node that uses an id again has given up the dialogue that had it.
        let is_same =
            |old: &Dialogue| seen.returned.is_some() || old.opening == Some(digest(seen.octets));
        let is_its_start = |early: &Dialogue| {
            early
                .context
                .is_none_or(|context| Some(context) == message.map_context())
        };
        let dialogue = (self
            .dialogues
            .take_opened(otid?, sender, now)
            .filter(|old| is_same(old)))
        .or_else(|| {
            self.dialogues
                .take_early(otid?, sender, now)
                .filter(|early| is_its_start(early))
        })?;
        Some((dialogue, true))
    }
}

#[derive(Default)]
pub(super) struct Writer;

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let Some((message, nodes)) = outgoing(event)? else {
            return Ok(());
        };
        if message.octets.len() > MAX_SEGMENTED {
            return Err(Unwritable(format!(
                "SCCP carries at most {MAX_SEGMENTED} octets"
            )));
        }
        let [from, to] = nodes.map(|node| {
            let ssn = match node.role {
                Role::Hlr => HLR,
                Role::Sgsn => SGSN,
                _ if message.purpose == Operation::Ready => VLR,
                _ => MSC,
            };
            let code = match node.address {
                Some(event::Address::PointCode(code)) => code,
                _ => point_code(node.role),
            };
            Address {
                point_code: Some(code),
                ssn: Some(ssn),
                global_title: None,
            }
        });
        unitdata(
            out,
            (nodes[0].role, &from),
            (nodes[1].role, &to),
            message.octets,
        );
        Ok(())
    }
}
