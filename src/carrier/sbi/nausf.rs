//! The key in the AUSF's confirmation of an authentication (TS 29.509 6.1.6.2.8, 6.1.6.2.7).

use hex::FromHex;
use serde::Deserialize;

use crate::base::digits::Digits;

#[derive(Deserialize)]
struct Confirmation<'a> {
    #[serde(alias = "kSeaf")]
    kseaf: &'a str,
    /// Left out where the AMF has named the subscriber itself.
    supi: Option<&'a str>,
}

/// KSEAF, and whose it is.
pub(super) fn kseaf_in(body: &[u8]) -> Option<([u8; 32], Option<Digits>)> {
    memchr::memmem::find(body, b"eaf\"")?;
    let Confirmation { kseaf, supi } = serde_json::from_slice(body).ok()?;
    let imsi = supi.and_then(|supi| Digits::from_ascii(supi.strip_prefix("imsi-")?.as_bytes()));
    Some((FromHex::from_hex(kseaf).ok()?, imsi))
}
