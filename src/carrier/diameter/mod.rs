//! Diameter SGd and S6c (TS 29.338) over SCTP and TCP, and the S6a Notify that stands for readyForSM.

mod locations;
mod number;
mod results;
mod vectors;

use self::locations::Locations;
use self::number::e164;
use self::vectors::Vectors;
use crate::Rule;
use crate::base::budget::Budget;
use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::capture::write::Network;
use crate::capture::{Origin, Progress};
use crate::carrier::common::context::Context;
use crate::carrier::common::exchanges::{Exchanges, Half};
use crate::carrier::common::outlet::{Arrival, Captured, Outlet, outgoing, scripted_number};
use crate::carrier::common::quote::quoted;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{Carrier, Component, ComponentKind, Event, Place, Role, Unreadable, roles};
use crate::framing::cause::{Notice, Subject};
use crate::framing::diameter::{
    self, HEADER_SIZE, Header, application, avp, command, flag, next_avp,
};
use crate::pdu::map::codes::error;
use crate::pdu::map::{Key, Operation};

const PORT: u16 = 3868;
const PPID: u32 = 46;
/// A message of SGd or S6c is under a kilobyte.
const MAX_MESSAGE: usize = 65_535;
/// The groups that matter nest two deep.
const MAX_DEPTH: u8 = 2;

const OVERSIZED: Unreadable = Unreadable {
    name: "oversized-diameter",
    what: "Diameter messages of over 64 KiB",
    cure: "no short message needs as much, so look for a fault in the sender",
};

pub(crate) struct Reader {
    exchanges: Exchanges,
    vectors: Vectors,
    locations: Locations,
}

pub(crate) fn is_message(octets: &[u8]) -> bool {
    Header::parse(octets).is_some_and(|header| header.length == octets.len())
}

/// Whether a header and the start of an AVP are here, and not by chance.
fn starts_message(octets: &[u8]) -> bool {
    let (Some(header), Some(&[0, 0, _, _, flags, 0, high, low])) = (
        Header::parse(octets),
        octets.get(HEADER_SIZE..HEADER_SIZE + 8),
    ) else {
        return false;
    };
    let first_avp = usize::from(u16::from_be_bytes([high, low]));
    header.length % 4 == 0
        && header.length <= MAX_MESSAGE
        && matches!(header.command, 257..=400 | 8_388_608..=8_389_000)
        && matches!(header.application, 0..=20 | 16_777_216..=16_778_000)
        && flags & 0x1f == 0
        && (8..=header.length - HEADER_SIZE).contains(&first_avp)
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        matches!(payload.via, Via::Sctp { .. }) && starts_message(payload.octets)
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        // Some stacks treat an association as a stream, and put several messages into one.
        let mut rest = payload.octets;
        while let Progress::Took(length) = self.read_stream(cx, payload.origin, rest, false) {
            rest = rest.get(length..).unwrap_or_default();
        }
        if Header::parse(rest).is_some() {
            cx.gap(payload.origin.path);
        }
    }

    fn find_in_stream(&self, octets: &[u8]) -> Option<usize> {
        memchr::memchr_iter(1, octets).find(|&at| starts_message(&octets[at..]))
    }

    fn read_stream(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
        _resumed: bool,
    ) -> Progress {
        let header = match Header::parse(octets) {
            Some(header) => header,
            None if octets.len() < HEADER_SIZE => return Progress::NeedMore,
            None => return Progress::Lost,
        };
        match (operation_of(&header), octets.get(..header.length)) {
            (None, message) if Vectors::are_in(&header) && header.length <= MAX_MESSAGE => {
                let Some(message) = message else {
                    return Progress::NeedMore;
                };
                cx.holds("Diameter");
                self.vectors.read(cx, origin, &header, message);
            }
            (None, _) if !Locations::are_in(&header) || header.length > MAX_MESSAGE => {
                cx.holds("Diameter");
                if header.command == command::DISCONNECT_PEER && header.flags & flag::REQUEST != 0 {
                    let notice = Notice::new("Disconnect-Peer-Request", None);
                    cx.refuse_path(origin, Carrier::Diameter, Subject::Transport, notice);
                }
            }
            _ if header.length > MAX_MESSAGE => {
                cx.sink.unreadable(OVERSIZED, 1);
                cx.gap(origin.path);
                return Progress::Lost;
            }
            (_, Some(message)) => {
                self.message(&Arrival::of(origin), message, &mut Captured { cx, origin })
            }
            (_, None) => return Progress::NeedMore,
        }
        Progress::Took(header.length)
    }
}

/// With the names of its request and of its answer.
fn operation_of(header: &Header) -> Option<(Operation, &'static str, &'static str)> {
    Some(match header.command {
        command::MO_FORWARD => (Operation::Mo, "MO-Forward-Short-Message (OFR)", "OFA"),
        command::MT_FORWARD => (Operation::Mt, "MT-Forward-Short-Message (TFR)", "TFA"),
        command::ROUTING => (Operation::Routing, "Send-Routing-Info-for-SM (SRR)", "SRA"),
        command::ALERT => (Operation::Alert, "Alert-Service-Centre (ALR)", "ALA"),
        command::REPORT => (Operation::Report, "Report-SM-Delivery-Status (RDR)", "RDA"),
        command::NOTIFY if header.application == application::S6A => {
            (Operation::Ready, "Notify (NOR)", "NOA")
        }
        _ => return None,
    })
}

/// What the AVPs of one message hold.
struct Avps<'a> {
    component: Component,
    session: &'a [u8],
    origin_host: &'a [u8],
    tpdu: Option<&'a [u8]>,
    is_experimental: bool,
    is_sgsn: bool,
    is_cut: bool,
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            exchanges: Exchanges::new(budget, "diameter-requests"),
            vectors: Vectors::new(budget),
            locations: Locations::new(budget),
        }
    }

    pub(crate) fn message(&mut self, seen: &Arrival, octets: &[u8], out: &mut impl Outlet) {
        out.holds("Diameter");
        let Some(header) = Header::parse(octets) else {
            return;
        };
        let Some((operation, request, answer)) = operation_of(&header) else {
            if Locations::are_in(&header) {
                self.locations.read(seen, &header, octets, out);
            }
            return;
        };
        let is_request = header.flags & flag::REQUEST != 0;
        let (kind, name) = if is_request {
            (ComponentKind::Invoke, request)
        } else {
            (ComponentKind::Result, answer)
        };
        let component = Component::new(kind, Some(operation), name);
        let mut avps = Avps {
            component,
            session: &[],
            origin_host: &[],
            tpdu: None,
            is_experimental: false,
            is_sgsn: false,
            is_cut: false,
        };
        avps.read(&octets[HEADER_SIZE..], 0);
        if is_request
            && operation == Operation::Ready
            && avps.component.parameters.alert_reason.is_none()
        {
            return;
        }
        avps.judge(operation);
        let Avps {
            mut component,
            session,
            tpdu,
            is_sgsn,
            ..
        } = avps;
        component.tpdu = tpdu.map(|tpdu| Place::of(tpdu, octets));
        let serving_node = if is_sgsn { Role::Sgsn } else { Role::Mme };
        let fields = &component.parameters;
        let half = Half {
            carrier: Carrier::Diameter,
            operation,
            roles: match (operation, header.application) {
                (Operation::Alert, application::SGD) => [serving_node, Role::Smsc],
                _ => roles(operation, serving_node),
            },
            key: u64::from(header.command) << 32 | u64::from(header.hop_by_hop),
            identity: digest((
                header.command,
                header.end_to_end,
                session,
                fields.imsi,
                fields.msisdn,
                tpdu,
            )),
            is_repeat: Some(header.flags & flag::RETRANSMITTED != 0),
            octets,
            component,
        };
        match is_request {
            true => self.exchanges.request(seen, half, out),
            false => self
                .exchanges
                .answer(seen, half, operation != Operation::Ready, out),
        }
    }
}

impl<'a> Avps<'a> {
    fn read(&mut self, mut rest: &'a [u8], depth: u8) {
        while let Some((code, data)) = next_avp(&mut rest) {
            let fields = &mut self.component.parameters;
            let number = data.try_into().ok().map(u32::from_be_bytes);
            let small = number.and_then(|number| u8::try_from(number).ok());
            match code {
                avp::SESSION_ID => self.session = data,
                avp::USER_NAME => {
                    fields.imsi = data
                        .split(|&c| c == b'@')
                        .next()
                        .and_then(Digits::from_ascii)
                }
                avp::MSISDN => fields.msisdn = e164(data),
                avp::SC_ADDRESS => fields.service_centre = e164(data),
                avp::TPDU | avp::FAILURE_TPDU => self.tpdu = Some(data),
                avp::RESULT_CODE if !self.is_experimental => fields.diameter_result = number,
                avp::EXPERIMENTAL_RESULT_CODE => {
                    (fields.diameter_result, self.is_experimental) = (number, true)
                }
                avp::TFR_FLAGS if number.is_some_and(|flags| flags & 1 == 1) => {
                    fields.mark(Key::MoreMessages)
                }
                avp::OFR_FLAGS => self.is_sgsn = number.is_some_and(|flags| flags & 1 == 1),
                avp::SGSN_NUMBER => self.is_sgsn = true,
                avp::FAILURE_CAUSE => fields.failure_cause = small,
                avp::DELIVERY_TIMER => {
                    fields.delivery_timer = number.and_then(|seconds| seconds.try_into().ok())
                }
                avp::DELIVERY_START => fields.delivery_start = number,
                avp::DELIVERY_CAUSE if fields.outcome.is_none() => fields.outcome = small,
                avp::DELIVERY_CAUSE => fields.additional_outcome = small,
                avp::ABSENT_DIAGNOSTIC => fields.diagnostic = small,
                avp::MME_DIAGNOSTIC | avp::MSC_DIAGNOSTIC if fields.diagnostic.is_none() => {
                    fields.diagnostic = small
                }
                avp::MME_DIAGNOSTIC | avp::MSC_DIAGNOSTIC | avp::SGSN_DIAGNOSTIC => {
                    fields.additional_diagnostic = small
                }
                // MAP numbers the same flags from the other end of the octet.
                avp::MWD_STATUS => fields.waiting_flags = small.map(u8::reverse_bits),
                avp::ERROR_MESSAGE => self.component.detail = Some(quoted(data).into()),
                avp::ORIGIN_HOST => self.origin_host = data,
                avp::ALERT_REASON => fields.alert_reason = small,
                avp::GMSC_ADDRESS => fields.mark(Key::GmscAddress),
                avp::MAXIMUM_RETRANSMISSION => {
                    fields.maximum_retransmission = number;
                    fields.mark(Key::MaximumRetransmission);
                }
                avp::REQUESTED_RETRANSMISSION => {
                    fields.requested_retransmission = number;
                    fields.mark(Key::RequestedRetransmission);
                }
                avp::EXPERIMENTAL_RESULT
                | avp::USER_IDENTIFIER
                | avp::FAILURE
                | avp::OUTCOME
                | avp::MME_OUTCOME
                | avp::MSC_OUTCOME
                | avp::SGSN_OUTCOME
                    if depth < MAX_DEPTH =>
                {
                    self.read(data, depth + 1)
                }
                _ => {}
            }
        }
        self.is_cut |= !rest.is_empty();
    }

    /// Names the fault of a malformed message, and the error of a failed answer.
    fn judge(&mut self, operation: Operation) {
        let component = &mut self.component;
        let (is_request, result) = (
            component.kind == ComponentKind::Invoke,
            component.parameters.diameter_result,
        );
        let fault = if self.is_cut {
            Some("has an AVP whose length does not fit")
        } else if is_request
            && matches!(operation, Operation::Mo | Operation::Mt)
            && self.tpdu.is_none()
        {
            Some("lacks SM-RP-UI, which is mandatory")
        } else {
            (!is_request && result.is_none())
                .then_some("has neither Result-Code nor Experimental-Result")
        };
        component.parameters.is_sound = fault.is_none();
        component.problems.extend(
            fault.map(|fault| (Rule::MAP_MALFORMED, format!("{} {fault}", component.name))),
        );
        if is_request || matches!(result, Some(2000..3000)) {
            return;
        }
        let known = diameter::ERRORS
            .iter()
            .find(|row| Some(row.0) == result && self.is_experimental);
        component.kind = ComponentKind::Error;
        component.is_from_relay = matches!(result, Some(3002 | 3003 | 3005 | 3006));
        // A protocol error comes from whichever agent on the way gave up (RFC 6733 7.1.3).
        if matches!(result, Some(3000..4000)) && !self.origin_host.is_empty() {
            let said = component
                .detail
                .take()
                .map(|words| format!(", which says {words}"));
            component.detail = Some(
                format!(
                    "it comes from {}{}",
                    quoted(self.origin_host),
                    said.unwrap_or_default()
                )
                .into(),
            );
        }
        (component.name, component.error) = match (known, result.filter(|_| !self.is_experimental))
        {
            (Some(&(_, name, error::UNKNOWN_SUBSCRIBER)), _) if operation == Operation::Mt => {
                (name, Some(error::UNIDENTIFIED_SUBSCRIBER))
            }
            (Some(&(_, name, error)), _) => (name, Some(error)),
            (_, code) => {
                let name = code.and_then(|code| results::BASE.of(u16::try_from(code).ok()?).name());
                let error = match code {
                    Some(5004) => Some(error::UNEXPECTED_DATA_VALUE),
                    Some(5005) => Some(error::DATA_MISSING),
                    Some(5012) => Some(error::SYSTEM_FAILURE),
                    _ => None,
                };
                (name.unwrap_or("a Diameter error"), error)
            }
        };
    }
}

#[derive(Default)]
pub(super) struct Writer;

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        if let Some((message, nodes)) = outgoing(event)? {
            let [from, to] = nodes.map(|node| endpoint(node.role, PORT + scripted_number(node)));
            out.sctp(from, to, PPID, message.octets);
        }
        Ok(())
    }
}
