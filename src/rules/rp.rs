//! RP: formats, the SMR procedures, and the reactions required of the phone (TS 24.011 clauses 6 to 10).

rules! {
    RP_TOO_SHORT "rp-too-short" Error "TS 24.011 7.3, 9.3.1" {
        summary: "An RPDU has fewer than two octets.",
        at_fault: "The sender.",
        caveat: "One message proves it.",
    }
    RP_RESERVED_MTI "rp-reserved-mti" Error "TS 24.011 8.2.2" {
        summary: "The message type indicator is 7, or belongs to the other direction.",
        at_fault: "The sender.",
        caveat: "The direction counts only where the carrier gives it for certain.",
    }
    RP_SPARE_BITS "rp-spare-bits" Warning "TS 24.011 8.2.1" {
        summary: "The five spare bits in the first octet of an RPDU are not 0.",
        at_fault: "The sender.",
        caveat: "Receivers ignore them, so the message is read as usual.",
    }
    RP_BAD_MANDATORY_IE "rp-bad-mandatory-ie" Error "TS 24.011 7.3" {
        summary: "An address, the user data of an RP-DATA or the cause of an RP-ERROR is \
            absent, empty or cut short.",
        at_fault: "The sender.",
        caveat: "A frame that the capture cut is counted as unreadable instead.",
    }
    RP_SC_ADDRESS_MISSING "rp-sc-address-missing" Error "TS 24.011 8.2.5.1, 8.2.5.2" {
        summary: "An RP-DATA does not name the service centre.",
        at_fault: "The sender.",
        caveat: "From a phone, it usually means that the SIM has no service centre number.",
    }
    RP_BOTH_ADDRESSES "rp-both-addresses" Note "TS 24.011 7.3.1, 8.2.5.1" {
        summary: "The RP address that should be empty is filled in.",
        at_fault: "The sender.",
        caveat: "The receiver must accept this (7.3.1).",
    }
    RP_BAD_ADDRESS "rp-bad-address" Warning "TS 24.011 8.2.5.1, 8.2.5.2" {
        summary: "An RP address is longer than 11 octets, has its extension bit clear, or has a \
            filler among its digits.",
        at_fault: "The sender.",
        caveat: "Many receivers accept it.",
    }
    RP_ELEMENT_TOO_LONG "rp-element-too-long" Warning "TS 24.011 7.3, 8.2.5.3, 8.2.5.4" {
        summary: "RP-User data has more than 232 octets, or RP-Cause more than 2.",
        at_fault: "The sender.",
        caveat: "It is no syntax error for the receiver (9.1).",
    }
    RP_BAD_OPTIONAL_IE "rp-bad-optional-ie" Warning "TS 24.011 7.3.3, 7.3.4" {
        summary: "After its mandatory part, an RPDU has an unknown element, a cut one, or stray \
            octets.",
        at_fault: "The sender.",
        caveat: "Receivers skip what they do not know.",
    }
    RP_CAUSE_NOT_LISTED "rp-cause-not-listed" Warning "TS 24.011 8.2.5.4" {
        summary: "An RP-ERROR has a cause that table 8.4 does not give for this kind of \
            transfer.",
        at_fault: "The sender.",
        caveat: "The receiver reads it as 41, or the network as 111. Causes that 9.3 calls for \
            are accepted.",
    }
    RP_REFERENCE_MISMATCH "rp-reference-mismatch" Error "TS 24.011 6.3.1, 8.2.3" {
        summary: "The answer in a transaction has another reference than its request. The \
            request stays open.",
        at_fault: "The responder.",
        caveat: "A warning where the answer may be to another request on that TI. Without CP, \
            it needs In-Reply-To to pair the two.",
    }
    RP_UNSOLICITED_ANSWER "rp-unsolicited-answer" Warning "TS 24.011 6.3.1, 9.3.2" {
        summary: "An RP-ACK or RP-ERROR matches no request.",
        at_fault: "The sender, or the capture.",
        caveat: "Off where the request may be older than the trace, with one direction, and \
            after a gap. Over CP, an answer on an unknown TI is `cp-unknown-ti`.",
    }
    RP_SECOND_ANSWER "rp-second-answer" Error "TS 24.011 6.3.1" {
        summary: "One request gets two different answers.",
        at_fault: "The responder.",
        caveat: "A warning if the request was repeated, or if the second answer may be to a \
            request that the capture missed. The first answer gives the outcome.",
    }
    RP_UNEXPECTED_MESSAGE "rp-unexpected-message" Error "TS 24.011 6.3.1, 9.3.3" {
        summary: "Within a transaction, the responder sends a request, or the opener an RP-ACK.",
        at_fault: "The sender.",
        caveat: "A warning if the start of the transaction was not seen.",
    }
    RP_ERROR "rp-error" Note "TS 24.011 6.3.1" {
        summary: "A request is refused with a well-formed RP-ERROR.",
        at_fault: "Nobody.",
        caveat: "The exchange is correct. `--deny rp-error` makes any refusal fail a check.",
    }
    RP_NO_ANSWER "rp-no-answer" Warning "TS 24.011 6.3.1, 6.3.3" {
        summary: "A request gets neither an answer nor an abort in time: by TR1M from the \
            network, within 60 s from the phone.",
        at_fault: "The responder, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap. It is reported 30 s after \
            the limit, so that a late answer gives only its own finding.",
    }
    RP_TR2M_EXCEEDED "rp-tr2m-exceeded" Warning "TS 24.011 6.3.1, 10" {
        summary: "The phone answers after TR2M has expired, when it should have aborted.",
        at_fault: "The phone.",
        caveat: "The delay may lie in the radio path. A note without CP, where TS 24.341 sets \
            no such limit.",
    }
    RP_ANSWER_AFTER_TR1M "rp-answer-after-tr1m" Warning "TS 24.011 6.3.1, 10" {
        summary: "The network answers after TR1M has expired. The phone has given up, and may \
            submit the message again.",
        at_fault: "The network.",
        caveat: "A note between the shortest and the longest TR1M. For NB-IoT and coverage \
            enhancement, choose their timers.",
    }
    RP_TR1M_NOT_ENFORCED "rp-tr1m-not-enforced" Warning "TS 24.011 6.3.1, 10" {
        summary: "After TR1M has expired, the phone still repeats its request or accepts the \
            answer.",
        at_fault: "The phone.",
        caveat: "For NB-IoT and coverage enhancement, choose their timers.",
    }
    RP_ABORT_MISSING "rp-abort-missing" Note "TS 24.011 6.3.1, 5.3.4" {
        summary: "TR1M or TR2M has expired with the connection up, and the phone has sent no \
            CP-ERROR.",
        at_fault: "The phone.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap. Circuit domain only, and not \
            for RP-SMMA.",
    }
    RP_ABORTED_EARLY "rp-aborted-early" Note "TS 24.011 5.3.4, 10" {
        summary: "The phone aborts before TR1M or TR2M can have expired.",
        at_fault: "The phone, perhaps.",
        caveat: "TR1M starts before the connection is set up, and the user may have cancelled.",
    }
    RP_REFERENCE_IN_USE "rp-reference-in-use" Warning "TS 24.011 8.2.3" {
        summary: "Without CP, a new request takes the reference of one that has no answer yet.",
        at_fault: "The opener.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap.",
    }
    SMMA_SAME_REFERENCE "smma-same-reference" Error "TS 24.011 6.3.3.1.3" {
        summary: "The repeat of a failed RP-SMMA has the same reference.",
        at_fault: "The phone.",
        caveat: "A warning if the timing does not fit a repeat, or if the first got no answer.",
    }
    SMMA_RETRY_TIMING "smma-retry-timing" Warning "TS 24.011 6.3.3.1.2, 10" {
        summary: "The repeat of an RP-SMMA does not come one TRAM after its failure.",
        at_fault: "The phone.",
        caveat: "A fresh notification from above can look like a repeat. It needs a subscriber \
            who can be told across connections.",
    }
    SMMA_RETRY_NOT_ALLOWED "smma-retry-not-allowed" Warning "TS 24.011 6.3.3.1.2" {
        summary: "An RP-SMMA is repeated after a permanent cause or a CP-ERROR, or for a second \
            time.",
        at_fault: "The phone.",
        caveat: "A fresh notification from above can look like a repeat. It needs a subscriber \
            who can be told across connections.",
    }
    SMMA_NO_RETRY "smma-no-retry" Note "TS 24.011 6.3.3.1.2, 3.3.1.3" {
        summary: "An RP-SMMA is not repeated after its first temporary failure.",
        at_fault: "The phone.",
        caveat: "The layer above may cancel the repeat, and the phone may use a cell that the \
            capture does not see.",
    }
    RP_CAUSE_69_IGNORED "rp-cause-69-ignored" Note "TS 24.011 6.3.1 as changed for cause 69" {
        summary: "After cause 69 over GPRS, the phone tries GPRS again at once.",
        at_fault: "The phone.",
        caveat: "Avoiding GPRS for a while is only a \"should\". The rule looks at the next 60 \
            s.",
    }
    REACTION_MISSING "reaction-missing" Warning "TS 24.011 9.2, 9.3" {
        summary: "The phone does not send the error message that clause 9 requires for a faulty \
            message.",
        at_fault: "The phone, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap. For the network these \
            reactions are optional (9.1).",
    }
    REACTION_WRONG "reaction-wrong" Error "TS 24.011 9.2, 9.3" {
        summary: "The phone acts on a message that it had to ignore, or refuses it with the \
            wrong cause, TI or reference.",
        at_fault: "The phone.",
        caveat: "A warning where two subclauses fit, or where the right reaction depends on a \
            state that a lost message could change.",
    }
}
