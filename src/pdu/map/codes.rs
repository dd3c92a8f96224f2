//! Application contexts, operations and errors (TS 29.002 17.3.2, 17.6.5, 17.6.6).

use std::fmt;

pub(crate) mod op {
    pub const MT_FORWARD: i32 = 44;
    pub const ROUTING: i32 = 45;
    /// mo-ForwardSM in version 3; below that, forwardSM in either direction.
    pub const FORWARD: i32 = 46;
    pub const REPORT: i32 = 47;
    pub const PRESENT_V1: i32 = 48;
    pub const ALERT_V1: i32 = 49;
    pub const INFORM: i32 = 63;
    pub const ALERT: i32 = 64;
    pub const READY: i32 = 66;
}

pub(crate) mod error {
    pub const UNKNOWN_SUBSCRIBER: i32 = 1;
    pub const UNIDENTIFIED_SUBSCRIBER: i32 = 5;
    pub const ABSENT_SUBSCRIBER_SM: i32 = 6;
    pub const ILLEGAL_SUBSCRIBER: i32 = 9;
    pub const CALL_BARRED: i32 = 13;
    pub const FACILITY_NOT_SUPPORTED: i32 = 21;
    pub const ABSENT_SUBSCRIBER: i32 = 27;
    pub const BUSY_FOR_MT_SMS: i32 = 31;
    pub const DELIVERY_FAILURE: i32 = 32;
    pub const WAITING_LIST_FULL: i32 = 33;
    pub const SYSTEM_FAILURE: i32 = 34;
    pub const DATA_MISSING: i32 = 35;
    pub const UNEXPECTED_DATA_VALUE: i32 = 36;

    pub const fn is_absent(error: i32) -> bool {
        matches!(error, ABSENT_SUBSCRIBER_SM | ABSENT_SUBSCRIBER)
    }
}

/// What an operation does, whatever its version and coding.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    Mo,
    Mt,
    Routing,
    Inform,
    Report,
    Alert,
    Ready,
}

impl Operation {
    /// Code 46 counts as MO here; its addresses can say otherwise.
    pub const fn of(code: i32) -> Option<Self> {
        Some(match code {
            op::FORWARD => Self::Mo,
            op::MT_FORWARD => Self::Mt,
            op::ROUTING => Self::Routing,
            op::INFORM => Self::Inform,
            op::REPORT => Self::Report,
            op::ALERT | op::ALERT_V1 => Self::Alert,
            op::READY | op::PRESENT_V1 => Self::Ready,
            _ => return None,
        })
    }
}

/// The names of an operation and of its result.
pub(crate) const fn operation_names(code: i32, version: Option<u8>) -> Option<[&'static str; 2]> {
    macro_rules! names {
        ($name:literal) => {
            [$name, concat!($name, " result")]
        };
    }
    Some(match code {
        op::MT_FORWARD => names!("mt-ForwardSM"),
        op::ROUTING => names!("sendRoutingInfoForSM"),
        op::FORWARD if matches!(version, Some(3..)) => names!("mo-ForwardSM"),
        op::FORWARD => names!("forwardSM"),
        op::REPORT => names!("reportSM-DeliveryStatus"),
        op::PRESENT_V1 => names!("noteSubscriberPresent"),
        op::ALERT_V1 => names!("alertServiceCentreWithoutResult"),
        op::INFORM => names!("informServiceCentre"),
        op::ALERT => names!("alertServiceCentre"),
        op::READY => names!("readyForSM"),
        _ => return None,
    })
}

pub(crate) const fn is_never_answered(code: i32) -> bool {
    matches!(code, op::PRESENT_V1 | op::ALERT_V1 | op::INFORM)
}

/// The errors of an operation in one version.
pub(crate) const fn errors_of(code: i32, version: u8) -> &'static [i32] {
    match (code, version) {
        (op::ROUTING, 1 | 2) => &[1, 11, 13, 21, 27, 34, 35, 36],
        (op::ROUTING, _) => &[1, 6, 11, 13, 21, 34, 35, 36],
        (op::FORWARD, 1) => &[5, 9, 21, 27, 32, 34, 36],
        (op::FORWARD, 2) => &[5, 9, 12, 21, 27, 31, 32, 34, 35, 36],
        (op::FORWARD, _) => &[21, 32, 34, 36],
        (op::MT_FORWARD, _) => &[5, 6, 9, 12, 21, 31, 32, 34, 35, 36],
        (op::REPORT, 1) => &[1, 33, 36],
        (op::REPORT, _) => &[1, 33, 35, 36],
        (op::ALERT, _) => &[34, 35, 36],
        (op::READY, _) => &[1, 21, 35, 36],
        _ => &[],
    }
}

/// A code, its name in the specification, and what it means to a user.
pub(crate) type Code = (i32, &'static str, &'static str);

pub(crate) fn find(table: &'static [Code], code: i32) -> Option<&'static Code> {
    table.iter().find(|row| row.0 == code)
}

#[rustfmt::skip]
pub(crate) const ERRORS: &[Code] = &[
    (1, "unknownSubscriber", "the number or the IMSI belongs to no subscriber"),
    (5, "unidentifiedSubscriber", "the subscriber is not registered at this node"),
    (6, "absentSubscriberSM", "the phone cannot be reached"),
    (9, "illegalSubscriber", "the phone failed authentication"),
    (11, "teleserviceNotProvisioned", "the subscription does not include SMS"),
    (12, "illegalEquipment", "the phone failed the IMEI check"),
    (13, "callBarred", "short messages are barred for this subscriber"),
    (21, "facilityNotSupported", "the node does not offer this service"),
    (27, "absentSubscriber", "the phone cannot be reached"),
    (31, "subscriberBusyForMT-SMS", "the node is busy with another transfer to this phone"),
    (32, "sm-DeliveryFailure", "the far end did not take the message"),
    (33, "messageWaitingListFull", "the HLR has no room for another waiting centre, so no alert will come"),
    (34, "systemFailure", "something failed in the node or behind it"),
    (35, "dataMissing", "the request lacks a field that the node needs"),
    (36, "unexpectedDataValue", "the node does not accept a value in the request"),
];

#[rustfmt::skip]
pub(crate) const FAILURE_CAUSES: &[Code] = &[
    (0, "memoryCapacityExceeded", "the phone's message memory is full"),
    (1, "equipmentProtocolError", "the far end refused the message or the transfer to it broke down"),
    (2, "equipmentNotSM-Equipped", "the phone cannot receive short messages"),
    (3, "unknownServiceCentre", "no service centre has the address that the phone used"),
    (4, "sc-Congestion", "the service centre is congested"),
    (5, "invalidSME-Address", "the service centre does not accept the recipient's address"),
    (6, "subscriberNotSC-Subscriber", "the sender may not use this service centre"),
];

/// TS 23.040 table 1a.
pub(crate) const ABSENCE_REASONS: &[&str] = &[
    "no paging response via the MSC",
    "IMSI detached",
    "roaming restriction",
    "deregistered in the HLR for non-GPRS",
    "purged for non-GPRS",
    "no paging response via the SGSN",
    "GPRS detached",
    "deregistered in the HLR for GPRS",
    "purged for GPRS",
    "unidentified via the MSC",
    "unidentified via the SGSN",
    "deregistered for IMS",
    "no response via the IP-SM-GW",
    "temporarily unavailable",
];

pub(crate) const BARRING_CAUSES: &[&str] = &["barringServiceActive", "operatorBarring"];
pub(crate) const OUTCOMES: &[&str] = &[
    "memoryCapacityExceeded",
    "absentSubscriber",
    "successfulTransfer",
];

/// The name of a value in a list that counts from 0.
pub(crate) fn name_in(names: &[&'static str], value: i32) -> Option<&'static str> {
    names.get(usize::try_from(value).ok()?).copied()
}

/// A MAP application context: the last two arcs of 0.4.0.0.1.0.N.V.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Context {
    pub family: u8,
    pub version: u8,
}

impl Context {
    pub const GATEWAY: u8 = 20;
    pub const MO_RELAY: u8 = 21;
    pub const ALERT: u8 = 23;
    pub const WAITING_DATA: u8 = 24;
    pub const MT_RELAY: u8 = 25;

    pub const fn from_oid(contents: &[u8]) -> Option<Self> {
        match *contents {
            [4, 0, 0, 1, 0, family @ 0..0x80, version @ 0..0x80] => Some(Self { family, version }),
            _ => None,
        }
    }

    pub const fn oid(self) -> [u8; 7] {
        [4, 0, 0, 1, 0, self.family, self.version]
    }

    /// The short message context with this name, as `Display` writes it.
    pub fn named(name: &str) -> Option<Self> {
        (Self::GATEWAY..=Self::MT_RELAY)
            .flat_map(|family| (1..=3).map(move |version| Self { family, version }))
            .find(|context| {
                context
                    .name()
                    .is_some_and(|own| own.eq_ignore_ascii_case(name))
            })
    }

    pub const fn name(self) -> Option<&'static str> {
        Some(match (self.family, self.version) {
            (Self::GATEWAY, 1) => "shortMsgGatewayContext-v1",
            (Self::GATEWAY, 2) => "shortMsgGatewayContext-v2",
            (Self::GATEWAY, 3) => "shortMsgGatewayContext-v3",
            (Self::MO_RELAY, 1) => "shortMsgRelayContext-v1",
            (Self::MO_RELAY, 2) => "shortMsgMO-RelayContext-v2",
            (Self::MO_RELAY, 3) => "shortMsgMO-RelayContext-v3",
            (Self::ALERT, 1) => "shortMsgAlertContext-v1",
            (Self::ALERT, 2) => "shortMsgAlertContext-v2",
            (Self::WAITING_DATA, 1) => "mwdMngtContext-v1",
            (Self::WAITING_DATA, 2) => "mwdMngtContext-v2",
            (Self::WAITING_DATA, 3) => "mwdMngtContext-v3",
            (Self::MT_RELAY, 2) => "shortMsgMT-RelayContext-v2",
            (Self::MT_RELAY, 3) => "shortMsgMT-RelayContext-v3",
            _ => return None,
        })
    }

    /// The usual operation of a short message context.
    pub const fn purpose(self) -> Option<Operation> {
        Some(match self.family {
            Self::GATEWAY => Operation::Routing,
            Self::MO_RELAY => Operation::Mo,
            Self::ALERT => Operation::Alert,
            Self::WAITING_DATA => Operation::Ready,
            Self::MT_RELAY => Operation::Mt,
            _ => return None,
        })
    }

    /// CAMEL shares the prefix, and uses the same operation codes for other things.
    pub const fn is_camel(self) -> bool {
        matches!(self.family, 50..=54)
    }

    /// The context of an operation in one version, if the version has that operation.
    pub const fn of(code: i32, operation: Operation, version: u8) -> Option<Self> {
        let family = match (code, operation, version) {
            (op::ROUTING | op::REPORT, ..) | (op::INFORM, _, 2..) => Self::GATEWAY,
            (op::FORWARD, Operation::Mo, _) | (op::FORWARD, _, 1) => Self::MO_RELAY,
            (op::FORWARD, _, 2) | (op::MT_FORWARD, _, 3..) => Self::MT_RELAY,
            (op::ALERT_V1, _, 1) | (op::ALERT, _, 2..) => Self::ALERT,
            (op::PRESENT_V1, _, 1) | (op::READY, _, 2..) => Self::WAITING_DATA,
            _ => return None,
        };
        Some(Self { family, version })
    }
}

impl fmt::Display for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.name() {
            Some(name) => f.write_str(name),
            None => write!(
                f,
                "the context 0.4.0.0.1.0.{}.{}",
                self.family, self.version
            ),
        }
    }
}

/// ITU-T Q.773 4.2.1.
pub(crate) const ABORT_CAUSES: &[&str] = &[
    "unrecognizedMessageType",
    "unrecognizedTransactionID",
    "badlyFormattedTransactionPortion",
    "incorrectTransactionPortion",
    "resourceLimitation",
];

/// The problems of a reject: general, with an invoke, with a result, with an error.
pub(crate) const PROBLEMS: [&[&str]; 4] = [
    &[
        "unrecognizedComponent",
        "mistypedComponent",
        "badlyStructuredComponent",
    ],
    &[
        "duplicateInvokeID",
        "unrecognizedOperation",
        "mistypedParameter",
        "resourceLimitation",
        "initiatingRelease",
        "unrecognizedLinkedID",
        "linkedResponseUnexpected",
        "unexpectedLinkedOperation",
    ],
    &[
        "unrecognizedInvokeID",
        "returnResultUnexpected",
        "mistypedParameter",
    ],
    &[
        "unrecognizedInvokeID",
        "returnErrorUnexpected",
        "unrecognizedError",
        "unexpectedError",
        "mistypedParameter",
    ],
];
