//! Where the radio side meets the core network.

rules! {
    OUTCOME_MISMATCH "outcome-mismatch" Warning "TS 29.002 23.2.1, 23.3.3, 23.4.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    CAUSE_MAPPING "cause-mapping" Warning "TS 23.040 11.1-11.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    ACK_BEFORE_OUTCOME "ack-before-outcome" Warning "TS 29.002 23.2.1, 23.3.3, 23.4.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    OUTCOME_NOT_RELAYED "outcome-not-relayed" Warning "TS 29.002 23.2.1, 23.3.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    REPORT_NOT_RELAYED "report-not-relayed" Warning "TS 24.011 8.2.5.3; TS 29.002 7.6.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    FORWARDED_TWICE "forwarded-twice" Warning "TS 24.011 5.3.2, 6.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SC_ADDRESS_CHANGED "sc-address-changed" Note "TS 29.002 12.2.3, 12.9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MORE_MESSAGES_MISMATCH "more-messages-mismatch" Note "TS 29.002 12.9.3; TS 23.040 9.2.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
