//! The statuses of HTTP and the errors of HTTP/2.

use crate::framing::cause::Causes;

/// Those that TS 29.500 5.2.7.1 lists for failures.
#[rustfmt::skip]
pub(super) static STATUS: Causes = Causes {
    kind: "status",
    usual: &[],
    names: &[
        (400, "Bad Request"), (401, "Unauthorized"), (403, "Forbidden"), (404, "Not Found"),
        (405, "Method Not Allowed"), (408, "Request Timeout"), (409, "Conflict"), (410, "Gone"),
        (411, "Length Required"), (413, "Content Too Large"), (415, "Unsupported Media Type"),
        (429, "Too Many Requests"), (500, "Internal Server Error"), (501, "Not Implemented"),
        (502, "Bad Gateway"), (503, "Service Unavailable"), (504, "Gateway Timeout"),
    ],
};

/// RFC 9113 7.
#[rustfmt::skip]
pub(super) static ERROR: Causes = Causes {
    kind: "error",
    usual: &[0],
    names: &[
        (0, "NO_ERROR"), (1, "PROTOCOL_ERROR"), (2, "INTERNAL_ERROR"), (3, "FLOW_CONTROL_ERROR"),
        (4, "SETTINGS_TIMEOUT"), (5, "STREAM_CLOSED"), (6, "FRAME_SIZE_ERROR"),
        (7, "REFUSED_STREAM"), (8, "CANCEL"), (9, "COMPRESSION_ERROR"), (11, "ENHANCE_YOUR_CALM"),
        (13, "HTTP_1_1_REQUIRED"),
    ],
};
