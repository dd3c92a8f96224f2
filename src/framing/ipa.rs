//! The IPA multiplex of ip.access and Osmocom: a 16-bit length, a stream identifier, a message.

pub(crate) const RSL: u8 = 0x00;
/// Osmocom's extensions, told apart by the first octet of the message.
pub(crate) const OSMOCOM: u8 = 0xee;
pub(crate) const SCCP: u8 = 0xfd;
const CONTROL: u8 = 0xfe;
const OML: u8 = 0xff;

pub(crate) fn emit(stream: u8, message: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(3 + message.len());
    out.extend((message.len() as u16).to_be_bytes());
    out.push(stream);
    out.extend(message);
    out
}
