//! The headers of one packet, taken off one by one. Nothing here has state.

pub(super) mod esp;
mod exported;
pub(super) mod icmp;
mod ip;
mod layer;
mod link;
mod tunnel;

pub(super) use self::exported::ExportedStream;
pub(crate) use self::layer::Signalling;
pub(super) use self::layer::{Datagram, Fragment, Layer, SCTP, TCP, UDP, be16, be32};
pub(super) use self::link::{first_layer, link_frame};
pub(super) use self::tunnel::in_udp;
pub(super) use super::origin::Hosts;

impl Layer<'_> {
    /// Takes off one header, if that needs no state.
    #[inline]
    pub(super) fn inner(self) -> Self {
        let inner = match self {
            Layer::Ethernet(frame) => link::ethernet(frame),
            Layer::Typed(ether_type, payload) => link::typed(ether_type, payload),
            Layer::Ip(packet) => ip::parse(packet),
            Layer::Datagram(datagram) => tunnel::in_ip(datagram),
            last => Some(last),
        };
        inner.unwrap_or(Layer::Broken)
    }
}
