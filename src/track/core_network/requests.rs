//! The rules on a request, and on the message that opens a dialogue.

use super::dialogue::{Dialogue, MtSeries, Turn};
use super::invocation::{Invocation, stamp};
use crate::event::{Component, Envelope, Role};
use crate::pdu::map::{Context, Key, Operation, Parameters};
use crate::track::recorder::Claim;
use crate::{Rule, Severity};

impl Dialogue {
    /// Raises a finding against the sender of this message.
    pub fn fault(&self, invocation: &mut Invocation, claim: Claim, turn: &mut Turn<'_>) {
        let sender = self.party(turn.message.from_initiator);
        turn.recorder
            .raise(&mut invocation.transfer, claim.blame(sender.blame));
    }

    pub fn judge_envelope(&mut self, turn: &mut Turn<'_>) {
        let message = turn.message;
        let sender = self.party(message.from_initiator);
        let claim = match (message.envelope, message.context, self.context) {
            (Envelope::Returned { .. }, ..) => return,
            _ if message.damage.is_some() => {
                turn.claim(Rule::MAP_MALFORMED, message.damage.unwrap_or_default())
            }
            (Envelope::Begin, Some(context @ Context { version: 1, .. }), _) => {
                let text = format!(
                    "{sender} named {context} in a dialogue portion, which a version 1 peer cannot read"
                );
                turn.claim(Rule::MAP_EXPLICIT_V1_CONTEXT, text)
                    .expected("no dialogue portion in version 1")
            }
            (Envelope::Continue | Envelope::End, Some(accepted), Some(proposed))
                if accepted != proposed && self.is_begun =>
            {
                let text = format!(
                    "{sender} accepted the dialogue with {accepted}, but {proposed} was proposed"
                );
                (turn.claim(Rule::MAP_CONTEXT_CHANGED, text))
                    .expected("the proposed context, or a refusal that names another")
            }
            _ => return,
        };
        let claim = claim.blame(sender.blame);
        match self.open.last_mut() {
            Some(invocation) => turn.recorder.raise(&mut invocation.transfer, claim),
            None if message
                .components
                .iter()
                .any(|component| component.operation.is_some()) =>
            {
                self.pending = Some(claim)
            }
            None => turn.recorder.raise_apart(&self.conversation, None, claim),
        }
    }

    /// Raises what the parser found in a component and in its TPDU.
    pub fn judge_format(
        &mut self,
        invocation: &mut Invocation,
        component: &Component,
        turn: &mut Turn<'_>,
    ) {
        if let Some(claim) = self.pending.take() {
            turn.recorder.raise(&mut invocation.transfer, claim);
        }
        // The fields of an operation from another version are that same fault again.
        let is_misplaced = (invocation.transfer.findings.iter())
            .any(|f| f.rule == Rule::MAP_OPERATION_NOT_IN_CONTEXT);
        for (rule, text) in &component.problems {
            if !(is_misplaced && *rule == Rule::MAP_FIELD_NOT_IN_VERSION) {
                self.fault(invocation, turn.claim(*rule, text), turn);
            }
        }
        if let Some(tpdu) = turn
            .message
            .tpdu(component)
            .filter(|tpdu| component.parameters.is_sound && !tpdu.is_empty())
        {
            super::tpdu::judge(invocation, component.kind, tpdu, turn);
        }
    }

    pub fn judge_request(
        &mut self,
        invocation: &mut Invocation,
        component: &Component,
        turn: &mut Turn<'_>,
    ) {
        let fields = &component.parameters;
        if let Some(claim) = self.misplaced(component, turn) {
            self.fault(invocation, claim, turn);
        }
        self.judge_format(invocation, component, turn);
        if component.operation == Some(Operation::Mt) && self.is_map() {
            self.follow_series(invocation, fields, turn);
        }
        if !fields.is_sound {
            return;
        }
        let claim = match component.operation {
            Some(Operation::Mo) if self.is_map() => self.mo_addresses(component, turn),
            Some(Operation::Mt)
                if fields.has(Key::MaximumRetransmission) && !fields.has(Key::GmscAddress) =>
            {
                let text = format!(
                    "{} has a maximum retransmission time, but no SMS-GMSC address",
                    component.name
                );
                Some(
                    turn.claim(Rule::MAP_GMSC_ADDRESS_MISSING, text)
                        .expected("the address that the serving node is to alert"),
                )
            }
            Some(Operation::Report) if self.is_map() => conflicting_outcomes(fields, turn),
            Some(Operation::Alert)
                if self.is_map()
                    && self.party(true).role != Role::Hlr
                    && !fields.has(Key::Imsi) =>
            {
                let text = format!(
                    "{} sent {} without the IMSI",
                    self.party(true),
                    component.name
                );
                Some(
                    turn.claim(Rule::MAP_CONFLICTING_FIELDS, text)
                        .expected("the IMSI in every alert from a serving node"),
                )
            }
            _ => None,
        };
        if let Some(claim) = claim {
            self.fault(invocation, claim, turn);
        }
    }

    fn misplaced(&self, component: &Component, turn: &Turn<'_>) -> Option<Claim> {
        let (code, operation, name) = (component.code?, component.operation?, component.name);
        let sender = self.party(turn.message.from_initiator);
        let text = if self.is_begun
            && turn.message.from_initiator == (operation == Operation::Inform)
        {
            format!("{sender} invoked {name}, which only the other side of the dialogue may do")
        } else {
            let own = Context::of(code, operation, self.version?);
            match self.context {
                Some(context) if own != Some(context) => {
                    let way = if operation == Operation::Mt {
                        " to a phone"
                    } else {
                        ""
                    };
                    format!(
                        "{sender} invoked {name} ({code}){way} in {context}, which has no such operation"
                    )
                }
                None if own.is_none() => format!(
                    "{sender} invoked {name} ({code}) in a dialogue without a context, but version 1 has no such operation"
                ),
                _ => return None,
            }
        };
        Some(turn.claim(Rule::MAP_OPERATION_NOT_IN_CONTEXT, text))
    }

    fn mo_addresses(&self, component: &Component, turn: &Turn<'_>) -> Option<Claim> {
        let (fields, name) = (&component.parameters, component.name);
        if !fields.has(Key::DaSmsc) || !fields.has(Key::OaMsisdn) {
            let text = format!("{name} has {}", addresses(fields));
            let expected = "the service centre as sm-RP-DA and the sender's MSISDN as sm-RP-OA";
            return Some(turn.claim(Rule::MAP_MO_ADDRESSES, text).expected(expected));
        }
        (self.version == Some(3) && !fields.has(Key::Imsi)).then(|| {
            turn.claim(Rule::MAP_MO_IMSI_MISSING, format!("{name} has no IMSI"))
                .expected("the sender's IMSI")
        })
    }

    /// Only the first MT request of a dialogue names the subscriber and the centre.
    fn follow_series(
        &mut self,
        invocation: &mut Invocation,
        fields: &Parameters,
        turn: &mut Turn<'_>,
    ) {
        let claims = match self.mt {
            None => [
                self.first_addresses(fields, turn),
                self.lmsi_to_sgsn(fields, turn),
            ],
            Some(series) => [
                repeated_addresses(&series, fields, turn),
                unannounced(&series, turn),
            ],
        };
        let series = self.mt.get_or_insert(MtSeries {
            imsi: fields.imsi.or(self.destination_reference.flatten()),
            lmsi: fields.lmsi,
            service_centre: fields.service_centre,
            last_frame: 0,
            announces_more: false,
            error: None,
        });
        (series.last_frame, series.announces_more, series.error) =
            (turn.event.frame, fields.has(Key::MoreMessages), None);
        let transfer = &mut invocation.transfer;
        transfer.conversation.imsi = transfer.conversation.imsi.or(series.imsi);
        transfer.service_centre = transfer.service_centre.or(series.service_centre);
        for earlier in self
            .open
            .iter_mut()
            .filter(|open| open.operation == Operation::Mt && open.awaits_answer())
        {
            earlier
                .overtaken_by
                .get_or_insert((stamp(turn.event), transfer.id));
        }
        for claim in claims.into_iter().flatten().filter(|_| fields.is_sound) {
            self.fault(invocation, claim, turn);
        }
    }

    fn first_addresses(&self, fields: &Parameters, turn: &mut Turn<'_>) -> Option<Claim> {
        let is_first = turn.message.envelope == Envelope::Begin || self.is_whole(turn.recorder);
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
            && self.destination_reference.is_none()
            && self.version > Some(1)
        {
            let text =
                "sm-RP-DA is an LMSI, but the dialogue was opened without a destination reference";
            (
                Rule::MAP_LMSI_WITHOUT_IMSI,
                text.into(),
                "the IMSI as the destination reference of MAP-OPEN",
            )
        } else if fields.has(Key::DaImsi) && self.destination_reference.is_some() {
            let text =
                "sm-RP-DA is the IMSI, yet the dialogue was opened with a destination reference";
            (
                Rule::MAP_NEEDLESS_DESTINATION_REFERENCE,
                text.into(),
                "a destination reference only beside an LMSI",
            )
        } else {
            return None;
        };
        Some(turn.claim(rule, text).expected(expected))
    }

    fn lmsi_to_sgsn(&self, fields: &Parameters, turn: &Turn<'_>) -> Option<Claim> {
        let lmsi = fields
            .lmsi
            .filter(|_| self.party(false).role == Role::Sgsn)?;
        let text = format!(
            "{} addressed the phone by the LMSI \"{}\", which means nothing to an SGSN",
            self.party(true),
            hex::encode(lmsi)
        );
        Some(
            turn.claim(Rule::MAP_LMSI_TO_SGSN, text)
                .expected("the IMSI as sm-RP-DA"),
        )
    }
}

fn addresses(fields: &Parameters) -> String {
    let kind = |kinds: &[(Key, &'static str)]| {
        kinds
            .iter()
            .find(|(key, _)| fields.has(*key))
            .map_or("no address", |kind| kind.1)
    };
    let destination = kind(&[
        (Key::DaImsi, "an IMSI"),
        (Key::DaLmsi, "an LMSI"),
        (Key::DaRoamingNumber, "a roaming number"),
        (Key::DaSmsc, "a service centre"),
    ]);
    let origin = kind(&[
        (Key::OaMsisdn, "an MSISDN"),
        (Key::OaSmsc, "a service centre"),
    ]);
    format!("{destination} as sm-RP-DA and {origin} as sm-RP-OA")
}

fn repeated_addresses(series: &MtSeries, fields: &Parameters, turn: &Turn<'_>) -> Option<Claim> {
    if fields.has(Key::DaNone) && fields.has(Key::OaNone) || turn.message.version == Some(1) {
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
    let claim = turn
        .claim(Rule::MAP_MT_ADDRESSES_REPEATED, text)
        .severity(severity);
    Some(claim.expected("noSM-RP-DA and noSM-RP-OA after the first message"))
}

fn unannounced(series: &MtSeries, turn: &Turn<'_>) -> Option<Claim> {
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
        turn.claim(Rule::MAP_MT_UNANNOUNCED, text)
            .expected("a new dialogue"),
    )
}

fn conflicting_outcomes(fields: &Parameters, turn: &Turn<'_>) -> Option<Claim> {
    let (indicator, outcome) = [
        (Key::OutcomeForGprs, Key::AdditionalOutcome),
        (Key::OutcomeForIpSmGw, Key::IpSmGwOutcome),
        (Key::OutcomeForSmsf, Key::SmsfOutcome),
        (Key::OutcomeForSmsfNon3gpp, Key::SmsfNon3gppOutcome),
    ]
    .into_iter()
    .find(|&(indicator, outcome)| fields.has(indicator) && fields.has(outcome))?;
    let text = format!(
        "the report has both {} and {}, so it gives two outcomes for one domain",
        indicator.label(),
        outcome.label()
    );
    Some(
        turn.claim(Rule::MAP_CONFLICTING_FIELDS, text)
            .expected("one of the two"),
    )
}
