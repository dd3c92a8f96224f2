//! A node's own words, for a sentence.

const LONGEST: usize = 120;

/// Short, on one line, and in the double quotes that redaction looks for.
pub(crate) fn quoted(text: &[u8]) -> String {
    let text = String::from_utf8_lossy(text);
    let words: Vec<&str> = text.split_whitespace().collect();
    let line = words
        .join(" ")
        .replace('"', "'")
        .replace(char::is_control, "\u{fffd}");
    match line.char_indices().nth(LONGEST) {
        Some((end, _)) => format!("\"{}…\"", &line[..end]),
        None => format!("\"{line}\""),
    }
}
