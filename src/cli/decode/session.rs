//! The output and the exit status of one `decode`, over all its inputs.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};

use super::super::{Failure, Status, tell};
use crate::checker::Config;
use crate::paste::{Found, Hints};
use crate::pdu::observer::Octets;
use crate::render::fields::{Format, Pdu, Printer};
use crate::select::Selection;

/// Output is written when this much has gathered.
const CHUNK: usize = 1 << 16;

pub(super) struct Session {
    pub hints: Hints,
    pub selection: Selection,
    /// How captures are read.
    pub config: Config,
    /// PDUs shown and failures told, so far.
    pub results: u64,
    printer: Printer,
    buffer: Vec<u8>,
    status: Status,
    write_error: Option<io::Error>,
}

impl Session {
    pub fn new(format: Format, hints: Hints, selection: Selection, config: Config) -> Self {
        Self {
            hints,
            selection,
            config,
            results: 0,
            printer: Printer::new(format, hints),
            buffer: Vec::new(),
            status: Status::Clean,
            write_error: None,
        }
    }

    pub fn print(&mut self, pdu: &Pdu<'_>) {
        self.results += 1;
        if self.printer.print(pdu, &mut self.buffer) {
            self.status = self.status.max(Status::AtFault);
        }
        if self.buffer.len() >= CHUNK {
            self.flush();
        }
    }

    /// `place` names the argument or the line.
    pub fn found(&mut self, place: impl Display, found: Found<'_>) {
        if self.selection != Selection::default() {
            if self.status < Status::Unusable {
                let cause =
                    "a selection needs a capture or an exchange script, and this is neither";
                self.fail(Status::Unusable, format_args!("{place}: {cause}"));
            }
            self.results += 1;
            return;
        }
        match found {
            Found::Pdu(octets, detected) => {
                let pdu = Pdu::pasted(octets, &detected);
                self.print(&pdu);
                if let Some(flags) = pdu.rival_flags().filter(|_| !self.printer.shows_rivals()) {
                    self.say(format_args!("{place}: it reads as well with {flags}"));
                }
            }
            Found::Unknown(octets, instead) => {
                let size = Octets(octets.len());
                let message = match instead {
                    Some(instead) => format!("no PDU: its {size} are {instead}"),
                    None => format!(
                        "no PDU: no layer makes sense of its {size}; --layer shows how far one gets, and a bare report needs --in"
                    ),
                };
                self.printer
                    .print_unknown(octets, &message, &mut self.buffer);
                self.fail(Status::Unusable, format_args!("{place}: {message}"));
            }
            Found::Unreadable(cause) => {
                self.fail(Status::Unusable, format_args!("{place}: {cause}"))
            }
            Found::Notice(text) => self.say(format_args!("{place}: {text}")),
        }
    }

    /// Tells it after the output that came before it.
    pub fn say(&mut self, text: impl Display) {
        self.flush();
        tell(text);
    }

    pub fn fail(&mut self, status: Status, cause: impl Display) {
        self.results += 1;
        self.status = self.status.max(status);
        self.say(cause);
    }

    pub fn flush(&mut self) {
        if self.write_error.is_none() && !self.buffer.is_empty() {
            let mut stdout = io::stdout().lock();
            self.write_error = stdout
                .write_all(&self.buffer)
                .and_then(|()| stdout.flush())
                .err();
        }
        self.buffer.clear();
    }

    /// Nobody takes the output any more.
    pub fn is_closed(&self) -> bool {
        self.write_error.is_some()
    }

    pub fn finish(mut self) -> Result<Status, Failure> {
        self.printer.finish(&mut self.buffer);
        self.flush();
        match self.write_error {
            Some(error) if error.kind() != ErrorKind::BrokenPipe => Err(error.into()),
            _ => Ok(self.status),
        }
    }
}
