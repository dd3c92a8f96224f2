//! Packets and files built octet by octet, with nothing from the product's own writers.

pub type Octets = Vec<u8>;

pub const IMSI: &str = "001010000000123";
pub const ETHERNET: u32 = 1;
pub const RAW_IP: u32 = 101;

pub const SUBMIT: &str = "09011e00050007915155550501f01201070c91447700091032000005c8329bfd06";
/// An MO transfer: whether each message comes from the phone's side, and the message.
pub const EXCHANGE: [(bool, &str); 4] = [
    (true, SUBMIT),
    (false, "8904"),
    (false, "8901020305"),
    (true, "0904"),
];
pub const SERVICE_REQUEST: &str = "05247403535880080910100000001032";

pub fn hex(text: &str) -> Octets {
    hex::decode(text.replace(' ', "")).unwrap()
}

/// Hex, then a payload.
pub fn after(header: &str, payload: &[u8]) -> Octets {
    [&hex(header), payload].concat()
}

pub fn padded(mut octets: Octets) -> Octets {
    octets.resize(octets.len().next_multiple_of(4), 0);
    octets
}

pub fn le(words: &[u32]) -> Octets {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

/// Frames 100 ms apart.
pub fn pcap(link_type: u32, frames: impl IntoIterator<Item = Octets>) -> Octets {
    timed_pcap(link_type, (0..).step_by(100).zip(frames))
}

/// Frames with their times in milliseconds.
pub fn timed_pcap(link_type: u32, frames: impl IntoIterator<Item = (u32, Octets)>) -> Octets {
    let mut file = le(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, 65_535, link_type]);
    for (millis, frame) in frames {
        let len = frame.len() as u32;
        file.extend(le(&[
            1_700_000_000 + millis / 1000,
            millis % 1000 * 1000,
            len,
            len,
        ]));
        file.extend(frame);
    }
    file
}

/// The frames, and one more two minutes later, so that every deadline passes.
pub fn pcap_with_silence(frames: impl IntoIterator<Item = Octets>) -> Octets {
    let late = (120_000, ipv4([8, 9], 1, &[8, 0, 0, 0, 0, 0, 0, 0]));
    timed_pcap(RAW_IP, (0..).step_by(100).zip(frames).chain([late]))
}

/// The source and the destination of what one of two ends sends.
pub fn ends<T>(up: bool, near: T, far: T) -> [T; 2] {
    if up { [near, far] } else { [far, near] }
}

pub fn ipv4([from, to]: [u8; 2], protocol: u8, payload: &[u8]) -> Octets {
    let len = payload.len() + 20;
    after(
        &format!("4500 {len:04x} 0000 0000 40{protocol:02x} 0000 c00002{from:02x} c00002{to:02x}"),
        payload,
    )
}

pub fn ipv6([from, to]: [u8; 2], next_header: u8, payload: &[u8]) -> Octets {
    let (len, net) = (payload.len(), "20010db8 00000000 00000000 000000");
    after(
        &format!("60000000 {len:04x} {next_header:02x}40 {net}{from:02x} {net}{to:02x}"),
        payload,
    )
}

/// An IPv4 packet in fragments of 24 octets.
pub fn fragments(packet: &[u8], id: u16) -> Vec<Octets> {
    let (header, payload) = packet.split_at(20);
    let fragment = |(index, part): (usize, &[u8])| {
        let more = u16::from((index + 1) * 24 < payload.len());
        let fields = [part.len() as u16 + 20, id, more << 13 | (index as u16 * 3)];
        [
            &header[..2],
            fields.map(u16::to_be_bytes).as_flattened(),
            &header[8..],
            part,
        ]
        .concat()
    };
    payload.chunks(24).enumerate().map(fragment).collect()
}

pub fn ethernet(packet: &[u8]) -> Octets {
    after("020000000001 020000000002 0800", packet)
}

pub fn udp([from, to]: [u16; 2], payload: &[u8]) -> Octets {
    after(
        &format!("{from:04x} {to:04x} {:04x} 0000", payload.len() + 8),
        payload,
    )
}

/// A handset's log of one layer 3 message.
pub fn gsmtap(up: bool, message: &str) -> Octets {
    let arfcn = if up { "4000" } else { "0000" };
    udp(
        [4729; 2],
        &hex(&format!(
            "02040200 {arfcn} 0000 00000000 00000000 {message}"
        )),
    )
}

pub fn data_chunk(flags: u8, tsn: u32, payload: &[u8]) -> Octets {
    padded(after(
        &format!(
            "00{flags:02x} {:04x} {tsn:08x} 0001 0000 00000000",
            payload.len() + 16
        ),
        payload,
    ))
}

/// One SCTP association between two hosts.
pub struct Association {
    pub hosts: [u8; 2],
    /// The next TSN of the far end and of the near end.
    pub tsns: [u32; 2],
}

impl Association {
    pub fn new(near: u8, far: u8) -> Self {
        Self {
            hosts: [near, far],
            // The near end's numbers wrap.
            tsns: [u32::from(far) << 16, u32::MAX - 2],
        }
    }

    pub fn next_tsn(&mut self, up: bool) -> u32 {
        let tsn = &mut self.tsns[usize::from(up)];
        std::mem::replace(tsn, tsn.wrapping_add(1))
    }

    pub fn packet(&self, up: bool, chunks: &[u8]) -> Octets {
        let ([from, to], hosts) = (
            ends(up, 40_001, 40_002),
            ends(up, self.hosts[0], self.hosts[1]),
        );
        let tag = format!(
            "{to:04x}{:02x}{:02x}",
            self.hosts[0] & 0x7f,
            self.hosts[1] & 0x7f
        );
        ipv4(
            hosts,
            132,
            &after(&format!("{from:04x} {to:04x} {tag} 00000000"), chunks),
        )
    }

    pub fn send(&mut self, up: bool, message: &[u8]) -> Octets {
        let chunk = data_chunk(3, self.next_tsn(up), message);
        self.packet(up, &chunk)
    }
}

/// One TCP connection between two hosts, with no handshake.
pub struct Connection {
    pub hosts: [u8; 2],
    pub port: u16,
    /// The next sequence number of the far end and of the near end.
    pub next: [u32; 2],
}

impl Connection {
    pub fn new(near: u8, far: u8) -> Self {
        Self {
            hosts: [near, far],
            port: 40_001,
            next: [1000, u32::MAX - 20],
        }
    }

    pub fn send(&mut self, up: bool, payload: &[u8]) -> Octets {
        let [from, to] = ends(up, self.port, 40_002);
        let [own, peer] = ends(up, self.next[1], self.next[0]);
        self.next[usize::from(up)] = own.wrapping_add(payload.len() as u32);
        let header = format!("{from:04x} {to:04x} {own:08x} {peer:08x} 5018 ffff 0000 0000");
        ipv4(
            ends(up, self.hosts[0], self.hosts[1]),
            6,
            &after(&header, payload),
        )
    }
}

pub fn ipa(stream: u8, message: &[u8]) -> Octets {
    after(&format!("{:04x} {stream:02x}", message.len()), message)
}

pub fn parameter(tag: u16, value: &[u8]) -> Octets {
    padded(after(&format!("{tag:04x} {:04x}", value.len() + 4), value))
}

pub fn sigtran(class: u8, kind: u8, body: &[u8]) -> Octets {
    after(
        &format!("0100 {class:02x}{kind:02x} {:08x}", body.len() + 8),
        body,
    )
}

pub fn m3ua([from, to]: [u32; 2], sccp: &[u8]) -> Octets {
    sigtran(
        1,
        1,
        &parameter(
            0x0210,
            &after(&format!("{from:08x} {to:08x} 03020000"), sccp),
        ),
    )
}

pub fn lv(value: &[u8]) -> Octets {
    [&[value.len() as u8], value].concat()
}

pub fn dtap(sapi: u8, message: &str) -> Octets {
    after(&format!("01{sapi:02x}"), &lv(&hex(message)))
}

pub fn bssmap(message: &str) -> Octets {
    after("00", &lv(&hex(message)))
}

pub fn complete_layer_3(message: &str) -> Octets {
    bssmap(&format!(
        "57 05080000f11000010001 17{:02x}{message}",
        message.len() / 2
    ))
}

/// An SCCP connection by the last octets of the references of its near and its far end.
#[derive(Clone, Copy)]
pub struct Sccp(pub u8, pub u8);

impl Sccp {
    pub fn request(self, up: bool, data: &[u8]) -> (bool, Octets) {
        let header = format!(
            "01 {:02x}0000 02 02 04 0242fe 0f",
            ends(up, self.0, self.1)[0]
        );
        (up, [after(&header, &lv(data)), vec![0]].concat())
    }

    pub fn confirm(self, up: bool) -> (bool, Octets) {
        let [own, peer] = ends(up, self.0, self.1);
        (up, hex(&format!("02 {peer:02x}0000 {own:02x}0000 02 00")))
    }

    pub fn part(self, up: bool, more: bool, data: &[u8]) -> (bool, Octets) {
        let header = format!(
            "06 {:02x}0000 {:02x} 01",
            ends(up, self.0, self.1)[1],
            u8::from(more)
        );
        (up, after(&header, &lv(data)))
    }

    pub fn data(self, up: bool, data: &[u8]) -> (bool, Octets) {
        self.part(up, false, data)
    }

    pub fn open(self, initial: &str) -> Vec<(bool, Octets)> {
        vec![
            self.request(true, &complete_layer_3(initial)),
            self.confirm(false),
        ]
    }

    pub fn exchange(self) -> Vec<(bool, Octets)> {
        EXCHANGE.map(|(up, cp)| self.data(up, &dtap(3, cp))).into()
    }

    pub fn release(self) -> Vec<(bool, Octets)> {
        let Self(near, far) = self;
        vec![
            (
                false,
                hex(&format!("04 {near:02x}0000 {far:02x}0000 00 00")),
            ),
            (true, hex(&format!("05 {far:02x}0000 {near:02x}0000"))),
        ]
    }

    /// Eight messages, of which the third to the sixth are the transfer.
    pub fn whole(self) -> Vec<(bool, Octets)> {
        [self.open(SERVICE_REQUEST), self.exchange(), self.release()].concat()
    }
}

/// SCCP messages between point codes 1 and 2, as M3UA messages.
pub fn as_m3ua(messages: Vec<(bool, Octets)>) -> Vec<(bool, Octets)> {
    let wrap = |(up, sccp): (bool, Octets)| (up, m3ua(ends(up, 1, 2), &sccp));
    messages.into_iter().map(wrap).collect()
}

pub fn over_sctp(messages: Vec<(bool, Octets)>) -> Vec<Octets> {
    let mut association = Association::new(1, 2);
    messages
        .iter()
        .map(|(up, message)| association.send(*up, message))
        .collect()
}

/// SCCP messages as IPv4 packets.
pub fn over_m3ua(messages: Vec<(bool, Octets)>) -> Vec<Octets> {
    over_sctp(as_m3ua(messages))
}

/// One flawless transfer on the A interface, as eight IPv4 packets.
pub fn hello() -> Vec<Octets> {
    over_m3ua(Sccp(1, 2).whole())
}

/// The same over IPA, with each message in TCP segments of this size.
pub fn hello_over_tcp(size: usize) -> Vec<Octets> {
    let (mut connection, mut packets) = (Connection::new(1, 2), Vec::new());
    for (up, sccp) in Sccp(1, 2).whole() {
        packets.extend(
            ipa(0xfd, &sccp)
                .chunks(size)
                .map(|part| connection.send(up, part)),
        );
    }
    packets
}
