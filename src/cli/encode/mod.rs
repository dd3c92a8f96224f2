//! `smstrace encode`.

mod content;
mod input;
mod json;
mod map;
mod objects;
mod output;
mod signalling;
mod smpp;
mod tpdus;
mod values;
mod wrapping;

use self::output::Output;
use super::{Failure, Status};
use crate::pdu::{cp, rp};
use crate::{Direction, compose};

const EXAMPLES: &str = "Examples:
  smstrace encode submit --to +447700900123 --text Hello
  smstrace encode submit --to +447700900123 --text Hello --as cp --smsc +15555550100
  smstrace encode rp-error --dir up --ref 42 --cause memory | smstrace encode cp-data --ti-flag 1
  smstrace encode reply 0901020608";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES, subcommand_value_name = "FORM", subcommand_help_heading = "Forms")]
pub(super) struct Args {
    #[command(subcommand)]
    form: Form,
    #[command(flatten)]
    output: Output,
}

// Only the chosen form's flags are set up, which keeps the start quick.
#[derive(clap::Subcommand)]
#[command(defer = true)]
enum Form {
    /// An SMS-SUBMIT: a message from a phone
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode submit --to +447700900123 --mr 7 --text Hello
  smstrace encode submit --to +447700900123 --text Hello --flash --validity 12h --format at
  smstrace encode submit --to +447700900123 --data 0106 --port 2948:9200 --as rp --smsc +15555550100"
    )]
    Submit(Box<tpdus::Submit>),
    /// An SMS-DELIVER: a message to a phone
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode deliver --from Example --time 2024-03-05T06:07:08+01:00 --text Hello
  smstrace encode deliver --from +447700900123 --text Hello --as cp --smsc +15555550100"
    )]
    Deliver(Box<tpdus::Deliver>),
    /// An SMS-STATUS-REPORT: what became of a message
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode status-report --recipient +447700900123 --mr 7 --status expired"
    )]
    StatusReport(Box<tpdus::StatusReport>),
    /// An SMS-COMMAND: an operation on an earlier message
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode command --to +447700900123 --type delete --message-number 7"
    )]
    Command(Box<tpdus::Command>),
    /// An SMS-DELIVER-REPORT: a phone's report, for an RP-ACK or RP-ERROR
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode deliver-report --fcs memory --as rp --ref 42"
    )]
    DeliverReport(Box<tpdus::Report>),
    /// An SMS-SUBMIT-REPORT: the network's report, for an RP-ACK or RP-ERROR
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode submit-report --time 2024-03-05T06:07:08Z --as rp --ref 5"
    )]
    SubmitReport(Box<tpdus::SubmitReport>),
    /// An RP-DATA around a TPDU
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode rp-data --dir up --ref 5 --smsc +15555550100 01070c91447700091032000005c8329bfd06"
    )]
    RpData(signalling::RpData),
    /// An RP-ACK
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode rp-ack --dir down --ref 5
  smstrace encode deliver-report | smstrace encode rp-ack --dir up --ref 42 -"
    )]
    RpAck(signalling::RpAnswer),
    /// An RP-ERROR
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode rp-error --dir up --ref 42 --cause 22"
    )]
    RpError(signalling::RpError),
    /// An RP-SMMA: the phone has memory again
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode rp-smma --ref 8"
    )]
    RpSmma(signalling::Reference),
    /// A CP-DATA around an RPDU
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode rp-smma --ref 8 | smstrace encode cp-data --ti 0 --ti-flag 0"
    )]
    CpData(signalling::CpData),
    /// A CP-ACK
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode cp-ack --ti 3 --ti-flag 1"
    )]
    CpAck(signalling::Transaction),
    /// A CP-ERROR
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode cp-error --ti 0 --ti-flag 1 --cause 81"
    )]
    CpError(signalling::CpError),
    /// What the peer owes for a message: CP-ACK, then the RP answer
    #[command(
        allow_negative_numbers = true,
        after_help = "Examples:
  smstrace encode reply 0901020608
  smstrace encode reply --cause congestion 0901020608"
    )]
    Reply(signalling::Reply),
    #[command(flatten)]
    Map(map::Form),
    #[command(flatten)]
    Smpp(smpp::Form),
    /// The inverse of `decode --json`
    #[command(after_help = r#"Examples:
  smstrace decode --json 0901020608 | smstrace encode json
  smstrace encode json '{"dir":"down","rp":{"type":"RP-ACK","ref":5}}'"#)]
    Json(json::Json),
}

impl From<compose::Error> for Failure {
    fn from(error: compose::Error) -> Self {
        Self::refused(error)
    }
}

pub(super) fn run(Args { form, output }: Args) -> Result<Status, Failure> {
    let output = &output;
    match form {
        Form::Submit(submit) => submit.run(output)?,
        Form::Deliver(deliver) => deliver.run(output)?,
        Form::StatusReport(report) => report.run(output)?,
        Form::Command(command) => command.run(output)?,
        Form::DeliverReport(report) => report.run(Direction::Up, None, output)?,
        Form::SubmitReport(form) => {
            let time = values::or_now(form.time).map_err(Failure::refused)?;
            form.report.run(Direction::Down, Some(time), output)?;
        }
        Form::RpData(data) => return data.run(output),
        Form::RpAck(ack) => return ack.run(None, output),
        Form::RpError(error) => {
            return error
                .answer
                .run(Some((error.cause, error.diagnostic.as_slice())), output);
        }
        Form::RpSmma(reference) => reference.write(Direction::Up, rp::Body::Smma, output)?,
        Form::CpData(data) => return data.run(output),
        Form::CpAck(transaction) => transaction.write(cp::Body::Ack, output)?,
        Form::CpError(error) => error
            .transaction
            .write(cp::Body::Error(error.cause), output)?,
        Form::Reply(reply) => return reply.run(output),
        Form::Map(form) => return form.run(output),
        Form::Smpp(form) => form.run(output)?,
        Form::Json(json) => return json.run(output),
    }
    Ok(Status::Clean)
}
