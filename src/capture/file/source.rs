//! The octets of one input, in a buffer that grows to hold a whole record.

use std::io::{self, BufRead, ErrorKind, Read};

/// Small enough to stay in the processor's cache between the kernel's copy and the parsers.
const CHUNK: usize = 128 << 10;

/// An error loses nothing, so after [`ErrorKind::WouldBlock`] the same call can be made again.
pub(crate) struct Source {
    /// `None` once it has ended.
    reader: Option<Box<dyn Read>>,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Of `buffer[0]` in the input.
    base: u64,
}

impl Source {
    pub fn new(reader: Box<dyn Read>) -> Self {
        Self {
            reader: Some(reader),
            buffer: Vec::new(),
            start: 0,
            end: 0,
            base: 0,
        }
    }

    #[inline]
    pub fn available(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Of the first available octet.
    pub fn offset(&self) -> u64 {
        self.base + self.start as u64
    }

    /// Makes `count` octets available, unless the input ends first.
    #[inline]
    pub fn fill(&mut self, count: usize) -> io::Result<bool> {
        while self.end - self.start < count {
            if self.reader.is_none() {
                return Ok(false);
            }
            self.read_more()?;
        }
        Ok(true)
    }

    #[cold]
    fn read_more(&mut self) -> io::Result<()> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
        }
        if self.buffer.len() < self.end + CHUNK / 2 {
            self.buffer.resize(self.end + CHUNK, 0);
        }
        let room = &mut self.buffer[self.end..];
        match (self.reader.as_mut()).map_or(Ok(0), |reader| reader.read(room)) {
            Ok(0) => self.reader = None,
            Ok(count) => self.end += count,
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }
}

impl BufRead for Source {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.fill(1)?;
        Ok(self.available())
    }

    #[inline]
    fn consume(&mut self, count: usize) {
        self.start += count;
    }
}

impl Read for Source {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
