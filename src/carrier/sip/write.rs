//! Events as SIP over UDP between a phone and an IP-SM-GW, with no proxy between them.

use std::fmt::{self, Display};
use std::io::Write;
use std::net::SocketAddrV4;

use crate::Direction;
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::write::Network;
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoints};
use crate::event::{CallId, Carrier, Conversation, Event, What};
use crate::framing::multipart::MediaType;

const PORT: u16 = 5060;
const DOMAIN: &str = "ims.example.net";
const MAX_OPEN: usize = 400_000;
const REGISTRATION: Span = Span::seconds(3600);

pub(in crate::carrier) struct Writer {
    registered: Table<Party, ()>,
    /// The direction and CSeq of the latest request with each Call-ID.
    requests: Table<CallId, (Direction, u32)>,
    sent: u32,
    text: Vec<u8>,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            registered: Table::new(MAX_OPEN, REGISTRATION),
            requests: Table::new(MAX_OPEN, Span::seconds(300)),
            sent: 0,
            text: Vec::new(),
        }
    }
}

/// Shown as its URI.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Party {
    Gateway,
    Number(Digits),
    Imsi(Digits),
    Unnamed(u64),
}

impl Party {
    /// The identity that the phone registers with, then its public one.
    fn of(conversation: &Conversation) -> [Self; 2] {
        let (imsi, number) = (
            conversation.imsi.map(Self::Imsi),
            conversation.msisdn.map(Self::Number),
        );
        [imsi.or(number), number.or(imsi)]
            .map(|party| party.unwrap_or(Self::Unnamed(conversation.id.0)))
    }
}

impl Display for Party {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Gateway => write!(f, "sip:ipsmgw.{DOMAIN}"),
            Self::Number(number) => write!(f, "sip:+{number}@{DOMAIN}"),
            Self::Imsi(imsi) => {
                let digits = format!("{imsi:0<5}");
                let (country, network) = (&digits[..3], &digits[3..5]);
                write!(
                    f,
                    "sip:{imsi}@ims.mnc0{network}.mcc{country}.3gppnetwork.org"
                )
            }
            Self::Unnamed(number) => write!(f, "sip:phone{number}@{DOMAIN}"),
        }
    }
}

/// The fields that a response repeats from its request.
struct Transaction {
    method: &'static str,
    direction: Direction,
    from: Party,
    to: Party,
    call_id: CallId,
    sequence: u32,
}

impl Transaction {
    fn message(direction: Direction, phone: Party, call_id: CallId, sequence: u32) -> Self {
        let (from, to) = match direction {
            Direction::Up => (phone, Party::Gateway),
            Direction::Down => (Party::Gateway, phone),
        };
        Self {
            method: "MESSAGE",
            direction,
            from,
            to,
            call_id,
            sequence,
        }
    }
}

/// Ends in the middle of To, where a response adds its tag.
impl Display for Transaction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            method,
            from,
            to,
            sequence,
            ..
        } = self;
        let (sender, id) = (hosts(self.direction)[0], self.call_id.0);
        write!(
            f,
            "Via: SIP/2.0/UDP {sender};branch=z9hG4bK{id:x}.{sequence}\r\n\
             Call-ID: {id:x}@{DOMAIN}\r\n\
             CSeq: {sequence} {method}\r\n\
             From: <{from}>;tag={id:x}\r\n\
             To: <{to}>"
        )
    }
}

/// The source, then the destination.
fn hosts(direction: Direction) -> [SocketAddrV4; 2] {
    endpoints(Carrier::Sip, direction, PORT)
}

impl CarrierWriter for Writer {
    fn write(&mut self, out: &mut Network, event: &Event<'_>) -> Result<(), Unwritable> {
        let [private, public] = Party::of(event.conversation);
        match event.what {
            What::Rp {
                octets,
                direction: Some(direction),
                sip: Some(sip),
            } => {
                if self.registered.insert(private, event.time, ()).is_none() {
                    self.register(out, private, public);
                }
                let transaction =
                    Transaction::message(direction, public, sip.call_id, self.next_sequence());
                self.requests
                    .insert(sip.call_id, event.time, (direction, transaction.sequence));
                self.put(format_args!(
                    "MESSAGE {} SIP/2.0\r\n{transaction}\r\nMax-Forwards: 70\r\n",
                    transaction.to
                ));
                for id in sip.in_reply_to {
                    self.put(format_args!("In-Reply-To: {id:x}@{DOMAIN}\r\n"));
                }
                self.put(format_args!("Content-Type: {}\r\n", MediaType::SMS));
                self.send(out, direction, octets);
            }
            What::SipResponse(response) => {
                let request = self.requests.get(&response.call_id, event.time).copied();
                let (direction, sequence) = request.ok_or_else(|| {
                    Unwritable("this SIP status comes too long after its request".into())
                })?;
                self.respond(
                    &Transaction::message(direction, public, response.call_id, sequence),
                    response.status,
                );
                self.send(out, direction.reverse(), &[]);
            }
            What::Cp { .. } | What::Rp { .. } | What::Core(_) => {
                return Err(Unwritable(
                    "SIP carries only RP messages with a Call-ID".into(),
                ));
            }
            _ => {}
        }
        Ok(())
    }
}

impl Writer {
    fn register(&mut self, out: &mut Network, private: Party, public: Party) {
        let sequence = self.next_sequence();
        let transaction = Transaction {
            method: "REGISTER",
            direction: Direction::Up,
            from: private,
            to: private,
            call_id: CallId(u64::MAX - u64::from(sequence)),
            sequence,
        };
        let contact = format!(
            "Contact: <sip:{}>;+g.3gpp.smsip;expires=3600\r\n",
            hosts(Direction::Up)[0]
        );
        self.put(format_args!(
            "REGISTER sip:{DOMAIN} SIP/2.0\r\n{transaction}\r\nMax-Forwards: 70\r\n{contact}"
        ));
        self.send(out, Direction::Up, &[]);
        self.respond(&transaction, 200);
        self.put(format_args!("{contact}P-Associated-URI: <{public}>\r\n"));
        self.send(out, Direction::Down, &[]);
    }

    fn respond(&mut self, transaction: &Transaction, status: u16) {
        let reason = match status {
            200 => "OK",
            202 => "Accepted",
            403 => "Forbidden",
            404 => "Not Found",
            408 => "Request Timeout",
            480 => "Temporarily Unavailable",
            488 => "Not Acceptable Here",
            503 => "Service Unavailable",
            ..300 => "Success",
            300..400 => "Redirection",
            _ => "Failure",
        };
        let tag = transaction.sequence;
        self.put(format_args!(
            "SIP/2.0 {status} {reason}\r\n{transaction};tag={tag}\r\n"
        ));
    }

    /// Below 2³¹, as RFC 3261 8.1.1.5 requires.
    fn next_sequence(&mut self) -> u32 {
        self.sent = self.sent % 0x7fff_fffe + 1;
        self.sent
    }

    fn put(&mut self, text: fmt::Arguments<'_>) {
        // Writing to memory cannot fail.
        _ = self.text.write_fmt(text);
    }

    fn send(&mut self, out: &mut Network, direction: Direction, body: &[u8]) {
        self.put(format_args!("Content-Length: {}\r\n\r\n", body.len()));
        self.text.extend(body);
        let [source, destination] = hosts(direction);
        out.udp(source, destination, &self.text);
        self.text.clear();
    }
}
