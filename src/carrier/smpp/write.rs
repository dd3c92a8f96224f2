//! SMPP events into a capture.

use foldhash::HashMap;

use crate::Direction;
use crate::capture::write::Network;
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint};
use crate::compose::smpp::Smpp;
use crate::event::{ConversationId, Event, Role, What};
use crate::pdu::smpp::Command;

const PORT: u16 = 2775;
const FIRST_CLIENT_PORT: u16 = 40_000;
const CLIENT_PORTS: u16 = 20_000;

#[derive(Default)]
pub(in crate::carrier) struct Writer {
    ports: HashMap<ConversationId, u16>,
    opened: u16,
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let ends = |port, direction| {
            let ends = [
                endpoint(Role::Smsc, PORT),
                endpoint(Role::Application, port),
            ];
            [direction, Direction::reverse(direction)].map(|end| ends[end.index()])
        };
        let id = event.conversation.id;
        match event.what {
            What::Smpp { octets, direction } => {
                let is_new = !self.ports.contains_key(&id);
                self.opened = (self.opened + u16::from(is_new)) % CLIENT_PORTS;
                let port = *self
                    .ports
                    .entry(id)
                    .or_insert(FIRST_CLIENT_PORT + self.opened);
                // The capture will show the handshake, after which a bind is due.
                if is_new && !event.conversation.from_start {
                    let bind = Command::BIND_TRANSCEIVER;
                    for (command, direction) in
                        [(bind, Direction::Down), (bind.response(), Direction::Up)]
                    {
                        let pdu = Smpp::new(command, 1).with("system_id", "smstrace").build();
                        let [from, to] = ends(port, direction);
                        out.tcp(
                            from,
                            to,
                            &pdu.map_err(|error| Unwritable(error.to_string()))?,
                        );
                    }
                }
                let [from, to] = ends(port, direction);
                out.tcp(from, to, octets);
            }
            What::Released { by, .. } => {
                if let Some(port) = self.ports.remove(&id) {
                    let [from, to] = ends(port, by.unwrap_or(Direction::Down));
                    out.close_tcp(from, to);
                }
            }
            What::Cp { .. } | What::Rp { .. } | What::Core(_) | What::SipResponse(_) => {
                return Err(Unwritable(
                    "smpp carries only the messages of an application".into(),
                ));
            }
            _ => {}
        }
        Ok(())
    }
}
