//! The transfers of one connection, and the loop that runs their timers.

use std::ops::{Deref, DerefMut};

use smallvec::SmallVec;

use super::duty::Stimulus;
use super::exchange::Exchange;
use crate::base::time::Time;
use crate::track::context::Context;
use crate::track::timers::Timer;

/// Reasons why the trace does not show the end of a transfer.
pub(in crate::track) const UNSEEN_END: &str = "the trace does not show how it ended";
pub(in crate::track) const EVICTED: &str =
    "too many transfers were open at once to follow this one to its end";
/// The name of the cap on transfers in the summary.
pub(in crate::track) const OPEN_TRANSFERS: &str = "open-transfers";

/// An RP exchange with what carries it: a CP transaction, or SIP requests.
pub(in crate::track) trait TrackedLeg {
    fn exchange(&self) -> &Exchange;
    fn exchange_mut(&mut self) -> &mut Exchange;
    /// Whether a message is still due.
    fn is_open(&self) -> bool;
    fn expire(&mut self, timer: Timer, due: Time, cx: &mut Context);
    /// Nothing more can belong to it. `cut_short` says why the trace may not show its end.
    fn finish(self: Box<Self>, cut_short: &str, cx: &mut Context);
}

/// What a message did to the transfers of its connection.
#[derive(Default)]
pub(in crate::track) struct Effect {
    /// The id of the transfer that took it.
    pub transfer: Option<u64>,
    /// What it would call for from a phone that receives it.
    pub stimulus: Option<Stimulus>,
    pub has_closed_one: bool,
}

impl Effect {
    pub fn on(exchange: &Exchange) -> Self {
        let transfer = Some(exchange.transfer.id);
        Self {
            transfer,
            ..Self::default()
        }
    }
}

/// Oldest first. Closed ones stay for a while, to explain late messages.
pub(in crate::track) struct Legs<T>(SmallVec<[Box<T>; 2]>);

impl<T> Default for Legs<T> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<T> Deref for Legs<T> {
    type Target = SmallVec<[Box<T>; 2]>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T> DerefMut for Legs<T> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

impl<T: TrackedLeg> Legs<T> {
    pub fn exchanges(&mut self) -> impl Iterator<Item = &mut Exchange> {
        self.iter_mut().map(|leg| leg.exchange_mut())
    }

    pub fn open(&mut self) -> impl Iterator<Item = &mut Box<T>> {
        self.iter_mut().filter(|leg| leg.is_open())
    }

    /// When `tick` has something to do. `Time::MAX` if there are none.
    pub fn due(&self, cx: &Context) -> Time {
        let dues = self.iter().map(|leg| leg.exchange().due(cx));
        dues.fold(Time::MAX, Time::min)
    }

    /// Fires the timers that the trace has passed, and finishes the transfers that have none left.
    pub fn tick(&mut self, cx: &mut Context) {
        self.finish_if(UNSEEN_END, cx, |leg, cx| {
            let now = cx.recorder.now;
            while let Some((timer, due)) = leg.exchange_mut().timers.take_expired(now) {
                leg.expire(timer, due, cx);
            }
            leg.exchange().due(cx) < now
        });
    }

    pub fn finish_if(
        &mut self,
        cut_short: &str,
        cx: &mut Context,
        mut is_over: impl FnMut(&mut T, &mut Context) -> bool,
    ) {
        let mut index = 0;
        while let Some(leg) = self.get_mut(index) {
            if is_over(leg, cx) {
                self.remove(index).finish(cut_short, cx);
            } else {
                index += 1;
            }
        }
    }
}
