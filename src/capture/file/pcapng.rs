//! The pcapng format.

use std::io::BufRead;

use byteorder::{BigEndian, LittleEndian};
use pcap_file::pcapng::RawBlock;
use pcap_file::pcapng::blocks::{
    CUSTOM_BLOCK_COPIABLE, CUSTOM_BLOCK_NON_COPIABLE, ENHANCED_PACKET_BLOCK,
    INTERFACE_DESCRIPTION_BLOCK, NAME_RESOLUTION_BLOCK, PACKET_BLOCK, SECTION_HEADER_BLOCK,
    SIMPLE_PACKET_BLOCK, SYSTEMD_JOURNAL_EXPORT_BLOCK,
};

use super::record::{Damage, Interface, MAX_RECORD, Record, too_long};
use super::source::Source;
use crate::base::time::Time;
use crate::capture::note::{self, Period};

pub(crate) const COMMENT: u16 = 1;
const PACKET_FLAGS: u16 = 2;
const INTERFACE_NAME: u16 = 2;
const TIME_RESOLUTION: u16 = 9;
const TIME_OFFSET: u16 = 14;

const DECRYPTION_SECRETS_BLOCK: u32 = 10;
const TLS_KEY_LOG: u32 = 0x544c_534b;
const MAX_INTERFACES: usize = 65_536;
const MAX_NAME: usize = 256;
/// The type and the length before a block's body.
const BLOCK_HEADER: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Order {
    #[default]
    Little,
    Big,
}

impl Order {
    /// The number at this place, with its most significant octet first.
    #[inline]
    fn big_endian<const N: usize>(self, octets: &[u8], at: usize) -> Option<[u8; N]> {
        let mut number = *octets.get(at..)?.first_chunk()?;
        if self == Self::Little {
            number.reverse();
        }
        Some(number)
    }

    fn u16(self, octets: &[u8], at: usize) -> Option<u16> {
        self.big_endian(octets, at).map(u16::from_be_bytes)
    }

    #[inline]
    fn u32(self, octets: &[u8], at: usize) -> Option<u32> {
        self.big_endian(octets, at).map(u32::from_be_bytes)
    }

    /// A time stamp has its high half first in either order.
    #[inline]
    fn ticks(self, octets: &[u8], at: usize) -> Option<u64> {
        Some(u64::from(self.u32(octets, at)?) << 32 | u64::from(self.u32(octets, at + 4)?))
    }
}

/// The options of a block: codes and values, up to the first that is broken.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Options<'a> {
    pub(super) octets: &'a [u8],
    pub(super) order: Order,
}

impl<'a> Iterator for Options<'a> {
    type Item = (u16, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let code = self.order.u16(self.octets, 0).filter(|&code| code != 0)?;
        let len = usize::from(self.order.u16(self.octets, 2)?);
        let value = self.octets.get(4..4 + len)?;
        self.octets = self
            .octets
            .get(4 + len.next_multiple_of(4)..)
            .unwrap_or_default();
        Some((code, value))
    }
}

impl<'a> Options<'a> {
    pub fn all(self, wanted: u16) -> impl Iterator<Item = &'a [u8]> {
        self.filter_map(move |(code, value)| (code == wanted).then_some(value))
    }

    fn first(self, wanted: u16) -> Option<&'a [u8]> {
        self.all(wanted).next()
    }

    /// Of a packet. The two lowest bits are 1 for inbound and 2 for outbound.
    pub fn flags(self) -> Option<u32> {
        self.order.u32(self.first(PACKET_FLAGS)?, 0)
    }
}

#[derive(Default)]
pub(super) struct Section {
    pub order: Order,
    /// Set in an excerpt.
    pub original: Option<Period>,
    /// Blocks of host names and of keys not yet taken, if anyone wants them.
    pub side_blocks: Option<Vec<u8>>,
    /// The TLS secrets between the latest frame and the one before.
    pub key_log: Vec<u8>,
    is_at_frame: bool,
    first_interface: usize,
    /// For blocks without a time of their own.
    latest: Time,
}

impl Section {
    /// Reads up to the next block that counts as a frame.
    #[inline]
    pub fn next(
        &mut self,
        source: &mut Source,
        record: &mut Record,
        interfaces: &mut Vec<Interface>,
    ) -> Result<(), Damage> {
        if std::mem::take(&mut self.is_at_frame) {
            self.key_log.clear();
        }
        loop {
            let len = self.fill_block(source)?;
            let whole = &source.available()[..len];
            let parsed = match self.order {
                Order::Little => RawBlock::from_slice::<LittleEndian>(whole),
                Order::Big => RawBlock::from_slice::<BigEndian>(whole),
            };
            let (_, block) = parsed.map_err(|_| wrong("the two lengths of a block differ"))?;
            match block.type_ {
                ENHANCED_PACKET_BLOCK | PACKET_BLOCK | SIMPLE_PACKET_BLOCK => {
                    self.is_at_frame = true;
                    let packet = self.packet(block.type_, &block.body, interfaces);
                    return packet.map(|packet| *record = packet).ok_or_else(|| {
                        wrong("a packet does not fit its block, or names no interface")
                    });
                }
                SYSTEMD_JOURNAL_EXPORT_BLOCK
                | CUSTOM_BLOCK_COPIABLE
                | CUSTOM_BLOCK_NON_COPIABLE => {
                    *record = Record {
                        len,
                        time: self.latest,
                        interface: usize::MAX,
                        ..Record::default()
                    };
                    return Ok(());
                }
                NAME_RESOLUTION_BLOCK => self.keep(whole),
                DECRYPTION_SECRETS_BLOCK => {
                    self.keep(whole);
                    self.take_secrets(&block.body);
                }
                kind => self.describe(kind, &block.body, interfaces)?,
            }
            source.consume(len);
        }
    }

    /// Makes the next block available, and gives its length.
    #[inline]
    fn fill_block(&mut self, source: &mut Source) -> Result<usize, Damage> {
        source.fill(12)?;
        match source.available() {
            short if short.len() < 12 => return Err(Damage::Cut("header of a block")),
            [0x0a, 0x0d, 0x0d, 0x0a, _, _, _, _, magic @ ..] => {
                self.order = match magic {
                    [0x4d, 0x3c, 0x2b, 0x1a, ..] => Order::Little,
                    [0x1a, 0x2b, 0x3c, 0x4d, ..] => Order::Big,
                    _ => return Err(wrong("a section header has no byte order mark")),
                }
            }
            _ => {}
        }
        let len = self.order.u32(source.available(), 4).unwrap_or(0) as usize;
        if len > MAX_RECORD {
            return Err(too_long("block", len));
        }
        if len < 12 || !len.is_multiple_of(4) {
            return Err(Damage::Wrong(format!("no block can be {len} octets long")));
        }
        match source.fill(len)? {
            true => Ok(len),
            false => Err(Damage::Cut("next block")),
        }
    }

    #[inline]
    fn packet(&mut self, kind: u32, body: &[u8], interfaces: &[Interface]) -> Option<Record> {
        let order = self.order;
        let number = match kind {
            ENHANCED_PACKET_BLOCK => order.u32(body, 0)?,
            PACKET_BLOCK => order.u16(body, 0)?.into(),
            _ => 0,
        };
        let index = self.first_interface.checked_add(number as usize)?;
        let interface = interfaces.get(index)?;
        let (start, captured, original_len) = if kind == SIMPLE_PACKET_BLOCK {
            let original_len = order.u32(body, 0)?;
            (4, (original_len as usize).min(body.len() - 4), original_len)
        } else {
            self.latest = interface.time(order.ticks(body, 4)?);
            (20, order.u32(body, 12)? as usize, order.u32(body, 16)?)
        };
        let end = start + body.get(start..)?.get(..captured)?.len();
        Some(Record {
            len: body.len() + 12,
            time: self.latest,
            interface: index,
            octets: BLOCK_HEADER + start..BLOCK_HEADER + end,
            original_len,
            options: BLOCK_HEADER + end.next_multiple_of(4)..BLOCK_HEADER + body.len(),
        })
    }

    fn take_secrets(&mut self, body: &[u8]) -> Option<()> {
        let is_wanted = self.order.u32(body, 0)? == TLS_KEY_LOG && self.key_log.len() < MAX_RECORD;
        let text = body.get(8..)?.get(..self.order.u32(body, 4)? as usize)?;
        is_wanted.then(|| self.key_log.extend(text.iter().chain(b"\n")))
    }

    /// A copy is written little-endian, and such blocks are not worth turning round.
    fn keep(&mut self, block: &[u8]) {
        if let Some(kept) = &mut self.side_blocks
            && self.order == Order::Little
            && kept.len() < MAX_RECORD
        {
            kept.extend(block);
        }
    }

    #[cold]
    fn describe(
        &mut self,
        kind: u32,
        body: &[u8],
        interfaces: &mut Vec<Interface>,
    ) -> Result<(), Damage> {
        let order = self.order;
        let options = |start: usize| Options {
            octets: body.get(start..).unwrap_or_default(),
            order,
        };
        match kind {
            SECTION_HEADER_BLOCK => {
                self.first_interface = interfaces.len();
                self.original = options(16).first(note::OPTION).and_then(Period::parse);
            }
            INTERFACE_DESCRIPTION_BLOCK if interfaces.len() == MAX_INTERFACES => {
                return Err(wrong("it describes more than 65,536 interfaces"));
            }
            INTERFACE_DESCRIPTION_BLOCK => {
                let interface = order
                    .u16(body, 0)
                    .and_then(|link| interface(link, options(8)));
                interfaces
                    .push(interface.ok_or_else(|| wrong("an interface is described wrongly"))?);
            }
            _ => {}
        }
        Ok(())
    }
}

fn interface(link_type: u16, options: Options<'_>) -> Option<Interface> {
    let name = options.first(INTERFACE_NAME).unwrap_or_default();
    let offset = (options.first(TIME_OFFSET)).and_then(|value| options.order.big_endian(value, 0));
    Some(Interface {
        link_type: Some(link_type),
        name: name[..name.len().min(MAX_NAME)].to_vec(),
        ticks_per_second: match options.first(TIME_RESOLUTION) {
            Some(&[power @ 0x80..=0xff, ..]) => 1 << (power & 0x7f),
            Some(&[power, ..]) => 10_u128.checked_pow(power.into())?,
            _ => 1_000_000,
        },
        offset_seconds: offset.map_or(0, i64::from_be_bytes),
    })
}

fn wrong(what: &str) -> Damage {
    Damage::Wrong(what.into())
}
