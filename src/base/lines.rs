//! Lines of text as editors save them: UTF-8, UTF-16 or Latin-1, with any line ending.

use std::collections::VecDeque;
use std::io::{self, BufRead, Read};

/// Characters in one line. The longest message, as hex with `0x` and commas, is far shorter.
pub(crate) const MAX_LINE: usize = 65_536;

#[derive(Clone, Copy)]
enum Encoding {
    /// UTF-8, or Latin-1 in a line that is not UTF-8.
    Octets,
    Utf16(fn([u8; 2]) -> u16),
}

impl Encoding {
    fn of(start: [Option<u8>; 2]) -> Self {
        match start {
            [Some(0xff), Some(0xfe)] | [Some(1..), Some(0)] => Self::Utf16(u16::from_le_bytes),
            [Some(0xfe), Some(0xff)] | [Some(0), Some(1..)] => Self::Utf16(u16::from_be_bytes),
            _ => Self::Octets,
        }
    }
}

#[derive(Debug)]
pub(crate) enum TextError {
    Io(io::Error),
    TooLong,
}

pub(crate) struct Lines<R> {
    input: R,
    encoding: Option<Encoding>,
    /// Octets read ahead to tell the encoding, last first.
    ahead: Vec<u8>,
    /// Whether the next read may have to wait.
    drained: bool,
    after_return: bool,
    octets: Vec<u8>,
    units: Vec<u16>,
    text: String,
}

impl<R: BufRead> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input,
            encoding: None,
            ahead: Vec::new(),
            drained: false,
            after_return: false,
            octets: Vec::new(),
            units: Vec::new(),
            text: String::new(),
        }
    }

    pub fn may_wait(&self) -> bool {
        self.drained
    }

    /// The next line without its ending.
    pub fn next(&mut self) -> Result<Option<&str>, TextError> {
        let encoding = match self.encoding {
            Some(encoding) => encoding,
            None => self.detect()?,
        };
        self.octets.clear();
        self.units.clear();
        loop {
            if let Encoding::Octets = encoding {
                self.take_buffered()?;
            }
            let length = self.octets.len() + self.units.len();
            let Some(unit) = self.unit(encoding)? else {
                if length == 0 {
                    return Ok(None);
                }
                break;
            };
            let after_return = std::mem::replace(&mut self.after_return, unit == 0x0d);
            match (unit, encoding) {
                (0x0a, _) if after_return => {}
                (0x0a | 0x0d, _) => break,
                _ if length == MAX_LINE => return Err(TextError::TooLong),
                (_, Encoding::Octets) => self.octets.push(unit as u8),
                (_, Encoding::Utf16(_)) => self.units.push(unit),
            }
        }
        self.text.clear();
        match str::from_utf8(&self.octets) {
            Ok(text) => self.text.push_str(text),
            Err(_) => self
                .text
                .extend(self.octets.iter().copied().map(char::from)),
        }
        let wide = char::decode_utf16(self.units.iter().copied());
        self.text
            .extend(wide.map(|c| c.unwrap_or(char::REPLACEMENT_CHARACTER)));
        Ok(Some(&self.text))
    }

    /// Takes at once what has already been read of the line.
    fn take_buffered(&mut self) -> Result<(), TextError> {
        if self.drained || self.after_return || !self.ahead.is_empty() {
            return Ok(());
        }
        let buffered = self.input.fill_buf().map_err(TextError::Io)?;
        let end = memchr::memchr2(b'\n', b'\r', buffered).unwrap_or(buffered.len());
        let count = end.min(MAX_LINE - self.octets.len());
        self.octets.extend_from_slice(&buffered[..count]);
        self.input.consume(count);
        Ok(())
    }

    /// The byte order mark stays in the text, where it counts as a space.
    fn detect(&mut self) -> Result<Encoding, TextError> {
        let start = [self.octet()?, self.octet()?];
        self.ahead.extend(start.into_iter().rev().flatten());
        let encoding = Encoding::of(start);
        self.encoding = Some(encoding);
        Ok(encoding)
    }

    fn unit(&mut self, encoding: Encoding) -> Result<Option<u16>, TextError> {
        let Some(first) = self.octet()? else {
            return Ok(None);
        };
        Ok(match encoding {
            Encoding::Octets => Some(first.into()),
            Encoding::Utf16(join) => self.octet()?.map(|second| join([first, second])),
        })
    }

    fn octet(&mut self) -> Result<Option<u8>, TextError> {
        if let Some(octet) = self.ahead.pop() {
            return Ok(Some(octet));
        }
        let buffered = loop {
            match self.input.fill_buf() {
                Ok(buffered) => break buffered,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(TextError::Io(error)),
            }
        };
        let Some((&octet, rest)) = buffered.split_first() else {
            return Ok(None);
        };
        // What is left may be only the rest of a line ending.
        self.drained = rest.len() <= 2;
        self.input.consume(1);
        Ok(Some(octet))
    }
}

/// Whether a text that starts so is UTF-16, with a byte order mark or without.
pub(crate) fn is_utf16(head: &[u8]) -> bool {
    matches!(
        Encoding::of([head.first().copied(), head.get(1).copied()]),
        Encoding::Utf16(_)
    )
}

/// The same lines in UTF-8, for a parser that takes a stream.
pub(crate) struct Utf8<R> {
    lines: Lines<R>,
    pending: VecDeque<u8>,
}

impl<R: BufRead> Utf8<R> {
    pub fn new(input: R) -> Self {
        Self {
            lines: Lines::new(input),
            pending: VecDeque::new(),
        }
    }
}

impl<R: BufRead> Read for Utf8<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.pending.is_empty() {
            match self.lines.next() {
                Ok(Some(line)) => self.pending.extend(line.bytes().chain(*b"\n")),
                Ok(None) => {}
                Err(TextError::Io(error)) => return Err(error),
                Err(TextError::TooLong) => {
                    return Err(io::Error::other(format!(
                        "a line is longer than {MAX_LINE} characters: save the text as UTF-8"
                    )));
                }
            }
        }
        self.pending.read(buffer)
    }
}
