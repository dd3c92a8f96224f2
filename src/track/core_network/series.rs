//! The MT requests of one MAP dialogue. Only the first names the subscriber and the centre, and each
//! announces the next and waits for its own answer.

use super::facts::Facts;
use super::incoming::Incoming;
use super::invocation::{Answer, Invocation, Request};
use super::requests::addresses;
use crate::base::digits::Digits;
use crate::event::{Envelope, Role};
use crate::pdu::map::{Key, Operation, Parameters};
use crate::track::recorder::{Claim, Recorder};
use crate::track::trust::Order;
use crate::{Rule, Severity};

/// What the requests have said so far.
pub(super) struct MtSeries {
    pub imsi: Option<Digits>,
    lmsi: Option<[u8; 4]>,
    service_centre: Option<Digits>,
    last_frame: u64,
    announces_more: bool,
    /// The error that answered the last one.
    error: Option<&'static str>,
}

impl MtSeries {
    pub fn answered(&mut self, request: &Request, answer: &Answer) {
        if self.last_frame == request.at.frame {
            self.error = (!answer.is_success).then_some(answer.name);
        }
    }
}

/// Judges a request, and gives its transfer the identities that the first one named.
pub(super) fn follow(
    series: &mut Option<MtSeries>,
    dialogue: &Facts,
    invocation: &mut Invocation,
    fields: &Parameters,
    incoming: &mut Incoming<'_>,
) {
    let claims = match &series {
        None => [
            first_addresses(dialogue, fields, incoming),
            lmsi_to_sgsn(dialogue, fields, incoming),
        ],
        Some(series) => [
            repeated_addresses(series, fields, incoming),
            unannounced(series, incoming),
        ],
    };
    let series = series.get_or_insert(MtSeries {
        imsi: fields.imsi.or(dialogue.destination_reference.flatten()),
        lmsi: fields.lmsi,
        service_centre: fields.service_centre,
        last_frame: 0,
        announces_more: false,
        error: None,
    });
    (series.last_frame, series.announces_more, series.error) =
        (incoming.event.frame, fields.has(Key::MoreMessages), None);
    let transfer = &mut invocation.transfer;
    transfer.conversation.imsi = transfer.conversation.imsi.or(series.imsi);
    transfer.service_centre = transfer.service_centre.or(series.service_centre);
    for claim in claims.into_iter().flatten().filter(|_| fields.is_sound) {
        incoming.blame_sender(invocation, claim);
    }
}

fn first_addresses(
    dialogue: &Facts,
    fields: &Parameters,
    incoming: &mut Incoming<'_>,
) -> Option<Claim> {
    let is_first =
        incoming.message.envelope == Envelope::Begin || dialogue.is_whole(incoming.recorder);
    let names_phone = [Key::DaImsi, Key::DaLmsi, Key::DaRoamingNumber]
        .iter()
        .any(|&key| fields.has(key));
    let (rule, text, expected) = if !is_first {
        return None;
    } else if !names_phone || !fields.has(Key::OaSmsc) {
        let text = format!(
            "the first MT message of the dialogue has {}",
            addresses(fields)
        );
        (
            Rule::MAP_MT_ADDRESSES,
            text,
            "an IMSI or an LMSI as sm-RP-DA and the service centre as sm-RP-OA",
        )
    } else if fields.has(Key::DaLmsi)
        && dialogue.destination_reference.is_none()
        && dialogue.version > Some(1)
    {
        let text =
            "sm-RP-DA is an LMSI, but the dialogue was opened without a destination reference";
        (
            Rule::MAP_LMSI_WITHOUT_IMSI,
            text.into(),
            "the IMSI as the destination reference of MAP-OPEN",
        )
    } else if fields.has(Key::DaImsi) && dialogue.destination_reference.is_some() {
        let text = "sm-RP-DA is the IMSI, yet the dialogue was opened with a destination reference";
        (
            Rule::MAP_NEEDLESS_DESTINATION_REFERENCE,
            text.into(),
            "a destination reference only beside an LMSI",
        )
    } else {
        return None;
    };
    Some(incoming.claim(rule, text).expected(expected))
}

fn lmsi_to_sgsn(dialogue: &Facts, fields: &Parameters, incoming: &Incoming<'_>) -> Option<Claim> {
    let lmsi = fields
        .lmsi
        .filter(|_| dialogue.party(false).role == Role::Sgsn)?;
    let text = format!(
        "{} addressed the phone by the LMSI \"{}\", which means nothing to an SGSN",
        dialogue.party(true),
        hex::encode(lmsi)
    );
    Some(
        incoming
            .claim(Rule::MAP_LMSI_TO_SGSN, text)
            .expected("the IMSI as sm-RP-DA"),
    )
}

fn repeated_addresses(
    series: &MtSeries,
    fields: &Parameters,
    incoming: &Incoming<'_>,
) -> Option<Claim> {
    if fields.has(Key::DaNone) && fields.has(Key::OaNone) || incoming.message.version == Some(1) {
        return None;
    }
    let other = [
        (series.imsi, fields.imsi),
        (series.service_centre, fields.service_centre),
    ]
    .into_iter()
    .find_map(|(first, later)| first.zip(later).filter(|(first, later)| first != later));
    let other_lmsi = series
        .lmsi
        .zip(fields.lmsi)
        .is_some_and(|(first, later)| first != later);
    let (severity, text) = match other {
        Some((first, later)) => (
            Severity::Warning,
            format!(
                "a later MT message names \"{later}\", but the dialogue began with \"{first}\""
            ),
        ),
        None if other_lmsi => (
            Severity::Warning,
            "a later MT message names another LMSI than the first".into(),
        ),
        None => (
            Severity::Note,
            format!(
                "a later MT message of the dialogue has {}",
                addresses(fields)
            ),
        ),
    };
    let claim = incoming
        .claim(Rule::MAP_MT_ADDRESSES_REPEATED, text)
        .severity(severity);
    Some(claim.expected("noSM-RP-DA and noSM-RP-OA after the first message"))
}

fn unannounced(series: &MtSeries, incoming: &Incoming<'_>) -> Option<Claim> {
    let why = match series.error {
        Some(error) => format!("failed with {error}"),
        None if !series.announces_more => "had no moreMessagesToSend".into(),
        None => return None,
    };
    let text = format!(
        "another MT message follows in the dialogue, although the one in frame {} {why}",
        series.last_frame
    );
    Some(
        incoming
            .claim(Rule::MAP_MT_UNANNOUNCED, text)
            .expected("a new dialogue"),
    )
}

/// The finding on the MT request that did not wait for the answer to `first`, with its transfer.
pub(super) fn overlap(
    dialogue: &Facts,
    first: &Invocation,
    recorder: &mut Recorder,
) -> Option<(u64, Claim)> {
    let (at, second) = first
        .overtaken_by
        .filter(|_| first.operation == Operation::Mt)?;
    let request = first.request.as_ref()?;
    let severity = match first.answer {
        Some(answer) => {
            match (recorder.trust).order(dialogue.conversation.path, answer.at.time - at.time) {
                Order::Unknown => return None,
                Order::Likely => Severity::Warning,
                Order::Certain => Severity::Error,
            }
        }
        None if dialogue.has_heard_responder
            && dialogue.is_whole_since(request.at.frame, recorder) =>
        {
            Severity::Warning
        }
        None => return None,
    };
    let sender = dialogue.party(true);
    let text = format!(
        "{sender} sent the next {} before the one in frame {} was answered",
        request.name, request.at.frame
    );
    let claim = (Claim::new(Rule::MAP_MT_OVERLAP, at, text)
        .severity(severity)
        .blame(sender.blame))
    .expected("one message at a time in a dialogue");
    Some((second, claim))
}
