//! A ladder drawn with characters.

use std::fmt::Write;

use super::ladder::{Arrow, Ladder};
use super::words;
use crate::render::look::{self, FAINT, Look, PAGE, PLAIN, STRONG, pad, shorten, width};
use crate::track::Finding;

const MAX_NAME: usize = 16;
/// What an arrow needs beside a label on it: its ends, its head, some shaft and two spaces.
const AROUND_LABEL: usize = 7;
/// The room that labels beside the ladder keep, however many lanes there are.
const MIN_SIDE: usize = 20;
const MIN_GAP: usize = 3;
const MAX_GAP: usize = 10;
const MARK: &str = "<-- here";

struct Strokes {
    lane: char,
    shaft: char,
    /// For an arrow that points right, and one that points left.
    tails: [char; 2],
    heads: [char; 2],
    pointer: &'static str,
}

const UNICODE: Strokes = Strokes {
    lane: '│',
    shaft: '─',
    tails: ['├', '┤'],
    heads: ['►', '◄'],
    pointer: "╰─ ",
};
const ASCII: Strokes = Strokes {
    lane: '|',
    shaft: '-',
    tails: ['|', '|'],
    heads: ['>', '<'],
    pointer: "^- ",
};

/// How findings show in a ladder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Remarks {
    /// The text around the ladder explains the marked arrow.
    Marks,
    InFull,
}

pub(super) struct TextLadder<'a> {
    ladder: &'a Ladder<'a>,
    look: Look,
    strokes: &'static Strokes,
    /// Starts every line.
    indent: &'a str,
    /// The columns before the lanes: the heading, then one for each arrow.
    margins: Vec<String>,
    names: Vec<String>,
    /// Where each lane runs, counted from the end of the margin.
    places: Vec<usize>,
    /// Labels stand on their arrows if that fits the page, and else to the right of the lanes.
    labels_on_arrows: bool,
}

impl<'a> TextLadder<'a> {
    pub fn new(ladder: &'a Ladder<'a>, look: Look, indent: &'a str) -> Self {
        let margins = margins(ladder);
        let name = |name| shorten(&look.text(name), MAX_NAME).into_owned();
        let mut names: Vec<String> = ladder.lanes.iter().map(|l| name(&l.name)).collect();
        let room = PAGE.saturating_sub(width(indent) + margins[0].len());
        let overhang = names
            .last()
            .map_or(0, |name| width(name))
            .max(MARK.len() + 2);
        let mut places = places(&names, &ladder.arrows, MIN_GAP);
        let labels_on_arrows = places.last().is_none_or(|last| last + overhang <= room);
        if !labels_on_arrows {
            let share = room.saturating_sub(MIN_SIDE) / names.len();
            for name in &mut names {
                *name = shorten(name, share.saturating_sub(1).max(MIN_GAP)).into_owned();
            }
            let side = ladder.arrows.iter().map(|arrow| width(&arrow.label)).max();
            let gap = room.saturating_sub(side.unwrap_or(0) + 2) / names.len();
            places = self::places(&names, &[], gap.clamp(MIN_GAP, MAX_GAP));
        }
        Self {
            ladder,
            look,
            strokes: if look.ascii { &ASCII } else { &UNICODE },
            indent,
            margins,
            names,
            places,
            labels_on_arrows,
        }
    }

    pub fn draw(&self, remarks: Remarks, states: bool, out: &mut String) {
        let look = self.look;
        let mut heading = String::new();
        for (name, place) in self.names.iter().zip(&self.places) {
            heading = pad(&heading, place - width(name) / 2) + name;
        }
        let (margin, heading) = (
            look.paint(FAINT, &self.margins[0]),
            look.paint(STRONG, &heading),
        );
        let _ = writeln!(out, "{}{margin}{heading}", self.indent);
        let blank = self.indent.to_owned() + &pad("", self.margins[0].len());
        for (arrow, margin) in self.ladder.arrows.iter().zip(&self.margins[1..]) {
            self.draw_arrow(arrow, margin, remarks, out);
            let lead = blank.clone() + &self.lanes(0, self.places[0] + 1) + "  ";
            for state in words::states(&arrow.step).filter(|_| states) {
                look.paragraph(&lead, &state, FAINT, out);
            }
            if remarks == Remarks::InFull {
                let lead = format!("{blank}{}", pad("", self.places[0]));
                for finding in &arrow.findings {
                    let text = words::finding_with_rule(finding);
                    self.remark(&(lead.clone() + self.strokes.pointer), &text, finding, out);
                }
            }
        }
        if let Some(omission) = self.ladder.omission() {
            look.paragraph(&blank, &omission, FAINT, out);
        }
        if remarks == Remarks::InFull {
            for finding in &self.ladder.loose_findings {
                self.remark(&blank, &words::finding_with_frame(finding), finding, out);
            }
        }
    }

    fn remark(&self, lead: &str, text: &str, finding: &Finding, out: &mut String) {
        let style = look::of_severity(finding.severity).effects(anstyle::Effects::new());
        self.look.paragraph(lead, text, style, out);
    }

    fn draw_arrow(&self, arrow: &Arrow<'_>, margin: &str, remarks: Remarks, out: &mut String) {
        let Strokes {
            lane,
            shaft,
            tails,
            heads,
            ..
        } = *self.strokes;
        let [left, right] = arrow.span().map(|lane| self.places[lane]);
        let ends = match arrow.points_right() {
            Some(true) => [tails[0], shaft, heads[0], lane],
            Some(false) => [lane, heads[1], shaft, tails[1]],
            None => [tails[0], shaft, shaft, tails[1]],
        };
        let label = match self.labels_on_arrows {
            true => format!(" {} ", arrow.label),
            false => String::new(),
        };
        let spare = (right - left + 1).saturating_sub(ends.len() + width(&label));
        let [before, after] = [spare / 2, spare.div_ceil(2)].map(|n| shaft.to_string().repeat(n));
        let style = arrow.severity().map_or(PLAIN, look::of_severity);
        let body = format!("{}{before}{label}{after}{}", ends[1], ends[2]);
        let last = self.places.last().copied().unwrap_or(0);
        let mut line =
            self.indent.to_owned() + &self.look.paint(FAINT, margin) + &self.lanes(0, left);
        line += &format!("{}{}{}", ends[0], self.look.paint(style, &body), ends[3]);
        line += &self.lanes(right + 1, last + 1);
        let is_marked = remarks == Remarks::Marks && !arrow.findings.is_empty();
        let beside = [
            (!self.labels_on_arrows).then_some(arrow.label.as_str()),
            is_marked.then_some(MARK),
        ];
        match words::join(beside.into_iter().flatten(), " ") {
            nothing if nothing.is_empty() => *out += &(line + "\n"),
            beside => {
                // The mark is never wrapped: its room is kept.
                let lead = line + "  ";
                match self.labels_on_arrows {
                    true => *out += &format!("{lead}{}\n", self.look.paint(style, &beside)),
                    false => self.look.paragraph(&lead, &beside, style, out),
                }
            }
        }
    }

    /// The idle lanes from one column up to another.
    fn lanes(&self, from: usize, to: usize) -> String {
        let stroke = |column| match self.places.contains(&column) {
            true => self.strokes.lane,
            false => ' ',
        };
        (from..to).map(stroke).collect()
    }
}

fn margins(ladder: &Ladder<'_>) -> Vec<String> {
    let cells = |arrow: &Arrow<'_>| {
        let transfer = arrow.transfer;
        let interface = transfer.conversation.carrier.title();
        let frame = arrow.step.at.frame.to_string();
        [
            frame,
            ladder.time_of(arrow),
            format!("{} {interface}", transfer.id),
        ]
    };
    let heading = ["frame", "time", "transfer"].map(str::to_owned);
    let rows: Vec<_> = std::iter::once(heading)
        .chain(ladder.arrows.iter().map(cells))
        .collect();
    let [frames, times, transfers] =
        [0, 1, 2].map(|column| rows.iter().map(|row| row[column].len()).max().unwrap_or(0));
    let line = |[frame, time, transfer]: [String; 3]| match ladder.has_many_transfers {
        true => format!("{frame:>frames$}  {time:>times$}  {transfer:transfers$}  "),
        false => format!("{frame:>frames$}  {time:>times$}  "),
    };
    rows.into_iter().map(line).collect()
}

/// Lanes far enough apart for their names, and for the labels of these arrows.
fn places(names: &[String], arrows: &[Arrow<'_>], gap: usize) -> Vec<usize> {
    let mut places: Vec<usize> = Vec::new();
    for (index, name) in names.iter().enumerate() {
        let after_name = places.last().map_or(width(name) / 2, |last| {
            let name_end = width(&names[index - 1]).div_ceil(2);
            last + (name_end + 1 + width(name) / 2).max(gap)
        });
        let ending_here = arrows.iter().filter(|arrow| arrow.span()[1] == index);
        let needs = ending_here.map(|a| places[a.span()[0]] + width(&a.label) + AROUND_LABEL);
        places.push(needs.fold(after_name, usize::max));
    }
    places
}
