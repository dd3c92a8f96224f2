//! The contents of one element, from its fields in JSON.

use serde_json::{Map, Value};

use crate::compose::error::Error;
use crate::compose::number::half_octet;
use crate::pdu::field::Field;
use crate::pdu::map::format::{Format, oid_contents, tbcd, time_contents, waiting_flags_contents};
use crate::pdu::map::{Context, Key, alternatives, codes, integer_contents};

pub(super) type Object = Map<String, Value>;

/// International, E.164; and international, E.212 for an IMSI.
const USUAL_TYPE: u8 = 0x91;
const IMSI_TYPE: u8 = 0x96;

/// `None` if the object does not have the element.
pub(super) fn of(key: Key, object: &Object) -> Result<Option<Vec<u8>>, Error> {
    let (row, field) = (key.row(), &key.row().field);
    if row.format == Format::WaitingFlags
        && row.parts.iter().any(|part| given(object, part).is_some())
    {
        return Ok(Some(
            waiting_flags_contents(with_parts(0, row.parts, object)?).to_vec(),
        ));
    }
    let Some(value) = given(object, field) else {
        return Ok(None);
    };
    let text = value.as_str();
    let (contents, expected) = match row.format {
        Format::Null if small_number(value) == Some(0) => return Ok(None),
        Format::Null => (
            (small_number(value) == Some(1)).then(Vec::new),
            "1 or 0".into(),
        ),
        Format::Boolean => (
            small_number(value)
                .filter(|&truth| truth < 2)
                .map(|truth| vec![truth * 0xff]),
            "1 or 0".into(),
        ),
        Format::Alternative => {
            let chosen = alternatives(key)
                .find(|(name, _)| text.is_some_and(|text| text.eq_ignore_ascii_case(name)));
            let names: Vec<_> = alternatives(key).map(|(name, _)| name).collect();
            (
                chosen.map(|(_, tag)| vec![tag]),
                format!("one of {}", names.join(", ")),
            )
        }
        Format::Integer(..) => {
            let number = (value.as_i64().and_then(|number| number.try_into().ok()))
                .or_else(|| code_named(key, text?));
            (
                number.map(integer_contents),
                "a whole number, or the name of a code".into(),
            )
        }
        Format::Octets(..) | Format::Opaque => (
            text.and_then(|text| hex::decode(text).ok()),
            "a string of hex octets".into(),
        ),
        Format::Imsi => (text.and_then(digits), "a string of digits".into()),
        Format::Address(_) => {
            let usual = if key == Key::DestinationReference {
                IMSI_TYPE
            } else {
                USUAL_TYPE
            };
            let kind = with_parts(usual, row.parts, object)?;
            let digits = text.and_then(|text| digits(text.strip_prefix('+').unwrap_or(text)));
            (
                digits.map(|digits| [&[kind], &digits[..]].concat()),
                "a string of digits".into(),
            )
        }
        Format::Time => {
            let time = text.and_then(|text| text.parse::<jiff::Timestamp>().ok());
            let contents = time.and_then(|time| time_contents(time.as_second()));
            (
                contents.map(Vec::from),
                "a time such as 2024-03-05T06:07:08Z, from 1968 to 2104".into(),
            )
        }
        Format::Text => (text.map(Vec::from), "a string".into()),
        Format::Oid => {
            let named = text
                .and_then(Context::named)
                .map(|context| context.oid().to_vec());
            (
                named.or_else(|| oid_contents(text?)),
                "an identifier such as 0.4.0.0.1.0.21.3, or shortMsgMO-RelayContext-v3".into(),
            )
        }
        Format::WaitingFlags => (None, "given as its flags, such as map.mnrf".to_owned()),
    };
    contents
        .map(Some)
        .ok_or_else(|| Error::new(format!("{} must be {expected}", field.path)))
}

fn given<'j>(object: &'j Object, field: &Field) -> Option<&'j Value> {
    object.get(field.key).filter(|value| !value.is_null())
}

fn small_number(value: &Value) -> Option<u8> {
    value
        .as_bool()
        .map(u8::from)
        .or_else(|| value.as_u64()?.try_into().ok())
}

fn with_parts(usual: u8, parts: &[Field], object: &Object) -> Result<u8, Error> {
    parts.iter().try_fold(usual, |octet, part| {
        let Some(value) = given(object, part) else {
            return Ok(octet);
        };
        let number = small_number(value).filter(|&number| number <= part.greatest());
        let number = number.ok_or_else(|| {
            Error::new(format!(
                "{} must be a number from 0 to {}",
                part.path,
                part.greatest()
            ))
        })?;
        Ok(octet & !part.mask | part.place(number))
    })
}

fn digits(text: &str) -> Option<Vec<u8>> {
    let halves: Result<Vec<u8>, _> = text.chars().map(half_octet).collect();
    Some(tbcd(halves.ok()?.into_iter()).collect())
}

fn code_named(key: Key, name: &str) -> Option<i32> {
    let is_named = |code: &i32| match (key, key.row().field.meaning) {
        (Key::Operation, _) => [2, 3].into_iter().any(|version| {
            codes::operation_names(*code, Some(version))
                .is_some_and(|names| names[0].eq_ignore_ascii_case(name))
        }),
        (_, Some(meaning)) => {
            !matches!(name, "unknown" | "reserved")
                && meaning((*code).into()).eq_ignore_ascii_case(name)
        }
        (_, None) => false,
    };
    (0..=codes::op::READY).find(is_named)
}
