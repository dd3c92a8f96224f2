//! Files that are written whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::{Failure, interrupt};
use crate::capture::{Input, holds_text};
use crate::checker::{self, Config};
use crate::script::is_script;
use crate::track::{Record, Report};

/// Dropped without [`finish`](Self::finish), it leaves nothing behind.
pub(super) struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Box<dyn Write>>,
    /// The file being written, and the one that it will replace.
    pending: Option<(TempPath, PathBuf)>,
}

pub(super) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Where a path leads once links are followed, whether or not the file exists yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    fs::canonicalize(path).or_else(|error| {
        let folder = path.parent().filter(|folder| *folder != Path::new(""));
        let folder = fs::canonicalize(folder.unwrap_or(Path::new(".")))?;
        Ok(folder.join(path.file_name().ok_or(error)?))
    })
}

pub(super) fn is_same_file(one: &Path, other: &Path) -> bool {
    matches!((resolve(one), resolve(other)), (Ok(one), Ok(other)) if one == other)
}

impl OutputFile {
    /// `-` is standard output.
    pub fn create(path: &Path, inputs: &[PathBuf]) -> Result<Self, Failure> {
        let new = |writer: Box<dyn Write>, pending| Self {
            path: path.to_owned(),
            writer: BufWriter::with_capacity(1 << 16, writer),
            pending,
        };
        if is_standard_stream(path) {
            return Ok(new(Box::new(io::stdout()), None));
        }
        let fail = |error| cannot_write(path, error);
        let existing = fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|file| !file.is_file()) {
            // A device or a named pipe is written to, not replaced.
            return Ok(new(Box::new(File::create(path).map_err(fail)?), None));
        }
        if inputs.iter().any(|input| is_input(input, path)) {
            return Err(Failure::refused(format_args!(
                "{} is also an input: choose another name for the output",
                path.display()
            )));
        }
        let target = resolve(path).map_err(fail)?;
        // Made by `File`, it gets the usual permissions and not those of a temporary file.
        let (file, temporary) = tempfile::Builder::new()
            .prefix(".smstrace-")
            .make_in(target.parent().unwrap_or(&target), |at| {
                interrupt::with_clean_up(at, |at| File::create_new(at))
            })
            .map_err(fail)?
            .into_parts();
        if let Some(existing) = existing {
            file.set_permissions(existing.permissions()).map_err(fail)?;
        }
        Ok(new(Box::new(file), Some((temporary, target))))
    }

    /// `--junit *.pcap` names the first capture as the report. So a report replaces no trace, unless
    /// `is_own` knows its first octets for those of an earlier report.
    pub fn create_report(
        path: &Path,
        inputs: &[PathBuf],
        is_own: fn(&[u8]) -> bool,
    ) -> Result<Self, Failure> {
        let file = Self::create(path, inputs)?;
        let mut head = Vec::new();
        if let Some((_, target)) = &file.pending {
            _ = File::open(target).and_then(|old| old.take(1 << 16).read_to_end(&mut head));
        }
        if !is_own(&head) && (!holds_text(&head) || is_script(&head) || is_log(head)) {
            return Err(Failure::refused(format_args!(
                "{} is a trace, which a report must not replace: name the report first, as in `--junit report.xml *.pcap`",
                path.display()
            )));
        }
        Ok(file)
    }

    /// Puts a failed write into words that name the file.
    pub fn failure(&self, error: io::Error) -> Failure {
        cannot_write(&self.path, error)
    }

    pub fn finish(mut self) -> Result<(), Failure> {
        self.writer.flush().map_err(|error| self.failure(error))?;
        drop(self.writer);
        self.pending.map_or(Ok(()), |(temporary, target)| {
            let moved = temporary.persist(target);
            moved.map_err(|failed| cannot_write(&self.path, failed.error))
        })
    }
}

/// Whether text holds SMS, and is no report in XML or HTML.
fn is_log(text: Vec<u8>) -> bool {
    struct Any(bool);

    impl Report for Any {
        fn record(&mut self, record: Record<'_>) {
            self.0 |= matches!(record, Record::Transfer(_));
        }
    }

    let mut any = Any(false);
    if !text.starts_with(b"<?xml") && !text.starts_with(b"<!") {
        let inputs = vec![Input::from_octets("", text)];
        checker::judge(inputs, &Config::default(), &mut any, |_, _| true);
    }
    any.0
}

/// Standard input counts where the system names the file behind it.
fn is_input(input: &Path, output: &Path) -> bool {
    let standard = is_standard_stream(input).then_some(Path::new("/dev/stdin"));
    is_same_file(standard.unwrap_or(input), output)
}

fn cannot_write(path: &Path, error: io::Error) -> Failure {
    if is_standard_stream(path) {
        Failure::Output(error)
    } else {
        Failure::refused(format_args!("cannot write {}: {error}", path.display()))
    }
}

impl Write for OutputFile {
    fn write(&mut self, octets: &[u8]) -> io::Result<usize> {
        self.writer.write(octets)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
