//! Frames that have nothing to do with SMS, to write between those that do.

use std::net::{Ipv4Addr, SocketAddrV4};

use crate::capture::write::Network;

const FLOWS: u16 = 64;
const RTP_HEADER: usize = 12;
/// 20 ms of G.711.
const VOICE: usize = 160;
const BULK: usize = 1200;

/// Three in four frames are RTP voice, and the rest a bulk transfer over TCP.
pub(super) struct OtherTraffic {
    random: fastrand::Rng,
    sent: u64,
}

impl Default for OtherTraffic {
    fn default() -> Self {
        Self {
            random: fastrand::Rng::with_seed(0),
            sent: 0,
        }
    }
}

impl OtherTraffic {
    pub fn sent(&self) -> u64 {
        self.sent
    }

    pub fn send(&mut self, out: &mut Network) {
        let (round, flow) = (self.sent / u64::from(FLOWS), self.sent as u16 % FLOWS);
        self.sent += 1;
        let host = |last, port| SocketAddrV4::new(Ipv4Addr::new(198, 51, 100, last), port);
        let (near, far) = (
            host(1 + flow as u8, 20_000 + 2 * flow),
            host(200, 21_000 + 2 * flow),
        );
        let mut payload = [0; BULK];
        if flow % 4 == 3 {
            self.random.fill(&mut payload);
            out.tcp(near, far, &payload);
            // Without acknowledgements the sender would run past the window.
            if round % 16 == 15 {
                out.tcp(far, near, b"ok");
            }
        } else {
            const VERSION_2_PCMA: [u8; 2] = [0x80, 8];
            payload[..2].copy_from_slice(&VERSION_2_PCMA);
            payload[2..4].copy_from_slice(&(round as u16).to_be_bytes());
            payload[4..8].copy_from_slice(&(round as u32).wrapping_mul(VOICE as u32).to_be_bytes());
            payload[8..12].copy_from_slice(&u32::from(flow + 1).to_be_bytes());
            self.random.fill(&mut payload[RTP_HEADER..][..VOICE]);
            out.udp(near, far, &payload[..RTP_HEADER + VOICE]);
        }
    }
}
