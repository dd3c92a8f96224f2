//! A message to the host, and its acknowledgement (TS 27.005 3.4).

use super::refusal::Refusal;
use super::tpdu::{self, keep_tpdu};
use crate::base::hex_text;
use crate::base::time::Span;
use crate::event::{AtCommand, AtData, AtMessage, Conversation};
use crate::pdu::modem;
use crate::pdu::observer::Silent;
use crate::pdu::tp::{Container, Tpdu, codes};
use crate::track::record::Blame;
use crate::track::recorder::{Claim, Recorder};
use crate::track::transfer::{Kind, Outcome, Stamp, Step, StepKind, Transfer};
use crate::{Direction, Rule};

/// A modem waits for the host as long as TR2M lets it (TS 24.011 10).
const LEAST_WAIT: Span = Span::seconds(12);
pub(super) const LONGEST_WAIT: Span = Span::seconds(20);

/// A message as the modem showed it.
#[derive(Debug, Default)]
pub(super) struct Shown {
    /// Empty in text mode.
    octets: Vec<u8>,
    pub tpdu: Vec<u8>,
}

impl Shown {
    pub fn of(message: &AtMessage) -> Self {
        let Some(AtData::Pdu(written)) = &message.data else {
            let tpdu = tpdu::received(message).unwrap_or_default();
            return Self {
                tpdu,
                ..Self::default()
            };
        };
        let digits = hex_text::unmasked(written);
        let whole = digits
            .find(|c: char| !c.is_ascii_hexdigit())
            .unwrap_or(digits.len());
        let octets = hex_text::octets(&digits[..whole]);
        // Some old modems leave out the service centre's address.
        if message.length == Some(octets.len()) {
            return Self {
                tpdu: octets,
                ..Self::default()
            };
        }
        let tpdu = modem::parse(&octets, &mut Silent).map(|it| it.tpdu.to_vec());
        Self {
            tpdu: tpdu.unwrap_or_default(),
            octets,
        }
    }
}

/// `AT+CNMA`, up to its result.
#[derive(Debug)]
pub(super) struct Acknowledgement {
    at: Stamp,
    is_negative: bool,
    /// The SMS-DELIVER-REPORT that the host wrote.
    pub report: Vec<u8>,
}

impl Acknowledgement {
    pub fn new(command: &AtCommand, at: Stamp) -> Self {
        let is_negative = command.line.number(0) == Some(2);
        Self {
            at,
            is_negative,
            report: Vec::new(),
        }
    }

    /// The finding where no delivery waits for it.
    pub fn stray(&self, refusal: &Refusal) -> Claim {
        let words = format!("no delivery waits for AT+CNMA, and the modem answered {refusal}");
        Claim::new(Rule::AT_ACK_REFUSED, self.at, words)
            .blame(Blame::Host)
            .expected("AT+CNMA only once after +CMT or +CDS, and not after +CMTI")
    }
}

#[derive(Debug)]
pub(super) struct Delivery {
    transfer: Box<Transfer>,
    name: &'static str,
    pub at: Stamp,
    /// `None` where the log does not show `+CSMS`.
    pub needs_ack: Option<bool>,
    /// The host has written some other command since.
    pub is_passed_over: bool,
}

impl Delivery {
    pub fn new(
        name: &'static str,
        shown: &Shown,
        at: Stamp,
        conversation: &Conversation,
        recorder: &mut Recorder,
    ) -> Self {
        let mut transfer = recorder.start(Kind::Mt, conversation, at.time);
        transfer.add_step(
            Step::new(at, StepKind::At, Some(Direction::Down), name),
            &shown.octets,
        );
        keep_tpdu(&mut transfer, &shown.tpdu, Direction::Down);
        transfer.request = Some(at);
        recorder.summary.sms_messages += 1;
        Self {
            transfer,
            name,
            at,
            needs_ack: Some(false),
            is_passed_over: false,
        }
    }

    pub fn is_same_as(&self, shown: &Shown) -> bool {
        !shown.tpdu.is_empty() && self.transfer.octets(self.transfer.tpdu) == shown.tpdu
    }

    /// No `AT+CNMA` has come. `was_due` says that the log goes on past where it should be.
    pub fn end_unacknowledged(mut self, was_due: bool, recorder: &mut Recorder) {
        if self.needs_ack != Some(true) {
            return self.end(Outcome::Acked, None, recorder);
        }
        if !was_due {
            self.transfer.reason = Some("the log ends before AT+CNMA".into());
            return self.end(Outcome::Incomplete, None, recorder);
        }
        let words = format!(
            "the host did not acknowledge {} with AT+CNMA, so the network will send it again, and the \
             modem may stop showing messages",
            self.name
        );
        let claim = (Rule::AT_ACK_MISSING, self.at, words);
        self.end(Outcome::Failed, Some(claim), recorder);
    }

    pub fn end_acknowledged(
        mut self,
        ack: &Acknowledgement,
        refusal: Option<&Refusal>,
        recorder: &mut Recorder,
    ) {
        let step = |at, direction, label| Step::new(at, StepKind::At, Some(direction), label);
        let label = if ack.is_negative {
            "AT+CNMA=2"
        } else {
            "AT+CNMA"
        };
        self.transfer
            .add_step(step(ack.at, Direction::Up, label), &[]);
        self.transfer.answer = Some(ack.at);
        self.transfer.report = self.transfer.keep(&ack.report);
        let Some(refusal) = refusal else {
            let claim = ack
                .is_negative
                .then(|| (Rule::AT_DELIVERY_REFUSED, ack.at, refused(&ack.report)));
            let outcome = if ack.is_negative {
                Outcome::Rejected
            } else {
                Outcome::Acked
            };
            return self.end(outcome, claim, recorder);
        };
        let code = refusal.code().map(|it| it.1);
        self.transfer.add_step(
            Step {
                code,
                ..step(refusal.at, Direction::Down, refusal.label())
            },
            &[],
        );
        self.transfer.cms_error = refusal.cms_code();
        let (delay, is_timed) = (ack.at.time - self.at.time, self.at.time.0 != 0);
        let is_late = match self.needs_ack {
            Some(false) => false,
            _ if is_timed => delay >= LEAST_WAIT,
            needs_ack => needs_ack.is_some() && refusal.cms_code().is_none_or(|code| code == 340),
        };
        let answer = format!("the modem answered {refusal}");
        let (outcome, rule, words) = if is_late {
            let when = if is_timed {
                format!("{delay} after {}", self.name)
            } else {
                "too late".into()
            };
            (
                Outcome::Failed,
                Rule::AT_ACK_LATE,
                format!("AT+CNMA came {when}, and {answer}"),
            )
        } else if self.needs_ack == Some(true) {
            (
                Outcome::Failed,
                Rule::AT_ACK_REFUSED,
                format!("AT+CNMA did not acknowledge {}: {answer}", self.name),
            )
        } else {
            let words = format!(
                "AT+CNMA is needed only after AT+CSMS=1, and then within seconds: {answer}"
            );
            (Outcome::Acked, Rule::AT_ACK_REFUSED, words)
        };
        self.end(outcome, Some((rule, ack.at, words)), recorder);
    }

    fn end(
        mut self,
        outcome: Outcome,
        finding: Option<(Rule, Stamp, String)>,
        recorder: &mut Recorder,
    ) {
        self.transfer.outcome = outcome;
        if let Some((rule, at, words)) = finding {
            if outcome != Outcome::Acked {
                self.transfer.reason = Some(words.clone());
                self.transfer.fault = Some((rule, at.frame));
            }
            recorder.raise(
                &mut self.transfer,
                Claim::new(rule, at, words).blame(Blame::Host),
            );
        }
        recorder.finish(self.transfer);
    }
}

fn refused(report: &[u8]) -> String {
    let report = Tpdu::parse(report, Direction::Up, Container::RpError).ok();
    let cause = report.and_then(|report| report.failure_cause());
    let cause = cause.map(|it| format!(", with TP-FCS {it:#04x} ({})", codes::failure_words(it)));
    format!(
        "the host refused the message with AT+CNMA=2{}",
        cause.unwrap_or_default()
    )
}
