//! When an application had a session on which a receipt could reach it.

use std::collections::VecDeque;

use crate::base::bounded::Table;
use crate::base::time::{Span, Time};
use crate::event::{Conversation, ConversationId, Node, PathId};

const MAX_APPLICATIONS: usize = 4096;
const MAX_SESSIONS: usize = 64;
const MEMORY: Span = Span::seconds(7 * 86_400);

struct Bound {
    session: ConversationId,
    path: PathId,
    from: Time,
    until: Option<Time>,
}

/// By the centre and the application.
pub(super) struct Receivers(Table<[Node; 2], VecDeque<Bound>>);

impl Default for Receivers {
    fn default() -> Self {
        Self(Table::new(MAX_APPLICATIONS, MEMORY))
    }
}

impl Receivers {
    pub fn note(&mut self, session: &Conversation, is_bound: bool, now: Time) {
        let all = self.0.get_or_insert_with(session.ends, now, VecDeque::new);
        if is_bound {
            all.truncate(MAX_SESSIONS - 1);
            all.push_front(Bound {
                session: session.id,
                path: session.path,
                from: now,
                until: None,
            });
        } else if let Some(bound) = all.iter_mut().find(|bound| bound.session == session.id) {
            bound.until = Some(now);
        }
    }

    /// The path of a session between these ends that was bound for all of that time.
    pub fn throughout(&self, ends: [Node; 2], from: Time, until: Time) -> Option<PathId> {
        let covers =
            |bound: &&Bound| bound.from <= from && bound.until.is_none_or(|end| end >= until);
        self.0
            .peek(&ends)?
            .iter()
            .find(covers)
            .map(|bound| bound.path)
    }
}
