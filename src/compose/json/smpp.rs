//! An SMPP PDU from the object `smpp`, with its header from `tp`.

use super::object::Object;
use super::user_data::elements;
use crate::compose::content::header_octets;
use crate::compose::error::Error;
use crate::pdu::alphabet::{Charset, Tables};
use crate::pdu::field::Field;
use crate::pdu::smpp::codes::{self, TLVS, TlvForm, tag};
use crate::pdu::smpp::command::{ADDRESS, LIST, Parameter, REFUSAL};
use crate::pdu::smpp::{Command, HEADER_SIZE, UserData, class, field, named_charset};
use crate::pdu::tp::header;

const USUAL_VERSION: u8 = 0x34;
const MAX_SHORT_MESSAGE: usize = 255;

pub(super) fn build(root: &Object<'_>) -> Result<Vec<u8>, Error> {
    let smpp = root.required(&field::SMPP, root.object(field::SMPP.key)?)?;
    let command = command(smpp.required(&field::COMMAND, smpp.text(&field::COMMAND)?)?)?;
    let mut writer = Writer::new(root, &smpp)?;
    let body = command.body().unwrap_or_default();
    let is_left_out = command.is_response()
        && ![&field::MESSAGE_ID, &field::SYSTEM_ID, &field::TLVS]
            .into_iter()
            .any(|field| smpp.has(field));
    let tlvs = smpp.list(&field::TLVS)?.unwrap_or_default();
    for entry in &tlvs {
        writer.is_in_tlv |= tag_of(entry)? == tag::PAYLOAD && !entry.has(&field::TLV_DATA);
    }
    for parameters in body.iter().filter(|_| !is_left_out) {
        writer.parameters(&smpp, parameters)?;
    }
    for entry in &tlvs {
        writer.tlv(entry)?;
    }
    if !writer.user_data.is_empty() {
        writer.push_payload()?;
    }
    writer
        .out
        .extend(smpp.octets(&field::TRAILING)?.unwrap_or_default());
    let header = [
        (HEADER_SIZE + writer.out.len()) as u32,
        command.0,
        smpp.integer(&field::STATUS, u32::MAX)?.unwrap_or(0),
        smpp.integer(&field::SEQUENCE, u32::MAX)?.unwrap_or(1),
    ];
    Ok([header.map(u32::to_be_bytes).as_flattened(), &writer.out].concat())
}

fn command(name: &str) -> Result<Command, Error> {
    let id = name
        .strip_prefix("0x")
        .and_then(|id| u32::from_str_radix(id, 16).ok());
    id.map(Command).or(Command::named(name)).ok_or_else(|| {
        let nearest = crate::base::spelling::nearest(name, Command::names()).unwrap_or_default();
        Error::new(format!(
            "there is no SMPP command {name:?}; did you mean {nearest}?"
        ))
    })
}

fn tag_of(entry: &Object<'_>) -> Result<u16, Error> {
    let name = entry.text(&field::TLV_NAME)?;
    let named = TLVS.iter().find(|tlv| Some(tlv.name) == name);
    let tag = entry
        .number(&field::TLV_TAG, u16::MAX)?
        .or(named.map(|tlv| tlv.tag));
    tag.ok_or_else(|| Error::new("an entry of smpp.tlvs needs a tag, or the name of a known one"))
}

struct Writer {
    out: Vec<u8>,
    data_coding: u8,
    has_header: bool,
    /// With its header, until it is written.
    user_data: Vec<u8>,
    is_in_tlv: bool,
}

impl Writer {
    /// `smpp.ud` counts while it still gives `smpp.text`.
    fn new(root: &Object<'_>, smpp: &Object<'_>) -> Result<Self, Error> {
        let tp = root.object("tp")?;
        // An empty list is a header of no elements.
        let empty = tp
            .as_ref()
            .filter(|tp| tp.has(&header::field::LIST))
            .map(|_| Vec::new());
        let elements = tp.as_ref().map(elements).transpose()?.flatten().or(empty);
        let mut user_data = header_octets(elements.as_deref())?;
        let (text, raw) = (smpp.text(&field::TEXT)?, smpp.octets(&field::UD)?);
        let data_coding = smpp.octet(&field::DATA_CODING)?.unwrap_or(match text {
            Some(text) if Tables::default().encode(text).is_err() => 8,
            None if raw.is_some() => 4,
            _ => 0,
        });
        let has_header = elements.is_some();
        let alphabet = smpp.text(&field::ALPHABET)?;
        let given = (Charset::DEFAULTS.into_iter().chain([Charset::Ucs2]))
            .find(|charset| Some(charset.name()) == alphabet);
        let named = named_charset(data_coding);
        let octets = &[&user_data[..], raw.as_deref().unwrap_or_default()].concat();
        let old = UserData {
            data_coding,
            has_header,
            octets,
            default: None,
        };
        let is_unchanged = |text| {
            given
                .or(named)
                .is_some_and(|charset| old.coded_as(charset).text() == text)
        };
        match text.filter(|&text| raw.is_none() || !is_unchanged(text)) {
            None => user_data.clone_from(octets),
            Some(text) => {
                let charset = given
                    .filter(|_| old.is_in_default_alphabet())
                    .or(named)
                    .ok_or_else(|| {
                        Error::new(format!(
                            "data_coding {data_coding} means data, which holds no text"
                        ))
                    })?;
                (charset.encode(text, old.coded_as(charset).tables, &mut user_data)).map_err(
                    |lacking| {
                        Error::new(format!(
                            "{lacking:?} is not in the alphabet {}; data_coding 8 (UCS-2) holds it",
                            charset.name()
                        ))
                    },
                )?;
            }
        }
        let is_in_tlv = user_data.len() > MAX_SHORT_MESSAGE;
        Ok(Self {
            out: Vec::new(),
            data_coding,
            has_header,
            user_data,
            is_in_tlv,
        })
    }

    fn parameters(&mut self, object: &Object<'_>, parameters: &[Parameter]) -> Result<(), Error> {
        for &parameter in parameters {
            match parameter {
                Parameter::Octet(field) => self.out.push(self.octet(object, field)?),
                Parameter::Integer(field) => self
                    .out
                    .extend(object.integer(field, u32::MAX)?.unwrap_or(0).to_be_bytes()),
                Parameter::String(field, _) | Parameter::Time(field) => {
                    self.out.extend(c_string(object, field)?)
                }
                Parameter::Password => self.out.extend(c_string(object, &field::PASSWORD)?),
                Parameter::ShortMessage if self.is_in_tlv => self.out.push(0),
                Parameter::ShortMessage => {
                    self.out.push(self.user_data.len() as u8);
                    self.out.append(&mut self.user_data);
                }
                Parameter::Destinations | Parameter::Refusals => {
                    let entries = object.list(&field::DESTINATIONS)?.unwrap_or_default();
                    let count = u8::try_from(entries.len());
                    self.out.push(
                        count.map_err(|_| {
                            Error::new("smpp.destinations holds 255 entries at most")
                        })?,
                    );
                    for entry in &entries {
                        let (flag, parameters) = match parameter {
                            Parameter::Refusals => (None, REFUSAL),
                            _ if entry.has(&field::ENTRY_LIST) => (Some(2), LIST),
                            _ => (Some(1), ADDRESS),
                        };
                        self.out.extend(flag);
                        self.parameters(entry, parameters)?;
                    }
                }
            }
        }
        Ok(())
    }

    fn octet(&self, object: &Object<'_>, field: &'static Field) -> Result<u8, Error> {
        let is = |other| std::ptr::eq(field, other);
        match object.octet(field)? {
            _ if is(&field::DATA_CODING) => Ok(self.data_coding),
            given if is(&field::ESM_CLASS) && self.has_header => {
                Ok(given.unwrap_or(0) | class::UDHI)
            }
            None if is(&field::VERSION) => Ok(USUAL_VERSION),
            given => Ok(given.unwrap_or(0)),
        }
    }

    fn tlv(&mut self, entry: &Object<'_>) -> Result<(), Error> {
        let tlv = codes::tlv(tag_of(entry)?);
        let value = match (entry.octets(&field::TLV_DATA)?, tlv.form) {
            (Some(data), _) => data,
            _ if tlv.tag == tag::PAYLOAD => return self.push_payload(),
            _ if entry.has(&field::TLV_STRING) => c_string(entry, &field::TLV_STRING)?,
            (None, TlvForm::Number(size)) => {
                let number = entry.integer(&field::TLV_NUMBER, u32::MAX >> (32 - 8 * size))?;
                entry.required(&field::TLV_NUMBER, number)?.to_be_bytes()[4 - size..].to_vec()
            }
            _ => entry.required(&field::TLV_DATA, None)?,
        };
        self.push_tlv(tlv.tag, &value)
    }

    fn push_payload(&mut self) -> Result<(), Error> {
        let payload = std::mem::take(&mut self.user_data);
        self.push_tlv(tag::PAYLOAD, &payload)
    }

    fn push_tlv(&mut self, tag: u16, value: &[u8]) -> Result<(), Error> {
        let length = u16::try_from(value.len()).map_err(|_| {
            Error::new(format!(
                "{} would have {} octets; a TLV holds 65,535",
                codes::tlv(tag).name,
                value.len()
            ))
        })?;
        self.out
            .extend([tag.to_be_bytes(), length.to_be_bytes()].as_flattened());
        self.out.extend_from_slice(value);
        Ok(())
    }
}

fn c_string(object: &Object<'_>, field: &Field) -> Result<Vec<u8>, Error> {
    let mut octets = Vec::new();
    (Charset::Latin1.encode(
        object.text(field)?.unwrap_or_default(),
        Tables::default(),
        &mut octets,
    ))
    .map_err(|_| Error::new(format!("{} takes only characters of Latin-1", field.path)))?;
    octets.push(0);
    Ok(octets)
}
