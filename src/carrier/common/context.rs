//! A carrier's way to the sink, and the source of its identifiers.

use std::collections::BTreeSet;

use foldhash::HashSet;

use super::excerpt::Notes;
use crate::Direction;
use crate::base::time::{Span, Time};
use crate::capture::{Frame, Origin};
use crate::event::{
    Access, Address, Carrier, Conversation, ConversationId, Event, Evidence, Node, PathId, Refusal,
    Role, Sink, USUAL_SKEW, What,
};
use crate::framing::cause::{Notice, Subject};
use crate::keys::Keyring;

/// Paths of carriers count down from here, while those of the lower layers count up from 0.
const LAST_PATH: u64 = u64::MAX;
const MAX_LINKED_PATHS: usize = 1024;

/// What a conversation rests on besides its events, for whoever copies it out of the capture.
/// Frames are in the order of their content.
pub(crate) enum Need {
    /// Whichever of its transfers is read: the set-up, identities and the release.
    Frames(ConversationId, Vec<u64>),
    /// All that another conversation needs.
    AllOf(ConversationId, ConversationId),
    /// Another conversation, which tied its temporary identity to the IMSI.
    ImsiFrom(ConversationId, ConversationId),
    /// A copy of one of its messages, at this time.
    Copy(ConversationId, Vec<u64>, Time),
    /// The pieces of an event, whose own frame is the last.
    Pieces(ConversationId, Vec<u64>),
}

/// Which chance a reader is having at the current payload.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    First,
    Again,
    /// It has waited as long as it can.
    Overdue,
    /// Its first and only.
    Last,
    /// The reader has put it off.
    Deferred,
}

/// Whether the capture could be what a filter on SMS has left.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Content {
    Nothing,
    /// All frames so far hold an RPDU or a TPDU, and so does the current one if `true`.
    OnlySms(bool),
    Mixed,
}

/// What the interfaces of one timeline share from frame to frame.
pub(crate) struct Shared {
    keys: Keyring,
    /// Those that gave the keys for the current frame, if needs are taken.
    key_frames: Vec<u64>,
    /// From the first frame of an excerpt on.
    excerpt: Option<Notes>,
    /// `None` unless somebody takes them.
    pub needs: Option<Vec<Need>>,
    conversations: u64,
    paths: u64,
    /// Pairs of a path and another, on which conversations that it helps to carry began.
    linked_paths: HashSet<(PathId, PathId)>,
    latest_link: Option<(PathId, PathId)>,
    holds: Vec<(&'static str, u64)>,
    turn: Turn,
    /// The most by which the transports have shown clocks to differ.
    skew: Span,
    /// The latest path that was said to be two-way.
    two_way_path: Option<PathId>,
    content: Content,
}

impl Shared {
    pub fn new(keys: Keyring) -> Self {
        Self {
            keys,
            key_frames: Vec::new(),
            excerpt: None,
            needs: None,
            conversations: 0,
            paths: 0,
            linked_paths: HashSet::default(),
            latest_link: None,
            holds: Vec::new(),
            turn: Turn::Last,
            skew: Span::ZERO,
            two_way_path: None,
            content: Content::Nothing,
        }
    }
}

pub(crate) struct Context<'s> {
    pub sink: &'s mut dyn Sink,
    shared: &'s mut Shared,
}

impl<'s> Context<'s> {
    pub fn new(sink: &'s mut dyn Sink, shared: &'s mut Shared) -> Self {
        Self { sink, shared }
    }

    #[inline]
    pub fn begin_frame(&mut self, number: u64, frame: &Frame<'_>) {
        self.shared.key_frames.clear();
        if !frame.key_log.is_empty() {
            self.shared.keys.learn_key_log(frame.key_log);
        }
        if let Some(note) = frame.note() {
            (self.shared.excerpt.get_or_insert_default()).add(number, note);
        }
    }

    #[inline]
    pub fn end_frame(&mut self, time: Time) {
        if self.shared.content != Content::Mixed {
            self.weigh_frame();
        }
        if let Some(notes) = &mut self.shared.excerpt {
            notes.end_frame(time, self.sink);
        }
    }

    #[cold]
    fn weigh_event(&mut self, what: &What<'_>) {
        if what.has_rpdu_or_tpdu() {
            self.note_sms_frame();
        } else if matches!(what, What::Cp { .. } | What::Core(_))
            && self.shared.content != Content::OnlySms(true)
        {
            // It counts at once, for the rules on this very message.
            self.weigh_frame();
        }
    }

    #[cold]
    fn weigh_frame(&mut self) {
        let is_sms = self.shared.content == Content::OnlySms(true);
        self.shared.content = if is_sms {
            Content::OnlySms(false)
        } else {
            Content::Mixed
        };
        if !is_sms {
            self.sink.evidence(PathId(0), Evidence::OnlySms(false));
        }
    }

    /// The current frame holds what a filter on SMS would keep, or nothing to go by.
    pub fn note_sms_frame(&mut self) {
        match self.shared.content {
            Content::Mixed => return,
            // An excerpt says itself what its original was like.
            _ if self.shared.excerpt.is_some() => return,
            Content::Nothing => self.sink.evidence(PathId(0), Evidence::OnlySms(true)),
            Content::OnlySms(_) => {}
        }
        self.shared.content = Content::OnlySms(true);
    }

    /// For a payload that seems to have overtaken its cause in the other direction. If this returns
    /// true, the reader must leave it untouched: it comes again in a moment.
    pub fn defer(&mut self) -> bool {
        let may_wait = matches!(self.shared.turn, Turn::First | Turn::Again);
        if may_wait {
            self.shared.turn = Turn::Deferred;
        }
        may_wait
    }

    /// Returns how the turn before it ended.
    #[inline]
    pub fn set_turn(&mut self, turn: Turn) -> Turn {
        std::mem::replace(&mut self.shared.turn, turn)
    }

    /// How much earlier than its cause a payload can be stamped.
    pub fn skew(&self) -> Span {
        self.shared.skew + USUAL_SKEW
    }

    pub fn keys(&mut self) -> &mut Keyring {
        &mut self.shared.keys
    }

    /// What follows in this frame was deciphered with keys from these frames.
    pub fn deciphered_with(&mut self, key_frames: &[u64]) {
        if self.shared.needs.is_some() {
            self.shared.key_frames.extend(key_frames);
        }
    }

    /// The frames without which this payload could not be read.
    pub fn frames_behind(&self, origin: &Origin<'_>) -> Vec<u64> {
        [&self.shared.key_frames[..], &frames(origin)].concat()
    }

    /// The conversation was deciphered with keys from these frames.
    pub fn needs_keys(&mut self, conversation: ConversationId, key_frames: &[u64]) {
        self.need(|| {
            let in_order = BTreeSet::from_iter(key_frames.iter().copied());
            Need::Frames(conversation, in_order.into_iter().collect())
        });
    }

    #[inline]
    fn needs_current_keys(&mut self, conversation: ConversationId) {
        if !self.shared.key_frames.is_empty() {
            self.needs_keys(conversation, &self.shared.key_frames.clone());
        }
    }

    /// `ends` has the end nearer to the phone first.
    pub fn conversation(
        &mut self,
        path: PathId,
        carrier: Carrier,
        ends: [Node; 2],
    ) -> Conversation {
        self.shared.conversations += 1;
        Conversation::new(
            ConversationId(self.shared.conversations),
            path,
            carrier,
            ends,
        )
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

    /// A refusal or a failure between two nodes that names no subscriber. Which end is which is
    /// left to the transfers that it affects.
    #[cold]
    pub fn refuse_path(
        &mut self,
        origin: &Origin<'_>,
        carrier: Carrier,
        subject: Subject,
        notice: Notice,
    ) {
        let sender = origin.addresses().map(|[from, _]| Address::Ip(from.ip()));
        self.refuse_path_by(origin, carrier, subject, notice, sender);
    }

    /// The same from the node at this address.
    pub fn refuse_path_by(
        &mut self,
        origin: &Origin<'_>,
        carrier: Carrier,
        subject: Subject,
        notice: Notice,
        address: Option<Address>,
    ) {
        let ends = ends(origin, Direction::Up, [Role::Network; 2]);
        let conversation = self.conversation(origin.path, carrier, ends);
        let refusal = Refusal::new(subject, notice, Node { address, ..ends[0] });
        self.emit(
            origin,
            &conversation,
            What::Access(Access::Refused(&refusal)),
        );
    }

    /// A path of the carrier's own, such as a radio channel.
    pub fn path(&mut self) -> PathId {
        self.shared.paths += 1;
        PathId(LAST_PATH - self.shared.paths)
    }

    #[inline(always)]
    pub fn emit(&mut self, origin: &Origin<'_>, conversation: &Conversation, what: What<'_>) {
        let pair = (origin.path, conversation.path);
        if pair.0 != pair.1 && Some(pair) != self.shared.latest_link {
            self.link(pair);
        }
        if self.shared.content != Content::Mixed {
            self.weigh_event(&what);
        }
        if origin.two_way
            && !conversation.two_way
            && self.shared.two_way_path.replace(pair.1) != Some(pair.1)
        {
            self.sink.evidence(pair.1, Evidence::TwoWay);
        }
        let event = Event {
            frame: origin.frame,
            time: origin.time,
            conversation,
            what,
        };
        self.needs_current_keys(conversation.id);
        if !origin.earlier_frames.is_empty() {
            self.need(|| Need::Pieces(conversation.id, frames(origin)));
        }
        match &mut self.shared.excerpt {
            None => self.sink.event(&event),
            Some(notes) => notes.pass_on(&event, self.sink),
        }
    }

    #[inline(never)]
    fn link(&mut self, pair: (PathId, PathId)) {
        self.shared.latest_link = Some(pair);
        if self.shared.linked_paths.len() < MAX_LINKED_PATHS {
            self.shared.linked_paths.insert(pair);
        }
    }

    /// For a payload that gives no event, but without which the conversation would read differently.
    #[inline]
    pub fn needs(&mut self, origin: &Origin<'_>, conversation: ConversationId) {
        self.needs_current_keys(conversation);
        self.need(|| Need::Frames(conversation, frames(origin)));
    }

    /// For a payload that is a copy of an earlier one, from another hop or a retransmission.
    pub fn repeats(&mut self, origin: &Origin<'_>, conversation: ConversationId) {
        self.note_sms_frame();
        self.need(|| Need::Copy(conversation, frames(origin), origin.time));
    }

    /// A conversation goes on over a connection that began as another, and so needs its set-up.
    pub fn continues(&mut self, conversation: ConversationId, over: ConversationId) {
        self.need(|| Need::AllOf(conversation, over));
    }

    #[inline]
    pub fn need(&mut self, need: impl FnOnce() -> Need) {
        if let Some(needs) = &mut self.shared.needs {
            needs.push(need());
        }
    }

    /// Messages were lost on this path, and so for every conversation that has used it.
    pub fn gap(&mut self, path: PathId) {
        self.evidence(path, Evidence::Gap);
    }

    pub fn evidence(&mut self, path: PathId, evidence: Evidence) {
        if let Evidence::Skew(skew) = evidence {
            self.shared.skew = self.shared.skew.max(skew);
        } else if self.shared.excerpt.as_ref().is_some_and(Notes::is_current) {
            return;
        }
        let linked = self
            .shared
            .linked_paths
            .iter()
            .filter(|pair| pair.0 == path);
        for path in [path].into_iter().chain(linked.map(|pair| pair.1)) {
            match evidence {
                Evidence::Gap => self.sink.gap(path),
                _ => self.sink.evidence(path, evidence),
            }
        }
    }

    /// Counts one message of a protocol, such as `S1AP`, to say what a trace without SMS holds.
    #[inline]
    pub fn holds(&mut self, protocol: &'static str) {
        if matches!(self.shared.turn, Turn::Again | Turn::Overdue) {
            return;
        }
        // The sink adds up equal names, so comparing addresses is enough.
        let same = |entry: &&mut (&str, u64)| std::ptr::eq(entry.0, protocol);
        match self.shared.holds.iter_mut().find(same) {
            Some((_, count)) => *count += 1,
            None => self.shared.holds.push((protocol, 1)),
        }
    }

    pub fn finish(self) {
        self.sink
            .deciphered(std::mem::take(&mut self.shared.keys.report));
        for (protocol, count) in self.shared.holds.drain(..) {
            self.sink.holds(protocol, count);
        }
    }
}

fn frames(origin: &Origin<'_>) -> Vec<u64> {
    [origin.earlier_frames, &[origin.frame]].concat()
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
