//! Text as roff.

use std::fmt::Write;

/// The day of the last release. A fixed date keeps the pages the same in every build.
const DATE: &str = "2026-12-24";

pub(super) fn escape(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '\\' => out += "\\e",
            '-' => out += "\\-",
            '\'' => out += "\\(aq",
            c if c.is_ascii() => out.push(c),
            c => _ = write!(out, "\\[u{:04X}]", u32::from(c)),
        }
    }
    out
}

/// One line of text, which must not start like a request.
pub(super) fn line(roff: &str) -> String {
    format!(
        "{}{}\n",
        if roff.starts_with('.') { "\\&" } else { "" },
        roff.trim_end()
    )
}

pub(super) fn literal<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    let lines: String = lines.map(|text| line(&escape(text))).collect();
    format!(".RS 4\n.nf\n{lines}.fi\n.RE\n")
}

/// Breaks the lines that `mandoc -T lint` finds too long.
pub(super) fn refill(roff: &str) -> String {
    let options = textwrap::Options::new(76)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    let mut out = String::new();
    for text in roff.lines().filter(|text| !text.trim().is_empty()) {
        if text.starts_with('.') {
            out.extend([text, "\n"]);
        } else {
            out.extend(
                textwrap::wrap(text.trim(), &options)
                    .iter()
                    .map(|piece| line(piece)),
            );
        }
    }
    out
}

pub(super) fn title(name: &str, section: u8) -> String {
    format!(
        ".TH {} {section} {DATE} \"smstrace {}\"\n",
        name.to_uppercase(),
        env!("CARGO_PKG_VERSION")
    )
}

pub(super) fn see_also(related: &[String]) -> String {
    let names = related.iter().map(|file| match file.rsplit_once('.') {
        Some((name, section)) => format!(".BR {} ({section})", escape(name)),
        None => format!(".B {}", escape(file)),
    });
    format!(".SH SEE ALSO\n{}\n", names.collect::<Vec<_>>().join(",\n"))
}
