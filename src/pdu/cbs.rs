//! A cell broadcast page (TS 23.041 9.4.1.2), an ETWS primary notification (9.4.1.3), and the
//! message with all its pages that UMTS sends (9.4.2.2).

use std::borrow::Cow;
use std::cell::RefCell;

use nom::Parser;
use nom::combinator::consumed;
use nom::multi::count;

use super::alphabet::{Decoder, Tables};
use super::combinator::{
    Parse, Parsed, big_endian, inspect, layer, number, octet, octets, remainder,
};
use super::field::Value;
use super::observer::{Fault, Observer, Octets, Shared};
use super::tp::{Alphabet, Dcs};
use crate::{Rule, Severity};

/// The octets of a page after its header.
const CONTENT: usize = 82;
const PRIMARY_NOTIFICATION: usize = 56;
const ETWS: std::ops::RangeInclusive<u32> = 4352..=4359;

pub(crate) mod field {
    use crate::pdu::cbs::{dcs_words, id_words};
    use crate::pdu::field::{Field, View, fields, nth_word};

    const SERIAL_NUMBER: &str = "TS 23.041 9.4.1.2.1";

    fields! {
        LAYER = Field::object("cbs", "Cell broadcast").clause("TS 23.041 9.4.1");
        MESSAGE_TYPE = Field::row("cbs", "Message type");
        SERIAL = Field::number("cbs.serial", "Serial number").wireshark("gsm_cbs.serial_number").clause(SERIAL_NUMBER);
        SCOPE = Field::number("cbs.scope", "Geographical scope").mask(0xc0).wireshark("gsm_cbs.geographic_scope")
            .meaning(|scope| nth_word(&["cell, shown at once", "network", "location or tracking area", "cell"], scope))
            .clause(SERIAL_NUMBER);
        CODE = Field::number("cbs.code", "Message code").wireshark("gsm_cbs.message_code").clause(SERIAL_NUMBER);
        UPDATE = Field::number("cbs.update", "Update number").mask(0x0f).wireshark("gsm_cbs.update_number").clause(SERIAL_NUMBER);
        ID = Field::number("cbs.id", "Message identifier").meaning(id_words).explained_by(&ID_NAME)
            .wireshark("gsm_cbs.message-identifier").clause("TS 23.041 9.4.1.2.2");
        ID_NAME = Field::string("cbs.id_name", "The message identifier in words").clause("TS 23.041 9.4.1.2.2");
        DCS = Field::number("cbs.dcs", "Data coding scheme").meaning(dcs_words).explained_by(&DCS_NAME).clause("TS 23.038 5");
        DCS_NAME = Field::string("cbs.dcs_name", "The coding in words").clause("TS 23.038 5");
        PAGE = Field::number("cbs.page", "This page").mask(0xf0).wireshark("gsm_cbs.current_page").clause("TS 23.041 9.4.1.2.4");
        PAGES = Field::number("cbs.pages", "Number of pages").mask(0x0f).wireshark("gsm_cbs.total_pages").clause("TS 23.041 9.4.1.2.4");
        PAGE_LENGTH = Field::row("cbs", "Octets of the page in use");
        LANGUAGE = Field::string("cbs.language", "Language").clause("TS 23.038 5");
        TEXT = Field::string("cbs.text", "Text").personal().wireshark("gsm_cbs.page_content").clause("TS 23.041 9.4.1.2.5");
        DATA = Field::hex("cbs.data", "Data").personal().clause("TS 23.041 9.4.1.2.5");
        WARNING = Field::number("cbs.warning", "Warning type").mask(0xfe).explained_by(&WARNING_NAME)
            .meaning(|kind| nth_word(&["earthquake", "tsunami", "earthquake and tsunami", "test", "other"], kind))
            .clause("TS 23.041 9.3.24");
        WARNING_NAME = Field::string("cbs.warning_name", "The warning type in words").only(View::Keys).clause("TS 23.041 9.3.24");
        ALERT = Field::number("cbs.alert", "Alert the user").mask(0x01).clause("TS 23.041 9.3.24");
        POPUP = Field::number("cbs.popup", "Pop up").mask(0x80).clause("TS 23.041 9.3.24");
        SECURITY = Field::hex("cbs.security", "Security information").clause("TS 23.041 9.3.25");
        TRAILING = Field::hex("cbs.trailing", "Octets after the page").personal().clause("TS 23.041 9.4.1.2");
    }
}

/// 9.4.1.2.2
fn id_words(id: i64) -> Cow<'static, str> {
    let words = match id {
        0..=999 => "channel of the operator",
        1000..=1003 => "location assistance",
        4096..=4351 => "SIM data download",
        4352 => "ETWS earthquake warning",
        4353 => "ETWS tsunami warning",
        4354 => "ETWS earthquake and tsunami warning",
        4355 => "ETWS test",
        4356..=4359 => "ETWS warning of another emergency",
        4370 => "presidential alert, EU-Alert level 1",
        4371 | 4372 => "extreme alert, EU-Alert level 2",
        4373..=4378 => "severe alert, EU-Alert level 3",
        4379 => "child abduction (Amber) alert",
        4380 => "monthly test of public warning",
        4381 => "public warning exercise",
        4382 => "public warning defined by the operator",
        4383..=4395 => return format!("{}, in a further language", id_words(id - 13)).into(),
        4396 => "public safety alert, EU-Alert level 4",
        4398 => "state or local test of public warning",
        4397 | 4399 => return format!("{}, in a further language", id_words(id - 1)).into(),
        4400 => "geo-fencing trigger",
        4401..=4422 => "public warning for devices with no display",
        6400 => "EU-Info",
        0xa000..=0xafff => "specific to the operator",
        _ => "reserved",
    };
    words.into()
}

/// The alphabet that a coding scheme of cell broadcast or USSD gives (TS 23.038 5).
pub(crate) fn alphabet(dcs: u8) -> Alphabet {
    match dcs {
        0x11 => Alphabet::Ucs2,
        0x60..=0x7f | 0xd0..=0xef => Alphabet::EightBit,
        0x40..=0x5f | 0x90..=0x9f => Dcs(dcs & 0x0c).alphabet(),
        0xf0.. => Dcs(dcs).alphabet(),
        _ => Alphabet::Gsm7,
    }
}

/// The ISO 639 code of the language that the coding scheme names.
fn language(dcs: u8) -> Option<&'static str> {
    let (codes, first) = match dcs {
        ..0x10 => ("de en it fr es nl sv da pt fi no el tr hu pl", 0),
        _ => ("cs he ar ru is", 0x20),
    };
    codes.split(' ').nth(dcs.checked_sub(first)?.into())
}

fn dcs_words(dcs: i64) -> Cow<'static, str> {
    let mut words = Cow::Borrowed(alphabet(dcs as u8).words());
    words += match dcs {
        0x10 | 0x11 => ", after the language",
        0x60..=0x7f => ", compressed",
        0x90..=0x9f => ", after a header",
        _ => "",
    };
    words
}

pub(crate) fn parse<'a>(octets: &'a [u8], observer: &mut impl Observer<'a>) {
    let to = &RefCell::new(observer);
    let message = |input: &'a [u8]| match *input {
        [1, _, _, _, _, _, pages @ 1..=15, ref rest @ ..]
            if rest.len() == usize::from(pages) * (CONTENT + 1) =>
        {
            all_pages(to, input)
        }
        _ => one_page(to, input),
    };
    _ = layer(to, &field::LAYER, Rule::TP_MALFORMED, message, octets);
}

/// 9.4.1.2, 9.4.1.3
fn one_page<'a>(mut to: impl Shared<'a>, input: &'a [u8]) -> Parsed<'a, ()> {
    let (rest, (_, id)) = (serial(to), big_endian(to, &field::ID, 2)).parse(input)?;
    if ETWS.contains(&id) && matches!(input.len(), 6 | PRIMARY_NOTIFICATION) {
        return (warning(to), remainder(to, &field::SECURITY))
            .map(drop)
            .parse(rest);
    }
    let (rest, (dcs, ())) = (number(to, &field::DCS), page_parameter(to)).parse(rest)?;
    let (content, trailing) = rest.split_at(rest.len().min(CONTENT));
    show_content(to, dcs, content, &[content]);
    let size = Octets(input.len());
    let text = format_args!("the page has {size}, not 88");
    if content.len() < CONTENT {
        // Some modems leave out the padding.
        let fault = Fault::new(Rule::TP_MALFORMED, &field::TEXT, trailing);
        to.fault(fault.with_severity(Severity::Note), text);
    } else if !trailing.is_empty() {
        to.raise(Rule::TP_TRAILING_OCTETS, &field::TRAILING, trailing, text);
    }
    remainder(to, &field::TRAILING).map(drop).parse(trailing)
}

/// 9.4.2.2
fn all_pages<'a>(to: impl Shared<'a>, input: &'a [u8]) -> Parsed<'a, ()> {
    let (input, (_, _, (), dcs, pages)) = (
        number(to, &field::MESSAGE_TYPE),
        big_endian(to, &field::ID, 2),
        serial(to),
        number(to, &field::DCS),
        number(to, &field::PAGES),
    )
        .parse(input)?;
    let page = (octets(&field::TEXT, CONTENT), octet(&field::PAGE_LENGTH))
        .map(|(page, &used): (&'a [u8], _)| &page[..CONTENT.min(used.into())]);
    consumed(count(page, pages.into()))
        .map(|(at, pages)| show_content(to, dcs, at, &pages))
        .parse(input)
}

/// 9.4.1.2.1
fn serial<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, ()> {
    octets(&field::SERIAL, 2).map(move |at: &'a [u8]| {
        let serial = i64::from(u16::from_be_bytes([at[0], at[1]]));
        to.open(&field::SERIAL, at, Value::Number(serial));
        to.bits(&field::SCOPE, &at[0]);
        to.field(&field::CODE, at, Value::Number(serial >> 4 & 0x3ff));
        to.bits(&field::UPDATE, &at[1]);
        to.close(&field::SERIAL);
    })
}

/// 9.4.1.2.4: a zero in either half means a message of one page.
fn page_parameter<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, ()> {
    consumed(octet(&field::PAGE)).map(move |(at, &octet)| {
        let (page, pages) = match (field::PAGE.extract(octet), field::PAGES.extract(octet)) {
            (0, _) | (_, 0) => (1, 1),
            both => both,
        };
        to.field(&field::PAGE, at, page.into());
        to.field(&field::PAGES, at, pages.into());
        if page > pages {
            let text = format_args!("page {page} of {pages} cannot be");
            to.raise(Rule::TP_BAD_CONCATENATION, &field::PAGE, at, text);
        }
    })
}

/// 9.3.24
fn warning<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, &'a [u8]> {
    inspect(octets(&field::WARNING, 2), move |at, _| {
        to.all_bits(&[&field::WARNING, &field::ALERT], &at[0]);
        to.bits(&field::POPUP, &at[1]);
    })
}

/// 9.4.1.2.5: the language and the text, without the carriage returns that fill each page.
fn show_content<'a>(mut to: impl Shared<'a>, dcs: u8, at: &'a [u8], pages: &[&[u8]]) {
    let alphabet = alphabet(dcs);
    if alphabet == Alphabet::EightBit {
        return to.octets(&field::DATA, at);
    }
    let septets = |page, indexes| {
        let mut decoder = Decoder::default();
        decoder.septets(page, indexes, Tables::default());
        decoder.finish()
    };
    let (mut language, mut text) = (language(dcs).map(str::to_owned), String::new());
    for page in pages {
        let own = septets(page, 0..2);
        // In a message of several pages, many senders name the language on the first alone.
        let names_language = own.len() == 2
            && own.bytes().all(|letter| letter.is_ascii_alphabetic())
            && (dcs == 0x11 || (dcs == 0x10 && septets(page, 2..3) == "\r"));
        let (octets, first_septet) = match (dcs, page.first()) {
            _ if names_language => (2, 3),
            (0x90..=0x9f, Some(&length)) => {
                let header = 1 + usize::from(length);
                (header, super::alphabet::septets_in(header))
            }
            _ => (0, 0),
        };
        if names_language {
            language.get_or_insert(own);
        }
        let piece = match alphabet {
            Alphabet::Gsm7 => septets(page, first_septet..page.len() * 8 / 7),
            _ => {
                let mut decoder = Decoder::default();
                decoder.ucs2(page.get(octets..).unwrap_or_default());
                decoder.finish()
            }
        };
        text += piece.trim_end_matches(['\r', '\0']);
    }
    if let Some(language) = language {
        to.text(&field::LANGUAGE, &at[..0], || language);
    }
    to.text(&field::TEXT, at, || text);
}
