//! A file, a pipe or octets in memory, to be read once.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

pub(crate) struct Input {
    /// For messages.
    pub name: String,
    /// The length of a regular file, to measure progress against. `None` for a pipe.
    pub size: Option<u64>,
    pub reader: Box<dyn Read + Send>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        if name == "-" {
            return Ok(Self::from_pipe(name, io::stdin()));
        }
        Self::from_file(name, File::open(path)?)
    }

    pub fn from_file(name: impl Into<String>, file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        if metadata.is_dir() {
            return Err(io::Error::other("is a directory: name the files in it"));
        }
        Ok(Self {
            name: name.into(),
            size: metadata.is_file().then_some(metadata.len()),
            reader: Box::new(file),
        })
    }

    /// Anything that may make its reader wait.
    pub fn from_pipe(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            size: None,
            reader: Box::new(reader),
        }
    }

    /// With gzip or zstd taken off. Its size is then unknown, as that of a pipe is.
    pub fn inflated(self) -> io::Result<Self> {
        let (reader, was_compressed) = super::inflate::open(self.reader)?;
        Ok(Self {
            name: self.name,
            size: self.size.filter(|_| !was_compressed),
            reader,
        })
    }

    pub fn from_octets(name: impl Into<String>, octets: impl Into<Vec<u8>>) -> Self {
        let octets = octets.into();
        Self {
            name: name.into(),
            size: Some(octets.len() as u64),
            reader: Box::new(Cursor::new(octets)),
        }
    }
}
