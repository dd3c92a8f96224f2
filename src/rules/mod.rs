//! The catalogue of rules. Data only: the parsers and the tracker raise them.

use std::fmt;
use std::hash::{Hash, Hasher};

/// Declares the rules of one file. Each has its example in `examples/NAME.txt`.
macro_rules! rules {
    ($($constant:ident $name:literal $severity:ident $clause:literal {
        summary: $summary:literal,
        at_fault: $at_fault:literal,
        caveat: $caveat:literal,
    })*) => {
        impl super::Rule {
            $(pub(crate) const $constant: Self = Self(&super::Entry {
                name: $name,
                severity: super::Severity::$severity,
                clause: $clause,
                summary: $summary,
                at_fault: $at_fault,
                caveat: $caveat,
                example: include_str!(concat!("examples/", $name, ".txt")),
            });)*
        }

        pub(super) const RULES: &[super::Rule] = &[$(super::Rule::$constant),*];
    };
}

mod at;
pub(crate) mod causes;
mod cp;
mod joints;
mod map;
pub(crate) mod modem_causes;
mod rp;
mod sip;
mod smpp;
mod tp;

/// The rules under the headings of the manual.
pub(crate) const SECTIONS: [(&str, &[Rule]); 8] = [
    ("CP layer", cp::RULES),
    ("RP layer", rp::RULES),
    ("Transfer layer", tp::RULES),
    ("SMS over IP", sip::RULES),
    ("MAP, Diameter and GSUP", map::RULES),
    ("Between the radio side and the core", joints::RULES),
    ("A host and its modem", at::RULES),
    ("SMPP", smpp::RULES),
];

/// How sure it is that somebody is at fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Legal, but worth knowing.
    Note,
    /// Probably a fault, or the verdict rests on timing or on something that was not seen.
    Warning,
    /// What was seen proves that a requirement was broken.
    Error,
}

impl Severity {
    /// `note`, `warning` or `error`.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

struct Entry {
    name: &'static str,
    severity: Severity,
    clause: &'static str,
    summary: &'static str,
    at_fault: &'static str,
    caveat: &'static str,
    example: &'static str,
}

/// One rule of the catalogue, known by its [name](Self::name).
#[derive(Clone, Copy)]
pub struct Rule(&'static Entry);

impl Rule {
    /// Every rule, in the order of the manual.
    pub fn all() -> impl Iterator<Item = Self> {
        SECTIONS.iter().flat_map(|(_, rules)| rules.iter().copied())
    }

    /// The rule with this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|rule| rule.name() == name)
    }

    /// Such as `rp-reference-mismatch`.
    pub const fn name(self) -> &'static str {
        self.0.name
    }

    /// The usual severity. The circumstances can give one finding another.
    pub const fn severity(self) -> Severity {
        self.0.severity
    }

    /// The specification and its clause, such as `TS 24.011 6.3.1`.
    pub const fn clause(self) -> &'static str {
        self.0.clause
    }

    /// What the rule finds.
    pub const fn summary(self) -> &'static str {
        self.0.summary
    }

    pub(crate) const fn at_fault(self) -> &'static str {
        self.0.at_fault
    }

    /// When the rule can be wrong, or has another severity.
    pub(crate) const fn caveat(self) -> &'static str {
        self.0.caveat
    }

    /// An exchange script or a log that raises the rule.
    pub(crate) const fn example(self) -> &'static str {
        self.0.example
    }
}

impl PartialEq for Rule {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Rule {}

impl Hash for Rule {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.name().hash(state);
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
