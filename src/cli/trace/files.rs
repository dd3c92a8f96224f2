//! From the arguments to timelines: their files and their names.

use std::io::{self, Read};
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use crate::capture::{Input, is_capture};
use crate::cli::Failure;
use crate::cli::output_file::is_standard_stream;
use crate::render::report::words;

/// A name goes into every record, so it lists no more arguments than this.
const MAX_LISTED: usize = 4;

/// Traces that are judged together.
pub(in crate::cli) struct TimelineFiles {
    pub name: String,
    pub paths: Vec<PathBuf>,
}

impl TimelineFiles {
    /// A folder stands for its captures.
    pub fn of(arguments: &[PathBuf]) -> Result<Self, Failure> {
        let mut paths = Vec::new();
        for argument in arguments {
            match argument.is_dir() && !is_standard_stream(argument) {
                true => paths.extend(captures_in(argument)?),
                false => paths.push(argument.clone()),
            }
        }
        let name = match arguments {
            [first, between @ .., last] if arguments.len() > MAX_LISTED => {
                let (first, last) = (first.display(), last.display());
                format!("{first} + {} more + {last}", between.len())
            }
            _ => words::join(arguments.iter().map(|path| path.display()), " + "),
        };
        Ok(Self {
            // A backslash would be escaped in every output, and Windows takes either separator.
            name: name.replace(MAIN_SEPARATOR, "/"),
            paths,
        })
    }
}

/// By their content, since a ring buffer of tcpdump has names such as `sms.pcap17`. A file that
/// cannot be opened may be one, so it stays, to be reported.
fn captures_in(folder: &Path) -> Result<Vec<PathBuf>, Failure> {
    let name = folder.display();
    let entries = folder
        .read_dir()
        .and_then(Iterator::collect::<io::Result<Vec<_>>>);
    let entries =
        entries.map_err(|error| Failure::refused(format_args!("cannot read {name}: {error}")))?;
    let mut paths: Vec<_> = (entries.iter())
        .filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
        .map(|entry| entry.path())
        .filter(|path| path.is_file() && holds_capture(path).unwrap_or(true))
        .collect();
    if paths.is_empty() {
        return Err(Failure::refused(format_args!(
            "{name} is a folder with no pcap or pcapng file directly in it: name the traces"
        )));
    }
    paths.sort();
    Ok(paths)
}

fn holds_capture(path: &Path) -> io::Result<bool> {
    let mut head = Vec::new();
    (Input::open(path)?.inflated()?.reader.take(4)).read_to_end(&mut head)?;
    Ok(is_capture(&head))
}
