//! TPDUs to octets.

use super::field::{LP, MMS, RD, RP, SRI, SRQ, SRR, UDHI, VPF};
use super::{Body, Parameters, Timestamp, Tpdu, UserData};
use crate::pdu::address::Form;
use crate::pdu::combinator::emit_with_length;
use crate::pdu::field::Field;

impl Tpdu<'_> {
    /// Appends the octets as the values stand, legal or not.
    pub fn emit(&self, out: &mut Vec<u8>) {
        out.push(self.first_octet() | self.spare);
        match &self.body {
            Body::Deliver(deliver) => {
                deliver.originator.emit(Form::Tp, out);
                out.extend([deliver.pid, deliver.user_data.dcs.0]);
                out.extend(deliver.timestamp.0);
                emit_user_data(&deliver.user_data, out);
            }
            Body::Submit(submit) => {
                out.push(submit.reference);
                submit.destination.emit(Form::Tp, out);
                out.extend([submit.pid, submit.user_data.dcs.0]);
                out.extend(
                    submit
                        .validity
                        .iter()
                        .flat_map(|validity| validity.octets()),
                );
                emit_user_data(&submit.user_data, out);
            }
            Body::StatusReport(report) => {
                out.push(report.reference);
                report.recipient.emit(Form::Tp, out);
                out.extend(report.timestamp.0);
                out.extend(report.discharge_time.0);
                out.push(report.status);
                emit_parameters(report.parameters, None, out);
            }
            Body::Command(command) => {
                out.extend([
                    command.reference,
                    command.pid,
                    command.command_type,
                    command.message_number,
                ]);
                command.destination.emit(Form::Tp, out);
                emit_with_length(command.data, out);
            }
            Body::DeliverReport(report) | Body::SubmitReport(report) => {
                out.extend(report.failure_cause);
                emit_parameters(report.parameters, report.timestamp, out);
            }
        }
        out.extend_from_slice(self.trailing);
    }

    /// The octets that [`emit`](Self::emit) appends.
    pub fn to_vec(&self) -> Vec<u8> {
        let mut out = Vec::new();
        self.emit(&mut out);
        out
    }

    /// The bits of the first octet that the body accounts for.
    pub(super) fn first_octet(&self) -> u8 {
        let bit = |field: &Field, set: bool| field.place(set.into());
        let flags = match &self.body {
            Body::Deliver(deliver) => {
                bit(&MMS, !deliver.more_messages)
                    | bit(&LP, deliver.loop_prevention)
                    | bit(&SRI, deliver.status_report)
                    | bit(&RP, deliver.reply_path)
            }
            Body::Submit(submit) => {
                bit(&RD, submit.reject_duplicates)
                    | bit(&SRR, submit.status_report)
                    | bit(&RP, submit.reply_path)
                    | VPF.place(submit.validity.map_or(0, |validity| validity.format()))
            }
            Body::StatusReport(report) => {
                bit(&MMS, !report.more_messages)
                    | bit(&LP, report.loop_prevention)
                    | bit(&SRQ, report.for_command)
            }
            Body::Command(command) => {
                bit(&SRR, command.status_report) | bit(&UDHI, command.has_header)
            }
            Body::DeliverReport(_) | Body::SubmitReport(_) => 0,
        };
        let has_header = self.user_data().is_some_and(|data| data.has_header);
        self.message_type().mti() | flags | bit(&UDHI, has_header)
    }
}

fn emit_user_data(data: &UserData<'_>, out: &mut Vec<u8>) {
    out.push(data.length);
    out.extend_from_slice(data.octets);
}

fn emit_parameters(parameters: Option<Parameters<'_>>, time: Option<Timestamp>, out: &mut Vec<u8>) {
    let Some(parameters) = parameters else {
        return;
    };
    out.push(
        u8::from(!parameters.extension.is_empty()) << 7
            | parameters.reserved & 0x78
            | u8::from(parameters.user_data.is_some()) << 2
            | u8::from(parameters.dcs.is_some()) << 1
            | u8::from(parameters.pid.is_some()),
    );
    out.extend_from_slice(parameters.extension);
    out.extend(time.iter().flat_map(|time| time.0));
    out.extend(parameters.pid);
    out.extend(parameters.dcs.map(|dcs| dcs.0));
    if let Some(data) = &parameters.user_data {
        emit_user_data(data, out);
    }
}
