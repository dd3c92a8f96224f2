//! One message from the host: the command, the prompt, the body and the result.

use super::condition::Condition;
use super::mistakes::{self, Mistake, WrittenPdu};
use super::refusal::Refusal;
use super::settings::ModemSettings;
use super::tpdu::{self, keep_tpdu};
use crate::base::ucs2;
use crate::event::{AtBody, AtCommand, AtData, Conversation};
use crate::pdu::modem_error::ErrorTable;
use crate::track::record::{Blame, Finding};
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Kind, Outcome, Stamp, Step, StepKind, Transfer};
use crate::{Direction, Rule, Severity};

#[derive(Debug)]
pub(super) enum Ending {
    /// `+CMGS`, with the TP-MR that the modem chose.
    Accepted(Stamp, Option<u8>),
    Refused(Refusal),
    Cancelled,
    /// The host has gone on to another message, or the log has gone on for long enough.
    Unanswered,
    /// The log ends while the result could still come.
    CutOff,
}

#[derive(Debug)]
pub(super) struct Send {
    pub command: AtCommand,
    pub at: Stamp,
    pub conversation: Conversation,
    /// As they were at the command.
    settings: ModemSettings,
    pub prompt: Option<Stamp>,
    pub body: Option<(Stamp, AtBody)>,
    /// The TPDU that `AT+CMSS` takes from the store, if the log showed it.
    pub stored: Vec<u8>,
    /// An `OK` that came in place of `+CMGS`.
    pub bare_ok: Option<Stamp>,
    /// The host has written another command meanwhile.
    pub is_overtaken: bool,
}

impl Send {
    pub fn new(
        command: &AtCommand,
        at: Stamp,
        conversation: &Conversation,
        settings: &ModemSettings,
    ) -> Self {
        Self {
            command: command.clone(),
            at,
            conversation: *conversation,
            settings: settings.clone(),
            prompt: None,
            body: None,
            stored: Vec::new(),
            bare_ok: None,
            is_overtaken: false,
        }
    }

    pub fn name(&self) -> &'static str {
        match self.command.line.name.as_str() {
            "+CMGW" => "AT+CMGW",
            "+CMGC" => "AT+CMGC",
            "+CMSS" => "AT+CMSS",
            _ => "AT+CMGS",
        }
    }

    /// `AT+CMGW` only puts the message in the store.
    pub fn only_stores(&self) -> bool {
        self.command.line.name == "+CMGW"
    }

    /// Whether the modem has all that it needs to send.
    pub fn is_complete(&self) -> bool {
        self.body.is_some() || !self.command.takes_body()
    }

    pub fn written(&self) -> WrittenPdu {
        let data = self.body.as_ref().and_then(|(_, body)| body.data.as_ref());
        let tpdu = match data {
            Some(AtData::Pdu(written)) => return WrittenPdu::read(&self.command, written),
            _ if !self.command.takes_body() => self.stored.clone(),
            _ if self.command.pdu_length().is_some() => Vec::new(),
            _ => {
                let written = self.command.line.text(0);
                let octets = hex::decode(written).ok().filter(|it| ucs2::is_evident(it));
                let number = octets.and_then(|it| ucs2::decode(&it));
                let wants_report = self.settings.asks_for_reports.unwrap_or(true);
                tpdu::submit(number.as_deref().unwrap_or(written), data, wants_report)
                    .unwrap_or_default()
            }
        };
        WrittenPdu {
            tpdu,
            ..WrittenPdu::default()
        }
    }

    pub fn end(self, ending: Ending, condition: &mut Condition, recorder: &mut Recorder) {
        condition.has_tried_to_send = true;
        let mut written = self.written();
        let mistakes = self.mistakes(&mut written, &ending);
        let (outcome, reason, claims) = self.verdict(&ending, mistakes, &written, condition);
        if self.only_stores() {
            for claim in claims {
                recorder.raise_apart(&self.conversation, None, claim);
            }
            return;
        }
        let mut transfer = recorder.start(Kind::Mo, &self.conversation, self.at.time);
        self.record(&mut transfer, written, &ending);
        (transfer.outcome, transfer.reason) = (outcome, reason);
        for claim in claims {
            recorder.raise(&mut transfer, claim);
        }
        let explains = |finding: &&Finding| {
            finding.severity > Severity::Note
                && ![Rule::AT_SEND_REFUSED, Rule::AT_NO_RESULT].contains(&finding.rule)
        };
        let cause = transfer
            .findings
            .iter()
            .filter(explains)
            .find(|it| Some(&it.message) == transfer.reason.as_ref());
        transfer.fault = cause.map(|finding| (finding.rule, finding.at.frame));
        recorder.summary.sms_messages += 1;
        recorder.finish(transfer);
    }

    /// The likeliest cause of a failure comes first.
    fn mistakes(&self, written: &mut WrittenPdu, ending: &Ending) -> Vec<Mistake> {
        let refusal = match ending {
            Ending::Refused(refusal) => Some(refusal),
            _ => None,
        };
        let (command, body) = (&self.command, self.body.as_ref());
        let mut mistakes = Vec::new();
        if command.takes_body() && !command.line.parameters.is_empty() {
            // These codes, like none, are what a modem says to the form for the other mode.
            let fits_wrong_mode = refusal
                .is_some_and(|it| it.table().is_none() || matches!(it.cms_code(), Some(302..=305)));
            let is_prompted = self.prompt.is_some() || body.is_some() || !fits_wrong_mode;
            let text = body.and_then(|(_, body)| body.data.as_ref());
            let of_text = mistakes::of_text(command, text, &self.settings);
            let of_text = of_text.filter(|_| command.pdu_length().is_none());
            mistakes.extend(mistakes::of_mode(
                command,
                self.settings.mode,
                is_prompted || of_text.is_some(),
            ));
            mistakes.extend(of_text);
        }
        mistakes.append(&mut written.mistakes);
        let is_early = |(at, body): &(Stamp, AtBody)| {
            body.is_with_command && self.prompt.is_none()
                || self.prompt.is_some_and(|prompt| prompt.frame > at.frame)
        };
        if body.is_some_and(is_early) {
            let words = "the host wrote the message without waiting for the prompt";
            let mistake = Mistake::new(Rule::AT_PROMPT_NOT_AWAITED, words);
            mistakes.push(mistake.expected("the command, then the modem's `> `, then the message"));
        }
        let lacks_centre = self.settings.has_service_centre == Some(false)
            || refusal.is_some_and(|it| it.cms_code() == Some(330));
        if lacks_centre && !written.names_centre && refusal.is_some() {
            let words = "the message names no service centre, and the modem has none stored";
            let mistake = Mistake::new(Rule::AT_SERVICE_CENTRE, words);
            mistakes.push(
                mistake.expected("the operator's number in AT+CSCA, or in front of the TPDU"),
            );
        }
        mistakes.sort_by_key(|mistake| std::cmp::Reverse(mistake.severity));
        mistakes
    }

    fn verdict(
        &self,
        ending: &Ending,
        mistakes: Vec<Mistake>,
        written: &WrittenPdu,
        condition: &mut Condition,
    ) -> (Outcome, Option<String>, Vec<Claim>) {
        let body_at = self.body.as_ref().map_or(self.at, |(at, _)| *at);
        let (outcome, what) = match ending {
            Ending::Accepted(..) => (Outcome::Acked, String::new()),
            Ending::CutOff => (Outcome::Incomplete, "the log ends before the result".into()),
            Ending::Refused(refusal) => (
                Outcome::Rejected,
                format!("the modem answered {} with {refusal}", self.name()),
            ),
            Ending::Cancelled => (
                Outcome::Failed,
                "the host ended the message with ESC, which cancels it: it was not sent".into(),
            ),
            Ending::Unanswered => (Outcome::Failed, self.silence().into()),
        };
        // The modem took the message if it accepted it, or if the refusal comes from further on.
        let was_taken = match ending {
            Ending::Refused(refusal) => refusal.passed_on_from().is_some(),
            other => matches!(other, Ending::Accepted(..)),
        };
        let may_explain = !was_taken && matches!(ending, Ending::Refused(_) | Ending::Unanswered);
        let (mut reason, mut claims) = (None, Vec::new());
        for mut mistake in mistakes {
            if may_explain && reason.is_none() && mistake.severity > Severity::Note {
                mistake.words = format!("{}; {what}", mistake.words);
                reason = Some(mistake.words.clone());
            }
            let is_about_command =
                [Rule::AT_WRONG_LENGTH, Rule::AT_WRONG_MODE].contains(&mistake.rule);
            let is_harmless = was_taken && (outcome == Outcome::Acked || is_about_command);
            let claim = Claim::new(
                mistake.rule,
                if is_about_command { self.at } else { body_at },
                mistake.words,
            )
            .severity(if is_harmless {
                Severity::Note
            } else {
                mistake.severity
            })
            .blame(Blame::Host);
            claims.push(mistake.expected.into_iter().fold(claim, Claim::expected));
        }
        if may_explain
            && reason.is_none()
            && let Some(trouble) = condition.obstacle()
        {
            let words = format!("{}; {what}", trouble.words);
            claims.push(trouble.claim(words.clone()));
            reason = Some(words);
        }
        if reason.is_none() {
            claims.extend(self.unexplained(ending, &what, body_at, written));
        }
        (
            outcome,
            reason.or(Some(what)).filter(|it| !it.is_empty()),
            claims,
        )
    }

    fn silence(&self) -> &'static str {
        match self {
            Self {
                bare_ok: Some(_), ..
            } => {
                "the modem said OK without +CMGS, as it does when a message is cancelled: it was probably not sent"
            }
            Self {
                body: None,
                prompt: Some(_),
                ..
            } => "the host wrote no message after the prompt",
            Self { body: None, .. } => "the modem gave neither the prompt nor a result",
            Self {
                is_overtaken: true, ..
            } => "the host went on to another command, and no result came",
            _ => "the log shows no result",
        }
    }

    /// The finding for a failure of which the log shows no cause.
    fn unexplained(
        &self,
        ending: &Ending,
        what: &str,
        at: Stamp,
        written: &WrittenPdu,
    ) -> Option<Claim> {
        Some(match ending {
            Ending::Accepted(..) | Ending::CutOff => return None,
            Ending::Cancelled => Claim::new(Rule::AT_CANCELLED, at, what)
                .blame(Blame::Host)
                .expected("Ctrl-Z (1A) to send"),
            Ending::Unanswered => Claim::new(Rule::AT_NO_RESULT, at, what)
                .expected("+CMGS or an error after Ctrl-Z (1A), which can take a minute"),
            Ending::Refused(refusal) => {
                let doubt = mistakes::doubt_about_recipient(&written.tpdu);
                let hint = doubt
                    .as_deref()
                    .or(refusal.usual_reasons())
                    .unwrap_or_default();
                let words = format!("{what}. {hint}");
                let rule = if self.only_stores() {
                    Rule::AT_COMMAND_REFUSED
                } else {
                    Rule::AT_SEND_REFUSED
                };
                Claim::new(rule, refusal.at, words.trim_end_matches(['.', ' ']))
                    .blame(refusal.passed_on_from())
            }
        })
    }

    fn record(&self, transfer: &mut Transfer, mut written: WrittenPdu, ending: &Ending) {
        let step = |at, direction, label| Step::new(at, StepKind::At, Some(direction), label);
        let mut steps = vec![(step(self.at, Direction::Up, self.name()), &[][..])];
        steps.extend(
            self.prompt
                .map(|at| (step(at, Direction::Down, "prompt"), &[][..])),
        );
        if let Some((at, body)) = &self.body {
            let label = match (&body.data, body.is_cancelled) {
                (_, true) => "ESC",
                (Some(AtData::Pdu(_)), _) => "PDU",
                _ => "text",
            };
            steps.push((step(*at, Direction::Up, label), &written.octets));
        }
        steps.extend(
            self.bare_ok
                .map(|at| (step(at, Direction::Down, "OK"), &[][..])),
        );
        let answer = match ending {
            &Ending::Accepted(at, reference) => {
                // The modem chooses TP-MR, and a status report names that one.
                if let (Some(reference), Some(octet)) = (reference, written.tpdu.get_mut(1)) {
                    *octet = reference;
                }
                Some((at, &self.name()["AT".len()..], reference.map(u16::from)))
            }
            Ending::Refused(refusal) => {
                transfer.cms_error = refusal.cms_code();
                if let Some((ErrorTable::Cms, cause @ ..=127)) = refusal.code() {
                    transfer.rp_cause = Some(cause as u8);
                }
                Some((refusal.at, refusal.label(), refusal.code().map(|it| it.1)))
            }
            _ => None,
        };
        steps.extend(answer.map(|(at, label, code)| {
            (
                Step {
                    code,
                    ..step(at, Direction::Down, label)
                },
                &[][..],
            )
        }));
        steps.sort_by_key(|(step, _)| step.at.frame);
        for (step, octets) in steps {
            transfer.add_step(step, octets);
        }
        (transfer.request, transfer.answer) = (Some(self.at), answer.map(|it| it.0));
        keep_tpdu(transfer, &written.tpdu, Direction::Up);
    }
}
