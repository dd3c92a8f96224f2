//! The words of a line, as an error message shows them.

use std::fmt::Write;

/// The choice that `word` spells, in any case, or an error that names the nearest.
pub(super) fn known(
    kind: &str,
    word: &str,
    choices: &[&'static str],
) -> Result<&'static str, String> {
    let spelled = word
        .trim_end_matches(':')
        .to_ascii_lowercase()
        .replace('_', "-");
    if let Some(choice) = choices.iter().find(|&&choice| choice == spelled) {
        return Ok(choice);
    }
    let meant = match spelled.as_str() {
        "ul" | "uplink" | "mo" => "up",
        "dl" | "downlink" | "mt" => "down",
        "hss" => "hlr",
        "vlr" => "msc",
        "gmsc" | "iwmsc" | "sc" => "smsc",
        "tcap" => "map",
        "esme" | "application" => "app",
        other => other,
    };
    let mut error = format!("unknown {kind} {}: ", quoted(word));
    let _ = match crate::base::spelling::mistyped(meant, choices.iter().copied()) {
        Some(choice) => write!(error, "did you mean {choice}?"),
        None => write!(error, "expected one of {}", choices.join(", ")),
    };
    Err(error)
}

/// Short, and harmless in a terminal.
pub(super) fn quoted(word: &str) -> String {
    const SHOWN: usize = 32;
    let start: String = word.chars().take(SHOWN).collect();
    let more = if start.len() < word.len() { "…" } else { "" };
    format!("`{}{more}`", start.escape_debug())
}

/// What the word after `verb` stands for.
pub(super) fn choose<T: Copy, const N: usize>(
    verb: &str,
    word: Option<&str>,
    choices: &[(&'static str, T); N],
) -> Result<T, String> {
    let names = choices.map(|(name, _)| name);
    let missing = || format!("one of {} must follow {verb}", names.join(", "));
    let name = known("step", word.ok_or_else(missing)?, &names)?;
    choices
        .iter()
        .find(|choice| choice.0 == name)
        .map(|choice| choice.1)
        .ok_or_else(missing)
}
