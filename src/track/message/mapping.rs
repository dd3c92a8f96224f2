//! Which RP cause goes with which error in the core (TS 23.040 11.1 to 11.3).

use crate::pdu::map::codes::error::*;
use crate::pdu::map::codes::{self, ERRORS, FAILURE_CAUSES};
use crate::track::transfer::{CoreFacts, Kind};

// Causes inside sm-DeliveryFailure.
const MEMORY_EXCEEDED: u8 = 0;
const PROTOCOL_ERROR: u8 = 1;

/// An error with, for sm-DeliveryFailure, its cause.
pub(super) type CoreError = (i32, Option<u8>);

/// The RP causes for the core's refusal of an MO request. Empty where the tables have no row.
pub(super) fn rp_causes(kind: Kind, core: &CoreFacts) -> &'static [u8] {
    match (core.error, core.failure_cause) {
        (None, _) if core.aborted => &[38],
        (Some(SYSTEM_FAILURE | DATA_MISSING | UNEXPECTED_DATA_VALUE), _) => &[38],
        (Some(FACILITY_NOT_SUPPORTED), _) => &[69],
        (Some(UNKNOWN_SUBSCRIBER), _) if kind == Kind::Smma => &[30],
        (Some(DELIVERY_FAILURE), Some(PROTOCOL_ERROR)) => &[21, 38],
        (Some(DELIVERY_FAILURE), Some(3)) => &[1],
        (Some(DELIVERY_FAILURE), Some(4)) => &[42],
        (Some(DELIVERY_FAILURE), Some(5)) => &[21],
        (Some(DELIVERY_FAILURE), Some(6)) => &[28],
        _ => &[],
    }
}

/// The errors for the way in which an MT transfer failed on the radio side. Empty for any other way.
pub(super) fn core_errors(
    rp_cause: Option<u8>,
    cp_cause: Option<u8>,
    sip_status: Option<u16>,
) -> &'static [CoreError] {
    const PROTOCOL: CoreError = (DELIVERY_FAILURE, Some(PROTOCOL_ERROR));
    match (rp_cause, cp_cause, sip_status) {
        (Some(22), ..) => &[(DELIVERY_FAILURE, Some(MEMORY_EXCEEDED))],
        (Some(_), ..) => &[PROTOCOL],
        // The release that follows a CP-ERROR is a system failure to TS 29.002 23.3.3.
        (_, Some(_), _) => &[PROTOCOL, (SYSTEM_FAILURE, None)],
        // TS 29.311 6.1.4.4.1 differs from TS 23.040 11.1.
        (.., Some(408 | 480)) => &[
            PROTOCOL,
            (ABSENT_SUBSCRIBER_SM, None),
            (ABSENT_SUBSCRIBER, None),
            (SYSTEM_FAILURE, None),
        ],
        (.., Some(404 | 604)) => &[PROTOCOL, (UNIDENTIFIED_SUBSCRIBER, None)],
        (.., Some(486 | 600 | 603)) => &[PROTOCOL, (BUSY_FOR_MT_SMS, None)],
        (.., Some(401 | 407)) => &[PROTOCOL, (ILLEGAL_SUBSCRIBER, None)],
        (.., Some(300..)) => &[PROTOCOL, (SYSTEM_FAILURE, None)],
        _ => &[],
    }
}

pub(super) fn name((error, cause): CoreError) -> String {
    let name_in = |table, code| codes::find(table, code).map(|&(_, name, _)| name);
    let Some(name) = name_in(ERRORS, error) else {
        return format!("error {error}");
    };
    match cause.and_then(|cause| name_in(FAILURE_CAUSES, cause.into())) {
        Some(cause) => format!("{name} ({cause})"),
        None => name.to_owned(),
    }
}
