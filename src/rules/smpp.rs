//! SMPP, between an application and a service centre.

rules! {
    SMPP_MALFORMED "smpp-malformed" Error "SMPP 3.4 3.2, 3.2.4.1, 5.1.1" {
        summary: "command_length is impossible, a field or a TLV runs past the PDU, or a string \
            has no final zero.",
        at_fault: "The sender.",
        caveat: "A PDU of over 72 KiB is taken as broken, and reading goes on at the next header.",
    }
    SMPP_BAD_FIELD "smpp-bad-field" Warning "SMPP 3.4 4.4.1, 4.11, 5.2.21, 7.1.1" {
        summary: "A field can be read but is not allowed: a string that is too long, a bad time, \
            two texts, sm_length 255 before version 5.0, or a body on a command that has none.",
        at_fault: "The sender.",
        caveat: "Many peers accept longer strings than the specification does.",
    }
    SMPP_UNKNOWN_COMMAND "smpp-unknown-command" Warning "SMPP 3.4 3.3, 4.3, 5.1.2.1" {
        summary: "A PDU has a command_id that no version defines.",
        at_fault: "The sender.",
        caveat: "A note in the range that is set aside for vendors.",
    }
    SMPP_WRONG_STATE "smpp-wrong-state" Error "SMPP 3.4 2.3; SMPP 5.0 2.4" {
        summary: "A request comes before the bind is accepted, after unbind, or on a bind of the \
            wrong kind; or a bound session is bound again.",
        at_fault: "The sender, even if the peer accepts it.",
        caveat: "It needs the start of the connection and both directions, and is off after a gap.",
    }
    SMPP_BIND_REFUSED "smpp-bind-refused" Warning "SMPP 3.4 4.1, 5.1.3" {
        summary: "A bind is answered with a status other than 0.",
        at_fault: "The application if its system_id, password or system_type is wrong or it is \
            already bound; otherwise the trace does not tell.",
        caveat: "Some centres give ESME_RBINDFAIL for every cause.",
    }
    SMPP_REFUSED "smpp-refused" Note "SMPP 3.4 2.8, 4.3, 4.5.2, 5.1.3" {
        summary: "A request gets an error or a generic_nack, or submit_multi_resp lists \
            destinations that failed.",
        at_fault: "It depends on the status.",
        caveat: "For throttling and a full queue, the finding gives the rate and the open \
            requests of that connection alone.",
    }
    SMPP_NO_ANSWER "smpp-no-answer" Warning "SMPP 3.4 2.8, 2.9" {
        summary: "A request, enquire_link included, has no answer in 60 s.",
        at_fault: "The receiver, or the capture.",
        caveat: "No version gives a figure. It needs both directions and a trace that runs past \
            the limit, and is off after a gap.",
    }
    SMPP_CLOSED_EARLY "smpp-closed-early" Warning "SMPP 3.4 2.8; SMPP 5.0 2.6.3" {
        summary: "The connection ends while a message has no answer. No later session can answer \
            it.",
        at_fault: "Whoever closed the connection.",
        caveat: "A firewall in between can close it in the name of either side. The centre may \
            have taken the message all the same.",
    }
    SMPP_UNMATCHED_RESPONSE "smpp-unmatched-response" Warning "SMPP 3.4 5.1.4; SMPP 5.0 2.6.1" {
        summary: "An answer fits no open request, or is of another command than its request.",
        at_fault: "The sender, or the capture.",
        caveat: "It needs both directions, and is off at the start of a capture and after a gap.",
    }
    SMPP_SEQUENCE_IN_USE "smpp-sequence-in-use" Warning "SMPP 3.4 5.1.4; SMPP 5.0 2.6.1, 2.6.2" {
        summary: "A request takes the sequence number of another from the same side that is \
            still open.",
        at_fault: "The sender.",
        caveat: "The answers are then paired oldest first, which may be wrong.",
    }
    SMPP_SUBMITTED_TWICE "smpp-submitted-twice" Warning "SMPP 3.4 2.8" {
        summary: "A message is submitted again before the first has its answer, and the centre \
            accepts both. The phone gets two.",
        at_fault: "The application, whose timer is shorter than the centre's delay.",
        caveat: "The application may have meant to send it twice.",
    }
    SMPP_UDH_MISMATCH "smpp-udh-mismatch" Warning "SMPP 3.4 5.2.12" {
        summary: "The UDHI bit of esm_class is set and no header fits, or it is clear and the \
            data begins with a concatenation header.",
        at_fault: "The sender.",
        caveat: "Binary data can begin like a header by chance.",
    }
    SMPP_BAD_SEGMENTS "smpp-bad-segments" Warning "SMPP 3.4 5.2.12, 5.3.2.22 to 5.3.2.24" {
        summary: "A part has only some of the SAR TLVs, has them beside a header, or has an \
            impossible number; or the total changes between parts.",
        at_fault: "The sender.",
        caveat: "A new message may take the reference of one that was never finished.",
    }
    SMPP_CODING_MISMATCH "smpp-coding-mismatch" Warning "SMPP 3.4 5.2.19" {
        summary: "The text does not fit data_coding: an odd number of octets in UCS-2, octets \
            above 127 in ASCII, or UTF-8 under 0, 1 or 3.",
        at_fault: "The sender.",
        caveat: "UTF-8 is told by its pattern. If the two sides agreed on it, say \
            --smpp-alphabet utf8.",
    }
    SMPP_RECEIPT_NOTE "smpp-receipt-note" Note "SMPP 3.4 5.2.23, appendix B" {
        summary: "A receipt that many applications lose: its id fits only in another base, \
            padding or case, or it comes before the answer that gives the id.",
        at_fault: "Nobody.",
        caveat: "The application may be set up for it.",
    }
    SMPP_RECEIPT_UNMATCHED "smpp-receipt-unmatched" Warning "SMPP 3.4 2.11, 5.3.2.12" {
        summary: "The id of a receipt fits no answer in any form, though a submit with its \
            addresses was seen.",
        at_fault: "The service centre.",
        caveat: "A note if no such submit was seen: it may be older than the trace.",
    }
    SMPP_RECEIPT_NOT_MARKED "smpp-receipt-not-marked" Warning "SMPP 3.4 2.11, 5.2.12" {
        summary: "A receipt has the esm_class of an ordinary message.",
        at_fault: "The service centre.",
        caveat: "It is told by id: and stat: in its text, or by a receipted_message_id that \
            names a submit of the trace.",
    }
    SMPP_RECEIPT_CONTRADICTED "smpp-receipt-contradicted" Warning "SMPP 3.4 2.11, 5.3.2.35" {
        summary: "A receipt says delivered though every attempt failed, or failed though one \
            succeeded; or its text and its message_state disagree.",
        at_fault: "The service centre, or the capture.",
        caveat: "An attempt on a link that is not captured may have succeeded. The message keeps \
            the outcome that the network shows.",
    }
    SMPP_RECEIPT_MISSING "smpp-receipt-missing" Warning "SMPP 3.4 2.11, 5.2.17" {
        summary: "A receipt was asked for, the delivery was seen to end, and none comes in 120 s \
            while a receiver is bound.",
        at_fault: "The service centre, or the capture.",
        caveat: "No version gives a figure, and the receipt may go to a connection that is not \
            captured. It is never raised from SMPP alone.",
    }
    SMPP_TEXT_CHANGED "smpp-text-changed" Warning "SMPP 3.4 5.2.19, 6.2" {
        summary: "A message has another text in the network than on SMPP, under every reading of \
            data_coding.",
        at_fault: "The service centre.",
        caveat: "No clause forbids it. The two are joined only if no other message has their \
            sender and recipient.",
    }
}
