//! The usual SMPP PDUs, as objects for [`super::json`] to build.

use serde_json::{Value, json};

use super::content::Part;
use super::error::Error;
use crate::base::time::Time;
use crate::pdu::alphabet::{septets_in, unpack};
use crate::pdu::smpp::codes::{STATES, tag};
use crate::pdu::smpp::{Command, class};
use crate::pdu::stack::Layer;
use crate::pdu::tp::{self, Alphabet};

/// The first `digits` of `YYMMDDhhmmss`, in UTC.
fn date(time: Time, digits: usize) -> String {
    let text = time.to_string();
    text.chars()
        .filter(char::is_ascii_digit)
        .skip(2)
        .take(digits)
        .collect()
}

/// SMPP 3.4 7.1.1.
pub(crate) fn absolute_time(time: Time) -> String {
    format!("{}000+", date(time, 12))
}

/// SMPP 3.4 7.1.1. It has two digits for its days, so longer times take months of 30.
pub(crate) fn relative_time(all: u64) -> String {
    let (days, hours, minutes, seconds) = (all / 86_400, all / 3600 % 24, all / 60 % 60, all % 60);
    let (years, months, days) = ((days / 365).min(99), days % 365 / 30, days % 365 % 30);
    format!("{years:02}{months:02}{days:02}{hours:02}{minutes:02}{seconds:02}000R")
}

/// One PDU. Keys that are left out get their usual values.
#[derive(Clone, Debug)]
pub(crate) struct Smpp(Value);

impl Smpp {
    pub fn new(command: Command, sequence: u32) -> Self {
        Self(json!({ "smpp": { "command": command.name(), "sequence": sequence, "tlvs": null } }))
    }

    /// Sets a key of the object `smpp`; `None` leaves it out.
    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0["smpp"][key] = value.into();
        self
    }

    /// `key` is `source` or `destination`. A `+` makes a number international.
    pub fn with_address(self, key: &str, address: &str) -> Self {
        let is_number = |text: &str| text.bytes().all(|c| c.is_ascii_digit());
        let (address, ton, npi) = match address.strip_prefix('+') {
            Some(digits) if is_number(digits) => (digits, 1, 1),
            _ if is_number(address) => (address, 0, u8::from(!address.is_empty())),
            _ => (address, 5, 0),
        };
        self.with(key, address)
            .with(&format!("{key}_ton"), ton)
            .with(&format!("{key}_npi"), npi)
    }

    /// `key` is `value`, `text` or `data`.
    pub fn with_tlv(mut self, tag: u16, key: &str, value: impl Into<Value>) -> Self {
        let entry = json!({ "tag": tag, key: value.into() });
        match &mut self.0["smpp"]["tlvs"] {
            Value::Array(entries) => entries.push(entry),
            none => *none = json!([entry]),
        }
        self
    }

    /// The user data of one TPDU, or of all the parts of a message, with its septets unpacked.
    pub fn with_parts(mut self, parts: &[Part]) -> Self {
        let (mut payload, mut dcs) = (Vec::new(), tp::Dcs::default());
        for data in parts.iter().map(Part::user_data) {
            let header = &data.octets[..data.octets.len() - data.payload().len()];
            if let ([_], [_, elements @ ..]) = (parts, header) {
                self.0["tp"] = json!({ "udh_raw": hex::encode(elements) });
            }
            match data.dcs.counts_septets() {
                true => payload.extend(unpack(
                    data.octets,
                    septets_in(header.len())..data.length.into(),
                )),
                false => payload.extend(data.payload()),
            }
            dcs = data.dcs;
        }
        // SMPP has a message class only in the group 0xF, which has no UCS-2.
        let coding = match (dcs.0, dcs.alphabet()) {
            (0x10..=0x17, alphabet @ (Alphabet::Gsm7 | Alphabet::EightBit)) => {
                0xf0 | (alphabet as u8) << 2 | dcs.0 & 3
            }
            (dcs, _) => dcs,
        };
        self.with("data_coding", coding)
            .with("ud", hex::encode(payload))
    }

    /// Numbers the part in TLVs, in place of its header.
    pub fn with_sar(mut self, place: tp::Concatenation) -> Self {
        self.0["tp"] = Value::Null;
        self.with_tlv(tag::SAR_REFERENCE, "value", place.reference)
            .with_tlv(tag::SAR_TOTAL, "value", place.total)
            .with_tlv(tag::SAR_PART, "value", place.part)
    }

    /// Makes it a receipt, in the text of appendix B. `times` are those of the submit and the end.
    pub fn with_receipt(self, id: &str, state: &str, error: &str, times: [Time; 2]) -> Self {
        let [submitted, done] = times.map(|time| date(time, 10));
        let delivered = u8::from(state == "DELIVRD");
        let text = format!(
            "id:{id} sub:001 dlvrd:00{delivered} submit date:{submitted} done date:{done} stat:{state} err:{error} text:"
        );
        self.with("esm_class", class::RECEIPT)
            .with("data_coding", 0)
            .with("ud", hex::encode(text))
    }

    pub fn with_receipt_tlvs(self, id: &str, state: &str) -> Self {
        let with_id = self.with_tlv(tag::RECEIPTED_ID, "text", id);
        match STATES.iter().position(|&known| known == state) {
            Some(state) => with_id.with_tlv(tag::STATE, "value", state),
            None => with_id,
        }
    }

    pub fn build(&self) -> Result<Vec<u8>, Error> {
        Ok(super::json::build(&self.0, Layer::Smpp)?.octets)
    }
}
