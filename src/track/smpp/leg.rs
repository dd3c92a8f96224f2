//! What an SMPP transfer says, read once.

use crate::base::digest::digest;
use crate::pdu::alphabet::{Charset, Coded};
use crate::pdu::smpp::{Command, Pdu, Receipt, UserData};
use crate::pdu::tp::Concatenation;

#[derive(Clone, Debug, Default)]
pub(crate) struct SmppLeg {
    /// Digits without `+`, or a name.
    pub from: Option<String>,
    /// `None` for submit_multi too.
    pub to: Option<String>,
    pub text: Option<String>,
    /// The status of a refusal.
    pub status: Option<u32>,
    /// What the centre answered a submit with; in a receipt, the ids that it names.
    pub ids: [Option<String>; 2],
    pub(in crate::track) is_for_many: bool,
    pub(in crate::track) registered_delivery: u8,
    pub(in crate::track) concatenation: Option<Concatenation>,
    /// The same for a message and its repeats.
    pub(in crate::track) digest: u64,
    pub(in crate::track) receipt: Option<ReceiptSummary>,
    pub(in crate::track) data: Data,
}

#[derive(Clone, Debug)]
pub(in crate::track) struct ReceiptSummary {
    pub state: String,
    pub error: Option<String>,
    pub submit_date: Option<String>,
}

/// User data that owns its octets.
#[derive(Clone, Debug, Default)]
pub(in crate::track) struct Data {
    octets: Box<[u8]>,
    coding: UserData<'static>,
}

impl Data {
    pub fn get(&self) -> UserData<'_> {
        UserData {
            octets: &self.octets,
            ..self.coding
        }
    }
}

pub(super) fn string(octets: &[u8]) -> Option<String> {
    (!octets.is_empty()).then(|| Coded::new(octets, Charset::Latin1).text())
}

pub(super) fn address(octets: &[u8]) -> Option<String> {
    match octets {
        [b'+', digits @ ..] if digits.iter().all(u8::is_ascii_digit) => string(digits),
        _ => string(octets),
    }
}

impl SmppLeg {
    /// `is_from_centre` tells the two uses of data_sm apart.
    pub(super) fn of(pdu: &Pdu<'_>, receipt: Option<Receipt<'_>>, is_from_centre: bool) -> Self {
        let data = pdu.user_data.unwrap_or_default();
        let text = |coded: Option<Coded<'_>>| coded.map(|coded| coded.text());
        // A message can name a submit without any mark of a receipt.
        let named = receipt.or_else(|| {
            pdu.receipted_id
                .filter(|_| is_from_centre)
                .map(|_| pdu.as_receipt())
        });
        Self {
            from: address(pdu.source),
            to: address(pdu.destination),
            text: text(
                receipt
                    .and_then(|receipt| receipt.text)
                    .or_else(|| pdu.user_data?.coded()),
            ),
            status: None,
            ids: named
                .map(|receipt| receipt.ids.map(text))
                .unwrap_or_default(),
            is_for_many: pdu.command == Command::SUBMIT_MULTI,
            registered_delivery: pdu.registered_delivery,
            concatenation: pdu.concatenation().filter(Concatenation::is_valid),
            digest: digest((
                pdu.source,
                pdu.destination,
                &pdu.destinations[..],
                data.octets,
                pdu.sar,
                pdu.receipted_id,
            )),
            receipt: named.map(|receipt| ReceiptSummary {
                state: receipt.state().unwrap_or_default().into_owned(),
                error: text(receipt.error),
                submit_date: text(receipt.submitted),
            }),
            data: Data {
                octets: if receipt.is_some() {
                    Box::default()
                } else {
                    data.octets.into()
                },
                coding: UserData {
                    octets: &[],
                    data_coding: data.data_coding,
                    has_header: data.has_header,
                    default: data.default,
                },
            },
        }
    }
}
