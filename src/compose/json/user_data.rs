//! The keys of `tp` that make up its user data.

use super::object::Object;
use crate::compose::content::{Content, Part, header_octets, push_element, text_units};
use crate::compose::error::{Error, countable};
use crate::pdu::alphabet::Tables;
use crate::pdu::tp::header::{self, Keyed, field as element};
use crate::pdu::tp::{Alphabet, Dcs, Header, UserData, field};

pub(super) fn is_present(tp: &Object<'_>) -> bool {
    [&field::TEXT, &field::UD, &field::UDL, &element::LIST]
        .into_iter()
        .any(|field| tp.has(field))
}

pub(super) fn build(tp: &Object<'_>) -> Result<Part, Error> {
    let elements = elements(tp)?;
    let header = header_octets(elements.as_deref())?;
    let tables = Header::at_start_of(&header)
        .map(|header| header.tables())
        .unwrap_or_default();
    let (text, raw) = (tp.text(&field::TEXT)?, tp.octets(&field::UD)?);
    let dcs = tp
        .octet(&field::DCS)?
        .map_or_else(|| suitable_dcs(text, raw.is_some(), tables), Dcs);
    let octets = [&header[..], raw.as_deref().unwrap_or_default()].concat();
    // Without elements or text, `udhi` says that the raw data has its header still in it.
    let has_header = elements.is_some() || (text.is_none() && tp.flag(&field::UDHI)?);
    let most = if dcs.counts_septets() {
        octets.len() * 8 / 7
    } else {
        octets.len()
    };
    let given = tp.number(&field::UDL, u16::MAX)?.map(usize::from);
    let lengths = given
        .into_iter()
        .chain([most, most.saturating_sub(1)])
        .filter_map(|length| u8::try_from(length).ok());
    let mut readings = lengths.map(|length| UserData {
        dcs,
        has_header,
        length,
        octets: &octets,
    });
    let still_counts = |data: &UserData<'_>| {
        data.octets_needed() == octets.len()
            && text.is_none_or(|text| data.text().is_some_and(|own| own == text))
    };
    match (
        readings
            .find(still_counts)
            .filter(|_| raw.is_some() || text.is_none()),
        text,
    ) {
        (Some(data), _) => Ok(data.into()),
        (None, Some(_)) if dcs.alphabet() == Alphabet::EightBit => Err(Error::new(format!(
            "tp.dcs {} means 8-bit data, which holds no text: set tp.dcs to 0 or 8, or delete tp.text and give tp.ud",
            dcs.0
        ))),
        (None, Some(text)) => {
            let units =
                text_units(text, dcs, tables).map_err(|error| error.about(field::TEXT.path))?;
            Part::new(dcs, elements.as_deref(), &units)
        }
        (None, None) => Err(Error::new(format!(
            "tp.ud has {} octets; one TPDU holds 140",
            octets.len()
        ))),
    }
}

/// The text, or else the data, in as many parts as it needs. Each has the header's elements.
pub(super) fn split(tp: &Object<'_>, reference: Option<u16>) -> Result<Vec<Part>, Error> {
    let data = tp.octets(&field::UD)?.unwrap_or_default();
    let dcs = tp.octet(&field::DCS)?.map(Dcs);
    let mut content = match tp.text(&field::TEXT)? {
        Some(text) => Content::text(text),
        None if dcs.is_none_or(|dcs| !dcs.counts_septets()) => Content::data(&data),
        None => return Ok(Vec::new()),
    };
    content.dcs = dcs;
    content.concatenation_reference = reference;
    let header = header_octets(elements(tp)?.as_deref())?;
    if let Some(header) = Header::at_start_of(&header) {
        content.add_header(header);
    }
    content.split()
}

fn suitable_dcs(text: Option<&str>, has_raw: bool, tables: Tables) -> Dcs {
    let alphabet = match text {
        Some(text) if tables.encode(text).is_err() => Alphabet::Ucs2,
        None if has_raw => Alphabet::EightBit,
        _ => Alphabet::Gsm7,
    };
    Dcs::new(alphabet, None)
}

/// The header without its length octet. An entry of `udh` that has no data keeps the place of the
/// element with keys of its own; such an element with no entry comes last.
pub(super) fn elements(tp: &Object<'_>) -> Result<Option<Vec<u8>>, Error> {
    if let Some(raw) = tp.octets(&element::RAW)? {
        return Ok(Some(raw));
    }
    let entries = tp.list(&element::LIST)?;
    let (mut elements, mut placed) = (Vec::new(), Vec::new());
    for entry in entries.iter().flatten() {
        let iei = entry.required(&element::IEI, entry.octet(&element::IEI)?)?;
        match (entry.octets(&element::DATA)?, Keyed::of(iei)) {
            (Some(data), _) => {
                push_element(iei, countable(&data, "header element")?, &mut elements)
            }
            (None, Some((keyed, _))) => {
                push_keyed(tp, keyed, iei, &mut elements)?;
                placed.push(keyed);
            }
            (None, None) if iei == header::MESSAGE_WAITING => {
                let kind = entry.placed(&element::WAITING_STORE)?
                    | entry.placed(&element::WAITING_PROFILE)?
                    | entry.placed(&element::WAITING_KIND)?;
                push_element(
                    iei,
                    &[kind, entry.octet_or(&element::WAITING_COUNT, 0)?],
                    &mut elements,
                );
            }
            (None, None) => push_element(iei, &[], &mut elements),
        }
    }
    let usual = [
        header::CONCATENATION_8,
        header::PORTS_16,
        header::SINGLE_SHIFT,
        header::LOCKING_SHIFT,
    ];
    for (keyed, iei) in Keyed::ALL
        .into_iter()
        .zip(usual)
        .filter(|(keyed, _)| !placed.contains(keyed))
    {
        push_keyed(tp, keyed, iei, &mut elements)?;
    }
    let is_empty_header =
        entries.is_some_and(|entries| entries.is_empty()) && tp.flag(&field::UDHI)?;
    Ok((!elements.is_empty() || is_empty_header).then_some(elements))
}

/// Appends the element if its keys are there, in its 16-bit form if its values need that.
fn push_keyed(tp: &Object<'_>, keyed: Keyed, iei: u8, elements: &mut Vec<u8>) -> Result<(), Error> {
    let wide = |object: &Object<'_>, field| {
        Ok::<_, Error>(
            object
                .required(field, object.number(field, u16::MAX)?)?
                .to_be_bytes(),
        )
    };
    let narrow = |object: &Object<'_>, field| object.required(field, object.octet(field)?);
    match keyed {
        Keyed::Concatenation => {
            if let Some(concat) = tp.object(element::CONCAT.key)? {
                let (total, part) = (
                    narrow(&concat, &element::CONCAT_TOTAL)?,
                    narrow(&concat, &element::CONCAT_PART)?,
                );
                match (iei, wide(&concat, &element::CONCAT_REFERENCE)?) {
                    (header::CONCATENATION_8, [0, low]) => {
                        push_element(iei, &[low, total, part], elements)
                    }
                    (_, [high, low]) => push_element(
                        header::CONCATENATION_16,
                        &[high, low, total, part],
                        elements,
                    ),
                }
            }
        }
        Keyed::Ports => {
            if let Some(ports) = tp.object(element::PORTS.key)? {
                match (
                    iei,
                    [
                        wide(&ports, &element::PORT_DESTINATION)?,
                        wide(&ports, &element::PORT_SOURCE)?,
                    ],
                ) {
                    (header::PORTS_8, [[0, to], [0, from]]) => {
                        push_element(iei, &[to, from], elements)
                    }
                    (_, both) => push_element(header::PORTS_16, both.as_flattened(), elements),
                }
            }
        }
        Keyed::SingleShift | Keyed::LockingShift => {
            let field = if keyed == Keyed::SingleShift {
                &element::SINGLE_SHIFT
            } else {
                &element::LOCKING_SHIFT
            };
            if let Some(language) = tp.octet(field)? {
                push_element(iei, &[language], elements);
            }
        }
    }
    Ok(())
}
