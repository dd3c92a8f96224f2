//! Short cuts for the sound messages that make up nearly all traffic, where nobody wants to see
//! their fields. They leave all else to `walk`.

use super::codes::op;
use super::key::Key::{self, *};
use super::walk::Collect;
use super::{Component, MAX_COMPONENTS, Message, tag};

const SEQUENCE: u8 = 0x30;
/// The identifier of the dialogue's abstract syntax.
const SYNTAX: [u8; 9] = [0x06, 7, 0x00, 0x11, 0x86, 0x05, 1, 1, 1];
const PROTOCOL_VERSION: [u8; 4] = [0x80, 2, 0x07, 0x80];
const CONTEXT: [u8; 4] = [0xa1, 9, 0x06, 7];
/// The result "accepted", with the user's diagnostic "null".
const ACCEPTED: [u8; 12] = [0xa2, 3, 0x02, 1, 0, 0xa3, 5, 0xa1, 3, 0x02, 1, 0];

/// Elements of definite length that have not been read yet.
struct Unread<'a>(&'a [u8]);

impl<'a> Unread<'a> {
    /// The contents of the next, if it has this tag.
    #[inline(always)]
    fn take(&mut self, tag: u8) -> Option<&'a [u8]> {
        let (length, rest) = match *self.0.strip_prefix(&[tag])? {
            [length @ ..=0x7f, ref rest @ ..] | [0x81, length, ref rest @ ..] => {
                (length.into(), rest)
            }
            [0x82, high, low, ref rest @ ..] => (u16::from_be_bytes([high, low]), rest),
            _ => return None,
        };
        let contents;
        (contents, self.0) = rest.split_at_checked(length.into())?;
        Some(contents)
    }

    /// The same for one that nothing follows.
    #[inline(always)]
    fn last(mut self, tag: u8) -> Option<Self> {
        let contents = self.take(tag)?;
        self.end().map(|()| Self(contents))
    }

    #[inline(always)]
    fn leaf(&mut self, tag: u8, key: Key, found: &mut impl Collect<'a>) -> Option<()> {
        let contents = self.take(tag)?;
        if !key.row().format.sizes().contains(&contents.len()) {
            return None;
        }
        found.collect(key, contents);
        Some(())
    }

    #[inline(always)]
    fn starts_with(&self, tag: u8) -> bool {
        self.0.first() == Some(&tag)
    }

    #[inline(always)]
    fn small_integer(&mut self) -> Option<i8> {
        let (&value, rest) = self.0.strip_prefix(&[0x02, 1])?.split_first()?;
        self.0 = rest;
        Some(value as i8)
    }

    #[inline(always)]
    fn end(&self) -> Option<()> {
        self.0.is_empty().then_some(())
    }
}

/// `None` for any other, and then `found` is of no use.
#[inline]
pub(super) fn message<'a>(octets: &'a [u8], found: &mut Message<'a>) -> Option<()> {
    found.tag = *octets.first()?;
    let mut unread = Unread(octets).last(found.tag)?;
    if !matches!(found.tag, tag::BEGIN | tag::CONTINUE | tag::END) {
        return None;
    }
    if found.tag != tag::END {
        unread.leaf(0x48, Otid, found)?;
    }
    if found.tag != tag::BEGIN {
        unread.leaf(0x49, Dtid, found)?;
    }
    if let Some(portion) = unread.take(tag::DIALOGUE_PORTION) {
        dialogue(Unread(portion), found)?;
    }
    found.components = unread.take(tag::COMPONENT_PORTION).unwrap_or_default();
    let mut components = Unread(found.components);
    let is_few = found.components.len() <= 2 * MAX_COMPONENTS
        || components.take(tag::INVOKE).is_some() && components.0.len() < MAX_COMPONENTS;
    unread.end().filter(|()| is_few)
}

/// A bare request, or its acceptance.
#[inline(always)]
fn dialogue<'a>(portion: Unread<'a>, found: &mut Message<'a>) -> Option<()> {
    let value = Unread(portion.last(0x28)?.0.strip_prefix(&SYNTAX)?).last(0xa0)?;
    let kind = *value.0.first()?;
    let rest = value.last(kind)?.0;
    let rest = rest.strip_prefix(&PROTOCOL_VERSION).unwrap_or(rest);
    let (context, rest) = rest.strip_prefix(&CONTEXT)?.split_at_checked(7)?;
    (found.has_dialogue, found.context) = (true, Some(context));
    match kind {
        tag::DIALOGUE_REQUEST if rest.is_empty() => {}
        tag::DIALOGUE_RESPONSE if rest == ACCEPTED => found.reason = Some((UserDiagnostic, 0)),
        _ => return None,
    }
    Some(())
}

/// The request or the result of a transfer or a routing query. `None` for any other, and then
/// `found` is of no use.
#[inline]
pub(super) fn component<'a>(
    octets: &'a [u8],
    version: Option<u8>,
    found: &mut Component<'a>,
) -> Option<()> {
    found.tag = *octets.first()?;
    let mut unread = Unread(octets).last(found.tag)?;
    found.invoke_id = Some(unread.small_integer()?);
    found.parameters.is_sound = true;
    if found.tag == tag::RESULT {
        if unread.0.is_empty() {
            return Some(());
        }
        unread = unread.last(SEQUENCE)?;
    }
    let code = unread.small_integer()?.into();
    (found.code, found.fits_exactly) = (Some(code), true);
    let mut unread = unread.last(SEQUENCE)?;
    let may_be_third = version.is_none_or(|version| version >= 3);
    match (found.tag, code) {
        (tag::INVOKE, op::FORWARD | op::MT_FORWARD) => {
            if unread.starts_with(0x80) {
                unread.leaf(0x80, DaImsi, found)?;
                unread.leaf(0x84, OaSmsc, found)?;
            } else {
                unread.leaf(0x84, DaSmsc, found)?;
                unread.leaf(0x82, OaMsisdn, found)?;
            }
            unread.leaf(0x04, Tpdu, found)?;
            if code == op::FORWARD && may_be_third && unread.starts_with(0x04) {
                unread.leaf(0x04, Imsi, found)?;
            }
        }
        (tag::RESULT, op::FORWARD | op::MT_FORWARD) => {
            if may_be_third && unread.starts_with(0x04) {
                unread.leaf(0x04, Tpdu, found)?;
            }
        }
        (tag::INVOKE, op::ROUTING) => {
            unread.leaf(0x80, Msisdn, found)?;
            unread.leaf(0x81, Priority, found)?;
            unread.leaf(0x82, Smsc, found)?;
        }
        (tag::RESULT, op::ROUTING) => {
            unread.leaf(0x04, Imsi, found)?;
            unread = unread.last(0xa0)?;
            unread.leaf(0x81, Node, found)?;
        }
        _ => return None,
    }
    unread.end()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pdu::field::View;
    use crate::pdu::observer::{Faults, FieldList};

    /// Itself, then with each value in each octet.
    fn variants(text: &str) -> impl Iterator<Item = Vec<u8>> {
        let usual = hex::decode(text.replace(' ', "")).unwrap();
        let changes = (0..usual.len()).flat_map(|at| (0..=255).map(move |octet| (at, octet)));
        std::iter::once(usual.clone()).chain(changes.map(move |(at, octet)| {
            let mut octets = usual.clone();
            octets[at] = octet;
            octets
        }))
    }

    #[test]
    fn a_usual_message_is_what_the_tables_read_whichever_octet_changes() {
        for text in [
            "622d 480400000001 6b1e281c060700118605010101a011600f80020780a109060704000001001903 6c05a103020100",
            "642e 490400000001 6b262824060700118605010101a0196117a109060704000001001903a203020100a305a103020100",
            "6582000e 480101 490102 6c8105a203020100",
        ] {
            for (number, octets) in variants(text).enumerate() {
                let (mut fields, mut faults) = (FieldList::new(&octets, View::Tree), false);
                let shown = Message::parse(&octets, &mut fields);
                let judged = Message::parse(&octets, &mut Faults::new(|_, _| faults = true));
                assert_eq!(format!("{judged:?}"), format!("{shown:?}"));
                assert_eq!(faults, !fields.problems.is_empty());
                let mut quick = Message::default();
                if message(&octets, &mut quick).is_some() {
                    let walked =
                        Message::walk(&octets, &mut Faults::new(|_, text| panic!("{text}")));
                    assert_eq!(format!("{quick:?}"), format!("{walked:?}"));
                } else {
                    assert!(number > 0, "{text}");
                }
            }
        }
    }

    #[test]
    fn a_usual_component_is_what_the_tables_read_whichever_octet_changes() {
        for text in [
            "a118 020101 02012e 3010 84029121 82029143 040101 0403000101",
            "a114 020101 02012c 300c 8003000101 84029121 040104",
            "a113 020101 02012d 300b 80029143 8101ff 82029121",
            "a203 020101",
            "a20e 020101 3009 02012e 3004 04020100",
            "a215 020101 3010 02012d 300b 0403000101 a004 81029165",
        ] {
            for (number, octets) in variants(text).enumerate() {
                for version in [None, Some(1), Some(2), Some(3)] {
                    let mut quick = Component::default();
                    if component(&octets, version, &mut quick).is_some() {
                        let observer = &mut Faults::new(|_, text| panic!("{text}"));
                        let walked = Component::walk(&octets, version, true, observer);
                        assert_eq!(format!("{quick:?}"), format!("{walked:?}"));
                    } else {
                        assert!(number > 0 || version.is_some(), "{text}");
                    }
                }
            }
        }
    }
}
