//! What an argument or a file is: hex, a paste, raw octets, a script or a capture.

use std::collections::BTreeMap;
use std::ffi::OsStr;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

use super::super::Status;
use super::session::Session;
use crate::base::lines::{Lines, MAX_LINE, TextError};
use crate::base::time::Time;
use crate::capture::{Input, Spool, is_capture};
use crate::checker::{self, Flow, Timeline};
use crate::cli::trace::TimelineFiles;
use crate::event::{Event, Sink, Unreadable};
use crate::paste::{self, Found, Scanner};
use crate::render::escape;
use crate::render::fields::{Origin, Pdu};
use crate::render::report::caveats;
use crate::select::SelectedPdus;

/// A file of raw octets is one PDU, and no longer than this.
const MAX_RAW: usize = 4096;
const BUFFER: usize = 1 << 16;
/// Characters of an argument that a message repeats.
const QUOTED: usize = 24;

pub(super) fn argument(session: &mut Session, argument: &OsStr) {
    let (path, text) = (Path::new(argument), argument.to_string_lossy());
    let mut octets = Vec::new();
    let is_pdu =
        paste::plain(&text, &mut octets) && paste::detect(&octets, session.hints).is_recognised();
    if !is_pdu && (text == "-" || path.exists()) {
        return file(session, path);
    }
    let start: String = text.chars().take(QUOTED).collect();
    let name = format!(
        "`{}{}`",
        escape::terminal(&start),
        if start.len() < text.len() { "..." } else { "" }
    );
    let (before, mut notices) = (session.results, Vec::new());
    let mut scanner = Scanner::new(session.hints);
    let mut report = |_, found: Found<'_>| match found {
        Found::Notice(text) => notices.push(text),
        found => session.found(&name, found),
    };
    text.split(['\n', '\r'])
        .filter(|line| !line.is_empty())
        .for_each(|line| scanner.line(line, &mut report));
    scanner.finish(&mut report);
    if session.results == before {
        let is_path = text.contains(['/', '.']) && !text.contains('\n') && text.len() < 256;
        let stray = text
            .chars()
            .zip(1..)
            .find(|(c, _)| !c.is_ascii_hexdigit() && !c.is_whitespace());
        let cause = notices.pop().unwrap_or_else(|| match stray {
            _ if is_path => "no such file, and it is no PDU either".into(),
            Some((stray, column)) => {
                format!("no such file, and no PDU: {stray:?} at column {column} is not a hex digit")
            }
            None => "no PDU in it".into(),
        });
        let name = if is_path {
            escape::terminal(&text)
        } else {
            name.as_str().into()
        };
        session.fail(Status::Unusable, format_args!("{name}: {cause}"));
    }
    notices
        .iter()
        .for_each(|text| session.say(format_args!("{name}: {text}")));
}

pub(super) fn file(session: &mut Session, path: &Path) {
    let name = match path.to_string_lossy() {
        name if name == "-" => "standard input".into(),
        name => escape::terminal(&name).into_owned(),
    };
    if path.is_dir() && path != Path::new("-") {
        let read = TimelineFiles::of(&[path.to_owned()])
            .map_err(|failure| failure.to_string())
            .and_then(|files| {
                let inputs = files.paths.iter().map(|path| Input::open(path));
                (inputs.collect::<io::Result<_>>())
                    .and_then(|inputs| trace(session, inputs, &files.name, &name))
                    .map_err(|error| format!("{name}: {error}"))
            });
        return read.unwrap_or_else(|cause| session.fail(Status::Unusable, cause));
    }
    if let Err(error) = Input::open(path)
        .and_then(Input::inflated)
        .and_then(|input| read(session, input, &name))
    {
        session.fail(Status::Unusable, format_args!("{name}: {error}"));
    }
}

fn read(session: &mut Session, mut input: Input, name: &str) -> io::Result<()> {
    // A pipe may be live, so wait for no more than it takes to tell what it holds.
    let mut head = Vec::new();
    let is_decided = |head: &[u8]| {
        let says_something = |line: &[u8]| {
            line.ends_with(b"\n") && line.trim_ascii().first().is_some_and(|&c| c != b'#')
        };
        is_capture(head)
            || (head.len() > MAX_RAW && paste::is_binary(head))
            || (head.len() >= 4
                && !paste::is_binary(head)
                && head.split_inclusive(|&c| c == b'\n').any(says_something))
    };
    while !is_decided(&head) && head.len() < BUFFER {
        let mut chunk = [0; 2 * MAX_RAW];
        match input.reader.read(&mut chunk)? {
            0 => break,
            count => head.extend_from_slice(&chunk[..count]),
        }
    }
    let is_trace =
        is_capture(&head) || (session.hints.layer.is_none() && crate::script::is_script(&head));
    if !is_trace && paste::is_binary(&head) {
        let is_pdu = head.len() <= MAX_RAW && paste::detect(&head, session.hints).is_convincing();
        if is_pdu || !paste::is_mostly_text(&head) {
            if head.len() > MAX_RAW {
                return Err(io::Error::other(format!(
                    "is neither text nor a capture, and too long for one PDU (over {MAX_RAW} octets)"
                )));
            }
            session.found(name, Found::certain(&head, session.hints));
            return Ok(());
        }
    }
    input.reader = Box::new(Cursor::new(head).chain(input.reader));
    if is_trace {
        let file = input.name.clone();
        return trace(session, vec![input], &file, name);
    }
    text(
        session,
        BufReader::with_capacity(BUFFER, input.reader),
        name,
    )
}

fn text(session: &mut Session, reader: impl BufRead, name: &str) -> io::Result<()> {
    let (before, mut is_empty) = (session.results, true);
    let (mut lines, mut scanner) = (Lines::new(reader), Scanner::new(session.hints));
    let report = |session: &mut Session, line: u64, found: Found<'_>| {
        session.found(format_args!("{name}, line {line}"), found)
    };
    let mut count = 0_u64;
    let result = loop {
        count += 1;
        match lines.next() {
            _ if session.is_closed() => return Ok(()),
            Ok(Some(line)) => {
                is_empty = is_empty && line.trim().is_empty();
                scanner.line(line, &mut |line, found| report(session, line, found));
            }
            Ok(None) => break Ok(()),
            Err(TextError::Io(error)) => break Err(error),
            Err(TextError::TooLong) => {
                break Err(io::Error::other(format!(
                    "line {count} is longer than {MAX_LINE} characters: put each PDU on a line of its own"
                )));
            }
        }
        if lines.may_wait() {
            scanner.pause(&mut |line, found| report(session, line, found));
            session.flush();
        }
    };
    scanner.finish(&mut |line, found| report(session, line, found));
    match result {
        Ok(()) if is_empty => Err(io::Error::other("is empty: no PDU in it")),
        Ok(()) if session.results == before => Err(io::Error::other(
            "no PDU in it: no hex, hex dump, array or base64 that reads as one",
        )),
        result => result,
    }
}

/// `file` goes into the results, and `name` into messages.
fn trace(session: &mut Session, mut inputs: Vec<Input>, file: &str, name: &str) -> io::Result<()> {
    let before = session.results;
    let (selection, config) = (session.selection.clone(), session.config.clone());
    let mut selected = None;
    // Most filters need to know how a transfer ends, so the trace is judged first.
    if !selection.has_only_frames() {
        let (mut first, mut spool) = (Vec::new(), None);
        for input in std::mem::take(&mut inputs) {
            if let Some(again) = input.again() {
                inputs.push(again);
                first.push(input);
            } else {
                let (input, kept) = Spool::keep(input)?;
                first.push(input);
                spool = Some(kept);
            }
        }
        let pdus = selected.insert(SelectedPdus::new(&selection));
        // The second reading meets the same errors, and tells them.
        checker::judge(first, &config, pdus, |_, _| true);
        inputs.extend(spool.map(|spool| spool.input()).transpose()?);
    }
    let mut sink = Messages {
        session,
        file,
        selected: selected.as_ref(),
        passed_over: 0,
        holds: Vec::new(),
        unreadable: BTreeMap::new(),
    };
    let errors = Timeline::new(inputs, &config).play(&mut sink, |sink, _, flow| {
        if flow == Flow::Quiet {
            sink.session.flush();
        }
        !sink.session.is_closed()
    });
    let Messages {
        holds,
        unreadable,
        passed_over,
        ..
    } = sink;
    for (what, count) in unreadable.into_iter().filter(|&(_, count)| count > 0) {
        session.say(format_args!(
            "{name}: not read: {count} {}; {}",
            what.what, what.cure
        ));
    }
    for error in errors {
        session.fail(Status::Unusable, error);
    }
    let unknown = selected.and_then(|pdus| caveats::unknown_recipients(&pdus.selector.tally));
    unknown
        .iter()
        .for_each(|text| session.say(format_args!("{name}: {text}")));
    if session.results == before && passed_over > 0 {
        session.say(format_args!(
            "{name}: the selection matches none of its SMS messages"
        ));
    } else if session.results == before {
        let instead = if holds.is_empty() {
            String::new()
        } else {
            format!("; it holds {}", holds.join(", "))
        };
        session.fail(
            Status::NoSms,
            format_args!("{name}: no SMS in the trace{instead}"),
        );
    }
    Ok(())
}

/// Shows the PDUs of a trace.
struct Messages<'s> {
    session: &'s mut Session,
    file: &'s str,
    selected: Option<&'s SelectedPdus<'s>>,
    passed_over: u64,
    holds: Vec<&'static str>,
    unreadable: BTreeMap<Unreadable, u64>,
}

impl Sink for Messages<'_> {
    fn frame(&mut self, _number: u64, _time: Time) {}

    fn event(&mut self, event: &Event<'_>) {
        let origin = Origin {
            file: self.file,
            frame: event.frame,
            time: event.time,
            carrier: event.conversation.carrier.name(),
            imsi: event.conversation.imsi,
        };
        let is_selected = self
            .session
            .selection
            .has_any_frame([event.frame].into_iter())
            && self.selected.is_none_or(|pdus| pdus.has(event));
        event.pdus(|octets, reading| match is_selected {
            true => self.session.print(&Pdu::captured(octets, reading, origin)),
            false => self.passed_over += 1,
        });
    }

    fn unreadable(&mut self, what: Unreadable, count: u64) {
        *self.unreadable.entry(what).or_default() += count;
    }

    fn holds(&mut self, protocol: &'static str, _count: u64) {
        self.holds.push(protocol);
    }
}
