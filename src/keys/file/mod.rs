//! The four forms of a key file, told apart line by line. No message quotes a line.

mod esp;
mod subscriber;

use std::io::Read;
use std::sync::Arc;

use self::esp::{XFRM_WORDS, XfrmState};
use super::given::{Given, Keys};
use crate::base::lines::{Lines, TextError, as_typed};

const MAX_FILE: u64 = 64 << 20;

/// Why a key file was refused. It never holds any of the file's contents.
#[derive(Debug, thiserror::Error)]
#[error("line {line}: {cause}")]
#[non_exhaustive]
pub struct KeyFileError {
    /// From 1.
    pub line: u64,
    cause: String,
}

type Refusal = &'static str;

impl Keys {
    /// Adds the keys of one file, which may mix these forms:
    ///
    /// - `imsi=… k=… opc=…`, or with `op=`, `kasme=` or `kamf=`
    /// - the rows of Wireshark's `esp_sa`
    /// - the output of `ip xfrm state`
    /// - a TLS key log, as `SSLKEYLOGFILE` gives it
    pub fn read(&mut self, file: impl Read) -> Result<(), KeyFileError> {
        let mut file = file.take(MAX_FILE);
        let mut reader = Reader {
            given: Arc::make_mut(&mut self.0),
            state: None,
        };
        let (mut lines, mut line) = (Lines::new(&mut file), 0);
        let read = loop {
            line += 1;
            match lines.next() {
                Ok(Some(text)) => match reader.line(text) {
                    Ok(()) => {}
                    Err(refusal) => break Err(refusal.to_owned()),
                },
                Ok(None) => break Ok(()),
                Err(TextError::Io(error)) => break Err(error.to_string()),
                Err(TextError::TooLong) => break Err("it is too long for a key file".to_owned()),
            }
        };
        reader.end_state();
        drop(lines);
        let read = match file.limit() {
            0 => Err("a key file may have up to 64 MiB".to_owned()),
            _ => read,
        };
        read.map_err(|cause| KeyFileError { line, cause })
    }
}

struct Reader<'a> {
    given: &'a mut Given,
    state: Option<XfrmState>,
}

impl Reader<'_> {
    fn line(&mut self, line: &str) -> Result<(), Refusal> {
        let line: String = as_typed(line).collect();
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_indented = line.starts_with(char::is_whitespace);
        match words[..] {
            [] => Ok(()),
            [first, ..] if first.starts_with('#') => Ok(()),
            ["src", _, "dst", ..] => {
                self.end_state();
                self.state = Some(XfrmState::default());
                Ok(())
            }
            [first, ..] if first.trim_start_matches('"').starts_with("IPv") => self.esp_sa(&line),
            _ if line.contains('=') => self.subscriber(&line),
            [label, ..] if is_label(label) => self.given.key_log.add(&words),
            [first, ..] => match &mut self.state {
                Some(state) if is_indented || XFRM_WORDS.contains(&first) => state.line(&words),
                _ => Err(
                    "this is none of `imsi=… k=… opc=…`, a row of Wireshark's esp_sa, \
                          the output of `ip xfrm state` and a TLS key log",
                ),
            },
        }
    }
}

fn is_label(word: &str) -> bool {
    let is_in_label = |c: u8| c.is_ascii_uppercase() || c.is_ascii_digit() || c == b'_';
    word == "RSA" || word.contains('_') && word.bytes().all(is_in_label)
}

fn octets(text: &str) -> Option<Vec<u8>> {
    hex::decode(text.trim_start_matches("0x").trim_start_matches("0X")).ok()
}
