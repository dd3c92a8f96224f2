//! Reading the keys of one JSON object by their declared fields.

use std::collections::HashSet;
use std::sync::LazyLock;

use serde_json::{Map, Value};

use crate::base::spelling;
use crate::compose::error::Error;
use crate::compose::number::Number;
use crate::compose::time::parse_time;
use crate::pdu::address::AddressFields;
use crate::pdu::field::Field;
use crate::pdu::tp::Timestamp;

static PATHS: LazyLock<HashSet<&str>> =
    LazyLock::new(|| crate::pdu::fields().map(|field| field.path).collect());

/// A key that is `null` counts as absent.
pub(super) struct Object<'j> {
    /// Its path with a final dot, or nothing at the root.
    prefix: String,
    members: &'j Map<String, Value>,
}

impl<'j> Object<'j> {
    /// Keys that are not known are left alone at the root, where a user's own belong.
    pub fn root(value: &'j Value) -> Result<Self, Error> {
        let members = value
            .as_object()
            .ok_or_else(|| Error::new("expected an object, as `decode --json` writes"))?;
        Ok(Self {
            prefix: String::new(),
            members,
        })
    }

    /// A misspelt key is refused, because ignoring it would lose an edit.
    fn nested(&self, key: &str, value: &'j Value) -> Result<Self, Error> {
        let members = value
            .as_object()
            .ok_or_else(|| self.wrong(key, value, "an object"))?;
        let prefix = format!("{}{key}.", self.prefix);
        let mut paths = members.keys().map(|key| format!("{prefix}{key}"));
        match paths.find(|path| !PATHS.contains(path.as_str())) {
            None => Ok(Self { prefix, members }),
            Some(unknown) => {
                let siblings = crate::pdu::fields()
                    .map(|field| field.path)
                    .filter(|path| path.starts_with(&prefix));
                let nearest = spelling::nearest(&unknown, siblings).unwrap_or_default();
                Err(Error::new(format!(
                    "there is no field {}; did you mean {nearest}?",
                    unknown.escape_debug()
                )))
            }
        }
    }

    fn get(&self, key: &str) -> Option<&'j Value> {
        self.members.get(key).filter(|value| !value.is_null())
    }

    fn wrong(&self, key: &str, value: &Value, expected: &str) -> Error {
        let shown: String = value.to_string().chars().take(40).collect();
        Error::new(format!(
            "{}{key} is {shown}; it takes {expected}",
            self.prefix
        ))
    }

    pub fn has(&self, field: &Field) -> bool {
        self.get(field.key).is_some()
    }

    pub fn required<T>(&self, field: &Field, value: Option<T>) -> Result<T, Error> {
        value.ok_or_else(|| Error::new(format!("{}{} is missing", self.prefix, field.key)))
    }

    pub fn object(&self, key: &str) -> Result<Option<Self>, Error> {
        self.get(key)
            .map(|value| self.nested(key, value))
            .transpose()
    }

    pub fn list(&self, field: &Field) -> Result<Option<Vec<Self>>, Error> {
        let entries = |value: &'j Value| {
            let entries = value
                .as_array()
                .ok_or_else(|| self.wrong(field.key, value, "a list"))?;
            entries
                .iter()
                .map(|entry| self.nested(field.key, entry))
                .collect()
        };
        self.get(field.key).map(entries).transpose()
    }

    pub fn choice<T: Copy>(
        &self,
        key: &str,
        all: &[T],
        name: fn(T) -> &'static str,
    ) -> Result<Option<T>, Error> {
        let choose = |value: &Value| {
            let is_named = |&one: &T| {
                value
                    .as_str()
                    .is_some_and(|given| given.eq_ignore_ascii_case(name(one)))
            };
            let names = || {
                all.iter()
                    .map(|&one| name(one))
                    .collect::<Vec<_>>()
                    .join(", ")
            };
            all.iter()
                .copied()
                .find(is_named)
                .ok_or_else(|| self.wrong(key, value, &format!("one of {}", names())))
        };
        self.get(key).map(choose).transpose()
    }

    /// A number may come as a string, as from `jq --arg`, and a flag as `true` or `false`.
    pub fn integer(&self, field: &Field, greatest: u32) -> Result<Option<u32>, Error> {
        let read = |value: &Value| {
            let number = match value {
                Value::Bool(truth) if greatest == 1 => Some((*truth).into()),
                Value::String(text) => text.parse().ok(),
                _ => value
                    .as_f64()
                    .filter(|number| number.fract() == 0.0 && *number >= 0.0)
                    .map(|number| number as u64),
            };
            let in_range = number
                .and_then(|number: u64| u32::try_from(number).ok())
                .filter(|&number| number <= greatest);
            in_range.ok_or_else(|| self.wrong(field.key, value, &format!("0 to {greatest}")))
        };
        self.get(field.key).map(read).transpose()
    }

    pub fn number(&self, field: &Field, greatest: u16) -> Result<Option<u16>, Error> {
        Ok(self
            .integer(field, greatest.into())?
            .map(|number| number as u16))
    }

    pub fn octet(&self, field: &Field) -> Result<Option<u8>, Error> {
        Ok(self
            .number(field, field.greatest().into())?
            .map(|number| number as u8))
    }

    pub fn octet_or(&self, field: &Field, default: u8) -> Result<u8, Error> {
        Ok(self.octet(field)?.unwrap_or(default))
    }

    /// The field's bits in their place within an octet.
    pub fn placed(&self, field: &Field) -> Result<u8, Error> {
        Ok(field.place(self.octet_or(field, 0)?))
    }

    pub fn flag(&self, field: &Field) -> Result<bool, Error> {
        Ok(self.placed(field)? != 0)
    }

    pub fn text(&self, field: &Field) -> Result<Option<&'j str>, Error> {
        let read = |value: &'j Value| {
            value
                .as_str()
                .ok_or_else(|| self.wrong(field.key, value, "a string"))
        };
        self.get(field.key).map(read).transpose()
    }

    pub fn octets(&self, field: &Field) -> Result<Option<Vec<u8>>, Error> {
        let read = |value: &Value| {
            let octets = value
                .as_str()
                .and_then(|text| hex::decode(text.replace([' ', ':'], "")).ok());
            octets.ok_or_else(|| self.wrong(field.key, value, "a string of hex digits in pairs"))
        };
        self.get(field.key).map(read).transpose()
    }

    pub fn seven_octets(&self, field: &Field) -> Result<Option<[u8; 7]>, Error> {
        let refusal = |_| Error::new(format!("{} takes 7 octets", field.path));
        self.octets(field)?
            .map(|octets| octets.try_into().map_err(refusal))
            .transpose()
    }

    /// The raw octets count while they still give the time, or when there is none.
    pub fn time(&self, field: &Field, raw: &Field) -> Result<Option<Timestamp>, Error> {
        let raw = self.seven_octets(raw)?.map(Timestamp);
        match self.text(field)? {
            Some(text) if raw.is_none_or(|raw| raw.to_string() != text) => parse_time(text)
                .map(Some)
                .map_err(|error| error.about(field.path)),
            _ => Ok(raw),
        }
    }

    /// The raw element counts while it still gives the digits or the name.
    pub fn address(&self, fields: &'static AddressFields) -> Result<Option<Number>, Error> {
        let text = match self.get(fields.address.key) {
            None => return Ok(None),
            Some(Value::Number(number)) => number.to_string(),
            Some(_) => self.text(&fields.address)?.unwrap_or_default().to_owned(),
        };
        let about = |error: Error| match self.has(&fields.ton) {
            true => Error::new(format!(
                "{}: {error}; a name needs {} 5",
                fields.address.path, fields.ton.path
            )),
            false => error.about(fields.address.path),
        };
        let number = Number::typed(&text, self.octet(&fields.ton)?, self.octet(&fields.npi)?)
            .map_err(about)?;
        let mut address = number.address();
        address.type_octet &=
            fields.extension.place(self.octet_or(&fields.extension, 1)?) | !fields.extension.mask;
        let raw = self.octets(&fields.raw)?.unwrap_or_default();
        let odd = fields.parse(&raw).map(|odd| crate::pdu::Address {
            type_octet: address.type_octet,
            ..odd
        });
        Ok(Some(
            odd.filter(|odd| odd.to_string() == text)
                .unwrap_or(address)
                .into(),
        ))
    }
}
