//! The fields of TCAP that follow from others.

use crate::pdu::map::{Key, Values, tag};

/// Adds what a TCAP message with a context needs, if it was not given.
pub(super) fn with_message_defaults(values: &mut Values) -> &mut Values {
    if values.has(Key::Context) {
        let is_opening = matches!(
            values.tag(Key::MessageType),
            Some(tag::BEGIN | tag::UNIDIRECTIONAL)
        );
        values.offer(
            Key::DialogueType,
            [if is_opening {
                tag::DIALOGUE_REQUEST
            } else {
                tag::DIALOGUE_RESPONSE
            }],
        );
    }
    if values.tag(Key::DialogueType) == Some(tag::DIALOGUE_RESPONSE) {
        let is_refusal = values.tag(Key::MessageType) == Some(tag::ABORT);
        values.offer_number(Key::DialogueResult, is_refusal.into());
        if !values.has(Key::ProviderDiagnostic) {
            // A refusal is most often one of the context.
            values.offer_number(Key::UserDiagnostic, if is_refusal { 2 } else { 0 });
        }
    }
    if values.has(Key::DestinationReference) || values.has(Key::OriginationReference) {
        values.offer(Key::MapDialogueType, [tag::MAP_OPEN]);
    }
    values
}

pub(super) fn with_component_defaults(values: &mut Values) -> &mut Values {
    values.offer(
        Key::ComponentType,
        [if values.has(Key::Error) {
            tag::ERROR
        } else {
            tag::INVOKE
        }],
    );
    if !values.has(Key::NoInvokeId) {
        values.offer_number(Key::InvokeId, 1);
    }
    values
}
