//! The usual reasons behind each cause, for `explain`.

pub(crate) const fn of_cp(cause: u8) -> &'static str {
    match cause {
        17 => "The MSC or SGSN has a fault of its own, or has lost a node that it needs.",
        22 => {
            "The receiver has no room for another transaction. From a phone, it is busy with another transfer in the same direction."
        }
        81 => {
            "A CP-ACK came for a transaction that the sender does not have, often one that it had just closed. Otherwise the TI flag is wrong."
        }
        95 => "The message is well formed, and makes no sense to the receiver.",
        96 => "The length of CP-User data is missing, 0 or wrong.",
        97 => {
            "The message type is unknown. Some stacks also send it for a known message in the wrong state."
        }
        98 => {
            "The message does not fit the state: a second CP-ACK, a retransmission that crossed the answer, or an answer with no CP-ACK before it."
        }
        99 => "The message has an element that the receiver does not know.",
        111 => "Most often a timer: TR1* or TR2* has expired, and the relay layer has aborted.",
        _ => "Some stacks put a length octet before the cause, which then reads as cause 1.",
    }
}

pub(crate) const fn of_rp(cause: u8) -> &'static str {
    match cause {
        1 => {
            "The service centre number in the phone is wrong, or the network finds no route to the recipient's number."
        }
        8 => {
            "The operator has barred the subscriber, for example for unpaid bills or while roaming."
        }
        10 => "The subscriber's own barring of outgoing calls covers SMS.",
        11 => {
            "Nobody should send it. The equipment probably uses the cause values of call control."
        }
        21 => {
            "The service centre does not accept the recipient's number, a filter has stopped the message, or a prepaid account is empty. TP-FCS may say more."
        }
        22 => {
            "The phone or the SIM has no room. The HLR notes this, and the service centre tries again after the phone's RP-SMMA."
        }
        27 => "The link to the service centre, or the destination itself, is down.",
        28 => {
            "The service centre does not serve this sender, as when the phone has another operator's service centre number."
        }
        29 => "The network does not offer what the message asks for.",
        30 => "The HLR has no record of the IMSI or the number.",
        38 => {
            "The serving node got a system failure, an abort or no answer from the service centre, or has no route to it."
        }
        41 => "A passing fault, such as a restart or a timeout behind the serving node.",
        42 => "The service centre or the network is overloaded, or limits the sender's rate.",
        47 => "The network lacks a resource, and has no better cause for it.",
        50 => "The subscription lacks the teleservice for sending SMS (TS 22).",
        69 => {
            "This node does not offer SMS, as an SGSN without SMS over GPRS; or the HLR is too old for readyForSM. The phone should use another domain."
        }
        81 => {
            "An RP-ACK came with a reference that the receiver is not waiting for, or a second RP-DATA came while it was busy."
        }
        95 => {
            "The RPDU is well formed and makes no sense to the receiver, often because of the TPDU in it."
        }
        96 => {
            "An address or the user data is missing or cut. From the network, often a phone with no service centre number."
        }
        97 => "The message type indicator is reserved, or belongs to the other direction.",
        98 => {
            "The message does not fit the state, as an RP-DATA repeated while the first is being handled."
        }
        99 => "The RPDU has an element that the receiver does not know.",
        111 => "From a phone, any refusal by the transfer layer or the SIM; TP-FCS may say more.",
        127 => {
            "Another network or protocol refused the message, and its cause has no counterpart here."
        }
        _ => "The sender probably passes on a cause of call control or mobility management.",
    }
}

/// TP-FCS.
pub(crate) const fn of_failure(cause: u8) -> &'static str {
    match cause {
        0x00..=0x7f => {
            "A report in the form for RP-ACK, which has no TP-FCS, has been put into an RP-ERROR."
        }
        0x80..=0x8f => {
            "The receiver does not offer what TP-PID asks for. Plain messages have TP-PID 0."
        }
        0x90..=0x9f => "The receiver does not handle the alphabet or the class in TP-DCS.",
        0xa0..=0xaf => {
            "The service centre does not know the command, or no longer has the message that it is about."
        }
        0xb0..=0xbf => {
            "The receiver does not handle this type of TPDU, most often SMS-COMMAND or SMS-STATUS-REPORT."
        }
        0xc0 => "The service centre is overloaded, or limits the sender's rate.",
        0xc1 => "The phone has the service centre number of another operator.",
        0xc2 => "The service centre has a fault of its own.",
        0xc3 => "The recipient's number is malformed or has the wrong type of number.",
        0xc4 => "The sender may not send to this recipient, such as a premium or foreign number.",
        0xc5 => {
            "The phone repeated a submit with TP-RD set, and the first had arrived. The message is not lost."
        }
        0xc6 | 0xc7 => {
            "The service centre does not accept this form or value of the validity period."
        }
        0xd0 | 0xd1 => {
            "A class 2 message must be stored on the SIM, which is full or has no file for messages."
        }
        0xd2 => "The phone could not handle the message, for a reason of its own.",
        0xd3 => "The phone has no room. It comes with RP cause 22.",
        0xd4 => "The SIM was busy with another toolkit command when a data download came.",
        0xd5 => {
            "The SIM refused a data download, often for a wrong key or counter. The user data has its response."
        }
        0xe0..=0xfe => {
            "The application that receives the message gives these values their meaning."
        }
        _ => "The receiver gives no reason.",
    }
}

/// TP-ST.
pub(crate) const fn of_status(status: u8) -> &'static str {
    match status {
        0x00 => "The recipient has acknowledged the message.",
        0x01 => "The message went to a network or a gateway that reports no delivery.",
        0x02 => "A newer message with the same replace type in TP-PID took its place.",
        0x20 | 0x60 => "The network on the way to the recipient is overloaded.",
        0x21 | 0x61 => "The recipient's phone is busy with another transfer.",
        0x22 | 0x62 => "The recipient's phone is off or out of coverage.",
        0x23 | 0x63 => {
            "The recipient's network refused it, for example for barring or a missing subscription."
        }
        0x24 | 0x44 | 0x64 => "The route does not offer the quality of service that was asked for.",
        0x25 | 0x65 => "The recipient's phone refused it, most often for a full memory.",
        0x40 => "A protocol error on the way to the recipient.",
        0x41 | 0x45 => {
            "The recipient cannot take SMS, or not the interworking that TP-PID asks for."
        }
        0x42 => "The recipient or its network refuses messages from this sender.",
        0x43 => "The recipient's number is not assigned.",
        0x46 => "The recipient could not be reached before the validity period ran out.",
        0x47 => "The sender deleted it with an SMS-COMMAND.",
        0x48 => "The operator or a filter deleted it.",
        0x49 => "An SMS-COMMAND asked about a message that the service centre does not have.",
        0x10..=0x1f | 0x30..=0x3f | 0x50..=0x5f | 0x70..=0x7f => {
            "Only the service centre's manual tells what it means."
        }
        _ => "The sender of the report probably uses the codes of another protocol.",
    }
}
