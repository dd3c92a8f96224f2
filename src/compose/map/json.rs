//! TCAP messages from the objects that `decode --json` writes, one for each component.

use serde_json::Value;

use super::contents::{self, Object};
use super::defaults::{with_component_defaults, with_message_defaults};
use crate::Rule;
use crate::base::spelling::nearest;
use crate::compose::error::Error;
use crate::pdu::map::oddity::{MAP_ODDITIES, Odd, Oddity, OddityFields, TCAP_ODDITIES};
use crate::pdu::map::{
    self, COMPONENT_COUNT, COMPONENT_NUMBER, Key, LengthForm, MAX_COMPONENTS, Misplaced, Values,
};
use crate::pdu::observer::Faults;

/// Joins the objects of one message, which follow one another and have the same `tcap`.
pub(crate) struct Assembler {
    /// Whether to build a message that is malformed.
    force: bool,
    open: Option<Open>,
}

struct Open {
    envelope: Values,
    components: Vec<u8>,
    last_number: u64,
}

impl Assembler {
    pub fn new(force: bool) -> Self {
        Self { force, open: None }
    }

    /// Takes one object, with the TPDU built from its `tp`, and adds each message that is now whole
    /// to `built`.
    pub fn push(
        &mut self,
        record: &Object,
        tpdu: Option<&[u8]>,
        built: &mut Vec<Vec<u8>>,
    ) -> Result<(), Error> {
        let (tcap, component) = (layer(record, "tcap")?, layer(record, "map")?);
        let Some(tcap) = tcap else {
            built.extend(self.flush()?);
            let component =
                component.ok_or_else(|| Error::new("a MAP object needs `tcap` or `map`"))?;
            built.push(self.checked(self::component(component, tpdu, None)?)?);
            return Ok(());
        };
        let mut envelope = values(tcap, "tcap", &TCAP_ODDITIES)?;
        let message_type = (with_message_defaults(&mut envelope).tag(Key::MessageType))
            .ok_or_else(|| {
                Error::new("tcap.type is missing: give begin, continue, end or abort")
            })?;
        let [number, count] =
            [&COMPONENT_NUMBER, &COMPONENT_COUNT].map(|field| match tcap.get(field.key) {
                None | Some(Value::Null) => Ok(1),
                Some(value) => (value
                    .as_u64()
                    .filter(|number| (1..=MAX_COMPONENTS as u64).contains(number)))
                .ok_or_else(|| {
                    Error::new(format!(
                        "{} must be a number from 1 to {MAX_COMPONENTS}",
                        field.path
                    ))
                }),
            });
        let (number, count) = (number?, count?);
        if self
            .open
            .as_ref()
            .is_some_and(|open| open.envelope != envelope || open.last_number >= number)
        {
            built.extend(self.flush()?);
        }
        let version = map::version(
            message_type,
            envelope.has(Key::DialogueType),
            envelope.get(Key::Context),
        );
        let octets = match (component, tpdu) {
            (Some(component), _) => self::component(component, tpdu, version),
            (None, Some(_)) => Err(Error::new("`tp` needs a `map` component to travel in")),
            (None, None) => Ok(Vec::new()),
        };
        // The rest of a message is of no use without this component.
        let octets = octets.inspect_err(|_| self.open = None)?;
        let open = self.open.get_or_insert(Open {
            envelope,
            components: Vec::new(),
            last_number: 0,
        });
        open.components.extend(octets);
        open.last_number = number;
        if number >= count {
            built.extend(self.flush()?);
        }
        Ok(())
    }

    /// The message whose last components have not come, because a filter took them out.
    pub fn flush(&mut self) -> Result<Option<Vec<u8>>, Error> {
        let Some(open) = self.open.take() else {
            return Ok(None);
        };
        let octets = (open.envelope.message(&open.components))
            .map_err(|key| misplaced(key, "TCAP message"))?;
        self.checked(octets).map(Some)
    }

    fn checked(&self, octets: Vec<u8>) -> Result<Vec<u8>, Error> {
        let mut refusal = None;
        let mut observer = Faults::new(|fault, text| {
            if fault.rule == Rule::MAP_MALFORMED && !self.force {
                refusal.get_or_insert_with(|| {
                    format!("{}: {text}; --force builds it anyway", fault.field.path)
                });
            }
        });
        for index in 0..map::record_count(&octets) {
            map::explain(&octets, index, &mut observer);
        }
        refusal.map_or(Ok(octets), |refusal| Err(Error::new(refusal)))
    }
}

fn layer<'j>(record: &'j Object, name: &str) -> Result<Option<&'j Object>, Error> {
    match record.get(name) {
        None | Some(Value::Null) => Ok(None),
        Some(Value::Object(layer)) => Ok(Some(layer)),
        Some(_) => Err(Error::new(format!("`{name}` must be an object"))),
    }
}

fn misplaced(Misplaced(key): Misplaced, place: &str) -> Error {
    let path = if key == Key::Tpdu {
        "tp"
    } else {
        key.row().field.path
    };
    Error::new(format!(
        "{path} has no place in this {place}, or another field excludes it"
    ))
}

fn component(object: &Object, tpdu: Option<&[u8]>, version: Option<u8>) -> Result<Vec<u8>, Error> {
    let mut values = values(object, "map", &MAP_ODDITIES)?;
    if let Some(tpdu) = tpdu {
        if values.has(Key::Tpdu) {
            return Err(Error::new("give the TPDU either as `tp` or as map.tpdu"));
        }
        values.offer(Key::Tpdu, tpdu);
    }
    (with_component_defaults(&mut values).component(version))
        .map_err(|key| misplaced(key, "component"))
}

fn values(object: &Object, layer: &str, oddities: &OddityFields) -> Result<Values, Error> {
    let is_here = |path: &str| {
        path.split_once('.')
            .is_some_and(|(first, rest)| first == layer && !rest.contains('.'))
    };
    let known = || {
        map::all_fields()
            .filter(|field| is_here(field.path))
            .map(|field| field.key)
    };
    if let Some(unknown) = object.keys().find(|name| !known().any(|key| key == *name)) {
        let nearest = nearest(unknown, known());
        return Err(Error::new(format!(
            "{layer}.{} is no field; the nearest is {layer}.{}",
            unknown.escape_debug(),
            nearest.unwrap_or_default()
        )));
    }
    let mut values = Values::default();
    for key in Key::all().filter(|key| is_here(key.row().field.path)) {
        if let Some(contents) = contents::of(key, object)? {
            values.offer(key, contents);
        }
    }
    let wrong = || {
        Error::new(format!(
            "{} must be a list as `decode --json` writes it",
            oddities.list.path
        ))
    };
    if let Some(list) = object.get(oddities.list.key).filter(|list| !list.is_null()) {
        let entries = list.as_array().ok_or_else(wrong)?.iter();
        values.oddities = entries
            .map(|entry| oddity(entry, oddities).ok_or_else(wrong))
            .collect::<Result<_, _>>()?;
    }
    Ok(values)
}

fn oddity(entry: &Value, fields: &OddityFields) -> Option<Oddity<String, Vec<u8>>> {
    let octets = |key| hex::decode(entry.get(key)?.as_str()?).ok();
    let what = match entry.get(fields.form.key).map(Value::as_str) {
        Some(Some("indefinite")) => Odd::Length(LengthForm::Indefinite),
        Some(Some("present")) => Odd::Present,
        Some(Some("absent")) => Odd::Absent,
        Some(_) => return None,
        None => (entry.get(fields.length_octets.key).and_then(Value::as_u64))
            .and_then(|count| Some(Odd::Length(LengthForm::Long(count.try_into().ok()?))))
            .or_else(|| octets(fields.contents.key).map(Odd::Contents))
            .or_else(|| octets(fields.before.key).map(Odd::Before))
            .or_else(|| octets(fields.at_end.key).map(Odd::AtEnd))?,
    };
    Some(Oddity {
        of: entry.get(fields.of.key)?.as_str()?.to_owned(),
        what,
    })
}
