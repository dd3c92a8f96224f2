//! `--decode-as`, for traffic that its content does not give away.

use std::str::FromStr;

use crate::capture::Origin;
use crate::carrier::list::INTERFACES;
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

/// Each with its names, the usual one first.
fn protocols() -> impl Iterator<Item = (&'static [&'static str], Protocol)> {
    const SHARED: [(&[&str], Protocol); 3] = [
        (
            &["sigtran", "m3ua", "m2ua", "m2pa", "sua", "map"],
            Protocol::Sigtran,
        ),
        (&["ipa", "gsm_ipa", "abis", "gsup"], Protocol::Ipa),
        (&["none", "data"], Protocol::Ignored),
    ];
    let own = INTERFACES.iter().filter(|it| !it.on_a_port.is_empty());
    own.map(|it| (it.on_a_port, Protocol::Carrier(it.carrier)))
        .chain(SHARED)
}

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
        let known = protocols().find(|(names, _)| names.contains(&name.trim()));
        let (_, protocol) = known.ok_or_else(|| {
            let names: Vec<_> = protocols().map(|(names, _)| names[0]).collect();
            format!(
                "name what the port carries directly, one of: {}",
                names.join(", ")
            )
        })?;
        Ok(Self { port, protocol })
    }
}
