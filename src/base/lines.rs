//! Lines of text, with any line ending, and without what terminals and word processors add.

use std::io::{self, BufRead, BufReader, Read};
use std::str::Chars;

use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};

/// Characters in one line. The longest message, as hex with `0x` and commas, is far shorter.
pub(crate) const MAX_LINE: usize = 65_536;
const BUFFER: usize = 1 << 16;

/// Text as UTF-8. A byte order mark chooses the encoding, and no grammar has a use for NUL.
pub(crate) struct Utf8<R>(DecodeReaderBytes<R, Vec<u8>>);

impl<R: Read> Utf8<R> {
    pub fn new(input: R) -> BufReader<Self> {
        let decoded = DecodeReaderBytesBuilder::new()
            .utf8_passthru(true)
            .strip_bom(true)
            .build(input);
        BufReader::with_capacity(BUFFER, Self(decoded))
    }
}

impl<R: Read> Read for Utf8<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.0.read(buffer)?;
            let Some(first) = memchr::memchr(0, &buffer[..count]) else {
                return Ok(count);
            };
            let mut kept = first;
            for at in first..count {
                buffer[kept] = buffer[at];
                kept += usize::from(buffer[at] != 0);
            }
            if kept > 0 {
                return Ok(kept);
            }
        }
    }
}

#[derive(Debug)]
pub(crate) enum TextError {
    Io(io::Error),
    TooLong,
}

pub(crate) struct Lines<R> {
    input: BufReader<Utf8<R>>,
    /// A line feed that comes next belongs to the line before.
    after_return: bool,
    line: Vec<u8>,
    /// If not, reading goes on where a quiet pipe stopped it.
    is_whole: bool,
    /// The line, if it is no UTF-8.
    mended: String,
    is_put_back: bool,
    returns: u64,
    line_feeds: u64,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        Self {
            input: Utf8::new(input),
            after_return: false,
            line: Vec::new(),
            is_whole: false,
            mended: String::new(),
            is_put_back: false,
            returns: 0,
            line_feeds: 0,
        }
    }

    /// Whether all that a pipe has given so far has been read.
    pub fn may_wait(&self) -> bool {
        self.input.buffer().len() <= "\r\n".len()
    }

    /// The number of the next line as `grep -n` counts. Serial logs are full of stray returns, which
    /// count only in a text that has had no line feed.
    pub fn next_number(&self) -> u64 {
        let is_due = self.after_return && self.input.buffer().starts_with(b"\n");
        match self.line_feeds + u64::from(is_due) {
            0 => self.returns + 1,
            line_feeds => line_feeds + 1,
        }
    }

    /// The last line comes once more.
    pub fn put_back(&mut self) {
        self.is_put_back = true;
    }

    /// The next line without its ending. Octets that are no UTF-8 become U+FFFD.
    pub fn next(&mut self) -> Result<Option<&str>, TextError> {
        if !std::mem::take(&mut self.is_put_back) && !self.read_line()? {
            return Ok(None);
        }
        Ok(Some(str::from_utf8(&self.line).unwrap_or_else(|_| {
            self.mended = String::from_utf8_lossy(&self.line).into_owned();
            &self.mended
        })))
    }

    fn read_line(&mut self) -> Result<bool, TextError> {
        if std::mem::take(&mut self.is_whole) {
            self.line.clear();
        }
        loop {
            let buffered = match self.input.fill_buf() {
                Ok([]) if self.line.is_empty() => return Ok(false),
                Ok([]) => break,
                Ok(buffered) => buffered,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(TextError::Io(error)),
            };
            if std::mem::take(&mut self.after_return) && buffered[0] == b'\n' {
                self.input.consume(1);
                self.line_feeds += 1;
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffered);
            let count = end.unwrap_or(buffered.len());
            if self.line.len() + count > MAX_LINE {
                self.is_whole = true;
                return Err(TextError::TooLong);
            }
            self.line.extend_from_slice(&buffered[..count]);
            self.after_return = buffered.get(count) == Some(&b'\r');
            self.returns += u64::from(self.after_return);
            self.line_feeds += u64::from(end.is_some() && !self.after_return);
            self.input.consume(count + usize::from(end.is_some()));
            if end.is_some() {
                break;
            }
        }
        self.is_whole = true;
        Ok(true)
    }
}

/// The characters as they were typed: without colour codes and characters of no width, with plain
/// dashes and quotes, and with a space for any blank and for a character that could not be read.
pub(crate) fn as_typed(line: &str) -> impl Iterator<Item = char> {
    let mut rest = line.chars();
    std::iter::from_fn(move || {
        loop {
            return Some(match rest.next()? {
                '\x1b' if skip_terminal_code(&mut rest) => continue,
                // Joiners are part of an emoji or of a Persian word.
                joiner @ ('\u{200c}' | '\u{200d}')
                    if rest.as_str().starts_with(|c: char| !c.is_ascii()) =>
                {
                    joiner
                }
                '\0' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => continue,
                '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
                '\u{2018}' | '\u{2019}' => '\'',
                '\u{201c}' | '\u{201d}' => '"',
                '\u{feff}' | char::REPLACEMENT_CHARACTER => ' ',
                blank if blank.is_whitespace() => ' ',
                other => other,
            });
        }
    })
}

/// Skips what follows an ESC, if it is a code of ECMA-48: a colour, a title or a character set.
fn skip_terminal_code(rest: &mut Chars<'_>) -> bool {
    let is_last: fn(&char) -> bool = match rest.clone().next() {
        Some('[') => |c| ('@'..='~').contains(c),
        Some(']') => |c| matches!(c, '\x07' | '\\'),
        Some('(' | ')') => |_| true,
        _ => return false,
    };
    let mut after = rest.clone();
    let is_whole = after.by_ref().skip(1).any(|c| is_last(&c));
    if is_whole {
        *rest = after;
    }
    is_whole
}

#[cfg(test)]
mod tests {
    use super::*;

    fn typed_lines(file: &[u8]) -> Vec<String> {
        let (mut lines, mut all) = (Lines::new(file), Vec::new());
        while let Some(line) = lines.next().unwrap() {
            all.push(as_typed(line).collect());
        }
        all
    }

    #[test]
    fn every_encoding_and_line_ending_gives_the_same_lines() {
        let text = "up\u{a0}0904\r\n\r\ndown\r8904\n";
        let marked = format!("\u{feff}{text}");
        let wide = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
            text.encode_utf16().flat_map(order).collect()
        };
        for file in [
            text.into(),
            marked.clone().into(),
            text.chars().map(|latin1| latin1 as u8).collect(),
            wide(&marked, u16::to_le_bytes),
            wide(&marked, u16::to_be_bytes),
            wide(text, u16::to_le_bytes),
            wide(text, u16::to_be_bytes),
        ] {
            assert_eq!(typed_lines(&file), ["up 0904", "", "down", "8904"]);
        }
    }

    #[test]
    fn terminal_codes_are_dropped() {
        let file = b"\x1b]0;title\x07\x1b[1;31mup\x1b(B\x1b[m 0904\x1b";
        assert_eq!(typed_lines(file), ["up 0904\x1b"]);
    }
}
