//! Reads a PDU along the table of its command (SMPP 3.4 3.2).

use std::ptr;

use nom::Parser;
use nom::bytes::complete::take_till;
use nom::combinator::{consumed, opt};
use nom::number::complete::u8 as any_octet;

use super::codes::{self, TlvForm, tag};
use super::command::{ADDRESS, Body, Command, LIST, Parameter, REFUSAL};
use super::field;
use super::message::{Pdu, class};
use super::user_data::UserData;
use crate::pdu::alphabet::{Charset, Coded};
use crate::pdu::combinator::{Parse, Parsed, big_endian, number, octets, or_stop, remainder, run};
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Fault, Octets, Shared, Silent};
use crate::{Rule, Severity};

pub(crate) const HEADER_SIZE: usize = 16;
/// Room for the longest message_payload, 64 KiB, and all that can stand beside it.
pub(crate) const MAX_LENGTH: usize = 72 * 1024;
const MAX_PASSWORD: usize = 8;

fn latin1(string: &[u8]) -> Value<'_> {
    Value::Custom(string, |string, f| {
        f.write_str(&Coded::new(string, Charset::Latin1).text())
    })
}

/// 3.1: the characters up to a zero, after those with the zero. It reports only faults.
fn c_string<'a>(
    mut to: impl Shared<'a>,
    field: &'static Field,
    most: usize,
) -> impl Parse<'a, (&'a [u8], &'a [u8])> {
    let (label, string) = (
        field.label,
        consumed((take_till(|octet| octet == 0), opt(any_octet))),
    );
    or_stop(string.map(move |(at, (string, zero)): (_, (&[u8], _))| {
        match (zero, string.len()) {
            (None, 0) => to.raise(
                Rule::SMPP_MALFORMED,
                field,
                at,
                format_args!("the PDU ends before {label}"),
            ),
            (None, _) => to.raise(
                Rule::SMPP_MALFORMED,
                field,
                at,
                format_args!("{label} has no final zero"),
            ),
            (_, size) if size > most => {
                to.raise(
                    Rule::SMPP_BAD_FIELD,
                    field,
                    at,
                    format_args!("{label} has {size} characters; the most is {most}"),
                );
            }
            _ => {}
        }
        zero.map(|_| (at, string))
    }))
}

/// 7.1.1: `YYMMDDhhmmsstnnp`. A final_date may stop after the seconds, as in version 3.3.
fn is_time(text: &[u8], may_be_short: bool) -> bool {
    let (digits, sign) = match text.len() {
        0 => return true,
        12 if may_be_short => (text, b'+'),
        16 => (&text[..15], text[15]),
        _ => return false,
    };
    let pair = |at: usize| {
        digits
            .get(at..at + 2)
            .map_or(0, |pair| (pair[0] - b'0') * 10 + pair[1] - b'0')
    };
    let fits = [
        (2, 1..=12),
        (4, 1..=31),
        (6, 0..=23),
        (8, 0..=59),
        (10, 0..=59),
        (13, 0..=56),
    ];
    digits.iter().all(u8::is_ascii_digit)
        && (sign == b'R'
            || matches!(sign, b'+' | b'-')
                && fits.iter().all(|(at, range)| range.contains(&pair(*at))))
}

/// Fills a [`Pdu`] as it reads, so that what came before a fault is kept.
pub(super) struct Reader<'a, O> {
    pub to: O,
    pub pdu: Pdu<'a>,
    /// All of the user data but its octets, which come last.
    data: UserData<'a>,
}

impl<'a, O: Shared<'a>> Reader<'a, O> {
    pub fn new(to: O, default: Option<Charset>) -> Self {
        let data = UserData {
            default,
            ..UserData::default()
        };
        Self {
            to,
            pdu: Pdu::default(),
            data,
        }
    }

    pub fn read(&mut self, whole: &'a [u8]) {
        let to = self.to;
        self.pdu.is_whole =
            run(to, Rule::SMPP_MALFORMED, |input| self.pdu_of(input), whole).is_ok();
    }

    fn pdu_of(&mut self, whole: &'a [u8]) -> Parsed<'a, ()> {
        let (input, ()) = self.header(whole)?;
        let (mut to, command) = (self.to, self.pdu.command);
        let Some(body) = command.body() else {
            let fault = Fault::new(Rule::SMPP_UNKNOWN_COMMAND, &field::COMMAND, &whole[4..]);
            match command.is_vendors() {
                true => to.fault(
                    fault.with_severity(Severity::Note),
                    format_args!("command_id {:#010x} is the vendor's own", command.0),
                ),
                false => to.fault(
                    fault,
                    format_args!("no version of SMPP has the command_id {:#010x}", command.0),
                ),
            }
            return remainder(to, &field::TRAILING).map(drop).parse(input);
        };
        // An answer may leave its body out, and that of an error counts for nothing (4.4.2).
        let is_refusal = command.is_response() && self.pdu.status != 0;
        let is_readable = || Reader::new(Silent, None).body(body, input).is_ok();
        if command.is_response() && input.is_empty() || is_refusal && !is_readable() {
            return remainder(to, &field::TRAILING).map(drop).parse(input);
        }
        // Version 5.0 lets any answer have congestion_state.
        if body.is_empty() && !matches!(input, [] | [0x04, 0x28, 0, 1, _]) {
            let text = format_args!(
                "{} has no body, but {} follow its header",
                command.name(),
                Octets(input.len())
            );
            to.raise(Rule::SMPP_BAD_FIELD, &field::TRAILING, input, text);
            return remainder(to, &field::TRAILING).map(drop).parse(input);
        }
        self.body(body, input)
    }

    /// 3.2.
    fn header(&mut self, whole: &'a [u8]) -> Parsed<'a, ()> {
        let mut to = self.to;
        let (input, length) = big_endian(to, &field::LENGTH, 4).parse(whole)?;
        let (length, size) = (length as usize, Octets(whole.len()));
        let mut malformed = |text: std::fmt::Arguments<'_>| {
            to.raise(Rule::SMPP_MALFORMED, &field::LENGTH, whole, text)
        };
        if !(HEADER_SIZE..=MAX_LENGTH).contains(&length) {
            malformed(format_args!(
                "command_length is {length}, not {HEADER_SIZE} to {MAX_LENGTH}"
            ));
            to.cut_short();
        } else if length != whole.len() {
            malformed(format_args!(
                "command_length is {length}, but the PDU has {size}"
            ));
            to.cut_short();
        }
        let (input, (at, id)) = consumed(big_endian(Silent, &field::COMMAND, 4)).parse(input)?;
        self.pdu.command = Command(id);
        if to.view().is_some() {
            let unknown = Value::Custom(at, |id, f| write!(f, "0x{}", hex::encode(id)));
            let named = Command(id)
                .body()
                .map(|_| Value::Named(id.into(), Command(id).name()));
            to.field(&field::COMMAND, at, named.unwrap_or(unknown));
        }
        let rest;
        (rest, (self.pdu.status, self.pdu.sequence)) = (
            big_endian(to, &field::STATUS, 4),
            big_endian(to, &field::SEQUENCE, 4),
        )
            .parse(input)?;
        Ok((rest, ()))
    }

    fn body(&mut self, body: Body, mut input: &'a [u8]) -> Parsed<'a, ()> {
        for run in body {
            (input, ()) = self.parameters(run, input)?;
        }
        if input.is_empty() {
            return Ok((input, ()));
        }
        self.within(&field::TLVS, input, |reader, mut input| {
            while !input.is_empty() {
                (input, ()) = reader.tlv(input)?;
            }
            Ok((input, ()))
        })
    }

    /// Reads under a heading, which is closed after a fault too.
    fn within(
        &mut self,
        heading: &'static Field,
        input: &'a [u8],
        read: impl FnOnce(&mut Self, &'a [u8]) -> Parsed<'a, ()>,
    ) -> Parsed<'a, ()> {
        self.to.open(heading, &input[..0], Value::None);
        let result = read(self, input);
        self.to.close(heading);
        result
    }

    fn parameters(&mut self, parameters: &[Parameter], mut input: &'a [u8]) -> Parsed<'a, ()> {
        for &parameter in parameters {
            (input, ()) = self.parameter(parameter, input)?;
        }
        Ok((input, ()))
    }

    fn parameter(&mut self, parameter: Parameter, input: &'a [u8]) -> Parsed<'a, ()> {
        let mut to = self.to;
        match parameter {
            Parameter::Octet(field) => number(to, field)
                .map(|value| self.keep_octet(field, value))
                .parse(input),
            Parameter::Integer(field) => {
                let refused = self.pdu.destinations.last_mut();
                let (rest, status) = big_endian(to, field, 4).parse(input)?;
                refused.into_iter().for_each(|refused| refused.1 = status);
                Ok((rest, ()))
            }
            Parameter::String(field, most) => {
                let (rest, (at, string)) = c_string(to, field, most).parse(input)?;
                to.field(field, at, latin1(string));
                self.keep_string(field, string);
                Ok((rest, ()))
            }
            Parameter::Time(field) => {
                let (rest, (at, time)) = c_string(to, field, usize::MAX).parse(input)?;
                to.field(field, at, latin1(time));
                self.pdu.is_scheduled |= ptr::eq(field, &field::SCHEDULE) && !time.is_empty();
                if !is_time(time, ptr::eq(field, &field::FINAL_DATE)) {
                    let text = format_args!(
                        "{} \"{}\" is no time of the form YYMMDDhhmmsstnnp",
                        field.label,
                        latin1(time)
                    );
                    to.raise(Rule::SMPP_BAD_FIELD, field, at, text);
                }
                Ok((rest, ()))
            }
            Parameter::Password => {
                // One without its zero is as secret.
                self.pdu.password = input;
                let (rest, (at, password)) =
                    c_string(to, &field::HIDDEN_PASSWORD, MAX_PASSWORD).parse(input)?;
                self.pdu.password = password;
                to.field(&field::PASSWORD, at, latin1(password));
                let shown = if password.is_empty() {
                    "none"
                } else {
                    "not shown"
                };
                to.field(&field::HIDDEN_PASSWORD, &at[..0], Value::Word(shown));
                Ok((rest, ()))
            }
            Parameter::ShortMessage => {
                let message = number(to, &field::SM_LENGTH)
                    .flat_map(|size| octets(&field::SHORT_MESSAGE, size.into()));
                let (rest, message) = { message }.parse(input)?;
                self.pdu.short_message = Some(message);
                self.pdu.user_data = Some(UserData {
                    octets: message,
                    ..self.data
                });
                if !message.is_empty() && to.view() == Some(View::Tree) {
                    to.open(&field::SHORT_MESSAGE, message, Value::None);
                    self.show_user_data();
                    to.close(&field::SHORT_MESSAGE);
                }
                Ok((rest, ()))
            }
            Parameter::Destinations | Parameter::Refusals => {
                let (input, count) = number(to, &field::COUNT).parse(input)?;
                self.within(&field::DESTINATIONS, input, |reader, mut input| {
                    for _ in 0..count {
                        (input, ()) = reader.within(&field::ENTRY, input, |reader, input| {
                            reader.destination(parameter, input)
                        })?;
                    }
                    Ok((input, ()))
                })
            }
        }
    }

    /// 4.5.1.1, 4.5.2.1.
    fn destination(&mut self, list: Parameter, input: &'a [u8]) -> Parsed<'a, ()> {
        let mut to = self.to;
        if let Parameter::Refusals = list {
            return self.parameters(REFUSAL, input);
        }
        let kind = number(to, &field::ENTRY_KIND).map(|flag| match flag {
            1 => Some(ADDRESS),
            2 => Some(LIST),
            _ => {
                to.raise(
                    Rule::SMPP_MALFORMED,
                    &field::ENTRY_KIND,
                    input,
                    format_args!("dest_flag is {flag}, not 1 or 2"),
                );
                None
            }
        });
        let (input, parameters) = or_stop(kind).parse(input)?;
        self.parameters(parameters, input)
    }

    /// 3.2.4.1.
    fn tlv(&mut self, input: &'a [u8]) -> Parsed<'a, ()> {
        let mut to = self.to;
        let value = big_endian(Silent, &field::TLV_LENGTH, 2)
            .flat_map(|size| octets(&field::TLV_DATA, size as usize));
        let (rest, (at, (tag, value))) =
            consumed((big_endian(Silent, &field::TLV_TAG, 2), value)).parse(input)?;
        let tlv = codes::tlv(tag as u16);
        to.open(&field::TLV, at, Value::Word(tlv.name));
        _ = (
            big_endian(to, &field::TLV_TAG, 2),
            big_endian(to, &field::TLV_LENGTH, 2),
        )
            .parse(at);
        let has_text = self.pdu.user_data.is_some_and(|data| {
            !data.octets.is_empty()
                || self
                    .pdu
                    .short_message
                    .is_none_or(|own| !ptr::eq(own, data.octets))
        });
        match (tlv.form, value) {
            _ if tlv.tag == tag::PAYLOAD && !has_text => {
                self.pdu.user_data = Some(UserData {
                    octets: value,
                    ..self.data
                });
                if to.view() == Some(View::Tree) {
                    self.show_user_data();
                }
            }
            (TlvForm::Number(size), _) if size == value.len() => {
                let (_, number) = big_endian(Silent, &field::TLV_NUMBER, size).parse(value)?;
                let is_named = tlv.tag == tag::STATE && to.view() == Some(View::Tree);
                let named = codes::state_name(number as u8)
                    .filter(|_| is_named)
                    .map(|name| Value::Named(number.into(), name));
                to.field(
                    &field::TLV_NUMBER,
                    value,
                    named.unwrap_or(Value::Number(number.into())),
                );
                self.keep_tlv(tlv.tag, number);
            }
            (TlvForm::String, [string @ .., 0]) => {
                to.field(&field::TLV_STRING, value, latin1(string))
            }
            _ => to.field(&field::TLV_DATA, value, Value::Octets(value)),
        }
        to.close(&field::TLV);
        if tlv.tag == tag::RECEIPTED_ID {
            self.pdu.receipted_id = value.split(|&octet| octet == 0).next();
        } else if tlv.tag == tag::PAYLOAD && has_text && !value.is_empty() {
            let text =
                format_args!("message_payload stands beside another text; a PDU may have only one");
            to.raise(Rule::SMPP_BAD_FIELD, &field::TLVS, at, text);
        }
        Ok((rest, ()))
    }

    pub fn show_user_data(&self) {
        if let Some(data) = self.pdu.user_data {
            data.show(self.pdu.text(), self.to);
        }
    }

    fn keep_octet(&mut self, field: &'static Field, value: u8) {
        let is = |other| ptr::eq(field, other);
        if is(&field::ESM_CLASS) {
            (self.pdu.esm_class, self.data.has_header) = (value, value & class::UDHI != 0);
        } else if is(&field::DATA_CODING) {
            self.data.data_coding = value;
        } else if is(&field::REGISTERED) {
            self.pdu.registered_delivery = value;
        } else if is(&field::VERSION) {
            self.pdu.version = Some(value);
        }
    }

    fn keep_string(&mut self, field: &'static Field, string: &'a [u8]) {
        let (is, pdu) = (|other| ptr::eq(field, other), &mut self.pdu);
        if is(&field::SOURCE) {
            pdu.source = string;
        } else if is(&field::DESTINATION) {
            pdu.destination = string;
        } else if is(&field::MESSAGE_ID) {
            pdu.message_id = string;
        } else if is(&field::SYSTEM_ID) {
            pdu.system_id = string;
        } else if is(&field::ENTRY_ADDRESS) {
            pdu.destinations.push((string, 0));
        }
    }

    fn keep_tlv(&mut self, tag: u16, number: u32) {
        match tag {
            tag::SAR_REFERENCE => self.pdu.sar[0] = Some(number),
            tag::SAR_TOTAL => self.pdu.sar[1] = Some(number),
            tag::SAR_PART => self.pdu.sar[2] = Some(number),
            tag::VERSION => self.pdu.version = Some(number as u8),
            tag::STATE => self.pdu.state = Some(number as u8),
            _ => {}
        }
    }
}
