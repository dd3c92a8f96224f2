//! What one PDU says, and the rules that its fields show together.

use smallvec::SmallVec;

use super::command::Command;
use super::field;
use super::receipt::Receipt;
use super::user_data::UserData;
use crate::Rule;
use crate::pdu::alphabet::Coded;
use crate::pdu::observer::Observer;
use crate::pdu::tp::Concatenation;

/// A PDU, as far as it could be read. Strings are without their final zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Pdu<'a> {
    pub command: Command,
    pub status: u32,
    pub sequence: u32,
    pub system_id: &'a [u8],
    pub password: &'a [u8],
    /// interface_version, or sc_interface_version.
    pub version: Option<u8>,
    pub source: &'a [u8],
    pub destination: &'a [u8],
    /// The addresses of submit_multi, or those that its answer refuses, with their statuses.
    pub destinations: SmallVec<[(&'a [u8], u32); 1]>,
    pub message_id: &'a [u8],
    pub esm_class: u8,
    pub registered_delivery: u8,
    pub is_scheduled: bool,
    pub short_message: Option<&'a [u8]>,
    /// short_message, or else message_payload.
    pub user_data: Option<UserData<'a>>,
    /// The reference, the total and the part.
    pub sar: [Option<u32>; 3],
    pub receipted_id: Option<&'a [u8]>,
    pub state: Option<u8>,
    /// It was read to its end.
    pub is_whole: bool,
}

/// The bits of esm_class (5.2.12).
pub(crate) mod class {
    pub const TYPE: u8 = 0x3c;
    pub const RECEIPT: u8 = 0x04;
    pub const NOTIFICATION: u8 = 0x20;
    pub const UDHI: u8 = 0x40;
}

impl<'a> Pdu<'a> {
    fn may_be_receipt(&self) -> bool {
        matches!(self.command, Command::DELIVER | Command::DATA)
    }

    pub fn is_marked_as_receipt(&self) -> bool {
        self.may_be_receipt()
            && matches!(
                self.esm_class & class::TYPE,
                class::RECEIPT | class::NOTIFICATION
            )
    }

    /// What it says if it is read as a receipt, whatever esm_class says.
    pub fn as_receipt(&self) -> Receipt<'a> {
        Receipt::read(
            self.user_data.unwrap_or_default(),
            self.receipted_id,
            self.state,
        )
    }

    /// The receipt, if esm_class or the text shows that it is one.
    pub fn receipt(&self) -> Option<Receipt<'a>> {
        // Each field of its text has a colon.
        let has_fields = |data: UserData<'_>| data.octets.contains(&b':');
        let is_likely = self.is_marked_as_receipt()
            || self.may_be_receipt() && self.user_data.is_some_and(has_fields);
        let receipt = is_likely.then(|| self.as_receipt())?;
        (self.is_marked_as_receipt() || receipt.has_usual_text()).then_some(receipt)
    }

    pub fn text(&self) -> Option<Coded<'a>> {
        (self.receipt().and_then(|receipt| receipt.text)).or_else(|| self.user_data?.coded())
    }

    /// Its place in a longer message, by its header or its TLVs. It may be an impossible one.
    pub fn concatenation(&self) -> Option<Concatenation> {
        let in_header = self
            .user_data
            .and_then(|data| data.header()?.concatenation());
        in_header.or_else(|| {
            Some(Concatenation {
                reference: self.sar[0]? as u16,
                total: self.sar[1]? as u8,
                part: self.sar[2]? as u8,
            })
        })
    }

    /// `at` is its body.
    pub(super) fn judge(&self, at: &'a [u8], to: &mut impl Observer<'a>) {
        let receipt = self.receipt();
        if let Some(data) = self.user_data.filter(|_| receipt.is_none()) {
            data.judge_header(to);
            data.judge_coding(to);
        }
        if let Some(fault) = self.bad_segments() {
            to.raise(
                Rule::SMPP_BAD_SEGMENTS,
                &field::TLVS,
                at,
                format_args!("{fault}"),
            );
        }
        let Some(receipt) = receipt else { return };
        if self.esm_class & class::TYPE == 0 {
            let text = format_args!(
                "the text is that of a receipt, but esm_class is {:#04x}, so the application will take it for a message from a phone",
                self.esm_class
            );
            to.raise(Rule::SMPP_RECEIPT_NOT_MARKED, &field::ESM_CLASS, at, text);
        }
        if let Some((stat, state)) = receipt.disagreement() {
            let text = format_args!(
                "the text of the receipt says {stat}, but its message_state says {state}"
            );
            to.raise(
                Rule::SMPP_RECEIPT_CONTRADICTED,
                &field::RECEIPT_STAT,
                at,
                text,
            );
        }
    }

    fn bad_segments(&self) -> Option<String> {
        let in_header = self
            .user_data
            .and_then(|data| data.header()?.concatenation());
        match (self.sar.iter().flatten().count(), self.concatenation()) {
            (count @ (1 | 2), _) => Some(format!(
                "it has {count} of the three SAR TLVs, so the receiver ignores them"
            )),
            (3, _) if self.esm_class & class::UDHI != 0 => Some(match in_header {
                Some(_) => "it numbers its part twice, in SAR TLVs and in a header".into(),
                None => "it has SAR TLVs together with the UDHI bit of esm_class".into(),
            }),
            (_, Some(Concatenation { part, total, .. })) if !(1..=total).contains(&part) => Some(
                format!("part {part} of {total} cannot be: parts count from 1 to the total"),
            ),
            _ => None,
        }
    }
}
