//! Frames into a pcap or pcapng file.

use std::io::{self, Write};
use std::path::Path;

use super::SNAP_LENGTH;
use super::pcapng::Block;
use crate::base::time::Time;

const ETHERNET: u16 = 1;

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
pub(crate) struct FileWriter<W> {
    out: W,
    format: Format,
    block: Block,
}

impl<W: Write> FileWriter<W> {
    pub fn new(out: W, format: Format) -> io::Result<Self> {
        let mut writer = Self {
            out,
            format,
            block: Block::default(),
        };
        match format {
            Format::Pcap => {
                writer.words(&[0xa1b2_c3d4, 0x0004_0002, 0, 0, SNAP_LENGTH, ETHERNET.into()])?
            }
            Format::Pcapng => {
                writer.block.section().write(&mut writer.out)?;
                writer.block.interface(ETHERNET).write(&mut writer.out)?;
            }
        }
        Ok(writer)
    }

    pub fn frame(&mut self, time: Time, octets: &[u8]) -> io::Result<()> {
        let micros = time.0.max(0) as u64 / 1000;
        let len = octets.len() as u32;
        match self.format {
            Format::Pcap => {
                let seconds = u32::try_from(micros / 1_000_000).unwrap_or(u32::MAX);
                self.words(&[seconds, (micros % 1_000_000) as u32, len, len])?;
                self.out.write_all(octets)
            }
            Format::Pcapng => self
                .block
                .packet(0, micros, octets, len)
                .write(&mut self.out),
        }
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.out.flush()?;
        Ok(self.out)
    }

    fn words(&mut self, words: &[u32]) -> io::Result<()> {
        words
            .iter()
            .try_for_each(|word| self.out.write_all(&word.to_le_bytes()))
    }
}
