//! User data: its length, its header and its text (TS 23.040 9.2.3.16, 9.2.3.24).

use nom::Parser;
use nom::bytes::complete::take;
use nom::combinator::rest;

use super::{Alphabet, Concatenation, Dcs, Header, field, header};
use crate::pdu::alphabet::{self, Decoder};
use crate::pdu::combinator::{Parse, inspect, number};
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{Fault, Observer, Octets, Shared};
use crate::{Rule, Severity};

/// TP-UD, with the fields that say how to read it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct UserData<'a> {
    /// TP-DCS.
    pub dcs: Dcs,
    /// TP-UDHI.
    pub has_header: bool,
    /// TP-UDL: septets for the 7-bit alphabet, otherwise octets.
    pub length: u8,
    /// TP-UD, header included.
    pub octets: &'a [u8],
}

impl<'a> UserData<'a> {
    /// The most octets in an SMS-SUBMIT or SMS-DELIVER.
    pub(crate) const MAX_OCTETS: usize = 140;

    /// The header, if there is one and it lies within the data.
    pub fn header(&self) -> Option<Header<'a>> {
        let header = Header::at_start_of(self.octets).filter(|_| self.has_header)?;
        (self.units_in(header.size()) <= self.length.into()).then_some(header)
    }

    /// Which part of a longer message this is. An impossible part number counts as none.
    pub fn concatenation(&self) -> Option<Concatenation> {
        self.header()?
            .concatenation()
            .filter(Concatenation::is_valid)
    }

    /// The octets after the header. 7-bit text starts after its fill bits.
    pub fn payload(&self) -> &'a [u8] {
        &self.octets[self.header().map_or(0, |header| header.size())..]
    }

    /// The text, unless it is 8-bit data, compressed, or hidden by a broken header.
    pub fn text(&self) -> Option<String> {
        join_text([*self])
    }

    pub(crate) fn has_text(&self) -> bool {
        self.dcs.is_text() && (!self.has_header || self.header().is_some())
    }

    /// How much of TP-UDL these octets take up.
    fn units_in(&self, octets: usize) -> usize {
        if self.dcs.counts_septets() {
            alphabet::septets_in(octets)
        } else {
            octets
        }
    }

    /// How many octets TP-UDL asks for.
    pub(crate) fn octets_needed(&self) -> usize {
        let length = usize::from(self.length);
        if self.dcs.counts_septets() {
            (length * 7).div_ceil(8)
        } else {
            length
        }
    }

    /// `at` starts with TP-UDL.
    fn judge(&self, limit: Limit, at: &'a [u8], to: &mut impl Observer<'a>) {
        let (length, needed) = (self.length, self.octets_needed());
        let unit = match self.dcs.counts_septets() {
            true => "septets",
            false => "octets",
        };
        if self.octets.len() < needed {
            let (needed, left) = (Octets(needed), Octets(self.octets.len()));
            let text = format_args!(
                "TP-UDL {length} ({unit}) needs {needed} of user data, with {left} left"
            );
            to.raise(Rule::TP_MALFORMED, &field::UDL, at, text);
        } else if limit == Limit::Message && needed > Self::MAX_OCTETS {
            let most = self.units_in(Self::MAX_OCTETS);
            let text = format_args!("TP-UDL is {length} {unit}; the most is {most}");
            to.raise(Rule::TP_MALFORMED, &field::UDL, at, text);
        } else {
            self.judge_contents(at, to);
        }
    }

    fn judge_contents(&self, at: &'a [u8], observer: &mut impl Observer<'a>) {
        let (rule, field) = (Rule::TP_BAD_HEADER, &header::field::LIST);
        match (self.header(), self.octets.first()) {
            (Some(header), _) => header.judge(observer),
            _ if !self.has_header => {}
            (None, None) => observer.raise(
                rule,
                field,
                at,
                format_args!("TP-UDHI announces a header, but TP-UDL is 0"),
            ),
            (None, Some(&length)) => observer.raise(
                rule,
                field,
                self.octets,
                format_args!(
                    "the header takes {} with its length octet, more than TP-UDL {} leaves",
                    Octets(usize::from(length) + 1),
                    self.length
                ),
            ),
        }
        if self.dcs.alphabet() == Alphabet::Ucs2 && self.has_text() && self.payload().len() % 2 == 1
        {
            observer.fault(
                Fault::new(Rule::TP_MALFORMED, &field::UDL, at).with_severity(Severity::Note),
                format_args!(
                    "the UCS-2 text has an odd number of octets; the last is no character"
                ),
            );
        }
    }

    fn show(&self, mut observer: impl Shared<'a>) {
        let payload = self.payload();
        observer.open(&field::USER_DATA, self.octets, Value::None);
        if let Some(header) = self.header() {
            header.show(observer);
            let fill = alphabet::septets_in(header.size()) * 7 - header.size() * 8;
            if self.dcs.counts_septets() && fill > 0 {
                observer.field(&field::FILL_BITS, &payload[..0], (fill as u8).into());
            }
        }
        if self.has_text() {
            observer.field(&field::TEXT, payload, Value::Text(*self));
        } else if observer.view() == Some(View::Tree) {
            observer.octets(&field::DATA, payload);
        }
        observer.field(&field::UD, payload, Value::Octets(payload));
        observer.close(&field::USER_DATA);
    }
}

/// What size user data is held to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Limit {
    /// That of an SMS-SUBMIT or SMS-DELIVER.
    Message,
    None,
}

/// 9.2.3.16, 9.2.3.24. `first` is the TPDU's first octet. Data that is cut is read as far as it goes.
pub(super) fn user_data<'a>(
    mut to: impl Shared<'a>,
    first: u8,
    dcs: Dcs,
    limit: Limit,
) -> impl Parse<'a, UserData<'a>> {
    let data = number(to, &field::UDL).flat_map(move |length| {
        let empty = UserData {
            dcs,
            has_header: field::UDHI.is_set(first),
            length,
            octets: &[],
        };
        (take(empty.octets_needed()).or(rest)).map(move |octets| UserData { octets, ..empty })
    });
    inspect(data, move |at, data| {
        if to.view().is_some() {
            data.show(to);
        }
        data.judge(limit, at, &mut to);
    })
}

/// The text of the parts of one message, given in order. A character may be split between two of
/// them. `None` if any part holds no text.
pub fn join_text<'a>(parts: impl IntoIterator<Item = UserData<'a>>) -> Option<String> {
    let mut decoder = Decoder::default();
    let mut parts = parts.into_iter().peekable();
    while let Some(part) = parts.next() {
        if !part.has_text() {
            return None;
        }
        if part.dcs.counts_septets() {
            let header = part.header();
            let first = alphabet::septets_in(header.map_or(0, |header| header.size()));
            let tables = header.map(|header| header.tables()).unwrap_or_default();
            decoder.septets(part.octets, first..part.length.into(), tables);
        } else {
            decoder.ucs2(part.payload());
            if !parts
                .peek()
                .is_some_and(|next| continues_code_unit(part.payload(), next.payload()))
            {
                decoder.drop_odd_octet();
            }
        }
    }
    Some(decoder.finish())
}

/// After a header of odd size, some senders pad each part and others cut a code unit in two. The
/// high octets of one script are alike, which tells the two apart.
fn continues_code_unit(payload: &[u8], next: &[u8]) -> bool {
    let distinct = |start: usize| {
        let mut seen = [false; 256];
        let highs = next.iter().skip(start).step_by(2);
        highs
            .filter(|&&high| !std::mem::replace(&mut seen[usize::from(high)], true))
            .count()
    };
    payload.len() % 2 == 1 && (distinct(1), next.len().is_multiple_of(2)) < (distinct(0), true)
}
