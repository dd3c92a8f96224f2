//! The one place that names the interfaces' readers and writers.

use super::reader::CarrierReader;
use super::writer::CarrierWriter;
use super::{a, abis, diameter, gb, gsmtap, gsup, iu, map, n2, s1, sbi, sgs, sip, smpp, um};
use crate::base::budget::Budget;
use crate::event::Carrier;
use crate::framing::cause::Notice;

pub(super) struct Interface {
    pub carrier: Carrier,
    reader: fn(&Budget) -> Box<dyn CarrierReader>,
    writer: fn() -> Box<dyn CarrierWriter>,
    /// Its names in `--decode-as`, Wireshark's among them. None if a port cannot carry it directly.
    pub on_a_port: &'static [&'static str],
}

macro_rules! interfaces {
    ($($carrier:ident $module:ident $($name:literal)*;)*) => {
        &[$(Interface {
            carrier: Carrier::$carrier,
            reader: |budget| Box::new($module::Reader::new(budget)),
            writer: || Box::<$module::Writer>::default(),
            on_a_port: &[$($name),*],
        }),*]
    };
}

pub(super) const INTERFACES: &[Interface] = interfaces! {
    Sip sip "sip";
    Sbi sbi "sbi" "http2";
    Diameter diameter "diameter";
    Smpp smpp "smpp";
    Gsmtap gsmtap "gsmtap" "um";
    Gb gb "gb" "gprs-ns";
    S1 s1 "s1" "s1ap";
    N2 n2 "n2" "ngap";
    Sgs sgs "sgs" "sgsap";
    Iu iu "rua";
    Abis abis;
    A a;
    Gsup gsup;
    Map map;
};

pub(super) fn reader(carrier: Carrier, budget: &Budget) -> Option<Box<dyn CarrierReader>> {
    let interface = INTERFACES.iter().find(|it| it.carrier == carrier)?;
    Some((interface.reader)(budget))
}

/// `None` for a trace that is text.
pub(crate) fn writer(carrier: Carrier) -> Option<Box<dyn CarrierWriter>> {
    // Um has no row: it shares its flows with the other GSMTAP types, whose reader calls its own.
    if carrier == Carrier::Um {
        return Some(Box::<um::Writer>::default());
    }
    let interface = INTERFACES.iter().find(|it| it.carrier == carrier)?;
    Some((interface.writer)())
}

/// An association that is refused from this port has shown nothing else. Without the one of SGs, no
/// SMS passes over LTE.
pub(super) fn refused(port: u16, notice: Notice) -> Option<(Carrier, Notice)> {
    let named = Notice::new("an SCTP ABORT of the SGs association", notice.cause);
    (port == sgs::PORT && notice.message == "SCTP ABORT").then_some((Carrier::Sgs, named))
}
