//! Payloads into Ethernet frames, with the handshakes, sequence numbers and checksums of a network
//! that loses nothing.

use std::io::{self, Write};
use std::net::{Ipv4Addr, SocketAddrV4};

use crc::{CRC_32_ISCSI, Crc, Table};
use etherparse::checksum::Sum16BitWords;
use foldhash::HashMap;

use super::FileWriter;
use crate::base::time::Time;

static CRC32C: Crc<u32, Table<16>> = Crc::<u32, Table<16>>::new(&CRC_32_ISCSI);

/// The most payload in one TCP segment or SCTP chunk.
const SEGMENT: usize = 1400;
/// The most payload in one IP fragment.
const FRAGMENT: usize = 1480;
const TCP: u8 = 6;
const UDP: u8 = 17;
const SCTP: u8 = 132;

/// What one end of a TCP connection or an SCTP association sends next.
#[derive(Clone, Copy, Default)]
struct Sender {
    sequence: u32,
    stream_sequence: u16,
    owes_sack: bool,
}

/// Collects frames until they are flushed to a file, so that sending cannot fail.
#[derive(Default)]
pub(crate) struct Network {
    now: Time,
    octets: Vec<u8>,
    /// The time of each frame, and where it ends in `octets`.
    frames: Vec<(Time, usize)>,
    senders: HashMap<(u8, SocketAddrV4, SocketAddrV4), Sender>,
    ip_id: u16,
    segment: Vec<u8>,
}

impl Network {
    /// The time of the frames that follow.
    pub fn at(&mut self, time: Time) {
        self.now = time;
    }

    /// One datagram of up to 65,507 octets, in fragments if it needs them.
    pub fn udp(&mut self, from: SocketAddrV4, to: SocketAddrV4, payload: &[u8]) {
        self.begin(from, to);
        self.segment
            .extend(((payload.len() + 8) as u16).to_be_bytes());
        self.segment.extend([0, 0]);
        self.segment.extend(payload);
        self.add_checksum(from, to, UDP, 6);
        self.ip(*from.ip(), *to.ip(), UDP);
    }

    /// The first sender on a pair of ports opens the connection.
    pub fn tcp(&mut self, from: SocketAddrV4, to: SocketAddrV4, payload: &[u8]) {
        const SYN: u8 = 0x02;
        const PUSH: u8 = 0x08;
        const ACK: u8 = 0x10;
        if !self.senders.contains_key(&(TCP, from, to)) {
            self.tcp_segment(from, to, SYN, &[], 1);
            self.tcp_segment(to, from, SYN | ACK, &[], 1);
            self.tcp_segment(from, to, ACK, &[], 0);
        }
        for part in payload.chunks(SEGMENT) {
            self.tcp_segment(from, to, PUSH | ACK, part, part.len() as u32);
        }
    }

    /// A FIN from each end, after which the ports can be used again.
    pub fn close_tcp(&mut self, from: SocketAddrV4, to: SocketAddrV4) {
        const FIN_ACK: u8 = 0x11;
        self.tcp_segment(from, to, FIN_ACK, &[], 1);
        self.tcp_segment(to, from, FIN_ACK, &[], 1);
        self.senders.remove(&(TCP, from, to));
        self.senders.remove(&(TCP, to, from));
    }

    /// One user message on stream 1, after a SACK if one is owed.
    pub fn sctp(&mut self, from: SocketAddrV4, to: SocketAddrV4, ppid: u32, payload: &[u8]) {
        let mut own = *self.sender(SCTP, from, to);
        let peer = self.sender(SCTP, to, from);
        peer.owes_sack = true;
        let acknowledged = peer.sequence.wrapping_sub(1);
        let count = payload.len().div_ceil(SEGMENT);
        for (index, part) in payload.chunks(SEGMENT).enumerate() {
            self.begin(from, to);
            let packet = &mut self.segment;
            packet.extend(first_number(to).to_be_bytes());
            packet.extend([0; 4]);
            if std::mem::take(&mut own.owes_sack) {
                packet.extend([3, 0, 0, 16]);
                packet.extend(acknowledged.to_be_bytes());
                packet.extend([0, 1, 0, 0, 0, 0, 0, 0]);
            }
            packet.extend([0, u8::from(index == 0) << 1 | u8::from(index + 1 == count)]);
            packet.extend((part.len() as u16 + 16).to_be_bytes());
            packet.extend(own.sequence.to_be_bytes());
            packet.extend([0, 1]);
            packet.extend(own.stream_sequence.to_be_bytes());
            packet.extend(ppid.to_be_bytes());
            packet.extend(part);
            packet.resize(packet.len().next_multiple_of(4), 0);
            let checksum = CRC32C.checksum(packet);
            packet[8..12].copy_from_slice(&checksum.to_le_bytes());
            self.ip(*from.ip(), *to.ip(), SCTP);
            own.sequence = own.sequence.wrapping_add(1);
        }
        own.stream_sequence = own.stream_sequence.wrapping_add(1);
        *self.sender(SCTP, from, to) = own;
    }

    /// The ABORT chunk that ends an association.
    pub fn sctp_abort(&mut self, from: SocketAddrV4, to: SocketAddrV4) {
        self.begin(from, to);
        self.segment.extend(first_number(to).to_be_bytes());
        self.segment.extend([0, 0, 0, 0, 6, 0, 0, 4]);
        let checksum = CRC32C.checksum(&self.segment);
        self.segment[8..12].copy_from_slice(&checksum.to_le_bytes());
        self.ip(*from.ip(), *to.ip(), SCTP);
    }

    /// A frame that says nothing but that the capture is still running: an ARP request.
    pub fn idle(&mut self) {
        let (asker, asked) = (Ipv4Addr::new(192, 0, 2, 253), Ipv4Addr::new(192, 0, 2, 254));
        self.octets.extend([0xff; 6]);
        self.octets.extend(hardware_address(asker));
        self.octets.extend([8, 6, 0, 1, 8, 0, 6, 4, 0, 1]);
        self.octets.extend(hardware_address(asker));
        self.octets.extend(asker.octets());
        self.octets.extend([0; 6]);
        self.octets.extend(asked.octets());
        self.frames.push((self.now, self.octets.len()));
    }

    /// How many frames wait to be flushed.
    pub fn pending(&self) -> usize {
        self.frames.len()
    }

    pub fn flush(&mut self, file: &mut FileWriter<impl Write>) -> io::Result<()> {
        let mut start = 0;
        for (time, end) in self.frames.drain(..) {
            file.frame(time, &self.octets[start..end])?;
            start = end;
        }
        self.octets.clear();
        Ok(())
    }

    fn sender(&mut self, protocol: u8, from: SocketAddrV4, to: SocketAddrV4) -> &mut Sender {
        self.senders.entry((protocol, from, to)).or_insert(Sender {
            sequence: first_number(from),
            ..Sender::default()
        })
    }

    fn tcp_segment(
        &mut self,
        from: SocketAddrV4,
        to: SocketAddrV4,
        flags: u8,
        data: &[u8],
        uses: u32,
    ) {
        let acknowledged = self
            .senders
            .get(&(TCP, to, from))
            .map_or(0, |peer| peer.sequence);
        let own = self.sender(TCP, from, to);
        let sequence = own.sequence;
        own.sequence = sequence.wrapping_add(uses);
        self.begin(from, to);
        self.segment.extend(sequence.to_be_bytes());
        self.segment.extend(acknowledged.to_be_bytes());
        self.segment.extend([0x50, flags, 0xff, 0xff, 0, 0, 0, 0]);
        self.segment.extend(data);
        self.add_checksum(from, to, TCP, 16);
        self.ip(*from.ip(), *to.ip(), TCP);
    }

    /// All three transports start with their ports.
    fn begin(&mut self, from: SocketAddrV4, to: SocketAddrV4) {
        self.segment.clear();
        self.segment.extend(from.port().to_be_bytes());
        self.segment.extend(to.port().to_be_bytes());
    }

    fn add_checksum(&mut self, from: SocketAddrV4, to: SocketAddrV4, protocol: u8, at: usize) {
        let sum = Sum16BitWords::new()
            .add_4bytes(from.ip().octets())
            .add_4bytes(to.ip().octets())
            .add_2bytes([0, protocol])
            .add_2bytes((self.segment.len() as u16).to_be_bytes())
            .add_slice(&self.segment);
        let sum = match protocol {
            UDP => sum.to_ones_complement_with_no_zero(),
            _ => sum.ones_complement(),
        };
        self.segment[at..at + 2].copy_from_slice(&sum.to_ne_bytes());
    }

    /// Sends `self.segment`.
    fn ip(&mut self, from: Ipv4Addr, to: Ipv4Addr, protocol: u8) {
        self.ip_id = self.ip_id.wrapping_add(1);
        for (index, part) in self.segment.chunks(FRAGMENT).enumerate() {
            let offset = index * FRAGMENT;
            let more = offset + part.len() < self.segment.len();
            self.octets.extend(hardware_address(to));
            self.octets.extend(hardware_address(from));
            self.octets.extend([8, 0]);
            let header = self.octets.len();
            self.octets.extend([0x45, 0]);
            self.octets.extend((part.len() as u16 + 20).to_be_bytes());
            self.octets.extend(self.ip_id.to_be_bytes());
            self.octets
                .extend((u16::from(more) << 13 | (offset / 8) as u16).to_be_bytes());
            self.octets.extend([64, protocol, 0, 0]);
            self.octets.extend(from.octets());
            self.octets.extend(to.octets());
            let sum = Sum16BitWords::new().add_slice(&self.octets[header..]);
            self.octets[header + 10..header + 12]
                .copy_from_slice(&sum.ones_complement().to_ne_bytes());
            self.octets.extend(part);
            self.frames.push((self.now, self.octets.len()));
        }
    }
}

/// An end's initial sequence number, which is its verification tag too.
fn first_number(end: SocketAddrV4) -> u32 {
    (end.ip().to_bits() << 20 ^ u32::from(end.port())) & 0x0fff_ffff | 0x1000_0000
}

/// Locally administered, so it is nobody's.
fn hardware_address(host: Ipv4Addr) -> [u8; 6] {
    let [a, b, c, d] = host.octets();
    [2, 0, a, b, c, d]
}
