//! The `smpp` and `close` lines of an exchange script. Two nodes have one connection at a time.

use foldhash::HashMap;

use crate::Direction;
use crate::carrier::common::outlet::scripted_point_code;
use crate::event::{Address, Carrier, Conversation, ConversationId, Node, PathId, Role};
use crate::pdu::smpp::{self, Command};

/// By the numbers of the centre and the application.
#[derive(Default)]
pub(super) struct Connections(HashMap<[u8; 2], Conversation>);

/// From the sender and the receiver.
fn place(nodes: [(Role, u8); 2]) -> Result<([u8; 2], Direction), String> {
    match nodes {
        [(Role::Smsc, centre), (Role::Application, own)] => Ok(([centre, own], Direction::Up)),
        [(Role::Application, own), (Role::Smsc, centre)] => Ok(([centre, own], Direction::Down)),
        _ => Err("SMPP runs between app and smsc, as in app>smsc".into()),
    }
}

impl Connections {
    pub fn of(
        &mut self,
        nodes: [(Role, u8); 2],
        pdu: &[u8],
        path: PathId,
        last_id: &mut u64,
    ) -> Result<(Conversation, Direction), String> {
        let (numbers, direction) = place(nodes)?;
        let (_, command, ..) =
            smpp::header(pdu).ok_or("this is no SMPP PDU: one has 16 octets or more")?;
        let conversation = self.0.entry(numbers).or_insert_with(|| {
            *last_id += 1;
            // Numbered applications are connections of one host, which share their receipts.
            let address = (numbers[0] > 1)
                .then(|| Address::PointCode(scripted_point_code(Role::Smsc, numbers[0])));
            let ends = [
                Node {
                    role: Role::Smsc,
                    address,
                },
                Node::unnamed(Role::Application),
            ];
            Conversation {
                two_way: true,
                // A script without a bind leaves it out: it does not claim that there was none.
                from_start: command.is_bind() || command == Command::OUTBIND,
                ..Conversation::new(ConversationId(*last_id), path, Carrier::Smpp, ends)
            }
        });
        Ok((*conversation, direction))
    }

    pub fn close(
        &mut self,
        nodes: [(Role, u8); 2],
    ) -> Result<Option<(Conversation, Direction)>, String> {
        let (numbers, direction) = place(nodes)?;
        Ok(self
            .0
            .remove(&numbers)
            .map(|conversation| (conversation, direction)))
    }
}
