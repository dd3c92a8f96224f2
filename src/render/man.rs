//! Manual pages in roff.

use std::fmt::Write;

/// The day of the last release. A fixed date keeps the pages the same in every build.
const DATE: &str = "2026-12-24";

const EXIT_STATUSES: [(u8, &str); 4] = [
    (0, "Done, and nothing is wrong."),
    (
        1,
        "The input was read and is at fault: a PDU with an error for decode, a finding at the --fail-on level or an expectation that is not met for check.",
    ),
    (
        2,
        "Wrong usage, or input or output that failed. With several inputs, 2 outranks 1, and 1 outranks 3.",
    ),
    (
        3,
        "The trace holds no SMS. The message says what it holds instead.",
    ),
];

fn escape(text: &str) -> String {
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
fn line(roff: &str) -> String {
    format!(
        "{}{}\n",
        if roff.starts_with('.') { "\\&" } else { "" },
        roff.trim_end()
    )
}

fn literal<'t>(lines: impl Iterator<Item = &'t str>) -> String {
    let lines: String = lines.map(|text| line(&escape(text))).collect();
    format!(".RS 4\n.nf\n{lines}.fi\n.RE\n")
}

/// Breaks the lines that `mandoc -T lint` finds too long.
fn refill(roff: &str) -> String {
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

fn title(name: &str, section: u8) -> String {
    format!(
        ".TH {} {section} {DATE} \"smstrace {}\"\n",
        name.to_uppercase(),
        env!("CARGO_PKG_VERSION")
    )
}

/// Written here because that of clap_mangen leaves out the values that options take.
fn synopsis(command: &clap::Command) -> String {
    let name = command.get_bin_name().unwrap_or(command.get_name());
    let mut words = vec![format!("\\fB{}\\fR", escape(name))];
    let mut flags: Vec<_> = command
        .get_arguments()
        .filter(|f| !f.is_hide_set())
        .collect();
    flags.sort_by_key(|flag| flag.is_positional());
    for flag in flags {
        let names = flag
            .get_short()
            .map(|short| format!("-{short}"))
            .into_iter();
        let names = names.chain(flag.get_long().map(|long| format!("--{long}")));
        let names: Vec<_> = names
            .map(|name| format!("\\fB{}\\fR", escape(&name)))
            .collect();
        let values = flag
            .get_value_names()
            .filter(|_| flag.get_action().takes_values());
        let values = values
            .into_iter()
            .flatten()
            .map(|name| format!("\\fI{}\\fR", escape(name)));
        let parts = Some(names.join("|")).filter(|names| !names.is_empty());
        let usage = parts
            .into_iter()
            .chain(values)
            .collect::<Vec<_>>()
            .join(" ");
        let repeats = matches!(flag.get_action(), clap::ArgAction::Append);
        let more = if repeats { "..." } else { "" };
        words.push(match flag.is_required_set() {
            true => format!("{usage}{more}"),
            false => format!("[{usage}]{more}"),
        });
    }
    if command.has_subcommands() {
        let name = command.get_subcommand_value_name().unwrap_or("COMMAND");
        words.push(format!("\\fI{name}\\fR"));
    }
    format!(".SH SYNOPSIS\n{}\n", words.join("\n"))
}

/// The page of a built command, whose display name is that of the page.
pub(crate) fn command_page(command: &clap::Command, related: &[String]) -> std::io::Result<String> {
    let man = clap_mangen::Man::new(command.clone());
    let mut sections = Vec::new();
    man.render_name_section(&mut sections)?;
    sections.extend(synopsis(command).bytes());
    man.render_description_section(&mut sections)?;
    man.render_options_section(&mut sections)?;
    if command.has_subcommands() {
        man.render_subcommands_section(&mut sections)?;
    }
    let name = command.get_display_name().unwrap_or(command.get_name());
    let mut page = title(name, 1) + &tidy(&String::from_utf8_lossy(&sections));
    let epilogue = command
        .get_after_help()
        .map(ToString::to_string)
        .unwrap_or_default();
    let (notes, examples) = epilogue
        .split_once("Examples:\n")
        .unwrap_or((&epilogue, ""));
    if !notes.trim().is_empty() {
        page += ".SH NOTES\n";
        page += &literal(notes.trim_end().lines());
    }
    page += ".SH EXIT STATUS\n";
    for (status, meaning) in EXIT_STATUSES {
        page += &refill(&format!(".TP\n{status}\n{}", escape(meaning)));
    }
    page += ".SH EXAMPLES\n";
    page += &literal(
        examples
            .lines()
            .map(|example| example.strip_prefix("  ").unwrap_or(example)),
    );
    Ok(page + &see_also(related))
}

/// Drops what clap_mangen repeats for each section, and the breaks that a linter calls idle.
fn tidy(roff: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    for text in roff.lines().filter(|text| !text.contains(".ds Aq")) {
        let text = if text.trim().is_empty() { ".sp" } else { text };
        let is_break = |text: &str| matches!(text, ".sp" | ".br" | ".PP");
        let opens = |text: &str| {
            [".SH", ".TP", ".RS", ".RE", ".IP"]
                .iter()
                .any(|request| text.starts_with(request))
        };
        if opens(text) || text == ".sp" {
            lines.pop_if(|last| is_break(last));
        }
        if !(is_break(text)
            && lines
                .last()
                .is_some_and(|last| is_break(last) || last.starts_with(".SH")))
        {
            lines.push(text);
        }
    }
    lines.pop_if(|last| *last == ".sp");
    let mut out = String::new();
    for (index, text) in lines.iter().enumerate() {
        let text = text.replace("\\*(Aq", "\\(aq");
        let text: String = text
            .chars()
            .map(|c| {
                if c.is_ascii() {
                    c.into()
                } else {
                    escape(&c.to_string())
                }
            })
            .collect();
        // The tag of a list item is one line, however long.
        let is_tag = index > 0 && lines[index - 1] == ".TP";
        out += &if is_tag { line(&text) } else { refill(&text) };
    }
    out
}

fn see_also(related: &[String]) -> String {
    let names = related.iter().map(|file| match file.rsplit_once('.') {
        Some((name, section)) => format!(".BR {} ({section})", escape(name)),
        None => format!(".B {}", escape(file)),
    });
    format!(".SH SEE ALSO\n{}\n", names.collect::<Vec<_>>().join(",\n"))
}

/// A page of section 5 from Markdown with headings, paragraphs, code blocks and tables.
pub(crate) fn format_page(name: &str, summary: &str, markdown: &str, related: &[String]) -> String {
    let mut page = format!(
        "{}.SH NAME\n{} \\- {}\n",
        title(name, 5),
        escape(name),
        escape(summary)
    );
    let mut lines = markdown.lines().peekable();
    let mut follows_heading = false;
    while let Some(text) = lines.next() {
        let paragraph = if follows_heading { "" } else { ".PP\n" };
        match text {
            "" => continue,
            _ if text.starts_with("# ") => page += ".SH DESCRIPTION\n",
            _ if text.starts_with('#') => {
                page += &format!(
                    ".SH {}\n",
                    text.trim_start_matches(['#', ' ']).to_uppercase()
                )
            }
            _ if text.starts_with("```") => {
                page += paragraph;
                page += &literal(lines.by_ref().take_while(|text| !text.starts_with("```")));
            }
            _ if text.starts_with('|') => {
                let heads = cells(text);
                lines.next();
                while let Some(row) = lines.next_if(|row| row.starts_with('|')) {
                    page += &table_row(&heads, &cells(row));
                }
            }
            _ => {
                let rest = std::iter::from_fn(|| lines.next_if(|text| !text.is_empty()));
                let words: Vec<&str> = std::iter::once(text).chain(rest).collect();
                page += paragraph;
                page += &refill(&line(&inline(&words.join(" "))));
            }
        }
        follows_heading = text.starts_with('#');
    }
    page + &see_also(related)
}

fn cells(row: &str) -> Vec<&str> {
    row.trim()
        .trim_matches('|')
        .split(" | ")
        .map(str::trim)
        .collect()
}

/// The first cell is the tag and the last the text; those between follow it under their heads.
fn table_row(heads: &[&str], cells: &[&str]) -> String {
    let [tag, details @ .., meaning] = cells else {
        return String::new();
    };
    let details = heads
        .iter()
        .skip(1)
        .zip(details)
        .map(|(head, cell)| format!(" {head}: {cell}."));
    let text = format!("{meaning}.{}", details.collect::<String>());
    format!(
        ".TP\n{}{}",
        line(&inline(tag)),
        refill(&line(&inline(&text)))
    )
}

/// Code spans become bold.
fn inline(markdown: &str) -> String {
    let spans = markdown.split('`').enumerate();
    spans
        .map(|(index, span)| {
            if index % 2 == 1 {
                format!("\\fB{}\\fR", escape(span))
            } else {
                escape(span)
            }
        })
        .collect()
}
