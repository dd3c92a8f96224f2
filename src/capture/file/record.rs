//! What the readers of pcap and pcapng find in a file.

use std::io;
use std::ops::Range;

use crate::base::time::Time;

/// The longest packet or block. The largest snap length of tcpdump and dumpcap is 256 KiB.
pub(super) const MAX_RECORD: usize = 16 << 20;

#[derive(Clone, Debug)]
pub(crate) struct Interface {
    /// `None` for records that Wireshark numbers as frames, but which hold no packet.
    pub link_type: Option<u16>,
    pub name: Vec<u8>,
    pub(super) ticks_per_second: u128,
    pub(super) offset_seconds: i64,
}

impl Interface {
    pub(super) const NONE: &Self = &Self {
        link_type: None,
        name: Vec::new(),
        ticks_per_second: 1,
        offset_seconds: 0,
    };

    pub fn of(link_type: u16) -> Self {
        Self {
            link_type: Some(link_type),
            ..Self::NONE.clone()
        }
    }

    #[inline]
    pub(super) fn time(&self, ticks: u64) -> Time {
        let nanos = match self.ticks_per_second {
            1_000_000 => u128::from(ticks) * 1000,
            1_000_000_000 => ticks.into(),
            other => u128::from(ticks) * 1_000_000_000 / other,
        };
        let nanos = nanos as i128 + i128::from(self.offset_seconds) * 1_000_000_000;
        Time(nanos.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
    }
}

/// The record at the front of the source.
#[derive(Clone, Default)]
pub(super) struct Record {
    pub len: usize,
    pub time: Time,
    /// An index into the file's interfaces, or past them for a record without a packet.
    pub interface: usize,
    pub octets: Range<usize>,
    pub original_len: u32,
    pub options: Range<usize>,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum Damage {
    #[error("cut short inside the {0}")]
    Cut(&'static str),
    #[error("damaged: {0}")]
    Wrong(String),
    #[error("unreadable: {0}")]
    Io(#[from] io::Error),
}

pub(super) fn too_long(what: &str, len: usize) -> Damage {
    Damage::Wrong(format!(
        "a {what} claims {len} octets, and the limit is 16 MiB"
    ))
}
