//! One module per interface: payloads to events, and back.
//!
//! A carrier implements [`CarrierReader`] and [`CarrierWriter`], and has one line in [`parts`].

mod a;
mod abis;
mod context;
mod decode_as;
pub(crate) mod diameter;
mod dispatch;
pub(crate) mod excerpt;
mod exchanges;
mod gb;
mod gsmtap;
pub(crate) mod gsup;
mod iu;
pub(crate) mod map;
mod n2;
pub(crate) mod outlet;
mod payload;
mod ran;
mod readers;
mod s1;
mod sbi;
mod session;
mod sgs;
mod sip;
mod ss7;
mod subscribers;
mod um;
mod writable;
mod write;

use self::context::Context;
pub(crate) use self::decode_as::DecodeAs;
pub(crate) use self::dispatch::Dispatch;
use self::payload::{CarrierReader, Payload, Via};
use self::session::Session;
use self::subscribers::Subscribers;
use self::write::endpoint;
pub(crate) use self::write::{CarrierWriter, Unwritable};
use crate::capture::Progress;
use crate::event::Carrier;

type Parts = (
    Option<Box<dyn CarrierReader>>,
    Option<Box<dyn CarrierWriter>>,
);

/// The one place where carriers are chosen. Readers are asked in the order of [`Carrier::ALL`].
fn parts(carrier: Carrier) -> Parts {
    match carrier {
        // Text has no frames to recognise: `timeline` hands it to `script` line by line.
        Carrier::Script => (None, None),
        // Um shares its flows with the other GSMTAP types, so the `gsmtap` reader calls it.
        Carrier::Um => (None, Some(Box::<um::Writer>::default())),
        Carrier::Gsmtap => both::<gsmtap::Reader, gsmtap::Writer>(),
        Carrier::Abis => both::<abis::Reader, abis::Writer>(),
        Carrier::A => both::<a::Reader, a::Writer>(),
        Carrier::Gb => both::<gb::Reader, gb::Writer>(),
        Carrier::Iu => both::<iu::Reader, iu::Writer>(),
        Carrier::S1 => both::<s1::Reader, s1::Writer>(),
        Carrier::Sgs => both::<sgs::Reader, sgs::Writer>(),
        Carrier::N2 => both::<n2::Reader, n2::Writer>(),
        Carrier::Sbi => both::<sbi::Reader, sbi::Writer>(),
        Carrier::Sip => both::<sip::Reader, sip::Writer>(),
        Carrier::Gsup => both::<gsup::Reader, gsup::Writer>(),
        Carrier::Map => both::<map::Reader, map::Writer>(),
        Carrier::Diameter => both::<diameter::Reader, diameter::Writer>(),
    }
}

pub(crate) fn writer(carrier: Carrier) -> Option<Box<dyn CarrierWriter>> {
    parts(carrier).1
}

fn both<R, W>() -> Parts
where
    R: CarrierReader + Default + 'static,
    W: CarrierWriter + Default + 'static,
{
    (Some(Box::<R>::default()), Some(Box::<W>::default()))
}
