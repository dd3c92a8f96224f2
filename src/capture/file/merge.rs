//! The frames of several files in the order of their times.

use super::{CaptureFile, Format, Frame, Wait};
use crate::capture::Period;

/// Why an input could not be read to its end.
#[derive(Debug, thiserror::Error)]
#[error("{input}: {cause}")]
pub(crate) struct ReadError {
    /// The name of the input.
    pub input: String,
    /// With the offset or the line, and the cure where there is one.
    pub cause: String,
}

struct Member {
    name: String,
    file: Box<CaptureFile>,
    has_frame: bool,
}

/// Each file keeps its own order, and of equal times the file that was added first goes first.
#[derive(Default)]
pub(crate) struct Merge {
    members: Vec<Member>,
    /// The member whose frame was handed out last. `None` before the first.
    current: Option<usize>,
    pub errors: Vec<ReadError>,
}

impl Merge {
    pub fn add(&mut self, name: String, file: Box<CaptureFile>) {
        self.members.push(Member {
            name,
            file,
            has_frame: false,
        });
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty()
    }

    /// Moves to the next frame, and says whether there is one.
    #[inline(always)]
    pub fn advance(&mut self, wait: Wait<'_>) -> bool {
        match self.current {
            Some(index) => {
                if self.read_next(index, wait) && self.members.len() == 1 {
                    return true;
                }
            }
            None => self.start(wait),
        }
        let waiting = self
            .members
            .iter()
            .enumerate()
            .filter(|(_, member)| member.has_frame);
        self.current =
            (waiting.min_by_key(|(_, member)| member.file.record.time)).map(|(index, _)| index);
        self.current.is_some()
    }

    #[cold]
    fn start(&mut self, wait: Wait<'_>) {
        (0..self.members.len()).for_each(|index| _ = self.read_next(index, wait));
    }

    #[inline(always)]
    fn read_next(&mut self, index: usize, wait: Wait<'_>) -> bool {
        let member = &mut self.members[index];
        member.has_frame = member.file.advance(wait).unwrap_or_else(|cause| {
            let input = member.name.clone();
            self.errors.push(ReadError { input, cause });
            false
        });
        member.has_frame
    }

    /// The frame that `advance` has moved to.
    #[inline(always)]
    pub fn frame(&self) -> Option<Frame<'_>> {
        self.current
            .map(|index| self.members[index].file.frame(index))
    }

    /// When the captures began and ended that the excerpts among the files were taken from.
    pub fn original_period(&self) -> Option<Period> {
        let sections = self
            .members
            .iter()
            .filter_map(|member| member.file.section());
        (sections.filter_map(|section| section.original)).reduce(|one, other| Period {
            start: one.start.min(other.start),
            end: one.end.max(other.end),
        })
    }

    /// The whole pcapng blocks of host names and keys met since the call before. Nothing is kept
    /// until the first call.
    pub fn take_side_blocks(&mut self) -> Vec<u8> {
        let mut blocks = Vec::new();
        for member in &mut self.members {
            if let Format::Pcapng(section) = &mut member.file.format {
                blocks.append(section.side_blocks.get_or_insert_default());
            }
        }
        blocks
    }
}
