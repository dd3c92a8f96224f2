//! The headers of the MMS messages that come by WAP Push (OMA-MMS-ENC 6.2, 6.6, 6.7, 7.3).

use nom::Parser;
use nom::combinator::{peek, verify};
use nom::sequence::preceded;

use super::wsp::{Token, each_pair, encoded_string, token};
use crate::pdu::combinator::{Parse, expect};
use crate::pdu::field::{Field, Value, fields};
use crate::pdu::observer::Shared;

const MESSAGE_TYPE: Token = Token::Short(0x0c);
const ABSOLUTE: Token = Token::Short(0);
const RELATIVE: Token = Token::Short(1);
const ADDRESS_PRESENT: Token = Token::Short(0);

pub(super) const NOTIFICATION: &str = "m-notification-ind";
pub(super) const DELIVERY_REPORT: &str = "m-delivery-ind";
pub(super) const READ_REPORT: &str = "m-read-orig-ind";

const TYPES: [&str; 9] = [
    "m-send-req",
    "m-send-conf",
    NOTIFICATION,
    "m-notifyresp-ind",
    "m-retrieve-conf",
    "m-acknowledge-ind",
    DELIVERY_REPORT,
    "m-read-rec-ind",
    READ_REPORT,
];
const CLASSES: [&str; 4] = ["personal", "advertisement", "informational", "auto"];
const STATUSES: [&str; 8] = [
    "expired",
    "retrieved",
    "rejected",
    "deferred",
    "unrecognised",
    "indeterminate",
    "forwarded",
    "unreachable",
];

const fn text(path: &'static str, label: &'static str, wireshark: &'static str) -> Field {
    Field::string(path, label)
        .wireshark(wireshark)
        .clause(CLAUSE)
        .personal()
}

const CLAUSE: &str = "OMA-MMS-ENC 7.3";

fields! {
    LAYER = Field::object("mms", "MMS").clause("OMA-MMS-ENC 6").personal();
    TYPE = text("mms.type", "Message type", "mmse.message_type");
    TRANSACTION = text("mms.transaction", "Transaction", "mmse.transaction_id");
    VERSION = text("mms.version", "Version", "mmse.mms_version");
    FROM = text("mms.from", "From", "mmse.from");
    TO = text("mms.to", "To", "mmse.to");
    SUBJECT = text("mms.subject", "Subject", "mmse.subject");
    CLASS = text("mms.class", "Class", "mmse.message_class.id");
    PRIORITY = text("mms.priority", "Priority", "mmse.priority");
    SIZE = Field::number("mms.size", "Size in octets").wireshark("mmse.message_size").clause(CLAUSE).personal();
    EXPIRY = Field::number("mms.expiry", "Seconds for which it is kept").wireshark("mmse.expiry.rel").clause(CLAUSE).personal();
    EXPIRES = text("mms.expires", "Kept until", "mmse.expiry.abs");
    LOCATION = text("mms.location", "Where to fetch it", "mmse.content_location");
    MESSAGE_ID = text("mms.message_id", "Message ID", "mmse.message_id");
    DATE = text("mms.date", "Date", "mmse.date");
    STATUS = text("mms.status", "Status", "mmse.status");
    READ_STATUS = text("mms.read_status", "Read status", "mmse.read_status");
    DELIVERY_REPORT_WANTED = text("mms.delivery_report", "Delivery report wanted", "mmse.delivery_report");
    OTHER = Field::row("mms", "Header").personal();
}

/// The headers, of which the message type comes first.
pub(super) fn message<'a>(mut to: impl Shared<'a>) -> impl Parse<'a, ()> {
    let first = peek(verify(token, |name| *name == MESSAGE_TYPE));
    let mut shown = Vec::new();
    let headers = each_pair(move |at, name, value| {
        if to.view().is_none() {
            return;
        }
        match header(name, value) {
            Some((field, value)) if !shown.contains(&field.key) => {
                shown.push(field.key);
                to.field(field, at, value);
            }
            // A key can be there only once.
            Some((field, value)) => to.text(&OTHER, at, || format!("{} = {value}", field.label)),
            None => to.text(&OTHER, at, || format!("{name} = {value}")),
        }
    });
    preceded(
        expect(&TYPE, "is not the first header of the MMS message", first),
        expect(&OTHER, "of the MMS message is cut short", headers),
    )
}

/// 7.4: a header by its assigned number. `None` for any other, and for a value of the wrong form.
fn header<'a>(name: Token<'a>, value: Token<'a>) -> Option<(&'static Field, Value<'a>)> {
    let text = |value| encoded_string(value).map(Value::String);
    let word = |words: &[&'static str]| match value {
        Token::Short(code) => words.get(usize::from(code)).map(|&word| Value::Word(word)),
        _ => None,
    };
    let time = |value: Token<'_>| {
        let time = jiff::Timestamp::from_second(value.integer()?).ok()?;
        Some(Value::String(time.to_string()))
    };
    let pair = || Some((token, token).parse(value.counted()?).ok()?.1);
    let Token::Short(code) = name else {
        return None;
    };
    Some(match code {
        0x03 => (&LOCATION, text(value)?),
        0x05 => (&DATE, time(value)?),
        0x06 => (&DELIVERY_REPORT_WANTED, word(&["yes", "no"])?),
        0x08 => match pair()? {
            (ABSOLUTE, date) => (&EXPIRES, time(date)?),
            (RELATIVE, seconds) => (&EXPIRY, Value::Number(seconds.integer()?)),
            _ => return None,
        },
        0x09 => (
            &FROM,
            text(pair().filter(|pair| pair.0 == ADDRESS_PRESENT)?.1)?,
        ),
        0x0a => (&CLASS, word(&CLASSES).or_else(|| text(value))?),
        0x0b => (&MESSAGE_ID, text(value)?),
        0x0c => (
            &TYPE,
            word(&TYPES).unwrap_or(Value::String(value.to_string())),
        ),
        0x0d => {
            let version = value.integer()?;
            (
                &VERSION,
                Value::String(format!("{}.{}", version >> 4, version & 0x0f)),
            )
        }
        0x0e => (&SIZE, Value::Number(value.integer()?)),
        0x0f => (&PRIORITY, word(&["low", "normal", "high"])?),
        0x15 => (&STATUS, word(&STATUSES)?),
        0x16 => (&SUBJECT, text(value)?),
        0x17 => (&TO, text(value)?),
        0x18 => (&TRANSACTION, text(value)?),
        0x1b => (&READ_STATUS, word(&["read", "deleted without being read"])?),
        _ => return None,
    })
}
