//! Frames out of pcap and pcapng files.

mod inflate;
mod input;
mod kind;
mod merge;
mod pcap;
pub(super) mod pcapng;
mod source;
mod spool;

use std::io;
use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

pub(crate) use self::input::Input;
pub(crate) use self::kind::is_capture;
use self::kind::{HEAD, Kind, is_undecided};
pub(crate) use self::merge::{Merge, ReadError};
use self::pcapng::{Options, Section};
pub(crate) use self::source::{Source, Wait};
pub(crate) use self::spool::Spool;
use super::excerpt::{self, Note};
use crate::base::time::Time;

/// The longest packet or block. The largest snap length of tcpdump and dumpcap is 256 KiB.
const MAX_RECORD: usize = 16 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Frame<'a> {
    pub time: Time,
    pub interface: &'a Interface,
    /// Tells apart the interfaces of all inputs.
    pub interface_id: u64,
    pub octets: &'a [u8],
    /// Before the snap length cut it.
    pub original_len: u32,
    pub options: Options<'a>,
    is_excerpt: bool,
}

impl Frame<'_> {
    #[inline(always)]
    pub fn note(&self) -> Option<Note> {
        if !self.is_excerpt {
            return None;
        }
        Note::parse(self.options.all(excerpt::OPTION).next()?)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Interface {
    /// `None` for records that Wireshark numbers as frames, but which hold no packet.
    pub link_type: Option<u16>,
    pub name: Vec<u8>,
    ticks_per_second: u128,
    offset_seconds: i64,
}

impl Interface {
    const NONE: &Self = &Self {
        link_type: None,
        name: Vec::new(),
        ticks_per_second: 1,
        offset_seconds: 0,
    };

    #[inline]
    fn time(&self, ticks: u64) -> Time {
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
struct Record {
    len: usize,
    time: Time,
    /// An index into the file's interfaces, or past them for a record without a packet.
    interface: usize,
    octets: Range<usize>,
    original_len: u32,
    options: Range<usize>,
}

#[derive(Debug, thiserror::Error)]
enum Damage {
    #[error("cut short inside the {0}")]
    Cut(&'static str),
    #[error("damaged: {0}")]
    Wrong(String),
    #[error("unreadable: {0}")]
    Io(#[from] io::Error),
}

enum Format {
    Pcap(pcap::Layout),
    Pcapng(Section),
}

pub(crate) struct CaptureFile {
    source: Source,
    format: Format,
    /// Of all sections so far.
    interfaces: Vec<Interface>,
    record: Record,
    frames: u64,
}

/// What an input has turned out to be.
pub(crate) enum Content {
    Capture(Box<CaptureFile>),
    /// With nothing consumed.
    Text(Source),
}

impl Content {
    /// An error says what the input is instead.
    pub fn of(input: Input, octets_read: Arc<AtomicU64>, wait: Wait<'_>) -> Result<Self, String> {
        let unreadable = |error| format!("at offset 0 it is unreadable: {error}");
        let mut source = Source::new(input, octets_read).map_err(unreadable)?;
        source.fill(4, wait).map_err(unreadable)?;
        while is_undecided(source.available())
            && source
                .fill(source.available().len() + 1, wait)
                .map_err(unreadable)?
        {}
        let head = &source.available()[..source.available().len().min(HEAD)];
        let mut interfaces = Vec::new();
        let format = match Kind::of(head) {
            _ if source.was_stopped() => return Ok(Self::Text(source)),
            _ if head.is_empty() => {
                return Err("is empty: it has not even a capture's header".into());
            }
            Kind::Text => return Ok(Self::Text(source)),
            Kind::Other(what) => return Err(format!("cannot be read as a trace: it is {what}")),
            Kind::Gzip | Kind::Zstd => return Err("is compressed twice: unpack it once".into()),
            Kind::Pcapng => Format::Pcapng(Section::default()),
            Kind::Pcap => {
                let header = pcap::Layout::read(&mut source, wait);
                let (layout, interface) =
                    header.map_err(|damage| format!("at offset 0 it is {damage}"))?;
                interfaces.push(interface);
                Format::Pcap(layout)
            }
        };
        Ok(Self::Capture(Box::new(CaptureFile {
            source,
            format,
            interfaces,
            record: Record::default(),
            frames: 0,
        })))
    }
}

impl CaptureFile {
    /// Moves to the next frame, and says whether there is one.
    #[inline(always)]
    fn advance(&mut self, wait: Wait<'_>) -> Result<bool, String> {
        self.source.consume(std::mem::take(&mut self.record.len));
        let next = match &mut self.format {
            Format::Pcap(layout) => layout.next(&mut self.source, &mut self.record, wait),
            Format::Pcapng(section) => (section.next(&mut self.source, &mut self.interfaces, wait))
                .map(|record| record.map(|record| self.record = record).is_some()),
        };
        match next {
            Ok(true) => {}
            Ok(false) => return Ok(false),
            Err(_) if self.source.was_stopped() => return Ok(false),
            Err(damage) => return Err(self.describe(&damage)),
        }
        self.frames += 1;
        Ok(true)
    }

    #[cold]
    fn describe(&self, damage: &Damage) -> String {
        let offset = self.source.offset();
        match self.frames {
            0 => format!("at offset {offset}, before its first frame, it is {damage}"),
            count => format!("at offset {offset}, after frame {count}, it is {damage}"),
        }
    }

    #[inline(always)]
    fn frame(&self, input: usize) -> Frame<'_> {
        let (record, octets) = (&self.record, self.source.available());
        let section = self.section();
        Frame {
            time: record.time,
            interface: self
                .interfaces
                .get(record.interface)
                .unwrap_or(Interface::NONE),
            interface_id: (input as u64) << 32 | u64::from(record.interface as u32),
            octets: &octets[record.octets.clone()],
            original_len: record.original_len,
            options: Options {
                octets: &octets[record.options.clone()],
                order: section.map(|section| section.order).unwrap_or_default(),
            },
            is_excerpt: section.is_some_and(|section| section.original.is_some()),
        }
    }

    #[inline]
    fn section(&self) -> Option<&Section> {
        match &self.format {
            Format::Pcap(_) => None,
            Format::Pcapng(section) => Some(section),
        }
    }
}

fn too_long(what: &str, len: usize) -> Damage {
    Damage::Wrong(format!(
        "a {what} claims {len} octets, and the limit is 16 MiB"
    ))
}
