//! The causes of layer 3 and NAS.

use crate::framing::cause::Causes;

/// TS 24.008 10.5.3.6 and 10.5.5.14, which number MM's and GMM's causes alike.
#[rustfmt::skip]
pub(crate) static MM: Causes = Causes {
    kind: "MM cause",
    usual: &[],
    names: &[
        (2, "IMSI unknown in HLR"), (3, "illegal MS"), (4, "IMSI unknown in VLR"),
        (5, "IMEI not accepted"), (6, "illegal ME"), (7, "GPRS services not allowed"),
        (8, "GPRS and non-GPRS services not allowed"),
        (9, "MS identity cannot be derived by the network"), (10, "implicitly detached"),
        (11, "PLMN not allowed"), (12, "location area not allowed"),
        (13, "roaming not allowed in this location area"),
        (14, "GPRS services not allowed in this PLMN"), (15, "no suitable cells in location area"),
        (16, "MSC temporarily not reachable"), (17, "network failure"), (20, "MAC failure"),
        (21, "synch failure"), (22, "congestion"), (23, "GSM authentication unacceptable"),
        (25, "not authorized for this CSG"), (28, "SMS provided via GPRS in this routing area"),
        (32, "service option not supported"), (33, "requested service option not subscribed"),
        (34, "service option temporarily out of order"), (38, "call cannot be identified"),
        (40, "no PDP context activated"), (95, "semantically incorrect message"),
        (96, "invalid mandatory information"), (97, "message type non-existent or not implemented"),
        (98, "message type not compatible with the protocol state"),
        (99, "information element non-existent or not implemented"), (100, "conditional IE error"),
        (101, "message not compatible with the protocol state"),
        (111, "protocol error, unspecified"),
    ],
};

pub(crate) static GMM: Causes = Causes {
    kind: "GMM cause",
    ..MM
};

/// TS 24.301 9.9.3.9.
#[rustfmt::skip]
pub(crate) static EMM: Causes = Causes {
    kind: "EMM cause",
    usual: &[],
    names: &[
        (2, "IMSI unknown in HSS"), (3, "illegal UE"), (5, "IMEI not accepted"), (6, "illegal ME"),
        (7, "EPS services not allowed"), (8, "EPS and non-EPS services not allowed"),
        (9, "UE identity cannot be derived by the network"), (10, "implicitly detached"),
        (11, "PLMN not allowed"), (12, "tracking area not allowed"),
        (13, "roaming not allowed in this tracking area"),
        (14, "EPS services not allowed in this PLMN"), (15, "no suitable cells in tracking area"),
        (16, "MSC temporarily not reachable"), (17, "network failure"),
        (18, "CS domain not available"), (19, "ESM failure"), (20, "MAC failure"),
        (21, "synch failure"), (22, "congestion"), (23, "UE security capabilities mismatch"),
        (24, "security mode rejected, unspecified"), (25, "not authorized for this CSG"),
        (26, "non-EPS authentication unacceptable"), (31, "redirection to 5GCN required"),
        (35, "requested service option not authorized in this PLMN"),
        (39, "CS service temporarily not available"), (40, "no EPS bearer context activated"),
        (42, "severe network failure"), (95, "semantically incorrect message"),
        (96, "invalid mandatory information"), (97, "message type non-existent or not implemented"),
        (98, "message type not compatible with the protocol state"),
        (99, "information element non-existent or not implemented"), (100, "conditional IE error"),
        (101, "message not compatible with the protocol state"),
        (111, "protocol error, unspecified"),
    ],
};

/// TS 24.501 9.11.3.2.
#[rustfmt::skip]
pub(crate) static FIVEGMM: Causes = Causes {
    kind: "5GMM cause",
    usual: &[],
    names: &[
        (3, "illegal UE"), (5, "PEI not accepted"), (6, "illegal ME"),
        (7, "5GS services not allowed"), (9, "UE identity cannot be derived by the network"),
        (10, "implicitly de-registered"), (11, "PLMN not allowed"),
        (12, "tracking area not allowed"), (13, "roaming not allowed in this tracking area"),
        (15, "no suitable cells in tracking area"), (20, "MAC failure"), (21, "synch failure"),
        (22, "congestion"), (23, "UE security capabilities mismatch"),
        (24, "security mode rejected, unspecified"), (26, "non-5G authentication unacceptable"),
        (27, "N1 mode not allowed"), (28, "restricted service area"),
        (31, "redirection to EPC required"), (62, "no network slices available"),
        (71, "ngKSI already in use"), (72, "non-3GPP access to 5GCN not allowed"),
        (73, "serving network not authorized"), (74, "temporarily not authorized for this SNPN"),
        (75, "permanently not authorized for this SNPN"), (76, "not authorized for this CAG"),
        (90, "payload was not forwarded"), (95, "semantically incorrect message"),
        (96, "invalid mandatory information"), (97, "message type non-existent or not implemented"),
        (98, "message type not compatible with the protocol state"),
        (99, "information element non-existent or not implemented"), (100, "conditional IE error"),
        (101, "message not compatible with the protocol state"),
        (111, "protocol error, unspecified"),
    ],
};

/// TS 44.018 10.5.2.31.
#[rustfmt::skip]
pub(crate) static RR: Causes = Causes {
    kind: "RR cause",
    usual: &[0, 65],
    names: &[
        (0, "normal event"), (1, "abnormal release, unspecified"),
        (2, "abnormal release, channel unacceptable"), (3, "abnormal release, timer expired"),
        (4, "abnormal release, no activity on the radio path"), (5, "pre-emptive release"),
        (8, "handover impossible, timing advance out of range"), (9, "channel mode unacceptable"),
        (10, "frequency not implemented"), (12, "lower layer failure"),
        (65, "call already cleared"), (95, "semantically incorrect message"),
        (96, "invalid mandatory information"), (97, "message type non-existent or not implemented"),
        (98, "message type not compatible with the protocol state"), (100, "conditional IE error"),
        (101, "no cell allocation available"), (111, "protocol error, unspecified"),
    ],
};
