//! Takes each frame through its headers and tunnels to the layer that keeps state for it.

use std::net::{Ipv4Addr, SocketAddr};

use super::packet::icmp::{ICMP, ICMP_V6};
use super::packet::{self, Datagram, ExportedStream, Fragment, Hosts, Layer, SCTP, TCP, UDP, be16};
use super::transport::{Arrival, Paths, Sctp, Tcp, Udp};
use super::{Copies, Fragments, Frame, Origin, Piece, Side, Upper, unreadable};
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::time::{Span, Time};
use crate::event::PathId;

const MAX_HEADERS: u8 = 32;
const MAX_DATAGRAMS: usize = 1024;
/// The longest datagram, with room for the bookkeeping of its fragments.
const MAX_DATAGRAM: usize = 72 << 10;
const MAX_LINKS: usize = 16_384;

/// The interface, the number of the link on it, and its ends where they are known.
type LinkKey = (u64, u16, Option<[SocketAddr; 2]>);

/// A link without IP, or the two ends of some exported PDUs.
struct Link<C> {
    path: PathId,
    seen: [bool; 2],
    protocols: C,
    stream: ExportedStream,
}

pub(crate) struct Stack<C> {
    paths: Paths,
    fragments: Fragments<(Hosts, u8, u32)>,
    fragment_copies: Copies<()>,
    udp: Udp<C>,
    tcp: Tcp<C>,
    sctp: Sctp<C>,
    links: Table<LinkKey, Link<C>>,
}

impl<C: Default> Stack<C> {
    pub fn new(budget: &Budget) -> Self {
        Self {
            paths: Paths::default(),
            fragments: Fragments::new(MAX_DATAGRAMS, MAX_DATAGRAM),
            fragment_copies: Copies::new(Span::millis(200)),
            udp: Udp::new(budget),
            tcp: Tcp::new(budget),
            sctp: Sctp::new(budget),
            links: Table::new(MAX_LINKS, Span::seconds(86_400)),
        }
    }

    /// Hands over what has waited too long for a missing segment. Call it before the sink learns
    /// of a later time, so that no deadline passes while its answer is held here.
    #[inline(always)]
    pub fn advance(&mut self, now: Time, upper: &mut impl Upper<Protocols = C>) {
        self.tcp.advance(now, upper);
        self.sctp.advance(now, upper);
        self.paths.unseen.advance(now, upper);
    }

    #[inline]
    pub fn frame(&mut self, number: u64, frame: &Frame<'_>, upper: &mut impl Upper<Protocols = C>) {
        let Some(link_type) = frame.interface.link_type else {
            return;
        };
        let arrival = Arrival {
            number,
            frame,
            earlier_frames: &[],
        };
        let layer = packet::first_layer(link_type, frame.octets);
        self.descend(layer, MAX_HEADERS, &arrival, upper);
    }

    /// Returns what it holds, unless that has gone to a transport.
    #[inline(always)]
    fn datagram<'a>(
        &mut self,
        datagram: &Datagram<'a>,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) -> Option<Layer<'a>> {
        match datagram.protocol {
            SCTP => {
                count_cut(datagram, upper);
                self.sctp.packet(datagram, arrival, &mut self.paths, upper);
            }
            TCP => {
                count_cut(datagram, upper);
                self.tcp.segment(datagram, arrival, &mut self.paths, upper);
            }
            UDP => {
                let Some((udp, ports)) = udp_payload(*datagram) else {
                    return Some(Layer::Broken);
                };
                self.udp.note_hosts(&udp, arrival.frame.time);
                if let Some(inner) = packet::in_udp(udp, ports) {
                    return Some(inner);
                }
                count_cut(&udp, upper);
                self.udp
                    .datagram(&udp, ports, arrival, &mut self.paths, upper);
            }
            ICMP | ICMP_V6 => {
                self.udp.note_icmp(datagram, arrival, upper);
                upper.holds("ICMP");
            }
            _ => return Some(Layer::Datagram(*datagram).inner()),
        }
        None
    }

    pub fn finish(&mut self, upper: &mut impl Upper<Protocols = C>) {
        self.advance(Time::MAX, upper);
        let sink = upper.sink();
        sink.unreadable(unreadable::FRAGMENTS, self.fragments.unfinished());
        sink.evicted("ip-fragments", self.fragments.evicted());
        sink.evicted("links", self.links.evicted());
        self.tcp.finish(sink);
        self.sctp.finish(sink);
    }

    fn descend(
        &mut self,
        mut layer: Layer<'_>,
        headers: u8,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        for headers_left in (0..headers).rev() {
            layer = match layer {
                Layer::Datagram(ref datagram) => match self.datagram(datagram, arrival, upper) {
                    Some(inner) => inner,
                    None => return,
                },
                Layer::Fragment(datagram, fragment) => {
                    return self.fragment(datagram, fragment, headers_left, arrival, upper);
                }
                Layer::Ciphered(datagram) => {
                    return self.ciphered(datagram, headers_left, arrival, upper);
                }
                Layer::Signalling(link_type, octets) => {
                    match self.signalling(link_type, octets, headers_left, arrival, upper) {
                        Some(()) => return,
                        None => Layer::Broken,
                    }
                }
                Layer::Other(protocol) => return upper.holds(protocol),
                Layer::Unreadable(what) => return upper.sink().unreadable(what, 1),
                Layer::Broken if arrival.is_cut() => Layer::Unreadable(unreadable::CUT),
                Layer::Broken => Layer::Other("broken packets"),
                _ => layer.inner(),
            };
        }
        upper.sink().unreadable(unreadable::NESTING, 1);
    }

    #[cold]
    fn ciphered(
        &mut self,
        datagram: Datagram<'_>,
        headers: u8,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        let (hosts, now) = (datagram.hosts.addresses(), arrival.frame.time);
        match upper
            .keys()
            .open_esp(hosts, datagram.payload, now, &packet::esp::unpad)
        {
            Some(plain) => {
                upper.deciphered_with(&plain.key_frames);
                let layer = Layer::Datagram(datagram.with(plain.protocol, &plain.octets));
                self.descend(layer, headers, arrival, upper);
            }
            None => upper.sink().unreadable(unreadable::ESP, 1),
        }
    }

    #[cold]
    fn fragment(
        &mut self,
        datagram: Datagram<'_>,
        fragment: Fragment,
        headers: u8,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) {
        if datagram.missing > 0 {
            return upper.sink().unreadable(unreadable::CUT, 1);
        }
        let (key, now) = (
            (datagram.hosts, datagram.protocol, fragment.id),
            arrival.frame.time,
        );
        if (self.fragment_copies).is_copy(digest((key, fragment.offset, datagram.payload)), now) {
            return upper.inconclusive();
        }
        let piece = Piece {
            position: fragment.offset,
            extent: datagram.payload.len() as u32,
            is_first: fragment.offset == 0,
            is_last: fragment.is_last,
            octets: datagram.payload,
        };
        let frames = (arrival.number, arrival.earlier_frames);
        let whole = self.fragments.add(key, piece, frames, now);
        self.udp
            .note_fragment(&datagram, fragment.id, whole.is_some(), now);
        let Some(whole) = whole else {
            return upper.inconclusive();
        };

        let arrival = Arrival {
            earlier_frames: &whole.earlier_frames,
            ..*arrival
        };
        let layer = Layer::Datagram(datagram.with(datagram.protocol, &whole.octets));
        self.descend(layer, headers, &arrival, upper);
    }

    /// `None` if the frame is broken.
    fn signalling(
        &mut self,
        link_type: u16,
        octets: &[u8],
        headers: u8,
        arrival: &Arrival<'_>,
        upper: &mut impl Upper<Protocols = C>,
    ) -> Option<()> {
        let frame = arrival.frame;
        let pdu = packet::link_frame(link_type, octets)?;
        // Point codes stand in for the ends of an exported PDU that names no hosts.
        let as_host = |code| SocketAddr::new(Ipv4Addr::from_bits(code).into(), 0);
        let ends = (pdu.point_codes.map(|codes| codes.map(as_host))).or(pdu.addresses);
        let is_outbound = frame.options.flags().is_some_and(|flags| flags & 3 == 2);
        let sender = match ends {
            Some([source, destination]) if source > destination => Side::Second,
            Some([source, destination]) if source < destination => Side::First,
            _ => (pdu.sender).unwrap_or(if is_outbound {
                Side::Second
            } else {
                Side::First
            }),
        };
        let sorted_ends = ends.map(|[one, other]| [one.min(other), one.max(other)]);
        let key = (frame.interface_id, pdu.link, sorted_ends);
        let link = self.links.get_or_insert_with(key, frame.time, || Link {
            path: self.paths.next(),
            seen: [false; 2],
            protocols: C::default(),
            stream: ExportedStream::default(),
        });
        link.seen[sender.index()] = true;
        if arrival.is_cut() {
            upper.gap(link.path);
            return None;
        }
        let hosts = pdu.addresses.map(|ends| {
            (
                Hosts::of(ends.map(|end| end.ip())),
                ends.map(|end| end.port()),
            )
        });
        if let Some((hosts, ports)) = hosts
            && let Some((protocol, packet)) = link.stream.packet(&pdu, ports, sender)
        {
            let datagram = Datagram {
                hosts,
                ..Datagram::without_hosts(protocol, &packet)
            };
            self.descend(Layer::Datagram(datagram), headers, arrival, upper);
            return Some(());
        }
        let origin = Origin {
            ends: hosts.as_ref().map(|(hosts, ports)| (hosts, *ports)),
            two_way: link.seen == [true; 2],
            ..arrival.origin(link.path, sender)
        };
        if !upper.signalling(&mut link.protocols, &origin, pdu.kind, pdu.octets) {
            upper.sink().unreadable(unreadable::LINK_TYPE, 1);
        }
        Some(())
    }
}

#[inline]
fn count_cut(datagram: &Datagram<'_>, upper: &mut impl Upper) {
    if datagram.missing > 0 {
        upper.sink().unreadable(unreadable::CUT, 1);
    }
}

/// Takes off the UDP header, and gives the source and destination ports.
#[inline]
fn udp_payload(datagram: Datagram<'_>) -> Option<(Datagram<'_>, [u16; 2])> {
    let packet = datagram.payload;
    let end = match usize::from(be16(packet, 4)?) {
        stated @ 8.. => stated.min(packet.len()),
        _ => packet.len(),
    };
    Some((
        datagram.with(UDP, packet.get(8..end)?),
        [be16(packet, 0)?, be16(packet, 2)?],
    ))
}
