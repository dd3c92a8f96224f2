//! Events as RSL over IPA, on SDCCH/8 channels of as many transceivers as it takes.

use std::collections::VecDeque;
use std::net::SocketAddrV4;

use foldhash::HashMap;

use crate::Direction::{Down, Up};
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{AccessStep, ConversationId, Event, Role};
use crate::framing::nas::gsm::RR;
use crate::framing::nas::rr::{ASSIGNMENT_COMMAND, ASSIGNMENT_COMPLETE, channel_release};
use crate::framing::rsl::{SMS_SAPI, T200_EXPIRED};
use crate::framing::{ipa, rsl};

const BSC_PORT: u16 = 3003;
const FIRST_BTS_PORT: usize = 10_000;
/// Eight sub-slots on each timeslot but the first.
const PER_TRANSCEIVER: usize = 56;
const CHANNELS: usize = 50_000 * PER_TRANSCEIVER;
/// An immediate assignment, and the mode "signalling on an SDCCH".
const ACTIVATION: [u8; 8] = [0x03, 0, 0x06, 4, 0, 3, 1, 0];
const CAUSE: u8 = 0x1a;
const RADIO_LINK_FAILURE: u8 = 0x01;

#[derive(Clone, Copy)]
struct Channel {
    index: usize,
    has_sms_link: bool,
}

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    open: HashMap<ConversationId, Channel>,
    used: usize,
    free: VecDeque<usize>,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        let known = self.open.remove(&conversation.id);
        let mut channel = match known {
            Some(channel) => channel,
            None => {
                let channel = self.activate(out)?;
                channel.layer_3(
                    out,
                    rsl::ESTABLISH_INDICATION,
                    0,
                    &writable::initial_message(event),
                );
                channel
            }
        };
        match writable::step(event, Room::on_a_link(1000))? {
            Step::Cp(direction, octets, sapi) => {
                let (sapi, is_up) = (writable::link_sapi(sapi), direction == Up);
                if sapi == SMS_SAPI && !std::mem::replace(&mut channel.has_sms_link, true) {
                    let kinds: &[u8] = match is_up {
                        true => &[rsl::ESTABLISH_INDICATION],
                        false => &[rsl::ESTABLISH_REQUEST, rsl::ESTABLISH_CONFIRM],
                    };
                    kinds
                        .iter()
                        .for_each(|&kind| channel.send(out, kind, Some(sapi), &[]));
                }
                let kind = if is_up {
                    rsl::DATA_INDICATION
                } else {
                    rsl::DATA_REQUEST
                };
                channel.layer_3(out, kind, sapi, octets);
            }
            Step::ServiceRequest if known.is_none() => {}
            Step::ServiceRequest => {
                channel.layer_3(
                    out,
                    rsl::DATA_INDICATION,
                    0,
                    &writable::initial_message(event),
                );
            }
            Step::NotDelivered => {
                channel.send(
                    out,
                    rsl::ERROR_INDICATION,
                    Some(SMS_SAPI),
                    &[rsl::RLM_CAUSE, 1, T200_EXPIRED],
                );
            }
            Step::Moved { followed } => {
                let new = self.activate(out)?;
                // On ARFCN 1, at full power.
                channel.layer_3(
                    out,
                    rsl::DATA_REQUEST,
                    0,
                    &[RR, ASSIGNMENT_COMMAND, new.number(), 0, 1, 0],
                );
                if !followed {
                    self.deactivate(out, channel);
                    self.deactivate(out, new);
                    return Ok(());
                }
                new.send(out, rsl::ESTABLISH_INDICATION, Some(0), &[]);
                new.layer_3(out, rsl::DATA_INDICATION, 0, &[RR, ASSIGNMENT_COMPLETE, 0]);
                self.deactivate(out, std::mem::replace(&mut channel, new));
            }
            Step::Released(by, cause) => {
                match by {
                    Up => {
                        let cause = writable::cause_within(cause, 0..=127)?;
                        let element = [CAUSE, 1, cause.unwrap_or(RADIO_LINK_FAILURE)];
                        channel.send(out, rsl::CONNECTION_FAILURE, None, &element)
                    }
                    Down => channel.layer_3(out, rsl::DATA_REQUEST, 0, &channel_release(cause)),
                }
                self.deactivate(out, channel);
                return Ok(());
            }
            Step::Nothing => {}
            Step::Ask(AccessStep::Link, Down) => {
                channel.send(out, rsl::ESTABLISH_REQUEST, Some(SMS_SAPI), &[])
            }
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let (direction, message) = writable::layer_3(&step, conversation, false)?;
                let kind = if direction == Up {
                    rsl::DATA_INDICATION
                } else {
                    rsl::DATA_REQUEST
                };
                channel.layer_3(out, kind, 0, &message);
            }
        }
        self.open.insert(conversation.id, channel);
        Ok(())
    }
}

impl Writer {
    fn activate(&mut self, out: &mut Network) -> Result<Channel, Unwritable> {
        let index = self.free.pop_front().unwrap_or(self.used);
        if index == CHANNELS {
            return Err(Unwritable(format!("abis has only {CHANNELS} channels")));
        }
        let channel = Channel {
            index,
            has_sms_link: false,
        };
        // It is the BTS that opens the connection of a transceiver.
        if index == self.used && index.is_multiple_of(PER_TRANSCEIVER) {
            let [bts, bsc] = channel.ends();
            out.tcp(bts, bsc, &ipa::IDENTITY_ACK);
        }
        self.used = self.used.max(index + 1);
        channel.send(out, rsl::CHANNEL_ACTIVATION, None, &ACTIVATION);
        Ok(channel)
    }

    fn deactivate(&mut self, out: &mut Network, channel: Channel) {
        channel.send(out, rsl::RF_CHANNEL_RELEASE, None, &[]);
        self.free.push_back(channel.index);
    }
}

impl Channel {
    fn ends(self) -> [SocketAddrV4; 2] {
        let port = FIRST_BTS_PORT + self.index / PER_TRANSCEIVER;
        [
            endpoint(Role::Bts, port as u16),
            endpoint(Role::Bsc, BSC_PORT),
        ]
    }

    fn number(self) -> u8 {
        let slot = (self.index % PER_TRANSCEIVER) as u8;
        0x40 | (slot % 8) << 3 | (1 + slot / 8)
    }

    fn layer_3(self, out: &mut Network, kind: u8, sapi: u8, message: &[u8]) {
        self.send(out, kind, Some(sapi), &rsl::emit_layer_3(message));
    }

    fn send(self, out: &mut Network, kind: u8, sapi: Option<u8>, elements: &[u8]) {
        let message = rsl::Message {
            kind,
            channel: self.number(),
            sapi,
            elements,
        };
        let [bts, bsc] = self.ends();
        let (from, to) = if message.is_from_bts() == Some(true) {
            (bts, bsc)
        } else {
            (bsc, bts)
        };
        out.tcp(from, to, &ipa::emit(ipa::RSL, &message.emit()));
    }
}
