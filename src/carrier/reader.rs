//! What the reader of an interface implements, and what the lower layers hand to it.

use crate::capture::{Origin, Progress};
use crate::carrier::common::context::Context;
use crate::carrier::common::ss7::connection::Connection;
use crate::framing::cause::Notice;
use crate::framing::ss7::sccp::Address;

/// The link types that pcap leaves to its users.
pub(crate) const USER_LINK_TYPES: std::ops::RangeInclusive<u16> = 147..=162;

/// Whole, in order and seen for the first time: retransmissions of TCP and SCTP, packets that were
/// captured twice and SS7 messages on a second hop never get here.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Payload<'a> {
    pub via: Via<'a>,
    pub octets: &'a [u8],
    pub origin: &'a Origin<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Via<'a> {
    /// One datagram.
    Udp,
    /// One user message. Many stacks leave the payload protocol identifier 0.
    Sctp { ppid: u32 },
    /// One message of the IPA multiplex over TCP, from just after the stream identifier.
    Ipa { stream: u8 },
    /// The user data of a connectionless SCCP or SUA message, with its segments joined.
    Unitdata(&'a Unitdata),
    /// User data on an SCCP or SUA connection, with the subsystem called at its set-up.
    Connection { ssn: Option<u8> },
    /// The information field of a LAPD frame.
    Lapd { sapi: u8, tei: u8 },
    /// A whole frame of a link type that the lower layers do not know, by its pcap number.
    Link(u16),
    /// A PDU that Wireshark exported, by the name of its dissector, such as `gsm_a_dtap`. Those
    /// that have a usual transport (`s1ap`, `sip`, `diameter`, `sccp`) come as if over it.
    Exported(&'a str),
}

/// What surrounds the user data of a connectionless message.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Unitdata {
    /// Where an address has no point code of its own and no global title, it has the label's.
    pub called: Address,
    pub calling: Address,
    /// Set when the network could not deliver the message and has sent it back (UDTS, XUDTS,
    /// LUDTS), so that `called` is its first sender. The cause in words.
    pub returned: Option<&'static str>,
}

/// Reads one interface. There is one reader for each timeline, whatever the number of flows.
pub(crate) trait CarrierReader {
    /// Whether this payload can only be this carrier's. It is asked about all traffic that nobody
    /// has claimed, so it must say no within a few octets. After one yes, `read` gets the rest of
    /// the flow unasked (for SCTP, IPA and LAPD: while the identifier in `via` stays the same).
    /// Unitdata, link frames and exported PDUs are asked about one by one.
    fn recognises(&self, payload: &Payload<'_>) -> bool;

    /// The payload may be anything, since a flow can change and `--decode-as` can be wrong.
    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>);

    /// Where the first message of this carrier starts in these octets of a TCP stream. Asked until
    /// a connection is claimed, and again after a gap or [`Progress::Lost`]. If the answer is
    /// `None`, the last 2,048 octets come again with more behind them.
    fn find_in_stream(&self, _octets: &[u8]) -> Option<usize> {
        None
    }

    /// Takes one message from the front of one direction of a TCP stream, and is called again for
    /// the next. `resumed` says that octets just before these were missed, by a late start or a
    /// gap; the sink has been told of a gap already.
    fn read_stream(
        &mut self,
        _cx: &mut Context<'_>,
        _origin: &Origin<'_>,
        _octets: &[u8],
        _resumed: bool,
    ) -> Progress {
        Progress::Lost
    }

    /// The sender has closed its direction of a TCP connection, or reset both.
    fn stream_ends(&mut self, _cx: &mut Context<'_>, _origin: &Origin<'_>, _is_reset: bool) {}

    /// Takes the place of `read` for [`Via::Connection`]. The SS7 layer keeps the connection, and
    /// reports its release if the carrier has not.
    fn read_connection(
        &mut self,
        _cx: &mut Context<'_>,
        _connection: &mut Connection,
        _payload: &Payload<'_>,
    ) {
    }

    /// The CP message in some user data of an SCCP connection. Where the set-up was missed, its
    /// transaction identifier is all that can join the two directions.
    fn cp_in<'a>(&self, _user_data: &'a [u8]) -> Option<&'a [u8]> {
        None
    }

    /// If this connectionless user data ends all connections between its two nodes: its name and cause.
    fn reset_in(&self, _user_data: &[u8]) -> Option<Notice> {
        None
    }

    /// The timeline has ended: report what has been counted.
    fn finish(&mut self, _cx: &mut Context<'_>) {}
}
