//! The readings that make an excerpt: choose, gather the frames, copy them, and compare.

use std::fs::File;
use std::io::{self, BufWriter, Seek};

use super::choice::{Choice, Choosing, Comparison, Relation, Verdict, Widening};
use super::copy::{Copy, CopyError, copy};
use super::frames::Frames;
use super::gather::Gather;
use crate::capture::{Input, Period};
use crate::checker::{self, Config, ReadError, Timeline};
use crate::select::Selection;
use crate::track::Report;

/// How many connections back a handover or an IMSI is followed.
const MAX_LINKS: usize = 4;

#[derive(Debug, thiserror::Error)]
pub(crate) enum ExtractError {
    #[error("{0}")]
    Input(String),
    #[error("the trace changed while it was read")]
    Changed,
    #[error("cannot use a temporary file: {0}")]
    Temporary(#[from] io::Error),
}

pub(crate) struct Excerpt {
    /// A temporary file, at its start.
    pub file: File,
    pub frames: usize,
    pub transfers: usize,
    /// How many of those were asked for. The verdict rests on the others.
    pub chosen: usize,
    /// Whether it is judged as the original was.
    pub is_faithful: bool,
    has_all_imsis: bool,
}

pub(crate) struct Extractor<'a> {
    pub config: &'a Config,
    /// Gives the captures from their start, for each reading.
    pub open: &'a dyn Fn() -> Result<Vec<Input>, ExtractError>,
    /// Takes the octets that the current reading has read.
    pub progress: &'a dyn Fn(u64),
}

impl Extractor<'_> {
    pub fn choose<'s>(
        &self,
        selection: &'s Selection,
    ) -> Result<(Choosing<'s>, Vec<ReadError>), ExtractError> {
        let mut choosing = Choosing::new(selection);
        let damage = self.judge((self.open)()?, &mut choosing);
        Ok((choosing, damage))
    }

    /// The smallest excerpt that is judged as the original was, or else the smallest of all. `None`
    /// if nothing was chosen.
    pub fn excerpt(&self, choosing: &mut Choosing<'_>) -> Result<Option<Excerpt>, ExtractError> {
        let (choice, verdict) = (&mut choosing.choice, &choosing.verdict);
        if choice.lacks_named_transfers() {
            self.widen(choice, Relation::Finding)?;
        }
        if choice.wanted.is_empty() {
            return Ok(None);
        }
        let smallest = self.write_with_imsis(choice, verdict)?;
        for relation in [
            Relation::Message,
            Relation::Connection,
            Relation::Subscriber,
        ] {
            if !smallest.is_faithful
                && self.widen(choice, relation)?
                && let wider = self.write_with_imsis(choice, verdict)?
                && wider.is_faithful
            {
                let chosen = smallest.chosen;
                return Ok(Some(Excerpt { chosen, ..wider }));
            }
        }
        Ok(Some(smallest))
    }

    fn judge(&self, inputs: Vec<Input>, report: &mut impl Report) -> Vec<ReadError> {
        checker::judge(inputs, self.config, report, |_, position| {
            (self.progress)(position.octets_read);
            true
        })
    }

    /// Says whether that added any transfer.
    fn widen(&self, choice: &mut Choice, relation: Relation) -> Result<bool, ExtractError> {
        let before = choice.transfers.len();
        self.judge((self.open)()?, &mut Widening { choice, relation });
        Ok(choice.transfers.len() > before)
    }

    /// With the earlier connections that showed the IMSIs, if it would lack those otherwise.
    fn write_with_imsis(
        &self,
        choice: &mut Choice,
        verdict: &Verdict,
    ) -> Result<Excerpt, ExtractError> {
        let plain = self.write(choice, verdict, false)?;
        if !plain.has_all_imsis
            && let named = self.write(choice, verdict, true)?
            && named.has_all_imsis
        {
            return Ok(named);
        }
        Ok(plain)
    }

    fn write(
        &self,
        choice: &mut Choice,
        verdict: &Verdict,
        traces_imsis: bool,
    ) -> Result<Excerpt, ExtractError> {
        let (kept, period) = self.gather(choice, traces_imsis)?;
        let mut out = BufWriter::new(tempfile::tempfile()?);
        match copy((self.open)()?, Copy::Excerpt(&kept, period), &mut out) {
            Err(CopyError::Output(error)) => return Err(error.into()),
            other => other.map_err(|error| ExtractError::Input(error.to_string()))?,
        }
        let mut file = out.into_inner().map_err(io::IntoInnerError::into_error)?;
        let frames = kept.count();
        drop(kept);

        let mut comparison = Comparison::new(verdict);
        file.rewind()?;
        self.judge(
            vec![Input::from_file("", file.try_clone()?)?],
            &mut comparison,
        );
        file.rewind()?;
        Ok(Excerpt {
            file,
            frames,
            transfers: choice.transfers.len(),
            chosen: choice.transfers.len(),
            is_faithful: comparison.is_faithful(),
            has_all_imsis: comparison.has_all_imsis(),
        })
    }

    /// Only a reading shows which conversations the wanted ones rest on, and which one a finding
    /// without a transfer is about. So it reads until there are no more.
    fn gather(
        &self,
        choice: &mut Choice,
        traces_imsis: bool,
    ) -> Result<(Frames, Period), ExtractError> {
        let mut links = 0;
        loop {
            let mut gather = Gather::new(&choice.wanted);
            let mut timeline = Timeline::new((self.open)()?, self.config);
            timeline.take_needs();
            timeline.play(&mut gather, |gather, timeline, _| {
                gather.add_needs(timeline.take_needs());
                (self.progress)(timeline.octets_read());
                true
            });
            gather.add_needs(timeline.take_needs());
            let mut others = gather.others;
            others.extend(gather.imsi_sources.into_iter().filter(|_| traces_imsis));
            if others.is_empty() || links == MAX_LINKS {
                return Ok((gather.frames, gather.period.ok_or(ExtractError::Changed)?));
            }
            for other in others {
                choice.wanted.add_conversation(other, None);
            }
            links += 1;
        }
    }
}
