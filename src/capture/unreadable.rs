//! What the lower layers cannot read, and what to do about it.

use crate::event::Unreadable;

pub(super) const CUT: Unreadable = Unreadable {
    name: "cut-packets",
    what: "packets cut short",
    cure: "capture whole packets, as `tcpdump -s 0` does",
};

pub(super) const ESP: Unreadable = Unreadable {
    name: "ciphered-esp",
    what: "ciphered ESP packets",
    cure: "give --keys, or capture behind the P-CSCF or the security gateway",
};

pub(super) const TLS: Unreadable = Unreadable {
    name: "tls",
    what: "TLS connections",
    cure: "give --keys with a key log (SSLKEYLOGFILE)",
};

pub(super) const FRAGMENTS: Unreadable = Unreadable {
    name: "missing-ip-fragments",
    what: "IP datagrams with fragments missing",
    cure: "filter by host, since a filter by port drops all fragments but the first",
};

pub(super) const NESTING: Unreadable = Unreadable {
    name: "deep-tunnels",
    what: "packets inside more than 32 headers",
    cure: "capture where the tunnels end",
};

pub(super) const LINK_TYPE: Unreadable = Unreadable {
    name: "unknown-link-type",
    what: "frames of an unknown link type",
    cure: "if Wireshark dissects them, use its \"Export PDUs to File\" or \"Strip Headers\"",
};
