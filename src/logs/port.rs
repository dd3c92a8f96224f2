//! The dialogue on one serial port: which lines are commands, messages, results or only echoes.

use super::incoming::Incoming;
use super::line::{Line, Place, Written};
use super::message::{self, CharacterSet, Coding, Header};
use super::pending::Pending;
use super::syntax::{self, Start};
use super::traffic::Awaited;
use crate::event::{At, AtFinal, AtLine, AtMessage};
use crate::pdu::tp::Dcs;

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
    last_shown: Option<(AtMessage, u64)>,
}

impl Port {
    pub fn awaited(&self) -> Awaited {
        match &self.pending {
            _ if self.incoming.is_some() || self.open_ussd.is_some() => Awaited::Message,
            Some(pending) => pending.awaited(),
            None => Awaited::Nothing,
        }
    }

    /// Returns whether the line has a message or a part of one.
    pub fn line(&mut self, mut line: Line<'_>) -> bool {
        let mut has_message = false;
        loop {
            line.text = line.text.trim_matches(' ');
            let (is_message, rest) = self.start_of_line(line);
            has_message |= is_message;
            if rest.is_empty() {
                return has_message;
            }
            (line.text, line.is_joined) = (rest, true);
        }
    }

    pub fn finish(&mut self) {
        self.end_incoming(None);
        self.end_body();
    }

    /// Reads up to where another line was joined on, and returns that.
    fn start_of_line<'a>(&mut self, line: Line<'a>) -> (bool, &'a str) {
        if self.take_open_ussd(line) {
            return (true, "");
        }
        let start = Start::of(line.text);
        if let Some(incoming) = &mut self.incoming {
            let rest = incoming.take(line);
            if rest.is_none() || incoming.is_whole() {
                self.end_incoming(start);
            }
            if let Some(rest) = rest {
                return (true, rest);
            }
        }
        let is_awaited = self.awaited() != Awaited::Nothing;
        if let Some(rest) = self
            .pending
            .as_mut()
            .and_then(|it| it.take(line, &mut self.turns))
        {
            return (is_awaited, rest);
        }
        if start.is_none() {
            return (false, "");
        }
        let (first, rest) = syntax::first_line(line.text);
        (
            syntax::parse(first).is_some_and(|turn| self.turn(turn, line)),
            rest,
        )
    }

    fn take_open_ussd(&mut self, line: Line<'_>) -> bool {
        let Some(mut ussd) = self
            .open_ussd
            .take()
            .filter(|_| Start::of(line.text).is_none())
        else {
            let opens = line.text.starts_with("+CUSD:") && line.text.matches('"').count() == 1;
            self.open_ussd = opens.then(|| Written::new(line));
            return opens;
        };
        if !line.text.is_empty() {
            ussd.add(line.text);
        }
        if !line.text.contains('"') {
            self.open_ussd = Some(ussd);
        } else if let Some(turn) = syntax::parse(&ussd.text) {
            self.turn(turn, line);
        }
        true
    }

    /// Returns whether it is or announces a message.
    fn turn(&mut self, turn: At, line: Line<'_>) -> bool {
        match &turn {
            At::Commands(commands) => {
                if self
                    .pending
                    .as_ref()
                    .is_some_and(|it| it.is_echo(commands, line.source))
                {
                    return false;
                }
                self.end_body();
                for command in commands.iter().filter(|command| !command.is_query) {
                    self.note_setting(&command.line);
                }
                self.pending = Some(Pending::new(commands, line, self.coding));
            }
            At::Response(response) if self.take_message(response, line) => return true,
            At::Response(response) if matches!(&*response.name, "+CMGS" | "+CMGW") => {
                self.end_body()
            }
            At::Response(response) => self.note_setting(response),
            At::Final(_) => {
                self.end_body();
                self.pending = None;
            }
            // A prompt that no command has asked for.
            _ => return false,
        }
        self.turns.push((line.place, turn));
        false
    }

    fn take_message(&mut self, response: &AtLine, line: Line<'_>) -> bool {
        if response.name == "+CUSD" {
            let message = message::ussd(response, self.coding.characters);
            return message
                .map(|it| self.turns.push((line.place, At::Message(it))))
                .is_some();
        }
        let Some(header) = Header::parse(response, self.coding.characters) else {
            return false;
        };
        if self.incoming.insert(Incoming::new(header, line)).is_whole() {
            self.end_incoming(None);
        }
        true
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

    fn end_body(&mut self) {
        if let Some(pending) = &mut self.pending {
            pending.end_body(false, &mut self.turns);
        }
    }

    fn end_incoming(&mut self, next: Option<Start>) {
        let Some(incoming) = self.incoming.take() else {
            return;
        };
        let source = incoming.source;
        let (place, message, result) = incoming.end(next);
        // A program may repeat in a remark what it has just read.
        let last = self.last_shown.replace((message.clone(), source));
        if !last.is_some_and(|last| last.0 == message && last.1 != source) {
            self.turns.push((place, At::Message(message)));
        }
        if let Some(place) = result {
            self.pending = None;
            self.turns.push((place, At::Final(AtFinal::Ok)));
        }
    }
}
