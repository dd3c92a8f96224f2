//! One subscriber's connection on a carrier of CP messages.

use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::capture::Origin;
use crate::carrier::common::context::Context;

use crate::event::{
    Access, AccessStep, Address, Conversation, Node, Refusal, Request, Role, Sapi, What,
};
use crate::framing::cause::{Notice, Subject};
use crate::framing::nas;
use crate::framing::nas::{Message, Purpose};
use crate::keys::{NasReading, NasSecurity, NasSetting};

/// Messages that have crossed a release follow it within this time.
const TRAILING: Span = Span::seconds(1);

/// Past the repetitions of a SABM on the slowest channel (TS 44.006 5.8).
const LINK_TIME: Span = Span::seconds(20);

/// A conversation that stays silent until it has something to do with SMS.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Session {
    pub conversation: Conversation,
    has_sms: bool,
    has_cp: bool,
    /// It is released, or its latest request was for a call: its failures are no concern here.
    is_unconcerned: bool,
    has_own_path: bool,
    seen: [bool; 2],
    released_at: Option<Time>,
}

impl Session {
    pub fn new(conversation: Conversation) -> Self {
        Self {
            conversation,
            has_sms: false,
            has_cp: false,
            is_unconcerned: false,
            has_own_path: false,
            seen: [false; 2],
            released_at: None,
        }
    }

    /// Notes a message of any kind, since one in each direction makes the conversation two-way.
    #[inline]
    pub fn saw(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, direction: Direction) {
        if std::mem::replace(&mut self.seen[direction.index()], true) {
            return;
        }
        cx.needs(origin, self.conversation.id);
        if self.seen == [true; 2] && !self.conversation.two_way {
            self.conversation.two_way = true;
            self.tell(cx, origin, What::Updated);
        }
    }

    pub fn is_released(&self) -> bool {
        self.released_at.is_some()
    }

    /// Whether it was released so recently that its last messages may be stamped later still.
    pub fn may_be_trailed(&self, cx: &Context<'_>, now: Time) -> bool {
        self.released_at.is_some_and(|at| now - at <= cx.skew())
    }

    /// Whether its release is so long ago that its identifiers may be another phone's by now.
    pub fn has_ended(&self, now: Time) -> bool {
        self.released_at.is_some_and(|at| now - at > TRAILING)
            && !self.conversation.carrier.descriptor().follows_subscriber
    }

    /// Its identifiers have passed to a connection whose set-up the capture lacks.
    #[cold]
    pub fn change_hands(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        self.lose_track(cx, origin);
        let old = self.conversation;
        let new = cx.conversation(origin.path, old.carrier, old.ends);
        *self = Self::new(Conversation {
            domain: old.domain,
            ..new
        });
    }

    pub fn identify(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, imsi: Digits) {
        if self.has_ended(origin.time) || self.conversation.imsi.is_some_and(|known| known != imsi)
        {
            self.change_hands(cx, origin);
        }
        self.conversation.named_at = origin.time;
        if self.conversation.imsi.replace(imsi) != Some(imsi) {
            cx.needs(origin, self.conversation.id);
            self.tell(cx, origin, What::Updated);
        }
    }

    #[inline]
    pub fn cp(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
        direction: Option<Direction>,
        sapi: Option<Sapi>,
    ) {
        if self.has_ended(origin.time)
            && (nas::opens_transaction(octets)
                || self
                    .released_at
                    .is_some_and(|at| origin.time - at > TRAILING + TRAILING))
        {
            self.change_hands(cx, origin);
        }
        (self.has_sms, self.has_cp) = (true, true);
        let what = What::Cp {
            octets,
            direction,
            sapi,
        };
        cx.emit(origin, &self.conversation, what);
    }

    /// Opens a message of EPS or 5GS, if it is ciphered and a key fits. The key can name the
    /// subscriber. `plmn` gives the serving network.
    #[inline(always)]
    pub fn open_nas(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        security: &mut NasSecurity,
        (octets, direction): (&[u8], Direction),
        plmn: &dyn Fn() -> Option<[u8; 3]>,
    ) -> NasReading {
        if !security.is_concerned_with(octets) {
            return NasReading::AsSent;
        }
        let setting = NasSetting {
            imsi: self.conversation.imsi,
            direction: Some(direction),
            time: origin.time,
            frames: origin.frames(),
            plmn,
        };
        let reading = cx.keys().read_nas(security, octets, &setting);
        if let Some((imsi, frames)) = security.key() {
            cx.needs_keys(self.conversation.id, frames);
            if let Some(imsi) = imsi.filter(|_| self.conversation.imsi.is_none()) {
                self.identify(cx, origin, imsi);
            }
        }
        reading
    }

    /// A CM SERVICE REQUEST for a short message.
    pub fn service_request(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        (self.has_sms, self.is_unconcerned) = (true, false);
        cx.emit(origin, &self.conversation, What::ServiceRequest);
    }

    pub fn ask(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, request: Request) {
        self.has_sms |= request.is_for_sms;
        self.access(cx, origin, Access::Asked(&request));
    }

    /// The link for SMS is `asked` for by this message, or else established. Only before the first CP message
    /// does that begin an SMS: later it follows a change of channel.
    pub fn sms_link(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        asked: Option<(&'static str, Direction)>,
    ) {
        if self.has_cp || !self.conversation.from_start {
            return;
        }
        let Some((message, direction)) = asked else {
            return self.access(cx, origin, Access::Granted(AccessStep::Link));
        };
        let peer = match direction {
            Direction::Up => self.conversation.ends[1],
            Direction::Down => Node::unnamed(Role::Phone),
        };
        let answer = Some((peer, LINK_TIME));
        self.ask(
            cx,
            origin,
            Request {
                step: AccessStep::Link,
                message,
                direction,
                is_for_sms: true,
                answer,
            },
        );
    }

    /// A refusal from one of the conversation's own ends.
    pub fn refuse(
        &self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        subject: Subject,
        notice: Notice,
        by: Direction,
    ) {
        let refusal = Refusal::new(subject, notice, self.conversation.ends[by.index()]);
        self.access(cx, origin, Access::Refused(&refusal));
    }

    pub fn access(&self, cx: &mut Context<'_>, origin: &Origin<'_>, access: Access<'_>) {
        cx.needs(origin, self.conversation.id);
        cx.emit(origin, &self.conversation, What::Access(access));
    }

    /// Reports what a message between the phone and the network says of the steps before SMS.
    pub fn follow(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        message: Message<'_>,
        direction: Option<Direction>,
    ) {
        let (subject, notice, direction) = match message {
            Message::Initial(_, Purpose::AttachForSms)
            | Message::Continued(Purpose::AttachForSms) => {
                let (step, direction) = (AccessStep::Attach, Direction::Up);
                let request = Request {
                    step,
                    message: "an attach",
                    direction,
                    is_for_sms: true,
                    answer: None,
                };
                return self.access(cx, origin, Access::Asked(&request));
            }
            Message::Initial(_, purpose) => {
                return self.is_unconcerned = purpose == Purpose::NotSms;
            }
            // The start of ciphering accepts a request too (TS 24.008 4.5.1.1).
            Message::ServiceAccept | Message::SecurityMode { .. } => {
                return self.tell(
                    cx,
                    origin,
                    What::Access(Access::Granted(AccessStep::ServiceRequest)),
                );
            }
            Message::Accept {
                sms: Some(Ok(())), ..
            } => return self.access(cx, origin, Access::Granted(AccessStep::Attach)),
            Message::Accept {
                sms: Some(Err(notice)),
                ..
            } => (Subject::SmsService, notice, Some(Direction::Down)),
            Message::Refusal(Subject::ServiceRequest, ..) if self.is_unconcerned => return,
            Message::Refusal(..) if self.is_unconcerned && !self.has_sms => return,
            Message::Refusal(subject, notice, own) => (subject, notice, own.or(direction)),
            _ => return,
        };
        let sender = match direction {
            Some(Direction::Up) => Node::unnamed(Role::Phone),
            _ => self.conversation.network(),
        };
        self.access(
            cx,
            origin,
            Access::Refused(&Refusal::new(subject, notice, sender)),
        );
    }

    /// Reports the first message that ends the connection, and none that follows it.
    pub fn release(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        by: Option<Direction>,
        cause: Option<Notice>,
    ) {
        cx.needs(origin, self.conversation.id);
        self.released_at.get_or_insert(origin.time);
        let unusual = cause.filter(|notice| !notice.is_usual() && !self.is_unconcerned);
        match by.zip(unusual) {
            _ if self.has_sms => cx.emit(origin, &self.conversation, What::Released { by, cause }),
            // It may have been paged for an SMS that another interface shows.
            Some((by, notice)) if !self.has_cp => {
                self.refuse(cx, origin, Subject::Link, notice, by)
            }
            _ => {}
        }
        (self.has_sms, self.is_unconcerned) = (false, true);
    }

    /// The connection went where the trace does not show, or its identifiers passed to another
    /// without a release.
    pub fn lose_track(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        self.tell(cx, origin, What::Moved { followed: false });
        self.has_sms = false;
    }

    /// Messages of this connection alone were missed, so its gap must be on a path of its own.
    pub fn gap(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>) {
        if !std::mem::replace(&mut self.has_own_path, true) {
            self.conversation.path = cx.path();
            self.tell(cx, origin, What::Updated);
        }
        cx.needs(origin, self.conversation.id);
        cx.gap(self.conversation.path);
    }

    /// For a message that either end may send, between ends that are named by their hosts.
    pub fn direction_of(&self, origin: &Origin<'_>) -> Direction {
        let source = origin
            .addresses()
            .map(|[source, _]| Address::Ip(source.ip()));
        match source == self.conversation.ends[1].address {
            true => Direction::Down,
            false => Direction::Up,
        }
    }

    pub fn has_sms(&self) -> bool {
        self.has_sms
    }

    /// Reports an event that matters only where there has been SMS: a move, a failed delivery.
    #[inline]
    pub fn tell(&self, cx: &mut Context<'_>, origin: &Origin<'_>, what: What<'_>) {
        if self.has_sms {
            cx.emit(origin, &self.conversation, what);
        }
    }
}
