//! The forms for the MAP operations. Each fills in the object that `encode json` would take.

use serde_json::{Map, Value, json};

use super::super::{Failure, Status};
use super::output::{Output, Scope, built};
use super::{input, values};
use crate::Direction;
use crate::compose::map::Assembler;
use crate::pdu::map::codes::{error, op};
use crate::pdu::stack::Layer;

#[derive(clap::Subcommand)]
#[command(defer = true)]
pub(super) enum Form {
    /// MAP mo-ForwardSM around a TPDU
    #[command(after_help = "Examples:
  smstrace encode submit --to +447700900123 --text Hello | smstrace encode mo-forward-sm --msisdn +447700900456 --smsc +15555550100")]
    MoForwardSm(Box<MoForward>),
    /// MAP mt-ForwardSM around a TPDU
    #[command(after_help = "Examples:
  smstrace encode deliver --from Example --text Hello | smstrace encode mt-forward-sm --imsi 001010000000001 --smsc +15555550100")]
    MtForwardSm(Box<MtForward>),
    /// MAP sendRoutingInfoForSM: where is the recipient?
    #[command(
        alias = "sri-sm",
        alias = "send-routing-info-for-sm",
        after_help = "Examples:
  smstrace encode sri-for-sm --msisdn +447700900123 --smsc +15555550100"
    )]
    SriForSm(Box<Routing>),
    /// MAP reportSM-DeliveryStatus: tell the HLR how a delivery ended
    #[command(after_help = "Examples:
  smstrace encode report-sm-delivery-status --msisdn +447700900123 --smsc +15555550100 --outcome absentSubscriber")]
    ReportSmDeliveryStatus(Box<Report>),
    /// MAP informServiceCentre: what the HLR has noted of the recipient
    #[command(after_help = "Examples:
  smstrace encode inform-service-centre --mcef")]
    InformServiceCentre(Box<Inform>),
    /// MAP alertServiceCentre: the recipient can be reached again
    #[command(after_help = "Examples:
  smstrace encode alert-service-centre --msisdn +447700900123 --smsc +15555550100")]
    AlertServiceCentre(Box<Parties>),
    /// MAP readyForSM: the phone is present, or has memory again
    #[command(after_help = "Examples:
  smstrace encode ready-for-sm --imsi 001010000000001 --memory-available")]
    ReadyForSm(Box<Ready>),
    /// The result of a MAP operation
    #[command(after_help = "Examples:
  smstrace encode map-result --op sri-for-sm --imsi 001010000000001 --node +447700900001")]
    MapResult(Box<Success>),
    /// The error of a MAP operation
    #[command(after_help = "Examples:
  smstrace encode map-error --op mt-forward-sm --error sm-DeliveryFailure --cause memoryCapacityExceeded")]
    MapError(Box<Refusal>),
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Operation {
    MoForwardSm,
    MtForwardSm,
    SriForSm,
    ReportSmDeliveryStatus,
    #[value(skip)]
    InformServiceCentre,
    AlertServiceCentre,
    ReadyForSm,
}

impl Operation {
    /// The operation code, and the number and the version of its context (TS 29.002 17.3.2).
    fn codes(self, version: u8) -> (i32, u8, u8) {
        match (self, version) {
            (Self::MoForwardSm, _) => (op::FORWARD, 21, version),
            (Self::MtForwardSm, 3) => (op::MT_FORWARD, 25, version),
            (Self::MtForwardSm, _) => (op::FORWARD, 25, version),
            (Self::SriForSm, _) => (op::ROUTING, 20, version),
            (Self::ReportSmDeliveryStatus, _) => (op::REPORT, 20, version),
            (Self::InformServiceCentre, _) => (op::INFORM, 20, version),
            (Self::AlertServiceCentre, 1) => (op::ALERT_V1, 23, 1),
            (Self::AlertServiceCentre, _) => (op::ALERT, 23, 2),
            (Self::ReadyForSm, 1) => (op::PRESENT_V1, 24, 1),
            (Self::ReadyForSm, _) => (op::READY, 24, version),
        }
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "TCAP")]
struct Dialogue {
    /// The sender's transaction id; alone, it makes a Begin [default for a request: 00000001]
    #[arg(long, value_name = "HEX", value_parser = values::hex)]
    otid: Option<values::Hex>,
    /// The receiver's; alone it makes an End, with --otid a Continue [default for an answer: 00000001]
    #[arg(long, value_name = "HEX", value_parser = values::hex)]
    dtid: Option<values::Hex>,
    /// The version of the application context; 1 has none
    #[arg(long, value_name = "1|2|3", default_value = "3", value_parser = clap::value_parser!(u8).range(1..=3))]
    map_version: u8,
    /// The invoke id
    #[arg(
        long,
        value_name = "N",
        default_value = "1",
        allow_negative_numbers = true
    )]
    invoke_id: i8,
    /// Set any other field, such as map.gprs_support=1; `explain fields` lists them
    #[arg(long = "set", value_name = "FIELD=VALUE", value_parser = setting)]
    settings: Vec<(String, String, Value)>,
}

/// The object, the key and the value. Only digits for a field that is a number become one.
fn setting(text: &str) -> Result<(String, String, Value), String> {
    let split = || {
        let (path, value) = text.split_once('=')?;
        let (object, key) = path.split_once('.').unwrap_or(("map", path));
        ["map", "tcap"]
            .contains(&object)
            .then_some((object, key, value))
    };
    let (object, key, value) = split().ok_or("it takes map.KEY=VALUE or tcap.KEY=VALUE")?;
    let path = format!("{object}.{key}");
    let is_number = crate::pdu::fields()
        .any(|field| field.path == path && field.json == crate::pdu::field::Json::Number);
    let number = values::wide(value).ok().filter(|_| is_number);
    let value = number.map_or_else(|| value.into(), Value::from);
    Ok((object.into(), key.into(), value))
}

fn digits(text: &str) -> Result<String, String> {
    let digits = text.trim().trim_start_matches('+').replace([' ', '-'], "");
    match !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit()) {
        true => Ok(digits),
        false => Err("it takes digits, such as +447700900123".into()),
    }
}

#[derive(clap::Args)]
pub(super) struct Parties {
    /// The subscriber's number, in international form
    #[arg(long, value_name = "NUMBER", value_parser = digits)]
    msisdn: String,
    /// The service centre's number, in international form
    #[arg(long, value_name = "NUMBER", value_parser = digits)]
    smsc: String,
    #[command(flatten)]
    dialogue: Dialogue,
}

#[derive(clap::Args)]
pub(super) struct MoForward {
    /// The sender's IMSI, in version 3
    #[arg(long, value_parser = digits)]
    imsi: Option<String>,
    /// The TPDU [default: each line of standard input]
    #[arg(value_name = "HEX")]
    tpdus: Vec<String>,
    #[command(flatten)]
    parties: Parties,
}

#[derive(clap::Args)]
pub(super) struct MtForward {
    /// The recipient's IMSI
    #[arg(long, value_parser = digits)]
    imsi: String,
    /// The service centre's number, in international form
    #[arg(long, value_name = "NUMBER", value_parser = digits)]
    smsc: String,
    /// Say that more messages follow
    #[arg(long, alias = "more")]
    more_messages: bool,
    /// The TPDU [default: each line of standard input]
    #[arg(value_name = "HEX")]
    tpdus: Vec<String>,
    #[command(flatten)]
    dialogue: Dialogue,
}

#[derive(clap::Args)]
pub(super) struct Routing {
    /// Do not ask for a delivery if the recipient is noted as absent (sm-RP-PRI false)
    #[arg(long)]
    no_priority: bool,
    #[command(flatten)]
    parties: Parties,
}

#[derive(clap::Args)]
pub(super) struct Report {
    /// memoryCapacityExceeded, absentSubscriber or successfulTransfer; version 1 has none
    #[arg(long, value_parser = values::code_of("map.outcome"))]
    outcome: Option<u8>,
    /// Why the subscriber is absent, by number or name
    #[arg(long, value_parser = values::code_of("map.diagnostic"))]
    diagnostic: Option<u8>,
    #[command(flatten)]
    parties: Parties,
}

#[derive(clap::Args)]
pub(super) struct Inform {
    /// The number under which the HLR keeps the waiting list
    #[arg(long, value_name = "NUMBER", value_parser = digits)]
    msisdn: Option<String>,
    /// The phone is noted as not reachable
    #[arg(long)]
    mnrf: bool,
    /// The phone's memory is noted as full
    #[arg(long)]
    mcef: bool,
    #[command(flatten)]
    dialogue: Dialogue,
}

#[derive(clap::Args)]
pub(super) struct Ready {
    /// The subscriber's IMSI
    #[arg(long, value_parser = digits)]
    imsi: String,
    /// The phone has memory again [default: it is present again]
    #[arg(long)]
    memory_available: bool,
    #[command(flatten)]
    dialogue: Dialogue,
}

#[derive(clap::Args)]
pub(super) struct Answer {
    /// The operation that it answers
    #[arg(long, value_name = "FORM")]
    op: Operation,
    /// A report TPDU to go inside, or `-` for each line of standard input
    #[arg(value_name = "HEX")]
    reports: Vec<String>,
    #[command(flatten)]
    dialogue: Dialogue,
}

#[derive(clap::Args)]
pub(super) struct Success {
    /// The recipient's IMSI, for sri-for-sm
    #[arg(long, value_parser = digits, required_if_eq("op", "sri-for-sm"))]
    imsi: Option<String>,
    /// The number of the node that serves the recipient, for sri-for-sm
    #[arg(long, value_name = "NUMBER", value_parser = digits, required_if_eq("op", "sri-for-sm"))]
    node: Option<String>,
    #[command(flatten)]
    answer: Answer,
}

#[derive(clap::Args)]
pub(super) struct Refusal {
    /// A number or a name, such as 6 or absentSubscriberSM
    #[arg(long, value_parser = values::code_of("map.error"))]
    error: u8,
    /// The cause of an sm-DeliveryFailure, by number or name
    #[arg(long, value_parser = values::code_of("map.failure_cause"))]
    cause: Option<u8>,
    /// Why the subscriber is absent, by number or name
    #[arg(long, value_parser = values::code_of("map.diagnostic"))]
    diagnostic: Option<u8>,
    #[command(flatten)]
    answer: Answer,
}

impl Form {
    pub fn run(&self, output: &Output) -> Result<Status, Failure> {
        let both = |parties: &Parties| json!({ "msisdn": parties.msisdn, "smsc": parties.smsc });
        let (operation, dialogue, map, tpdus) = match self {
            Self::MoForwardSm(form) => {
                let Parties {
                    msisdn,
                    smsc,
                    dialogue,
                } = &form.parties;
                let map = json!({ "da_smsc": smsc, "oa_msisdn": msisdn, "imsi": form.imsi });
                (Operation::MoForwardSm, dialogue, map, Some(&form.tpdus))
            }
            Self::MtForwardSm(form) => {
                let more = form.more_messages;
                let map =
                    json!({ "da_imsi": form.imsi, "oa_smsc": form.smsc, "more_messages": more });
                (
                    Operation::MtForwardSm,
                    &form.dialogue,
                    map,
                    Some(&form.tpdus),
                )
            }
            Self::SriForSm(form) => {
                let mut map = both(&form.parties);
                map["priority"] = (!form.no_priority).into();
                (Operation::SriForSm, &form.parties.dialogue, map, None)
            }
            Self::ReportSmDeliveryStatus(form) => {
                let mut map = both(&form.parties);
                map["outcome"] = form.outcome.into();
                map["diagnostic"] = form.diagnostic.into();
                (
                    Operation::ReportSmDeliveryStatus,
                    &form.parties.dialogue,
                    map,
                    None,
                )
            }
            Self::InformServiceCentre(form) => {
                let map =
                    json!({ "stored_msisdn": form.msisdn, "mnrf": form.mnrf, "mcef": form.mcef });
                (Operation::InformServiceCentre, &form.dialogue, map, None)
            }
            Self::AlertServiceCentre(form) => (
                Operation::AlertServiceCentre,
                &form.dialogue,
                both(form),
                None,
            ),
            Self::ReadyForSm(form) => {
                let has_reason = form.memory_available || form.dialogue.map_version > 1;
                let reason = has_reason.then_some(u8::from(form.memory_available));
                let map = json!({ "imsi": form.imsi, "alert_reason": reason });
                (Operation::ReadyForSm, &form.dialogue, map, None)
            }
            Self::MapResult(form) => {
                let map =
                    json!({ "type": "returnResultLast", "imsi": form.imsi, "node": form.node });
                form.answer.with(map)
            }
            Self::MapError(form)
                if i32::from(form.error) == error::DELIVERY_FAILURE
                    && form.cause.is_none()
                    && !output.force =>
            {
                return Err(Failure::refused("an sm-DeliveryFailure needs its --cause"));
            }
            Self::MapError(form) => form.answer.with(json!({
                "type": "returnError",
                "error": form.error,
                "failure_cause": form.cause,
                "diagnostic": form.diagnostic,
            })),
        };
        let is_answer = matches!(self, Self::MapResult(_) | Self::MapError(_));
        let mut count = 0_u8;
        let mut write = |tpdu: Option<&[u8]>| {
            let record = dialogue.record(operation, map.clone(), tpdu.is_some(), count);
            count = count.wrapping_add(1);
            if let (Some(tpdu), false) = (tpdu, is_answer) {
                let is_mo = operation == Operation::MoForwardSm;
                let mut tpdu = built(Layer::Tpdu, tpdu.to_vec());
                tpdu.reading.direction = Some(if is_mo {
                    Direction::Up
                } else {
                    Direction::Down
                });
                output.judge(&tpdu, Scope::OuterLayer)?;
            }
            let mut messages = Vec::new();
            Assembler::new(output.force).push(&record, tpdu, &mut messages)?;
            let messages: Vec<_> = (messages.into_iter())
                .map(|octets| built(Layer::Map, octets))
                .collect();
            output.write(&messages, Scope::OuterLayer)
        };
        match tpdus {
            Some(tpdus) => input::for_each(tpdus, "TPDU", |tpdu| write(Some(tpdu))),
            None => write(None).map(|()| Status::Clean),
        }
    }
}

impl Answer {
    fn with(&self, map: Value) -> (Operation, &Dialogue, Value, Option<&Vec<String>>) {
        let reports = Some(&self.reports).filter(|reports| !reports.is_empty());
        (self.op, &self.dialogue, map, reports)
    }
}

impl Dialogue {
    /// The message at `index` of several gets a transaction id that is that much higher.
    fn record(
        &self,
        operation: Operation,
        mut map: Value,
        has_tpdu: bool,
        index: u8,
    ) -> Map<String, Value> {
        let (code, context, version) = operation.codes(self.map_version);
        let is_answer = !map["type"].is_null();
        // A result names its operation only to say what its parameter is.
        let has_parameter = has_tpdu || !map["imsi"].is_null() || !self.settings.is_empty();
        if !is_answer || (map["error"].is_null() && has_parameter) {
            map["op"] = code.into();
        }
        map["invoke_id"] = self.invoke_id.into();
        let first = values::Hex(vec![0, 0, 0, 1]);
        let closes = is_answer || operation == Operation::InformServiceCentre;
        let (otid, dtid) = match (self.otid.as_ref(), self.dtid.as_ref()) {
            (otid, None) if closes => (otid, Some(&first)),
            (None, None) => (Some(&first), None),
            given => given,
        };
        let (kind, index) = match (otid, dtid) {
            (_, None) => ("begin", index),
            (None, _) => ("end", index),
            _ => ("continue", 0),
        };
        let id =
            |id: Option<&values::Hex>| id.map(|id| crate::compose::json::next_id(&id.0, index));
        let context = (version > 1).then(|| format!("0.4.0.0.1.0.{context}.{version}"));
        let tcap = json!({ "type": kind, "otid": id(otid), "dtid": id(dtid), "context": context });
        let mut record = Map::from_iter([("tcap".into(), tcap), ("map".into(), map)]);
        for (object, key, value) in &self.settings {
            record[object][key] = value.clone();
        }
        record
    }
}
