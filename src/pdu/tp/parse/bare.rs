//! User data with no TPDU around it, as a modem shows it in text mode and for USSD.

use std::cell::RefCell;

use super::user_data::{self, ODD_UCS2};
use crate::Rule;
use crate::pdu::alphabet::{self, Decoder, Tables};
use crate::pdu::field::{Field, Value};
use crate::pdu::observer::Observer;
use crate::pdu::tp::{Alphabet, Dcs, UserData, field};

static LAYER: Field = Field::object("tp", "User data").clause("TS 23.038 6");

/// UCS-2. A part of a long message starts with its header, which no text resembles.
pub(crate) fn ucs2<'a>(octets: &'a [u8], observer: &mut impl Observer<'a>) {
    let data = UserData {
        dcs: Dcs::new(Alphabet::Ucs2, None),
        has_header: matches!(octets, [5, 0, 3, _, _, _, ..] | [6, 8, 4, _, _, _, _, ..]),
        length: octets.len().try_into().unwrap_or(u8::MAX),
        octets,
    };
    observer.open(&LAYER, octets, Value::None);
    user_data::show(&RefCell::new(&mut *observer), data);
    if data.payload().len() % 2 == 1 {
        let text = format_args!("{ODD_UCS2}");
        observer.raise(
            Rule::TP_MALFORMED,
            &field::TEXT,
            &octets[octets.len() - 1..],
            text,
        );
    }
    observer.close(&LAYER);
}

/// Packed septets. Seven spare bits at the end hold a carriage return or zeros (TS 23.038 6.1.2.3.1).
pub(crate) fn gsm7<'a>(octets: &'a [u8], observer: &mut impl Observer<'a>) {
    let room = octets.len() * 8 / 7;
    let last = alphabet::unpack(octets, room.saturating_sub(1)..room).next();
    let is_filled = octets.len().is_multiple_of(7) && matches!(last, Some(0 | b'\r'));
    let mut decoder = Decoder::default();
    decoder.septets(octets, 0..room - usize::from(is_filled), Tables::default());
    observer.open(&LAYER, octets, Value::None);
    observer.text(&field::TEXT, octets, || decoder.finish());
    observer.octets(&field::UD, octets);
    observer.close(&LAYER);
}
