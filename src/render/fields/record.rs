//! What `decode` shows of one PDU, or of one component of a MAP message.

use serde::Serialize;

use crate::Direction;
use crate::base::digits::Digits;
use crate::base::time::Time;
use crate::paste::Detected;
use crate::pdu::alphabet::Charset;
use crate::pdu::field::{Field, Value, View, fields};
use crate::pdu::observer::FieldList;
use crate::pdu::stack::{Layer, Reading, Stack};
use crate::pdu::tp::Container;
use crate::pdu::tp::contents::{self, Format};
use crate::pdu::{map, smpp};

fields! {
    HEX = Field::hex("hex", "The octets of the PDU").personal();
    LAYER = Field::string("layer", "The outermost layer: one of those that --layer takes; null if none fits");
    DIRECTION = Field::string("dir", "up or down; null where nothing tells");
    CONTAINER = Field::string("in", "Where a bare report came from: rp-ack or rp-error");
    WRAPPER = Field::string("wrapper", "What the PDU was taken out of");
    RIVAL = Field::string("also", "The flags for another reading that is as good");
    FILE = Field::string("file", "The capture or script");
    FRAME = Field::number("frame", "The frame in which the PDU ends").wireshark("frame.number");
    TIME = Field::string("time", "The time of that frame").wireshark("frame.time");
    CARRIER = Field::string("carrier", "The interface");
    IMSI = Field::string("imsi", "The subscriber, if the trace shows it").personal().wireshark("e212.imsi");
    JOINED = Field::object("joined", "The whole message, on the part that completes it");
    JOINED_PARTS = Field::number("joined.parts", "Number of parts").wireshark("gsm_sms.fragment.count");
    JOINED_TEXT = Field::string("joined.text", "The text of all parts").personal();
    JOINED_DATA = Field::hex("joined.ud", "The data of all parts, if they are not text").personal();
    PROBLEMS = Field::list("problems", "The rules that the PDU breaks");
    PROBLEM = Field::object("problems.[]", "One problem");
    RULE = Field::string("problems.rule", "The rule; null for octets that fit no layer");
    SEVERITY = Field::string("problems.severity", "error, warning or note");
    FIELD = Field::string("problems.field", "The field that is at fault");
    OFFSET = Field::number("problems.offset", "Where, in octets from the start of hex");
    MESSAGE = Field::string("problems.message", "What was expected, against what is there");
}

/// Every key that `decode --json` can write. A path that ends in `[]` is an entry of a list.
pub(crate) fn all_fields() -> impl Iterator<Item = &'static Field> {
    FIELDS.iter().copied().chain(crate::pdu::fields())
}

/// Where in a trace a PDU was seen.
#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Origin<'a> {
    pub file: &'a str,
    pub frame: u64,
    pub time: Time,
    pub carrier: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub imsi: Option<Digits>,
}

/// Octets, and how to read them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pdu<'a> {
    pub octets: &'a [u8],
    pub reading: Reading,
    pub wrapper: Option<&'static str>,
    pub rival: Option<Reading>,
    pub smpp_alphabet: Option<Charset>,
    pub origin: Option<Origin<'a>>,
}

impl<'a> Pdu<'a> {
    pub fn pasted(octets: &'a [u8], detected: &Detected) -> Self {
        Self {
            octets: &octets[detected.range.clone()],
            reading: detected.reading,
            wrapper: detected.wrapper,
            rival: detected.rival,
            smpp_alphabet: None,
            origin: None,
        }
    }

    pub fn captured(octets: &'a [u8], reading: Reading, origin: Origin<'a>) -> Self {
        Self {
            octets,
            reading,
            wrapper: None,
            rival: None,
            smpp_alphabet: None,
            origin: Some(origin),
        }
    }

    pub(super) fn record_count(&self) -> usize {
        match self.reading.layer {
            Layer::Map => map::record_count(self.octets),
            _ => 1,
        }
    }

    pub(super) fn read(&self, index: usize, view: View) -> (FieldList<'a>, Option<Direction>) {
        let mut list = FieldList::new(self.octets, view);
        let direction = match self.reading.layer {
            Layer::Map => map::explain(self.octets, index, &mut list),
            Layer::Smpp => {
                smpp::parse(self.octets, self.smpp_alphabet, &mut list);
                None
            }
            _ => Stack::read(self.octets, self.reading, &mut list).direction,
        };
        (list, direction)
    }

    /// The flags that give the reading that is as good.
    pub fn rival_flags(&self) -> Option<String> {
        let rival = self.rival?;
        let direction =
            Stack::read(self.octets, rival, &mut crate::pdu::observer::Silent).direction;
        let direction = direction.filter(|_| matches!(rival.layer, Layer::Tpdu | Layer::At));
        let direction = direction
            .map(|direction| format!(" --dir {direction}"))
            .unwrap_or_default();
        Some(format!("--layer {}{direction}", rival.layer.name()))
    }
}

/// The parts of one message, put together.
#[derive(Debug, Serialize)]
pub(super) struct Joined {
    pub parts: u8,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The data, if they are not text.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_hex")]
    pub ud: Option<Vec<u8>>,
    /// What the first part says that the data is.
    #[serde(skip)]
    pub format: Format,
}

fn as_hex<S: serde::Serializer>(data: &Option<Vec<u8>>, serializer: S) -> Result<S::Ok, S::Error> {
    data.as_ref().map(hex::encode).serialize(serializer)
}

impl Joined {
    /// Reports what the data holds.
    pub fn read_into<'a>(&'a self, list: &mut FieldList<'a>) {
        if let Some(data) = &self.ud {
            contents::read_joined(self.format, data, list);
        }
    }
}

pub(super) struct Record<'a> {
    pub pdu: &'a Pdu<'a>,
    pub direction: Option<Direction>,
    pub keys: FieldList<'a>,
    pub joined: Option<&'a Joined>,
}

impl<'a> Record<'a> {
    pub fn value(&self, path: &str) -> Option<&Value<'a>> {
        self.keys.values(path).next()
    }

    pub fn container(&self) -> Option<&'static str> {
        match self.pdu.reading.container {
            Container::RpData => None,
            Container::RpAck => Some("rp-ack"),
            Container::RpError => Some("rp-error"),
        }
    }
}
