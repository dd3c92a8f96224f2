//! `--decode-as`, for traffic that its content does not give away.

use std::str::FromStr;

use crate::capture::Origin;
use crate::event::Carrier;

/// What a flow carries directly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Protocol {
    Carrier(Carrier),
    /// M3UA, M2UA, M2PA or SUA.
    Sigtran,
    Ipa,
    /// Nothing that should be read.
    Ignored,
}

/// Each with its other names, among them Wireshark's.
const PROTOCOLS: &[(&[&str], Protocol)] = &[
    (&["sip"], Protocol::Carrier(Carrier::Sip)),
    (&["sbi", "http2"], Protocol::Carrier(Carrier::Sbi)),
    (&["diameter"], Protocol::Carrier(Carrier::Diameter)),
    (&["gsmtap", "um"], Protocol::Carrier(Carrier::Gsmtap)),
    (&["gb", "gprs-ns"], Protocol::Carrier(Carrier::Gb)),
    (&["s1", "s1ap"], Protocol::Carrier(Carrier::S1)),
    (&["n2", "ngap"], Protocol::Carrier(Carrier::N2)),
    (&["sgs", "sgsap"], Protocol::Carrier(Carrier::Sgs)),
    (&["rua"], Protocol::Carrier(Carrier::Iu)),
    (
        &["sigtran", "m3ua", "m2ua", "m2pa", "sua", "map"],
        Protocol::Sigtran,
    ),
    (&["ipa", "gsm_ipa", "abis", "gsup"], Protocol::Ipa),
    (&["none", "data"], Protocol::Ignored),
];

/// A port, and the protocol to read on it whatever its content looks like.
#[derive(Clone, Debug)]
pub(crate) struct DecodeAs {
    port: u16,
    protocol: Protocol,
}

impl DecodeAs {
    pub const VALUE_NAME: &str = "PORT=PROTOCOL";

    /// What the last of these rules that names a port of this flow says.
    pub(super) fn choose(rules: &[Self], origin: &Origin<'_>) -> Option<Protocol> {
        let ends = origin.addresses()?;
        let applies = |rule: &&Self| ends.iter().any(|end| end.port() == rule.port);
        rules.iter().rfind(applies).map(|rule| rule.protocol)
    }
}

impl FromStr for DecodeAs {
    type Err = String;

    /// Takes tshark's form too: `udp.port==5088,sip`.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.to_ascii_lowercase();
        let text = text.split_once(".port==").map_or(&*text, |(_, rest)| rest);
        let (port, name) = (text.split_once(['=', ',', ':']))
            .ok_or("expected a port and a protocol, such as 5088=sip")?;
        let port =
            (port.trim().parse()).map_err(|_| "the port must be a number from 0 to 65535")?;
        let known = PROTOCOLS
            .iter()
            .find(|(names, _)| names.contains(&name.trim()));
        let &(_, protocol) = known.ok_or_else(|| {
            let names: Vec<_> = PROTOCOLS.iter().map(|(names, _)| names[0]).collect();
            format!(
                "name what the port carries directly, one of: {}",
                names.join(", ")
            )
        })?;
        Ok(Self { port, protocol })
    }
}
