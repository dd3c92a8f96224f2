//! A capture of UDP, TCP and SCTP over raw IPv4, for the carriers whose tests spell out their payloads.

use std::collections::HashMap;
use std::net::{Ipv4Addr, SocketAddrV4};

use etherparse::{IpNumber, PacketBuilder};

use crate::captures::packets::timed_pcap;

#[derive(Default)]
pub struct Trace {
    frames: Vec<(u32, Vec<u8>)>,
    millis: u32,
    sent: HashMap<(SocketAddrV4, SocketAddrV4), u32>,
}

impl Trace {
    pub fn wait(&mut self, seconds: u32) -> &mut Self {
        self.millis += seconds * 1000;
        self
    }

    pub fn udp(&mut self, from: &str, to: &str, payload: &[u8]) {
        let [from, to] = [from, to].map(|end| end.parse::<SocketAddrV4>().unwrap());
        let mut packet = Vec::new();
        let ip = PacketBuilder::ipv4(from.ip().octets(), to.ip().octets(), 64);
        ip.udp(from.port(), to.port())
            .write(&mut packet, payload)
            .unwrap();
        self.record(&packet);
    }

    pub fn connect(&mut self, from: &str, to: &str) {
        self.segment(from, to, true, &[]);
        self.segment(to, from, true, &[]);
    }

    pub fn tcp(&mut self, from: &str, to: &str, payload: &[u8]) {
        self.segment(from, to, false, payload);
    }

    /// One user message in one DATA chunk, with no checksum.
    pub fn sctp(&mut self, from: &str, to: &str, ppid: u32, payload: &[u8]) {
        let [from, to] = [from, to].map(|end| end.parse::<SocketAddrV4>().unwrap());
        let sent = self.sent.entry((from, to)).or_default();
        let ports = u32::from(from.port()) << 16 | u32::from(to.port());
        let (tag, chunk) = (
            from.ip().to_bits() ^ to.ip().to_bits() << 8,
            0x0003_0010 + payload.len() as u32,
        );
        let header = [ports, tag, 0, chunk, *sent, *sent, ppid].map(u32::to_be_bytes);
        *sent += 1;
        let mut chunks = [header.as_flattened(), payload].concat();
        chunks.resize(chunks.len().next_multiple_of(4), 0);
        self.ip(*from.ip(), *to.ip(), IpNumber::SCTP, &chunks);
    }

    pub fn ip(&mut self, from: Ipv4Addr, to: Ipv4Addr, protocol: IpNumber, payload: &[u8]) {
        let mut packet = Vec::new();
        let ip = PacketBuilder::ipv4(from.octets(), to.octets(), 64);
        ip.write(&mut packet, protocol, payload).unwrap();
        self.record(&packet);
    }

    /// A Destination Unreachable that quotes the latest packet.
    pub fn unreachable(&mut self, from: &str, code: u8) {
        let (_, quoted) = self.frames.last().unwrap();
        let to = Ipv4Addr::from(*quoted[12..].first_chunk::<4>().unwrap());
        let icmp = [&[3, code, 0, 0, 0, 0, 0, 0], &quoted[..28]].concat();
        self.ip(from.parse().unwrap(), to, IpNumber::ICMP, &icmp);
    }

    pub fn reset(&mut self, from: &str, to: &str) {
        const FLAGS: usize = 33;
        self.segment(from, to, false, &[]);
        self.frames.last_mut().unwrap().1[FLAGS] |= 0x04;
    }

    pub fn pcap(&self) -> Vec<u8> {
        const RAW_IP: u32 = 101;
        timed_pcap(RAW_IP, self.frames.clone())
    }

    fn segment(&mut self, from: &str, to: &str, is_syn: bool, payload: &[u8]) {
        let [from, to] = [from, to].map(|end| end.parse::<SocketAddrV4>().unwrap());
        let received = self.sent.get(&(to, from)).copied();
        let sent = self.sent.entry((from, to)).or_default();
        let ip = PacketBuilder::ipv4(from.ip().octets(), to.ip().octets(), 64);
        let mut tcp = ip.tcp(from.port(), to.port(), *sent, u16::MAX);
        *sent += u32::from(is_syn) + payload.len() as u32;
        if is_syn {
            tcp = tcp.syn();
        }
        if !is_syn || received.is_some() {
            tcp = tcp.ack(received.unwrap_or(0));
        }
        let mut packet = Vec::new();
        tcp.write(&mut packet, payload).unwrap();
        self.record(&packet);
    }

    fn record(&mut self, packet: &[u8]) {
        self.millis += 2;
        self.frames.push((self.millis, packet.to_vec()));
    }
}
