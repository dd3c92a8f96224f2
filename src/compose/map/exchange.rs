//! A conforming short message and its answer in each coding of the core network, for synthetic
//! traffic.

use super::defaults::{with_component_defaults, with_message_defaults};
use crate::Direction;
use crate::base::digits::Digits;
use crate::event::{Carrier, Role, roles};
use crate::framing::diameter::{self, Header, application, avp, command, emit_avp, flag};
use crate::framing::gsup::{address, element, emit_element, message};
use crate::pdu::map::codes::{error, op};
use crate::pdu::map::{Context, Key, Operation, Values, tag};

const INTERNATIONAL: u8 = 0x91;
const REALM: &str = "example.org";

#[derive(Clone, Copy, Debug)]
pub(crate) struct Exchange<'a> {
    /// The way of the TPDU.
    pub direction: Direction,
    pub tpdu: &'a [u8],
    pub imsi: Digits,
    pub msisdn: Digits,
    pub service_centre: Digits,
    /// Going up, it meets congestion; going down, a full memory.
    pub fails: bool,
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

fn group(avps: &[(u32, &[u8])]) -> Vec<u8> {
    let mut out = Vec::new();
    for (code, data) in avps {
        emit_avp(&mut out, *code, data);
    }
    out
}

impl Exchange<'_> {
    /// `None` for a carrier outside the core network.
    pub fn messages(&self, carrier: Carrier) -> Option<Messages> {
        let (serving_node, [request, answer]) = match carrier {
            Carrier::Map => (Role::Msc, self.map()?),
            Carrier::Diameter => (Role::Mme, self.diameter()),
            Carrier::Gsup => (Role::Msc, self.gsup()),
            _ => return None,
        };
        let [from, to] = roles(
            self.by_direction(Operation::Mo, Operation::Mt),
            serving_node,
        );
        Some(Messages {
            from,
            to,
            request,
            answer,
        })
    }

    fn by_direction<T>(&self, up: T, down: T) -> T {
        if self.direction == Direction::Up {
            up
        } else {
            down
        }
    }

    /// sc-Congestion or memoryCapacityExceeded.
    fn failure_cause(&self) -> u8 {
        self.by_direction(4, 0)
    }

    fn map(&self) -> Option<[Vec<u8>; 2]> {
        let [mut invoke, mut answer] = <[Values; 2]>::default();
        invoke
            .offer_number(
                Key::Operation,
                self.by_direction(op::FORWARD, op::MT_FORWARD),
            )
            .offer(
                self.by_direction(Key::Imsi, Key::DaImsi),
                tbcd(&[], self.imsi),
            )
            .offer(
                self.by_direction(Key::DaSmsc, Key::OaSmsc),
                tbcd(&[INTERNATIONAL], self.service_centre),
            )
            .offer(Key::Tpdu, self.tpdu);
        if self.direction == Direction::Up {
            invoke.offer(Key::OaMsisdn, tbcd(&[INTERNATIONAL], self.msisdn));
        }
        match self.fails {
            true => (answer.offer_number(Key::Error, error::DELIVERY_FAILURE))
                .offer(Key::FailureCause, [self.failure_cause()]),
            false => answer.offer(Key::ComponentType, [tag::RESULT]),
        };
        let context = Context {
            family: self.by_direction(Context::MO_RELAY, Context::MT_RELAY),
            version: 3,
        };
        let message = |message_type, id, mut component: Values| {
            let component = with_component_defaults(&mut component)
                .component(Some(3))
                .ok()?;
            let mut values = Values::default();
            values
                .offer(Key::MessageType, [message_type])
                .offer(id, self.id.to_be_bytes())
                .offer(Key::Context, context.oid());
            with_message_defaults(&mut values).message(&component).ok()
        };
        Some([
            message(tag::BEGIN, Key::Otid, invoke)?,
            message(tag::END, Key::Dtid, answer)?,
        ])
    }

    fn diameter(&self) -> [Vec<u8>; 2] {
        const NO_STATE_MAINTAINED: [u8; 4] = [0, 0, 0, 1];
        let [asker, answerer] = self
            .by_direction(["mme", "smsc"], ["smsc", "mme"])
            .map(|name| format!("{name}.{REALM}"));
        let imsi = self.imsi.text();
        let name = (avp::USER_NAME, imsi.as_bytes());
        let user = group(&[name, (avp::MSISDN, &tbcd(&[], self.msisdn))]);
        let asked = group(&[
            (avp::DESTINATION_HOST, answerer.as_bytes()),
            (avp::DESTINATION_REALM, REALM.as_bytes()),
            self.by_direction((avp::USER_IDENTIFIER, &user), name),
            (avp::SC_ADDRESS, &tbcd(&[], self.service_centre)),
            (avp::TPDU, self.tpdu),
        ]);
        let answered = match self.fails {
            true => group(&[
                (
                    avp::EXPERIMENTAL_RESULT,
                    &diameter::experimental_result(diameter::DELIVERY_FAILURE),
                ),
                (
                    avp::FAILURE,
                    &group(&[(avp::FAILURE_CAUSE, &[0, 0, 0, self.failure_cause()])]),
                ),
            ]),
            false => group(&[(avp::RESULT_CODE, &diameter::SUCCESS.to_be_bytes())]),
        };
        let message = |flags, host: &str, own: Vec<u8>| {
            let common = group(&[
                (avp::SESSION_ID, format!("{asker};1;{}", self.id).as_bytes()),
                (avp::AUTH_SESSION_STATE, &NO_STATE_MAINTAINED),
                (avp::ORIGIN_HOST, host.as_bytes()),
                (avp::ORIGIN_REALM, REALM.as_bytes()),
            ]);
            let header = Header {
                length: 0,
                flags,
                command: self.by_direction(command::MO_FORWARD, command::MT_FORWARD),
                application: application::SGD,
                hop_by_hop: self.id,
                end_to_end: self.id,
            };
            header.emit(&[common, own].concat())
        };
        [
            message(flag::REQUEST | flag::PROXIABLE, &asker, asked),
            message(flag::PROXIABLE, &answerer, answered),
        ]
    }

    fn gsup(&self) -> [Vec<u8>; 2] {
        const SMS_CLASS: u8 = 2;
        let message = |offset: u8, elements: &[(u8, &[u8])]| {
            let mut out =
                vec![self.by_direction(message::MO_FORWARD, message::MT_FORWARD) + offset];
            emit_element(&mut out, element::IMSI, &tbcd(&[], self.imsi));
            emit_element(&mut out, element::MESSAGE_CLASS, &[SMS_CLASS]);
            emit_element(&mut out, element::REFERENCE, &[self.id as u8]);
            for (tag, value) in elements {
                emit_element(&mut out, *tag, value);
            }
            out
        };
        let centre = tbcd(&[address::SMSC, INTERNATIONAL], self.service_centre);
        let [destination, origin] = match self.direction {
            Direction::Up => [centre, tbcd(&[address::MSISDN, INTERNATIONAL], self.msisdn)],
            Direction::Down => [tbcd(&[address::IMSI], self.imsi), centre],
        };
        let request = message(
            0,
            &[
                (element::DESTINATION, &destination),
                (element::ORIGIN, &origin),
                (element::TPDU, self.tpdu),
            ],
        );
        // Congestion, or memory capacity exceeded.
        let answer = match self.fails {
            true => message(
                message::ERROR,
                &[(element::RP_CAUSE, &[self.by_direction(42, 22)])],
            ),
            false => message(message::RESULT, &[]),
        };
        [request, answer]
    }
}
