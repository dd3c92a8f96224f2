//! The blocks of a little-endian pcapng file.

use std::io::{self, Write};

use pcap_file::pcapng::blocks::{
    ENHANCED_PACKET_BLOCK, INTERFACE_DESCRIPTION_BLOCK, SECTION_HEADER_BLOCK,
};

use super::SNAP_LENGTH;

/// Builds one block after another in the same buffer.
#[derive(Default)]
pub(super) struct Block {
    octets: Vec<u8>,
    has_options: bool,
}

impl Block {
    /// Version 1.0, of unknown length.
    pub fn section(&mut self) -> &mut Self {
        self.start(SECTION_HEADER_BLOCK, &[0x1a2b_3c4d, 1, u32::MAX, u32::MAX])
    }

    pub fn interface(&mut self, link_type: u16) -> &mut Self {
        self.start(
            INTERFACE_DESCRIPTION_BLOCK,
            &[link_type.into(), SNAP_LENGTH],
        )
    }

    pub fn packet(
        &mut self,
        interface: u32,
        ticks: u64,
        octets: &[u8],
        original_len: u32,
    ) -> &mut Self {
        let len = octets.len() as u32;
        let fields = [
            interface,
            (ticks >> 32) as u32,
            ticks as u32,
            len,
            original_len.max(len),
        ];
        self.start(ENHANCED_PACKET_BLOCK, &fields).padded(octets)
    }

    /// A value that is too long for an option is cut.
    pub fn option(&mut self, code: u16, value: &[u8]) -> &mut Self {
        let len = u16::try_from(value.len()).unwrap_or(u16::MAX);
        self.has_options = true;
        self.octets
            .extend([code, len].map(u16::to_le_bytes).as_flattened());
        self.padded(&value[..len.into()])
    }

    pub fn write(&mut self, out: &mut impl Write) -> io::Result<()> {
        if self.has_options {
            self.octets.extend([0; 4]);
        }
        let len = (self.octets.len() as u32 + 4).to_le_bytes();
        self.octets[4..8].copy_from_slice(&len);
        self.octets.extend(len);
        out.write_all(&self.octets)
    }

    fn start(&mut self, kind: u32, fields: &[u32]) -> &mut Self {
        self.has_options = false;
        self.octets.clear();
        self.octets.extend(
            [kind, 0]
                .iter()
                .chain(fields)
                .flat_map(|word| word.to_le_bytes()),
        );
        self
    }

    fn padded(&mut self, octets: &[u8]) -> &mut Self {
        self.octets.extend(octets);
        self.octets.resize(self.octets.len().next_multiple_of(4), 0);
        self
    }
}
