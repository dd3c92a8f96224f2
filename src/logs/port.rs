//! The dialogue on one serial port: which lines are commands, messages, results or only echoes.

use super::message::{self, CharacterSet, Coding, Header};
use super::syntax::{self, Start};
use super::traffic::{Awaited, LEAST_PDU};
use crate::base::digest::digest;
use crate::base::hex_text::MASKS;
use crate::base::time::Time;
use crate::event::{At, AtBody, AtCommand, AtData, AtFinal, AtLine};
use crate::pdu::tp::Dcs;

/// Octets of one message, as it is written. The rest is dropped.
const MAX_WRITTEN: usize = 4096;

/// A line of the log, and its time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub line: u64,
    pub time: Time,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    Line,
    CtrlZ,
    Escape,
}

/// One line of the dialogue.
#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    pub text: &'a str,
    pub end: End,
    pub source: u64,
    /// The same for all that was logged in one piece.
    pub entry: u64,
    pub place: Place,
}

/// The command that waits for its result.
#[derive(Debug)]
struct Pending {
    commands: Vec<AtCommand>,
    entry: u64,
    source: u64,
    prompt_source: Option<u64>,
    body: BodyState,
}

#[derive(Debug)]
enum BodyState {
    None,
    Awaited,
    Open(Written),
    Ended,
}

/// The lines of a message so far.
#[derive(Debug)]
struct Written {
    text: String,
    source: u64,
    entry: u64,
    place: Place,
    /// Its first line stood behind the prompt, so each further line has a prompt too.
    is_prompted: bool,
}

impl Written {
    fn new(line: Line<'_>, is_prompted: bool) -> Self {
        Self {
            text: line.text.to_owned(),
            source: line.source,
            entry: line.entry,
            place: line.place,
            is_prompted,
        }
    }

    fn add(&mut self, line: &str) {
        if self.text.len() + line.len() < MAX_WRITTEN {
            self.text.extend(["\n", line]);
        }
    }
}

#[derive(Debug)]
struct Incoming {
    header: Header,
    place: Place,
    source: u64,
    data: Option<Written>,
}

#[derive(Debug, Default)]
pub(super) struct Port {
    /// What has been read and not yet taken.
    pub turns: Vec<(Place, At)>,
    pending: Option<Pending>,
    incoming: Option<Incoming>,
    /// A `+CUSD` whose string has line ends, as a menu does.
    open_ussd: Option<Written>,
    /// For the messages that the host sends in text mode.
    coding: Coding,
    /// The last message that the modem showed, and its source.
    last_shown: Option<(u64, u64)>,
}

impl Port {
    pub fn awaited(&self) -> Awaited {
        match &self.pending {
            _ if self.incoming.is_some() || self.open_ussd.is_some() => Awaited::Message,
            Some(Pending {
                body: BodyState::Awaited | BodyState::Open(_),
                prompt_source,
                ..
            }) => prompt_source.map_or(Awaited::Prompt, |_| Awaited::Message),
            _ => Awaited::Nothing,
        }
    }

    /// Returns whether the line is, or repeats, a message or a part of one.
    pub fn line(&mut self, mut line: Line<'_>) -> bool {
        let mut has_message = false;
        loop {
            let (is_message, rest) = self.start_of_line(line);
            has_message |= is_message;
            if rest.is_empty() {
                return has_message;
            }
            line.text = rest;
        }
    }

    /// Reads up to where another line was joined on, and returns that.
    fn start_of_line<'a>(&mut self, line: Line<'a>) -> (bool, &'a str) {
        let text = line.text.trim_matches(' ');
        let line = Line { text, ..line };
        if let Some(mut ussd) = self.open_ussd.take().filter(|_| Start::of(text).is_none()) {
            ussd.add(text);
            let is_closed = text.contains('"');
            if let Some(turn) = syntax::parse(&ussd.text).filter(|_| is_closed) {
                self.turn(turn, line);
            }
            self.open_ussd = Some(ussd).filter(|_| !is_closed);
            return (true, "");
        }
        if text.starts_with("+CUSD:") && text.matches('"').count() == 1 {
            self.open_ussd = Some(Written::new(line, false));
            return (true, "");
        }
        if self.incoming.is_some()
            && let Some(rest) = self.incoming_data(line)
        {
            return (true, rest);
        }
        let has_ended = self
            .pending
            .as_ref()
            .is_some_and(|it| matches!(it.body, BodyState::Ended));
        if let Some(rest) = self.body(line) {
            return (!has_ended, rest);
        }
        if Start::of(text).is_none() {
            return (false, "");
        }
        let (first, rest) = syntax::first_line(text);
        let is_message = syntax::parse(first).is_some_and(|turn| self.turn(turn, line));
        (is_message, rest)
    }

    pub fn finish(&mut self) {
        self.end_incoming(None);
        self.end_body(false);
    }

    fn turn(&mut self, turn: At, line: Line<'_>) -> bool {
        let turn = match turn {
            At::Commands(commands) if self.is_echo(&commands, line) => return false,
            At::Commands(commands) => {
                self.end_body(false);
                commands
                    .iter()
                    .filter(|it| !it.is_query)
                    .for_each(|it| self.note_setting(&it.line));
                let takes_body = commands.iter().any(AtCommand::takes_body);
                self.pending = Some(Pending {
                    commands: commands.clone(),
                    entry: line.entry,
                    source: line.source,
                    prompt_source: None,
                    body: if takes_body {
                        BodyState::Awaited
                    } else {
                        BodyState::None
                    },
                });
                At::Commands(commands)
            }
            At::Response(response) => {
                if let Some(header) = Header::parse(&response, self.coding.characters) {
                    let has_data =
                        header.message.report.is_none() && header.message.length != Some(0);
                    self.incoming = Some(Incoming {
                        header,
                        place: line.place,
                        source: line.source,
                        data: None,
                    });
                    if !has_data {
                        self.end_incoming(None);
                    }
                    return true;
                }
                if response.name == "+CUSD"
                    && let Some(message) = message::ussd(&response, self.coding.characters)
                {
                    self.turns.push((line.place, At::Message(message)));
                    return true;
                }
                if matches!(response.name.as_str(), "+CMGS" | "+CMGW") {
                    self.end_body(false);
                }
                self.note_setting(&response);
                At::Response(response)
            }
            At::Final(result) => {
                self.end_body(false);
                self.pending = None;
                At::Final(result)
            }
            // Only a command that takes a message has a prompt that matters.
            _ => return false,
        };
        self.turns.push((line.place, turn));
        false
    }

    fn note_setting(&mut self, line: &AtLine) {
        match line.name.as_str() {
            "+CSCS" if line.parameters.len() == 1 && line.parameters[0].is_quoted => {
                self.coding.characters = CharacterSet::named(line.text(0));
            }
            "+CSMP" => {
                self.coding.first_octet = line.number(0);
                self.coding.dcs = line.number(3).map(Dcs);
            }
            _ => {}
        }
    }

    /// The same command again is an echo, unless its own sender has written the message since.
    fn is_echo(&self, commands: &[AtCommand], line: Line<'_>) -> bool {
        self.pending.as_ref().is_some_and(|pending| {
            let has_written = matches!(pending.body, BodyState::Open(_) | BodyState::Ended);
            let is_mention = matches!((commands, &pending.commands[..]), ([new], [old])
                if new.line.name == old.line.name && new.line.parameters.is_empty() && !new.is_query);
            (pending.commands == commands || is_mention)
                && (!has_written || pending.source != line.source)
        })
    }

    /// Takes the line if it is the prompt or belongs to the message after it.
    fn body<'a>(&mut self, line: Line<'a>) -> Option<&'a str> {
        let pending = self.pending.as_mut()?;
        let command = pending.commands.iter().find(|it| it.takes_body())?;
        let is_pdu_mode = command.pdu_length().is_some();
        let after_prompt = line.text.strip_prefix('>').map(str::trim_start);
        if after_prompt.is_some() && pending.prompt_source.is_none() {
            pending.prompt_source = Some(line.source);
            // What came before the prompt may be only the program's remark.
            if matches!(&pending.body, BodyState::Open(early) if !(is_pdu_mode && is_hex(&early.text)))
            {
                pending.body = BodyState::Awaited;
            }
            self.end_body(false);
            self.turns.push((line.place, At::Prompt));
        }
        let pending = self.pending.as_mut()?;
        let (text, rest) = before_send_result(after_prompt.unwrap_or(line.text));
        let is_from_host = pending.source == line.source
            && pending
                .prompt_source
                .is_some_and(|prompt| prompt != line.source);
        let is_message = match Start::of(text) {
            None => !text.is_empty() || rest.is_empty() || after_prompt.is_some(),
            Some(_) if line.end == End::CtrlZ => true,
            Some(Start::Word) => !is_pdu_mode && (after_prompt.is_some() || is_from_host),
            Some(_) => false,
        };
        if !is_message {
            return after_prompt.filter(|_| !text.is_empty());
        }
        // A program may put words of its own in front of the PDU.
        let last_word = text
            .rsplit([' ', ':', '='])
            .next()
            .filter(|it| it.len() >= LEAST_PDU && is_hex(it));
        let text = last_word
            .filter(|_| is_pdu_mode && !is_hex(text))
            .unwrap_or(text);
        // Ctrl-Z may show as a dot or a symbol.
        let is_sign = |c: char| !c.is_alphanumeric() && !MASKS.contains(&c);
        let text = if is_pdu_mode && is_hex(text) {
            text.trim_end_matches(is_sign)
        } else {
            text
        };
        let is_remark = after_prompt.is_none() && line.end == End::Line && !is_from_host;
        if is_pdu_mode && is_remark && !is_hex(text) {
            return None;
        }
        let part = Line { text, ..line };
        match &mut pending.body {
            _ if text.is_empty() => {}
            BodyState::Open(written) if is_pdu_mode && is_hex(text) != is_hex(&written.text) => {
                if is_hex(text) {
                    *written = Written::new(part, after_prompt.is_some());
                }
            }
            BodyState::Open(written) => {
                let goes_on = after_prompt.is_some() || !written.is_prompted || is_pdu_mode;
                let is_repeat = written.text == text && is_pdu_mode;
                if written.source == line.source && (goes_on || line.end != End::Line) && !is_repeat
                {
                    written.add(text);
                }
            }
            BodyState::Awaited => {
                pending.body = BodyState::Open(Written::new(part, after_prompt.is_some()))
            }
            BodyState::None | BodyState::Ended => {}
        }
        if line.end != End::Line && rest.is_empty() {
            if matches!(pending.body, BodyState::Awaited) {
                pending.body = BodyState::Open(Written::new(part, false));
            }
            self.end_body(line.end == End::Escape);
        }
        Some(rest)
    }

    fn end_body(&mut self, is_cancelled: bool) {
        let Some(pending) = self
            .pending
            .as_mut()
            .filter(|it| matches!(it.body, BodyState::Open(_)))
        else {
            return;
        };
        let BodyState::Open(written) = std::mem::replace(&mut pending.body, BodyState::Ended)
        else {
            return;
        };
        let is_pdu_mode = pending
            .commands
            .iter()
            .any(|it| it.takes_body() && it.pdu_length().is_some());
        let data = (!written.text.is_empty()).then(|| match is_pdu_mode {
            true => AtData::Pdu(written.text.replace('\n', "")),
            false => self.coding.data(written.text),
        });
        let body = AtBody {
            data,
            is_cancelled,
            is_with_command: written.entry == pending.entry,
        };
        self.turns.push((written.place, At::Body(body)));
    }

    /// Takes the line if it belongs to the message that was announced.
    fn incoming_data<'a>(&mut self, line: Line<'a>) -> Option<&'a str> {
        let incoming = self.incoming.as_mut()?;
        let (header, start) = (&incoming.header, Start::of(line.text));
        let is_listed = matches!(header.message.name, "+CMGR" | "+CMGL");
        if line.text.is_empty() {
            return Some("");
        }
        if let Some(length) = header.message.length {
            let (digits, rest) = syntax::first_line(line.text);
            let is_data = start.is_none() && (incoming.data.is_none() || is_hex(digits));
            if !is_data {
                self.end_incoming(None);
                return None;
            }
            let line = Line {
                text: &digits.replace(' ', ""),
                ..line
            };
            let written = incoming
                .data
                .get_or_insert_with(|| Written::new(Line { text: "", ..line }, false));
            written.text.push_str(line.text);
            let centre = written
                .text
                .get(..2)
                .and_then(|it| usize::from_str_radix(it, 16).ok());
            let centre = if header.message.name == "+CBM" {
                0
            } else {
                centre.map_or(0, |it| it + 1)
            };
            if written.text.len() >= (2 * (centre + length)).min(MAX_WRITTEN)
                || !is_hex(&written.text)
            {
                self.end_incoming(None);
            }
            return Some(rest);
        }
        // A log that joins lines with spaces has the result and the next header behind the text.
        let (text, rest) = match line.place == incoming.place && is_listed && start.is_none() {
            true => syntax::first_line(line.text),
            false => (line.text, ""),
        };
        match &mut incoming.data {
            None if start.is_none_or(|start| !start.is_distinctive()) => {
                incoming.data = Some(Written::new(Line { text, ..line }, false));
            }
            Some(written)
                if start.is_none()
                    && (written.entry == line.entry
                        || (written.source == line.source
                            && (is_listed || header.data_length.is_some()))) =>
            {
                written.add(text);
            }
            _ => {
                self.end_incoming(start);
                return None;
            }
        }
        let written = incoming
            .data
            .as_ref()
            .map_or(0, |it| it.text.chars().count());
        if header.data_length.is_some_and(|length| written >= length) {
            self.end_incoming(Some(Start::Word));
        }
        Some(rest)
    }

    /// `next` is what the line after the message starts with.
    fn end_incoming(&mut self, next: Option<Start>) {
        let Some(Incoming {
            header,
            place,
            source,
            mut data,
        }) = self.incoming.take()
        else {
            return;
        };
        let mut message = header.message;
        // An `OK` straight after the header is the text only if the list goes on.
        let goes_on = matches!(next, Some(Start::Word | Start::Response));
        let is_listed = matches!(message.name, "+CMGR" | "+CMGL");
        let result = data.take_if(|it| is_listed && !goes_on && it.text == "OK");
        let place = data.as_ref().map_or(place, |it| it.place);
        let shown = digest((&message.party, data.as_ref().map(|it| &it.text)));
        message.data = data.map(|written| match message.length {
            Some(_) => AtData::Pdu(written.text),
            None => header.coding.data(written.text),
        });
        // A program may repeat in a remark what it has just read.
        let last = self.last_shown.replace((shown, source));
        if !last.is_some_and(|last| last.0 == shown && last.1 != source) {
            self.turns.push((place, At::Message(message)));
        }
        if let Some(result) = result {
            self.pending = None;
            self.turns.push((result.place, At::Final(AtFinal::Ok)));
        }
    }
}

/// Mostly hex, as a PDU is even with a slip in it.
fn is_hex(text: &str) -> bool {
    let digits = text.bytes().filter(u8::is_ascii_hexdigit).count();
    digits * 10 >= text.replace([' ', '\n'], "").len() * 9
}

/// Where Ctrl-Z leaves no trace, the result can follow a message on its line.
fn before_send_result(text: &str) -> (&str, &str) {
    let mut places = text.match_indices('+').map(|(at, _)| text.split_at(at));
    let found = places.find(|(_, rest)| Start::of(rest) == Some(Start::SendResult));
    found.map_or((text, ""), |(text, rest)| (text.trim_end(), rest))
}
