//! CP: formats and the SMC procedures (TS 24.011 clauses 5, 7 and 8).

rules! {
    CP_TOO_SHORT "cp-too-short" Error "TS 24.011 7.2, 9.2.1" {
        summary: "A message has the SMS protocol discriminator and no message type.",
        at_fault: "The sender.",
        caveat: "A frame that the capture cut is counted as unreadable instead.",
    }
    CP_RESERVED_TI "cp-reserved-ti" Error "TS 24.011 9.2.2; TS 24.007 11.2.3.1.3" {
        summary: "A CP message has TI value 7, which SMS does not use. It opens no transaction.",
        at_fault: "The sender.",
        caveat: "One message proves it.",
    }
    CP_UNKNOWN_TYPE "cp-unknown-type" Error "TS 24.011 8.1.3" {
        summary: "A CP message is none of CP-DATA, CP-ACK and CP-ERROR.",
        at_fault: "The sender.",
        caveat: "All eight bits of the type count: SMS has no send sequence number there.",
    }
    CP_BAD_MANDATORY_IE "cp-bad-mandatory-ie" Error "TS 24.011 7.2.1, 7.2.3" {
        summary: "The user data of a CP-DATA is absent, empty or shorter than its length says, \
            or a CP-ERROR has no cause.",
        at_fault: "The sender.",
        caveat: "A frame that the capture cut is counted as unreadable instead.",
    }
    CP_USER_DATA_TOO_LONG "cp-user-data-too-long" Warning "TS 24.011 7.2.1, 8.1.4.1" {
        summary: "A CP-DATA holds an RPDU of more than 248 octets.",
        at_fault: "The sender.",
        caveat: "Old releases allow 255 in one place, and a receiver has to tolerate it (9.1). \
            The excess also shows in a layer inside.",
    }
    CP_TRAILING_OCTETS "cp-trailing-octets" Note "TS 24.011 7.2" {
        summary: "Octets follow the last element of a CP message.",
        at_fault: "The sender.",
        caveat: "Link padding that the carrier does not mark looks the same.",
    }
    CP_UNKNOWN_CAUSE "cp-unknown-cause" Warning "TS 24.011 8.1.4.2" {
        summary: "A CP-ERROR has a cause that table 8.2 lacks, or its spare bit set. The \
            receiver reads it as 111.",
        at_fault: "The sender.",
        caveat: "Some stacks put a length octet before the cause, which then reads as cause 1.",
    }
    CP_WRONG_SAPI "cp-wrong-sapi" Error "TS 24.011 2.3, 2.4" {
        summary: "A CP message travels on a link SAPI other than 3, or on an LLC SAPI other \
            than 7.",
        at_fault: "The sender.",
        caveat: "It applies only on carriers that show a SAPI.",
    }
    CP_WRONG_TI_FLAG "cp-wrong-ti-flag" Error "TS 24.007 11.2.3.1.3; TS 24.011 9.2.2" {
        summary: "A request has TI flag 1, or the answer in a known transaction has TI flag 0.",
        at_fault: "The sender.",
        caveat: "The flag says who opened the transaction; it is no direction bit. A warning \
            after a gap.",
    }
    CP_UNKNOWN_TI "cp-unknown-ti" Warning "TS 24.011 9.2.2" {
        summary: "A CP-ACK, a CP-ERROR or an answer has a TI that is neither open nor lately \
            closed.",
        at_fault: "The sender, or the capture.",
        caveat: "Off where the transaction may be older than the trace, with one direction, and \
            after a gap.",
    }
    CP_UNEXPECTED_ACK "cp-unexpected-ack" Warning "TS 24.011 5.3.2, 9.2.3" {
        summary: "One side sends more CP-ACKs than the other has sent CP-DATAs, retransmissions \
            included.",
        at_fault: "The sender, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap. A late CP-ACK that is refused with cause 81 after the transfer \
            has ended raises nothing.",
    }
    CP_RETRANSMISSION "cp-retransmission" Note "TS 24.011 5.3.2" {
        summary: "A CP-DATA is sent again. The interval is the sender's TC1*.",
        at_fault: "Nobody.",
        caveat: "Copies made by lower layers and by the capture are dropped first.",
    }
    CP_TOO_MANY_RETRANSMISSIONS "cp-too-many-retransmissions" Error "TS 24.011 5.3.2" {
        summary: "One CP-DATA is sent a fifth time.",
        at_fault: "The sender.",
        caveat: "A warning where the series outlasts TR1M, and so may be a new attempt, or \
            where copies cannot be ruled out.",
    }
    CP_RETRANSMISSION_CHANGED "cp-retransmission-changed" Warning "TS 24.011 5.3.2, 3.2" {
        summary: "Before any reply, the opener sends a CP-DATA with other contents on the same \
            TI.",
        at_fault: "The opener, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap. It is also off once the opener can have given up on the first.",
    }
    CP_RETRANSMISSION_AFTER_ACK "cp-retransmission-after-ack" Note "TS 24.011 5.3.2" {
        summary: "A CP-DATA is repeated well after its CP-ACK was seen.",
        at_fault: "The sender, or the path beyond the capture point.",
        caveat: "A warning in a handset's own log, which proves that the CP-ACK reached the \
            phone.",
    }
    CP_RETRANSMISSION_TOO_FAST "cp-retransmission-too-fast" Warning "TS 24.011 5.3.2" {
        summary: "A CP-DATA is repeated sooner than a CP-ACK could have come.",
        at_fault: "The sender.",
        caveat: "The specification gives TC1* no value; the limit is `tc1-min`. Off after a \
            channel change, and for intervals below 20 ms, which are copies or made-up \
            times.",
    }
    CP_NO_RETRANSMISSION "cp-no-retransmission" Warning "TS 24.011 5.3.2; TS 51.010-1 34.1" {
        summary: "A CP-DATA is neither acknowledged nor repeated, though the connection stays \
            up.",
        at_fault: "The sender, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap.",
    }
    CP_ACK_MISSING "cp-ack-missing" Warning "TS 24.011 5.3.1, 5.3.2" {
        summary: "The first CP-DATA and its repeats get no CP-ACK, no answer and no CP-ERROR.",
        at_fault: "The responder, the path to it, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap.",
    }
    CP_ACK_LATE "cp-ack-late" Warning "TS 34.123-1 16.1.1, 16.2.1" {
        summary: "The phone sends a CP-ACK later than the conformance tests allow.",
        at_fault: "The phone.",
        caveat: "The delay may lie in the radio path. The limit is `cp-ack`, which the longer \
            timer sets raise.",
    }
    CP_IMPLICIT_ACK "cp-implicit-ack" Note "TS 24.011 5.3.4" {
        summary: "The answer comes with no CP-ACK before it, and may stand for that.",
        at_fault: "Nobody.",
        caveat: "The opener may also ignore such an answer, and repeat its request.",
    }
    CP_ACK_AFTER_ANSWER "cp-ack-after-answer" Warning "TS 24.011 5.3.1; TS 36.523-1 11.1.1" {
        summary: "The responder's only CP-ACK follows its answer.",
        at_fault: "The responder, or reordering on the path.",
        caveat: "The capture may have reordered the two. Equal time stamps raise nothing.",
    }
    CP_FINAL_ACK_IMPLIED "cp-final-ack-implied" Note "TS 24.011 5.4" {
        summary: "The last CP-ACK is left out, and the opener's next CP-DATA on another TI \
            stands for it.",
        at_fault: "Nobody.",
        caveat: "This is the normal way to send a long message over LTE and 5G.",
    }
    CP_FINAL_ACK_MISSING "cp-final-ack-missing" Warning "TS 24.011 5.3.2" {
        summary: "The CP-DATA with the answer gets no CP-ACK, and no next transfer stands for \
            it. The outcome stands.",
        at_fault: "The opener, the path, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions and a trace \
            that runs past the limit, and is off after a gap. A note where the network \
            releases the connection at once: on Um the release often overtakes its CP-ACK.",
    }
    CP_FINAL_ACK_AFTER_NEXT "cp-final-ack-after-next" Warning "TS 24.011 5.4" {
        summary: "The phone sends the last CP-ACK of a transfer after the CP-DATA of its next \
            one.",
        at_fault: "The phone.",
        caveat: "Off where the network had repeated its answer. The capture may have reordered \
            the two.",
    }
    CP_PARALLEL_TRANSFER "cp-parallel-transfer" Warning "TS 24.011 3.2, 5.4" {
        summary: "One side opens a second transfer in the same domain while its first has no \
            answer.",
        at_fault: "The opener.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap. An error if the opener then repeats the first CP-DATA, which \
            proves that both were alive.",
    }
    CP_TI_REUSED "cp-ti-reused" Warning "TS 24.011 5.4" {
        summary: "The phone's next transfer on a connection takes the TI value of one that it \
            has not closed.",
        at_fault: "The phone.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap. A note if the last CP-ACK came between them.",
    }
    CP_TI_REUSED_MT "cp-ti-reused-mt" Warning "TS 24.011 5.4" {
        summary: "The network opens a transfer on the TI value of one that it has not closed. \
            The phone cannot take that for the last CP-ACK.",
        at_fault: "The network, or the capture.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap.",
    }
    CP_SERVICE_REQUEST_EARLY "cp-service-request-early" Warning "TS 24.011 5.4" {
        summary: "The phone asks for its next MM connection before its running transfer has \
            been answered.",
        at_fault: "The phone.",
        caveat: "The capture may have missed a message. It needs both directions, and is off \
            after a gap. Circuit domain only.",
    }
    CP_SERVICE_REQUEST_MISSING "cp-service-request-missing" Warning "TS 24.011 5.3.1, 5.4" {
        summary: "The phone opens a transfer without a CM SERVICE REQUEST of its own.",
        at_fault: "The phone, or the capture.",
        caveat: "Only in the circuit domain, on a carrier that shows mobility management; never \
            on SGs. In a script, only after a first `service-request` line.",
    }
    CP_ERROR "cp-error" Note "TS 24.011 5.3.4" {
        summary: "A CP-ERROR ends the transaction for both sides.",
        at_fault: "It depends on the cause.",
        caveat: "A warning for causes 81 and 95 to 99, which accuse the other side, when \
            nothing in the trace explains them.",
    }
    CP_AFTER_ERROR "cp-after-error" Error "TS 24.011 5.3.4, 9.2" {
        summary: "A side goes on with a transaction that a CP-ERROR has ended.",
        at_fault: "The sender.",
        caveat: "A warning if that side only received the CP-ERROR, or if the message may \
            belong to a new transaction whose start was missed.",
    }
    CP_ERROR_ANSWERED "cp-error-answered" Warning "TS 24.011 9.2, 9.2.2, 9.2.4" {
        summary: "The phone replies to a CP-ERROR with a CP-ERROR.",
        at_fault: "The phone.",
        caveat: "The first may have been lost beyond the capture point. Two that may have \
            crossed raise nothing.",
    }
    CP_RELEASED_EARLY "cp-released-early" Warning "TS 24.011 5.3.3, 5.3.4" {
        summary: "The connection ends, or a lower layer cannot reach the phone, while a request \
            has no answer.",
        at_fault: "Whoever released it, or the radio path.",
        caveat: "Not for a handover, nor where the transfer goes on over another connection. \
            The network may abort in this way (5.3.4), but the transfer fails all the \
            same.",
    }
}
