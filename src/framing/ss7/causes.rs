//! The causes of SCCP and M3UA.

use crate::framing::cause::Causes;

/// Q.713 3.11.
#[rustfmt::skip]
pub(crate) static RELEASE: Causes = Causes {
    kind: "release cause",
    usual: &[0, 3],
    names: &[
        (0, "end user originated"), (1, "end user congestion"), (2, "end user failure"),
        (3, "SCCP user originated"), (4, "remote procedure error"),
        (5, "inconsistent connection data"), (6, "access failure"), (7, "access congestion"),
        (8, "subsystem failure"), (9, "subsystem congestion"), (10, "MTP failure"),
        (11, "network congestion"), (12, "expiration of reset timer"),
        (13, "expiration of receive inactivity timer"), (15, "unqualified"), (16, "SCCP failure"),
    ],
};

/// Q.713 3.15.
#[rustfmt::skip]
pub(crate) static REFUSAL: Causes = Causes {
    kind: "refusal cause",
    usual: &[],
    names: &[
        (0, "end user originated"), (1, "end user congestion"), (2, "end user failure"),
        (3, "SCCP user originated"), (4, "destination address unknown"),
        (5, "destination inaccessible"), (6, "quality of service not available"),
        (7, "quality of service not available for now"), (8, "access failure"),
        (9, "access congestion"), (10, "subsystem failure"), (11, "subsystem congestion"),
        (12, "expiration of connection establishment timer"), (13, "incompatible user data"),
        (15, "unqualified"), (16, "hop counter violation"), (17, "SCCP failure"),
        (18, "no translation for an address of such nature"), (19, "unequipped user"),
    ],
};

/// Q.713 3.12.
#[rustfmt::skip]
pub(crate) static RETURN: Causes = Causes {
    kind: "return cause",
    usual: &[],
    names: &[
        (0, "no translation for an address of such nature"),
        (1, "no translation for this specific address"), (2, "subsystem congestion"),
        (3, "subsystem failure"), (4, "unequipped user"), (5, "MTP failure"),
        (6, "network congestion"), (7, "unqualified"), (8, "error in message transport"),
        (9, "error in local processing"), (10, "destination cannot perform reassembly"),
        (11, "SCCP failure"), (12, "hop counter violation"), (13, "segmentation not supported"),
        (14, "segmentation failure"),
    ],
};

/// RFC 4666 3.8.1.
#[rustfmt::skip]
pub(crate) static M3UA: Causes = Causes {
    kind: "error code",
    usual: &[],
    names: &[
        (1, "invalid version"), (3, "unsupported message class"), (4, "unsupported message type"),
        (5, "unsupported traffic mode type"), (6, "unexpected message"), (7, "protocol error"),
        (9, "invalid stream identifier"), (13, "refused, management blocking"),
        (14, "ASP identifier required"), (15, "invalid ASP identifier"),
        (17, "invalid parameter value"), (18, "parameter field error"),
        (19, "unexpected parameter"), (20, "destination status unknown"),
        (21, "invalid network appearance"), (22, "missing parameter"),
        (25, "invalid routing context"), (26, "no configured AS for ASP"),
    ],
};
