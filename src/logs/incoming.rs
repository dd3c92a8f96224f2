//! The lines of a message that the modem has announced.

use super::line::{Line, MAX_WRITTEN, Place, Written, is_hex};
use super::message::Header;
use super::syntax::{self, Start};
use crate::event::{AtData, AtMessage};

#[derive(Debug)]
pub(super) struct Incoming {
    header: Header,
    place: Place,
    pub source: u64,
    data: Option<Written>,
}

impl Incoming {
    pub fn new(header: Header, line: Line<'_>) -> Self {
        Self {
            header,
            place: line.place,
            source: line.source,
            data: None,
        }
    }

    fn is_listed(&self) -> bool {
        matches!(self.header.message.name, "+CMGR" | "+CMGL")
    }

    /// Whether it has all that its header announced.
    pub fn is_whole(&self) -> bool {
        let (message, written) = (&self.header.message, self.data.as_ref().map(|it| &it.text));
        match (message.length, written) {
            (Some(length), Some(digits)) => {
                let centre = digits
                    .get(..2)
                    .and_then(|it| usize::from_str_radix(it, 16).ok());
                let centre = centre
                    .filter(|_| message.name != "+CBM")
                    .map_or(0, |it| it + 1);
                digits.len() / 2 >= length.saturating_add(centre)
                    || digits.len() >= MAX_WRITTEN
                    || !is_hex(digits)
            }
            (None, Some(text)) => self
                .header
                .data_length
                .is_some_and(|it| text.chars().count() >= it),
            (length, None) => length == Some(0) || message.report.is_some(),
        }
    }

    /// Takes the line if it belongs to the message, and returns what follows that.
    pub fn take<'a>(&mut self, line: Line<'a>) -> Option<&'a str> {
        if line.text.is_empty() {
            return Some("");
        }
        let (start, is_pdu_mode) = (Start::of(line.text), self.header.message.length.is_some());
        // A log that joins lines with spaces has the result and the next header behind the data.
        let (text, rest) = match is_pdu_mode || (line.is_joined && self.is_listed()) {
            true => syntax::first_line(line.text),
            false => (line.text, ""),
        };
        // Nothing ends the text after +CMT, and the next line is often the program's own.
        let may_go_on = self.is_listed() || self.header.data_length.is_some();
        match (&mut self.data, start) {
            (None, None) if is_pdu_mode => {
                self.data = Some(Written::new(Line {
                    text: &text.replace(' ', ""),
                    ..line
                }))
            }
            (Some(written), None) if is_pdu_mode && is_hex(text) => {
                written.text += &text.replace(' ', "")
            }
            _ if is_pdu_mode || start.is_some_and(Start::is_distinctive) => return None,
            (None, _) => self.data = Some(Written::new(Line { text, ..line })),
            (Some(written), None)
                if written.entry == line.entry || (written.source == line.source && may_go_on) =>
            {
                written.add(text);
            }
            _ => return None,
        }
        Some(rest)
    }

    /// The message, and the place of an `OK` that proves to be the result and not its text. `next`
    /// is what the line after it starts with.
    pub fn end(mut self, next: Option<Start>) -> (Place, AtMessage, Option<Place>) {
        let is_text = !self.is_listed()
            || self.is_whole()
            || matches!(next, Some(Start::Word | Start::Response));
        let result = self
            .data
            .take_if(|written| !is_text && written.text == "OK");
        let place = self
            .data
            .as_ref()
            .map_or(self.place, |written| written.place);
        let Header {
            message, coding, ..
        } = self.header;
        let data = self.data.map(|written| match message.length {
            Some(_) => AtData::Pdu(written.text),
            None => coding.data(written.text),
        });
        (
            place,
            AtMessage { data, ..message },
            result.map(|written| written.place),
        )
    }
}
