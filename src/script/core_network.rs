//! The lines of an exchange script that name their two nodes.

use super::smpp::Connections;
use crate::base::budget::Budget;
use crate::base::time::Time;
use crate::carrier::common::outlet::{Arrival, Outlet, scripted_point_code};
use crate::carrier::{diameter, gsup, map};
use crate::event::{
    Address, Carrier, Conversation, ConversationId, Event, Link, Node, PathId, Role, Sink, What,
};
use crate::framing::cause::Notice;
use crate::pdu::smpp;

pub(crate) struct ScriptReader {
    map: map::Reader,
    diameter: diameter::Reader,
    gsup: gsup::Reader,
    smpp: Connections,
}

/// One line, and where its events go.
pub(crate) struct CoreLine<'l> {
    pub frame: u64,
    pub time: Time,
    pub path: PathId,
    /// The sender and the receiver, each with its number from 1.
    pub nodes: [(Role, u8); 2],
    /// The id that the script used last.
    pub last_id: &'l mut u64,
    pub sink: &'l mut dyn Sink,
}

impl ScriptReader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            map: map::Reader::new(budget),
            diameter: diameter::Reader::new(budget),
            gsup: gsup::Reader::new(budget),
            smpp: Connections::default(),
        }
    }

    pub fn close(&mut self, mut line: CoreLine<'_>) -> Result<(), String> {
        if let Some((conversation, by)) = self.smpp.close(line.nodes)? {
            let (by, cause) = (Some(by), Some(Notice::new("close", None)));
            line.show(&conversation, What::Released { by, cause });
        }
        Ok(())
    }

    pub fn read(
        &mut self,
        carrier: Carrier,
        octets: &[u8],
        mut line: CoreLine<'_>,
    ) -> Result<(), String> {
        let codes = (line.nodes).map(|(role, number)| scripted_point_code(role, number));
        let arrival = Arrival {
            time: line.time,
            link: Link {
                path: line.path,
                is_forward: codes[0] < codes[1],
            },
            connection: u64::from(codes[0].min(codes[1])) << 32 | u64::from(codes[0].max(codes[1])),
            two_way: true,
            from_start: true,
            addresses: [0, 1]
                .map(|end| (line.nodes[end].1 > 1).then_some(Address::PointCode(codes[end]))),
            roles: Some(line.nodes.map(|(role, _)| role)),
        };
        match carrier {
            Carrier::Smpp => {
                for pdu in smpp::split(octets) {
                    let (conversation, direction) =
                        self.smpp.of(line.nodes, pdu, line.path, line.last_id)?;
                    let octets = &*smpp::without_password(pdu);
                    line.show(&conversation, What::Smpp { octets, direction });
                }
            }
            Carrier::Diameter if diameter::is_message(octets) => {
                self.diameter.message(&arrival, octets, &mut line)
            }
            Carrier::Diameter => {
                return Err(
                    "this is no whole Diameter message: it starts with 01 and its length".into(),
                );
            }
            Carrier::Gsup => {
                self.gsup
                    .message(&arrival, gsup::without_ipa_header(octets), &mut line)
            }
            _ if map::is_tcap(octets) => self.map.scripted(&arrival, codes, octets, &mut line),
            _ => return Err("this is no TCAP message: one starts with 62, 64, 65 or 67".into()),
        }
        Ok(())
    }
}

impl CoreLine<'_> {
    fn show(&mut self, conversation: &Conversation, what: What<'_>) {
        let (frame, time) = (self.frame, self.time);
        self.sink.event(&Event {
            frame,
            time,
            conversation,
            what,
        });
    }
}

impl Outlet for CoreLine<'_> {
    fn conversation(&mut self, carrier: Carrier, ends: [Node; 2]) -> Conversation {
        *self.last_id += 1;
        Conversation::new(ConversationId(*self.last_id), self.path, carrier, ends)
    }

    fn emit(&mut self, conversation: &Conversation, what: What<'_>) {
        self.show(conversation, what);
    }

    fn holds(&mut self, protocol: &'static str) {
        self.sink.holds(protocol, 1);
    }
}
