//! The causes of BSSGP.

use crate::framing::cause::Causes;

/// TS 48.018 11.3.29.
#[rustfmt::skip]
pub(super) static RADIO: Causes = Causes {
    kind: "radio cause",
    usual: &[2, 3],
    names: &[
        (0, "radio contact lost with the MS"), (1, "radio link quality insufficient to continue"),
        (2, "cell reselection ordered"), (3, "cell reselection prepare"),
        (4, "cell reselection failure"),
    ],
};

/// TS 48.018 11.3.8.
#[rustfmt::skip]
pub(super) static BSSGP: Causes = Causes {
    kind: "BSSGP cause",
    usual: &[],
    names: &[
        (0, "processor overload"), (1, "equipment failure"), (2, "transit network service failure"),
        (4, "unknown MS"), (5, "BVCI unknown"), (6, "cell traffic congestion"),
        (7, "SGSN congestion"), (8, "O and M intervention"), (9, "BVCI blocked"),
        (32, "semantically incorrect PDU"), (33, "invalid mandatory information"),
        (34, "missing mandatory IE"), (35, "missing conditional IE"),
        (36, "unexpected conditional IE"), (37, "conditional IE error"),
        (38, "PDU not compatible with the protocol state"), (39, "protocol error, unspecified"),
    ],
};
