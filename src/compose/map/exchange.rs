//! Whole, conforming exchanges of the core network, for synthetic traffic.

use crate::digits::Digits;
use crate::event::{Carrier, Role, roles};
use crate::framing::diameter::{self, Header, application, avp, command, emit_avp, flag};
use crate::framing::gsup::{address, element, emit_element, message};
use crate::pdu::map::codes::{error, op};
use crate::pdu::map::format::waiting_flags_contents;
use crate::pdu::map::{Context, Key, Operation, Values, tag, waiting_flags};

const INTERNATIONAL: u8 = 0x91;
const NODE_NUMBER: [u8; 6] = [0x44, 0x77, 0x00, 0x09, 0x00, 0x10];
const IMSI_DETACHED: u8 = 1;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Procedure<'a> {
    Mo {
        tpdu: &'a [u8],
    },
    Routing,
    Mt {
        tpdu: &'a [u8],
    },
    /// Tells the HLR of this failure of an MT message.
    Report(Failure),
    Ready {
        memory_available: bool,
    },
    Alert,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Failure {
    /// Of a routing query.
    UnknownSubscriber,
    /// Of a routing query or an MT message.
    Absent,
    /// Of an MT message.
    MemoryFull,
    /// Of an MO message.
    Congestion,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<'a> {
    pub procedure: Procedure<'a>,
    pub imsi: Digits,
    pub msisdn: Digits,
    pub service_centre: Digits,
    pub failure: Option<Failure>,
    /// Differs between exchanges that are open at the same time.
    pub id: u32,
}

/// A request, and the answer that goes the other way.
#[derive(Clone, Debug)]
pub(crate) struct Messages {
    pub from: Role,
    pub to: Role,
    pub request: Vec<u8>,
    pub answer: Vec<u8>,
}

fn tbcd(prefix: &[u8], digits: Digits) -> Vec<u8> {
    let mut out = prefix.to_vec();
    digits.emit_tbcd(&mut out);
    out
}

impl Failure {
    /// The MAP error, and the cause inside sm-DeliveryFailure.
    const fn codes(self) -> (i32, Option<u8>) {
        match self {
            Self::UnknownSubscriber => (error::UNKNOWN_SUBSCRIBER, None),
            Self::Absent => (error::ABSENT_SUBSCRIBER_SM, None),
            Self::MemoryFull => (error::DELIVERY_FAILURE, Some(0)),
            Self::Congestion => (error::DELIVERY_FAILURE, Some(4)),
        }
    }

    /// As sm-DeliveryOutcome.
    fn outcome(self) -> u8 {
        (self != Self::MemoryFull).into()
    }
}

impl Exchange<'_> {
    /// `None` where the carrier has no such procedure: GSUP has no routing, report or alert.
    pub fn messages(&self, carrier: Carrier) -> Option<Messages> {
        let (serving_node, [request, answer]) = match carrier {
            Carrier::Map => (Role::Msc, self.map()?),
            Carrier::Diameter => (Role::Mme, self.diameter()),
            Carrier::Gsup => (Role::Msc, self.gsup()?),
            _ => return None,
        };
        let [from, to] = roles(self.operation(), serving_node);
        Some(Messages {
            from,
            to,
            request,
            answer,
        })
    }

    const fn operation(&self) -> Operation {
        match self.procedure {
            Procedure::Mo { .. } => Operation::Mo,
            Procedure::Routing => Operation::Routing,
            Procedure::Mt { .. } => Operation::Mt,
            Procedure::Report(_) => Operation::Report,
            Procedure::Ready { .. } => Operation::Ready,
            Procedure::Alert => Operation::Alert,
        }
    }

    fn map(&self) -> Option<[Vec<u8>; 2]> {
        let imsi = tbcd(&[], self.imsi);
        let [msisdn, centre] =
            [self.msisdn, self.service_centre].map(|number| tbcd(&[INTERNATIONAL], number));
        let [mut invoke, mut answer, mut inform] = <[Values; 3]>::default();
        let (code, request) = match self.procedure {
            Procedure::Mo { tpdu } => (
                op::FORWARD,
                invoke
                    .offer(Key::DaSmsc, centre)
                    .offer(Key::OaMsisdn, msisdn)
                    .offer(Key::Tpdu, tpdu)
                    .offer(Key::Imsi, &imsi[..]),
            ),
            Procedure::Mt { tpdu } => (
                op::MT_FORWARD,
                invoke
                    .offer(Key::DaImsi, &imsi[..])
                    .offer(Key::OaSmsc, centre)
                    .offer(Key::Tpdu, tpdu),
            ),
            Procedure::Routing => (
                op::ROUTING,
                invoke
                    .offer(Key::Msisdn, msisdn)
                    .offer(Key::Priority, [0xff])
                    .offer(Key::Smsc, centre),
            ),
            Procedure::Report(failure) => (
                op::REPORT,
                invoke
                    .offer(Key::Msisdn, msisdn)
                    .offer(Key::Smsc, centre)
                    .offer(Key::Outcome, [failure.outcome()]),
            ),
            Procedure::Ready { memory_available } => (
                op::READY,
                invoke
                    .offer(Key::Imsi, &imsi[..])
                    .offer(Key::AlertReason, [memory_available.into()]),
            ),
            Procedure::Alert => (
                op::ALERT,
                invoke.offer(Key::Msisdn, msisdn).offer(Key::Smsc, centre),
            ),
        };
        request.offer_number(Key::Operation, code);
        if let Some((error, cause)) = self.failure.map(Failure::codes) {
            answer.offer_number(Key::Error, error);
            cause.map(|cause| answer.offer(Key::FailureCause, [cause]));
        } else if code == op::ROUTING {
            answer
                .offer_number(Key::Operation, code)
                .offer(Key::Imsi, imsi);
            answer.offer(Key::Node, [&[INTERNATIONAL][..], &NODE_NUMBER].concat());
        }
        answer.offer(
            Key::ComponentType,
            [if self.failure.is_some() {
                tag::ERROR
            } else {
                tag::RESULT
            }],
        );
        let version = if code == op::ALERT { 2 } else { 3 };
        let component = |values: &mut Values| {
            super::with_component_defaults(values)
                .component(Some(version))
                .ok()
        };
        let mut answers = component(&mut answer)?;
        if (code, self.failure) == (op::ROUTING, Some(Failure::Absent)) {
            inform
                .offer_number(Key::Operation, op::INFORM)
                .offer_number(Key::InvokeId, 2);
            answers.extend(component(inform.offer(
                Key::WaitingFlags,
                waiting_flags_contents(waiting_flags::MNRF),
            ))?);
        }
        let context = Context::of(code, self.operation(), version)?;
        let message = |message_type, id, components: &[u8]| {
            let mut values = Values::default();
            values
                .offer(Key::MessageType, [message_type])
                .offer(id, self.id.to_be_bytes())
                .offer(Key::Context, context.oid());
            super::with_message_defaults(&mut values)
                .message(components)
                .ok()
        };
        Some([
            message(tag::BEGIN, Key::Otid, &component(&mut invoke)?)?,
            message(tag::END, Key::Dtid, &answers)?,
        ])
    }

    fn diameter(&self) -> [Vec<u8>; 2] {
        let group = |avps: &[(u32, &[u8])]| {
            let mut out = Vec::new();
            avps.iter()
                .for_each(|(code, data)| emit_avp(&mut out, *code, data));
            out
        };
        let number = |number: u8| u32::from(number).to_be_bytes();
        let (imsi, msisdn, centre) = (
            self.imsi.text(),
            tbcd(&[], self.msisdn),
            tbcd(&[], self.service_centre),
        );
        let (imsi, msisdn, centre) = (
            (avp::USER_NAME, imsi.as_bytes()),
            (avp::MSISDN, &msisdn[..]),
            (avp::SC_ADDRESS, &centre[..]),
        );
        let node = (avp::MME_NUMBER, &NODE_NUMBER[..]);
        let user = group(&[msisdn]);
        let (application, command, asked) = match self.procedure {
            Procedure::Mo { tpdu } => {
                let user = group(&[imsi, msisdn]);
                (
                    application::SGD,
                    command::MO_FORWARD,
                    group(&[centre, (avp::USER_IDENTIFIER, &user), (avp::TPDU, tpdu)]),
                )
            }
            Procedure::Mt { tpdu } => (
                application::SGD,
                command::MT_FORWARD,
                group(&[imsi, centre, (avp::TPDU, tpdu), node]),
            ),
            Procedure::Routing => (application::S6C, command::ROUTING, group(&[msisdn, centre])),
            Procedure::Report(failure) => {
                let outcome = group(&[(
                    avp::MME_OUTCOME,
                    &group(&[(avp::DELIVERY_CAUSE, &number(failure.outcome()))]),
                )]);
                (
                    application::S6C,
                    command::REPORT,
                    group(&[
                        (avp::USER_IDENTIFIER, &user),
                        centre,
                        (avp::OUTCOME, &outcome),
                    ]),
                )
            }
            Procedure::Ready { memory_available } => (
                application::S6A,
                command::NOTIFY,
                group(&[imsi, (avp::ALERT_REASON, &number(memory_available.into()))]),
            ),
            Procedure::Alert => (
                application::S6C,
                command::ALERT,
                group(&[centre, (avp::USER_IDENTIFIER, &user)]),
            ),
        };
        let mut answered = Vec::new();
        if let Some((error, cause)) = self.failure.map(Failure::codes) {
            let result = diameter::ERRORS
                .iter()
                .find(|row| row.2 == error)
                .map_or(0, |row| row.0);
            emit_avp(
                &mut answered,
                avp::EXPERIMENTAL_RESULT,
                &diameter::experimental_result(result),
            );
            match cause {
                Some(cause) => emit_avp(
                    &mut answered,
                    avp::FAILURE,
                    &group(&[(avp::FAILURE_CAUSE, &number(cause))]),
                ),
                None if command == command::MT_FORWARD => emit_avp(
                    &mut answered,
                    avp::ABSENT_DIAGNOSTIC,
                    &number(IMSI_DETACHED),
                ),
                None => {}
            }
        } else {
            emit_avp(
                &mut answered,
                avp::RESULT_CODE,
                &diameter::SUCCESS.to_be_bytes(),
            );
            if command == command::ROUTING {
                answered.extend(group(&[imsi, (avp::SERVING_NODE, &group(&[node]))]));
            }
        }
        let realm = b"example.org";
        let [asker, answerer] = roles(self.operation(), Role::Mme)
            .map(|role| format!("{}.example.org", role.name().to_ascii_lowercase()));
        let session = format!("{asker};1;{}", self.id);
        let message = |flags, host: &str, own: &[u8]| {
            let header = Header {
                length: 0,
                flags,
                command,
                application,
                hop_by_hop: self.id,
                end_to_end: self.id,
            };
            let common = [
                (avp::SESSION_ID, session.as_bytes()),
                (avp::AUTH_SESSION_STATE, &number(1)),
                (avp::ORIGIN_HOST, host.as_bytes()),
                (avp::ORIGIN_REALM, realm),
            ];
            header.emit(&[&group(&common), own].concat())
        };
        let asked = [
            group(&[
                (avp::DESTINATION_HOST, answerer.as_bytes()),
                (avp::DESTINATION_REALM, realm),
            ]),
            asked,
        ]
        .concat();
        [
            message(flag::REQUEST | flag::PROXIABLE, &asker, &asked),
            message(flag::PROXIABLE, &answerer, &answered),
        ]
    }

    fn gsup(&self) -> Option<[Vec<u8>; 2]> {
        const SMS_CLASS: u8 = 2;
        let centre = tbcd(&[address::SMSC, INTERNATIONAL], self.service_centre);
        let (request, elements) = match self.procedure {
            Procedure::Mo { tpdu } => {
                let sender = tbcd(&[address::MSISDN, INTERNATIONAL], self.msisdn);
                (
                    message::MO_FORWARD,
                    vec![
                        (element::DESTINATION, centre),
                        (element::ORIGIN, sender),
                        (element::TPDU, tpdu.to_vec()),
                    ],
                )
            }
            Procedure::Mt { tpdu } => {
                let recipient = tbcd(&[address::IMSI], self.imsi);
                (
                    message::MT_FORWARD,
                    vec![
                        (element::DESTINATION, recipient),
                        (element::ORIGIN, centre),
                        (element::TPDU, tpdu.to_vec()),
                    ],
                )
            }
            Procedure::Ready { memory_available } => (
                message::READY,
                vec![(element::ALERT_REASON, vec![1 + u8::from(memory_available)])],
            ),
            _ => return None,
        };
        let message = |message_type, elements: &[(u8, Vec<u8>)]| {
            let mut out = vec![message_type];
            emit_element(&mut out, element::IMSI, &tbcd(&[], self.imsi));
            emit_element(&mut out, element::MESSAGE_CLASS, &[SMS_CLASS]);
            emit_element(&mut out, element::REFERENCE, &[self.id as u8]);
            elements
                .iter()
                .for_each(|(tag, value)| emit_element(&mut out, *tag, value));
            out
        };
        let rp_cause = self.failure.map(|failure| match failure {
            Failure::UnknownSubscriber => 30,
            Failure::Absent => 27,
            Failure::MemoryFull => 22,
            Failure::Congestion => 42,
        });
        let answer = match rp_cause {
            Some(cause) => message(
                request + message::ERROR,
                &[(element::RP_CAUSE, vec![cause])],
            ),
            None => message(request + message::RESULT, &[]),
        };
        Some([message(request, &elements), answer])
    }
}
