//! The causes of RANAP.

use crate::framing::cause::Causes;

/// TS 25.413 9.2.1.4. Its groups share one range of numbers.
#[rustfmt::skip]
pub(super) static RANAP: Causes = Causes {
    kind: "RANAP cause",
    usual: &[11, 16, 31, 40, 83],
    names: &[
        (1, "RAB pre-empted"), (2, "TRELOCoverall expiry"), (6, "relocation triggered"),
        (10, "relocation cancelled"), (11, "successful relocation"),
        (12, "requested ciphering or integrity protection algorithms not supported"),
        (13, "conflict with existing integrity protection or ciphering information"),
        (14, "failure in the radio interface procedure"),
        (15, "release due to UTRAN generated reason"), (16, "user inactivity"),
        (28, "Iu UP failure"), (31, "no remaining RAB"), (32, "interaction with other procedure"),
        (37, "repeated integrity checking failure"),
        (40, "release due to UE generated signalling connection release"), (45, "directed retry"),
        (46, "radio connection with UE lost"), (55, "access restricted due to shared networks"),
        (65, "signalling transport resource failure"),
        (66, "Iu transport connection failed to establish"),
        (81, "user restriction start indication"), (82, "user restriction end indication"),
        (83, "normal release"), (84, "CSG subscription expiry"), (97, "transfer syntax error"),
        (98, "semantic error"), (99, "message not compatible with receiver state"),
        (100, "abstract syntax error, reject"), (101, "abstract syntax error, ignore and notify"),
        (102, "abstract syntax error, falsely constructed message"), (113, "O and M intervention"),
        (114, "no resource available"), (115, "unspecified failure"), (116, "network optimisation"),
    ],
};
