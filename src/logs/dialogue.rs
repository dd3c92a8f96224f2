//! Recovers an AT dialogue from the lines of whatever logged it.

use super::controls::{CTRL_Z, ENDS, ESC};
use super::line::{End, Line, Place};
use super::port::Port;
use super::syntax::Start;
use super::traffic::{Awaited, Origin, Traffic, TrafficFinder};
use crate::base::lines::MAX_LINE;
use crate::base::time::Time;
use crate::event::At;

/// Further ports share the last.
const MAX_PORTS: usize = 256;

/// One turn of the dialogue, and where it was.
#[derive(Debug)]
pub(crate) struct Turn {
    pub place: Place,
    /// Ports and modems are numbered from 0, as they appear.
    pub port: usize,
    pub modem: usize,
    pub what: At,
}

/// What a line of the log turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Use {
    /// Nothing in it is part of a message that the dialogue will give.
    Other,
    Message,
}

#[derive(Debug, Default)]
struct Channel {
    origin: Origin,
    port: Port,
    /// The start of a line whose end has not been logged yet.
    unfinished: String,
    /// Where that was logged.
    entry: u64,
    place: Place,
}

#[derive(Debug, Default)]
pub(crate) struct Dialogue {
    finder: TrafficFinder,
    channels: Vec<Channel>,
    /// The channel that had the last traffic.
    current: usize,
    entries: u64,
}

impl Dialogue {
    pub fn now(&self) -> Time {
        self.finder.clock.now()
    }

    /// Whether the next line could go on with a message.
    pub fn is_in_message(&self) -> bool {
        self.awaited() != Awaited::Nothing || self.finder.has_dumps()
    }

    fn awaited(&self) -> Awaited {
        let channel = self.channels.get(self.current);
        channel.map_or(Awaited::Nothing, |channel| channel.port.awaited())
    }

    pub fn line(&mut self, number: u64, text: &str) -> Use {
        let Some(traffic) = self.finder.find(text, self.awaited()) else {
            return Use::Other;
        };
        let place = Place {
            line: number,
            time: self.now(),
        };
        self.entries += u64::from(!traffic.is_continued);
        let is_port = |channel: &Channel| channel.origin.port == traffic.origin.port;
        self.current = self.channels.iter().position(is_port).unwrap_or_else(|| {
            if self.channels.len() < MAX_PORTS {
                self.channels.push(Channel::default());
            }
            self.channels.len() - 1
        });
        let has_message = self.channels[self.current].take(&traffic, self.entries, place);
        match has_message || self.finder.has_dumps() {
            true => Use::Message,
            false => Use::Other,
        }
    }

    /// The log has ended, so what is still open is whole.
    pub fn finish(&mut self) {
        for channel in &mut self.channels {
            channel.end_line(End::Line);
            channel.port.finish();
        }
    }

    /// The turns that the lines so far have completed.
    pub fn turns(&mut self) -> Vec<Turn> {
        let mut turns = Vec::new();
        for port in 0..self.channels.len() {
            let own = self.channels[port].origin.modem;
            for (place, what) in std::mem::take(&mut self.channels[port].port.turns) {
                let modem = self.channels.iter().position(|it| it.origin.modem == own);
                let modem = modem.unwrap_or(port);
                turns.push(Turn {
                    place,
                    port,
                    modem,
                    what,
                });
            }
        }
        turns
    }
}

impl Channel {
    /// Returns whether the traffic has some of a message.
    fn take(&mut self, traffic: &Traffic, entry: u64, place: Place) -> bool {
        let starts_anew = Start::of(&traffic.text).is_some_and(Start::is_distinctive);
        let mut has_message = false;
        if !self.unfinished.is_empty()
            && (self.origin.source != traffic.origin.source
                || starts_anew
                || self.unfinished.len() > MAX_LINE)
        {
            self.end_line(End::Line);
        }
        self.origin = traffic.origin;
        for part in traffic.text.split_inclusive(ENDS) {
            if self.unfinished.is_empty() {
                (self.entry, self.place) = (entry, place);
            }
            self.unfinished.push_str(part.trim_end_matches(ENDS));
            has_message |= match part.chars().next_back() {
                Some(CTRL_Z) => self.end_line(End::CtrlZ),
                Some(ESC) => self.end_line(End::Escape),
                Some('\r' | '\n') => self.end_line(End::Line),
                // The prompt has no line end.
                _ if traffic.is_stream && self.unfinished.trim() != ">" => {
                    self.port.awaited() != Awaited::Nothing
                }
                _ => self.end_line(End::Line),
            };
        }
        has_message
    }

    fn end_line(&mut self, end: End) -> bool {
        let text = std::mem::take(&mut self.unfinished);
        self.port.line(Line {
            text: &text,
            end,
            source: self.origin.source,
            entry: self.entry,
            place: self.place,
            is_joined: false,
        })
    }
}
