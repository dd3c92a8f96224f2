//! Captures copied to one pcapng file: whole with comments added, or in part.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::sync::Arc;

use foldhash::HashMap;

use super::pcapng::Block;
use crate::capture::excerpt::{self, Note, Period};
use crate::capture::file::pcapng::{
    APPLICATION, COMMENT, INTERFACE_NAME, PACKET_FLAGS, TIME_RESOLUTION,
};
use crate::capture::{Content, Frame, Input, Merge};

/// Stands for the records that hold no packet, so that the frames after them keep their numbers.
const NO_LINK: u16 = 162;
const NANOSECONDS: u8 = 9;

/// Both are by the numbers that the frames have when the inputs are merged.
#[derive(Clone, Copy)]
pub(crate) enum Copy<'a> {
    Commented(&'a BTreeMap<u64, Vec<String>>),
    Excerpt(&'a BTreeMap<u64, Note>, Period),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum CopyError {
    #[error(
        "{0} is an exchange script, which has no frames to copy: `smstrace generate` makes a capture of it"
    )]
    Script(String),
    #[error("there is no capture to copy")]
    Nothing,
    #[error(transparent)]
    Output(#[from] io::Error),
}

/// Copies what can be read. Whoever chose the frames has read the inputs, and knows of any damage.
pub(crate) fn copy(
    inputs: Vec<Input>,
    copy: Copy<'_>,
    out: &mut impl Write,
) -> Result<(), CopyError> {
    let mut captures = Merge::default();
    for input in inputs {
        let name = input.name.clone();
        match Content::of(input, Arc::default(), &mut || true) {
            Ok(Content::Capture(file)) => captures.add(name, file),
            Ok(Content::Text(_)) => return Err(CopyError::Script(name)),
            Err(_) => {}
        }
    }
    if captures.is_empty() {
        return Err(CopyError::Nothing);
    }
    // This starts their keeping.
    captures.take_side_blocks();
    let mut has_frame = captures.advance(&mut || true);
    let mut writer = Writer::default();
    let (period, last) = match copy {
        Copy::Commented(_) => (captures.original_period(), u64::MAX),
        Copy::Excerpt(notes, period) => {
            (Some(period), notes.keys().next_back().copied().unwrap_or(0))
        }
    };
    writer.section(period, out)?;
    for number in 1..=last {
        // Names and keys tell of all traffic, so a file that is made to be passed on gets none.
        let side_blocks = captures.take_side_blocks();
        if matches!(copy, Copy::Commented(_)) {
            out.write_all(&side_blocks)?;
        }
        let Some(frame) = captures.frame().filter(|_| has_frame) else {
            break;
        };
        match copy {
            Copy::Commented(comments) => {
                let comments = comments.get(&number).map_or(&[][..], Vec::as_slice);
                writer.frame(&frame, comments, frame.note().as_ref(), out)?;
            }
            Copy::Excerpt(notes, _) if notes.contains_key(&number) => {
                writer.frame(&frame, &[], notes.get(&number), out)?;
            }
            Copy::Excerpt(..) => {}
        }
        has_frame = captures.advance(&mut || true);
    }
    Ok(())
}

#[derive(Default)]
struct Writer {
    block: Block,
    /// The number in the copy of each interface of the inputs.
    interfaces: HashMap<u64, u32>,
}

impl Writer {
    fn section(&mut self, period: Option<Period>, out: &mut impl Write) -> io::Result<()> {
        self.block.section().option(APPLICATION, b"smstrace");
        if let Some(period) = period {
            self.block.option(excerpt::OPTION, &period.emit());
        }
        self.block.write(out)
    }

    fn frame(
        &mut self,
        frame: &Frame<'_>,
        comments: &[String],
        note: Option<&Note>,
        out: &mut impl Write,
    ) -> io::Result<()> {
        let count = self.interfaces.len() as u32;
        let interface = *self.interfaces.entry(frame.interface_id).or_insert(count);
        let block = &mut self.block;
        if interface == count {
            block.interface(frame.interface.link_type.unwrap_or(NO_LINK));
            if !frame.interface.name.is_empty() {
                block.option(INTERFACE_NAME, &frame.interface.name);
            }
            block.option(TIME_RESOLUTION, &[NANOSECONDS]).write(out)?;
        }
        block.packet(
            interface,
            frame.time.0.max(0) as u64,
            frame.octets,
            frame.original_len,
        );
        let old = || frame.options.all(COMMENT);
        let new = comments
            .iter()
            .map(String::as_bytes)
            .filter(|new| !old().any(|old| old == *new));
        for comment in old().chain(new) {
            block.option(COMMENT, comment);
        }
        if let Some(flags) = frame.options.flags() {
            block.option(PACKET_FLAGS, &flags.to_le_bytes());
        }
        if let Some(note) = note {
            block.option(excerpt::OPTION, &note.emit());
        }
        block.write(out)
    }
}
