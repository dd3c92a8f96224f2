//! A host and its modem (TS 27.005).

rules! {
    AT_SEND_REFUSED "at-send-refused" Warning "TS 27.005 3.2.5" {
        summary: "The modem answers a message to send with an error, and no mistake of the host \
            explains it.",
        at_fault: "The network for codes up to 127, the service centre up to 255. Otherwise the \
            code tells.",
        caveat: "Many modems give 500 or a bare ERROR for every cause.",
    }
    AT_NO_RESULT "at-no-result" Warning "TS 27.005 3.5.1, 4.3" {
        summary: "A message to send gets neither +CMGS nor an error.",
        at_fault: "Often the host, which left out Ctrl-Z or did not wait long enough.",
        caveat: "The log may have lost the result. A log with times must go on for longer than \
            the modem waits for the network.",
    }
    AT_CANCELLED "at-cancelled" Warning "TS 27.005 3.5.1, 4.3" {
        summary: "The host ends a message with ESC, which cancels it. The modem still says OK.",
        at_fault: "The host.",
        caveat: "The host may have meant to cancel.",
    }
    AT_WRONG_LENGTH "at-wrong-length" Error "TS 27.005 4.3" {
        summary: "The length in the command is not that of the TPDU.",
        at_fault: "The host.",
        caveat: "A note if the modem accepts the message, as when the log was edited.",
    }
    AT_SERVICE_CENTRE "at-service-centre" Error "TS 27.005 3.1, 4.3" {
        summary: "The service centre's address in front of the TPDU is left out or malformed, or \
            neither the PDU nor the modem has one.",
        at_fault: "The host.",
        caveat: "A note if the modem accepts the message.",
    }
    AT_BAD_PDU "at-bad-pdu" Error "TS 27.005 4.3" {
        summary: "What the host writes in PDU mode is not hex in whole octets, or not the type of \
            TPDU that the command takes.",
        at_fault: "The host.",
        caveat: "A note if the modem accepts the message.",
    }
    AT_WRONG_MODE "at-wrong-mode" Error "TS 27.005 3.2.3" {
        summary: "The command has the form for text mode while the modem is in PDU mode, or the \
            other way round.",
        at_fault: "The host.",
        caveat: "A warning if the log does not show the mode, and a note if the modem accepts the \
            message.",
    }
    AT_BAD_TEXT "at-bad-text" Warning "TS 27.005 3.1, 3.5.1" {
        summary: "In text mode, the number has no quotes, the number or the text is not in the \
            character set that was chosen, or the text is too long for one message.",
        at_fault: "The host.",
        caveat: "Some modems take these. It is then a note.",
    }
    AT_PROMPT_NOT_AWAITED "at-prompt-not-awaited" Warning "TS 27.005 3.5.1, 4.3" {
        summary: "The host writes the message before the modem's prompt.",
        at_fault: "The host.",
        caveat: "A program may log what it read later than what it wrote. A note if the modem \
            accepts the message.",
    }
    AT_ACK_MISSING "at-ack-missing" Warning "TS 27.005 3.4.4" {
        summary: "After AT+CSMS=1, the host does not acknowledge a +CMT or +CDS with AT+CNMA.",
        at_fault: "The host.",
        caveat: "The log may lack what the host wrote.",
    }
    AT_ACK_LATE "at-ack-late" Warning "TS 27.005 3.4.4" {
        summary: "AT+CNMA comes after the modem has stopped waiting for it.",
        at_fault: "The host.",
        caveat: "In a log without times, it rests on the modem's refusal.",
    }
    AT_ACK_REFUSED "at-ack-refused" Warning "TS 27.005 3.4.4, 4.6" {
        summary: "The modem refuses an AT+CNMA that is not late: none is due, or its form is wrong.",
        at_fault: "The host.",
        caveat: "No message is lost where the modem acknowledges by itself.",
    }
    AT_DELIVERY_REFUSED "at-delivery-refused" Warning "TS 27.005 4.6" {
        summary: "The host refuses a delivery with AT+CNMA=2.",
        at_fault: "The host, if it had no reason.",
        caveat: "It is legal, and the service centre will usually try again.",
    }
    AT_COMMAND_REFUSED "at-command-refused" Warning "TS 27.005 3.2.5" {
        summary: "The modem refuses to store a message, or refuses the last SMS command of a log \
            in which no message is sent or received.",
        at_fault: "The code tells.",
        caveat: "Queries and reading an empty place do not count, but the host may still have \
            been trying what the modem supports.",
    }
    AT_SIM_NOT_READY "at-sim-not-ready" Warning "TS 27.007 8.3" {
        summary: "The SIM is missing, locked or broken when a message fails, or when the log ends.",
        at_fault: "Whoever set up the modem.",
        caveat: "A SIM that is busy for a moment is no failure.",
    }
    AT_NOT_REGISTERED "at-not-registered" Warning "TS 27.007 7.2" {
        summary: "The modem is not registered when a message fails, or is denied until the log ends.",
        at_fault: "The subscription, the coverage or the antenna.",
        caveat: "On LTE, SMS over IMS works without the registration that +CREG shows.",
    }
    AT_STORAGE_FULL "at-storage-full" Warning "TS 27.005 3.2.2" {
        summary: "The store for received messages is still full when the log ends.",
        at_fault: "The host, which must delete what it has read.",
        caveat: "Messages that go straight to the host need no room.",
    }
}
