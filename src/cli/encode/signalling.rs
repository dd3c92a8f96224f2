//! The forms for CP and RP messages, and `reply`.

use super::super::decode::direction;
use super::super::{Failure, Status, tell};
use super::output::{Output, Scope, built};
use super::{input, values};
use crate::Direction;
use crate::compose::reply::{self, Answer};
use crate::compose::{self, Number, countable};
use crate::paste::{self, Hints};
use crate::pdu::observer::Silent;
use crate::pdu::stack::{Layer, Stack};
use crate::pdu::tp::{Body, Report, Timestamp, Tpdu};
use crate::pdu::{cp, rp};

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Transaction {
    /// The transaction identifier, 0 to 6
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::ti)]
    ti: u8,
    /// 0 from the side that opened the transaction, 1 from the other
    #[arg(long, value_name = "0|1", default_value = "0", value_parser = values::up_to::<1>)]
    ti_flag: u8,
}

impl Transaction {
    pub fn write(self, body: cp::Body<'_>, output: &Output) -> Result<(), Failure> {
        let octets = cp::Message::new(self.ti, self.ti_flag == 1, body).to_vec();
        output.write(&[built(Layer::Cp, octets)], Scope::OuterLayer)
    }
}

#[derive(clap::Args)]
pub(super) struct CpData {
    #[command(flatten)]
    transaction: Transaction,
    /// The RPDU [default: each line of standard input]
    #[arg(value_name = "HEX")]
    rpdus: Vec<String>,
}

impl CpData {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        input::for_each(&self.rpdus, "RPDU", |rpdu| {
            self.transaction
                .write(cp::Body::Data(countable(rpdu, "RPDU")?), output)
        })
    }
}

#[derive(clap::Args)]
pub(super) struct CpError {
    #[command(flatten)]
    pub transaction: Transaction,
    /// A number or a name, such as 17 or network-failure
    #[arg(long, value_parser = values::cp_cause)]
    pub cause: u8,
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct Reference {
    /// The RP message reference, 0 to 255
    #[arg(long = "ref", value_name = "N", default_value = "0", value_parser = values::octet)]
    pub reference: u8,
}

impl Reference {
    pub fn write(
        self,
        direction: Direction,
        body: rp::Body<'_>,
        output: &Output,
    ) -> Result<(), Failure> {
        let octets = rp::Message::new(direction, self.reference, body).to_vec();
        output.write(&[built(Layer::Rp, octets)], Scope::OuterLayer)
    }
}

#[derive(clap::Args)]
pub(super) struct RpData {
    /// `up` is from the phone, `down` to it [default: the way that the TPDU goes]
    #[arg(long = "dir", value_name = "DIR", ignore_case = true, value_parser = direction())]
    direction: Option<Direction>,
    #[command(flatten)]
    reference: Reference,
    /// The service centre's number
    #[arg(long, value_name = "NUMBER", value_parser = values::service_centre)]
    smsc: Option<Number>,
    /// The TPDU [default: each line of standard input]
    #[arg(value_name = "HEX")]
    tpdus: Vec<String>,
}

impl RpData {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        require_centre(self.smsc.as_ref(), output)?;
        input::for_each(&self.tpdus, "TPDU", |tpdu| {
            let detected = || {
                let reading = paste::detect(
                    tpdu,
                    Hints {
                        layer: Some(Layer::Tpdu),
                        ..Hints::default()
                    },
                )
                .reading;
                Stack::read(tpdu, reading, &mut Silent).direction
            };
            let direction = self.direction.or_else(detected).unwrap_or(Direction::Up);
            self.reference.write(
                direction,
                data_body(direction, self.smsc.as_ref(), countable(tpdu, "TPDU")?),
                output,
            )
        })
    }
}

pub(super) fn require_centre(centre: Option<&Number>, output: &Output) -> Result<(), Failure> {
    match centre {
        None if !output.force => Err(Failure::refused(
            "an RP-DATA names its service centre: give --smsc, or --force to leave it out",
        )),
        _ => Ok(()),
    }
}

pub(super) fn data_body<'a>(
    direction: Direction,
    centre: Option<&'a Number>,
    tpdu: &'a [u8],
) -> rp::Body<'a> {
    match centre {
        Some(centre) => rp::Message::data(direction, 0, centre.address(), tpdu).body,
        None => rp::Body::Data {
            originator: None,
            destination: None,
            user_data: tpdu,
        },
    }
}

#[derive(clap::Args)]
pub(super) struct RpAnswer {
    /// `up` is from the phone, `down` to it
    #[arg(long = "dir", value_name = "DIR", ignore_case = true, value_parser = direction())]
    direction: Direction,
    #[command(flatten)]
    reference: Reference,
    /// A report TPDU to go inside, or `-` for each line of standard input
    #[arg(value_name = "HEX")]
    reports: Vec<String>,
}

impl RpAnswer {
    /// An RP-ERROR if there is a cause with its diagnostic, otherwise an RP-ACK.
    pub fn run(&self, error: Option<(u8, &[u8])>, output: &Output) -> Result<Status, Failure> {
        let write = |user_data: Option<&[u8]>| {
            let body = match error {
                Some((cause, diagnostic)) => rp::Body::Error {
                    cause,
                    diagnostic,
                    user_data,
                },
                None => rp::Body::Ack { user_data },
            };
            self.reference.write(self.direction, body, output)
        };
        if self.reports.is_empty() {
            return write(None).map(|()| Status::Clean);
        }
        input::for_each(&self.reports, "report", |report| {
            write(Some(countable(report, "report")?))
        })
    }
}

#[derive(clap::Args)]
pub(super) struct RpError {
    #[command(flatten)]
    pub answer: RpAnswer,
    /// A number or a name, such as 22 or memory-capacity-exceeded
    #[arg(long, value_parser = values::rp_cause)]
    pub cause: u8,
    /// The diagnostic octet after the cause
    #[arg(long, value_name = "N", value_parser = values::octet)]
    pub diagnostic: Option<u8>,
}

#[derive(clap::Args)]
pub(super) struct Reply {
    /// Answer with RP-ERROR and this cause, by number or name
    #[arg(long, value_parser = values::rp_cause)]
    cause: Option<u8>,
    /// Put a report TPDU in the answer
    #[arg(long)]
    report: bool,
    /// Put a report with this TP-FCS in the RP-ERROR, by number or name
    #[arg(long, requires = "cause", value_name = "CAUSE", value_parser = values::failure_cause)]
    fcs: Option<u8>,
    /// TP-SCTS of an SMS-SUBMIT-REPORT [default: now]
    #[arg(long, value_parser = compose::parse_time)]
    time: Option<Timestamp>,
    /// The CP message or RPDU that was received [default: each line of standard input]
    #[arg(value_name = "HEX")]
    messages: Vec<String>,
}

impl Reply {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        input::for_each(&self.messages, "message", |octets| {
            self.answer(octets, output)
        })
    }

    fn answer(&self, octets: &[u8], output: &Output) -> Result<(), Failure> {
        let detected = paste::detect(octets, Hints::default());
        let (octets, layer) = (&octets[detected.range.clone()], detected.reading.layer);
        if !detected.is_recognised() || !matches!(layer, Layer::Cp | Layer::Rp) {
            return Err(Failure::refused(
                "reply takes a CP message or an RPDU; a TPDU has no reference to answer",
            ));
        }
        let request = Stack::read(octets, detected.reading, &mut Silent);
        let report = self.report(&request)?;
        let answer = Answer {
            cause: self.cause,
            report: report.as_deref(),
        };
        let answers = match layer {
            Layer::Cp => reply::to_cp(octets, answer),
            _ => reply::to_rp(octets, answer).into_iter().collect(),
        };
        if answers.is_empty() {
            tell("no answer is owed for this message");
        }
        let answers: Vec<_> = answers
            .into_iter()
            .map(|octets| built(layer, octets))
            .collect();
        output.write(&answers, Scope::Whole)
    }

    fn report(&self, request: &Stack<'_>) -> Result<Option<Vec<u8>>, Failure> {
        const UNSPECIFIED: u8 = 0xff;
        let failure_cause = self.cause.map(|_| self.fcs.unwrap_or(UNSPECIFIED));
        let body = match request.direction {
            _ if request.tp.is_none() || !(self.report || self.fcs.is_some()) => return Ok(None),
            Some(Direction::Up) => {
                let time = values::or_now(self.time).map_err(Failure::refused)?;
                Body::SubmitReport(Report::new(failure_cause, Some(time)))
            }
            _ => Body::DeliverReport(Report::new(failure_cause, None)),
        };
        Ok(Some(Tpdu::from(body).to_vec()))
    }
}
