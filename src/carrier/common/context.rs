//! A carrier's way to the sink, and the source of its identifiers.

use foldhash::HashSet;

use super::excerpt::Notes;
use crate::Direction;
use crate::capture::Origin;
use crate::event::{
    Address, Carrier, Conversation, ConversationId, Event, Node, PathId, Role, Sink, What,
};

/// Paths of carriers count down from here, while those of the lower layers count up from 0.
const LAST_PATH: u64 = u64::MAX;
const MAX_LINKED_PATHS: usize = 1024;

pub(crate) struct Context<'s> {
    pub sink: &'s mut dyn Sink,
    /// From the first frame of an excerpt on.
    pub excerpt: Option<Notes>,
    conversations: u64,
    paths: u64,
    /// Pairs of a path and another, on which conversations that it helps to carry began.
    linked_paths: HashSet<(PathId, PathId)>,
    latest_link: Option<(PathId, PathId)>,
    holds: Vec<(&'static str, u64)>,
}

impl<'s> Context<'s> {
    pub fn new(sink: &'s mut dyn Sink) -> Self {
        Self {
            sink,
            excerpt: None,
            conversations: 0,
            paths: 0,
            linked_paths: HashSet::default(),
            latest_link: None,
            holds: Vec::new(),
        }
    }

    /// `ends` has the end nearer to the phone first.
    pub fn conversation(
        &mut self,
        path: PathId,
        carrier: Carrier,
        ends: [Node; 2],
    ) -> Conversation {
        self.conversations += 1;
        Conversation::new(ConversationId(self.conversations), path, carrier, ends)
    }

    /// A conversation between the hosts of a payload that travels in `direction`.
    pub fn between_hosts(
        &mut self,
        origin: &Origin<'_>,
        carrier: Carrier,
        direction: Direction,
    ) -> Conversation {
        let ends = ends(origin, direction, carrier.descriptor().ends);
        self.conversation(origin.path, carrier, ends)
    }

    /// A path of the carrier's own, such as a radio channel.
    pub fn path(&mut self) -> PathId {
        self.paths += 1;
        PathId(LAST_PATH - self.paths)
    }

    #[inline(always)]
    pub fn emit(&mut self, origin: &Origin<'_>, conversation: &Conversation, what: What<'_>) {
        let pair = (origin.path, conversation.path);
        if pair.0 != pair.1 && Some(pair) != self.latest_link {
            self.link(pair);
        }
        let event = Event {
            frame: origin.frame,
            time: origin.time,
            conversation,
            what,
        };
        if !origin.earlier_frames.is_empty() {
            self.sink.pieces(origin.earlier_frames);
        }
        match &mut self.excerpt {
            None => self.sink.event(&event),
            Some(notes) => notes.pass_on(&event, self.sink),
        }
    }

    #[inline(never)]
    fn link(&mut self, pair: (PathId, PathId)) {
        self.latest_link = Some(pair);
        if self.linked_paths.len() < MAX_LINKED_PATHS {
            self.linked_paths.insert(pair);
        }
    }

    /// For a payload that gives no event, but without which the conversation would read differently.
    #[inline]
    pub fn needs(&mut self, origin: &Origin<'_>, conversation: ConversationId) {
        with_frames(origin, |frames| self.sink.needs(conversation, frames));
    }

    /// For a payload that is a copy of an earlier one, from another hop or a retransmission.
    pub fn repeats(&mut self, origin: &Origin<'_>, conversation: ConversationId) {
        with_frames(origin, |frames| self.sink.repeats(conversation, frames));
    }

    /// A conversation goes on over a connection that began as another, and so needs its set-up.
    pub fn continues(&mut self, conversation: ConversationId, over: ConversationId) {
        self.sink.needs_all_of(conversation, over);
    }

    /// Messages were lost on this path, and so for every conversation that has used it.
    pub fn gap(&mut self, path: PathId) {
        if self.excerpt.as_ref().is_some_and(Notes::is_current) {
            return;
        }
        self.sink.gap(path);
        for &(_, linked) in self.linked_paths.iter().filter(|pair| pair.0 == path) {
            self.sink.gap(linked);
        }
    }

    /// Counts one message of a protocol, such as `S1AP`, to say what a trace without SMS holds.
    #[inline]
    pub fn holds(&mut self, protocol: &'static str) {
        // The sink adds up equal names, so comparing addresses is enough.
        let same = |entry: &&mut (&str, u64)| std::ptr::eq(entry.0, protocol);
        match self.holds.iter_mut().find(same) {
            Some((_, count)) => *count += 1,
            None => self.holds.push((protocol, 1)),
        }
    }

    pub fn finish(self) {
        for (protocol, count) in self.holds {
            self.sink.holds(protocol, count);
        }
    }
}

#[inline]
fn with_frames(origin: &Origin<'_>, take: impl FnOnce(&[u64])) {
    match origin.earlier_frames {
        [] => take(&[origin.frame]),
        earlier => take(&[earlier, &[origin.frame]].concat()),
    }
}

/// The ends of a conversation, from a payload that travels between them in `direction`. Both
/// `roles` and the result have the end nearer to the phone first.
pub(crate) fn ends(origin: &Origin<'_>, direction: Direction, roles: [Role; 2]) -> [Node; 2] {
    [0, 1].map(|end| Node {
        role: roles[end],
        address: origin
            .addresses()
            .map(|pair| Address::Ip(pair[end ^ direction.index()].ip())),
    })
}
