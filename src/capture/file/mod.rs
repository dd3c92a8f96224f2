//! Frames out of pcap and pcapng files.

mod inflate;
mod input;
mod kind;
mod pcap;
pub(super) mod pcapng;
mod record;
mod source;
mod spool;

use std::io::{self, BufRead, ErrorKind};

pub(crate) use self::input::Input;
use self::kind::{HEAD, Kind, is_undecided};
pub(crate) use self::kind::{holds_text, is_capture};
use self::pcapng::{Options, Section};
pub(crate) use self::record::Interface;
use self::record::{Damage, Record};
pub(crate) use self::source::Source;
pub(crate) use self::spool::Spool;
use super::note::{self, Note, Period};
use crate::base::time::Time;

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
    /// The TLS secrets that the file holds just before it.
    pub key_log: &'a [u8],
    is_excerpt: bool,
}

impl<'a> Frame<'a> {
    /// One that comes from no file.
    pub fn new(time: Time, interface: &'a Interface, octets: &'a [u8], original_len: u32) -> Self {
        Self {
            time,
            interface,
            interface_id: interface.link_type.unwrap_or_default().into(),
            octets,
            original_len,
            options: Options::default(),
            key_log: &[],
            is_excerpt: false,
        }
    }

    #[inline(always)]
    pub fn note(&self) -> Option<Note> {
        if !self.is_excerpt {
            return None;
        }
        Note::parse(self.options.all(note::OPTION).next()?)
    }
}

/// A frame that is read later.
pub(crate) struct OwnedFrame {
    rest: Frame<'static>,
    interface: Interface,
    /// The packet, its options and its key log, and where the first two end.
    octets: Vec<u8>,
    ends: [usize; 2],
}

impl From<&Frame<'_>> for OwnedFrame {
    fn from(frame: &Frame<'_>) -> Self {
        let (packet, options) = (frame.octets, frame.options);
        Self {
            rest: Frame {
                interface: Interface::NONE,
                octets: &[],
                options: Options {
                    octets: &[],
                    ..options
                },
                key_log: &[],
                ..*frame
            },
            interface: frame.interface.clone(),
            octets: [packet, options.octets, frame.key_log].concat(),
            ends: [packet.len(), packet.len() + options.octets.len()],
        }
    }
}

impl OwnedFrame {
    pub fn time(&self) -> Time {
        self.rest.time
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + self.octets.len() + self.interface.name.len()
    }

    pub fn get(&self) -> Frame<'_> {
        let [packet, options] = self.ends;
        Frame {
            interface: &self.interface,
            octets: &self.octets[..packet],
            options: Options {
                octets: &self.octets[packet..options],
                ..self.rest.options
            },
            key_log: &self.octets[options..],
            ..self.rest
        }
    }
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
    /// Reads enough to tell what an input is. After an error it can be called again.
    pub fn read_head(source: &mut Source) -> io::Result<()> {
        source.fill(4)?;
        while is_undecided(source.available()) && source.fill(source.available().len() + 1)? {}
        if Kind::of(source.available().get(..4).unwrap_or_default()) == Kind::Pcap {
            source.fill(pcap::FILE_HEADER)?;
        }
        Ok(())
    }

    /// Follows [`read_head`](Self::read_head). An error says what the input is instead.
    pub fn of(mut source: Source) -> Result<Self, String> {
        let head = &source.available()[..source.available().len().min(HEAD)];
        let mut interfaces = Vec::new();
        let format = match Kind::of(head) {
            _ if head.is_empty() => {
                return Err("is empty: it has not even a capture's header".into());
            }
            Kind::Text => return Ok(Self::Text(source)),
            Kind::Other(what) => return Err(format!("cannot be read as a trace: it is {what}")),
            Kind::Gzip | Kind::Zstd => return Err("is compressed twice: unpack it once".into()),
            Kind::Pcapng => Format::Pcapng(Section::default()),
            Kind::Pcap => {
                let header = pcap::Layout::read(&mut source);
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

/// Why there is no next frame.
pub(crate) enum Stall {
    Ended,
    /// The pipe has nothing yet: ask again.
    Quiet,
    /// With the offset and the cause.
    Damaged(String),
}

impl CaptureFile {
    /// Moves to the next frame.
    #[inline(always)]
    pub fn advance(&mut self) -> Result<(), Box<Stall>> {
        self.source.consume(std::mem::take(&mut self.record.len));
        let (source, record) = (&mut self.source, &mut self.record);
        match &mut self.format {
            Format::Pcap(layout) => layout.next(source, record),
            Format::Pcapng(section) => section.next(source, record, &mut self.interfaces),
        }
        .map(|()| self.frames += 1)
        .map_err(|damage| self.stall(damage))
    }

    #[cold]
    fn stall(&self, damage: Damage) -> Box<Stall> {
        let place = match self.frames {
            0 => "before its first frame".to_owned(),
            count => format!("after frame {count}"),
        };
        let offset = self.source.offset();
        Box::new(match damage {
            Damage::Cut(_) if self.source.available().is_empty() => Stall::Ended,
            Damage::Io(error) if error.kind() == ErrorKind::WouldBlock => Stall::Quiet,
            _ => Stall::Damaged(format!("at offset {offset}, {place}, it is {damage}")),
        })
    }

    #[inline(always)]
    pub fn frame(&self, input: usize) -> Frame<'_> {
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
            key_log: section.map_or(&[], |section| &section.key_log),
            is_excerpt: section.is_some_and(|section| section.original.is_some()),
        }
    }

    /// Of the frame that it has moved to.
    #[inline]
    pub fn time(&self) -> Time {
        self.record.time
    }

    /// Of the frame that it has moved to, from 1.
    pub fn frame_number(&self) -> u64 {
        self.frames
    }

    /// Of the capture that this is an excerpt of.
    pub fn original_period(&self) -> Option<Period> {
        self.section()?.original
    }

    /// Moves the pcapng blocks of host names and keys that it has met since the call before.
    /// Nothing is kept until the first call.
    pub fn take_side_blocks(&mut self, blocks: &mut Vec<u8>) {
        if let Format::Pcapng(section) = &mut self.format {
            blocks.append(section.side_blocks.get_or_insert_default());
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
