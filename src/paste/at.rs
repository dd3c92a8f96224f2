//! The messages of an AT dialogue, as `decode` shows them.

use super::detect::detect;
use super::detected::{Detected, Hints};
use super::found::{Found, Report};
use super::line::LineReader;
use crate::Direction;
use crate::event::{At, AtCommand, AtData, AtFinal, AtMessage};
use crate::logs::Turn;
use crate::pdu::alphabet::{self, Tables};
use crate::pdu::modem;
use crate::pdu::modem_error::ErrorTable;
use crate::pdu::stack::{Layer, Reading};
use crate::pdu::tp::{Container, UserData, codes};

#[derive(Debug)]
pub(super) struct AtReader {
    hints: Hints,
    /// The command that waits for its message, or for the result of that.
    command: Option<AtCommand>,
    is_prompted: bool,
}

impl AtReader {
    pub fn new(hints: Hints) -> Self {
        Self {
            hints,
            command: None,
            is_prompted: false,
        }
    }

    pub fn turn(&mut self, turn: Turn, report: &mut Report<'_>) {
        let report = &mut |found: Found<'_>| report(turn.place.line, found);
        match turn.what {
            At::Commands(commands) => {
                (self.command, self.is_prompted) =
                    (commands.into_iter().find(AtCommand::takes_body), false);
            }
            At::Prompt => self.is_prompted = true,
            At::Body(body) => match (&body.data, &self.command) {
                (Some(AtData::Pdu(written)), Some(command)) => {
                    self.sent_pdu(written, command, report)
                }
                // With no prompt, what follows the command may be the source code that sends it.
                (Some(data), _) if self.is_prompted || body.is_with_command => {
                    show_text(data, "text mode", report)
                }
                _ => {}
            },
            At::Message(message) => self.shown(&message, report),
            At::Response(_) => {}
            At::Final(result) => {
                let refusal = match result {
                    AtFinal::Ok => None,
                    AtFinal::Error => Some("ERROR".to_owned()),
                    AtFinal::Cms(given) => Some(ErrorTable::Cms.describe(&given)),
                    AtFinal::Cme(given) => Some(ErrorTable::Cme.describe(&given)),
                };
                if let (Some(command), Some(refusal)) = (self.command.take(), refusal) {
                    let name = command.line.name;
                    report(Found::Notice(format!(
                        "the modem answered AT{name} with {refusal}; `smstrace check` on this log looks for the cause"
                    )));
                }
            }
        }
    }

    fn sent_pdu(&self, written: &str, command: &AtCommand, report: &mut dyn FnMut(Found<'_>)) {
        if command.line.name != "+CNMA" {
            let name = format!("AT{}", command.line.name);
            return self.modem_pdu(written, &name, command.pdu_length(), report);
        }
        let is_negative = command.line.number(0) == Some(2);
        let hints = Hints {
            smpp_alphabet: None,
            layer: Some(Layer::Tpdu),
            direction: Some(Direction::Up),
            container: Some(if is_negative {
                Container::RpError
            } else {
                Container::RpAck
            }),
        };
        LineReader::read_alone(written, hints, &mut |_, found| report(found));
    }

    fn shown(&self, message: &AtMessage, report: &mut dyn FnMut(Found<'_>)) {
        match (&message.data, message.report) {
            (Some(AtData::Pdu(written)), _) if message.name == "+CBM" => {
                let layer = self.hints.layer.or(Some(Layer::Cbs));
                LineReader::read_alone(
                    written,
                    Hints {
                        layer,
                        ..self.hints
                    },
                    &mut |_, found| report(found),
                );
            }
            (Some(AtData::Pdu(written)), _) => {
                self.modem_pdu(written, message.name, message.length, report)
            }
            (Some(data), _) if message.party.is_some() => {
                show_text(data, "text mode", report);
                let (way, party) = (
                    if message.is_outgoing { "to" } else { "from" },
                    message.party.as_deref().unwrap_or_default(),
                );
                let time = message
                    .timestamp
                    .map(|time| format!(", at {time}"))
                    .unwrap_or_default();
                report(Found::Notice(format!(
                    "that text is {way} {}{time}",
                    party.escape_debug()
                )));
            }
            (Some(data), _) => show_text(
                data,
                if message.name == "+CUSD" {
                    "+CUSD"
                } else {
                    "text mode"
                },
                report,
            ),
            (None, Some(status)) => report(Found::Notice(format!(
                "a status report in text mode, on the message with TP-MR {}: {}",
                status.reference,
                codes::status_words(status.status)
            ))),
            (None, None) => {}
        }
    }

    fn modem_pdu(
        &self,
        written: &str,
        name: &str,
        length: Option<usize>,
        report: &mut dyn FnMut(Found<'_>),
    ) {
        let announced = Hints {
            layer: self.hints.layer.or(Some(Layer::At)),
            ..self.hints
        };
        LineReader::read_alone(written, self.hints, &mut |_, found| {
            // The line before it is evidence enough that it is a modem's PDU.
            let found = match found {
                Found::Unknown(octets, None) => Found::Pdu(octets, detect(octets, announced)),
                found => found,
            };
            let actual = match &found {
                Found::Pdu(octets, detected) if detected.reading.layer == Layer::At => {
                    modem::Message::parse(octets)
                        .ok()
                        .map(|message| message.tpdu.len())
                }
                _ => None,
            };
            report(found);
            if let (Some(given), Some(actual)) = (length, actual)
                && given != actual
            {
                report(Found::Notice(format!(
                    "{name} gives the length {given}, but the TPDU after the service centre's address has {actual} octets"
                )));
            }
        });
    }
}

/// Shows a text as the user data that would carry it.
fn show_text(data: &AtData, form: &'static str, report: &mut dyn FnMut(Found<'_>)) {
    let text = match *data {
        AtData::Text(ref text) | AtData::Pdu(ref text) => Some(text.clone()),
        AtData::Octets {
            dcs,
            has_header,
            ref octets,
        } => UserData::whole(dcs, has_header, octets).text(),
    };
    let Some(text) = text else {
        let words = "text mode shows 8-bit data without its TPDU: after AT+CMGF=0 the message can be read whole";
        return report(Found::Notice(words.into()));
    };
    let (layer, octets) = match Tables::default().encode(&text) {
        Ok(mut septets) => {
            // Seven spare bits would read as a character, so they hold CR (TS 23.038 6.1.2.3.1).
            if septets.len() % 8 == 7 {
                septets.push(b'\r');
            }
            let mut packed = Vec::new();
            alphabet::pack(&septets, &mut packed);
            (Layer::Gsm7, packed)
        }
        Err(_) => (
            Layer::Ucs2,
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        ),
    };
    let mut detected = Detected::of(&octets, 0..octets.len(), Reading::new(layer, None));
    detected.wrapper = Some(form);
    report(Found::Pdu(&octets, detected));
}
