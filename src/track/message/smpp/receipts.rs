//! Finds the submit that a receipt is for (SMPP 3.4 2.11, 5.2.23).

use super::index::{Index, Key, MessageId};
use super::message::{AppMessage, FinalReceipt, Part, Sent, party};
use crate::base::terms::{Blame, Kind, Outcome};
use crate::base::time::Time;
use crate::pdu::smpp::Verdict;
use crate::track::recorder::{Claim, Recorder};
use crate::{Rule, Severity};

/// A shorter id can be the same by chance, so it needs the addresses to agree.
const TELLING_ID: usize = 6;

/// Without its case and its leading zeros.
pub(super) fn plain(id: &str) -> String {
    id.trim()
        .trim_start_matches("0x")
        .trim_start_matches('0')
        .to_ascii_lowercase()
}

/// What the id in a receipt may have been in the answer, with the difference in words.
fn forms(id: &str) -> impl Iterator<Item = (String, &'static str)> + use<> {
    let same = plain(id);
    let in_hex = same
        .parse::<u128>()
        .ok()
        .map(|number| format!("{number:x}"));
    let in_decimal = u128::from_str_radix(&same, 16)
        .ok()
        .map(|number| number.to_string());
    let forms = [
        (Some(same), "padding or case"),
        (in_hex, "decimal for hex"),
        (in_decimal, "hex for decimal"),
    ];
    forms
        .into_iter()
        .filter_map(|(form, difference)| Some((form?, difference)))
}

/// A part of a submit, and how its id differs from that of the receipt.
#[derive(Clone, Copy)]
pub(super) struct Found {
    pub message: MessageId,
    part: usize,
    difference: Option<&'static str>,
}

pub(super) fn by_id(index: &Index, receipt: &Sent) -> Option<Found> {
    let ids = || receipt.says.ids.iter().flatten();
    // Some centres do not mirror the addresses.
    let phones = receipt
        .parties()
        .into_iter()
        .flatten()
        .map(Some)
        .chain([None]);
    let mut searches =
        phones.flat_map(|phone| ids().flat_map(move |id| forms(id).map(move |form| (phone, form))));
    searches.find_map(|(phone, (form, difference))| {
        let has_id = |part: &Part| {
            part.sent.says.ids[0]
                .as_deref()
                .is_some_and(|id| plain(id) == form)
        };
        let is_earlier = |part: &Part| part.sent.request.frame <= receipt.request.frame;
        let mut parts: Vec<_> = (index.oldest(Key::Id(&form, phone)))
            .flat_map(|(id, message)| {
                message
                    .parts
                    .iter()
                    .enumerate()
                    .map(move |(place, part)| (id, place, part))
            })
            .filter(|(.., part)| has_id(part) && is_earlier(part))
            .collect();
        let is_telling = |part: &Part| {
            form.len() >= TELLING_ID || receipt.says.from.is_none() || part.sent.says.is_for_many
        };
        if phone.is_none() && !matches!(parts[..], [(.., part)] if is_telling(part)) {
            return None;
        }
        // A centre may give every message one id.
        parts.sort_by_key(|(.., part)| part.receipt.is_some());
        let &(message, place, part) = parts.first()?;
        let is_exact = ids().any(|id| Some(id) == part.sent.says.ids[0].as_ref());
        Some(Found {
            message,
            part: place,
            difference: (!is_exact).then_some(difference),
        })
    })
}

/// Whether a receipt's submit date, in a time zone that is not known, can be this time.
fn is_submit_date(date: &str, time: Time) -> bool {
    let digits = if date.len() == 14 {
        date.get(2..12)
    } else {
        date.get(..10)
    };
    let Some(Ok(date)) = digits.map(|digits| jiff::civil::DateTime::strptime("%y%m%d%H%M", digits))
    else {
        return true;
    };
    let seconds = date
        .duration_since(jiff::civil::date(1970, 1, 1).at(0, 0, 0, 0))
        .as_secs();
    let minutes = seconds / 60 - time.0.div_euclid(60_000_000_000);
    minutes.abs() <= 14 * 60 && matches!(minutes.rem_euclid(15), 0 | 1 | 14)
}

/// Judges a receipt whose id fits nothing. It belongs to a submit whose answer was not seen, if
/// its addresses and its time fit only one.
pub(super) fn without_id(
    index: &mut Index,
    receipt: &Sent,
    recorder: &mut Recorder,
) -> Option<Found> {
    let [phone, application] = receipt.parties();
    let date = receipt
        .says
        .receipt
        .as_ref()
        .and_then(|says| says.submit_date.as_deref());
    let fits = |part: &Part| {
        part.receipt.is_none()
            && party(part.sent.says.from.as_deref()).is_none_or(|own| Some(own) == application)
            && date.is_none_or(|date| is_submit_date(date, part.sent.request.time))
    };
    let submits = phone
        .into_iter()
        .flat_map(|phone| index.newest(Key::Phone(Kind::Submit, phone), receipt.leg.id));
    let submits: Vec<_> = submits
        .filter_map(|(id, message)| Some((id, message, message.parts.iter().position(fits)?)))
        .collect();
    let has_no_answer =
        |message: &AppMessage, part: usize| message.parts[part].sent.leg.answer_time.is_none();
    let id = receipt
        .says
        .ids
        .iter()
        .flatten()
        .next()
        .map_or("no id".into(), |id| format!("the id \"{id}\""));
    let (text, stray_of) = match submits[..] {
        [(message, own, part)] if has_no_answer(own, part) => {
            return Some(Found {
                message,
                part,
                difference: None,
            });
        }
        [(message, own, part), ..]
            if !submits
                .iter()
                .any(|&(_, own, part)| has_no_answer(own, part)) =>
        {
            let sent = &own.parts[part].sent;
            let fate = match &sent.says.ids[0] {
                _ if sent.leg.outcome == Outcome::Rejected => "was refused".into(),
                Some(given) => format!("got the id \"{given}\""),
                None => "got no id".into(),
            };
            let frame = sent.request.frame;
            let text = format!(
                "the receipt has {id}, which the application was never given: the submit with its addresses in frame {frame} {fate}"
            );
            (
                text,
                Some(message).filter(|_| !recorder.gap_after(sent.conversation.path, 0)),
            )
        }
        _ => (
            format!("the receipt has {id}, and the trace shows no submit with it"),
            None,
        ),
    };
    let claim = Claim::new(Rule::SMPP_RECEIPT_UNMATCHED, receipt.request, text);
    let claim = match stray_of.and_then(|message| index.grow(message, 0)) {
        Some(message) => {
            message.excuses_receipt = true;
            claim
                .blame(Blame::ServiceCentre)
                .expected("the message_id of the submit_sm_resp")
        }
        None => claim.severity(Severity::Note),
    };
    recorder.raise_apart(&receipt.conversation, Some(receipt.leg.id), claim);
    None
}

/// Adds a receipt to its message.
pub(super) fn attach(index: &mut Index, found: Found, mut receipt: Sent, recorder: &mut Recorder) {
    let Some(message) = index.grow(found.message, size_of::<FinalReceipt>()) else {
        return;
    };
    let part = &mut message.parts[found.part];
    let (at, submit) = (receipt.request, &part.sent);
    let given = submit.says.ids[0].as_deref().unwrap_or_default();
    let mut raise =
        |claim| recorder.raise_apart(&receipt.conversation, Some(receipt.leg.id), claim);
    if receipt.leg.kind != Kind::Receipt {
        let text = format!(
            "receipted_message_id names the submit in frame {}, but esm_class says that this is a message from a phone",
            submit.request.frame
        );
        raise(Claim::new(Rule::SMPP_RECEIPT_NOT_MARKED, at, text).blame(Blame::ServiceCentre));
    }
    if submit.leg.answer_time.is_some() && at.frame < submit.leg.frame {
        let text = format!(
            "the receipt comes before the answer in frame {} that gives its id \"{given}\", so an application is likely to drop it",
            submit.leg.frame
        );
        raise(Claim::new(Rule::SMPP_RECEIPT_NOTE, at, text));
    }
    if let (Some(difference), Some(id)) =
        (found.difference, receipt.says.ids.iter().flatten().next())
    {
        let text = format!(
            "the receipt has the id \"{id}\" where frame {} gave \"{given}\" ({difference}), so an application that compares strings loses it",
            submit.leg.frame
        );
        raise(Claim::new(Rule::SMPP_RECEIPT_NOTE, at, text));
    }
    // Of the recipients of submit_multi, one that failed counts.
    let has_failed = submit.says.is_for_many
        && part
            .receipt
            .as_ref()
            .is_some_and(|old| old.verdict == Verdict::Failed);
    if let Some(says) = receipt.says.receipt.take()
        && let verdict @ (Verdict::Delivered | Verdict::Failed) = Verdict::of(&says.state)
        && !has_failed
    {
        let (transfer, conversation) = (receipt.leg.id, receipt.conversation);
        part.receipt = Some(Box::new(FinalReceipt {
            verdict,
            says,
            transfer,
            at,
            conversation,
        }));
    }
    message.legs.push(receipt.leg);
    message.last = message.last.max(recorder.now);
    message.expects_more_receipts =
        receipt.leg.outcome != Outcome::Acked || message.head().says.is_for_many;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::time::Span;

    #[test]
    fn an_id_is_looked_for_in_both_bases_and_without_padding() {
        let all = |id| forms(id).map(|(form, _)| form).collect::<Vec<_>>();
        assert_eq!(all("0000000255"), ["255", "ff", "597"]);
        assert_eq!(all("00FF"), ["ff", "255"]);
        assert_eq!(all("Ab-12"), ["ab-12"]);
    }

    #[test]
    fn a_submit_date_may_be_in_any_time_zone() {
        let time = Time(0) + Span::seconds(1_709_625_600 + 7 * 60);
        for (date, fits) in [
            ("2403050807", true),
            ("240305133700", true),
            ("20240304220700", true),
            ("2403050812", false),
            ("2403030807", false),
        ] {
            assert_eq!(is_submit_date(date, time), fits, "{date}");
        }
    }
}
