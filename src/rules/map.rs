//! The short message procedures of the core network (TS 29.002).

rules! {
    MAP_MALFORMED "map-malformed" Error "TS 29.002 17.1.2, 17.7.6" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_OPERATION_NOT_IN_CONTEXT "map-operation-not-in-context" Error "TS 29.002 17.2.2, 17.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_FIELD_NOT_IN_VERSION "map-field-not-in-version" Warning "TS 29.002 17.7.6, 17.7.7; GSM 09.02" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_EXPLICIT_V1_CONTEXT "map-explicit-v1-context" Warning "TS 29.002 15.2.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_CONTEXT_CHANGED "map-context-changed" Error "TS 29.002 15.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_ERROR_NOT_ALLOWED "map-error-not-allowed" Error "TS 29.002 17.6.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_FAILURE_CAUSE_MISMATCH "map-failure-cause-mismatch" Warning "TS 29.002 12.2.3, 12.9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_UNMATCHED_ANSWER "map-unmatched-answer" Warning "TS 29.002 15.5, 16.2.2.9" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_DUPLICATE_INVOKE_ID "map-duplicate-invoke-id" Error "TS 29.002 16.2.2.9" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_NO_ANSWER "map-no-answer" Warning "TS 29.002 17.1.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_LATE_ANSWER "map-late-answer" Warning "TS 29.002 17.1.2, 7.6.8.21" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_CLOSED_WITHOUT_ANSWER "map-closed-without-answer" Warning "TS 29.002 23.2-23.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_FAILED "map-failed" Note "TS 29.002 23.2-23.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_VERSION_FALLBACK "map-version-fallback" Note "TS 29.002 15.2.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MO_ADDRESSES "map-mo-addresses" Error "TS 29.002 12.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MO_IMSI_MISSING "map-mo-imsi-missing" Warning "TS 29.002 12.2.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MT_ADDRESSES "map-mt-addresses" Error "TS 29.002 23.3.1, 12.9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MT_ADDRESSES_REPEATED "map-mt-addresses-repeated" Note "TS 29.002 12.9.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_LMSI_WITHOUT_IMSI "map-lmsi-without-imsi" Error "TS 29.002 23.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_NEEDLESS_DESTINATION_REFERENCE "map-needless-destination-reference" Error "TS 29.002 23.3.1, table 7.3/2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_LMSI_TO_SGSN "map-lmsi-to-sgsn" Error "TS 29.002 23.3.1, 23.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MT_OVERLAP "map-mt-overlap" Warning "TS 29.002 23.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MT_UNANNOUNCED "map-mt-unannounced" Warning "TS 29.002 23.3.1, 23.3.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MORE_MESSAGES_CLOSED "map-more-messages-closed" Note "TS 29.002 23.3.3, 23.3.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_DIALOGUE_LEFT_OPEN "map-dialogue-left-open" Warning "TS 29.002 23.2.4, 23.3.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_GMSC_ADDRESS_MISSING "map-gmsc-address-missing" Error "TS 29.002 12.9.3, 23.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_RETRANSMISSION_TIME "map-retransmission-time" Error "TS 29.002 12.9.3, 23.3.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_RETRANSMISSION_MISSED "map-retransmission-missed" Warning "TS 29.002 23.3.1, 23.3.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_DELIVERY_TIMER_TOO_LOW "map-delivery-timer-too-low" Error "TS 29.002 23.3 (figure 23.3/2b)" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_ROUTING_NOT_OFFERED "map-routing-not-offered" Error "TS 29.002 12.1.3, 17.7.6, 23.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_CONFLICTING_FIELDS "map-conflicting-fields" Error "TS 29.002 17.7.6, 12.5.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_MT_AGAINST_ROUTING "map-mt-against-routing" Warning "TS 29.002 23.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_INFORM_MISSING "map-inform-missing" Warning "TS 29.002 23.3.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_REPORT_MISSING "map-report-missing" Warning "TS 29.002 23.3.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_REPORT_MISMATCH "map-report-mismatch" Warning "TS 29.002 23.3.1, 23.5" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_ALERT_MISSING "map-alert-missing" Note "TS 29.002 23.4, 23.6" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    MAP_ALERT_WHILE_MEMORY_FULL "map-alert-while-memory-full" Warning "TS 29.002 23.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
