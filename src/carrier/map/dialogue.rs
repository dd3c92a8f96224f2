//! One TCAP dialogue: whether it is about short messages, what for, and between whom.

use super::message::{HLR, MSC, SGSN, Seen, VLR};
use crate::Direction;
use crate::base::digest::digest;
use crate::carrier::common::outlet::{Outlet, by_initiator, orient};
use crate::event::{self, Carrier, Component, ComponentKind, Conversation, Node, Role, roles};
use crate::framing::ss7::sccp::Address;
use crate::pdu::map::{self, Key, Message, Operation, codes, tag};

/// One to four octets, behind a 1 that keeps leading zeros.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TransactionId(u64);

impl TransactionId {
    pub fn new(octets: &[u8]) -> Self {
        Self((octets.iter()).fold(1, |sum, &octet| sum << 8 | u64::from(octet)))
    }
}

pub(super) struct Dialogue {
    pub conversation: Conversation,
    /// The way of the initiator's messages.
    pub direction: Direction,
    /// `None` in version 1, until the first operation.
    pub purpose: Option<Operation>,
    pub context: Option<map::Context>,
    pub version: Option<u8>,
    /// Of the initiator and of the responder.
    pub ids: [Option<TransactionId>; 2],
    pub addresses: [Address; 2],
    /// The address that the initiator called, which need not be the responder's own.
    pub called: Address,
    /// A digest of the TC-BEGIN, while that is all that was seen.
    pub opening: Option<u64>,
    /// The initiator has invoked an operation, and the responder has sent no component since.
    pub awaits_answer: bool,
}

/// The dialogue that a message starts or is the first sign of, if that can be about SMS.
pub(super) fn open(
    message: &Message<'_>,
    components: &[Component],
    is_surely_sms: bool,
    seen: &Seen<'_>,
    out: &mut impl Outlet,
) -> Option<(Box<Dialogue>, bool)> {
    let context = message.map_context();
    let is_begin = message.tag == tag::BEGIN;
    let is_between_map_nodes = seen
        .addresses
        .iter()
        .all(|address| matches!(address.ssn, None | Some(0 | HLR | VLR | MSC | SGSN)));
    let is_sms = match (context.map(map::Context::purpose), components.first()) {
        _ if is_surely_sms => true,
        (Some(Some(_)), None) => is_begin,
        // Some CAMEL nodes name a short message context by mistake, and invoke their own operations.
        (Some(Some(_)), Some(first)) if first.kind == ComponentKind::Invoke => {
            let is_known = first.operation.is_some();
            match is_begin {
                true => is_known || is_between_map_nodes,
                false => is_known && is_between_map_nodes,
            }
        }
        (Some(Some(_)), Some(_)) => true,
        (Some(None), _) => false,
        (None, None) => is_begin && is_between_map_nodes && !message.has_dialogue,
        (None, Some(first)) if is_begin => is_between_map_nodes && first.operation.is_some(),
        (None, Some(first)) => is_between_map_nodes && purpose_of_error(first).is_some(),
    };
    if !is_sms {
        return None;
    }
    let asks = |component: &Component| {
        component.kind == ComponentKind::Invoke
            && component
                .operation
                .is_some_and(|operation| operation != Operation::Inform)
    };
    let from_initiator = is_begin || context.is_none() && components.iter().any(asks);
    let addresses = by_initiator(seen.addresses, from_initiator);
    let dialogue = Box::new(Dialogue {
        conversation: out.conversation(Carrier::Map, [Node::unnamed(Role::Msc); 2]),
        direction: Direction::Up,
        purpose: None,
        context,
        version: None,
        ids: [None; 2],
        addresses,
        called: addresses[1],
        opening: None,
        awaits_answer: false,
    });
    Some((dialogue, from_initiator))
}

/// The operation behind an error that only the short message service has.
fn purpose_of_error(component: &Component) -> Option<Operation> {
    use codes::error::*;
    match (component.error?, component.parameters.failure_cause) {
        (DELIVERY_FAILURE, Some(3..)) => Some(Operation::Mo),
        (DELIVERY_FAILURE, Some(0 | 2)) | (BUSY_FOR_MT_SMS, _) => Some(Operation::Mt),
        (WAITING_LIST_FULL, _) => Some(Operation::Report),
        _ => None,
    }
}

fn purpose(context: Option<map::Context>, components: &[Component]) -> Option<Operation> {
    let usual = context.and_then(map::Context::purpose);
    let shown =
        components
            .iter()
            .find_map(|component| match (component.kind, component.operation) {
                (ComponentKind::Invoke, Some(Operation::Inform)) => Some(Operation::Routing),
                (ComponentKind::Invoke, operation) => operation,
                (ComponentKind::Result, Some(operation))
                    if usual.is_none() || usual == Some(Operation::Routing) =>
                {
                    Some(operation)
                }
                // A routing result is never empty.
                (ComponentKind::Result, None) if usual == Some(Operation::Routing) => {
                    Some(Operation::Report)
                }
                _ => purpose_of_error(component)
                    .filter(|_| usual.is_none() || usual == Some(Operation::Routing)),
            });
    shown.or(usual)
}

impl Dialogue {
    /// Learns the ids, the addresses and the roles from a message.
    #[inline(always)]
    pub fn follow(
        &mut self,
        message: &Message<'_>,
        components: &[Component],
        from_initiator: bool,
        seen: &Seen<'_>,
    ) {
        let is_begin = message.tag == tag::BEGIN;
        let ids = by_initiator([message.otid, message.dtid], from_initiator);
        self.ids = [0, 1].map(|end| self.ids[end].or(ids[end].map(TransactionId::new)));
        self.opening = is_begin.then(|| digest(seen.octets));
        self.conversation.from_start |= is_begin;
        if !components.is_empty() {
            self.awaits_answer = from_initiator;
        }
        if !from_initiator && seen.returned.is_none() {
            self.addresses[1] = seen.addresses[0];
        }
        if self.purpose.is_none() {
            self.purpose = purpose(self.context, components);
            let Some(purpose) = self.purpose else { return };
            let roles = match seen.arrival.roles {
                Some(roles) => by_initiator(roles, from_initiator),
                None => self.roles(purpose, components),
            };
            (self.conversation.ends, self.direction) = orient(roles.map(Node::unnamed));
        }
        for (end, address) in self.addresses.iter().enumerate() {
            let node = &mut self.conversation.ends[end ^ self.direction.index()];
            // An HLR is called by the subscriber's number, which is not its name.
            let is_alias = node.role == Role::Hlr && end == 1 && is_begin;
            node.address = match address.global_title {
                _ if seen.arrival.roles.is_some() => {
                    by_initiator(seen.arrival.addresses, from_initiator)[end]
                }
                Some(title) if !is_alias => Some(event::Address::GlobalTitle(title)),
                _ => address.point_code.map(event::Address::PointCode),
            };
        }
    }

    fn roles(&self, purpose: Operation, components: &[Component]) -> [Role; 2] {
        let has = |key| {
            components
                .iter()
                .any(|component| component.parameters.has(key))
        };
        let is_sgsn = self
            .addresses
            .iter()
            .any(|address| address.ssn == Some(SGSN))
            || has(Key::ReadyForGprs);
        let serving_node = if is_sgsn { Role::Sgsn } else { Role::Msc };
        match purpose {
            Operation::Alert if is_sgsn || has(Key::AlertEvent) => [serving_node, Role::Smsc],
            _ => roles(purpose, serving_node),
        }
    }
}
