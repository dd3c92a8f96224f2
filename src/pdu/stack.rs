//! A PDU read from its outermost layer down to the text.

use super::observer::Observer;
use super::tp::Container;
use super::{cbs, cp, modem, rp, tp};
use crate::Direction;

/// The outermost layer of some octets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Layer {
    /// A CP message (TS 24.011 7.2).
    Cp,
    /// An RPDU (TS 24.011 7.3).
    Rp,
    /// A TPDU (TS 23.040 9.2).
    Tpdu,
    /// A modem's PDU: the service centre's address, then a TPDU (TS 27.005 3.1).
    At,
    /// A TCAP message or component with a MAP operation (TS 29.002).
    Map,
    /// An SMPP PDU, of version 3.3, 3.4 or 5.0.
    Smpp,
    /// A cell broadcast page (TS 23.041 9.4.1).
    Cbs,
    /// User data alone, in UCS-2.
    Ucs2,
    /// User data alone, in packed septets.
    Gsm7,
}

impl Layer {
    pub(crate) const ALL: [Self; 9] = [
        Self::Cp,
        Self::Rp,
        Self::Tpdu,
        Self::At,
        Self::Map,
        Self::Smpp,
        Self::Cbs,
        Self::Ucs2,
        Self::Gsm7,
    ];

    /// The name that `--layer` takes, such as `tpdu`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Cp => "cp",
            Self::Rp => "rp",
            Self::Tpdu => "tpdu",
            Self::At => "at",
            Self::Map => "map",
            Self::Smpp => "smpp",
            Self::Cbs => "cbs",
            Self::Ucs2 => "ucs2",
            Self::Gsm7 => "gsm7",
        }
    }
}

/// One way to read some octets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Reading {
    pub layer: Layer,
    /// Where it is known. Without it, a bare TPDU is taken as a DELIVER or a SUBMIT.
    pub direction: Option<Direction>,
    /// Where a bare TPDU came from.
    pub container: Container,
}

impl Reading {
    pub const fn new(layer: Layer, direction: Option<Direction>) -> Self {
        Self {
            layer,
            direction,
            container: Container::RpData,
        }
    }
}

/// What each layer gave, as far as it could be read.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stack<'a> {
    pub direction: Option<Direction>,
    pub cp: Option<cp::Partial<'a>>,
    pub rp: Option<rp::Partial<'a>>,
    pub modem: Option<modem::Message<'a>>,
    pub tp: Option<Result<tp::Tpdu<'a>, tp::Partial<'a>>>,
}

impl<'a> Stack<'a> {
    /// Reads every layer. MAP has its own entry, because one message holds several components.
    pub fn read(octets: &'a [u8], reading: Reading, observer: &mut impl Observer<'a>) -> Self {
        let mut stack = Self {
            direction: reading.direction,
            ..Self::default()
        };
        match reading.layer {
            Layer::Cp => stack.read_cp(octets, observer),
            Layer::Rp => stack.read_rp(octets, observer),
            Layer::Tpdu => stack.read_tpdu(octets, reading.container, observer),
            Layer::At => {
                stack.modem = modem::parse(octets, observer);
                if let Some(message) = stack.modem {
                    stack.read_tpdu(message.tpdu, reading.container, observer);
                }
            }
            Layer::Cbs => cbs::parse(octets, observer),
            Layer::Ucs2 => tp::bare::ucs2(octets, observer),
            Layer::Gsm7 => tp::bare::gsm7(octets, observer),
            Layer::Smpp => _ = super::smpp::parse(octets, None, observer),
            Layer::Map => {}
        }
        stack
    }

    fn read_cp(&mut self, octets: &'a [u8], observer: &mut impl Observer<'a>) {
        let message = cp::parse(octets, observer).inspect_err(|_| observer.cut_short());
        let partial = self
            .cp
            .insert(message.map_or_else(|partial| partial, Into::into));
        if let Some(rpdu) = partial.user_data.filter(|rpdu| !rpdu.is_empty()) {
            self.read_rp(rpdu, observer);
        }
    }

    fn read_rp(&mut self, octets: &'a [u8], observer: &mut impl Observer<'a>) {
        let message =
            rp::parse(octets, self.direction, observer).inspect_err(|_| observer.cut_short());
        let partial = *self
            .rp
            .insert(message.map_or_else(|partial| partial, Into::into));
        let Some((message_type, direction)) = partial.message_type() else {
            return;
        };
        self.direction.get_or_insert(direction);
        if let Some(tpdu) = partial.user_data.filter(|tpdu| !tpdu.is_empty()) {
            self.tp = Some(tp::parse(
                tpdu,
                direction,
                message_type.container(),
                observer,
            ));
        }
    }

    fn read_tpdu(&mut self, octets: &'a [u8], within: Container, observer: &mut impl Observer<'a>) {
        let direction = *self
            .direction
            .get_or_insert(tp::likely_direction(octets, within));
        self.tp = Some(tp::parse(octets, direction, within, observer));
    }
}
