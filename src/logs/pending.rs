//! A command that waits for its result, and the message that the host writes after it.

use super::line::{End, Line, Place, Written, is_hex};
use super::message::Coding;
use super::syntax::Start;
use super::traffic::{Awaited, LEAST_PDU};
use crate::base::hex_text::MASKS;
use crate::event::{At, AtBody, AtCommand, AtData};

#[derive(Debug)]
enum Body {
    /// The command takes none.
    None,
    Awaited,
    /// If its first line stood behind the prompt, each further line has a prompt too.
    Open {
        written: Written,
        is_prompted: bool,
    },
    Ended,
}

#[derive(Debug)]
pub(super) struct Pending {
    commands: Vec<AtCommand>,
    entry: u64,
    source: u64,
    prompt_source: Option<u64>,
    is_pdu_mode: bool,
    coding: Coding,
    body: Body,
}

impl Pending {
    pub fn new(commands: &[AtCommand], line: Line<'_>, coding: Coding) -> Self {
        let with_body = commands.iter().find(|command| command.takes_body());
        Self {
            commands: commands.to_vec(),
            entry: line.entry,
            source: line.source,
            prompt_source: None,
            is_pdu_mode: with_body.is_some_and(|command| command.pdu_length().is_some()),
            coding,
            body: with_body.map_or(Body::None, |_| Body::Awaited),
        }
    }

    pub fn awaited(&self) -> Awaited {
        match (&self.body, self.prompt_source) {
            (Body::None | Body::Ended, _) => Awaited::Nothing,
            (_, None) => Awaited::Prompt,
            (_, Some(_)) => Awaited::Message,
        }
    }

    /// The same command again is an echo, unless its own sender has written the message since.
    pub fn is_echo(&self, commands: &[AtCommand], source: u64) -> bool {
        let has_written = matches!(self.body, Body::Open { .. } | Body::Ended);
        let is_mention = matches!((commands, &self.commands[..]), ([new], [old])
            if new.line.name == old.line.name && new.line.parameters.is_empty() && !new.is_query);
        (self.commands == commands || is_mention) && (!has_written || self.source != source)
    }

    /// Takes the line if it is the prompt or belongs to the message, and returns what follows that.
    pub fn take<'a>(&mut self, line: Line<'a>, turns: &mut Vec<(Place, At)>) -> Option<&'a str> {
        if matches!(self.body, Body::None) {
            return None;
        }
        let after_prompt = line.text.strip_prefix('>').map(str::trim_start);
        let has_prompt = after_prompt.is_some();
        if has_prompt && self.prompt_source.is_none() {
            self.prompt(line, turns);
        }
        let (text, rest) = before_send_result(after_prompt.unwrap_or(line.text));
        let is_from_host =
            self.source == line.source && self.prompt_source.is_some_and(|it| it != line.source);
        let is_surely_message = has_prompt || is_from_host || line.end != End::Line;
        let start = Start::of(text);
        let text = if self.is_pdu_mode { pdu_in(text) } else { text };
        let is_message = match start {
            None if text.is_empty() => has_prompt || rest.is_empty(),
            None => is_surely_message || !self.is_pdu_mode || is_hex(text),
            Some(Start::Word) if !self.is_pdu_mode => is_surely_message,
            Some(_) => line.end == End::CtrlZ,
        };
        if !is_message {
            return after_prompt;
        }
        let is_last = line.end != End::Line && rest.is_empty();
        if !text.is_empty() || (is_last && matches!(self.body, Body::Awaited)) {
            self.add(Line { text, ..line }, has_prompt);
        }
        if is_last {
            self.end_body(line.end == End::Escape, turns);
        }
        Some(rest)
    }

    fn prompt(&mut self, line: Line<'_>, turns: &mut Vec<(Place, At)>) {
        self.prompt_source = Some(line.source);
        // A text that came before the prompt and did not end is only the program's remark.
        if matches!(self.body, Body::Open { .. }) && !self.is_pdu_mode {
            self.body = Body::Awaited;
        }
        self.end_body(false, turns);
        turns.push((line.place, At::Prompt));
    }

    fn add(&mut self, line: Line<'_>, has_prompt: bool) {
        match &mut self.body {
            Body::Awaited => {
                self.body = Body::Open {
                    written: Written::new(line),
                    is_prompted: has_prompt,
                }
            }
            Body::Open {
                written,
                is_prompted,
            } if written.source == line.source => {
                let goes_on = match self.is_pdu_mode {
                    true => is_hex(line.text) && line.text != written.text,
                    false => has_prompt || !*is_prompted || line.end != End::Line,
                };
                if goes_on {
                    written.add(line.text);
                }
            }
            _ => {}
        }
    }

    pub fn end_body(&mut self, is_cancelled: bool, turns: &mut Vec<(Place, At)>) {
        let Body::Open { written, .. } = &self.body else {
            return;
        };
        let data = (!written.text.is_empty()).then(|| match self.is_pdu_mode {
            true => AtData::Pdu(written.text.replace('\n', "")),
            false => self.coding.data(written.text.clone()),
        });
        let is_with_command = written.entry == self.entry;
        turns.push((
            written.place,
            At::Body(AtBody {
                data,
                is_cancelled,
                is_with_command,
            }),
        ));
        self.body = Body::Ended;
    }
}

/// A program may put words of its own in front of a PDU, and Ctrl-Z may show as a dot behind it.
fn pdu_in(text: &str) -> &str {
    let last_word = text
        .rsplit([' ', ':', '='])
        .next()
        .filter(|word| word.len() >= LEAST_PDU);
    let pdu = [Some(text), last_word]
        .into_iter()
        .flatten()
        .find(|it| is_hex(it));
    pdu.map_or(text, |pdu| {
        pdu.trim_end_matches(|c: char| !c.is_alphanumeric() && !MASKS.contains(&c))
    })
}

/// Where Ctrl-Z leaves no trace, the result can follow a message on its line.
fn before_send_result(text: &str) -> (&str, &str) {
    let mut places = text.match_indices('+').map(|(at, _)| text.split_at(at));
    let found = places.find(|(_, rest)| Start::of(rest) == Some(Start::SendResult));
    found.map_or((text, ""), |(text, rest)| (text.trim_end(), rest))
}
