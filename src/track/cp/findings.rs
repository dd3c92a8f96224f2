//! The wording of the findings on CP.

use super::message::{Cp, Heard};
use super::smc::Violation;
use crate::base::time::Span;
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::rp::findings::party;
use crate::track::rp::interruption::Interruption;
use crate::track::settings::Limits;
use crate::track::timers::Moment;
use crate::track::transfer::{Stamp, StepKind};
use crate::{Direction, Rule, Severity};

const ONE_AT_A_TIME: &str = "one transfer at a time in each direction";
const ANSWER_TO_OPEN_REQUEST: &str = "an answer only to a request that is open";

/// Words what one side did, or failed to do, at one place on this TI.
#[derive(Clone, Copy)]
pub(super) struct CpFindings {
    pub side: Direction,
    pub at: Stamp,
    pub ti: u8,
}

impl CpFindings {
    /// For the sender of a message.
    pub fn on(heard: &Heard) -> Self {
        let (side, at, ti) = (heard.from, heard.when.at, heard.message.ti);
        Self { side, at, ti }
    }

    /// A finding that blames nobody. `deed` follows the name of the side.
    fn tell(self, rule: Rule, deed: &str) -> Claim {
        Claim::new(rule, self.at, format!("{} {deed}", party(self.side)))
    }

    fn blame(self, rule: Rule, deed: &str) -> Claim {
        self.tell(rule, deed).blame(Blame::sender(self.side))
    }

    /// What an SMC has found in a message from this side. `None` if that alone is no finding.
    pub fn violation(self, violation: Violation, message: &Cp, limits: &Limits) -> Option<Claim> {
        let (ti, shortest) = (self.ti, limits.tc1_min);
        let (rule, deed, expected) = match violation {
            Violation::Retransmission { interval } => {
                let deed = format!("repeated its CP-DATA after {interval}, which is its TC1*");
                return Some(self.tell(Rule::CP_RETRANSMISSION, &deed));
            }
            Violation::RetransmissionAfterAck { since_ack } => {
                let deed = format!("repeated its CP-DATA {since_ack} after the CP-ACK for it");
                return Some(self.tell(Rule::CP_RETRANSMISSION_AFTER_ACK, &deed));
            }
            Violation::ImplicitAck => {
                let deed = "answered without a CP-ACK first; the answer stands for it";
                return Some(self.tell(Rule::CP_IMPLICIT_ACK, deed));
            }
            Violation::RetransmissionTooFast { interval } => (
                Rule::CP_RETRANSMISSION_TOO_FAST,
                format!("repeated its CP-DATA after only {interval}"),
                &*format!("a TC1* that leaves time for the CP-ACK, at least {shortest}"),
            ),
            Violation::TooManyRetransmissions { series, .. } => (
                Rule::CP_TOO_MANY_RETRANSMISSIONS,
                format!("sent the same CP-DATA for the fifth time in {series}"),
                "at most three retransmissions",
            ),
            Violation::AckLate(delay) => (
                Rule::CP_ACK_LATE,
                format!("sent its CP-ACK {delay} after the CP-DATA"),
                &*format!("a CP-ACK within {}", limits.cp_ack),
            ),
            Violation::ExcessAck { acks, data } => (
                Rule::CP_UNEXPECTED_ACK,
                format!(
                    "sent {} on TI {ti} for {} from {}",
                    count(acks, "CP-ACK"),
                    count(data, "CP-DATA"),
                    party(self.side.reverse())
                ),
                "one CP-ACK for each CP-DATA received",
            ),
            Violation::ErrorAnswered(abort) => (
                Rule::CP_ERROR_ANSWERED,
                format!(
                    "replied with {message} to the CP-ERROR in frame {}",
                    abort.when.at.frame
                ),
                "no reply: the receiver of a CP-ERROR goes idle",
            ),
            Violation::AfterError(abort) => {
                let whose = if abort.by == self.side {
                    "its own"
                } else {
                    "the"
                };
                let frame = abort.when.at.frame;
                let deed = format!(
                    "went on with {message} on TI {ti} after {whose} CP-ERROR in frame {frame}"
                );
                let expected =
                    "nothing more in this transaction: a CP-ERROR ends it for both sides";
                (Rule::CP_AFTER_ERROR, deed, expected)
            }
            _ => return None,
        };
        Some(self.blame(rule, &deed).expected(expected))
    }

    pub fn no_retransmission(self, limits: &Limits) -> Claim {
        let limit = limits.tc1_max;
        let deed = format!("did not repeat its unacknowledged CP-DATA within {limit}");
        self.blame(Rule::CP_NO_RETRANSMISSION, &deed)
            .expected("one to three retransmissions, each after TC1*")
    }

    pub fn ack_after_answer(self, frame: u64) -> Claim {
        let deed = format!("sent its CP-ACK after its answer (frame {frame})");
        self.blame(Rule::CP_ACK_AFTER_ANSWER, &deed)
            .expected("the CP-ACK first, then the CP-DATA with the answer")
    }

    pub fn final_ack_after_next(self, frame: u64) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "sent the last CP-ACK on TI {ti} after the CP-DATA of its next transfer (frame {frame})"
        );
        self.blame(Rule::CP_FINAL_ACK_AFTER_NEXT, &deed)
            .expected("that CP-ACK before the next CP-DATA, or not at all")
    }

    pub fn retransmission_changed(self, frame: u64) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "sent a CP-DATA on TI {ti} with other contents than the unacknowledged one in frame {frame}"
        );
        self.blame(Rule::CP_RETRANSMISSION_CHANGED, &deed)
            .expected("the same CP-DATA again, or a new transfer on another TI")
    }

    /// With the reason for the failure of the transfer.
    pub fn ack_missing(self, repeats: u32) -> (Claim, String) {
        let mut deed = "never acknowledged the CP-DATA".to_owned();
        if repeats > 0 {
            deed += &format!(", which was sent {} times", repeats.saturating_add(1));
        }
        let claim = self.blame(Rule::CP_ACK_MISSING, &deed);
        let claim = claim.expected("a CP-ACK, or a CP-ERROR if it cannot be accepted");
        (claim, format!("{} {deed}", party(self.side)))
    }

    pub fn final_ack_implied(self, next_ti: u8, frame: u64) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "sent no last CP-ACK on TI {ti}; its CP-DATA on TI {next_ti} in frame {frame} stands for it"
        );
        self.tell(Rule::CP_FINAL_ACK_IMPLIED, &deed)
    }

    pub fn final_ack_missing(
        self,
        end: Option<&Interruption>,
        answer: Moment,
        limits: &Limits,
    ) -> Claim {
        let mut deed = "did not acknowledge the CP-DATA with the answer".to_owned();
        let mut severity = Severity::Warning;
        match end.map(|end| (end, end.when.since(answer))) {
            Some((end, after)) if after < Span::ZERO => {
                deed += &format!("; {end} just before it");
                severity = Severity::Note;
            }
            Some((end, after)) => {
                deed += &format!("; {end} {after} later");
                // On Um the release often overtakes the network's last CP-ACK.
                if self.side == Direction::Down && after <= limits.crossing {
                    severity = Severity::Note;
                }
            }
            None => {}
        }
        self.blame(Rule::CP_FINAL_ACK_MISSING, &deed)
            .severity(severity)
            .expected("a last CP-ACK, or the CP-DATA of the next transfer")
    }

    pub fn parallel_transfer(self, next_ti: u8, frame: u64) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "opened a transaction on TI {next_ti} while its request on TI {ti} (frame {frame}) had no answer yet"
        );
        self.blame(Rule::CP_PARALLEL_TRANSFER, &deed)
            .expected(ONE_AT_A_TIME)
    }

    pub fn parallel_transfer_proved(self, frame: u64) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "repeated the CP-DATA on TI {ti} after it had opened another transaction in frame {frame}, so both were alive"
        );
        self.blame(Rule::CP_PARALLEL_TRANSFER, &deed)
            .severity(Severity::Error)
            .expected(ONE_AT_A_TIME)
    }

    /// `state` describes the transaction from that frame.
    pub fn ti_reused(self, frame: u64, state: &str) -> Claim {
        let (ti, rule) = match self.side {
            Direction::Up => (self.ti, Rule::CP_TI_REUSED),
            Direction::Down => (self.ti, Rule::CP_TI_REUSED_MT),
        };
        let deed = format!(
            "opened a transfer on TI {ti}, the TI of the transaction from frame {frame} {state}"
        );
        self.blame(rule, &deed)
            .expected("another TI value, so that the receiver can tell the two apart")
    }

    pub fn ti_reused_after_ack(self) -> Claim {
        let ti = self.ti;
        let deed = format!("took TI {ti} again for its next transfer, after the last CP-ACK");
        self.blame(Rule::CP_TI_REUSED, &deed)
            .severity(Severity::Note)
    }

    pub fn request_under_wrong_flag(self) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "sent its request on TI {ti} with TI flag 1, though no such transaction was open"
        );
        self.blame(Rule::CP_WRONG_TI_FLAG, &deed)
            .expected("TI flag 0 from the side that opens a transaction")
    }

    pub fn answer_under_wrong_flag(self) -> Claim {
        let ti = self.ti;
        let deed =
            format!("answered on TI {ti} with TI flag 0, as if it had opened the transaction");
        self.blame(Rule::CP_WRONG_TI_FLAG, &deed)
            .expected("TI flag 1 from the side that did not open it")
    }

    fn without_transaction(self, message: &Cp) -> String {
        format!(
            "sent {message} on TI {}, where no transaction was open",
            self.ti
        )
    }

    pub fn unknown_ti(self, message: &Cp) -> Claim {
        self.blame(Rule::CP_UNKNOWN_TI, &self.without_transaction(message))
            .expected("the TI of an open transaction")
    }

    pub fn error_without_transaction(self, error: &Cp) -> Claim {
        self.tell(Rule::CP_ERROR, &self.without_transaction(error))
    }

    pub fn answer_without_request(self, answer: &Cp) -> Claim {
        if answer.from_responder {
            return self.unknown_ti(answer).expected(ANSWER_TO_OPEN_REQUEST);
        }
        let deed = format!("opened a transaction with {answer}, which answers no request");
        self.blame(Rule::RP_UNSOLICITED_ANSWER, &deed)
            .expected(ANSWER_TO_OPEN_REQUEST)
    }

    pub fn service_request_early(self) -> Claim {
        let ti = self.ti;
        let deed =
            format!("sent a CM SERVICE REQUEST for its next transfer before the answer on TI {ti}");
        self.blame(Rule::CP_SERVICE_REQUEST_EARLY, &deed)
            .expected("the CP-DATA with the answer first")
    }

    pub fn service_request_missing(self) -> Claim {
        let deed = "sent its request without a CM SERVICE REQUEST for it";
        self.blame(Rule::CP_SERVICE_REQUEST_MISSING, deed)
            .expected("an MM connection of its own for each transfer")
    }

    /// `fault` is the rule that the peer had broken, and the frame.
    pub fn error(self, error: &Cp, fault: Option<(Rule, u64)>) -> Claim {
        let mut deed = format!("ended the transaction on TI {} with {error}", self.ti);
        if let Some((rule, frame)) = fault {
            deed += &format!(", after the fault in frame {frame} ({rule})");
        }
        self.tell(Rule::CP_ERROR, &deed)
    }

    pub fn unexplained_error(self, error: &Cp) -> Claim {
        let ti = self.ti;
        let deed = format!(
            "ended the transaction on TI {ti} with {error}, and nothing in the trace explains that cause"
        );
        self.blame(Rule::CP_ERROR, &deed)
            .severity(Severity::Warning)
    }
}

pub(super) fn released_early(end: &Interruption, reason: &str) -> Claim {
    // A release from the radio side may only report that the radio link has failed.
    let is_networks = end.by == Some(Direction::Down) && end.kind == StepKind::Release;
    Claim::new(Rule::CP_RELEASED_EARLY, end.when.at, reason)
        .blame(is_networks.then_some(Blame::Network))
        .expected("the connection stays up until the transfer is answered or aborted")
}

fn count(count: u32, name: &str) -> String {
    match count {
        0 => format!("no {name}"),
        1 => format!("one {name}"),
        _ => format!("{count} {name}s"),
    }
}
