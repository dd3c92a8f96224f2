//! SMPP over TCP, on any port. A conversation is one connection, from the centre to the application.

mod write;

pub(super) use self::write::Writer;
use crate::Direction;
use crate::base::bounded::Table;
use crate::base::budget::Budget;
use crate::base::time::Span;
use crate::capture::{Origin, Progress, Side};
use crate::carrier::common::context::Context;
use crate::carrier::reader::{CarrierReader, Payload, Via};
use crate::event::{Carrier, Conversation, PathId, What};
use crate::framing::cause::Notice;
use crate::pdu::smpp::{self, Command, HEADER_SIZE, MAX_LENGTH};

const IDLE: Span = Span::seconds(3600);
/// With this much of a PDU in hand, its end is not awaited before it is taken for one.
const ENOUGH: usize = 1024;

struct Connection {
    conversation: Conversation,
    application: Side,
    /// A PDU has shown which end the application is.
    is_sure: bool,
}

pub(super) struct Reader {
    connections: Table<PathId, Connection>,
}

/// Whether a PDU starts here, and not by chance: many protocols are made of small 32-bit numbers.
fn starts_pdu(octets: &[u8], starts_segment: bool) -> bool {
    let Some(length) = smpp::plausible_length(octets) else {
        return false;
    };
    let pdu = smpp::read(&octets[..length.min(octets.len())], None);
    let name = if pdu.command.is_message() {
        pdu.destination
    } else {
        pdu.system_id
    };
    let is_named = !name.is_empty() && name.iter().all(|c| (b' '..=b'~').contains(c));
    let is_bare = length == HEADER_SIZE && pdu.command == Command::ENQUIRE_LINK;
    let is_telling = is_named || is_bare || pdu.command.is_response() && pdu.is_whole;
    match octets.get(length..) {
        None => is_named && octets.len() >= ENOUGH,
        Some([]) => is_telling || starts_segment && length > HEADER_SIZE,
        Some(next) => {
            is_telling && (pdu.is_whole && next[0] == 0 || smpp::plausible_length(next).is_some())
        }
    }
}

impl Reader {
    pub fn new(budget: &Budget) -> Self {
        Self {
            connections: Table::within(budget, "smpp-connections", IDLE),
        }
    }

    fn pdu(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, octets: &[u8], resumed: bool) {
        cx.holds("SMPP");
        let shown = smpp::header(octets).and_then(|(_, command, ..)| command.is_from_application());
        let side = |is_sender| {
            if is_sender {
                origin.sender
            } else {
                origin.sender.other()
            }
        };
        let mut from_start = origin.from_start && !resumed;
        if let Some(known) = self.connections.get(&origin.path, origin.time)
            && !known.is_sure
            && shown.is_some_and(|shown| side(shown) != known.application)
        {
            cx.emit(origin, &known.conversation, What::Moved { followed: false });
            self.connections.remove(&origin.path, origin.time);
            from_start = false;
        }
        let connection = self
            .connections
            .get_or_insert_with(origin.path, origin.time, || {
                // Mostly the application speaks first, and has the higher port.
                let guess = from_start || origin.ends.is_none_or(|(_, [own, other])| own > other);
                let is_application = shown.unwrap_or(guess);
                let direction = if is_application {
                    Direction::Down
                } else {
                    Direction::Up
                };
                let mut conversation = cx.between_hosts(origin, Carrier::Smpp, direction);
                conversation.from_start = from_start;
                Connection {
                    conversation,
                    application: side(is_application),
                    is_sure: false,
                }
            });
        connection.is_sure |= shown.is_some();
        connection.conversation.two_way |= origin.two_way;
        let (octets, direction) = (
            &*smpp::without_password(octets),
            connection.direction(origin),
        );
        cx.emit(
            origin,
            &connection.conversation,
            What::Smpp { octets, direction },
        );
    }
}

impl Connection {
    fn direction(&self, origin: &Origin<'_>) -> Direction {
        if origin.sender == self.application {
            Direction::Down
        } else {
            Direction::Up
        }
    }
}

impl CarrierReader for Reader {
    fn recognises(&self, payload: &Payload<'_>) -> bool {
        matches!(payload.via, Via::Exported("smpp"))
    }

    fn read(&mut self, cx: &mut Context<'_>, payload: &Payload<'_>) {
        for octets in smpp::split(payload.octets) {
            self.pdu(cx, payload.origin, octets, true);
        }
    }

    fn find_in_stream(&self, octets: &[u8]) -> Option<usize> {
        memchr::memchr_iter(0, octets).find(|&at| {
            matches!(
                octets[at..],
                [0, 0 | 1, _, _, 0 | 0x80, 0, 0 | 1, _, 0, 0, ..]
            ) && starts_pdu(&octets[at..], at == 0)
        })
    }

    fn read_stream(
        &mut self,
        cx: &mut Context<'_>,
        origin: &Origin<'_>,
        octets: &[u8],
        resumed: bool,
    ) -> Progress {
        let Some((length, command, ..)) = smpp::header(octets) else {
            return Progress::NeedMore;
        };
        if !(HEADER_SIZE..=MAX_LENGTH).contains(&length) {
            // Without a known command it is no header, and could be a piece of a password.
            let shown = if command.body().is_some() {
                HEADER_SIZE
            } else {
                4
            };
            self.pdu(cx, origin, &octets[..shown], resumed);
            cx.gap(origin.path);
            return Progress::Lost;
        }
        let Some(octets) = octets.get(..length) else {
            return Progress::NeedMore;
        };
        self.pdu(cx, origin, octets, resumed);
        Progress::Took(length)
    }

    fn stream_ends(&mut self, cx: &mut Context<'_>, origin: &Origin<'_>, is_reset: bool) {
        if let Some(connection) = self.connections.get(&origin.path, origin.time) {
            connection.conversation.two_way |= origin.two_way;
            let (by, cause) = (
                Some(connection.direction(origin)),
                is_reset.then_some(Notice::new("TCP reset", None)),
            );
            cx.emit(
                origin,
                &connection.conversation,
                What::Released { by, cause },
            );
        }
    }
}
