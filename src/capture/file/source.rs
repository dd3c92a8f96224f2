//! The octets of one input, inflated, in one buffer that is used again and again.

use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use super::{Input, inflate};

/// Small enough to stay in the processor's cache between the kernel's copy and the parsers.
const CHUNK: usize = 128 << 10;
const CHUNKS_AHEAD: usize = 4;
const POLL: Duration = Duration::from_millis(100);

/// Called before waiting for a pipe, and again while it stays quiet. Says whether to go on.
pub(crate) type Wait<'a> = &'a mut dyn FnMut() -> bool;

enum Feed {
    Direct(Box<dyn Read + Send>),
    /// Inflating is worth a second core, and waiting for a pipe must not block an interrupt.
    Thread {
        chunks: Receiver<io::Result<Vec<u8>>>,
        is_pipe: bool,
    },
    Ended,
    /// The reader of a pipe chose not to wait any longer.
    Stopped,
}

pub(crate) struct Source {
    feed: Feed,
    buffer: Vec<u8>,
    start: usize,
    end: usize,
    /// Of `buffer[0]` in the inflated input.
    base: u64,
}

impl Source {
    /// Adds the octets that it takes from the input to `counter`.
    pub fn new(input: Input, counter: Arc<AtomicU64>) -> io::Result<Self> {
        let reader = Box::new(Counted(input.reader, counter));
        let feed = match input.size {
            None => spawn(true, || inflate::open(reader))?,
            Some(_) => match inflate::open(reader)? {
                (reader, false) => Feed::Direct(reader),
                compressed => spawn(false, || Ok(compressed))?,
            },
        };
        Ok(Self {
            feed,
            buffer: Vec::new(),
            start: 0,
            end: 0,
            base: 0,
        })
    }

    #[inline]
    pub fn available(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count;
    }

    /// Of the first available octet.
    pub fn offset(&self) -> u64 {
        self.base + self.start as u64
    }

    pub fn was_stopped(&self) -> bool {
        matches!(self.feed, Feed::Stopped)
    }

    /// Makes `count` octets available, unless the input ends first.
    #[inline]
    pub fn fill(&mut self, count: usize, wait: Wait<'_>) -> io::Result<bool> {
        while self.end - self.start < count {
            if !self.read_more(wait)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[cold]
    fn read_more(&mut self, wait: Wait<'_>) -> io::Result<bool> {
        if self.start > 0 {
            self.buffer.copy_within(self.start..self.end, 0);
            self.base += self.start as u64;
            (self.start, self.end) = (0, self.end - self.start);
        }
        let count = match &mut self.feed {
            Feed::Direct(reader) => {
                if self.buffer.len() < self.end + CHUNK / 2 {
                    self.buffer.resize(self.end + CHUNK, 0);
                }
                read(reader, &mut self.buffer[self.end..])?
            }
            Feed::Thread { chunks, is_pipe } => {
                let Some(chunk) = receive(chunks, *is_pipe, wait) else {
                    self.feed = Feed::Stopped;
                    return Ok(false);
                };
                self.buffer.truncate(self.end);
                self.buffer.extend(chunk?);
                self.buffer.len() - self.end
            }
            Feed::Ended | Feed::Stopped => return Ok(false),
        };
        if count == 0 {
            self.feed = Feed::Ended;
        }
        self.end += count;
        Ok(count > 0)
    }
}

/// An empty chunk is the end. `None` if `wait` says to stop.
fn receive(
    chunks: &Receiver<io::Result<Vec<u8>>>,
    is_pipe: bool,
    wait: Wait<'_>,
) -> Option<io::Result<Vec<u8>>> {
    if let Ok(chunk) = chunks.try_recv() {
        return Some(chunk);
    }
    while !is_pipe || wait() {
        match chunks.recv_timeout(POLL) {
            Ok(chunk) => return Some(chunk),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Some(Err(io::Error::other("its reader stopped")));
            }
        }
    }
    None
}

fn spawn(
    is_pipe: bool,
    open: impl FnOnce() -> io::Result<(Box<dyn Read + Send>, bool)> + Send + 'static,
) -> io::Result<Feed> {
    let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
    thread::Builder::new().spawn(move || {
        let end = open().and_then(|(reader, _)| pump(reader, &sender));
        // Nobody is left to tell if the receiver has gone.
        sender.send(end.map(|()| Vec::new())).ok();
    })?;
    Ok(Feed::Thread { chunks, is_pipe })
}

fn pump(mut reader: impl Read, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    loop {
        let count = read(&mut reader, &mut buffer)?;
        if count == 0 || sender.send(Ok(buffer[..count].to_vec())).is_err() {
            return Ok(());
        }
    }
}

fn read(reader: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match reader.read(buffer) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

struct Counted(Box<dyn Read + Send>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        self.1.fetch_add(count as u64, Ordering::Relaxed);
        Ok(count)
    }
}
