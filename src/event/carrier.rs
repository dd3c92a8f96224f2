//! The interfaces, each described once. Other parts ask the descriptor and name no carrier.

use super::node::Role;

/// What is known of an interface without reading it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Descriptor {
    /// In flags and in JSON.
    pub name: &'static str,
    /// As the specifications write it.
    pub title: &'static str,
    pub segment: Segment,
    /// The usual nodes at its ends, the one nearer to the phone first.
    pub ends: [Role; 2],
    /// A conversation is all that one subscriber does, not one connection. So it shows every
    /// transaction since the start of the trace.
    pub follows_subscriber: bool,
    /// A path is the log of one phone, whether or not that names itself.
    pub is_one_phone: bool,
    /// Its packet domain is GPRS, not EPS or 5GS.
    pub has_gprs: bool,
    /// In the packet domain, a transaction goes on when its signalling connection is released.
    pub outlives_release: bool,
}

/// The part of a message's path that an interface covers, from the phone inwards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Segment {
    /// Between a modem and the computer that drives it.
    Host,
    /// In the phone, or on the air.
    Radio,
    /// From the base station to a node that only passes CP messages on.
    Backhaul,
    /// Up to the node that ends RP: the MSC, SGSN, SMSF or IP-SM-GW.
    Serving,
    /// Between that node, the service centre and the HLR. It carries operations, not RP.
    Core,
    /// Between the service centre and an application.
    Application,
}

const fn interface(
    name: &'static str,
    title: &'static str,
    segment: Segment,
    ends: [Role; 2],
) -> Descriptor {
    Descriptor {
        name,
        title,
        segment,
        ends,
        follows_subscriber: false,
        is_one_phone: false,
        has_gprs: false,
        outlives_release: false,
    }
}

/// Each row is a variant, the arguments of [`interface`], and the flags that are set.
macro_rules! carriers {
    ($($carrier:ident $name:literal $title:literal $segment:ident [$near:ident $far:ident] $($flag:ident)*;)*) => {
        /// The interface on which something was seen.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Carrier {
            $(#[doc = $title] $carrier,)*
        }

        impl Carrier {
            pub(crate) const ALL: [Self; [$($name),*].len()] = [$(Self::$carrier),*];
            const DESCRIPTORS: &[Descriptor] = &[$(Descriptor {
                $($flag: true,)*
                ..interface($name, $title, Segment::$segment, [Role::$near, Role::$far])
            }),*];
        }
    };
}

carriers! {
    Script   "script"   "script"   Serving  [Phone Network] is_one_phone has_gprs;
    At       "at"       "AT"       Host     [Host Modem] is_one_phone;
    Um       "um"       "Um"       Radio    [Phone Bts];
    Gsmtap   "gsmtap"   "GSMTAP"   Radio    [Phone Network] is_one_phone has_gprs follows_subscriber outlives_release;
    Abis     "abis"     "Abis"     Backhaul [Bts Bsc];
    A        "a"        "A"        Serving  [Bsc Msc];
    Gb       "gb"       "Gb"       Serving  [Bsc Sgsn] has_gprs;
    Iu       "iu"       "Iu"       Serving  [Rnc Msc] has_gprs outlives_release;
    S1       "s1"       "S1"       Backhaul [Enb Mme] outlives_release;
    Sgs      "sgs"      "SGs"      Serving  [Mme Msc] follows_subscriber;
    N2       "n2"       "N2"       Backhaul [Gnb Amf] outlives_release;
    Sbi      "sbi"      "SBI"      Serving  [Amf Smsf] follows_subscriber;
    Sip      "sip"      "SIP"      Serving  [Phone IpSmGw] follows_subscriber;
    Gsup     "gsup"     "GSUP"     Core     [Msc Smsc];
    Map      "map"      "MAP"      Core     [Msc Smsc];
    Diameter "diameter" "Diameter" Core     [Mme Smsc];
    Smpp     "smpp"     "SMPP"     Application [Smsc Application];
}

impl Carrier {
    pub(crate) const fn descriptor(self) -> &'static Descriptor {
        &Self::DESCRIPTORS[self as usize]
    }

    /// As in JSON, such as `sip`.
    pub const fn name(self) -> &'static str {
        self.descriptor().name
    }

    pub(crate) const fn title(self) -> &'static str {
        self.descriptor().title
    }

    /// Whether it carries CP or RP, between a phone and its network.
    pub(crate) const fn is_access(self) -> bool {
        !matches!(
            self.descriptor().segment,
            Segment::Core | Segment::Application
        )
    }

    pub(crate) const fn is_core(self) -> bool {
        matches!(self.descriptor().segment, Segment::Core)
    }
}
