//! The transfer layer (TS 23.040).

rules! {
    TP_MALFORMED "tp-malformed" Error "TS 23.040 9.2.2, 9.2.3.16" {
        summary: "A mandatory field of a TPDU is cut short, TP-UDL asks for more than is there \
            or is allowed, or an address has over 20 digits. `decode` raises it too for a cell \
            broadcast page or bare user data that is cut.",
        at_fault: "The author of the TPDU.",
        caveat: "A frame that the capture cut is counted as unreadable instead.",
    }
    TP_TRAILING_OCTETS "tp-trailing-octets" Warning "TS 23.040 9.2.2, 9.2.3.27" {
        summary: "Octets follow the user data of a TPDU.",
        at_fault: "The author of the TPDU.",
        caveat: "Not raised where a reserved TP-PI bit announces more.",
    }
    TP_WRONG_TYPE "tp-wrong-type" Error "TS 23.040 9.2.2, 9.2.3.1" {
        summary: "TP-MTI does not fit the direction or the RP message around it.",
        at_fault: "The author of the TPDU.",
        caveat: "A warning for type 3 on the way to the phone, which reads it as SMS-DELIVER.",
    }
    TP_REPORT_FORM "tp-report-form" Warning "TS 23.040 9.2.2.1a, 9.2.2.2a, 9.2.3.22" {
        summary: "A report has the form of the other RP message: no valid TP-FCS in an \
            RP-ERROR, a TP-FCS in an RP-ACK, or no time stamp in a submit report.",
        at_fault: "The author of the TPDU.",
        caveat: "Phase 2 equipment knew reports only in RP-ERROR, and without a time stamp.",
    }
    TP_BAD_HEADER "tp-bad-header" Error "TS 23.040 9.2.3.24" {
        summary: "TP-UDHI is set, and the header is longer than the user data or its elements \
            do not add up.",
        at_fault: "The author of the TPDU.",
        caveat: "A common cause is TP-UDHI set on plain text.",
    }
    TP_BAD_CONTENTS "tp-bad-contents" Note "WAP-230 8.2.4.1; TS 31.115 4" {
        summary: "The header marks the data as a WAP Push or a SIM's packet, and the data is cut \
            short or not well formed. The TPDU is sound, but its receiver is likely to drop the data.",
        at_fault: "The application that wrote the data.",
        caveat: "In a trace, only a message of one part is looked into.",
    }
    TP_BAD_CONCATENATION "tp-bad-concatenation" Warning "TS 23.040 9.2.3.24.1, 9.2.3.24.8" {
        summary: "A concatenation element has total 0, part 0 or a part above the total, or two \
            parts disagree on the total.",
        at_fault: "The author of the TPDU.",
        caveat: "Parts that disagree may be two messages with one reference.",
    }
    TP_PARTS_MISSING "tp-parts-missing" Note "TS 23.040 9.2.3.24.1" {
        summary: "A concatenated message lacks parts when the join window or the trace ends.",
        at_fault: "Nobody.",
        caveat: "The other parts may have gone another way, or before the trace began.",
    }
    TP_RESERVED_VALUE "tp-reserved-value" Note "TS 23.040 9.2.3.9, 9.2.3.15; TS 23.038 4" {
        summary: "TP-PID, TP-DCS, TP-ST or TP-PI has a reserved value.",
        at_fault: "The author of the TPDU.",
        caveat: "The receiver has a default for each, and a later release may assign the value.",
    }
    TP_BAD_ADDRESS "tp-bad-address" Warning "TS 23.040 9.1.2.5" {
        summary: "A TP address has bit 8 of its type octet clear, or a filler among its digits.",
        at_fault: "The author of the TPDU.",
        caveat: "Many receivers accept it.",
    }
    TP_STATUS_REPORT_MISMATCH "tp-status-report-mismatch" Note "TS 23.040 9.2.2.3" {
        summary: "A status report has the TP-MR of a submit, and names another recipient.",
        at_fault: "The service centre.",
        caveat: "It may be the report for an older submit with the same TP-MR. Numbers are \
            compared by their last eight digits.",
    }
    TP_BAD_TIME "tp-bad-time" Warning "TS 23.040 9.2.3.11" {
        summary: "A time stamp has a digit above 9, or is no date.",
        at_fault: "The author of the TPDU.",
        caveat: "A note if only the time zone has such a digit: the date and time can still be \
            read, and a receiver must tolerate it.",
    }
    TP_RESUBMISSION "tp-resubmission" Note "TS 23.040 9.2.3.6" {
        summary: "After a failure, the phone submits the message again with the same TP-MR and \
            TP-RD = 1.",
        at_fault: "Nobody.",
        caveat: "It needs a subscriber who can be told across connections.",
    }
    TP_RESUBMISSION_UNMARKED "tp-resubmission-unmarked" Warning "TS 23.040 9.2.3.6, 9.2.3.25" {
        summary: "After a failure, the phone submits the message again without TP-RD or with a \
            new TP-MR, so it may be delivered twice.",
        at_fault: "The phone.",
        caveat: "A user who sends it again within two minutes looks the same.",
    }
    TP_TOO_MANY_RESUBMISSIONS "tp-too-many-resubmissions" Warning "TS 23.040 9.2.3.6" {
        summary: "The phone repeats a failed submit more than three times by itself.",
        at_fault: "The phone.",
        caveat: "It needs a subscriber who can be told across connections.",
    }
    TP_MR_NOT_INCREMENTED "tp-mr-not-incremented" Note "TS 23.040 9.2.3.6" {
        summary: "A new submit does not have the last TP-MR plus one.",
        at_fault: "The phone.",
        caveat: "The messages between them may have gone another way.",
    }
    TP_DUPLICATE_DELIVERY "tp-duplicate-delivery" Note "TS 23.040 9.2.2.1" {
        summary: "The network delivers a message again that the phone has acknowledged.",
        at_fault: "The network, or a lost RP-ACK.",
        caveat: "The same text from one sender within one second looks the same.",
    }
}
