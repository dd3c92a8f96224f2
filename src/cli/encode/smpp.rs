//! The forms of `encode` for SMPP.

use super::content::ContentFlags;
use super::output::{Output, Scope, built};
use super::values::{self, Hex, Period};
use crate::base::time::Time;
use crate::cli::status::Failure;
use crate::cli::trace::values::named;
use crate::compose::smpp::{Smpp, absolute_time, relative_time};
use crate::pdu::alphabet::Charset;
use crate::pdu::smpp::codes::tag;
use crate::pdu::smpp::{Command, Status};
use crate::pdu::stack::Layer;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(super) enum Form {
    /// An SMPP bind: an application logs in to a service centre
    #[command(after_help = "Examples:
  smstrace encode smpp-bind --system-id shop --password secret --mode transmitter")]
    SmppBind(Box<Bind>),
    /// An SMPP submit_sm: a message from an application
    #[command(after_help = "Examples:
  smstrace encode smpp-submit --from Shop --to +447700900123 --text Hello --receipt always
  smstrace encode smpp-submit --from Shop --to +447700900123 --text Olé --data-coding 3")]
    SmppSubmit(Box<Message>),
    /// An SMPP deliver_sm: a message to an application
    #[command(after_help = "Examples:
  smstrace encode smpp-deliver --from +447700900123 --to 80100 --text STOP")]
    SmppDeliver(Box<Message>),
    /// An SMPP deliver_sm with a delivery receipt
    #[command(after_help = "Examples:
  smstrace encode smpp-receipt --from +447700900123 --to Shop --id 4f2a --stat UNDELIV --err 027")]
    SmppReceipt(Box<Receipt>),
    /// Any other SMPP PDU, such as an answer or enquire_link
    #[command(after_help = "Examples:
  smstrace encode smpp enquire_link --sequence 9
  smstrace encode smpp submit_sm_resp --sequence 2 --id 4f2a
  smstrace encode smpp submit_sm_resp --sequence 3 --status throttled")]
    Smpp(Box<Other>),
}

#[derive(clap::Args)]
struct Common {
    /// sequence_number; further parts count up from it
    #[arg(long, value_name = "N", default_value_t = 1)]
    sequence: u32,
    /// Add a TLV, such as 0x0204:0007
    #[arg(long = "tlv", value_name = "TAG:HEX", value_parser = tlv)]
    tlvs: Vec<(u16, Hex)>,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Mode {
    Transceiver,
    Transmitter,
    Receiver,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Version {
    #[value(name = "3.3")]
    V33 = 0x33,
    #[value(name = "3.4")]
    V34 = 0x34,
    #[value(name = "5.0")]
    V50 = 0x50,
}

#[derive(clap::Args)]
pub(super) struct Bind {
    /// The application's account
    #[arg(long, value_name = "NAME")]
    system_id: String,
    /// Its password
    #[arg(long, allow_hyphen_values = true)]
    password: Option<String>,
    /// system_type, where the centre asks for one
    #[arg(long, value_name = "NAME")]
    system_type: Option<String>,
    /// Whether it will submit, receive, or both
    #[arg(long, default_value = "transceiver", ignore_case = true)]
    mode: Mode,
    /// The version of SMPP
    #[arg(long, value_name = "VERSION", default_value = "3.4")]
    interface_version: Version,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
struct Addresses {
    /// The sender: a number, with + if it is international, or a name
    #[arg(
        long,
        value_name = "ADDRESS",
        default_value = "",
        hide_default_value = true
    )]
    from: String,
    /// The recipient
    #[arg(long, value_name = "ADDRESS")]
    to: String,
}

/// In the order of the values of registered_delivery.
#[derive(Clone, Copy, clap::ValueEnum)]
enum Wanted {
    Never,
    Always,
    OnFailure,
    OnSuccess,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Split {
    /// Parts with a concatenation header
    Header,
    /// Parts with the SAR TLVs
    Sar,
    /// One PDU with message_payload
    Payload,
}

#[derive(clap::Args)]
pub(super) struct Message {
    #[command(flatten)]
    addresses: Addresses,
    /// When to ask for a receipt
    #[arg(long, value_name = "WHEN", default_value = "never", default_missing_value = "always", num_args = 0..=1)]
    receipt: Wanted,
    /// How long the centre is to try: a duration such as 12h, or a date and time
    #[arg(long, value_name = "PERIOD", value_parser = values::period)]
    validity: Option<Period>,
    /// How to send a long message
    #[arg(long, value_name = "HOW", default_value = "header")]
    split: Split,
    /// Write the text in this data_coding, such as 3 for Latin-1 [default: 0, or 8 if the text needs it]
    #[arg(long, value_name = "N", value_parser = values::octet)]
    data_coding: Option<u8>,
    /// What data_coding 0 means to the centre [default: gsm7]
    #[arg(long, value_name = "ALPHABET", ignore_case = true, value_parser = named(&Charset::DEFAULTS, Charset::name))]
    smpp_alphabet: Option<Charset>,
    #[command(flatten)]
    common: Common,
    #[command(flatten)]
    content: ContentFlags,
}

#[derive(clap::Args)]
pub(super) struct Receipt {
    #[command(flatten)]
    addresses: Addresses,
    /// The message_id that the centre gave the submit
    #[arg(long)]
    id: String,
    /// The state, such as DELIVRD, UNDELIV, EXPIRED or REJECTD
    #[arg(long, value_name = "STATE", default_value = "DELIVRD")]
    stat: String,
    /// The centre's error code
    #[arg(long, value_name = "CODE", default_value = "000")]
    err: String,
    /// The submit date and the done date [default: now]
    #[arg(long, value_parser = crate::compose::parse_time)]
    time: Option<crate::pdu::tp::Timestamp>,
    /// Leave out receipted_message_id and message_state, as version 3.3 does
    #[arg(long)]
    text_only: bool,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
pub(super) struct Other {
    /// Its name in the specification
    #[arg(value_parser = command)]
    command: Command,
    /// command_status: a number, or a name from `smstrace explain smpp-status`
    #[arg(long, default_value = "0", value_parser = |text: &str| text.parse::<Status>())]
    status: Status,
    /// message_id; in the answer to a bind, system_id
    #[arg(long)]
    id: Option<String>,
    #[command(flatten)]
    common: Common,
}

fn command(name: &str) -> Result<Command, String> {
    Command::named(&name.replace('-', "_")).ok_or_else(|| {
        format!(
            "it takes one of {}",
            Command::names().collect::<Vec<_>>().join(", ")
        )
    })
}

fn tlv(text: &str) -> Result<(u16, Hex), String> {
    let (tag, data) = text.split_once(':').unwrap_or((text, ""));
    Ok((values::wide(tag)?, values::hex(data)?))
}

impl Form {
    pub fn run(&self, output: &Output) -> Result<(), Failure> {
        let pdus = match self {
            Self::SmppBind(bind) => vec![bind.pdu()],
            Self::SmppSubmit(message) => message.pdus(Command::SUBMIT)?,
            Self::SmppDeliver(message) => message.pdus(Command::DELIVER)?,
            Self::SmppReceipt(receipt) => vec![receipt.pdu()?],
            Self::Smpp(other) => vec![other.pdu()],
        };
        let pdus = pdus
            .iter()
            .map(|pdu| pdu.build().map(|octets| built(Layer::Smpp, octets)));
        output.write(&pdus.collect::<Result<Vec<_>, _>>()?, Scope::Whole)
    }
}

impl Common {
    fn start(&self, command: Command, part: u32) -> Smpp {
        let pdu = Smpp::new(command, self.sequence.wrapping_add(part));
        (self.tlvs.iter()).fold(pdu, |pdu, (tag, data)| {
            pdu.with_tlv(*tag, "data", hex::encode(&data.0))
        })
    }
}

impl Addresses {
    fn add_to(&self, pdu: Smpp) -> Smpp {
        pdu.with_address("source", &self.from)
            .with_address("destination", &self.to)
    }
}

impl Bind {
    fn pdu(&self) -> Smpp {
        let command = match self.mode {
            Mode::Transceiver => Command::BIND_TRANSCEIVER,
            Mode::Transmitter => Command::BIND_TRANSMITTER,
            Mode::Receiver => Command::BIND_RECEIVER,
        };
        (self.common.start(command, 0))
            .with("system_id", self.system_id.as_str())
            .with("password", self.password.as_deref())
            .with("system_type", self.system_type.as_deref())
            .with("version", self.interface_version as u8)
    }
}

impl Message {
    fn pdus(&self, command: Command) -> Result<Vec<Smpp>, Failure> {
        let parts = self.content.parts()?;
        let is_whole = self.split == Split::Payload;
        let has_other_elements = (parts[0].user_data().header())
            .is_some_and(|header| header.elements().count() > usize::from(parts.len() > 1));
        if has_other_elements && self.split != Split::Header && parts.len() > 1 {
            return Err(Failure::refused(
                "a long message with ports, elements or a language needs --split header",
            ));
        }
        let groups = parts.chunks(if is_whole { parts.len() } else { 1 });
        let pdus = groups.zip(0..).map(|(group, number)| {
            let mut pdu = (self.addresses.add_to(self.common.start(command, number)))
                .with("protocol_id", self.content.pid)
                .with("registered_delivery", self.receipt as u8)
                .with("validity", self.validity.map(validity))
                .with_parts(group);
            if let Some(text) = crate::pdu::tp::join_text(group.iter().map(|part| part.user_data()))
                && let Some(coding) = self.data_coding.or(self.smpp_alphabet.map(|_| 0))
            {
                let alphabet = self.smpp_alphabet.map(Charset::name);
                pdu = pdu
                    .with("ud", ())
                    .with("text", text)
                    .with("data_coding", coding)
                    .with("alphabet", alphabet);
            } else if self.data_coding.is_some() {
                pdu = pdu.with("data_coding", self.data_coding);
            }
            match (self.split, group[0].user_data().concatenation()) {
                (Split::Sar, Some(place)) => pdu.with_sar(place),
                (Split::Payload, _) => pdu.with_tlv(tag::PAYLOAD, "data", ()),
                _ => pdu,
            }
        });
        Ok(pdus.collect())
    }
}

fn validity(period: Period) -> String {
    match period {
        Period::Seconds(seconds) => relative_time(seconds.into()),
        Period::Until(time) => absolute_time(time_of(time)),
    }
}

fn time_of(time: crate::pdu::tp::Timestamp) -> Time {
    Time(0) + crate::base::time::Span::seconds(time.to_unix().unwrap_or_default())
}

impl Receipt {
    fn pdu(&self) -> Result<Smpp, Failure> {
        let time = time_of(values::or_now(self.time).map_err(Failure::refused)?);
        let state = self.stat.to_ascii_uppercase();
        let pdu = (self
            .addresses
            .add_to(self.common.start(Command::DELIVER, 0)))
        .with_receipt(&self.id, &state, &self.err, [time; 2]);
        Ok(match self.text_only {
            true => pdu,
            false => pdu.with_receipt_tlvs(&self.id, &state),
        })
    }
}

impl Other {
    fn pdu(&self) -> Smpp {
        let key = if self.command.request().is_bind() {
            "system_id"
        } else {
            "message_id"
        };
        // Only a refusal may leave its body out.
        let id = self
            .id
            .as_deref()
            .or((self.status.value == 0).then_some(""));
        (self.common.start(self.command, 0))
            .with("status", self.status.value)
            .with(key, id)
    }
}
