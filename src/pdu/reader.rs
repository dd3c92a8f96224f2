//! Taking octets for a field, and saying what is missing when they run out.

use std::fmt;

use nom::bytes::complete::take;

use super::field::Field;
use super::observer::Observer;
use crate::Rule;

/// `1 octet`, `2 octets`.
pub(crate) struct Octets(pub usize);

impl fmt::Display for Octets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} octet{}", self.0, if self.0 == 1 { "" } else { "s" })
    }
}

pub(super) struct Reader<'a, 'o, O> {
    pub rest: &'a [u8],
    pub observer: &'o mut O,
    /// The rule that a field breaks by running past the end.
    pub when_cut: Rule,
}

impl<'a, 'o, O: Observer<'a>> Reader<'a, 'o, O> {
    pub fn new(rest: &'a [u8], observer: &'o mut O, when_cut: Rule) -> Self {
        Self {
            rest,
            observer,
            when_cut,
        }
    }

    /// Takes nothing, and raises the fault, if fewer octets are left.
    #[inline]
    pub fn take(&mut self, count: usize, field: &'static Field) -> Option<&'a [u8]> {
        let Ok((rest, taken)) = take::<_, _, ()>(count)(self.rest) else {
            self.cut(count, field);
            return None;
        };
        self.rest = rest;
        Some(taken)
    }

    #[cold]
    fn cut(&mut self, count: usize, field: &'static Field) {
        let (label, needed, left) = (field.label, Octets(count), Octets(self.rest.len()));
        self.observer.raise(
            self.when_cut,
            field,
            self.rest,
            format_args!("{label} needs {needed}, with {left} left"),
        );
    }

    #[inline]
    pub fn octet(&mut self, field: &'static Field) -> Option<&'a u8> {
        self.take(1, field)?.first()
    }

    /// Takes one octet and reports it as a number.
    pub fn number(&mut self, field: &'static Field) -> Option<u8> {
        let octet = self.octet(field)?;
        Some(self.observer.bits(field, octet))
    }

    pub fn take_rest(&mut self) -> &'a [u8] {
        let (taken, end) = self.rest.split_at(self.rest.len());
        self.rest = end;
        taken
    }

    /// The octets that were taken since `start` was the rest.
    pub fn since(&self, start: &'a [u8]) -> &'a [u8] {
        &start[..start.len().saturating_sub(self.rest.len())]
    }
}

/// Appends a length octet and the contents. What passes 255 octets cannot be counted, and is left out.
pub(super) fn emit_with_length(contents: &[u8], out: &mut Vec<u8>) {
    let length = u8::try_from(contents.len()).unwrap_or(u8::MAX);
    out.push(length);
    out.extend_from_slice(&contents[..length.into()]);
}
