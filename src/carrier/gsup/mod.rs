//! Osmocom's GSUP, over IPA: the fields of RP and the TPDU, between an MSC and a service centre.

use crate::Rule;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::capture::write::Network;
use crate::carrier::common::context::Context;
use crate::carrier::common::exchanges::{Exchanges, Half};
use crate::carrier::common::outlet::{
    Arrival, Captured, Outlet, SubscriberData, outgoing, scripted_number,
};
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{Carrier, Component, ComponentKind, Event, Place, Role, roles};
use crate::framing::cause::{Notice, Subject};
use crate::framing::gsup::{self, address, element, message};
use crate::framing::ipa;
use crate::framing::nas::causes::GMM;
use crate::pdu::map::{Key, Operation, Parameters};

const PORT: u16 = 4222;
const CLIENT_PORT: u16 = 42_000;
/// Follows the stream identifier of Osmocom's extensions.
const EXTENSION: u8 = 0x05;

pub(crate) struct Reader {
    exchanges: Exchanges,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        matches!(
            payload.via,
            Via::Ipa {
                stream: ipa::OSMOCOM
            }
        ) && payload.octets.first() == Some(&EXTENSION)
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        if let [EXTENSION, octets @ ..] = payload.octets {
            let origin = payload.origin;
            self.message(&Arrival::of(origin), octets, &mut Captured { cx, origin });
        }
    }
}

/// People copy a message with or without the four octets in front of it.
pub(crate) fn without_ipa_header(octets: &[u8]) -> &[u8] {
    match octets {
        [_, _, ipa::OSMOCOM, EXTENSION, rest @ ..] => rest,
        _ => octets,
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            exchanges: Exchanges::new(budget, "gsup-requests"),
        }
    }

    pub(crate) fn message(&mut self, seen: &Arrival, octets: &[u8], out: &mut impl Outlet) {
        out.holds("GSUP");
        let Some((&message_type, elements)) = octets.split_first() else {
            return;
        };
        if message_type == message::ROUTING_ERROR {
            return self.routing_error(seen, octets, out);
        }
        let (operation, names) = match message_type & !3 {
            message::MO_FORWARD => (
                Operation::Mo,
                ["MO-forwardSM", "MO-forwardSM error", "MO-forwardSM result"],
            ),
            message::MT_FORWARD => (
                Operation::Mt,
                ["MT-forwardSM", "MT-forwardSM error", "MT-forwardSM result"],
            ),
            message::READY => (
                Operation::Ready,
                ["READY-FOR-SM", "READY-FOR-SM error", "READY-FOR-SM result"],
            ),
            _ => return subscriber_data(seen, message_type, elements, out),
        };
        let (kind, name) = match message_type & 3 {
            0 => (ComponentKind::Invoke, names[0]),
            message::ERROR => (ComponentKind::Error, names[1]),
            message::RESULT => (ComponentKind::Result, names[2]),
            _ => return,
        };
        let mut component = Component::new(kind, Some(operation), name);
        let (tpdu, is_whole) = read_elements(elements, &mut component.parameters);
        component.tpdu = tpdu.map(|tpdu| Place::of(tpdu, octets));
        let fields = &component.parameters;
        let lacks_tpdu = kind == ComponentKind::Invoke
            && operation != Operation::Ready
            && component.tpdu.is_none();
        let fault = [
            (!is_whole, "has an element that runs past its end"),
            (fields.imsi.is_none(), "has no IMSI"),
            (lacks_tpdu, "has no TPDU"),
        ]
        .into_iter()
        .find(|fault| fault.0);
        let identity = digest((message_type, fields.imsi, fields.rp_reference, tpdu));
        component
            .problems
            .extend(fault.map(|fault| (Rule::MAP_MALFORMED, format!("{name} {}", fault.1))));
        component.parameters.is_sound = fault.is_none();
        let half = half(operation, identity, octets, component);
        match kind {
            ComponentKind::Invoke => self.exchanges.request(seen, half, out),
            _ => self.exchanges.answer(seen, half, true, out),
        }
    }

    /// It names the subscriber and the class of the message, but not its type.
    fn routing_error(&mut self, arrival: &Arrival, octets: &[u8], out: &mut impl Outlet) {
        const SMS_CLASS: u8 = 2;
        let mut fields = Parameters::default();
        fields.is_sound = read_elements(&octets[1..], &mut fields).1;
        let mut operations = [Operation::Mt, Operation::Mo, Operation::Ready].into_iter();
        let Some(operation) =
            operations.find(|&it| self.exchanges.awaits(arrival, key(it, &fields)))
        else {
            return;
        };
        if find(&octets[1..], element::MESSAGE_CLASS).is_some_and(|class| class != [SMS_CLASS]) {
            return;
        }
        let component = Component {
            parameters: fields,
            is_from_relay: true,
            ..Component::new(ComponentKind::Error, Some(operation), "ROUTING ERROR")
        };
        let half = half(operation, digest(octets), octets, component);
        self.exchanges.answer(arrival, half, false, out);
    }
}

/// What a request shares with its answer.
fn key(operation: Operation, fields: &Parameters) -> u64 {
    digest((operation, fields.imsi))
}

fn half(operation: Operation, identity: u64, octets: &[u8], component: Component) -> Half<'_> {
    Half {
        carrier: Carrier::Gsup,
        operation,
        roles: roles(operation, Role::Msc),
        key: key(operation, &component.parameters),
        identity,
        is_repeat: None,
        octets,
        component,
    }
}

fn subscriber_data(arrival: &Arrival, message_type: u8, elements: &[u8], out: &mut impl Outlet) {
    let refused = |name| {
        let cause = find(elements, element::CAUSE).and_then(<[u8]>::first);
        Some(SubscriberData::Refused(
            Subject::Attach,
            Notice::new(name, cause.map(|&cause| GMM.of(cause))),
        ))
    };
    let data = match (message_type & !3, message_type & 3) {
        (message::UPDATE_LOCATION, message::ERROR) => refused("UPDATE LOCATION error"),
        (message::AUTHENTICATION_INFO, message::ERROR) => refused("SEND AUTH INFO error"),
        // The number has a length octet of its own, and no type.
        (message::UPDATE_LOCATION | message::INSERT_DATA, _) => find(elements, element::MSISDN)
            .and_then(|number| Digits::from_tbcd(number.get(1..)?))
            .map(SubscriberData::Number),
        _ => None,
    };
    if let Some((imsi, data)) = find(elements, element::IMSI)
        .and_then(Digits::from_tbcd)
        .zip(data)
    {
        out.subscriber_data(Carrier::Gsup, arrival.addresses[0], imsi, data);
    }
}

fn find(mut elements: &[u8], wanted: u8) -> Option<&[u8]> {
    std::iter::from_fn(|| gsup::next_element(&mut elements))
        .find_map(|(tag, value)| (tag == wanted).then_some(value))
}

/// Returns the TPDU, and whether the elements fill the message exactly.
fn read_elements<'a>(mut rest: &'a [u8], fields: &mut Parameters) -> (Option<&'a [u8]>, bool) {
    let mut tpdu = None;
    while let Some((tag, value)) = gsup::next_element(&mut rest) {
        match (tag, value) {
            (element::IMSI, _) => fields.imsi = Digits::from_tbcd(value),
            (element::CAUSE, &[cause]) => fields.gmm_cause = Some(cause),
            (element::REFERENCE, &[reference]) => fields.rp_reference = Some(reference),
            (element::DESTINATION | element::ORIGIN, [address::MSISDN, _, digits @ ..]) => {
                fields.msisdn = Digits::from_tbcd(digits)
            }
            (element::DESTINATION | element::ORIGIN, [address::SMSC, _, digits @ ..]) => {
                fields.service_centre = Digits::from_tbcd(digits)
            }
            (element::TPDU, _) => tpdu = Some(value),
            (element::RP_CAUSE, &[cause, ..]) => fields.rp_cause = Some(cause),
            (element::MORE_MESSAGES, [1..=0xff]) => fields.mark(Key::MoreMessages),
            // GSUP counts from 1, MAP from 0.
            (element::ALERT_REASON, &[reason]) => fields.alert_reason = reason.checked_sub(1),
            _ => {}
        }
    }
    (tpdu, rest.is_empty())
}

#[derive(Default)]
pub(super) struct Writer;

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let Some((message, nodes)) = outgoing(event)? else {
            return Ok(());
        };
        let [from, to] = nodes.map(|node| {
            let port = if node == event.conversation.ends[0] {
                CLIENT_PORT
            } else {
                PORT
            };
            endpoint(node.role, port + scripted_number(node))
        });
        out.tcp(
            from,
            to,
            &ipa::emit(ipa::OSMOCOM, &[&[EXTENSION], message.octets].concat()),
        );
        Ok(())
    }
}
