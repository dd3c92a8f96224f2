//! Events as script lines.

use std::io::{self, Write};

use super::access;
use super::conversations::{IDLE, Subscriber};
use super::line::{MAX_NODE_NUMBER, NODES};
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::{Span, Time};
use crate::event::{Address, Conversation, ConversationId, Domain, Event, Node, Role, Sapi, What};

const MAX_OPEN: usize = 2_000_000;

/// Writes lines that read back as the same events, with times counted from the first.
pub(crate) struct ScriptWriter<W> {
    out: W,
    start: Option<Time>,
    latest: Span,
    /// The keys of each open conversation. They never change, since an IMSI that is learnt halfway
    /// would split it.
    keys: Table<ConversationId, Subscriber>,
    /// The subscribers that have an open conversation without `connection`.
    taken: Table<Option<Digits>, ()>,
    /// The nodes of the core network, in the order of their numbers.
    nodes: Vec<Node>,
}

impl<W: Write> ScriptWriter<W> {
    pub fn new(out: W) -> Self {
        Self {
            out,
            start: None,
            latest: Span::ZERO,
            keys: Table::new(MAX_OPEN, IDLE),
            taken: Table::new(MAX_OPEN, IDLE),
            nodes: Vec::new(),
        }
    }

    pub fn into_inner(self) -> W {
        self.out
    }

    /// `text` must be one line.
    pub fn comment(&mut self, text: impl std::fmt::Display) -> io::Result<()> {
        writeln!(self.out, "# {text}")
    }

    pub fn gap(&mut self, time: Time) -> io::Result<()> {
        self.time(time)?;
        writeln!(self.out, "gap")
    }

    /// Says that the trace goes on, silent, until `time`.
    pub fn end(&mut self, time: Time) -> io::Result<()> {
        self.time(time)?;
        writeln!(self.out, "end")
    }

    /// A message must have its direction: a script cannot leave it open.
    pub fn event(&mut self, event: &Event<'_>) -> io::Result<()> {
        match event.what {
            What::Updated | What::Identified | What::Relayed(_) | What::SipHop(_) => return Ok(()),
            What::Smpp { octets, direction } => {
                return self.core(event.time, event.conversation, direction, octets);
            }
            What::Released { by, .. } if !event.conversation.carrier.is_access() => {
                self.nodes(
                    event.time,
                    event.conversation,
                    by.unwrap_or(Direction::Down),
                )?;
                return writeln!(self.out, "close");
            }
            What::Access(access) => {
                return self.access(event.time, event.conversation, access::words(access));
            }
            What::Core(message) => {
                return self.core(
                    event.time,
                    event.conversation,
                    message.direction,
                    message.octets,
                );
            }
            _ => {}
        }
        self.time(event.time)?;
        match event.what {
            What::At(_) => return Err(io::Error::other("a script has no line for an AT dialogue")),
            What::Cp {
                octets,
                direction,
                sapi,
            } => {
                self.message(direction, "", octets)?;
                match sapi {
                    None | Some(Sapi::Link(3) | Sapi::Llc(7)) => {}
                    Some(Sapi::Link(sapi) | Sapi::Llc(sapi)) => write!(self.out, " sapi={sapi}")?,
                }
            }
            What::Rp {
                octets,
                direction,
                sip,
            } => {
                let by_type = octets.first().map(|first| match first & 1 {
                    0 => Direction::Up,
                    _ => Direction::Down,
                });
                self.message(direction.or(by_type).or(Some(Direction::Up)), "rp ", octets)?;
                if let Some(sip) = sip {
                    write!(self.out, " call-id={:x}", sip.call_id)?;
                    for (index, id) in sip.in_reply_to.iter().enumerate() {
                        let lead = if index == 0 { " in-reply-to=" } else { "," };
                        write!(self.out, "{lead}{id:x}")?;
                    }
                }
            }
            What::SipResponse(response) => {
                let (status, id) = (response.status, response.call_id.0);
                return writeln!(self.out, "sip-status {status} call-id={id:x}");
            }
            What::ServiceRequest => write!(self.out, "service-request")?,
            What::Released {
                by: Some(by),
                cause,
            } => {
                let cause = cause.map(access::cause_key).unwrap_or_default();
                write!(self.out, "{by:<4} release{cause}")?
            }
            What::Released { by: None, .. } => write!(self.out, "release")?,
            What::NotDelivered { .. } => write!(self.out, "not-delivered")?,
            What::Moved { followed: true } => write!(self.out, "handover")?,
            What::Moved { followed: false } => write!(self.out, "handover followed=no")?,
            What::Updated
            | What::Identified
            | What::Relayed(_)
            | What::SipHop(_)
            | What::Access(_)
            | What::Smpp { .. }
            | What::Core(_) => {}
        }
        let ends = matches!(
            event.what,
            What::Released { .. } | What::Moved { followed: false }
        );
        self.subscriber(event.time, event.conversation, ends)?;
        writeln!(self.out)
    }

    /// The step that fails with the cause of this name. Other causes follow from the messages.
    pub fn cause(
        &mut self,
        time: Time,
        conversation: &Conversation,
        name: &str,
        by: Direction,
    ) -> io::Result<()> {
        self.access(time, conversation, access::words_for_cause(name, by))
    }

    fn access(
        &mut self,
        time: Time,
        conversation: &Conversation,
        words: Option<String>,
    ) -> io::Result<()> {
        let Some(words) = words else {
            return Ok(());
        };
        self.time(time)?;
        write!(self.out, "{words}")?;
        self.subscriber(time, conversation, false)?;
        writeln!(self.out)
    }

    /// A MAP, Diameter, GSUP or SMPP message. `Up` goes from the first of the ends to the second.
    pub fn core(
        &mut self,
        time: Time,
        conversation: &Conversation,
        direction: Direction,
        octets: &[u8],
    ) -> io::Result<()> {
        self.nodes(time, conversation, direction)?;
        writeln!(
            self.out,
            "{} {}",
            conversation.carrier.name(),
            hex::encode(octets)
        )
    }

    /// Starts a line with its time, its sender and its receiver.
    fn nodes(
        &mut self,
        time: Time,
        conversation: &Conversation,
        direction: Direction,
    ) -> io::Result<()> {
        let mut ends = conversation.ends;
        // Each connection of an application is a node of its own.
        if ends[1].role == Role::Application {
            ends[1].address = Some(Address::PointCode(conversation.id.0 as u32));
        }
        let [from, to] = [direction, direction.reverse()].map(|sender| ends[sender.index()]);
        let from = self.node(from);
        let mut to = self.node(to);
        if to == from {
            to.1 = to.1 % MAX_NODE_NUMBER + 1;
        }
        let [from, to] = [from, to].map(|(name, number)| match number {
            1 => name.to_owned(),
            _ => format!("{name}{number}"),
        });
        self.time(time)?;
        write!(self.out, "{from}>{to} ")
    }

    fn node(&mut self, node: Node) -> (&'static str, u8) {
        // A node whose role the trace does not show is taken for an MSC.
        let (name, role) = NODES
            .into_iter()
            .find(|known| known.1 == node.role)
            .unwrap_or(("msc", Role::Msc));
        let node = Node { role, ..node };
        let alike = self.nodes.iter().filter(|known| known.role == role);
        let number = alike.clone().take_while(|&&known| known != node).count() as u8 + 1;
        if usize::from(number) > alike.count() && number < MAX_NODE_NUMBER {
            self.nodes.push(node);
        }
        (name, number)
    }

    fn time(&mut self, time: Time) -> io::Result<()> {
        // A capture's clock can step back. A script's cannot.
        self.latest = self.latest.max(time - *self.start.get_or_insert(time));
        let (whole, nanos) = (self.latest.0 / 1_000_000_000, self.latest.0 % 1_000_000_000);
        let fraction = format!("{nanos:09}");
        let places = fraction.trim_end_matches('0').len().max(3);
        write!(
            self.out,
            "{:<7} ",
            format!("{whole}.{}", &fraction[..places])
        )
    }

    fn message(
        &mut self,
        direction: Option<Direction>,
        layer: &str,
        octets: &[u8],
    ) -> io::Result<()> {
        let direction = direction
            .ok_or_else(|| io::Error::other("the trace does not show a message's direction"))?;
        write!(self.out, "{direction:<4} {layer}")?;
        match octets {
            [] => write!(self.out, "-"),
            _ => write!(self.out, "{}", hex::encode(octets)),
        }
    }

    /// `ends` says that this is the conversation's last line.
    fn subscriber(&mut self, now: Time, conversation: &Conversation, ends: bool) -> io::Result<()> {
        let (imsi, connection) = *self.keys.get_or_insert_with(conversation.id, now, || {
            let is_taken = self.taken.get(&conversation.imsi, now).is_some();
            (conversation.imsi, is_taken.then_some(conversation.id.0))
        });
        if ends {
            self.keys.remove(&conversation.id, now);
        }
        if let Some(imsi) = imsi {
            write!(self.out, " imsi={imsi}")?;
        }
        match connection {
            Some(connection) => write!(self.out, " connection={connection}")?,
            None if ends => _ = self.taken.remove(&imsi, now),
            None => _ = self.taken.insert(imsi, now, ()),
        }
        if let Some(msisdn) = conversation.msisdn {
            write!(self.out, " msisdn={msisdn}")?;
        }
        match conversation.domain {
            Some(Domain::Circuit) => write!(self.out, " domain=cs"),
            Some(Domain::Packet) => write!(self.out, " domain=ps"),
            None => Ok(()),
        }
    }
}
