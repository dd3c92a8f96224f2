//! The faults and the fields of a user data header (TS 23.040 9.2.3.24).

use nom::Parser;

use crate::Rule;
use crate::pdu::combinator::{UNREAD, big_endian, number};
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{Octets, Shared};
use crate::pdu::tp::header::field::{self, WAITING_KIND, WAITING_PROFILE, WAITING_STORE};
use crate::pdu::tp::header::{Element, Header, Keyed, MESSAGE_WAITING, ems};

pub(super) fn judge<'a>(mut to: impl Shared<'a>, header: Header<'a>) {
    let leftover = header.leftover();
    if let Some(iei) = leftover.first() {
        let left = Octets(leftover.len());
        let text =
            format_args!("element {iei:#04x} runs past the end of the header, with {left} left");
        return to.raise(Rule::TP_BAD_HEADER, &field::LIST, leftover, text);
    }
    for (at, Element { iei, data }) in header.walk() {
        let Some((Keyed::Concatenation, size)) = Keyed::of(iei) else {
            continue;
        };
        if data.len() != size {
            let own = Octets(data.len());
            let text = format_args!("the concatenation element has {own}, not {size}");
            to.raise(Rule::TP_BAD_CONCATENATION, &field::CONCAT, at, text);
        } else if let [.., total, part] = *data
            && !(1..=total).contains(&part)
        {
            let text =
                format_args!("part {part} of {total} cannot be: parts count from 1 to the total");
            to.raise(Rule::TP_BAD_CONCATENATION, &field::CONCAT, at, text);
        }
    }
}

pub(crate) fn show<'a>(mut to: impl Shared<'a>, header: Header<'a>) {
    if to.view() == Some(View::Tree) {
        show_tree(to, header);
    } else if header.leftover().is_empty() {
        show_keys(to, header);
    } else {
        to.octets(&field::RAW, &header.octets[1..]);
    }
}

fn show_tree<'a>(mut to: impl Shared<'a>, header: Header<'a>) {
    to.open(&field::HEADER, header.octets, Value::None);
    to.bits(&field::LENGTH, &header.octets[0]);
    for (at, element) in header.walk() {
        to.open(
            &field::ELEMENT,
            at,
            Value::Word(field::element_words(element.iei)),
        );
        to.bits(&field::IEI, &at[0]);
        to.bits(&field::ELEMENT_LENGTH, &at[1]);
        match element.keyed() {
            Some(keyed) => show_keyed(to, keyed, element.data),
            None => show_plain(to, element),
        }
        to.close(&field::ELEMENT);
    }
    to.octets(&UNREAD, header.leftover());
    to.close(&field::HEADER);
}

/// An element with keys of its own only keeps its place in the list, so that no value is there
/// twice.
fn show_keys<'a>(mut to: impl Shared<'a>, header: Header<'a>) {
    let counting = Keyed::ALL.map(|keyed| Some((keyed, header.last(keyed)?.data)));
    let counting = counting.iter().flatten();
    to.open(&field::LIST, header.octets, Value::None);
    for (at, element) in header.walk() {
        to.open(&field::ENTRY, at, Value::None);
        to.bits(&field::IEI, &at[0]);
        if !(counting.clone()).any(|&(_, data)| std::ptr::eq(data, element.data)) {
            show_plain(to, element);
        }
        to.close(&field::ENTRY);
    }
    to.close(&field::LIST);
    counting.for_each(|&(keyed, data)| show_keyed(to, keyed, data));
}

/// 9.2.3.24.1, .3, .4, .8, .15 and .16. `data` has the size that its element must have.
fn show_keyed<'a>(mut to: impl Shared<'a>, keyed: Keyed, data: &'a [u8]) {
    match keyed {
        Keyed::Concatenation => {
            to.open(&field::CONCAT, data, Value::None);
            _ = (
                big_endian(to, &field::CONCAT_REFERENCE, data.len() - 2),
                number(to, &field::CONCAT_TOTAL),
                number(to, &field::CONCAT_PART),
            )
                .parse(data);
            to.close(&field::CONCAT);
        }
        Keyed::Ports => {
            to.open(&field::PORTS, data, Value::None);
            _ = (
                big_endian(to, &field::PORT_DESTINATION, data.len() / 2),
                big_endian(to, &field::PORT_SOURCE, data.len() / 2),
            )
                .parse(data);
            to.close(&field::PORTS);
        }
        Keyed::SingleShift => _ = number(to, &field::SINGLE_SHIFT).parse(data),
        Keyed::LockingShift => _ = number(to, &field::LOCKING_SHIFT).parse(data),
    }
}

fn show_plain<'a>(mut to: impl Shared<'a>, Element { iei, data }: Element<'a>) {
    if let (MESSAGE_WAITING, [kind, count]) = (iei, data) {
        to.all_bits(&[&WAITING_STORE, &WAITING_PROFILE, &WAITING_KIND], kind);
        to.bits(&field::WAITING_COUNT, count);
    } else {
        to.field(&field::DATA, data, Value::Octets(data));
    }
    if let Some(words) = ems::words(iei, data) {
        to.text(&field::MEANING, data, || words);
    }
}
