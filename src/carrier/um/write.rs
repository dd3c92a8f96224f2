//! Events as LAPDm frames on an SDCCH/8.

use std::collections::VecDeque;

use foldhash::HashMap;

use super::channel::SMS_SAPI;
use super::lapdm::{self, Control, Frame};
use crate::Direction::{self, Down, Up};
use crate::base::time::Time;
use crate::capture::write::Network;
use crate::carrier::common::writable::{self, Room, Step};
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::event::{AccessStep, ConversationId, Event, Role};
use crate::framing::gsmtap::{self, Place};
use crate::framing::nas::gsm::{self, MM, RR};
use crate::framing::nas::rr::{ASSIGNMENT_COMPLETE, assignment_command, channel_release};
use crate::framing::nas::{Identity, Tmsi};

/// Eight sub-slots on each timeslot but the first.
const SLOTS: usize = 56;
const CHANNELS: usize = 1023 * SLOTS;
const MM_NULL: [u8; 2] = [MM, 0x30];

/// A channel in use, with V(S) of each direction of the links that are established.
struct Connection {
    channel: usize,
    links: [Option<[u8; 2]>; 8],
}

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    connections: HashMap<ConversationId, Connection>,
    channels_used: usize,
    free_channels: VecDeque<usize>,
    /// The last N(S) by slot, SAPI and direction, whatever the ARFCN and the connection.
    last_numbers: HashMap<(usize, u8, Direction), u8>,
    now: Time,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let conversation = event.conversation;
        self.now = event.time;
        let known = self.connections.remove(&conversation.id);
        let is_new = known.is_none();
        let mut connection = match known {
            Some(connection) => connection,
            None => {
                let channel = self.free_channel()?;
                self.establish(out, channel, &writable::initial_message(event))
            }
        };
        match writable::step(event, Room::on_a_link(lapdm::MAX_MESSAGE_LEN))? {
            Step::Cp(direction, octets, sapi) => {
                let sapi = writable::link_sapi(sapi);
                self.send(out, &mut connection, sapi, direction, octets);
            }
            Step::ServiceRequest if is_new => {}
            Step::ServiceRequest => self.send(
                out,
                &mut connection,
                0,
                Up,
                &writable::initial_message(event),
            ),
            Step::Released(Up, Some(_)) => return Err(writable::lacks(event.conversation)),
            Step::Released(by, cause) => {
                self.release(out, connection, by, cause);
                return Ok(());
            }
            Step::NotDelivered => {
                self.unnumbered(out, connection.channel, SMS_SAPI, Up, Control::Dm, &[]);
            }
            Step::Moved { followed } => {
                let channel = self.free_channel()?;
                self.assign(out, &mut connection, channel);
                if !followed {
                    // That another phone gets the old channel shows that this one has left.
                    let mut message = Vec::new();
                    gsm::emit_paging_response(Identity::Temporary(Tmsi::Circuit(1)), &mut message);
                    let other = self.establish(out, connection.channel, &message);
                    self.release(out, other, Down, None);
                    return Ok(());
                }
                self.free_channels.push_back(connection.channel);
                connection = Connection {
                    channel,
                    links: [None; 8],
                };
                self.send(out, &mut connection, 0, Up, &[RR, ASSIGNMENT_COMPLETE, 0]);
            }
            Step::Nothing => {}
            Step::Ask(AccessStep::Link, by) => {
                self.unnumbered(out, connection.channel, SMS_SAPI, by, Control::Sabm, &[])
            }
            step @ (Step::Ask(..) | Step::Accept(_) | Step::Refuse(..)) => {
                let (direction, message) = writable::layer_3(&step, conversation, false)?;
                self.send(out, &mut connection, 0, direction, &message);
            }
        }
        self.connections.insert(conversation.id, connection);
        Ok(())
    }
}

impl Writer {
    fn free_channel(&mut self) -> Result<usize, Unwritable> {
        if self.channels_used >= SLOTS
            && let Some(channel) = self.free_channels.pop_front()
        {
            return Ok(channel);
        }
        if self.channels_used == CHANNELS {
            return Err(Unwritable(format!(
                "um has room for {CHANNELS} connections at once"
            )));
        }
        self.channels_used += 1;
        Ok(self.channels_used - 1)
    }

    fn establish(&self, out: &mut Network, channel: usize, message: &[u8]) -> Connection {
        self.unnumbered(out, channel, 0, Up, Control::Sabm, message);
        self.unnumbered(out, channel, 0, Down, Control::Ua, message);
        let mut links = [None; 8];
        links[0] = Some([0, 0]);
        Connection { channel, links }
    }

    fn assign(&mut self, out: &mut Network, connection: &mut Connection, channel: usize) {
        let to = self.place(channel);
        let command = assignment_command(to.arfcn, to.timeslot, to.sub_slot);
        self.send(out, connection, 0, Down, &command);
    }

    fn release(
        &mut self,
        out: &mut Network,
        mut connection: Connection,
        by: Direction,
        cause: Option<u8>,
    ) {
        if by == Down {
            self.send(out, &mut connection, 0, Down, &channel_release(cause));
        }
        self.unnumbered(out, connection.channel, 0, Up, Control::Disc, &[]);
        self.unnumbered(out, connection.channel, 0, Down, Control::Ua, &[]);
        self.free_channels.push_back(connection.channel);
    }

    /// Sends a message in acknowledged segments, on a link that it establishes if need be.
    fn send(
        &mut self,
        out: &mut Network,
        connection: &mut Connection,
        sapi: u8,
        direction: Direction,
        message: &[u8],
    ) {
        let (channel, back) = (connection.channel, direction.reverse());
        let numbers = connection.links[usize::from(sapi)].get_or_insert_with(|| {
            self.unnumbered(out, channel, sapi, direction, Control::Sabm, &[]);
            self.unnumbered(out, channel, sapi, back, Control::Ua, &[]);
            [0, 0]
        });
        // Wireshark tells channels apart by slot alone, and drops a frame with the N(S) of the one
        // before it as a repeat. A message that means nothing takes that number.
        let key = (channel % SLOTS, sapi, direction);
        let is_taken = self.last_numbers.get(&key) == Some(&numbers[direction.index()]);
        for message in is_taken
            .then_some(&MM_NULL[..])
            .into_iter()
            .chain([message])
        {
            let mut segments = message.chunks(lapdm::SEGMENT_LEN).peekable();
            while let Some(segment) = segments.next() {
                let (sent, received) = (numbers[direction.index()], numbers[back.index()]);
                let control = Control::Information { sent, received };
                let mut frame = Frame::new(sapi, direction, control, segment);
                frame.more = segments.peek().is_some();
                self.frame(out, channel, direction, &frame);
                self.last_numbers.insert(key, sent);
                let received = lapdm::successor(sent);
                numbers[direction.index()] = received;
                let ready = Frame::new(sapi, back, Control::Supervisory { received }, &[]);
                self.frame(out, channel, back, &ready);
            }
        }
    }

    fn unnumbered(
        &self,
        out: &mut Network,
        channel: usize,
        sapi: u8,
        direction: Direction,
        control: Control,
        information: &[u8],
    ) {
        let frame = Frame::new(sapi, direction, control, information);
        self.frame(out, channel, direction, &frame);
    }

    fn frame(&self, out: &mut Network, channel: usize, direction: Direction, frame: &Frame<'_>) {
        let mut datagram = gsmtap::emit(gsmtap::UM, direction, self.place(channel));
        frame.emit(&mut datagram);
        let [from, to] = [Role::Bts, Role::Network].map(|role| endpoint(role, gsmtap::PORT));
        out.udp(from, to, &datagram);
    }

    fn place(&self, channel: usize) -> Place {
        const FRAME_NANOS: i64 = 4_615_385;
        const HYPERFRAME: i64 = 2_715_648;
        Place {
            sub_type: gsmtap::SDCCH_8,
            arfcn: 1 + (channel / SLOTS) as u16,
            timeslot: 1 + (channel % SLOTS / 8) as u8,
            sub_slot: (channel % 8) as u8,
            frame_number: (self.now.0 / FRAME_NANOS).rem_euclid(HYPERFRAME) as u32,
        }
    }
}
