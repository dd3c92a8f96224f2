//! The causes of RSL.

use crate::framing::cause::Causes;

/// TS 48.058 9.3.22.
#[rustfmt::skip]
pub(super) static LINK: Causes = Causes {
    kind: "RLM cause",
    usual: &[],
    names: &[
        (1, "timer T200 expired N200+1 times"), (2, "re-establishment request"),
        (3, "unsolicited UA response"), (4, "unsolicited DM response"),
        (5, "unsolicited DM response on an established link"),
        (6, "unsolicited supervisory response"), (7, "sequence error"),
        (8, "U frame with incorrect parameters"), (9, "S frame with incorrect parameters"),
        (10, "I frame with incorrect use of the M bit"), (11, "I frame with incorrect length"),
        (12, "frame not implemented"), (13, "SABM on an established link"),
        (14, "SABM with information not allowed in this state"),
    ],
};

/// TS 48.058 9.3.26.
#[rustfmt::skip]
pub(super) static RSL: Causes = Causes {
    kind: "RSL cause",
    usual: &[],
    names: &[
        (0x00, "radio interface failure"), (0x01, "radio link failure"),
        (0x02, "handover access failure"), (0x07, "O and M intervention"),
        (0x0f, "normal event, unspecified"), (0x20, "equipment failure"),
        (0x21, "radio resource not available"), (0x22, "terrestrial channel failure"),
        (0x23, "CCCH overload"), (0x24, "ACCH overload"), (0x25, "processor overload"),
        (0x2f, "resource not available, unspecified"),
        (0x40, "encryption algorithm not implemented"), (0x50, "radio channel already activated"),
    ],
};
