//! SMS over IP (TS 24.341).

rules! {
    SIP_IN_REPLY_TO_MISSING "sip-in-reply-to-missing" Warning "TS 24.341 5.3.2.4, 5.3.3.4.3" {
        summary: "A MESSAGE with an RP-ACK or RP-ERROR has no In-Reply-To header.",
        at_fault: "The sender.",
        caveat: "Older releases did not ask it of the phone. The answer is then paired by \
            subscriber and reference.",
    }
    SIP_IN_REPLY_TO_UNKNOWN "sip-in-reply-to-unknown" Warning "TS 24.341 5.3.3.4.1" {
        summary: "In-Reply-To names no MESSAGE that was seen, though subscriber and reference \
            match one.",
        at_fault: "The sender, or a back-to-back agent.",
        caveat: "An agent beyond the capture point may have changed the Call-ID.",
    }
    SIP_REJECTED "sip-rejected" Note "TS 24.341 5.3.3.4.2" {
        summary: "A MESSAGE gets a final response of 300 or above. For a request, that attempt \
            has failed.",
        at_fault: "It depends on the status.",
        caveat: "A warning for a report that no branch accepted: the other side never took it.",
    }
    SIP_NO_RESPONSE "sip-no-response" Warning "RFC 3261 17.1.2" {
        summary: "A MESSAGE with a request gets no final response, and no RP answer.",
        at_fault: "The next hop, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap.",
    }
    SIP_BODY_NOT_RP "sip-body-not-rp" Error "TS 24.341 5.3.1.2, 5.3.2.4" {
        summary: "An application/vnd.3gpp.sms body is empty, a CP message or a bare TPDU.",
        at_fault: "The sender.",
        caveat: "A body that is none of these and no good RPDU raises the RP rule that it \
            breaks.",
    }
}
