//! Seeded synthetic traffic that breaks no rule. Memory follows the subscribers, never the number
//! of transfers.

mod smpp;
mod texts;
mod turn;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

pub(crate) use self::turn::{Action, Profile};
use self::turn::{Step, Subscriber, Turn};
use crate::base::time::{Span, Time};
use crate::compose::Error;

/// 2024-03-05T08:00:00Z.
const START: Span = Span::seconds(1_709_625_600);
/// All lanes start within this time, which is less than any transfer takes.
const RAMP_MICROS: u64 = 500_000;

/// Serves every `concurrent`th subscriber in turn, so none is ever busy twice.
struct Lane {
    subscriber: u32,
    turn: Turn,
}

pub(crate) struct Traffic {
    profile: Profile,
    random: Rng,
    begun: u64,
    subscribers: Vec<Subscriber>,
    lanes: Vec<Lane>,
    /// When each lane has its next step, or takes its next turn.
    due: BinaryHeap<Reverse<(Time, u32)>>,
}

impl Traffic {
    pub fn new(profile: Profile) -> Self {
        let mut random = Rng::with_seed(profile.seed);
        let subscribers = (0..profile.subscribers)
            .map(|_| Subscriber::new(&mut random))
            .collect();
        let lanes = (0..profile.concurrent).map(|subscriber| Lane {
            subscriber,
            turn: Turn::default(),
        });
        let due = (0..profile.concurrent).map(|lane| {
            let micros = u64::from(lane) * RAMP_MICROS / u64::from(profile.concurrent);
            Reverse((Time(micros as i64 * 1000) + START, lane))
        });
        Self {
            profile,
            random,
            begun: 0,
            subscribers,
            lanes: lanes.collect(),
            due: due.collect(),
        }
    }

    /// How many transfers have been begun.
    pub fn progress(&self) -> u64 {
        self.begun
    }

    /// Steps come in the order of their times.
    pub fn next(&mut self) -> Result<Option<Step<'_>>, Error> {
        loop {
            let Some(Reverse((time, number))) = self.due.pop() else {
                return Ok(None);
            };
            let lane = &mut self.lanes[number as usize];
            if lane.turn.next_time().is_some() {
                let turn = &mut self.lanes[number as usize].turn;
                self.due.push(Reverse((turn.time_after_next(), number)));
                return Ok(turn.take());
            }
            if self.begun == self.profile.transfers {
                lane.turn = Turn::default();
                continue;
            }
            let subscriber = (
                lane.subscriber,
                &mut self.subscribers[lane.subscriber as usize],
            );
            self.begun += lane.turn.plan(
                &self.profile,
                subscriber,
                self.begun,
                time,
                &mut self.random,
            )?;
            self.due
                .push(Reverse((lane.turn.next_time().unwrap_or(time), number)));
            lane.subscriber += self.profile.concurrent;
            if lane.subscriber >= self.profile.subscribers {
                lane.subscriber = number;
            }
        }
    }
}
