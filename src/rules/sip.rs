//! SMS over IP (TS 24.341).

rules! {
    SIP_IN_REPLY_TO_MISSING "sip-in-reply-to-missing" Warning "TS 24.341 5.3.2.4, 5.3.3.4.3" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SIP_IN_REPLY_TO_UNKNOWN "sip-in-reply-to-unknown" Warning "TS 24.341 5.3.3.4.1" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SIP_REJECTED "sip-rejected" Note "TS 24.341 5.3.3.4.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SIP_NO_RESPONSE "sip-no-response" Warning "RFC 3261 17.1.2" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
    SIP_BODY_NOT_RP "sip-body-not-rp" Error "TS 24.341 5.3.1.2, 5.3.2.4" {
        summary: "",
        at_fault: "",
        caveat: "",
    }
}
