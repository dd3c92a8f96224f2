//! Called and calling party addresses (Q.713 3.4).

use crate::digits::Digits;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    pub point_code: Option<u32>,
    /// The subsystem number.
    pub ssn: Option<u8>,
    /// Its first 15 digits.
    pub global_title: Option<Digits>,
}

impl Address {
    /// Appends it in the ITU form, after its length. A global title is international E.164.
    pub(super) fn emit(&self, out: &mut Vec<u8>) {
        let start = out.len();
        let routing = if self.global_title.is_some() {
            0x10
        } else {
            0x40
        };
        let present = u8::from(self.ssn.is_some()) << 1 | u8::from(self.point_code.is_some());
        out.extend([0, routing | present]);
        if let Some(code) = self.point_code {
            out.extend((code as u16).to_le_bytes());
        }
        out.extend(self.ssn);
        if let Some(title) = self.global_title {
            let is_odd = title.values().len() % 2 == 1;
            out.extend([0, if is_odd { 0x11 } else { 0x12 }, 0x04]);
            title.emit_tbcd(out);
            if let Some(last) = out.last_mut().filter(|_| is_odd) {
                *last &= 0x0f;
            }
        }
        out[start] = (out.len() - start - 1) as u8;
    }
}
