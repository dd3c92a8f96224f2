//! The transfer layer (TS 23.040).

rules! {
    TP_MALFORMED "tp-malformed" Error "TS 23.040 9.2.2, 9.2.3.16" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_TRAILING_OCTETS "tp-trailing-octets" Warning "TS 23.040 9.2.2, 9.2.3.27" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_WRONG_TYPE "tp-wrong-type" Error "TS 23.040 9.2.2, 9.2.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_REPORT_FORM "tp-report-form" Warning "TS 23.040 9.2.2.1a, 9.2.2.2a, 9.2.3.22" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_BAD_HEADER "tp-bad-header" Error "TS 23.040 9.2.3.24" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_BAD_CONCATENATION "tp-bad-concatenation" Warning "TS 23.040 9.2.3.24.1, 9.2.3.24.8" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_PARTS_MISSING "tp-parts-missing" Note "TS 23.040 9.2.3.24.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_RESERVED_VALUE "tp-reserved-value" Note "TS 23.040 9.2.3.9, 9.2.3.15; TS 23.038 4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_BAD_ADDRESS "tp-bad-address" Warning "TS 23.040 9.1.2.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_STATUS_REPORT_MISMATCH "tp-status-report-mismatch" Note "TS 23.040 9.2.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_BAD_TIME "tp-bad-time" Warning "TS 23.040 9.2.3.11" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_RESUBMISSION "tp-resubmission" Note "TS 23.040 9.2.3.6" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_RESUBMISSION_UNMARKED "tp-resubmission-unmarked" Warning "TS 23.040 9.2.3.6, 9.2.3.25" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_TOO_MANY_RESUBMISSIONS "tp-too-many-resubmissions" Warning "TS 23.040 9.2.3.6" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_MR_NOT_INCREMENTED "tp-mr-not-incremented" Note "TS 23.040 9.2.3.6" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    TP_DUPLICATE_DELIVERY "tp-duplicate-delivery" Note "TS 23.040 9.2.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
