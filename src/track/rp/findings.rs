//! The wording of the findings on RP and SIP.

use super::causes::{self, request_name};
use super::message::{Flaw, Rpdu};
use crate::base::time::Span;
use crate::event::{Node, Refusal, Role};
use crate::track::obstacle::Obstacle;
use crate::track::record::Blame;
use crate::track::recorder::Claim;
use crate::track::settings::Limits;
use crate::track::transfer::{Kind, Stamp};
use crate::{Direction, Rule, Severity};

const IN_REPLY_TO: &str = "In-Reply-To with the Call-ID of the MESSAGE that carried the request";

/// `the phone` or `the network`.
pub(in crate::track) fn party(sender: Direction) -> &'static str {
    Blame::sender(sender).party()
}

pub(in crate::track) fn flaw(flaw: &Flaw, from: Option<Direction>, at: Stamp) -> Claim {
    let message = match from {
        Some(from) => format!("in a message from {}, {}", party(from), flaw.message),
        None => flaw.message.clone(),
    };
    Claim::new(flaw.rule, at, message)
        .severity(flaw.severity)
        .blame(from.map(Blame::sender))
}

/// Words what one side did, or failed to do, at one place in a transfer of this kind.
#[derive(Clone, Copy)]
pub(super) struct RpFindings {
    pub side: Direction,
    pub at: Stamp,
    pub kind: Kind,
}

impl RpFindings {
    /// A finding against this side. `deed` follows its name.
    fn blame(self, rule: Rule, deed: &str) -> Claim {
        self.blame_for(rule, format!("{} {deed}", party(self.side)))
    }

    fn blame_for(self, rule: Rule, message: String) -> Claim {
        Claim::new(rule, self.at, message).blame(Blame::sender(self.side))
    }

    pub fn request(self) -> &'static str {
        request_name(self.kind)
    }

    pub fn reference_mismatch(self, asked: u8, answer: &Rpdu) -> Claim {
        let (request, name) = (self.request(), answer.kind.name());
        let given = answer.reference.unwrap_or_default();
        let deed = format!(
            "answered the {request} of reference {asked} with an {name} for reference {given}"
        );
        self.blame(Rule::RP_REFERENCE_MISMATCH, &deed)
            .expected(format!("an RP-ACK or RP-ERROR with reference {asked}"))
    }

    pub fn second_answer(self, answer: &Rpdu, first: u64) -> Claim {
        let deed = format!(
            "sent another answer, {answer}, to a request that it had answered in frame {first}"
        );
        self.blame(Rule::RP_SECOND_ANSWER, &deed)
            .expected("one answer to each request")
    }

    pub fn unsolicited_error(self, error: &Rpdu) -> Claim {
        let deed = format!(
            "sent {error} in the transaction that it had opened, and nothing seen calls for it"
        );
        self.blame(Rule::RP_UNSOLICITED_ANSWER, &deed)
    }

    /// `open` is the frame and the reference of a request that is waiting.
    pub fn unsolicited_answer(self, answer: &Rpdu, open: Option<(u64, u8)>) -> Claim {
        let (name, reference) = (answer.kind.name(), answer.reference.unwrap_or_default());
        let mut deed =
            format!("sent an {name} for reference {reference}, which no open request has");
        if let Some((frame, reference)) = open {
            deed += &format!("; the request in frame {frame} has reference {reference}");
        }
        self.blame(Rule::RP_UNSOLICITED_ANSWER, &deed)
            .expected("an answer with the reference of its request")
    }

    pub fn unexpected_message(self, rpdu: &Rpdu, ti: u8) -> Claim {
        let (role, expected) = if rpdu.is_answer() {
            let expected = "only the request from the side that opens a transaction";
            ("had opened", expected)
        } else {
            let expected = "an RP-ACK or RP-ERROR; a new request needs a transaction of its own";
            ("was to answer", expected)
        };
        let deed = format!("sent {rpdu} in the transaction on TI {ti} that it {role}");
        self.blame(Rule::RP_UNEXPECTED_MESSAGE, &deed)
            .expected(expected)
    }

    pub fn reference_in_use(self, reference: u8, frame: u64) -> Claim {
        let deed = format!(
            "gave reference {reference} to a new request while its request in frame {frame} had it and was unanswered"
        );
        self.blame(Rule::RP_REFERENCE_IN_USE, &deed)
            .expected("a reference that tells the answers apart")
    }

    pub fn error(self, error: &Rpdu) -> Claim {
        let message = format!("{} answered with {error}", party(self.side));
        Claim::new(Rule::RP_ERROR, self.at, message)
    }

    /// `None` if the table for this kind of transfer has the cause.
    pub fn cause_not_listed(self, cause: u8) -> Option<Claim> {
        let claim = self.blame_for(
            Rule::RP_CAUSE_NOT_LISTED,
            causes::unlisted(self.kind, cause)?,
        );
        Some(claim.expected("a cause from the part of table 8.4 for this kind of transfer"))
    }

    pub fn tr2m_exceeded(self, delay: Span, limits: &Limits) -> Claim {
        let deed = format!("answered {delay} after it had received the RP-DATA");
        let longest = limits.tr2m_max;
        self.blame(Rule::RP_TR2M_EXCEEDED, &deed).expected(format!(
            "an answer or an abort within TR2M, at most {longest}"
        ))
    }

    pub fn answer_after_tr1m(self, delay: Span, limits: &Limits) -> Claim {
        let (request, shortest, longest) = (self.request(), limits.tr1m_min, limits.tr1m_max);
        let (has, severity) = if delay > longest + limits.slack {
            ("had", Severity::Warning)
        } else {
            ("may have", Severity::Note)
        };
        let deed = format!("answered {delay} after the {request}, when the phone {has} given up");
        let expected = format!("an answer before TR1M expires, after {shortest} to {longest}");
        self.blame(Rule::RP_ANSWER_AFTER_TR1M, &deed)
            .expected(expected)
            .severity(severity)
    }

    pub fn tr1m_not_enforced(self, deed: &str, age: Span, limits: &Limits) -> Claim {
        let (request, longest) = (self.request(), limits.tr1m_max);
        let deed = format!("{deed} {age} after its {request}");
        let expected = format!("the phone gives up when TR1M expires, after at most {longest}");
        self.blame(Rule::RP_TR1M_NOT_ENFORCED, &deed)
            .expected(expected)
    }

    pub fn aborted_early(self, age: Span, limits: &Limits) -> Claim {
        let (timer, shortest) = match self.kind {
            Kind::Mt => ("TR2M", limits.tr2m_min),
            _ => ("TR1M", limits.tr1m_min),
        };
        let deed = format!("aborted after {age}, before {timer} can have expired ({shortest})");
        self.blame(Rule::RP_ABORTED_EARLY, &deed)
    }

    pub fn abort_missing(self) -> Claim {
        let timer = if self.kind == Kind::Mt {
            "TR2M"
        } else {
            "TR1M"
        };
        let message = format!("{timer} has expired with no answer, and the phone sent no CP-ERROR");
        self.blame_for(Rule::RP_ABORT_MISSING, message)
            .expected("a CP-ERROR from the phone while the connection is up")
    }

    pub fn no_answer(self, reason: String, reference: u8) -> Claim {
        let expected = format!("an RP-ACK or RP-ERROR with reference {reference}, or an abort");
        self.blame_for(Rule::RP_NO_ANSWER, reason)
            .expected(expected)
    }

    pub fn in_reply_to_missing(self, answer: &Rpdu) -> Claim {
        let deed = format!(
            "sent its {} in a MESSAGE without In-Reply-To",
            answer.kind.name()
        );
        self.blame(Rule::SIP_IN_REPLY_TO_MISSING, &deed)
            .expected(IN_REPLY_TO)
    }

    pub fn in_reply_to_unknown(self, answer: &Rpdu, frame: u64) -> Claim {
        let (name, who) = (answer.kind.name(), party(self.side));
        let message = format!(
            "the In-Reply-To of the {name} from {who} does not name the MESSAGE in frame {frame}, whose reference it has"
        );
        self.blame_for(Rule::SIP_IN_REPLY_TO_UNKNOWN, message)
            .expected(IN_REPLY_TO)
    }

    /// With the reason for the failure of the transfer. `hop` is the last that is seen to get it.
    pub fn no_sip_response(self, limits: &Limits, hop: Option<Node>) -> (Claim, String) {
        let (request, limit) = (self.request(), limits.sip_response);
        let from = hop
            .map(|node| format!(" from the {node}"))
            .unwrap_or_default();
        let reason = format!(
            "the MESSAGE with the {request} got no final response{from} within {limit}, and no RP answer"
        );
        let claim = self
            .blame_for(Rule::SIP_NO_RESPONSE, reason.clone())
            .node(hop);
        let is_proxy = hop.is_some_and(|node| node.role == Role::Proxy);
        let claim = if is_proxy {
            claim.blame(Blame::Network)
        } else {
            claim
        };
        (claim.expected("a final response from the next hop"), reason)
    }

    pub fn not_forwarded(self, obstacle: &Obstacle) -> Claim {
        let claim = Claim::new(Rule::SIP_NO_RESPONSE, self.at, obstacle.sentence.clone());
        (claim.blame(Blame::Network).node(Some(obstacle.node)))
            .expected("the MESSAGE on the next hop, or a failure response")
    }

    /// With the reason for the failure of the transfer.
    pub fn request_refused(self, status: u16, refusal: Option<&Refusal>) -> (Claim, String) {
        let reason = refused(self.request(), status, refusal);
        let claim = Claim::new(Rule::SIP_REJECTED, self.at, reason.clone());
        (claim.node(refusal.map(|refusal| refusal.sender)), reason)
    }

    pub fn answer_refused(self, status: u16, refusal: Option<&Refusal>) -> Claim {
        let message = format!(
            "{}; so {} never took it",
            refused("answer", status, refusal),
            party(self.side)
        );
        Claim::new(Rule::SIP_REJECTED, self.at, message).node(refusal.map(|refusal| refusal.sender))
    }
}

fn refused(content: &str, status: u16, refusal: Option<&Refusal>) -> String {
    let words = causes::sip_status(status);
    match refusal {
        Some(Refusal {
            sender,
            detail: Some(detail),
            ..
        }) => {
            format!(
                "the {sender} refused the MESSAGE that carried the {content}, with SIP status {status} {detail}"
            )
        }
        Some(Refusal { sender, .. }) => {
            format!(
                "the {sender} refused the MESSAGE that carried the {content}, with SIP status {words}"
            )
        }
        None => {
            format!("the MESSAGE that carried the {content} was refused with SIP status {words}")
        }
    }
}
