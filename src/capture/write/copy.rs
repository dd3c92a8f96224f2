//! Frames of any captures into one pcapng file.

use std::io::{self, Write};

use foldhash::HashMap;
use pcap_file::Endianness;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::pcapng::blocks::opt_common::{CommonOption, UnknownOption};
use pcap_file::pcapng::blocks::section_header::{SectionHeaderBlock, SectionHeaderOption};

use super::file::{SNAP_LENGTH, pcapng_error, since_epoch};
use crate::capture::file::pcapng::COMMENT;
use crate::capture::file::{Frame, Interface};
use crate::capture::note::{self, Note, Period};

/// Stands for the records that hold no packet, so that the frames after them keep their numbers.
const NO_LINK: u16 = 162;

const APPLICATION: &str = "smstrace";
const ANNOTATED: &str = "smstrace check --annotate";

/// Whether a file that starts so is a whole copy with comments, which can be made again.
pub(crate) fn is_annotated_copy(head: &[u8]) -> bool {
    // The first release gave such a copy just its name, and then ended the options.
    let application = head.get(28..).unwrap_or_default();
    application.starts_with(ANNOTATED.as_bytes()) || application.starts_with(b"smstrace\0\0\0\0")
}

pub(crate) struct CopyWriter<W: Write> {
    file: PcapNgWriter<W>,
    /// The number in the copy of each interface of the inputs.
    interfaces: HashMap<u64, u32>,
}

impl<W: Write> CopyWriter<W> {
    /// With the period of its original, the file is an excerpt.
    pub fn new(out: W, original: Option<Period>, is_annotated: bool) -> io::Result<Self> {
        let period = original.map(Period::emit);
        let application = if is_annotated { ANNOTATED } else { APPLICATION };
        let mut options = vec![SectionHeaderOption::UserApplication(application.into())];
        options.extend(
            (period.iter()).map(|value| SectionHeaderOption::Common(option(note::OPTION, value))),
        );
        let section = SectionHeaderBlock {
            endianness: Endianness::Little,
            options,
            ..SectionHeaderBlock::default()
        };
        Ok(Self {
            file: PcapNgWriter::with_section_header(out, section).map_err(pcapng_error)?,
            interfaces: HashMap::default(),
        })
    }

    /// Whole little-endian blocks.
    pub fn blocks(&mut self, blocks: &[u8]) -> io::Result<()> {
        self.file.get_mut().write_all(blocks)
    }

    /// The frame keeps its own comments and flags.
    pub fn frame(
        &mut self,
        frame: &Frame<'_>,
        comments: &[String],
        note: Option<&Note>,
    ) -> io::Result<()> {
        let count = self.interfaces.len() as u32;
        let interface_id = *self.interfaces.entry(frame.interface_id).or_insert(count);
        if interface_id == count {
            self.describe(frame.interface)?;
        }
        let old = || frame.options.all(COMMENT);
        let new =
            (comments.iter().map(String::as_bytes)).filter(|new| old().all(|old| old != *new));
        let common = |code, value| EnhancedPacketOption::Common(option(code, value));
        let note = note.map(Note::emit);
        let options = (old().chain(new).map(|comment| common(COMMENT, comment)))
            .chain(frame.options.flags().map(EnhancedPacketOption::Flags))
            .chain(note.iter().map(|note| common(note::OPTION, note)));
        let packet = EnhancedPacketBlock {
            interface_id,
            timestamp: since_epoch(frame.time),
            original_len: frame.original_len.max(frame.octets.len() as u32),
            data: frame.octets.into(),
            options: options.collect(),
        };
        self.file.write_pcapng_block(packet).map_err(pcapng_error)?;
        Ok(())
    }

    fn describe(&mut self, interface: &Interface) -> io::Result<()> {
        let link_type = u32::from(interface.link_type.unwrap_or(NO_LINK));
        let mut block = InterfaceDescriptionBlock::new(link_type.into(), SNAP_LENGTH);
        if !interface.name.is_empty() {
            let name = String::from_utf8_lossy(&interface.name);
            block.options.push(InterfaceDescriptionOption::IfName(name));
        }
        let resolution = InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO);
        block.options.push(resolution);
        self.file.write_pcapng_block(block).map_err(pcapng_error)?;
        Ok(())
    }
}

/// A value that is too long for an option is cut.
fn option(code: u16, value: &[u8]) -> CommonOption<'_> {
    let len = value.len().min(u16::MAX.into());
    CommonOption::Unknown(UnknownOption::new(code, &value[..len]))
}
