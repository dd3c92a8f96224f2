//! Events as handset logs: bare layer 3, or plain EPS NAS for the packet domain.

use std::net::{Ipv4Addr, SocketAddrV4};

use foldhash::HashMap;

use crate::Direction::{self, Down, Up};
use crate::base::digits::Digits;
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{AccessStep, ConversationId, Domain, Event, Role, What};
use crate::framing::gsmtap::{self, Place};
use crate::framing::nas::{eps, gsm, rr};

/// Each phone logs from an address of its own, in the range for benchmarks (RFC 2544).
const FIRST_ADDRESS: Ipv4Addr = Ipv4Addr::new(198, 18, 0, 1);
const ADDRESSES: u32 = 131_070;

#[derive(Clone, Copy)]
struct Phone {
    number: u32,
    is_eps: bool,
}

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    connected: HashMap<ConversationId, Phone>,
    idle: HashMap<Option<Digits>, Vec<u32>>,
    phones: u32,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let phone = match self.connected.get(&conversation.id) {
            Some(&phone) => phone,
            None => self.connect(out, event)?,
        };
        let mut message = Vec::new();
        let direction = match writable::step(event, phone.room())? {
            Step::Cp(direction, octets, _) => {
                if phone.is_eps {
                    eps::emit_transport(direction, octets, &mut message);
                } else {
                    message.extend(octets);
                }
                direction
            }
            Step::ServiceRequest if !phone.is_eps => {
                message = writable::initial_message(event);
                Up
            }
            Step::Ask(AccessStep::Attach, _) if phone.is_eps => return Ok(()),
            Step::Refuse(subject, by, cause) if phone.is_eps => {
                let refusal =
                    eps::emit_refusal(subject, by, cause.unwrap_or(writable::UNSPECIFIED));
                message = refusal.ok_or_else(|| writable::lacks(conversation))?;
                by
            }
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let direction;
                (direction, message) = writable::layer_3(&step, conversation, phone.is_eps)?;
                direction
            }
            Step::Released(by, Some(_)) if by == Up || phone.is_eps => {
                return Err(writable::lacks(conversation));
            }
            Step::Released(_, cause) => {
                self.connected.remove(&conversation.id);
                let idle = self.idle.entry(conversation.imsi).or_default();
                idle.push(phone.number);
                match phone.is_eps {
                    true => eps::emit_detach_request(&mut message),
                    false => message.extend(rr::channel_release(cause)),
                }
                Down
            }
            Step::Moved { followed: false } => {
                return Err(Unwritable("a handset log never loses its phone".into()));
            }
            Step::Moved { .. } if !phone.is_eps => {
                message.extend(rr::assignment_command(1, 1, 0));
                Down
            }
            Step::ServiceRequest | Step::Moved { .. } | Step::NotDelivered | Step::Nothing => {
                return Ok(());
            }
        };
        phone.log(out, direction, &message);
        Ok(())
    }
}

impl Writer {
    fn connect(&mut self, out: &mut Network, event: &Event<'_>) -> Result<Phone, Unwritable> {
        let conversation = event.conversation;
        let number = match self.idle.get_mut(&conversation.imsi).and_then(Vec::pop) {
            Some(number) => number,
            None if self.phones < ADDRESSES => {
                self.phones += 1;
                self.phones - 1
            }
            None => {
                return Err(Unwritable(format!(
                    "gsmtap has room for {ADDRESSES} phones"
                )));
            }
        };
        let is_eps = conversation.domain == Some(Domain::Packet);
        let phone = Phone { number, is_eps };
        self.connected.insert(conversation.id, phone);
        if is_eps {
            let mut request = Vec::new();
            eps::emit_attach_request(
                writable::identity(conversation),
                writable::is_attach(event),
                &mut request,
            );
            phone.log(out, Up, &request);
            phone.log(out, Down, &eps::NULL_CIPHERING_COMMAND);
        } else if !matches!(event.what, What::ServiceRequest) {
            phone.log(out, Up, &writable::initial_message(event));
            phone.log(out, Down, &gsm::NO_CIPHERING_COMMAND);
        }
        Ok(phone)
    }
}

impl Phone {
    fn room(self) -> Room {
        let longest = if self.is_eps {
            u8::MAX.into()
        } else {
            usize::MAX
        };
        Room {
            is_bare: !self.is_eps,
            ..Room::in_a_container(longest)
        }
    }

    fn log(self, out: &mut Network, direction: Direction, message: &[u8]) {
        let kind = match self.is_eps {
            true => gsmtap::EPS_NAS,
            false => gsmtap::LAYER_3,
        };
        let mut datagram = gsmtap::emit(kind, direction, Place::default());
        datagram.extend(message);
        let address = Ipv4Addr::from_bits(FIRST_ADDRESS.to_bits() + self.number);
        let from = SocketAddrV4::new(address, gsmtap::PORT);
        out.udp(from, endpoint(Role::Network, gsmtap::PORT), &datagram);
    }
}
