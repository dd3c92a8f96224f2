//! A pipe kept in a temporary file, to be read again.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex, PoisonError};

use super::input::Input;

/// The file has no name, so it goes however the process ends.
#[derive(Clone)]
pub(crate) struct Spool {
    name: String,
    file: Arc<Mutex<File>>,
}

impl Spool {
    /// Gives an input that reads the same, and keeps all that is read from it.
    pub fn keep(input: Input) -> io::Result<(Input, Self)> {
        let spool = Self {
            name: input.name.clone(),
            file: Arc::new(Mutex::new(tempfile::tempfile()?)),
        };
        let reader = Box::new(Keeping(input.reader, spool.clone()));
        Ok((Input { reader, ..input }, spool))
    }

    /// What has been kept so far.
    pub fn input(&self) -> io::Result<Input> {
        let size = self.at(SeekFrom::End(0), File::stream_position)?;
        Ok(Input {
            name: self.name.clone(),
            size: Some(size),
            reader: Box::new(Replay(self.clone(), 0).take(size)),
            path: None,
        })
    }

    fn at<T>(
        &self,
        place: SeekFrom,
        act: impl FnOnce(&mut File) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(place)?;
        act(&mut file)
    }
}

struct Keeping(Box<dyn Read + Send>, Spool);

impl Read for Keeping {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        let kept = self
            .1
            .at(SeekFrom::End(0), |file| file.write_all(&out[..count]));
        kept.map_err(|error| {
            io::Error::other(format!("cannot keep it in a temporary file: {error}"))
        })?;
        Ok(count)
    }
}

/// With how far it has read.
struct Replay(Spool, u64);

impl Read for Replay {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.at(SeekFrom::Start(self.1), |file| file.read(out))?;
        self.1 += count as u64;
        Ok(count)
    }
}
