//! Delivery receipts. Appendix B only gives an example of their text, so each centre has a dialect.

use std::borrow::Cow;

use super::user_data::{UserData, narrow_charset};
use super::{codes, field};
use crate::pdu::alphabet::{Charset, Coded};
use crate::pdu::field::Value;
use crate::pdu::observer::Observer;

/// What a receipt says has become of its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Verdict {
    Delivered,
    Failed,
    /// It is on its way, or the state is one of the vendor's own.
    Open,
}

impl Verdict {
    pub fn of(state: &str) -> Self {
        let starts = |words: &[&str]| {
            (words.iter()).any(|word| {
                state
                    .get(..word.len())
                    .is_some_and(|start| start.eq_ignore_ascii_case(word))
            })
        };
        if starts(&["DELIVRD", "DELIVERED"]) {
            Self::Delivered
        } else if starts(&["UNDELIV", "EXPIRED", "REJECT", "DELETED", "FAILED"]) {
            Self::Failed
        } else {
            Self::Open
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Receipt<'a> {
    /// The whole text, in the alphabet that it really has.
    pub text: Option<Coded<'a>>,
    /// From receipted_message_id, then from the text. A centre may write one in hex and the other
    /// in decimal.
    pub ids: [Option<Coded<'a>>; 2],
    pub stat: Option<Coded<'a>>,
    /// message_state.
    pub state: Option<&'static str>,
    pub error: Option<Coded<'a>>,
    pub submitted: Option<Coded<'a>>,
    done: Option<Coded<'a>>,
}

/// Where `key` and its colon end, if they stand as a word of their own.
fn after_key(text: &[u8], key: &str) -> Option<usize> {
    let is_key = |&colon: &usize| {
        colon.checked_sub(key.len()).is_some_and(|start| {
            text[start..colon].eq_ignore_ascii_case(key.as_bytes())
                && text[..start]
                    .last()
                    .is_none_or(|before| !before.is_ascii_alphanumeric() && *before != b'_')
        })
    };
    memchr::memchr_iter(b':', text)
        .find(is_key)
        .map(|colon| colon + 1)
}

impl<'a> Receipt<'a> {
    pub(super) fn read(data: UserData<'a>, id: Option<&'a [u8]>, state: Option<u8>) -> Self {
        let octets = data.payload();
        // The fields are often in ASCII whatever data_coding says, which is that of the message.
        let (charset, width, narrowed) = match octets {
            [0, _, 0, ..] => {
                let pairs = octets.as_chunks::<2>().0.iter();
                (
                    Charset::Ucs2,
                    2,
                    pairs
                        .map(|&[high, low]| if high == 0 { low } else { b'?' })
                        .collect(),
                )
            }
            _ => (
                narrow_charset(octets, Charset::Ascii),
                1,
                Cow::Borrowed(octets),
            ),
        };
        // The quoted message may look like fields.
        let fields = &narrowed[..after_key(&narrowed, "text").unwrap_or(narrowed.len())];
        let value = |keys: &[&str]| {
            let mut start = keys.iter().find_map(|key| after_key(fields, key))?;
            start += usize::from(fields.get(start) == Some(&b' '));
            let is_in_value =
                |octet: &&u8| !matches!(octet, b' ' | b'\0' | b'\r' | b'\n' | b'\t' | b',' | b';');
            let end = start + fields[start..].iter().take_while(is_in_value).count();
            let is_next_key = fields[start - 1] == b' ' && fields[start..end].contains(&b':');
            (end > start && !is_next_key)
                .then(|| Coded::new(&octets[start * width..end * width], charset))
        };
        let id = id.filter(|id| !id.is_empty());
        Self {
            text: Some(data.coded_as(charset)).filter(|_| {
                after_key(fields, "id")
                    .or(after_key(fields, "stat"))
                    .is_some()
            }),
            ids: [id.map(|id| Coded::new(id, Charset::Latin1)), value(&["id"])],
            stat: value(&["stat", "status"]),
            state: state.and_then(codes::state_name),
            error: value(&["err", "error"]),
            submitted: value(&["submit date", "submit_date", "submitdate"]),
            done: value(&["done date", "done_date", "donedate"]),
        }
    }

    /// Whether its text alone shows that it is a receipt.
    pub fn has_usual_text(&self) -> bool {
        self.ids[1].is_some() && self.stat.is_some()
    }

    /// The state as the text gives it, or else as the TLV does.
    pub fn state(&self) -> Option<Cow<'static, str>> {
        (self.stat.map(|stat| stat.text().into())).or(self.state.map(Cow::Borrowed))
    }

    /// The states in the text and in the TLV, if one says delivered and the other does not.
    pub(super) fn disagreement(&self) -> Option<(String, &'static str)> {
        let (stat, state) = (self.stat?.text(), self.state?);
        let verdicts = [Verdict::of(&stat), Verdict::of(state)];
        (verdicts[0] != verdicts[1] && !verdicts.contains(&Verdict::Open)).then_some((stat, state))
    }

    pub(super) fn show(&self, at: &'a [u8], to: &mut impl Observer<'a>) {
        let word = |coded: Option<Coded<'a>>| coded.map(|coded| Value::String(coded.text()));
        let values = [
            (&field::RECEIPT_ID, word(self.ids[0].or(self.ids[1]))),
            (
                &field::RECEIPT_STAT,
                word(self.stat).or(self.state.map(Value::Word)),
            ),
            (&field::RECEIPT_ERROR, word(self.error)),
            (&field::RECEIPT_SUBMITTED, word(self.submitted)),
            (&field::RECEIPT_DONE, word(self.done)),
        ];
        to.open(&field::RECEIPT, at, Value::None);
        for (field, value) in values {
            value
                .into_iter()
                .for_each(|value| to.field(field, at, value));
        }
        to.close(&field::RECEIPT);
    }
}
