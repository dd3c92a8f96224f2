//! Standard output in large writes, and the progress bar beside it.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use crate::cli::progress::Progress;
use crate::render::report::Look;

const BUFFER: usize = 1 << 16;

/// After a failed write it drops all text, so that a check can go on to its verdict.
pub(super) struct Console {
    pub text: String,
    error: Option<(io::Error, Instant)>,
    pub progress: Option<Progress>,
}

impl Console {
    pub fn new() -> Self {
        Self {
            text: String::with_capacity(2 * BUFFER),
            error: None,
            progress: None,
        }
    }

    pub fn flush_if_full(&mut self) {
        if self.text.len() >= BUFFER {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.error.is_none() && !self.text.is_empty() {
            let written = match &self.progress {
                Some(bar) if io::stdout().is_terminal() => bar.aside(|| write(&self.text)),
                _ => write(&self.text),
            };
            self.error = written.err().map(|error| (error, Instant::now()));
        }
        self.text.clear();
    }

    /// How long ago a write failed, and whether that was only because the reader went away.
    pub fn failed(&self) -> Option<(Duration, bool)> {
        let (error, at) = self.error.as_ref()?;
        Some((at.elapsed(), error.kind() == ErrorKind::BrokenPipe))
    }

    /// A closed pipe is no failure.
    pub fn finish(mut self) -> io::Result<()> {
        self.flush();
        match self.error {
            Some((error, _)) if error.kind() != ErrorKind::BrokenPipe => Err(error),
            _ => Ok(()),
        }
    }
}

/// Colour follows `--color`, then the terminal, `NO_COLOR` and `CLICOLOR_FORCE`.
pub(in crate::cli) fn look(ascii: bool) -> Look {
    Look {
        colour: anstream::AutoStream::choice(&io::stdout()) != anstream::ColorChoice::Never,
        ascii,
    }
}

fn write(text: &str) -> io::Result<()> {
    // The views add colour only where it is wanted, so there is nothing to strip.
    let mut stdout = anstream::AutoStream::always(io::stdout().lock());
    stdout.write_all(text.as_bytes())?;
    stdout.flush()
}
