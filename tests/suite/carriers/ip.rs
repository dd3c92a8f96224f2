//! A capture of UDP and TCP over raw IPv4, for the carriers whose tests spell out their payloads.

use std::collections::HashMap;
use std::net::SocketAddrV4;

use etherparse::PacketBuilder;

#[derive(Default)]
pub struct Trace {
    records: Vec<u8>,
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

    pub fn pcap(&self) -> Vec<u8> {
        const RAW_IP: u32 = 101;
        let header = [0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, RAW_IP].map(u32::to_le_bytes);
        [header.as_flattened(), &self.records].concat()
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
        let length = packet.len() as u32;
        let header = [
            self.millis / 1000,
            self.millis % 1000 * 1000,
            length,
            length,
        ];
        self.records
            .extend(header.map(u32::to_le_bytes).as_flattened());
        self.records.extend(packet);
    }
}
