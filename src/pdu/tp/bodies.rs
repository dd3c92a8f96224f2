//! The fields of each type of TPDU (TS 23.040 9.2.2).

use super::{Dcs, Timestamp, UserData, Validity};
use crate::pdu::Address;

/// A message to a phone (9.2.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Deliver<'a> {
    /// More messages are waiting: TP-MMS is 0.
    pub more_messages: bool,
    /// TP-LP.
    pub loop_prevention: bool,
    /// TP-SRI.
    pub status_report: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-OA.
    pub originator: Address<'a>,
    /// TP-PID.
    pub pid: u8,
    /// TP-SCTS.
    pub timestamp: Timestamp,
    /// TP-UD, with TP-DCS, TP-UDL and TP-UDHI.
    pub user_data: UserData<'a>,
}

/// A message from a phone (9.2.2.2).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Submit<'a> {
    /// TP-RD.
    pub reject_duplicates: bool,
    /// TP-SRR.
    pub status_report: bool,
    /// TP-RP.
    pub reply_path: bool,
    /// TP-MR.
    pub reference: u8,
    /// TP-DA.
    pub destination: Address<'a>,
    /// TP-PID.
    pub pid: u8,
    /// TP-VP, with TP-VPF.
    pub validity: Option<Validity>,
    /// TP-UD, with TP-DCS, TP-UDL and TP-UDHI.
    pub user_data: UserData<'a>,
}

/// What became of an earlier message or command (9.2.2.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StatusReport<'a> {
    /// More messages are waiting: TP-MMS is 0.
    pub more_messages: bool,
    /// TP-LP.
    pub loop_prevention: bool,
    /// TP-SRQ: it answers a command.
    pub for_command: bool,
    /// TP-MR of the message that it is about.
    pub reference: u8,
    /// TP-RA.
    pub recipient: Address<'a>,
    /// TP-SCTS.
    pub timestamp: Timestamp,
    /// TP-DT.
    pub discharge_time: Timestamp,
    /// TP-ST.
    pub status: u8,
    /// TP-PI and what it announces.
    pub parameters: Option<Parameters<'a>>,
}

/// An operation on an earlier message (9.2.2.4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command<'a> {
    /// TP-SRR.
    pub status_report: bool,
    /// TP-UDHI: the data starts with a header.
    pub has_header: bool,
    /// TP-MR.
    pub reference: u8,
    /// TP-PID.
    pub pid: u8,
    /// TP-CT.
    pub command_type: u8,
    /// TP-MN: the TP-MR of the earlier message.
    pub message_number: u8,
    /// TP-DA.
    pub destination: Address<'a>,
    /// TP-CD.
    pub data: &'a [u8],
}

/// The TPDU inside an RP-ACK or RP-ERROR (9.2.2.1a, 9.2.2.2a).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Report<'a> {
    /// TP-FCS, in an RP-ERROR.
    pub failure_cause: Option<u8>,
    /// TP-SCTS, in an SMS-SUBMIT-REPORT.
    pub timestamp: Option<Timestamp>,
    /// TP-PI and what it announces. Only the oldest service centres leave it out.
    pub parameters: Option<Parameters<'a>>,
}

/// The optional fields of a report or a status report (9.2.3.27).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Parameters<'a> {
    /// The reserved bits 7 to 4 of TP-PI, in their places.
    pub reserved: u8,
    /// The further octets of TP-PI.
    pub extension: &'a [u8],
    /// TP-PID.
    pub pid: Option<u8>,
    /// TP-DCS. Without it, user data is in the 7-bit alphabet.
    pub dcs: Option<Dcs>,
    /// TP-UD, with TP-UDL and TP-UDHI.
    pub user_data: Option<UserData<'a>>,
}

impl<'a> Deliver<'a> {
    /// A plain message, with no more waiting.
    pub const fn new(
        originator: Address<'a>,
        timestamp: Timestamp,
        user_data: UserData<'a>,
    ) -> Self {
        Self {
            more_messages: false,
            loop_prevention: false,
            status_report: false,
            reply_path: false,
            originator,
            pid: 0,
            timestamp,
            user_data,
        }
    }
}

impl<'a> Submit<'a> {
    /// A plain message, with no flags and no validity period.
    pub const fn new(reference: u8, destination: Address<'a>, user_data: UserData<'a>) -> Self {
        Self {
            reject_duplicates: false,
            status_report: false,
            reply_path: false,
            reference,
            destination,
            pid: 0,
            validity: None,
            user_data,
        }
    }
}

impl<'a> StatusReport<'a> {
    /// A report on an SMS-SUBMIT that got this status in the second in which it arrived.
    pub const fn new(
        reference: u8,
        recipient: Address<'a>,
        timestamp: Timestamp,
        status: u8,
    ) -> Self {
        Self {
            more_messages: false,
            loop_prevention: false,
            for_command: false,
            reference,
            recipient,
            timestamp,
            discharge_time: timestamp,
            status,
            parameters: None,
        }
    }
}

impl Report<'_> {
    /// A report with no optional fields.
    pub fn new(failure_cause: Option<u8>, timestamp: Option<Timestamp>) -> Self {
        Self {
            failure_cause,
            timestamp,
            parameters: Some(Parameters::default()),
        }
    }
}
