//! The groups of causes that S1AP and NGAP have in common.

use crate::framing::cause::Causes;

/// TS 36.413 9.2.1.3, TS 38.413 9.3.1.2.
#[rustfmt::skip]
pub(super) static TRANSPORT: Causes = Causes {
    kind: "transport cause",
    usual: &[],
    names: &[
        (0, "transport resource unavailable"), (1, "unspecified"),
    ],
};

/// NGAP calls a detach "deregister".
#[rustfmt::skip]
pub(super) static NAS: Causes = Causes {
    kind: "NAS cause",
    usual: &[0, 2],
    names: &[
        (0, "normal release"), (1, "authentication failure"), (2, "detach"), (3, "unspecified"),
    ],
};

/// Faults in a message that was received.
#[rustfmt::skip]
pub(super) static PROTOCOL: Causes = Causes {
    kind: "protocol cause",
    usual: &[],
    names: &[
        (0, "transfer syntax error"), (1, "abstract syntax error, reject"),
        (2, "abstract syntax error, ignore and notify"),
        (3, "message not compatible with receiver state"), (4, "semantic error"),
        (5, "abstract syntax error, falsely constructed message"), (6, "unspecified"),
    ],
};
