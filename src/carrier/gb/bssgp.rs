//! BSSGP (TS 48.018) in NS-UNITDATA (TS 48.016).

use crate::Direction;
use crate::base::digits::Digits;
use crate::framing::nas::{Identity, TEST_PLMN};

const NS_UNITDATA: u8 = 0x00;

const DL_UNITDATA: u8 = 0x00;
const UL_UNITDATA: u8 = 0x01;
const PAGING_PS: u8 = 0x06;
const RADIO_STATUS: u8 = 0x0a;
const FLUSH_LL: u8 = 0x2a;
const LLC_DISCARDED: u8 = 0x2c;
const STATUS: u8 = 0x41;

const CAUSE: u8 = 0x07;
const BVCI: u8 = 0x04;
const CELL: u8 = 0x08;
const IMSI: u8 = 0x0d;
const LLC_PDU: u8 = 0x0e;
const PDU_LIFETIME: u8 = 0x16;
const RADIO_CAUSE: u8 = 0x19;
const TLLI: u8 = 0x1f;
const P_TMSI: u8 = 0x20;

/// The two high bits of a TLLI that is made from a P-TMSI of this routing area (TS 23.003 2.6).
pub(super) const LOCAL: u32 = 0xc000_0000;
pub(super) const FOREIGN: u32 = 0x8000_0000;

/// The virtual connections for signalling, and of the one cell that is written.
const SIGNALLING_BVCI: u16 = 0;
const CELL_BVCI: u16 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pdu<'a> {
    Unitdata(Unitdata<'a>),
    /// RADIO-STATUS says that the phone cannot be reached.
    ContactLost {
        tlli: u32,
        cause: u8,
    },
    /// LLC-DISCARDED says that frames for the phone were dropped unsent.
    Discarded {
        tlli: u32,
    },
    /// STATUS, which names no phone.
    Status {
        cause: u8,
    },
    /// FLUSH-LL says that the phone is in another cell.
    CellChanged {
        tlli: u32,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Unitdata<'a> {
    pub direction: Direction,
    pub tlli: u32,
    pub old_tlli: Option<u32>,
    /// The value of a mobile identity.
    pub imsi: Option<&'a [u8]>,
    pub llc: &'a [u8],
}

impl<'a> Pdu<'a> {
    pub fn parse(ns: &'a [u8]) -> Option<Self> {
        let [NS_UNITDATA, 0..4, _, _, kind, ref body @ ..] = *ns else {
            return None;
        };
        let find = |wanted| Some(elements(body).find(|&(id, _)| id == wanted)?.1);
        let tlli = || number(find(TLLI)?);
        match kind {
            DL_UNITDATA => Unitdata::parse(Direction::Down, body).map(Self::Unitdata),
            UL_UNITDATA => Unitdata::parse(Direction::Up, body).map(Self::Unitdata),
            // The other radio causes announce a change of cell (11.3.29).
            RADIO_STATUS => match *find(RADIO_CAUSE)? {
                [cause @ (0 | 1)] => Some(Self::ContactLost {
                    tlli: tlli()?,
                    cause,
                }),
                _ => None,
            },
            LLC_DISCARDED => Some(Self::Discarded { tlli: tlli()? }),
            STATUS => Some(Self::Status {
                cause: *find(CAUSE)?.first()?,
            }),
            FLUSH_LL => Some(Self::CellChanged { tlli: tlli()? }),
            _ => None,
        }
    }

    /// Whether this is unitdata with its first mandatory element in place, and its LLC frame last.
    pub fn is_unmistakable(ns: &'a [u8]) -> bool {
        let Some(Self::Unitdata(unitdata)) = Self::parse(ns) else {
            return false;
        };
        let first = ns.get(12..).and_then(|rest| elements(rest).next());
        matches!(
            first,
            Some((CELL, [_, _, _, _, _, _, _, _]) | (PDU_LIFETIME, [_, _]))
        ) && unitdata.llc.as_ptr_range().end == ns.as_ptr_range().end
    }

    pub fn emit(self) -> Vec<u8> {
        let (bvci, kind) = match self {
            Self::Unitdata(it) if it.direction == Direction::Up => (CELL_BVCI, UL_UNITDATA),
            Self::Unitdata(_) => (CELL_BVCI, DL_UNITDATA),
            Self::ContactLost { .. } => (CELL_BVCI, RADIO_STATUS),
            Self::CellChanged { .. } => (SIGNALLING_BVCI, FLUSH_LL),
            Self::Discarded { .. } => (SIGNALLING_BVCI, LLC_DISCARDED),
            Self::Status { .. } => (SIGNALLING_BVCI, STATUS),
        };
        let mut out = vec![NS_UNITDATA, 0];
        out.extend(bvci.to_be_bytes());
        out.push(kind);
        match self {
            Self::Unitdata(unitdata) => unitdata.emit(&mut out),
            Self::Status { cause } => emit_element(CAUSE, &[cause], &mut out),
            Self::Discarded { tlli } => {
                const FRAMES: u8 = 0x0f;
                const OCTETS: u8 = 0x25;
                emit_element(TLLI, &tlli.to_be_bytes(), &mut out);
                emit_element(FRAMES, &[1], &mut out);
                emit_element(BVCI, &CELL_BVCI.to_be_bytes(), &mut out);
                emit_element(OCTETS, &[0, 0, 1], &mut out);
            }
            Self::ContactLost { tlli, cause } => {
                emit_element(TLLI, &tlli.to_be_bytes(), &mut out);
                emit_element(RADIO_CAUSE, &[cause], &mut out);
            }
            Self::CellChanged { tlli } => {
                emit_element(TLLI, &tlli.to_be_bytes(), &mut out);
                emit_element(BVCI, &CELL_BVCI.to_be_bytes(), &mut out);
            }
        }
        out
    }
}

impl<'a> Unitdata<'a> {
    fn parse(direction: Direction, body: &'a [u8]) -> Option<Self> {
        const QOS_PROFILE_LEN: usize = 3;
        let (&tlli, rest) = body.split_first_chunk()?;
        let (mut old_tlli, mut imsi) = (None, None);
        for (id, value) in elements(rest.get(QOS_PROFILE_LEN..)?) {
            match id {
                TLLI => old_tlli = number(value),
                IMSI => imsi = Some(value),
                LLC_PDU => {
                    return Some(Self {
                        direction,
                        tlli: u32::from_be_bytes(tlli),
                        old_tlli,
                        imsi,
                        llc: value,
                    });
                }
                _ => {}
            }
        }
        None
    }

    pub fn imsi(&self) -> Option<Digits> {
        Identity::parse_imsi(self.imsi?)
    }

    fn emit(self, out: &mut Vec<u8>) {
        out.extend(self.tlli.to_be_bytes());
        out.extend([0, 0, 0x21]);
        match self.direction {
            Direction::Up => emit_element(CELL, &[&TEST_PLMN[..], &[0, 1, 1, 0, 1]].concat(), out),
            Direction::Down => emit_element(PDU_LIFETIME, &1000_u16.to_be_bytes(), out),
        }
        if let Some(imsi) = self.imsi {
            emit_element(IMSI, imsi, out);
        }
        emit_element(LLC_PDU, self.llc, out);
    }
}

/// The IMSI and the P-TMSI in a PAGING-PS (10.3.1). One without a P-TMSI only makes the phone attach
/// again.
pub(super) fn paged(ns: &[u8]) -> Option<(Digits, u32)> {
    let [NS_UNITDATA, 0..4, _, _, PAGING_PS, ref body @ ..] = *ns else {
        return None;
    };
    let mut elements = elements(body);
    let (_, imsi) = elements.next().filter(|&(id, _)| id == IMSI)?;
    let (_, p_tmsi) = elements.find(|&(id, _)| id == P_TMSI)?;
    Identity::parse_imsi(imsi).zip(number(p_tmsi))
}

/// Elements whose length takes one octet if its high bit is set, and else two (TS 48.016 10.1.2).
fn elements(mut rest: &[u8]) -> impl Iterator<Item = (u8, &[u8])> {
    std::iter::from_fn(move || {
        let (id, length, tail) = match *rest {
            [id, short @ 0x80..=0xff, ref tail @ ..] => (id, u16::from(short & 0x7f), tail),
            [id, high, low, ref tail @ ..] => (id, u16::from_be_bytes([high, low]), tail),
            _ => return None,
        };
        let (value, tail) = tail.split_at_checked(length.into())?;
        rest = tail;
        Some((id, value))
    })
}

fn emit_element(id: u8, value: &[u8], out: &mut Vec<u8>) {
    out.push(id);
    match value.len() {
        short @ ..0x80 => out.push(0x80 | short as u8),
        long => out.extend((long as u16).to_be_bytes()),
    }
    out.extend(value);
}

fn number(value: &[u8]) -> Option<u32> {
    Some(u32::from_be_bytes(value.try_into().ok()?))
}
