//! Reads octets along a table of `schema` or `operations`.

use std::fmt;

use super::ber::{self, Element, Elements, LengthForm};
use super::codes;
use super::format::Format;
use super::key::Key;
use super::oddity::{Odd, Oddity};
use super::schema::{self, ANY, Member, Shape};
use crate::Rule;
use crate::pdu::field::{Field, Value, View};
use crate::pdu::observer::{Observer, offset};

static DIGITS: Field = Field::row("", "Address value").personal();
static UNKNOWN: Field = Field::row("", "Unknown element").personal();
pub(super) static OPERATION_NAME: Field =
    Field::string("map.op_name", "Operation by name").only(View::Keys);
pub(super) static CONTEXT_NAME: Field =
    Field::string("tcap.context_name", "Application context by name");

/// Takes the contents of each element that has a key.
pub(super) trait Collect<'a> {
    fn collect(&mut self, key: Key, contents: &'a [u8]);
}

pub(super) struct Walker<'a, 'o, O, C> {
    pub observer: &'o mut O,
    pub found: &'o mut C,
    pub version: Option<u8>,
    /// What a problem outside any field is put down to.
    pub layer: &'static Field,
    /// What `Shape::Rest` has taken.
    pub rest: &'a [u8],
    pub oddities: Vec<Oddity<&'static str, &'a [u8]>>,
    pub is_malformed: bool,
    /// An element was cut, so whatever else is wrong follows from that.
    pub is_cut: bool,
    pub has_unknown: bool,
}

impl<'a, 'o, O: Observer<'a>, C: Collect<'a>> Walker<'a, 'o, O, C> {
    pub fn new(
        observer: &'o mut O,
        found: &'o mut C,
        layer: &'static Field,
        version: Option<u8>,
    ) -> Self {
        Self {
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

    fn wants_oddities(&self) -> bool {
        self.observer.view() == Some(View::Keys)
    }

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

    /// Reads the contents of the element `parent`. Returns whether they held a value.
    pub fn members(
        &mut self,
        parent: &'static str,
        mut members: &'static [Member],
        contents: &'a [u8],
    ) -> bool {
        let mut elements = Elements(contents);
        // From the first of the unknown elements that were just passed.
        let mut unknown = contents;
        let mut has_value = false;
        loop {
            let here = elements.0;
            let Some(element) = elements.next() else {
                break;
            };
            let found = (members.iter().enumerate())
                .find_map(|(place, member)| Some((place, member, member.select(element.tag)?)));
            let Some((place, member, selected)) = found else {
                self.unknown(element.whole, element.fault);
                continue;
            };
            self.missing(parent, &members[..place], here);
            members = &members[place + 1..];
            if unknown.len() > here.len() {
                self.odd(
                    member.name(),
                    Odd::Before(&unknown[..unknown.len() - here.len()]),
                );
            }
            if let Shape::Rest = member.shape {
                self.rest = here;
                return true;
            }
            has_value |= self.member(member, selected, element);
            unknown = elements.0;
        }
        self.missing(parent, members, elements.0);
        if !unknown.is_empty() {
            self.odd(parent, Odd::AtEnd(unknown));
        }
        has_value
    }

    #[cold]
    fn unknown(&mut self, whole: &'a [u8], fault: Option<ber::Fault>) {
        self.has_unknown = true;
        self.observer.octets(&UNKNOWN, whole);
        if let Some(fault) = fault {
            let name = format!("the element with the tag {:#04x}", whole[0]);
            self.bad_ber(self.layer, &name, whole, fault);
        }
    }

    #[inline(always)]
    fn missing(&mut self, parent: &str, skipped: &'static [Member], at: &'a [u8]) {
        for member in skipped {
            if !member.is_optional
                && self.version.map_or(member.versions == ANY, |version| {
                    member.versions.contains(version)
                })
            {
                self.lacks(parent, member, at);
            } else if self.wants_oddities()
                && matches!(member.shape, Shape::Leaf(key) if schema::usual_contents(key).is_some())
            {
                self.odd(member.name(), Odd::Absent);
            }
        }
    }

    /// Returns whether the element held a value, from which it would be built again. `selected`
    /// is the alternative that its tag names, or else `member` itself.
    #[inline(always)]
    fn member(
        &mut self,
        member: &'static Member,
        selected: &'static Member,
        element: Element<'a>,
    ) -> bool {
        self.judge_version(member, element.whole);
        if let Shape::Choice(_, key, _) = member.shape {
            if let Some(key) = key {
                self.found.collect(key, &element.whole[..1]);
                let header = &element.whole[..offset(element.whole, element.contents)];
                self.observer
                    .field(&key.row().field, header, Value::Word(selected.name()));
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
        if let Some(fault) = element.fault {
            self.bad_ber(self.field_of(member), member.label(), element.whole, fault);
        }
        if self.wants_oddities() && element.form != LengthForm::Shortest {
            self.odd(member.name(), Odd::Length(element.form));
        }
        match member.shape {
            Shape::Leaf(key) => self.leaf(key, element),
            Shape::Sequence(name, members) => {
                let has_value = self.members(name, members, element.contents);
                if !has_value && member.is_optional {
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
        self.observer
            .view()
            .is_none_or(|view| self.show(key, element, view))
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

    fn show(&mut self, key: Key, element: Element<'a>, view: View) -> bool {
        let (row, whole, contents) = (key.row(), element.whole, element.contents);
        if schema::usual_contents(key) == Some(contents) {
            return false;
        }
        let operation = ber::integer(contents)
            .filter(|_| key == Key::Operation)
            .and_then(|code| Some((code, codes::operation_names(code, self.version)?[0])));
        let value = match (operation, view) {
            (Some((code, name)), View::Tree) => Value::Named(code.into(), name),
            _ => row.format.value(contents),
        };
        self.observer.open(&row.field, whole, value);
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
