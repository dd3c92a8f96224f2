//! The object `tp` to a TPDU.

use super::object::Object;
use super::user_data;
use crate::compose::content::Part;
use crate::compose::error::{Error, countable};
use crate::compose::number::Number;
use crate::pdu::address::AddressFields;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::{
    Body, Command, Container, Dcs, Deliver, Parameters, Report, StatusReport, Submit, Tpdu, Type,
    Validity, field,
};

pub(super) fn build(tp: &Object<'_>) -> Result<Built, Error> {
    let message_type = tp.required(
        &field::TYPE,
        tp.choice(field::TYPE.key, &Type::ALL, Type::name)?,
    )?;
    let parts = Parts::read(tp, message_type)?;
    let trailing = tp.octets(&field::TRAILING)?.unwrap_or_default();
    let mut tpdu = Tpdu {
        body: parts.body(tp, message_type)?,
        spare: tp.octet_or(&field::SPARE, 0)?,
        trailing: &trailing,
    };
    if tpdu.user_data().is_none() {
        tpdu.spare |= tp.placed(&field::UDHI)?;
    }
    let container = match tpdu.failure_cause() {
        _ if !message_type.is_report() => Container::RpData,
        Some(_) => Container::RpError,
        None => Container::RpAck,
    };
    let reading = Reading {
        layer: Layer::Tpdu,
        direction: Some(message_type.direction()),
        container,
    };
    Ok(Built {
        octets: tpdu.to_vec(),
        reading,
    })
}

/// A PDU, and how to read it back.
#[derive(Clone, Debug)]
pub(crate) struct Built {
    pub octets: Vec<u8>,
    pub reading: Reading,
}

/// The octets that a TPDU borrows.
struct Parts {
    address: Number,
    user_data: Option<Part>,
    command_data: Vec<u8>,
    indicator_extension: Vec<u8>,
}

impl Parts {
    fn read(tp: &Object<'_>, message_type: Type) -> Result<Self, Error> {
        let address =
            |fields: &'static AddressFields| tp.required(&fields.address, tp.address(fields)?);
        let is_message = matches!(message_type, Type::Deliver | Type::Submit);
        let has_user_data =
            is_message || (message_type != Type::Command && user_data::is_present(tp));
        Ok(Self {
            address: match message_type {
                Type::Deliver => address(&field::OA)?,
                Type::Submit | Type::Command => address(&field::DA)?,
                Type::StatusReport => address(&field::RA)?,
                Type::DeliverReport | Type::SubmitReport => Number::new("", 0)?,
            },
            user_data: has_user_data.then(|| user_data::build(tp)).transpose()?,
            command_data: tp.octets(&field::CD)?.unwrap_or_default(),
            indicator_extension: tp.octets(&field::PI_EXTENSION)?.unwrap_or_default(),
        })
    }

    fn body(&self, tp: &Object<'_>, message_type: Type) -> Result<Body<'_>, Error> {
        let (address, reference, pid) = (
            self.address.address(),
            tp.octet_or(&field::MR, 0)?,
            tp.octet_or(&field::PID, 0)?,
        );
        let user_data = self
            .user_data
            .as_ref()
            .map(Part::user_data)
            .unwrap_or_default();
        let timestamp = tp.time(&field::SCTS, &field::SCTS_RAW)?;
        let more_messages = tp.octet_or(&field::MMS, 1)? == 0;
        Ok(match message_type {
            Type::Deliver => Body::Deliver(Deliver {
                more_messages,
                loop_prevention: tp.flag(&field::LP)?,
                status_report: tp.flag(&field::SRI)?,
                reply_path: tp.flag(&field::RP)?,
                pid,
                ..Deliver::new(address, tp.required(&field::SCTS, timestamp)?, user_data)
            }),
            Type::Submit => Body::Submit(Submit {
                reject_duplicates: tp.flag(&field::RD)?,
                status_report: tp.flag(&field::SRR)?,
                reply_path: tp.flag(&field::RP)?,
                pid,
                validity: validity(tp)?,
                ..Submit::new(reference, address, user_data)
            }),
            Type::StatusReport => {
                let plain = StatusReport::new(
                    reference,
                    address,
                    tp.required(&field::SCTS, timestamp)?,
                    tp.octet_or(&field::ST, 0)?,
                );
                let parameters = self.parameters(tp)?;
                Body::StatusReport(StatusReport {
                    more_messages,
                    loop_prevention: tp.flag(&field::LP)?,
                    for_command: tp.flag(&field::SRQ)?,
                    discharge_time: tp
                        .time(&field::DT, &field::DT_RAW)?
                        .unwrap_or(plain.timestamp),
                    parameters: (tp.has(&field::PI) || parameters != Parameters::default())
                        .then_some(parameters),
                    ..plain
                })
            }
            Type::Command => Body::Command(Command {
                status_report: tp.flag(&field::SRR)?,
                has_header: tp.flag(&field::UDHI)?,
                reference,
                pid,
                command_type: tp.octet_or(&field::CT, 0)?,
                message_number: tp.octet_or(&field::MN, 0)?,
                destination: address,
                data: countable(&self.command_data, "command data")?,
            }),
            Type::DeliverReport => Body::DeliverReport(Report {
                parameters: Some(self.parameters(tp)?),
                ..Report::new(tp.octet(&field::FCS)?, None)
            }),
            Type::SubmitReport => {
                let (failure_cause, parameters) = (tp.octet(&field::FCS)?, self.parameters(tp)?);
                let goes_on = tp.has(&field::PI)
                    || timestamp.is_some()
                    || failure_cause.is_none()
                    || parameters != Parameters::default();
                Body::SubmitReport(Report {
                    failure_cause,
                    timestamp,
                    parameters: goes_on.then_some(parameters),
                })
            }
        })
    }

    fn parameters(&self, tp: &Object<'_>) -> Result<Parameters<'_>, Error> {
        let user_data = self.user_data.as_ref().map(Part::user_data);
        let needed = user_data
            .map(|data| data.dcs)
            .filter(|&dcs| dcs != Dcs::default());
        Ok(Parameters {
            reserved: tp.octet_or(&field::PI, 0)? & field::PI_RESERVED.mask,
            extension: &self.indicator_extension,
            pid: tp.octet(&field::PID)?,
            dcs: tp.octet(&field::DCS)?.map(Dcs).or(needed),
            user_data,
        })
    }
}

fn validity(tp: &Object<'_>) -> Result<Option<Validity>, Error> {
    let given = [
        tp.octet(&field::VP)?.map(Validity::Relative),
        tp.time(&field::VP_TIME, &field::VP_TIME_RAW)?
            .map(Validity::Absolute),
        tp.seven_octets(&field::VP_ENHANCED)?
            .map(Validity::Enhanced),
    ];
    let mut given = given.into_iter().flatten();
    match (given.next(), given.next()) {
        (validity, None) => Ok(validity),
        _ => Err(Error::new(
            "tp.vp, tp.vp_time and tp.vp_enhanced are three forms of one field: keep only one",
        )),
    }
}
