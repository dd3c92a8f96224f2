//! The short message procedures of the core network (TS 29.002).

rules! {
    MAP_MALFORMED "map-malformed" Error "TS 29.002 17.1.2, 17.7.6" {
        summary: "A TCAP message or a MAP parameter cannot be decoded, lacks a mandatory field, or has a field outside its size or range.",
        at_fault: "The node that sent it.",
        caveat: "Also raised for a Diameter or GSUP message whose lengths do not fit or that lacks its TPDU. Unknown trailing elements are not a fault.",
    }
    MAP_OPERATION_NOT_IN_CONTEXT "map-operation-not-in-context" Error "TS 29.002 17.2.2, 17.3.2" {
        summary: "A short message operation is invoked in an application context that does not have it, or by the wrong side of the dialogue.",
        at_fault: "The node that invoked it.",
        caveat: "A dialogue without a context counts as version 1. Nothing is said where the trace shows neither the opening nor a context.",
    }
    MAP_FIELD_NOT_IN_VERSION "map-field-not-in-version" Warning "TS 29.002 17.7.6, 17.7.7; GSM 09.02" {
        summary: "A parameter has a field, or a form, that belongs to another MAP version than the dialogue's.",
        at_fault: "The node that sent it.",
        caveat: "From version 2 on, a receiver must skip trailing fields that it does not know, so this often does no harm. Extension containers pass in any version.",
    }
    MAP_EXPLICIT_V1_CONTEXT "map-explicit-v1-context" Warning "TS 29.002 15.2.2" {
        summary: "A TC-BEGIN names a version 1 context in a dialogue portion. Version 1 has no dialogue portion.",
        at_fault: "The node that opened the dialogue.",
        caveat: "A peer of a later version may accept it all the same.",
    }
    MAP_CONTEXT_CHANGED "map-context-changed" Error "TS 29.002 15.2.1" {
        summary: "The reply that accepts a dialogue names another application context than the one proposed.",
        at_fault: "The node that replied: to offer another version it must refuse the dialogue.",
        caveat: "The rest of the dialogue is judged as if its version were unknown.",
    }
    MAP_ERROR_NOT_ALLOWED "map-error-not-allowed" Error "TS 29.002 17.6.5" {
        summary: "An operation is answered with an error that it does not have in that MAP version.",
        at_fault: "The node that answered.",
        caveat: "A warning where the version is unknown, or where absentSubscriber and absentSubscriberSM are swapped.",
    }
    MAP_FAILURE_CAUSE_MISMATCH "map-failure-cause-mismatch" Warning "TS 29.002 12.2.3, 12.9.3" {
        summary: "sm-DeliveryFailure has a cause of the other direction, such as a full memory for an MO message.",
        at_fault: "The node that answered.",
        caveat: "equipmentProtocolError is valid in both directions. Applies to SGd too.",
    }
    MAP_UNMATCHED_ANSWER "map-unmatched-answer" Warning "TS 29.002 15.5, 16.2.2.9" {
        summary: "A result or an error fits no open request, names another operation, or answers an operation that has no answer.",
        at_fault: "The node that answered, or the capture if it missed the request.",
        caveat: "Only where the dialogue, or the Diameter or GSUP connection, was seen from its start and without a gap.",
    }
    MAP_DUPLICATE_INVOKE_ID "map-duplicate-invoke-id" Error "TS 29.002 16.2.2.9" {
        summary: "A node uses the invoke id of its unanswered operation for a different one.",
        at_fault: "The node that invoked both.",
        caveat: "A warning where a capture may have missed the answer or may show it late. An exact copy counts as a retransmission.",
    }
    MAP_NO_ANSWER "map-no-answer" Warning "TS 29.002 17.1.2" {
        summary: "A request has no answer when its timer has certainly run out: 10 s for a report or an alert, 30 s for routing and readyForSM, 10 minutes or the delivery timer for a message.",
        at_fault: "The node that was asked, or the capture if the answer took another link.",
        caveat: "Only where the link carries traffic back, shows no gap, and is not one of several that share the load.",
    }
    MAP_LATE_ANSWER "map-late-answer" Warning "TS 29.002 17.1.2, 7.6.8.21" {
        summary: "An answer comes after the timer of its operation has run out, so the asker has probably given up.",
        at_fault: "The node that answered.",
        caveat: "A note between the least and the greatest value of the timer, which each operator chooses.",
    }
    MAP_CLOSED_WITHOUT_ANSWER "map-closed-without-answer" Warning "TS 29.002 23.2-23.5" {
        summary: "A TC-END closes a dialogue while an operation still waits for its answer.",
        at_fault: "The node that closed it.",
        caveat: "The capture may have missed an answer in a TC-CONTINUE.",
    }
    MAP_FAILED "map-failed" Note "TS 29.002 23.2-23.5" {
        summary: "An operation ended in an error, a reject or an abort, or SCCP returned the message.",
        at_fault: "Nobody: this is how the protocol reports a failure.",
        caveat: "Use --deny map-failed to treat every failure in the core as an error.",
    }
    MAP_VERSION_FALLBACK "map-version-fallback" Note "TS 29.002 15.2.1" {
        summary: "The peer refuses the MAP version, and the dialogue is opened again at a lower one. Both count as one transfer.",
        at_fault: "Nobody, though it costs a round trip each time.",
        caveat: "The second dialogue must follow within 5 s.",
    }
    MAP_MO_ADDRESSES "map-mo-addresses" Error "TS 29.002 12.2.3" {
        summary: "An MO message does not have the service centre as sm-RP-DA and the sender's MSISDN as sm-RP-OA.",
        at_fault: "The MSC or SGSN.",
        caveat: "A subscriber without an MSISDN still needs a dummy one.",
    }
    MAP_MO_IMSI_MISSING "map-mo-imsi-missing" Warning "TS 29.002 12.2.3" {
        summary: "A version 3 mo-ForwardSM has no IMSI, so the centre cannot check who sent it.",
        at_fault: "The MSC or SGSN.",
        caveat: "The ASN.1 has it optional, and early releases asked for it only with number portability.",
    }
    MAP_MT_ADDRESSES "map-mt-addresses" Error "TS 29.002 23.3.1, 12.9.3" {
        summary: "The first MT message of a dialogue does not have an IMSI or LMSI as sm-RP-DA and the service centre as sm-RP-OA.",
        at_fault: "The gateway.",
        caveat: "Only where the dialogue was seen from its start. Version 1 may use a roaming number.",
    }
    MAP_MT_ADDRESSES_REPEATED "map-mt-addresses-repeated" Note "TS 29.002 12.9.3" {
        summary: "A later MT message of a dialogue gives the addresses again, in place of noSM-RP-DA and noSM-RP-OA.",
        at_fault: "The gateway.",
        caveat: "A warning if they name another subscriber or centre than the first message.",
    }
    MAP_LMSI_WITHOUT_IMSI "map-lmsi-without-imsi" Error "TS 29.002 23.3.1" {
        summary: "An MT message is addressed by LMSI, but the dialogue was opened without the IMSI as its destination reference.",
        at_fault: "The gateway.",
        caveat: "Version 1 has no destination reference, and is not judged.",
    }
    MAP_NEEDLESS_DESTINATION_REFERENCE "map-needless-destination-reference" Error "TS 29.002 23.3.1, table 7.3/2" {
        summary: "An MT message is addressed by IMSI, yet the dialogue was opened with a destination reference.",
        at_fault: "The gateway.",
        caveat: "Only where the dialogue was seen from its start.",
    }
    MAP_LMSI_TO_SGSN "map-lmsi-to-sgsn" Error "TS 29.002 23.3.1, 23.3.2" {
        summary: "An LMSI, which only a VLR understands, is sent to an SGSN or given in a routing result that names no MSC.",
        at_fault: "The gateway that sent it, or the HLR that gave it.",
        caveat: "An SGSN is known by the subsystem number 149.",
    }
    MAP_MT_OVERLAP "map-mt-overlap" Warning "TS 29.002 23.3" {
        summary: "The next MT message of a dialogue is sent before the last one is answered.",
        at_fault: "The gateway.",
        caveat: "An error once that answer is seen to come more than `crossing` later; otherwise the capture may have missed it, or clocks may differ.",
    }
    MAP_MT_UNANNOUNCED "map-mt-unannounced" Warning "TS 29.002 23.3.1, 23.3.3" {
        summary: "Another MT message follows in a dialogue after one without moreMessagesToSend, or after an error.",
        at_fault: "The gateway.",
        caveat: "The serving node invites this by leaving the dialogue open.",
    }
    MAP_MORE_MESSAGES_CLOSED "map-more-messages-closed" Note "TS 29.002 23.3.3, 23.3.5" {
        summary: "An MT message announced more, but the dialogue was ended or no further message came.",
        at_fault: "The serving node if it ends the dialogue, else the gateway.",
        caveat: "A serving node may do so to free the radio channel. The next message then needs a new dialogue.",
    }
    MAP_DIALOGUE_LEFT_OPEN "map-dialogue-left-open" Warning "TS 29.002 23.2.4, 23.3.3" {
        summary: "The last operation is answered in a TC-CONTINUE, and nobody ends the dialogue within 60 s.",
        at_fault: "The node that answered.",
        caveat: "The two nodes may have agreed to end dialogues without a message.",
    }
    MAP_GMSC_ADDRESS_MISSING "map-gmsc-address-missing" Error "TS 29.002 12.9.3, 23.3.1" {
        summary: "An MT message offers a maximum retransmission time, but not the gateway's address for the alert.",
        at_fault: "The gateway.",
        caveat: "Applies to SGd too.",
    }
    MAP_RETRANSMISSION_TIME "map-retransmission-time" Error "TS 29.002 12.9.3, 23.3.5" {
        summary: "The serving node asks for a retransmission that the gateway did not offer, or at a time after the maximum.",
        at_fault: "The serving node.",
        caveat: "Applies to SGd too.",
    }
    MAP_RETRANSMISSION_MISSED "map-retransmission-missed" Warning "TS 29.002 23.3.1, 23.3.5" {
        summary: "The gateway makes no new attempt within 60 s of the requested time, or of the serving node's alert.",
        at_fault: "The gateway, or the capture if the attempt went to another node.",
        caveat: "Without smDeliveryStartTime in the request, the capture's clock must agree with the network's.",
    }
    MAP_DELIVERY_TIMER_TOO_LOW "map-delivery-timer-too-low" Error "TS 29.002 23.3 (figure 23.3/2b)" {
        summary: "The routing result gave guidance for an IP-SM-GW, but the MT message has no delivery timer or one below the minimum.",
        at_fault: "The gateway.",
        caveat: "Only within 30 s of a routing result to the same gateway.",
    }
    MAP_ROUTING_NOT_OFFERED "map-routing-not-offered" Error "TS 29.002 12.1.3, 17.7.6, 23.3.2" {
        summary: "A routing result has a second node, SMSF fields or IP-SM-GW guidance, although the query did not say that the gateway supports it.",
        at_fault: "The HLR.",
        caveat: "Queries for a T4 device trigger are not judged.",
    }
    MAP_CONFLICTING_FIELDS "map-conflicting-fields" Error "TS 29.002 17.7.6, 12.5.3" {
        summary: "Fields exclude each other: two node indicators, or an outcome indicator with a second outcome for the same domain. Also a serving node's alert without the IMSI.",
        at_fault: "The node that sent them.",
        caveat: "A serving node's alert is known by smsGmscAlertEvent or by the subsystem number 149.",
    }
    MAP_MT_AGAINST_ROUTING "map-mt-against-routing" Warning "TS 29.002 23.3.1" {
        summary: "An MT message is sent right after a routing error, or to a node that the routing result did not name.",
        at_fault: "The gateway.",
        caveat: "Nodes are compared by the last eight digits of their global titles, so a hub with numbers of its own can raise it. A wrong IMSI looks like a message without a query, and passes.",
    }
    MAP_INFORM_MISSING "map-inform-missing" Warning "TS 29.002 23.3.2" {
        summary: "The HLR answers a routing query with absent subscriber, and sends no informServiceCentre.",
        at_fault: "The HLR.",
        caveat: "Not in version 1, nor for a single attempt or a query that intends no delivery.",
    }
    MAP_REPORT_MISSING "map-report-missing" Warning "TS 29.002 23.3.1" {
        summary: "An MT message fails because the phone is absent, unidentified or full, and the gateway does not report that to the HLR within 60 s. No alert will come.",
        at_fault: "The gateway, or the capture if the report took another link.",
        caveat: "Only after a routing query in the same trace. Not where the HLR already holds the same, a retransmission was requested, or another attempt succeeded.",
    }
    MAP_REPORT_MISMATCH "map-report-mismatch" Warning "TS 29.002 23.3.1, 23.5" {
        summary: "reportSM-DeliveryStatus gives another outcome, domain or diagnostic than the attempt that was seen.",
        at_fault: "The gateway.",
        caveat: "The report may be about an attempt that the trace does not show.",
    }
    MAP_ALERT_MISSING "map-alert-missing" Note "TS 29.002 23.4, 23.6" {
        summary: "The HLR learns that the phone can receive again, but does not alert a centre that is known to be waiting.",
        at_fault: "The HLR, or the capture if the alert took another link.",
        caveat: "An HLR may pace its alerts. None is due for a phone that is present but still full.",
    }
    MAP_ALERT_WHILE_MEMORY_FULL "map-alert-while-memory-full" Warning "TS 29.002 23.4" {
        summary: "The HLR alerts a centre because the phone is present, although its memory is known to be full.",
        at_fault: "The HLR, or the capture if it missed what cleared the flag.",
        caveat: "Another centre's report of a success, on another link, clears the flag too.",
    }
}
