//! From a parsed TCAP message to the parts of an event.

use crate::base::digits::Digits;
use crate::carrier::common::outlet::Arrival;
use crate::event::{Component, ComponentKind, Envelope, Place};
use crate::framing::ss7::sccp::Address;
use crate::pdu::map::{self, Context, Key, Message, codes, tag};
use crate::pdu::observer::Faults;

// The subsystem numbers of SCCP (TS 23.003 8.1, 8.2).
pub(super) const HLR: u8 = 6;
pub(super) const VLR: u8 = 7;
pub(super) const MSC: u8 = 8;
pub(super) const SGSN: u8 = 149;
pub(super) const CAMEL: u8 = 146;

/// A TCAP message, with what SCCP says about it.
pub(super) struct Seen<'a> {
    pub arrival: Arrival,
    /// The sender, then the receiver. For a returned message, as it was first sent.
    pub addresses: [Address; 2],
    pub returned: Option<&'static str>,
    pub octets: &'a [u8],
}

/// Fills `all`, and says whether any is a short message operation beyond doubt.
pub(super) fn read_components(
    message: &Message<'_>,
    whole: &[u8],
    context: Option<Context>,
    version: Option<u8>,
    all: &mut Vec<Component>,
) -> bool {
    all.clear();
    let mut is_surely_sms = false;
    for octets in message.components() {
        let mut problems = Vec::new();
        let mut observer = Faults::new(|fault, text| {
            // One fault often drags others behind it.
            if !message.is_cut && problems.iter().all(|(rule, _)| *rule != fault.rule) {
                problems.push((fault.rule, text.to_string()));
            }
        });
        let mut parsed = map::Component::parse(octets, version, true, &mut observer);
        let names = parsed
            .code
            .and_then(|code| codes::operation_names(code, version));
        let (kind, name) = match parsed.tag {
            tag::INVOKE => (
                ComponentKind::Invoke,
                names.map_or("an unknown operation", |names| names[0]),
            ),
            tag::RESULT => (
                ComponentKind::Result,
                names.map_or("returnResult", |names| names[1]),
            ),
            tag::PARTIAL_RESULT => (ComponentKind::PartialResult, "part of a result"),
            tag::ERROR => {
                let known = parsed
                    .error
                    .and_then(|error| codes::find(codes::ERRORS, error));
                (
                    ComponentKind::Error,
                    known.map_or("an unknown error", |row| row.1),
                )
            }
            tag::REJECT => (
                ComponentKind::Reject,
                parsed.problem.unwrap_or("an unknown problem"),
            ),
            _ => (ComponentKind::Unreadable, "an unreadable component"),
        };
        parsed.parameters.is_sound &= !message.is_cut;
        is_surely_sms |=
            parsed.fits_exactly && !parsed.parameters.is_empty() && kind != ComponentKind::Error;
        all.push(Component {
            kind,
            invoke_id: parsed.invoke_id,
            operation: parsed.operation(context),
            code: parsed.code,
            error: parsed.error,
            name,
            parameters: parsed.parameters,
            tpdu: parsed.tpdu.map(|tpdu| Place::of(tpdu, whole)),
            problems,
            detail: None,
            is_from_relay: false,
        });
    }
    is_surely_sms
}

pub(super) fn envelope(message: &Message<'_>) -> Envelope {
    match message.tag {
        tag::BEGIN => Envelope::Begin,
        tag::CONTINUE => Envelope::Continue,
        tag::END if !message.is_refusal => Envelope::End,
        _ => abort(message),
    }
}

fn abort(message: &Message<'_>) -> Envelope {
    let (cause, invites_fallback) = match message.reason {
        Some((Key::AbortCause, 0)) => ("TCAP does not know the message type", false),
        Some((Key::AbortCause, 1)) => ("TCAP does not know the transaction id", false),
        Some((Key::AbortCause, 2)) => ("TCAP found the transaction portion badly formatted", true),
        Some((Key::AbortCause, 3)) => (
            "TCAP found the transaction portion incorrect, as a version 1 peer does",
            true,
        ),
        Some((Key::AbortCause | Key::UserResourceLimitation, _)) => {
            ("it is short of resources", false)
        }
        Some((Key::UserDiagnostic, 2)) => ("it does not support the application context", true),
        Some((Key::ProviderDiagnostic, 2)) => ("there is no common dialogue portion", true),
        Some((Key::RefuseReason, 1)) => ("the destination reference is invalid", false),
        Some((Key::RefuseReason, 2)) => ("the originating reference is invalid", false),
        Some((Key::UserSpecificReason, _)) => ("a reason of its own", false),
        Some((Key::ResourceUnavailable, _)) => ("a resource is unavailable", false),
        Some((Key::ProcedureCancellation, _)) => ("the procedure was cancelled", false),
        Some((Key::ProviderAbortReason, 1)) => ("MAP found a PDU invalid", true),
        Some((Key::ProviderAbortReason, _)) => ("MAP found the dialogue abnormal", true),
        _ => ("no reason was given", true),
    };
    Envelope::Abort {
        cause,
        invites_fallback,
    }
}

/// The IMSI in a destination reference, which should have a type octet, but does not always.
pub(super) fn imsi_in(reference: &[u8]) -> Option<Digits> {
    match reference {
        [0x96 | 0x86 | 0x91 | 0x81 | 0xa6, digits @ ..] | digits => Digits::from_tbcd(digits),
    }
}
