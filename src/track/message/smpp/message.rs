//! One message as SMPP shows it, while more can still join it.

use smallvec::SmallVec;

use crate::base::digest::digest;
use crate::base::digits::Digits;
use crate::base::terms::{Kind, Outcome};
use crate::base::time::Time;
use crate::event::Conversation;
use crate::pdu::alphabet::{Charset, Coded};
use crate::pdu::smpp::Verdict;
use crate::track::record::{Leg, Message};
use crate::track::smpp::leg::{ReceiptSummary, SmppLeg};
use crate::track::tpdu_summary::party_of;
use crate::track::transfer::{Stamp, Transfer};

/// A number in any of its forms, or a name in any case.
pub(super) fn party(address: Option<&str>) -> Option<u64> {
    let address = address?;
    Some(
        Digits::from_ascii(address.as_bytes())
            .map_or_else(|| digest(address.to_lowercase()), party_of),
    )
}

/// What is kept of a finished transfer.
pub(super) struct Sent {
    pub leg: Leg,
    pub conversation: Conversation,
    pub request: Stamp,
    pub reason: Option<String>,
    /// The end that closed the connection on it.
    pub closed_by: Option<usize>,
    pub says: SmppLeg,
}

impl Sent {
    /// It copies what it keeps, since the transfer is [`Spent`](crate::track::Spent) as a whole.
    pub fn of(transfer: &Transfer) -> Option<Self> {
        let closing = transfer
            .steps
            .last()
            .filter(|step| !step.kind.is_sms_message());
        Some(Self {
            leg: transfer.brief(),
            conversation: transfer.conversation,
            request: transfer.request?,
            closed_by: closing.and_then(|step| Some(step.direction?.index())),
            reason: transfer.reason.clone(),
            says: transfer.smpp.as_deref()?.clone(),
        })
    }

    /// The phone, then the application.
    pub fn parties(&self) -> [Option<u64>; 2] {
        let [from, to] = [&self.says.from, &self.says.to].map(|address| party(address.as_deref()));
        if self.leg.kind == Kind::Submit {
            [to, from]
        } else {
            [from, to]
        }
    }

    pub fn part_number(&self) -> u8 {
        self.says.concatenation.map_or(1, |place| place.part)
    }

    pub fn size(&self) -> usize {
        size_of::<Part>() + 128 + 3 * self.says.data.get().octets.len()
    }
}

/// A receipt that says what has become of its part for good.
pub(super) struct FinalReceipt {
    pub verdict: Verdict,
    pub says: ReceiptSummary,
    pub transfer: u64,
    pub at: Stamp,
    pub conversation: Conversation,
}

pub(super) struct Part {
    /// The try that was accepted, or else the latest.
    pub sent: Sent,
    pub receipt: Option<Box<FinalReceipt>>,
}

impl Part {
    pub fn is_accepted(&self) -> bool {
        self.sent.leg.outcome == Outcome::Acked
    }
}

pub(super) struct AppMessage {
    /// Never empty, and in the order of their numbers.
    pub parts: SmallVec<[Part; 1]>,
    pub legs: Vec<Leg>,
    /// The same message in the network, in the order in which they were closed.
    pub network: Vec<Message>,
    /// On the steady clock: its first request, and the latest sign of it.
    pub first: Time,
    pub last: Time,
    /// The application has not acknowledged its latest receipt, or it has several recipients.
    pub expects_more_receipts: bool,
    /// No receipt is called missing: one came under another id, or it is closed before its time.
    pub excuses_receipt: bool,
    pub keys: SmallVec<[u64; 8]>,
    pub size: usize,
}

impl AppMessage {
    pub fn new(sent: Sent, start: Time) -> Self {
        Self {
            legs: vec![sent.leg],
            network: Vec::new(),
            first: start,
            last: start,
            expects_more_receipts: false,
            excuses_receipt: false,
            keys: SmallVec::new(),
            size: size_of::<Self>() + sent.size(),
            parts: SmallVec::from_buf([Part {
                sent,
                receipt: None,
            }]),
        }
    }

    /// Its first part, for what all have in common.
    pub fn head(&self) -> &Sent {
        &self.parts[0].sent
    }

    pub fn kind(&self) -> Kind {
        self.head().leg.kind
    }

    pub fn total(&self) -> u8 {
        self.head()
            .says
            .concatenation
            .map_or(1, |place| place.total)
    }

    pub fn has_all_parts(&self) -> bool {
        self.parts.len() >= self.total().into()
    }

    pub fn part(&self, number: u8) -> Option<&Part> {
        self.parts
            .iter()
            .find(|part| part.sent.part_number() == number)
    }

    /// Takes a further part, or another try of one.
    pub fn add(&mut self, sent: Sent) {
        self.legs.push(sent.leg);
        let number = sent.part_number();
        match self
            .parts
            .binary_search_by_key(&number, |part| part.sent.part_number())
        {
            Ok(place) if self.parts[place].is_accepted() => {}
            Ok(place) => self.parts[place].sent = sent,
            Err(place) => self.parts.insert(
                place,
                Part {
                    sent,
                    receipt: None,
                },
            ),
        }
    }

    pub fn is_delivered(&self) -> bool {
        self.network
            .iter()
            .any(|message| message.outcome == Outcome::Acked)
    }

    pub fn awaits_receipt(&self) -> bool {
        let awaits =
            |part: &Part| part.sent.says.registered_delivery & 3 != 0 && part.receipt.is_none();
        self.kind() == Kind::Submit && self.parts.iter().any(awaits)
    }

    /// The data of its parts, without their headers.
    pub fn payload(&self) -> Vec<u8> {
        let payloads = self
            .parts
            .iter()
            .flat_map(|part| part.sent.says.data.get().payload());
        payloads.copied().collect()
    }

    /// The text of its parts. A character of several octets may be split between two.
    pub fn text(&self) -> Option<String> {
        match self.head().says.data.get().charset() {
            Some(charset @ (Charset::Ucs2 | Charset::Utf8))
                if self.parts.len() > 1 && self.has_one_coding() =>
            {
                Some(Coded::new(&self.payload(), charset).text())
            }
            _ => self
                .parts
                .iter()
                .map(|part| part.sent.says.text.as_deref())
                .collect(),
        }
    }

    fn has_one_coding(&self) -> bool {
        let coding = |sent: &Sent| sent.says.data.get().data_coding;
        self.parts
            .iter()
            .all(|part| coding(&part.sent) == coding(self.head()))
    }

    /// Its text in each alphabet that its data_coding could be taken for.
    pub fn readings(&self) -> impl Iterator<Item = String> {
        let data = self.head().says.data.get();
        let is_open =
            data.default.is_none() && (data.is_in_default_alphabet() || data.data_coding == 1);
        let is_narrow = self.payload().is_ascii();
        let others = [Charset::Latin1, Charset::Packed, Charset::Gsm].into_iter();
        let others =
            others.filter(move |&charset| is_open && (is_narrow || charset != Charset::Gsm));
        let read = |charset| {
            self.parts
                .iter()
                .map(|part| part.sent.says.data.get().coded_as(charset).text())
                .collect()
        };
        self.text().into_iter().chain(others.map(read))
    }
}
