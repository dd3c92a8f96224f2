//! The A interface, between a BSC and an MSC: BSSAP on SCCP connections.

mod bssap;
mod causes;
mod write;

use self::bssap::Pdu;
pub(super) use self::write::Writer;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::Span;
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::carrier::common::ss7::connection::Connection;
use crate::carrier::reader::{CarrierReader, Payload, Unitdata, Via};
use crate::event::{Address, Carrier, ConversationId, Domain, Role, Sapi, Unreadable, What};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas::{Identity, Message, Tmsi, gsm};

const HANDOVER_TIME: Span = Span::seconds(30);

const MALFORMED: Unreadable = Unreadable {
    name: "malformed-bssap",
    what: "BSSAP messages that do not parse",
    cure: "look at them in Wireshark",
};

pub(super) struct Reader {
    mobility: Mobility,
    /// A handover shows on two connections. The new BSC writes the radio command and the old one
    /// sends it, so its digest joins them. This has it by the conversation of either.
    commands: Table<ConversationId, u64>,
    /// The old connections that the new ones have not taken over yet, by that digest.
    leaving: Table<u64, Session>,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        match (payload.via, Pdu::parse(payload.octets)) {
            // RANAP, BSSAP+ and the location services have subsystems of their own.
            (
                Via::Connection {
                    ssn: Some(98 | 142 | 249..=253),
                },
                _,
            ) => false,
            (Via::Connection { .. }, Some((Pdu::Dtap { sapi, message }, true))) => {
                matches!(sapi, 0 | 3) && message.len() >= 2
            }
            // In RANAP the third octet is a criticality.
            (Via::Connection { .. }, Some((Pdu::Bssmap { kind, .. }, true))) => kind & 0x3f != 0,
            (Via::Unitdata(unitdata), Some((Pdu::Bssmap { .. }, true))) => {
                unitdata.called.ssn == Some(bssap::SSN)
            }
            _ => false,
        }
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        cx.holds("BSSAP");
        if let Via::Unitdata(unitdata) = payload.via
            && let Some((
                Pdu::Bssmap {
                    kind: bssap::PAGING,
                    elements,
                },
                _,
            )) = Pdu::parse(payload.octets)
        {
            self.paging(cx, payload.origin, unitdata, elements);
        }
    }

    #[inline]
    fn read_connection(
        &mut self,
        cx: &mut Context<'_>,
        connection: &mut Connection,
        payload: &Payload<'_>,
    ) {
        cx.holds("BSSAP");
        let (origin, conversation) = (payload.origin, &mut connection.session.conversation);
        conversation.domain = Some(Domain::Circuit);
        (conversation.ends[0].role, conversation.ends[1].role) = (Role::Bsc, Role::Msc);
        match Pdu::parse(payload.octets) {
            Some((Pdu::Dtap { sapi, message }, _)) => {
                self.layer_3(cx, origin, connection, sapi, message)
            }
            Some((Pdu::Bssmap { kind, elements }, _)) => {
                self.bssmap(cx, origin, connection, kind, elements)
            }
            None => {
                cx.sink.unreadable(MALFORMED, 1);
                connection.session.gap(cx, origin);
            }
        }
    }

    fn cp_in<'a>(&self, user_data: &'a [u8]) -> Option<&'a [u8]> {
        match Pdu::parse(user_data)? {
            (Pdu::Dtap { message, .. }, _)
                if matches!(gsm::parse(message), Message::Sms { .. }) =>
            {
                Some(message)
            }
            _ => None,
        }
    }

    fn reset_in(&self, user_data: &[u8]) -> Option<Notice> {
        match Pdu::parse(user_data)?.0 {
            Pdu::Bssmap {
                kind: bssap::RESET,
                elements,
            } => Some(bssap::notice("BSSMAP RESET", elements)),
            _ => None,
        }
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            mobility: Mobility::new(budget),
            commands: Table::within(budget, "handovers", HANDOVER_TIME),
            leaving: Table::within(budget, "handovers", HANDOVER_TIME),
        }
    }

    #[inline]
    fn layer_3(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        connection: &mut Connection,
        sapi: u8,
        octets: &[u8],
    ) {
        let message = gsm::parse(octets);
        if connection.direction().is_none() {
            match message {
                // The type of the RP message in a CP-DATA is odd towards the phone.
                Message::Sms {
                    cp: &[_, 0x01, _, rp_type @ ..7, ..],
                    ..
                } => {
                    connection.travels([Direction::Up, Direction::Down][usize::from(rp_type & 1)]);
                }
                Message::SmsServiceRequest(_)
                | Message::Initial(..)
                | Message::IdentityResponse(_) => {
                    connection.travels(Direction::Up);
                }
                _ => {}
            }
        }
        let (direction, sapi) = (connection.direction(), Some(Sapi::Link(sapi)));
        self.mobility.read(
            cx,
            origin,
            &mut connection.session,
            message,
            direction,
            sapi,
        );
    }

    fn bssmap(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        connection: &mut Connection,
        kind: u8,
        elements: &[u8],
    ) {
        let direction = bssap::direction(kind);
        if let Some(direction) = direction {
            connection.travels(direction);
        }
        let (sender, session) = (connection.direction(), &mut connection.session);
        let element = |id| bssap::element(elements, id);
        match kind {
            bssap::COMPLETE_LAYER_3 => {
                self.layer_3(
                    cx,
                    origin,
                    connection,
                    0,
                    element(bssap::LAYER_3).unwrap_or_default(),
                );
            }
            bssap::COMMON_ID => {
                if let Some(imsi) = element(bssap::IMSI).and_then(Identity::parse_imsi) {
                    // An excerpt may lack the connection from which it is known already.
                    cx.needs(origin, session.conversation.id);
                    session.identify(cx, origin, imsi);
                }
            }
            bssap::CLEAR_COMMAND | bssap::CLEAR_REQUEST => match element(bssap::CAUSE) {
                Some([bssap::HANDOVER_SUCCESSFUL]) => self.left(cx, origin, session),
                _ => {
                    let name = if kind == bssap::CLEAR_COMMAND {
                        "CLEAR COMMAND"
                    } else {
                        "CLEAR REQUEST"
                    };
                    session.release(cx, origin, direction, Some(bssap::notice(name, elements)));
                }
            },
            bssap::SAPI_REJECT => {
                let cause = bssap::notice("SAPI n REJECT", elements);
                cx.emit(origin, &session.conversation, What::NotDelivered { cause });
            }
            bssap::CIPHER_MODE_COMMAND => {
                session.follow(cx, origin, Message::ServiceAccept, direction)
            }
            bssap::CIPHER_MODE_REJECT => {
                let notice = bssap::notice("CIPHER MODE REJECT", elements);
                session.refuse(cx, origin, Subject::Authentication, notice, Direction::Up);
            }
            bssap::CONFUSION => {
                let notice = bssap::notice("CONFUSION", elements);
                session.refuse(
                    cx,
                    origin,
                    Subject::Signalling,
                    notice,
                    sender.unwrap_or(Direction::Up),
                );
            }
            bssap::ASSIGNMENT_COMPLETE | bssap::HANDOVER_PERFORMED => {
                session.tell(cx, origin, What::Moved { followed: true });
            }
            _ => self.handover(cx, origin, session, kind, elements),
        }
    }

    fn handover(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        session: &mut Session,
        kind: u8,
        elements: &[u8],
    ) {
        let (id, now) = (session.conversation.id, origin.time);
        let command = || bssap::element(elements, bssap::LAYER_3).map(digest);
        match kind {
            bssap::HANDOVER_REQUEST_ACKNOWLEDGE => {
                // Its transactions are older than the connection.
                session.conversation.from_start = false;
                cx.needs(origin, id);
                command().map(|command| self.commands.insert(id, now, command));
            }
            bssap::HANDOVER_COMMAND => {
                if let Some(command) = command() {
                    session.tell(cx, origin, What::Moved { followed: true });
                    self.commands.insert(id, now, command);
                    self.leaving.insert(command, now, *session);
                }
            }
            bssap::HANDOVER_FAILURE => {
                self.commands
                    .remove(&id, now)
                    .and_then(|command| self.leaving.remove(&command, now));
                session.tell(cx, origin, What::Moved { followed: true });
            }
            bssap::HANDOVER_COMPLETE => {
                let command = self.commands.remove(&id, now);
                if let Some(mut old) =
                    command.and_then(|command| self.leaving.remove(&command, now))
                {
                    cx.needs(origin, id);
                    cx.continues(old.conversation.id, id);
                    old.conversation.ends = session.conversation.ends;
                    *session = old;
                    session.tell(cx, origin, What::Moved { followed: true });
                }
            }
            _ => {}
        }
    }

    /// The old connection is cleared after a handover.
    fn left(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, session: &mut Session) {
        let command = self.commands.remove(&session.conversation.id, origin.time);
        if command.is_some_and(|command| self.leaving.remove(&command, origin.time).is_none()) {
            // The conversation goes on elsewhere, so this copy of it must fall silent.
            cx.needs(origin, session.conversation.id);
            *session = Session::new(session.conversation);
        } else {
            session.lose_track(cx, origin);
        }
    }

    fn paging(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        unitdata: &Unitdata,
        elements: &[u8],
    ) {
        let element = |id| bssap::element(elements, id);
        let mut conversation = cx.between_hosts(origin, Carrier::A, Direction::Down);
        for (end, address) in conversation
            .ends
            .iter_mut()
            .zip([unitdata.called, unitdata.calling])
        {
            end.address = address.point_code.map(Address::PointCode);
        }
        conversation.imsi = element(bssap::IMSI).and_then(Identity::parse_imsi);
        conversation.domain = Some(Domain::Circuit);
        let tmsi = element(bssap::TMSI)
            .and_then(|tmsi| Some(Tmsi::Circuit(u32::from_be_bytes(*tmsi.first_chunk()?))));
        let is_for_sms = element(bssap::PAGING_INFORMATION)
            .map(|value| value[0] & bssap::PAGING_CAUSE == bssap::FOR_SMS);
        self.mobility
            .page(cx, origin, conversation, tmsi, is_for_sms);
    }
}
