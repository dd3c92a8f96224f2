//! The manual page of a command.

use super::roff::{escape, line, literal, refill, see_also, title};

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
        let parts = Some(names.join("|")).filter(|names| !names.is_empty());
        let usage = parts
            .into_iter()
            .chain(values(flag))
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

/// The choices where they are few, and otherwise the names of the values.
fn values(flag: &clap::Arg) -> Vec<String> {
    const MOST_CHOICES: usize = 6;
    let choices = flag.get_possible_values();
    let choices = (choices.iter()).map(|choice| format!("\\fB{}\\fR", escape(choice.get_name())));
    match choices.len() {
        _ if !flag.get_action().takes_values() => Vec::new(),
        1..=MOST_CHOICES => vec![Vec::from_iter(choices).join("|")],
        _ => (flag.get_value_names().into_iter().flatten())
            .map(|name| format!("\\fI{}\\fR", escape(name)))
            .collect(),
    }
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
    let epilogue = (command.get_after_long_help().or(command.get_after_help()))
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
