//! The dialogue portions that nearly every dialogue has: a bare request, and its acceptance. They
//! hold half of all elements, so knowing them by sight halves the time for a MAP message.

pub(super) struct UsualDialogue<'a> {
    pub context: &'a [u8],
    pub is_acceptance: bool,
}

/// The identifier of the dialogue's abstract syntax, and the tag of what follows.
const SYNTAX: [u8; 10] = [0x06, 7, 0x00, 0x11, 0x86, 0x05, 1, 1, 1, 0xa0];
const PROTOCOL_VERSION: [u8; 4] = [0x80, 2, 0x07, 0x80];
const CONTEXT: [u8; 4] = [0xa1, 9, 0x06, 7];
/// The result "accepted", with the user's diagnostic "null".
const ACCEPTED: [u8; 12] = [0xa2, 3, 0x02, 1, 0, 0xa3, 5, 0xa1, 3, 0x02, 1, 0];

impl<'a> UsualDialogue<'a> {
    #[inline]
    pub fn parse(portion: &'a [u8]) -> Option<Self> {
        let external = after_length(portion.strip_prefix(&[0x28])?)?;
        let (&tag, rest) = after_length(external.strip_prefix(&SYNTAX)?)?.split_first()?;
        let rest = after_length(rest)?;
        let rest = rest.strip_prefix(&PROTOCOL_VERSION).unwrap_or(rest);
        let (context, rest) = rest.strip_prefix(&CONTEXT)?.split_at_checked(7)?;
        let is_acceptance = tag == super::tag::DIALOGUE_RESPONSE && rest == ACCEPTED;
        (is_acceptance || tag == super::tag::DIALOGUE_REQUEST && rest.is_empty()).then_some(Self {
            context,
            is_acceptance,
        })
    }
}

/// What follows a length octet that counts all of it.
#[inline]
fn after_length(octets: &[u8]) -> Option<&[u8]> {
    let (&length, rest) = octets.split_first()?;
    (usize::from(length) == rest.len()).then_some(rest)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pdu::field::View;
    use crate::pdu::map::Message;
    use crate::pdu::observer::{Faults, FieldList};

    #[test]
    fn the_short_cut_reads_what_the_tables_read_whichever_octet_changes() {
        for text in [
            "62264804000000016b1e281c060700118605010101a011600f80020780a109060704000001001903",
            "642e4904000000016b262824060700118605010101a0196117a109060704000001001903a203020100a305a103020100",
        ] {
            let usual = hex::decode(text).unwrap();
            assert!(UsualDialogue::parse(&usual[10..]).is_some());
            for (at, octet) in
                (0..usual.len()).flat_map(|at| (0..=255).map(move |octet| (at, octet)))
            {
                let mut octets = usual.clone();
                octets[at] = octet;
                let (mut fields, mut faults) = (FieldList::new(&octets, View::Tree), false);
                let walked = Message::parse(&octets, &mut fields);
                let quick = Message::parse(&octets, &mut Faults::new(|_, _| faults = true));
                assert_eq!(format!("{quick:?}"), format!("{walked:?}"));
                assert_eq!(faults, !fields.problems.is_empty());
            }
        }
    }
}
