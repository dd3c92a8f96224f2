//! M3UA (RFC 4666).

use super::Label;

pub(crate) const M3UA_PPID: u32 = 3;

/// A DATA message for SCCP in the national network.
pub(crate) fn emit_m3ua(label: Label, sccp: &[u8]) -> Vec<u8> {
    let total = (24 + sccp.len()).next_multiple_of(4);
    let mut out = Vec::with_capacity(total);
    out.extend([1, 0, 1, 1]);
    out.extend((total as u32).to_be_bytes());
    out.extend([0x02, 0x10]);
    out.extend((16 + sccp.len() as u16).to_be_bytes());
    out.extend(label.origin.to_be_bytes());
    out.extend(label.destination.to_be_bytes());
    out.extend([3, 2, 0, 0]);
    out.extend(sccp);
    out.resize(total, 0);
    out
}
