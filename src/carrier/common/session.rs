//! One subscriber's connection on a carrier of CP messages.

use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::event::{Conversation, Sapi, What};
use crate::framing::nas;
use crate::keys::{NasReading, NasSecurity, NasSetting};

/// Messages that have crossed a release follow it within this time.
const TRAILING: Span = Span::seconds(1);

/// A conversation that stays silent until it has something to do with SMS.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Session {
    pub conversation: Conversation,
    has_sms: bool,
    has_own_path: bool,
    seen: [bool; 2],
    released_at: Option<Time>,
}

impl Session {
    pub fn new(conversation: Conversation) -> Self {
        Self {
            conversation,
            has_sms: false,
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
        self.has_sms = true;
        let what = What::Cp {
            octets,
            direction,
            sapi,
        };
        cx.emit(origin, &self.conversation, what);
    }

    /// Opens a message of EPS or 5GS, if it is ciphered and a key fits. The key can name the
    /// subscriber. `plmn` gives the serving network.
    #[inline]
    pub fn open_nas(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        security: &mut NasSecurity,
        (octets, direction): (&[u8], Direction),
        plmn: &dyn Fn() -> Option<[u8; 3]>,
    ) -> NasReading {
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
        self.has_sms = true;
        cx.emit(origin, &self.conversation, What::ServiceRequest);
    }

    /// Reports the first message that ends the connection, and none that follows it.
    pub fn release(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        by: Option<Direction>,
        cause: Option<&'static str>,
    ) {
        cx.needs(origin, self.conversation.id);
        self.released_at.get_or_insert(origin.time);
        self.tell(cx, origin, What::Released { by, cause });
        self.has_sms = false;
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
