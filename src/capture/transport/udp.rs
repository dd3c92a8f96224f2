//! UDP flows, and datagrams that were captured twice.

use super::{Arrival, FlowKey, IDLE, Paths, names};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::capture::packet::{Datagram, Hosts, UDP, icmp};
use crate::capture::{Copies, Origin, Transport, Upper};
use crate::event::{PathId, USUAL_SKEW};

const MAX_INCOMPLETE: usize = 4096;
/// How late a copy may be when its IP identification shows that it is one.
const NUMBERED: Span = Span::seconds(1);
/// How late when only the interface or the hop limit does. SIP repeats after 500 ms.
const ELSEWHERE: Span = Span::millis(200);
/// How late when it follows its original at once and nothing tells them apart.
const AT_ONCE: Span = Span::millis(5);

#[derive(Clone, Copy)]
struct Latest {
    id: u16,
    digest: u64,
}

struct Flow<C> {
    path: PathId,
    latest: [Option<Latest>; 2],
    /// The digest of the datagram before the latest.
    last_but_one: u64,
    /// Different datagrams have had different IP identifications. Tools that make up IP headers
    /// around a handset's log use one for all.
    is_numbered: bool,
    protocols: C,
}

pub(in crate::capture) struct Udp<C> {
    flows: Table<FlowKey, Flow<C>>,
    /// With the interface and the hop limit.
    copies: Copies<(u64, u8)>,
    /// For two hosts, the oldest datagram that lacks fragments: its identification and its time.
    incomplete: Table<Hosts, (u32, Time)>,
    /// The time of the latest frame whose hosts, or those of its tunnel, had lost a datagram that way.
    lost_at: Option<Time>,
}

impl<C: Default> Udp<C> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            flows: Table::within(budget, "udp-flows", IDLE),
            copies: Copies::new(NUMBERED),
            lost_at: None,
            incomplete: Table::new(MAX_INCOMPLETE, Span::seconds(60)),
        }
    }

    /// Only its first fragment names the flow of a datagram, so one that stays incomplete is a gap in
    /// the next flow that is heard between its hosts.
    pub fn note_fragment(&mut self, fragment: &Datagram<'_>, id: u32, is_whole: bool, now: Time) {
        let hosts = FlowKey::of(fragment.hosts, [0; 2]).0.hosts;
        if fragment.protocol == UDP
            && self
                .incomplete
                .get_or_insert_with(hosts, now, || (id, now))
                .0
                == id
            && is_whole
        {
            self.incomplete.remove(&hosts, now);
        }
    }

    /// Called for each datagram before it is read, be it that of a tunnel.
    #[inline]
    pub fn note_hosts(&mut self, udp: &Datagram<'_>, now: Time) {
        if self.incomplete.len() > 0 {
            let hosts = FlowKey::of(udp.hosts, [0; 2]).0.hosts;
            let oldest = self.incomplete.get(&hosts, now);
            if oldest.is_some_and(|(_, since)| now - *since > USUAL_SKEW) {
                self.incomplete.remove(&hosts, now);
                self.lost_at = Some(now);
            }
        }
    }

    /// An error counts only for a flow that a carrier reads: calls cause many.
    #[cold]
    pub fn note_icmp(
        &self,
        icmp: &Datagram<'_>,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) -> Option<()> {
        let (notice, quoted, ports) = icmp::unreachable(icmp)?;
        let (key, sender) = FlowKey::of(quoted.hosts, ports);
        let flow = self.flows.peek(&key)?;
        let origin = Origin {
            ends: Some((&quoted.hosts, ports)),
            ..arrival.origin(flow.path, sender)
        };
        upper.broken_off(&flow.protocols, &origin, notice, icmp.hosts);
        Some(())
    }

    pub fn datagram(
        &mut self,
        udp: &Datagram<'_>,
        ports: [u16; 2],
        arrival: &Arrival<'_>,
        paths: &mut Paths,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let (key, sender) = FlowKey::of(udp.hosts, ports);
        let mut origin = Origin {
            ends: Some((&udp.hosts, ports)),
            ..arrival.origin(PathId(0), sender)
        };
        let flow = match self.flows.get(&key, origin.time) {
            Some(flow) => flow,
            None => {
                let mut protocols = C::default();
                if !upper.recognises(&mut protocols, &origin, udp.payload) {
                    return upper.holds(names::of_datagram(ports, udp.payload));
                }
                self.flows.get_or_insert_with(key, origin.time, || Flow {
                    path: paths.next(),
                    latest: [None; 2],
                    last_but_one: 0,
                    is_numbered: false,
                    protocols,
                })
            }
        };
        let this = Latest {
            id: udp.id,
            digest: digest((flow.path, sender, udp.id, udp.payload)),
        };
        let before = flow.latest[sender.index()].replace(this);
        if let Some(before) = before.filter(|before| before.digest != this.digest) {
            flow.is_numbered = before.id != this.id;
        }
        let follows_at_once = before.is_some_and(|before| before.digest == this.digest);
        // A handset logs a message in two forms at one instant, and the copies follow both.
        let follows_pair =
            std::mem::replace(&mut flow.last_but_one, before.map_or(0, |it| it.digest))
                == this.digest;
        let vantage = (arrival.frame.interface_id, udp.hop_limit);
        let is_copy = |first_vantage, age: Span| {
            flow.is_numbered
                || first_vantage != vantage && age <= ELSEWHERE
                || (follows_at_once || follows_pair && age > Span::ZERO) && age <= AT_ONCE
        };
        if self
            .copies
            .original(this.digest, origin.time, vantage, is_copy)
            .is_some()
        {
            return upper.inconclusive();
        }
        if self.lost_at.take() == Some(origin.time) {
            upper.gap(flow.path);
        }
        if udp.missing > 0 {
            return upper.gap(flow.path);
        }
        origin.path = flow.path;
        origin.two_way = flow.latest[sender.other().index()].is_some();
        upper.message(&mut flow.protocols, &origin, Transport::Udp, udp.payload);
    }
}
