//! The SIP MESSAGE transactions that carry one RP exchange, and their final responses.

use smallvec::SmallVec;

use crate::Direction;
use crate::event::{CallId, SipRequest};
use crate::track::timers::Moment;

const MAX_CALLS: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Call {
    pub id: CallId,
    pub from: Direction,
    pub sent: Moment,
    pub is_accepted: bool,
    /// The first status of 300 or more. Another branch may still accept the request.
    refusal: Option<(u16, Moment)>,
}

#[derive(Default)]
pub(super) struct Calls(SmallVec<[Call; 2]>);

impl Calls {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn has(&self, id: CallId) -> bool {
        self.get(id).is_some()
    }

    pub fn get(&self, id: CallId) -> Option<&Call> {
        self.0.iter().find(|call| call.id == id)
    }

    pub fn add(&mut self, id: CallId, from: Direction, sent: Moment) {
        if self.0.len() < MAX_CALLS && !self.has(id) {
            self.0.push(Call {
                id,
                from,
                sent,
                is_accepted: false,
                refusal: None,
            });
        }
    }

    /// Returns the call as it was before, and whether it is the latest of its side.
    pub fn respond(&mut self, id: CallId, status: u16, when: Moment) -> Option<(Call, bool)> {
        let call = self.0.iter_mut().find(|call| call.id == id)?;
        let before = *call;
        if status < 300 {
            call.is_accepted = true;
        } else {
            call.refusal.get_or_insert((status, when));
        }
        Some((before, self.of(before.from).last()?.id == id))
    }

    pub fn of(&self, side: Direction) -> impl Iterator<Item = &Call> {
        self.0.iter().filter(move |call| call.from == side)
    }

    /// Whether the In-Reply-To of `reply` names a call of that side.
    pub fn is_named(&self, side: Direction, reply: SipRequest) -> bool {
        self.of(side)
            .any(|call| reply.in_reply_to.contains(&call.id))
    }

    /// That side's latest call, if it has no response and none was accepted.
    pub fn unanswered(&self, side: Direction) -> Option<Call> {
        let call = self.latest_unless_accepted(side)?;
        call.refusal.is_none().then_some(*call)
    }

    /// The refusal of that side's latest call, if none was accepted.
    pub fn refusal(&self, side: Direction) -> Option<(u16, Moment)> {
        self.latest_unless_accepted(side)?.refusal
    }

    fn latest_unless_accepted(&self, side: Direction) -> Option<&Call> {
        let mut calls = self.of(side);
        calls.try_fold(None, |_, call| (!call.is_accepted).then_some(Some(call)))?
    }

    pub fn forget(&mut self, side: Direction) {
        self.0.retain(|call| call.from != side);
    }
}
