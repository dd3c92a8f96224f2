//! Standard output in large writes, and the progress bar beside it.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::render::report::Look;

const BUFFER: usize = 1 << 16;
/// Work that is done sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(500);

/// After a failed write it drops all text, so that a check can go on to its verdict.
pub(super) struct Console {
    pub text: String,
    error: Option<(io::Error, Instant)>,
    bar: Option<ProgressBar>,
}

impl Console {
    pub fn new() -> Self {
        Self {
            text: String::with_capacity(2 * BUFFER),
            error: None,
            bar: None,
        }
    }

    pub fn flush_if_full(&mut self) {
        if self.text.len() >= BUFFER {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.error.is_none() && !self.text.is_empty() {
            let written = match &self.bar {
                Some(bar) if io::stdout().is_terminal() => bar.suspend(|| write(&self.text)),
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

    /// Returns what to call with the octets read so far, if there is a terminal to show it on.
    pub fn start_progress(&mut self, name: &str, size: u64) -> Option<impl Fn(u64) + use<>> {
        if !io::stderr().is_terminal() {
            return None;
        }
        let style = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes} {eta}");
        let bar = ProgressBar::with_draw_target(Some(size), ProgressDrawTarget::hidden())
            .with_style(style.ok()?)
            .with_message(name.to_owned());
        self.bar = Some(bar.clone());
        Some(move |read| {
            if bar.is_hidden() && bar.elapsed() > PATIENCE {
                bar.set_draw_target(ProgressDrawTarget::stderr());
            }
            bar.set_position(read);
        })
    }

    pub fn end_progress(&mut self) {
        if let Some(bar) = self.bar.take() {
            bar.finish_and_clear();
        }
    }
}

/// Colour follows the terminal, `NO_COLOR` and `CLICOLOR_FORCE`.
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
