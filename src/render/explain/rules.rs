//! The catalogue of rules.

use std::fmt::Write;

use serde_json::json;

use super::Entry;
use crate::Rule;
use crate::rules::SECTIONS;

impl From<Rule> for Entry {
    fn from(rule: Rule) -> Self {
        Self {
            row: vec![
                rule.to_string(),
                rule.severity().to_string(),
                rule.summary().to_owned(),
            ],
            title: format!("{rule} ({})", rule.severity()),
            facts: vec![
                ("Meaning", rule.summary().to_owned()),
                ("Clause", rule.clause().to_owned()),
                ("At fault", rule.at_fault().to_owned()),
                ("Can be wrong", rule.caveat().to_owned()),
            ],
            example: Some(rule.example()),
            json: json!({
                "rule": rule.name(),
                "severity": rule.severity().name(),
                "clause": rule.clause(),
                "summary": rule.summary(),
                "at_fault": rule.at_fault(),
                "caveat": rule.caveat(),
                "example": rule.example(),
            }),
        }
    }
}

/// `docs/rules.md`.
pub(crate) fn rules_page() -> String {
    let mut out = String::from(
        "# Rules

`smstrace explain --markdown` writes this page from the catalogue. `smstrace explain RULE` adds an example exchange, and
`smstrace generate --rule RULE` writes that as a capture.

| Severity | Meaning |
|---|---|
| error | What was seen proves that a requirement was broken |
| warning | Probably a fault, or the verdict rests on timing or on something that was not seen |
| note | Legal, but worth knowing |

[How a trace is judged](judging.md) gives the conventions and the timers that the rules share.
",
    );
    for (heading, rules) in SECTIONS {
        let _ = write!(
            out,
            "\n## {heading}\n\n| Rule | Clause | Meaning | At fault | When it can be wrong |\n|---|---|---|---|---|\n"
        );
        for rule in rules {
            let cells = [
                rule.clause(),
                rule.summary(),
                rule.at_fault(),
                rule.caveat(),
            ]
            .map(|cell| cell.replace('*', "\\*"));
            let _ = writeln!(
                out,
                "| `{rule}` ({}) | {} |",
                rule.severity(),
                cells.join(" | ")
            );
        }
    }
    out
}
