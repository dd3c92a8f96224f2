//! SGs: CP messages in SGsAP (TS 29.118), between an MME and an MSC.

mod message;
mod write;

use self::message::*;
pub(super) use self::write::Writer;
use crate::base::budget::Budget;

use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::common::context::Context;
use crate::carrier::common::session::Session;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Carrier, Domain, PathId, Unreadable, What};
use crate::framing::nas;

const IDLE: Span = Span::seconds(900);

const MALFORMED: Unreadable = Unreadable {
    name: "malformed-sgs",
    what: "SGsAP unitdata messages without a whole NAS message container",
    cure: "look at them in Wireshark",
};

struct Subscriber {
    session: Session,
    is_released: bool,
    /// Whether the last paging was for SMS, if one was seen.
    was_paged_for_sms: Option<bool>,
}

pub(super) struct Reader {
    subscribers: Table<(PathId, Digits), Subscriber>,
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            subscribers: Table::within(budget, "sgs-subscribers", IDLE),
        }
    }
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        // BSSAP+ on Gs looks much the same, but runs over SCCP.
        matches!(payload.via, Via::Sctp { .. } | Via::Exported("sgsap"))
            && Message::parse(payload.octets).is_some_and(|message| message.is_whole())
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        cx.holds("SGsAP");
        let origin = payload.origin;
        let Some(message) = Message::parse(payload.octets) else {
            return;
        };
        let Some(direction) = message.direction() else {
            return;
        };
        let is_unitdata = matches!(message.kind, DOWNLINK_UNITDATA | UPLINK_UNITDATA);
        let cp = message.element(NAS_CONTAINER).filter(|_| is_unitdata);
        let sets_up = matches!(message.kind, PAGING_REQUEST | LOCATION_UPDATE_REQUEST);
        let new = |cx: &mut Context<'_>, from_start| {
            let mut conversation = cx.between_hosts(origin, Carrier::Sgs, direction);
            conversation.imsi = Some(message.imsi);
            conversation.domain = Some(Domain::Packet);
            conversation.two_way = origin.two_way;
            conversation.from_start = from_start;
            Subscriber {
                session: Session::new(conversation),
                is_released: false,
                was_paged_for_sms: None,
            }
        };
        let key = (origin.path, message.imsi);
        // A paging can come in the middle of a transfer from the phone.
        let first = || {
            new(
                cx,
                message.kind == LOCATION_UPDATE_REQUEST || origin.from_start,
            )
        };
        let subscriber = self.subscribers.get_or_insert_with(key, origin.time, first);
        // What trails a release stays with the old conversation.
        if subscriber.is_released && (sets_up || cp.is_some_and(nas::opens_transaction)) {
            *subscriber = new(cx, true);
        } else if subscriber.is_released && cp.is_some() && cx.defer() {
            return;
        }
        let session = &mut subscriber.session;
        session.saw(cx, origin, direction);
        match message.kind {
            DOWNLINK_UNITDATA | UPLINK_UNITDATA => match cp {
                Some(cp) => session.cp(cx, origin, cp, Some(direction), None),
                None => {
                    cx.sink.unreadable(MALFORMED, 1);
                    session.gap(cx, origin);
                }
            },
            PAGING_REQUEST => {
                let service = message.element(SERVICE_INDICATOR);
                subscriber.was_paged_for_sms = Some(service == Some(&[SMS_INDICATOR]));
                cx.needs(origin, session.conversation.id);
            }
            // The MSC's gateway learns of this even when no CP message was ever sent.
            PAGING_REJECT | UE_UNREACHABLE
                if subscriber.was_paged_for_sms.unwrap_or(session.has_sms()) =>
            {
                let cause = paging_failure(&message);
                cx.emit(origin, &session.conversation, What::NotDelivered { cause });
            }
            RELEASE_REQUEST | EPS_DETACH_INDICATION | IMSI_DETACH_INDICATION => {
                subscriber.is_released = true;
                session.release(cx, origin, Some(direction), release_cause(&message));
            }
            _ => {}
        }
    }
}

fn paging_failure(message: &Message<'_>) -> &'static str {
    match (message.kind, message.cause()) {
        (UE_UNREACHABLE, _) => "SGsAP UE-UNREACHABLE",
        (_, Some(1 | 2 | 4 | 5)) => "SGsAP PAGING-REJECT (IMSI detached)",
        (_, Some(3)) => "SGsAP PAGING-REJECT (IMSI unknown)",
        (_, Some(UE_UNREACHABLE_CAUSE | 14)) => "SGsAP PAGING-REJECT (phone unreachable)",
        _ => "SGsAP PAGING-REJECT",
    }
}

fn release_cause(message: &Message<'_>) -> Option<&'static str> {
    match (message.kind, message.cause()) {
        (RELEASE_REQUEST, Some(3)) => Some("IMSI unknown"),
        (RELEASE_REQUEST, Some(1 | 2 | 4 | 5)) => Some("IMSI detached"),
        (RELEASE_REQUEST, _) => None,
        _ => Some("detach"),
    }
}
