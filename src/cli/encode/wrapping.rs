//! `--as`: a TPDU inside the layers below it, in one step.

use super::super::trace::values::named;
use super::super::{Failure, tell};
use super::output::{Format, Output, Scope};
use super::signalling::{data_body, require_centre};
use super::values;
use crate::Direction;
use crate::compose::json::Built;
use crate::compose::{Number, countable};
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::{Body, Container, Tpdu};
use crate::pdu::{cp, modem, rp};

#[derive(clap::Args)]
#[command(next_help_heading = "Wrapping")]
pub(super) struct Wrapping {
    /// Wrap it for a modem, in RP, or in RP and CP; each part gets the next reference and TI
    #[arg(long = "as", value_name = "LAYER", default_value = "tpdu", ignore_case = true,
          value_parser = named(&[Layer::Tpdu, Layer::At, Layer::Rp, Layer::Cp], Layer::name))]
    layer: Layer,
    /// The service centre's number
    #[arg(long, value_name = "NUMBER", value_parser = values::service_centre)]
    smsc: Option<Number>,
    /// The RP message reference, 0 to 255 [default: 0]
    #[arg(long = "ref", value_name = "N", value_parser = values::octet)]
    reference: Option<u8>,
    /// The transaction identifier, 0 to 6 [default: 0]
    #[arg(long, value_name = "N", value_parser = values::ti)]
    ti: Option<u8>,
    /// The TI flag [default: 0, and 1 for a report]
    #[arg(long, value_name = "0|1", value_parser = values::up_to::<1>)]
    ti_flag: Option<u8>,
}

impl Wrapping {
    /// `cause` is that of the RP-ERROR around a report.
    pub fn write<'a>(
        &self,
        bodies: impl IntoIterator<Item = Body<'a>>,
        cause: Option<u8>,
        output: &Output,
    ) -> Result<(), Failure> {
        let layer = if output.format == Format::At && self.layer == Layer::Tpdu {
            Layer::At
        } else {
            self.layer
        };
        if layer == Layer::Tpdu && self.smsc.is_some() {
            return Err(Failure::refused(
                "a TPDU has no place for --smsc: add --as at, --as rp or --as cp",
            ));
        }
        if self.reference.is_some() && !matches!(layer, Layer::Rp | Layer::Cp) {
            tell(
                "warning: --ref is the RP reference, and is ignored without --as rp or --as cp; TP-MR is --mr",
            );
        }
        if self.ti.or(self.ti_flag).is_some() && layer != Layer::Cp {
            tell("warning: --ti and --ti-flag are ignored without --as cp");
        }
        let pdus = bodies
            .into_iter()
            .zip(0..=u8::MAX)
            .map(|(body, index)| self.wrap(&body.into(), layer, index, cause, output));
        output.write(&pdus.collect::<Result<Vec<_>, _>>()?, Scope::Whole)
    }

    fn wrap(
        &self,
        tpdu: &Tpdu<'_>,
        layer: Layer,
        index: u8,
        cause: Option<u8>,
        output: &Output,
    ) -> Result<Built, Failure> {
        let (message_type, octets) = (tpdu.message_type(), tpdu.to_vec());
        let (direction, is_report) = (message_type.direction(), message_type.is_report());
        let container = match cause {
            _ if !is_report => Container::RpData,
            Some(_) => Container::RpError,
            None => Container::RpAck,
        };
        let octets = match layer {
            Layer::At if is_report => {
                return Err(Failure::refused(
                    "a modem takes a report as a bare TPDU, with AT+CNMA",
                ));
            }
            Layer::At => modem::Message {
                service_centre: self.smsc.as_ref().map(Number::address),
                tpdu: &octets,
            }
            .to_vec(),
            Layer::Rp => self.rpdu(direction, index, container, cause, &octets, output)?,
            Layer::Cp => {
                let rpdu = self.rpdu(direction, index, container, cause, &octets, output)?;
                let first = self.ti.unwrap_or(0);
                let ti = if index == 0 {
                    first
                } else {
                    (first + index % cp::RESERVED_TI) % cp::RESERVED_TI
                };
                let flag = self.ti_flag.map_or(is_report, |flag| flag == 1);
                cp::Message::new(ti, flag, cp::Body::Data(countable(&rpdu, "RPDU")?)).to_vec()
            }
            _ => octets,
        };
        Ok(Built {
            octets,
            reading: Reading {
                layer,
                direction: Some(direction),
                container,
            },
        })
    }

    fn rpdu(
        &self,
        direction: Direction,
        index: u8,
        container: Container,
        cause: Option<u8>,
        tpdu: &[u8],
        output: &Output,
    ) -> Result<Vec<u8>, Failure> {
        let tpdu = countable(tpdu, "TPDU")?;
        let body = match (container, cause) {
            (Container::RpData, _) => {
                require_centre(self.smsc.as_ref(), output)?;
                data_body(direction, self.smsc.as_ref(), tpdu)
            }
            (_, Some(cause)) => rp::Body::Error {
                cause,
                diagnostic: &[],
                user_data: Some(tpdu),
            },
            (_, None) => rp::Body::Ack {
                user_data: Some(tpdu),
            },
        };
        Ok(rp::Message::new(
            direction,
            self.reference.unwrap_or(0).wrapping_add(index),
            body,
        )
        .to_vec())
    }
}
