//! Frames without IP: MTP2, LAPD, the PDUs that Wireshark exports, and private link types.

use super::{Dispatch, Protocols};
use crate::base::digest::digest;
use crate::capture::{Origin, Progress, Upper};
use crate::carrier::deferred::Target;
use crate::carrier::reader::{Payload, Unitdata, Via};
use crate::framing::lapd;
use crate::framing::ss7::Content;
use crate::framing::ss7::mtp::{self, SignalUnit};

impl Dispatch<'_> {
    fn is_retransmitted(&mut self, origin: &Origin<'_>, number: u16, octets: &[u8]) -> bool {
        self.link_frames
            .is_copy(digest((origin.path, number, octets)), origin.time)
    }

    pub(super) fn mtp2(&mut self, origin: &Origin<'_>, frame: &[u8]) {
        match mtp::signal_unit(frame) {
            Some(SignalUnit::Message(number, message)) => {
                // The check sequence that may end it covers the backward number, which changes.
                let lasting =
                    &message[..message.len() - if message.len() < mtp::LONG { 0 } else { 2 }];
                if !self.is_retransmitted(origin, number, lasting) {
                    self.offer(Target::Mtp3, origin, message);
                }
            }
            Some(SignalUnit::Idle) => self.cx.holds("MTP2 without data"),
            None => self.cx.holds("broken packets"),
        }
    }

    pub(super) fn lapd(&mut self, protocols: &mut Protocols, origin: &Origin<'_>, frame: &[u8]) {
        let Some(frame) = lapd::parse(frame) else {
            return self.cx.holds("broken packets");
        };
        let (sapi, tei, octets) = (frame.sapi, frame.tei, frame.information);
        let number = frame.number.map(|number| u16::from_be_bytes([tei, number]));
        if number.is_some_and(|number| self.is_retransmitted(origin, number, octets)) {
            return;
        }
        let via = Via::Lapd { sapi, tei };
        if octets.is_empty()
            || !self.multiplexed(
                protocols,
                sapi,
                &Payload {
                    via,
                    octets,
                    origin,
                },
            )
        {
            self.cx.holds("LAPD");
        }
    }

    pub(super) fn exported(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        name: &str,
        octets: &[u8],
    ) -> bool {
        let sctp = |ppid| Via::Sctp { ppid };
        let via = match name {
            "m3ua" | "m2ua" | "m2pa" | "sua" => sctp(0),
            "s1ap" => sctp(18),
            "rua" => sctp(19),
            "diameter" | "diameter.tcp" | "sip" | "sip.tcp" | "http2" | "smpp"
                if self.exported_stream(protocols, origin, octets) =>
            {
                return true;
            }
            "diameter" => sctp(46),
            "ngap" => sctp(60),
            "sgsap" => sctp(0),
            "sip" | "gsmtap" | "gprs-ns" => Via::Udp,
            "gsm_abis_rsl" => Via::Lapd { sapi: 0, tei: 0 },
            "gsm_ipa" => return self.exported_stream(protocols, origin, octets),
            "tcap" | "gsm_map" => {
                self.ss7(origin, &Content::of_bare_unitdata(octets));
                return true;
            }
            _ => Via::Exported(name),
        };
        if !self.try_as(protocols, via, origin, octets) {
            self.cx.holds("other exported PDUs");
        }
        true
    }

    /// Wireshark exports what it offers to a dissector: whole messages, and perhaps the start of one
    /// that comes again once it is whole. Some dissectors then export each message once more.
    fn exported_stream(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> bool {
        let (moment, latest) = ((origin.path, origin.sender, origin.time), &*self.exported);
        if latest.0 == Some(moment) && memchr::memmem::find(&latest.1, octets).is_some() {
            return true;
        }
        if protocols.protocol.is_none() && self.find_in_stream(protocols, origin, octets).is_none()
        {
            return false;
        }
        let mut used = 0;
        while let Some(rest @ [_, ..]) = octets.get(used..)
            && let Progress::Took(count @ 1..) = self.read_stream(protocols, origin, rest, false)
        {
            used = used.saturating_add(count);
        }
        *self.exported = (Some(moment), octets[..used.min(octets.len())].to_vec());
        true
    }

    pub(super) fn try_as(
        &mut self,
        protocols: &mut Protocols,
        via: Via<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
    ) -> bool {
        let payload = Payload {
            via,
            octets,
            origin,
        };
        let protocol = self.recognise(&payload);
        protocol
            .inspect(|&protocol| self.deliver(protocols, protocol, &payload))
            .is_some()
    }

    /// For a link type whose meaning only its writer knows.
    pub(super) fn by_content(
        &mut self,
        protocols: &mut Protocols,
        origin: &Origin<'_>,
        frame: &[u8],
    ) -> bool {
        if [Via::Sctp { ppid: 0 }, Via::Udp]
            .into_iter()
            .any(|via| self.try_as(protocols, via, origin, frame))
        {
            return true;
        }
        let in_mtp2 = match mtp::signal_unit(frame) {
            Some(SignalUnit::Message(_, message)) => mtp::message(message),
            _ => Content::Broken,
        };
        let readings = [mtp::message(frame), in_mtp2, Content::of_sccp(None, frame)];
        match readings.iter().find(|content| content.is_sure_sccp()) {
            Some(content) => self.ss7(origin, content),
            None => {
                return self.try_as(
                    protocols,
                    Via::Unitdata(&Unitdata::default()),
                    origin,
                    frame,
                );
            }
        }
        true
    }
}
