//! Invokes that have no open transfer, and the rules on an answer that fits no open request.

use arrayvec::ArrayVec;

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::InvokeId;
use super::reasons;
use crate::Rule;
use crate::base::time::{Span, Time};
use crate::event::{Component, ComponentKind};
use crate::track::recorder::Claim;

const MAX_PAST: usize = 4;
/// How long after its timer a late answer is still recognised.
const LATE_ANSWER_WAIT: Span = Span::seconds(600);

#[derive(Clone, Copy)]
pub(super) struct Past {
    id: InvokeId,
    name: &'static str,
    fate: Fate,
}

#[derive(Clone, Copy)]
pub(super) enum Fate {
    /// An operation of another service: any answer passes.
    Unjudged,
    NeverAnswered,
    Answered {
        transfer: u64,
        frame: u64,
    },
    GivenUp {
        transfer: u64,
        since: Time,
        limit: Span,
    },
}

/// The latest few of a dialogue.
#[derive(Default)]
pub(super) struct PastInvokes(ArrayVec<Past, MAX_PAST>);

impl PastInvokes {
    pub fn remember(&mut self, id: InvokeId, name: &'static str, fate: Fate) {
        self.0.retain(|old| old.id != id);
        if self.0.is_full() {
            self.0.remove(0);
        }
        self.0.push(Past { id, name, fate });
    }

    pub fn find(&self, id: InvokeId) -> Option<Past> {
        self.0.iter().find(|past| past.id == id).copied()
    }

    /// Until when a late answer could still come.
    pub fn deadline(&self) -> Option<Time> {
        let given_up = self.0.iter().filter_map(|past| match past.fate {
            Fate::GivenUp { since, limit, .. } => Some(since + limit + LATE_ANSWER_WAIT),
            _ => None,
        });
        given_up.max()
    }
}

/// The finding on an answer to `past`, or to nothing, with the transfer that it concerns. A reject
/// concerns the transfer that was `answered_last`.
pub(super) fn judge_stray_answer(
    dialogue: &Facts,
    past: Option<Past>,
    answered_last: Option<u64>,
    component: &Component,
    incoming: &mut Incoming<'_>,
) -> Option<(Option<u64>, Claim)> {
    let (sender, name) = (incoming.sender, component.name);
    let request = past.map_or("a component", |past| past.name);
    let (mut rule, mut concerned) = (Rule::MAP_UNMATCHED_ANSWER, None);
    let text = match past.map(|past| past.fate) {
        Some(Fate::Unjudged) => return None,
        _ if component.kind == ComponentKind::Reject => {
            let text = reasons::rejected(sender, request, name);
            return Some((answered_last, incoming.claim(Rule::MAP_FAILED, text)));
        }
        Some(Fate::GivenUp {
            transfer,
            since,
            limit,
        }) => {
            (rule, concerned) = (Rule::MAP_LATE_ANSWER, Some(transfer));
            let took = incoming.recorder.now - since;
            format!("{sender} answered {request} after {took}, long past the limit of {limit}")
        }
        _ if !dialogue.is_whole(incoming.recorder) => return None,
        Some(Fate::NeverAnswered) => format!("{sender} answered {request}, which has no answer"),
        Some(Fate::Answered { transfer, frame }) => {
            concerned = Some(transfer);
            format!("{sender} answered {request} again, after its answer in frame {frame}")
        }
        None => {
            let id = component.invoke_id.unwrap_or_default();
            format!("{sender} sent {name} for the invoke id {id}, which no open operation has")
        }
    };
    Some((concerned, incoming.claim(rule, text).blame(sender.blame)))
}
