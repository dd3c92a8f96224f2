//! The frames of any number of files in the order of their times.

use std::collections::{BTreeMap, VecDeque};
use std::io::{self, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::numbering::Run;
use super::pipe;
use crate::base::time::Time;
use crate::capture::{CaptureFile, Content, Frame, Input, Period, Source, Stall};

/// Why an input could not be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{input}: {cause}")]
#[non_exhaustive]
pub struct ReadError {
    /// The name of the input.
    pub input: String,
    /// With the offset or the line, and the cure where there is one.
    pub cause: String,
}

/// A pipe has nothing yet: ask again.
pub(crate) struct Quiet;

/// The time of a file's next frame, and the place of the file among the inputs.
type Turn = (Time, usize);

enum Waiting {
    Open(Box<CaptureFile>),
    /// Only its first time has been read.
    Closed(Input),
}

/// Each file keeps its own order, and of equal times the file that was given first goes first. A
/// file is open only from its first frame to its last.
#[derive(Default)]
pub(crate) struct Merge {
    names: Vec<String>,
    /// Those whose first frame is not known yet.
    unread: VecDeque<(usize, Input)>,
    /// The one whose first octets are being read.
    opening: Option<(usize, Source)>,
    /// It, from the start, if it is to be closed until its turn.
    reopened: Option<Input>,
    waiting: BTreeMap<Turn, Waiting>,
    current: Option<(usize, Box<CaptureFile>)>,
    /// Until when the current file surely comes before all others.
    limit: Option<Time>,
    /// Whether the current file is at a frame that comes before all others.
    is_ready: bool,
    octets_read: Arc<AtomicU64>,
    /// Those of the timeline so far.
    frames: u64,
    runs: Option<Vec<Run>>,
    /// The inputs that turned out to be text, with their names.
    pub texts: Vec<(String, Source)>,
    pub has_capture: bool,
    /// When the captures began and ended that the excerpts among the files were taken from.
    pub original_period: Option<Period>,
    side_blocks: Option<Vec<u8>>,
    pub errors: Vec<ReadError>,
}

impl Merge {
    pub fn new(inputs: Vec<Input>) -> Self {
        Self {
            names: inputs.iter().map(|input| input.name.clone()).collect(),
            unread: inputs.into_iter().enumerate().collect(),
            ..Self::default()
        }
    }

    /// Where the timeline has changed files since the call before. Nothing is kept unless the first
    /// call comes before the first frame, and all inputs are captures.
    pub(super) fn take_runs(&mut self) -> Vec<Run> {
        if self.unread.len() > 1 && self.unread.len() == self.names.len() {
            self.runs = Some(Vec::new());
        }
        self.runs.as_mut().map(std::mem::take).unwrap_or_default()
    }

    /// From all inputs, before any inflating.
    pub fn octets_read(&self) -> u64 {
        self.octets_read.load(Relaxed)
    }

    /// The time of the next frame, or `None` at the end.
    #[inline(always)]
    pub fn peek(&mut self) -> Result<Option<Time>, Quiet> {
        loop {
            match &mut self.current {
                Some((_, file)) if self.is_ready => return Ok(Some(file.time())),
                Some((_, file)) => match file.advance() {
                    Ok(()) if self.limit.is_some_and(|limit| file.time() < limit) => {
                        self.is_ready = true;
                        return Ok(Some(file.time()));
                    }
                    advanced => self.put_back(advanced)?,
                },
                None => match self.next_file()? {
                    true => {}
                    false => return Ok(None),
                },
            }
        }
    }

    /// The frame that [`peek`](Self::peek) has found.
    #[inline(always)]
    pub fn take(&mut self) -> Option<Frame<'_>> {
        self.is_ready = false;
        self.frames += 1;
        (self.current.as_ref()).map(|(index, file)| file.frame(*index))
    }

    /// The pcapng blocks of host names and keys that have been met since the call before. Nothing is
    /// kept until the first call.
    pub fn take_side_blocks(&mut self) -> Vec<u8> {
        let blocks = self.side_blocks.get_or_insert_default();
        if let Some((_, file)) = &mut self.current {
            file.take_side_blocks(blocks);
        }
        std::mem::take(blocks)
    }

    /// The current file waits for its turn, or has ended.
    #[cold]
    fn put_back(&mut self, advanced: Result<(), Box<Stall>>) -> Result<(), Quiet> {
        let stall = advanced.err().map(|stall| *stall);
        let is_quiet = matches!(stall, Some(Stall::Quiet));
        let (index, mut file) = self.current.take_if(|_| !is_quiet).ok_or(Quiet)?;
        if let (Some(blocks), None) = (&mut self.side_blocks, &self.reopened) {
            file.take_side_blocks(blocks);
        }
        self.limit = None;
        self.original_period = (self.original_period.into_iter())
            .chain(file.original_period())
            .reduce(Period::cover);
        let (turn, reopened) = ((file.time(), index), self.reopened.take());
        match stall {
            None => {
                let waiting = reopened.map_or(Waiting::Open(file), Waiting::Closed);
                self.waiting.insert(turn, waiting);
            }
            Some(Stall::Damaged(cause)) => self.fail(index, cause),
            _ => {}
        }
        Ok(())
    }

    /// Takes one step towards having a current file, and says whether any is left.
    #[cold]
    fn next_file(&mut self) -> Result<bool, Quiet> {
        if let Some((index, source)) = self.opening.take() {
            self.identify(index, source)?;
        } else if let Some((index, input)) = self.unread.pop_front() {
            self.reopened = input.again().filter(|_| self.names.len() > 1);
            self.open(index, input);
        } else {
            match self.waiting.pop_first() {
                Some(((_, index), Waiting::Closed(input))) => self.open(index, input),
                Some(((_, index), Waiting::Open(file))) => {
                    if let Some(runs) = &mut self.runs {
                        runs.push(Run {
                            first: self.frames + 1,
                            file: index as u32,
                            first_in_file: file.frame_number() as u32,
                        });
                    }
                    (self.current, self.is_ready) = (Some((index, file)), true);
                    let next = self.waiting.first_key_value();
                    self.limit = Some(next.map_or(Time::MAX, |(turn, _)| turn.0));
                }
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    fn open(&mut self, index: usize, mut input: Input) {
        if self.reopened.is_none() {
            input.reader = Box::new(Counted(input.reader, self.octets_read.clone()));
        }
        match pipe::content(input) {
            Ok(reader) => self.opening = Some((index, Source::new(reader))),
            Err(error) => self.fail(index, unreadable(&error)),
        }
    }

    fn identify(&mut self, index: usize, mut source: Source) -> Result<(), Quiet> {
        let content = match Content::read_head(&mut source) {
            Ok(()) => Content::of(source),
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                self.opening = Some((index, source));
                return Err(Quiet);
            }
            Err(error) => Err(unreadable(&error)),
        };
        match content {
            Ok(Content::Capture(mut file)) => {
                if let Some(blocks) = &mut self.side_blocks {
                    file.take_side_blocks(blocks);
                }
                (self.current, self.has_capture) = (Some((index, file)), true);
            }
            Ok(Content::Text(source)) => {
                // The lines of a text have numbers of their own.
                (self.reopened, self.runs) = (None, None);
                self.texts.push((self.names[index].clone(), source));
            }
            Err(cause) => self.fail(index, cause),
        }
        Ok(())
    }

    fn fail(&mut self, index: usize, cause: String) {
        self.reopened = None;
        let input = self.names[index].clone();
        self.errors.push(ReadError { input, cause });
    }
}

fn unreadable(error: &io::Error) -> String {
    format!("at offset 0 it is unreadable: {error}")
}

struct Counted(Box<dyn Read + Send>, Arc<AtomicU64>);

impl Read for Counted {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read(out)?;
        self.1.fetch_add(count as u64, Relaxed);
        Ok(count)
    }
}
