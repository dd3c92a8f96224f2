//! Colour, line width and character set of the text for people.

use std::borrow::Cow;
use std::fmt::Write;

use anstyle::{AnsiColor, Style};
pub(super) use textwrap::core::display_width as width;

use crate::Severity;
use crate::render::escape;
use crate::track::Outcome;

/// Ladders and the sentences around them fit this many columns.
pub(super) const PAGE: usize = 100;

pub(super) const PLAIN: Style = Style::new();
pub(super) const STRONG: Style = Style::new().bold();
pub(super) const FAINT: Style = Style::new().dimmed();
pub(super) const MARGIN: Style = AnsiColor::Blue.on_default().bold();
pub(super) const GOOD: Style = AnsiColor::Green.on_default().bold();

pub(super) const fn of_severity(severity: Severity) -> Style {
    let colour = match severity {
        Severity::Error => AnsiColor::Red,
        Severity::Warning => AnsiColor::Yellow,
        Severity::Note => AnsiColor::Cyan,
    };
    colour.on_default().bold()
}

pub(super) const fn of_outcome(outcome: Outcome) -> Style {
    match outcome {
        Outcome::Acked => AnsiColor::Green.on_default(),
        Outcome::Rejected => AnsiColor::Yellow.on_default(),
        Outcome::Failed => AnsiColor::Red.on_default(),
        Outcome::Incomplete => FAINT,
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Look {
    pub colour: bool,
    pub ascii: bool,
}

impl Look {
    pub(super) fn paint(self, style: Style, text: &str) -> String {
        if self.colour && !text.is_empty() {
            format!("{style}{text}{style:#}")
        } else {
            text.to_owned()
        }
    }

    /// Text from a trace, made safe to print.
    pub(super) fn text(self, text: &str) -> Cow<'_, str> {
        let text = escape::terminal(text);
        if !self.ascii || text.is_ascii() {
            return text;
        }
        let escaped = text.chars().map(|c| match c.is_ascii() {
            true => c.to_string(),
            false => c.escape_unicode().to_string(),
        });
        escaped.collect()
    }

    /// Writes `text` after a `lead` that is too long to hang it under.
    pub(super) fn sentence(self, lead: &str, text: &str, out: &mut String) {
        let options = textwrap::Options::new(PAGE)
            .word_splitter(textwrap::WordSplitter::NoHyphenation)
            .initial_indent(lead)
            .subsequent_indent("    ");
        let _ = writeln!(
            out,
            "{}",
            textwrap::fill(&self.text(text), options).trim_end()
        );
    }

    /// Writes `text` after `lead`, wrapped to the page and hanging under its own start.
    pub(super) fn paragraph(self, lead: &str, text: &str, style: Style, out: &mut String) {
        let indent = width(lead);
        let text = self.text(text);
        let columns = PAGE.saturating_sub(indent).max(PAGE / 4);
        for (index, line) in wrap(&text, columns).iter().enumerate() {
            let line = self.paint(style, line);
            let _ = match index {
                0 => writeln!(out, "{}", format!("{lead}{line}").trim_end()),
                _ => writeln!(out, "{:indent$}{line}", ""),
            };
        }
    }
}

/// Names such as `RP-ACK` stay whole.
pub(super) fn wrap(text: &str, columns: usize) -> Vec<Cow<'_, str>> {
    let splitter = textwrap::WordSplitter::NoHyphenation;
    textwrap::wrap(
        text,
        textwrap::Options::new(columns).word_splitter(splitter),
    )
}

/// Fills with spaces up to a width on the screen.
pub(super) fn pad(text: &str, columns: usize) -> String {
    format!("{text}{}", " ".repeat(columns.saturating_sub(width(text))))
}

/// Cuts to a width on the screen, and shows the cut.
pub(super) fn shorten(text: &str, columns: usize) -> Cow<'_, str> {
    if width(text) <= columns {
        return text.into();
    }
    let mut used = "...".len();
    let fits = |c: &char| {
        used += width(c.encode_utf8(&mut [0; 4]));
        used <= columns
    };
    text.chars().take_while(fits).chain("...".chars()).collect()
}
