//! What the lower layers ask of whoever takes their payloads.

use super::{Hosts, Origin, Signalling};
use crate::event::{Evidence, PathId, Sink};
use crate::framing::cause::Notice;
use crate::keys::Keyring;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Transport {
    Udp,
    Sctp { ppid: u32 },
}

/// What became of the octets at the front of a TCP stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// This many are done with. It may be more than there are, to skip the rest of a long message.
    Took(usize),
    /// The message is not whole yet: they come again, with more behind them.
    NeedMore,
    /// They start no message: drop them up to what `find_in_stream` finds next.
    Lost,
}

pub(crate) trait Upper {
    /// What it remembers of a flow: which protocol it carries.
    type Protocols: Default;

    /// Whether it wants the flow of this UDP datagram. Only then does the flow get any state.
    fn recognises(
        &mut self,
        protocols: &mut Self::Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> bool;

    fn message(
        &mut self,
        protocols: &mut Self::Protocols,
        origin: &Origin<'_>,
        via: Transport,
        octets: &[u8],
    );

    /// Where the first message starts in these octets of a TCP stream. Finding one decides what the flow carries.
    fn find_in_stream(
        &mut self,
        protocols: &mut Self::Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> Option<usize>;

    fn read_stream(
        &mut self,
        protocols: &mut Self::Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
        resumed: bool,
    ) -> Progress;

    /// The sender of `origin` has closed its direction of a recognised connection, or reset both.
    fn stream_ends(&mut self, protocols: &mut Self::Protocols, origin: &Origin<'_>, is_reset: bool);

    /// Takes a frame that has no IP in it, and says whether it could be read.
    fn signalling(
        &mut self,
        protocols: &mut Self::Protocols,
        origin: &Origin<'_>,
        kind: Signalling<'_>,
        octets: &[u8],
    ) -> bool;

    fn gap(&mut self, path: PathId);

    fn evidence(&mut self, path: PathId, evidence: Evidence);

    /// The current frame does not show what kinds of traffic were captured: it is a copy, or waits.
    fn inconclusive(&mut self);

    /// The source in `by` has ended or refused a whole flow with this message. It may be a router on
    /// the way.
    fn broken_off(
        &mut self,
        protocols: &Self::Protocols,
        origin: &Origin<'_>,
        notice: Notice,
        by: Hosts,
    );

    /// Counts a packet of a protocol that is not read.
    fn holds(&mut self, protocol: &'static str);

    fn keys(&mut self) -> &mut Keyring;

    /// What follows in this frame was deciphered with keys from these frames.
    fn deciphered_with(&mut self, key_frames: &[u64]);

    fn sink(&mut self) -> &mut dyn Sink;
}
