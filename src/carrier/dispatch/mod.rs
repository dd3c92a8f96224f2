//! From the lower layers to the carriers: finds out once what each flow carries.

mod links;

use arrayvec::ArrayVec;

use super::common::context::{Context, Need, Shared, Turn};
use super::common::readers::Readers;
use super::common::ss7::Ss7;
use super::decode_as::{DecodeAs, Protocol};
use super::deferred::{Deferred, Target};
use super::reader::{Payload, USER_LINK_TYPES, Via};
use crate::base::budget::Budget;
use crate::base::time::{Span, Time};
use crate::capture::{Copies, Hosts, Origin, Progress, Side, Signalling, Transport, Upper};
use crate::event::{Address, Carrier, Evidence, PathId, Sink};
use crate::framing::cause::{Notice, Subject};
use crate::framing::ipa;
use crate::framing::ss7::mtp;
use crate::framing::ss7::{Content, sigtran};
use crate::keys::{Keyring, Keys};

/// How long after a frame of LAPD or MTP2 an equal one with its number is a retransmission.
const LINK_RETRANSMISSION: Span = Span::seconds(3);

#[derive(Default)]
pub(crate) struct Protocols {
    /// Of a UDP flow or a TCP connection.
    protocol: Option<Protocol>,
    /// By SCTP's payload protocol identifier, IPA's stream or LAPD's SAPI.
    multiplexed: ArrayVec<(u32, Protocol), 4>,
}

impl Protocols {
    #[inline]
    fn inner(&mut self, id: u32, recognise: impl FnOnce() -> Option<Protocol>) -> Option<Protocol> {
        if let Some(&(_, protocol)) = self.multiplexed.iter().find(|(known, _)| *known == id) {
            return Some(protocol);
        }
        // Any more than fit are recognised anew each time.
        recognise().inspect(|&protocol| {
            self.multiplexed
                .try_push((id, protocol))
                .unwrap_or_default()
        })
    }
}

/// Where and when the latest piece of an exported stream was, and the messages in it.
type LatestExported = (Option<(PathId, Side, Time)>, Vec<u8>);

/// What the readers of all interfaces remember of one timeline.
pub(crate) struct Interfaces {
    shared: Shared,
    readers: Readers,
    ss7: Ss7,
    decode_as: Vec<DecodeAs>,
    link_frames: Copies<()>,
    deferred: Deferred,
    exported: LatestExported,
}

impl Interfaces {
    pub fn new(decode_as: &[DecodeAs], keys: &Keys, budget: &Budget) -> Self {
        Self {
            shared: Shared::new(Keyring::new(keys.clone(), budget)),
            readers: Readers::new(|carrier| super::list::reader(carrier, budget)),
            ss7: Ss7::new(budget),
            decode_as: decode_as.to_vec(),
            link_frames: Copies::new(LINK_RETRANSMISSION),
            deferred: Deferred::default(),
            exported: Default::default(),
        }
    }

    #[inline]
    pub fn dispatch<'a>(&'a mut self, sink: &'a mut dyn Sink) -> Dispatch<'a> {
        Dispatch {
            cx: Context::new(sink, &mut self.shared),
            readers: &mut self.readers,
            ss7: &mut self.ss7,
            decode_as: &self.decode_as,
            link_frames: &mut self.link_frames,
            deferred: &mut self.deferred,
            exported: &mut self.exported,
        }
    }

    /// Nothing is kept until the first call.
    pub fn take_needs(&mut self) -> Vec<Need> {
        self.shared.needs.replace(Vec::new()).unwrap_or_default()
    }
}

/// The interfaces with a sink for what they find.
pub(crate) struct Dispatch<'a> {
    pub cx: Context<'a>,
    readers: &'a mut Readers,
    ss7: &'a mut Ss7,
    decode_as: &'a [DecodeAs],
    link_frames: &'a mut Copies<()>,
    deferred: &'a mut Deferred,
    exported: &'a mut LatestExported,
}

impl Dispatch<'_> {
    pub fn finish(mut self) {
        self.ss7.finish(&mut self.cx);
        self.readers.finish(&mut self.cx);
        self.cx.finish();
    }

    #[inline(never)]
    fn recognise(&mut self, payload: &Payload<'_>) -> Option<Protocol> {
        DecodeAs::choose(self.decode_as, payload.origin).or_else(|| match payload.via {
            Via::Sctp { .. } if sigtran::is_message(payload.octets) => Some(Protocol::Sigtran),
            _ => self.readers.recognise(payload).map(Protocol::Carrier),
        })
    }

    #[inline(always)]
    fn deliver(&mut self, protocols: &mut Protocols, protocol: Protocol, payload: &Payload<'_>) {
        match protocol {
            Protocol::Sigtran => self.offer(Target::Sigtran, payload.origin, payload.octets),
            Protocol::Carrier(carrier) => self.offer_to(carrier, payload),
            Protocol::Ipa => drop(self.ipa(protocols, payload.origin, payload.octets)),
            Protocol::Ignored => self.cx.holds("ignored ports"),
        }
    }

    #[inline(always)]
    fn ss7(&mut self, origin: &Origin<'_>, content: &Content<'_>) {
        self.ss7.take(&mut self.cx, self.readers, origin, content);
    }

    #[inline(always)]
    fn offer_to(&mut self, carrier: Carrier, payload: &Payload<'_>) {
        let via = match payload.via {
            Via::Sctp { ppid } => Via::Sctp { ppid },
            Via::Ipa { stream } => Via::Ipa { stream },
            Via::Lapd { sapi, tei } => Via::Lapd { sapi, tei },
            // No reader defers these.
            _ => return self.readers.read(carrier, &mut self.cx, payload),
        };
        self.offer(
            Target::Carrier(carrier, via),
            payload.origin,
            payload.octets,
        );
    }

    /// Has a payload read, now or when the other direction has caught up.
    #[inline(always)]
    fn offer(&mut self, target: Target, origin: &Origin<'_>, octets: &[u8]) {
        let is_blocked = !self.deferred.is_empty() && self.deferred.is_blocked(origin);
        if is_blocked || !self.read(target, origin, octets, Turn::First) {
            self.cx.note_sms_frame();
            self.deferred.add(
                target,
                origin,
                octets,
                origin.time + self.cx.skew(),
                !is_blocked,
            );
        } else if !self.deferred.is_empty() {
            self.read_deferred(origin.path, Time::MIN);
        }
    }

    /// Returns false if the reader has deferred the payload.
    #[inline(always)]
    fn read(&mut self, target: Target, origin: &Origin<'_>, octets: &[u8], turn: Turn) -> bool {
        self.cx.set_turn(turn);
        match target {
            Target::Sigtran => self.ss7(origin, &sigtran::parse(octets)),
            Target::Mtp3 => self.ss7(origin, &mtp::message(octets)),
            Target::Sccp => self.ss7(origin, &Content::of_sccp(None, octets)),
            Target::Carrier(carrier, via) => self.readers.read(
                carrier,
                &mut self.cx,
                &Payload {
                    via,
                    octets,
                    origin,
                },
            ),
        }
        self.cx.set_turn(Turn::Last) != Turn::Deferred
    }

    /// Reads what can be read now of a path's deferred payloads, and all that are due by `until`.
    #[cold]
    fn read_deferred(&mut self, path: PathId, until: Time) {
        let Some(mut waiting) = self.deferred.take(path) else {
            return;
        };
        loop {
            let read = waiting.heads().find(|(_, head)| {
                let (is_due, is_counted) = (head.until <= until, head.was_offered.replace(true));
                let turn = match (is_due, is_counted) {
                    (true, true) => Turn::Overdue,
                    (true, false) => Turn::Last,
                    (false, true) => Turn::Again,
                    (false, false) => Turn::First,
                };
                self.read(head.target, &head.origin.get(), &head.octets, turn)
            });
            let Some((side, _)) = read else {
                return self.deferred.put_back(path, waiting);
            };
            waiting.pop(side);
        }
    }

    /// Reads the payloads that can wait no longer. Call it before the sink learns of a later time.
    #[inline]
    pub fn advance(&mut self, now: Time) {
        while let Some((until, path)) = self.deferred.next_overdue(now) {
            self.read_deferred(path, until);
        }
    }

    /// Gives a message of a multiplex to the carrier of its stream, and says whether there is one.
    fn multiplexed(&mut self, protocols: &mut Protocols, id: u8, payload: &Payload<'_>) -> bool {
        let recognise = || self.readers.recognise(payload).map(Protocol::Carrier);
        let Some(Protocol::Carrier(carrier)) = protocols.inner(id.into(), recognise) else {
            return false;
        };
        self.offer_to(carrier, payload);
        true
    }

    fn ipa(&mut self, protocols: &mut Protocols, origin: &Origin<'_>, octets: &[u8]) -> Progress {
        let Some((&header, rest)) = octets.split_first_chunk() else {
            return Progress::NeedMore;
        };
        let Some((stream, len)) = ipa::header(header) else {
            return Progress::Lost;
        };
        let Some(octets) = rest.get(..len) else {
            return Progress::NeedMore;
        };
        let via = Via::Ipa { stream };
        if stream == ipa::SCCP {
            self.offer(Target::Sccp, origin, octets);
        } else if !self.multiplexed(
            protocols,
            stream,
            &Payload {
                via,
                octets,
                origin,
            },
        ) {
            self.cx.holds(ipa::other_protocol(stream));
        }
        Progress::Took(ipa::HEADER + len)
    }

    fn sigtran_in_stream(&mut self, origin: &Origin<'_>, octets: &[u8]) -> Progress {
        match sigtran::message_len(octets) {
            None if octets.len() >= sigtran::HEADER => Progress::Lost,
            Some(len) if len <= octets.len() => {
                self.offer(Target::Sigtran, origin, &octets[..len]);
                Progress::Took(len)
            }
            _ => Progress::NeedMore,
        }
    }
}

impl Upper for Dispatch<'_> {
    type Protocols = Protocols;

    fn recognises(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> bool {
        let via = Via::Udp;
        protocols.protocol = self.recognise(&Payload {
            via,
            octets,
            origin,
        });
        protocols.protocol.is_some()
    }

    #[inline(always)]
    fn message(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        via: Transport,
        octets: &[u8],
    ) {
        let payload = &Payload {
            via: match via {
                Transport::Udp => Via::Udp,
                Transport::Sctp { ppid } => Via::Sctp { ppid },
            },
            octets,
            origin,
        };
        let protocol = match via {
            Transport::Udp => protocols.protocol,
            Transport::Sctp { ppid } => protocols.inner(ppid, || self.recognise(payload)),
        };
        match protocol {
            Some(protocol) => self.deliver(protocols, protocol, payload),
            None => self.cx.holds("other SCTP"),
        }
    }

    fn find_in_stream(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> Option<usize> {
        let find = |protocol, readers: &mut Readers| match protocol {
            Protocol::Ipa => ipa::find(octets),
            Protocol::Sigtran => sigtran::find(octets),
            Protocol::Carrier(carrier) => readers.get(carrier)?.find_in_stream(octets),
            Protocol::Ignored => Some(0),
        };
        if let Some(protocol) = protocols.protocol {
            return find(protocol, self.readers);
        }
        if let Some(protocol) = DecodeAs::choose(self.decode_as, origin) {
            protocols.protocol = Some(protocol);
            return find(protocol, self.readers).or(Some(0));
        }
        let shared = [Protocol::Ipa, Protocol::Sigtran]
            .map(|protocol| Some((find(protocol, self.readers)?, protocol)));
        let own = (self.readers.find_in_stream(octets))
            .map(|(at, carrier)| (at, Protocol::Carrier(carrier)));
        let (at, protocol) = own
            .chain(shared.into_iter().flatten())
            .min_by_key(|&(at, _)| at)?;
        protocols.protocol = Some(protocol);
        Some(at)
    }

    fn read_stream(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
        resumed: bool,
    ) -> Progress {
        match protocols.protocol {
            Some(Protocol::Ipa) => self.ipa(protocols, origin, octets),
            Some(Protocol::Sigtran) => self.sigtran_in_stream(origin, octets),
            Some(Protocol::Carrier(carrier)) => (self.readers.get(carrier))
                .map_or(Progress::Lost, |reader| {
                    reader.read_stream(&mut self.cx, origin, octets, resumed)
                }),
            Some(Protocol::Ignored) | None => {
                self.cx.holds("ignored ports");
                Progress::Took(octets.len())
            }
        }
    }

    fn stream_ends(&mut self, protocols: &mut Protocols, origin: &Origin<'_>, is_reset: bool) {
        if let Some(Protocol::Carrier(carrier)) = protocols.protocol
            && let Some(reader) = self.readers.get(carrier)
        {
            reader.stream_ends(&mut self.cx, origin, is_reset);
        }
    }

    fn signalling(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        kind: Signalling<'_>,
        octets: &[u8],
    ) -> bool {
        match kind {
            Signalling::Mtp2 => self.mtp2(origin, octets),
            Signalling::Mtp3 => self.offer(Target::Mtp3, origin, octets),
            Signalling::Sccp => self.offer(Target::Sccp, origin, octets),
            Signalling::Lapd => self.lapd(protocols, origin, octets),
            Signalling::Exported(name) => return self.exported(protocols, origin, name, octets),
            Signalling::Unknown(link_type) => {
                return self.try_as(protocols, Via::Link(link_type), origin, octets)
                    || USER_LINK_TYPES.contains(&link_type)
                        && self.by_content(protocols, origin, octets);
            }
        }
        true
    }

    fn gap(&mut self, path: PathId) {
        self.cx.gap(path);
    }

    fn evidence(&mut self, path: PathId, evidence: Evidence) {
        self.cx.evidence(path, evidence);
    }

    fn inconclusive(&mut self) {
        self.cx.note_sms_frame();
    }

    #[inline]
    fn holds(&mut self, protocol: &'static str) {
        self.cx.holds(protocol);
    }

    fn broken_off(
        &mut self,
        protocols: &Protocols,
        origin: &Origin<'_>,
        mut notice: Notice,
        by: Hosts,
    ) {
        let refused = origin
            .ends
            .and_then(|(_, [port, _])| super::list::refused(port, notice));
        let carrier = match protocols
            .multiplexed
            .first()
            .map(|inner| inner.1)
            .or(protocols.protocol)
        {
            Some(Protocol::Carrier(carrier)) => carrier,
            Some(Protocol::Sigtran | Protocol::Ipa) => Carrier::Map,
            Some(Protocol::Ignored) => return,
            None => {
                let Some((carrier, named)) = refused else {
                    return;
                };
                notice = named;
                carrier
            }
        };
        let sender = Some(Address::Ip(by.addresses()[0]));
        self.cx
            .refuse_path_by(origin, carrier, Subject::Transport, notice, sender);
    }

    fn keys(&mut self) -> &mut Keyring {
        self.cx.keys()
    }

    fn deciphered_with(&mut self, key_frames: &[u64]) {
        self.cx.deciphered_with(key_frames);
    }

    fn sink(&mut self) -> &mut dyn Sink {
        self.cx.sink
    }
}
