//! What one run is to read, and how it opens each trace.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io;
use std::path::{Path, PathBuf};

use super::files::TimelineFiles;
use crate::capture::{Input, Spool};
use crate::checker::Config;
use crate::cli::Failure;
use crate::cli::output_file::is_standard_stream;
use crate::render::report::Names;
use crate::select::Selection;

/// The flags, found to agree with each other.
pub(in crate::cli) struct Plan {
    /// Those of all timelines.
    pub traces: Vec<PathBuf>,
    timelines: Vec<TimelineFiles>,
    pub selection: Selection,
    pub config: Config,
    /// What has been read of each pipe, if the traces are to be read again.
    spools: Option<RefCell<HashMap<PathBuf, Spool>>>,
}

impl Plan {
    pub(super) fn new(
        traces: &[PathBuf],
        merge: bool,
        selection: Selection,
        config: Config,
    ) -> Result<Self, Failure> {
        if traces.iter().filter(|t| is_standard_stream(t)).count() > 1 {
            return Err(Failure::refused(
                "standard input can be read only once: give - once",
            ));
        }
        let together = if merge { traces.len() } else { 1 };
        let timelines = traces.chunks(together.max(1)).map(TimelineFiles::of);
        let timelines = timelines.collect::<Result<Vec<_>, _>>()?;
        Ok(Self {
            traces: timelines.iter().flat_map(|it| it.paths.clone()).collect(),
            timelines,
            selection,
            config,
            spools: None,
        })
    }

    /// For a command or a flag that copies the frames of one timeline once it has been judged.
    pub fn read_twice(&mut self, who: &str) -> Result<(), Failure> {
        if self.timelines().len() > 1 {
            return Err(Failure::refused(format_args!(
                "{who} writes one capture: give one trace, or join them with --merge"
            )));
        }
        self.spools = Some(RefCell::default());
        Ok(())
    }

    /// Lets a waiver name its node by a label from `--name`.
    pub fn name_nodes(&mut self, names: &Names) {
        let waivers = &mut self.config.settings.waivers;
        for (rule, node) in waivers.clone() {
            let named = names
                .0
                .iter()
                .filter(|(_, label)| label.eq_ignore_ascii_case(&node));
            waivers.extend(named.map(|(address, _)| (rule, address.clone())));
        }
    }

    pub fn open(&self, path: &Path) -> io::Result<Input> {
        let Some(spools) = &self.spools else {
            return Input::open(path);
        };
        if let Some(spool) = spools.borrow().get(path) {
            return spool.input();
        }
        let input = Input::open(path)?;
        if input.size.is_some() {
            return Ok(input);
        }
        let (input, spool) = Spool::keep(input)?;
        spools.borrow_mut().insert(path.to_owned(), spool);
        Ok(input)
    }

    pub fn timelines(&self) -> &[TimelineFiles] {
        &self.timelines
    }
}
