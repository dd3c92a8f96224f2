//! The arguments, results and error parameters (TS 29.002 17.7.6, 17.7.7; GSM 09.02).
//!
//! One table serves all versions. Tags repeat within a type, so members are told by position.

use super::codes::{error, op};
use super::key::Key::{self, *};
use super::schema::tag;
use super::walk::{FROM_V2, Member, UP_TO_V2, V1, V2, V3, choice, leaf, maybe, sequence};

/// An extension container is welcome in any version (TS 29.002 15.1).
const EXTENSIONS: Member = maybe(0x30, Extensions);

macro_rules! parameter {
    ($members:tt) => {
        sequence!(0x30, "parameter", $members)
    };
}

const fn new(tag: u8, key: Key) -> Member {
    maybe(tag, key).only(V3)
}

macro_rules! diameter_address {
    ($tag:literal, $name:literal, $host:ident, $realm:ident) => {
        sequence!($tag, $name, [leaf(0x80, $host), leaf(0x81, $realm)])
            .optional()
            .only(V3)
    };
}

#[rustfmt::skip]
const DESTINATION: Member = choice("sm-RP-DA", &[
    leaf(0x80, DaImsi), leaf(0x81, DaLmsi), leaf(0x83, DaRoamingNumber).only(V1),
    leaf(0x84, DaSmsc), leaf(0x85, DaNone).only(FROM_V2),
]);

#[rustfmt::skip]
const ORIGIN: Member = choice("sm-RP-OA", &[
    leaf(0x82, OaMsisdn), leaf(0x84, OaSmsc), leaf(0x85, OaNone).only(FROM_V2),
]);

#[rustfmt::skip]
static FORWARD: Member = parameter!([
    DESTINATION, ORIGIN, leaf(0x04, Tpdu), maybe(0x05, MoreMessages).only(V2), EXTENSIONS,
    new(0x04, Imsi), new(0xa0, Correlation), new(0x81, Outcome),
]);

#[rustfmt::skip]
static MT_FORWARD: Member = parameter!([
    DESTINATION, ORIGIN, leaf(0x04, Tpdu), maybe(0x05, MoreMessages), EXTENSIONS,
    new(0x02, DeliveryTimer), new(0x04, DeliveryStart), new(0x80, OverIpOnly), new(0xa1, Correlation),
    new(0x82, MaximumRetransmission), new(0x83, GmscAddress),
    diameter_address!(0xa4, "smsGmscDiameterAddress", GmscName, GmscRealm),
]);

static FORWARD_RESULT: Member = parameter!([new(0x04, Tpdu), EXTENSIONS]).optional();

#[rustfmt::skip]
static ROUTING: Member = parameter!([
    leaf(0x80, Msisdn), leaf(0x81, Priority), leaf(0x82, Smsc), maybe(0x83, CugInterlock).only(V1),
    maybe(0x85, Teleservice).only(V1), maybe(0xa6, Extensions), new(0x87, GprsSupport), new(0x88, Mti),
    new(0x89, Smea), new(0x8a, NotIntended), new(0x8b, GuidanceSupport), new(0x8c, Imsi),
    new(0x8e, T4Trigger), new(0x8d, SingleAttempt), new(0xaf, Correlation), new(0x90, SmsfSupport),
]);

#[rustfmt::skip]
static ROUTING_RESULT: Member = parameter!([
    leaf(0x04, Imsi),
    sequence!(0xa0, "locationInfoWithLMSI", [
        choice("locationInfo", &[leaf(0x81, Node), leaf(0x80, RoamingNumber).only(V1)]),
        maybe(0x04, Lmsi),
        maybe(0x30, NodeExtensions),
        new(0x85, NodeIsSgsn),
        sequence!(0xa6, "additional-Number", [
            choice("additional-node", &[leaf(0x80, AdditionalMsc), leaf(0x81, AdditionalSgsn)]),
        ]).optional().only(V3),
        diameter_address!(0xa7, "networkNodeDiameterAddress", NodeName, NodeRealm),
        diameter_address!(0xa8, "additionalNetworkNodeDiameterAddress", AdditionalName, AdditionalRealm),
        sequence!(0xa9, "thirdNumber", [
            choice("third-node", &[leaf(0x80, ThirdMsc), leaf(0x81, ThirdSgsn)]),
        ]).optional().only(V3),
        diameter_address!(0xaa, "thirdNetworkNodeDiameterAddress", ThirdName, ThirdRealm),
        new(0x8b, NodeIsIpSmGw),
        new(0x8c, SmsfNumber),
        diameter_address!(0xad, "smsf-3gpp-DiameterAddress", SmsfName, SmsfRealm),
        new(0x8e, SmsfNon3gppNumber),
        diameter_address!(0xaf, "smsf-non-3gpp-DiameterAddress", SmsfNon3gppName, SmsfNon3gppRealm),
        new(0x90, NodeIsSmsf),
        new(0x91, NodeIsSmsfNon3gpp),
    ]),
    maybe(0x82, MwdSet).only(V1),
    maybe(0xa4, Extensions),
    sequence!(0xa5, "ip-sm-gwGuidance", [
        leaf(0x02, MinimumDeliveryTime), leaf(0x02, RecommendedDeliveryTime),
    ]).optional().only(V3),
]);

#[rustfmt::skip]
static REPORT: Member = parameter!([
    leaf(0x04, Msisdn), leaf(0x04, Smsc), leaf(0x0a, Outcome).only(FROM_V2), new(0x80, Diagnostic),
    maybe(0xa1, Extensions), new(0x82, GprsSupport), new(0x83, OutcomeForGprs),
    new(0x84, AdditionalOutcome), new(0x85, AdditionalDiagnostic),
    new(0x86, OutcomeForIpSmGw), new(0x87, IpSmGwOutcome), new(0x88, IpSmGwDiagnostic),
    new(0x89, Imsi), new(0x8a, SingleAttempt), new(0xab, Correlation),
    new(0x8c, OutcomeForSmsf), new(0x8d, SmsfOutcome), new(0x8e, SmsfDiagnostic),
    new(0x8f, OutcomeForSmsfNon3gpp), new(0x90, SmsfNon3gppOutcome), new(0x91, SmsfNon3gppDiagnostic),
]);

#[rustfmt::skip]
static REPORT_RESULT: Member = choice("form", &[
    parameter!([maybe(0x04, StoredMsisdn), EXTENSIONS]).only(V3),
    leaf(0x04, StoredMsisdn).only(V2),
]).optional();

#[rustfmt::skip]
static INFORM: Member = parameter!([
    maybe(0x04, StoredMsisdn), maybe(0x03, WaitingFlags), EXTENSIONS, new(0x02, Diagnostic),
    new(0x80, AdditionalDiagnostic), new(0x81, SmsfDiagnostic), new(0x82, SmsfNon3gppDiagnostic),
]);

// The alert context never went past version 2, so that version has all the later fields.
#[rustfmt::skip]
static ALERT: Member = parameter!([
    leaf(0x04, Msisdn), leaf(0x04, Smsc), maybe(0x04, Imsi).only(FROM_V2), maybe(0x30, Correlation),
    maybe(0x80, AvailableUntil).only(FROM_V2), maybe(0x81, AlertEvent).only(FROM_V2),
    diameter_address!(0xa2, "smsGmscDiameterAddress", GmscName, GmscRealm).only(FROM_V2),
    maybe(0x83, NewSgsn).only(FROM_V2),
    diameter_address!(0xa4, "newSGSNDiameterAddress", NewSgsnName, NewSgsnRealm).only(FROM_V2),
    maybe(0x85, NewMme).only(FROM_V2),
    diameter_address!(0xa6, "newMMEDiameterAddress", NewMmeName, NewMmeRealm).only(FROM_V2),
    maybe(0x87, NewMsc).only(FROM_V2),
]);

#[rustfmt::skip]
static READY: Member = parameter!([
    leaf(0x80, Imsi), leaf(0x0a, AlertReason), new(0x05, ReadyForGprs), EXTENSIONS,
    new(0x81, ReadyForIms), new(0x04, AvailableUntil),
]);

static PRESENT: Member = leaf(0x04, Imsi);

/// A result or an error that has nothing to say but extensions.
static PLAIN: Member = parameter!([EXTENSIONS]).optional();

static UNKNOWN_SUBSCRIBER: Member =
    parameter!([EXTENSIONS, new(0x0a, UnknownSubscriberDiagnostic)]).optional();

#[rustfmt::skip]
static ABSENT_SUBSCRIBER_SM: Member = parameter!([
    maybe(0x02, Diagnostic), EXTENSIONS, maybe(0x80, AdditionalDiagnostic), maybe(0x81, Imsi),
    maybe(0x82, RequestedRetransmission), maybe(0x83, AlertImsi),
]).optional();

#[rustfmt::skip]
static CALL_BARRED: Member = choice("form", &[
    parameter!([maybe(0x0a, BarringCause), EXTENSIONS, maybe(0x81, UnauthorisedOriginator)]).only(V3),
    leaf(0x0a, BarringCause).only(UP_TO_V2),
]).optional();

static ABSENT_SUBSCRIBER: Member = choice(
    "form",
    &[parameter!([EXTENSIONS]), leaf(0x01, MwdSet).only(V1)],
)
.optional();

static BUSY: Member = parameter!([EXTENSIONS, new(0x05, GprsSuspended)]).optional();

#[rustfmt::skip]
static DELIVERY_FAILURE: Member = choice("form", &[
    parameter!([leaf(0x0a, FailureCause), maybe(0x04, Tpdu), EXTENSIONS]).only(FROM_V2),
    leaf(0x0a, FailureCause).only(V1),
]);

#[rustfmt::skip]
static SYSTEM_FAILURE: Member = choice("form", &[
    parameter!([maybe(0x0a, NetworkResource), EXTENSIONS]).only(V3),
    leaf(0x0a, NetworkResource).only(UP_TO_V2),
]).optional();

/// The type of the parameter in a component with this tag and this operation or error code.
pub(super) fn parameter_of(component: u8, code: i32) -> Option<&'static Member> {
    Some(match (component, code) {
        (tag::INVOKE, op::FORWARD) => &FORWARD,
        (tag::INVOKE, op::MT_FORWARD) => &MT_FORWARD,
        (tag::INVOKE, op::ROUTING) => &ROUTING,
        (tag::INVOKE, op::REPORT) => &REPORT,
        (tag::INVOKE, op::INFORM) => &INFORM,
        (tag::INVOKE, op::ALERT | op::ALERT_V1) => &ALERT,
        (tag::INVOKE, op::READY) => &READY,
        (tag::INVOKE, op::PRESENT_V1) => &PRESENT,
        (tag::RESULT, op::FORWARD | op::MT_FORWARD) => &FORWARD_RESULT,
        (tag::RESULT, op::ROUTING) => &ROUTING_RESULT,
        (tag::RESULT, op::REPORT) => &REPORT_RESULT,
        (tag::RESULT, op::READY | op::ALERT) => &PLAIN,
        (tag::ERROR, error::UNKNOWN_SUBSCRIBER) => &UNKNOWN_SUBSCRIBER,
        (tag::ERROR, error::ABSENT_SUBSCRIBER_SM) => &ABSENT_SUBSCRIBER_SM,
        (tag::ERROR, error::CALL_BARRED) => &CALL_BARRED,
        (tag::ERROR, error::ABSENT_SUBSCRIBER) => &ABSENT_SUBSCRIBER,
        (tag::ERROR, error::BUSY_FOR_MT_SMS) => &BUSY,
        (tag::ERROR, error::DELIVERY_FAILURE) => &DELIVERY_FAILURE,
        (tag::ERROR, error::SYSTEM_FAILURE) => &SYSTEM_FAILURE,
        (tag::ERROR, _) if super::codes::find(super::codes::ERRORS, code).is_some() => &PLAIN,
        _ => return None,
    })
}
