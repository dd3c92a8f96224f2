//! Octets to the three TPDUs whose last fields TP-PI announces.

use super::parse::{Parser, fits, is_padding, is_set};
use super::{
    Body, Container, Parameters, Report, StatusReport, Timestamp, Type, UserData, codes, field,
};
use crate::Rule;
use crate::pdu::observer::Observer;

impl<'a, O: Observer<'a>> Parser<'a, '_, O> {
    /// 9.2.2.3
    pub fn status_report(&mut self, first: u8) -> Option<StatusReport<'a>> {
        let mut report = StatusReport {
            more_messages: !is_set(&field::MMS, first),
            loop_prevention: is_set(&field::LP, first),
            for_command: is_set(&field::SRQ, first),
            reference: self.reference()?,
            recipient: self.address(&field::RA)?,
            timestamp: Timestamp::read(&mut self.reader, &field::SCTS, &field::SCTS_RAW)?,
            discharge_time: Timestamp::read(&mut self.reader, &field::DT, &field::DT_RAW)?,
            status: self.code(&field::ST, codes::status_is_reserved)?,
            parameters: None,
        };
        if !is_padding(self.reader.rest) {
            let indicator = self.indicator()?;
            report.parameters = Some(self.parameters(indicator, first)?);
        }
        Some(report)
    }

    /// 9.2.2.1a, 9.2.2.2a. Nothing in a report says whether it has TP-FCS, so one in the form of
    /// the other container is told by which layout fits.
    pub fn report(&mut self, kind: Type, first: u8, container: Container) -> Option<Report<'a>> {
        let (rest, in_error) = (self.reader.rest, container == Container::RpError);
        let fits = |with_cause| fits(rest, |trial| trial.report_form(kind, first, with_cause));
        let other_form = match rest.first() {
            Some(0..0x80) if in_error => fits(false) && !fits(true),
            Some(0x80..0x88) if !in_error => fits(true) && !fits(false),
            Some(0x88..) if !in_error => fits(true),
            _ => false,
        };
        if other_form {
            let fault = if in_error {
                "an RP-ERROR has no TP-FCS"
            } else {
                "an RP-ACK has a TP-FCS"
            };
            let observer = &mut *self.reader.observer;
            observer.raise(
                Rule::TP_REPORT_FORM,
                &field::FCS,
                rest,
                format_args!("the report in {fault}"),
            );
        }
        self.report_form(kind, first, in_error != other_form)
    }

    fn report_form(&mut self, kind: Type, first: u8, with_cause: bool) -> Option<Report<'a>> {
        let mut report = Report::default();
        if with_cause {
            report.failure_cause = Some(self.failure_cause()?);
        }
        let is_submit_report = kind == Type::SubmitReport;
        // Phase 2 ended the report after TP-FCS.
        if !(is_submit_report && with_cause && self.reader.rest.is_empty()) {
            let indicator = self.indicator()?;
            if is_submit_report && !self.reader.rest.is_empty() {
                report.timestamp = Some(Timestamp::read(
                    &mut self.reader,
                    &field::SCTS,
                    &field::SCTS_RAW,
                )?);
            }
            report.parameters = Some(self.parameters(indicator, first)?);
        }
        if is_submit_report && report.timestamp.is_none() {
            let text = format_args!("the SMS-SUBMIT-REPORT has no TP-SCTS");
            self.reader
                .observer
                .raise(Rule::TP_REPORT_FORM, &field::SCTS, self.reader.rest, text);
        }
        Some(report)
    }

    /// 9.2.3.22
    fn failure_cause(&mut self) -> Option<u8> {
        let start = self.reader.rest;
        let cause = self.reader.number(&field::FCS)?;
        self.partial.failure_cause = Some(cause);
        if cause < 0x80 {
            self.reader.observer.raise(
                Rule::TP_REPORT_FORM,
                &field::FCS,
                start,
                format_args!("TP-FCS {cause:#04x} is reserved; the causes start at 0x80"),
            );
        }
        Some(cause)
    }

    /// 9.2.3.27: the first octet of TP-PI, and the further ones.
    fn indicator(&mut self) -> Option<(u8, &'a [u8])> {
        let start = self.reader.rest;
        let first = self.reader.octet(&field::PI)?;
        let observer = &mut *self.reader.observer;
        observer.open(&field::PI, &start[..1], (*first).into());
        for part in [
            &field::PI_MORE,
            &field::PI_RESERVED,
            &field::PI_UDL,
            &field::PI_DCS,
            &field::PI_PID,
        ] {
            observer.bits(part, first);
        }
        observer.close(&field::PI);
        let (further, mut last) = (self.reader.rest, first);
        while last & 0x80 != 0 {
            last = self.reader.octet(&field::PI_EXTENSION)?;
        }
        let extension = self.reader.since(further);
        self.reader.observer.octets(&field::PI_EXTENSION, extension);
        if has_reserved_bits(*first, extension) {
            let text = format_args!("TP-PI has reserved bits set; what they announce is ignored");
            self.reader
                .observer
                .raise(Rule::TP_RESERVED_VALUE, &field::PI, start, text);
        }
        Some((*first, extension))
    }

    fn parameters(
        &mut self,
        (bits, extension): (u8, &'a [u8]),
        first: u8,
    ) -> Option<Parameters<'a>> {
        let mut parameters = Parameters {
            reserved: bits & field::PI_RESERVED.mask,
            extension,
            ..Parameters::default()
        };
        if is_set(&field::PI_PID, bits) {
            parameters.pid = Some(self.pid()?);
        }
        if is_set(&field::PI_DCS, bits) {
            parameters.dcs = Some(self.dcs()?);
        }
        if is_set(&field::PI_UDL, bits) {
            let (dcs, has_header) = (
                parameters.dcs.unwrap_or_default(),
                is_set(&field::UDHI, first),
            );
            parameters.user_data = Some(UserData::read(&mut self.reader, dcs, has_header, false)?);
        }
        Some(parameters)
    }
}

fn has_reserved_bits(first: u8, extension: &[u8]) -> bool {
    is_set(&field::PI_RESERVED, first) || extension.iter().any(|octet| octet & 0x7f != 0)
}

/// Whether a reserved bit of TP-PI accounts for octets after the user data.
pub(super) fn announces_more(body: &Body<'_>) -> bool {
    let parameters = match body {
        Body::StatusReport(report) => report.parameters,
        Body::DeliverReport(report) | Body::SubmitReport(report) => report.parameters,
        _ => None,
    };
    parameters
        .is_some_and(|parameters| has_reserved_bits(parameters.reserved, parameters.extension))
}
