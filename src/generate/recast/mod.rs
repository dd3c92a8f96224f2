//! The events of a script, recast for the carriers that they are to be written on.

mod layers;

use std::collections::BTreeSet;

use self::layers::Exchanges;
use crate::base::bounded::Table;
use crate::base::digits::Digits;
use crate::base::time::Span;
use crate::carrier::Unwritable;
use crate::event::{Carrier, Conversation, ConversationId, Domain, Event, What};
use crate::generate::generator::WriteError;

const MAX_CONVERSATIONS: usize = 2_000_000;
const MAX_UNNAMED: u64 = 1000;
const IDLE: Span = Span::seconds(3600);

/// The carriers that were asked for: one towards the phone, one in the core network.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Carriers {
    pub access: Option<Carrier>,
    pub core: Option<Carrier>,
}

/// Which of the subscribers without an IMSI, among those that could be mistaken for each other.
type Seat = (bool, Option<Domain>, u64);

struct Open {
    carrier: Carrier,
    seat: Option<Seat>,
    exchanges: Exchanges,
}

pub(crate) struct Recast {
    carriers: Carriers,
    open: Table<ConversationId, Open>,
    taken: foldhash::HashSet<Seat>,
    used: BTreeSet<Carrier>,
    call_ids: u64,
}

impl Recast {
    pub fn new(carriers: Carriers) -> Self {
        Self {
            carriers,
            open: Table::new(MAX_CONVERSATIONS, IDLE),
            taken: foldhash::HashSet::default(),
            used: BTreeSet::new(),
            call_ids: 0,
        }
    }

    /// Passes on what stands for `event` on its carrier: nothing, itself, or several events.
    pub fn event(
        &mut self,
        event: &Event<'_>,
        write: &mut dyn FnMut(&Event<'_>) -> Result<(), WriteError>,
    ) -> Result<(), WriteError> {
        let original = event.conversation;
        if !original.carrier.is_access() {
            self.used.insert(original.carrier);
            return write(event);
        }
        if self.open.get(&original.id, event.time).is_none() {
            let open = self.begin(event)?;
            self.open.insert(original.id, event.time, open);
        }
        let Some(open) = self.open.get(&original.id, event.time) else {
            return Ok(());
        };
        let conversation = Conversation {
            carrier: open.carrier,
            imsi: original
                .imsi
                .or(open.seat.and_then(|seat| fictional_imsi(seat.2))),
            ..*original
        };
        let mut show = |what: What<'_>| {
            write(&Event {
                conversation: &conversation,
                what,
                ..*event
            })
        };
        match open.carrier {
            Carrier::Sip => open
                .exchanges
                .without_cp(event.what, &mut self.call_ids, &mut show)?,
            _ => open.exchanges.with_cp(event.what, &mut show)?,
        }
        if let What::Released { .. } | What::Moved { followed: false } = event.what {
            let seat = self
                .open
                .remove(&original.id, event.time)
                .and_then(|open| open.seat);
            if let Some(seat) = seat {
                self.taken.remove(&seat);
            }
        }
        Ok(())
    }

    /// Refuses a capture that lacks a carrier that was asked for.
    pub fn finish(&self) -> Result<(), Unwritable> {
        let asked = [self.carriers.access, self.carriers.core]
            .into_iter()
            .flatten();
        let missing = asked
            .into_iter()
            .find(|carrier| !self.used.contains(carrier));
        let used: Vec<&str> = self.used.iter().map(|carrier| carrier.name()).collect();
        match missing {
            _ if used.is_empty() => Err(Unwritable::nothing()),
            None => Ok(()),
            Some(missing) => Err(Unwritable(format!(
                "it has no message for {}, only for {}: leave --carrier out",
                missing.name(),
                used.join(" and ")
            ))),
        }
    }

    fn begin(&mut self, event: &Event<'_>) -> Result<Open, Unwritable> {
        let conversation = event.conversation;
        let has_cp = !matches!(event.what, What::Rp { .. } | What::SipResponse(_));
        let carrier = self
            .carriers
            .access
            .unwrap_or(match (has_cp, conversation.domain) {
                (false, _) => Carrier::Sip,
                (true, Some(Domain::Packet)) => Carrier::Gb,
                (true, _) => Carrier::A,
            });
        self.used.insert(carrier);
        let seat = match conversation.imsi {
            Some(_) => None,
            None => {
                let mut seats =
                    (0..MAX_UNNAMED).map(|number| (has_cp, conversation.domain, number));
                let free = seats.find(|&seat| self.taken.insert(seat));
                Some(free.ok_or_else(|| {
                    Unwritable(format!("more than {MAX_UNNAMED} connections without an IMSI are open: give them imsi=DIGITS"))
                })?)
            }
        };
        Ok(Open {
            carrier,
            seat,
            exchanges: Exchanges::default(),
        })
    }
}

impl Unwritable {
    pub fn nothing() -> Self {
        Self("it has no message to write".into())
    }
}

/// In the test network 001-01. The first is the one that examples use; the others lie far from it,
/// so as not to be one that the script names.
fn fictional_imsi(number: u64) -> Option<Digits> {
    let subscriber = if number == 0 {
        1
    } else {
        9_999_990_000 + number
    };
    Digits::from_ascii(format!("00101{subscriber:010}").as_bytes())
}
