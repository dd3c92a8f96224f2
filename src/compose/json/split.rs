//! One object with long text or data, as an object for each part.

use serde_json::Value;

use super::object::Object;
use super::user_data;
use crate::compose::error::Error;
use crate::pdu::cp::RESERVED_TI;
use crate::pdu::tp::{Type, field};

/// The keys of `tp` that each part has values of its own for.
const REPLACED: [&str; 6] = [
    "text",
    "udh",
    "concat",
    "ports",
    "single_shift",
    "locking_shift",
];

/// Nothing unless the object is an SMS-SUBMIT or SMS-DELIVER that needs several parts. Each part
/// takes the next TP-MR, RP reference, TI and TCAP transaction id.
pub(crate) fn split(record: &Value) -> Result<Vec<Value>, Error> {
    let mut whole = record.clone();
    let Some(members) = whole.get_mut("tp").and_then(Value::as_object_mut) else {
        return Ok(Vec::new());
    };
    let reference = members
        .remove("concat")
        .and_then(|concat| concat["ref"].as_u64());
    let Some(tp) = Object::root(&whole)?.object("tp")? else {
        return Ok(Vec::new());
    };
    let kind = tp.choice(field::TYPE.key, &Type::ALL, Type::name)?;
    let parts = user_data::split(
        &tp,
        reference.and_then(|reference| reference.try_into().ok()),
    )?;
    if parts.len() < 2 || !matches!(kind, Some(Type::Submit | Type::Deliver)) {
        return Ok(Vec::new());
    }
    let object = |(part, index): (&crate::compose::content::Part, u8)| {
        let (mut record, data) = (whole.clone(), part.user_data());
        let tp = &mut record["tp"];
        REPLACED.into_iter().for_each(|key| tp[key] = Value::Null);
        tp["udhi"] = 1.into();
        tp["dcs"] = data.dcs.0.into();
        tp["udl"] = data.length.into();
        tp["ud"] = hex::encode(data.octets).into();
        let counters = [
            ("tp", "mr", 256),
            ("rp", "ref", 256),
            ("cp", "ti", RESERVED_TI.into()),
        ];
        for (layer, key, modulus) in counters {
            if index > 0 && record[layer].is_object() {
                let first = &record[layer][key];
                let first = (first.as_u64()).or_else(|| first.as_str()?.parse().ok());
                record[layer][key] =
                    ((first.unwrap_or(0) % modulus + u64::from(index)) % modulus).into();
            }
        }
        if let Some(Ok(otid)) = record["tcap"]["otid"].as_str().map(hex::decode)
            && record["tcap"]["dtid"].is_null()
        {
            record["tcap"]["otid"] = next_id(&otid, index).into();
        }
        record
    };
    Ok(parts.iter().zip(0..=u8::MAX).map(object).collect())
}

/// In hex, the transaction id that is `step` higher and of the same length.
pub(crate) fn next_id(id: &[u8], step: u8) -> String {
    let (mut id, mut carry) = (id.to_vec(), step);
    for octet in id.iter_mut().rev() {
        let has_carry;
        (*octet, has_carry) = octet.overflowing_add(carry);
        carry = has_carry.into();
    }
    hex::encode(id)
}
