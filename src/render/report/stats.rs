//! `stats`: a table with bars for people, and JSON and CSV for tools.

use std::fmt::Write;

use comfy_table::{CellAlignment, presets};
use serde::Serialize;

use super::names::Names;
use super::view::{Ending, View};
use super::words;
use crate::render::csv::Csv;
use crate::render::look::{Look, STRONG};
use crate::render::{json, schema};
use crate::select::Item;
use crate::stats::{Figures, Key, Row, Stats, Value};

const BAR: usize = 10;

pub(crate) enum StatsFormat {
    Table(Look, Names),
    Json,
    Csv,
}

/// Covers all timelines of a run.
pub(crate) struct StatsView {
    format: StatsFormat,
    groups: Stats,
    /// The last row of a table that has keys.
    whole: Option<Stats>,
    file: String,
    has_frames: bool,
}

#[derive(Serialize)]
#[serde(tag = "record", rename = "stats")]
struct Line {
    #[serde(flatten)]
    group: serde_json::Map<String, serde_json::Value>,
    #[serde(flatten)]
    figures: Figures,
}

impl StatsView {
    pub fn new(keys: Vec<Key>, format: StatsFormat) -> Self {
        let has_total = !keys.is_empty() && matches!(format, StatsFormat::Table(..));
        Self {
            format,
            whole: has_total.then(|| Stats::new(Vec::new())),
            groups: Stats::new(keys),
            file: String::new(),
            has_frames: false,
        }
    }

    fn lines(&self) -> impl Iterator<Item = Line> {
        self.groups.rows().map(|Row { group, figures }| {
            let pairs = self.groups.keys.iter().zip(group);
            let pairs = pairs.map(|(key, value)| (key.name().to_owned(), value.text().into()));
            Line {
                group: pairs.collect(),
                figures,
            }
        })
    }

    fn table(&self, look: Look, names: &Names, out: &mut String) {
        let Some(whole) = self.whole.as_ref().unwrap_or(&self.groups).rows().next() else {
            return;
        };
        let (keys, whole) = (&self.groups.keys, whole.figures);
        // In other rows, every failure has stopped there.
        let shows_stopped =
            (keys.iter()).any(|key| !matches!(key, Key::Cause | Key::File | Key::Span(_)));
        let shows_cause =
            !keys.is_empty() && !keys.contains(&Key::Cause) && !whole.causes.is_empty();
        let cells = |figures: &Figures| {
            let [median, p95, p99] = figures.percentiles().map(words::answer_time);
            let delivered = figures.delivered.map_or("-".to_owned(), |share| {
                format!("{} {:>6}", bar(share, look), words::percent(share))
            });
            let cause = figures
                .ranked_causes()
                .first()
                .map(|(name, n)| format!("{name} ({n})"));
            [
                ("MESSAGES", true, figures.messages.to_string()),
                ("DELIVERED", true, delivered),
                ("REJECTED", true, figures.rejected.to_string()),
                ("FAILED", true, figures.failed.to_string()),
                (
                    "INCOMPLETE",
                    whole.incomplete > 0,
                    figures.incomplete.to_string(),
                ),
                ("ATTEMPTS", whole.attempts > 0, figures.attempts.to_string()),
                ("STOPPED", shows_stopped, figures.stopped.to_string()),
                ("MEDIAN", true, median),
                ("P95", true, p95),
                ("P99", true, p99),
                ("MAIN CAUSE", shows_cause, cause.unwrap_or_default()),
            ]
            .into_iter()
            .filter(|&(_, is_shown, _)| is_shown)
        };
        let headings = keys.iter().map(|key| key.name().to_uppercase());
        let headings: Vec<_> = headings
            .chain(cells(&whole).map(|cell| cell.0.into()))
            .collect();
        let numbers = keys.len()..headings.len() - usize::from(shows_cause);
        let mut rows = vec![headings];
        for Row { group, figures } in self.groups.rows() {
            let group = group
                .iter()
                .map(|value| look.text(&label(value, names)).into_owned());
            rows.push(group.chain(cells(&figures).map(|cell| cell.2)).collect());
        }
        if rows.len() > 2 {
            let lead = (0..keys.len()).map(|at| if at == 0 { "all" } else { "" }.to_owned());
            rows.push(lead.chain(cells(&whole).map(|cell| cell.2)).collect());
        }
        columns(rows, numbers, look, out);

        let causes = whole.ranked_causes();
        if let (Some(&(_, most)), false) = (causes.first(), keys.contains(&Key::Cause)) {
            let rows = causes.iter().map(|&(name, count)| {
                vec![
                    name.to_owned(),
                    count.to_string(),
                    bar(count as f64 / most as f64, look),
                ]
            });
            let headings = vec!["CAUSE".to_owned(), "FAILURES".to_owned()];
            out.push('\n');
            columns(
                [headings].into_iter().chain(rows).collect(),
                1..2,
                look,
                out,
            );
        }
    }
}

/// As people know it: a node by its name, a period by its start.
pub(super) fn label(value: &Value, names: &Names) -> String {
    match value {
        Value::Node(node) => names.node(*node),
        Value::Time(start) => words::moment(*start).replace(".000", ""),
        other => other.text().unwrap_or("-".to_owned()),
    }
}

/// Full only for all, and empty only for none.
fn bar(share: f64, look: Look) -> String {
    let [full, empty] = if look.ascii {
        ["#", "."]
    } else {
        ["█", "░"]
    };
    let count = ((share * BAR as f64) as usize)
        .max(usize::from(share > 0.0))
        .min(BAR);
    full.repeat(count) + &empty.repeat(BAR - count)
}

/// The first row has the headings.
fn columns(rows: Vec<Vec<String>>, numbers: std::ops::Range<usize>, look: Look, out: &mut String) {
    let mut table = comfy_table::Table::new();
    table.load_style(presets::NOTHING).add_rows(rows);
    for (index, column) in table.column_iter_mut().enumerate() {
        column.set_padding((0, 2));
        if numbers.contains(&index) {
            column.set_cell_alignment(CellAlignment::Right);
        }
    }
    for (index, line) in table.lines().enumerate() {
        let line = line.trim_end();
        let _ = match index {
            0 => writeln!(out, "{}", look.paint(STRONG, line)),
            _ => writeln!(out, "{line}"),
        };
    }
}

impl View for StatsView {
    fn start(&mut self, name: &str, _out: &mut String) {
        name.clone_into(&mut self.file);
    }

    fn item(&mut self, item: &Item<'_>, _out: &mut String) {
        for stats in self.whole.iter_mut().chain([&mut self.groups]) {
            stats.add(item, &self.file);
        }
    }

    fn end(&mut self, ending: &Ending<'_>, _out: &mut String) {
        if !ending.is_unread() {
            self.has_frames = true;
            for stats in self.whole.iter_mut().chain([&mut self.groups]) {
                stats.add_file(&self.file);
            }
        }
    }

    fn finish(&mut self, out: &mut String) {
        match &self.format {
            _ if !self.has_frames => {}
            StatsFormat::Table(look, names) => self.table(*look, names, out),
            StatsFormat::Json => {
                let mut lines = Vec::new();
                self.lines().for_each(|line| json::line(&line, &mut lines));
                *out += &String::from_utf8_lossy(&lines);
            }
            StatsFormat::Csv => {
                let keys = self.groups.keys.iter().map(|key| key.name().to_owned());
                let csv = Csv::new(keys.chain(schema::keys::<Figures>()).collect());
                csv.heading(out);
                self.lines().for_each(|line| csv.row(&line, out));
            }
        }
    }
}
