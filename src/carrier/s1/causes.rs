//! The groups of causes in which S1AP differs from NGAP (TS 36.413 9.2.1.3).

use crate::framing::cause::Causes;

/// With the values that can end or refuse signalling.
#[rustfmt::skip]
pub(super) static RADIO: Causes = Causes {
    kind: "radio network cause",
    usual: &[2, 20, 22, 23, 28],
    names: &[
        (0, "unspecified"), (1, "TX2RELOCoverall expiry"), (2, "successful handover"),
        (3, "release due to E-UTRAN generated reason"), (4, "handover cancelled"),
        (6, "handover failure in the target"), (8, "TS1RELOCoverall expiry"),
        (10, "cell not available"), (13, "unknown MME UE S1AP ID"), (14, "unknown eNB UE S1AP ID"),
        (15, "unknown pair of UE S1AP IDs"), (20, "user inactivity"),
        (21, "radio connection with UE lost"), (22, "load balancing TAU required"),
        (23, "CS fallback triggered"), (24, "UE not available for PS service"),
        (25, "radio resources not available"), (26, "failure in the radio interface procedure"),
        (28, "inter-RAT redirection"), (29, "interaction with other procedure"),
        (32, "encryption or integrity protection algorithms not supported"),
        (33, "S1 intra-system handover triggered"), (34, "S1 inter-system handover triggered"),
        (35, "X2 handover triggered"), (39, "release due to pre-emption"),
    ],
};

/// The miscellaneous group.
#[rustfmt::skip]
pub(super) static MISC: Causes = Causes {
    kind: "miscellaneous cause",
    usual: &[],
    names: &[
        (0, "control processing overload"), (1, "not enough user plane processing resources"),
        (2, "hardware failure"), (3, "O and M intervention"), (4, "unspecified"),
        (5, "unknown PLMN"),
    ],
};
