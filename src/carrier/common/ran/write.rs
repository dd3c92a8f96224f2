//! Events as plain NAS in S1AP or NGAP.

use std::marker::PhantomData;

use foldhash::HashMap;

use super::protocol::{self, Protocol, RADIO_CONNECTION_LOST, SUCCESSFUL_HANDOVER};
use crate::Direction::{self, Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoints};
use crate::event::{AccessStep, ConversationId, Event};
use crate::framing::cause::Subject;
use crate::framing::per::Criticality::{self, Ignore, Reject};
use crate::framing::per::{self, Kind};

/// S1AP gives a base station 24 bits for its ids.
const RADIO_IDS: u32 = 1 << 24;

type Element<'a> = (u16, Criticality, &'a [u8]);

struct Connection<P> {
    radio_id: u32,
    core_id: u32,
    /// What a non-delivery indication hands back.
    last_downlink: Vec<u8>,
    protocol: PhantomData<P>,
}

pub(crate) struct Writer<P> {
    connections: HashMap<ConversationId, Connection<P>>,
    last_radio_id: u32,
}

impl<P> Default for Writer<P> {
    fn default() -> Self {
        Self {
            connections: HashMap::default(),
            last_radio_id: 0,
        }
    }
}

impl<P: Protocol> CarrierWriter for Writer<P> {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let mut next_radio_id = || {
            self.last_radio_id = (self.last_radio_id + 1) % RADIO_IDS;
            self.last_radio_id
        };
        let connection = (self.connections.entry(conversation.id))
            .or_insert_with(|| Connection::open(out, event, next_radio_id()));
        match writable::step(event, Room::in_a_container(P::LONGEST_CP))? {
            Step::Cp(direction, octets, _) => {
                let mut nas = Vec::new();
                P::emit_transport(direction, octets, &mut nas);
                connection.transport(out, direction, &nas);
            }
            Step::NotDelivered => connection.hand_back(out),
            Step::Moved { followed: true } => {
                connection.radio_id = next_radio_id();
                let procedure = P::PROCEDURES.handover_notification;
                connection.send(out, Up, Kind::Initiating, procedure, &location::<P>());
            }
            Step::Moved { followed: false } => {
                connection.release(out, Down, Some(SUCCESSFUL_HANDOVER));
                self.connections.remove(&conversation.id);
            }
            Step::Released(by, cause) => {
                let cause = radio_cause::<P>(cause)?;
                connection.release(
                    out,
                    by,
                    cause.or((by == Up).then_some(RADIO_CONNECTION_LOST)),
                );
                self.connections.remove(&conversation.id);
            }
            Step::Refuse(Subject::Transport, by, _) => {
                let [from, to] = endpoints(P::CARRIER, by, P::PORT);
                out.sctp_abort(from, to);
            }
            Step::Refuse(Subject::Signalling, by, cause) => {
                let cause = protocol::emit_cause::<P>(radio_cause::<P>(cause)?.or(Some(0)));
                connection.send(
                    out,
                    by,
                    Kind::Initiating,
                    P::PROCEDURES.error_indication,
                    &[(P::IDS.cause, Ignore, &cause)],
                );
            }
            Step::Refuse(subject, by, cause) => {
                let nas = P::emit_refusal(subject, by, cause.unwrap_or(writable::UNSPECIFIED));
                connection.transport(out, by, &nas.ok_or_else(|| writable::lacks(conversation))?);
            }
            Step::Accept(AccessStep::Attach) => connection.transport(out, Down, P::ACCEPT_WITH_SMS),
            Step::ServiceRequest | Step::Ask(AccessStep::Attach, _) | Step::Nothing => {}
            Step::Ask(..) | Step::Accept(_) => return Err(writable::lacks(conversation)),
        }
        Ok(())
    }
}

/// Values from later releases have a longer coding, which is not written.
fn radio_cause<P: Protocol>(cause: Option<u8>) -> Result<Option<u8>, Unwritable> {
    writable::cause_within(cause, 0..=P::CAUSES.root as u8 - 1)
}

impl<P: Protocol> Connection<P> {
    fn open(out: &mut Network, event: &Event<'_>, radio_id: u32) -> Self {
        let conversation = event.conversation;
        let mut request = Vec::new();
        P::emit_registration(
            writable::identity(conversation),
            writable::is_attach(event),
            &mut request,
        );
        let (id, nas) = (
            protocol::emit_radio_id(radio_id),
            per::octet_string(&request),
        );
        let mut elements = vec![
            (P::IDS.radio_id, Reject, &id[..]),
            (P::IDS.nas, Reject, &nas),
        ];
        elements.extend(location::<P>());
        elements.push((P::ESTABLISHMENT_CAUSE.0, Ignore, P::ESTABLISHMENT_CAUSE.1));
        let procedure = P::PROCEDURES.initial_message;
        send::<P>(out, Up, Kind::Initiating, procedure, &elements);
        let mut connection = Self {
            radio_id,
            core_id: conversation.id.0 as u32,
            last_downlink: Vec::new(),
            protocol: PhantomData,
        };
        connection.transport(out, Down, P::NULL_CIPHERING_COMMAND);
        connection
    }

    fn transport(&mut self, out: &mut Network, direction: Direction, nas: &[u8]) {
        let nas = per::octet_string(nas);
        let mut elements = vec![(P::IDS.nas, Reject, &nas[..])];
        let procedure = match direction {
            Up => {
                elements.extend(location::<P>());
                P::PROCEDURES.uplink_transport
            }
            Down => P::PROCEDURES.downlink_transport,
        };
        self.send(out, direction, Kind::Initiating, procedure, &elements);
        if direction == Down {
            self.last_downlink = nas;
        }
    }

    fn hand_back(&self, out: &mut Network) {
        let cause = protocol::emit_cause::<P>(Some(RADIO_CONNECTION_LOST));
        let elements = [
            (P::IDS.nas, Ignore, &self.last_downlink[..]),
            (P::IDS.cause, Ignore, &cause),
        ];
        let procedure = P::PROCEDURES.non_delivery;
        self.send(out, Up, Kind::Initiating, procedure, &elements);
    }

    fn release(&self, out: &mut Network, by: Direction, radio_cause: Option<u8>) {
        let cause = protocol::emit_cause::<P>(radio_cause);
        let cause = (P::IDS.cause, Ignore, &cause[..]);
        if by == Up {
            let procedure = P::PROCEDURES.release_request;
            self.send(out, Up, Kind::Initiating, procedure, &[cause]);
        }
        let ids = protocol::emit_id_pair::<P>(self.core_id, self.radio_id);
        let (procedure, command) = (
            P::PROCEDURES.release,
            [(P::IDS.id_pair, Reject, &ids[..]), cause],
        );
        send::<P>(out, Down, Kind::Initiating, procedure, &command);
        self.send(out, Up, Kind::Successful, procedure, &[]);
    }

    /// Sends both ids, then these elements.
    fn send(
        &self,
        out: &mut Network,
        direction: Direction,
        kind: Kind,
        procedure: u8,
        others: &[Element<'_>],
    ) {
        let core_id = protocol::emit_core_id::<P>(self.core_id);
        let radio_id = protocol::emit_radio_id(self.radio_id);
        let criticality = if kind == Kind::Initiating {
            Reject
        } else {
            Ignore
        };
        let mut elements = vec![
            (P::IDS.core_id, criticality, &core_id[..]),
            (P::IDS.radio_id, criticality, &radio_id),
        ];
        elements.extend(others);
        send::<P>(out, direction, kind, procedure, &elements);
    }
}

fn location<P: Protocol>() -> Vec<Element<'static>> {
    let element = |&(id, value)| (id, Ignore, value);
    P::LOCATION.iter().map(element).collect()
}

fn send<P: Protocol>(
    out: &mut Network,
    direction: Direction,
    kind: Kind,
    procedure: u8,
    elements: &[Element<'_>],
) {
    let criticality = if procedure == P::PROCEDURES.release {
        Reject
    } else {
        Ignore
    };
    let [from, to] = endpoints(P::CARRIER, direction, P::PORT);
    let message = per::emit(kind, procedure, criticality, elements);
    out.sctp(from, to, P::PPID, &message);
}
