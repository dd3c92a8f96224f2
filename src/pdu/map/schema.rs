//! The ASN.1 types of TCAP, as tables that reading and writing both follow.

use super::key::Key::{self, *};
use super::walk::{Member, REST, choice, leaf, maybe, named_choice, sequence};

pub(crate) mod tag {
    pub const UNIDIRECTIONAL: u8 = 0x61;
    pub const BEGIN: u8 = 0x62;
    pub const END: u8 = 0x64;
    pub const CONTINUE: u8 = 0x65;
    pub const ABORT: u8 = 0x67;

    pub const COMPONENT_PORTION: u8 = 0x6c;
    pub const DIALOGUE_PORTION: u8 = 0x6b;
    pub const DIALOGUE_REQUEST: u8 = 0x60;
    pub const DIALOGUE_RESPONSE: u8 = 0x61;
    pub const DIALOGUE_ABORT: u8 = 0x64;

    pub const MAP_OPEN: u8 = 0xa0;
    pub const MAP_REFUSE: u8 = 0xa3;
    pub const MAP_USER_ABORT: u8 = 0xa4;
    pub const MAP_PROVIDER_ABORT: u8 = 0xa5;

    pub const INVOKE: u8 = 0xa1;
    pub const RESULT: u8 = 0xa2;
    pub const ERROR: u8 = 0xa3;
    pub const REJECT: u8 = 0xa4;
    pub const PARTIAL_RESULT: u8 = 0xa7;
}

/// TS 29.002 17.4.
#[rustfmt::skip]
const MAP_DIALOGUES: &[Member] = &[
    sequence!(tag::MAP_OPEN, "open", [maybe(0x80, DestinationReference), maybe(0x81, OriginationReference)]),
    sequence!(0xa1, "accept", []),
    sequence!(0xa2, "close", []),
    sequence!(tag::MAP_REFUSE, "refuse", [leaf(0x0a, RefuseReason)]),
    sequence!(tag::MAP_USER_ABORT, "userAbort", [choice("map-UserAbortChoice", &[
        leaf(0x80, UserSpecificReason), leaf(0x81, UserResourceLimitation),
        leaf(0x82, ResourceUnavailable), leaf(0x83, ProcedureCancellation),
    ]).optional()]),
    sequence!(tag::MAP_PROVIDER_ABORT, "providerAbort", [leaf(0x0a, ProviderAbortReason)]),
];

// Other users of TCAP put other things here, so all of it is optional.
#[rustfmt::skip]
const USER_INFORMATION: Member = sequence!(0xbe, "user-information", [
    sequence!(0x28, "user-external", [
        maybe(0x06, UserSyntax),
        sequence!(0xa0, "user-value", [
            named_choice("map-dialogue", MapDialogueType, MAP_DIALOGUES).optional(),
        ]).optional(),
    ]).optional(),
]).optional();

const CONTEXT: Member = sequence!(0xa1, "application-context-name", [leaf(0x06, Context)]);

#[rustfmt::skip]
const DIALOGUES: &[Member] = &[
    sequence!(tag::DIALOGUE_REQUEST, "request", [maybe(0x80, ProtocolVersion), CONTEXT, USER_INFORMATION]),
    sequence!(tag::DIALOGUE_RESPONSE, "response", [
        maybe(0x80, ProtocolVersion),
        CONTEXT,
        sequence!(0xa2, "associate-result", [leaf(0x02, DialogueResult)]),
        sequence!(0xa3, "result-source-diagnostic", [choice("diagnostic-source", &[
            sequence!(0xa1, "dialogue-service-user", [leaf(0x02, UserDiagnostic)]),
            sequence!(0xa2, "dialogue-service-provider", [leaf(0x02, ProviderDiagnostic)]),
        ])]),
        USER_INFORMATION,
    ]),
    sequence!(tag::DIALOGUE_ABORT, "dialogueAbort", [leaf(0x80, AbortSource), USER_INFORMATION]),
];

#[rustfmt::skip]
const DIALOGUE: Member = sequence!(tag::DIALOGUE_PORTION, "dialoguePortion", [
    sequence!(0x28, "dialogue-external", [
        leaf(0x06, DialogueSyntax),
        sequence!(0xa0, "dialogue-value", [named_choice("dialogue", DialogueType, DIALOGUES)]),
    ]),
]).optional();

const COMPONENTS: Member = sequence!(tag::COMPONENT_PORTION, "componentPortion", [REST]).optional();

#[rustfmt::skip]
const MESSAGES: &[Member] = &[
    sequence!(tag::BEGIN, "begin", [leaf(0x48, Otid), DIALOGUE, COMPONENTS]),
    sequence!(tag::END, "end", [leaf(0x49, Dtid), DIALOGUE, COMPONENTS]),
    sequence!(tag::CONTINUE, "continue", [leaf(0x48, Otid), leaf(0x49, Dtid), DIALOGUE, COMPONENTS]),
    sequence!(tag::ABORT, "abort", [leaf(0x49, Dtid), maybe(0x4a, AbortCause), DIALOGUE]),
    sequence!(tag::UNIDIRECTIONAL, "unidirectional", [DIALOGUE, COMPONENTS]),
];

const OPERATION: Member = choice(
    "opCode",
    &[leaf(0x02, Operation), leaf(0x06, GlobalOperation)],
);
const RETURNED: Member = sequence!(0x30, "resultretres", [OPERATION, REST]).optional();

#[rustfmt::skip]
const COMPONENT_TYPES: &[Member] = &[
    sequence!(tag::INVOKE, "invoke", [leaf(0x02, InvokeId), maybe(0x80, LinkedId), OPERATION, REST]),
    sequence!(tag::RESULT, "returnResultLast", [leaf(0x02, InvokeId), RETURNED]),
    sequence!(tag::ERROR, "returnError", [
        leaf(0x02, InvokeId), choice("errorCode", &[leaf(0x02, Error), leaf(0x06, GlobalError)]), REST,
    ]),
    sequence!(tag::REJECT, "reject", [
        choice("invokeID", &[leaf(0x02, InvokeId), leaf(0x05, NoInvokeId)]),
        choice("problem", &[
            leaf(0x80, GeneralProblem), leaf(0x81, InvokeProblem),
            leaf(0x82, ResultProblem), leaf(0x83, ErrorProblem),
        ]),
    ]),
    sequence!(tag::PARTIAL_RESULT, "returnResultNotLast", [leaf(0x02, InvokeId), RETURNED]),
];

pub(super) const MESSAGE: Member = named_choice("message", MessageType, MESSAGES);
pub(super) const COMPONENT: Member = named_choice("component", ComponentType, COMPONENT_TYPES);

/// The names and tags of the alternatives that a key chooses between.
pub(crate) fn alternatives(key: Key) -> impl Iterator<Item = (&'static str, u8)> {
    let members = match key {
        MessageType => MESSAGES,
        DialogueType => DIALOGUES,
        MapDialogueType => MAP_DIALOGUES,
        ComponentType => COMPONENT_TYPES,
        _ => &[],
    };
    members.iter().map(|member| (member.name(), member.tag))
}
