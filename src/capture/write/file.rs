//! Frames into a pcap or pcapng file.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use pcap_file::pcap::{PcapHeader, PcapPacket, PcapWriteError, PcapWriter};
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use pcap_file::pcapng::{PcapNgWriteError, PcapNgWriter};
use pcap_file::{DataLink, Endianness};

use crate::base::time::Time;

pub(super) const SNAP_LENGTH: u32 = 262_144;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Pcap,
    Pcapng,
}

impl Format {
    /// pcapng for a name that ends in `.pcapng`, else pcap.
    pub fn of(path: &Path) -> Self {
        match path.extension() {
            Some(ending) if ending.eq_ignore_ascii_case("pcapng") => Self::Pcapng,
            _ => Self::Pcap,
        }
    }
}

/// Writes Ethernet frames with times in microseconds.
pub(crate) enum FileWriter<W: Write> {
    Pcap(PcapWriter<W>),
    Pcapng(PcapNgWriter<W>),
}

impl<W: Write> FileWriter<W> {
    pub fn new(out: W, format: Format) -> io::Result<Self> {
        Ok(match format {
            Format::Pcap => {
                let header = PcapHeader {
                    snaplen: SNAP_LENGTH,
                    endianness: Endianness::Little,
                    ..PcapHeader::default()
                };
                Self::Pcap(PcapWriter::with_header(out, header).map_err(pcap_error)?)
            }
            Format::Pcapng => {
                let mut file =
                    PcapNgWriter::with_endianness(out, Endianness::Little).map_err(pcapng_error)?;
                let interface = InterfaceDescriptionBlock::new(DataLink::ETHERNET, SNAP_LENGTH);
                file.write_pcapng_block(interface).map_err(pcapng_error)?;
                Self::Pcapng(file)
            }
        })
    }

    pub fn frame(&mut self, time: Time, octets: &[u8]) -> io::Result<()> {
        let (timestamp, original_len) = (since_epoch(time), octets.len() as u32);
        match self {
            Self::Pcap(file) => {
                let latest = Duration::from_secs(u32::MAX.into());
                let packet = PcapPacket::new(timestamp.min(latest), original_len, octets);
                let packet = packet.map_err(io::Error::other)?;
                file.write_packet(&packet).map_err(pcap_error)?
            }
            Self::Pcapng(file) => {
                let packet = EnhancedPacketBlock {
                    interface_id: 0,
                    timestamp,
                    original_len,
                    data: octets.into(),
                    options: Vec::new(),
                };
                file.write_pcapng_block(packet).map_err(pcapng_error)?
            }
        };
        Ok(())
    }

    pub fn finish(self) -> io::Result<()> {
        match self {
            Self::Pcap(file) => file.into_inner().flush(),
            Self::Pcapng(file) => file.into_inner().flush(),
        }
    }
}

/// Neither format has times before 1970.
pub(super) fn since_epoch(time: Time) -> Duration {
    Duration::from_nanos(time.0.max(0) as u64)
}

fn pcap_error(error: PcapWriteError) -> io::Error {
    match error {
        PcapWriteError::Io(error) | PcapWriteError::FieldWriteFailed(_, error) => error,
        other => io::Error::other(other),
    }
}

pub(super) fn pcapng_error(error: PcapNgWriteError) -> io::Error {
    match error {
        PcapNgWriteError::Io(error) => error,
        other => io::Error::other(other),
    }
}
