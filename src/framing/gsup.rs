//! Osmocom's GSUP: a message type, then elements with a tag and a length of one octet each.

/// The type of a request, and what its error and its result add to that.
pub(crate) mod message {
    pub const MO_FORWARD: u8 = 0x24;
    pub const MT_FORWARD: u8 = 0x28;
    pub const READY: u8 = 0x2c;
    pub const UPDATE_LOCATION: u8 = 0x04;
    pub const AUTHENTICATION_INFO: u8 = 0x08;
    pub const INSERT_DATA: u8 = 0x10;
    /// The HLR could not pass a message on. It has no request of its own.
    pub const ROUTING_ERROR: u8 = 0x4e;
    pub const ERROR: u8 = 1;
    pub const RESULT: u8 = 2;
}

pub(crate) mod element {
    pub const IMSI: u8 = 0x01;
    pub const CAUSE: u8 = 0x02;
    pub const MSISDN: u8 = 0x08;
    pub const MESSAGE_CLASS: u8 = 0x0a;
    pub const REFERENCE: u8 = 0x40;
    pub const DESTINATION: u8 = 0x41;
    pub const ORIGIN: u8 = 0x42;
    pub const TPDU: u8 = 0x43;
    pub const RP_CAUSE: u8 = 0x44;
    pub const MORE_MESSAGES: u8 = 0x45;
    pub const ALERT_REASON: u8 = 0x46;
}

/// The first octet of SM-RP-DA and SM-RP-OA.
pub(crate) mod address {
    pub const IMSI: u8 = 1;
    pub const MSISDN: u8 = 2;
    pub const SMSC: u8 = 3;
}

/// Takes one element from the front. One that is cut stays there.
pub(crate) fn next_element<'a>(rest: &mut &'a [u8]) -> Option<(u8, &'a [u8])> {
    let [tag, length, tail @ ..] = *rest else {
        return None;
    };
    let (value, tail) = tail.split_at_checked(usize::from(*length))?;
    *rest = tail;
    Some((*tag, value))
}

pub(crate) fn emit_element(out: &mut Vec<u8>, tag: u8, value: &[u8]) {
    out.extend([tag, value.len() as u8]);
    out.extend_from_slice(value);
}
