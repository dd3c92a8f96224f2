//! A file, a pipe or octets in memory, to be read once.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

pub(crate) struct Input {
    /// For messages.
    pub name: String,
    /// The length of a regular file, to measure progress against. `None` for a pipe.
    pub size: Option<u64>,
    pub reader: Box<dyn Read + Send>,
    /// Of a regular file, which can be read again.
    pub path: Option<PathBuf>,
}

impl Input {
    /// `-` is standard input.
    pub fn open(path: &Path) -> io::Result<Self> {
        let name = path.display().to_string();
        if name == "-" {
            return Ok(Self::from_pipe(name, io::stdin()));
        }
        if path
            .metadata()
            .is_ok_and(|it| !it.is_file() && !it.is_dir())
        {
            // Opening a named pipe waits for its writer.
            return Ok(Self::from_pipe(
                name,
                ClosedUntilRead(path.to_owned(), None),
            ));
        }
        let input = Self::from_file(name, File::open(path)?)?;
        Ok(input.reading(path).unwrap_or(input))
    }

    /// A regular file from its start.
    pub fn again(&self) -> Option<Self> {
        self.reading(self.path.as_ref()?)
    }

    fn reading(&self, path: &Path) -> Option<Self> {
        Some(Self {
            name: self.name.clone(),
            size: Some(self.size?),
            reader: Box::new(ClosedUntilRead(path.to_owned(), None)),
            path: Some(path.to_owned()),
        })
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
            path: None,
        })
    }

    /// Anything that may make its reader wait.
    pub fn from_pipe(name: impl Into<String>, reader: impl Read + Send + 'static) -> Self {
        Self {
            name: name.into(),
            size: None,
            reader: Box::new(reader),
            path: None,
        }
    }

    /// With gzip or zstd taken off. Its size is then unknown, as that of a pipe is.
    pub fn inflated(self) -> io::Result<Self> {
        let (reader, was_compressed) = super::inflate::open(self.reader)?;
        Ok(Self {
            name: self.name,
            size: self.size.filter(|_| !was_compressed),
            reader,
            path: None,
        })
    }

    pub fn from_octets(name: impl Into<String>, octets: impl Into<Vec<u8>>) -> Self {
        let octets = octets.into();
        Self {
            name: name.into(),
            size: Some(octets.len() as u64),
            reader: Box::new(Cursor::new(octets)),
            path: None,
        }
    }
}

/// A timeline may have more files than a process can have open.
struct ClosedUntilRead(PathBuf, Option<File>);

impl Read for ClosedUntilRead {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match &mut self.1 {
            Some(file) => file.read(out),
            closed => closed.insert(File::open(&self.0)?).read(out),
        }
    }
}
