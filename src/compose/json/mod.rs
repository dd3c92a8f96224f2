//! PDUs from the objects that `decode --json` writes.
//!
//! Only the values count. Lengths, and the flags that announce other fields, are worked out again.

mod object;
mod smpp;
mod split;
mod tpdu;
mod user_data;

use serde_json::Value;

use self::object::Object;
pub(crate) use self::split::{next_id, split};
pub(crate) use self::tpdu::Built;
use super::error::Error;
use crate::Direction;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::Container;
use crate::pdu::{cp, modem, rp};

/// The layer that the object asks for, or else the outermost that it has.
pub(crate) fn layer(record: &Value) -> Result<Layer, Error> {
    let has = |key: &str| !record[key].is_null();
    let named = match &record["layer"] {
        Value::Null => None,
        name => Some(
            Layer::ALL
                .into_iter()
                .find(|layer| {
                    name.as_str()
                        .is_some_and(|name| name.eq_ignore_ascii_case(layer.name()))
                })
                .ok_or_else(|| {
                    Error::new(format!(
                        "layer is {name}; it takes cp, rp, tpdu, at, map or smpp"
                    ))
                })?,
        ),
    };
    let is_there = |&layer: &Layer| match layer {
        Layer::Cp => has("cp"),
        Layer::Smpp => has("smpp"),
        Layer::Rp => has("rp"),
        Layer::Map => has("tcap") || has("map"),
        Layer::At => has("tp") && (has("smsc") || named == Some(Layer::At)),
        Layer::Tpdu => has("tp"),
        _ => false,
    };
    if let Some(layer @ (Layer::Cbs | Layer::Ucs2 | Layer::Gsm7)) = named {
        let name = layer.name();
        return Err(Error::new(format!(
            "layer {name} can be read, but not built"
        )));
    }
    let outermost_first = [
        Layer::Smpp,
        Layer::Cp,
        Layer::Rp,
        Layer::Map,
        Layer::At,
        Layer::Tpdu,
    ];
    let layer = named.into_iter().chain(outermost_first).find(is_there);
    layer.ok_or_else(|| Error::new("nothing to build: it has none of the objects cp, rp, map, tp and smpp, and hex is never used"))
}

/// The TPDU of the object, if it has one.
pub(crate) fn tpdu(record: &Value) -> Result<Option<Built>, Error> {
    Object::root(record)?
        .object("tp")?
        .map(|tp| tpdu::build(&tp))
        .transpose()
}

/// Every layer from `layer` down. MAP has a builder of its own.
pub(crate) fn build(record: &Value, layer: Layer) -> Result<Built, Error> {
    let root = Object::root(record)?;
    // Beside SMPP, `tp` holds only a header.
    let tpdu = if layer == Layer::Smpp {
        None
    } else {
        tpdu(record)?
    };
    let inner = tpdu.as_ref().map(|tpdu| &tpdu.octets[..]);
    let implied = tpdu.as_ref().and_then(|tpdu| tpdu.reading.direction);
    let rpdu = || {
        root.object("rp")?
            .map(|rp| build_rp(&rp, direction(&root)?.or(implied), inner))
            .transpose()
    };
    let octets = match layer {
        Layer::Cp => root
            .object("cp")?
            .map(|cp| build_cp(&cp, rpdu()?))
            .transpose()?,
        Layer::Rp => rpdu()?,
        Layer::Smpp => Some(smpp::build(&root)?),
        Layer::At => {
            let centre = root.address(&modem::SERVICE_CENTRE)?;
            let service_centre = centre.as_ref().map(|centre| centre.address());
            inner.map(|tpdu| {
                modem::Message {
                    service_centre,
                    tpdu,
                }
                .to_vec()
            })
        }
        _ => inner.map(<[u8]>::to_vec),
    };
    let reading = match layer {
        Layer::Cp | Layer::Rp => Reading::new(layer, None),
        _ => Reading {
            layer,
            direction: implied,
            container: tpdu.map_or(Container::RpData, |tpdu| tpdu.reading.container),
        },
    };
    Ok(Built {
        octets: octets.unwrap_or_default(),
        reading,
    })
}

fn direction(root: &Object<'_>) -> Result<Option<Direction>, Error> {
    root.choice("dir", &[Direction::Up, Direction::Down], Direction::name)
}

fn build_cp(object: &Object<'_>, rpdu: Option<Vec<u8>>) -> Result<Vec<u8>, Error> {
    use cp::field::{CAUSE, CAUSE_SPARE, DISCRIMINATOR, TI, TI_FLAG, TRAILING, TYPE, USER_DATA};
    let rpdu = rpdu.or(object.octets(&USER_DATA)?);
    let body = match object.required(
        &TYPE,
        object.choice(TYPE.key, &cp::Type::ALL, cp::Type::name)?,
    )? {
        cp::Type::Data => {
            let rpdu = rpdu
                .as_deref()
                .ok_or_else(|| Error::new("a CP-DATA needs the object rp, or cp.ud as hex"))?;
            cp::Body::Data(super::countable(rpdu, "RPDU")?)
        }
        cp::Type::Ack => cp::Body::Ack,
        cp::Type::Error => cp::Body::Error(
            object.required(&CAUSE, object.octet(&CAUSE)?)? | object.placed(&CAUSE_SPARE)?,
        ),
    };
    let trailing = object.octets(&TRAILING)?.unwrap_or_default();
    let message = cp::Message {
        ti: object.octet_or(&TI, 0)?,
        ti_flag: object.flag(&TI_FLAG)?,
        body,
        trailing: &trailing,
    };
    let mut octets = message.to_vec();
    octets[0] =
        octets[0] & !DISCRIMINATOR.mask | object.octet_or(&DISCRIMINATOR, cp::DISCRIMINATOR)?;
    Ok(octets)
}

fn build_rp(
    object: &Object<'_>,
    direction: Option<Direction>,
    tpdu: Option<&[u8]>,
) -> Result<Vec<u8>, Error> {
    use rp::field::{
        CAUSE, CAUSE_EXTENSION, DESTINATION, DIAGNOSTIC, ORIGINATOR, REFERENCE, SPARE, TRAILING,
        TYPE, USER_DATA,
    };
    let message_type = object.required(
        &TYPE,
        object.choice(TYPE.key, &rp::Type::ALL, rp::Type::name)?,
    )?;
    let direction = direction.or((message_type == rp::Type::Smma).then_some(Direction::Up));
    let direction =
        direction.ok_or_else(|| Error::new("dir is missing: an RPDU needs up or down"))?;
    let raw = object.octets(&USER_DATA)?;
    let user_data = tpdu
        .or(raw.as_deref())
        .map(|tpdu| super::countable(tpdu, "TPDU"))
        .transpose()?;
    let (originator, destination) = (object.address(&ORIGINATOR)?, object.address(&DESTINATION)?);
    let diagnostic = object.octets(&DIAGNOSTIC)?.unwrap_or_default();
    let body = match message_type {
        rp::Type::Data => rp::Body::Data {
            originator: originator.as_ref().map(|number| number.address()),
            destination: destination.as_ref().map(|number| number.address()),
            user_data: user_data
                .ok_or_else(|| Error::new("an RP-DATA needs the object tp, or rp.ud as hex"))?,
        },
        rp::Type::Ack => rp::Body::Ack { user_data },
        rp::Type::Error => rp::Body::Error {
            cause: object.required(&CAUSE, object.octet(&CAUSE)?)?
                | object.placed(&CAUSE_EXTENSION)?,
            diagnostic: super::countable(&diagnostic, "diagnostic")?,
            user_data,
        },
        rp::Type::Smma => rp::Body::Smma,
    };
    let trailing = object.octets(&TRAILING)?.unwrap_or_default();
    let (reference, spare) = (object.octet_or(&REFERENCE, 0)?, object.octet_or(&SPARE, 0)?);
    Ok(rp::Message {
        direction,
        reference,
        body,
        spare,
        trailing: &trailing,
    }
    .to_vec())
}
