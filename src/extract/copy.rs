//! Captures copied to one pcapng file: whole with comments added, or in part.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::frames::Frames;
use crate::capture::write::CopyWriter;
use crate::capture::{Input, Period};
use crate::checker::Merge;

/// Both are by the numbers that the frames have when the inputs are merged.
#[derive(Clone, Copy)]
pub(crate) enum Copy<'a> {
    Commented(&'a BTreeMap<u64, Vec<String>>),
    Excerpt(&'a Frames, Period),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CopyError {
    #[error(
        "{0} is a log or an exchange script, which has no frames to copy: `smstrace generate` makes a capture of a script"
    )]
    Script(String),
    #[error("there is no capture to copy")]
    Nothing,
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Copies what can be read. Whoever chose the frames has read the inputs, and knows of any damage.
pub(crate) fn copy(inputs: Vec<Input>, copy: Copy<'_>, out: impl Write) -> Result<(), CopyError> {
    let mut captures = Merge::new(inputs);
    // Names and keys tell of all traffic, so a file that is made to be passed on gets none.
    let side_blocks = |captures: &mut Merge| match copy {
        Copy::Commented(_) => captures.take_side_blocks(),
        Copy::Excerpt(..) => Vec::new(),
    };
    side_blocks(&mut captures);
    while captures.peek().is_err() {}
    if let Some((script, _)) = captures.texts.pop() {
        return Err(CopyError::Script(script));
    }
    if !captures.has_capture {
        return Err(CopyError::Nothing);
    }
    let (period, last) = match copy {
        Copy::Commented(_) => (captures.original_period, u64::MAX),
        Copy::Excerpt(frames, period) => (Some(period), frames.end()),
    };
    let mut writer = CopyWriter::new(out, period, matches!(copy, Copy::Commented(_)))?;
    for number in 1..=last {
        while captures.peek().is_err() {}
        writer.blocks(&side_blocks(&mut captures))?;
        let Some(frame) = captures.take() else {
            break;
        };
        match copy {
            Copy::Commented(comments) => {
                let comments = comments.get(&number).map_or(&[][..], Vec::as_slice);
                writer.frame(&frame, comments, frame.note().as_ref())?;
            }
            Copy::Excerpt(frames, _) => {
                if let Some(note) = frames.note(number) {
                    writer.frame(&frame, &[], Some(&note))?;
                }
            }
        }
    }
    Ok(())
}
