//! SUA (RFC 3868), read as the SCCP messages that it stands for.

use super::parameters::Parameters;
use super::sccp::{Address, Message, Segment, Step, Unitdata, global_title};

pub(super) const SUA_CONNECTIONLESS: u8 = 7;
pub(super) const SUA_CONNECTION: u8 = 8;

const SOURCE_ADDRESS: u16 = 0x0102;
const DESTINATION_ADDRESS: u16 = 0x0103;
const SOURCE_REFERENCE: u16 = 0x0104;
const DESTINATION_REFERENCE: u16 = 0x0105;
const CAUSE: u16 = 0x0106;
const SEQUENCE_NUMBER: u16 = 0x0107;
const DATA: u16 = 0x010b;
const SEGMENTATION: u16 = 0x0117;
const GLOBAL_TITLE: u16 = 0x8001;
const POINT_CODE: u16 = 0x8002;
const SUBSYSTEM: u16 = 0x8003;

pub(super) fn parse(class: u8, kind: u8, body: &[u8]) -> Option<Message<'_>> {
    let data = find(body, DATA).unwrap_or_default();
    let has_more = number(body, SEQUENCE_NUMBER).is_some_and(|value| value & 0x100 != 0);
    let cause = || number(body, CAUSE).unwrap_or_default() as u8;
    let step = match (class, kind) {
        (SUA_CONNECTIONLESS, 1 | 2) => {
            return Some(Message::Unitdata(Unitdata {
                called: address(body, DESTINATION_ADDRESS),
                calling: address(body, SOURCE_ADDRESS),
                segment: find(body, SEGMENTATION).and_then(Segment::parse),
                returned: (kind == 2).then(|| number(body, CAUSE).unwrap_or(7) as u8),
                data,
            }));
        }
        (SUA_CONNECTION, 1) => {
            return Some(Message::Request {
                source: number(body, SOURCE_REFERENCE)?,
                called: address(body, DESTINATION_ADDRESS),
                calling: address(body, SOURCE_ADDRESS),
                data,
            });
        }
        (SUA_CONNECTION, 2) => Step::Confirm,
        (SUA_CONNECTION, 3) => Step::Refuse(cause()),
        (SUA_CONNECTION, 4) => Step::Release(cause()),
        (SUA_CONNECTION, 5) => Step::ReleaseComplete,
        (SUA_CONNECTION, 8) if has_more => Step::DataPart,
        (SUA_CONNECTION, 8) => Step::Data,
        (SUA_CONNECTION, 11) => Step::InactivityTest,
        _ => return Some(Message::Other),
    };
    Some(Message::Connected {
        step,
        destination: number(body, DESTINATION_REFERENCE)?,
        source: number(body, SOURCE_REFERENCE),
        data,
    })
}

fn find(parameters: &[u8], wanted: u16) -> Option<&[u8]> {
    Parameters(parameters).find_map(|(tag, value)| (tag == wanted).then_some(value))
}

fn number(parameters: &[u8], tag: u16) -> Option<u32> {
    Some(u32::from_be_bytes(*find(parameters, tag)?.first_chunk()?))
}

/// Two indicators, then parameters of its own.
fn address(body: &[u8], tag: u16) -> Address {
    let parts = find(body, tag)
        .and_then(|value| value.get(4..))
        .unwrap_or_default();
    Address {
        point_code: number(parts, POINT_CODE),
        ssn: number(parts, SUBSYSTEM).map(|ssn| ssn as u8),
        global_title: find(parts, GLOBAL_TITLE).and_then(|title| {
            let count = usize::from(*title.get(4)?);
            global_title(title.get(8..8 + count.div_ceil(2))?, count % 2 == 1)
        }),
    }
}
