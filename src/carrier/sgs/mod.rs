//! SGs: CP messages in SGsAP (TS 29.118), between an MME and an MSC.

mod causes;
mod message;
mod write;

pub(super) use self::message::PORT;
use self::message::*;
pub(super) use self::write::Writer;
use crate::Direction::{Down, Up};
use crate::base::budget::Budget;
use crate::framing::cause::{Notice, Subject};

use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::common::context::Context;
use crate::carrier::common::session::Session;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Access, AccessStep, Carrier, Domain, PathId, Request, Unreadable, What};
use crate::framing::nas;

const IDLE: Span = Span::seconds(900);

/// The longest Ts5 and Ts6-1 (TS 29.118 10.1).
const PAGING_TIME: Span = Span::seconds(20);
const UPDATE_TIME: Span = Span::seconds(90);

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
            let (subject, notice) = match *payload.octets {
                [RESET_INDICATION, ..] => (
                    Subject::Transport,
                    Notice::new("SGsAP RESET-INDICATION", None),
                ),
                [STATUS, CAUSE, 1, cause, ..] => (
                    Subject::Peer,
                    Notice::new("SGsAP STATUS", Some(causes::SGS.of(cause))),
                ),
                _ => return,
            };
            return cx.refuse_path(origin, Carrier::Sgs, subject, notice);
        };
        let Some(direction) = message.direction() else {
            if message.kind == STATUS
                && let Some(Subscriber { session, .. }) = self
                    .subscribers
                    .get(&(origin.path, message.imsi), origin.time)
            {
                let by = session.direction_of(origin);
                session.refuse(
                    cx,
                    origin,
                    Subject::Signalling,
                    message.notice("SGsAP STATUS"),
                    by,
                );
            }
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
        // A paging or a location update can come in the middle of a transfer.
        let first = || new(cx, origin.from_start);
        let subscriber = self.subscribers.get_or_insert_with(key, origin.time, first);
        // What trails a release stays with the old conversation, unless the cause of it follows.
        if subscriber.is_released {
            let opens = sets_up || cp.is_some_and(nas::opens_transaction);
            // The MSC releases, so only the MME's messages can trail that.
            let may_be_trailed = subscriber.session.may_be_trailed(cx, origin.time);
            let may_be_early = match (opens, direction) {
                (true, direction) => direction == Down && may_be_trailed,
                (false, direction) => cp.is_some() && (direction == Down || !may_be_trailed),
            };
            if may_be_early && cx.defer() {
                return;
            }
            if opens {
                *subscriber = new(cx, true);
            }
        }
        let session = &mut subscriber.session;
        session.saw(cx, origin, direction);
        let [mme, msc] = session.conversation.ends;
        let request = |step, message, answer| Request {
            step,
            message,
            direction,
            is_for_sms: step == AccessStep::Paging,
            answer: Some(answer),
        };
        match message.kind {
            DOWNLINK_UNITDATA | UPLINK_UNITDATA => match cp {
                Some(cp) => session.cp(cx, origin, cp, Some(direction), None),
                None => {
                    cx.sink.unreadable(MALFORMED, 1);
                    session.gap(cx, origin);
                }
            },
            PAGING_REQUEST => {
                let is_for_sms = message.element(SERVICE_INDICATOR) == Some(&[SMS_INDICATOR]);
                subscriber.was_paged_for_sms = Some(is_for_sms);
                cx.needs(origin, session.conversation.id);
                if is_for_sms {
                    session.ask(
                        cx,
                        origin,
                        request(AccessStep::Paging, "PAGING-REQUEST", (mme, PAGING_TIME)),
                    );
                }
            }
            SERVICE_REQUEST => session.tell(
                cx,
                origin,
                What::Access(Access::Granted(AccessStep::Paging)),
            ),
            // The MSC's gateway learns of this even when no CP message was ever sent.
            PAGING_REJECT | UE_UNREACHABLE
                if subscriber.was_paged_for_sms.unwrap_or(session.has_sms()) =>
            {
                let cause = message.notice(if message.kind == PAGING_REJECT {
                    "PAGING-REJECT"
                } else {
                    "UE-UNREACHABLE"
                });
                session.refuse(cx, origin, Subject::Paging, cause, Up);
                cx.emit(origin, &session.conversation, What::NotDelivered { cause });
            }
            LOCATION_UPDATE_REQUEST => {
                let name = "LOCATION-UPDATE-REQUEST";
                session.ask(
                    cx,
                    origin,
                    request(AccessStep::Attach, name, (msc, UPDATE_TIME)),
                );
            }
            LOCATION_UPDATE_ACCEPT => {
                session.access(cx, origin, Access::Granted(AccessStep::Attach))
            }
            LOCATION_UPDATE_REJECT => session.refuse(
                cx,
                origin,
                Subject::Attach,
                message.notice("LOCATION-UPDATE-REJECT"),
                Down,
            ),
            RELEASE_REQUEST | EPS_DETACH_INDICATION | IMSI_DETACH_INDICATION => {
                subscriber.is_released = true;
                let notice = message.notice(match message.kind {
                    RELEASE_REQUEST => "RELEASE-REQUEST",
                    EPS_DETACH_INDICATION => "EPS-DETACH-INDICATION",
                    _ => "IMSI-DETACH-INDICATION",
                });
                session.release(cx, origin, Some(direction), Some(notice));
            }
            _ => {}
        }
    }
}
