//! What the rules across transfers need of a TPDU, small enough to keep.

use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::pdu::Address;
use crate::pdu::tp::{Body, Concatenation, Timestamp, Tpdu};

/// Numbers are compared by this many final digits, which their national and international forms share.
const SIGNIFICANT_DIGITS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Purpose {
    Submit,
    Command,
    Deliver,
    StatusReport,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct TpduSummary {
    pub purpose: Purpose,
    /// TP-DA, TP-OA or TP-RA, comparable with [`party_of`] a number.
    pub party: u64,
    /// A digest of the user data, which stays the same from submit to deliver.
    pub data: u64,
    pub timestamp: Option<Timestamp>,
    pub concatenation: Option<Concatenation>,
    pub mr: u8,
    pub status: u8,
    pub rejects_duplicates: bool,
    pub wants_report: bool,
    pub more_messages: bool,
}

impl TpduSummary {
    pub fn of(tpdu: &Tpdu) -> Option<Self> {
        let user_data = tpdu.user_data();
        let common = Self {
            purpose: Purpose::Submit,
            party: party(&tpdu.address()?),
            data: user_data.map_or(0, |data| digest((data.length, data.octets))),
            timestamp: None,
            concatenation: user_data
                .and_then(|data| data.concatenation())
                .filter(Concatenation::is_valid),
            mr: tpdu.reference().unwrap_or_default(),
            status: 0,
            rejects_duplicates: false,
            wants_report: false,
            more_messages: false,
        };
        Some(match tpdu.body {
            Body::Submit(submit) => Self {
                rejects_duplicates: submit.reject_duplicates,
                wants_report: submit.status_report,
                ..common
            },
            Body::Command(command) => Self {
                purpose: Purpose::Command,
                data: digest((command.command_type, command.message_number, command.data)),
                wants_report: command.status_report,
                ..common
            },
            Body::Deliver(deliver) => Self {
                purpose: Purpose::Deliver,
                timestamp: Some(deliver.timestamp),
                more_messages: deliver.more_messages,
                ..common
            },
            Body::StatusReport(report) => Self {
                purpose: Purpose::StatusReport,
                timestamp: Some(report.timestamp),
                concatenation: None,
                status: report.status,
                more_messages: report.more_messages,
                ..common
            },
            Body::DeliverReport(_) | Body::SubmitReport(_) => return None,
        })
    }

    /// The same for a submit and its repeats.
    pub fn content(&self) -> u64 {
        digest((self.purpose, self.party, self.data))
    }

    /// The same for every attempt to deliver one message.
    pub fn delivery(&self) -> u64 {
        digest((
            self.content(),
            self.timestamp.map(|timestamp| timestamp.0),
            self.status,
        ))
    }
}

/// The last digits of a number as [`party_of`] packs them, or a digest of a name.
fn party(address: &Address) -> u64 {
    if address.is_alphanumeric() {
        return digest(address.value);
    }
    let count = address.half_octets.min(2 * address.value.len());
    let octets = &address.value[..count.div_ceil(2)];
    let pack = |packed: u64, octet: &u8| packed << 8 | u64::from(octet.rotate_left(4));
    let packed = match octets.last_chunk::<5>() {
        Some(last) => last.iter().fold(0, pack),
        None => octets.iter().fold(u64::MAX, pack),
    };
    packed >> (count % 2 * 4) & ((1 << (4 * SIGNIFICANT_DIGITS)) - 1)
}

/// What a number has in common with its other forms.
pub(super) fn party_of(number: Digits) -> u64 {
    number.last(SIGNIFICANT_DIGITS)
}
