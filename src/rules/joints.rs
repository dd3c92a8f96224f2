//! Where the radio side meets the core network.

rules! {
    OUTCOME_MISMATCH "outcome-mismatch" Warning "TS 29.002 23.2.1, 23.3.3, 23.4.1" {
        summary: "A transfer succeeds on one side of the serving node and fails on the other.",
        at_fault: "The serving node.",
        caveat: "CAMEL, an SMS router or a node that stores and forwards may decide by itself. \
            Both legs must be in the trace, with the same TPDU at the same time.",
    }
    CAUSE_MAPPING "cause-mapping" Warning "TS 23.040 11.1-11.3" {
        summary: "The RP cause and the error in the core are not a pair in the tables of TS \
            23.040.",
        at_fault: "The serving node.",
        caveat: "Operators may configure another mapping, and CAMEL may ask for any cause. Both \
            legs must be in the trace, with the same TPDU at the same time.",
    }
    ACK_BEFORE_OUTCOME "ack-before-outcome" Warning "TS 29.002 23.2.1, 23.3.3, 23.4.1" {
        summary: "The serving node reports success before the other leg has had its answer.",
        at_fault: "The serving node.",
        caveat: "Probes with different clocks can reverse the order. Both legs must be in the \
            trace, with the same TPDU at the same time.",
    }
    OUTCOME_NOT_RELAYED "outcome-not-relayed" Warning "TS 29.002 23.2.1, 23.3.3" {
        summary: "One leg has its answer, and the leg that waits for it never gets one.",
        at_fault: "The serving node, or the capture.",
        caveat: "The answer may have taken a link that the capture does not see. Both legs must \
            be in the trace, with the same TPDU at the same time.",
    }
    REPORT_NOT_RELAYED "report-not-relayed" Warning "TS 24.011 8.2.5.3; TS 29.002 7.6.1" {
        summary: "The report TPDU of an error is lost or changed between the legs.",
        at_fault: "The serving node.",
        caveat: "MAP version 1 has no place for it. Both legs must be in the trace, with the \
            same TPDU at the same time.",
    }
    FORWARDED_TWICE "forwarded-twice" Warning "TS 24.011 5.3.2, 6.3.1" {
        summary: "An RP-DATA that the phone retransmitted is forwarded twice.",
        at_fault: "The serving node.",
        caveat: "The second forward may be the serving node's own retry. Both legs must be in \
            the trace, with the same TPDU at the same time.",
    }
    SC_ADDRESS_CHANGED "sc-address-changed" Note "TS 29.002 12.2.3, 12.9.3" {
        summary: "The service centre address differs between the legs.",
        at_fault: "Nobody.",
        caveat: "Networks rewrite it on purpose. Both legs must be in the trace, with the same \
            TPDU at the same time.",
    }
    MORE_MESSAGES_MISMATCH "more-messages-mismatch" Note "TS 29.002 12.9.3; TS 23.040 9.2.3.2" {
        summary: "A request in the core announces more messages while its TP-MMS says that none \
            are waiting.",
        at_fault: "The gateway.",
        caveat: "The gateway may have messages from another service centre.",
    }
}
