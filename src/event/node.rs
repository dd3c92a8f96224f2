//! The nodes of a network: what each is, and where.

use std::fmt;
use std::net::IpAddr;

use crate::base::digits::Digits;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub role: Role,
    pub address: Option<Address>,
}

impl Node {
    pub const fn unnamed(role: Role) -> Self {
        Self {
            role,
            address: None,
        }
    }

    /// Whether this is its role, its address, or both as it displays.
    pub fn is_called(self, name: &str) -> bool {
        let address = self.address.map(|address| address.to_string());
        let names = [self.role.name().to_owned(), self.to_string()];
        (names.into_iter().chain(address)).any(|own| own.eq_ignore_ascii_case(name))
    }
}

/// `MSC 192.0.2.1`.
impl fmt::Display for Node {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.role.name())?;
        self.address.iter().try_for_each(|own| write!(f, " {own}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Address {
    Ip(IpAddr),
    PointCode(u32),
    GlobalTitle(Digits),
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Ip(address) => address.fmt(f),
            Self::PointCode(code) => code.fmt(f),
            Self::GlobalTitle(digits) => digits.fmt(f),
        }
    }
}

/// In the order of a ladder's columns, from the phone to the HLR.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Role {
    /// The computer that drives a modem.
    Host,
    Modem,
    Phone,
    Bts,
    Bsc,
    Rnc,
    Enb,
    Gnb,
    Mme,
    Amf,
    /// A CSCF or any other relay of SIP.
    Proxy,
    /// The far end of a script or a handset log.
    Network,
    Msc,
    Sgsn,
    Smsf,
    IpSmGw,
    /// The service centre with its gateway and interworking MSCs.
    Smsc,
    Hlr,
    /// An ESME, which talks SMPP to the service centre.
    Application,
}

impl Role {
    pub const fn name(self) -> &'static str {
        match self {
            Self::Host => "host",
            Self::Modem => "modem",
            Self::Phone => "phone",
            Self::Bts => "BTS",
            Self::Bsc => "BSC",
            Self::Rnc => "RNC",
            Self::Enb => "eNB",
            Self::Gnb => "gNB",
            Self::Mme => "MME",
            Self::Amf => "AMF",
            Self::Network => "network",
            Self::Msc => "MSC",
            Self::Sgsn => "SGSN",
            Self::Smsf => "SMSF",
            Self::Proxy => "proxy",
            Self::IpSmGw => "IP-SM-GW",
            Self::Smsc => "SMSC",
            Self::Hlr => "HLR",
            Self::Application => "application",
        }
    }
}
