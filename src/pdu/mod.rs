//! The PDUs: typed values with `parse` and `emit`.

pub(crate) mod address;
pub(crate) mod alphabet;
pub(crate) mod cause;
pub mod cp;
pub(crate) mod field;
pub(crate) mod map;
pub mod modem;
pub(crate) mod observer;
pub(crate) mod reader;
pub mod rp;
pub(crate) mod stack;
pub mod tp;

pub use self::address::Address;
pub use self::alphabet::Language;
use self::field::{Field, View};
pub use self::observer::Problem;
use self::observer::{Fault, Observer};
use crate::Severity;

/// What is left of a layer after a fault that ends the reading.
static UNREAD: Field = Field::row("", "Not read").personal();

/// The registry: every field that has a key in JSON.
pub(crate) fn fields() -> impl Iterator<Item = &'static Field> {
    let listed = |fields: &'static [&'static Field]| fields.iter().copied();
    (listed(cp::field::FIELDS))
        .chain(listed(rp::field::FIELDS))
        .chain(rp::field::ORIGINATOR.keys())
        .chain(rp::field::DESTINATION.keys())
        .chain(modem::SERVICE_CENTRE.keys())
        .chain(tp::field::all())
        .chain(map::all_fields())
        .filter(|field| field.shows_in(View::Keys))
}

/// Keeps the first error for the public `parse` functions.
struct FirstError<'a> {
    whole: &'a [u8],
    problem: Option<Problem>,
}

impl<'a> Observer<'a> for FirstError<'a> {
    fn fault(&mut self, fault: Fault<'a>, message: std::fmt::Arguments<'_>) {
        if fault.severity == Severity::Error && self.problem.is_none() {
            self.problem = Some(Problem::new(self.whole, fault, message));
        }
    }
}

fn strictly<'a, T>(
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
