//! Iu: layer 3 in RANAP, over SCCP or over RUA, in both domains.

mod causes;
mod ranap;
mod rua;
mod write;

use self::ranap::{Message, roles};
use self::rua::Step;
pub(super) use self::write::Writer;
use crate::Direction::{self, Down, Up};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::{Origin, Side};
use crate::carrier::common::context::Context;
use crate::carrier::common::context::ends;
use crate::carrier::common::mobility::Mobility;
use crate::carrier::common::session::Session;
use crate::carrier::common::ss7::connection::Connection;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Address, Carrier, Domain, PathId, Sapi};
use crate::framing::cause::Notice;
use crate::framing::{nas, per};

const IDLE: Span = Span::seconds(3600);
const RANAP: &str = "RANAP";

pub(super) struct Reader {
    mobility: Mobility,
    rua_connections: Table<(PathId, [u8; 3], Domain), Session>,
    /// Which end of each association is the home cell.
    cells: Table<PathId, Side>,
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        let is_ranap = |octets| Message::parse(octets).is_some_and(|(it, _)| it != Message::Other);
        let is_per = || per::Message::parse(payload.octets).is_some();
        match payload.via {
            Via::Connection { ssn: Some(ssn) } => ssn == ranap::SSN && is_per(),
            Via::Connection { ssn: None } => is_ranap(payload.octets),
            Via::Unitdata(unitdata) => unitdata.called.ssn == Some(ranap::SSN) && is_per(),
            Via::Sctp { ppid: rua::PPID } => is_per(),
            Via::Sctp { .. } => (rua::Message::parse(payload.octets))
                .is_some_and(|message| message.ranap.is_some_and(is_ranap)),
            _ => false,
        }
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        cx.holds(RANAP);
        let (origin, octets) = (payload.origin, payload.octets);
        match payload.via {
            Via::Sctp { .. } => match rua::Message::parse(octets) {
                Some(message) => self.rua(cx, origin, &message),
                None => {
                    _ = rua::connectionless(octets).map(|ranap| self.page(cx, origin, ranap, None))
                }
            },
            Via::Unitdata(unitdata) => {
                let codes = [unitdata.called, unitdata.calling].map(|address| address.point_code);
                self.page(cx, origin, octets, Some(codes));
            }
            _ => {}
        }
    }

    fn read_connection(
        &mut self,
        cx: &mut Context<'_>,
        connection: &mut Connection,
        payload: &Payload<'_>,
    ) {
        cx.holds(RANAP);
        let Some((message, direction)) = Message::parse(payload.octets) else {
            return;
        };
        if let Some(direction) = direction {
            connection.travels(direction);
        }
        let (direction, session) = (connection.direction(), &mut connection.session);
        read(
            cx,
            payload.origin,
            &mut self.mobility,
            session,
            message,
            direction,
        );
    }

    fn reset_in(&self, user_data: &[u8]) -> Option<Notice> {
        ranap::reset(user_data)
    }

    fn cp_in<'a>(&self, user_data: &'a [u8]) -> Option<&'a [u8]> {
        match Message::parse(user_data)? {
            (Message::DirectTransfer(cp, _), _) => {
                matches!(nas::gsm::parse(cp), nas::Message::Sms { .. }).then_some(cp)
            }
            _ => None,
        }
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            mobility: Mobility::new(budget),
            rua_connections: Table::within(budget, "rua-connections", IDLE),
            cells: Table::within(budget, "rua-connections", IDLE),
        }
    }

    /// Over SCCP, `point_codes` name the ends in place of their hosts.
    fn page(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        ranap: &[u8],
        point_codes: Option<[Option<u32>; 2]>,
    ) {
        let Some(paging) = ranap::Paging::parse(ranap) else {
            return;
        };
        let mut ends = ends(origin, Down, roles(Some(paging.domain)));
        for (end, code) in ends.iter_mut().zip(point_codes.into_iter().flatten()) {
            end.address = code.map(Address::PointCode);
        }
        let mut conversation = cx.conversation(origin.path, Carrier::Iu, ends);
        (conversation.imsi, conversation.domain) = (Some(paging.imsi), Some(paging.domain));
        let is_for_sms = paging.is_for_a_call.then_some(false);
        self.mobility
            .page(cx, origin, conversation, paging.tmsi, is_for_sms);
    }

    fn rua(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, rua: &rua::Message<'_>) {
        let (now, key) = (origin.time, (origin.path, rua.context_id, rua.domain));
        let (message, own) = (rua.ranap.and_then(Message::parse)).unwrap_or((Message::Other, None));
        let cell = match own {
            Some(Up) => Some(origin.sender),
            Some(Down) => Some(origin.sender.other()),
            None => None,
        };
        let cell = match cell {
            Some(cell) => Some(*self.cells.get_or_insert_with(origin.path, now, || cell)),
            None => self.cells.get(&origin.path, now).copied(),
        };
        let direction = own.or(cell.map(|cell| if cell == origin.sender { Up } else { Down }));
        let is_early = match self.rua_connections.get(&key, now) {
            Some(session) => rua.step == Step::Disconnect && !session.is_released(),
            None => rua.step != Step::Connect,
        };
        if is_early && cx.defer() {
            return;
        }
        if rua.step == Step::Connect
            && let Some(mut old) = self.rua_connections.remove(&key, now)
        {
            old.lose_track(cx, origin);
        }
        let session = self.rua_connections.get_or_insert_with(key, now, || {
            let mut ends = ends(origin, direction.unwrap_or(Up), roles(Some(rua.domain)));
            ends.iter_mut()
                .for_each(|end| end.address = end.address.filter(|_| direction.is_some()));
            let mut conversation = cx.conversation(origin.path, Carrier::Iu, ends);
            conversation.domain = Some(rua.domain);
            conversation.from_start = rua.step == Step::Connect;
            conversation.two_way = origin.two_way;
            Session::new(conversation)
        });
        if let Some(direction) = direction {
            session.saw(cx, origin, direction);
        }
        read(cx, origin, &mut self.mobility, session, message, direction);
        if rua.step == Step::Disconnect {
            session.release(cx, origin, direction, None);
            self.rua_connections.remove(&key, now);
        }
    }
}

fn read(
    cx: &mut Context<'_>,
    origin: &Origin<'_>,
    mobility: &mut Mobility,
    session: &mut Session,
    message: Message<'_>,
    direction: Option<Direction>,
) {
    let conversation = &mut session.conversation;
    if let Message::Initial(domain, _) | Message::RelocationRequest(domain, _) = message {
        conversation.domain = domain;
    }
    for (end, role) in conversation.ends.iter_mut().zip(roles(conversation.domain)) {
        end.role = role;
    }
    match message {
        Message::Initial(_, nas) => {
            mobility.read(cx, origin, session, nas::gsm::parse(nas), direction, None)
        }
        Message::DirectTransfer(nas, sapi) => {
            // Only the circuit domain has a SAPI for SMS (TS 24.011 2.3).
            let sapi = sapi
                .filter(|_| conversation.domain == Some(Domain::Circuit))
                .map(Sapi::Link);
            mobility.read(cx, origin, session, nas::gsm::parse(nas), direction, sapi);
        }
        Message::SecurityMode => session.follow(cx, origin, nas::Message::ServiceAccept, direction),
        Message::Refusal(subject, notice) => {
            session.refuse(cx, origin, subject, notice, direction.unwrap_or(Up))
        }
        Message::CommonId(imsi) | Message::RelocationRequest(_, imsi) => {
            conversation.from_start &= matches!(message, Message::CommonId(_));
            if let Some(imsi) = imsi {
                cx.needs(origin, session.conversation.id);
                session.identify(cx, origin, imsi);
            }
        }
        Message::Release(notice) => match notice.cause.map(|cause| cause.number) {
            Some(number) if number == u16::from(ranap::SUCCESSFUL_RELOCATION) => {
                session.lose_track(cx, origin)
            }
            _ => session.release(cx, origin, direction, Some(notice)),
        },
        Message::Other => {}
    }
}
