//! RP: formats, the SMR procedures, and the reactions required of the phone (TS 24.011 clauses 6 to 10).

rules! {
    RP_TOO_SHORT "rp-too-short" Error "TS 24.011 7.3, 9.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_RESERVED_MTI "rp-reserved-mti" Error "TS 24.011 8.2.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_SPARE_BITS "rp-spare-bits" Warning "TS 24.011 8.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_BAD_MANDATORY_IE "rp-bad-mandatory-ie" Error "TS 24.011 7.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_SC_ADDRESS_MISSING "rp-sc-address-missing" Error "TS 24.011 8.2.5.1, 8.2.5.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_BOTH_ADDRESSES "rp-both-addresses" Note "TS 24.011 7.3.1, 8.2.5.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_BAD_ADDRESS "rp-bad-address" Warning "TS 24.011 8.2.5.1, 8.2.5.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_ELEMENT_TOO_LONG "rp-element-too-long" Warning "TS 24.011 7.3, 8.2.5.3, 8.2.5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_BAD_OPTIONAL_IE "rp-bad-optional-ie" Warning "TS 24.011 7.3.3, 7.3.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_CAUSE_NOT_LISTED "rp-cause-not-listed" Warning "TS 24.011 8.2.5.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_REFERENCE_MISMATCH "rp-reference-mismatch" Error "TS 24.011 6.3.1, 8.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_UNSOLICITED_ANSWER "rp-unsolicited-answer" Warning "TS 24.011 6.3.1, 9.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_SECOND_ANSWER "rp-second-answer" Error "TS 24.011 6.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_UNEXPECTED_MESSAGE "rp-unexpected-message" Error "TS 24.011 6.3.1, 9.3.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_ERROR "rp-error" Note "TS 24.011 6.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_NO_ANSWER "rp-no-answer" Warning "TS 24.011 6.3.1, 6.3.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_TR2M_EXCEEDED "rp-tr2m-exceeded" Warning "TS 24.011 6.3.1, 10" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_ANSWER_AFTER_TR1M "rp-answer-after-tr1m" Warning "TS 24.011 6.3.1, 10" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_TR1M_NOT_ENFORCED "rp-tr1m-not-enforced" Warning "TS 24.011 6.3.1, 10" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_ABORT_MISSING "rp-abort-missing" Note "TS 24.011 6.3.1, 5.3.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_ABORTED_EARLY "rp-aborted-early" Note "TS 24.011 5.3.4, 10" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_REFERENCE_IN_USE "rp-reference-in-use" Warning "TS 24.011 8.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SMMA_SAME_REFERENCE "smma-same-reference" Error "TS 24.011 6.3.3.1.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SMMA_RETRY_TIMING "smma-retry-timing" Warning "TS 24.011 6.3.3.1.2, 10" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SMMA_RETRY_NOT_ALLOWED "smma-retry-not-allowed" Warning "TS 24.011 6.3.3.1.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SMMA_NO_RETRY "smma-no-retry" Note "TS 24.011 6.3.3.1.2, 3.3.1.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    RP_CAUSE_69_IGNORED "rp-cause-69-ignored" Note "TS 24.011 6.3.1 as changed for cause 69" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    REACTION_MISSING "reaction-missing" Warning "TS 24.011 9.2, 9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    REACTION_WRONG "reaction-wrong" Error "TS 24.011 9.2, 9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
