//! SCCP messages out, in the ITU form.

use super::address::Address;

/// What an MTP signal unit holds after its routing label.
const MAX_MESSAGE: usize = 268;
const MAX_DATA: usize = 255;
/// Leaves room in an XUDT for two global titles and the segmentation parameter.
const SEGMENT: usize = 200;

fn start(kind: u8, references: &[u32]) -> Vec<u8> {
    let mut out = Vec::with_capacity(MAX_MESSAGE);
    out.push(kind);
    for reference in references {
        out.extend(&reference.to_le_bytes()[..3]);
    }
    out
}

fn push_data(out: &mut Vec<u8>, data: &[u8]) {
    out.push(data.len() as u8);
    out.extend(data);
}

/// Makes the pointer at `at` point to what is appended next.
fn point_here(out: &mut [u8], at: usize) {
    out[at] = (out.len() - at) as u8;
}

/// CR.
pub(crate) fn emit_request(
    source: u32,
    called: &Address,
    calling: &Address,
    data: &[u8],
) -> Vec<u8> {
    let mut out = start(0x01, &[source]);
    out.extend([2, 2, 0]);
    called.emit(&mut out);
    point_here(&mut out, 6);
    out.push(0x04);
    calling.emit(&mut out);
    if !data.is_empty() {
        out.push(0x0f);
        push_data(&mut out, data);
    }
    out.push(0);
    out
}

/// CC.
pub(crate) fn emit_confirm(destination: u32, source: u32) -> Vec<u8> {
    let mut out = start(0x02, &[destination, source]);
    out.extend([2, 0]);
    out
}

/// RLSD.
pub(crate) fn emit_released(destination: u32, source: u32) -> Vec<u8> {
    let mut out = start(0x04, &[destination, source]);
    out.extend([0, 0]);
    out
}

/// RLC.
pub(crate) fn emit_release_complete(destination: u32, source: u32) -> Vec<u8> {
    start(0x05, &[destination, source])
}

/// As many DT1 as the data needs.
pub(crate) fn emit_data(destination: u32, data: &[u8], mut send: impl FnMut(&[u8])) {
    let mut parts = data.chunks(MAX_DATA).peekable();
    while let Some(part) = parts.next() {
        let mut out = start(0x06, &[destination]);
        out.extend([u8::from(parts.peek().is_some()), 1]);
        push_data(&mut out, part);
        send(&out);
    }
}

/// One UDT, or up to 16 XUDT.
pub(crate) fn emit_unitdata(
    called: &Address,
    calling: &Address,
    data: &[u8],
    mut send: impl FnMut(&[u8]),
) {
    let message = |header: &[u8], pointers: usize, data: &[u8]| {
        let mut out = header.to_vec();
        out.resize(header.len() + pointers, 0);
        for (index, address) in [called, calling].into_iter().enumerate() {
            point_here(&mut out, header.len() + index);
            address.emit(&mut out);
        }
        point_here(&mut out, header.len() + 2);
        push_data(&mut out, data);
        out
    };
    let whole = message(&[0x09, 0x81], 3, data);
    if data.len() <= MAX_DATA && whole.len() <= MAX_MESSAGE {
        return send(&whole);
    }
    let count = data.len().div_ceil(SEGMENT);
    // The segments follow each other at once, so their reference needs no counter.
    let reference = [data.len() as u8, (data.len() >> 8) as u8, 1];
    for (index, part) in data.chunks(SEGMENT).enumerate() {
        let mut out = message(&[0x11, 0x81, 15], 4, part);
        point_here(&mut out, 6);
        let remaining = (count - 1 - index) as u8 & 0x0f;
        out.extend([0x10, 4, u8::from(index == 0) << 7 | 0x40 | remaining]);
        out.extend(reference);
        out.push(0);
        send(&out);
    }
}
