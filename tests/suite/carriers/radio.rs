//! What the tests of the radio side share: one exchange, and ways to spell out and judge frames.

use serde_json::Value;

use super::ip::Trace;
use crate::support::check;

/// The four messages of an MO transfer with the text "Hello".
pub const D1: &str = "09011e00050007915155550501f01201070c91447700091032000005c8329bfd06";
pub const A1: &str = "8904";
pub const D2: &str = "8901020305";
pub const A2: &str = "0904";
pub const EXCHANGE: [(Way, &str); 4] = [(Up, D1), (Down, A1), (Down, D2), (Up, A2)];

pub const IMSI: &str = "001010000000123";
/// As a mobile identity with its length.
pub const IMSI_LV: &str = "08 0910100000001032";
pub const OTHER_IMSI: &str = "001010000000456";
pub const OTHER_IMSI_LV: &str = "08 0910100000004065";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Up,
    Down,
}
pub use Way::{Down, Up};

impl Way {
    pub fn pick<T>(self, up: T, down: T) -> T {
        if self == Up { up } else { down }
    }

    /// The sender and the receiver.
    pub fn ends<'a>(self, near: &'a str, far: &'a str) -> (&'a str, &'a str) {
        self.pick((near, far), (far, near))
    }
}

pub fn octets(hex: &str) -> Vec<u8> {
    hex::decode(hex.replace(' ', "")).unwrap()
}

/// Up to 127 octets behind their length.
pub fn lv(hex: &str) -> String {
    format!("{:02x} {hex}", octets(hex).len())
}

pub fn service_request(identity: &str) -> String {
    format!("0524 74 03535880 {identity}")
}

/// A message of S1AP, NGAP, RANAP or RUA. `head` is its kind, procedure and criticality.
pub fn per(head: &str, elements: &[(u16, &str)]) -> String {
    let element = |&(id, value): &(u16, &str)| format!("{id:04x} 40 {}", lv(value));
    let all: String = elements.iter().map(element).collect();
    format!("{head} {}", lv(&format!("00 {:04x} {all}", elements.len())))
}

pub struct Verdict {
    pub transfers: Vec<Value>,
    pub alarms: Vec<String>,
    pub summary: Value,
    pub status: i32,
}

impl Verdict {
    /// Judges a trace that goes on, silent, past every deadline.
    pub fn of(trace: &mut Trace) -> Self {
        trace
            .wait(120)
            .udp("192.0.2.200:9", "192.0.2.201:9", b"idle");
        let run = check(trace.pcap());
        Self {
            transfers: run.records("transfer"),
            alarms: run.alarms(),
            summary: run.records("summary").remove(0),
            status: run.status,
        }
    }

    /// The values of one key of all transfers, sorted, with `-` for none.
    pub fn all(&self, key: &str) -> Vec<&str> {
        let values = self
            .transfers
            .iter()
            .map(|it| it[key].as_str().unwrap_or("-"));
        let mut values: Vec<&str> = values.collect();
        values.sort_unstable();
        values
    }

    /// One transfer of "Hello" that succeeded at its first attempt.
    #[track_caller]
    pub fn assert_clean(&self, carrier: &str) {
        assert_eq!(self.alarms, [""; 0]);
        assert_eq!(self.all("outcome"), ["acked"]);
        assert_eq!(self.all("carrier"), [carrier]);
        assert_eq!(self.all("text"), ["Hello"]);
        assert_eq!(self.transfers[0]["retransmissions"], 0);
    }

    #[track_caller]
    pub fn assert_nobody_is_blamed(&self, outcome: &str) {
        assert_eq!(self.alarms, [""; 0]);
        assert_eq!(self.all("outcome"), [outcome]);
    }

    #[track_caller]
    pub fn assert_failed_with(&self, reason: &str) {
        assert_eq!(self.alarms, ["cp-released-early"]);
        assert_eq!(self.all("outcome"), ["failed"]);
        let given = self.all("reason")[0];
        assert!(given.contains(reason), "{given}");
    }
}
