//! What a trace was expected to show.

use schemars::JsonSchema;
use serde::Serialize;

/// One expectation from `--expect`, `--require-delivery`, a file of settings or a script.
#[derive(Clone, Debug, PartialEq, Serialize, JsonSchema)]
#[non_exhaustive]
pub struct Expectation {
    /// Its name, or the flags or the line that state it.
    pub name: String,
    /// Whether the trace meets it.
    pub met: bool,
    /// What the trace shows, in words that may change.
    pub found: String,
}
