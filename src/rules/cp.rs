//! CP: formats and the SMC procedures (TS 24.011 clauses 5, 7 and 8).

rules! {
    CP_TOO_SHORT "cp-too-short" Error "TS 24.011 7.2, 9.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RESERVED_TI "cp-reserved-ti" Error "TS 24.011 9.2.2; TS 24.007 11.2.3.1.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_UNKNOWN_TYPE "cp-unknown-type" Error "TS 24.011 8.1.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_BAD_MANDATORY_IE "cp-bad-mandatory-ie" Error "TS 24.011 7.2.1, 7.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_USER_DATA_TOO_LONG "cp-user-data-too-long" Warning "TS 24.011 7.2.1, 8.1.4.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_TRAILING_OCTETS "cp-trailing-octets" Note "TS 24.011 7.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_UNKNOWN_CAUSE "cp-unknown-cause" Warning "TS 24.011 8.1.4.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_WRONG_SAPI "cp-wrong-sapi" Error "TS 24.011 2.3, 2.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_WRONG_TI_FLAG "cp-wrong-ti-flag" Error "TS 24.007 11.2.3.1.3; TS 24.011 9.2.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_UNKNOWN_TI "cp-unknown-ti" Warning "TS 24.011 9.2.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_UNEXPECTED_ACK "cp-unexpected-ack" Warning "TS 24.011 5.3.2, 9.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RETRANSMISSION "cp-retransmission" Note "TS 24.011 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_TOO_MANY_RETRANSMISSIONS "cp-too-many-retransmissions" Error "TS 24.011 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RETRANSMISSION_CHANGED "cp-retransmission-changed" Warning "TS 24.011 5.3.2, 3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RETRANSMISSION_AFTER_ACK "cp-retransmission-after-ack" Note "TS 24.011 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RETRANSMISSION_TOO_FAST "cp-retransmission-too-fast" Warning "TS 24.011 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_NO_RETRANSMISSION "cp-no-retransmission" Warning "TS 24.011 5.3.2; TS 51.010-1 34.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_ACK_MISSING "cp-ack-missing" Warning "TS 24.011 5.3.1, 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_ACK_LATE "cp-ack-late" Warning "TS 34.123-1 16.1.1, 16.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_IMPLICIT_ACK "cp-implicit-ack" Note "TS 24.011 5.3.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_ACK_AFTER_ANSWER "cp-ack-after-answer" Warning "TS 24.011 5.3.1; TS 36.523-1 11.1.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_FINAL_ACK_IMPLIED "cp-final-ack-implied" Note "TS 24.011 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_FINAL_ACK_MISSING "cp-final-ack-missing" Warning "TS 24.011 5.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_FINAL_ACK_AFTER_NEXT "cp-final-ack-after-next" Warning "TS 24.011 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_PARALLEL_TRANSFER "cp-parallel-transfer" Warning "TS 24.011 3.2, 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_TI_REUSED "cp-ti-reused" Warning "TS 24.011 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_TI_REUSED_MT "cp-ti-reused-mt" Warning "TS 24.011 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_SERVICE_REQUEST_EARLY "cp-service-request-early" Warning "TS 24.011 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_SERVICE_REQUEST_MISSING "cp-service-request-missing" Warning "TS 24.011 5.3.1, 5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_ERROR "cp-error" Note "TS 24.011 5.3.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_AFTER_ERROR "cp-after-error" Error "TS 24.011 5.3.4, 9.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_ERROR_ANSWERED "cp-error-answered" Warning "TS 24.011 9.2, 9.2.2, 9.2.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CP_RELEASED_EARLY "cp-released-early" Warning "TS 24.011 5.3.3, 5.3.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
