//! The causes of BSSMAP.

use crate::framing::cause::Causes;

/// TS 48.008 3.2.2.5.
#[rustfmt::skip]
pub(super) static BSSMAP: Causes = Causes {
    kind: "BSSMAP cause",
    usual: &[0x09, 0x0b],
    names: &[
        (0x00, "radio interface message failure"), (0x01, "radio interface failure"),
        (0x02, "uplink quality"), (0x03, "uplink strength"), (0x04, "downlink quality"),
        (0x05, "downlink strength"), (0x06, "distance"), (0x07, "O and M intervention"),
        (0x08, "response to MSC invocation"), (0x09, "call control"),
        (0x0a, "radio interface failure, reversion to old channel"), (0x0b, "handover successful"),
        (0x0c, "better cell"), (0x0d, "directed retry"), (0x0f, "traffic"),
        (0x14, "requested option not authorised"), (0x20, "equipment failure"),
        (0x21, "no radio resource available"), (0x22, "requested terrestrial resource unavailable"),
        (0x23, "CCCH overload"), (0x24, "processor overload"), (0x25, "BSS not equipped"),
        (0x26, "MS not equipped"), (0x27, "invalid cell"), (0x28, "traffic load"),
        (0x29, "preemption"), (0x40, "ciphering algorithm not supported"),
        (0x51, "invalid message contents"), (0x52, "information element or field missing"),
        (0x53, "incorrect value"), (0x54, "unknown message type"),
        (0x55, "unknown information element"), (0x60, "protocol error between BSS and MSC"),
    ],
};
