//! The pcap format.

use std::io::BufRead;

use pcap_file::pcap::{PcapParseError, PcapParser, PcapTsResolution};

use super::record::{Damage, Interface, MAX_RECORD, Record, too_long};
use super::source::Source;
use crate::base::time::Time;

pub(super) const FILE_HEADER: usize = 24;
const RECORD_HEADER: usize = 16;
/// A packet may pass its file's snap length up to here, since some writers state a wrong one.
const USUAL_SNAP_LENGTH: usize = 262_144;

pub(super) struct Layout {
    parser: PcapParser,
    nanos_per_tick: i64,
    /// Longer in the modified format that some routers write.
    record_header: usize,
    snap_length: usize,
}

impl Layout {
    pub fn read(source: &mut Source) -> Result<(Self, Interface), Damage> {
        source.fill(FILE_HEADER)?;
        let header = source.available().first_chunk::<FILE_HEADER>();
        let mut header = *header.ok_or(Damage::Cut("file header"))?;
        let plain_magic = match header {
            [0xa1, 0xb2, 0xcd, 0x34, ..] => Some([0xa1, 0xb2, 0xc3, 0xd4]),
            [0x34, 0xcd, 0xb2, 0xa1, ..] => Some([0xd4, 0xc3, 0xb2, 0xa1]),
            _ => None,
        };
        if let Some(magic) = plain_magic {
            header[..4].copy_from_slice(&magic);
        }
        let (_, parser) =
            PcapParser::new(&header).map_err(|error| Damage::Wrong(error.to_string()))?;
        source.consume(FILE_HEADER);
        let header = parser.header();
        // The high bits tell of a frame check sequence.
        let interface = Interface::of(u32::from(header.datalink) as u16);
        let layout = Self {
            parser,
            nanos_per_tick: match header.ts_resolution {
                PcapTsResolution::MicroSecond => 1000,
                PcapTsResolution::NanoSecond => 1,
            },
            record_header: RECORD_HEADER + if plain_magic.is_some() { 8 } else { 0 },
            snap_length: (header.snaplen as usize).max(USUAL_SNAP_LENGTH),
        };
        Ok((layout, interface))
    }

    /// Returning the record would cost a copy for each frame.
    #[inline(always)]
    pub fn next(&self, source: &mut Source, record: &mut Record) -> Result<(), Damage> {
        if !source.fill(self.record_header)? {
            return Err(Damage::Cut("header of a packet"));
        }
        loop {
            let available = source.available();
            let captured = match self.parser.next_raw_packet(available) {
                Ok((_, packet)) => {
                    let len = self.record_header + packet.data.len();
                    let fraction = i64::from(packet.ts_frac) * self.nanos_per_tick;
                    // The format has no check of its own, so only nonsense shows damage.
                    let is_nonsense = match packet.incl_len {
                        0 => packet.orig_len == 0 && packet.ts_sec == 0,
                        // Some writers do not carry whole seconds over, so that alone is none.
                        len => {
                            let most = len.max(USUAL_SNAP_LENGTH as u32);
                            fraction > 1_000_000_000 && !(len..=most).contains(&packet.orig_len)
                        }
                    };
                    if is_nonsense {
                        return Err(Damage::Wrong("what follows is no packet header".into()));
                    }
                    if len <= available.len() && packet.data.len() <= self.snap_length {
                        *record = Record {
                            len,
                            time: Time(i64::from(packet.ts_sec) * 1_000_000_000 + fraction),
                            interface: 0,
                            octets: self.record_header..len,
                            original_len: packet.orig_len,
                            options: 0..0,
                        };
                        return Ok(());
                    }
                    packet.data.len()
                }
                Err(PcapParseError::IncompleteBuffer(captured, _)) => captured,
                Err(error) => return Err(Damage::Wrong(error.to_string())),
            };
            self.fill_packet(captured, source)?;
        }
    }

    #[cold]
    fn fill_packet(&self, captured: usize, source: &mut Source) -> Result<(), Damage> {
        if captured > MAX_RECORD {
            return Err(too_long("packet", captured));
        }
        if captured > self.snap_length {
            return Err(Damage::Wrong(format!(
                "a packet claims {captured} octets, more than the file's snap length"
            )));
        }
        match source.fill(self.record_header + captured)? {
            true => Ok(()),
            false => Err(Damage::Cut("next packet")),
        }
    }
}
