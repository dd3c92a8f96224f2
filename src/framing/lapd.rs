//! LAPD (ITU-T Q.921), as Abis uses it on E1 lines (TS 48.056).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Frame<'a> {
    pub sapi: u8,
    pub tei: u8,
    /// N(S) of an I frame, which a retransmission keeps.
    pub number: Option<u8>,
    /// Empty unless it is an I or a UI frame.
    pub information: &'a [u8],
}

pub(crate) fn parse(frame: &[u8]) -> Option<Frame<'_>> {
    let (&[first, second, control], rest) = frame.split_first_chunk()?;
    if first & 1 != 0 || second & 1 != 1 {
        return None;
    }
    let (number, information) = match control {
        _ if control & 1 == 0 => (Some(control >> 1), rest.get(1..)?),
        0x03 | 0x13 => (None, rest),
        _ => (None, &[][..]),
    };
    Some(Frame {
        sapi: first >> 2,
        tei: second >> 1,
        number,
        information,
    })
}
