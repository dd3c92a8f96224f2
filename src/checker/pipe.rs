//! Inputs that are read on a thread of their own: waiting for a pipe must not hold back results or
//! an interrupt, and inflating is worth a second core.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use crate::capture::Input;

const CHUNK: usize = 128 << 10;
const CHUNKS_AHEAD: usize = 4;
const POLL: Duration = Duration::from_millis(100);

/// The content of an input, inflated. When a pipe falls quiet, the reader says
/// [`ErrorKind::WouldBlock`] at once, and then ten times a second.
pub(super) fn content(input: Input) -> io::Result<Box<dyn Read>> {
    if input.size.is_none() {
        return spawn(true, || input.inflated());
    }
    match input.inflated()? {
        plain @ Input { size: Some(_), .. } => Ok(plain.reader),
        compressed => spawn(false, || Ok(compressed)),
    }
}

fn spawn(
    is_pipe: bool,
    open: impl FnOnce() -> io::Result<Input> + Send + 'static,
) -> io::Result<Box<dyn Read>> {
    let (sender, chunks) = mpsc::sync_channel(CHUNKS_AHEAD);
    thread::Builder::new().spawn(move || {
        if let Err(error) = open().and_then(|input| send_all(input.reader, &sender)) {
            _ = sender.send(Err(error));
        }
    })?;
    Ok(Box::new(Received {
        chunks,
        chunk: Cursor::default(),
        is_pipe,
        patience: Duration::ZERO,
    }))
}

fn send_all(mut reader: impl Read, sender: &SyncSender<io::Result<Vec<u8>>>) -> io::Result<()> {
    let mut buffer = vec![0; CHUNK];
    loop {
        match reader.read(&mut buffer) {
            Ok(count @ 1..) if sender.send(Ok(buffer[..count].to_vec())).is_ok() => {}
            Ok(_) => return Ok(()),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            // Passed on as it is, it would be taken for a quiet pipe.
            Err(error) => return Err(io::Error::other(error)),
        }
    }
}

struct Received {
    chunks: Receiver<io::Result<Vec<u8>>>,
    chunk: Cursor<Vec<u8>>,
    is_pipe: bool,
    patience: Duration,
}

impl Read for Received {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.chunk.position() == self.chunk.get_ref().len() as u64 {
            let patience = std::mem::replace(&mut self.patience, POLL);
            match self.chunks.recv_timeout(patience) {
                Ok(chunk) => (self.chunk, self.patience) = (Cursor::new(chunk?), Duration::ZERO),
                Err(RecvTimeoutError::Disconnected) => break,
                Err(_) if self.is_pipe => return Err(ErrorKind::WouldBlock.into()),
                Err(_) => {}
            }
        }
        self.chunk.read(out)
    }
}
