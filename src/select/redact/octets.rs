//! A PDU with aliases for its addresses and filler for its text, of the same length and layout.

use super::aliases::Aliases;
use crate::Severity;
use crate::pdu::Address;
use crate::pdu::address::FILLER;
use crate::pdu::alphabet;
use crate::pdu::field::{Value, View};
use crate::pdu::observer::{FieldList, offset};
use crate::pdu::stack::{Reading, Stack};
use crate::pdu::tp::UserData;

/// The same in GSM 7-bit, with or without a national table, and as the low octet in UCS-2.
const FILL: u8 = b'x';

impl Aliases {
    /// Starts from zeros and copies what is known to be harmless, so nothing unread survives.
    pub(super) fn pdu(&mut self, original: &[u8], reading: Reading) -> Vec<u8> {
        let mut fields = FieldList::new(original, View::Tree);
        Stack::read(original, reading, &mut fields);
        let mut redacted = vec![0; original.len()];
        let mut put = |part: &[u8], octets: &[u8]| {
            let place = redacted[offset(original, part)..]
                .iter_mut()
                .take(part.len());
            place.zip(octets).for_each(|(place, &octet)| *place = octet);
        };
        for (index, item) in fields.items.iter().enumerate() {
            let next = fields.items.get(index + 1);
            let has_parts = next.is_some_and(|next| next.depth > item.depth);
            match item.value {
                Value::Address(address) => put(address.value, &self.address(address)),
                Value::Text(data) => put(data.payload(), &filler(data)),
                Value::None => {}
                _ if has_parts || item.field.personal => {}
                _ => put(item.octets, item.octets),
            }
        }
        redacted.truncate(trusted(&fields));
        redacted
    }

    fn address(&mut self, address: Address<'_>) -> Vec<u8> {
        let alias = self.alias(&address.to_string());
        let mut octets = Vec::new();
        if address.is_alphanumeric() {
            let septets: Vec<u8> = alias.bytes().chain([b' '; 11]).collect();
            let room = (address.half_octets * 4 / 7).min(septets.len());
            alphabet::pack(&septets[..room], &mut octets);
        } else {
            let mut halves = alias.bytes().map(|digit| (digit & 0x0f) % 10);
            for _ in address.value {
                let [low, high] = [(); 2].map(|()| halves.next().unwrap_or(FILLER));
                octets.push(high << 4 | low);
            }
        }
        octets
    }
}

/// How many octets are surely the fields that they seem to be.
///
/// After a fault, any field may hold a piece of a number or of the text. A wrong length of an
/// address shows only later in its layer, so the octets between the two are in doubt as well.
fn trusted(fields: &FieldList<'_>) -> usize {
    let faults = (fields.problems.iter()).filter(|problem| problem.severity > Severity::Note);
    let limits = faults.map(|problem| {
        let layer = problem.field.split('.').next();
        let address = fields.items.iter().find(|item| {
            matches!(item.value, Value::Address(_)) && item.field.path.split('.').next() == layer
        });
        let end = address.map(|item| offset(fields.whole, item.octets) + item.octets.len());
        end.unwrap_or(usize::MAX).min(problem.offset + 1)
    });
    limits.min().unwrap_or(usize::MAX)
}

/// What follows the header.
fn filler(data: UserData<'_>) -> Vec<u8> {
    if !data.dcs.counts_septets() {
        return [0, FILL].repeat(data.payload().len() / 2);
    }
    let header = data.octets.len() - data.payload().len();
    let septets = usize::from(data.length).saturating_sub(alphabet::septets_in(header));
    let mut octets = vec![0; header];
    alphabet::pack(&vec![FILL; septets], &mut octets);
    octets.split_off(header)
}
