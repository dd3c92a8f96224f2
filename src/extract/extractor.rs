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
    #[error("so many transfers do not fit in memory: select fewer, or give --memory {0}M")]
    TooMany(usize),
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
    /// With half the memory. The other half is for the choice.
    config: Config,
    /// Gives the captures from their start, for each reading.
    open: &'a dyn Fn() -> Result<Vec<Input>, ExtractError>,
    /// Takes the octets that the current reading has read.
    progress: &'a dyn Fn(u64),
}

impl<'a> Extractor<'a> {
    pub fn new(
        config: &Config,
        open: &'a dyn Fn() -> Result<Vec<Input>, ExtractError>,
        progress: &'a dyn Fn(u64),
    ) -> Self {
        let mut config = config.clone();
        config.settings.memory /= 2;
        Self {
            config,
            open,
            progress,
        }
    }

    pub fn choose<'s>(
        &self,
        selection: &'s Selection,
    ) -> Result<(Choosing<'s>, Vec<ReadError>), ExtractError> {
        let mut choosing = Choosing::new(selection);
        let damage = self.add_to_choice(&mut choosing, |it| &it.choice)?;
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
        choice.wanted.has_sessions = true;
        if !smallest.is_faithful
            && let bound = self.write_with_imsis(choice, verdict)?
            && bound.is_faithful
        {
            let chosen = smallest.chosen;
            return Ok(Some(Excerpt { chosen, ..bound }));
        }
        Ok(Some(smallest))
    }

    /// Stops as soon as the choice is too large.
    fn add_to_choice<R: Report>(
        &self,
        report: &mut R,
        choice: fn(&R) -> &Choice,
    ) -> Result<Vec<ReadError>, ExtractError> {
        let inputs = (self.open)()?;
        let size: Option<u64> = inputs.iter().map(|input| input.size).sum();
        let mut needed = None;
        let damage = checker::judge(inputs, &self.config, report, |report, position| {
            (self.progress)(position.octets_read);
            let memory = choice(report).wanted.memory(choice(report).transfers.len());
            if needed.is_none() && memory > self.config.settings.memory {
                let read = position.octets_read.max(1);
                let whole = memory as f64 * size.unwrap_or(2 * read).max(read) as f64 / read as f64;
                needed = Some((2.5 * whole) as usize >> 20);
            }
            needed.is_none()
        });
        needed.map_or(Ok(damage), |mebibytes| {
            Err(ExtractError::TooMany(mebibytes))
        })
    }

    /// Says whether that added any transfer.
    fn widen(&self, choice: &mut Choice, relation: Relation) -> Result<bool, ExtractError> {
        let before = choice.transfers.len();
        self.add_to_choice(&mut Widening { choice, relation }, |it| it.choice)?;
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
        let inputs = vec![Input::from_file("", file.try_clone()?)?];
        checker::judge(inputs, &self.config, &mut comparison, |_, position| {
            (self.progress)(position.octets_read);
            true
        });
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
            let mut timeline = Timeline::new((self.open)()?, &self.config);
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
