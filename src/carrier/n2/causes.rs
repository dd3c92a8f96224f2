//! The groups of causes in which NGAP differs from S1AP (TS 38.413 9.3.1.2).

use crate::framing::cause::Causes;

/// With the values that can end or refuse signalling.
#[rustfmt::skip]
pub(super) static RADIO: Causes = Causes {
    kind: "radio network cause",
    usual: &[2, 20, 36, 41],
    names: &[
        (0, "unspecified"), (1, "TXnRELOCoverall expiry"), (2, "successful handover"),
        (3, "release due to NG-RAN generated reason"), (4, "release due to 5GC generated reason"),
        (5, "handover cancelled"), (7, "handover failure in the target"),
        (9, "TNGRELOCoverall expiry"), (11, "cell not available"), (14, "unknown local UE NGAP ID"),
        (15, "inconsistent remote UE NGAP ID"), (20, "user inactivity"),
        (21, "radio connection with UE lost"), (22, "radio resources not available"),
        (24, "failure in the radio interface procedure"), (25, "interaction with other procedure"),
        (30, "encryption or integrity protection algorithms not supported"),
        (31, "NG intra-system handover triggered"), (32, "NG inter-system handover triggered"),
        (33, "Xn handover triggered"), (35, "UE context transfer"),
        (36, "fallback for IMS voice triggered"), (39, "slice not supported"),
        (40, "UE in RRC_INACTIVE state not reachable"), (41, "redirection"),
        (44, "release due to mobility that the core network detected"),
        (46, "release due to pre-emption"),
    ],
};

/// The miscellaneous group.
#[rustfmt::skip]
pub(super) static MISC: Causes = Causes {
    kind: "miscellaneous cause",
    usual: &[],
    names: &[
        (0, "control processing overload"), (1, "not enough user plane processing resources"),
        (2, "hardware failure"), (3, "O and M intervention"), (4, "unknown PLMN or SNPN"),
        (5, "unspecified"),
    ],
};
