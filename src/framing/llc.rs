//! Logical link control of GPRS (TS 44.064).

use crc::{Algorithm, Crc};

use crate::Direction;

pub(crate) const GMM_SAPI: u8 = 1;
pub(crate) const SMS_SAPI: u8 = 7;

const COMMAND_FROM_SGSN: u8 = 0x40;
const HEADER_LEN: usize = 3;
/// How much of the information field the check sequence covers in unprotected mode (N202).
const PROTECTED_LEN: usize = 4;

/// The frame check sequence (5.5).
static FCS: Crc<u32> = Crc::<u32>::new(&Algorithm {
    width: 24,
    poly: 0xbb_a1b5,
    init: 0xff_ffff,
    refin: true,
    refout: true,
    xorout: 0xff_ffff,
    check: 0x4e_86cb,
    residue: 0x0c_91b6,
});

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame<'a> {
    pub sapi: u8,
    /// Right for a command, which a UI frame always is.
    pub direction: Direction,
    /// `None` unless it is a UI frame.
    pub unconfirmed: Option<Unconfirmed<'a>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Unconfirmed<'a> {
    /// N(U), which counts modulo 512.
    pub number: u16,
    pub check_sequence: [u8; 3],
    /// `None` if it is ciphered.
    pub information: Option<&'a [u8]>,
}

impl<'a> Frame<'a> {
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let (body, &check_sequence) = octets.split_last_chunk()?;
        let &address = body.first().filter(|&address| address & 0x80 == 0)?;
        let sapi = address & 0x0f;
        let unconfirmed = match *body {
            [_, high @ 0xc0..0xe0, low, ref information @ ..] => {
                let covered = match low & 1 {
                    1 => body,
                    _ => body.get(..HEADER_LEN + PROTECTED_LEN).unwrap_or(body),
                };
                // The check sequence is ciphered too, so a right one shows that a tool has
                // deciphered the frame and left its E bit. User data is not worth the sum.
                let is_plain = low & 2 == 0
                    || matches!(sapi, GMM_SAPI | SMS_SAPI) && check(covered) == check_sequence;
                Some(Unconfirmed {
                    number: u16::from_be_bytes([high & 7, low]) >> 2,
                    check_sequence,
                    information: is_plain.then_some(information),
                })
            }
            _ => None,
        };
        Some(Self {
            sapi,
            direction: match address & COMMAND_FROM_SGSN {
                0 => Direction::Up,
                _ => Direction::Down,
            },
            unconfirmed,
        })
    }
}

/// A UI frame, protected and not ciphered.
pub(crate) fn emit(sapi: u8, direction: Direction, number: u16, information: &[u8]) -> Vec<u8> {
    let mut frame = vec![match direction {
        Direction::Up => sapi,
        Direction::Down => sapi | COMMAND_FROM_SGSN,
    }];
    frame.extend((0xc001 | (number % 512) << 2).to_be_bytes());
    frame.extend(information);
    frame.extend(check(&frame));
    frame
}

fn check(covered: &[u8]) -> [u8; 3] {
    let [low, middle, high, _] = FCS.checksum(covered).to_le_bytes();
    [low, middle, high]
}
