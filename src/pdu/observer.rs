//! What a parser tells while it reads: each field, and each problem.
//!
//! Places are given as slices of the input, so a layer need not know where it lies in the whole.

use std::cell::RefCell;
use std::fmt;

use super::field::{Field, Json, Value, View};
use crate::{Rule, Severity};

/// A broken rule, as a parser raises it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fault<'a> {
    pub rule: Rule,
    pub severity: Severity,
    pub field: &'static Field,
    /// A slice of the input that starts at the fault. It is empty where the input ends too soon.
    pub at: &'a [u8],
}

impl<'a> Fault<'a> {
    pub fn new(rule: Rule, field: &'static Field, at: &'a [u8]) -> Self {
        Self {
            rule,
            severity: rule.severity(),
            field,
            at,
        }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

/// A size for the message of a fault: `1 octet`, `2 octets`.
pub(crate) struct Octets(pub usize);

impl fmt::Display for Octets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} octet{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

/// Where `part` starts in `whole`, of which it is a slice.
pub(crate) fn offset(whole: &[u8], part: &[u8]) -> usize {
    let distance = part.as_ptr().addr().wrapping_sub(whole.as_ptr().addr());
    distance.min(whole.len())
}

pub(crate) trait Observer<'a> {
    /// The view whose fields are wanted. A parser skips work that only serves another.
    fn view(&self) -> Option<View> {
        None
    }

    fn field(&mut self, _field: &'static Field, _octets: &'a [u8], _value: Value<'a>) {}

    /// A field whose parts follow, up to its `close`.
    fn open(&mut self, _field: &'static Field, _octets: &'a [u8], _value: Value<'a>) {}

    fn close(&mut self, _field: &'static Field) {}

    /// The message costs nothing unless the observer formats it.
    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>);

    /// An outer layer was cut short, so faults in what follows are only its consequences.
    fn cut_short(&mut self) {}

    /// A fault of the rule's usual severity.
    fn raise(&mut self, rule: Rule, field: &'static Field, at: &'a [u8], text: fmt::Arguments<'_>) {
        self.fault(Fault::new(rule, field, at), text);
    }

    /// Reports the field's bits of one octet as a number, and returns them.
    fn bits(&mut self, field: &'static Field, octet: &'a u8) -> u8 {
        let value = field.extract(*octet);
        self.field(field, std::slice::from_ref(octet), value.into());
        value
    }

    /// Reports several fields that share one octet.
    fn all_bits(&mut self, fields: &[&'static Field], octet: &'a u8) {
        for field in fields {
            self.bits(field, octet);
        }
    }

    /// Reports text, which is put together only if fields are wanted.
    fn text(&mut self, field: &'static Field, octets: &'a [u8], text: impl FnOnce() -> String)
    where
        Self: Sized,
    {
        if self.view().is_some() {
            self.field(field, octets, Value::String(text()));
        }
    }

    /// Reports the field as hex, unless it is empty.
    fn octets(&mut self, field: &'static Field, octets: &'a [u8]) {
        if !octets.is_empty() {
            self.field(field, octets, Value::Octets(octets));
        }
    }
}

/// An observer of which each parser in a sequence can hold a copy.
pub(crate) trait Shared<'a>: Observer<'a> + Copy {}

impl<'a, O: Observer<'a> + Copy> Shared<'a> for O {}

/// Makes any observer [`Shared`]. Each borrow lasts for one call, so no two overlap.
impl<'a, O: Observer<'a> + ?Sized> Observer<'a> for &RefCell<&mut O> {
    fn view(&self) -> Option<View> {
        self.borrow().view()
    }

    fn field(&mut self, field: &'static Field, octets: &'a [u8], value: Value<'a>) {
        self.borrow_mut().field(field, octets, value);
    }

    fn open(&mut self, field: &'static Field, octets: &'a [u8], value: Value<'a>) {
        self.borrow_mut().open(field, octets, value);
    }

    fn close(&mut self, field: &'static Field) {
        self.borrow_mut().close(field);
    }

    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>) {
        self.borrow_mut().fault(fault, message);
    }

    fn cut_short(&mut self) {
        self.borrow_mut().cut_short();
    }
}

/// Wants nothing.
#[derive(Clone, Copy)]
pub(crate) struct Silent;

impl<'a> Observer<'a> for Silent {
    fn fault(&mut self, _: Fault<'a>, _: fmt::Arguments<'_>) {}
}

/// Hands each fault to a function, and wants no fields.
pub(crate) struct Faults<F>(F);

impl<F> Faults<F> {
    pub fn new<'a>(on_fault: F) -> Self
    where
        F: FnMut(Fault<'a>, fmt::Arguments<'_>),
    {
        Self(on_fault)
    }
}

impl<'a, F: FnMut(Fault<'a>, fmt::Arguments<'_>)> Observer<'a> for Faults<F> {
    #[cold]
    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>) {
        (self.0)(fault, message);
    }
}

/// A rule that a PDU breaks, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{field} at offset {offset}: {message}")]
#[non_exhaustive]
pub struct Problem {
    /// The rule.
    pub rule: Rule,
    /// Its severity in this case.
    pub severity: Severity,
    /// The name of the field, such as `tp.udl`.
    pub field: &'static str,
    /// In octets from the start of the PDU.
    pub offset: usize,
    /// What was expected, against what is there.
    pub message: String,
}

impl Problem {
    pub(crate) fn new(whole: &[u8], fault: Fault<'_>, message: fmt::Arguments<'_>) -> Self {
        Self {
            rule: fault.rule,
            severity: fault.severity,
            field: fault.field.path,
            offset: offset(whole, fault.at),
            message: message.to_string(),
        }
    }
}

/// One field as it was read.
#[derive(Clone, Debug)]
pub(crate) struct Item<'a> {
    pub field: &'static Field,
    pub octets: &'a [u8],
    pub value: Value<'a>,
    /// How many open fields hold it. Among the keys, only objects and lists count.
    pub depth: usize,
}

/// The fields of one view and all problems, in the order in which they were read.
#[derive(Debug)]
pub(crate) struct FieldList<'a> {
    pub whole: &'a [u8],
    pub items: Vec<Item<'a>>,
    pub problems: Vec<Problem>,
    view: View,
    depth: usize,
    cut_short: bool,
}

impl<'a> FieldList<'a> {
    pub fn new(whole: &'a [u8], view: View) -> Self {
        Self {
            whole,
            items: Vec::with_capacity(64),
            problems: Vec::new(),
            view,
            depth: 0,
            cut_short: false,
        }
    }

    /// The values of the fields with this name.
    pub fn values<'s>(&'s self, path: &str) -> impl Iterator<Item = &'s Value<'a>> {
        let named = (self.items.iter()).filter(move |item| item.field.path == path);
        named.map(|item| &item.value)
    }

    pub fn has_error(&self) -> bool {
        let mut problems = self.problems.iter();
        problems.any(|problem| problem.severity == Severity::Error)
    }

    fn nests(&self, field: &Field) -> bool {
        field.shows_in(self.view)
            && (self.view == View::Tree || matches!(field.json, Json::Object | Json::List))
    }

    fn push(&mut self, field: &'static Field, octets: &'a [u8], value: Value<'a>) {
        self.items.push(Item {
            field,
            octets,
            value,
            depth: self.depth,
        });
    }
}

impl<'a> Observer<'a> for FieldList<'a> {
    fn view(&self) -> Option<View> {
        Some(self.view)
    }

    fn field(&mut self, field: &'static Field, octets: &'a [u8], value: Value<'a>) {
        if !field.shows_in(self.view) {
            return;
        }
        let words = match (self.view, field.explained_by, field.meaning, &value) {
            (View::Keys, Some(name), Some(meaning), &Value::Number(number)) => {
                Some((name, Value::Meaning(meaning, number)))
            }
            _ => None,
        };
        self.push(field, octets, value);
        if let Some((name, words)) = words {
            self.push(name, octets, words);
        }
    }

    fn open(&mut self, field: &'static Field, octets: &'a [u8], value: Value<'a>) {
        self.field(field, octets, value);
        self.depth += usize::from(self.nests(field));
    }

    fn close(&mut self, field: &'static Field) {
        self.depth = self.depth.saturating_sub(self.nests(field).into());
    }

    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>) {
        if !self.cut_short {
            self.problems.push(Problem::new(self.whole, fault, message));
        }
    }

    fn cut_short(&mut self) {
        self.cut_short = true;
    }
}

/// Keeps the first error for the public `parse` functions.
pub(super) struct FirstError<'a> {
    whole: &'a [u8],
    problem: Option<Problem>,
}

impl<'a> Observer<'a> for FirstError<'a> {
    fn fault(&mut self, fault: Fault<'a>, message: fmt::Arguments<'_>) {
        if fault.severity == Severity::Error && self.problem.is_none() {
            self.problem = Some(Problem::new(self.whole, fault, message));
        }
    }
}

/// The value, or else the first problem that is an error.
pub(super) fn strictly<'a, T>(
    whole: &'a [u8],
    parse: impl FnOnce(&mut FirstError<'a>) -> Option<T>,
) -> Result<T, Problem> {
    let mut first = FirstError {
        whole,
        problem: None,
    };
    let value = parse(&mut first);
    match first.problem {
        Some(problem) => Err(problem),
        None => Ok(value.expect("a parser gives up only after an error")),
    }
}
