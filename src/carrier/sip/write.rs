//! Events as SIP over UDP between a phone and an IP-SM-GW, with one proxy between them or none.

use std::fmt::{self, Display};
use std::io::Write;
use std::net::SocketAddrV4;

use crate::Direction;
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::capture::write::Network;
use crate::carrier::common::writable;
use crate::carrier::writer::{CarrierWriter, Unwritable, endpoint, endpoints};
use crate::event::{CallId, Carrier, Conversation, Event, Role, What};
use crate::framing::multipart::MediaType;

const PORT: u16 = 5060;
const DOMAIN: &str = "ims.example.net";
const MAX_OPEN: usize = 400_000;
const REGISTRATION: Span = Span::seconds(3600);

pub(in crate::carrier) struct Writer {
    registered: Table<Party, ()>,
    /// The latest request with each Call-ID.
    requests: Table<CallId, Transaction>,
    /// The request that a proxy has just got: its fields after To, and its body.
    at_proxy: (String, Vec<u8>),
    sent: u32,
    text: Vec<u8>,
}

impl Default for Writer {
    fn default() -> Self {
        Self {
            registered: Table::new(MAX_OPEN, REGISTRATION),
            requests: Table::new(MAX_OPEN, Span::seconds(300)),
            at_proxy: Default::default(),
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
#[derive(Clone, Copy)]
struct Transaction {
    has_proxy: bool,
    /// Its receiver has responded, which the proxy then only passes on.
    is_answered: bool,
    method: &'static str,
    direction: Direction,
    from: Party,
    to: Party,
    call_id: CallId,
    sequence: u32,
}

impl Transaction {
    fn via_of_proxy(&self) -> String {
        format!(
            "Via: SIP/2.0/UDP {};branch=z9hG4bKp{:x}.{}\r\n",
            proxy(),
            self.call_id,
            self.sequence
        )
    }

    fn message(direction: Direction, phone: Party, call_id: CallId, sequence: u32) -> Self {
        let (from, to) = match direction {
            Direction::Up => (phone, Party::Gateway),
            Direction::Down => (Party::Gateway, phone),
        };
        Self {
            has_proxy: false,
            is_answered: false,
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

fn proxy() -> SocketAddrV4 {
    endpoint(Role::Proxy, PORT)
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
                let transaction = Transaction {
                    has_proxy: sip.hop.is_some(),
                    ..Transaction::message(direction, public, sip.call_id, self.next_sequence())
                };
                self.requests.insert(sip.call_id, event.time, transaction);
                let fields = sip
                    .in_reply_to
                    .iter()
                    .map(|id| format!("In-Reply-To: {id:x}@{DOMAIN}\r\n"));
                let fields = format!(
                    "{}Content-Type: {}\r\n",
                    fields.collect::<String>(),
                    MediaType::SMS
                );
                self.put(format_args!(
                    "MESSAGE {} SIP/2.0\r\n{transaction}\r\nMax-Forwards: 70\r\n{fields}",
                    transaction.to
                ));
                let [sender, receiver] = hosts(direction);
                self.send(
                    out,
                    [
                        sender,
                        if transaction.has_proxy {
                            proxy()
                        } else {
                            receiver
                        },
                    ],
                    octets,
                );
                if transaction.has_proxy {
                    self.at_proxy = (fields, octets.to_vec());
                }
            }
            What::SipHop(hop) => {
                let transaction = self.request(hop.call_id, event)?;
                if hop.status.is_some() {
                    transaction.is_answered |= hop.to.role == Role::Proxy;
                    return Ok(());
                }
                let (transaction, (fields, body)) =
                    (*transaction, std::mem::take(&mut self.at_proxy));
                let (to, via) = (transaction.to, transaction.via_of_proxy());
                self.put(format_args!(
                    "MESSAGE {to} SIP/2.0\r\n{via}{transaction}\r\nMax-Forwards: 69\r\n{fields}"
                ));
                self.send(out, [proxy(), hosts(transaction.direction)[1]], &body);
            }
            What::SipResponse(response) => {
                let transaction = *self.request(response.call_id, event)?;
                let phrase = response
                    .refusal
                    .and_then(|refusal| refusal.detail.as_deref());
                let (status, [sender, receiver]) =
                    ((response.status, phrase), hosts(transaction.direction));
                if transaction.is_answered {
                    self.respond(&transaction, status, &transaction.via_of_proxy());
                    self.send(out, [receiver, proxy()], &[]);
                }
                self.respond(&transaction, status, "");
                self.send(
                    out,
                    [
                        if transaction.has_proxy {
                            proxy()
                        } else {
                            receiver
                        },
                        sender,
                    ],
                    &[],
                );
            }
            What::Access(_) => return Err(writable::lacks(event.conversation)),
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
    fn request(
        &mut self,
        call_id: CallId,
        event: &Event<'_>,
    ) -> Result<&mut Transaction, Unwritable> {
        let request = self.requests.get(&call_id, event.time);
        request.ok_or_else(|| Unwritable("this SIP status comes too long after its request".into()))
    }

    fn register(&mut self, out: &mut Network, private: Party, public: Party) {
        let sequence = self.next_sequence();
        let transaction = Transaction {
            has_proxy: false,
            is_answered: false,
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
        self.send(out, hosts(Direction::Up), &[]);
        self.respond(&transaction, (200, None), "");
        self.put(format_args!("{contact}P-Associated-URI: <{public}>\r\n"));
        self.send(out, hosts(Direction::Down), &[]);
    }

    fn respond(
        &mut self,
        transaction: &Transaction,
        (status, phrase): (u16, Option<&str>),
        via: &str,
    ) {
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
        let (tag, reason) = (
            transaction.sequence,
            phrase.map_or(reason, |phrase| phrase.trim_matches('"')),
        );
        self.put(format_args!(
            "SIP/2.0 {status} {reason}\r\n{via}{transaction};tag={tag}\r\n"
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

    fn send(&mut self, out: &mut Network, [source, destination]: [SocketAddrV4; 2], body: &[u8]) {
        self.put(format_args!("Content-Length: {}\r\n\r\n", body.len()));
        self.text.extend(body);

        out.udp(source, destination, &self.text);
        self.text.clear();
    }
}
