//! The challenge in a 401 to a REGISTER, from which the keys of IPsec follow (TS 33.203 6.1.1).

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use hex::FromHex;

use crate::capture::Origin;
use crate::carrier::common::context::Context;
use crate::framing::multipart::unwrapped;
use crate::framing::sip::message::Header;
use crate::framing::sip::uri::{Identity, uris};
use crate::keys::ImsChallenge;

pub(super) fn read(cx: &mut Context<'_>, origin: &Origin<'_>, header: &Header<'_>) {
    let parameter = |wanted: &str| {
        header.challenge.split(|&c| c == b',').find_map(|pair| {
            let (name, value) = pair.split_at(memchr::memchr(b'=', pair)?);
            let name = name.trim_ascii().rsplit(u8::is_ascii_whitespace).next()?;
            let value = unwrapped(value[1..].trim_ascii(), b'"', b'"');
            name.eq_ignore_ascii_case(wanted.as_bytes())
                .then_some(value)
        })
    };
    let key = |name| FromHex::from_hex(parameter(name)?).ok();
    // RFC 3310 3.2.
    let nonce = parameter("nonce").and_then(|nonce| STANDARD_PAD_INDIFFERENT.decode(nonce).ok());
    let challenge = ImsChallenge {
        rand_autn: nonce.and_then(|nonce| nonce.as_chunks().0.first_chunk().copied()),
        ck_ik: key("ck").zip(key("ik")).map(Into::into),
        imsi: uris(header.to).find_map(|uri| match uri.identity()? {
            Identity::Imsi(imsi) => Some(imsi),
            _ => None,
        }),
        hosts: origin.ends.map(|(hosts, _)| hosts.addresses()),
        frames: &cx.frames_behind(origin),
    };
    cx.keys().learn_ims_challenge(&challenge, origin.time);
}
