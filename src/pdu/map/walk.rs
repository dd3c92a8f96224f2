//! The rows that the tables of `schema` and `operations` are made of, and reading octets along them.

use std::fmt;

use super::ber::{self, Element, Elements, LengthForm};
use super::codes;
use super::format::Format;
use super::key::Key;
use super::oddity::{Odd, Oddity, OddityFields};
use crate::Rule;
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Observer, offset};

static DIGITS: Field = Field::row("", "Address value").personal();
static UNKNOWN: Field = Field::row("", "Unknown element").personal();
pub(super) static OPERATION_NAME: Field =
    Field::string("map.op_name", "Operation by name").only(View::Keys);
pub(super) static CONTEXT_NAME: Field =
    Field::string("tcap.context_name", "Application context by name");

/// A set of MAP versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Versions(u8);

pub(super) const V1: Versions = Versions(0b001);
pub(super) const V2: Versions = Versions(0b010);
pub(super) const V3: Versions = Versions(0b100);
pub(super) const UP_TO_V2: Versions = Versions(0b011);
pub(super) const FROM_V2: Versions = Versions(0b110);
pub(super) const ANY: Versions = Versions(0b111);

impl Versions {
    /// A later version counts as 3.
    pub fn contains(self, version: u8) -> bool {
        self.0 >> (version.clamp(1, 3) - 1) & 1 == 1
    }
}

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub tag: u8,
    pub shape: Shape,
    pub is_optional: bool,
    pub versions: Versions,
}

/// Each name is used once in a TCAP message, and once in a component.
#[derive(Clone, Copy)]
#[repr(u8)]
pub(super) enum Shape {
    Leaf(Key),
    /// With the function that reads its contents: see [`sequence`].
    Sequence(&'static str, &'static [Member], ReadContents),
    /// Has no tag of its own. With a key, the alternatives are sequences, told by their names.
    Choice(&'static str, Option<Key>, &'static [Member]),
    /// All that is left, for the next level to read.
    Rest,
}

impl Member {
    pub const fn new(tag: u8, shape: Shape) -> Self {
        Self {
            tag,
            shape,
            is_optional: false,
            versions: ANY,
        }
    }

    pub const fn optional(self) -> Self {
        Self {
            is_optional: true,
            ..self
        }
    }

    pub const fn only(self, versions: Versions) -> Self {
        Self { versions, ..self }
    }

    pub fn name(&self) -> &'static str {
        match self.shape {
            Shape::Leaf(key) => key.row().field.key,
            Shape::Sequence(name, ..) | Shape::Choice(name, ..) => name,
            Shape::Rest => "parameter",
        }
    }

    pub fn label(&self) -> &'static str {
        match self.shape {
            Shape::Leaf(key) => key.label(),
            _ => self.name(),
        }
    }

    /// The member that reads an element with this tag: itself, or an alternative of a choice.
    #[inline(always)]
    pub fn select(&self, tag: u8) -> Option<&Self> {
        match self.shape {
            _ if self.tag != UNTAGGED => (self.tag == tag).then_some(self),
            Shape::Choice(_, _, alternatives) => {
                alternatives.iter().find(|member| member.tag == tag)
            }
            _ => Some(self),
        }
    }
}

/// In place of the tag of a choice, or of the rest.
const UNTAGGED: u8 = 0;

pub(super) const fn leaf(tag: u8, key: Key) -> Member {
    Member::new(tag, Shape::Leaf(key))
}

pub(super) const fn maybe(tag: u8, key: Key) -> Member {
    leaf(tag, key).optional()
}

pub(super) const REST: Member = Member::new(UNTAGGED, Shape::Rest).optional();

type ReadContents = for<'a> fn(&mut Walker<'a, '_>, &'a [u8]) -> bool;

/// A constructed element. Its reader is one call of [`Walker::member`] for each member, which the
/// compiler fits to that member's row: a loop over the rows takes over twice the instructions.
macro_rules! sequence {
    ($tag:expr, $name:literal, [$($member:expr),* $(,)?]) => {{
        use $crate::pdu::map::walk::{Member, Shape, Unread};
        const MEMBERS: &[Member] = &[$($member),*];
        Member::new($tag, Shape::Sequence($name, MEMBERS, |walker, contents| {
            let unread = &mut Unread::new($name, MEMBERS, contents);
            $(
                _ = stringify!($member);
                walker.member(unread);
            )*
            walker.end(unread)
        }))
    }};
}
pub(super) use sequence;

pub(super) const fn choice(name: &'static str, alternatives: &'static [Member]) -> Member {
    Member::new(UNTAGGED, Shape::Choice(name, None, alternatives))
}

pub(super) const fn named_choice(
    name: &'static str,
    key: Key,
    alternatives: &'static [Member],
) -> Member {
    Member::new(UNTAGGED, Shape::Choice(name, Some(key), alternatives))
}

/// The values of `tcap.dialogue_syntax` and `tcap.user_syntax` that go without saying.
pub(super) const fn usual_contents(key: Key) -> Option<&'static [u8]> {
    match key {
        Key::DialogueSyntax => Some(&[0x00, 0x11, 0x86, 0x05, 1, 1, 1]),
        Key::UserSyntax => Some(&[4, 0, 0, 1, 1, 1, 1]),
        _ => None,
    }
}

/// Takes the contents of each element that has a key.
pub(super) trait Collect<'a> {
    fn collect(&mut self, key: Key, contents: &'a [u8]);

    /// The type of the parameter that belongs to the codes which it has taken.
    fn parameter(&self) -> Option<&'static Member> {
        None
    }
}

pub(super) struct Walker<'a, 'o> {
    pub observer: &'o mut dyn Observer<'a>,
    view: Option<View>,
    pub found: &'o mut dyn Collect<'a>,
    pub version: Option<u8>,
    /// What a problem outside any field is put down to.
    pub layer: &'static Field,
    /// What `Shape::Rest` has taken.
    pub rest: &'a [u8],
    oddities: Vec<Oddity<&'static str, &'a [u8]>>,
    pub is_malformed: bool,
    /// An element was cut, so whatever else is wrong follows from that.
    pub is_cut: bool,
    pub has_unknown: bool,
}

/// The contents of an element, from the place that reading has reached.
pub(super) struct Unread<'a> {
    parent: &'static str,
    members: &'static [Member],
    octets: &'a [u8],
    has_value: bool,
}

impl<'a> Unread<'a> {
    #[inline]
    pub fn new(parent: &'static str, members: &'static [Member], octets: &'a [u8]) -> Self {
        Self {
            parent,
            members,
            octets,
            has_value: false,
        }
    }
}

impl<'a, 'o> Walker<'a, 'o> {
    pub fn new(
        observer: &'o mut dyn Observer<'a>,
        found: &'o mut dyn Collect<'a>,
        layer: &'static Field,
        version: Option<u8>,
    ) -> Self {
        Self {
            view: observer.view(),
            observer,
            found,
            version,
            layer,
            rest: &[],
            oddities: Vec::new(),
            is_malformed: false,
            is_cut: false,
            has_unknown: false,
        }
    }

    #[inline]
    pub fn show_oddities(&mut self, fields: &'static OddityFields, at: &'a [u8]) {
        if !self.oddities.is_empty() {
            fields.show(&self.oddities, at, self.observer);
        }
    }

    fn wants_oddities(&self) -> bool {
        self.view == Some(View::Keys)
    }

    #[inline(never)]
    fn odd(&mut self, of: &'static str, what: Odd<&'a [u8]>) {
        if self.wants_oddities() {
            self.oddities.push(Oddity { of, what });
        }
    }

    fn field_of(&self, member: &Member) -> &'static Field {
        match member.shape {
            Shape::Leaf(key) => &key.row().field,
            _ => self.layer,
        }
    }

    #[cold]
    fn malformed(&mut self, field: &'static Field, at: &'a [u8], text: fmt::Arguments<'_>) {
        if !self.is_cut {
            self.observer.raise(Rule::MAP_MALFORMED, field, at, text);
        }
        self.is_malformed = true;
    }

    #[cold]
    fn lacks(&mut self, parent: &str, member: &Member, at: &'a [u8]) {
        let label = member.label();
        let text = format_args!("the {parent} lacks {label}, which is mandatory");
        self.malformed(self.field_of(member), at, text);
    }

    #[cold]
    fn bad_ber(&mut self, field: &'static Field, name: &str, at: &'a [u8], fault: ber::Fault) {
        self.malformed(field, at, format_args!("{name} {fault}"));
        self.is_cut = true;
        self.observer.cut_short();
    }

    /// Reads octets that should be one element, as the only member of `parent`.
    #[inline(always)]
    pub fn only(&mut self, parent: &'static str, member: &'static Member, octets: &'a [u8]) {
        let unread = &mut Unread::new(parent, std::slice::from_ref(member), octets);
        self.member(unread);
        self.end(unread);
    }

    /// Reads the next member, or notes that it is absent.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn member(&mut self, unread: &mut Unread<'a>) {
        let [member, later @ ..] = unread.members else {
            return;
        };
        let select = |octets: &[u8]| member.select(*octets.first()?);
        let takes = |member: &Member| {
            unread
                .octets
                .first()
                .is_none_or(|&tag| member.select(tag).is_some())
        };
        if !takes(member) && !later.first().is_some_and(takes) {
            unread.octets = self.skip_unknown(unread.parent, unread.members, unread.octets);
        }
        unread.members = later;
        let Some(selected) = select(unread.octets) else {
            return self.absent(unread.parent, member, unread.octets);
        };
        let mut elements = Elements(unread.octets);
        if let Shape::Rest = member.shape {
            (self.rest, unread.has_value) = (unread.octets, true);
            unread.octets = &unread.octets[unread.octets.len()..];
        } else if let Some(element) = elements.next() {
            unread.octets = elements.0;
            unread.has_value |= self.present(member, selected, element);
        }
    }

    /// Returns whether the contents held a value.
    #[inline(always)]
    pub fn end(&mut self, unread: &Unread<'a>) -> bool {
        if !unread.octets.is_empty() {
            self.skip_unknown(unread.parent, &[], unread.octets);
        }
        unread.has_value
    }

    /// Passes the elements that none of these members takes, and returns what follows.
    fn skip_unknown(
        &mut self,
        parent: &'static str,
        members: &[Member],
        octets: &'a [u8],
    ) -> &'a [u8] {
        let mut elements = Elements(octets);
        while let Some(&tag) = elements.0.first() {
            if let Some(next) = members.iter().find(|member| member.select(tag).is_some()) {
                if elements.0.len() < octets.len() {
                    self.odd(
                        next.name(),
                        Odd::Before(&octets[..offset(octets, elements.0)]),
                    );
                }
                return elements.0;
            }
            elements
                .next()
                .into_iter()
                .for_each(|element| self.unknown(element.whole));
        }
        self.odd(parent, Odd::AtEnd(octets));
        elements.0
    }

    #[cold]
    fn unknown(&mut self, whole: &'a [u8]) {
        self.has_unknown = true;
        self.observer.octets(&UNKNOWN, whole);
        if let Some(fault) = ber::fault(whole) {
            let name = format!("the element with the tag {:#04x}", whole[0]);
            self.bad_ber(self.layer, &name, whole, fault);
        }
    }

    #[inline(always)]
    fn absent(&mut self, parent: &str, member: &'static Member, at: &'a [u8]) {
        let is_due = |version| member.versions.contains(version);
        if !member.is_optional && self.version.map_or(member.versions == ANY, is_due) {
            self.lacks(parent, member, at);
        } else if matches!(member.shape, Shape::Leaf(key) if usual_contents(key).is_some()) {
            self.odd(member.name(), Odd::Absent);
        }
    }

    /// Returns whether the element held a value, from which it would be built again. `selected`
    /// is the alternative that its tag names, or else `member` itself.
    #[inline(always)]
    fn present(
        &mut self,
        member: &'static Member,
        selected: &'static Member,
        element: Element<'a>,
    ) -> bool {
        self.judge_version(member, element.whole);
        if let Shape::Choice(_, key, _) = member.shape {
            if let Some(key) = key {
                self.found.collect(key, &element.whole[..1]);
                if self.view.is_some() {
                    let header = &element.whole[..offset(element.whole, element.contents)];
                    self.observer
                        .field(&key.row().field, header, Value::Word(selected.name()));
                }
            }
            self.judge_version(selected, element.whole);
        }
        let has_value = self.contents(selected, element);
        let Shape::Choice(_, key, alternatives) = member.shape else {
            return has_value;
        };
        let has_two_forms = || alternatives[0].name() == "parameter";
        if self.wants_oddities()
            && key.is_none()
            && (!has_value
                || has_two_forms() && !selected.versions.contains(self.version.unwrap_or(3)))
        {
            self.odd(selected.name(), Odd::Present);
        }
        true
    }

    #[inline(always)]
    fn judge_version(&mut self, member: &'static Member, whole: &'a [u8]) {
        if member.versions != ANY
            && let Some(version) = self.version
            && !member.versions.contains(version)
            && !self.is_cut
        {
            self.not_in_version(member, version, whole);
        }
    }

    #[cold]
    fn not_in_version(&mut self, member: &Member, version: u8, whole: &'a [u8]) {
        let form = match member.name() {
            "parameter" => "a SEQUENCE as this parameter",
            _ => member.label(),
        };
        let text = format_args!("MAP version {version} does not have {form} in this place");
        let field = self.field_of(member);
        self.observer
            .raise(Rule::MAP_FIELD_NOT_IN_VERSION, field, whole, text);
    }

    /// Of any member but a choice.
    #[inline(always)]
    fn contents(&mut self, member: &'static Member, element: Element<'a>) -> bool {
        if element.is_broken
            && let Some(fault) = ber::fault(element.whole)
        {
            self.bad_ber(self.field_of(member), member.label(), element.whole, fault);
        }
        if self.wants_oddities() && element.form() != LengthForm::Shortest {
            self.odd(member.name(), Odd::Length(element.form()));
        }
        match member.shape {
            Shape::Leaf(key) => self.leaf(key, element),
            Shape::Sequence(name, _, read) => {
                let has_value = read(self, element.contents);
                if !has_value && member.is_optional && self.wants_oddities() {
                    self.odd(name, Odd::Present);
                }
                has_value || member.is_optional
            }
            _ => false,
        }
    }

    #[inline(always)]
    fn leaf(&mut self, key: Key, element: Element<'a>) -> bool {
        let (row, contents) = (key.row(), element.contents);
        let is_in_range = match row.format {
            Format::Integer(least, most) => {
                ber::integer(contents).is_some_and(|number| (least..=most).contains(&number))
            }
            format => format.sizes().contains(&contents.len()),
        };
        if !is_in_range {
            self.out_of_range(key, element.whole, contents);
        }
        self.found.collect(key, contents);
        self.view.is_none_or(|view| self.show(key, element, view))
    }

    #[cold]
    fn out_of_range(&mut self, key: Key, whole: &'a [u8], contents: &[u8]) {
        let (field, format) = (&key.row().field, key.row().format);
        let (label, size) = (field.label, contents.len());
        let text = match (format, ber::integer(contents), format.sizes().into_inner()) {
            (Format::Integer(least, most), Some(number), _) => {
                format!("is {number}, not {least} to {most}")
            }
            (.., (least, most)) if least == most => format!("has {size} octets, not {least}"),
            (.., (least, most)) => format!("has {size} octets, not {least} to {most}"),
        };
        self.malformed(field, whole, format_args!("{label} {text}"));
    }

    #[cold]
    fn show(&mut self, key: Key, element: Element<'a>, view: View) -> bool {
        let (row, whole, contents) = (key.row(), element.whole, element.contents);
        if usual_contents(key) == Some(contents) {
            return false;
        }
        let operation = ber::integer(contents)
            .filter(|_| key == Key::Operation)
            .and_then(|code| Some((code, codes::operation_names(code, self.version)?[0])));
        let value = match (operation, view) {
            (Some((code, name)), View::Tree) => Value::Named(code.into(), name),
            _ => row.format.value(contents),
        };
        self.observer.open(&row.field, whole, value.clone());
        if let Some(octet) = row.format.octet_of_parts(contents) {
            row.parts
                .iter()
                .for_each(|part| _ = self.observer.bits(part, octet));
        }
        if let (Format::Address(_), [_, digits @ ..]) = (row.format, contents) {
            self.observer.field(&DIGITS, digits, value);
        }
        if let Some((_, name)) = operation {
            self.observer
                .field(&OPERATION_NAME, whole, Value::Word(name));
        }
        if let Some(name) = codes::Context::from_oid(contents)
            .filter(|_| key == Key::Context)
            .and_then(codes::Context::name)
        {
            self.observer
                .field(&CONTEXT_NAME, contents, Value::Word(name));
        }
        self.observer.close(&row.field);
        if view == View::Keys && row.format.usual(contents) != contents {
            self.odd(row.field.key, Odd::Contents(contents));
        }
        true
    }
}
