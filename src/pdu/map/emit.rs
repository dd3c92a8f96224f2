//! Writes values along a table of `schema` or `operations`. It leaves out what it is not given:
//! whoever wants a sound message parses the result.

use super::ber::{self, LengthForm};
use super::key::{Key, Keys};
use super::oddity::{Odd, Oddity};
use super::operations::parameter_of;
use super::schema;
use super::walk::{Member, Shape, usual_contents};

/// The contents of the elements of one TCAP message, or of one component.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Values {
    entries: Vec<(Key, Vec<u8>)>,
    pub oddities: Vec<Oddity<String, Vec<u8>>>,
}

/// A value that has no place in the message, or that excludes another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Misplaced(pub Key);

impl Values {
    /// Adds a value, unless the key has one.
    pub fn offer(&mut self, key: Key, contents: impl Into<Vec<u8>>) -> &mut Self {
        if !self.has(key) {
            self.entries.push((key, contents.into()));
        }
        self
    }

    pub fn offer_number(&mut self, key: Key, number: i32) -> &mut Self {
        self.offer(key, ber::integer_contents(number))
    }

    pub fn get(&self, key: Key) -> Option<&[u8]> {
        self.entries
            .iter()
            .find(|entry| entry.0 == key)
            .map(|entry| &entry.1[..])
    }

    pub fn has(&self, key: Key) -> bool {
        self.get(key).is_some()
    }

    pub fn tag(&self, key: Key) -> Option<u8> {
        self.get(key)?.first().copied()
    }

    pub fn number(&self, key: Key) -> Option<i32> {
        ber::integer(self.get(key)?)
    }

    /// A TCAP message around these components.
    pub fn message(&self, components: &[u8]) -> Result<Vec<u8>, Misplaced> {
        let mut writer = Writer::new(self, components, None);
        let octets = writer.members("input", std::slice::from_ref(&schema::MESSAGE));
        writer.finish(octets)
    }

    pub fn component(&self, version: Option<u8>) -> Result<Vec<u8>, Misplaced> {
        let mut writer = Writer::new(self, &[], version);
        let code = self.number(Key::Operation).or(self.number(Key::Error));
        let table = (self.tag(Key::ComponentType).zip(code))
            .and_then(|(tag, code)| parameter_of(tag, code));
        let parameter = match (self.get(Key::Parameter), table) {
            (Some(octets), _) => {
                writer.used.insert(Key::Parameter);
                octets.to_vec()
            }
            (None, Some(member)) => writer.members("operation", std::slice::from_ref(member)),
            (None, None) => Vec::new(),
        };
        let mut writer = Writer {
            rest: &parameter,
            ..writer
        };
        let octets = writer.members(
            "component portion",
            std::slice::from_ref(&schema::COMPONENT),
        );
        writer.finish(octets)
    }
}

struct Writer<'v> {
    values: &'v Values,
    rest: &'v [u8],
    version: u8,
    used: Keys,
}

impl<'v> Writer<'v> {
    fn new(values: &'v Values, rest: &'v [u8], version: Option<u8>) -> Self {
        Self {
            values,
            rest,
            version: version.unwrap_or(3),
            used: Keys::default(),
        }
    }

    fn finish(&self, octets: Vec<u8>) -> Result<Vec<u8>, Misplaced> {
        let unused = self
            .values
            .entries
            .iter()
            .find(|entry| !self.used.contains(entry.0));
        unused.map_or(Ok(octets), |entry| Err(Misplaced(entry.0)))
    }

    fn oddities(&self, name: &'static str) -> impl Iterator<Item = &'v Odd<Vec<u8>>> + use<'v> {
        self.values
            .oddities
            .iter()
            .filter(move |oddity| oddity.of == name)
            .map(|oddity| &oddity.what)
    }

    fn is(&self, member: &Member, odd: Odd<Vec<u8>>) -> bool {
        self.oddities(member.name()).any(|found| *found == odd)
    }

    fn has_value(&self, member: &Member) -> bool {
        let is_below = match member.shape {
            Shape::Leaf(key) | Shape::Choice(_, Some(key), _) => return self.values.has(key),
            Shape::Sequence(_, members, _) | Shape::Choice(_, None, members) => {
                members.iter().any(|member| self.has_value(member))
            }
            Shape::Rest => return !self.rest.is_empty(),
        };
        is_below || self.is(member, Odd::Present)
    }

    fn members(&mut self, parent: &'static str, members: &[Member]) -> Vec<u8> {
        let mut out = Vec::new();
        for member in members {
            for odd in self.oddities(member.name()) {
                if let (Odd::Before(unknown), false) = (odd, matches!(member.shape, Shape::Rest)) {
                    out.extend(unknown);
                }
            }
            self.member(member, &mut out);
        }
        for odd in self.oddities(parent) {
            if let Odd::AtEnd(unknown) = odd {
                out.extend(unknown);
            }
        }
        out
    }

    fn member(&mut self, member: &Member, out: &mut Vec<u8>) {
        let form = self.oddities(member.name()).find_map(|odd| match odd {
            Odd::Length(form) => Some(*form),
            _ => None,
        });
        let form = form.unwrap_or(LengthForm::Shortest);
        match member.shape {
            Shape::Leaf(key) => {
                let usual = usual_contents(key).filter(|_| !self.is(member, Odd::Absent));
                let Some(contents) = self.values.get(key).or(usual) else {
                    return;
                };
                let odd = self.oddities(member.name()).find_map(|odd| match odd {
                    Odd::Contents(odd) if key.row().format.usual(odd) == contents => Some(&odd[..]),
                    _ => None,
                });
                self.used.insert(key);
                ber::emit(out, member.tag, form, odd.unwrap_or(contents));
            }
            Shape::Sequence(name, members, _) if !member.is_optional || self.has_value(member) => {
                ber::emit(out, member.tag, form, &self.members(name, members));
            }
            Shape::Sequence(..) => {}
            Shape::Choice(_, key, alternatives) => {
                if let Some(chosen) = self.choose(key, alternatives) {
                    self.member(chosen, out);
                }
            }
            Shape::Rest => out.extend(self.rest),
        }
    }

    fn choose(
        &mut self,
        key: Option<Key>,
        alternatives: &'static [Member],
    ) -> Option<&'static Member> {
        if let Some(key) = key {
            self.used.insert(key);
            return alternatives
                .iter()
                .find(|member| Some(member.tag) == self.values.tag(key));
        }
        let mut possible = alternatives.iter().filter(|member| self.has_value(member));
        (possible
            .clone()
            .find(|member| self.is(member, Odd::Present)))
        .or_else(|| {
            possible
                .clone()
                .find(|member| member.versions.contains(self.version))
        })
        .or_else(|| possible.next())
    }
}
