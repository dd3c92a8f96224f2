//! The causes of SGsAP.

use crate::framing::cause::Causes;

/// TS 29.118 9.4.18.
#[rustfmt::skip]
pub(super) static SGS: Causes = Causes {
    kind: "SGs cause",
    usual: &[0],
    names: &[
        (0, "normal"), (1, "IMSI detached for EPS services"),
        (2, "IMSI detached for EPS and non-EPS services"), (3, "IMSI unknown"),
        (4, "IMSI detached for non-EPS services"),
        (5, "IMSI implicitly detached for non-EPS services"), (6, "UE unreachable"),
        (7, "message not compatible with the protocol state"),
        (8, "missing mandatory information element"), (9, "invalid mandatory information"),
        (10, "conditional information element error"), (11, "semantically incorrect message"),
        (12, "message unknown"), (13, "CS fallback call rejected by the user"),
        (14, "UE temporarily unreachable"),
    ],
};
