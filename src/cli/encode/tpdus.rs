//! The forms for the six TPDUs.

use super::super::{Failure, tell};
use super::content::ContentFlags;
use super::output::Output;
use super::values::{self, Hex, Period};
use super::wrapping::Wrapping;
use crate::Direction;
use crate::compose::{self, Number, Part, countable};
use crate::pdu::tp::{self, Body, Dcs, Parameters, Timestamp, Validity};

#[derive(clap::Args)]
pub(super) struct AddressType {
    /// The type of number [default: 1 after a +, 5 for a name, otherwise 0]
    #[arg(long, value_name = "N", value_parser = values::up_to::<7>)]
    ton: Option<u8>,
    /// The numbering plan [default: 1, and 0 for a name]
    #[arg(long, value_name = "N", value_parser = values::up_to::<15>)]
    npi: Option<u8>,
}

impl AddressType {
    fn number(&self, flag: &str, text: &str, output: &Output) -> Result<Number, Failure> {
        let refused =
            |cause: &dyn std::fmt::Display| Failure::refused(format_args!("{flag}: {cause}"));
        let number = Number::typed(text, self.ton, self.npi).map_err(|error| refused(&error))?;
        let address = number.address();
        match address.half_octets {
            _ if output.force => Ok(number),
            0 => Err(refused(
                &"the address is empty; --force builds it all the same",
            )),
            21.. if address.is_alphanumeric() => Err(refused(
                &"a name has at most 11 characters; --force builds it all the same",
            )),
            _ => Ok(number),
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Submit {
    /// The recipient, such as +447700900123
    #[arg(long, value_name = "NUMBER")]
    to: String,
    #[command(flatten)]
    address_type: AddressType,
    /// TP-MR; each further part takes the next
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::octet)]
    mr: u8,
    /// How long to keep trying: a duration such as 12h or 3d, or a date and time
    #[arg(long, value_name = "PERIOD", value_parser = values::period)]
    validity: Option<Period>,
    /// Send the duration in the enhanced format, which holds seconds
    #[arg(long, requires = "validity")]
    enhanced: bool,
    /// Ask for only one attempt to deliver, in the enhanced format
    #[arg(long)]
    single_shot: bool,
    /// Ask for a status report (TP-SRR)
    #[arg(long, alias = "srr")]
    status_report: bool,
    /// Have the service centre reject a duplicate (TP-RD)
    #[arg(long, alias = "rd")]
    reject_duplicates: bool,
    /// Offer a reply path (TP-RP)
    #[arg(long)]
    reply_path: bool,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    wrapping: Wrapping,
}

impl Submit {
    pub fn run(&self, output: &Output) -> Result<(), Failure> {
        let (to, validity) = (
            self.address_type.number("--to", &self.to, output)?,
            self.validity()?,
        );
        let parts = self.content.parts()?;
        let bodies = parts.iter().zip(0..=u8::MAX).map(|(part, index)| {
            Body::Submit(tp::Submit {
                reject_duplicates: self.reject_duplicates,
                status_report: self.status_report,
                reply_path: self.reply_path,
                pid: self.content.pid.unwrap_or(0),
                validity,
                ..tp::Submit::new(self.mr.wrapping_add(index), to.address(), part.user_data())
            })
        });
        self.wrapping.write(bodies, None, output)
    }

    fn validity(&self) -> Result<Option<Validity>, Failure> {
        let refused = |cause| Failure::refused(format_args!("--validity: {cause}"));
        Ok(Some(match (self.validity, self.enhanced || self.single_shot) {
            (None, false) => return Ok(None),
            (None, true) => Validity::SINGLE_SHOT,
            (Some(Period::Until(time)), false) => Validity::Absolute(time),
            (Some(Period::Until(_)), true) => return Err(refused("the enhanced format takes a duration, not a date")),
            (Some(Period::Seconds(seconds)), true) => Validity::enhanced(seconds, self.single_shot)
                .ok_or_else(|| refused("the enhanced format takes less than 100 hours, or whole days up to 30, or whole weeks up to 63"))?,
            (Some(Period::Seconds(seconds)), false) => {
                let relative = Validity::at_least(seconds).ok_or_else(|| refused("a duration takes 5 minutes to 63 weeks; for more, give a date"))?;
                if let Some(rounded) = relative.seconds().filter(|&rounded| rounded != seconds) {
                    tell(format_args!("the validity is rounded up to {}; --enhanced has finer steps", tp::period_in_words(rounded.into())));
                }
                relative
            }
        }))
    }
}

// The flags that a service centre sets on what it sends.
#[derive(clap::Args)]
pub(super) struct FromCentre {
    /// TP-SCTS, such as 2024-03-05T06:07:08+01:00 [default: now]
    #[arg(long, value_parser = compose::parse_time)]
    time: Option<Timestamp>,
    /// Say that more messages are waiting (TP-MMS 0)
    #[arg(long, alias = "more")]
    more_messages: bool,
    /// Mark it as forwarded or spawned (TP-LP)
    #[arg(long)]
    loop_prevention: bool,
}

#[derive(clap::Args)]
pub(super) struct Deliver {
    /// The sender: a number, or a name of up to 11 characters
    #[arg(long, value_name = "NUMBER|NAME")]
    from: String,
    #[command(flatten)]
    address_type: AddressType,
    #[command(flatten)]
    centre: FromCentre,
    /// Say that the sender will get a status report (TP-SRI)
    #[arg(long, alias = "sri")]
    status_report: bool,
    /// Offer a reply path (TP-RP)
    #[arg(long)]
    reply_path: bool,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    wrapping: Wrapping,
}

impl Deliver {
    pub fn run(&self, output: &Output) -> Result<(), Failure> {
        let from = self.address_type.number("--from", &self.from, output)?;
        let (time, parts) = (
            values::or_now(self.centre.time).map_err(Failure::refused)?,
            self.content.parts()?,
        );
        let bodies = parts.iter().map(|part| {
            Body::Deliver(tp::Deliver {
                more_messages: self.centre.more_messages,
                loop_prevention: self.centre.loop_prevention,
                status_report: self.status_report,
                reply_path: self.reply_path,
                pid: self.content.pid.unwrap_or(0),
                ..tp::Deliver::new(from.address(), time, part.user_data())
            })
        });
        self.wrapping.write(bodies, None, output)
    }
}

fn parameters<'a>(
    content: &ContentFlags,
    (dcs, part): &'a (Option<Dcs>, Option<Part>),
) -> Parameters<'a> {
    Parameters {
        pid: content.pid,
        dcs: *dcs,
        user_data: part.as_ref().map(Part::user_data),
        ..Parameters::default()
    }
}

#[derive(clap::Args)]
pub(super) struct StatusReport {
    /// The recipient of the message that it is about (TP-RA)
    #[arg(long, visible_alias = "to", value_name = "NUMBER")]
    recipient: String,
    #[command(flatten)]
    address_type: AddressType,
    /// TP-MR of that message
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::octet)]
    mr: u8,
    /// TP-ST: a number or a name, such as 0x46 or expired
    #[arg(long, alias = "st", default_value = "delivered", value_parser = values::status)]
    status: u8,
    #[command(flatten)]
    centre: FromCentre,
    /// TP-DT: when it got this status [default: the same as --time]
    #[arg(long, value_name = "TIME", value_parser = compose::parse_time)]
    discharge_time: Option<Timestamp>,
    /// It answers an SMS-COMMAND (TP-SRQ)
    #[arg(long)]
    for_command: bool,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    wrapping: Wrapping,
}

impl StatusReport {
    pub fn run(&self, output: &Output) -> Result<(), Failure> {
        let recipient = self
            .address_type
            .number("--recipient", &self.recipient, output)?;
        let (time, optional) = (
            values::or_now(self.centre.time).map_err(Failure::refused)?,
            self.content.optional()?,
        );
        let report = tp::StatusReport {
            more_messages: self.centre.more_messages,
            loop_prevention: self.centre.loop_prevention,
            for_command: self.for_command,
            discharge_time: self.discharge_time.unwrap_or(time),
            parameters: Some(parameters(&self.content, &optional))
                .filter(|given| *given != Parameters::default()),
            ..tp::StatusReport::new(self.mr, recipient.address(), time, self.status)
        };
        self.wrapping
            .write([Body::StatusReport(report)], None, output)
    }
}

#[derive(clap::Args)]
pub(super) struct Command {
    /// The recipient of the earlier message
    #[arg(long, value_name = "NUMBER")]
    to: String,
    #[command(flatten)]
    address_type: AddressType,
    /// TP-CT: a number, or enquiry, cancel, delete or enable
    #[arg(long = "type", alias = "ct", value_name = "TYPE", default_value = "enquiry", value_parser = values::command)]
    command_type: u8,
    /// TP-MN: the TP-MR of the earlier message
    #[arg(long, alias = "mn", value_name = "N", default_value = "0", value_parser = values::octet)]
    message_number: u8,
    /// TP-MR of the command itself
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::octet)]
    mr: u8,
    /// TP-PID of the earlier message
    #[arg(long, value_name = "N", default_value = "0", value_parser = values::octet)]
    pid: u8,
    /// Ask for a status report (TP-SRR), as an enquiry always does
    #[arg(long, alias = "srr")]
    status_report: bool,
    /// TP-CD
    #[arg(long, value_name = "HEX", value_parser = values::hex)]
    data: Option<Hex>,
    /// The data starts with a header (TP-UDHI)
    #[arg(long, requires = "data")]
    has_header: bool,
    #[command(flatten)]
    wrapping: Wrapping,
}

impl Command {
    pub fn run(&self, output: &Output) -> Result<(), Failure> {
        const ENQUIRY: u8 = 0;
        const MAX_DATA: usize = 156;
        let to = self.address_type.number("--to", &self.to, output)?;
        let data = countable(
            self.data.as_ref().map_or(&[], |data| &data.0),
            "command data",
        )?;
        if data.len() > MAX_DATA && !output.force {
            return Err(Failure::refused(format_args!(
                "--data takes at most {MAX_DATA} octets; --force builds it all the same"
            )));
        }
        let command = tp::Command {
            // TS 23.040 9.2.3.19
            status_report: self.status_report || self.command_type == ENQUIRY,
            has_header: self.has_header,
            reference: self.mr,
            pid: self.pid,
            command_type: self.command_type,
            message_number: self.message_number,
            destination: to.address(),
            data,
        };
        self.wrapping.write([Body::Command(command)], None, output)
    }
}

#[derive(clap::Args)]
pub(super) struct Report {
    /// TP-FCS, by number or name, which makes it the report of an RP-ERROR
    #[arg(long, value_name = "CAUSE", value_parser = values::failure_cause)]
    fcs: Option<u8>,
    /// The cause of that RP-ERROR [default: 22 or 111 from a phone, 21 from the network]
    #[arg(long, requires = "fcs", value_parser = values::rp_cause)]
    cause: Option<u8>,
    #[command(flatten)]
    content: ContentFlags,
    #[command(flatten)]
    wrapping: Wrapping,
}

#[derive(clap::Args)]
pub(super) struct SubmitReport {
    /// TP-SCTS, such as 2024-03-05T06:07:08+01:00 [default: now]
    #[arg(long, value_parser = compose::parse_time)]
    pub time: Option<Timestamp>,
    #[command(flatten)]
    pub report: Report,
}

impl Report {
    /// An SMS-SUBMIT-REPORT goes down and has the time stamp; an SMS-DELIVER-REPORT goes up.
    pub fn run(
        &self,
        direction: Direction,
        time: Option<Timestamp>,
        output: &Output,
    ) -> Result<(), Failure> {
        let optional = self.content.optional()?;
        let report = tp::Report {
            parameters: Some(parameters(&self.content, &optional)),
            ..tp::Report::new(self.fcs, time)
        };
        let (body, usual_cause) = match (direction, self.fcs) {
            (Direction::Down, _) => (Body::SubmitReport(report), 21),
            // The SIM or the phone is full.
            (Direction::Up, Some(0xd0 | 0xd3)) => (Body::DeliverReport(report), 22),
            (Direction::Up, _) => (Body::DeliverReport(report), 111),
        };
        self.wrapping.write(
            [body],
            self.fcs.map(|_| self.cause.unwrap_or(usual_cause)),
            output,
        )
    }
}
