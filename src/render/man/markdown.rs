//! The manual page of a format, from its page in Markdown.

use super::roff::{escape, line, literal, refill, see_also, title};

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
